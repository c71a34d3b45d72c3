"""`allsubsets setup`, and following a Setup sheet on the same data and on the next."""

import subprocess
from pathlib import Path

import openpyxl
import pandas as pd
import pyreadstat
import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.styles import Font

from allsubsets import analyze
from tests.cli.running import simulated
from tests.support import INPUTS, program

pytestmark = pytest.mark.slow

SURVEYS = [
    *("clean.csv", "three_headers.csv", "three_headers_labels_utf16.tsv", "two_headers.csv"),
    *("numbered_labels.csv", "report_style.xlsx"),
]


def assert_same(one, other):
    for table in ("fit", "coefficients", "importance"):
        pd.testing.assert_frame_equal(getattr(one, table), getattr(other, table), check_exact=True)


def set_up(command, source, *flags):
    """Make copy.xlsx, checking that the source is left alone."""
    before = Path(source).read_bytes()
    ran = command("setup", source, "-o", "copy.xlsx", *flags)
    assert ran.status == 0, ran.err
    assert "The copy does not read as" not in ran.err
    assert Path(source).read_bytes() == before
    return ran


def edit_setup(label, column, value):
    workbook = openpyxl.load_workbook("copy.xlsx")
    (row,) = [cell.row for cell in workbook["Setup"]["A"] if cell.value == label]
    workbook["Setup"][f"{column}{row}"] = value
    workbook.save("copy.xlsx")


@pytest.mark.parametrize("name", SURVEYS)
def test_each_shape_of_survey_gives_the_same_result(command, name):
    set_up(command, INPUTS / name, "--y", "Overall")
    assert_same(analyze("copy.xlsx"), analyze(INPUTS / name, "Overall"))


def test_a_matrix_gives_the_same_result(command):
    source = INPUTS / "matrix_journal.csv"
    set_up(command, source, "--y", "Rating", "--n", "76")
    assert_same(analyze("copy.xlsx"), analyze(source, "Rating", n=76))


def test_text_files_keep_every_digit_and_make_no_formula(command):
    frame = simulated().rename(columns={"x1": "=1+1"})
    frame.insert(0, "Spend", [f"1.{n * 37 % 900 + 100} €" for n in range(40)])
    frame.to_csv("data.csv", sep=";", decimal=",", index=False, encoding="cp1252")
    set_up(command, "data.csv")
    assert_same(analyze("copy.xlsx"), analyze("data.csv"))
    workbook = openpyxl.load_workbook("copy.xlsx")
    assert (workbook.sheetnames, workbook.active.title) == (["Data", "Setup"], "Setup")
    assert [cell.data_type for cell in workbook["Data"]["B"][:2]] == ["s", "n"]


def test_a_workbook_keeps_its_formats_and_its_losses_are_named(command):
    simulated().to_excel("data.xlsx", sheet_name="Setup", index=False)
    workbook = openpyxl.load_workbook("data.xlsx")
    workbook.active["A1"].font = Font(italic=True)
    chart = BarChart()
    chart.add_data(Reference(workbook.active, 1, 1, 1, 9))
    workbook.create_sheet("Other").add_chart(chart)
    workbook["Other"]["A1"] = "=1+1"
    workbook.save("data.xlsx")
    said = " ".join(set_up(command, "data.xlsx", "--sheet", "Setup").out.split())
    assert all(words in said for words in ("formulas", "charts", "is named 'Setup 2'"))
    assert openpyxl.load_workbook("copy.xlsx")["Setup 2"]["A1"].font.italic
    assert_same(analyze("copy.xlsx"), analyze("data.xlsx", sheet="Setup"))


@pytest.mark.parametrize("ending", ["xls", "ods"])
def test_other_workbooks_are_copied_as_values(command, tmp_path, ending):
    simulated().to_excel("data.xlsx", index=False, startrow=2, startcol=1)
    profile = f"-env:UserInstallation={(tmp_path.parent / 'libreoffice').as_uri()}"
    convert = [program("soffice"), profile, "--headless", "--convert-to", ending, "data.xlsx"]
    subprocess.run(convert, check=True, capture_output=True)
    assert "Only the values" in set_up(command, f"data.{ending}", "--cells", "B3:E33").out
    assert_same(analyze("copy.xlsx"), analyze(f"data.{ending}", cells="B3:E33"))


def test_spss_labels_and_missing_values_are_carried_over(command):
    frame = simulated().assign(region=[1, 2, 3, 9] * 10, rating=[1, 2, 3, 4, 5, 6, 2, 4] * 5)
    frame.loc[:1, "x1"] = [97.0, 99.0]
    answers = ["Strongly agree", "Agree", "Neither", "Disagree", "Strongly disagree", "Don't know"]
    pyreadstat.write_sav(
        frame,
        "data.sav",
        column_labels={"x1": "Value for money"},
        variable_value_labels={
            "region": {1: "South", 2: "North", 3: "East", 9: "Refused"},
            "rating": dict(enumerate(answers, 1)),
        },
        missing_ranges={"x1": [{"lo": 97, "hi": 99}], "region": [9]},
        variable_measure={"region": "nominal", "rating": "ordinal"},
    )
    set_up(command, "data.sav", "--y", "y")
    copy = analyze("copy.xlsx")
    assert_same(copy, analyze("data.sav", "y"))
    assert copy.spec.labels["x1"] == "Value for money"


