"""Groups, factors, interactions, weights, segments and missing rows."""

import numpy as np
import pandas as pd
import pytest

from allsubsets.data.dataset import Term
from tests.data.helpers import load, names, refusal, survey, told

FRAME = survey(60).assign(
    Region=["North", "south", "West", "north ", "South", "West"] * 10,
    Member=["gold"] * 30 + ["basic"] * 30,
    W=np.linspace(0.5, 3, 60),
)


def model(**options):
    return load(FRAME, y="Overall", **options)


def test_a_factor_is_one_term_of_indicators():
    dataset = model(x=["Food", "Region"])
    assert dataset.terms[1] == Term("Region", (1, 2), "factor")
    assert dataset.values[:3, 1:3].tolist() == [[0, 0], [1, 0], [0, 1]]
    assert "spellings merged" in told(dataset)
    assert model(x="Price", categorical="price").column_names == tuple(
        f"Price[{level}]" for level in (2, 3, 4, 5)
    )


def test_a_category_that_deletion_empties_gets_no_column():
    frame = FRAME.assign(Food=FRAME["Food"].mask(FRAME["Region"] == "West"))
    dataset = load(frame, y="Overall", x=["Food", "Region"])
    assert len(dataset.terms[1].columns) == 1
    assert "No rows are left in 'West'" in told(dataset)


def test_interactions_are_uncentred_products_that_follow_their_parts():
    dataset = model(x=["Food", "Price", "Region", "food : price", "Food:Price:Region"])
    assert dataset.terms[3] == Term("Food:Price", (4,), "interaction", parents=("Food", "Price"))
    assert dataset.terms[4].parents == ("Food", "Price", "Region", "Food:Price")
    product = FRAME["Food"] * FRAME["Price"]
    np.testing.assert_array_equal(dataset.values[:, 4], product)
    np.testing.assert_array_equal(dataset.values[:, 6], product * (FRAME["Region"] == "West"))


def test_an_interaction_brings_its_main_effects():
    dataset = model(x="Region:Member")
    assert names(dataset) == ["Region", "Member", "Region:Member"]
    assert "Added 'Region' and 'Member'" in told(dataset)


def test_a_name_with_a_colon_is_that_column():
    frame = FRAME.assign(**{"Food:Price": np.arange(60.0), "Q1: speed": np.arange(60.0) ** 2})
    dataset = load(frame, y="Overall", x=["Food", "Food:Price", "Q1: speed", "Q1: speed:Food"])
    assert [term.kind for term in dataset.terms] == ["numeric"] * 3 + ["interaction"]
    np.testing.assert_array_equal(dataset.values[:, 3], np.arange(60) ** 2 * FRAME["Food"])


def test_groups_always_and_interactions_together():
    options = {
        "x": ["value", "Service", "value:Service"],
        "groups": {"value": ["food", "Price"]},
        "always": "Region",
        "labels": {"value": "Value for money"},
    }
    dataset = model(**options)
    assert dataset.terms == (
        Term("value", (0, 1), "group"),
        Term("Service", (2,)),
        Term("value:Service", (3, 4), "interaction", parents=("value", "Service")),
        Term("Region", (5, 6), "factor", always=True),
    )
    assert dataset.labels["value:Service"] == "Value for money × Service"
    again = load(FRAME, **vars(dataset.spec))
    assert (again.spec, again.terms) == (dataset.spec, dataset.terms)
    np.testing.assert_array_equal(again.values, dataset.values)


def test_a_group_may_be_always_in_and_may_take_a_members_name():
    dataset = model(x="Service", always="Food", groups={"Food": ["Food", "Price"]})
    assert dataset.terms[1] == Term("Food", (1, 2), "group", always=True)


