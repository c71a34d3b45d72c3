"""Any input file as an openpyxl workbook, with notes on what could not be carried over."""

import re
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from io import BytesIO
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zipfile import ZipFile

import numpy as np
import openpyxl

from allsubsets.cli.labelled_copy import without_hints
from allsubsets.data.load import Inspection
from allsubsets.data.read.csv import read_delimited
from allsubsets.data.read.grid import Cell, Grid
from allsubsets.data.read.labelled import grid_from_labelled, labelled_format
from allsubsets.data.read.open import workbook_in
from allsubsets.data.read.spellings import columns_like_codes, with_spellings, written_row
from allsubsets.data.sources import Upload
from allsubsets.data.text.numerals import DECIMAL_MARKS, read_numeral
from allsubsets.errors import InputError
from allsubsets.runtime.runner import Progress
from allsubsets.setup_sheet import SHEET_NAME, from_cells
from allsubsets.setup_sheet.writing import literal_cell
from allsubsets.spec import Spec
from allsubsets.wording import listed, quoted
from allsubsets.xlsx import StreamedWorkbook, escaped

if TYPE_CHECKING:
    from allsubsets.data.read.open import Book

_COPYING = "Copying the data"
_DATA_SHEET = "Data"
_HEADER_ROWS = 80
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384
_FORMULA = re.compile(rb"<(\w+:)?f[ >]")
_SHAPE = re.compile(rb"<(\w+:)?sp[ >]")
# What openpyxl drops or only approximates, by the start of its part's name.
_FRAGILE = {
    "xl/charts/": "charts",
    "xl/media/": "pictures",
    "xl/pivotTables/": "pivot tables",
    "xl/slicers/": "slicers",
    "xl/threadedComments/": "threaded comments",
    "xl/connections": "data connections",
    "xl/ctrlProps/": "buttons",
    "xl/vbaProject": "macros",
}


@dataclass
class Copy:
    workbook: Any
    spec: Spec  # What makes the copy read as the original does.
    notes: list[str] = field(default_factory=list)


def copy_of(source: Path | Upload, found: Inspection, progress: Callable[[Progress], None]) -> Copy:
    """The workbook has no sheet named Setup, and may be write-only."""
    progress(Progress(_COPYING, 0.0, None))
    content = source.content if isinstance(source, Upload) else source.read_bytes()
    name = f"'{source.name}'"
    if book := workbook_in(BytesIO(content), name):
        return _from_workbook(book, content, name, found.spec)
    notes = []
    if form := labelled_format(content):
        grid, spec, unlabelled = without_hints(grid_from_labelled(content, form, name), found)
        notes.append(
            f"{form.program}'s variable labels and missing values are now entries in Setup."
        )
        if unlabelled:
            notes.append(f"The copy has no value labels for {quoted(unlabelled)}.")
    else:
        grid = read_delimited(BytesIO(content), name, DECIMAL_MARKS[found.spec.decimal])
        spec = _with_decimal_mark(found.spec, grid)
        grid = with_spellings(grid, columns_like_codes(grid, range(grid.width)))
    if grid.height > _MOST_ROWS or grid.width > _MOST_COLUMNS:
        raise InputError(
            f"{name} does not fit on a sheet, which has {_MOST_ROWS:,} rows and "
            f"{_MOST_COLUMNS:,} columns. Make the Setup from a part of the file, then analyse "
            "the whole file with --setup."
        )
    copy = Copy(StreamedWorkbook(), replace(spec, sheet=None), notes)
    rows = _rows(grid, set(found.variables["column"]))
    _add_sheet(copy.workbook, _DATA_SHEET, _counted(rows, grid.height, progress))
    return copy


def _rows(grid: Grid, names: set[str]) -> Iterator[list[Cell]]:
    """A column's name such as 1.10 is copied as text, since a sheet would make 1.1 of it."""
    columns = np.arange(grid.width)
    for row in range(grid.height):
        cells = grid.cells(row, columns)
        if row < _HEADER_ROWS:
            pairs = zip(written_row(grid, row, columns), cells, strict=True)
            cells = [written if written in names else cell for written, cell in pairs]
        yield cells


def _with_decimal_mark(spec: Spec, grid: Grid) -> Spec:
    """Text such as "1.250 €" was read by the file's other numbers, which are text no longer."""
    numerals = map(read_numeral, grid.texts)
    if grid.decimal is None or not any(numeral and numeral.is_ambiguous for numeral in numerals):
        return spec
    return replace(spec, decimal={mark: word for word, mark in DECIMAL_MARKS.items()}[grid.decimal])


