"""The front page: its headline, its score, its first screen and its links."""

import subprocess
from dataclasses import replace
from io import BytesIO
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook
from openpyxl.utils import range_boundaries

from allsubsets import analyze
from allsubsets.frontend.results import source_of
from allsubsets.report.build import build_report
from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings import headline, score
from allsubsets.report.compose.findings.title import clear_leaders
from allsubsets.report.compose.sheets import SHEETS
from allsubsets.report.document.blocks import Chart, Paragraph, Report
from allsubsets.report.document.style import display, typeset
from allsubsets.report.document.text_fit import in_reading_order
from allsubsets.report.render.html import report_html
from allsubsets.report.render.text import summary_text
from allsubsets.report.render.xlsx import workbook_bytes
from tests.report.cases import ITEMS, QUESTION, mixed_scripts, report, result, survey
from tests.report.reading import content, find, findings, table_titled, words, workbook
from tests.support import program, shared

MARK = "\u200e"


def with_slopes(*slopes, **options):
    rng = np.random.default_rng(3)
    data = pd.DataFrame(rng.normal(size=(800, len(slopes))), columns=list("ABCDEF"[: len(slopes)]))
    data["Y"] = data @ np.array(slopes) + rng.normal(size=800)
    return Context(source_of(analyze(data, "Y", **({"bootstrap": 200} | options))))


@pytest.mark.parametrize(
    ("slopes", "expected"),
    [
        ((1, 0.3, 0.3, 0), "A matters most for Y"),
        ((-1, 0.3, 0.3, 0), "A (negative) matters most for Y"),
        ((1, 1, 0.2, 0), ("A and B matter most for Y", "B and A matter most for Y")),
        ((0, 0, 0), "No clear driver of Y was found"),
    ],
)
def test_the_headline_names_the_leaders_that_were_put_in(slopes, expected):
    assert headline(with_slopes(*slopes)) in np.atleast_1d(expected)


def test_the_headline_claims_no_lead_that_was_not_shown():
    assert headline(with_slopes(1, 1, 1, 1)).endswith("but no predictor clearly leads")
    untested = headline(with_slopes(1, 0.3, 0.3, bootstrap=0))
    assert untested == "A ranks first among the 3 predictors of Y"
    pairs = result("restaurant").differences.query("measure == 'general' and clear")
    beaten = ((pairs.i == "Entrees") | (pairs.j == "Entrees")).sum()
    assert report("restaurant").sheets[0].title.endswith(f"ahead of {beaten} of the other 9")


def test_each_leader_must_be_clearly_ahead_of_all_the_rest():
    terms = list("abcd")
    assert clear_leaders(terms, {"a": ["c", "d"], "b": ["c", "d"], "c": [], "d": []}) == ["a", "b"]
    assert clear_leaders(terms, {"a": ["c", "d"], "b": ["d"], "c": [], "d": []}) == []


def score_line(data, **options):
    (line,) = score(Context(source_of(analyze(data, "Overall", ITEMS, bootstrap=0, **options))))
    return f"{line.lead} {line.text}"


def test_the_score_is_the_outcomes_own_with_its_own_base():
    data = survey()
    y, w = data.Overall, data.Weight
    assert score_line(data, weights="Weight") == (
        f"Overall: mean {np.average(y, weights=w):.2f}, top two box "
        f"{np.average(y >= 9, weights=w):.1%}. Base: n = 400, weighted."
    )
    nps = 100 * ((y >= 9).mean() - (y <= 6).mean())
    assert score_line(data, recode={"Overall": "nps"}).startswith(
        f"Overall (NPS): {typeset(nps, 'fixed1')}."
    )
    twos = score_line(data.assign(Overall=2 - (y > 6)), model="logistic")
    assert twos.startswith(f"Overall = 2: {display(100 * (y <= 6).mean(), 'points')}.")
    data.loc[300:, "Staff"] = np.nan
    assert score_line(data).endswith("Base: 400 answers; n = 300 for the drivers.")


