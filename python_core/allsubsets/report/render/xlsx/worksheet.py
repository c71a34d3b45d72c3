"""Writing a Page to an openpyxl worksheet."""

from collections.abc import Mapping
from typing import Any
from weakref import WeakKeyDictionary

from openpyxl.cell import Cell
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import quote_sheetname
from openpyxl.worksheet.cell_range import MultiCellRange
from openpyxl.worksheet.hyperlink import Hyperlink

from allsubsets.addresses import column_letters
from allsubsets.report.document.blocks import Paragraph
from allsubsets.report.document.styled import Styled
from allsubsets.report.document.text_fit import printable
from allsubsets.report.render.xlsx.charts import native_chart
from allsubsets.report.render.xlsx.page import ROW_HEIGHT, CellStyle, Page
from allsubsets.report.render.xlsx.plot_area import bars_layout
from allsubsets.report.render.xlsx.printing import set_up_printing
from allsubsets.xlsx import FormulaCell, escaped

_STYLES: WeakKeyDictionary[Any, dict[CellStyle, Any]] = WeakKeyDictionary()  # By workbook.
_FONT = "Calibri"
_PIXELS_PER_DIGIT = 7
_TALLEST_FROZEN = 260  # In points: more would leave a laptop's screen no room to scroll.
_WIDEST_UNFROZEN = 1200  # In pixels.


def write_grid(worksheet: Any, grid: Page, *, charts: bool = True) -> None:
    """Fill an empty openpyxl worksheet."""
    _write_cells(worksheet, grid)
    _shape(worksheet, grid)
    set_up_printing(worksheet, grid)
    for placed in grid.charts if charts else ():
        native = native_chart(placed, grid, worksheet.title)
        if placed.chart.categories:
            native.layout = bars_layout(placed.chart, *grid.size(placed.area))
        worksheet.add_chart(native)


def link_sheets(worksheet: Any, grid: Page, names: Mapping[str, str]) -> None:
    """A link is plain words, not a reference: it holds while sheets are copied one at a time,
    and finds whichever sheet ends up with the name."""
    for (row, column), name in grid.links.items():
        cell, target = worksheet.cell(row, column), names.get(name, name)
        cell.value, cell.data_type = target, "s"
        cell.hyperlink = Hyperlink(cell.coordinate, location=f"{quote_sheetname(target)}!A1")


def _write_cells(worksheet: Any, grid: Page) -> None:
    styles = _STYLES.setdefault(worksheet.parent, {})
    for (row, column), (value, look) in grid.cells.items():
        # openpyxl hashes each style that it is given, which is slow: do it once for each look.
        if look not in styles:
            styles[look] = _styled_cell(worksheet, look)._style
        cell = Cell(worksheet, row, column, style_array=styles[look])
        if (row, column) in grid.formulas:
            cell = FormulaCell(cell, grid.formulas[row, column], value)
        elif isinstance(value, Paragraph):
            cell.value = _with_lead(value, look)
        elif isinstance(value, Styled) and any(run.italic or run.script for run in value.runs):
            cell.value = _with_styles(value, look)
        elif isinstance(value, str):
            cell.value = escaped(printable(value))
            cell.data_type = "s"  # Not a formula or an error, whatever it looks like.
            if value.startswith(("=", "+", "-", "@", "#", "'")):
                cell.quotePrefix = True  # Nor after the user edits the cell.
        else:
            cell.value = value
        worksheet._add_cell(cell)


def _with_lead(paragraph: Paragraph, look: CellStyle) -> CellRichText:
    def run(text: str, *, bold: bool) -> TextBlock:
        font = InlineFont(rFont=_FONT, sz=look.size, b=bold, color=f"FF{look.colour}")
        return TextBlock(font, escaped(printable(text)))

    return CellRichText(run(f"{paragraph.lead} ", bold=True), run(paragraph.text, bold=False))


def _with_styles(text: Styled, look: CellStyle) -> CellRichText:
    """openpyxl loses a run of spaces alone, so spaces join the run before them."""
    blocks: list[TextBlock] = []
    for words, italic, script in text.runs:
        font = InlineFont(_FONT, sz=look.size, i=italic, vertAlign=script, color=f"FF{look.colour}")
        if blocks and (font == blocks[-1].font or not printable(words).strip()):
            blocks[-1].text += words
        else:
            blocks.append(TextBlock(font, words))
    return CellRichText([TextBlock(block.font, escaped(printable(block.text))) for block in blocks])


def _styled_cell(worksheet: Any, look: CellStyle) -> Cell:
    def rule(colour: str | None) -> Side:
        return Side(style="thin", color=f"FF{colour}") if colour else Side()

    cell = Cell(worksheet)
    cell.font = Font(
        _FONT,
        look.size,
        b=look.bold,
        i=look.italic,
        u="single" if look.underlined else None,
        color=f"FF{look.colour}",
    )
    if look.fill:
        cell.fill = PatternFill("solid", fgColor=f"FF{look.fill}")
    cell.border = Border(Side(), Side(), rule(look.top), rule(look.bottom))
    cell.alignment = Alignment(
        horizontal=look.horizontal,
        vertical=look.vertical,
        indent=look.indent,
        wrap_text=look.wrap,
        shrink_to_fit=look.shrink,
        text_rotation=90 if look.upright else 0,
    )
    cell.number_format = look.number_format
    return cell


def _shape(worksheet: Any, grid: Page) -> None:
    worksheet.sheet_view.showGridLines = False
    worksheet.sheet_format.defaultRowHeight = ROW_HEIGHT
    worksheet.sheet_format.customHeight = True
    for column, width in enumerate(grid.widths, 1):
        worksheet.column_dimensions[column_letters(column)].width = width / _PIXELS_PER_DIGIT
    for row, height in grid.heights.items():
        worksheet.row_dimensions[row].height = height
    # `merge_cells` compares each range with all before it; ours never overlap.
    worksheet.merged_cells = MultiCellRange([area.address for area in grid.merged])
    if grid.header and grid.height(range(1, grid.header.bottom + 1)) <= _TALLEST_FROZEN:
        wide = len(grid.panels) == 1 and sum(grid.widths) > _WIDEST_UNFROZEN
        worksheet.freeze_panes = f"{'B' if wide else 'A'}{grid.header.bottom + 1}"
