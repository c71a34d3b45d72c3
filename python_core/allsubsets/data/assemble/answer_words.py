"""What the numbers of the outcome, and of two-valued predictors, stand for in the user's words."""

from collections.abc import Iterable, Mapping

import numpy as np

from allsubsets.data.coding.variable import Variable
from allsubsets.data.dataset import TICK_BOX, OutcomeMeaning
from allsubsets.data.locate.found import RawTable
from allsubsets.data.ratings import value_range
from allsubsets.spec import Spec
from allsubsets.wording import shown

_MOST_ANSWERS = 4
_FIRST_ROWS = 200


def outcome_meaning(
    outcome: Variable, kept: np.ndarray | slice, is_coded: bool, spec: Spec, table: RawTable
) -> OutcomeMeaning:
    """`is_coded` says that the model takes the outcome as categories."""
    recoding = spec.recodings.get(outcome.name)
    rules = [recoding] if isinstance(recoding, str | Mapping) else list(recoding or ())
    last, pair = rules[-1] if rules else None, _two_answers(outcome, kept, table)
    higher = pair[1] if pair else ""
    if last in ("top1", "top2"):
        return OutcomeMeaning("top1" if last == "top1" else "top2", higher)
    if last == "nps":
        return OutcomeMeaning("nps")
    if pair and (is_coded or higher != shown(value_range(outcome.values[kept])[1])):
        return OutcomeMeaning("level", higher)
    return OutcomeMeaning("reversed" if rules.count("reverse") % 2 else "raw")


def two_level_words(
    predictors: Iterable[Variable], kept: np.ndarray | slice, table: RawTable
) -> dict[str, tuple[str, str]]:
    return {v.name: pair for v in predictors if (pair := _two_answers(v, kept, table))}


def _two_answers(
    variable: Variable, kept: np.ndarray | slice, table: RawTable
) -> tuple[str, str] | None:
    """What its lower and its higher value stand for, if it has just two."""
    first = variable.values[:_FIRST_ROWS][kept if isinstance(kept, slice) else kept[:_FIRST_ROWS]]
    if len(np.unique(first[~np.isnan(first)])) > 2:  # Which settles most columns at no cost.
        return None
    values = variable.values[kept]
    low, high = value_range(values)
    if not low < high or ((values > low) & (values < high)).any():
        return None
    if variable.levels:
        return variable.levels[int(low)], variable.levels[int(high)]
    if any(note.code == "tick_boxes" for note in variable.remarks):
        return TICK_BOX
    lower, higher = (_cells_behind(variable, value, table) for value in (low, high))
    if not (lower and higher and set(lower).isdisjoint(higher)):
        return shown(low), shown(high)
    return _either(lower), _either(higher)


def _cells_behind(variable: Variable, value: float, table: RawTable) -> list[str]:
    if not 0 <= variable.position < len(table.headings):
        return []
    if table.headings[variable.position].name != variable.name:  # A column that was derived.
        return []
    numbers, codes = (cells[variable.values == value] for cells in table.column(variable.position))
    labels = table.hints(variable.position).value_labels
    words = [labels.get(n) or shown(n) for n in np.unique(numbers[~np.isnan(numbers)]).tolist()]
    words += [table.grid.texts[code] for code in np.unique(codes[codes != 0]).tolist()]
    return list({word.strip().casefold(): word.strip() for word in words}.values()) or ["blank"]


def _either(words: list[str]) -> str:
    if len(words) > _MOST_ANSWERS:
        words = [*words[: _MOST_ANSWERS - 1], f"{len(words) - _MOST_ANSWERS + 1:,} other answers"]
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
