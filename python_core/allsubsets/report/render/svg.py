"""A chart as SVG, with no script and no style attribute, so that a strict page can show it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape

from allsubsets.report.document import style
from allsubsets.report.document.blocks import Axis, Chart, Series
from allsubsets.report.document.text_fit import pixels, printable, wrapped

_FONT = 12
_WIDER = 1.15  # Where Calibri is absent, the browser's own font takes more room.
_NARROW = 480  # Under this width, the names of bars go above them.
_NAME_ROW = 15
_LABEL_PLACES = {
    "right": (9, 4, "start"),
    "left": (-9, 4, "end"),
    "above": (0, -9, "middle"),
    "below": (0, 17, "middle"),
}


@dataclass(frozen=True)
class _Plot:
    left: float
    top: float
    right: float
    bottom: float

    def x(self, value: float, axis: Axis) -> float:
        return self.left + axis.fraction(value) * (self.right - self.left)

    def y(self, value: float, axis: Axis) -> float:
        return self.bottom - axis.fraction(value) * (self.bottom - self.top)


def chart_svg(chart: Chart) -> str:
    """The plot keeps its height, and the drawing grows to hold the words around it."""
    width, height = chart.size
    narrow = width < _NARROW
    ticks = [style.display(tick, chart.value_axis.format) for tick in chart.value_axis.ticks]
    margin = max(map(_width, ticks)) + 36
    if chart.categories:
        margin = 12 if narrow else max(map(_width, chart.categories)) + 20
        height += _NAME_ROW * len(chart.categories) * narrow
    title = wrapped(printable(chart.title), 13 * _WIDER, width)
    top = 24 + 20 * len(title)
    plot = _Plot(margin, top, width - 24, top + height - 116)
    caption = wrapped((chart.x_axis or chart.value_axis).title, 9 * _WIDER, width - margin)
    legend_top = plot.bottom + 47 + 15 * len(caption)
    legend = _legend_rows(chart)
    height = round(legend_top + 20 * len(legend) - 6)
    parts = [
        _tag("rect", width=width, height=height, fill="#FFFFFF"),
        *(
            _text(width / 2, 24 + 20 * at, line, style.NAVY, font_size=16, font_weight="bold")
            for at, line in enumerate(title)
        ),
        *(_scatter(chart, chart.x_axis, plot) if chart.x_axis else _bars(chart, plot, narrow)),
        *(
            _text((plot.left + plot.right) / 2, plot.bottom + 38 + 15 * at, line, style.GREY)
            for at, line in enumerate(caption)
        ),
        *_legend(legend, width, legend_top),
    ]
    return _tag(
        "svg",
        "".join(parts),
        xmlns="http://www.w3.org/2000/svg",
        role="img",
        aria_label=escape(printable(chart.title)),
        viewBox=f"0 0 {width} {height}",
        width=width,
        font_family="Calibri, Carlito, sans-serif",
        font_size=_FONT,
    )


def _width(text: str) -> float:
    return pixels(text, _FONT * 0.75) * _WIDER


def _tag(name: str, content: str = "", /, **attributes: str | float) -> str:
    written = "".join(
        f' {key.replace("_", "-")}="{value if isinstance(value, str) else round(value, 1)}"'
        for key, value in attributes.items()
    )
    return f"<{name}{written}>{content}</{name}>"


def _text(
    x: float, y: float, text: str, colour: str, anchor: str = "middle", **more: str | float
) -> str:
    content = escape(printable(text)).replace("  ", " \u00a0")
    return _tag("text", content, x=x, y=y, fill=f"#{colour}", text_anchor=anchor, **more)


def _line(points: list[tuple[float, float]], colour: str, **more: str | float) -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return _tag("polyline", points=path, fill="none", stroke=f"#{colour}", **more)


def _across(axis: Axis, plot: _Plot, *, grid: bool) -> Iterator[str]:
    labels = [style.display(tick, axis.format) for tick in axis.ticks]
    every = math.ceil(len(labels) * (max(map(_width, labels)) + 6) / (plot.right - plot.left))
    for tick, label in list(zip(axis.ticks, labels, strict=True))[::every]:
        x = plot.x(tick, axis)
        if grid:
            yield _line([(x, plot.top), (x, plot.bottom)], style.GRID)
        yield _text(x, plot.bottom + 17, label, style.GREY)
    corners = [(plot.left, plot.top), (plot.left, plot.bottom), (plot.right, plot.bottom)]
    yield _line(corners, style.RULE)


def _bar(left: float, top: float, width: float, height: float, look: style.Look) -> str:
    paint = {"fill": f"#{look.colour}"}
    if look.hatched:
        paint = {"fill": f"#{style.WARNING_FILL}", "stroke": f"#{look.colour}"}
    return _tag("rect", x=left, y=top, width=width, height=height, **paint)


def _bars(chart: Chart, plot: _Plot, narrow: bool) -> Iterator[str]:
    axis = chart.value_axis
    yield from _across(axis, plot, grid=True)
    slot = (plot.bottom - plot.top) / len(chart.categories)
    name_row = _NAME_ROW * narrow
    for at, category in enumerate(chart.categories):
        if narrow:
            yield _text(
                plot.left + 4, plot.top + slot * at + name_row, category, style.INK, "start"
            )
        else:
            yield _text(plot.left - 8, plot.top + slot * (at + 0.5) + 4, category, style.INK, "end")
    thickness = (slot - name_row) * chart.bar_thickness
    for series, offset in zip(chart.series, chart.bar_offsets, strict=True):
        for at, value in enumerate(series.values):
            if value is None:
                continue
            y = plot.top + slot * at + name_row + (slot - name_row) * (0.5 + offset)
            start, end = sorted((plot.x(0, axis), plot.x(value, axis)))
            yield _bar(start, y - thickness / 2, end - start, thickness, style.LOOKS[series.look])
            if chart.shows_values:
                yield _text(end + 5, y + 4, style.display(value, "points"), style.INK, "start")
            elif (limits := series.limits(at)) is not None:
                ends = [plot.x(limit, axis) for limit in limits]
                yield _line([(x, y) for x in ends], style.INK)
                yield from (_line([(x, y - 4), (x, y + 4)], style.INK) for x in ends)


def _scatter(chart: Chart, x_axis: Axis, plot: _Plot) -> Iterator[str]:
    axis = chart.value_axis
    for tick in axis.ticks:
        y = plot.y(tick, axis)
        if chart.has_grid:
            yield _line([(plot.left, y), (plot.right, y)], style.GRID)
        yield _text(plot.left - 8, y + 4, style.display(tick, axis.format), style.GREY, "end")
    middle = (plot.top + plot.bottom) / 2
    yield _text(14, middle, axis.title, style.GREY, transform=f"rotate(-90 14 {middle:.1f})")
    yield from _across(x_axis, plot, grid=False)
    for series in chart.series:
        points = [
            (plot.x(x, x_axis), plot.y(y, axis))
            for x, y in zip(series.x, series.values, strict=True)
            if y is not None
        ]
        yield from _drawn(series, points)
        caption = style.LOOKS[series.look].marker == "none"
        for (x, y), label, side in zip(points, series.labels, series.sides, strict=False):
            if not caption and side == "right" and x + _width(label) > plot.right + 15:
                side = "left"  # Sides are chosen for the full width.
            right, down, anchor = _LABEL_PLACES[side]
            colour, weight = (style.GREY, "bold") if caption else (style.INK, "normal")
            yield _text(x + right, y + down, label, colour, anchor, font_weight=weight)


def _drawn(series: Series, points: list[tuple[float, float]]) -> Iterator[str]:
    look = style.LOOKS[series.look]
    if series.draw != "points":
        dashes = "6 4" if look.dashed else "none"
        thickness = 2.2 if series.draw == "line" else 1.2
        yield _line(points, look.colour, stroke_width=thickness, stroke_dasharray=dashes)
    if series.draw != "guide" and look.marker != "none":
        yield from (_marker(x, y, look) for x, y in points)


def _marker(x: float, y: float, look: style.Look) -> str:
    radius = look.marker_size * 0.6
    paint = {"fill": f"#{look.colour}"}
    if look.marker == "circle":
        return _tag("circle", cx=x, cy=y, r=radius, **paint)
    corners = {
        "square": ((-1, -1), (1, -1), (1, 1), (-1, 1)),
        "triangle": ((0, -1), (1, 1), (-1, 1)),
        "diamond": ((0, -1.2), (1.2, 0), (0, 1.2), (-1.2, 0)),
    }[look.marker]
    points = " ".join(f"{x + a * radius:.1f},{y + b * radius:.1f}" for a, b in corners)
    return _tag("polygon", points=points, **paint)


def _entry_width(series: Series) -> float:
    return _width(series.name) + 44


def _legend_rows(chart: Chart) -> list[list[Series]]:
    rows: list[list[Series]] = []
    for series in chart.series:
        if chart.has_legend and series.in_legend:
            if not rows or sum(map(_entry_width, [*rows[-1], series])) > chart.size[0] - 20:
                rows.append([])
            rows[-1].append(series)
    return rows


def _legend(rows: list[list[Series]], width: float, y: float) -> Iterator[str]:
    for row in rows:
        x = (width - sum(map(_entry_width, row))) / 2
        for series in row:
            if series.draw == "bars":
                yield _bar(x + 12, y - 6, 12, 12, style.LOOKS[series.look])
            else:
                yield from _drawn(series, [(x + 14, y)])
                yield next(_drawn(series, [(x + 2, y), (x + 26, y)])) * (series.draw != "points")
            yield _text(x + 30, y + 4, series.name, style.INK, "start")
            x += _entry_width(series)
        y += 20
