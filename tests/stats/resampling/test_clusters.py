import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from allsubsets import analyze
from allsubsets.stats.resampling.clusters import SamplingDesign
from allsubsets.stats.resampling.draws import Draws, Jackknife

DESIGN = SamplingDesign(np.array([0, 0, 1, 2, 2, 2, 3, 4, 4]), np.array([2, 3]))
VALUES = np.array([1.0, 4, 2, 9, 3, 3, 1, 0, 7])
# By hand: the clusters' totals are 5, 2 and 15, 1, 7.
VARIANCE = 2 * np.var([5, 2], ddof=1) + 3 * np.var([15, 1, 7], ddof=1)


def test_resamples_give_a_total_its_mean_and_variance():
    totals = Draws(9, (0, 0), design=DESIGN)(range(20_000)) @ VALUES
    assert totals.mean() == pytest.approx(VALUES.sum(), rel=0.01)
    assert totals.var() == pytest.approx(VARIANCE, rel=0.03)
    assert DESIGN.covariance_of_sum(VALUES[:, None])[0, 0] == pytest.approx(VARIANCE)


def test_the_jackknife_leaves_out_one_cluster_and_its_stratum_makes_it_up():
    jackknife = Jackknife(9, (0, 0), DESIGN)
    totals = jackknife(range(jackknife.count)) @ VALUES
    assert_allclose(sorted(totals), sorted([4 + 23, 10 + 23, 7 + 12, 7 + 33, 7 + 24]))


@pytest.mark.parametrize("options", [{}, {"interval": "bca"}, {"model": "logistic"}])
@pytest.mark.slow
def test_copies_of_a_row_add_no_precision(options):
    rng = np.random.default_rng(1)
    data = pd.DataFrame(rng.normal(size=(150, 2)), columns=["a", "b"]).assign(id=range(150))
    data["y"] = (data.a + data.b / 2 + rng.normal(size=150) > 0) * 1
    once, copied = (
        analyze(rows, "y", ["a", "b"], cluster=cluster, bootstrap=400, **options).intervals[:2]
        for rows, cluster in ((data, None), (pd.concat([data] * 5), "id"))
    )
    assert_allclose(copied.upper - copied.lower, once.upper - once.lower, rtol=0.2)
