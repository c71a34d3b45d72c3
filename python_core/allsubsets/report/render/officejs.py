"""Charts as instructions for Office.js, which cannot copy them from a workbook."""

from collections.abc import Mapping
from typing import Any

from allsubsets.report.document import style
from allsubsets.report.document.blocks import BAR_GAP, Axis, Report
from allsubsets.report.document.text_fit import printable
from allsubsets.report.render.xlsx.layout import lay_out
from allsubsets.report.render.xlsx.page import Area, Page, PlacedChart, PlacedSeries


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


def _placement(placed: PlacedChart, grid: Page) -> dict[str, Any]:
    chart, (top, left, bottom, right) = placed.chart, placed.area
    return {
        "name": chart.name,
        "title": printable(chart.title),
        "type": "scatter" if chart.x_axis else "bar",
        "anchor": Area(top, left, top, left).address,
        "width": grid.width(left, right) * 0.75,
        "height": grid.height(range(top, bottom + 1)),
        "overlaid": chart.overlaid,
        "gap": round(100 * BAR_GAP),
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
    series, pen = entry.series, style.pen_of(entry.series)
    return {
        "name": printable(series.name),
        "draw": series.draw,
        "values": entry.values.address,
        "x": _address(entry.x),
        "plus": _address(entry.plus),
        "minus": _address(entry.minus),
        "colour": f"#{pen.colour}",
        "marker": pen.marker,
        "marker_size": pen.marker_size,
        "hollow": pen.hatched,
        "weight": pen.weight,
        "dashed": pen.dashed,
        "in_legend": series.in_legend,
        "labels": [printable(label) for label in series.labels],
        "sides": list(series.sides),
    }
