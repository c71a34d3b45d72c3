"""Real data that looks like clutter, and clutter that looks like real data."""

import numpy as np
import pandas as pd
import pytest

from tests.data.helpers import coded, load, names, refusal, survey, told, variable, with_column

HEADER = ["Name", "a", "b", "y"]
PUPILS = [[f"Pupil {chr(65 + i)}", i * 3 % 7, i * i % 5, i * 1.5 + i % 3] for i in range(10)]
MEANS = [3, 2, 7.65]


@pytest.mark.parametrize(
    "labels",
    [
        "NA, Europe, Asia",
        "DK, NO, SE",
        "Never used, Former user, Current user",
        "Accepted, Refused",
        "+, -",
        "None, Basic, Premium",
    ],
)
def test_categories_that_look_like_missing_values(labels):
    cells = labels.split(", ")
    dataset = with_column(cells)
    assert len(dataset.column_names) == len(cells) - 1
    assert variable(dataset, "q")["missing"] == 0


@pytest.mark.parametrize(
    "labels",
    ["Good, Poor, Never used", "1, 2, Refused", "Yes, No, DK", "North America, Europe, NA"],
)
def test_the_same_words_among_answers_are_missing(labels):
    assert coded(labels.split(", "))[2] is None


@pytest.mark.parametrize(
    "scale",
    [
        "Very dissatisfied, Somewhat dissatisfied, Neutral, Satisfied, Very satisfied",
        "Never, Sometimes, Often",
        "Poor, Satisfactory, Good, Excellent",
    ],
)
def test_whole_scales_have_even_steps(scale):
    labels = scale.split(", ")
    assert coded(labels) == list(range(1, len(labels) + 1))
    assert with_column(labels).warnings == ()


def test_a_gap_in_a_scale_needs_evidence_or_gets_a_warning():
    seven = ["Strongly disagree", "Disagree", "Somewhat disagree", "Neutral"]
    seven += ["Somewhat agree", "Agree", "Strongly agree"]
    chosen = [0, 1, 3, 4, 6, 6, 6]
    frame = pd.DataFrame({"a": [seven[i] for i in chosen], "b": seven, "y": np.arange(7.0) ** 2})
    listed = frame.astype({"a": pd.CategoricalDtype(seven)}).drop(columns="b")
    for dataset in (load(frame), load(listed)):
        assert dataset.values[:, 0].tolist() == [i + 1 for i in chosen]
        assert dataset.warnings == ()
    assert "no one chose" in with_column(["Poor", "Good", "Excellent"]).warnings[0]


def test_the_top_box_is_the_best_answer_whatever_its_number():
    cells = ["1 - Strongly agree", "2 - Agree", "4 - Disagree", "5 - Strongly disagree"]
    assert coded(cells, recode={"q": "top2"}) == [1, 1, 0, 0]
    assert coded(["1 - Yes", "2 - No"], recode={"q": "top1"}) == [1, 0]
    assert with_column(cells, recode={"q": "top2"}).warnings == ()


@pytest.mark.parametrize(
    ("cells", "doubt"),
    [
        ([3, 5, 8, 9], "the highest answer given, 9,"),
        (["Poor", "Fair", "Good", "Very good"], "no one chose 5"),
        (["Disagree", "Neutral", "Agree"], "include the middle"),
    ],
)
def test_a_doubtful_top_box_gets_a_warning(cells, doubt):
    assert doubt in "".join(with_column(cells, recode={"q": "top2"}).warnings)


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("Minutes on phone", np.arange(12) * 17 % 50),
        ("Owns phone", ["iOS", "Android"] * 6),
        ("%", np.arange(12) * 17 % 50),
        ("Customer", np.arange(12) * 17 % 50),
        ("Sales to date", np.arange(12) * 1700 + 20_000),
        ("Wants to lose weight", [0, 1, 2] * 4),
    ],
)
def test_predictors_with_the_names_of_clutter(column, cells):
    assert column in names(load(survey(12).assign(**{column: cells}), y="Overall"))


def test_a_few_codes_under_the_name_of_an_id_get_a_warning():
    frame = survey().assign(StoreID=[1, 2, 3, 4] * 10)
    assert "'categorical'" in load(frame, y="Overall").warnings[0]
    assert load(frame, y="Overall", categorical="StoreID").warnings == ()


@pytest.mark.parametrize(
    "footer",
    [
        [["Mean", *MEANS], ["SD", 2.2, 1.8, 4.6]],
        [["Average", *MEANS], ["Min", 0, 0, 0], ["Max", 6, 4, 14], ["N", 10, 10, 10]],
        [["Class average", 3, 2, 7.7], ["Class total", 30, 20, 76.5], ["SD", 2.2, 1.8, 4.6]],
    ],
)
def test_a_block_of_statistics_under_the_cases(footer):
    assert len(load([HEADER, *PUPILS, *footer]).values) == 10


