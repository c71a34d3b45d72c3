"""Mean gains along the same few orderings in many small matrices, eight matrices at a time."""

import numpy as np

from allsubsets.engine.constants import LEAST_PIVOT
from allsubsets.engine.simd import LANES, aligned_zeros, if_below, keep_loops_rolled, load, store
from allsubsets.runtime.jit import kernel


def rotated_orders(parents: np.ndarray, seed: int, blocks: int) -> np.ndarray:
    """(2p * blocks, p): every rotation of random orderings and of their reverses.

    `parents` (p,) has the mask of the terms that each must follow. A term that comes too soon
    waits for the last of them.
    """
    p = len(parents)
    drawn = np.random.default_rng([seed, p]).random((blocks, p)).argsort()
    rotations = ((drawn[:, None] + np.arange(p)[:, None]) % p).reshape(-1, p)
    turns = np.vstack([rotations, p - 1 - rotations]).astype(float)
    for term in sorted(np.flatnonzero(parents), key=lambda j: int(parents[j]).bit_count()):
        earliest = turns[:, parents[term] >> np.arange(p) & 1 == 1].max(axis=1) + 1 / (p + 1)
        turns[:, term] = np.maximum(turns[:, term], earliest)
    return turns.argsort(kind="stable")


def mean_gains_along(matrices: np.ndarray, widths: np.ndarray, orders: np.ndarray) -> np.ndarray:
    """(B, p): each term's mean gain in R² over `orders` (k, p), for matrices (B, q + 1, q + 1)."""
    count, size = matrices.shape[:2]
    bundles = -(-count // LANES)
    padded = np.zeros((bundles * LANES, size * size))
    padded[:count] = matrices.reshape(count, -1)
    side_by_side = aligned_zeros(bundles, size * size, LANES)
    side_by_side[:] = padded.reshape(bundles, LANES, -1).mT
    owners = np.repeat(np.arange(len(widths)), widths)
    columns = orders.argsort()[:, owners].argsort(kind="stable")
    columns = np.column_stack([columns, np.full(len(orders), size - 1)])
    gains = aligned_zeros(bundles, size - 1, LANES)
    _add_gains(side_by_side, np.ascontiguousarray(columns), aligned_zeros(size, size, LANES), gains)
    by_column = gains.mT.reshape(-1, size - 1)[:count] / len(orders)
    return np.add.reduceat(by_column, np.cumsum(widths) - widths, axis=1)


@kernel(_nrt=False)
def _add_gains(
    matrices: np.ndarray, columns: np.ndarray, factor: np.ndarray, gains: np.ndarray
) -> None:
    """Add to `gains` (bundles, q, 8) each column's gain along each of `columns` (k, q + 1).

    `matrices` is (bundles, (q + 1)², 8). The gains are the squares in the last row of the Cholesky
    factor, for which `factor` (q + 1, q + 1, 8) is room. Its diagonal holds reciprocals.
    """
    keep_loops_rolled()
    size = columns.shape[1]
    for bundle in range(len(matrices)):
        matrix, sums = matrices[bundle], gains[bundle]
        for path in range(len(columns)):
            order = columns[path]
            for j in range(size - 1):
                row, top = order[j] * size, j * size * LANES
                pivot = load(matrix, (row + order[j]) * LANES)
                for k in range(0, j * LANES, LANES):
                    pivot -= load(factor, top + k) * load(factor, top + k)
                store(factor, top + j * LANES, if_below(pivot, LEAST_PIVOT, 0.0, 1.0 / pivot))
                for lane in range(LANES):
                    factor[j, j, lane] = np.sqrt(factor[j, j, lane])
                scale = entry = load(factor, top + j * LANES)
                for i in range(j + 1, size):
                    start, entry = i * size * LANES, load(matrix, (row + order[i]) * LANES)
                    for k in range(0, j * LANES, LANES):
                        entry -= load(factor, start + k) * load(factor, top + k)
                    entry *= scale
                    store(factor, start + j * LANES, entry)
                store(sums, order[j] * LANES, load(sums, order[j] * LANES) + entry * entry)
