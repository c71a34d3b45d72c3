"""The bootstrap at any size: which scheme is chosen, how near it comes, and what stays on offer."""

import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from allsubsets import analyze
from allsubsets.frontend.results import estimated_seconds, source_of
from allsubsets.stats.base.moments import WeightedScores
from allsubsets.stats.families.linear import schemes
from tests.benchmarks.approximation import limits, worst_gap
from tests.benchmarks.workloads import tangled, workload


@pytest.fixture
def approximated(monkeypatch):
    """Makes a few terms count as too many to refit, so that the refits to compare are quick."""
    monkeypatch.setattr(schemes, "_WITH_COMPLETE", 0)
    monkeypatch.setattr(schemes, "_WITHOUT_COMPLETE", 0)
    monkeypatch.setattr(schemes, "is_quicker", lambda model, blocks: True)


def codes(result, table, **how):
    return {note.code for note in source_of(result).notes_for(table, **how)}


def with_everything():
    rng, frame = np.random.default_rng(0), tangled(14, 600)
    frame = frame.assign(x14=pd.qcut(frame.x14, 4, list("abcd")).astype(str))
    frame.iloc[:, 2:13] = frame.iloc[:, 2:13].mask(rng.random((600, 11)) < 0.05)
    options = {"weights": "w", "missing": "pairwise", "groups": {"g": ["x3", "x4"]}, "always": "x5"}
    return frame.assign(w=rng.lognormal(0, 0.5, 600)), options


@pytest.mark.slow
@pytest.mark.parametrize(
    ("frame", "options"),
    [(tangled(14, 300), {}), (workload("signal", 14, 2000), {}), with_everything()],
    ids=["tangled", "signal", "weights, gaps, a group and a factor"],
)
def test_approximate_limits_are_within_a_twentieth_of_the_width(approximated, frame, options):
    found, refitted = limits(frame, **options), limits(frame, method="exact", **options)
    for part in found:
        assert 0 < worst_gap(found[part], refitted[part]) < 0.05, part


def test_what_the_report_leaves_out_is_refitted_on_demand(approximated):
    frame = tangled(9, 200)
    quick, exact = (analyze(frame, "y", bootstrap=40, method=m) for m in ("auto", "exact"))
    assert set(source_of(quick).table("reproducibility", brief=True).level) == {"general"}
    assert {"levels_left_out", "sampled_resamples"} <= codes(quick, "reproducibility", brief=True)
    for table in ("reproducibility", "patterns", "selection"):
        pd.testing.assert_frame_equal(getattr(quick, table), getattr(exact, table))
    assert not {"levels_left_out", "sampled_resamples"} & codes(quick, "reproducibility")
    assert quick.intervals.measure.tolist() == exact.intervals.measure.tolist()
    assert quick.intervals.lower[:9].equals(
        source_of(quick).table("intervals", brief=True).lower[:9]
    )
    assert "sampled_resamples" in codes(quick, "intervals") - codes(exact, "intervals")


@pytest.mark.parametrize(
    ("most", "options", "levels"),
    [(4, {}, 3), (3, {}, 1), (3, {"bootstrap": 20}, 3), (3, {"resamples": [range(60)] * 2}, 3)],
)
def test_json_is_whole_where_it_is_small_or_resamples_are_asked_for(
    approximated, monkeypatch, most, options, levels
):
    monkeypatch.setattr("allsubsets.stats.base.thresholds.WHOLE_IN_JSON", most)
    tables = json.loads(analyze(workload("survey", 4, 60), "y", **options).to_json())["tables"]
    assert len({row["level"] for row in tables["reproducibility"]}) == levels


def test_approximate_limits_do_not_depend_on_how_the_work_is_split(approximated, monkeypatch):
    def intervals(**how):
        return analyze(tangled(9, 200), "y", bootstrap=65, **how).intervals

    one = intervals(workers=1)
    pd.testing.assert_frame_equal(one, intervals(workers=3), check_exact=True)
    with ThreadPoolExecutor(2) as pool:
        pd.testing.assert_frame_equal(one, intervals(executor=pool), check_exact=True)
    monkeypatch.setattr("allsubsets.stats.study.bootstrap._TASK_SIZE", 10)
    pd.testing.assert_frame_equal(one, intervals(), atol=1e-12)


@pytest.mark.slow
def test_a_hundred_terms_and_20000_rows_have_resamples_by_default():
    rng, frame = np.random.default_rng(0), workload("survey", 100, 20_000)
    frame = frame.mask(rng.random(frame.shape) < 0.05).assign(w=rng.lognormal(0, 0.5, 20_000))
    frame["x1"] = rng.choice(list("abcdef"), 20_000)
    result = analyze(frame, "y", weights="w", missing="pairwise")
    assert source_of(result).study.bootstrap.count == 1000


def test_the_planned_work_has_no_cliff():
    planned = [estimated_seconds(analyze(workload("survey", p, 300), "y")) for p in range(20, 33)]
    assert max(planned[1:]) < planned[0]


def test_segments_are_counted_in_the_planned_work():
    frame = workload("survey", 14, 1200)
    few, many = (
        estimated_seconds(analyze(frame.assign(area=frame.index % count), "y", by="area"))
        for count in (2, 40)
    )
    assert many > 2 * few


@pytest.mark.parametrize("missing", ["listwise", "pairwise"])
def test_the_correlations_of_wide_resamples_are_those_of_their_rows(missing):
    rng, frame = np.random.default_rng(0), workload("survey", 45, 1500)
    if missing == "pairwise":
        frame = frame.mask(rng.random(frame.shape) < 0.05)
    counts = rng.poisson(1, (2, 1500))
    rows = WeightedScores.of(list(frame.to_numpy().T), None, missing)
    expected = [frame.loc[frame.index.repeat(each)].corr() for each in counts]
    np.testing.assert_allclose(rows.moments(1.0 * counts).correlation, expected, atol=1e-12)
