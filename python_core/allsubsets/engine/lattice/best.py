"""The best subsets in a table of every subset's loss, indexed by mask.

A subset's score is its loss plus a penalty for each column. `parents` is (p,): the mask of the
terms that a subset must hold along with each.
"""

import numpy as np

from allsubsets.engine.best import Best
from allsubsets.engine.simd import count_bits, plain_doubles
from allsubsets.runtime.jit import kernel

_BLOCK_TERMS = 14  # Tables are read in blocks of the subsets of so many terms.


class Leaders:
    """The `nbest` least scores so far of each size up to `max_size`; of equals, the first seen."""

    def __init__(self, nbest: int, max_size: int) -> None:
        self.nbest, self.max_size = nbest, max_size
        self.scores = np.empty(0)
        self.masks, self.sizes = np.empty(0, np.int64), np.empty(0, np.int64)

    def offer(self, scores: np.ndarray, masks: np.ndarray, sizes: np.ndarray) -> None:
        scores = np.concatenate([self.scores, scores])
        masks, sizes = np.concatenate([self.masks, masks]), np.concatenate([self.sizes, sizes])
        order = np.lexsort([scores, sizes])
        ranks = np.arange(len(order)) - np.searchsorted(sizes[order], sizes[order])
        kept = order[(ranks < self.nbest) & (sizes[order] <= self.max_size)]
        self.scores, self.masks, self.sizes = scores[kept], masks[kept], sizes[kept]

    def offer_table(
        self, loss: np.ndarray, widths: np.ndarray, parents: np.ndarray, penalty: float
    ) -> None:
        p, low = len(widths), min(len(widths), _BLOCK_TERMS)
        low_columns, high_columns = subset_totals(widths[:low]), subset_totals(widths[low:])
        low_sizes = subset_totals(np.ones(low, np.int64))
        for block, losses in enumerate(loss.reshape(-1, 1 << low)):
            scores = losses + penalty * (low_columns + high_columns[block]) if penalty else losses
            sizes = low_sizes + block.bit_count()
            hopeful = np.flatnonzero(scores < self._bars(p)[sizes])
            for term in np.flatnonzero(parents):
                masks = hopeful + (block << low)
                hopeful = hopeful[(masks >> term & 1 == 0) | (parents[term] & ~masks == 0)]
            if len(hopeful):
                self.offer(scores[hopeful], hopeful + (block << low), sizes[hopeful])

    def best(self, p: int) -> Best:
        members = (self.masks[:, None] >> np.arange(p) & 1).astype(bool)
        sizes = range(1, min(p, self.max_size) + 1)
        return Best([members[self.sizes == size] for size in sizes], np.ones(len(sizes), bool))

    def _bars(self, p: int) -> np.ndarray:
        """(p + 1,): the score to beat at each size."""
        counts = np.bincount(self.sizes, minlength=p + 1)
        bars = np.where(np.arange(p + 1) <= self.max_size, np.inf, -np.inf)
        full = counts == self.nbest
        bars[full] = self.scores[np.cumsum(counts)[full] - 1]
        return bars


def subset_totals(values: np.ndarray) -> np.ndarray:
    """(2^p,): the sum of each subset of the integers `values` (p,), by mask."""
    totals = np.zeros(1, np.int64)
    for value in values:
        totals = np.concatenate([totals, totals + value])
    return totals


def best_in_table(
    loss: np.ndarray,
    widths: np.ndarray,
    parents: np.ndarray,
    *,
    nbest: int,
    max_size: int,
    penalty: float = 0.0,
) -> Best:
    """The subsets of each size with the least scores in `loss` (2^p,)."""
    leaders = Leaders(nbest, max_size)
    leaders.offer_table(loss, widths, parents, penalty)
    return leaders.best(len(widths))


def least_penalised(
    losses: np.ndarray,
    widths: np.ndarray,
    parents: np.ndarray,
    penalties: np.ndarray,
    max_size: int,
) -> np.ndarray:
    """(B,): the non-empty mask with the least score in each row of `losses` (B, 2^p).

    Of equals, the lowest mask. A row without a finite score gets the first term without parents.
    """
    masks = np.full(len(losses), 1 << int(np.argmin(parents)), np.int64)
    _least_penalised(
        plain_doubles(losses),
        subset_totals(widths[:_BLOCK_TERMS]).astype(float),
        subset_totals(widths[_BLOCK_TERMS:]).astype(float),
        np.array(parents, np.int64),
        np.array(penalties, float),
        int(max_size),
        masks,
    )
    return masks


@kernel(_nrt=False)
def _least_penalised(
    losses: np.ndarray,
    low_columns: np.ndarray,
    high_columns: np.ndarray,
    parents: np.ndarray,
    penalties: np.ndarray,
    max_size: int,
    masks: np.ndarray,
) -> None:
    """Improve `masks` (B,). Only a subset that beats the best so far is checked for the rules."""
    for b in range(len(losses)):
        least, penalty = np.inf, penalties[b]
        for high in range(len(high_columns)):
            for low in range(len(low_columns)):
                mask = high << _BLOCK_TERMS | low
                score = losses[b, mask] + penalty * (high_columns[high] + low_columns[low])
                if score < least and 0 < count_bits(mask) <= max_size:
                    needed = 0
                    for term in range(len(parents)):
                        needed |= parents[term] * (mask >> term & 1)
                    if not needed & ~mask:
                        least, masks[b] = score, mask