def test_a_row_of_means_in_a_dataframe():
    frame = pd.DataFrame(PUPILS, columns=HEADER).set_index("Name")
    frame.loc["Mean"] = frame.mean()
    assert len(load(frame).values) == 10


def test_last_cases_that_look_like_statistics():
    assert len(load([HEADER, *PUPILS, ["Max", 6, 4, 14]]).values) == 11
    assert len(load([[*HEADER, "Remark"], *PUPILS, ["Zoe", 6, 4, 14, "average"]]).values) == 11
    rare = [[0, 1, 0], [1, 0, 0], [0, 0, 1], [0, 0, 0], [0, 0, 0], [1, 1, 1]]
    assert len(load([HEADER[1:], *rare]).values) == 6


@pytest.mark.parametrize(("label", "at"), [("Points Possible", 0), ("National average", 10)])
def test_a_row_that_may_be_no_case_gets_a_warning(label, at):
    dataset = load([HEADER, *PUPILS[:at], [label, 10, 10, 20], *PUPILS[at:]])
    assert len(dataset.values) == 11
    assert label in dataset.warnings[0]


@pytest.mark.parametrize(("at", "mark"), [(0, 3), (1, "absent"), (2, "absent")])
def test_an_absent_pupil_is_no_header(at, mark):
    rows = [HEADER, *PUPILS[:at], ["Al", "absent", "absent", mark], *PUPILS[at:]]
    assert "'absent' among numbers" in refusal(rows)
    assert load(rows, missing_codes=["absent"]).values.tolist() == [row[1:] for row in PUPILS]


def test_a_header_row_that_may_be_a_case_gets_a_warning():
    dataset = load([HEADER, ["Al", "absent", "absent", "absent"], *PUPILS])
    assert "set 'header_rows' to 1" in dataset.warnings[0]
    assert load([HEADER, [None, "kg", "kg", "cm"], *PUPILS]).warnings == ()


@pytest.mark.parametrize("heads", [[1, 2, 3], ["2025-01-06", "2025-01-13", "2025-01-20"]])
def test_columns_headed_by_numbers_or_dates(heads):
    dataset = load([["Name", *heads], *PUPILS])
    assert (dataset.outcome, len(dataset.values)) == (str(heads[-1]), 10)


def test_a_name_stands_for_others_only_as_a_whole_word():
    frame = survey().set_axis(["PriceLunch", "Price_2", "Prices", "y"], axis=1)
    assert "no column 'Pric'" in refusal(frame, missing_codes={"Pric": [1]})
    dataset = load(frame, missing_codes={"price": [1]})
    assert (dataset.variables["missing"] > 0).tolist() == [True, True, False, False]


CORRELATIONS = np.array([[1, 0.3, 0.4], [0.3, 1, 0.5], [0.4, 0.5, 1]])
TRIANGLE = [["1. A", "-", None, None], ["2. B", 0.3, "-", None], ["3. C", 0.4, 0.5, "-"]]


def test_a_matrix_with_reversed_or_further_columns():
    backward = [["Variable", 3, 2, 1], *([row[0], *row[:0:-1]] for row in TRIANGLE)]
    wider = [["Variable", 1, 2, 3, "Scale", "VIF"], *([*row, "1-5", 1.2] for row in TRIANGLE)]
    for rows in (backward, wider):
        np.testing.assert_array_equal(load(rows, y="C").covariance, CORRELATIONS)
    assert "Left out beside the matrix" in told(load(wider))


def test_means_and_deviations_in_one_column():
    rows = [["Variable", 1, 2, 3, "M (SD)"], *([*row, "3.5 (2.0)"] for row in TRIANGLE)]
    dataset = load([*rows, ["Note. N = 120 (women: n = 50)."]])
    np.testing.assert_array_equal(dataset.covariance, 4 * CORRELATIONS)
    assert (dataset.means.tolist(), dataset.spec.n) == ([3.5] * 3, 120)


def test_roots_of_ave_on_the_diagonal_are_no_variances():
    rows = [[None, "A", "B", "C"], ["A", 0.81], ["B", 0.3, 0.85], ["C", 0.4, 0.5, 0.9]]
    dataset = load([*rows, ["The diagonal shows the square root of AVE."]])
    np.testing.assert_array_equal(dataset.covariance, CORRELATIONS)


def test_a_square_sheet_of_marks_is_no_matrix():
    marks = np.random.default_rng(1).integers(0, 2, (8, 8)).tolist()
    rows = [["Name", *range(1, 9)], *([PUPILS[i][0], *row] for i, row in enumerate(marks))]
    assert load(rows, x=range(1, 8)).values.tolist() == marks