def test_edits_are_followed_and_survive_another_setup(command):
    simulated().to_csv("data.csv", index=False)
    set_up(command, "data.csv")
    edit_setup("x2", "B", "ignored")
    edit_setup("nbest", "B", 1)
    assert command("setup", "copy.xlsx", "--seed", "5").status == 0
    assert openpyxl.load_workbook("copy-setup.xlsx").sheetnames == ["Data", "Setup"]
    spec = analyze("copy-setup.xlsx").spec
    assert (spec.x, spec.nbest, spec.seed) == (("x1", "x3"), 1, 5)
    edit_setup("x2", "B", "perhaps")
    assert "Setup sheet, cell B" in command("analyze", "copy.xlsx").err


def test_data_that_cannot_be_analysed_yet_still_gets_its_setup(command):
    frame = simulated().astype({"x1": object})
    frame.loc[3, "x1"] = "ask again"
    frame.to_csv("data.csv", index=False)
    assert "ask again" in set_up(command, "data.csv").err
    assert "x1" not in analyze("copy.xlsx").spec.x
    edit_setup("x1", "B", "predictor")
    edit_setup("x1", "F", "ask again")
    assert analyze("copy.xlsx").fit.n[0] == 39


def test_a_results_setup_runs_on_next_quarters_file(command):
    first = simulated(4).assign(Comment="none")
    first.to_excel("q1.xlsx", sheet_name="Q1", index=False)
    flags = ("--sheet", "Q1", "--y", "y", "--x=x1", "--x=x2", "--x=x3", "--x=x1:x2")
    flags += ("--missing-codes", "x2=9", "--label", "x4=Unused", "--bootstrap", "0")
    assert command("analyze", "q1.xlsx", *flags).status == 0

    second = simulated(4, rows=55, seed=1).rename(columns={"x4": "New", "x3": "X3 "})
    second.loc[0, "x2"] = 9
    second.iloc[:, ::-1].to_excel("q2.xlsx", sheet_name="Q2", index=False, startrow=3)
    followed = analyze("q2.xlsx", setup="q1-results.xlsx")
    assert_same(followed, analyze("q2.xlsx", "y", ["x1", "x2", "X3", "x1:x2"], missing_codes=[9]))
    assert followed.fit.n[0] == 54
    turned = command("analyze", "q2.xlsx", "--setup", "q1-results.xlsx", "--y", "x1", "--json")
    assert [row["term"] for row in turned.tables["importance"]] == ["x2", "X3"]

    second.drop(columns="x2").to_csv("q3.csv", index=False)
    assert "'x2'" in command("analyze", "q3.csv", "--setup", "q1-results.xlsx").err


def test_a_range_is_stored_only_if_given_and_a_run_warns_past_it(command):
    simulated().to_csv("data.csv", index=False)
    set_up(command, "data.csv")
    assert analyze("copy.xlsx").spec.cells is None
    set_up(command, "data.csv", "--cells", "A1:D31")
    result = analyze("copy.xlsx")
    assert result.fit.n[0] == 30
    assert "goes on past A1:D31" in result.warnings[0]


def test_an_argument_may_call_a_column_by_its_question_text(command):
    source = INPUTS / "three_headers.csv"
    set_up(command, source, "--y", "Overall", "--recode", "reverse", "--missing-codes", "Food=3")
    assert_same(analyze("copy.xlsx", "Overall"), analyze("copy.xlsx"))
    others = ["Service", "Price", "Noise", "Parking"]
    expected = analyze(source, "Food", others, missing_codes={"Food": [3]})
    assert_same(analyze("copy.xlsx", "Food"), expected)


def test_a_copy_that_reads_differently_is_owned_up_to(command):
    """Only SPSS's labels show that this scale goes on to 5, which decides what top2 is."""
    answers = dict(enumerate(["Awful", "So-so", "Fine", "Lovely", "Heavenly"], 1))
    frame = simulated().assign(y=[1, 2, 3, 4] * 10)
    pyreadstat.write_sav(frame, "data.sav", variable_value_labels={"y": answers})
    ran = command("setup", "data.sav", "--recode", "top2")
    assert "The copy does not read as 'data.sav' does" in ran.err
    assert_same(analyze("data.sav", setup="data-setup.xlsx"), analyze("data.sav", recode="top2"))


@pytest.mark.parametrize("name", ["data.dta", "data.xpt", "data.xls"])
def test_stata_sas_and_html_files_get_a_setup(command, name):
    frame = simulated().round(3)
    pyreadstat.write_dta(frame, "data.dta")
    pyreadstat.write_xport(frame, "data.xpt")
    frame.to_html("data.xls", index=False)
    set_up(command, name, "--y", "y")
    assert_same(analyze("copy.xlsx"), analyze(name, "y"))
