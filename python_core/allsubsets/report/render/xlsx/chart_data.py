"""The cells that charts draw from: on the chart's own sheet, below what is printed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from allsubsets.report.document.blocks import Series, Value
from allsubsets.report.document.style import GREY, excel_format
from allsubsets.report.render.xlsx.page import Area, CellStyle, Page, PlacedChart, PlacedSeries

_WORDS = CellStyle(size=9, colour=GREY)
_HEADING = _WORDS._replace(bold=True)
_NUMBER = _WORDS._replace(horizontal="right", shrink=True, number_format="0.000")
_SHARE = _NUMBER._replace(number_format=excel_format(0, "points"))
_OVER_NUMBERS = _HEADING._replace(horizontal="right", shrink=True)


def place_chart_data(grid: Page, *, top: int) -> None:
    for placed in grid.charts:
        grid.cells[top, 1] = (f"Data of the chart: {placed.chart.title}", _HEADING)
        place = _place_bars if placed.chart.categories else _place_points
        top = place(grid, placed, top + 1) + 2


def _column(grid: Page, top: int, left: int, values: Sequence[Value], look: CellStyle) -> Area:
    for row, value in enumerate(values, top):
        grid.cells[row, left] = (value, look)
    return Area(top, left, top + len(values) - 1, left)


def _place_bars(grid: Page, placed: PlacedChart, top: int) -> int:
    names = _WORDS._replace(shrink=True)
    placed.categories = _column(grid, top + 1, 1, placed.chart.categories, names)
    left, look = 2, _SHARE if placed.chart.in_percent else _NUMBER
    for series in placed.chart.series:
        columns = [(series.name, series.values)]
        if series.upper:
            columns.append(("Minus", _lengths(series.lower, series.values)))
            columns.append(("Plus", _lengths(series.values, series.upper)))
        name, areas = Area(top, left, top, left), []
        for title, values in columns:
            grid.cells[top, left] = (title, _OVER_NUMBERS)
            areas.append(_column(grid, top + 1, left, values, look))
            left += 1
        placed.series.append(PlacedSeries(series, name, areas[0], None, *areas[1:]))
    return placed.categories.bottom


def _lengths(starts: Sequence[float | None], ends: Sequence[float | None]) -> list[float | None]:
    """Negative where an interval misses its estimate, which Excel draws on the other side."""
    return [
        None if start is None or end is None else end - start
        for start, end in zip(starts, ends, strict=True)
    ]


def _place_points(grid: Page, placed: PlacedChart, top: int) -> int:
    grid.cells[top, 1], grid.cells[top, 2] = ("x", _OVER_NUMBERS), ("y", _OVER_NUMBERS)
    for whole in placed.chart.series:
        for series in _one_per_label(whole):
            name = _column(grid, top + 1, 3, [series.name], _WORDS._replace(indent=1))
            x = _column(grid, top + 1, 1, series.x, _NUMBER)
            values = _column(grid, top + 1, 2, series.values, _NUMBER)
            placed.series.append(PlacedSeries(series, name, values, x))
            top = values.bottom
    return top


def _one_per_label(series: Series) -> Iterator[Series]:
    """Every version of Excel can label a point with its series' name, and keeps it editable."""
    if not series.labels:
        yield series
        return
    for x, y, label, side in zip(series.x, series.values, series.labels, series.sides, strict=True):
        yield replace(series, name=label, x=[x], values=[y], labels=[label], sides=[side])
