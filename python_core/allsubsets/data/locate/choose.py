"""Which sheet holds the data, and in which layout: a table, a matrix or an APS sheet."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from allsubsets.addresses import split_range
from allsubsets.data.dataset import Origin
from allsubsets.data.locate.aps import has_aps_layout, read_aps
from allsubsets.data.locate.column_names import Names
from allsubsets.data.locate.found import RawMatrix, RawTable
from allsubsets.data.locate.matrix import find_matrix
from allsubsets.data.locate.table import find_table
from allsubsets.data.locate.trial_rows import without_trial_rows
from allsubsets.data.read.csv import split_lines
from allsubsets.data.read.grid import Grid, range_slices
from allsubsets.data.read.open import Opened, sheet_called
from allsubsets.data.text.numerals import DECIMAL_MARKS
from allsubsets.errors import InputError
from allsubsets.files import is_marked
from allsubsets.spec import Spec
from allsubsets.wording import quoted, suggestion

if TYPE_CHECKING:
    from allsubsets.data.read.open import Book

_MARK_ROWS = 10


def locate(opened: Opened, spec: Spec) -> tuple[RawTable | RawMatrix, Origin]:
    if isinstance(opened.content, Grid):
        found = _interpret(opened.content, opened.mention, spec)
    else:
        found = _read_workbook(opened.content, opened.mention, spec)
    if spec.sheet and found.grid.sheet is None and not opened.is_selection:
        text = f"'sheet' was not used, as {opened.origin.name} has no sheets."
        found.remarks.note("unused_sheet", text, fix={"sheet": None})
    is_frame = found.grid.index is not None
    origin = replace(opened.origin, sheet=found.grid.sheet, cells=None if is_frame else found.cells)
    if isinstance(found, RawMatrix):
        return found, replace(origin, layout="matrix", rows=len(found.entries))
    found = without_trial_rows(found, spec)
    return found, replace(origin, layout="aps" if found.is_aps else "table", rows=len(found.rows))


def is_result_sheet(book: "Book", sheet: str) -> bool:
    try:
        return _is_results(book.grid(sheet))
    except InputError:
        return False


def _is_results(grid: Grid) -> bool:
    """Whether it holds our results or settings, and no data."""
    return is_marked(grid.cell(row, 0) for row in range(_MARK_ROWS)) and not has_aps_layout(grid)


def _interpret(grid: Grid, name: str, spec: Spec) -> RawTable | RawMatrix:
    overflow = None
    grid = split_lines(grid, name, DECIMAL_MARKS[spec.decimal])
    if spec.cells:
        area = split_range(spec.cells)[1]
        rows, columns = range_slices(grid, area)
        if grid.index is not None and rows.start:
            raise InputError(f"'cells' must start in row 1, which holds the names of {name}.")
        overflow = _overflow(grid, rows, columns, area)
        grid, name = grid.cut(rows, columns), f"{area} of {name}"
    found: RawTable | RawMatrix | None = None if spec.cells or spec.matrix else read_aps(grid)
    if found is None and spec.matrix is not False:
        insist = bool(spec.matrix or spec.triangle != "auto")
        found = find_matrix(grid, DECIMAL_MARKS[spec.decimal], insist=insist)
    if found is None and spec.matrix:
        raise InputError(
            f"No matrix was found in {name}. It needs one row and one column for each variable, "
            "with names down the side or along the top. Give 'cells' if other things surround it."
        )
    found = found or find_table(grid, name, spec.header_rows, whole=bool(spec.cells))
    if overflow:
        found.remarks.warn(
            "data_past_cells", overflow, fix={"cells": None, "sheet": grid.sheet}, first=True
        )
    return found


def _overflow(grid: Grid, rows: slice, columns: slice, area: str) -> str | None:
    """A warning if the row below a range, or the column to its right, is as full as data."""
    filled = grid.filled()
    places = []
    below = filled[columns, rows.stop :]
    if below.size and below[:, 0].mean() >= 0.5:
        last = rows.stop + np.flatnonzero(below.any(axis=0))[-1]
        places.append(f"down to {grid.row_name(last)}")
    beside = filled[columns.stop :, rows]
    if beside.size and beside[0].mean() >= 0.5:
        places.append(f"to the right, from {grid.address(rows.start, columns.stop)}")
    if not places:
        return None
    return (
        f"The data goes on past {area}: {' and '.join(places)}. Only {area} was read. "
        "Widen 'cells', or clear it, to use the rest."
    )


def _read_workbook(book: "Book", name: str, spec: Spec) -> RawTable | RawMatrix:
    wanted = (spec.cells and split_range(spec.cells)[0]) or spec.sheet
    if wanted:
        sheet = sheet_called(book, wanted)
        if sheet is None:
            raise InputError(f"{name} has no sheet '{wanted}'. {suggestion(wanted, book.sheets)}")
        return _interpret(book.grid(sheet), f"the sheet '{sheet}'", spec)
    candidates: list[RawTable | RawMatrix] = []
    failures: list[tuple[float, InputError]] = []  # With the size of the sheet that failed.
    for sheet in book.sheets:
        grid = None
        try:
            grid = book.grid(sheet)
            if _is_results(grid):
                continue
            candidates.append(_interpret(grid, f"the sheet '{sheet}'", spec))
        except InputError as error:
            if grid is not None and has_aps_layout(grid):
                raise
            failures.append((np.inf if grid is None else int(grid.filled().sum()), error))
    return _best_sheet(book, candidates, failures, name, spec)


def _best_sheet(
    book: "Book",
    candidates: list[RawTable | RawMatrix],
    failures: list[tuple[float, InputError]],
    name: str,
    spec: Spec,
) -> RawTable | RawMatrix:
    """The sheet with most of the named columns; then an APS sheet, a visible one, the largest."""
    wanted = [*spec.outcomes, *spec.side_columns, *(spec.x or ())]

    def named(found: RawTable | RawMatrix) -> int:
        return sum(map(Names(found.headings).knows, wanted))

    def merit(found: RawTable | RawMatrix) -> tuple[int, ...]:
        is_aps = isinstance(found, RawTable) and found.is_aps
        return named(found), is_aps, found.grid.sheet not in book.hidden, found.size

    best = max(candidates, key=merit, default=None)
    size, failure = max(failures, key=lambda pair: pair[0], default=(0, None))
    if failure and (best is None or (size > best.size and not named(best))):
        raise failure
    if best is None:
        raise InputError(
            f"{name} holds only results and settings. Give the file that has the data, "
            "and this one as 'setup'."
        )
    if failure and size == np.inf:
        best.remarks.warn("unread_sheet", f"One sheet was not searched for the data. {failure}")
    if len(candidates) > 1:
        rivals = [
            found.grid.sheet
            for found in candidates
            if found is not best
            and merit(found)[:-1] == merit(best)[:-1]
            and (named(best) or found.size > best.size / 4)
        ]
        chosen = f"The data is from the sheet '{best.grid.sheet}'."
        if rivals:
            best.remarks.warn(
                "rival_sheets",
                f"{chosen} There is data in {quoted(rivals)} too; set 'sheet' to choose.",
                fix={"sheet": best.grid.sheet},
            )
        else:
            best.remarks.note("chosen_sheet", chosen, first=True)
    return best
