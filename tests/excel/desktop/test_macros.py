"""The buttons, from the process's entry point down to real xlwings objects."""

import json
import re
from types import SimpleNamespace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from docx import Document
from pptx import Presentation

from allsubsets import InputError, analyze, cli, setup_sheet
from allsubsets.examples import restaurant
from allsubsets_excel.desktop import places
from allsubsets_excel.desktop.buttons import macros, self_test, session
from allsubsets_excel.desktop.launch import main as press
from allsubsets_excel.functions import call
from tests.excel.desktop.fake_excel import ExcelError
from tests.support import INPUTS, SWISS

pytestmark = pytest.mark.slow

FRAME = pd.read_csv(SWISS).select_dtypes("number")
FRAME = FRAME[[*FRAME.columns.drop("Fertility"), "Fertility"]]
NAMES = list(FRAME.columns)
ROWS = [NAMES, *FRAME.to_numpy(float).tolist()]


@pytest.fixture
def book(excel):
    book = excel.add_book(Data=ROWS)
    book["Data"].select_cells("$B$5")
    return book


def setup_of(book, name="Setup"):
    return setup_sheet.from_cells(book[name].rows())


def beside(sheet, text):
    cell = sheet.find(text)
    return sheet.worksheet.cell(cell.row, cell.column + 1)


def numbers(sheet):
    return [cell for row in sheet.rows() for cell in row if isinstance(cell, float)]


def holds(sheet, wanted):
    found = np.array(numbers(sheet))
    return all(np.isclose(found, number, rtol=1e-13, atol=0).any() for number in wanted)


def assert_restored(excel):
    assert (excel.screen_updating, excel.display_alerts, excel.enable_events) == (True,) * 3
    assert excel.status_bar is False


def test_ribbon_formula_command_and_library_agree(excel, book, tmp_path, capsys):
    data, output = tmp_path / "data.xlsx", tmp_path / "results.xlsx"
    book.save_values(data)
    press("run")
    assert cli.main(["analyze", str(data), "--json", "-o", str(output)]) == 0
    command = json.loads(capsys.readouterr().out)["tables"]["importance"]
    header, *formula = call("APS_IMPORTANCE", [[r[-1:] for r in ROWS], [r[:-1] for r in ROWS]])
    library = list(analyze(FRAME).importance["general"])

    assert [row["general"] for row in command] == library
    assert [row[header.index("general")] for row in formula] == library
    assert holds(book["Summary"], library)
    written = openpyxl.load_workbook(output)
    assert book.names == ["Data", *written.sheetnames]
    for worksheet in written:
        sheet = book[worksheet.title]
        cells = [cell for row in worksheet.values for cell in row]
        assert numbers(sheet) == [cell for cell in cells if isinstance(cell, float)]
        assert len(sheet.charts) == len(worksheet._charts)
    assert sum(len(sheet.charts) for sheet in book.all_sheets) >= 2


def test_run_confirms_shows_progress_and_tidies_up(excel, book):
    press("run")
    (question,) = excel.questions
    assert question.startswith("Outcome: Fertility\nPredictors (5): Agriculture, ")
    assert excel.messages == []
    assert any("%" in str(text) and "Cancel" in text for text in excel.statuses)
    assert book.active_sheet.name == "Summary"
    assert book["Data"].rows() == ROWS
    assert excel.open_books == [book]
    assert list(places.exchange_folder().iterdir()) == []
    assert_restored(excel)


def test_settings_that_were_off_stay_off(excel, book):
    excel.enable_events = False
    press("run")
    assert (excel.enable_events, excel.screen_updating) == (False, True)


def test_no_leads_to_set_up_and_run_follows_it_as_does_the_command(excel, book, tmp_path):
    excel.answers = ["no"]
    press("run")
    assert book.names == ["Data", "Setup"]
    setup = book["Setup"]
    assert book.active_sheet is setup
    beside(setup, "Fertility").value = "ignored"
    beside(setup, "Catholic").value = "outcome"
    press("run")

    wanted = analyze(FRAME.drop(columns="Fertility"), y="Catholic").importance
    assert "Outcome: Catholic" in excel.questions[-1]
    assert holds(book["Summary"], wanted["general"])
    assert book["Setup"] is setup
    book.save_values(tmp_path / "saved.xlsx")
    pd.testing.assert_frame_equal(analyze(tmp_path / "saved.xlsx").importance, wanted)


