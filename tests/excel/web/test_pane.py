"""The task pane and the ribbon, on the real office.js with a stand-in for Excel."""

import re
from datetime import datetime, timedelta

import openpyxl
import pytest
from playwright.sync_api import expect

from allsubsets import analyze
from allsubsets.examples import restaurant
from allsubsets.files import SHEET_MARK
from allsubsets.setup_sheet import from_cells
from allsubsets_excel.web.app import Workshop
from allsubsets_excel.web.worksheet import Sheets, plan
from tests.excel.web.host import Host
from tests.excel.web.support import Addin, book_with, shares_on, simulated

RUN = "Run All-Possible-Subsets"
FRAME = simulated(11)


@pytest.fixture
def open_addin(tab, addin_server):
    opened = []

    def start(book, **details):
        opened.append(Addin(tab, addin_server, Host(book, **details)))
        return opened[0]

    yield start
    assert [url for addin in opened for url in addin.elsewhere] == []


@pytest.fixture
def addin(open_addin):
    """With the data in C3:G83 of a sheet whose name needs quoting."""
    made = open_addin(book_with(FRAME, "Bob's data!", top=3, left=3))
    made.host.select("Bob's data!", "D10")
    return made


def set_up(addin):
    addin.press("Set Up")
    assert problem(addin) == ""
    addin.tab.get_by_label("Bootstrap").fill("20")


def problem(addin):
    return addin.tab.locator("#problem-text").inner_text()


def assert_shares(addin, result, sheet="Summary"):
    assert problem(addin) == ""
    expected = result.importance.set_index("term").general.to_dict()
    assert shares_on(addin.host.book[sheet], expected) == pytest.approx(expected, abs=1e-12)


def contents(book):
    return {sheet.title: [row for row in sheet.values if any(row)] for sheet in book}


def stored_setup(addin, name="Setup"):
    return from_cells(addin.host.book[name].values)


def test_the_selection_becomes_the_same_sheets_as_the_librarys(addin, tmp_path):
    addin.press(RUN)
    expect(addin.tab.locator("#plan")).to_have_text("y explained by 4 predictors")
    assert addin.host.book.sheetnames == ["Bob's data!"]  # The outcome is confirmed first.
    addin.press(RUN)
    result = analyze(FRAME)
    assert_shares(addin, result)
    theirs = openpyxl.load_workbook(result.to_excel(tmp_path / "library.xlsx"))
    book = addin.host.book
    assert book.sheetnames == ["Bob's data!", *theirs.sheetnames]
    assert book.active.title == "Summary"
    assert "·  Data: this workbook, Bob's data!  ·" in book["Summary"]["A2"].value
    assert "the selected cells" not in str(contents(book))
    for name in ("Best subsets", "Dominance", "Regression"):
        assert contents(book)[name][2:] == contents(theirs)[name][2:]  # Below the data's name.
        assert len(book[name]._charts) == len(theirs[name]._charts)
    assert stored_setup(addin) == {"y": "y", "x": ("x1", "x2", "x3", "x4"), "sheet": "Bob's data!"}
    assert addin.tab.evaluate("document.documentElement.scrollWidth") <= 320
    assert addin.tab.evaluate("JSON.stringify([localStorage, document.cookie])").count("token") == 0


def test_on_the_web_charts_are_drawn_from_the_inserted_cells(open_addin):
    addin = open_addin(book_with(restaurant(), "Data"), on_the_web=True)
    set_up(addin)
    addin.click("Run the analysis")
    result = analyze(restaurant())
    assert_shares(addin, result)
    assert {chart.kind for chart in addin.host.charts} == {"BarClustered", "XYScatter"}
    bars = next(chart for chart in addin.host.charts if chart.sheet.title == "Summary")
    drawn = {}
    for series in bars.Series.all:
        (values,), (names,) = series.SetValues.arguments, series.SetXAxisValues.arguments
        pairs = zip(names.Values, values.Values, strict=True)
        drawn |= {re.split(r"  | \(", name)[0]: value for (name,), (value,) in pairs if value != ""}
    assert drawn == pytest.approx(result.importance.set_index("term").percent.to_dict())
    assert bars.Title.Text and bars.Axes.CategoryAxis.ReversePlotOrder is True
    expect(addin.tab.locator("#delivered")).to_contain_text("error bars")

    addin.host.failing = "SetPosition"
    addin.click("Add them again")
    addin.click("Replace")
    assert "not all their charts" in problem(addin) and "Summary" in addin.host.book


