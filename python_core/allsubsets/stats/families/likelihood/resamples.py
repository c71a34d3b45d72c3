"""Every estimate of a likelihood model in a resample."""

import numpy as np

from allsubsets.engine import glm, lattice
from allsubsets.engine.glm.subsets import Design
from allsubsets.stats.base.moments import WeightedScores
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.families.likelihood.fits import Likelihood
from allsubsets.stats.shares import estimates
from allsubsets.stats.shares.estimates import EstimatePlan, Estimates
from allsubsets.stats.shares.measures import Regressions


def block_gains(likelihood: Likelihood, index: str, orders: np.ndarray) -> np.ndarray:
    """The mean gain (m, p, p) by [block, term, position] over each block's orderings."""
    p = orders.shape[1]
    positions = np.arange(p)
    rotations = (positions[:, None] + positions) % p
    gains = np.zeros((len(orders), p, p))
    for block, order in zip(gains, orders, strict=True):
        steps = np.diff(likelihood.pseudo_r2(index, likelihood.along_rotations(order)))
        block[order[rotations], positions] += steps[0] / 2
        block[order[::-1][rotations], positions] += steps[1] / 2
    return gains


def coefficient_measures(
    fit: glm.Fit, rows: WeightedScores, frequencies: np.ndarray, terms: TermIndex
) -> tuple[Estimates, bool]:
    """b, beta and r, each (1, p); and whether a column adds nothing or separates the outcome."""
    moments = rows.moments(frequencies[None])
    linear = Regressions(moments, terms)
    slopes = np.where(linear.aliased | fit.separated, np.nan, fit.coefficients[1:])
    found = {
        "b": terms.per_term(slopes / rows.sd[:-1]),
        "beta": terms.per_term(slopes * moments.sd[:, :-1]),
    }
    return found | linear.measures(["r"], rows.sd), bool(np.isnan(slopes).any())


def estimate(
    kind: type[Likelihood],
    plan: EstimatePlan,
    index: str,
    rows: WeightedScores,
    y: np.ndarray,
    samples: np.ndarray,
) -> Estimates:
    """`samples` (B, n) says how often each row is in each."""
    parts = [_estimate_one(kind, plan, index, rows, y, frequencies) for frequencies in samples]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def design_of(
    rows: WeightedScores, y: np.ndarray, frequencies: np.ndarray, terms: TermIndex
) -> Design:
    weights = rows.weights * frequencies
    weights *= frequencies.sum() / weights.sum()
    x = rows.scores[:, :-1]
    if rows.present is not None:  # Fill in this sample's own means.
        seen = rows.present[:, :-1]
        x = np.where(seen, x, weights @ x / np.maximum(weights @ seen, 1e-300))
    return Design(x, y, weights, terms.fixed, terms.widths)


def _estimate_one(
    kind: type[Likelihood],
    plan: EstimatePlan,
    index: str,
    rows: WeightedScores,
    y: np.ndarray,
    frequencies: np.ndarray,
) -> Estimates:
    terms = plan.terms
    usable = bool(np.ptp(y[frequencies > 0]))
    if not usable:  # Its values are never read, but must have their shapes.
        frequencies = np.ones(len(y))
    likelihood = kind(design_of(rows, y, frequencies, terms))
    full = likelihood.fit(np.ones(len(terms), dtype=bool))
    tables = None
    if plan.blocks:
        orders = np.random.default_rng(plan.seed).random((plan.blocks, len(terms))).argsort()
        gains = block_gains(likelihood, index, orders).mean(axis=0, keepdims=True)
        found = estimates.shares_from_gains(gains, None, plan)
    else:
        likelihoods = likelihood.of_every_subset()[None]
        tables = likelihood.pseudo_r2(index, likelihoods)
        least_aic = lattice.least_penalised(
            -2 * likelihoods, terms.widths, terms.parents, np.array([2.0]), plan.largest_size
        )
        found = estimates.shares_from_tables(tables, plan)
        found |= {"selected": terms.members(least_aic), "proved": np.array([True])}
    r2 = likelihood.pseudo_r2(index, np.array([full.log_likelihood]))
    direct, degenerate = coefficient_measures(full, rows, frequencies, terms)
    flags = {"usable": usable, "degenerate": degenerate or not usable, "repaired": False}
    return (
        estimates.with_derived(found, r2, tables, plan)
        | direct
        | {name: np.array([flag]) for name, flag in flags.items()}
    )
