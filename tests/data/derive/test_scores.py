"""Scores, recoding in steps, and the warnings about items."""

import numpy as np
import pytest

from allsubsets import InputError, NotApplicableError, analyze
from allsubsets.spec.text import parse_option
from tests.benchmarks.reversed_items import rates
from tests.data.helpers import load, ratings

FRAME = ratings(80, "Pay_1 Pay_2 Pay_3 Pay_4 Boss y")
ITEMS = ["Pay_1", "Pay_2", "Pay_3", "Pay_4"]
PAY = {"y": "y", "scores": {"Pay": "Pay_*"}}


def warned(data):
    return [note.code for note in data.remarks if note.warning]


def test_a_score_is_the_mean_of_at_least_half_its_recoded_items():
    truth = FRAME[ITEMS].mask(np.random.default_rng(1).random((80, 4)) < 0.3)
    frame = FRAME.assign(**truth.fillna(9)).assign(Pay_2=(6 - truth.Pay_2).fillna(9))
    options = PAY | {"missing_codes": {"Pay*": 9}, "recode": {"Pay_2": "reverse"}}
    data, has = load(frame, **options), truth.count(axis=1) >= 2
    assert data.column_names == ("Boss", "Pay")
    assert not has.all()
    np.testing.assert_allclose(data.x[:, 1], truth[has].mean(axis=1))
    (score,) = data.take(np.arange(5, 20)).scores
    assert score.items == tuple(ITEMS)
    np.testing.assert_array_equal(score.values, truth[has][5:20])

    covariance = truth.dropna().cov().to_numpy()
    between = covariance[np.triu_indices(4, 1)].mean()
    alpha = 4 * between / (np.diag(covariance).mean() + 3 * between)
    means = truth[has].mean(axis=1)
    expected = ["Pay", 4, *map(pytest.approx, [alpha, means.mean(), means.std()]), has.sum()]
    assert analyze(frame, **options).scores.iloc[0].tolist() == expected


def test_without_scores_the_table_does_not_apply():
    with pytest.raises(NotApplicableError, match="no scores"):
        _ = analyze(FRAME).scores


def test_a_score_may_be_made_of_scores():
    scores = {"A": "Pay_1..Pay_2", "B": "Pay_3..Pay_4", "All": ["A", "B"]}
    data = load(FRAME, y="y", scores=scores)
    assert data.column_names == ("Boss", "All")
    np.testing.assert_allclose(data.x[:, 1], FRAME[ITEMS].mean(axis=1))


@pytest.mark.parametrize(
    ("scores", "message"),
    [
        ({"boss": "Pay_*"}, "score 'boss' is named like the column 'Boss'"),
        ({"Pay": "Wage_*"}, "'Wage_\\*' in 'scores' matches no column"),
        ({"Pay": ["Pay_1", "Town"]}, "its item 'Town' holds categories"),
        ({"Pay": ["Pay", "Pay_1"]}, "must be listed before it"),
        ({"Pay": []}, "score 'Pay' has no columns"),
    ],
)
def test_a_bad_score_is_refused(scores, message):
    with pytest.raises(InputError, match=message):
        load(FRAME.assign(Town=["Ayr", "Bath"] * 40), y="y", scores=scores)


def test_items_are_checked_as_predictors_are():
    frame = FRAME.assign(Pay_1=FRAME.Pay_1.mask(FRAME.index < 4, 99))
    assert {"suspect_codes", "score_scales_differ"} <= set(warned(load(frame, **PAY)))


def test_two_reversed_items_of_four_are_named():
    frame = FRAME.assign(Pay_2=6 - FRAME.Pay_2, Pay_4=6 - FRAME.Pay_4)
    (note,) = (note for note in load(frame, **PAY).remarks if note.code == "reversed_in_score")
    assert note.columns == ("Pay_2", "Pay_4")


@pytest.mark.parametrize("in_score", [True, False])
def test_false_alarms_are_rare_and_a_reversed_item_is_found(in_score):
    assert (
        rates(rows=100, items=6, loading=0.4 if in_score else 0, in_score=in_score, runs=300)[0]
        <= 0.01
    )
    assert rates(rows=100, items=6, loading=0.7, in_score=in_score, runs=100)[1] >= 0.95


WORDS = dict(zip(range(1, 6), ["super", "now and then", "meh", "weak", "dire"], strict=True))
AS_NUMBERS = "; ".join(f"{word}={number}" for number, word in WORDS.items())


@pytest.mark.parametrize(
    ("cells", "typed", "expected"),
    [
        (FRAME.Boss.map(WORDS), f"{AS_NUMBERS} then reverse", 6 - FRAME.Boss),
        (FRAME.Boss.map(WORDS), f"{AS_NUMBERS} then reverse then top2", FRAME.Boss <= 2),
        (FRAME.Boss, "reverse then 5=4", np.minimum(6 - FRAME.Boss, 4)),
        (FRAME.Boss, "1=2; 2=1 then 1=0", FRAME.Boss.replace({1: 2, 2: 0})),
    ],
)
def test_steps_follow_one_another(cells, typed, expected):
    recode = parse_option("recode", [f"Boss={typed}"])
    data = load(FRAME.assign(Boss=cells), y="y", x="Boss", recode=recode)
    np.testing.assert_array_equal(data.x[:, 0], expected)


def test_a_label_in_a_later_step_is_refused():
    with pytest.raises(InputError, match="only in a column's first step"):
        load(FRAME, recode={"Boss": ["reverse", {"Poor": 1}]})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"recode": {"Pay": "top2"}},
            r"top2 needs a rating scale, but 'Pay' has \d\.\d+ in the row",
        ),
        ({"by": "Pay"}, "cannot be a category or a segment"),
        ({"categorical": "Pay"}, "cannot be a category or a segment"),
    ],
)
def test_a_score_is_no_rating_and_no_category(options, message):
    with pytest.raises(InputError, match=message):
        load(FRAME, **{"x": ["Pay", "Boss"]} | PAY | options)
