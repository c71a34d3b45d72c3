"""Logistic models against statsmodels."""

from functools import cache

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

from allsubsets import InputError, analyze
from tests.stats import oracle


def yes_no(seed, n, p):
    frame = oracle.simulated(seed, n, p)
    return frame.assign(y=1.0 * (frame.y > 0.3))


def glm(frame, columns):
    weights = frame.w / frame.w.mean() if "w" in frame else None
    design = frame[list(columns)].assign(const=1.0)[["const", *columns]]
    return sm.GLM(frame.y, design, sm.families.Binomial(), freq_weights=weights).fit(tol=1e-13)


def test_with_weights_a_group_and_always():
    frame = yes_no(0, 200, 5).assign(w=np.linspace(1, 9, 200))
    frame["x1"] = 100 + 20 * frame.x1
    terms = {"x0": ["x0"], "x1": ["x1"], "g": ["x2", "x3"]}
    result = analyze(
        frame, "y", model="logistic", weights="w", always="x4", groups={"g": terms["g"]}
    )
    refit = cache(lambda names: glm(frame, ["x4", *(c for n in sorted(names) for c in terms[n])]))
    null = glm(frame, []).llf
    expected = oracle.shares(lambda names: 1 - refit(names).llf / null, list(terms))
    assert_allclose(result.importance.general, expected, atol=1e-8)

    full, table = glm(frame, frame.columns[:5]), result.coefficients
    theirs = np.c_[full.params, full.bse, full.pvalues, full.conf_int(), np.exp(full.params)]
    assert_allclose(
        table[["b", "se", "p_value", "lower", "upper", "odds_ratio"]], theirs, rtol=1e-6
    )
    assert result.fit.chi2.item() == pytest.approx(2 * (full.llf - null))

    best = result.best_subsets
    fits = [refit(frozenset(names) - {"x4"}) for names in best.terms]
    assert_allclose(best[["aic", "bic"]], [(fit.aic, fit.bic_llf) for fit in fits])
    least = min(refit(names).aic for names in oracle.subsets(terms)[1:])
    assert best.query("suggested").aic.item() == pytest.approx(least)


@pytest.mark.parametrize("missing", ["listwise", "mean"])
def test_resamples_are_refits(missing):
    frame, rows = yes_no(1, 120, 3), np.random.default_rng(0).integers(120, size=(10, 120))
    if missing == "mean":
        frame.loc[::9, "x1"] = np.nan
    options = {
        "model": "logistic",
        "pseudo_r2": "nagelkerke",
        "measures": "all",
        "missing": missing,
    }
    table = analyze(frame, "y", resamples=rows, **options).intervals
    refits = [analyze(frame.iloc[r], "y", **options).importance for r in rows]
    for measure in ("general", "b", "beta", "r", "last"):
        upper = np.max([refit[measure] for refit in refits], axis=0)
        assert_allclose(table[table.measure == measure].upper, upper, atol=1e-7)


def test_stepwise_uses_likelihood_ratio_tests():
    frame = yes_no(2, 300, 4)
    path = analyze(frame, "y", model="logistic").stepwise.query("method == 'forward'")
    assert len(path) > 1
    for before, step in zip(path.terms, path[1:].itertuples(), strict=False):
        gains = {c: glm(frame, [*before, c]).llf for c in frame.columns[:4] if c not in before}
        assert step.term == max(gains, key=gains.get)
        chi2 = 2 * (gains[step.term] - glm(frame, before).llf)
        assert step.p_value == pytest.approx(stats.chi2.sf(chi2, 1), rel=1e-5)


def test_sampling_agrees_with_every_subset():
    frame, options = yes_no(3, 200, 8), {"model": "logistic", "bootstrap": 20}
    exact, sampled = (analyze(frame, "y", method=m, **options) for m in ("exact", "sampled"))
    errors = (sampled.importance.general - exact.importance.general).abs()
    assert (errors < 4 * sampled.importance.sampling_se).all()
    assert_allclose(sampled.intervals.upper[:8], exact.intervals.upper[:8], atol=0.003)


@pytest.mark.slow
def test_shortlisted_search_finds_the_best_but_does_not_claim_proof():
    frame = yes_no(4, 250, 16)
    quick, exact = (
        analyze(frame, "y", model="logistic", method=m).best_subsets for m in ("auto", "exact")
    )
    assert quick.query("rank == 1").terms.tolist() == exact.query("rank == 1").terms.tolist()
    assert set(quick["size"][quick.proved]) == {1, 15, 16}
    assert exact.proved.all()


def test_separation_is_explained_and_its_cause_named():
    frame = yes_no(5, 100, 3)
    frame["x1"] = 1.0 * ((frame.y == 1) & (frame.index < 30))
    result = analyze(frame, "y", model="logistic")
    assert "Separation" in result.warnings[0]
    assert "from 'x1'." in result.warnings[0]
    assert result.coefficients.b.isna().all()
    assert result.importance.general.sum() == pytest.approx(result.fit.r2.item())
    assert not analyze(yes_no(5, 100, 3), "y", model="logistic").warnings


def test_refusals():
    frame = yes_no(6, 300, 61)
    with pytest.raises(InputError, match="limited to 60"):
        analyze(frame, "y", frame.columns.drop("y"), model="logistic")
    with pytest.raises(InputError, match="not defined for a logistic"):
        analyze(frame, "y", ["x0", "x1"], model="logistic", measures="pratt")
