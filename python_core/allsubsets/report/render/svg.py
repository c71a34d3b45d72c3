"""A Drawing as SVG, with no script and no style attribute, so that a strict page can show it."""

from collections.abc import Iterator, Sequence
from html import escape

from allsubsets.report.document import style
from allsubsets.report.document.blocks import Chart
from allsubsets.report.document.drawing import (
    CAPTION_ROW,
    LEGEND_ROW,
    MARKER_SCALE,
    NAME_ROW,
    SAMPLE_WIDTH,
    TITLE_ROW,
    Anchor,
    Bars,
    Drawing,
    Mark,
    Point,
    Ruler,
    Trace,
    Words,
    draw,
)
from allsubsets.report.document.style import Lettering, Pen
from allsubsets.report.document.text_fit import printable

_PIXELS_PER_POINT = 96 / 72
_CORNERS = {
    "square": ((-1, -1), (1, -1), (1, 1), (-1, 1)),
    "triangle": ((0, -1), (1, 1), (-1, 1)),
    "diamond": ((0, -1.2), (1.2, 0), (0, 1.2), (-1.2, 0)),
}


def chart_svg(chart: Chart) -> str:
    drawing = draw(chart)
    width, height = drawing.width, drawing.height
    parts = [
        _tag("rect", width=width, height=height, fill="#FFFFFF"),
        *(
            _text(width / 2, 20 + TITLE_ROW * at, line, style.CHART_TITLE)
            for at, line in enumerate(drawing.title)
        ),
        *_rulers(drawing.x, drawing.y),
        *(part for mark in drawing.marks for part in _mark(mark, drawing.x, drawing.y)),
        *_legend(drawing),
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
    )


def _rulers(x: Ruler, y: Ruler) -> Iterator[str]:
    (left, right), (bottom, top) = x.pixels, y.pixels
    for tick, text in y.ticks:
        if y.grid:
            yield _line([(left, y.at(tick)), (right, y.at(tick))], style.GRID)
        lines = text.split("\n")
        for at, line in enumerate(lines):
            down = NAME_ROW * (at - (len(lines) - 1) / 2)
            yield _text(left - 8, y.at(tick) + down, line, y.lettering, "end")
    for at, text in enumerate(y.title):
        across, middle = 14 + CAPTION_ROW * at, (top + bottom) / 2
        turn = f"rotate(-90 {across} {middle:.1f})"
        yield _text(across, middle - 4, text, y.lettering, transform=turn)
    for tick, text in x.ticks:
        if x.grid:
            yield _line([(x.at(tick), top), (x.at(tick), bottom)], style.GRID)
        yield _text(x.at(tick), bottom + 13, text, x.lettering)
    for at, text in enumerate(x.title):
        yield _text((left + right) / 2, bottom + 34 + CAPTION_ROW * at, text, x.lettering)
    yield _line([(left, top), (left, bottom), (right, bottom)], style.RULE)


def _mark(mark: Mark, x: Ruler, y: Ruler) -> Iterator[str]:
    match mark:
        case Bars(pen, lengths, thickness):
            for middle, length in lengths.items():
                left, right = sorted((x.at(0), x.at(length)))
                top, bottom = y.at(middle - thickness / 2), y.at(middle + thickness / 2)
                yield _bar(left, top, right - left, bottom - top, pen)
        case Trace(pen, points, capped):
            spots = [(x.at(a), y.at(b)) for a, b in points if b is not None]
            yield from _trace(spots, spots, pen)
            if capped:
                yield from (_line([(a, b - 4), (a, b + 4)], pen.colour) for a, b in spots)
        case Words(text, (a, b), (right, down), anchor, lettering):
            yield _text(x.at(a) + right, y.at(b) + down, text, lettering, anchor)


def _legend(drawing: Drawing) -> Iterator[str]:
    for at, row in enumerate(drawing.legend):
        y = drawing.legend_top + LEGEND_ROW * at
        for key in row:
            x = key.left
            if key.pen and key.is_bar:
                yield _bar(x + 12, y - 6, 12, 12, key.pen)
            elif key.pen:
                yield from _trace([(x + 2, y), (x + 26, y)], [(x + 14, y)], key.pen)
            yield _text(x + SAMPLE_WIDTH, y, key.name, style.CHART_LABEL, "start")


def _bar(left: float, top: float, width: float, height: float, pen: Pen) -> str:
    paint = {"fill": f"#{pen.colour}"}
    if pen.hatched:  # A pattern would need an id, which the charts of one page would share.
        paint = {"fill": f"#{style.WARNING_FILL}", "stroke": f"#{pen.colour}"}
    return _tag("rect", x=left, y=top, width=width, height=height, **paint)


def _trace(line: Sequence[Point], markers: Sequence[Point], pen: Pen) -> Iterator[str]:
    if pen.weight:
        width, dashes = pen.weight * _PIXELS_PER_POINT, "6 4" if pen.dashed else "none"
        yield _line(line, pen.colour, stroke_width=width, stroke_dasharray=dashes)
    radius, fill = pen.marker_size * MARKER_SCALE * _PIXELS_PER_POINT / 2, f"#{pen.colour}"
    for x, y in markers:
        if pen.marker == "circle":
            yield _tag("circle", cx=x, cy=y, r=radius, fill=fill)
        elif pen.marker != "none":
            corners = [(x + a * radius, y + b * radius) for a, b in _CORNERS[pen.marker]]
            yield _tag("polygon", points=_path(corners), fill=fill)


def _text(
    x: float, y: float, text: str, lettering: Lettering, anchor: Anchor = "middle", **more: str
) -> str:
    """`y` is halfway up the letters."""
    content = escape(text).replace("  ", " \u00a0")
    size, fill = lettering.size * _PIXELS_PER_POINT, f"#{lettering.colour}"
    if lettering.bold:
        more["font_weight"] = "bold"
    return _tag(
        "text", content, x=x, y=y + 4, fill=fill, font_size=size, text_anchor=anchor, **more
    )


def _line(points: Sequence[Point], colour: str, **more: str | float) -> str:
    return _tag("polyline", points=_path(points), fill="none", stroke=f"#{colour}", **more)


def _path(points: Sequence[Point]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _tag(name: str, content: str = "", /, **attributes: str | float) -> str:
    written = "".join(
        f' {key.replace("_", "-")}="{value if isinstance(value, str) else round(value, 1)}"'
        for key, value in attributes.items()
    )
    return f"<{name}{written}>{content}</{name}>"
