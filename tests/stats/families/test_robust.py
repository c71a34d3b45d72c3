import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from allsubsets import analyze
from tests.support import reference_case


def simulated(n=60, missing=0.0, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(n, 3)) + rng.normal(size=(n, 1)) * 0.5 + [1, 5, -2]
    data = pd.DataFrame(x * [1, 3, 0.5], columns=list("abc"))
    data["y"] = x @ [0.5, 0.3, -0.2] + rng.normal(size=n) * 1.5
    return data.mask(rng.random(data.shape) < missing).assign(w=rng.uniform(0.3, 3, n))


@pytest.mark.parametrize(
    "name", ["svyglm_apistrat_weights", "svyglm_apistrat_design", "hc3_apistrat"]
)
def test_against_r(name):
    case = reference_case(name)
    options = {key: case["options"].get(key) for key in ("weights", "cluster", "strata")}
    table = analyze(case["data"], case["y"], case["x"], **options).coefficients.set_index("term")
    for ours, theirs in {
        "se": "se",
        "p_value": "p",
        "lower": "ci_lower",
        "upper": "ci_upper",
    }.items():
        expected = pd.Series(case["expected"][theirs])
        assert_allclose(table[f"robust_{ours}"][expected.index], expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("options", "missing"), [({"missing": "pairwise"}, 0.15), ({"model": "logistic"}, 0)]
)
@pytest.mark.slow
def test_linearisation_is_the_slope_in_each_rows_weight(options, missing):
    data = simulated(missing=missing).assign(id=np.arange(60) // 3)
    if "model" in options:
        data["y"] = (data.y > data.y.median()) * 1

    def table(weights):
        given = {"weights": "w", "cluster": "id", "always": ["c"], **options}
        return analyze(data.assign(w=weights), "y", list("abc"), **given).coefficients

    step = 1e-4
    slopes = [
        (
            table(data.w * (1 + step * (data.id == i))).b
            - table(data.w * (1 - step * (data.id == i))).b
        )
        / (2 * step)
        for i in range(20)
    ]
    assert_allclose(
        table(data.w).robust_se, np.sqrt(20 * np.var(slopes, axis=0, ddof=1)), rtol=1e-4
    )


def test_a_category_of_one_row_has_no_hc3_error_and_spoils_no_other():
    data = simulated().assign(kind=["rare"] + ["common"] * 59)
    table = analyze(data, "y", ["a", "b", "kind"]).coefficients
    without = analyze(data[1:], "y", ["a", "b"]).coefficients
    assert np.isnan(table.robust_se[3])
    assert_allclose(table.robust_se[:3], without.robust_se)


def test_too_few_clusters_give_a_warning_and_no_tests():
    result = analyze(simulated().assign(id=np.arange(60) % 3), "y", list("abc"), cluster="id")
    assert any("only 3 clusters" in text for text in result.warnings)
    assert result.coefficients.robust_p_value.isna().all()


def test_strata_of_one_cluster_are_merged():
    data = simulated().assign(id=np.arange(60) // 3)
    lone, merged = (
        analyze(data.assign(s=strata), "y", list("abc"), cluster="id", strata="s")
        for strata in (data.id.clip(upper=2), data.id >= 2)
    )
    assert_allclose(lone.coefficients.robust_se, merged.coefficients.robust_se)
    assert any("2 such, merged into one" in text for text in lone.notes)
