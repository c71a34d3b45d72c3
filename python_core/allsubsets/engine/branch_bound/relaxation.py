"""The lower bound of branch and bound: the dual of the perspective relaxation.

Write a node's tableau as [[a, c'], [c, P + diag(own)]], with P positive semidefinite. Slopes b on
the free columns leave a - 2c'b + b'Pb + sum(own b²) unexplained, and b'Pb >= 2x'Pb - x'Px for any
x. That separates the columns: no choice of `keep` terms does better than a - x'Px less the `keep`
largest worths, a term's worth being the sum of (c - Px)² / own over its columns, less its penalty.
Any x gives a valid bound, and a few steps of ascent from the parent's x give a good one.
"""

from typing import NamedTuple

import numpy as np

from allsubsets.engine.branch_bound.tableau import padded
from allsubsets.engine.simd import (
    LANES,
    aligned_zeros,
    inner_kernel,
    keep_loops_rolled,
    load,
    store,
)

IN, OUT, FREE = 0, 1, 2
OWN, DUAL = 0, 1  # A node's vectors: `own` and x.


class Ascent(NamedTuple):
    verdict: np.ndarray  # (p,): IN or OUT where a free term must be so, else FREE.
    leading: np.ndarray  # (p,): which terms had the largest worths when last looked at.
    worth: np.ndarray  # (p,)
    rows: np.ndarray  # (3, padded)


def make_ascent(p: int, m: int) -> Ascent:
    return Ascent(
        np.zeros(p, np.int64), np.zeros(p, bool), np.zeros(p), aligned_zeros(3, padded(m))
    )


@inner_kernel
def bound_reaches(
    tableau: np.ndarray,
    vectors: np.ndarray,
    owner: np.ndarray,
    widths: np.ndarray,
    penalty: float,
    free: np.ndarray,
    keep: int,
    cutoff: float,
    steps: int,
    ascent: Ascent,
) -> tuple[bool, int]:
    """Whether no `keep` of the terms `free` can score below `cutoff`, and the steps it took.

    `owner` has one entry for each slot in use. The call improves x, reorders `free`, and adds to
    `ascent.verdict` the terms that the bound shows must be in, or out.
    """
    keep_loops_rolled()
    n, own, x = len(owner), vectors[OWN], vectors[DUAL]
    verdict, leading, worth, rows = ascent
    px, slopes, p_slopes = rows[0], rows[1], rows[2]
    _times_p(tableau, own, n, x, px)
    front = 0
    for at in range(len(free)):
        if leading[free[at]]:
            free[at], free[front] = free[front], free[at]
            front += 1

    for step in range(steps + 1):
        for at in range(len(free)):
            worth[free[at]] = -penalty * widths[free[at]]
        for j in range(0, n, LANES):
            store(slopes, j, (load(tableau, j) - load(px, j)) / load(own, j))
        bound = tableau[0, 0]
        for j in range(1, n):
            worth[owner[j]] += slopes[j] * slopes[j] * own[j]
            bound -= x[j] * (px[j] + 2e-15 * x[j])  # With room for the rounding of x'Px.
        weakest, strongest = _bring_forward(worth, free, keep)
        for at in range(keep):
            bound -= worth[free[at]]
        gap = cutoff - bound
        if gap <= 0:
            return True, step
        for at in range(len(free)):
            term = free[at]
            leading[term] = at < keep
            if (worth[term] - strongest if at < keep else weakest - worth[term]) >= gap:
                side = IN if at < keep else OUT
                if verdict[term] == 1 - side:
                    return True, step
                verdict[term] = side
        if step == steps:
            break

        # Move towards the slopes that attain the bound: by twice Polyak's step, but not past the
        # top of the parabola that holds while the same terms lead.
        for j in range(1, n):
            slopes[j] *= leading[owner[j]]
        _times_p(tableau, own, n, slopes, p_slopes)
        rise = bend = 0.0
        for j in range(1, n):
            change = p_slopes[j] - px[j]
            rise += (slopes[j] - x[j]) * change
            bend += leading[owner[j]] * change * change / own[j]
        if not 0 < rise < np.inf:
            break
        stride = min(rise / (rise + bend), gap / rise)
        for j in range(0, n, LANES):
            store(x, j, load(x, j) + stride * (load(slopes, j) - load(x, j)))
            store(px, j, load(px, j) + stride * (load(p_slopes, j) - load(px, j)))
    return False, step


@inner_kernel
def _times_p(
    tableau: np.ndarray, own: np.ndarray, n: int, vector: np.ndarray, product: np.ndarray
) -> None:
    """Fill `product[1:n]` with P times `vector[1:n]`, passing over its zeros."""
    keep_loops_rolled()
    for j in range(0, n, LANES):
        store(product, j, 0.0 - load(own, j) * load(vector, j))
    for i in range(1, n):
        factor, start = vector[i], i * tableau.shape[1]
        if factor:
            for j in range(0, n, LANES):
                store(product, j, load(product, j) + factor * load(tableau, start + j))


@inner_kernel
def _bring_forward(worth: np.ndarray, free: np.ndarray, keep: int) -> tuple[float, float]:
    """Put the `keep` terms of most worth first; return their least worth and the others' most.

    The order is nearly right on entry, so a few swaps are enough.
    """
    keep_loops_rolled()
    while True:
        low, high = 0, keep
        weakest, strongest = worth[free[low]], worth[free[high]]
        for at in range(1, keep):
            if worth[free[at]] < weakest:
                low, weakest = at, worth[free[at]]
        for at in range(keep + 1, len(free)):
            if worth[free[at]] > strongest:
                high, strongest = at, worth[free[at]]
        if not weakest < strongest:
            return weakest, strongest
        free[low], free[high] = free[high], free[low]