def test_running_again_asks_then_replaces_only_our_sheets(addin):
    book = addin.host.book
    book.create_sheet("summary")["A1"] = "My own summary"
    set_up(addin)
    addin.click("Run the analysis")
    assert_shares(addin, analyze(FRAME), "Summary 2")
    book["Dominance"].title = "Kept dominance"
    first = contents(book)

    book["Bob's data!"]["G4"] = 9.0
    changed = FRAME.assign(y=[9.0, *FRAME.y[1:]])
    addin.press(RUN)  # From a result sheet: Setup says where the data is.
    question = addin.tab.locator("#question-text").inner_text()
    assert "Summary 2" in question and "Kept" not in question and "#REF!" in question
    addin.tab.keyboard.press("Escape")
    expect(addin.tab.locator("#working")).to_be_hidden()
    assert contents(book) == first | {"Bob's data!": contents(book)["Bob's data!"]}

    addin.click("Add to the workbook")
    addin.click("Replace")
    assert_shares(addin, analyze(changed), "Summary 2")
    assert sorted(book.sheetnames) == sorted([*first, "Dominance"])
    assert all(contents(book)[name] == first[name] for name in ("summary", "Kept dominance"))

    addin.click("Add them again")
    addin.click("Keep both")
    assert_shares(addin, analyze(changed), "Summary 3")
    assert "Summary 2" in book


def test_the_sheet_that_holds_the_data_is_never_replaced_however_it_was_typed():
    heads = {"APS": [SHEET_MARK], "Summary": [SHEET_MARK]}
    planned = plan(Sheets(heads=heads, data_sheet=" aps", new=["Summary", "APS"]))
    assert planned["replaced"] == ["Summary"] and planned["replacing"]["APS"] == "APS 2"


@pytest.mark.parametrize("refused", ["InsertWorksheetsFromBase64", "Activate"])
def test_if_excel_refuses_the_new_sheets_the_old_ones_stay(addin, refused):
    set_up(addin)
    addin.click("Run the analysis")
    before = list(addin.host.book), contents(addin.host.book)
    addin.host.failing = refused
    addin.click("Add them again")
    addin.click("Replace")
    assert "nothing was changed" in problem(addin)
    assert (list(addin.host.book), contents(addin.host.book)) == before


def test_a_saved_setup_sheet_is_followed_with_its_edits(addin):
    set_up(addin)
    addin.tab.get_by_label("Outcome", exact=True).select_option("x1")
    addin.click("Save Setup")
    assert stored_setup(addin)["y"] == "x1" and stored_setup(addin)["bootstrap"] == 20
    row = next(row for row in addin.host.book["Setup"].iter_rows() if row[0].value == "x2")
    row[1].value = "ignored"
    addin.press(RUN)
    addin.click("Replace")
    assert_shares(addin, analyze(FRAME, "x1", ["x3", "x4"]))

    addin.tab.get_by_role("button", name="Setup", exact=False).first.click()
    addin.tab.get_by_label("Role of x3").select_option("ignored")
    addin.press(RUN)  # What is on the form, not yet saved, is not lost.
    addin.click("Replace")
    assert_shares(addin, analyze(FRAME, "x1", ["x4"]))


