"""What every writer of workbooks needs beside openpyxl: escaped text, and no temporary files.

`Workbook.save` spools each sheet to the disk, which may be full and should not hold users' data.
"""

import re
import shutil
from gzip import GzipFile
from io import BytesIO
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from openpyxl import Workbook
from openpyxl.cell._writer import write_cell
from openpyxl.cell.cell import Cell
from openpyxl.drawing.spreadsheet_drawing import SpreadsheetDrawing
from openpyxl.worksheet._write_only import WriteOnlyWorksheet
from openpyxl.worksheet._writer import WorksheetWriter
from openpyxl.worksheet.worksheet import Worksheet
from openpyxl.writer.excel import ExcelWriter
from openpyxl.xml.functions import Element, SubElement

_NEEDS_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)|[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def escaped(text: str) -> str:
    """For a cell. Excel reads _x0041_ as the letter A, unless its underscore is itself escaped."""
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


class StreamedWorkbook(Workbook):
    """A write-only workbook, whose rows are compressed in memory as they come."""

    def __init__(self) -> None:
        super().__init__(write_only=True)

    def create_sheet(self, title: str) -> Any:
        sheet = _StreamedSheet(self, title)
        self._add_sheet(sheet)
        return sheet


class _StreamedSheet(WriteOnlyWorksheet):
    _writer: Any

    def _get_writer(self) -> None:
        if self._writer is None:
            self._packed = BytesIO()
            self._writer = WorksheetWriter(self, GzipFile("", "wb", 1, self._packed))
            self._writer.write_top()

    def move_into(self, archive: ZipFile) -> None:
        self.close()
        self._rels = self._writer._rels
        entry = ZipInfo(self.path[1:])
        entry.compress_type, entry.file_size = ZIP_DEFLATED, self._writer.out.tell()
        self._writer.out.close()
        self._packed.seek(0)
        with GzipFile("", "rb", fileobj=self._packed) as xml, archive.open(entry, "w") as part:
            shutil.copyfileobj(xml, part)


class FormulaCell(Cell):
    """A formula with its result, which openpyxl cannot write. Protected View shows only results."""

    def __init__(self, like: Cell, formula: str, result: object) -> None:
        super().__init__(like.parent, like.row, like.column, f"={formula}", like._style)
        self.result = result

    def element(self) -> Any:
        kind = "str" if isinstance(self.result, str) else "n"
        element = Element("c", {"r": self.coordinate, "s": str(self.style_id), "t": kind})
        SubElement(element, "f").text = self.value[1:]
        SubElement(element, "v").text = str(self.result)
        return element


class _SheetWriter(WorksheetWriter):
    def write_row(self, xf: Any, row: list[Cell], row_idx: int) -> None:
        if FormulaCell not in map(type, row):
            super().write_row(xf, row, row_idx)
            return
        with xf.element(
            "row", {"r": str(row_idx), **dict(self.ws.row_dimensions.get(row_idx, {}))}
        ):
            for cell in row:
                if isinstance(cell, FormulaCell):
                    xf.write(cell.element())
                else:
                    write_cell(xf, self.ws, cell, cell.has_style)


class _MemoryWriter(ExcelWriter):
    def write_worksheet(self, ws: Worksheet) -> None:
        ws._drawing = SpreadsheetDrawing()
        ws._drawing.charts, ws._drawing.images = ws._charts, ws._images
        if isinstance(ws, _StreamedSheet):
            ws.move_into(self._archive)
        else:
            writer = _SheetWriter(ws, BytesIO())
            writer.write()
            ws._rels = writer._rels
            self._archive.writestr(ws.path[1:], writer.read())
        self.manifest.append(ws)


def saved(workbook: Workbook) -> bytes:
    content = BytesIO()
    _MemoryWriter(workbook, ZipFile(content, "w", ZIP_DEFLATED)).save()
    return content.getvalue()
