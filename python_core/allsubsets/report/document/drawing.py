"""A chart laid out for its width: all that a picture shows, and where.

Marks are in the units of the axes. The rest is in pixels, from the top left corner.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from allsubsets.report.document import style
from allsubsets.report.document.blocks import BAR_GAP, Axis, Chart, Series, Side
from allsubsets.report.document.style import Lettering, Pen
from allsubsets.report.document.text_fit import pixels, printable, wrapped

Point = tuple[float, float]
Anchor = Literal["start", "middle", "end"]

TITLE_ROW, CAPTION_ROW, LEGEND_ROW = 20, 15, 20
MARKER_SCALE = 0.9  # Of the size that Excel is given.
_KEY_WIDTH = 44  # Of a legend's sample, with the gaps around it.
_WIDER = 1.15  # Where Calibri is absent, the font that stands in takes more room.
_NARROW = 480  # Under this width, the names of bars go above them.
_NAME_ROW = 15
_SIDES: dict[Side, tuple[Point, Anchor]] = {
    "right": ((9, 0), "start"),
    "left": ((-9, 0), "end"),
    "above": ((0, -13), "middle"),
    "below": ((0, 13), "middle"),
}


@dataclass(frozen=True)
class Ruler:
    """One edge of the plot, which starts on the left or at the bottom."""

    ends: tuple[float, float]
    pixels: tuple[float, float]
    ticks: Sequence[tuple[float, str]]
    title: Sequence[str] = ()  # Its lines.
    grid: bool = False
    lettering: Lettering = style.CHART_SCALE

    def at(self, value: float) -> float:
        (start, end), (first, last) = self.ends, self.pixels
        return first + (value - start) / (end - start) * (last - first)


@dataclass(frozen=True)
class Bars:
    pen: Pen
    lengths: dict[float, float]  # By the middle of each bar.
    thickness: float


@dataclass(frozen=True)
class Trace:
    """A line, markers or both. A point without a height is a gap."""

    pen: Pen
    points: Sequence[tuple[float, float | None]]
    capped: bool = False  # An error bar has a short stroke across each end.


@dataclass(frozen=True)
class Words:
    text: str
    point: Point
    shift: Point  # In pixels, from the point to the anchor, halfway up the letters.
    anchor: Anchor
    lettering: Lettering = style.CHART_LABEL


Mark = Bars | Trace | Words


@dataclass(frozen=True)
class LegendKey:
    name: str
    pen: Pen
    is_bar: bool
    left: float
    width: float


@dataclass(frozen=True)
class Drawing:
    width: int
    title: Sequence[str]
    x: Ruler
    y: Ruler
    marks: Sequence[Mark]  # The last is on top.
    legend: Sequence[Sequence[LegendKey]]  # In rows.

    @property
    def legend_top(self) -> float:
        return self.y.pixels[0] + 47 + CAPTION_ROW * len(self.x.title)

    @property
    def height(self) -> int:
        return round(self.legend_top + LEGEND_ROW * len(self.legend) - 6)


def draw(chart: Chart) -> Drawing:
    """The plot keeps its height, and the drawing grows to hold the words around it."""
    width, height = chart.size
    title = wrapped(printable(chart.title), 13 * _WIDER, width)
    top = 24 + TITLE_ROW * len(title)
    lay_out = _scatter_chart if chart.x_axis else _bar_chart
    x, y, marks = lay_out(chart, top + height - 116, top)
    return Drawing(width, title, x, y, marks, _legend(chart))


def _width(text: str) -> float:
    return pixels(text, style.CHART_LABEL.size) * _WIDER


def _ticks(axis: Axis) -> list[tuple[float, str]]:
    return [(tick, style.display(tick, axis.format)) for tick in axis.ticks]


def _across(axis: Axis, left: float, width: int, *, grid: bool) -> Ruler:
    ticks, right = _ticks(axis), width - 24
    every = math.ceil(len(ticks) * (max(_width(text) for _, text in ticks) + 6) / (right - left))
    title = wrapped(printable(axis.title), style.CHART_SCALE.size * _WIDER, width - left)
    return Ruler((axis.minimum, axis.maximum), (left, right), ticks[::every], title, grid)


def _bar_chart(chart: Chart, bottom: float, top: float) -> tuple[Ruler, Ruler, list[Mark]]:
    names = [printable(name) for name in chart.categories]
    marks: list[Mark] = []
    if chart.size[0] < _NARROW:
        left, ticks = 12.0, []
        bottom += _NAME_ROW * len(names)
        name_part = _NAME_ROW * len(names) / (bottom - top)  # Of each category's slot.
        corner, shift = chart.value_axis.minimum, (4, _NAME_ROW - 4)
        marks += [Words(name, (corner, at - 0.5), shift, "start") for at, name in enumerate(names)]
    else:
        left, ticks, name_part = max(map(_width, names)) + 20, list(enumerate(names)), 0

    abreast = 1 if chart.overlaid else len(chart.series)
    thickness = (1 - name_part) / (BAR_GAP + abreast)
    for position, series in enumerate(chart.series):
        offset = name_part / 2 + (position % abreast - (abreast - 1) / 2) * thickness
        shown = {at: value for at, value in enumerate(series.values) if value is not None}
        lengths = {at + offset: value for at, value in shown.items()}
        marks.append(Bars(style.pen_of(series), lengths, thickness))
        for at, value in shown.items():
            if chart.shows_values:
                text = style.display(value, "points")
                marks.append(Words(text, (max(value, 0), at + offset), (5, 0), "start"))
            elif (limits := series.limits(at)) is not None:
                ends = [(limit, at + offset) for limit in limits]
                marks.append(Trace(style.WHISKER, ends, capped=True))
    y = Ruler((len(names) - 0.5, -0.5), (bottom, top), ticks, lettering=style.CHART_LABEL)
    return _across(chart.value_axis, left, chart.size[0], grid=True), y, marks


def _scatter_chart(chart: Chart, bottom: float, top: float) -> tuple[Ruler, Ruler, list[Mark]]:
    assert chart.x_axis is not None
    axis, ticks = chart.value_axis, _ticks(chart.value_axis)
    left = max(_width(text) for _, text in ticks) + 36
    x = _across(chart.x_axis, left, chart.size[0], grid=False)
    ends, title = (axis.minimum, axis.maximum), [printable(axis.title)]
    marks: list[Mark] = []
    for series in chart.series:
        points = list(zip(series.x, series.values, strict=True))
        marks += [Trace(style.pen_of(series), points), *_labels(series, x)]
    return x, Ruler(ends, (bottom, top), ticks, title, chart.has_grid), marks


def _labels(series: Series, across: Ruler) -> Iterator[Words]:
    lettering = style.pen_of(series).labels
    for x, y, text, side in zip(series.x, series.values, series.labels, series.sides, strict=False):
        if side == "right" and across.at(x) + _width(text) > across.pixels[1] + 15:
            side = "left"  # Sides are chosen for the full width.
        if y is not None:
            yield Words(printable(text), (x, y), *_SIDES[side], lettering)


def _legend(chart: Chart) -> list[list[LegendKey]]:
    rows: list[list[LegendKey]] = []
    used: list[float] = []
    for series in chart.series:
        if chart.has_legend and series.in_legend:
            room = _width(series.name) + _KEY_WIDTH
            if not rows or used[-1] + room > chart.size[0] - 20:
                rows.append([])
                used.append(0)
            name, pen = printable(series.name), style.pen_of(series)
            rows[-1].append(LegendKey(name, pen, series.draw == "bars", used[-1], room))
            used[-1] += room
    return [
        [replace(key, left=key.left + (chart.size[0] - width) / 2) for key in row]
        for row, width in zip(rows, used, strict=True)
    ]
