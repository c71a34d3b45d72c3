import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import orth
from scipy.optimize import linprog
from scipy.special import expit, log_expit

from allsubsets.engine.glm import Design, logistic_cases
from allsubsets.engine.glm import subsets as logistic
from allsubsets.runtime.runner import Runner
from allsubsets.stats.families.likelihood import paths
from tests.engine.by_definition import mean_gains, members_of
from tests.support import reference_case


def design_of(x, y, weights=None, fixed=0, widths=None):
    x = np.array(x, float).reshape(len(y), -1)
    spreads = x.std(axis=0)
    return Design(
        (x - x.mean(axis=0)) / np.where(spreads, spreads, 1),
        np.asarray(y, float),
        np.ones(len(y)) if weights is None else np.asarray(weights, float),
        fixed,
        np.ones(x.shape[1] - fixed, np.int64) if widths is None else np.array(widths),
    )


def simulated(n, widths, fixed=0, seed=0, weights=None):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(n, fixed + sum(widths))) + rng.normal(size=(n, 1))
    y = rng.random(n) < expit(x @ rng.normal(scale=0.5, size=x.shape[1]) - 0.7)
    return design_of(x, y, weights, fixed, widths)


def columns_of(design, members):
    chosen = np.repeat([True, *members], [design.fixed, *design.widths]).astype(bool)
    return np.column_stack([np.ones(len(design.y)), design.x[:, chosen]])


def by_statsmodels(design, members):
    model = sm.GLM(
        design.y, columns_of(design, members), sm.families.Binomial(), freq_weights=design.weights
    )
    return model.fit(tol=1e-13)


def supremum(design, members):
    """The log-likelihood's, and whether the cases are separated.

    A linear programme finds every case that some direction fits perfectly at no cost to another.
    Those add 0, and the rest have a maximum.
    """
    present = design.weights > 0
    signed = orth((columns_of(design, members) * (2 * design.y[:, None] - 1))[present], rcond=1e-9)
    n, k = signed.shape
    gains, limits = np.r_[np.zeros(k), np.ones(n)], [(None, None)] * k + [(0, 1)] * n
    raised = linprog(-gains, np.hstack([-signed, np.eye(n)]), np.zeros(n), bounds=limits).x[k:]
    rest, weights = raised < 0.5, design.weights[present][raised < 0.5]
    if not rest.any():
        return 0.0, True
    x, margins = orth(signed[rest], rcond=1e-9), np.zeros(rest.sum())
    for _ in range(200):
        hessian = x.T * weights * expit(margins) * expit(-margins) @ x
        step = x @ np.linalg.lstsq(hessian, x.T @ (weights * expit(-margins)), rcond=1e-15)[0]
        while weights @ (log_expit(margins + step) - log_expit(margins)) < -1e-13:
            step /= 2
        margins += step
        if np.abs(step).max() < 1e-8:
            break
    return weights @ log_expit(margins), not rest.all()


def awkward(seed):
    """Few cases, coarse ratings, rare categories and strong effects, as in a resample."""
    rng = np.random.default_rng(seed)
    n = rng.choice([8, 20, 50, 120])
    kinds = [
        rng.normal(size=n),
        rng.integers(1, 4, n),
        rng.integers(1, 6, n),
        rng.random(n) < 0.06,
        rng.random(n) < 0.5,
        rng.lognormal(sigma=2, size=n),
    ]
    x = design_of(np.column_stack([kinds[k] for k in rng.integers(0, 6, 4)]), np.ones(n)).x
    y = rng.random(n) < expit(x @ rng.normal(scale=rng.choice([0.5, 3, 10]), size=4) + rng.normal())
    weights = rng.multinomial(n, np.full(n, 1 / n)) * rng.lognormal(sigma=seed % 2, size=n)
    return design_of(x, y, weights)


@pytest.mark.parametrize(
    ("n", "widths", "fixed"), [(41, [1], 0), (512, [1, 1, 1, 1], 0), (1301, [2, 1, 3], 2)]
)
def test_every_subset_matches_statsmodels(n, widths, fixed):
    weights = np.random.default_rng(1).choice([0, 0.25, 1, 7.5], n)
    design = simulated(n, widths, fixed, weights=weights)
    members = members_of(len(widths))
    expected = [by_statsmodels(design, row).llf for row in members]
    assert_allclose(
        logistic.log_likelihood_table(logistic_cases(design)), expected, rtol=0, atol=1e-9
    )

    shuffled = np.random.default_rng(2).integers(len(members), size=40)
    found = logistic.subset_log_likelihoods(logistic_cases(design), members[shuffled])
    assert_allclose(found, np.array(expected)[shuffled], rtol=0, atol=1e-9)