def test_set_up_again_keeps_the_choices_and_lists_a_new_column(excel, book):
    press("set-up")
    beside(book["Setup"], "Catholic").value = "always"
    for row, value in enumerate(["Later", *range(47, 0, -1)], 1):
        book["Data"].worksheet.cell(row, 7, value)
    press("set-up")
    assert setup_of(book)["always"] == ("Catholic",)
    assert beside(book["Setup"], "Later").value == "ignored"


def test_a_mistake_on_setup_is_named(excel, book):
    press("set-up")
    cell = beside(book["Setup"], "Catholic")
    cell.value = "chief"
    press("run")
    assert cell.coordinate in excel.messages[0]
    assert book.names == ["Data", "Setup"]


@pytest.mark.parametrize(
    ("address", "y", "x"),
    [
        ("$A$1:$C$48", 2, [0, 1]),
        ("$B:$D", 3, [1, 2]),
        ("$1:$1048576", 5, [0, 1, 2, 3, 4]),
        ("$D$1:$E$48,$A$1:$A$48", 0, [3, 4]),
        ("$A:$A;$D:$F", 0, [3, 4, 5]),
        ("$A$1:$A$48,$E$1:$E$48,$C$1:$C$48", 2, [0, 4]),
    ],
)
def test_run_takes_the_selection(excel, book, address, y, x):
    book["Data"].select_cells(address)
    press("run")
    wanted = analyze(FRAME, y=NAMES[y], x=[NAMES[j] for j in x]).importance["general"]
    assert excel.messages == []
    assert holds(book["Summary"], wanted)
    book["Data"].activate()
    press("run")
    assert len(excel.questions) == 2
    assert "as the Setup sheet says" in excel.questions[1]
    assert holds(book["Summary"], wanted)


def test_one_cell_means_the_table_around_it(excel):
    second = [[None, None, *row[:3]] for row in ROWS[:21]]
    book = excel.add_book(Data=[*ROWS, [], [], [], *second])
    book["Data"].select_cells("$D$60")
    press("run")
    assert setup_of(book)["cells"] == "C52:E72"
    assert holds(book["Summary"], analyze(FRAME.iloc[:20, :3]).importance["general"])


def test_rows_added_later_are_used(excel):
    book = excel.add_book(Data=ROWS[:31])
    press("run")
    for row in ROWS[31:]:
        book["Data"].worksheet.append(row)
    press("run")
    assert holds(book["Summary"], analyze(FRAME).importance["general"])


def test_a_survey_export_under_a_title_is_read_as_the_command_reads_it(excel):
    path = INPUTS / "report_style.xlsx"
    excel.wrapped.books.open(path)
    book = excel.active_book
    book.all_sheets[1].select_cells("$C$10")
    press("run")
    assert holds(book["Summary"], analyze(path).importance["general"])


@pytest.mark.parametrize(("answer", "always"), [("yes", ("Catholic",)), ("no", None)])
def test_other_data_than_setups_is_asked_about(excel, answer, always):
    book = excel.add_book(Spring=ROWS[:25], Autumn=[NAMES, *ROWS[25:]])
    press("set-up")
    beside(book["Setup"], "Catholic").value = "always"
    book["Autumn"].activate()
    excel.answers = [answer]
    press("run")
    assert "made for other data" in excel.questions[0]
    assert (setup_of(book)["sheet"], setup_of(book).get("always")) == ("Autumn", always)


def test_currency_cells_keep_every_digit(excel):
    frame = FRAME.assign(Agriculture=FRAME["Agriculture"] / 70_000)
    book = excel.add_book(Data=[NAMES, *frame.to_numpy().tolist()])
    for cell in book["Data"].worksheet["A"]:
        cell.number_format = "$0.00"
    press("run")
    assert holds(book["Summary"], analyze(frame).importance["general"])