def test_an_interaction_joins_the_default_predictors_through_always():
    dataset = load(survey(), always=["Food", "Price", "Food:Price"])
    assert [term.name for term in dataset.free_terms] == ["Service"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"x": ["Food", "Overall"]}, "'Overall' is the outcome"),
        ({"x": "Food, Price"}, "Name each column separately"),
        ({"x": ["Food", "food"]}, "twice"),
        ({"x": ["Food", "Food:Prize"]}, "Did you mean 'Price'?"),
        ({"x": ["Food:Price", "Price:Food"]}, "repeat an interaction"),
        ({"x": ["Service", "Food", "Price"], "always": "Food:Price"}, "must be too"),
        ({"x": "Food", "always": "Food"}, "nothing to compare"),
        ({"groups": {"a": ["Food"], "b": ["Food", "Price"]}}, "in two groups"),
        ({"groups": {"Service": ["Food", "Price"]}}, "name of a column in use"),
        ({"groups": {"a": ["Food", "Price"]}, "always": "Food"}, "without the rest of the group"),
        ({"groups": {"a": ["Food", "Price:W"], "b": ["Price", "Food:W"]}}, "needs another"),
        ({"x": ["Food", "Region"], "by": "Region"}, "is the segment column"),
        ({"weights": "Overall"}, "both 'y' and 'weights'"),
        ({"weights": "Region"}, "are text"),
        ({"n": 60}, "'n' is for a correlation"),
    ],
)
def test_contradictions_are_refused(options, cause):
    assert cause in refusal(FRAME, y="Overall", **options)


def test_columns_that_cannot_be_predictors_or_outcomes():
    frame = FRAME.assign(Same=3, Name=[f"Diner {i}" for i in range(60)])
    assert "'Same' is constant: it is 3 in every row" in refusal(frame, y="Overall", x="Same")
    assert "outcome 'Same' is constant" in refusal(frame, y="Same")
    assert "different value in every row" in refusal(frame, y="Overall", x="Name")
    assert "holds 3 categories" in refusal(frame, y="Region")
    assert "too few rows" in refusal(frame[:2], y="Overall", x="W")
    empty_cell = FRAME[(FRAME["Region"] != "West") | (FRAME["Member"] != "gold")]
    assert "no row has that combination" in refusal(empty_cell, y="Overall", x="Region:Member")


def test_weights():
    frame = FRAME.assign(W=[0, np.nan, *FRAME["W"][2:]])
    dataset = load(frame, y="Overall", weights="w", missing_codes=[3])
    assert "W" not in names(dataset)
    assert "Dropped 2 rows whose weight is zero or missing" in told(dataset)
    np.testing.assert_array_equal(load(frame, weights="W").weights, FRAME["W"][2:])
    negative = FRAME.assign(W=[1, 2, -99] * 20)
    assert "negative value, -99, in the row with index 2" in refusal(negative, weights="W")


def test_segments_are_in_natural_order_and_may_be_missing():
    dataset = load(FRAME.assign(Wave=["Wave 10", "Wave 2", None] * 20), y="Overall", by="Wave")
    assert dataset.segment_names == ("Wave 2", "Wave 10")
    assert dataset.segments[:3].tolist() == [1, 0, -1]
    assert "Wave" not in names(dataset)
    assert "from 2 to 100 segments" in refusal(FRAME.assign(Wave=1), by="Wave")


@pytest.mark.parametrize(("lost", "warned"), [(12, False), (13, True)])
def test_listwise_deletion_warns_above_a_fifth(lost, warned):
    frame = FRAME.assign(Food=FRAME["Food"].mask(FRAME.index < lost))
    dataset = load(frame, y="Overall", x=["Food", "Price"])
    assert len(dataset.values) == 60 - lost
    assert f"Food ({lost})" in told(dataset)
    assert bool(dataset.warnings) == warned


def test_pairwise_and_mean_keep_incomplete_rows():
    frame = FRAME.copy()
    frame.loc[0, "Region"] = None
    frame.loc[1, "Overall"] = np.nan
    options = {"y": "Overall", "x": ["Food", "Region"]}
    values = load(frame, missing="pairwise", **options).values
    assert np.isnan(values[:2]).tolist() == [[False, True, True, False], [False] * 3 + [True]]
    dataset = load(frame, missing="mean", **options)
    assert len(dataset.values) == 59
    assert "1 row with no outcome" in told(dataset)


def test_no_complete_rows_names_the_columns():
    frame = pd.DataFrame({"a": [1, None, 2, None] * 3, "b": [None, 1, None, 2] * 3, "y": range(12)})
    assert "a (6) and b (6)" in refusal(frame, x=["a", "b"])
