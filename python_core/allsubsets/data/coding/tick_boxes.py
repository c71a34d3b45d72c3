"""Families of columns that each hold one mark or nothing, as 1 and 0."""

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

import numpy as np

from allsubsets.data.coding.variable import Variable
from allsubsets.data.locate.column_names import family_stem
from allsubsets.data.locate.found import RawTable
from allsubsets.data.ratings import value_range
from allsubsets.data.read.grid import UNSAVED
from allsubsets.data.text.normalize import fold, means_missing
from allsubsets.data.text.scales import find_scale
from allsubsets.wording import shown

_MARKS = frozenset({*"1x×✓✔☑☒✗✘√✅*●○", "✔️", "on"})
_SEEN_BUT_UNTICKED = -99  # Qualtrics writes it on request; a blank is then a box never shown.
_TOP_CODE = 999  # A question's options may skip numbers, and end in 99 for "Other".
_FEWEST_TICKS = 3  # Fewer of an unknown text may be something typed under "Other".


def code_tick_boxes(
    variables: list[Variable],
    table: RawTable,
    recoded: Collection[str],
    categories: Collection[str],
) -> None:
    """Replace the tick boxes among `variables`, but for those that the user has `recoded`."""
    seen = [
        v if v.name in recoded or v.name in categories else _without_zeros(v, table)
        for v in variables
    ]
    marks = {
        v: _mark(v, table)
        for v in seen
        if v.kind in ("constant", "empty") and v.name not in recoded
    }
    for family in _families(seen, marks):
        cells = [table.column(variable.position) for variable in family]
        was_seen = any((numbers == _SEEN_BUT_UNTICKED).any() for numbers, _ in cells)
        blanks = [table.blanks(variable.position) for variable in family]
        has_blanks = any(blank.any() for blank in blanks)
        for variable, (numbers, _), blank in zip(family, cells, blanks, strict=True):
            ticked = ~np.isnan(variable.values)
            if was_seen:
                unticked, what = numbers == _SEEN_BUT_UNTICKED, shown(_SEEN_BUT_UNTICKED)
            elif variable not in variables:
                unticked, what = numbers == 0, "0"
            elif has_blanks:
                unticked, what = blank, "a blank"
            else:  # As R writes NA for every blank.
                unticked, what = ~ticked, "no value"
            box = _box(variable, ticked, unticked, is_category=variable.name in categories)
            box.remarks.note("tick_boxes", f"read as tick boxes, with a mark = 1 and {what} = 0")
            variables[seen.index(variable)] = box


def _without_zeros(variable: Variable, table: RawTable) -> Variable:
    """A column of one text and zeros, as if the zeros were blanks; any other as it is."""
    if variable.kind != "mixed" and len(variable.levels) != 2:
        return variable
    numbers, codes = table.column(variable.position)
    if value_range(numbers) != (0, 0) or len(np.unique(codes[codes != 0])) != 1:
        return variable
    if table.grid.texts[codes.max()] == UNSAVED:
        return variable
    return Variable(variable.heading, variable.position, np.where(codes, 1, np.nan), "constant")


def _box(old: Variable, ticked: np.ndarray, unticked: np.ndarray, *, is_category: bool) -> Variable:
    values = np.where(ticked, 1.0, np.where(unticked, 0.0, np.nan))
    box = Variable(old.heading, old.position, values, ends=(0, 1))
    if np.isnan(values).any():
        box.blanked = old.blanked
        box.blanked.pop(shown(_SEEN_BUT_UNTICKED), None)
    if not (ticked.any() and unticked.any()):
        box.kind = "constant"
    elif is_category:
        box.kind, box.levels = "category", (f"Not {old.name}", old.name)
    return box


def _mark(variable: Variable, table: RawTable) -> str:
    """The one thing that a column holds, folded; "" if it holds nothing."""
    if variable.kind == "empty":
        return ""
    row = int(np.argmax(~np.isnan(variable.values)))
    numbers, codes = table.column(variable.position)
    return fold(table.grid.texts[codes[row]] or shown(float(numbers[row])))


def _families(
    variables: Sequence[Variable], marks: dict[Variable, str]
) -> Iterator[list[Variable]]:
    """Neighbours, or columns whose names start alike, that were not all ticked by the same rows."""
    groups = [list(run) for is_in, run in groupby(variables, marks.__contains__) if is_in]
    stems: dict[str, list[Variable]] = {}
    for variable in marks:
        stems.setdefault(family_stem(variable.name), []).append(variable)
    groups += [group for stem, group in stems.items() if stem]
    taken: set[Variable] = set()
    for group in groups:
        filled = [marks[v] for v in group if marks[v]]
        # Some programs write each option's own number or text.
        all_differ = len(set(filled)) == len(filled)
        boxes = [v for v in group if marks[v] and _is_tick(v, marks[v], group, all_differ)]
        gaps = [np.isnan(v.values) for v in boxes]
        partial = [gap for gap in gaps if gap.any()]
        # A consent and a screener are blank together, in the rows of those who left.
        if not any((gap != partial[0]).any() for gap in partial[1:]):
            continue
        own_stems = {family_stem(v.name) for v in boxes} - {""}
        never_ticked = [
            v
            for v in group
            if not marks[v]
            and all(map(_is_placeholder, v.blanked))
            and (
                boxes[0].position < v.position < boxes[-1].position
                or family_stem(v.name) in own_stems
            )
        ]
        if family := [v for v in (*boxes, *never_ticked) if v not in taken]:
            taken.update(family)
            yield family


def _is_placeholder(blanked: str) -> bool:
    return blanked == shown(_SEEN_BUT_UNTICKED) or means_missing(blanked.strip("'"))


def _is_tick(variable: Variable, mark: str, group: Sequence[Variable], all_differ: bool) -> bool:
    scale = find_scale([mark])
    if mark in _MARKS or (scale and scale.family == "yes/no" and scale.numbers[mark]):
        return True
    heading = variable.heading
    titles = [fold(title) for title in (heading.name, heading.label, *heading.aliases)]
    if any(title.rstrip("])").endswith(mark) for title in titles):
        return True
    if mark.isdecimal():
        stem = family_stem(variable.name)
        is_question = bool(stem) and sum(family_stem(v.name) == stem for v in group) > 2
        return all_differ and 0 < int(mark) <= (_TOP_CODE if is_question else 2 * len(group))
    is_common = int(np.count_nonzero(~np.isnan(variable.values))) >= _FEWEST_TICKS
    return is_common and (all_differ or len(group) > 2)
