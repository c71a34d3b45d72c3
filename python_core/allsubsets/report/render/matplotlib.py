"""A Drawing as a matplotlib Figure with real axes, which a user may go on to change."""

from functools import cache
from io import BytesIO
from typing import Any

from matplotlib import font_manager, rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from allsubsets.report.document import style
from allsubsets.report.document.blocks import Chart
from allsubsets.report.document.drawing import (
    LEGEND_ROW,
    MARKER_SCALE,
    SAMPLE_WIDTH,
    Bars,
    Drawing,
    LegendKey,
    Mark,
    Ruler,
    Trace,
    Words,
    draw,
)
from allsubsets.report.document.style import Lettering, Pen

_FONT_SCALE = 0.89  # matplotlib's font is wider than the one that a Drawing leaves room for.
_DIAMOND = 0.85  # Its diamonds are measured along a side.
_ANCHORS = {"start": "left", "middle": "center", "end": "right"}
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D", "none": ""}
# matplotlib's own font has no Chinese, Japanese, Korean, Thai or Devanagari.
_FALLBACK_FONTS = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic"),
    *("Hiragino Sans", "Arial Unicode MS"),
    *("Noto Sans Thai", "Leelawadee UI", "Thonburi", "Noto Sans Devanagari", "Nirmala UI"),
)


class _NotebookFigure(Figure):
    """A figure that pyplot does not hold would show in a notebook only as its name."""

    def _repr_png_(self) -> bytes:
        picture = BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def chart_figure(chart: Chart) -> Figure:
    """A new figure. It is not handed to pyplot, so it needs no display and no closing."""
    drawing = draw(chart)
    width, height = drawing.width, drawing.height
    figure = _NotebookFigure((width / 96, height / 96))
    figure.set_layout_engine("none")
    figure.suptitle("\n".join(drawing.title), y=1 - 10 / height, **_font(style.CHART_TITLE))
    # The plot stands where the Drawing has it, or its labels would not keep apart.
    (left, right), (bottom, top) = drawing.x.pixels, drawing.y.pixels
    place = left / width, 1 - bottom / height, (right - left) / width, (bottom - top) / height
    axes = figure.add_axes(place, xlim=drawing.x.ends, ylim=drawing.y.ends, axisbelow=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(f"#{style.RULE}")
    axes.tick_params(length=0, pad=5)
    _ruler(axes.xaxis, drawing.x)
    _ruler(axes.yaxis, drawing.y)
    for mark in drawing.marks:
        _mark(axes, mark)
    for at, row in enumerate(drawing.legend):
        for key in row:
            _key(figure, drawing, key, 1 - (drawing.legend_top + LEGEND_ROW * at) / height)
    return figure


def _ruler(native: Any, ruler: Ruler) -> None:
    font = _font(ruler.lettering)
    native.set_ticks([tick for tick, _ in ruler.ticks], [text for _, text in ruler.ticks], **font)
    native.set_label_text("\n".join(ruler.title), **font)
    if ruler.grid:
        native.grid(color=f"#{style.GRID}")


def _mark(axes: Axes, mark: Mark) -> None:
    match mark:
        case Bars(pen, lengths, thickness):
            axes.barh(list(lengths), list(lengths.values()), thickness, **_fill(pen))
        case Trace(pen, points, capped):
            heights = [float("nan") if y is None else y for _, y in points]
            stroke = _stroke(pen)
            if capped:
                stroke.update(marker="|", markersize=6)
            axes.plot([x for x, _ in points], heights, clip_on=False, **stroke)
        case Words(text, point, (right, down), anchor, lettering):
            axes.annotate(
                text,
                point,
                (right * 0.75, -down * 0.75),
                textcoords="offset points",
                horizontalalignment=_ANCHORS[anchor],
                verticalalignment="center",
                annotation_clip=False,
                **_font(lettering),
            )


def _key(figure: Figure, drawing: Drawing, key: LegendKey, middle: float) -> None:
    """matplotlib's own legend sets its keys in columns, which long names overflow."""

    def across(pixels: float) -> float:
        return (key.left + pixels) / drawing.width

    if key.pen and key.is_bar:
        side = 12 / drawing.height
        corner = across(12), middle - side / 2
        figure.add_artist(Rectangle(corner, 12 / drawing.width, side, **_fill(key.pen)))
    elif key.pen:
        line = [across(pixels) for pixels in (2, 14, 26)], [middle] * 3
        figure.add_artist(Line2D(*line, markevery=[1], **_stroke(key.pen)))
    font = _font(style.CHART_LABEL)
    figure.text(across(SAMPLE_WIDTH), middle, key.name, verticalalignment="center", **font)


def _fill(pen: Pen) -> dict[str, Any]:
    if pen.hatched:
        return {
            "facecolor": "white",
            "edgecolor": f"#{pen.colour}",
            "linewidth": 0.75,
            "hatch": "////",
        }
    return {"facecolor": f"#{pen.colour}", "linewidth": 0}


def _stroke(pen: Pen) -> dict[str, Any]:
    return {
        "color": f"#{pen.colour}",
        "linestyle": "" if not pen.weight else "--" if pen.dashed else "-",
        "linewidth": pen.weight,
        "marker": _MARKERS[pen.marker],
        "markersize": pen.marker_size * MARKER_SCALE * (_DIAMOND if pen.marker == "diamond" else 1),
    }


def _font(lettering: Lettering) -> dict[str, Any]:
    return {
        "color": f"#{lettering.colour}",
        "fontsize": lettering.size * _FONT_SCALE,
        "fontweight": "bold" if lettering.bold else "normal",
        "fontfamily": [*rcParams["font.family"], *_fallback_fonts()],
        "parse_math": False,  # Or a name with two dollar signs would be read as a formula.
    }


@cache
def _fallback_fonts() -> list[str]:
    installed = set(font_manager.get_font_names())
    return [name for name in _FALLBACK_FONTS if name in installed]
