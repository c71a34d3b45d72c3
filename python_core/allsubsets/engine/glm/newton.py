"""Newton's method for many logistic models of one sample, each started from a smaller one.

Arrays hold one column a row, and each case is multiplied by +1 for a yes and -1 for a no. A
model's linear predictor is then each case's margin m, and the log-likelihood is the weighted sum
of -log(1 + exp(-m)). Cases of weight 0 pad the arrays to whole vectors.

A model's columns are made orthonormal as they enter. That finds those that add nothing, and keeps
near-collinearity out of the Hessian, where it could not be told from separation.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from allsubsets.engine.constants import LEAST_PIVOT
from allsubsets.engine.simd import (
    LANES,
    aligned_zeros,
    if_below,
    inner_kernel,
    load,
    shift_bits,
    spread,
    store,
    total,
)
from allsubsets.runtime.jit import kernel

# Newton stops when it foresees a gain under half of this. Under separation, that bounds the
# distance to the supremum; otherwise the last step leaves an error of about its power 1.5.
_DECREMENT = 1e-10
_RIDGE = 1e-15  # Of the Hessian's trace: separation drives its pivots down to rounding error.
_LONGEST_STEP = 10.0  # From the origin, as the root mean square change in the margins.
_NOISE = 1e-13  # The relative rounding error of a log-likelihood.
_MOST_STEPS = 500
_BLOCK = 256  # Cases at a time, so that their columns stay in the cache.
_TOGETHER = 4  # Dot products at a time, so that their additions overlap.

_EXP_SERIES = np.array([1 / math.factorial(k) for k in range(13, -1, -1)])
_ATANH_SERIES = np.array([1 / k for k in range(31, 0, -2)])
# Adding this rounds to a whole number k, and leaves the exponent of 2^k in the lowest bits.
_ROUNDER = 1.5 * 2**52 + 1023


class Cases(NamedTuple):
    """A sample as the kernels take it."""

    columns: np.ndarray  # (1 + q, n): the intercept, the fixed columns, then the terms'.
    weights: np.ndarray  # (n,), in units of `scale`.
    starts: np.ndarray  # (p + 1,): each term's first column, then the number of columns.
    scale: float


class Fitted(NamedTuple):
    """Every model's log-likelihood, and the last model in full."""

    log_likelihoods: np.ndarray  # (m,)
    basis: np.ndarray  # (rank, n): orthogonal, each with a weighted mean square of 1.
    columns: np.ndarray  # (rank,): the column that gave each row of the basis.
    coefficients: np.ndarray  # (rank,), of the basis.


def fit_models(cases: Cases, members: np.ndarray) -> Fitted:
    """Fit the models (m, p) in order: fastest where each adds to a model shortly before it."""
    members = np.array(members, dtype=bool, order="C")
    count, n = len(members), len(cases.weights)
    most = int(cases.starts[0] + (members @ np.diff(cases.starts)).max(initial=0))
    basis = aligned_zeros(most + _TOGETHER, n)
    coefficients = np.zeros((len(cases.starts), most))
    origins = np.zeros(most, np.int64)
    found = np.empty(count)
    level, rank = _fit_models(
        cases.columns,
        cases.weights,
        cases.starts,
        members,
        basis,
        origins,
        coefficients,
        aligned_zeros(5, _BLOCK),
        found,
    )
    return Fitted(found * cases.scale, basis[:rank], origins[:rank], coefficients[level, :rank])


@kernel
def _fit_models(
    columns: np.ndarray,
    weights: np.ndarray,
    starts: np.ndarray,
    members: np.ndarray,
    basis: np.ndarray,
    origins: np.ndarray,
    coefficients: np.ndarray,
    scratch: np.ndarray,
    found: np.ndarray,
) -> tuple[int, int]:
    """Fill `found` (m,), and return the level and rank of the last model.

    Invariant: levels 0 to `level` are a stack of nested models, from that with no term. Each has
    its log-likelihood in `reached` and its `coefficients` of the first `ranks[level]` rows of
    `basis`. `entered` is the level at which each term came in, or 0.
    """
    p = len(starts) - 1
    ranks, entered = np.zeros(p + 1, np.int64), np.zeros(p, np.int64)
    reached = np.zeros(p + 1)
    work = np.zeros((len(basis), len(basis)))
    for column in range(starts[0]):
        origins[ranks[0]] = column
        ranks[0] += _extend(basis, ranks[0], columns[column], weights, scratch, work[0])
    reached[0] = _maximise(basis, ranks[0], weights, coefficients[0], scratch, work)
    level = 0
    for model in range(len(members)):
        for term in range(p):
            if entered[term] and not members[model, term]:
                level = min(level, entered[term] - 1)
        rank, grown = ranks[level], False
        for term in range(p):
            if entered[term] > level:
                entered[term] = 0
            if members[model, term] and not entered[term]:
                entered[term], grown = level + 1, True
                for column in range(starts[term], starts[term + 1]):
                    origins[rank] = column
                    rank += _extend(basis, rank, columns[column], weights, scratch, work[0])
        if grown:
            for j in range(rank):
                coefficients[level + 1, j] = coefficients[level, j] if j < ranks[level] else 0.0
            level += 1
            ranks[level], reached[level] = rank, reached[level - 1]
            if rank > ranks[level - 1]:
                reached[level] = _maximise(basis, rank, weights, coefficients[level], scratch, work)
        found[model] = reached[level]
    return level, ranks[level]


