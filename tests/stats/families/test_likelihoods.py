"""The ordinal, multinomial and count models: against R, and what each says of awkward data."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from allsubsets import InputError, NotApplicableError, analyze
from allsubsets.frontend.results import source_of
from allsubsets.report.build import build_report
from allsubsets.report.render.html import report_html
from tests.benchmarks.workloads import with_outcome
from tests.support import reference_case

MODELS = ["ordinal", "multinomial", "poisson", "negative_binomial"]
REFERENCES = [
    "ordinal_beps",
    "ordinal_wvs_weights_factor_always",
    "multinomial_beps",
    "poisson_biochemists",
    "negbin_biochemists",
]
INDICES = {
    "r2.m": "mcfadden",
    "r2.cs": "cox_snell",
    "r2.n": "nagelkerke",
    "r2.e": "estrella",
    "r2.dev": "deviance",
}


def as_in(case, **options):
    given, frame = case["options"], pd.read_csv(case["data"])
    for name, levels in given.get("levels", {}).items():
        frame[name] = pd.Categorical(frame[name].astype(str), levels)
    roles = {"always": given["always"], "weights": given["weights"], "model": given["family"]}
    roles["categorical"] = given["factors"]
    return analyze(frame, case["y"], case["x"], bootstrap=0, **roles, **options)


def notes(result):
    return {note.code: note for note in source_of(result).notes}


@pytest.mark.parametrize("name", REFERENCES)
def test_dominance_matches_r(name):
    case = reference_case(name)
    for key in case["expected"]["indices"].keys() & INDICES:
        expected, result = case["expected"]["indices"][key], as_in(case, pseudo_r2=INDICES[key])
        terms = result.importance.term
        assert_allclose(result.importance.general, terms.map(expected["general"]), 0, 1e-8)
        gains = source_of(result).study.shares(source_of(result).runner).conditional
        assert_allclose(gains, [expected["conditional"][term] for term in terms], 0, 1e-8)
        fit = result.fit.iloc[0]
        assert_allclose(
            [fit.r2, fit.r2_always], [expected["full_model"], expected["base_model"]], 0, 1e-8
        )


@pytest.mark.parametrize("name", REFERENCES)
def test_estimates_and_criteria_match_r(name):
    case = reference_case(name)
    expected, result = case["expected"], as_in(case, nbest=10)
    table = result.coefficients
    table = table.assign(term=table.term.str.replace(r"\[(.*)\]", r"=\1", regex=True))
    for column, key, of_thresholds in ("b", "coef", "thresholds"), ("se", "se", "thresholds_se"):
        values = expected[key] | expected.get(of_thresholds, {})
        if "outcome" in table:
            theirs = [values[row.outcome][row.term] for row in table.itertuples()]
        else:
            theirs = table.term.map(values)
        assert len(table) == pd.json_normalize(values).size
        assert_allclose(table[column], theirs, 0, 1e-8)
    fit = result.fit.iloc[0].rename({"log_likelihood": "loglik"})
    for key in expected.keys() & {"n", "loglik", "theta", "dispersion"}:
        assert fit[key] == pytest.approx(expected[key], abs=1e-8)

    models = {frozenset(model["subset"]): model for model in expected["models"]}
    best = result.best_subsets
    assert len(best) == len(models) - 1
    theirs = pd.DataFrame([models[frozenset(terms)] for terms in best.terms])
    assert_allclose(best[["rank", "aic", "bic"]], theirs[["rank", "aic", "bic"]], 0, 1e-8)
    assert set(best.terms[best.suggested].item()) == set(expected["best_aic"])


@pytest.mark.parametrize("model", ["ordinal", "multinomial"])
def test_two_categories_give_the_logistic_model(model):
    frame = with_outcome("logistic", 4, 200).assign(w=np.linspace(1, 3, 200))
    options = {"weights": "w", "always": "x4", "bootstrap": 30, "measures": ["first"]}
    ours, theirs = (analyze(frame, "y", model=m, **options) for m in (model, "logistic"))
    for table in "fit", "importance", "best_subsets", "stepwise", "intervals", "selection":
        assert_frame_equal(getattr(ours, table), getattr(theirs, table), rtol=0, atol=1e-9)
    columns = ["b", "se", "robust_se"]
    expected = theirs.coefficients[columns].copy()
    expected.loc[0, "b"] *= -1 if model == "ordinal" else 1  # A threshold is minus the intercept.
    assert_allclose(ours.coefficients[columns], expected, atol=1e-9)


@pytest.mark.parametrize("model", MODELS)
def test_robust_errors_are_the_sandwich_of_statsmodels(model):
    from statsmodels.miscmodels.ordinal_model import OrderedModel

    frame = with_outcome(model, 3, 300)
    frame["x2"] = 50 + 10 * frame.x2
    result, x = analyze(frame, "y", model=model, bootstrap=0), frame.drop(columns="y")
    found = result.coefficients.robust_se
    if model == "negative_binomial":
        family = sm.families.NegativeBinomial(alpha=1 / result.fit.theta.item())
        peer = sm.GLM(frame.y, sm.add_constant(x), family)
        b = peer.fit(tol=1e-13).params
        scores, hessian = peer.score_obs(b), peer.hessian(b, observed=False)
    else:
        kind = {"multinomial": sm.MNLogit, "poisson": sm.Poisson}.get(model)
        peer = (
            kind(frame.y, sm.add_constant(x)) if kind else OrderedModel(frame.y, x, distr="logit")
        )
        b = np.ravel(peer.fit(method="newton", disp=0).params, "F")
        scores, hessian = peer.score_obs(b), peer.hessian(b)
    expected = np.linalg.norm(np.linalg.solve(hessian, scores.T), axis=1)
    if model == "ordinal":  # Its further thresholds are logs of gaps.
        found, expected = found.iloc[[-3, -2, -1, 0]], expected[:4]
    assert_allclose(found, expected, rtol=1e-4)


@pytest.mark.parametrize("model", MODELS)
def test_a_resample_that_lacks_a_category_is_refitted_without_it(model):
    frame = with_outcome(model, 3, 150)
    rng, options = np.random.default_rng(0), {"model": model, "measures": ["last"]}
    rows = [rng.integers(150, size=150), rng.choice(np.flatnonzero(frame.y != 1), 150)]
    table = analyze(frame, "y", resamples=rows, **options).intervals.query("measure == 'general'")
    refits = [analyze(frame.iloc[r], "y", **options).importance.general for r in rows]
    assert_allclose(table[["lower", "upper"]].T, np.sort(refits, axis=0), atol=1e-9)


def test_multinomial_steps_have_a_degree_of_freedom_for_each_equation():
    from scipy.stats import chi2

    frame = with_outcome("multinomial", 3, 120)
    step = analyze(frame, "y", model="multinomial").stepwise.query("method == 'forward'").iloc[-1]
    after, before = (
        sm.MNLogit(frame.y, frame[list(terms)].assign(one=1)).fit(disp=0).llf
        for terms in (step.terms, set(step.terms) - {step.term})
    )
    assert step.p_value == pytest.approx(chi2.sf(2 * (after - before), 2), rel=1e-6)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.slow
def test_above_its_limit_it_samples_and_shortlists(model):
    frame = with_outcome(model, 16, 400, "signal")
    result = analyze(frame, "y", model=model, bootstrap=0, tolerance=1e-3)
    assert result.importance.sampling_se.max() <= 1e-3
    assert result.importance.general.sum() == pytest.approx(result.fit.r2.item())
    best = result.best_subsets.query("rank == 1")
    assert set(best["size"][best.proved]) == {1, 15, 16}
    exact = analyze(frame, "y", model=model, method="exact", max_size=16).best_subsets
    assert best.terms[best.suggested].item() == exact.terms[exact.suggested].item()


WORDS = {
    "ordinal": ["an ordinal model", "proportional odds", "Thresholds", "1|2", "Odds ratio"],
    "multinomial": ["a multinomial model", "2 against 0", "It has no direction"],
    "poisson": ["a Poisson model", "Rate ratio", "Deviance R²", "Dispersion", "expected count"],
    "negative_binomial": ["a negative binomial model", "θ (the smaller", "−2 log-likelihood"],
}


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_the_report_is_in_the_words_of_the_model(model):
    frame = with_outcome(model, 4, 300).assign(half=["a", "b"] * 150, kind=["p", "q", "r"] * 100)
    options = {"by": "half", "groups": {"g": ["x1", "x2"]}, "always": "x4", "extra_sheets": "all"}
    page = report_html(
        build_report(source_of(analyze(frame, "y", model=model, bootstrap=20, **options)))
    )
    assert [words for words in WORDS[model] if words not in page] == []
    assert "negative_binomial model" not in page
    assert ("odds" in page) == (model in ("ordinal", "multinomial"))


def test_a_choice_has_no_priorities():
    frame = with_outcome("multinomial", 3, 100).round()
    with pytest.raises(NotApplicableError, match="better and a worse end"):
        _ = analyze(frame, "y", model="multinomial").priorities


@pytest.mark.parametrize(
    ("model", "cells", "options", "message"),
    [
        ("poisson", [0, 1, -2, 2], {}, "a negative value in 15 rows, such as -2"),
        ("negative_binomial", [0, 1.5, 2], {}, "a fraction in 20 rows, such as 1.5"),
        ("poisson", ["red", "green", "blue"], {}, "needs counts, but .* has categories"),
        ("ordinal", ["red", "green", "blue"], {}, "needs the order"),
        ("ordinal", np.arange(40) / 7, {}, "at most 30 categories"),
        ("linear", ["red", "green", "blue"], {}, "set 'model' to multinomial"),
        ("poisson", [0, 1, 2], {"pseudo_r2": "nagelkerke"}, "has no nagelkerke index"),
        ("ordinal", [0, 1, 2], {"missing": "pairwise"}, "An ordinal model needs whole rows"),
        ("multinomial", [0, 1, 2], {"measures": ["beta"]}, "not defined for a multinomial"),
    ],
)
def test_refusals(model, cells, options, message):
    frame = with_outcome("logistic", 2, 60).assign(y=np.resize(cells, 60))
    with pytest.raises(InputError, match=message):
        analyze(frame, "y", model=model, **options)


def test_words_give_the_same_ordinal_model_as_their_numbers():
    frame = with_outcome("ordinal", 2, 200)
    scale = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
    sizes = ["mouse", "cat", "wolf", "bear", "whale"]
    expected = analyze(frame, "y", model="ordinal").coefficients.b
    for cells, options in [
        (np.array(scale)[frame.y], {}),
        (pd.Categorical.from_codes(frame.y, sizes, ordered=True), {}),
        (np.array(sizes)[frame.y], {"recode": {"y": dict(zip(sizes, range(5), strict=True))}}),
    ]:
        result = analyze(frame.assign(y=cells), "y", model="ordinal", **options)
        assert_allclose(result.coefficients.b, expected, atol=1e-12)


def test_recode_sets_the_reference_category_and_changes_no_share():
    frame = with_outcome("multinomial", 2, 200)
    frame["y"] = np.array(["Ace", "Bolt", "Cove"])[frame.y]
    first = analyze(frame, model="multinomial")
    other = analyze(frame, "y", model="multinomial", recode={"y": {"Cove": 1, "Ace": 2, "Bolt": 3}})
    assert list(first.coefficients.outcome.unique()) == ["Bolt", "Cove"]
    assert list(other.coefficients.outcome.unique()) == ["Ace", "Bolt"]
    assert_allclose(other.coefficients.b[:3], -first.coefficients.b[3:], atol=1e-9)
    assert_allclose(other.importance.general, first.importance.general, atol=1e-12)


@pytest.mark.parametrize("model", ["ordinal", "multinomial"])
def test_rare_and_empty_categories_are_named(model):
    frame = with_outcome("multinomial", 2, 200).assign(half=["a"] * 100 + ["b"] * 100)
    frame.loc[:2, "y"] = 4
    frame.loc[3, ["x1", "y"]] = np.nan, 3
    result = analyze(frame, "y", model=model, by="half", bootstrap=10)
    assert "'4' (3)" in notes(result)["rare_categories"].text
    assert "'3'" in notes(result)["empty_categories"].text
    assert result.segments.general.notna().all()


@pytest.mark.parametrize("model", MODELS)
def test_separation_names_its_cause(model):
    frame = with_outcome(model, 3, 200)
    frame["x2"] = 1 * ((frame.y == 0) & (frame.index < 60))
    result = analyze(frame, "y", model=model, bootstrap=10)
    assert notes(result)["separation"].columns == ("x2",)
    assert result.coefficients[["b", "robust_se"]].isna().all(axis=None)
    assert result.importance.general.sum() == pytest.approx(result.fit.r2.item())


def test_each_count_model_points_to_the_other_where_that_fits():
    spread, tight = with_outcome("negative_binomial", 2, 300), with_outcome("multinomial", 2, 300)
    for frame, model, code in [
        (spread, "poisson", "overdispersion"),
        (tight, "negative_binomial", "infinite_theta"),
    ]:
        fix = notes(analyze(frame, "y", model=model))[code].fix
        assert not analyze(frame, "y", **fix).warnings
    assert np.isnan(analyze(tight, "y", model="negative_binomial").fit.theta.item())


def test_the_linear_model_suggests_counts_but_not_for_a_skewed_rating():
    frame = pd.read_csv(reference_case("poisson_biochemists")["data"])
    assert notes(analyze(frame, "articles"))["count_outcome"].fix == {"model": "negative_binomial"}
    rating = frame.assign(articles=frame.articles.clip(upper=4))
    assert "count_outcome" not in notes(analyze(rating, "articles"))
