"""Every reference case from R."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from allsubsets import analyze, dominance_from
from tests.support import REFERENCE, reference_case, shared

LEVELS = {"Comp": "complete", "Cond": "conditional", "Gen": "general"}


def case(name):
    """The expected values, and a function that analyses the case's data with its options."""
    entry = reference_case(name)
    data, options = entry["data"], entry["options"]
    given = {
        key: options[key] for key in ("always", "groups", "weights", "nbest") if key in options
    }

    def run(**more):
        return analyze(
            data, entry["y"], entry["x"], categorical=options["factors"], **given, **more
        )

    return entry["expected"], run


def close(actual, expected):
    assert_allclose(actual, expected, rtol=0, atol=1e-9)


def relatively_close(actual, expected):
    assert_allclose(actual, expected, rtol=1e-7)


def same_by_term(frame, column, expected, check=close):
    actual = frame.groupby("term")[column].agg(list)
    assert set(actual.index) == set(expected)
    check([actual[term] for term in expected], [np.atleast_1d(v) for v in expected.values()])


@pytest.mark.parametrize("name", ["swiss", "mtcars", "mtcars_weights", "longley", "airquality"])
def test_lm(name):
    expected, run = case(f"lm_{name}")
    result = run()
    fit = result.fit.iloc[0]
    close(fit[["n", "r2", "adj_r2"]], [expected[key] for key in ("n", "r2", "adj_r2")])
    ours = ["rmse", "f", "p_value", "aic", "bic", "df_model", "df_residual"]
    theirs = ["sigma", "f", "f_p", "aic", "bic", "df_model", "df_resid"]
    relatively_close(fit[ours], [expected[key] for key in theirs])
    ours = ["b", "se", "t", "p_value", "lower", "upper"]
    for column, key in zip(ours, ["coef", "se", "t", "p", "ci_lower", "ci_upper"], strict=True):
        same_by_term(result.coefficients, column, expected[key], relatively_close)
    same_by_term(result.coefficients[1:], "vif", expected["vif"], relatively_close)


@pytest.mark.parametrize(
    "name",
    [
        *(f"leaps_mtcars{v}" for v in ("", "_always", "_weights")),
        "leaps_longley",
        "lmsubsets_mtcars",
    ],
)
def test_best_subsets(name):
    expected, run = case(name)
    ours, theirs = run().best_subsets, pd.DataFrame(expected["models"])
    assert ours[["size", "rank"]].values.tolist() == theirs[["size", "rank"]].values.tolist()
    assert ours.terms.map(set).tolist() == theirs.subset.map(set).tolist()
    assert ours.proved.all()
    for column in {"rss", "aic", "bic", "cp"} & set(theirs):
        relatively_close(ours[column], theirs[column])
    if "press" in theirs:
        close(ours[["r2", "adj_r2"]], theirs[["r2", "adj_r2"]])
        close(ours.pred_r2, 1 - theirs.press * (1 - theirs.r2) / theirs.rss)
        assert ours.suggested.tolist() == (theirs.cp == theirs.cp.min()).tolist()
    for criterion, best in expected.get("best_overall", {}).items():
        relatively_close(ours[criterion].nsmallest(3), [model["value"] for model in best[:3]])


@pytest.mark.parametrize(
    "name",
    [
        *("swiss", "swiss_always", "swiss_groups", "swiss_weights", "longley", "airquality"),
        *("mtcars", "mtcars_groups_always", "mtcars_weights", "mtcars_interaction"),
        *("iris_factor", "airquality_interactions", "warpbreaks_interaction"),
    ],
)
def test_relaimpo(name):
    expected, run = case(f"relaimpo_{name}")
    result = run(measures="all")
    close(result.fit.n[0], expected.pop("n"))
    close(result.fit.r2[0], expected.pop("r2"))
    close(result.fit.r2[0] - result.fit.r2_always[0], expected.pop("r2_decomposed"))
    if averages := expected.pop("average_coefficients", None):
        same_by_term(result.conditional, "average_b", averages, relatively_close)
    assert "lmg" in expected
    for measure, values in expected.items():
        column = {"lmg": "general", "genizi": "relative_weight"}.get(measure, measure)
        same_by_term(result.importance, column, values)


@pytest.mark.parametrize("name", ["swiss", "mtcars", "airquality"])
def test_pmvd(name):
    expected, run = case(f"pmvd_{name}")
    same_by_term(run(measures=["pmvd"]).importance, "pmvd", expected["pmvd"])


@pytest.mark.parametrize("name", ["swiss", "mtcars_groups_always"])
def test_domir(name):
    expected, run = case(f"domir_{name}")
    result = run()
    close(result.fit.r2_always[0], expected["r2_always"])
    same_by_term(result.importance, "general", expected["general"])
    same_by_term(result.conditional, "contribution", expected["conditional"])
    wins = [
        expected["complete_proportion"][pair.i][pair.j] for pair in result.dominance.itertuples()
    ]
    assert result.dominance.complete.tolist() == [w if w in (0, 1) else 0.5 for w in wins]


