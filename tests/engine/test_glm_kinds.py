"""Each kind of likelihood against its textbook density, maximised by a general optimiser."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.optimize import minimize
from scipy.special import expit, log_softmax
from statsmodels.tools.numdiff import approx_fprime, approx_hess

from allsubsets import InputError
from allsubsets.engine import glm
from allsubsets.engine.glm import newton
from allsubsets.runtime.runner import Runner
from tests.engine.by_definition import members_of
from tests.engine.test_glm import awkward, columns_of, design_of


def logistic(x, y, b):
    return stats.bernoulli.logpmf(y, expit(x @ b))


def ordinal(x, y, b):
    cuts = np.r_[-np.inf, b[: y.max()], np.inf]
    shift = x[:, 1:] @ b[y.max() :]
    return np.log(np.maximum(expit(cuts[y + 1] - shift) - expit(cuts[y] - shift), 1e-300))


def multinomial(x, y, b):
    odds = np.c_[np.zeros(len(y)), x @ b.reshape(y.max(), -1).T]
    return log_softmax(odds, axis=1)[np.arange(len(y)), y]


def poisson(x, y, b):
    return stats.poisson.logpmf(y, np.exp(x @ b))


def held_theta(x, y, b, theta=1.7):
    return stats.nbinom.logpmf(y, theta, theta / (theta + np.exp(x @ b)))


def free_theta(x, y, b):
    return held_theta(x, y, b[:-1], np.exp(b[-1]))


CASES = {
    logistic: glm.logistic_cases,
    ordinal: glm.ordinal_cases,
    multinomial: glm.multinomial_cases,
    poisson: glm.poisson_cases,
    held_theta: lambda design: glm.negative_binomial_cases(design, 1.7),
    free_theta: glm.negative_binomial_cases,
}
each_kind = pytest.mark.parametrize("density", CASES, ids=lambda density: density.__name__)


def simulated(density, n=300, seed=0):
    """Coarse columns, so that rows repeat, and counts on both sides of Stirling's series."""
    rng = np.random.default_rng(seed)
    x = np.round(rng.normal(size=(n, 4)) + rng.normal(size=(n, 1)))
    signal = x @ [0.2, -0.3, 0.1, 0.4]
    y = np.digitize(signal + rng.logistic(size=n), [-1.5, -0.5, 0, 1, 2])
    if density is logistic:
        y = y > 2
    elif density not in (ordinal, multinomial):
        y = rng.poisson(np.exp(2.5 + signal) * rng.gamma(2, 0.5, n))
    return design_of(x, y, rng.choice([0, 0.25, 1, 3.5], n), fixed=1, widths=[2, 1])


def by_row(density, design, members):
    x, y = columns_of(design, members), design.y.astype(int)
    return lambda b: density(x, y, b)


def by_optimiser(density, design, members):
    k, top = columns_of(design, members).shape[1], int(design.y.max())
    start = {
        ordinal: np.r_[np.linspace(-1, 1, top), np.zeros(k - 1)],
        multinomial: np.zeros(top * k),
        free_theta: np.r_[2, np.zeros(k)],
    }.get(density, np.zeros(k))
    rows = by_row(density, design, members)
    weights = design.weights / design.weights.sum()
    found = minimize(lambda b: -weights @ rows(b), start, jac="3-point", options={"gtol": 1e-9})
    return found.x, design.weights @ rows(found.x)


@each_kind
@pytest.mark.slow
def test_every_subset(density):
    design = simulated(density)
    expected = [by_optimiser(density, design, members)[1] for members in members_of(2)]
    assert_allclose(glm.log_likelihood_table(CASES[density](design)), expected, rtol=0, atol=1e-8)


@each_kind
@pytest.mark.slow
def test_coefficients_information_and_scores(density):
    design, members = simulated(density), np.array([True, False])
    cases, rows = CASES[density](design), by_row(density, design, members)
    found, (best, _) = glm.fit(cases, members), by_optimiser(density, design, members)
    k = len(found.coefficients)
    assert_allclose(found.coefficients, best[:k], atol=1e-6)
    if density is free_theta:
        assert found.theta == pytest.approx(np.exp(best[-1]), rel=1e-6)
    information = -approx_hess(best, lambda b: design.weights @ rows(b))[:k, :k]
    assert_allclose(found.information, information, atol=1e-5 * information.max())
    scores = approx_fprime(best, rows, centered=True)[:, :k] * (design.weights > 0)[:, None]
    assert_allclose(glm.unit_scores(cases, members), scores, atol=1e-4)
    assert not found.separated


