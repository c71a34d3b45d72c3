"""What the user or the file declared about a column: its missing codes, and its mapping."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from allsubsets.data.coding.draft import Draft
from allsubsets.data.coding.missing_codes import unmistakable_codes
from allsubsets.data.text.normalize import BLANK, fold, means_missing
from allsubsets.data.text.numerals import are_like_versions, as_number
from allsubsets.wording import quoted, shown


def take_declared_texts(column: Draft) -> dict[str, float]:
    """Drop the texts declared missing; return those that `recode` turns into numbers."""
    choices = column.choices
    declared: dict[str, float | None] = {
        fold(code): None for code in choices.missing if isinstance(code, str)
    }
    if column.is_category:  # Whose numbers may stay text.
        declared |= {shown(c): None for c in choices.missing if not isinstance(c, str)}
    declared |= {fold(low): None for low, _ in column.hints.missing if isinstance(low, str)}
    declared |= {fold(k): v for k, v in choices.mapping.items() if isinstance(k, str)}
    mapped = {}
    for text in list(column.open) if declared else ():
        if (key := fold(text)) not in declared:
            continue
        if (number := declared[key]) is None:
            column.drop(text)
        else:
            mapped[text] = number
            del column.open[text]
    return mapped


def blank_codes(column: Draft) -> None:
    """A code that `recode` mentions is left to it."""
    variable, values, choices = column.variable, column.values, column.choices
    kept = {n for key in choices.mapping if (n := _number(column, key)) is not None}
    declared = {n for code in choices.missing if (n := _number(column, code)) is not None}
    variable.settled = frozenset(kept | column.labels.keys())
    for code in sorted(declared - kept):
        variable.blank(values == code, shown(code))
    for number, label in column.labels.items():
        if number not in kept and means_missing(label):
            variable.blank(values == number, f"{shown(number)} ({label})")
    for low, high in _missing_spans(column):
        for code in set(values[(values >= low) & (values <= high)].tolist()) - kept:
            variable.blank(values == code, shown(code))
    if not choices.is_weight:
        for code in sorted(unmistakable_codes(values) - kept):
            variable.blank(values == code, shown(code))


def apply_mapping(column: Draft, mapped: Mapping[str, float]) -> None:
    """`mapped` is what `take_declared_texts` returned."""
    variable, values, mapping = column.variable, column.values, column.choices.mapping
    before = values.copy() if mapping else values
    changes = [f"{text} = {shown(number)}" for text, number in mapped.items()]
    for key, number in mapping.items():
        if (old := _number(column, key)) is None or not (where := before == old).any():
            continue
        if number is None:
            variable.blank(where, shown(old))
        elif number != old:
            values[where] = number
            changes.append(f"{shown(old)} = {shown(number)}")
    column.assign(mapped)
    by_text = {fold(key): number for key, number in mapping.items() if isinstance(key, str)}
    if (number := by_text.pop(BLANK, None)) is not None:
        values[column.source.table.blanks(variable.position)] = number
        changes.append(f"blank = {shown(number)}")
    known = set(map(fold, [*column.texts, *column.labels.values()])) if by_text else set()
    if unseen := [key for key in by_text if key not in known and as_number(key) is None]:
        variable.remarks.note("recode_unseen", f"no cell holds {quoted(unseen)}, named in 'recode'")
    if changes:
        column.labels.clear()
        column.spellings.clear()
        variable.settled |= {n for n in mapping.values() if n is not None}
        variable.remarks.note("recoded", f"recoded as {', '.join(changes)}")


def labels_of_answers(column: Draft) -> dict[float, str]:
    """The labels, less those of the codes declared missing, which are no ends of a scale."""
    dropped = (key for key, number in column.choices.mapping.items() if number is None)
    codes = {_number(column, code) for code in (*column.choices.missing, *dropped)}
    spans = _missing_spans(column)
    return {
        n: label
        for n, label in column.labels.items()
        if not (n in codes or any(low <= n <= high for low, high in spans))
        or (column.values == n).any()
    }


def _missing_spans(column: Draft) -> list[tuple[float, float]]:
    return [(low, high) for low, high in column.hints.missing if not isinstance(low, str)]


def _number(column: Draft, code: str | float) -> float | None:
    """The number that a user's code stands for: itself, or the one with that label."""
    if (number := as_number(code)) is None:
        labelled = (n for n, label in column.labels.items() if fold(label) == fold(shown(code)))
        return next(labelled, None)
    if code in column.texts and code != shown(number):
        cells = pd.unique(column.source.table.column(column.variable.position)[0])
        if are_like_versions([*column.texts, *map(shown, cells[~np.isnan(cells)].tolist())]):
            return None  # 2.10 is not 2.1.
    return number
