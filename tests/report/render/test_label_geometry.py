"""No two labels meet and none leaves its chart, as measured by those who draw the letters."""

from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.font_manager import FontProperties, findfont, get_font

from allsubsets.report.compose.axes import round_axis
from allsubsets.report.document.blocks import Chart, Series
from allsubsets.report.document.drawing import Words, draw
from allsubsets.report.render.matplotlib import chart_figure
from allsubsets.report.render.svg import chart_svg
from tests.report.cases import report
from tests.support import program

# A line's box has blank room above and below its letters, which neighbouring lines may share.
SHARED_PIXELS = 2


def huddle():
    """Thirty points nearly on top of each other."""
    x, y = np.random.default_rng(0).normal(5, 0.3, (2, 30))
    names = [f"Attribute number {at} of the survey" for at in range(30)]
    points = Series("Points", list(y), list(x), "points", labels=names, sides=["right"] * 30)
    axis = round_axis("A very long title of an axis, " * 3, [0, 10])
    return Chart("huddle", "A long title, " * 9, [points], axis, axis)


@cache
def charts():
    sheets = [sheet for case in ("scripts", "no_bootstrap") for sheet in report(case).sheets]
    found = [block for sheet in sheets for block in sheet.all_blocks if isinstance(block, Chart)]
    assert len(found) >= 10
    return [*found, huddle()]


def at_width(width):
    return [replace(chart, size=(width, chart.size[1])) for chart in charts()]


def faults(boxes, width, height):
    """`boxes` are (text, left, top, right, bottom)."""
    found = [
        f"'{text}' leaves the chart"
        for text, left, top, right, bottom in boxes
        if left < 0 or top < 0 or right > width or bottom > height
    ]
    for a, b in combinations(boxes, 2):
        across, down = min(a[3], b[3]) - max(a[1], b[1]), min(a[4], b[4]) - max(a[2], b[2])
        if min(across, down) > SHARED_PIXELS:
            found.append(f"'{a[0]}' meets '{b[0]}'")
    return found


def test_the_check_finds_both_faults():
    boxes = [("a", 0, 0, 20, 10), ("b", 15, 5, 101, 15)]
    assert faults(boxes, 100, 100) == ["'b' leaves the chart", "'a' meets 'b'"]


def test_labels_in_a_browser():
    executable = program("chromium", "chromium-browser", "google-chrome")
    playwright = pytest.importorskip("playwright.sync_api")
    measure = """svgs => svgs.map(svg => {
        const whole = svg.getBoundingClientRect();
        const boxes = [...svg.querySelectorAll("text")].map(text => {
            const box = text.getBoundingClientRect();
            return [text.textContent, box.left - whole.left, box.top - whole.top,
                box.right - whole.left, box.bottom - whole.top];
        });
        return [boxes, whole.width, whole.height];
    })"""
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=executable).new_page()
        for width in (300, 320, 375, 479, 480, 600, 760, 1000):
            page.set_content("".join(f"<p>{chart_svg(chart)}</p>" for chart in at_width(width)))
            measured = page.eval_on_selector_all("svg", measure)
            assert [fault for each in measured for fault in faults(*each)] == [], width
        assert len(measured) == len(charts())


@cache
def known_letters(families):
    fonts = [get_font(findfont(FontProperties(family=[family]))) for family in families]
    return {chr(code) for font in fonts for code in font.get_charmap()}


def has_font(text):
    """For a letter that no font has, matplotlib draws a wide box."""
    return set(filter(str.isalpha, text.get_text())) <= known_letters(tuple(text.get_family()))


@pytest.mark.filterwarnings("ignore:Glyph")  # Not every machine has a font for every script.
@pytest.mark.parametrize("width", [320, 760])
@pytest.mark.slow
def test_labels_in_matplotlib(width):
    for chart in at_width(width):
        figure = chart_figure(chart)
        figure.set_dpi(96)
        renderer = FigureCanvasAgg(figure).get_renderer()
        figure.draw_without_rendering()
        (axes,) = figure.axes
        texts = [*figure.texts, *axes.texts, axes.xaxis.label, axes.yaxis.label]
        texts += [*axes.get_xticklabels(), *axes.get_yticklabels()]
        boxes = [
            (text.get_text(), *text.get_window_extent(renderer).extents)
            for text in texts
            if text.get_text() and has_font(text)
        ]
        assert faults(boxes, *figure.bbox.size) == [], chart.name


def test_every_point_keeps_a_label_and_every_stand_in_a_meaning():
    chart = huddle()
    drawing = draw(replace(chart, size=(320, 380)))
    labels = {mark.point: mark.text for mark in drawing.marks if isinstance(mark, Words)}
    keys = " ".join(key.name for row in drawing.legend for key in row)
    (series,) = chart.series
    assert keys
    for *point, name in zip(series.x, series.values, series.labels, strict=True):
        assert labels[tuple(point)] == name or f"{labels[tuple(point)]}: {name}" in keys


def test_a_narrow_chart_keeps_each_share_beside_its_name():
    (chart,) = (chart for chart in at_width(320)[:1] if chart.name == "importance")
    words = " ".join(mark.text for mark in draw(chart).marks if isinstance(mark, Words))
    assert all(name.split()[-1] in words for name in chart.categories)
    assert words.count("%") == len(chart.categories)
