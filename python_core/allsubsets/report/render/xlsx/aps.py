"""The APS sheet of Brusco (2019, section 4.2): data and results at fixed addresses."""

import math
from collections.abc import Sequence
from typing import Any

from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import coordinate_to_tuple

from allsubsets.data.dataset import CaseData, Dataset
from allsubsets.files import SHEET_MARK
from allsubsets.report.compose.source import Source
from allsubsets.report.document import style
from allsubsets.report.document.blocks import Axis, Chart, Series, Value
from allsubsets.report.render.xlsx.charts import native_chart
from allsubsets.report.render.xlsx.page import Area, CellStyle, Page, PlacedChart, PlacedSeries
from allsubsets.report.render.xlsx.workbook import write_grid

SLOTS = 20  # Columns B to U hold predictors, and rows 9 to 28 the best subset of each size.
MOST_COPIED_ROWS = 10_000
_YELLOW = "FFF9B8"
_CHART_TITLE = "Mallows' Cp of the best subset of each size"
_CHART_ANCHOR = "X30"
_CHART_SIZE = (640, 340)
_X_TITLE, _Y_TITLE = "Number of predictors", "Cp"

_LABEL = CellStyle(bold=True, colour=style.NAVY)
_NOTE = CellStyle(colour=style.GREY)
_HEADER = CellStyle(bold=True, colour="FFFFFF", fill=style.NAVY, horizontal="center")
_CENTRED = CellStyle(horizontal="center")
_RESULT = _CENTRED._replace(fill=_YELLOW, number_format="0.0000")

Rows = list[list[Value]]


def aps_blocks(source: Source) -> list[tuple[str, Rows]]:
    """The yellow regions, each as its first cell and its rows.

    Every region has its full size, so that writing it also clears an earlier, larger run.
    """
    names = _slot_names(source.dataset)
    shares: list[Value] = [None] * SLOTS
    total = None
    subsets: Rows = [[None] * (SLOTS + 2) for _ in range(SLOTS)]
    if _fits_layout(source.dataset):
        importance = source.table("importance")
        total = float(importance["general"].sum())
        for term, share in zip(importance["term"], importance["general"], strict=True):
            shares[names.index(term)] = float(share)
        for best in _best_of_each_size(source):
            flags = [int(name in best.terms) for name in names]
            subsets[best.size - 1][: len(names) + 2] = [_cell(best.r2), _cell(best.cp), *flags]
    else:
        shares[0] = (
            "These cells cannot show groups, interactions or an outcome outside column V. "
            "See the report's sheets."
        )
    return [
        ("B9", [shares]),
        ("C8", [[total]]),
        ("Y9", [row[:1] for row in subsets]),
        ("Z9", [row[1:2] for row in subsets]),
        ("AA9", [row[2:] for row in subsets]),
    ]


def aps_chart(source: Source) -> dict[str, Any] | None:
    """What it takes to draw the Cp chart on a user's own sheet, or None if there is no Cp.

    Sizes are in points. The layout reserves no cells for x, which is 1, 2, 3 and so on.
    """
    if all(cp is None for (cp,) in dict(aps_blocks(source))["Z9"]):
        return None
    return {
        "title": _CHART_TITLE,
        "anchor": _CHART_ANCHOR,
        "width": _CHART_SIZE[0] * 0.75,
        "height": _CHART_SIZE[1] * 0.75,
        "y": f"Z9:Z{8 + SLOTS}",
        "x_title": _X_TITLE,
        "y_title": _Y_TITLE,
    }


def write_aps_sheet(worksheet: Any, source: Source) -> None:
    """The layout as a sheet of a report. Its mark keeps it from being read as input."""
    if _rows(source.dataset) > MOST_COPIED_ROWS:
        data = f"The data is not repeated here, as it has more than {MOST_COPIED_ROWS:,} rows."
    else:
        data = "The rows are those analysed, after any recoding; only plain numbers are repeated."
    name = source.dataset.origin.name
    lines = [f"The results for {name}. The best subsets are to the right, from Y9.", data]
    if aps_chart(source) is None:
        lines.append("There is no Cp to show here. The report's notes say why.")
    write_layout(worksheet, source, SHEET_MARK, lines)


