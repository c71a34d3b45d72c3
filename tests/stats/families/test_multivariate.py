"""The multivariate family."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.multivariate.manova import MANOVA

from allsubsets import InputError, analyze
from tests.stats.families.by_peers import X, multivariate_index, pupils, shares
from tests.support import reference_case

Y = ["y", "z", "v"]
INDICES = {"r2_xy": "r.squared.xy", "p2_yx": "p.squared.yx"}


def joint(frame, y=Y, x=X, **options):
    return analyze(frame, y, x, **{"model": "multivariate", "bootstrap": 0, **options})


@pytest.mark.parametrize("index", INDICES)
def test_dominance_matches_r(index):
    case = reference_case("dominanceanalysis_mtcars_multivariate")
    result = joint(case["data"], case["y"], case["x"], pseudo_r2=index)
    expected = case["expected"]["indices"][INDICES[index]]
    assert_allclose(result.fit[["r2", index]], expected["full_model"], atol=1e-9, rtol=0)
    assert_allclose(result.importance.general, [*expected["general"].values()], atol=1e-9, rtol=0)
    gains = np.ravel([*expected["conditional"].values()])
    assert_allclose(result.conditional.contribution, gains, atol=1e-9, rtol=0)
    for pair in result.dominance.itertuples():
        for level in ("complete", "conditional", "general"):
            assert getattr(pair, level) == expected[f"{level}_matrix"][pair.i][pair.j]


@pytest.mark.parametrize("index", INDICES)
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"weights": "w", "always": ["c"], "cluster": "room"},
        {"missing": "mean", "interval": "bca"},
    ],
)
@pytest.mark.slow
def test_one_outcome_is_the_linear_model(index, options):
    frame = pupils()
    frame.loc[::9, "a"] = np.nan
    options = {"x": [*X, "kind"], "bootstrap": 30, "measures": ["first"], **options}
    ours, linear = joint(frame, "y", pseudo_r2=index, **options), analyze(frame, "y", **options)
    for table, columns in {
        "fit": ["r2", "r2_always", "f", "p_value", "aic", "bic", "df_residual"],
        "coefficients": ["b", "se", "p_value", "robust_se", "robust_p_value"],
        "importance": ["general", "sign", "first"],
        "best_subsets": ["r2", "aic", "bic"],
        "stepwise": ["r2", "p_value"],
        "intervals": ["estimate", "lower", "upper"],
    }.items():
        found, expected = (getattr(result, table)[columns] for result in (ours, linear))
        assert_allclose(found, expected, rtol=1e-7, atol=1e-10, err_msg=table)
    assert list(ours.importance.direction) == list(linear.importance.direction)


@pytest.mark.parametrize("index", INDICES)
def test_groups_factors_weights_and_always_match_plain_fits(index):
    frame = pupils(1)
    options = {"groups": {"pair": ["a", "c"]}, "always": ["size"], "weights": "w"}
    found = joint(frame, x=[*X, "kind"], pseudo_r2=index, **options).importance.set_index("term")
    terms = {"pair": ["a", "c"], "b": ["b"], "kind": ["kind"]}
    expected = shares(
        lambda names: multivariate_index(frame, Y, names, index, "w"), terms, ["size"]
    )
    assert_allclose(found.general[expected.index], expected, atol=1e-12)


def test_its_tests_are_those_of_a_manova():
    frame = pupils(2)
    result = joint(frame, x=["c", "size", "kind"], p_enter=1e-30, p_remove=1e-30)
    peer = MANOVA.from_formula("y + z + v ~ c + size + kind", frame)
    whole = peer.mv_test([("all", np.eye(5)[1:])]).results["all"]["stat"].iloc[0]
    ours = result.fit.iloc[0][["wilks_lambda", "df_model", "df_residual", "f", "p_value"]]
    assert_allclose(ours, whole.astype(float), rtol=1e-8)
    removed = result.stepwise.query("method == 'backward'").iloc[1]
    each = peer.mv_test().results
    assert removed.p_value == pytest.approx(each[removed.term]["stat"].iloc[0, -1], rel=1e-8)


def test_each_outcome_has_its_linear_coefficients_from_the_rows_that_have_all():
    frame = pupils(3)
    frame.loc[:9, "z"] = np.nan
    result = joint(frame, weights="w")
    assert any("Dropped 10 rows with no 'z'" in note for note in result.notes)
    for name, rows in result.coefficients.groupby("outcome"):
        expected = analyze(frame.dropna(), name, X, weights="w").coefficients
        assert_allclose(rows[expected.columns[1:]], expected.iloc[:, 1:], rtol=1e-9)


def test_nothing_depends_on_the_outcomes_units_or_order():
    frame = pupils(4)
    first = joint(frame, x=["c", "size"], cluster="room")
    second = joint(frame.assign(v=frame.v * 1e6), Y[::-1], ["c", "size"], cluster="room")
    assert_allclose(first.importance.general, second.importance.general, atol=1e-12)
    assert first.fit.robust_p_value[0] == pytest.approx(second.fit.robust_p_value[0], rel=1e-7)


def test_a_direction_must_hold_for_every_outcome():
    frame = pupils(5, classes=200)
    frame["b"] -= frame.a * frame.a.cov(frame.b) / frame.a.var()
    assert list(joint(frame, Y[:2], ["a", "b"]).importance.direction) == ["positive", "unclear"]


def test_a_resample_is_a_refit():
    frame = pupils(6)
    resamples = np.random.default_rng(0).integers(len(frame), size=(2, len(frame)))
    results = joint(frame, bootstrap="auto", resamples=resamples)._results
    found = results.study.replicates(results.runner)["general"]
    expected = [joint(frame.iloc[rows]).importance.general for rows in resamples]
    assert_allclose(found, expected, atol=1e-12)


def test_segments_keep_all_the_outcomes():
    frame = pupils(7, classes=60)
    result = joint(frame, by="kind")
    own = joint(frame[frame.kind == "law"]).importance.general
    assert_allclose(result.segments.query("segment == 'law'").general, own, atol=1e-12)
    assert result.segment_tests.p_value.between(0, 1).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda f: f.assign(v=f.y + f.z / 100), "outcomes 'y', 'z' and 'v' are collinear"),
        (lambda f: f.assign(v=f.a - f.b), "fit 'v' perfectly"),
        (lambda f: f.assign(v=f.y + f.a), "a combination of 'y' and 'v' perfectly"),
        (lambda f: f.iloc[::20][:7], "need at least 8"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(InputError, match=message):
        joint(change(pupils()))
