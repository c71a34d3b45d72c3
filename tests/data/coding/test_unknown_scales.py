"""Columns that share labels in no known language."""

import numpy as np
import pandas as pd
import pytest

from tests.data.helpers import load, refusal

POLISH = ["Zdecydowanie nie", "Raczej nie", "Trudno powiedzieć", "Raczej tak", "Zdecydowanie tak"]
ORDER = {label: number for number, label in enumerate(POLISH, 1)}


def ratings(seed=0, n=300, shared=0.7, signs=(1, 1, 1, 1)):
    """Simulated items, and an outcome that each of them raises."""
    rng = np.random.default_rng(seed)
    latent = shared * rng.normal(size=(n, 1)) + np.sqrt(1 - shared**2) * rng.normal(size=(n, 4))
    points = np.digitize(latent * signs, [-1.5, -0.8, -0.1, 0.8]) + 1
    frame = pd.DataFrame(points, columns=["Q7a", "Q7b", "Q7c", "Q7d"])
    return frame.assign(Overall=latent.sum(axis=1) + rng.normal(size=n))


def worded(frame):
    items = frame.columns[:4]
    return frame.assign(**{item: np.take(POLISH, frame[item] - 1) for item in items})


def proposal(dataset):
    (note,) = (note for note in dataset.remarks if note.code == "unknown_scale")
    assert note.warning
    return note.fix


@pytest.mark.parametrize("kind", [{}, {"shared": 0}, {"signs": (1, -1, 1, 1)}])
def test_one_mapping_in_the_true_order_serves_them_all(kind):
    frame = ratings(**kind)
    fix = proposal(load(worded(frame), y="Overall"))
    assert fix == {"recode": {"Q7*": ORDER}}
    mended = load(worded(frame), y="Overall", **fix)
    np.testing.assert_array_equal(mended.values, frame.to_numpy())
    assert "unknown_scale" not in {note.code for note in mended.remarks}


def test_how_often_the_order_is_right():
    fixes = [proposal(load(worded(ratings(seed, n=200)), y="Overall")) for seed in range(40)]
    assert sum(fix == {"recode": {"Q7*": ORDER}} for fix in fixes) >= 38


def test_columns_that_no_pattern_covers_are_named_one_by_one():
    frame = ratings().rename(columns={"Q7a": "Cena"})
    data = worded(frame).iloc[:, [0, 1, 4, 2, 3]]
    assert proposal(load(data, y="Overall")) == {"recode": dict.fromkeys(frame.columns[:4], ORDER)}


@pytest.mark.parametrize("options", [{}, {"y": "Q7d"}])
def test_the_refusal_of_such_an_outcome_gives_the_order(options):
    steps = ", ".join(f"{label} = {number}" for label, number in ORDER.items())
    assert steps in refusal(worded(ratings()).drop(columns="Overall"), **options)


def test_no_warning_for_a_lone_column_or_declared_categories():
    data = worded(ratings())
    assert load(data[["Q7a", "Overall"]]).warnings == ()
    assert load(data, categorical="Q7*").warnings == ()


def test_a_lone_scale_with_one_unknown_wording():
    frame = ratings()
    steps = ["Strongly disagree", "Disagree", "Meh", "Agree", "Heck yes"]
    data = frame[["Overall"]].assign(Q=np.take(steps, frame["Q7a"] - 1))
    assert list(proposal(load(data, y="Overall"))["recode"]["Q"]) == steps