def write_layout(worksheet: Any, source: Source, byline: str, lines: Sequence[str]) -> None:
    """Labels, data, results and the chart. Up to three `lines` of explanation go at the top."""
    grid = Page(widths=[130, *[72] * (SLOTS + 1), 24, 76, 64, 64, *[26] * SLOTS])
    _put_labels(grid, source.dataset, byline, lines)
    _put_data(grid, source.dataset)
    for first, rows in aps_blocks(source):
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
    if aps_chart(source) is not None:
        worksheet.add_chart(_cp_chart(grid, worksheet.title), _CHART_ANCHOR)


def _slot_names(dataset: Dataset) -> list[str]:
    """The columns from B on, whatever their role. The last variable is column V."""
    return list(dataset.variables["column"])[:-1]


def _fits_layout(dataset: Dataset) -> bool:
    names = _slot_names(dataset)
    in_slots = all(term.kind != "group" and term.name in names for term in dataset.terms)
    return in_slots and dataset.outcome not in names


def _best_of_each_size(source: Source) -> list[Any]:
    table = source.table("best_subsets")
    return list(table[table["rank"] == 1].itertuples())


def _cell(number: float) -> float | None:
    return float(number) if math.isfinite(number) else None


def _rows(dataset: Dataset) -> int:
    assert isinstance(dataset, CaseData)
    return len(dataset.y)


def _put(grid: Page, first: str, rows: Sequence[Sequence[Value]], look: CellStyle) -> None:
    top, left = coordinate_to_tuple(first)
    for row, values in enumerate(rows, top):
        for column, value in enumerate(values, left):
            grid.cells[row, column] = (value, look)


def _put_labels(grid: Page, dataset: Dataset, byline: str, lines: Sequence[str]) -> None:
    names = [dataset.labels.get(name, name) for name in dataset.variables["column"]]
    slots = [*names[:-1], *[None] * (SLOTS + 1 - len(names))]
    right = _LABEL._replace(horizontal="right", indent=1)
    grid.heights[1] = 27
    _put(grid, "A1", [["All possible subsets"]], _LABEL._replace(size=18))
    _put(grid, "A2", [[byline]], _NOTE._replace(size=9))
    _put(grid, "D1", [["p"], ["n"]], right)
    _put(grid, "E1", [[len(names) - 1], [_rows(dataset)]], _CENTRED._replace(fill=style.TINT))
    _put(grid, "F1", [["predictors"], ["cases"]], _NOTE._replace(indent=1))
    _put(grid, "A4", [[line] for line in lines], CellStyle(size=11))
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


def _put_data(grid: Page, dataset: Dataset) -> None:
    assert isinstance(dataset, CaseData)
    if _rows(dataset) > MOST_COPIED_ROWS:
        return
    positions = {name: position for position, name in enumerate(dataset.column_names)}
    positions[dataset.outcome] = -1
    names = list(dataset.variables["column"])
    for column, name in [*enumerate(names[:-1], 2), (SLOTS + 2, names[-1])]:
        if name in positions:
            for row, value in enumerate(dataset.values[:, positions[name]], 15):
                grid.cells[row, column] = (_cell(value), _CENTRED)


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
    series = Series(_Y_TITLE, (), draw="line")
    axes = Axis(_Y_TITLE, "plain", 0, 1, 1), Axis(_X_TITLE, "count", 0, SLOTS, 1)
    chart = Chart("cp", _CHART_TITLE, [series], *axes, size=_CHART_SIZE)
    title = Area(5, cp.left, 5, cp.left)
    placed = PlacedChart(chart, title, series=[PlacedSeries(series, title, cp, sizes)])
    native = native_chart(placed, grid, sheet)
    native.y_axis.scaling.min = native.y_axis.scaling.max = native.y_axis.majorUnit = None
    native.x_axis.scaling.max = None
    return native
