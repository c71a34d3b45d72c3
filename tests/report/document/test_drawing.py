from dataclasses import replace
from xml.etree import ElementTree

import pytest

from allsubsets.report.document.blocks import Chart
from allsubsets.report.document.drawing import Bars, draw
from allsubsets.report.render.matplotlib import chart_figure
from allsubsets.report.render.svg import chart_svg
from tests.report.cases import report


def charts(width):
    blocks = (block for sheet in report("no_bootstrap").sheets for block in sheet.all_blocks)
    found = [replace(b, size=(width, b.size[1])) for b in blocks if isinstance(b, Chart)]
    assert len(found) >= 5
    return found


@pytest.mark.parametrize("width", [320, 760])
@pytest.mark.slow
def test_both_pictures_show_the_same_words(width):
    for chart in charts(width):
        svg = ElementTree.fromstring(chart_svg(chart))
        in_svg = [text.text for text in svg.iter("{http://www.w3.org/2000/svg}text")]
        figure = chart_figure(chart)
        (axes,) = figure.axes
        texts = [*figure.texts, *axes.texts, axes.xaxis.label, axes.yaxis.label]
        texts += [*axes.get_xticklabels(), *axes.get_yticklabels()]
        in_figure = [line for text in texts for line in text.get_text().splitlines()]
        assert sorted(in_svg) == sorted(in_figure)


@pytest.mark.parametrize("width", [320, 760])
def test_bars_keep_to_their_own_category_and_apart(width):
    (chart,) = (chart for chart in charts(width) if chart.name == "segments")
    sets = [mark for mark in draw(chart).marks if isinstance(mark, Bars)]
    for at in range(len(chart.categories)):
        edge = at - 0.5
        for bars in sets:
            middle = list(bars.lengths)[at]
            assert middle - bars.thickness / 2 >= edge - 1e-9
            edge = middle + bars.thickness / 2
        assert edge < at + 0.5
