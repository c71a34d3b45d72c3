"""Chapter 5 of Tan (2012), through `analyze`. Its tables print three decimals."""

import numpy as np
import pytest

from allsubsets import r2_difference, r2_interval
from allsubsets.examples import tan

CEREALS, CAROTENE = tan.PAPERS["tan-cereals"], tan.PAPERS["tan-carotene"]
EXAMPLES = [(CEREALS, tan.TABLE_5_3, tan.TABLE_5_4), (CAROTENE, tan.TABLE_5_6, tan.TABLE_5_7)]


def printed(table, method):
    rows = tan.by_method(table, method)
    return {key: [float(word) for word in words.split()] for key, words in rows.items()}


def key_of(result, terms):
    order = list(result.importance["term"])
    return "".join(sorted(str(order.index(term) + 1) for term in terms))


def intervals(paper, method):
    result = paper.analyze(r2_method=method)
    rows = result.r2_intervals.itertuples()
    return {key_of(result, row.terms): [row.r2, row.lower, row.upper] for row in rows}


def differences(paper, method):
    result = paper.analyze(r2_method=method)
    found = {}
    for row in result.r2_differences.itertuples():
        key = "-".join(key_of(result, [term, *row.given]) for term in (row.i, row.j))
        found[key] = [row.estimate, row.lower, row.upper]
    return found


@pytest.mark.parametrize(("paper", "table", "_"), EXAMPLES)
@pytest.mark.parametrize(
    ("method", "column"),
    [("wald", "wald"), ("noncentral_f", "noncentral_f"), ("exact", "noncentral_f")],
)
def test_limits_of_every_subset(paper, table, _, method, column):
    ours, theirs = intervals(paper, method), printed(table, column)
    assert ours.keys() == theirs.keys()
    for key, row in theirs.items():
        assert ours[key] == pytest.approx(row, abs=0.001), key


def test_central_f_follows_the_equations_rather_than_the_print():
    assert r2_interval(0.177, 76, 1, method="central_f") == pytest.approx((0.044, 0.335), abs=5e-4)
    theirs = printed(tan.TABLE_5_3, "central_f")
    ours, exact = intervals(CEREALS, "central_f"), intervals(CEREALS, "exact")
    assert 0.009 < max(np.abs(np.subtract(ours[key], theirs[key])).max() for key in theirs) < 0.010
    assert max(np.abs(np.subtract(exact[key], theirs[key])).max() for key in theirs) < 0.002


@pytest.mark.parametrize(("paper", "_", "table"), EXAMPLES)
@pytest.mark.parametrize("method", ["wald", "noncentral_f"])
def test_differences(paper, _, table, method):
    """Where the models share no predictor, the thesis takes the correlation of the R² as 0."""
    ours, theirs = differences(paper, method), printed(table, method)
    assert ours.keys() == theirs.keys()
    r2 = {key: row[0] for key, row in intervals(paper, method).items()}
    for key, row in theirs.items():
        a, b = key.split("-")
        if len(a) == 1:
            n = paper.options["n"]
            ours[key] = r2_difference(r2[a], r2[b], n=n, p_a=1, p_b=1, method=method)
        assert ours[key] == pytest.approx(row, abs=0.001), key


@pytest.mark.slow
def test_single_predictors_get_their_true_correlation():
    assert differences(CEREALS, "noncentral_f")["1-3"][1:] == pytest.approx(
        (0.189, 0.575), abs=5e-4
    )
    matrix = np.array([row[1:] for row in CEREALS.data[1:]], dtype=float)
    samples = np.random.default_rng(0).multivariate_normal(np.zeros(4), matrix, (20_000, 76))
    scores = (samples - samples.mean(1, keepdims=True)) / samples.std(1, keepdims=True)
    sugars, fat = ((scores[..., at] * scores[..., 3]).mean(1) ** 2 for at in (0, 2))
    assert np.corrcoef(sugars, fat)[0, 1] == pytest.approx(0.14, abs=0.02)
