import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from allsubsets import analyze
from allsubsets.stats.study.direction import holm


def simulated(n=600):
    rng = np.random.default_rng(3)
    up, down, extra, idle = rng.normal(size=(4, n))
    turned = up + extra * 0.6
    y = 2 * up - down - 0.8 * turned + rng.normal(size=n)
    return pd.DataFrame({"up": up, "down": down, "turned": turned, "idle": idle, "y": y})


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("options", [{}, {"missing": "pairwise"}, {"model": "logistic"}])
def test_the_four_directions(options, weighted):
    data = simulated()
    if "model" in options:
        data["y"] = (data.y > 0) * 1
    if "missing" in options:
        data.loc[::7, "down"] = np.nan
    if weighted:
        data, options = data.assign(w=1 + np.arange(600) % 3), options | {"weights": "w"}
    table = analyze(data, "y", **options).importance
    assert table.direction.tolist() == ["positive", "negative", "mixed", "unclear"]
    assert table.n.tolist() == [600, 514 if "missing" in options else 600, 600, 600]


def test_the_association_is_given_the_terms_always_in():
    table = analyze(simulated(), "y", ["up", "turned"], always=["up"]).importance
    assert table.direction.tolist() == ["negative"]


def test_the_association_is_clear_exactly_where_pearsons_test_says_so():
    data = simulated(40)
    p = stats.pearsonr(data.idle, data.y).pvalue
    found = [
        analyze(data, "y", ["idle"], level=1 - p * factor).importance.direction[0]
        for factor in (0.999, 1.001)
    ]
    assert found[0] == "unclear" != found[1]


def test_overdispersion_gives_no_direction_to_an_idle_predictor():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(300, 4)), columns=list("abcd"))
    data["y"] = rng.poisson(50 * rng.exponential(size=300))
    result = analyze(data, "y", model="poisson")
    assert result.coefficients.p_value[1:].min() < 0.001
    assert set(result.importance.direction) == {"unclear"}


def test_without_n_it_is_the_sign_of_the_correlation():
    table = analyze(simulated().drop(columns="idle").corr(), "y").importance
    assert table.direction.tolist() == ["positive", "negative", "positive"]


def test_holm():
    assert_allclose(holm(np.array([0.04, np.nan, 0.01, 0.03])), [0.06, np.nan, 0.03, 0.06])


def test_clear_pairs_are_those_beyond_the_largest_t_of_the_resamples():
    rng = np.random.default_rng(5)
    x = rng.normal(size=(200, 6))
    y = x @ [1, 0.75, 0.6, 0.5, 0.3, 0.1] + rng.normal(size=200)
    values, rows = np.column_stack([x, y]), rng.integers(200, size=(199, 200))
    frame = pd.DataFrame(values, columns=[*"abcdef", "y"])
    table = analyze(frame, resamples=rows).differences.query("measure == 'general'")
    # Gains of R², by brute force over the 64 subsets.
    drawn = np.array([_general(values[each]) for each in rows])
    i, j = np.triu_indices(6, 1)
    d, drawn = table.estimate.to_numpy(), drawn[:, i] - drawn[:, j]
    se = drawn.std(axis=0, ddof=1)
    critical = np.sort(np.abs((drawn - d) / se).max(axis=1))[189]
    assert table.clear.tolist() == (np.abs(d) / se > critical).tolist()
    assert 0 < table.clear.sum() < ((table.lower > 0) | (table.upper < 0)).sum()


def _general(values):
    r, shares = np.corrcoef(values.T), np.zeros(6)
    for mask in range(1, 64):
        inside = (mask >> np.arange(6) & 1) == 1
        r2 = r[6, :6][inside] @ np.linalg.solve(r[:6, :6][inside][:, inside], r[6, :6][inside])
        k = inside.sum()
        weight = 1 / (k * [1, 6, 15, 20, 15, 6, 1][k])
        shares += r2 * np.where(inside, weight, -weight * k / max(6 - k, 1))
    return shares