@inner_kernel
def _extend(
    basis: np.ndarray,
    rank: int,
    column: np.ndarray,
    weights: np.ndarray,
    scratch: np.ndarray,
    overlaps: np.ndarray,
) -> int:
    """Make `basis[rank]` what is new in the column, by Gram-Schmidt. Return 0 if nothing is."""
    n, new = len(weights), basis[rank]
    mass = spread(0.0)
    for i in range(0, n, LANES):
        store(new, i, load(column, i))
        mass += load(weights, i)
    for _ in range(2):
        for j in range(rank):
            overlaps[j] = 0.0
        square = spread(0.0)
        for start in range(0, n, _BLOCK):
            for i in range(start, min(n, start + _BLOCK), LANES):
                store(scratch, i - start, load(weights, i) * load(new, i) * (1.0 / total(mass)))
            _add_products(overlaps, scratch[0], basis, rank, start)
        for i in range(0, n, LANES):
            rest = load(new, i) - _combination(basis, rank, overlaps, i)
            store(new, i, rest)
            square += load(weights, i) * rest * rest
        left = total(square) / total(mass)
        if left > 0.01:  # Otherwise so much has cancelled that a second pass is needed.
            break
    if left < LEAST_PIVOT:
        return 0
    for i in range(0, n, LANES):
        store(new, i, load(new, i) * (1.0 / math.sqrt(left)))
    return 1


@inner_kernel
def _maximise(
    basis: np.ndarray,
    rank: int,
    weights: np.ndarray,
    coefficients: np.ndarray,
    scratch: np.ndarray,
    work: np.ndarray,
) -> float:
    """Move `coefficients` to the maximum, halving any step that loses; return the maximum.

    The first `rank` rows of `work` are the Hessian, the next the gradient, and the next the step.
    """
    step = work[rank + 1]
    reached = _evaluate(basis, rank, weights, coefficients, scratch, work)
    for _ in range(_MOST_STEPS):
        decrement = _solve(work, rank)
        if decrement < _DECREMENT:
            _move(coefficients, step, 1.0, rank)
            return min(reached + decrement / 2, 0.0)
        # Along a separating direction a step of any length gains, but a huge one would leave the
        # other cases' margins to rounding error.
        share = min(1.0, (_LONGEST_STEP + _length(coefficients, rank)) / _length(step, rank))
        before = reached
        _move(coefficients, step, share, rank)
        reached = _evaluate(basis, rank, weights, coefficients, scratch, work)
        while reached < before * (1 + _NOISE):
            share /= 2
            _move(coefficients, step, -share, rank)
            if share * decrement < _DECREMENT:
                return before
            reached = _evaluate(basis, rank, weights, coefficients, scratch, work)
    return reached


@inner_kernel
def _move(coefficients: np.ndarray, step: np.ndarray, share: float, rank: int) -> None:
    for j in range(rank):
        coefficients[j] += share * step[j]


@inner_kernel
def _length(vector: np.ndarray, rank: int) -> float:
    squares = 0.0
    for j in range(rank):
        squares += vector[j] * vector[j]
    return math.sqrt(squares)


