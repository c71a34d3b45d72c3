"""From whatever the user gave to a Table or a Matrix."""

import io
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np
import pandas as pd

from allsubsets.addresses import split_range
from allsubsets.data import limits
from allsubsets.data.dataset import Origin
from allsubsets.data.locate.aps import has_aps_layout, read_aps
from allsubsets.data.locate.column_names import Names
from allsubsets.data.locate.found import RawMatrix, RawTable
from allsubsets.data.locate.matrix import find_matrix
from allsubsets.data.locate.table import find_table
from allsubsets.data.read import frames
from allsubsets.data.read.csv import read_delimited
from allsubsets.data.read.grid import Grid, grid_from_rows, range_slices
from allsubsets.data.read.spss import grid_from_spss
from allsubsets.data.sources import Cells, Upload
from allsubsets.data.text.normalize import name_key
from allsubsets.data.text.numerals import DECIMAL_MARKS
from allsubsets.errors import InputError
from allsubsets.files import SHEET_MARK
from allsubsets.spec import Spec
from allsubsets.wording import quoted, suggestion

if TYPE_CHECKING:
    from allsubsets.data.read.workbook import WorkbookReader

_WORKBOOK_STARTS = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
_SPSS_STARTS = (b"$FL2", b"$FL3")
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".ods")
_MARK_ROWS = 10


def read(data: Any, spec: Spec) -> tuple[RawTable | RawMatrix, Origin]:
    path = _path(data) if isinstance(data, str | os.PathLike) else None
    if path is not None or isinstance(data, Upload):
        name = data.name if path is None else path.name
        found = _read_file(data, name, spec)
    else:
        grid, name = _grid_in_memory(data)
        found = _interpret(grid, name, spec)
    if spec.sheet and found.grid.sheet is None and not isinstance(data, Cells):
        found.remarks.note(
            "unused_sheet", f"'sheet' was not used, as {name} has no sheets.", fix={"sheet": None}
        )
    if isinstance(data, Cells) and data.sheet:
        name = "this workbook"  # A report's reader sees no selection.
    is_frame = found.grid.index is not None
    cells = None if is_frame else found.cells
    if isinstance(found, RawMatrix):
        return found, Origin(name, path, found.grid.sheet, cells, "matrix", len(found.entries))
    rows = len(found.rows)
    return found, Origin(
        name, path, found.grid.sheet, cells, "aps" if found.is_aps else "table", rows
    )


def read_sheet(data: Any, sheet: str) -> list[list[Any]] | None:
    if not isinstance(data, str | os.PathLike | Upload):
        return None
    with _opened(data) as (file, name):
        book = _workbook(file, name)
    found = book and _sheet_called(book, sheet)
    return book.rows(found) if book and found else None


def _path(data: str | os.PathLike[str]) -> Path:
    path = Path(data)
    if "\0" in str(path):
        raise InputError("'data' is text, but not the name of a file. Give a path or a DataFrame.")
    return path.expanduser() if path.parts[:1] == ("~",) else path


@contextmanager
def _opened(data: Upload | str | os.PathLike[str]) -> Iterator[tuple[BinaryIO, str]]:
    """The file, and its name as messages give it."""
    if isinstance(data, Upload):
        yield io.BytesIO(data.content), f"'{data.name}'"
        return
    path = _path(data)
    try:
        if path.is_dir():
            raise InputError(f"'{path}' is a folder. Give the name of a data file.")
        with path.open("rb") as file:
            yield file if file.seekable() else io.BytesIO(file.read()), f"'{path.name}'"
    except FileNotFoundError:
        raise InputError(f"There is no file '{path}'. Check its name and folder.") from None
    except PermissionError:
        raise InputError(
            f"'{path}' cannot be read: another program has locked it, or access is denied. "
            "Close it there, or use a copy."
        ) from None
    except OSError as error:
        raise InputError(f"'{path!s:.200}' cannot be read: {error.strerror}.") from None


def _starts_with(file: BinaryIO, starts: tuple[bytes, ...]) -> bool:
    start = file.read(4)
    file.seek(0)
    return start in starts


def _workbook(file: BinaryIO, name: str) -> "WorkbookReader | None":
    """Files are known by their content: exports often have the wrong extension."""
    if not _starts_with(file, _WORKBOOK_STARTS):
        return None
    from allsubsets.data.read.workbook import WorkbookReader

    limits.check_bytes(file.seek(0, io.SEEK_END), name)
    file.seek(0)
    return WorkbookReader(file.read(), name)


