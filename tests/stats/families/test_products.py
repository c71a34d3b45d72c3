"""What the mixed and multivariate families share: sampled resamples, searches and imputation."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from allsubsets import analyze
from allsubsets.stats.families.products import model
from tests.benchmarks.likelihood_resamples import share_gap
from tests.benchmarks.workloads import in_teams, tangled, with_three_outcomes, workload
from tests.stats.families.by_peers import X, pupils

MIXED = {"model": "mixed", "y": "y", "cluster": "team"}
MULTIVARIATE = {"model": "multivariate", "y": ["y", "y2", "y3"]}
BOTH = pytest.mark.parametrize(
    ("prepared", "options"), [(in_teams, MIXED), (with_three_outcomes, MULTIVARIATE)]
)


@BOTH
@pytest.mark.slow
def test_sampled_resamples_say_so_and_lie_near_refits(prepared, options, monkeypatch):
    monkeypatch.setattr(model, "_CHEAP_REFITS", 0)
    frame = prepared(tangled(10, 500))
    auto, exact = (analyze(frame, method=m, bootstrap=100, **options) for m in ("auto", "exact"))
    assert any("sampled" in note for note in auto.notes_for("bootstrap"))
    assert share_gap(auto, exact) < 0.05


@BOTH
@pytest.mark.slow
def test_many_terms_are_sampled_and_searched(prepared, options):
    frame = prepared(workload("signal", 24, 600))
    result = analyze(frame, bootstrap=0, tolerance=1e-3, **options)
    assert result.importance.general.sum() == pytest.approx(result.fit.r2[0])
    assert result.importance.sampling_se.max() <= 1e-3
    suggested = result.best_subsets.query("suggested").iloc[0]
    assert not suggested.proved
    assert set(suggested.terms) >= {f"x{j + 1}" for j in range(0, 24, 4)}


@pytest.mark.parametrize("options", [MIXED | {"cluster": "room"}, MULTIVARIATE | {"y": ["y", "z"]}])
def test_imputed_sets_are_averaged(options):
    frame, random = pupils(), np.random.default_rng(0)
    noise = random.normal(size=(3, len(frame))) * (frame.index % 5 == 0)
    sets = [frame.assign(a=frame.a + e, z=frame.z + 99 * e, set=k) for k, e in enumerate(noise, 1)]
    pooled = analyze(pd.concat(sets), x=X, imputation_column="set", bootstrap=0, **options)
    each = [analyze(own, x=X, bootstrap=0, **options) for own in sets]
    assert_allclose(pooled.importance.general, np.mean([r.importance.general for r in each], 0))
    assert_allclose(pooled.coefficients.b, np.mean([r.coefficients.b for r in each], 0))
    assert pooled.importance.direction[0] == "positive"
