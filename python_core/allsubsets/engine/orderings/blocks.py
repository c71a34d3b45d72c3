"""The gains in R² along every rotation of an ordering of the terms, and of its reverse.

Lay the ordering round a circle. Every model of every rotation is an arc of it, and the reversed
rotations have the same arcs: a term joins at one end or at the other. So a block needs the R² of
p² arcs, and one recursion gives them all.
"""

from typing import NamedTuple

import numpy as np

from allsubsets.engine.constants import LEAST_PIVOT
from allsubsets.engine.simd import (
    LANES,
    aligned_zeros,
    if_below,
    inner_kernel,
    keep_loops_rolled,
    load,
    plain_doubles,
    store,
)
from allsubsets.runtime.jit import kernel

_LEAST_EIGENVALUE = 1e-3  # Above this, inverting the matrix costs no digit that matters.


def both_ends(matrix: np.ndarray) -> np.ndarray:
    """The matrix and, unless its columns are nearly collinear, its counterpart for the full model.

    That has the inverse of the columns' matrix, and the slopes in the outcome's place. What an arc
    explains in it is what the full model loses without that arc. Long arcs then come from their
    short complements, which halves the work.
    """
    values, vectors = np.linalg.eigh(matrix[:-1, :-1])
    if values[0] < _LEAST_EIGENVALUE:
        return matrix[None]
    full = np.empty(matrix.shape)
    scaled = vectors / np.sqrt(values)
    full[:-1, :-1] = scaled @ scaled.T
    full[-1, :-1] = full[:-1, -1] = full[:-1, :-1] @ matrix[-1, :-1]
    full[-1, -1] = full[-1, :-1] @ matrix[-1, :-1]
    return np.array([matrix, full])


