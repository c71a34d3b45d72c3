"""Pooled results against mice, and against each imputed set analysed alone."""

import pickle
from contextlib import suppress
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from allsubsets import InputError, NotApplicableError, analyze
from allsubsets.analysis import TABLES
from allsubsets.notes import Note
from allsubsets.spec.models import MODELS
from allsubsets.stats.imputed.rules import pooled_notes, pooled_test
from tests.support import reference_case

CASE = reference_case("imputation_airquality")
LONG = pd.read_csv(CASE["data"])


def pooled(data=LONG, **options):
    return analyze(data, CASE["y"], CASE["x"], imputation_column="imputation", **options)


def each_set(data=LONG, **options):
    sets = data[data.imputation > 0].groupby("imputation")
    return [analyze(own, CASE["y"], CASE["x"], **options) for _, own in sets]


def survey(rows=240, seed=0):
    rng = np.random.default_rng(seed)
    x = (3 + rng.normal(size=(rows, 1)) / 2 + rng.normal(size=(rows, 3))).round().clip(1, 5)
    frame = pd.DataFrame(x, columns=["a", "b", "c"])
    frame["kind"] = rng.choice(["bus", "car", "train"], rows)
    y = (x @ [0.5, 0.3, 0.1] + rng.normal(size=rows)).round().clip(1, 4)
    frame = frame.mask(rng.random(frame.shape) < 0.15)
    at = np.arange(rows)
    return frame.assign(y=y, z=y + x[:, 2], team=at // 6, region=at % 3, w=rng.uniform(1, 2, rows))


@pytest.mark.parametrize(
    "data", [LONG, LONG[LONG.imputation > 0], LONG.sort_values("case", kind="stable")]
)
def test_mice(data):
    result, expected = pooled(data), CASE["expected"]
    table = result.coefficients.set_index("term")
    names = {"b": "coef", "p_value": "p", "lower": "ci_lower", "upper": "ci_upper"}
    for column in ("b", "se", "t", "p_value", "lower", "upper", "df", "fmi"):
        wanted = expected[names.get(column, column)]
        assert_allclose(table[column][list(wanted)], list(wanted.values()), rtol=1e-9)
    assert_allclose(result.fit[["n", "r2"]].iloc[0], [expected["n"], expected["r2"]], rtol=1e-9)
    assert_allclose(result.importance.general, [expected["general"][x] for x in CASE["x"]], 1e-9)
    gains = np.ravel([expected["conditional"][x] for x in CASE["x"]])
    assert_allclose(result.conditional.contribution, gains, rtol=1e-9)


def test_robust_errors_follow_rubins_rules():
    tables = [own.coefficients for own in each_set(weights="case")]
    within = np.mean([table.robust_se**2 for table in tables], axis=0)
    between = np.var([table.b for table in tables], axis=0, ddof=1)
    assert_allclose(pooled(weights="case").coefficients.robust_se ** 2, within + 1.2 * between)


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        ("subsets", ["r2", "cp"]),
        ("segments", ["general", "r2"]),
        ("conditional", ["average_b"]),
        ("impact", ["alone", "adjusted"]),
    ],
)
def test_a_table_is_the_mean_of_the_sets(table, columns):
    data, options = LONG.assign(half=LONG.case % 2), {"by": "half", "measures": ["b"]}
    means = np.mean([getattr(own, table)[columns] for own in each_set(data, **options)], axis=0)
    assert_allclose(getattr(pooled(data, **options), table)[columns], means, atol=1e-10)


def test_performance_is_of_the_answers_given():
    table, original = pooled().performance.set_index("term"), LONG[LONG.imputation == 0]
    assert_allclose(table.loc["solar", ["n", "mean"]].astype(float), [146, original.solar.mean()])


def test_the_resamples_are_shared_out_among_the_sets():
    rows = np.random.default_rng(0).integers(153, size=(10, 153))
    shares = [
        analyze(own.iloc[rows[number]], CASE["y"], CASE["x"]).importance.general
        for k, (_, own) in enumerate(LONG[LONG.imputation > 0].groupby("imputation"))
        for number in (2 * k, 2 * k + 1)
    ]
    found = pooled(resamples=rows).intervals.query("measure == 'general'")
    assert_allclose(found.se, np.std(shares, axis=0, ddof=1))


def test_identical_sets_give_the_results_of_one():
    one = LONG[LONG.imputation == 1].assign(half=lambda frame: frame.case % 2)
    twice = pooled(pd.concat([one, one.assign(imputation=2)]), by="half", interval="bca")
    alone = analyze(one, CASE["y"], CASE["x"], by="half", interval="bca")
    for name in ("intervals", "best_subsets", "stepwise", "segment_tests", "differences"):
        pd.testing.assert_frame_equal(getattr(twice, name), getattr(alone, name), rtol=1e-6)


