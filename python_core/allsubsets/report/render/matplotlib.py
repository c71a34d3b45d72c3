"""The report's charts, drawn with matplotlib."""

from collections.abc import Iterable
from functools import cache
from io import BytesIO
from typing import Any

from matplotlib import font_manager, rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from allsubsets.report.document import style
from allsubsets.report.document.blocks import Axis, Chart, Series
from allsubsets.report.document.text_fit import places, printable

_LEGEND_PLACES = 110  # The characters that fit across a figure.
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D", "none": ""}
_LABEL_PLACES = {
    "right": ((7, 0), "left", "center"),
    "left": ((-7, 0), "right", "center"),
    "above": ((0, 6), "center", "bottom"),
    "below": ((0, -7), "center", "top"),
}
# matplotlib's own font has no Chinese, Japanese or Korean.
_FALLBACK_FONTS = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic"),
    *("Hiragino Sans", "Arial Unicode MS"),
)


class _NotebookFigure(Figure):
    """A figure that pyplot does not hold would show in a notebook only as its name."""

    def _repr_png_(self) -> bytes:
        picture = BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def chart_figure(chart: Chart) -> Figure:
    figure = _NotebookFigure((chart.size[0] / 96, chart.size[1] / 96), layout="constrained")
    axes = figure.add_subplot()
    figure.suptitle(printable(chart.title), fontweight="bold", **_lettering(style.NAVY, 11))
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(f"#{style.RULE}")
    axes.tick_params(length=0, pad=5)
    axes.set_axisbelow(True)
    if chart.x_axis:
        handles = [_points(axes, series) for series in chart.series]
        _scale(axes.yaxis, chart.value_axis)
        axes.set_ylim(chart.value_axis.minimum, chart.value_axis.maximum)
    else:
        handles = _bars(axes, chart)
    across = chart.x_axis or chart.value_axis
    _scale(axes.xaxis, across)
    axes.set_xlim(across.minimum, across.maximum)
    if chart.has_grid:
        axes.grid(axis="y" if chart.x_axis else "x", color=f"#{style.GRID}")
    if chart.has_legend:
        _legend(figure, zip(handles, chart.series, strict=True))
    return figure


@cache
def _fallback_fonts() -> list[str]:
    installed = set(font_manager.get_font_names())
    return [name for name in _FALLBACK_FONTS if name in installed]


def _lettering(colour: str, size: float = 9) -> dict[str, Any]:
    """Without `parse_math`, a name with two dollar signs would be read as a formula."""
    family = [*rcParams["font.family"], *_fallback_fonts()]
    return {"color": f"#{colour}", "fontsize": size, "fontfamily": family, "parse_math": False}


def _scale(native: Any, axis: Axis) -> None:
    labels = [style.display(tick, axis.format) for tick in axis.ticks]
    native.set_ticks(axis.ticks, labels, **_lettering(style.GREY))
    native.set_label_text(printable(axis.title), **_lettering(style.GREY))


def _bars(axes: Axes, chart: Chart) -> list[Any]:
    handles = []
    for series, offset in zip(chart.series, chart.bar_offsets, strict=True):
        look = style.LOOKS[series.look]
        shown = {at: value for at, value in enumerate(series.values) if value is not None}
        bars = axes.barh(
            [at + offset for at in shown],
            list(shown.values()),
            chart.bar_thickness,
            facecolor="white" if look.hatched else f"#{look.colour}",
            edgecolor=f"#{look.colour}",
            linewidth=0.75 * look.hatched,
            hatch="////" if look.hatched else None,
        )
        handles.append(bars)
        if chart.shows_values:
            labels = [style.display(value, "points") for value in shown.values()]
            axes.bar_label(bars, labels, padding=3, **_lettering(style.INK, 8))
        for at in shown:
            if (limits := series.limits(at)) is not None:
                axes.plot(limits, [at + offset] * 2, "|-", color=f"#{style.INK}", linewidth=1)
    names = [printable(name) for name in chart.categories]
    axes.set_yticks(range(len(names)), names, **_lettering(style.INK))
    axes.set_ylim(len(names) - 0.5, -0.5)
    return handles


def _points(axes: Axes, series: Series) -> Any:
    look = style.LOOKS[series.look]
    heights = [float("nan") if value is None else value for value in series.values]
    (line,) = axes.plot(
        series.x,
        heights,
        color=f"#{look.colour}",
        linestyle="" if series.draw == "points" else "--" if look.dashed else "-",
        linewidth=1.75 if series.draw == "line" else 1,
        marker="" if series.draw == "guide" else _MARKERS[look.marker],
        markersize=look.marker_size * 0.8,
        clip_on=False,
    )
    caption = look.marker == "none"
    for x, y, label, side in zip(series.x, heights, series.labels, series.sides, strict=False):
        shift, across, upward = _LABEL_PLACES[side]
        axes.annotate(
            printable(label),
            (x, y),
            shift,
            textcoords="offset points",
            horizontalalignment=across,
            verticalalignment=upward,
            fontweight="bold" if caption else "normal",
            **_lettering(style.GREY if caption else style.INK, 8),
        )
    return line


def _legend(figure: Figure, drawn: Iterable[tuple[Any, Series]]) -> None:
    entries = [(handle, printable(series.name)) for handle, series in drawn if series.in_legend]
    handles, names = zip(*entries, strict=True)
    lengths = [places(name) + 8 for name in names]
    across = (
        len(names) if sum(lengths) <= _LEGEND_PLACES else max(1, _LEGEND_PLACES // max(lengths))
    )
    legend = figure.legend(
        handles, ["name"] * len(names), loc="outside lower center", ncols=across, frameon=False
    )
    # Set afterwards, as matplotlib drops a name that starts with an underscore.
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, **_lettering(style.INK, 8))
