"""Permuting the rows' segments as the sample's design allows, and the p values that result."""

from dataclasses import dataclass
from typing import Self

import numpy as np

_STREAM = 7919  # Keeps these draws apart from all others that have the user's seed.
_LEAST_MOVABLE = 0.5  # Of each segment's rows, if strata are to be respected.
_LEAST_NOISE = 0.5  # Of the usual. A repaired matrix can show a far better fit than there is.
_SAME = 1e-9


@dataclass(frozen=True)
class Relabelling:
    """Units trade their segments within blocks.

    A cluster that lies in one segment is a unit, and its stratum is its block. A cluster that
    spans segments is a block, and its rows are the units. Without clusters each row is a unit.
    """

    units: np.ndarray  # By row. Units are numbered block after block.
    segments: np.ndarray  # By unit.
    blocks: np.ndarray  # By unit.
    across_strata: bool  # Whether strata had to be set aside, as they nearly are the segments.

    @classmethod
    def of(
        cls, segments: np.ndarray, clusters: np.ndarray | None, strata: np.ndarray | None
    ) -> Self:
        n = len(segments)
        clusters = np.arange(n) if clusters is None else clusters
        spanning = _spans(clusters, segments)
        pools, across_strata = np.zeros(n, dtype=np.int64), False
        if strata is not None:
            # Strata that lie in one segment have nothing to trade, and so form one pool.
            pools[~spanning] = ((strata + 1)[~spanning]) * _spans(
                strata[~spanning], segments[~spanning]
            )
            movable = spanning.copy()
            movable[~spanning] = _spans(pools[~spanning], segments[~spanning])
            if (np.bincount(segments, movable) / np.bincount(segments)).min() < _LEAST_MOVABLE:
                pools[:], across_strata = 0, True
        blocks = np.where(spanning, pools.max() + 1 + clusters, pools)
        members = np.where(spanning, np.arange(n), clusters)
        keys = blocks * (members.max() + 1) + members
        _, first, units = np.unique(keys, return_index=True, return_inverse=True)
        return cls(units, segments[first].astype(np.int16), blocks[first], across_strata)

    @property
    def units_by_segment(self) -> np.ndarray:
        return np.bincount(self.segments)

    def draw(self, seed: int, number: int) -> np.ndarray:
        """Each row's segment in a permutation. Number 0 is the data as it is."""
        if number == 0:
            return self.segments[self.units]
        generator = np.random.default_rng([seed, _STREAM, number])
        if self.blocks[0] == self.blocks[-1]:
            return generator.permutation(self.segments)[self.units]
        order = np.argsort(self.blocks + generator.random(len(self.blocks)) / 2)
        return self.segments[order][self.units]


def _spans(groups: np.ndarray, segments: np.ndarray) -> np.ndarray:
    """By row, whether its group has rows in more than one segment."""
    some = np.zeros(groups.max(initial=0) + 1, dtype=segments.dtype)
    some[groups] = segments
    return np.bincount(groups, some[groups] != segments)[groups] > 0


def adjusted_p_values(
    differences: np.ndarray, noise: np.ndarray, signs: np.ndarray, sets: int = 1
) -> np.ndarray:
    """Single-step maximum-statistic p values (Westfall and Young 1993).

    `differences` and `noise` are (permutations, ...), with the data itself first. `noise` is
    proportional to a difference's variance. Dividing by its root allows for a segment whose shares
    are less steady than those of a random set of rows, as with a poor fit or many gaps.
    Evidence counts only in the direction of `signs`, which is the one that the reader is shown.
    Imputed data comes first once for each of its `sets`, whose spread adds to the variance.
    """
    relative = np.maximum(noise / np.median(noise, axis=0), _LEAST_NOISE)
    scores = (differences - differences[sets - 1 :].mean(axis=0)) / np.sqrt(relative)
    spread = scores[sets - 1 :].std(axis=0)
    scores /= np.where(spread > _SAME, spread, np.inf)
    if sets > 1:
        own, scores = scores[:sets], scores[sets - 1 :]
        scores[0] = own.mean(axis=0) / np.sqrt(1 + (1 + 1 / sets) * own.var(axis=0, ddof=1))
    largest = np.sort(np.abs(scores).reshape(len(scores), -1).max(axis=1))
    reached = len(largest) - np.searchsorted(largest, scores[0] * signs - _SAME)
    return reached / len(largest)
