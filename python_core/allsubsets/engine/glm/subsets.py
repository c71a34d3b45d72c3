"""Logistic regression on subsets of terms.

A column that is empty, or collinear with those before it, adds nothing. Under separation no
maximum exists, and the log-likelihood given is the supremum.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from allsubsets.engine.glm.newton import Cases, fit_models
from allsubsets.engine.simd import LANES, aligned_zeros
from allsubsets.runtime.runner import Runner

_SHARD_WORK = 1 << 28  # In cases × (columns + 8)² × models: some tens of milliseconds.
# A case that keeps more log-likelihood than this to gain, after Newton, is not separated.
_CERTAIN = 1e-7
_ROUNDING = 1e-9


class Design(NamedTuple):
    """The data of a logistic model. Cases of weight 0 are left out."""

    x: np.ndarray  # (n, q), standardised: the fixed columns, then term after term; no intercept.
    y: np.ndarray  # (n,) of 0 and 1.
    weights: np.ndarray  # (n,)
    fixed: int  # Columns that are in every model.
    widths: np.ndarray  # (p,): columns per term.


class Fit(NamedTuple):
    """One model. Its k columns are the intercept, the fixed ones, then those of its terms."""

    coefficients: np.ndarray  # (k,); 0 for a column that adds nothing.
    information: np.ndarray  # (k, k)
    log_likelihood: float
    separated: bool  # Completely or quasi-completely: some coefficients are truly infinite.


def fit(design: Design, members: np.ndarray) -> Fit:
    """The model with the terms `members` (p,)."""
    cases = _cases(design)
    fitted = fit_models(cases, np.asarray(members)[None])
    wanted = np.repeat([True, *members], np.diff(cases.starts, prepend=0)).astype(bool)
    columns = cases.columns[wanted]
    kept = np.isin(np.flatnonzero(wanted), fitted.columns)

    triangle = np.triu((fitted.basis * cases.weights) @ columns[kept].T) / cases.weights.sum()
    coefficients = np.zeros(len(columns))
    coefficients[kept] = np.linalg.solve(triangle, fitted.coefficients)
    margins = fitted.coefficients @ fitted.basis
    odds = np.exp(-np.abs(margins))
    variances = cases.scale * cases.weights * odds / (1 + odds) ** 2
    return Fit(
        coefficients,
        (columns * variances) @ columns.T,
        float(fitted.log_likelihoods[0]),
        _separated(fitted.basis.T, fitted.coefficients, cases.weights),
    )


def log_likelihoods(design: Design, runner: Runner) -> np.ndarray:
    """(2^p,): the log-likelihood of every subset, by mask."""
    cases = _cases(design)
    shards = _shards(cases)
    tasks = ((cases, first, shards.step) for first in shards)
    return _table(shards, runner.map("Logistic models", _fit_shard, tasks, len(shards)))


def log_likelihood_table(design: Design) -> np.ndarray:
    """The same as `log_likelihoods`, on this thread."""
    cases = _cases(design)
    shards = _shards(cases)
    return _table(shards, (_fit_shard(cases, first, shards.step) for first in shards))


def subset_log_likelihoods(design: Design, members: np.ndarray) -> np.ndarray:
    """(m,): the log-likelihoods of the subsets `members` (m, p)."""
    return fit_models(_cases(design), members).log_likelihoods


def block_log_likelihoods(design: Design, order: np.ndarray) -> np.ndarray:
    """(2, p, p + 1): the log-likelihoods along every rotation of an ordering and of its reverse.

    Entry [0, r, k] is that of the terms `np.roll(order, -r)[:k]`; [1, r, k] is the same for
    `order[::-1]`.
    """
    p = len(order)
    cases = _cases(design)
    lengths = np.arange(p + 1)
    forward = np.empty((p, p + 1))
    for first in range(p):
        members = np.argsort(np.roll(order, -first)) < lengths[:, None]
        forward[first] = fit_models(cases, members).log_likelihoods
    forward[:, p] = forward[0, p]
    # A run of the reversed ordering is a run of the ordering, read from its other end.
    backward = forward[-(np.arange(p)[:, None] + lengths) % p, lengths]
    return np.stack([forward, backward])


def _cases(design: Design) -> Cases:
    """The design for the kernels, with identical cases merged: ratings often have many."""
    x, weights = np.asarray(design.x, float), np.asarray(design.weights, float)
    rows = np.flatnonzero(weights > 0)
    signs = np.where(design.y, 1.0, -1.0)
    # Sorting by an arbitrary combination of the columns brings identical cases together.
    key = signs[rows]
    for j, column in enumerate(x.T):
        key += column[rows] * np.sin(j + 1)
    rows = rows[np.argsort(key, kind="stable")]
    differs = np.diff(signs[rows], prepend=0) != 0
    for column in x.T:
        differs[1:] |= np.diff(column[rows]) != 0
    firsts = np.flatnonzero(differs)
    distinct, n = rows[firsts], len(firsts)

    scale = float(weights[rows].mean())
    padded = -(-n // LANES) * LANES
    columns, merged = aligned_zeros(1 + x.shape[1], padded), aligned_zeros(padded)
    merged[:n] = np.add.reduceat(weights[rows], firsts) / scale
    columns[0, :n] = signs[distinct]
    for target, column in zip(columns[1:], x.T, strict=True):
        target[:n] = column[distinct] * columns[0, :n]
    return Cases(
        columns, merged, np.cumsum([1 + design.fixed, *design.widths], dtype=np.int64), scale
    )


def _shards(cases: Cases) -> range:
    """The first mask of each shard. The cut depends on the data alone, and so do the results."""
    columns, n = cases.columns.shape
    count = 1 << (len(cases.starts) - 1)
    affordable = max(1, _SHARD_WORK // (n * (columns + 8) ** 2))
    return range(0, count, min(count, 1 << (affordable.bit_length() - 1)))


def _fit_shard(cases: Cases, first: int, count: int) -> np.ndarray:
    # In this order, each model adds one term to a model that is still on the stack.
    masks = np.arange(first, first + count)
    return fit_models(cases, masks[:, None] >> np.arange(len(cases.starts) - 1) & 1).log_likelihoods


def _table(shards: range, parts: Iterator[np.ndarray]) -> np.ndarray:
    table = np.empty(shards.stop)
    for first, part in zip(shards, parts, strict=True):
        table[first : first + shards.step] = part
    return table


def _separated(basis: np.ndarray, coefficients: np.ndarray, weights: np.ndarray) -> bool:
    """Whether some direction raises a case's margin and lowers none (Albert and Anderson 1984).

    `basis` is (n, rank). Newton has followed any such direction until the cases that it raises
    are fitted with certainty, so it must leave the other margins as they are. A strong predictor
    also makes cases certain, but the others then pin down every direction, or the certain ones
    disagree about it.
    """
    margins = basis @ coefficients
    certain = (weights > 0) & (weights * np.logaddexp(0, -margins) < _CERTAIN)
    if not certain.any():
        return False
    rank = len(coefficients)
    pinned = np.vstack([basis[(weights > 0) & ~certain], np.zeros((rank, rank))])
    _, spreads, directions = np.linalg.svd(np.linalg.qr(pinned, mode="r"))
    free = directions[spreads <= _ROUNDING * spreads[0]]
    slopes = basis[certain] @ free.T
    lengths = np.linalg.norm(slopes, axis=1)
    moved = lengths > _ROUNDING * np.linalg.norm(basis[certain], axis=1)
    if not moved.any():
        return False
    slopes = slopes[moved] / lengths[moved, None]
    if (slopes @ (free @ coefficients) > _ROUNDING).all():
        return True

    from scipy.optimize import linprog

    slopes = np.unique(slopes, axis=0)
    best = linprog(-slopes.sum(axis=0), A_ub=-slopes, b_ub=np.zeros(len(slopes)), bounds=(-1, 1))
    return bool((slopes @ best.x).max() > 1e-6)
