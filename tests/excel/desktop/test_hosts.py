"""The buttons on an Excel that has the faults which fake_excel.py describes."""

import time
from datetime import datetime
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from allsubsets import analyze
from allsubsets.frontend.workbooks import Cells
from allsubsets_excel.desktop.buttons import self_test, session, values
from allsubsets_excel.desktop.buttons.reading import read_cells
from allsubsets_excel.desktop.launch import main as press
from allsubsets_excel.selection import SheetArea, region_around
from tests.excel.desktop import fake_excel
from tests.excel.desktop.test_macros import FRAME, ROWS, evaluate, holds, self_test_report
from tests.support import close_folders


def read(excel, name="Data"):
    return read_cells(excel.wrapped.books.active.sheets[name]).rows


def behave(excel, habit):
    """An Excel that crashes on error cells, or one that drops them and will not say where."""
    excel.crashes_on_errors = excel.evaluates = habit == "crashes"


@pytest.mark.parametrize("habit", ["crashes", "drops"])
@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (6, 1), (9, 4)])
@pytest.mark.parametrize("share", [0.2, 0.6, 1])
def test_error_cells_on_a_mac_shift_nothing(mac_excel, monkeypatch, habit, shape, share):
    monkeypatch.setattr(values, "_CELLS_AT_ONCE", 16)
    behave(mac_excel, habit)
    numbers = np.random.default_rng(1).random(shape).tolist()
    rows = [["#N/A" if number < share else number for number in row] for row in numbers]
    book = mac_excel.add_book(**{"Anna's": rows})
    book["Anna's"].worksheet.move_range("A1:E9", rows=2, cols=1)
    block = mac_excel.wrapped.books.active.sheets[0].range((3, 2), (shape[0] + 2, shape[1] + 1))
    wanted = [[None if number < share else number for number in row] for row in numbers]
    assert values.read_values(block) == wanted


@pytest.mark.slow
@pytest.mark.parametrize("habit", ["crashes", "drops"])
def test_a_run_on_a_mac_takes_error_cells_as_missing(mac_excel, habit):
    behave(mac_excel, habit)
    rows, frame = [list(row) for row in ROWS], FRAME.astype(float)
    for row, column in [(1, 0), (7, 2), (20, 1), (21, 1), (47, 5)]:
        rows[row][column], frame.iloc[row - 1, column] = "#DIV/0!", np.nan
    book = mac_excel.add_book(Data=rows)
    press("run")
    assert holds(book["Summary"], analyze(frame).importance["general"])


def test_a_date_out_of_range_is_a_number_and_other_dates_stay_dates(excel):
    rows = [["x", "when", "stamp"], [1.5, 45000, 1.7e9], [2.5, -693555, 1.8e9], [3.5, 45001, None]]
    for row in excel.add_book(Data=rows)["Data"].worksheet["B2:C4"]:
        for cell in row:
            cell.number_format = "yyyy-mm-dd"
    rows[1][1], rows[3][1] = datetime(2023, 3, 15), datetime(2023, 3, 16)
    assert read(excel) == rows


@given(st.sets(st.tuples(st.integers(1, 7), st.integers(1, 7)), min_size=1, max_size=16))
def test_the_region_is_the_one_that_excel_gives(filled):
    excel = fake_excel.App()
    sheet = excel.add_book(Data=[])["Data"]
    for row, column in filled:
        sheet.worksheet.cell(row, column).value = 1
    used = sheet.used_range
    rows = [[cell and cell.value for cell in row] for row in used.cells()]
    cells = Cells(rows, "Data", used.row, used.column)
    for cell in np.ndindex(9, 9):
        row, column = cell[0] + 1, cell[1] + 1
        wanted = SheetArea.parse(sheet.range((row, column)).current_region.address)
        assert region_around(cells, row, column) == wanted


@pytest.mark.slow
def test_data_on_a_protected_sheet_is_analysed(excel):
    book = excel.add_book(Data=ROWS)
    book["Data"].protected = True
    press("run")
    assert excel.messages == []
    assert holds(book["Summary"], analyze(FRAME).importance["general"])


@pytest.mark.slow
@pytest.mark.parametrize("moment", ["at once", "checking", "%"])
def test_a_run_goes_on_while_a_cell_is_edited(excel, monkeypatch, moment):
    book, waits = excel.add_book(Data=ROWS), []

    def edit(text):
        excel.editing = not waits and moment in str(text)

    def press_enter(seconds):
        waits.append(seconds)
        excel.editing = False

    monkeypatch.setattr(
        session, "time", SimpleNamespace(monotonic=time.monotonic, sleep=press_enter)
    )
    excel.on_status = edit
    excel.editing = moment == "at once"
    press("run")
    assert (len(waits), excel.messages) == (1, [])
    assert "Summary" in book.names


def test_an_edit_that_never_ends_gets_a_message(excel, monkeypatch):
    excel.add_book(Data=ROWS)
    monkeypatch.setattr(session, "_PATIENCE_SECONDS", 0)
    excel.editing = True
    press("run")
    assert "Finish editing the cell" in excel.messages[0]


@pytest.mark.slow
def test_results_arrive_though_macos_closes_excels_folder(mac_excel, home, monkeypatch):
    close_folders(monkeypatch, home / "Library/Containers")
    book = mac_excel.add_book(Data=ROWS)
    press("run")
    assert "Summary" in book.names
    assert list((home / "All-Subsets").iterdir()) == []


@pytest.mark.slow
def test_results_are_kept_if_excel_may_not_open_them_either(mac_excel, home, monkeypatch):
    def refuse(*_):
        raise fake_excel.ExcelError("Access was not granted.")

    close_folders(monkeypatch, home / "Library/Containers")
    monkeypatch.setattr(fake_excel.Books, "open", refuse)
    mac_excel.add_book(Data=ROWS)
    press("run")
    (kept,) = (home / "All-Subsets").iterdir()
    assert "Summary" in openpyxl.load_workbook(kept).sheetnames
    assert mac_excel.revealed == [kept] and str(kept) in mac_excel.messages[0]


@pytest.mark.slow
def test_self_test_names_what_a_mac_refuses(mac_excel, home, monkeypatch):
    def failed():
        return [line for line in self_test_report().splitlines() if line.startswith("FAILED")]

    monkeypatch.setattr(self_test, "is_supported", lambda: False)
    mac_excel.evaluate = evaluate
    behave(mac_excel, "crashes")
    assert failed() == []
    behave(mac_excel, "drops")
    close_folders(monkeypatch, home / "Library/Containers")
    errors, folder = failed()
    assert "Error cells shift" in errors and "macOS refuses" in folder
