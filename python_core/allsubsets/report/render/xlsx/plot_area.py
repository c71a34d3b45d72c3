"""The place of the bars in a native chart. Left to itself, Excel cuts long names short."""

from openpyxl.chart.layout import Layout, ManualLayout

from allsubsets.report.document import style
from allsubsets.report.document.blocks import Chart
from allsubsets.report.document.text_fit import line_count, pixels

NAME_SIZE = style.CHART_LABEL.size
# In pixels.
_TITLE_LINE, _AROUND_TITLE, _AXIS, _LEGEND_LINE = 20, 16, 50, 22
_LEAST_SLOT = 14
_BESIDE_NAMES = 28
_RIGHT, _RIGHT_OF_VALUES = 24, 48
_SAFE = 1.08  # For fonts that stand in for Calibri, as in other scripts.
_MOST_FOR_NAMES = 0.62  # Of the width.


def least_height(chart: Chart) -> float:
    """At which each name of a bar still has a line to itself."""
    if not chart.categories:
        return chart.size[1]
    return sum(_above_and_below(chart, chart.size[0])) + _LEAST_SLOT * len(chart.categories)


def bars_layout(chart: Chart, width: float, height: float) -> Layout:
    above, below = _above_and_below(chart, width)
    names = max(pixels(name, NAME_SIZE) for name in chart.categories)
    left = min(names * _SAFE + _BESIDE_NAMES, width * _MOST_FOR_NAMES)
    right = _RIGHT_OF_VALUES if chart.shows_values else _RIGHT
    place = ManualLayout(
        layoutTarget="inner",
        xMode="edge",
        yMode="edge",
        x=left / width,
        y=above / height,
        w=(width - left - right) / width,
        h=(height - above - below) / height,
    )
    return Layout(manualLayout=place)


def _above_and_below(chart: Chart, width: float) -> tuple[float, float]:
    lines = line_count(chart.title, style.CHART_TITLE.size * 1.05, width * 0.8)
    keys = [series.name for series in chart.series if chart.has_legend and series.in_legend]
    widest = max((pixels(key, NAME_SIZE) + 30 for key in keys), default=1)
    key_lines = -(-len(keys) // max(1, int(width * 0.9 // widest)))
    return _AROUND_TITLE + _TITLE_LINE * lines, _AXIS + _LEGEND_LINE * key_lines
