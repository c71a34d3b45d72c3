"""Writing a Report with openpyxl."""

import re
from collections.abc import Mapping
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.packaging.custom import IntProperty
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import MultiCellRange

from allsubsets import __version__
from allsubsets.report.document import style
from allsubsets.report.document.text_fit import printable
from allsubsets.report.document.blocks import FORMAT_VERSION
from allsubsets.report.document.blocks import Axis
from allsubsets.report.document.blocks import Paragraph
from allsubsets.report.document.blocks import Report
from allsubsets.report.render.xlsx.page import ROW_HEIGHT
from allsubsets.report.render.xlsx.page import Area
from allsubsets.report.render.xlsx.page import CellStyle
from allsubsets.report.render.xlsx.page import Grid
from allsubsets.report.render.xlsx.page import PlacedChart
from allsubsets.report.render.xlsx.page import PlacedSeries
from allsubsets.report.render.xlsx.layout import lay_out
from allsubsets.report.render.xlsx.charts import native_chart
from allsubsets.report.render.xlsx.printing import set_up_printing
from allsubsets.report.render.xlsx.saving import saved

FORMAT_PROPERTY = "allsubsets format"
_FONT = "Calibri"
_PIXELS_PER_DIGIT = 7
_TALLEST_FROZEN = 260  # In points: more would leave a laptop's screen no room to scroll.
_WIDEST_UNFROZEN = 1200  # In pixels.
_READS_AS_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


def workbook_bytes(
    report: Report, *, charts: bool = True, sheet_names: Mapping[str, str] | None = None
) -> bytes:
    """The .xlsx file. `sheet_names` renames sheets; without `charts`, their room stays free."""
    names = sheet_names or {}
    book = Workbook()
    book.remove(book.active)
    book.properties.creator = f"allsubsets {__version__}"
    book.properties.title = printable(report.sheets[0].title)[:255]
    book.custom_doc_props.append(IntProperty(name=FORMAT_PROPERTY, value=FORMAT_VERSION))
    for sheet in report.sheets:
        worksheet = book.create_sheet(names.get(sheet.name, sheet.name))
        write_grid(worksheet, lay_out(sheet, report.byline), charts=charts)
    for form in report.forms:
        form.write(book.create_sheet(names.get(form.name, form.name)))
    return saved(book)


def write_grid(worksheet: Any, grid: Grid, *, charts: bool = True) -> None:
    """Fill an empty openpyxl worksheet."""
    _write_cells(worksheet, grid)
    _shape(worksheet, grid)
    set_up_printing(worksheet, grid)
    for placed in grid.charts if charts else ():
        worksheet.add_chart(native_chart(placed, grid, worksheet.title))


def _write_cells(worksheet: Any, grid: Grid) -> None:
    styles: dict[CellStyle, Any] = {}
    for (row, column), (value, look) in grid.cells.items():
        # openpyxl hashes each style that it is given, which is slow: do it once for each look.
        if look not in styles:
            styles[look] = _styled_cell(worksheet, look)._style
        cell = Cell(worksheet, row, column, style_array=styles[look])
        if isinstance(value, Paragraph):
            cell.value = _with_lead(value, look)
        elif isinstance(value, str):
            cell.value = _escaped(value)
            cell.data_type = "s"  # Not a formula or an error, whatever it looks like.
            if value.startswith(("=", "+", "-", "@", "#", "'")):
                cell.quotePrefix = True  # Nor after the user edits the cell.
        else:
            cell.value = value
        worksheet._add_cell(cell)


def _escaped(text: str) -> str:
    """Excel reads _x0041_ as the letter A, unless its underscore is itself escaped."""
    return _READS_AS_ESCAPE.sub("_x005F_", printable(text))


def _with_lead(paragraph: Paragraph, look: CellStyle) -> CellRichText:
    def run(text: str, *, bold: bool) -> TextBlock:
        font = InlineFont(rFont=_FONT, sz=look.size, b=bold, color=f"FF{look.colour}")
        return TextBlock(font, _escaped(text))

    return CellRichText(run(f"{paragraph.lead} ", bold=True), run(paragraph.text, bold=False))


def _styled_cell(worksheet: Any, look: CellStyle) -> Cell:
    def rule(colour: str | None) -> Side:
        return Side(style="thin", color=f"FF{colour}") if colour else Side()

    cell = Cell(worksheet)
    cell.font = Font(_FONT, look.size, b=look.bold, i=look.italic, color=f"FF{look.colour}")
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


def _shape(worksheet: Any, grid: Grid) -> None:
    worksheet.sheet_view.showGridLines = False
    worksheet.sheet_format.defaultRowHeight = ROW_HEIGHT
    worksheet.sheet_format.customHeight = True
    for column, width in enumerate(grid.widths, 1):
        worksheet.column_dimensions[get_column_letter(column)].width = width / _PIXELS_PER_DIGIT
    for row, height in grid.heights.items():
        worksheet.row_dimensions[row].height = height
    # `merge_cells` compares each range with all before it; ours never overlap.
    worksheet.merged_cells = MultiCellRange([area.address for area in grid.merged])
    if grid.header and grid.height(range(1, grid.header.bottom + 1)) <= _TALLEST_FROZEN:
        wide = len(grid.panels) == 1 and sum(grid.widths) > _WIDEST_UNFROZEN
        worksheet.freeze_panes = f"{'B' if wide else 'A'}{grid.header.bottom + 1}"


def chart_placements(
    report: Report, sheet_names: Mapping[str, str] | None = None
) -> list[dict[str, Any]]:
    """What it takes to draw each chart on a workbook written without them. Sizes are in points."""
    placements = []
    for sheet in report.sheets:
        grid = lay_out(sheet, report.byline)
        name = (sheet_names or {}).get(sheet.name, sheet.name)
        placements += [{"sheet": name, **_placement(placed, grid)} for placed in grid.charts]
    return placements


def _placement(placed: PlacedChart, grid: Grid) -> dict[str, Any]:
    chart, (top, left, bottom, right) = placed.chart, placed.area
    return {
        "name": chart.name,
        "title": printable(chart.title),
        "type": "scatter" if chart.x_axis else "bar",
        "anchor": Area(top, left, top, left).address,
        "width": grid.width(left, right) * 0.75,
        "height": grid.height(range(top, bottom + 1)),
        "overlaid": chart.overlaid,
        "legend": chart.has_legend,
        "categories": _address(placed.categories),
        "value_axis": _axis_placement(chart.value_axis),
        "x_axis": chart.x_axis and _axis_placement(chart.x_axis),
        "series": [_series_placement(entry) for entry in placed.series],
    }


def _address(area: Area | None) -> str | None:
    return area.address if area else None


def _axis_placement(axis: Axis) -> dict[str, Any]:
    return {
        "title": printable(axis.title),
        "number_format": style.excel_format(axis.maximum, axis.format),
        "minimum": axis.minimum,
        "maximum": axis.maximum,
        "step": axis.step,
    }


def _series_placement(entry: PlacedSeries) -> dict[str, Any]:
    series, look = entry.series, style.LOOKS[entry.series.look]
    return {
        "name": printable(series.name),
        "draw": series.draw,
        "values": entry.values.address,
        "x": _address(entry.x),
        "plus": _address(entry.plus),
        "minus": _address(entry.minus),
        "colour": f"#{look.colour}",
        "marker": "none" if series.draw == "guide" else look.marker,
        "marker_size": look.marker_size,
        "hollow": look.hatched and series.draw == "bars",
        "dashed": look.dashed,
        "in_legend": series.in_legend,
        "labels": [printable(label) for label in series.labels],
        "sides": list(series.sides),
    }
