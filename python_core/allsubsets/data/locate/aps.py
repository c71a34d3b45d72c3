"""The layout of the APS sheet in Brusco (2019), section 4.2."""

import numpy as np

from allsubsets.data.locate.found import RawTable
from allsubsets.data.locate.headers import read_headings
from allsubsets.data.read.grid import Cell, Grid
from allsubsets.data.text.normalize import fold
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.wording import cited, counted

_P_CELL, _N_CELL = (1, 5), (2, 5)  # E1 and E2, as (row, column) from 1.
_NAME_ROW, _FIRST_ROW = 14, 15
_FIRST_PREDICTOR, _OUTCOME = 2, 22  # B and V.


def read_aps(grid: Grid) -> RawTable | None:
    """The table of a sheet in that layout, with the outcome last; None for any other sheet."""
    if not has_aps_layout(grid):
        return None
    top, outcome = _FIRST_ROW - grid.first_row, _OUTCOME - grid.first_column
    left = max(_FIRST_PREDICTOR - grid.first_column, 0)
    filled = grid.filled()[left : outcome + 1, top:]
    columns = np.flatnonzero(filled.any(axis=1)) + left
    rows = np.flatnonzero(filled.any(axis=0)) + top
    if len(columns) < 2 or columns[-1] != outcome:
        raise InputError(
            "The APS sheet needs its predictors from B15 and its outcome from V15. "
            "Paste the data there."
        )
    gaps = set(range(_FIRST_PREDICTOR - grid.first_column, columns[-2])) - set(columns.tolist())
    if gaps:
        raise InputError(
            f"The APS sheet has an empty column at {grid.address(top, min(gaps))}, before its last "
            "predictor. Move the predictors together from B15."
        )
    remarks = Remarks(grid.notes)
    last_predictor = grid.address(top, columns[-2])
    _check_count(grid, _P_CELL, len(columns) - 1, "predictor", f"up to {last_predictor}", remarks)
    _check_count(grid, _N_CELL, len(rows), "row", f"down to {grid.row_name(rows[-1])}", remarks)
    names = [grid.cell(_NAME_ROW - grid.first_row, column) for column in columns.tolist()]
    fallbacks = [*(f"x{j}" for j in range(1, len(columns))), "y"]
    header = [[name if isinstance(name, str) else None for name in names]]
    headings = read_headings(header, fallbacks, remarks)
    cells = grid.span([rows[0], rows[-1]], columns.tolist())
    return RawTable(grid, rows, columns, headings, cells, remarks, is_aps=True)


def _at(grid: Grid, row: int, column: int) -> Cell:
    return grid.cell(row - grid.first_row, column - grid.first_column)


def has_aps_layout(grid: Grid) -> bool:
    """An ordinary table has no empty band between its second row and its eighth."""
    counts = sum(isinstance(_at(grid, *cell), float) for cell in (_P_CELL, _N_CELL))
    named = fold(grid.sheet or "") == "aps"
    if grid.index is not None or grid.first_row > _FIRST_ROW or (counts < 2 and not named):
        return False

    def numbers_in(rows: range, columns: range) -> int:
        return sum(isinstance(_at(grid, r, c), float) for r in rows for c in columns)

    if numbers_in(range(3, 8), range(1, _OUTCOME + 1)) > 2:
        return False
    data_rows = range(_FIRST_ROW, _FIRST_ROW + 5)
    has_data = all(numbers_in(data_rows, range(c, c + 1)) for c in (_FIRST_PREDICTOR, _OUTCOME))
    return has_data or (named and counts == 2)


def _check_count(
    grid: Grid, cell: tuple[int, int], found: int, noun: str, where: str, remarks: Remarks
) -> None:
    stated, address = _at(grid, *cell), f"E{cell[0]}"
    if stated is None:
        remarks.note("aps_count_empty", f"{address} is empty; the data has {counted(found, noun)}.")
    elif stated not in (found, str(found)):
        raise InputError(
            f"Cell {address} of the APS sheet says {cited(stated)}, but the data has "
            f"{counted(found, noun)}, {where}. Put {found} in {address}, or correct the data."
        )