def block_gains(ends: np.ndarray, widths: np.ndarray, orders: np.ndarray) -> np.ndarray:
    """Gains (m, p, p) by [block, term, position], for the blocks of `orders` (m, p).

    `ends` (1 or 2, q + 1, q + 1) is the matrix alone, or what `both_ends` makes of it.
    """
    p, q = len(widths), ends.shape[1] - 1
    rows = -(-q // len(ends)) + 2
    lanes = (q // LANES + 2 | 1) * LANES  # With an odd number of cache lines, rows share no sets.
    lattice = _Lattice(
        front=aligned_zeros(rows, 2 * lanes + LANES),
        back=aligned_zeros(rows, lanes),
        slopes=aligned_zeros(3, lanes),
        explained=aligned_zeros(len(ends), q + 1, lanes),
    )
    first = np.concatenate([[0], np.cumsum(widths)])
    circle, place = np.zeros((2, 2 * q + 1), np.uint32)
    gains = np.empty((len(orders), p, p))
    _fill_gains(plain_doubles(ends), first, orders, circle, place, lattice, gains)
    return gains


class _Lattice(NamedTuple):
    """See `_explain_arcs`. Rows end in spare lanes, whose contents are never used."""

    front: np.ndarray
    back: np.ndarray
    slopes: np.ndarray  # Of front on back residuals, of back on front, and 1 - their product.
    explained: np.ndarray


@kernel(_nrt=False)
def _fill_gains(
    ends: np.ndarray,
    first: np.ndarray,
    orders: np.ndarray,
    circle: np.ndarray,
    place: np.ndarray,
    lattice: _Lattice,
    gains: np.ndarray,
) -> None:
    """`first` (p + 1,) has each term's first column.

    `circle` gets the columns of each ordering, twice round, and `place` where each term starts
    among them. Both are unsigned, which spares the checks for negative indices.
    """
    keep_loops_rolled()
    p, q = len(first) - 1, first[-1]
    explained, lost, longest = lattice.explained[0], lattice.explained[-1], len(lattice.back) - 2
    for block in range(len(orders)):
        end = 0
        for at in range(2 * p):
            term = orders[block, at if at < p else at - p]
            for column in range(first[term], first[term + 1]):
                circle[end], end = column, end + 1
            place[at + 1] = end
        circle[end] = circle[0]
        for side in range(len(ends)):
            _explain_arcs(ends[side], circle, lattice, lattice.explained[side])
        for length in range(longest + 1, q + 1):
            whole, arcs, rest = ends[-1, q, q], explained[length], lost[q - length]
            for i in range(0, q - length, LANES):
                store(arcs, i, whole - load(rest, length + i))
            for i in range(0, length + 1, LANES):
                store(arcs, q - length + i, whole - load(rest, i))
        for at in range(p):
            of_term, here, beyond = gains[block, orders[block, at]], place[at], place[at + 1]
            width = beyond - here
            for others in range(p):
                before = np.uint32(at - others if at >= others else at - others + p)
                start = place[before]
                length = place[before + np.uint32(others)] - start
                as_last = explained[length + width, start] - explained[length, start]
                length = place[at + 1 + others] - beyond
                as_first = explained[length + width, here] - explained[length, beyond]
                of_term[others] = 0.5 * (as_last + as_first)


@inner_kernel
def _explain_arcs(
    matrix: np.ndarray, circle: np.ndarray, lattice: _Lattice, explained: np.ndarray
) -> None:
    """Fill `explained[k, i]` with the R² of the k columns from place i, as far as there are rows.

    This is the lattice (Schur) recursion. At step k, arc i holds places i + 1 to i + k. Its back
    residual is that of place i given the arc, and its front residual that of place i + k + 1.
    `back[lag, i]` and `front[k + lag, k + i]` are their covariances with place i - lag; the last
    two rows have those with the outcome, and their variances. Regressing the two residuals on each
    other gives those of arcs one longer, in place, and for every i in one vector operation.
    """
    keep_loops_rolled()
    front, back, slopes, _ = lattice
    q, longest = len(matrix) - 1, len(back) - 2
    outcome, variance = longest, longest + 1
    for i in range(q + 1):
        covariances = matrix[circle[i]]
        for lag in range(longest):
            back[lag, i] = covariances[circle[np.uint32(q + i - lag)]]
        back[outcome, i], back[variance, i] = covariances[q], covariances[circle[i]]
    for row in range(longest + 2):
        source = back[row + 1 if row < longest else row]
        for i in range(0, q, LANES):
            store(front[row], i, load(source, i + 1))

    on_back, on_front, left = slopes[0], slopes[1], slopes[2]
    for k in range(longest):
        for i in range(0, q, LANES):
            shared, with_outcome = load(front[k], k + i), load(back[outcome], i)
            of_back, of_front = load(back[variance], i), load(front[variance], k + i)
            per_back = if_below(of_back, LEAST_PIVOT, 0.0, 1.0 / of_back)
            per_front = if_below(of_front, LEAST_PIVOT, 0.0, 1.0 / of_front)
            gain = with_outcome * with_outcome * per_back
            store(explained[k + 1], i, load(explained[k], i + 1) + gain)
            store(on_back, i, shared * per_back)
            store(on_front, i, shared * per_front)
            store(left, i, 1.0 - load(on_back, i) * load(on_front, i))
            store(front[variance], k + i, of_front * load(left, i))
            store(back[variance], i, of_back * load(left, i))
        explained[k + 1, q] = explained[k + 1, 0]
        front[variance, k + q] = front[variance, k]
        for row in range(k + 1, longest + 1):
            ahead, behind = front[row], back[outcome if row == outcome else row - k]
            for i in range(0, q, LANES):
                b = load(behind, i)
                f = load(ahead, k + i) - load(on_back, i) * b
                store(ahead, k + i, f)
                # Using the new f keeps Cholesky's accuracy; the old one loses up to four digits.
                store(behind, i, load(left, i) * b - load(on_front, i) * f)
            ahead[k + q] = ahead[k]
