"""The Priorities, Scorecard and Segments sheets read back, against the tables."""

from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from openpyxl import load_workbook
from pytest import approx

from allsubsets import NotApplicableError, analyze
from allsubsets.frontend.results import source_of
from allsubsets.report.compose import findings
from allsubsets.report.compose.charts import CHARTS
from allsubsets.report.compose.context import Context
from allsubsets.report.compose.handover.topics import MAIN
from allsubsets.report.compose.sheets import SHEETS
from allsubsets.report.document.blocks import Report, TableBlock
from allsubsets.report.document.drawing import draw
from allsubsets.report.document.style import HEAT
from allsubsets.report.render.html import report_html
from allsubsets.report.render.xlsx import workbook_bytes
from tests.report.cases import ITEMS, survey
from tests.report.reading import find, table_titled


def behind_on_speed():
    data = survey()
    data.loc[data.Region == "South", "Speed"] = (data.Speed - 1).clip(lower=1)
    return data


def analysed(data=None, x=ITEMS, **options):
    result = analyze(
        behind_on_speed() if data is None else data, "Overall", x, bootstrap=0, **options
    )
    return result, Context(source_of(result))


def report_of(context, name):
    return Report("", next(kind for kind in SHEETS if kind.name == name).make(context))


def sheet_of(context, name):
    return load_workbook(BytesIO(workbook_bytes(report_of(context, name))))[name]


def first_table(context, name):
    blocks = report_of(context, name).sheets[0].blocks
    return next(block for block in blocks if isinstance(block, TableBlock))


def test_the_scorecard_has_the_tables_numbers_and_marks_its_clear_gaps():
    result, context = analysed(by="Region", weights="Weight")
    sheet, scores = (
        sheet_of(context, "Scorecard"),
        result.performance.set_index(["term", "segment"]),
    )
    titles = {"Total": "Total", "North": "North", "South": "South", "Islands": "Islands*"}
    for title, column in (("Mean scores", "mean"), ("Top two answers", "top2")):
        rows = {row["Question"]: row for row in table_titled(sheet, title)}
        for (term, segment), value in scores[column].items():
            assert rows[term][titles[segment]] == approx(value)
    assert rows["Staff"]["Importance"] == approx(result.importance.percent[0])
    marked = [cell for row in sheet for cell in row if set("▲▼") & set(cell.number_format)]
    assert sorted(cell.value for cell in marked) == approx(sorted(scores["mean"][scores.clear]))
    south = sheet.cell(find(sheet, "Speed").row, find(sheet, "South").column)
    assert "▼" in south.number_format
    assert f"▼&#160;{south.value:.2f}" in report_html(report_of(context, "Scorecard"))


def test_a_focus_has_its_gaps_in_the_chart_and_the_findings():
    result, context = analysed(by="Region", focus="South")
    chart, gaps = CHARTS["priorities"](context), result.priorities.set_index("term").gap
    (points,) = (series for series in chart.series if series.name == "Not negative")
    assert dict(zip(points.labels, points.x, strict=True)) == approx(dict(gaps.drop("Crowding")))
    assert list(chart.series[0].x) == [0, 0]
    said = findings.priorities.priorities(context)[0].text
    assert said.startswith("South is clearly behind the rest on Speed,")
    assert "South scores clearly lower on Speed" in findings.performance.gaps(context)[0].text


def test_being_low_on_a_negative_driver_is_not_called_behind():
    data = survey()
    data.loc[data.Region == "South", "Crowding"] = (data.Crowding - 1).clip(lower=1)
    data["Overall"] -= data.Crowding
    _, context = analysed(data, by="Region", focus="South")
    assert "behind the rest on Crowding" not in findings.priorities.priorities(context)[0].text


@pytest.mark.parametrize("option", ["groups", "scores"])
def test_a_themes_items_are_listed_under_it_with_the_lowest_first(option):
    data = survey()
    _, context = analysed(
        data, ["Offer", "Staff", "Speed"], **{option: {"Offer": ["Range", "Price"]}}
    )
    table = first_table(context, "Priorities")
    names, mean = [row[0] for row in table.rows], [c.title for c in table.columns].index("Mean")
    at = names.index("Offer")
    assert names[at + 1 : at + 3] == ["\u2003Price", "\u2003Range"]
    means = data[["Price", "Range"]].mean()
    assert [row[mean] for row in table.rows[at : at + 3]] == approx([means.mean(), *means])