@each_kind
@pytest.mark.slow
def test_other_weights_follow_the_second_order_formula(density):
    design = simulated(density)
    weights = design.weights * np.random.default_rng(1).gamma(2, 0.5, (5, len(design.y)))
    cases, subsets = CASES[density](design), members_of(2)
    changes = glm.weight_changes(cases, weights, len(weights))
    own, gains = glm.reweighted_gains(cases, subsets, changes, Runner(1), "")
    for members, found in zip(subsets, own[:, None] + gains, strict=True):
        rows, best = by_row(density, design, members), by_optimiser(density, design, members)[0]
        hessian = approx_hess(best, lambda b, rows=rows: design.weights @ rows(b))
        gradients = weights @ approx_fprime(best, rows, centered=True)
        second = -np.sum(gradients * np.linalg.solve(hessian, gradients.T).T, axis=1) / 2
        assert_allclose(found - weights @ rows(best), second, rtol=0.02, atol=0.002)


@each_kind
def test_a_rare_value_that_has_one_outcome_separates(density):
    design = simulated(density)
    design.y[:30] = 0
    design.x[:, -1] = np.arange(len(design.y)) < 6
    cases = CASES[density](design)
    assert not glm.fit(cases, np.array([True, False])).separated
    found = glm.fit(cases, np.array([True, True]))
    assert found.separated
    # Those rows are fitted perfectly, at no cost to the rest.
    rest = design._replace(weights=design.weights * (design.x[:, -1] == 0))
    limit = by_optimiser(density, rest, [True, False])[1]
    assert found.log_likelihood == pytest.approx(limit, abs=1e-7)


def test_counts_that_vary_too_little_reach_the_poisson_limit():
    design = simulated(poisson)
    design = design._replace(y=np.random.default_rng(0).binomial(8, expit(design.x[:, 0] / 4)))
    cases = glm.negative_binomial_cases(design)
    expected = glm.log_likelihood_table(glm.poisson_cases(design))
    assert_allclose(glm.log_likelihood_table(cases), expected, rtol=0, atol=1e-8)
    assert glm.fit(cases, np.ones(2, bool)).theta > 1e9


def test_one_compiled_kernel_serves_every_kind():
    for density, cases_of in CASES.items():
        glm.log_likelihood_table(cases_of(simulated(density)))
    assert len(newton._fit_models.signatures) == 1


def test_a_model_that_does_not_converge_gives_no_number(monkeypatch):
    monkeypatch.setattr(newton, "_MOST_STEPS", 2)
    with pytest.raises(InputError, match="did not converge in 2 steps"):
        glm.log_likelihood_table(glm.poisson_cases(simulated(poisson)))


def awkward_outcomes(seed):
    design, rng = awkward(seed), np.random.default_rng(seed)
    n, signal = len(design.y), design.x @ rng.normal(scale=rng.choice([0.5, 3, 10]), size=4)
    categories = np.digitize(signal + rng.logistic(size=n), [-2, 0, 1, 3])
    means = rng.choice([0.1, 3, 1e5]) * np.exp(signal.clip(-15, 15) / 3)
    counts = rng.poisson(means * (rng.gamma(0.5, 2, n) if seed % 2 else 1))
    return design._replace(y=categories), design._replace(y=counts)


# The large seeds have two peaks in theta, or categories apart by the narrowest of gaps.
@pytest.mark.parametrize("seed", [*range(12), 507, 1209, 1222, 1316, 1396, 1846, 2010])
def test_in_awkward_samples_the_start_does_not_matter(seed):
    categories, counts = awkward_outcomes(seed)
    for density in ordinal, multinomial, poisson, free_theta:
        design = categories if density in (ordinal, multinomial) else counts
        if np.ptp(design.y[design.weights > 0]):
            cases = CASES[density](design)
            cold = [glm.fit(cases, members).log_likelihood for members in members_of(4)]
            rounding = 1e-6 + 1e-12 * design.y.sum()
            assert_allclose(glm.log_likelihood_table(cases), cold, rtol=0, atol=rounding)
