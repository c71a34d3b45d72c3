"""Codes that are only suspect, and straight-lining. All data here is simulated."""

import numpy as np
import pandas as pd
import pytest

from tests.data.helpers import load, told, with_column


def ratings(seed, n=600, low=1, high=5, items=6):
    rng = np.random.default_rng(seed)
    latent = rng.normal(size=(n, 1)) * 0.7 + rng.normal(size=(n, items)) * 0.7
    scores = np.clip(np.round((low + high) / 2 + 0.4 + latent * (high - low) / 4), low, high)
    frame = pd.DataFrame(scores, columns=[f"q{i}" for i in range(items)])
    return frame.assign(y=latent.mean(axis=1) + rng.normal(size=n) * 0.5)


@pytest.mark.parametrize("code", [0, 6])
def test_a_code_beside_a_five_point_scale_is_named_in_every_sibling(code):
    frame = ratings(1)
    frame.loc[:59, "q0"] = frame.loc[60:119, "q1"] = frame.loc[[200], "q2"] = code
    dataset = load(frame)
    assert f"{code} in q0 (60), q1 (60) and q2 (1)" in dataset.warnings[0]
    assert (dataset.values[:60, 0] == code).all()
    assert load(frame, missing_codes=[code], missing="pairwise").warnings == ()
    as_meant = {name: {code: code} for name in ("q0", "q1", "q2")}
    assert load(frame, recode=as_meant).warnings == ()


@pytest.mark.parametrize(("low", "high"), [(1, 5), (0, 5), (1, 6), (0, 6), (1, 7), (0, 10)])
def test_true_scales_raise_no_alarm(low, high):
    assert not any(load(ratings(seed, low=low, high=high)).warnings for seed in range(25))


@pytest.mark.parametrize(
    ("cells", "found"),
    [
        ([1, 2, 3, 5, 99], "99 in q (3)"),
        ([1, 2, 3, 5, 98, 99], "98 in q (3)"),
        ([1, 2, 3, 4, 5, 9], "9 in q (3)"),
        ([1, 2, 3, 5, -1], "-1 in q (3)"),
        ([21, 35, 48, 77, 999], "999 in q (3)"),
        ([1.5, 250.25, 48, -999], "-999 in q (3)"),
        ([5, 7, 8, 9, 9, 10, 10, 10, 11], "11 in q (3)"),
        ([21, 35, 80, 99], None),
        ([-1, 0, 1], None),
        ([-2, -1, 0, 1, 2], None),
        ([1, 2, 3, 4, 6, 8], None),
        ([1, 2, 3, 3, 4, 9, 10, 10, 11], None),
    ],
)
def test_isolated_codes(cells, found):
    warnings = with_column(cells).warnings
    assert found in warnings[0] if found else warnings == ()


def test_a_suspect_code_is_seen_through_a_rule():
    assert "9 in q (3)" in with_column([1, 2, 3, 4, 5, 9], recode={"q": "top1"}).warnings[0]


def test_straight_liners_are_counted_and_kept():
    frame = ratings(2, n=200)
    frame.iloc[:50, :6] = 4
    count = (frame.iloc[:, :6].nunique(axis=1) == 1).sum()
    dataset = load(frame)
    assert f"{count} respondents" in dataset.warnings[0]
    assert len(dataset.values) == 200
    fewer = load(frame[40:])
    assert not fewer.warnings
    assert f"{count - 40} respondents" in told(fewer)
