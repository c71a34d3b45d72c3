"""PRESS of many linear models, in one pass over the rows."""

import math

import numpy as np

from allsubsets.engine.simd import (
    LANES,
    aligned_zeros,
    if_below,
    load,
    plain_doubles,
    spread,
    total,
)
from allsubsets.runtime.jit import kernel

_ROWS = 4 * LANES  # Four independent sums keep the multipliers busy.
_LEAST_ROOM = 1e-10  # Of 1 - leverage; with less, a case alone decides a coefficient.


def press_sums(
    scores: np.ndarray,
    weights: np.ndarray,
    rows: range,
    columns: list[np.ndarray],
    transforms: list[np.ndarray],
) -> np.ndarray:
    """For each model, the weighted mean square of the leave-one-out errors that `rows` add.

    `scores` is (m, n) and centred, and `weights` has mean 1. A model's lower triangular transform
    takes its `columns`, the outcome last, to an orthonormal basis and the residual.
    """
    packed = np.concatenate([t[np.tri(len(t), dtype=bool)] for t in transforms])
    ends = np.cumsum([len(some) for some in columns], dtype=np.int64)
    places = np.concatenate(columns).astype(np.int64) % len(scores) * _ROWS
    block, sums = aligned_zeros(len(scores) + 1, _ROWS), np.zeros(len(ends))
    data = plain_doubles(scores), plain_doubles(weights), rows.start, rows.stop
    _add_errors(*data, places, ends, packed, block, sums)
    return sums


@kernel
def _add_errors(
    scores: np.ndarray,
    weights: np.ndarray,
    first: int,
    stop: int,
    places: np.ndarray,
    ends: np.ndarray,
    packed: np.ndarray,
    block: np.ndarray,
    sums: np.ndarray,
) -> None:
    """`block` holds some weighted rows, a column a line, and last 1 - their leverage on the mean.

    Model k's columns are at `places[ends[k - 1]:ends[k]]` in it, and its triangle comes next in
    `packed`. Rows past the end have weight 0, and add nothing.
    """
    m, n = scores.shape
    for start in range(first, stop, _ROWS):
        for i in range(_ROWS):
            row = min(start + i, stop - 1)
            share = weights[row] / n if start + i < stop else 0.0
            root = math.sqrt(share)
            for j in range(m):
                block[j, i] = scores[j, row] * root
            block[m, i] = 1 - share
        begin = entry = 0
        for model in range(len(ends)):
            at = m * _ROWS
            room0, room1 = load(block, at), load(block, at + LANES)
            room2, room3 = load(block, at + 2 * LANES), load(block, at + 3 * LANES)
            a = b = c = d = spread(0.0)
            for last in range(begin, ends[model]):
                room0, room1 = room0 - a * a, room1 - b * b
                room2, room3 = room2 - c * c, room3 - d * d
                a = b = c = d = spread(0.0)
                for j in range(begin, last + 1):
                    at, factor = places[np.uint64(j)], packed[np.uint64(entry)]
                    a, b = a + load(block, at) * factor, b + load(block, at + LANES) * factor
                    c = c + load(block, at + 2 * LANES) * factor
                    d = d + load(block, at + 3 * LANES) * factor
                    entry += 1
            begin = ends[model]
            a = a / if_below(room0, _LEAST_ROOM, math.nan, room0)
            b = b / if_below(room1, _LEAST_ROOM, math.nan, room1)
            c = c / if_below(room2, _LEAST_ROOM, math.nan, room2)
            d = d / if_below(room3, _LEAST_ROOM, math.nan, room3)
            sums[model] += total(a * a + b * b + c * c + d * d)
