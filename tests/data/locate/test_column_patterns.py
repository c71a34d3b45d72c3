"""Patterns for columns, and `exclude`."""

import numpy as np
import pytest

from allsubsets import InputError
from tests.data.helpers import load, ratings

FRAME = ratings(60, "Age Q7ART Q7FOOD Q7SHOP Q7ALL Q7WT Q8 Q9")
THREE = ("Q7ART", "Q7FOOD", "Q7SHOP")


@pytest.mark.parametrize(
    ("options", "x"),
    [
        ({"x": "Q7*"}, THREE),
        ({"x": "q7 *"}, THREE),
        ({"x": "Q7ART..Q8"}, (*THREE, "Q8")),
        ({"x": ["Q7*", "*O*"]}, THREE),
        ({"x": ["Q7SHOP", "Q7*"]}, ("Q7SHOP", "Q7ART", "Q7FOOD")),
        ({"x": "Q7*", "exclude": "*FOOD"}, ("Q7ART", "Q7SHOP")),
        ({"x": "Q7*", "by": "Q7ART"}, THREE[1:]),
        ({"exclude": ["Q8..Q9", "age"]}, THREE),
        ({"x": ["Q8", "Q9"], "exclude": "Q8"}, ("Q8", "Q9")),
        ({"x": "Q8", "always": "Q7*"}, ("Q8", *THREE)),
    ],
)
def test_the_predictors_that_patterns_give(options, x):
    assert load(FRAME, y="Q7ALL", weights="Q7WT", **options).spec.x == x


def test_patterns_in_the_other_options():
    spec = load(
        FRAME,
        y="Q8..Q9",
        x="Age",
        weights="Q7WT",
        groups={"Rest": "Q7*", "Own": "Q7ALL"},
        missing_codes={"Q7*": 5, "Q7ART": 1},
        recode={"Q7ART..Q7FOOD": "reverse"},
        missing="pairwise",
    ).spec
    assert spec.y == ("Q8", "Q9")
    assert spec.groups == {"Rest": THREE, "Own": ("Q7ALL",)}
    assert spec.missing_codes == {"Q7ART": (1,), "Q7FOOD": (5,), "Q7SHOP": (5,), "Q7ALL": (5,)}
    assert spec.recode == {"Q7ART": "reverse", "Q7FOOD": "reverse"}


def test_a_real_name_wins():
    frame = FRAME.rename(columns={"Q8": "Q7*", "Q9": "Age..Q7ART"})
    data = load(frame, y="Q7ALL", x=["Q7*", "Age..Q7ART"])
    np.testing.assert_array_equal(data.x, FRAME[["Q8", "Q9"]])


def test_an_excluded_column_is_no_default_outcome_and_a_matrix_takes_patterns():
    assert load(FRAME, exclude="Q9").outcome == "Q8"
    assert load(FRAME.corr(), y="Q7ALL", x="Q7*", exclude="*WT").spec.x == THREE
    assert "Age" not in load(FRAME.corr(), exclude="Age").spec.x


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x": "Q6*"}, r"'Q6\*' in 'x' matches no column"),
        ({"x": "Q7ART..Q7BAR"}, "there is no 'Q7BAR'"),
        ({"x": "Q7AL*"}, "another role: 'Q7ALL'"),
        ({"exclude": "Z*"}, "in 'exclude' matches no column"),
        ({"exclude": "Agee"}, "Did you mean 'Age'"),
        ({"recode": {"Z*": "reverse"}}, "in 'recode' matches no column"),
        ({"missing_codes": {"Z*": 9}}, "in 'missing_codes' matches no column"),
    ],
)
def test_a_pattern_that_takes_nothing_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        load(FRAME, y="Q7ALL", **options)


def test_a_missing_code_need_only_be_in_one_of_its_columns():
    frame = FRAME.assign(Q7ART=FRAME.Q7ART.mask(FRAME.index < 3, 6))
    assert load(frame, missing_codes={"Q7*": 6}).warnings == ()
    (warning,) = load(frame, missing_codes={"Q7*": [6, 66]}).warnings
    assert "66 is in no cell of 'Q7ART'" in warning


def test_a_pattern_passes_over_what_is_no_predictor():
    comments = [f"I would like more of number {n}" if n % 9 == 0 else None for n in range(60)]
    frame = FRAME.assign(Q7_TEXT=comments, Q7NEW=np.nan, Q7ONE=3)
    data = load(frame, y="Q7ALL", x="Q7*", weights="Q7WT")
    assert (data.spec.x, len(data.y)) == (THREE, 60)
    assert any("'Q7_TEXT' (free text)" in warning for warning in data.warnings)
    with pytest.raises(InputError, match="Q7ONE"):
        load(frame, y="Q7ALL", x=["Q7*", "Q7ONE"])