def same_dominance(result, expected):
    same_by_term(result.importance, "general", expected["general"])
    same_by_term(result.conditional, "contribution", expected["conditional"])
    for level in LEVELS.values():
        matrix = expected[f"{level}_matrix"]
        pairs = result.dominance.itertuples()
        assert result.dominance[level].tolist() == [matrix[pair.i][pair.j] for pair in pairs]


def test_dominanceanalysis():
    expected, run = case("dominanceanalysis_swiss")
    same_dominance(run(), expected["indices"]["r2"])


@pytest.mark.parametrize(
    ("index", "key"),
    [("mcfadden", "r2.m"), ("cox_snell", "r2.cs"), ("nagelkerke", "r2.n"), ("estrella", "r2.e")],
)
def test_logistic_dominance(index, key):
    expected, run = case("dominanceanalysis_birthwt_logistic")
    result = run(model="logistic", pseudo_r2=index)
    close(result.fit.r2[0], expected["indices"][key]["full_model"])
    same_dominance(result, expected["indices"][key])


def test_dominance_of_two_outcomes_through_any_fit():
    expected, _ = case("dominanceanalysis_mtcars_multivariate")
    correlation = pd.read_csv(REFERENCE / "data" / "mtcars.csv", index_col="id").corr()

    def determinant(names):
        return np.linalg.det(correlation.loc[names, names])

    def fit(terms):
        x, y = sorted(terms), ["mpg", "qsec"]
        return 1 - determinant(x + y) / determinant(x) / determinant(y)

    result = dominance_from(fit, ["disp", "hp", "drat", "wt"])
    same_dominance(result, expected["indices"]["r.squared.xy"])


def test_yhat():
    expected, run = case("yhat_swiss")
    result = run(measures="all")
    theirs = ["b", "Beta", "r", "rs", "rs2", "Unique", "Common", "GenDom", "Pratt", "RLW"]
    ours = ["b", "beta", "r", "structure", "structure2", "last", "common", "general", "pratt"]
    for key, column in zip(theirs, [*ours, "relative_weight"], strict=True):
        same_by_term(result.importance, column, expected["PredictorMetrics"][key])
    for size, gains in result.conditional.groupby("size"):
        same_by_term(gains, "contribution", expected["PredictorMetrics"][f"CD:{size}"])
    for key, level in LEVELS.items():
        pairs = result.dominance.i + ">" + result.dominance.j
        actual = dict(zip(pairs, result.dominance[level], strict=True))
        assert actual == expected["PairedDominanceMetrics"][key]
    rows = {frozenset(row["terms"]): row for row in result.subsets.to_dict("records")}
    assert len(rows) == len(expected["APSRelatedMetrics"]) + 1
    for subset in expected["APSRelatedMetrics"]:
        row = rows[frozenset(subset["subset"])]
        close([row["r2"], row["commonality"]], [subset["r2"], subset["commonality"]])
        close(row["commonality_percent"] / 100, subset["share_of_r2"])
        for term, gain in dict(subset["increment"]).items():
            close(row[f"add_{term}"], gain)


def bootstrapped(**options):
    expected, run = case("bootstrap_swiss")
    rows = pd.read_csv(REFERENCE / "data" / "swiss_resamples.csv") - 1
    return expected, run(resamples=rows, **options)


@pytest.mark.parametrize(
    ("kind", "key"),
    [("percentile", "perc"), ("basic", "basic"), ("normal", "norm"), ("bca", "bca")],
)
def test_boot_limits(kind, key):
    expected, result = bootstrapped(interval=kind)
    shares = result.intervals.query("measure == 'general'")
    same_by_term(shares, "se", expected["se"])
    close(shares[["lower", "upper"]], [expected["ci"][key][term] for term in shares.term])
    gaps = result.differences.query("measure == 'general'")
    limits = [expected["difference_ci"][key][pair] for pair in gaps.i + "-" + gaps.j]
    close(gaps[["lower", "upper"]], limits)


def test_reproducibility():
    expected, result = bootstrapped()
    for key, level in LEVELS.items():
        ours = result.reproducibility[result.reproducibility.level == level]
        theirs = pd.DataFrame(expected["dominance_reproducibility"][key]).T.loc[
            ours.i + ">" + ours.j
        ]
        close(
            ours[["d", "p_ij", "p_ji", "p_none", "reproducibility"]],
            theirs[["Dij", "Pij", "Pji", "Pijno", "Reprod"]],
        )


@pytest.mark.parametrize("number", range(4))
def test_airport_survey(number):
    entry = json.loads(shared("survey", "sfo_2018.json").read_text(encoding="utf-8"))
    expected = entry["cases"][number]
    options = {key: expected[key] for key in ("missing", "weights")}
    path = shared("survey", entry["data"])
    result = analyze(path, entry["y"], entry["x"], missing_codes=entry["missing_codes"], **options)
    close(result.fit[["n", "r2"]].iloc[0], [expected["n"], expected["r2"]])
    same_by_term(result.importance, "general", expected["general"])
    assert result.suppressors.empty
