"""A chart laid out for its width: all that a picture shows, and where.

Marks are in the units of the axes. The rest is in pixels, from the top left corner.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from allsubsets.addresses import column_letters
from allsubsets.report.document import style
from allsubsets.report.document.blocks import BAR_GAP, Axis, Chart, Series, Side
from allsubsets.report.document.free_space import Box, FreeSpace
from allsubsets.report.document.free_space import Point as Point
from allsubsets.report.document.style import Lettering, Pen
from allsubsets.report.document.text_fit import isolated, pixels, printable, wrapped

Anchor = Literal["start", "middle", "end"]

TITLE_ROW, CAPTION_ROW, LEGEND_ROW, NAME_ROW = 20, 15, 20, 16
SAMPLE_WIDTH = 30  # From the left of a legend's key to its words.
MARKER_SCALE = 0.9  # Of the size that Excel is given.
_KEY_WIDTH = 44  # Of a legend's sample, with the gaps around it.
_WIDER = 1.15  # Where Calibri is absent, the font that stands in takes more room.
_LABEL_SIZE = style.CHART_LABEL.size * _WIDER
_BOLD = 1.1
_NARROW = 480  # Under this width, the names of bars go above them.
_MOST_FOR_NAMES = 0.5  # Of the width, where names stand beside their bars.
_VALUE_ROW = 14  # The least thickness of a bar with a number at its end.
_LEADER = Pen(style.FAINT, weight=0.5)
_NEAR, _ANYWHERE = 3, 60  # Rings of places around a point.


@dataclass(frozen=True)
class Ruler:
    """One edge of the plot, which starts on the left or at the bottom."""

    ends: tuple[float, float]
    pixels: tuple[float, float]
    ticks: Sequence[tuple[float, str]]  # The name of a bar may have several lines.
    title: Sequence[str] = ()  # Its lines.
    grid: bool = False
    lettering: Lettering = style.CHART_SCALE

    def at(self, value: float) -> float:
        (start, end), (first, last) = self.ends, self.pixels
        return first + (value - start) / (end - start) * (last - first)

    def value_at(self, pixel: float) -> float:
        (start, end), (first, last) = self.ends, self.pixels
        return start + (pixel - first) / (last - first) * (end - start)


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
    pen: Pen | None  # None for words without a sample.
    is_bar: bool
    left: float  # Of its sample.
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
    bottom = top + height - 116
    if chart.x_axis is None:
        return Drawing(width, title, *_bar_chart(chart, bottom, top), _legend(chart))
    x, y, marks = _scatter_chart(chart, bottom, top)
    if names := next((series for series in chart.series if series.names_axis), None):
        x = _with_names(x, names, width)
    labels, meanings = _labels(chart, x, y)
    keys = _in_rows([(text, None, False) for text in meanings], width, centred=False)
    return Drawing(width, title, x, y, [*marks, *labels], [*_legend(chart), *keys])


def _width(text: str) -> float:
    return pixels(text, _LABEL_SIZE)


def _ticks(axis: Axis) -> list[tuple[float, str]]:
    return [(tick, style.display(tick, axis.format)) for tick in axis.ticks]


def _lines(text: str, room: float) -> list[str]:
    return [isolated(line) for line in wrapped(printable(text), _LABEL_SIZE, room)]


def _across(axis: Axis, left: float, right: float, width: int, *, grid: bool) -> Ruler:
    ticks = _ticks(axis)
    widest = max(_width(text) for _, text in ticks)
    left, right = max(left, widest / 2 + 2), min(right, width - widest / 2 - 2)
    every = math.ceil(len(ticks) * (widest + 6) / (right - left))
    room = min(left + right, 2 * width - left - right) - 4  # It is centred under the plot.
    title = wrapped(printable(axis.title), style.CHART_SCALE.size * _WIDER, room)
    return Ruler((axis.minimum, axis.maximum), (left, right), ticks[::every], title, grid)


def _with_names(x: Ruler, names: Series, width: int) -> Ruler:
    """As many of the names as have room, counted back from the last."""
    ticks: list[tuple[float, str]] = []
    free = float(width)
    for value, name in reversed(list(zip(names.x, map(printable, names.labels), strict=True))):
        half = _width(name) / 2
        if half <= x.at(value) <= free - half:
            ticks.insert(0, (value, name))
            free = x.at(value) - half - 8
    return replace(x, ticks=ticks)


def _bar_chart(chart: Chart, bottom: float, top: float) -> tuple[Ruler, Ruler, list[Mark]]:
    width, count = chart.size[0], len(chart.categories)
    is_narrow = width < _NARROW
    names = [
        _lines(name, width - 30 if is_narrow else width * _MOST_FOR_NAMES)
        for name in chart.categories
    ]
    name_height = NAME_ROW * max(map(len, names))
    abreast = 1 if chart.overlaid else len(chart.series)
    slot = (bottom - top) / count
    if chart.shows_values:
        slot = max(slot, _VALUE_ROW * (BAR_GAP + abreast))

    marks: list[Mark] = []
    if is_narrow:
        slot += name_height
        left, ticks, name_part = 12.0, [], name_height / slot
        for at, lines in enumerate(names):
            corner = (chart.value_axis.minimum, at - 0.5 + name_part)
            for above, line in enumerate(reversed(lines)):
                marks.append(Words(line, corner, (4, -5 - NAME_ROW * above), "start"))
    else:
        slot = max(slot, name_height + 2)
        left, name_part = max(_width(line) for lines in names for line in lines) + 20, 0
        ticks = [(at, "\n".join(lines)) for at, lines in enumerate(names)]

    thickness = (1 - name_part) / (BAR_GAP + abreast)
    for position, series in enumerate(chart.series):
        offset = name_part / 2 + (position % abreast - (abreast - 1) / 2) * thickness
        marks += _bars(series, offset, thickness, with_values=chart.shows_values)
    y = Ruler((count - 0.5, -0.5), (top + slot * count, top), ticks, lettering=style.CHART_LABEL)
    right = width - (52 if chart.shows_values else 24)
    return _across(chart.value_axis, left, right, width, grid=True), y, marks


def _bars(series: Series, offset: float, thickness: float, *, with_values: bool) -> Iterator[Mark]:
    shown = {at: value for at, value in enumerate(series.values) if value is not None}
    lengths = {at + offset: value for at, value in shown.items()}
    yield Bars(style.pen_of(series), lengths, thickness)
    for at, value in shown.items():
        if with_values:
            text = style.display(value, "points")
            yield Words(text, (max(value, 0), at + offset), (5, 0), "start")
        elif (limits := series.limits(at)) is not None:
            yield Trace(style.WHISKER, [(limit, at + offset) for limit in limits], capped=True)


def _scatter_chart(chart: Chart, bottom: float, top: float) -> tuple[Ruler, Ruler, list[Mark]]:
    assert chart.x_axis is not None
    axis, ticks, width = chart.value_axis, _ticks(chart.value_axis), chart.size[0]
    title = wrapped(printable(axis.title), style.CHART_SCALE.size * _WIDER, bottom - top)
    left = max(_width(text) for _, text in ticks) + 21 + CAPTION_ROW * len(title)
    x = _across(chart.x_axis, left, width - 24, width, grid=False)
    marks: list[Mark] = [
        Trace(style.pen_of(series), list(zip(series.x, series.values, strict=True)))
        for series in chart.series
    ]
    return (
        x,
        Ruler((axis.minimum, axis.maximum), (bottom, top), ticks, title, chart.has_grid),
        marks,
    )


def _free_space(chart: Chart, x: Ruler, y: Ruler) -> FreeSpace:
    markers, lines = [], []
    for series in chart.series:
        pen, points = style.pen_of(series), zip(series.x, series.values, strict=True)
        spots = [(x.at(a), y.at(b)) for a, b in points if b is not None]
        if pen.marker != "none":
            markers += [Box.around(spot, 10, 10) for spot in spots]
        if pen.weight:
            lines += [
                Box(min(a, c) - 1, min(b, d) - 1, max(a, c) + 1, max(b, d) + 1)
                for (a, b), (c, d) in pairwise(spots)
                if a == c or b == d
            ]
    bounds = Box(x.pixels[0], y.pixels[1] - 10, chart.size[0] - 2, y.pixels[0] + 2)
    return FreeSpace(bounds, markers, lines)


def _labels(chart: Chart, x: Ruler, y: Ruler) -> tuple[list[Mark], list[str]]:
    """Labels that touch nothing, and the meaning of each that had to give way to a stand-in."""
    space = _free_space(chart, x, y)
    marks: list[Mark] = []

    def put(text: str, point: Point, side: Side, lettering: Lettering, rings: int) -> bool:
        spot = x.at(point[0]), y.at(point[1])
        scale = lettering.size / style.CHART_LABEL.size * (_BOLD if lettering.bold else 1)
        if (place := space.claim(spot, _width(text) * scale, side, rings)) is None:
            return False
        box, is_far = place
        # The letters may take less room than the box, so they keep to the end nearest the point.
        anchor: Anchor = (
            "start" if box.left > spot[0] else "end" if box.right < spot[0] else "middle"
        )
        start = {"start": box.left, "end": box.right}.get(anchor, (box.left + box.right) / 2)
        shift = start - spot[0], (box.top + box.bottom) / 2 - spot[1]
        if is_far and not lettering.bold:
            across, down = box.nearest_to(spot)
            marks.append(Trace(_LEADER, [point, (x.value_at(across), y.value_at(down))]))
        marks.append(Words(text, point, shift, anchor, lettering))
        return True

    crowded = []
    labelled = (series for series in chart.series if not series.names_axis)
    for series in sorted(labelled, key=lambda series: style.pen_of(series).marker != "none"):
        lettering = style.pen_of(series).labels
        choices = series.label_choices or [(label, "") for label in series.labels]
        for a, b, (name, stand_in), side in zip(
            series.x, series.values, choices, series.sides, strict=False
        ):
            rings = 1 if stand_in else _NEAR
            if b is not None and not put(printable(name), (a, b), side, lettering, rings):
                crowded.append((stand_in, printable(name), (a, b), side))
    meanings = []
    for at, (stand_in, name, point, side) in enumerate(crowded, 1):
        text = stand_in or column_letters(at)
        put(text, point, side, style.CHART_LABEL, _ANYWHERE)
        meanings.append(f"{text}: {name}")
    return marks, meanings


def _legend(chart: Chart) -> list[list[LegendKey]]:
    shown = [series for series in chart.series if chart.has_legend and series.in_legend]
    keys = [(series.name, style.pen_of(series), series.draw == "bars") for series in shown]
    return _in_rows(keys, chart.size[0], centred=True)


def _in_rows(
    keys: Sequence[tuple[str, Pen | None, bool]], width: int, *, centred: bool
) -> list[list[LegendKey]]:
    """Side by side as far as they fit. If any has to wrap, each starts a row."""
    lines = [_lines(name, width - _KEY_WIDTH - 20) for name, _, _ in keys]
    stacked = any(len(each) > 1 for each in lines)
    rows: list[list[LegendKey]] = []
    for (_, pen, is_bar), texts in zip(keys, lines, strict=True):
        for at, text in enumerate(texts):
            room = _width(text) + (_KEY_WIDTH if pen else _KEY_WIDTH - SAMPLE_WIDTH)
            left = rows[-1][-1].left + rows[-1][-1].width if rows else 0
            if not rows or stacked or left + room > width - (10 if pen else 10 + SAMPLE_WIDTH):
                rows.append([])
                left = 10 if pen else 10 - SAMPLE_WIDTH
            rows[-1].append(LegendKey(text, None if at else pen, is_bar, left, room))
    if stacked or not centred:
        return rows
    return [
        [
            replace(key, left=key.left + (width - 10 - row[-1].left - row[-1].width) / 2)
            for key in row
        ]
        for row in rows
    ]