@pytest.mark.parametrize(
    ("address", "said"),
    [
        ("$A$1:$B$20,$A$30:$B$48", "different rows"),
        ("$X$100:$Z$200", "empty"),
        (None, "Click a cell in your data"),
        (",".join(["$A$1:$A$48"] * 23), "Too many separate areas"),
        ("$A$1:$F$3", "Set Up"),
    ],
)
def test_a_bad_selection_gets_a_sentence(excel, book, address, said):
    book["Data"].select_cells(address)
    press("run")
    (message,) = excel.messages
    assert said in message
    assert book.names == ["Data"]
    assert_restored(excel)


def test_an_empty_sheet_gets_a_sentence(excel):
    book = excel.add_book(Sheet1=[])
    press("run")
    (message,) = excel.messages
    assert "unexpected" not in message
    assert book.names == ["Sheet1"]


def test_running_again_replaces_only_our_sheets_and_asks_first(excel):
    book = excel.add_book(Data=ROWS, summary=[["My own notes"]], Setup=[["My own setup"]])
    press("bootstrap")
    assert {"Summary 2", "Setup 2", "Intervals"} <= set(book.names)
    book["Dominance"].name = "Dominance in May"
    beside(book["Setup 2"], "extra sheets").value = None
    before = list(book.all_sheets)

    excel.answers = ["cancel"]
    press("run")
    assert "replaced: 'Summary 2'" in excel.questions[-1]
    assert book.all_sheets == before

    press("run")
    kept = [sheet.name for sheet in book.all_sheets if sheet in before]
    assert kept == ["Data", "summary", "Setup", "Dominance in May", "Setup 2"]
    assert {"Summary 2", "Dominance"} <= set(book.names)
    assert "Intervals" not in book.names
    assert book["summary"].rows() == [["My own notes"]]


def test_bootstrap_overrules_a_setup_without_one(excel, book):
    press("set-up")
    beside(book["Setup"], "bootstrap").value = 0
    press("run")
    assert "Bootstrap" not in book.names
    press("bootstrap")
    assert holds(book["Intervals"], analyze(FRAME, bootstrap=1000).intervals["lower"][:5])
    assert setup_of(book)["bootstrap"] == 1000


def test_a_failed_copy_leaves_the_old_sheets_and_opens_the_new(excel, book):
    press("run")
    before = list(book.all_sheets)

    def fail(name):
        if name == "Dominance":
            raise ExcelError

    excel.on_copy = fail
    press("run")
    assert book.all_sheets == before
    assert "workbook of their own" in excel.messages[0]
    assert "Dominance" in excel.active_book.names
    assert (places.exchange_folder() / excel.active_book.name).exists()
    assert_restored(excel)


def test_cancel_stops_a_long_run_and_changes_nothing(excel, book):
    press("set-up")
    beside(book["Setup"], "bootstrap").value = 100_000
    excel.on_status = lambda text: "bootstrap" in str(text).lower() and press("cancel")
    press("run")
    assert (book.names, excel.messages) == (["Data", "Setup"], [])
    assert_restored(excel)

    beside(book["Setup"], "bootstrap").value = 0
    press("run")
    assert "Summary" in book.names


def test_cancel_stops_the_imputing_that_comes_before_the_question(excel, book):
    book["Data"].worksheet["A5"] = None
    press("set-up")
    beside(book["Setup"], "missing").value = "impute"
    excel.on_status = lambda text: "Imputing" in str(text) and press("cancel")
    press("run")
    assert (book.names, excel.questions, excel.messages) == (["Data", "Setup"], [], [])


def test_the_question_names_every_outcome(excel, book):
    press("set-up")
    beside(book["Setup"], "Catholic").value = "outcome"
    excel.answers = ["cancel"]
    press("run")
    assert excel.questions[0].startswith("Outcomes: Catholic and Fertility\nPredictors (4)")


def test_a_second_click_waits_its_turn(excel, book):
    excel.on_copy = lambda name: name == "Summary" and press("run")
    press("run")
    assert excel.messages == ["All-Subsets is still at work. Wait for it, or click Cancel."]


