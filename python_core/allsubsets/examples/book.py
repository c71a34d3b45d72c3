"""Saving an example workbook: the same bytes each time, with formulas that openpyxl cannot write.

openpyxl stores a formula without its result, which previewers and Protected View show as empty.
And Excel takes its formulas for old ones, and puts an @ before any that might spill.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from io import BytesIO
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from openpyxl import Workbook

from allsubsets.report.document import style
from allsubsets.report.document.blocks import Block, Sheet, Value
from allsubsets.report.document.text_fit import pixels
from allsubsets.report.render.xlsx.layout import lay_out
from allsubsets.report.render.xlsx.page import TABLE_FONT, Area, CellStyle, Page
from allsubsets.report.render.xlsx.widths import BOLD, PADDING
from allsubsets.report.render.xlsx.worksheet import write_grid
from allsubsets.xlsx import saved

# Not the mark of a report, which would offer these sheets for replacement on the next run.
BYLINE = "An example that comes with allsubsets"

_SHEET_ML = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
# The record that a cell's cm="1" points to. It marks an array formula as one that spills.
_SPILL_METADATA = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>'
    '<metadata xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" '
    'xmlns:xda="http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray">'
    '<metadataTypes count="1"><metadataType name="XLDAPR" minSupportedVersion="120000" copy="1" '
    'pasteAll="1" pasteValues="1" merge="1" splitFirst="1" rowColShift="1" clearFormats="1" '
    'clearComments="1" assign="1" coerce="1" cellMeta="1"/></metadataTypes>'
    '<futureMetadata name="XLDAPR" count="1"><bk><extLst>'
    '<ext uri="{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}">'
    '<xda:dynamicArrayProperties fDynamic="1" fCollapsed="0"/></ext></extLst></bk></futureMetadata>'
    '<cellMetadata count="1"><bk><rc t="1" v="0"/></bk></cellMetadata></metadata>'
)


@dataclass(frozen=True)
class CellFormula:
    text: str  # Without the equals sign.
    value: float | str  # What shows until the sheet is calculated.
    spills: bool = False


class Book:
    def __init__(self, title: str) -> None:
        self._workbook = Workbook()
        self._workbook.remove(self._workbook.active)
        self._workbook.properties.creator = "allsubsets"
        self._workbook.properties.title = title
        self._formulas: dict[str, Mapping[str, CellFormula]] = {}

    def add_blank(self, name: str) -> Any:
        return self._workbook.create_sheet(name)

    def add_page(self, name: str, title: str, blocks: Sequence[Block]) -> Any:
        """A sheet in the style of a report."""
        worksheet = self.add_blank(name)
        write_grid(worksheet, lay_out(Sheet(name, title, blocks), BYLINE))
        return worksheet

    def add_data(self, name: str, header: Sequence[str], rows: Sequence[Sequence[Value]]) -> None:
        """A table alone from A1, as people keep their data."""
        write_grid(self.add_blank(name), _data_grid(header, rows))

    def set_formulas(self, worksheet: Any, formulas: Mapping[str, CellFormula]) -> None:
        """By address. The cells keep their style."""
        for address in formulas:
            worksheet[address] = 0
        self._formulas[f"xl/worksheets/sheet{self._workbook.index(worksheet) + 1}.xml"] = formulas

    def content(self) -> bytes:
        with ZipFile(BytesIO(saved(self._workbook))) as archive:
            parts = {name: archive.read(name).decode() for name in archive.namelist()}
        for name, formulas in self._formulas.items():
            parts[name] = _with_formulas(parts[name], formulas)
        if any(formula.spills for sheet in self._formulas.values() for formula in sheet.values()):
            _add_spill_metadata(parts)
        final = BytesIO()
        with ZipFile(final, "w") as archive:
            for name, text in parts.items():
                entry = ZipInfo(name)  # Dated 1980.
                entry.create_system = 0
                archive.writestr(entry, _repeatable(text), ZIP_DEFLATED)
        return final.getvalue()


def _data_grid(header: Sequence[str], rows: Sequence[Sequence[Value]]) -> Page:
    grid = Page(header=Area(1, 1, 1, len(header)), panels=[Area(1, 1, len(rows) + 1, len(header))])
    for column, values in enumerate(zip(header, *rows, strict=True), 1):
        words = [value for value in values if isinstance(value, str)]
        grid.widths.append(max(72, *(pixels(word, TABLE_FONT) * BOLD + PADDING for word in words)))
        body = CellStyle(horizontal="left" if len(words) > 1 else "right", indent=1)
        top = body._replace(bold=True, colour="FFFFFF", fill=style.NAVY)
        for row, value in enumerate(values, 1):
            grid.cells[row, column] = (value, body._replace(bottom=style.GRID) if row > 1 else top)
    return grid


def _repeatable(part: str) -> str:
    """Without what varies between runs: dates, the order of merged cells, and last digits."""
    merged = r"<mergeCell [^>]*>"
    part = re.sub(r"<dcterms:(created|modified)\b.*?</dcterms:\1>", "", part)
    part = re.sub(f"({merged})+", lambda run: "".join(sorted(re.findall(merged, run[0]))), part)
    number = r"(?<=<v>)-?\d[\d.e+-]*(?=</v>)"
    return re.sub(number, lambda found: f"{round(float(found[0]), 10):z.15g}", part)


def _with_formulas(sheet: str, formulas: Mapping[str, CellFormula]) -> str:
    def rewrite(cell: re.Match[str]) -> str:
        address, look = cell[1], cell[2] or ""
        if address not in formulas:
            return cell[0]
        formula = formulas[address]
        if isinstance(formula.value, str):
            kind, value = ' t="str"', escape(formula.value)
        else:
            kind, value = "", str(formula.value)
        mark, array = (' cm="1"', f' t="array" ref="{address}"') if formula.spills else ("", "")
        body = f"<f{array}>{escape(formula.text)}</f><v>{value}</v>"
        return f'<c r="{address}"{look}{kind}{mark}>{body}</c>'

    return re.sub(r'<c r="([A-Z]+\d+)"( s="\d+")? t="n"><v>0</v></c>', rewrite, sheet)


def _add_spill_metadata(parts: dict[str, str]) -> None:
    def append(name: str, closing: str, element: str) -> None:
        parts[name] = parts[name].replace(closing, element + closing)

    parts["xl/metadata.xml"] = _SPILL_METADATA
    append(
        "[Content_Types].xml",
        "</Types>",
        f'<Override PartName="/xl/metadata.xml" ContentType="{_SHEET_ML}.sheetMetadata+xml"/>',
    )
    append(
        "xl/_rels/workbook.xml.rels",
        "</Relationships>",
        f'<Relationship Id="rIdSpill" Type="{_RELATIONSHIPS}/sheetMetadata" '
        'Target="metadata.xml"/>',
    )
