"""Penalty and reward against a regression on indicators, and the kinds against a known truth."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from allsubsets import NotApplicableError, analyze


def ratings(shares, rows=3000):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.choice(5, (rows, 3), p=shares) + 1, columns=list("abc"))
    return frame.assign(y=rng.normal(size=rows), w=rng.uniform(0.5, 2, rows))


def test_the_kinds_and_their_sizes():
    frame = ratings([0.1, 0.15, 0.5, 0.15, 0.1])
    frame["y"] += frame.a.clip(upper=3) + frame.b.clip(lower=3) + frame.c / 2
    table = analyze(frame, "y", list("abc"), weights="w").asymmetry
    assert list(table.kind) == ["must-have", "delighter", "linear"]
    assert (set(table.low), set(table.high)) == ({2}, {4})
    x, root = frame[list("abc")], np.sqrt(frame.w.to_numpy())
    steps = np.column_stack([x <= 2, x >= 4, np.ones(len(x))]) * root[:, None]
    b = np.linalg.lstsq(steps, frame.y * root)[0]
    assert_allclose(table[["penalty", "reward"]], np.column_stack([-b[:3], b[3:6]]))


def test_a_straight_line_is_linear_however_skewed_the_ratings():
    frame = ratings([0.1, 0.1, 0.1, 0.4, 0.3])
    frame["y"] += frame.a + frame.b + frame.c
    table = analyze(frame, "y", list("abc")).asymmetry
    assert (table.penalty > 1.5 * table.reward).all()
    assert set(table.kind) == {"linear"}


def test_a_rating_with_too_few_at_one_end_is_left_out_with_a_note():
    frame = ratings([0.2] * 5).assign(tick=lambda it: it.index % 2, box=lambda it: it.c > 3)
    frame["c"] = frame.c.clip(lower=4).mask(frame.index < 5, 1)
    result = analyze(frame, "y", [*"abc", "tick"])
    assert list(result.asymmetry.term) == ["a", "b"]
    two_answers, too_few = result.notes_for("asymmetry")[-2:]
    assert two_answers.endswith("no middle one: 'tick'.")
    assert too_few.endswith("high answers: 'c'.")
    with pytest.raises(NotApplicableError, match="tick box"):
        analyze(frame, "y", ["tick", "box"]).asymmetry  # noqa: B018


def test_too_few_rows_and_other_models_are_refused():
    frame = ratings([0.2] * 5).assign(y=lambda it: it.y > 0)
    with pytest.raises(NotApplicableError, match="at least 20 low"):
        analyze(frame[:50], "y", list("abc")).asymmetry  # noqa: B018
    with pytest.raises(NotApplicableError, match="linear model"):
        analyze(frame, "y", list("abc"), model="logistic").asymmetry  # noqa: B018