@pytest.mark.parametrize("members", [[True, True, True], [False, True, False], [False] * 3])
def test_coefficients_and_information_match_statsmodels(members):
    design = simulated(300, [2, 1, 3], fixed=1, weights=np.arange(300) % 4)
    found, expected = (
        logistic.fit(logistic_cases(design), np.array(members)),
        by_statsmodels(design, members),
    )
    assert_allclose(found.coefficients, expected.params, atol=1e-10)
    assert_allclose(np.linalg.inv(found.information), expected.cov_params(), atol=1e-9)
    assert found.log_likelihood == pytest.approx(expected.llf, abs=1e-10)
    assert not found.separated


def test_birthwt_matches_r_dominanceanalysis():
    case = reference_case("dominanceanalysis_birthwt_logistic")
    frame = pd.read_csv(case["data"])
    table = logistic.log_likelihoods(
        logistic_cases(design_of(frame[case["x"]], frame[case["y"]])), Runner()
    )
    expected = case["expected"]["indices"]["r2.m"]["conditional"]
    assert_allclose(mean_gains(1 - table / table[0]), [expected[x] for x in case["x"]], atol=1e-12)


def test_workers_change_no_bit(monkeypatch):
    design = simulated(100, [1] * 7)
    whole = logistic.log_likelihood_table(logistic_cases(design))
    monkeypatch.setattr(logistic, "_SHARD_WORK", 300_000)
    sharded = logistic.log_likelihood_table(logistic_cases(design))
    assert len(logistic._shards(logistic_cases(design))) > 4
    assert_allclose(sharded, whole, rtol=0, atol=1e-10)
    for workers in 1, 3:
        assert_array_equal(
            logistic.log_likelihoods(logistic_cases(design), Runner(workers)), sharded
        )


@pytest.mark.parametrize("order", [[0], [1, 0], [3, 0, 4, 2, 1]])
def test_a_block_holds_every_prefix_of_every_rotation(order):
    p = len(order)
    design = simulated(90, [1, 2, 1, 1, 1][:p], fixed=1)
    table, block = logistic.log_likelihood_table(logistic_cases(design)), np.empty((2, p, p + 1))
    for backward, first, length in np.ndindex(block.shape):
        terms = np.roll(order[::-1] if backward else order, -first)[:length]
        block[backward, first, length] = table[(1 << terms).sum()]
    expected = np.zeros((p, p))
    for backward, first, place in np.ndindex(2, p, p):
        term = np.roll(order[::-1] if backward else order, -first)[place]
        expected[term, place] += np.diff(block[backward, first])[place] / 2
    orders = np.array([order])
    values = logistic.subset_log_likelihoods(logistic_cases(design), paths.along_blocks(orders))
    assert_allclose(paths.gains_in_blocks(orders, values)[0], expected, atol=1e-10)


def test_identical_cases_are_merged_without_changing_the_fit():
    rng = np.random.default_rng(0)
    design = design_of(rng.integers(0, 2, (999, 3)), rng.random(999) < 0.3, rng.random(999))
    assert len(logistic_cases(design).weights) == 16
    expected = [by_statsmodels(design, row).llf for row in members_of(3)]
    assert_allclose(
        logistic.log_likelihood_table(logistic_cases(design)), expected, rtol=0, atol=1e-10
    )


@pytest.mark.parametrize("unit", [1e-12, 1e9])
def test_the_unit_of_the_weights_only_scales_the_likelihood(unit):
    design = simulated(200, [1, 1, 1])
    found = logistic.log_likelihood_table(
        logistic_cases(design._replace(weights=design.weights * unit))
    )
    assert_allclose(found, logistic.log_likelihood_table(logistic_cases(design)) * unit, rtol=1e-13)


