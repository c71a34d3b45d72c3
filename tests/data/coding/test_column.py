"""From cells to numbers: numerals, scales, missing values, rules and screening."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from allsubsets.data.load import inspect_columns
from allsubsets.errors import InputError
from allsubsets.spec import Spec
from tests.data.helpers import coded, load, names, refusal, survey, told, variable, with_column


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["3", " 4 ", 5, "'2", "３"], [3, 4, 5, 2, 3]),
        (["12%", "7.5 %", 0.5, "100%"], [0.12, 0.075, 0.5, 1]),
        (["$1,200.50", "-$3", "($45.00)", "$7"], [1200.5, -3, -45, 7]),
        (["1.200,50 €", "3,5 €", "1.000 €"], [1200.5, 3.5, 1000]),
        (["1 234,5", "12\u202f000", "0,25"], [1234.5, 12000, 0.25]),
        (["1'234.5", "1,234,567", "12,34,567"], [1234.5, 1234567, 1234567]),
        (["−1.5", "1e-3", "+2", '="007"'], [-1.5, 0.001, 2, 7]),
        (["5 kg", "7.5 kg", "6kg"], [5, 7.5, 6]),
        (["1 star", "4 stars", "5 stars"], [1, 4, 5]),
        ([Decimal("1.5"), np.float32(2), np.int8(3)], [1.5, 2, 3]),
        ([True, False, True], [1, 0, 1]),
        ([1, 2, "#N/A", "#DIV/0!", -2146826246, None, pd.NA], [1, 2, *[None] * 5]),
        ([1, 2, "N/A", "Don’t know", "DK / Refused", "-", ".", " "], [1, 2, *[None] * 6]),
        ([1, 5, 3, -99, -98], [1, 5, 3, None, None]),
        ([10, 85, 40, -999], [10, 85, 40, None]),
        ([-99, -20, 3, 80], [-99, -20, 3, 80]),
        ([1, 5, 3, 99], [1, 5, 3, 99]),
        (["1 - Poor", 2, "(3) Fair", "Very good (4)", "5=Top", "9 - N/A"], [1, 2, 3, 4, 5, None]),
        (["Strongly disagree", 2, 3, 4, "Strongly agree"], [1, 2, 3, 4, 5]),
        (["Not at all likely", 1, 5, 9, "Extremely likely"], [0, 1, 5, 9, 10]),
    ],
)
def test_cells_become_numbers(cells, numbers):
    assert coded(cells) == numbers


@pytest.mark.parametrize(
    "scale",
    [
        "Strongly disagree, Disagree, Neither agree nor disagree, Agree, Strongly agree",
        "Strongly disagree, Somewhat disagree, Neutral, Somewhat agree, Strongly agree",
        "Strongly disagree, Disagree, Agree, Strongly agree",
        "Strongly disagree, Disagree, Somewhat disagree, Neither agree nor disagree, "
        "Somewhat agree, Agree, Strongly agree",
        "Disagree strongly, Disagree a little, Undecided, Agree a little, Agree strongly",
        "Very dissatisfied, Dissatisfied, Neutral, Satisfied, Very satisfied",
        "Extremely dissatisfied, Moderately dissatisfied, Slightly dissatisfied, "
        "Neither satisfied nor dissatisfied, Slightly satisfied, Moderately satisfied, "
        "Extremely satisfied",
        "Not at all satisfied, Slightly satisfied, Moderately satisfied, Very satisfied, "
        "Extremely satisfied",
        "Very unlikely, Unlikely, Neither likely nor unlikely, Likely, Very likely",
        "Not at all likely, Not so likely, Somewhat likely, Very likely, Extremely likely",
        "Not at all important, Not very important, Somewhat important, Very important",
        "Definitely not, Probably not, Might or might not, Probably yes, Definitely yes",
        "Poor, Fair, Good, Very good, Excellent",
        "Poor, Fair, Good, Excellent",
        "Very poor, Poor, Fair, Good, Very good",
        "Very poor, Poor, Average, Good, Excellent",
        "Terrible, Poor, Average, Good, Excellent",
        "Extremely bad, Somewhat bad, Neither good nor bad, Somewhat good, Extremely good",
        "Never, Rarely, Sometimes, Often, Always",
        "Never, Sometimes, Usually, Always",
        "Never, Sometimes, About half the time, Most of the time, Always",
    ],
)
def test_scales_take_their_true_order(scale):
    labels = scale.split(", ")
    shuffled = sorted(labels)
    expected = [labels.index(label) + 1 for label in shuffled]
    assert coded(shuffled) == expected
    assert coded([f" {label.upper()}." for label in shuffled]) == expected


def test_steps_that_no_one_chose_keep_their_place():
    full = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"] * 2
    frame = pd.DataFrame(
        {"a": full, "b": ["Agree", "Strongly agree"] * 5, "c": ["Neutral", "Agree"] * 5}
    )
    values = load(frame.assign(y=np.arange(10.0) ** 2), x=list(frame)).values
    assert values[:2, 1:3].tolist() == [[4, 3], [5, 4]]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ([1, 2, 3, "4 or 5"], "'4 or 5' among numbers, in cell A5"),
        ([1, 2, 3, "5k"], "'5k' among numbers"),
        ([1, 2, 3, "5²"], "'5²' among numbers"),
        ([1, 2, datetime.date(2025, 1, 5)], "'2025-01-05' among numbers"),
        ([1, 2, float("inf")], "infinite value in cell A4"),
        ([1, 2, "-Infinity"], "infinite value in cell A4"),
        (["1.5", "2,5", "3.5"], "both decimal marks"),
        (["40%", 50, "60%"], "beside plain numbers"),
        (["$5", "€6", "$7"], "different units"),
        (["Agree", "Disagree", "Neutral"] * 3 + ["Agre"], "'Agre' among the answers of a scale"),
    ],
)
def test_doubtful_cells_are_refused(cells, cause):
    with pytest.raises(InputError, match=cause):
        with_column(cells)


def test_numbers_that_run_against_their_labels_are_kept_with_a_warning():
    cells = ["1 - Strongly agree", "2 - Agree", "4 - Disagree", "5 - Strongly disagree"]
    assert coded(cells) == [1, 2, 4, 5]
    assert "do not rise with the answers" in with_column(cells).warnings[0]
    assert coded(cells, recode={"q": "reverse"}) == [5, 4, 2, 1]
    assert with_column(cells, recode={"q": "reverse"}).warnings == ()


def test_numbered_labels_that_may_have_no_order():
    cells = ["1 - North", "2 - South", "3 - East"]
    assert "'categorical'" in with_column(cells).warnings[0]
    assert with_column(cells, categorical="q").column_names == ("q[South]", "q[East]")


def test_each_decision_can_be_overruled():
    assert coded([1, 2, 3, -99], recode={"q": {-99: -99}}) == [1, 2, 3, -99]
    assert coded([1, 2, "N/A"], recode={"q": {"n/a": 0}}) == [1, 2, 0]
    assert coded(["Yes", "No"], recode={"q": {"yes": 1, "no": 2}}) == [1, 2]
    assert coded([1, 2, 3], recode={"q": {1: 2, 2: 1, 3: None}}) == [2, 1, None]
    assert coded([1, 2, "skip", 99, "98"], missing_codes=["Skip", "99", 98]) == [1, 2, *[None] * 3]
    dataset = with_column(["Good", "Poor", "Fair"], categorical="q")
    assert dataset.column_names == ("q[Fair]", "q[Good]")
    with pytest.raises(InputError, match="gives no number: 'High'"):
        with_column(["Low", "Mid", "High"], recode={"q": {"Low": 1, "Mid": 2}})


def test_tick_boxes_and_labels_that_no_cell_holds():
    assert coded(["Pool", None], recode={"q": {"Pool": 1, "(blank)": 0}}) == [1, 0]
    assert "no cell holds 'yess'" in told(with_column(["Yes", "No"], recode={"q": {"Yess": 1}}))


def test_na_is_north_america_beside_other_regions():
    assert with_column(["APAC", "EU", "NA"]).column_names == ("q[EU]", "q[NA]")
    assert with_column(["UK", "US", "NA"]).column_names == ("q[US]",)


def test_long_columns_of_words_are_judged_by_a_sample():
    frame = survey(900).assign(
        Token=[f"R_{i:x}z" for i in range(900)],
        Sent=pd.date_range("2025-03-01", periods=900, freq="min"),
        Spend=[f"${i + 1000:,}.50" for i in range(900)],
    )
    dataset = load(frame, y="Overall")
    assert dataset.variables["kind"].tolist()[4:] == ["id", "date", "number"]
    np.testing.assert_array_equal(dataset.values[:, 3], np.arange(900) + 1000.5)


def test_a_missing_code_does_not_touch_the_numbers_given_to_labels():
    assert coded(["Yes", "No"], missing_codes=[0]) == [1, 0]


@pytest.mark.parametrize(
    ("rule", "cells", "numbers"),
    [
        ("top1", [1, 4, 5, None], [0, 0, 1, None]),
        ("top2", [1, 3, 4, 5, None], [0, 0, 1, 1, None]),
        ("top2", ["Strongly disagree", "Disagree", "Neutral", "Agree"], [0, 0, 0, 1]),
        ("nps", [0, 6, 7, 8, 9, 10, None], [-100, -100, 0, 0, 100, 100, None]),
        ("reverse", [2, 3, 5, None], [4, 3, 1, None]),
        ("reverse", [0, 3, 10], [10, 7, 0]),
    ],
)
def test_rules(rule, cells, numbers):
    assert coded(cells, recode={"q": rule}) == numbers


@pytest.mark.parametrize(("rule", "odd"), [("nps", 11), ("top2", 99), ("top1", 2.5)])
def test_a_rule_refuses_values_off_its_scale(rule, odd):
    with pytest.raises(InputError, match=f"has {odd} in cell A5"):
        with_column([1, 4, 5, odd], recode={"q": rule})


def test_a_rule_alone_applies_to_the_outcome():
    frame = survey()[["Overall", "Food"]]
    np.testing.assert_array_equal(load(frame, recode="top2").values[:, 1], frame["Food"] >= 4)


def test_a_logistic_outcome_becomes_zero_and_one():
    frame = survey().assign(Stayed=["stayed", "left"] * 20, Coded=[1, 2] * 20)
    dataset = load(frame, y="Stayed", x="Food", model="logistic")
    assert dataset.values[:2, 1].tolist() == [1, 0]
    assert "'stayed' counts as 1" in told(dataset)
    assert load(frame, y="Coded", x="Food", model="logistic").values[:2, 1].tolist() == [0, 1]
    assert "two values" in refusal(frame, y="Price", model="logistic")


CLUTTER = {
    "RespondentID": (np.arange(40) * 7 + 1000, "names or ids"),
    "Case": (np.arange(1, 41), "names or ids"),
    "Email": ([f"person{i}@example.org" for i in range(40)], "names or ids"),
    "Zip code": ([94110, 10001, 60601, 94110] * 10, "names or ids"),
    "Submitted": (pd.date_range("2025-03-01", periods=40, freq="5h"), "dates or times"),
    "Visit date": (45_000 + np.arange(40) % 9, "dates or times"),
    "Why": ([f"Answer number {i}" if i % 3 else None for i in range(40)], "free text"),
    "Comments": (["Great", "Slow", None, None] * 10, "free text"),
    "Picked": (["1,2,4", "2", "3", "1,3,4"] * 10, "lists of choices"),
    "Weight": ([0.6, 1.4] * 20, "a likely weight"),
    "Country": (["UK"] * 40, "one value only"),
    "Unused": ([None] * 40, "no values"),
}


@pytest.mark.parametrize("column", CLUTTER)
def test_clutter_is_passed_over_with_its_reason(column):
    cells, reason = CLUTTER[column]
    dataset = load(survey().assign(**{column: cells}))
    assert (names(dataset), dataset.outcome) == (["Food", "Service", "Price"], "Overall")
    assert variable(dataset, column)[["role", "reason"]].tolist() == ["ignored", reason]
    assert f"'{column}' ({reason})" in told(dataset)


@pytest.mark.parametrize("column", ["RespondentID", "Case", "Submitted", "Visit date", "Weight"])
def test_naming_a_column_beats_detection(column):
    dataset = load(survey().assign(**{column: CLUTTER[column][0]}), y="Overall", x=column)
    assert dataset.column_names == (column,)
    assert len(np.unique(dataset.values[:, 0])) > 1


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("Year", np.arange(1947, 1987)),
        ("x", np.arange(40)),
        ("Weight", np.linspace(55, 95, 40)),
        ("Duration", np.arange(40) * 3 % 41),
        ("Paid", np.arange(40) * 3 % 41),
        ("Number", np.arange(40) * 3 % 41),
        ("Revenue", 10**9 + np.arange(40) ** 2),
        ("Up to date", [1, 2, 3, 4, 5] * 8),
    ],
)
def test_real_predictors_are_not_mistaken_for_clutter(column, cells):
    assert names(load(pd.DataFrame({column: cells}).join(survey())))[0] == column


def test_a_dataframe_passes_through_bit_for_bit_and_is_copied():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(50, 4)) * [1e-200, 1, 1e9, 1e200])
    before = frame.copy()
    dataset = load(frame, y=3, recode={0: {0.5: 1}}, missing_codes=[7])
    assert dataset.values.tobytes() == before.to_numpy().tobytes()
    pd.testing.assert_frame_equal(frame, before)
    frame.iloc[:, :] = 0.0
    assert dataset.values.tobytes() == before.to_numpy().tobytes()


def test_pandas_types():
    frame = pd.DataFrame(
        {
            "count": pd.array([1, 2, None, 4, 9, 3], dtype="Int64"),
            "flag": pd.array([True, False, True, None, False, True], dtype="boolean"),
            "size": pd.Categorical(list("SLMSLM"), categories=list("SML")),
            "y": [1.5, 2, 3, 5, 8, 13],
        }
    )
    dataset = load(frame, x=["count", "flag", "size"], missing="pairwise")
    assert dataset.shown_coding.column_names == ("count", "flag", "size[M]", "size[L]")
    assert dataset.column_names[2:] == ("size[L]", "size[M]")
    np.testing.assert_array_equal(dataset.values[2:4, :4], [[np.nan, 1, 0, 1], [4, np.nan, 0, 0]])


def test_a_categorical_of_numbers_can_be_the_outcome():
    frame = survey().astype({"Food": "category"})
    np.testing.assert_array_equal(load(frame, y="Food").values[:, -1], survey()["Food"])


def test_variables_shows_each_decision():
    row = variable(with_column(["Yes", "No", "Yes", "Don't know"]), "q")
    assert row[["role", "kind", "valid", "missing"]].tolist() == ["predictor", "scale", 9, 3]
    assert (row["mean"], row["sd"]) == pytest.approx((2 / 3, 0.5))
    assert row["recoding"] == "coded as No = 0, Yes = 1; missing: 'Don't know' (3)"


def test_inspection_lists_columns_that_cannot_be_analysed_yet():
    frame = survey().astype(object)
    frame.loc[3, "Price"] = "cheap"
    inspection = inspect_columns(frame, Spec())
    assert inspection.variables["kind"].tolist() == ["number", "number", "mixed", "number"]
    assert inspection.spec.y == "Overall"
    assert "'cheap'" in inspection.warnings[0]
    assert inspect_columns(frame[["Food"]], Spec()).spec.x is None


@pytest.mark.parametrize("data", [None, 5, [1, 2, 3], {"a": [1, 2]}, np.arange(5)])
def test_data_of_another_type(data):
    assert "must be a DataFrame" in refusal(data)
