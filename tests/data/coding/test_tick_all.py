"""Tick-all columns: passed over by default, and split when named."""

import numpy as np
import pytest

from allsubsets import analyze
from tests.data.helpers import (
    FORMATS,
    as_csv,
    beside_survey,
    coded,
    every_format,
    load,
    names,
    told,
    variable,
    with_column,
)

TICKS = np.random.default_rng(2).random((60, 3)) < 0.45
WORDS = ["Cost", "Food, drink", "Staff (kind; quick)"]


def lists(options, joint, end="", ticks=TICKS):
    return [joint.join(np.array(options)[row]) + end if row.any() else None for row in ticks]


SHAPES = [
    (WORDS, ";", ""),
    (WORDS, ";", ";"),
    (WORDS, ", ", ""),
    (WORDS, ",", ""),
    (WORDS, "|", ""),
    (["1", "2", "10"], ",", ""),
]


@every_format
@pytest.mark.parametrize(("options", "joint", "end"), SHAPES)
@pytest.mark.slow
def test_a_named_column_is_split_and_another_passed_over(save, options, joint, end):
    data = save(beside_survey(Why=lists(options, joint, end)))
    dataset = load(data, y="Overall", x=["why", "Food"])
    assert names(dataset) == [*(f"Why - {option}" for option in options), "Food"]
    np.testing.assert_array_equal(dataset.values[:, :3], TICKS)
    assert "A blank counts as nothing ticked" in told(dataset)
    assert variable(load(data, y="Overall"), "Why")["reason"] == "lists of choices"


@every_format
def test_two_ticks_at_most_are_no_decimals(save):
    data = save(beside_survey(Why=["1", "1,3", "2", "2,4", "4", "1,2", "3"], Fee=["1,234", "987"]))
    dataset = load(data, y="Overall", x=["Why"])
    assert dataset.values[:2, :4].tolist() == [[1, 0, 0, 0], [1, 0, 1, 0]]
    assert variable(load(data, y="Overall"), "Why")["reason"] == "lists of choices"


def test_ticks_beside_decimal_commas_and_thousands():
    why = ["1", "1,3", "2", "2,4", "3"]
    german = as_csv(beside_survey(Why=why, Fee=["1,5", "12,75", "3,9"]), ";")
    assert load(german, y="Overall").values[:3, 0].tolist() == [1.5, 12.75, 3.9]
    assert load(german, y="Food", decimal="comma", x="Why").values[:2, 0].tolist() == [1, 1.3]
    english = as_csv([row[:3] for row in beside_survey(Why=why, Fee=["1,234", "987"])])
    assert load(english, y="Food").values[:2, 0].tolist() == [1234, 987]


@pytest.mark.parametrize(
    "cells",
    [
        ["1", "1,5", "2", "2,5", "3,5", "4", "5"],
        ["1", "1,3", "1,7", "2", "2,3", "2,7", "3"],
        ["1,1", "1,2", "2", "2,3", "3"],
        ["1,25", "1,5", "2", "2,75"],
        ["0,1", "0,2", "1", "1,2"],
    ],
)
def test_decimal_commas_stay_decimals(cells):
    numbers = [float(cell.replace(",", ".")) for cell in cells]
    assert coded(cells) == numbers
    dataset = load(as_csv(beside_survey(q=cells), ";"), y="Overall")
    assert dataset.values[: len(cells), 0].tolist() == numbers


@pytest.mark.parametrize(
    "cells",
    [
        ["Yes, often", "Yes, once", "No", "Yes"],
        ["Portland, OR", "Salem, OR", "Portland, ME", "Austin, TX"],
        ["Under $10,000", "$10,000 to $20,000", "$20,000 or more"],
        ["Married, children", "Married, no children", "Single, children", "Single"],
    ],
)
def test_categories_with_commas_are_not_split(cells):
    assert names(with_column(cells, x="q")) == names(with_column(cells)) == ["q"]