def test_collinear_and_empty_columns_add_nothing():
    plain = simulated(150, [1, 1], weights=np.arange(150) > 2)
    a, b = plain.x.T
    design = design_of(np.column_stack([a, np.arange(150) < 3, b, a - b]), plain.y, plain.weights)
    found, expected = (
        logistic.fit(logistic_cases(design), np.ones(4, bool)),
        by_statsmodels(plain, [True, True]),
    )
    assert_allclose(found.coefficients, np.insert(expected.params, [2, 3], 0), atol=1e-10)
    assert not found.separated
    table = logistic.log_likelihood_table(logistic_cases(design))
    assert_allclose(table[[0b0101, 0b1001, 0b1100, 0b1111]], expected.llf, rtol=0, atol=1e-10)
    assert table[0b0010] == table[0]


def test_nearly_collinear_columns_keep_what_tells_them_apart():
    plain = simulated(400, [1, 1])
    a, b = plain.x.T
    found = logistic.fit(
        logistic_cases(design_of(np.column_stack([a, a + 1e-4 * b]), plain.y)), np.ones(2, bool)
    )
    assert found.log_likelihood == pytest.approx(by_statsmodels(plain, [True, True]).llf, abs=1e-9)
    assert not found.separated


@pytest.mark.parametrize(
    ("x", "y", "separated", "limit"),
    [
        ([1, 2, 3, 4], [0, 0, 1, 1], True, 0),
        ([1, 2, 2, 3], [0, 0, 1, 1], True, -np.log(4)),
        ([1, 2, 3, 4], [1, 1, 1, 1], True, 0),
        ([0, 1, 1 + 1e-4, 2], [0, 0, 1, 1], True, 0),
        ([0, 1, 1 + 1e-4, 2], [0, 1, 0, 1], False, None),
        (
            [0] * 9999 + [1],
            [0] * 9990 + [1] * 10,
            True,
            9 * np.log(9 / 9999) + 9990 * np.log(9990 / 9999),
        ),
    ],
    ids=["complete", "quasi", "one answer", "narrow gap", "narrow overlap", "one rare case"],
)
def test_separation_in_one_predictor(x, y, separated, limit):
    found = logistic.fit(logistic_cases(design_of(x, y)), np.ones(1, bool))
    assert found.separated is separated
    if separated:
        assert found.log_likelihood == pytest.approx(limit, abs=1e-8)


def test_a_strong_predictor_is_not_separation():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(3000, 2))
    design = design_of(x, rng.random(3000) < expit(60 * x[:, 0]))
    found = logistic.fit(logistic_cases(design), np.ones(2, bool))
    assert found.coefficients[1] > 40
    assert not found.separated


@pytest.mark.parametrize(("flagged", "separated"), [([0, -1], False), ([-2, -1], True)])
def test_a_category_seen_only_among_cases_fitted_with_certainty(flagged, separated):
    x = np.r_[-60, np.linspace(-2, 2, 40), 55, 60]
    y = np.r_[0, np.random.default_rng(0).random(40) < expit(2 * x[1:-2]), 1, 1]
    category = np.zeros(len(x))
    category[flagged] = 1
    design = design_of(np.column_stack([x, category]), y)
    assert logistic.fit(logistic_cases(design), np.ones(2, bool)).separated is separated


def test_a_category_that_frees_a_hopeless_case_does_not_spoil_the_rest():
    # The smaller model leaves that case no curvature, so Newton's first step is enormous.
    plain = simulated(200, [1])
    rest = by_statsmodels(plain, [True])
    x = np.column_stack([np.arange(201) == 200, np.r_[plain.x[:, 0], -80 / rest.params[1]]])
    design = design_of(x, np.r_[plain.y, 1], np.r_[plain.weights, 0.001])
    assert logistic.log_likelihood_table(logistic_cases(design))[0b11] == pytest.approx(
        rest.llf, abs=1e-8
    )


@settings(max_examples=60)
@given(st.integers(0, 10**6))
@pytest.mark.slow
def test_awkward_samples_match_a_linear_programme(seed):
    design = awkward(seed)
    table = logistic.log_likelihood_table(logistic_cases(design))
    for mask in 0b0011, 0b1110, 0b1111:
        members = members_of(4)[mask]
        limit, separated = supremum(design, members)
        found = logistic.fit(logistic_cases(design), members)
        assert found.separated == separated
        assert_allclose([found.log_likelihood, table[mask]], limit, rtol=0, atol=1e-8)