def _read_file(data: Any, file_name: str, spec: Spec) -> RawTable | RawMatrix:
    with _opened(data) as (file, name):
        if not file.read(1):
            raise InputError(f"{name} is empty. Export or save the data again.")
        file.seek(0)
        if book := _workbook(file, name):
            return _read_workbook(book, name, spec)
        if _starts_with(file, _SPSS_STARTS):
            return _interpret(grid_from_spss(file.read(), name), name, spec)
        grid = read_delimited(file, name, DECIMAL_MARKS[spec.decimal])
    if file_name.lower().endswith((*_WORKBOOK_SUFFIXES, ".sav")) and min(grid.numbers.shape) < 3:
        raise InputError(f"{name} cannot be read: it is not the kind of file that its name says.")
    return _interpret(grid, name, spec)


def _grid_in_memory(data: Any) -> tuple[Grid, str]:
    if isinstance(data, pd.DataFrame):
        return frames.grid_from_frame(data, "the DataFrame"), "a DataFrame"
    if isinstance(data, np.ndarray) and data.dtype.names:
        return _grid_in_memory(pd.DataFrame(data))
    if isinstance(data, np.ndarray) and data.ndim == 2 and data.dtype.kind in "fiu":
        return frames.grid_from_array(data, "the array"), "an array"
    cells = data if isinstance(data, Cells) else Cells(data)
    rows = list(cells.rows) if _is_row(cells.rows) else None
    if rows and all(isinstance(row, Mapping) for row in rows):
        return _grid_in_memory(pd.DataFrame(rows))
    if rows is None or not all(type(row) is list or _is_row(row) for row in rows):
        raise InputError(
            "'data' must be a DataFrame, a list of rows or the path of a file, "
            f"not {'a list of single values' if rows else type(data).__name__}."
        )
    name = "the selected cells" if isinstance(data, Cells) else "a list of rows"
    rows = [row if isinstance(row, list | tuple) else list(row) for row in rows]
    place = {"sheet": cells.sheet, "first_row": cells.first_row, "first_column": cells.first_column}
    return grid_from_rows(rows, name, **place), name


def _is_row(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _interpret(grid: Grid, name: str, spec: Spec) -> RawTable | RawMatrix:
    overflow = None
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


def _sheet_called(book: "WorkbookReader", sheet: str) -> str | None:
    alike = (name for name in book.sheets if name_key(name) == name_key(sheet))
    return sheet if sheet in book.sheets else next(alike, None)


def _read_workbook(book: "WorkbookReader", name: str, spec: Spec) -> RawTable | RawMatrix:
    wanted = (spec.cells and split_range(spec.cells)[0]) or spec.sheet
    if wanted:
        sheet = _sheet_called(book, wanted)
        if sheet is None:
            raise InputError(f"{name} has no sheet '{wanted}'. {suggestion(wanted, book.sheets)}")
        return _interpret(book.grid(sheet), f"the sheet '{sheet}'", spec)
    candidates: list[RawTable | RawMatrix] = []
    failures: list[tuple[float, InputError]] = []  # With the size of the sheet that failed.
    for sheet in book.sheets:
        grid = None
        try:
            grid = book.grid(sheet)
            if _is_ours(grid) and not has_aps_layout(grid):
                continue
            candidates.append(_interpret(grid, f"the sheet '{sheet}'", spec))
        except InputError as error:
            if grid is not None and has_aps_layout(grid):
                raise
            failures.append((np.inf if grid is None else int(grid.filled().sum()), error))
    return _best_sheet(book, candidates, failures, name, spec)


def _is_ours(grid: Grid) -> bool:
    top = (grid.cell(row, 0) for row in range(_MARK_ROWS))
    return any(isinstance(cell, str) and cell.startswith(SHEET_MARK) for cell in top)


def _best_sheet(
    book: "WorkbookReader",
    candidates: list[RawTable | RawMatrix],
    failures: list[tuple[float, InputError]],
    name: str,
    spec: Spec,
) -> RawTable | RawMatrix:
    """The sheet with most of the named columns; then an APS sheet, a visible one, the largest."""
    wanted = [*spec.role_columns.values(), *(spec.x or ())]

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