@pytest.mark.parametrize("p", [6, 21])
def test_the_best_subsets_are_those_of_the_mean_fit(p):
    rng = np.random.default_rng(p)
    base = rng.normal(size=(80, p + 1)) + rng.normal(size=(80, 1))
    sets = [base + rng.normal(size=base.shape) * (rng.random(base.shape) < 0.1) for _ in range(3)]
    names = [f"x{j}" for j in range(p)]
    data = pd.DataFrame(np.vstack(sets), columns=[*names, "y"]).assign(m=np.repeat([1, 2, 3], 80))
    best = analyze(data, "y", names, imputation_column="m", max_size=2).best_subsets

    def mean_r2(pair):
        matrices = [np.corrcoef(own[:, [*pair, -1]].T) for own in sets]
        return np.mean([1 - 1 / np.linalg.inv(matrix)[-1, -1] for matrix in matrices])

    fits = sorted(map(mean_r2, combinations(range(p), 2)), reverse=True)
    assert_allclose(best.query("size == 2").r2, fits[:3])


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.slow
def test_every_model_gives_every_table_or_a_reason(model, tmp_path):
    data = survey()
    data["y"] = data.y > 2 if MODELS[model].outcome == "binary" else data.y
    options = {"model": model, "missing": "impute", "imputations": 3, "bootstrap": 12}
    options |= {"by": "region", "cluster": "team", "noise": True, "extra_sheets": "all"}
    result = analyze(
        data, ["y", "z"] if model == "multivariate" else "y", ["a", "b", "kind"], **options
    )
    for name in TABLES:
        with suppress(NotApplicableError):
            getattr(result, name)
    assert result.coefficients.fmi.between(0, 1).all()
    assert result.importance.general.sum() == pytest.approx(result.fit.r2[0])
    assert result.intervals.lower.notna().all()
    assert result.segment_tests.p_value.between(0, 1).all()
    assert pickle.loads(pickle.dumps(result._results)).table("fit").equals(result.fit)
    result.to_excel(tmp_path / "imputed.xlsx")


def test_each_outcome_of_a_multivariate_model_is_pooled_as_if_alone():
    (first, *x), options = CASE["x"], {"imputation_column": "imputation"}
    joint = analyze(LONG, [CASE["y"], first], x, model="multivariate", **options).coefficients
    alone = analyze(LONG, CASE["y"], x, **options).coefficients
    columns = ["b", "se", "df", "p_value", "lower"]
    assert_allclose(joint[columns][: len(alone)], alone[columns])


def test_the_workers_change_nothing_and_the_seed_does():
    def intervals(**options):
        settings = {"missing": "impute", "imputations": 4, "bootstrap": 40, "weights": "w"}
        return analyze(survey(), "y", ["a", "b", "a:b", "kind"], **settings, **options).intervals

    assert intervals(workers=1).equals(intervals(workers=3))
    assert not np.allclose(intervals().estimate, intervals(seed=1).estimate)


def test_what_assumes_complete_data_is_left_out():
    with pytest.raises(NotApplicableError, match="assume complete data"):
        pooled().compare(["wind"], ["temp"])


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (LONG[LONG.imputation < 2], {}, "two imputed sets or more"),
        (LONG[:-1], {}, "from 152 to 153 rows"),
        (LONG.sort_values(["imputation", "ozone"]), {}, "same order"),
        (LONG.assign(w=LONG.ozone), {"weights": "w"}, "'w' differs between the sets"),
        (LONG.assign(imputation=LONG.imputation[1:]), {}, "is empty in 1 row"),
        (LONG, {"missing": "pairwise"}, "already imputed"),
    ],
)
def test_sets_that_do_not_match_are_refused(data, options, cause):
    with pytest.raises(InputError, match=cause):
        pooled(data, **options)


def test_a_case_with_a_gap_left_goes_from_every_set():
    result = pooled(LONG.assign(solar=LONG.solar.mask((LONG.imputation == 3) & (LONG.case == 5))))
    assert result.fit.n[0] == 152
    assert any("still missing" in warning for warning in result.warnings)


def test_an_export_from_spss_is_noticed_and_the_advice_settles_it():
    data = LONG.rename(columns={"imputation": "Imputation_"}).drop(columns="case")
    (note,) = analyze(data, "ozone")._results.warnings
    result = analyze(data, "ozone", **note.fix)
    assert (result.fit.n[0], result.warnings) == (153, [])


def test_d2_by_hand():
    chi2 = np.array([4.0, 9.0, 16.0])  # Their roots have a variance of 1.
    r = 4 / 3
    f, df = (chi2.mean() / 2 - 2 * r) / (1 + r), 2 ** (-3 / 3) * 2 * (1 + 1 / r) ** 2
    assert pooled_test(stats.chi2.sf(chi2, 2), 2) == pytest.approx(stats.f.sf(f, 2, df))


def test_a_note_of_some_sets_says_so():
    both, some = Note("both", "Both."), Note("some", "Some.")
    texts = [note.text for note in pooled_notes([[both], [both, some]])]
    assert texts == ["Both.", "In imputed set 2 of 2: Some."]
