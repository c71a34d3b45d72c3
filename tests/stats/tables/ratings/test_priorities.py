"""Which predictors share the priority chart's axis."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from allsubsets import NotApplicableError, analyze
from tests.stats import oracle


def test_priorities_need_ratings_on_one_scale():
    rng = np.random.default_rng(0)
    lows = {"fix": 1, "keep": 3, "low": 1, "hold": 3}
    frame = pd.DataFrame({name: rng.integers(low, low + 3, 200) for name, low in lows.items()})
    frame["age"], frame["w"] = rng.integers(18, 80, 200), rng.uniform(0.5, 2, 200)
    frame["y"] = frame.fix + frame.keep + rng.normal(size=200)
    result = analyze(frame, "y", weights="w")
    assert result.priorities.quadrant.tolist() == [
        "fix first",
        "keep up",
        "low priority",
        "maintain",
    ]
    assert_allclose(result.priorities["mean"], np.average(frame[list(lows)], 0, frame.w))
    assert "'age'" in " ".join(result.notes_for("priorities"))
    with pytest.raises(NotApplicableError, match="one scale"):
        _ = analyze(oracle.simulated(0, 50, 3), "y").priorities


def on_scales(**ends):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({name: rng.integers(a, b + 1, 200) for name, (a, b) in ends.items()})
    return frame.assign(y=frame.sum(axis=1) + rng.normal(size=200))


@pytest.mark.parametrize(
    ("ends", "kept"),
    [
        ([(1, 4)] * 4 + [(0, 1), (1, 2)], "abcd"),
        ([(1, 5)] * 3 + [(0, 1)] * 3, "abc"),
        ([(1, 5)] * 4 + [(0, 1)] * 3, "abcd"),
        ([(0, 1)] * 4 + [(1, 3), (1, 2)], "abcd"),
    ],
)
def test_ticks_and_ratings_never_share_the_axis(ends, kept):
    result = analyze(on_scales(**dict(zip("abcdefg", ends, strict=False))), "y")
    assert list(result.priorities.term) == list(kept)
    meaning, left_out = result.notes_for("priorities")
    assert meaning.startswith("Shares who said yes" if ends[0] == (0, 1) else "Mean ratings")
    assert "'e'" in left_out


def test_scales_of_different_lengths_never_share_the_axis():
    long, short = (0, 10), (1, 5)
    frame = on_scales(a=long, b=long, c=long, d=long, e=short)
    frame["poor"] = np.resize([0, 1, 2, 3, 4] * 9 + [5], 200)  # On the long scale.
    assert list(analyze(frame, "y").priorities.term) == [*"abcd", "poor"]
    with pytest.raises(NotApplicableError, match="one scale"):
        _ = analyze(on_scales(a=long, b=long, c=short, d=short), "y").priorities


def test_ticks_do_not_hide_the_top_of_a_scale():
    frame = on_scales(a=(1, 5), b=(1, 5), poor=(1, 4), s=(0, 1), t=(0, 1), u=(0, 1))
    top2 = analyze(frame, "y").performance.set_index("term").top2
    assert top2["poor"] == pytest.approx(100 * (frame.poor >= 4).mean())
    assert top2[["s", "t", "u"]].isna().all()


def test_a_count_has_no_top_two_answers():
    frame = on_scales(a=(1, 5), b=(1, 5), visits=(0, 9))
    (note,) = analyze(frame, "visits", ["a", "b"], model="poisson").notes_for("performance")
    assert note.endswith("The top two answers are 4 and 5.")