def corner(sheet, anchor):
    """In pixels, as Excel sizes rows and columns at 96 dots per inch."""
    usual = sheet.sheet_format.defaultRowHeight
    rows = [sheet.row_dimensions[row].height or usual for row in range(1, anchor.row + 1)]
    widths = [column.width * 7 for column in sheet.column_dimensions.values()]
    return sum(widths[: anchor.col]), sum(rows) * 96 / 72


@pytest.mark.parametrize("case", ["restaurant", "everything", "long", "scripts", "matrix", "gappy"])
@pytest.mark.slow
def test_headline_score_and_chart_are_on_the_first_screen(case):
    sheet = workbook(case)["Summary"]
    (chart,) = sheet._charts
    right, bottom = corner(sheet, chart.anchor.to)
    assert right <= 1300 and bottom <= 440
    above = [cell.value for cell in sheet["A"][: chart.anchor._from.row] if cell.value]
    assert above[0] == report(case).sheets[0].title
    assert "base" in above[2].lower()
    assert len(above) == 3 + len(result(case).warnings)
    assert (sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight) == (1, 1)


def test_stepwise_and_standing_caveats_are_on_other_sheets():
    book = workbook("restaurant")
    for text, sheet in {
        "Stepwise": "Best subsets",
        "Shapley": "Notes",
        "too narrow": "Notes",
    }.items():
        assert text in words(book[sheet]) and text not in words(book["Summary"])
    assert len(findings("restaurant")["Suggested model."]) < 110
    assert len(summary_text(report("restaurant")).splitlines()) <= 36


@pytest.mark.parametrize(
    ("name", "long_list"),
    [
        ("Best subsets", "Stepwise paths"),
        ("Dominance", "Additional contribution to every subset"),
        ("Bootstrap", "Reproducibility of dominance"),
    ],
)
def test_a_sheet_leads_with_its_answer_and_chart_and_prints_no_long_list(name, long_list):
    (blocks,) = (sheet.blocks for sheet in report("restaurant").sheets if sheet.name == name)
    at = next(at for at, block in enumerate(blocks) if isinstance(block, Chart))
    assert at and all(isinstance(block, Paragraph) and block.lead for block in blocks[:at])
    sheet = workbook("restaurant")[name]
    *_, last_row = range_boundaries(sheet.print_area.split("!")[1])
    assert sheet._charts[0].anchor.to.row <= last_row < find(sheet, long_list).row


def test_the_bootstrap_chart_has_the_share_of_resamples_that_keep_each_step_of_the_order():
    (sheet,) = (sheet for sheet in report("restaurant").sheets if sheet.name == "Bootstrap")
    (chart,) = (block for block in sheet.blocks if isinstance(block, Chart))
    pairs = result("restaurant").reproducibility.query("level == 'general'")
    agreeing = {frozenset((row.i, row.j)): 100 * row.reproducibility for row in pairs.itertuples()}
    assert len(chart.categories) == 9
    expected = [agreeing[frozenset(name.split(" over "))] for name in chart.categories]
    assert chart.series[0].values == pytest.approx(expected)


def test_dominance_is_counted_from_the_pairs():
    text = findings("matrix", "Dominance")["Dominance."]  # Azen and Budescu's X1 dominates all.
    assert text.startswith("In this sample, X1 adds most to R²")
    assert "beats all 3 others in every subset" in text


@pytest.mark.slow
def test_links_follow_the_names_that_the_sheets_are_given():
    names = {"Notes": "Ann's notes (2)", "Summary": "Summary (2)"}
    data = workbook_bytes(report("restaurant"), sheet_names=names)
    book = load_workbook(BytesIO(data))
    cells = [cell for row in book["Summary (2)"].iter_rows() for cell in row if cell.hyperlink]
    assert [cell.value for cell in cells] == book.sheetnames[1:-1]
    assert cells[-1].hyperlink.location == "'Ann''s notes (2)'!A1"
    for cell in cells:  # With no file in it, a link cannot lead back to the one copied from.
        assert cell.hyperlink.target is None and cell.offset(column=1).value.endswith("?")
    assert all(kind.answers for kind in SHEETS[1:])


