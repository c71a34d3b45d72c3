import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from allsubsets import analyze
from tests.stats import oracle


def waves():
    frame = oracle.simulated(0, 400, 3).assign(wave=["May"] * 310 + ["June"] * 87 + ["July"] * 3)
    frame["y"] += 3 * frame.x0 * (frame.wave == "June")
    return frame.assign(w=np.tile([0.5, 1.5], 200))


def test_each_segment_is_its_own_analysis_and_one_failure_stops_nothing():
    frame = waves()
    result = analyze(frame, "y", by="wave", weights="w")
    found = dict(list(result.segments.groupby("segment", sort=False)))
    assert next(iter(found)) == "Total"
    assert set(found) == {"Total", "May", "June"}
    for name, table in found.items():
        rows = frame if name == "Total" else frame[frame.wave == name]
        assert_allclose(table.general, oracle.plain_shares(rows, ["x0", "x1", "x2"], rows.w))
        assert_allclose(table.effective_n, rows.w.sum() ** 2 / (rows.w**2).sum())
        assert table.n.iloc[0] == len(rows)
    notes = " ".join(result.notes_for("segments"))
    assert "'July' could not be fitted. Too few rows" in notes
    assert "Small base (under 100 effective cases) in 'June'" in notes


@pytest.mark.parametrize("interval", ["normal", "basic"])
def test_differences_combine_independent_errors(interval):
    frame = waves()
    table = analyze(frame, "y", by="wave", weights="w", interval=interval).segment_differences
    a, b = (
        analyze(frame[frame.wave == name], "y", ["x0", "x1", "x2"], weights="w").intervals[:3]
        for name in (table.a[0], table.b[0])
    )
    assert_allclose(table.estimate, a.estimate - b.estimate)
    assert_allclose(table.upper - table.lower, 2 * 1.96 * np.hypot(a.se, b.se), rtol=0.15)
    assert table.lower[0] * table.upper[0] > 0


def test_segments_of_unequal_size_from_one_population_seldom_differ():
    found = []
    for seed in range(12):
        frame = pd.DataFrame(np.random.default_rng(seed).normal(size=(640, 9))).add_prefix("x")
        frame = frame.assign(y=frame.x0 + frame.pop("x8"), s=["large"] * 600 + ["small"] * 40)
        table = analyze(frame, "y", by="s", bootstrap=200).segment_differences
        found += list(table.lower * table.upper > 0)
    assert np.mean(found) < 0.12


@pytest.mark.parametrize("absent", ["a", "c"])
@pytest.mark.parametrize(
    "options", [{}, {"groups": {"g": ["x2", "f"]}}, {"x": ["x0", "x1", "f", "x0:f"]}], ids=str
)
def test_a_segment_may_lack_a_category(absent, options):
    frame = waves()[:397].assign(f=list("abc") * 132 + ["a"]).drop(columns="w")
    frame = frame[(frame.wave == "May") | (frame.f != absent)]
    table = analyze(frame, "y", by="wave", **options).segments.query("segment == 'June'")
    alone = analyze(frame.query("wave == 'June'").drop(columns="wave"), "y", **options)
    assert_allclose(table.general, alone.importance.general)