def test_the_impact_is_stated_in_the_outcomes_units():
    result, context = analysed(recode="nps")
    top = result.impact.loc[result.importance["rank"].idxmin()]
    assert findings.impact.impact(context)[0].text == (
        f"One point more on {top.term} goes with +{top.adjusted:.1f} NPS points (95% interval "
        f"+{top.lower:.1f} to +{top.upper:.1f}), with the others held equal."
    )


def with_other_units():
    data = survey()
    return data.assign(Spend=data.Staff * 100 + data.Weight, Member=(data.Speed > 3) * 1)


def test_only_a_rating_has_points_and_other_units_are_not_set_side_by_side():
    data = with_other_units()
    _, context = analysed(data, ["Spend", *ITEMS[1:]])
    assert findings.impact.impact(context)[0].text.startswith("One unit more of Spend")
    result, context = analysed(data, ["Spend", "Member"])
    table = MAIN["Impact"](context).exhibit
    assert [row[0] for row in table.rows] == ["Spend", "Member (1 against 0)"]
    assert [row[1] for row in table.rows] == approx(list(result.impact.adjusted))


def test_a_slope_is_not_passed_off_as_the_step_between_two_levels():
    data = with_other_units().assign(Overall=lambda data: (data.Overall > 6) * 1)
    for model, is_rough in (("linear", False), ("logistic", True)):
        text = findings.impact.impact(analysed(data, ["Member"], model=model)[1])[0].text
        assert ("goes with about +" in text) == ("average slope" in text) == is_rough


def test_waves_get_trend_charts_in_the_order_of_time():
    waves = ["Q3 2023", "Q4 2023", "Q1 2024", "Q2 2024", "Q3 2024"]
    data = survey().assign(When=waves[::-1] * 80)
    result, context = analysed(data, by="When")
    trend, shares = CHARTS["trend"](context), CHARTS["segments"](context)
    assert trend.series[0].values == approx(list(data.groupby("When").Overall.mean()[waves]))
    assert trend.series[-1].labels == shares.series[-1].labels == waves
    for width, named in ((760, waves), (300, waves[::2])):
        picture = draw(replace(trend, size=(width, 340)))
        assert picture.x.ticks == [(waves.index(wave) + 1, wave) for wave in named]
    line, table = shares.series[0], result.segments.set_index(["term", "segment"])
    assert line.values == approx(list(table.percent[line.name][waves]))
    said = findings.performance.gaps(context)[0].text
    assert said.startswith("No single wave") and said.endswith("a gradual trend is not tested.")
    with pytest.raises(NotApplicableError, match="needs waves"):
        analysed(by="Region")[0].plot("trend")


def test_five_segments_get_a_heat_map_that_darkens_with_the_share():
    _, context = analysed(survey().assign(Shop=list("ABCDE") * 80), by="Shop")
    sheet = sheet_of(context, "Segments")
    first = find(sheet, "Predictor").row + 1
    cells = [cell for row in sheet[first : first + 5] for cell in row[1:7]]
    shades = [HEAT.index(c.fill.fgColor.rgb[2:]) for c in sorted(cells, key=lambda c: c.value)]
    assert shades == sorted(shades) and {0, len(HEAT) - 1} <= set(shades)
    assert not first_table(analysed(by="Region")[1], "Segments").heat


def test_many_segments_are_printed_a_row_each():
    data = survey().assign(Shop=[f"Shop {chr(65 + at)}" for at in np.arange(400) % 16])
    table = first_table(analysed(data, by="Shop")[1], "Scorecard")
    speed = [column.title for column in table.columns].index("Speed")
    found = {row[0].rstrip("*"): row[speed] for row in table.rows[2:]}
    assert found == approx(dict(data.groupby("Shop").Speed.mean()))
    assert [table.format_at(row, speed) for row in (0, 1)] == ["points", "fixed2"]


def test_a_table_of_outcomes_says_what_was_modelled_and_what_the_shares_divide():
    options = {"always": "Price", "recode": {"Range": "top2"}, "bootstrap": 0}
    result = analyze(survey(), ["Overall", "Range"], ["Staff", "Speed"], **options)
    table = first_table(Context(source_of(result)), "Outcomes")
    assert table.title == "Share of R² added"
    assert [column.title for column in table.columns[1:]] == ["Overall", "Range (top two box)"]