@pytest.mark.slow
def test_links_in_html_lead_to_the_sheets():
    page = report_html(report("restaurant"))
    assert 'href="#allsubsets-Best-subsets"' in page and 'id="allsubsets-Best-subsets"' in page


@pytest.mark.slow
def test_short_names_have_a_key():
    key = table_titled(workbook("long")["Notes"], "Whole names")
    assert key[0]["Short name"] == "Staff" and key[0]["Whole name"].startswith(QUESTION)
    shown = table_titled(workbook("long")["Summary"], "Predictors by importance")
    assert {row["Predictor"] for row in shown} == {row["Short name"] for row in key}
    assert "Whole names" not in words(workbook("restaurant")["Notes"])


def test_right_to_left_names_are_set_apart_from_the_numbers_beside_them():
    name = "تغطية الشبكة 5"
    data = survey().rename(columns={"Staff": name})
    made = build_report(source_of(analyze(data, "Overall", [name, "Speed"], bootstrap=20)))
    (chart,) = (block for block in made.sheets[0].blocks if isinstance(block, Chart))
    assert any(text.startswith(f"{MARK}{name}{MARK}   ") for text in chart.categories)
    text = summary_text(made)
    assert text.count(name) == text.count(f"{MARK}{name}{MARK}") > 2
    assert in_reading_order(f"-9 in {name} (12), '{name}': 3") == (
        f"{MARK}-9 in {name}{MARK} (12), '{name}{MARK}': 3"
    )


def test_a_half_rounds_away_from_zero_in_every_rendering():
    table = report("one").sheets[0].blocks[-2]
    at = [column.format for column in table.columns].index("fixed3")
    row = [*table.rows[0][:at], 0.5435, *table.rows[0][at + 1 :]]
    sheet = replace(report("one").sheets[0], blocks=[replace(table, rows=[row])])
    made = replace(report("one"), sheets=[sheet])
    assert " 0.544" in summary_text(made) and ">0.544<" in report_html(made)


def test_the_labels_of_bars_have_a_number_format_of_their_own():
    chart = ZipFile(BytesIO(content("matrix"))).read("xl/charts/chart1.xml").decode()
    assert '<dLbls><numFmt formatCode="0.0&quot;%&quot;" sourceLinked="0"' in chart


@pytest.mark.slow
@pytest.mark.parametrize("count", [6, 8, 10, 12])
def test_dominance_prints_on_one_page_with_long_names(count):
    data = mixed_scripts().iloc[:, [*range(count), -1]]
    sheets = next(kind for kind in SHEETS if kind.name == "Dominance").make(
        Context(source_of(analyze(data, bootstrap=0)))
    )
    page = load_workbook(BytesIO(workbook_bytes(Report("", sheets)))).active.page_setup
    assert (page.fitToWidth, page.fitToHeight) == (1, 1)


@pytest.mark.slow
def test_the_airport_survey_prints_on_eleven_pages(tmp_path):
    office, to_text = program("soffice"), program("pdftotext")
    analysis = analyze(
        shared("survey", "sfo_2018.csv"),
        "Q7ALL",
        "Q7ART..Q7RENTAL",
        missing_codes={"Q7": [0, 6]},
        missing="pairwise",
        weights="WEIGHT",
        by="BAREA",
    )
    analysis.to_excel(tmp_path / "airport.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "pdf", "airport.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    text = subprocess.check_output([to_text, tmp_path / "airport.pdf", "-"], encoding="utf-8")
    pages = text.split("\f")[:-1]
    assert 8 <= len(pages) <= 11
    assert "Predictors by importance" in pages[0] and "Q7WIFI" in pages[0]
    assert "do not prove cause" in pages[0]