def test_a_reloaded_pane_keeps_its_form_until_the_setup_sheet_changes(addin):
    set_up(addin)
    addin.tab.get_by_label("Outcome", exact=True).select_option("x1")
    addin.reload()
    expect(addin.tab.locator("#plan")).to_have_text("x1 explained by 3 predictors")
    addin.press(RUN)
    assert_shares(addin, analyze(FRAME, "x1", ["x2", "x3", "x4"]))
    addin.reload()
    expect(addin.tab.get_by_label("Bootstrap")).to_have_value("20")

    row = next(row for row in addin.host.book["Setup"].iter_rows() if row[0].value == "x2")
    row[1].value = "ignored"
    addin.reload()
    addin.press(RUN)
    addin.click("Replace")
    assert_shares(addin, analyze(FRAME, "x1", ["x3", "x4"]))


def test_run_follows_the_selection_after_undo_has_brought_back_other_data(addin):
    set_up(addin)
    addin.press("Example")
    addin.click("Undo")
    expect(addin.tab.locator("#plan")).to_have_text("y explained by 4 predictors")
    addin.press(RUN)
    expect(addin.tab.locator("#plan")).to_have_text("Satisfaction explained by 10 predictors")
    assert "Summary" not in addin.host.book


def test_a_setup_for_other_data_is_not_run_unseen(addin):
    set_up(addin)
    addin.click("Save Setup")
    addin.press("Example")
    assert addin.host.book.active.title == "Simulated diners"
    expect(addin.tab.locator("#followed")).to_contain_text("does not fit")
    expect(addin.tab.locator("#plan")).to_have_text("Satisfaction explained by 10 predictors")
    wave = addin.host.book.copy_worksheet(addin.host.book["Bob's data!"])
    addin.host.select(wave.title, "C3")
    addin.press(RUN)
    expect(addin.tab.locator("#followed")).to_contain_text("other cells")
    expect(addin.tab.get_by_label("Bootstrap")).to_have_value("20")
    assert "Summary" not in addin.host.book


@pytest.mark.parametrize(
    ("areas", "expected"),
    [
        (["D3:G43"], FRAME.iloc[:40, 1:]),
        (["C:E"], FRAME.iloc[:, :3]),
        (["C3:D83", "G3:G83"], FRAME[["x1", "x2", "y"]]),
    ],
)
def test_a_selection_says_which_cells_to_use(addin, areas, expected):
    addin.host.select("Bob's data!", *areas)
    set_up(addin)
    addin.click("Run the analysis")
    assert_shares(addin, analyze(expected))


def test_a_large_sheet_is_read_in_blocks_with_its_dates_blanks_and_errors(open_addin):
    frame = simulated(12, rows=300)
    frame.insert(
        0, "When", [datetime(2024, 1, 1) + timedelta(days=7 * n % 90) for n in frame.index]
    )
    book = book_with(frame, "Data")
    book["Data"]["B5"], book["Data"]["C9"] = None, "#DIV/0!"
    addin = open_addin(book)
    addin.host.payload_limit = 8_000
    set_up(addin)
    addin.click("Run the analysis")
    assert_shares(addin, analyze(frame.drop(index=[3, 7], columns="When")))


def test_an_empty_sheet_and_a_stopped_server_are_explained(addin, addin_server, listen, settings):
    addin.host.select(addin.host.book.create_sheet("Blank").title, "A1")
    addin.click("Use the selection")
    assert "'Blank' is empty" in problem(addin)
    addin.host.select("Bob's data!", "C3")
    set_up(addin)
    addin_server.stop()
    addin.click("Run the analysis")
    assert "server is not running" in problem(addin)
    listen(Workshop(), settings.port, settings.token)
    addin.click("Run the analysis")
    assert_shares(addin, analyze(FRAME))


def test_the_pane_hands_over_slides_and_a_paper(addin):
    set_up(addin)
    addin.tab.get_by_role("button", name="Run the analysis").click()
    expect(addin.tab.locator("#delivered")).to_contain_text("Added")
    for name, suffix in (("PowerPoint", "pptx"), ("Word", "docx")):
        with addin.tab.expect_download() as started:
            addin.tab.get_by_role("button", name=name, exact=True).click()
        assert started.value.suggested_filename == f"allsubsets-results.{suffix}"