def test_a_busy_excel_is_waited_for(excel, book, monkeypatch):
    refusals = iter([True, True])

    def refuse(*_):
        raise ExcelError

    def set_alerts(self, value):
        if next(refusals, False):
            refuse()
        vars(self)["alerts"] = value

    alerts = property(lambda self: vars(self).get("alerts", True), set_alerts)
    monkeypatch.setattr(type(excel), "display_alerts", alerts)
    monkeypatch.setattr(session.time, "sleep", lambda seconds: None)
    excel.on_status = refuse
    press("run")
    assert "Summary" in book.names
    assert excel.messages == []


def test_a_workbook_closed_during_the_run_loses_no_results(excel, book):
    def close(text):
        if "laying out" in str(text):
            book.close()
            excel.alert = None

    excel.on_status = close
    press("run")
    assert "workbook of their own" in excel.messages[0]
    assert "Summary" in excel.active_book.names


def test_a_bug_is_a_sentence_and_a_log(excel, book, monkeypatch):
    monkeypatch.setattr(macros, "build_report", lambda source: 1 / 0)
    press("run")
    log = places.state_folder() / "last-error.txt"
    assert excel.messages == [
        f"Something unexpected went wrong (ZeroDivisionError). The details are in {log}"
    ]
    assert "Traceback" in log.read_text(encoding="utf-8")
    assert_restored(excel)


def test_a_question_that_times_out_on_a_mac_is_explained(excel, book, monkeypatch):
    def time_out(*_):
        raise ExcelError("Command failed: Apple event timed out. (-1712)")

    monkeypatch.setattr(session.Session, "ask", time_out)
    press("run")
    assert excel.messages[0].startswith("Excel did not answer in time.")
    assert book.names == ["Data"]


def test_results_in_a_csv_come_with_a_warning(excel):
    excel.add_book("export.CSV", export=ROWS)
    press("run")
    assert "Save As" in excel.messages[0]


def aps_book(excel):
    values = restaurant().to_numpy(float)
    rows = [[None] * 4 + [10], [None] * 4 + [len(values)], *[[]] * 12]
    rows += [[None, *row[:10], *[None] * 10, row[10]] for row in values.tolist()]
    book = excel.add_book(APS=rows)
    book["APS"].select_cells("$C$20")
    return book


def test_the_aps_layout_is_filled_in_place_and_follows_p(excel):
    book = aps_book(excel)
    cells = book["APS"].worksheet
    for p in (10, 4):
        cells["E1"] = p
        for row in cells.iter_rows(15, 74, p + 2, 21):
            for cell in row:
                cell.value = None
        press("run")
        wanted = analyze(restaurant().iloc[:, [*range(p), 10]], nbest=1)
        shares = [cell.value for cell in cells["B9:U9"][0]]
        assert shares == pytest.approx([*wanted.importance["general"], *[None] * (20 - p)])
        assert cells["C8"].value == pytest.approx(wanted.fit["r2"].item())
        cp = [cell.value for (cell,) in cells["Z9:Z28"]]
        assert cp == pytest.approx([*wanted.best_subsets["cp"], *[None] * (20 - p)])
        assert len(book["APS"].charts) == 1
        assert book.active_sheet.name == "APS"
    assert "Summary" in book.names
    assert not {"APS 2", "Setup"} & set(book.names)


def test_a_protected_aps_sheet_is_named(excel):
    book = aps_book(excel)
    book["APS"].protected = True
    press("run")
    assert "unprotect" in excel.messages[0]
    assert_restored(excel)


def test_examples_open_run_and_keep_the_users_edits(excel, book, home):
    folder = home / "Documents" / "allsubsets examples"
    folder.mkdir(parents=True)
    (folder / "restaurant.xlsx").write_bytes(b"edited")
    press("examples")
    assert (excel.active_book.name, excel.revealed) == ("APS.xlsx", [folder])
    assert (folder / "restaurant.xlsx").read_bytes() == b"edited"
    total = excel.active_book["APS"].worksheet["C8"]
    total.value = None
    press("run")
    assert total.value == pytest.approx(analyze(restaurant()).fit["r2"].item())
    assert len(excel.active_book["APS"].charts) == 1


