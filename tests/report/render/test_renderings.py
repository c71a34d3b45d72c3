"""Text, JSON, HTML, SVG and matplotlib."""

import json
import re
from dataclasses import replace
from io import BytesIO
from xml.etree import ElementTree

import pytest
from pytest import approx

from allsubsets import InputError, NotApplicableError
from allsubsets.frontend.results import source_of
from allsubsets.report.build import plot, summary_html
from allsubsets.report.compose.axes import round_axis
from allsubsets.report.compose.charts import CHARTS
from allsubsets.report.compose.json import to_document
from allsubsets.report.document.blocks import Chart
from allsubsets.report.document.point_labels import place_labels
from allsubsets.report.document.text_fit import line_count, places, wrapped
from allsubsets.report.render.html import report_html
from allsubsets.report.render.svg import chart_svg
from allsubsets.report.render.text import summary_text
from tests.report.cases import CASES, report, result

SVG = "{http://www.w3.org/2000/svg}"


def test_text_lines_up_wide_characters_and_holds_no_control_codes():
    text = summary_text(report("awkward"))
    rows = [line for line in text.splitlines() if re.search("Positive|Negative  ", line)]
    assert len(rows) == 6
    assert len({places(re.split("Positive|Negative", row)[0]) for row in rows}) == 1
    assert "\x07" not in text


def test_text_can_leave_the_warnings_to_the_caller():
    assert summary_text(report("perfect")).split("\n\n")[2].startswith("Warning.")
    assert "Warning." not in summary_text(report("perfect"), warnings=False)


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_the_document_is_strict_json_with_every_caveat(case):
    analysis = result(case)
    document = json.loads(json.dumps(to_document(source_of(analysis)), allow_nan=False))
    assert list(document) == ["format", "notes", "tables"] and document["format"] == 1
    assert document["notes"][: len(analysis.notes)] == analysis.notes
    for name, rows in document["tables"].items():
        assert len(rows) == len(getattr(analysis, name))
        assert all(note in "\n".join(document["notes"]) for note in analysis.notes_for(name))


def test_the_document_has_lists_for_subsets_and_null_for_missing():
    document = to_document(source_of(result("matrix")))
    first = document["tables"]["best_subsets"][0]
    assert (first["terms"], first["r2"], first["cp"]) == (["X1"], approx(0.36), None)
    assert first["proved"] is True
    assert "intervals" not in document["tables"]


@pytest.mark.parametrize("case", ["awkward", "wide", "one"])
@pytest.mark.slow
def test_html_is_well_formed_and_holds_only_our_own_markup(case):
    page = ElementTree.fromstring(f"<main>{report_html(report(case))}</main>")
    assert len(page) == len(report(case).sheets)
    assert not {element.tag for element in page.iter()} & {"b", f"{SVG}b", "script", "style"}
    assert not any("style" in element.attrib for element in page.iter())
    if case == "awkward":
        assert "<b>R&D</b> $5 $6" in {element.text for element in page.iter("td")}


def test_a_notebook_shows_the_summary():
    html = summary_html(source_of(result("restaurant")))
    assert html.startswith("<style>") and html.count("<svg") == html.count("<table") == 1
    assert "<h2>Entrees ranks first for Satisfaction" in html


@pytest.mark.parametrize("width", [300, 760])
def test_svg_bars_are_in_proportion_to_the_shares(width):
    chart = next(b for b in report("matrix").sheets[0].blocks if isinstance(b, Chart))
    drawing = ElementTree.fromstring(chart_svg(replace(chart, size=(width, chart.size[1]))))
    bars = list(drawing.iter(f"{SVG}rect"))[1:5]
    lengths = sorted(float(bar.get("width")) for bar in bars)
    shares = sorted(result("matrix").importance.general)
    assert [length / lengths[-1] for length in lengths] == approx(
        [share / shares[-1] for share in shares], abs=0.002
    )
    assert all(float(bar.get("x")) + float(bar.get("width")) < width for bar in bars)


@pytest.mark.filterwarnings("ignore:Glyph")  # Not every machine has a Japanese font.
@pytest.mark.parametrize("name", [name for name in CHARTS if name != "trend"])  # It has no waves.
@pytest.mark.slow
def test_every_chart_draws_with_awkward_names(name):
    picture = BytesIO()
    plot(source_of(result("awkward")), name).savefig(picture, format="png")
    assert picture.getvalue().startswith(b"\x89PNG")


def test_the_figure_has_the_shares_and_their_intervals():
    analysis = result("restaurant")
    (axes,) = plot(source_of(analysis)).axes
    bars = sorted(axes.patches, key=lambda bar: bar.get_y())
    assert [bar.get_width() for bar in bars] == sorted(analysis.importance.percent, reverse=True)
    limits = analysis.intervals.query("measure == 'percent'")
    assert {tuple(line.get_xdata()) for line in axes.lines} == set(
        zip(limits.lower, limits.upper, strict=True)
    )


def test_a_chart_that_cannot_be_drawn_is_refused_with_the_reason():
    source = source_of(result("matrix"))
    with pytest.raises(InputError, match="Did you mean 'priorities'"):
        plot(source, "priority")
    with pytest.raises(NotApplicableError, match="not a matrix"):
        plot(source, "priorities")
    with pytest.raises(NotApplicableError, match="no segments"):
        plot(source, "segments")


def test_crowded_labels_give_way_to_numbers_from_the_least_important():
    axis = round_axis("", [0, 10])
    points = [(2, 8), *((6 + 0.1 * step, 3) for step in range(6))]
    names = [f"A rather long name {letter}" for letter in "abcdefg"]
    labels, _ = place_labels(points, names, list("1234567"), (axis, axis), (5, 5), (760, 450))
    assert labels[:2] == names[:2] and labels[-1] == "7"


def test_text_wraps_at_spaces_and_else_anywhere():
    assert wrapped("one two three", 10, 50) == ["one two", "three"]
    assert line_count("名" * 30, 9, 130) == 3  # Each is a little over 12 pixels wide.
