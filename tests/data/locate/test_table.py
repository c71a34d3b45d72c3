"""Finding the table among titles, headers, totals and notes."""

import csv

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allsubsets.data.sources import Cells
from tests.data.helpers import (
    as_csv,
    as_xlsx,
    assert_holds,
    load,
    names,
    refusal,
    rows_of,
    survey,
    told,
)

FRAME = survey()
HEADER, *BODY = ROWS = rows_of(FRAME)
AGREE = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
ABOVE = [
    [],
    [["Spring wave"]],
    [["Spring wave"], []],
    [["Spring wave, by region; draft"], ["Simulated"], [], []],
    [["Exported:", "2025-03-01"], ["Rows", 40], ["By", "the panel"], []],
    [["Exported:", "2025-03-01"]],
    [["Ratings", None, None, "Outcome"]],
]
BELOW = [
    [],
    [["Source: simulated"]],
    [[], ["Note. 1 is low."], ["Base", 40]],
    [["Total", 120, 118, 360]],
    [[], ["Average", 3, 3, 9], ["SD", 1, 1, 2]],
    [[], [], ["Code", "Meaning", "Question"], [1, "low", "all"], [5, "high", "all"]],
]


@settings(max_examples=100)
@given(
    seed=st.integers(0, 99),
    n=st.integers(8, 70),
    above=st.sampled_from(ABOVE),
    below=st.sampled_from(BELOW),
    indent=st.integers(0, 2),
    gap=st.none() | st.integers(1, 4),
    labels=st.booleans(),
    upper=st.booleans(),
    form=st.sampled_from(["rows", "xlsx", ",", ";", "\t", "|"]),
    comma=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
@pytest.mark.slow
def test_the_same_data_saved_in_any_way_reads_the_same(
    seed, n, above, below, indent, gap, labels, upper, form, comma, encoding, line_end, quoting
):
    frame = survey(n, seed)
    frame.loc[:4, "Food"] = [1, 2, 3, 4, 5]
    header, *body = rows_of(frame)
    for row in body:
        row[0] = AGREE[row[0] - 1] if labels else row[0]
        row[3] = str(row[3]).replace(".", ",") if comma else row[3]
    if gap:
        body.insert(gap, [])
    header = [f" {name.upper()} " if upper else name for name in header]
    rows = [[None] * indent + row for row in (*above, header, *body, *below)]
    if form in ("rows", "xlsx"):
        data = rows if form == "rows" else as_xlsx(rows)
    else:
        data = as_csv(rows, form, encoding, line_end, quoting=quoting)
    dataset = load(data, y="Overall")
    assert_holds(dataset, frame.rename(columns=str.upper) if upper else frame)


def test_no_header():
    dataset = load([["Simulated"], [], *BODY])
    assert_holds(dataset, FRAME.set_axis([f"Column {c}" for c in "ABCD"], axis=1))
    assert "No header was found" in told(dataset)
    np.testing.assert_array_equal(load(FRAME.to_numpy()).values, FRAME)


def test_no_header_over_a_column_of_text():
    rows = [[["north", "south"][i % 2], f"diner {i}", *row] for i, row in enumerate(BODY)]
    assert len(load(rows).values) == len(BODY)


def test_sorted_categories_at_the_top_are_no_header():
    rows = [["first" if i < 9 else "later", "a" if i < 9 else "b", i % 7] for i in range(40)]
    assert len(load([["Wave", "Site", "y"], *rows]).values) == 40


def test_a_blank_row_inside_the_header():
    questions = [f"How good was the {name}?" for name in HEADER]
    assert_holds(load([HEADER, [], questions, *BODY]), FRAME)


def test_header_rows_overrule_detection():
    assert names(load([[7, 8, 9, 10], *BODY], header_rows=1)) == ["7", "8", "9"]
    assert "'Overall' among numbers, in cell D1" in refusal(ROWS, header_rows=0)
    assert_holds(load([["Title"], HEADER, [1, 2, 3, 4], *BODY], header_rows=2), FRAME)


@pytest.mark.parametrize("header", [[2021, 2022, 2023, 2024], [1, 2, 3, "Overall"]])
def test_numbers_as_names(header):
    dataset = load([header, *BODY])
    assert_holds(dataset, FRAME.set_axis(list(map(str, header)), axis=1))
    assert "although some are numbers" in told(dataset)


def test_a_row_of_units_is_no_case_and_no_label():
    dataset = load([HEADER, ["points", "points", "points", "%"], *BODY])
    assert_holds(dataset, FRAME)
    assert dataset.labels == {}


def test_repeated_names_take_their_group_or_a_number():
    header = ["Food", "Price", "Food", "Overall"]
    dataset = load([["Lunch", None, "Dinner", "All"], header, *BODY])
    assert names(dataset) == ["Lunch - Food", "Price", "Dinner - Food"]
    dataset = load([header, *BODY])
    assert names(dataset) == ["Food", "Price", "Food (2)"]
    assert "share a name" in dataset.warnings[0]


def test_names_match_regardless_of_case_and_spaces_unless_that_is_ambiguous():
    frame = FRAME.set_axis(["food quality", "ab", "AB", "Overall"], axis=1)
    assert names(load(frame, y=" OVERALL", x=["FoodQuality", "AB"])) == ["food quality", "AB"]
    assert "could be 'ab' and 'AB'" in refusal(frame, x="Ab")
    assert "Did you mean 'Overall'?" in refusal(frame, y="Overal")


@pytest.mark.parametrize("summary", ["sum", "mean"])
def test_a_row_of_totals_without_a_label(summary):
    dataset = load([*ROWS, FRAME.agg(summary).tolist()])
    assert_holds(dataset, FRAME)
    assert "row 42 (the columns'" in told(dataset)


def test_the_centre_point_of_an_experiment_is_a_case():
    rows = [[a, b, 10 + a + 2 * b] for a in (-1, 1) for b in (-1, 1)] * 2 + [[0, 0, 10]]
    assert len(load([["a", "b", "y"], *rows]).values) == 9


def test_average_as_the_last_answer_and_max_as_the_last_name_are_cases():
    frame = FRAME.assign(Food=["Poor", "Good", "Excellent"] * 13 + ["Average"])
    assert len(load(rows_of(frame)).values) == 40
    frame = FRAME.assign(Name=[f"Diner {i}" for i in range(39)] + ["Max"])
    assert len(load(rows_of(frame)).values) == 40


def test_subtotals_inside_the_table_are_pointed_out():
    rows = [[f"Store {i}", *row] for i, row in enumerate(BODY)]
    rows.insert(20, ["North total", 60, 61, 59, 180])
    assert "'North total' in cell A22" in load([["Store", *HEADER], *rows]).warnings[0]


@pytest.mark.parametrize("row", [0, 1, 20, 39])
def test_text_among_numbers_names_its_cell(row):
    body = [list(cells) for cells in BODY]
    body[row][1] = "about 3"
    message = refusal(
        Cells([HEADER, *body], sheet="Wave 1", first_row=5, first_column=27), x=HEADER[1]
    )
    assert f"'about 3' among numbers, in cell AB{row + 6} of 'Wave 1'" in message
    frame = pd.DataFrame(body, columns=HEADER, index=range(100, 140))
    assert f"row with index {100 + row}" in refusal(frame, x=HEADER[1])


def test_text_in_the_first_case_of_a_narrow_table_is_no_header():
    assert "cell A2" in refusal([["x", "y"], ["oops", 3], *(row[2:] for row in BODY)])


def test_notes_beside_the_table_are_left_out_but_a_spacer_column_splits_nothing():
    rows = [[*row[:2], None, *row[2:]] for row in ROWS]
    rows[0] += [None, "Mean", 3.2]
    rows[1] += [None, "SD", 1.1]
    dataset = load(rows)
    assert_holds(dataset, FRAME)
    assert "stand apart from the table: G1:H2" in told(dataset)


def test_a_small_summary_above_the_table():
    summary = [["Wave", "Base"], [1, 20], [2, 20], [3, 25], []]
    assert_holds(load([*summary, *ROWS]), FRAME)


def test_files_that_were_joined_repeat_their_header():
    dataset = load(as_csv([*ROWS[:21], HEADER, *ROWS[21:]]))
    assert_holds(dataset, FRAME)
    assert "header is repeated in row 22" in dataset.warnings[0]


def test_a_range_is_followed_and_warns_of_data_past_it():
    dataset = load(as_xlsx(ROWS), cells="$A$1:$D$21")
    assert_holds(dataset, FRAME[:20])
    assert "goes on past A1:D21: down to row 41" in dataset.warnings[0]
    assert "to the right, from D1" in load(as_csv(ROWS), cells="A:C").warnings[0]
    assert load(as_xlsx(ROWS), cells="Data!A1:F99").warnings == ()
    assert_holds(load(Cells(ROWS, first_row=3, first_column=2), cells="B3:E13"), FRAME[:10])
    assert "range such as A1:K61" in refusal(ROWS, cells="first")
    assert "no data in X1:Z9" in refusal(ROWS, cells="X1:Z9")


def test_a_qualtrics_export_that_pandas_has_read():
    questions = ["Rate - Food", "Rate - Service", "Rate - Price", "Overall liking"]
    imports = [f'{{"ImportId":"QID{i}"}}' for i in range(4)]
    frame = pd.DataFrame([questions, imports, *BODY], columns=["Q1", "Q2", "Q3", "Q4"]).astype(str)
    dataset = load(frame, y="overall liking", x=["Food", "Q2", "Rate - Price"])
    assert_holds(dataset, FRAME.set_axis(frame.columns, axis=1))
    assert dataset.labels["Q2"] == "Service"