@inner_kernel
def _evaluate(
    basis: np.ndarray,
    rank: int,
    weights: np.ndarray,
    coefficients: np.ndarray,
    scratch: np.ndarray,
    work: np.ndarray,
) -> float:
    """The log-likelihood. `work` gets minus the Hessian's lower triangle, then the gradient."""
    n = len(weights)
    margins, lesser_odds = scratch[0], scratch[1]
    residuals, variances, weighted = scratch[2], scratch[3], scratch[4]
    for row in range(rank + 1):
        for j in range(rank):
            work[row, j] = 0.0
    log_likelihood = 0.0
    for start in range(0, n, _BLOCK):
        size = min(_BLOCK, n - start)
        # Three short loops, as the processor overlaps more turns of each than of one long one.
        for i in range(0, size, LANES):
            store(margins, i, _combination(basis, rank, coefficients, start + i))
        for i in range(0, size, LANES):
            margin = load(margins, i)
            store(lesser_odds, i, _exp(if_below(margin, 0.0, margin, 0.0 - margin)))
        loss = spread(0.0)
        for i in range(0, size, LANES):
            weight, margin, odds = load(weights, start + i), load(margins, i), load(lesser_odds, i)
            likely = 1.0 / (1.0 + odds)
            loss += weight * (_log1p(odds) - if_below(margin, 0.0, margin, 0.0))
            store(residuals, i, weight * likely * if_below(margin, 0.0, 1.0, odds))
            store(variances, i, weight * likely * likely * odds)
        log_likelihood -= total(loss)
        _add_products(work[rank], residuals, basis, rank, start)
        for row in range(rank):
            for i in range(0, size, LANES):
                store(weighted, i, load(variances, i) * load(basis, row * n + start + i))
            _add_products(work[row], weighted, basis, row + 1, start)
    return log_likelihood


@inner_kernel
def _solve(work: np.ndarray, rank: int) -> float:
    """Put Newton's step in `work[rank + 1]`, by Cholesky; return its product with the gradient."""
    ridge = 1e-100
    for j in range(rank):
        ridge += _RIDGE * work[j, j]
    # As one more row of the factor, the gradient is solved forwards along the way.
    for i in range(rank + 1):
        for j in range(min(i + 1, rank)):
            rest = work[i, j]
            for k in range(j):
                rest -= work[i, k] * work[j, k]
            work[i, j] = rest / work[j, j] if j < i else math.sqrt(abs(rest) + ridge)
    decrement = 0.0
    for j in range(rank - 1, -1, -1):
        rest = work[rank, j]
        decrement += rest * rest
        for k in range(j + 1, rank):
            rest -= work[k, j] * work[rank + 1, k]
        work[rank + 1, j] = rest / work[j, j]
    return decrement


@inner_kernel
def _add_products(
    sums: np.ndarray, block: np.ndarray, basis: np.ndarray, count: int, start: int
) -> None:
    """Add to `sums` the products of a block of cases with the first `count` rows of the basis.

    Up to three further rows are read, and their sums spoiled.
    """
    n = basis.shape[1]
    for row in range(0, count, _TOGETHER):
        first = second = third = fourth = spread(0.0)
        for i in range(0, min(_BLOCK, n - start), LANES):
            values, at = load(block, i), row * n + start + i
            first += values * load(basis, at)
            second += values * load(basis, at + n)
            third += values * load(basis, at + 2 * n)
            fourth += values * load(basis, at + 3 * n)
        sums[row] += total(first)
        sums[row + 1] += total(second)
        sums[row + 2] += total(third)
        sums[row + 3] += total(fourth)


@inner_kernel
def _combination(basis: np.ndarray, rank: int, coefficients: np.ndarray, case: int) -> Any:
    values = spread(0.0)
    for row in range(rank):
        values += coefficients[row] * load(basis, row * basis.shape[1] + case)
    return values


@inner_kernel
def _exp(x: Any) -> Any:
    """exp of a vector that is at most 0, held at exp(-100) to keep clear of slow subnormals."""
    x = if_below(x, -100.0, -100.0, x)
    rounded = x * (1 / math.log(2)) + _ROUNDER
    rest = x - (rounded - _ROUNDER) * math.log(2)
    return _polynomial(_EXP_SERIES, rest) * shift_bits(rounded, 52)


@inner_kernel
def _log1p(x: Any) -> Any:
    """log(1 + x) of a vector from 0 to 1, as 2 atanh(x / (2 + x))."""
    ratio = x / (2.0 + x)
    return 2.0 * ratio * _polynomial(_ATANH_SERIES, ratio * ratio)


@inner_kernel
def _polynomial(series: np.ndarray, x: Any) -> Any:
    """Horner's rule on odd and even powers side by side: an even count, the highest first."""
    odd, even = spread(series[0]), spread(series[1])
    for k in range(2, len(series), 2):
        odd, even = odd * (x * x) + series[k], even * (x * x) + series[k + 1]
    return odd * x + even
