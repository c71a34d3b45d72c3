"""Resamples of likelihood models that are approximated, against refits of the same ones."""

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from allsubsets import analyze
from allsubsets.frontend.results import source_of
from allsubsets.stats.families.likelihood import approximation, schemes
from tests.benchmarks.likelihood_resamples import gaps, in_clusters, with_rare_value
from tests.benchmarks.workloads import with_outcome


@pytest.fixture
def always_approximate(monkeypatch):
    """Even at sizes where refitting is quick, as it must be for a test."""
    monkeypatch.setattr(schemes, "_CHEAP_REFITS", 0)
    monkeypatch.setattr(schemes, "_AFFORDABLE_REFITS", 0)


def is_approximate(result):
    notes = source_of(result).notes_for("bootstrap")
    return "approximate_resamples" in [note.code for note in notes]


FRAME = with_outcome("logistic", 6, 500)
HOLES = FRAME.assign(x1=FRAME.x1.mask(FRAME.index % 7 == 0), w=np.linspace(1, 4, 500))


@pytest.mark.slow
@pytest.mark.usefixtures("always_approximate")
@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (FRAME, {"pseudo_r2": "nagelkerke", "interval": "bca", "bootstrap": 1000}),
        (with_outcome("logistic", 6, 4000, "signal"), {}),
        (with_rare_value(FRAME), {}),
        (in_clusters(FRAME), {"cluster": "cluster"}),
        (HOLES, {"weights": "w", "missing": "mean", "always": "x6", "groups": {"g": ["x2", "x3"]}}),
        (FRAME, {"x": ["x1", "x2", "x3", "x1:x2"]}),
        *(
            (with_outcome(name, 5, 500), {"model": name})
            for name in ("ordinal", "multinomial", "poisson", "negative_binomial")
        ),
        (with_outcome("poisson", 5, 500), {"model": "negative_binomial"}),
    ],
)
def test_limits_are_within_a_twentieth_of_the_width(frame, options):
    options = {"model": "logistic", "bootstrap": 200} | options
    ours, refitted = (analyze(frame, "y", method=m, **options) for m in ("auto", "exact"))
    assert is_approximate(ours)
    assert not is_approximate(refitted)
    found = gaps(ours, refitted)
    assert max(found.values()) < 0.05, found


@pytest.mark.usefixtures("always_approximate")
def test_sampled_orderings_are_approximated_too():
    options = {"model": "logistic", "bootstrap": 100}
    ours, refitted = (analyze(FRAME, "y", method=m, **options) for m in ("sampled", "exact"))
    assert is_approximate(ours)
    first, second = (result.intervals.query("measure == 'general'") for result in (ours, refitted))
    for side in "lower", "upper":
        assert ((first[side] - second[side]).abs() < 0.05 * (second.upper - second.lower)).all()


@pytest.mark.usefixtures("always_approximate")
def test_workers_change_nothing_and_passes_next_to_nothing(monkeypatch):
    def intervals(workers):
        return analyze(FRAME, "y", model="logistic", bootstrap=60, workers=workers).subset_intervals

    whole = intervals(1)
    assert_frame_equal(intervals(3), whole, check_exact=True)
    monkeypatch.setattr(approximation, "_PASS_VALUES", 25 * len(FRAME))
    assert_frame_equal(intervals(1), whole, rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("p", "rows", "approximate"),
    [(5, 1000, False), (10, 150, False), (10, 1000, True), (30, 20_000, True)],
)
def test_the_default_refits_where_that_is_cheap_or_events_are_few(p, rows, approximate):
    result = analyze(with_outcome("logistic", p, rows), "y", model="logistic")
    bootstrap = source_of(result).study.bootstrap
    assert (bootstrap.count, bootstrap.scheme.shortcut) == (1000, approximate)
