"""Likelihood models on subsets of terms.

A column that is empty, or collinear with those before it, adds nothing. Under separation no
maximum exists, and the log-likelihood given is the supremum.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from allsubsets.engine.glm.cases import NEGATIVE_BINOMIAL, Cases
from allsubsets.engine.glm.newton import PRECISE, Fitted, fit_models
from allsubsets.engine.glm.separation import is_separated
from allsubsets.runtime.runner import Runner

_SHARD_WORK = 1 << 28  # In cases × (parameters + 8)² × models: some tens of milliseconds.


class Fit(NamedTuple):
    """One model. Its columns are the intercept or thresholds, the fixed ones, then its terms'."""

    coefficients: np.ndarray  # (k,), equation after equation; 0 for a column that adds nothing.
    information: np.ndarray  # (k, k), observed, with theta held.
    log_likelihood: float
    separated: bool  # Completely or quasi-completely: some coefficients are truly infinite.
    theta: float = np.inf  # Of a negative binomial model.


def fit(cases: Cases, members: np.ndarray) -> Fit:
    """The model with the terms `members` (p,)."""
    fitted = fit_models(cases, np.asarray(members)[None])
    wanted = _columns_of(cases, members)
    kept = np.isin(np.flatnonzero(wanted), fitted.columns)
    triangle = (fitted.basis * cases.weights) @ cases.columns[wanted].T / cases.weights.sum()

    size = cases.equations * len(triangle)
    of_basis = fitted.parameters[:size].reshape(cases.equations, -1)
    coefficients = np.zeros((cases.equations, len(kept)))
    coefficients[:, kept] = np.linalg.solve(np.triu(triangle[:, kept]), of_basis.T).T
    lower = np.tril(fitted.information[:size, :size])
    to_basis = np.kron(np.eye(cases.equations), triangle) if cases.equations > 1 else triangle
    return Fit(
        coefficients.ravel(),
        cases.scale * to_basis.T @ (lower + np.tril(lower, -1).T) @ to_basis,
        float(fitted.log_likelihoods[0]),
        is_separated(cases, fitted),
        _theta(cases, fitted),
    )


def unit_scores(cases: Cases, members: np.ndarray) -> np.ndarray:
    """(rows, k): the gradient of each row's unweighted log-likelihood, at the maximum."""
    slopes = fit_models(cases, np.asarray(members)[None]).slopes
    slopes = slopes / np.where(cases.weights > 0, cases.weights, 1)
    by_case = slopes[:, None] * cases.columns[_columns_of(cases, members)]
    padded = np.pad(by_case.reshape(-1, len(cases.weights)).T, ((0, 1), (0, 0)))
    return padded[cases.places].sum(axis=0)


def _columns_of(cases: Cases, members: np.ndarray) -> np.ndarray:
    return np.repeat([True, *members], np.diff(cases.starts, prepend=0)).astype(bool)


def _theta(cases: Cases, fitted: Fitted) -> float:
    if cases.kind != NEGATIVE_BINOMIAL:
        return np.inf
    return float(np.exp(fitted.parameters[-1] if cases.free_theta else cases.log_theta))


def log_likelihoods(cases: Cases, runner: Runner, stage: str = "Fitting models") -> np.ndarray:
    """(2^p,): the log-likelihood of every subset, by mask."""
    shards = _shards(cases)
    tasks = ((cases, first, shards.step) for first in shards)
    return _table(shards, runner.map(stage, _fit_shard, tasks, len(shards)))


def log_likelihood_table(cases: Cases) -> np.ndarray:
    """The same as `log_likelihoods`, on this thread."""
    shards = _shards(cases)
    return _table(shards, (_fit_shard(cases, first, shards.step) for first in shards))


def subset_log_likelihoods(cases: Cases, members: np.ndarray, within: float = 0) -> np.ndarray:
    """(m,): the log-likelihoods of the subsets `members` (m, p), to `within` so much."""
    return fit_models(cases, members, until=max(2 * within, PRECISE)).log_likelihoods


def _shards(cases: Cases) -> range:
    """The first mask of each shard. The cut depends on the data alone, and so do the results."""
    columns, n = cases.columns.shape
    count = 1 << (len(cases.starts) - 1)
    affordable = max(1, _SHARD_WORK // (n * (columns * cases.equations + 8) ** 2))
    # A shard's first model starts cold, which should stay a small part of its work.
    return range(0, count, min(count, max(8, 1 << (affordable.bit_length() - 1))))


def _fit_shard(cases: Cases, first: int, count: int) -> np.ndarray:
    # In this order, each model adds one term to a model that is still on the stack.
    masks = np.arange(first, first + count)
    return fit_models(cases, masks[:, None] >> np.arange(len(cases.starts) - 1) & 1).log_likelihoods


def _table(shards: range, parts: Iterator[np.ndarray]) -> np.ndarray:
    table = np.empty(shards.stop)
    for first, part in zip(shards, parts, strict=True):
        table[first : first + shards.step] = part
    return table
