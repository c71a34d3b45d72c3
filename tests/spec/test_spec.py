import dataclasses
import pickle

import numpy as np
import pytest

from allsubsets import InputError, Spec
from allsubsets.spec import chosen_options


def test_values_are_normalised_and_copied():
    columns = ["a", "b"]
    spec = Spec(y=2024.0, always="c", groups={"g": columns}, missing_codes=99, nbest=np.float64(2))
    columns.clear()
    assert chosen_options(spec) == {
        "y": "2024",
        "always": ("c",),
        "groups": {"g": ("a", "b")},
        "missing_codes": {"*": (99,)},
        "nbest": 2,
    }
    assert Spec(interval=" BCa", pseudo_r2="Cox-Snell") == Spec(
        interval="bca", pseudo_r2="cox_snell"
    )
    assert pickle.loads(pickle.dumps(spec)) == dataclasses.replace(spec) == spec


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 95}, "'level' must be a number between 0 and 1, not 95"),
        ({"nbest": 2.5}, "'nbest' must be a whole number"),
        ({"max_size": float("inf")}, "'max_size' must be a whole number"),
        ({"seed": True}, "'seed' must be a whole number"),
        ({"bootstrap": "lots"}, "or auto"),
        ({"bootstrap": 1}, "counts resamples"),
        ({"missing": "pairwize"}, "Did you mean 'pairwise'"),
        ({"measures": ["prat"]}, "Did you mean 'pratt'"),
        ({"x": ["a", "a"]}, "names 'a' twice"),
        ({"x": []}, "'x' is empty"),
        ({"groups": ["a"]}, "a mapping"),
        ({"groups": {"g": []}}, "no columns"),
        ({"recode": {"q": {"Yes": "one"}}}, "turn 'Yes' into a number"),
        ({"noise": "yes"}, "true or false"),
        ({"p_enter": 0.2}, "above 'p_remove'"),
        ({"model": "logistic", "missing": "pairwise"}, "whole rows"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        Spec(**options)