def _from_workbook(book: "Book", content: bytes, name: str, spec: Spec) -> Copy:
    copy = Copy(None, spec)
    titles = _titles(book, copy)
    if workbook := _formatted(content):
        for sheet in book.sheets:
            if sheet in titles:
                workbook[sheet].title = titles[sheet]
                _keep_every_digit(cell for row in workbook[titles[sheet]] for cell in row)
                _keep_every_letter(workbook[titles[sheet]], book.rows(sheet))
            else:
                del workbook[sheet]
        copy.workbook = workbook
        copy.notes += _losses(content)
        return copy
    copy.workbook = StreamedWorkbook()
    for sheet, title in titles.items():
        state = "hidden" if sheet in book.hidden else "visible"
        _add_sheet(copy.workbook, title, book.rows(sheet)).sheet_state = state
    copy.notes.append(
        f"Only the values of {name} were copied: no formulas, formats, charts or macros."
    )
    return copy


def _titles(book: "Book", copy: Copy) -> dict[str, str]:
    """The sheets to copy and their names there. Our old Setup is left out; another is renamed."""
    titles = {sheet: sheet for sheet in book.sheets}
    taken = {sheet.casefold() for sheet in book.sheets}
    for sheet in book.sheets:
        if sheet.casefold() != SHEET_NAME.casefold():
            continue
        if _is_setup(book.rows(sheet)):
            del titles[sheet]
            copy.notes.append("The copy has a new Setup sheet in place of the old one.")
            continue
        titles[sheet] = next(
            f"{sheet} {n}" for n in count(2) if f"{sheet} {n}".casefold() not in taken
        )
        copy.notes.append(f"In the copy, your sheet '{sheet}' is named '{titles[sheet]}'.")
        if (copy.spec.sheet or "").casefold() == sheet.casefold():
            copy.spec = replace(copy.spec, sheet=titles[sheet])
    return titles


def _is_setup(rows: list[list[Any]]) -> bool:
    try:
        return from_cells(rows) is not None
    except InputError:
        return True


def _formatted(content: bytes) -> Any:
    """The workbook with its formats, if openpyxl can read it. It cannot save formulas' values."""
    with warnings.catch_warnings(action="ignore"):
        try:
            return openpyxl.load_workbook(BytesIO(content), data_only=True)
        except MemoryError:
            raise
        except Exception:  # It has no error class of its own, and the values can still be copied.
            return None


def _losses(content: bytes) -> Iterator[str]:
    archive = ZipFile(BytesIO(content))

    def parts(start: str) -> list[str]:
        return [part for part in archive.namelist() if part.startswith(start)]

    def holds(start: str, element: re.Pattern[bytes]) -> bool:
        return any(element.search(archive.read(part)) for part in parts(start))

    if holds("xl/worksheets/", _FORMULA):
        yield "In the copy, formulas are replaced by their values."
    fragile = [what for start, what in _FRAGILE.items() if parts(start)]
    if holds("xl/drawings/drawing", _SHAPE):
        fragile.append("shapes")
    if fragile:
        yield f"The copy may have changed or lost the workbook's {listed(fragile)}."


def _add_sheet(workbook: Any, title: str, rows: Iterable[Sequence[Any]]) -> Any:
    sheet = workbook.create_sheet(title)
    sheet.sheet_format.defaultColWidth = 14

    def cell(value: Any) -> Any:
        if value is None or (type(value) is float and _survives(value)):
            return value  # Quicker than a cell.
        made = literal_cell(sheet, value)
        _keep_every_digit([made])
        return made

    for row in rows:
        sheet.append([cell(value) for value in row])
    return sheet


def _counted(
    rows: Iterable[Any], total: int, progress: Callable[[Progress], None]
) -> Iterator[Any]:
    start = time.monotonic()
    for done, row in enumerate(rows, 1):
        yield row
        if done % 200 == 0:
            left = (time.monotonic() - start) * (total - done) / done
            progress(Progress(_COPYING, done / total, left))


def _survives(value: float) -> bool:
    return float(f"{value:.16g}") == value


def _keep_every_digit(cells: Iterable[Any]) -> None:
    """openpyxl writes 16 digits of a float, which may need 17, but writes a text as it is."""
    for cell in cells:
        if isinstance(value := cell.value, float) and not _survives(value):
            cell.value, cell.data_type = repr(value), "n"


def _keep_every_letter(sheet: Any, rows: list[list[Any]]) -> None:
    """openpyxl drops the escape from text such as _x0041_ as it reads, and does not put it back."""
    for row, values in enumerate(rows, 1):
        for column, value in enumerate(values, 1):
            if isinstance(value, str) and ("_x" in value or "x005F_" in value):
                cell = sheet.cell(row, column)
                if cell.data_type == "s":
                    cell.value, cell.data_type = escaped(value), "s"
