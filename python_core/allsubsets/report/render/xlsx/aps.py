"""An ApsSheet in its cells, with the highlighting and the chart that follow a later run."""

from collections.abc import Sequence
from typing import Any

from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import coordinate_to_tuple

from allsubsets.report.document import style
from allsubsets.report.document.blocks import Axis, Chart, Series, Value
from allsubsets.report.document.forms import (
    CP_ANCHOR,
    CP_SIZE,
    CP_TITLE,
    CP_X_TITLE,
    CP_Y_TITLE,
    SLOTS,
    ApsSheet,
)
from allsubsets.report.render.xlsx.charts import native_chart
from allsubsets.report.render.xlsx.page import Area, CellStyle, Page, PlacedChart, PlacedSeries
from allsubsets.report.render.xlsx.worksheet import write_grid

_YELLOW = "FFF9B8"

_LABEL = CellStyle(bold=True, colour=style.NAVY)
_NOTE = CellStyle(colour=style.GREY)
_HEADER = CellStyle(bold=True, colour="FFFFFF", fill=style.NAVY, horizontal="center")
_CENTRED = CellStyle(horizontal="center")
_RESULT = _CENTRED._replace(fill=_YELLOW, number_format="0.0000")


def write_aps(worksheet: Any, aps: ApsSheet) -> None:
    """Fill an empty openpyxl worksheet with labels, data, results and the chart."""
    grid = Page(widths=[130, *[72] * (SLOTS + 1), 24, 76, 64, 64, *[26] * SLOTS])
    _put_labels(grid, aps)
    for column, values in aps.data.items():
        for row, value in enumerate(values, 15):
            grid.cells[row, column] = (value, _CENTRED)
    for first, rows in aps.results:
        look = _RESULT._replace(number_format="0") if first == "AA9" else _RESULT
        _put(grid, first, rows, look)
    if isinstance(message := grid.cells[9, 2][0], str):
        grid.put(Area(9, 2, 9, SLOTS + 1), message, _RESULT._replace(horizontal="left"))
    bottom = max(row for row, _ in grid.cells)
    left, right = SLOTS + 4, len(grid.widths)
    table, chart = Area(1, left, 28, right), Area(30, left, 46, right)
    grid.panels = [Area(1, 1, bottom, SLOTS + 2), table, chart]
    write_grid(worksheet, grid)
    _highlight(worksheet)
    if aps.has_cp:
        worksheet.add_chart(_cp_chart(grid, worksheet.title), CP_ANCHOR)


def _put(grid: Page, first: str, rows: Sequence[Sequence[Value]], look: CellStyle) -> None:
    top, left = coordinate_to_tuple(first)
    for row, values in enumerate(rows, top):
        for column, value in enumerate(values, left):
            grid.cells[row, column] = (value, look)


def _put_labels(grid: Page, aps: ApsSheet) -> None:
    names = aps.headings
    slots = [*names[:-1], *[None] * (SLOTS + 1 - len(names))]
    right = _LABEL._replace(horizontal="right", indent=1)
    grid.heights[1] = 27
    _put(grid, "A1", [["All possible subsets"]], _LABEL._replace(size=18))
    _put(grid, "A2", [[aps.byline]], _NOTE._replace(size=9))
    _put(grid, "D1", [["p"], ["n"]], right)
    _put(grid, "E1", [[len(names) - 1], [aps.cases]], _CENTRED._replace(fill=style.TINT))
    _put(grid, "F1", [["predictors"], ["cases"]], _NOTE._replace(indent=1))
    _put(grid, "A4", [[line] for line in aps.lines], CellStyle(size=11))
    _put(grid, "B8", [["Sum"]], right)
    _put(grid, "A9", [["General dominance"]], _LABEL)
    _put(grid, "B10", [slots], _NOTE._replace(size=9, horizontal="center", shrink=True))
    symbols = [*(f"x{slot}" for slot in range(1, SLOTS + 1)), "y"]
    _put(grid, "B13", [symbols], _NOTE._replace(horizontal="center"))
    _put(grid, "A14", [["Data"]], _LABEL)
    _put(grid, "B14", [[*slots, names[-1]]], _HEADER._replace(shrink=True))
    _put(grid, "X2", [["The best subset of each size; the least Cp is in bold"]], _LABEL)
    tall = _HEADER._replace(vertical="bottom")
    for column, title in enumerate(["Predictors", "R²", "Cp"], SLOTS + 4):
        grid.put(Area(5, column, 8, column), title, tall)
    for column, name in enumerate(slots, SLOTS + 7):
        grid.put(Area(5, column, 8, column), name, tall._replace(upright=True, shrink=True))
    _put(
        grid,
        "X9",
        [[size if size < len(names) else None] for size in range(1, SLOTS + 1)],
        _CENTRED,
    )


def _highlight(worksheet: Any) -> None:
    """By rules, so that the emphasis follows the next run's results."""
    bold = Font(bold=True)
    least = FormulaRule(["AND(ISNUMBER($Z9),$Z9=MIN($Z$9:$Z$28))"], font=bold)
    member = FormulaRule(["AA9=1"], font=bold, fill=PatternFill(bgColor="F5D75E"))
    worksheet.conditional_formatting.add("X9:Z28", least)
    worksheet.conditional_formatting.add("AA9:AT28", member)


def _cp_chart(grid: Page, sheet: str) -> Any:
    """It reads all twenty rows and scales itself, so that it follows the next run too."""
    sizes, cp = (Area(9, column, 8 + SLOTS, column) for column in (SLOTS + 4, SLOTS + 6))
    series = Series(CP_Y_TITLE, (), draw="line")
    axes = Axis(CP_Y_TITLE, "plain", 0, 1, 1), Axis(CP_X_TITLE, "count", 0, SLOTS, 1)
    chart = Chart("cp", CP_TITLE, [series], *axes, size=CP_SIZE)
    title = Area(5, cp.left, 5, cp.left)
    placed = PlacedChart(chart, title, series=[PlacedSeries(series, title, cp, sizes)])
    native = native_chart(placed, grid, sheet)
    native.y_axis.scaling.min = native.y_axis.scaling.max = native.y_axis.majorUnit = None
    native.x_axis.scaling.max = None
    return native
