"""Workbooks (xlsx, xlsm, xlsb, xls and ods) as grids."""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile

from python_calamine import (
    CalamineError,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from allsubsets.addresses import column_letters
from allsubsets.data import limits
from allsubsets.data.read import workbook_size
from allsubsets.data.read.grid import UNSAVED, Grid, grid_from_rows
from allsubsets.data.read.workbook_size import Extent
from allsubsets.errors import InputError
from allsubsets.notes import Note
from allsubsets.wording import counted

_DAMAGE = (CalamineError, BadZipFile, ParseError, ExpatError, zlib.error, EOFError, LookupError)
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_LARGEST_INDEX = 1 << 26  # Bytes in a part that lists sheets or styles.
# Bytes that the reader needs for each cell of a sheet's rectangle, and again for each filled one.
_PER_CELL, _PER_FILLED = 40, 80


class WorkbookReader:
    """Opens a workbook, and loads a sheet only after checking that it is safe to."""

    def __init__(self, content: bytes, name: str) -> None:
        self._name = name
        self._archive: ZipFile | None = None
        self._parts: dict[str, str] = {}  # Of the sheets that are measured when first needed.
        with self._reading():
            if content.startswith(b"PK"):
                self._archive = ZipFile(io.BytesIO(content))
                self._check_archive(self._archive)
            elif _ENCRYPTED in content:
                raise self._locked()
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self.hidden = {s.name for s in sheets if s.visible != SheetVisibleEnum.Visible}

    def rows(self, sheet: str) -> list[list[Any]]:
        """The values from A1, with None for a blank."""
        rows, top, left, _ = self._load(sheet)
        limits.check_memory(8 * (top + len(rows)) * (left + max(map(len, rows), default=0)))
        above: list[list[Any]] = [[] for _ in range(top)]
        return above + [[None] * left + [None if c == "" else c for c in row] for row in rows]

    def grid(self, sheet: str) -> Grid:
        rows, top, left, measured = self._load(sheet)
        if measured.unsaved:
            rows, top, left = _with_unsaved(rows, top, left, measured)
        return grid_from_rows(
            rows,
            f"the sheet '{sheet}'",
            sheet=sheet,
            first_row=top + 1,
            first_column=left + 1,
            notes=hidden_rows_notes(measured.hidden_rows),
        )

    def _load(self, sheet: str) -> tuple[list[list[Any]], int, int, Extent]:
        with self._reading():
            measured = Extent()
            if self._archive and sheet in self._parts:
                limits.check_memory(self._archive.getinfo(self._parts[sheet]).file_size)
                measured = workbook_size.xlsx_extent(self._archive, self._parts[sheet])
                self._check_extent(measured, f"The sheet '{sheet}'")
            loaded = self._book.get_sheet_by_name(sheet)
            top, left = loaded.start or (0, 0)
            return loaded.to_python(), top, left, measured

    def _check_archive(self, archive: ZipFile) -> None:
        sizes = {part.filename: part.file_size for part in archive.infolist()}
        limits.check_bytes(sum(sizes.values()), self._name)
        if any(part.flag_bits & 1 for part in archive.infolist()):
            raise self._locked()
        if "xl/workbook.xml" in map(str.lower, sizes):
            if any(
                n > _LARGEST_INDEX for part, n in sizes.items() if "workbook.xml" in part.lower()
            ):
                raise BadZipFile("its list of sheets is too long")
            self._parts = workbook_size.sheet_parts(archive)
        elif "xl/workbook.bin" in sizes:
            for part in sizes:
                if part.startswith("xl/worksheets/") and part.endswith(".bin"):
                    self._check_extent(workbook_size.xlsb_extent(archive, part), "A sheet")
        elif "content.xml" in sizes:
            limits.check_memory(sizes["content.xml"])
            for sheet, measured in workbook_size.ods_extents(archive).items():
                self._check_extent(measured, f"The sheet '{sheet}'")
        else:
            raise InputError(
                f"{self._name} is a zip archive or document, not a workbook. "
                "Unpack it, or save the data as .xlsx or .csv."
            )
        shared = [part for part in sizes if part.count("/") <= 1 and part != "content.xml"]
        limits.check_memory(3 * sum(sizes[part] for part in shared))
        for part in shared:
            for _ in workbook_size.chunks(archive, part):
                pass

    def _check_extent(self, measured: Extent, sheet: str) -> None:
        if limits.is_mostly_void(measured.area, measured.filled):
            corners = dict.fromkeys([measured.lowest, measured.rightmost])
            cells = " and ".join(f"{column_letters(column)}{row}" for row, column in corners)
            raise InputError(
                f"{sheet} of {self._name} stretches to {cells} but is nearly all empty. "
                "Delete the far-away cells, or copy the table to a new workbook."
            )
        limits.check_shape(measured.lowest[0], measured.rightmost[1], self._name)
        limits.check_memory(_PER_CELL * measured.area + _PER_FILLED * measured.filled)

    def _locked(self) -> InputError:
        return InputError(f"{self._name} is protected by a password. Save a copy without one.")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except PasswordError:
            raise self._locked() from None
        except BaseException as error:
            # A panic in the reader's Rust code arrives as a BaseException that cannot be imported.
            panic = type(error).__name__ == "PanicException"
            if not (panic or isinstance(error, (*_DAMAGE, ValueError, NotImplementedError))):
                raise
            raise InputError(
                f"{self._name} cannot be read as a workbook ({error!s:.100}). It may be damaged: "
                "open it in Excel and save it again as .xlsx."
            ) from None


def hidden_rows_notes(count: int) -> tuple[Note, ...]:
    text = (
        f"The sheet has {counted(count, 'hidden or filtered row')}, which count "
        "like any other. To leave them out, copy the visible rows to a new sheet."
    )
    return (Note("hidden_rows", text),) if count else ()


def _with_unsaved(
    rows: list[list[Any]], top: int, left: int, measured: Extent
) -> tuple[list[list[Any]], int, int]:
    """The sheet over its whole extent, with its formulas that have no value marked."""
    new_top, new_left = measured.top - 1, measured.left - 1
    width = measured.rightmost[1] - new_left
    whole: list[list[Any]] = [[None] * width for _ in range(measured.lowest[0] - new_top)]
    for i, row in enumerate(rows, start=top - new_top):
        whole[i][left - new_left : left - new_left + len(row)] = row
    for row_number, column in measured.unsaved:
        whole[row_number - 1 - new_top][column - 1 - new_left] = UNSAVED
    return whole, new_top, new_left