def test_help_opens_a_local_page(excel):
    press("help")
    page = places.state_folder() / "help.html"
    assert excel.revealed == [page]
    assert "APS_BEST" in page.read_text(encoding="utf-8")


def self_test_report():
    press("self-test")
    return (places.state_folder() / "self-test.txt").read_text(encoding="utf-8")


def evaluate(book, formula):
    """What the add-in would spill for a formula whose arguments are ranges and constants."""
    if formula == "=1/0":
        return [["#DIV/0!"]]
    name, inside = re.fullmatch(r"=(\w+)\((.*)\)", formula).groups()
    arguments = []
    for text in re.findall(r"""{.*?}|".*?"|[^,]+""", inside):
        if text.startswith("'"):
            title, address = text.split("!")
            sheet = book[title[1:-1].replace("''", "'")]
            block = sheet.range(address)
            height = min(block.shape[0], sheet.used_range.shape[0])
            arguments.append(sheet.range((1, block.column, height, block.shape[1])).Value2)
        else:
            rows = text.replace("{", "[[").replace(";", "],[").replace("}", "]]")
            arguments.append(json.loads(rows.replace("#N/A", '"#N/A"')))
    try:
        return call(name, arguments)
    except InputError as error:
        return [[f"#APS! {error}"]]


def test_self_test_passes_on_an_excel_for_windows_that_behaves(excel, book, monkeypatch):
    windows = SimpleNamespace(**vars(places) | {"system": lambda: "Windows"})
    monkeypatch.setattr(self_test, "places", windows)
    excel.evaluate = evaluate
    excel.macros["'allsubsets.xlam'!AllSubsetsRibbon.AllSubsetsHasHelp"] = lambda: True
    report = self_test_report()
    assert "FAILED" not in report, report
    assert excel.messages[0].startswith("30 of 30 checks passed.")
    assert book.names == ["Data"]


def test_self_test_leaves_the_users_workbook_alone_even_if_it_is_active(excel, book, monkeypatch):
    press("run")
    before = list(book.all_sheets)
    monkeypatch.setattr(type(excel.books), "active", book)
    self_test_report()
    assert book.all_sheets == before


def test_self_test_reports_an_excel_that_drops_charts(excel, book, monkeypatch):
    copy = type(book["Data"]).copy

    def lossy(self, before, after):
        self.worksheet._charts = []
        copy(self, before, after)

    monkeypatch.setattr(type(book["Data"]), "copy", lossy)
    assert "FAILED The charts were copied: There are 0 charts" in self_test_report()


def test_slides_and_paper_open_from_documents_and_replace_nothing(excel, book, home):
    for button in ("slides", "paper", "slides"):
        press(button)
    first, paper, second = excel.revealed
    assert {path.parent for path in excel.revealed} == {home / "Documents" / "allsubsets reports"}
    assert second.name == f"{first.stem}-2.pptx"
    assert Presentation(first).slides[0].shapes.title.text == "Drivers of Fertility"
    assert "N = 47" in " ".join(paragraph.text for paragraph in Document(paper).paragraphs)
    assert book.names == ["Data"]
    assert_restored(excel)


def test_slides_follow_the_template_in_their_folder(excel, book, home):
    folder = home / "Documents" / "allsubsets reports"
    folder.mkdir(parents=True)
    (folder / "template.pptx").write_text("No slides here.")
    press("slides")
    assert "template.pptx' is not a PowerPoint file" in str(excel.messages[-1])
    Presentation().save(folder / "template.pptx")
    press("slides")
    assert Presentation(excel.revealed[0]).slide_width == Presentation().slide_width


def test_a_warning_says_the_setup_cell_that_settles_it(excel):
    weights = np.random.default_rng(0).uniform(0.5, 1.5, len(FRAME)).tolist()
    rows = [[weight, *row] for weight, row in zip(["Weight", *weights], ROWS, strict=True)]
    book = excel.add_book(Data=rows)
    excel.answers = ["no", "cancel"]
    press("run")
    assert "on the Setup sheet:\nUnder Role, for 'Weight', enter: weight\n" in excel.questions[0]
    beside(book["Setup"], "Weight").value = "weight"
    press("run")
    assert "To settle it" not in excel.questions[1]
