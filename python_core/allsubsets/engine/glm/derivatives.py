"""A model's log-likelihood, gradient and Hessian, summed over the cases.

The parameters are each equation's coefficients of the first `rank` rows of the basis, equation
after equation, and then log theta if it is free.
"""

from typing import Any, NamedTuple

import numpy as np

from allsubsets.engine.glm.cases import MULTINOMIAL, Cases
from allsubsets.engine.glm.densities import (
    BLOCK,
    CROSSED,
    CURVATURE,
    SCRATCH_ROWS,
    THETA_CURVATURE,
    differentiate,
)
from allsubsets.engine.simd import LANES, aligned_zeros, inner_kernel, load, spread, store, total

_TOGETHER = 4  # Dot products at a time, so that their additions overlap.


class Room(NamedTuple):
    """What the kernels work in."""

    basis: np.ndarray  # (columns, n)
    recipes: np.ndarray  # Each row of the basis as a combination of the columns.
    parts: np.ndarray  # (2 + equations, n), and
    scratch: np.ndarray  # (rows, BLOCK): see `densities`.
    weighted: np.ndarray  # (BLOCK,)
    work: np.ndarray  # A row of minus the Hessian for each parameter, the gradient, and the step.


def room_for(cases: Cases, columns: int) -> Room:
    n, size = len(cases.weights), columns * cases.equations + cases.free_theta
    return Room(
        aligned_zeros(columns + _TOGETHER, n),
        np.zeros((columns, len(cases.columns))),
        aligned_zeros(2 + cases.equations, n),
        aligned_zeros(max(SCRATCH_ROWS, 2 * cases.equations + 1), BLOCK),
        aligned_zeros(BLOCK),
        np.zeros((size + 2, size)),
    )


@inner_kernel
def evaluate(cases: Cases, room: Room, rank: int, parameters: np.ndarray) -> float:
    """The log-likelihood. `work` gets minus the Hessian's lower triangle, then the gradient."""
    basis, _, parts, scratch, weighted, work = room
    n, last = len(cases.weights), rank * cases.equations
    count = last + cases.free_theta
    log_theta = parameters[last] if cases.free_theta else cases.log_theta
    for row in range(count + 1):
        for j in range(count):
            work[row, j] = 0.0
    log_likelihood, start = 0.0, 0
    while start < n:
        size = min(BLOCK, (cases.head if start < cases.head else n) - start)
        for e in range(cases.equations):
            own = parameters[e * rank :]
            for i in range(0, size, LANES):
                store(scratch, e * BLOCK + i, combination(basis, rank, own, start + i))
        differentiate(cases, start, size, log_theta, scratch, parts)
        log_likelihood += _sum(parts[0, start:], size)
        for e in range(cases.equations):
            add_products(work[count, e * rank :], parts[1 + e, start:], basis, rank, start, size)
            for f in range(e + 1):
                curvature = scratch[CURVATURE]
                if cases.kind == MULTINOMIAL:
                    curvature = scratch[cases.equations]
                    _covariance(cases.weights[start:], scratch, cases.equations, e, f, size)
                for row in range(rank):
                    for i in range(0, size, LANES):
                        store(weighted, i, load(curvature, i) * load(basis, row * n + start + i))
                    sums = work[e * rank + row, f * rank :]
                    add_products(sums, weighted, basis, row + 1, start, size)
        if cases.free_theta:
            add_products(work[last], scratch[CROSSED], basis, rank, start, size)
            work[last, last] += _sum(scratch[THETA_CURVATURE], size)
            work[count, last] += _sum(parts[2, start:], size)
        start += size
    for e in range(0, last, rank):  # The block of two equations is symmetric in itself.
        for f in range(0, e, rank):
            for row in range(rank):
                for j in range(row):
                    work[e + j, f + row] = work[e + row, f + j]
    return log_likelihood


@inner_kernel
def _covariance(
    weights: np.ndarray, scratch: np.ndarray, equations: int, e: int, f: int, size: int
) -> None:
    """Of two categories' indicators, into the spare row."""
    other, sign = (equations + 1 + e, 1.0) if e == f else (f, -1.0)
    for i in range(0, size, LANES):
        product = load(scratch, e * BLOCK + i) * load(scratch, other * BLOCK + i)
        store(scratch, equations * BLOCK + i, sign * load(weights, i) * product)


@inner_kernel
def _sum(values: np.ndarray, size: int) -> float:
    sums = spread(0.0)
    for i in range(0, size, LANES):
        sums += load(values, i)
    return total(sums)


@inner_kernel
def add_products(
    sums: np.ndarray, block: np.ndarray, basis: np.ndarray, count: int, start: int, size: int
) -> None:
    """Add to `sums` the products of a block of cases with the first `count` rows of the basis.

    Up to three further rows are read.
    """
    n = basis.shape[1]
    for row in range(0, count, _TOGETHER):
        first = second = third = fourth = spread(0.0)
        for i in range(0, size, LANES):
            values, at = load(block, i), row * n + start + i
            first += values * load(basis, at)
            second += values * load(basis, at + n)
            third += values * load(basis, at + 2 * n)
            fourth += values * load(basis, at + 3 * n)
        sums[row] += total(first)
        if row + 1 < count:
            sums[row + 1] += total(second)
        if row + 2 < count:
            sums[row + 2] += total(third)
        if row + 3 < count:
            sums[row + 3] += total(fourth)


@inner_kernel
def combination(basis: np.ndarray, rank: int, coefficients: np.ndarray, case: int) -> Any:
    values = spread(0.0)
    for row in range(rank):
        values += coefficients[row] * load(basis, row * basis.shape[1] + case)
    return values
