"""The mixed family."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy.stats import chi2

from allsubsets import InputError, NotApplicableError, analyze
from allsubsets.engine.schur import random_intercept
from tests.stats.families.by_peers import X, mixed_fit, mixed_index, pupils, shares
from tests.support import reference_case

INDICES = {"marginal": "n.marg", "level1": "sb.r2.1", "level2": "sb.r2.2"}


def mixed(frame, x=X, **options):
    return analyze(
        frame, "y", x, **{"model": "mixed", "cluster": "room", "bootstrap": 0, **options}
    )


def schools(**options):
    case = reference_case("mixed_nlschools")
    result = analyze(case["data"], case["y"], case["x"], model="mixed", cluster="class", **options)
    return result, case["expected"]


@pytest.mark.parametrize("index", INDICES)
@pytest.mark.slow
def test_dominance_matches_lme4(index):
    result, expected = schools(pseudo_r2=index)
    expected = expected["indices"][INDICES[index]]
    assert_allclose(result.fit[["r2", index]], expected["full_model"], atol=1e-6, rtol=0)
    assert_allclose(result.importance.general, [*expected["general"].values()], atol=1e-6, rtol=0)
    gains = np.ravel([*expected["conditional"].values()])
    assert_allclose(result.conditional.contribution, gains, atol=1e-6, rtol=0)


def test_estimates_and_subsets_match_lme4():
    result, expected = schools(nbest=6)
    assert_allclose(result.coefficients.b, [*expected["coef"].values()], rtol=1e-5)
    assert_allclose(result.coefficients.se, [*expected["se"].values()], rtol=1e-5)
    ours = result.fit.iloc[0][["intercept_variance", "residual_variance", "icc", "clusters"]]
    theirs = [expected[key] for key in ("var_intercept", "var_residual", "icc_null", "clusters")]
    assert_allclose(ours, theirs, rtol=1e-5)
    best, models = result.best_subsets, pd.DataFrame(expected["models"][1:])
    assert list(map(list, best.terms)) == list(models.subset)
    assert_allclose(best[["aic", "bic"]], models[["aic", "bic"]], atol=1e-6, rtol=0)
    assert best.suggested.idxmax() == models.aic.idxmin()


@pytest.mark.parametrize("index", INDICES)
@pytest.mark.parametrize("spread", [0, 0.8, 300])
@pytest.mark.slow
def test_groups_factors_and_always_match_plain_fits(index, spread):
    frame = pupils(1, spread=spread)
    options = {"groups": {"pair": ["a", "c"]}, "always": ["size"], "pseudo_r2": index}
    found = mixed(frame, [*X, "kind"], **options).importance.set_index("term").general
    terms = {"pair": ["a", "c"], "b": ["b"], "kind": ["kind"]}
    expected = shares(lambda names: mixed_index(frame, names, index), terms, ["size"])
    assert_allclose(found[expected.index], expected, atol=1e-9, rtol=0)


def test_an_interaction_matches_statsmodels():
    frame = pupils(2)
    peer = smf.mixedlm("y ~ a + b + a:b", frame, groups="room").fit(reml=False, gtol=1e-9)
    result = mixed(frame, ["a", "b", "a:b"])
    assert_allclose(result.coefficients.b, peer.fe_params, rtol=1e-5)
    assert result.fit.log_likelihood[0] == pytest.approx(peer.llf, abs=1e-6)
    gain = result.fit.r2[0] - mixed_index(frame, ["a", "b"], "marginal")
    assert result.importance.general[2] == pytest.approx(gain, abs=1e-9)


def test_robust_errors_are_the_sandwich_over_clusters():
    frame = pupils(3)
    result = mixed(frame)
    fit, rooms = result.fit.iloc[0], frame.room.to_numpy()
    whole = fit.intercept_variance * (rooms[:, None] == rooms)
    inverse = np.linalg.inv(whole + fit.residual_variance * np.eye(len(frame)))
    x = np.c_[np.ones(len(frame)), frame[X]]
    rows = x * (inverse @ (frame.y - x @ result.coefficients.b).to_numpy())[:, None]
    parts = pd.DataFrame(rows).groupby(rooms).sum().to_numpy() @ np.linalg.inv(x.T @ inverse @ x)
    assert_allclose(result.coefficients.robust_se, np.sqrt((parts**2).sum(0) * 30 / 29), rtol=1e-7)


def test_a_cluster_drawn_twice_is_two_clusters():
    frame = pupils(4).groupby("room").filter(lambda rows: len(rows) >= 4).groupby("room").head(4)
    rows = np.arange(len(frame)).reshape(-1, 4)
    picks = np.random.default_rng(0).integers(len(rows), size=(2, len(rows)))
    resamples = rows[picks].reshape(2, -1)
    result = mixed(frame, bootstrap="auto", resamples=resamples, pseudo_r2="level2")
    found = result._results.study.replicates(result._results.runner)
    for number, drawn in enumerate(resamples):
        again = frame.iloc[drawn].assign(room=np.arange(len(frame)) // 4)
        expected = mixed(again, pseudo_r2="level2").importance
        for measure in ("general", "beta", "r"):
            assert_allclose(found[measure][number], expected[measure], atol=1e-9)
    with pytest.raises(NotApplicableError, match="whole clusters"):
        _ = mixed(frame, bootstrap="auto", resamples=np.maximum(resamples, 1)).intervals


def test_stepwise_uses_likelihood_ratios():
    frame = pupils(5)
    first = mixed(frame).stepwise.iloc[1]
    gain = mixed_fit(frame, [first.term])[0] - mixed_fit(frame, [])[0]
    assert first.p_value == pytest.approx(chi2.sf(2 * gain, 1), rel=1e-6)


def test_sampled_shares_are_near_the_exact_ones():
    frame, x = pupils(6), [*X, "kind", "v"]
    exact, sampled = (
        mixed(frame, x, always=["c"], method=m).importance for m in ("exact", "sampled")
    )
    assert (abs(sampled.general - exact.general) < 4 * sampled.sampling_se + 1e-9).all()
    assert sampled.general.sum() == pytest.approx(exact.general.sum(), abs=1e-9)


def opposed():
    """Within a class y rises with a, and between classes it falls."""
    frame = pupils(7, classes=60, most=20)
    means = frame.groupby("room").a.transform("mean")
    return frame.assign(y=frame.y + frame.a - 6 * means)


def test_direction_is_that_of_the_mixed_model():
    frame = opposed()
    assert frame.a.corr(frame.y) < -0.2
    assert mixed(frame, ["a"]).importance.direction[0] == "positive"


@pytest.mark.slow
def test_negative_shares_are_kept_and_explained():
    frame = opposed()
    frame["size"] = frame.groupby("room").y.transform("mean") + 2 * frame["size"]
    result = mixed(frame, ["a", "size"], pseudo_r2="level2", bootstrap=20)
    terms = {"a": ["a"], "size": ["size"]}
    expected = shares(lambda names: mixed_index(frame, names, "level2"), terms)
    assert expected["a"] < -0.05 < 0 < expected.sum()
    assert_allclose(result.importance.percent, 100 * expected / expected.sum())
    assert any("negative share" in note for note in result.notes_for("importance"))
    assert not any("cannot be negative" in note for note in result.notes_for("intervals"))
    assert result.plot().axes[0].get_xlim()[0] < result.importance.percent[0]


def test_a_negative_total_has_no_percentages():
    result = mixed(opposed(), ["a", "c"], pseudo_r2="level2")
    assert result.fit.r2[0] < -0.1
    assert result.importance.general.sum() == pytest.approx(result.fit.r2[0])
    assert result.importance.percent.isna().all()


def test_a_variance_at_its_boundary_is_named_and_gives_the_linear_slopes():
    frame = pupils(8)
    frame["y"] -= frame.groupby("room").y.transform("mean")
    frame[X[:3]] -= frame.groupby("room")[X[:3]].transform("mean")
    result = mixed(frame)
    assert result.fit.intercept_variance[0] == 0
    assert any("estimated as 0" in warning for warning in result.warnings)
    assert_allclose(result.coefficients.b, analyze(frame, "y", X).coefficients.b, atol=1e-12)


def test_few_and_lone_clusters_are_told():
    assert any("only 5 clusters of 'room'" in w for w in mixed(pupils(classes=5)).warnings)
    assert any("just one row" in note for note in mixed(pupils(most=5)).notes)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({}, {"cluster": None}, "which rows belong together"),
        ({}, {"weights": "w"}, "takes no weights"),
        ({"room": lambda f: f.room % 2}, {}, "at least 3 clusters"),
        ({"room": lambda f: np.arange(len(f))}, {}, "just one row"),
        ({"y": lambda f: f.room**2 + f.a}, {}, "no residual variance"),
    ],
)
def test_refusals(change, options, message):
    with pytest.raises(InputError, match=message):
        mixed(pupils().assign(**change), **options)


def test_a_maximum_out_of_reach_is_refused(monkeypatch):
    monkeypatch.setattr(random_intercept, "_FURTHEST", 1.0)
    with pytest.raises(InputError, match="did not converge"):
        _ = mixed(pupils(spread=5)).importance


def test_segments_are_mixed_models_of_their_own():
    frame = pupils(9, classes=60).assign(half=lambda f: f.room % 2)
    result = mixed(frame, by="half")
    own = mixed(frame[frame.half == 1]).importance.general
    assert_allclose(result.segments.query("segment == '1'").general, own, atol=1e-10)
    assert result.segment_tests.p_value.between(0, 1).all()