def test_groups_interactions_and_single_options():
    rows = beside_survey(Why=lists(list("ABC"), ";"))
    assert names(load(rows, y="Overall", x="Food", groups={"G": ["Why"]})) == ["Food", "G"]
    assert names(load(rows, y="Overall", x="Why:Food"))[-1] == "Why - C:Food"
    np.testing.assert_array_equal(load(rows, y="Why - B", x="Food").y, TICKS[:, 1])
    assert names(load(rows, y="Overall", x="Why", categorical="Why")) == ["Why"]


def test_no_answer_and_typed_answers():
    cells = lists(list("ABC"), ";")
    cells[:4] = ["Don't know", "skip", "A;my own", "another"]
    rows = beside_survey(Why=cells)
    dataset = load(rows, y="Overall", x="Why", missing_codes=["skip", 0], missing="pairwise")
    assert names(dataset)[-1] == "Why - other answers"
    np.testing.assert_array_equal(
        dataset.values[:4, :4], [[np.nan] * 4] * 2 + [[1, 0, 0, 1], [0, 0, 0, 1]]
    )


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_the_split_survives_the_setup_sheet(tmp_path, form):
    data = FORMATS[form](beside_survey(Why=lists(WORDS, ";")))
    first = analyze(data, y="Overall", x=["Why", "Food"], bootstrap=0)
    first.to_excel(tmp_path / "result.xlsx")
    again = analyze(data, setup=tmp_path / "result.xlsx")
    assert len(first.importance) == 4
    assert again.importance.equals(first.importance)


@pytest.mark.parametrize("pattern", ["Q*", "Q1..Q2"])
def test_patterns_scores_and_exclude(pattern):
    rows = beside_survey(Q1=[1, 2, 4], Q2=lists(list("ABC"), ";"))
    dataset = load(rows, y="Overall", x=pattern, exclude="Q2 - B")
    assert names(dataset) == ["Q1", "Q2 - A", "Q2 - C"]
    assert load(rows, **vars(dataset.spec)).terms == dataset.terms
    share = load(rows, y="Overall", x="Share", scores={"Share": ["Q2"]}).values[:, 0]
    np.testing.assert_allclose(share, TICKS.mean(axis=1))


def test_a_stacked_column_is_split():
    columns = {
        "Pref_North": [1, 2, 5],
        "Why_North": lists(list("ABC"), ";"),
        "Pref_South": [4, 2, 3, 3],
        "Why_South": lists(list("ABC"), ";", ticks=~TICKS),
    }
    dataset = load(beside_survey(**columns), y="Pref", x="Why", stack=["Pref_{B}", "Why_{B}"])
    np.testing.assert_array_equal(dataset.values[:, :3], np.vstack([TICKS, ~TICKS]))


@pytest.mark.parametrize(
    "cells",
    [
        *(lists(["价格", "味道", "服务"], joint) for joint in "┋；，、"),
        lists(["18-24", "25-34", "35+"], ";"),
        lists(["101", "102", "103"], "|"),
        [str([w for w, ticked in zip("ABC", row, strict=True) if ticked]) for row in TICKS],
    ],
)
def test_lists_in_other_notations(cells):
    boxes = load(beside_survey(Why=cells), y="Overall", x="Why").x
    assert sorted(boxes.T.tolist()) == sorted(TICKS.T.tolist())


def test_a_last_option_that_is_never_ticked_alone():
    data = as_csv(beside_survey(Why=["1", "2", "3", "1,2", "2,3", "1,99", "3,99"]))
    assert variable(load(data, y="Overall"), "Why")["reason"] == "lists of choices"


@pytest.mark.parametrize("options", [list("ABC"), list("123")])
def test_a_filter_keeps_all_who_ticked_the_option(options):
    rows = beside_survey(Why=lists(options, ";"))
    dataset = load(rows, y="Overall", where={"Why": [options[1]]})
    np.testing.assert_array_equal(dataset.sheet_rows - 2, np.flatnonzero(TICKS[:, 1]))
