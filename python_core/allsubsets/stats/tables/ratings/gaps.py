"""The weighted mean of a column in each segment, and the test of its gap to the other segments."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from allsubsets.data.dataset import AllAnswers
from allsubsets.stats.resampling.clusters import SamplingDesign

_BLOCK_VALUES = 500_000


class Gaps(NamedTuple):
    gap: np.ndarray  # (segments,)
    p_value: np.ndarray  # Each on its own; NaN where there is no test.


class GapTest:
    """Taylor linearisation of a difference between two domain means.

    A small segment whose answers happen to agree would seem very precise. So the variance is
    raised to what it would be if both sides had the spread of all the answers together.
    """

    def __init__(self, answers: AllAnswers, weights: np.ndarray, count: int) -> None:
        assert answers.segments is not None
        self._segments, self._count = np.maximum(answers.segments, 0), count
        self._weights = np.where(answers.segments < 0, 0, weights)
        self._others = 1 - np.eye(count)
        self._clustered = answers.clusters is not None
        self._design = None
        if self._clustered or answers.strata is not None:
            self._design = SamplingDesign.of_rows(len(weights), answers.clusters, answers.strata)

    def _sums(self, values: np.ndarray) -> np.ndarray:
        """(2, segments): within each segment, and over the others."""
        own = np.bincount(self._segments, values, self._count)
        return np.array([own, self._others @ own])

    def __call__(self, values: np.ndarray) -> Gaps:
        weights = np.where(np.isnan(values), 0, self._weights)
        if not weights.any():
            return Gaps(*np.full((2, self._count), np.nan))
        values = np.nan_to_num(values - values[weights.argmax()])  # A constant becomes exactly 0.
        values = values - weights @ values / weights.sum()
        with np.errstate(divide="ignore", invalid="ignore"):
            total, squares = self._sums(weights), self._sums(weights**2)
            means = self._sums(weights * values) / total
            spread = self._sums((weights * values) ** 2)
            spread += means * (means * squares - 2 * self._sums(weights**2 * values))
            independent = (np.maximum(spread, 0) / total**2).sum(axis=0)
            units = total**2 / squares
            pooled = weights @ values**2 / weights.sum() * (1 / units).sum(axis=0)
            variance = np.maximum(independent, pooled)
            if self._design is not None:
                designed, units = self._by_design(weights, values, total, means)
                variance *= np.where(independent > 1e-12 * pooled, designed / independent, 1)
            df = units.min(axis=0) - 1
            df = np.where(df > 0.5, df, np.nan)
            gap = means[0] - means[1]
            t = gap / np.sqrt(variance * (df + 1) / df)
        return Gaps(gap, 2 * stdtr(df, -np.abs(t)))

    def _by_design(
        self, weights: np.ndarray, values: np.ndarray, total: np.ndarray, means: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The variance of each gap, and the effective number of clusters on each side of it."""
        design = self._design
        assert design is not None
        clusters, places = design.clusters, design.cluster_of_row
        whole = [np.bincount(places, part, clusters) for part in (weights, weights * values)]
        variance, squares = np.empty(self._count), np.empty((2, self._count))
        step = max(1, _BLOCK_VALUES // clusters)
        for start in range(0, self._count, step):
            block = slice(start, min(start + step, self._count))
            rows = (self._segments >= start) & (self._segments < block.stop)
            cells = (self._segments[rows] - start) * clusters + places[rows]
            size, sums = (
                np.bincount(cells, part[rows], (block.stop - start) * clusters).reshape(
                    -1, clusters
                )
                for part in (weights, weights * values)
            )
            own, rest = means[:, block, None]
            errors = (sums - own * size) / total[0, block, None]
            errors -= (whole[1] - sums - rest * (whole[0] - size)) / total[1, block, None]
            variance[block] = (design.deviations(errors) ** 2).sum(axis=1)
            squares[:, block] = (size**2).sum(axis=1), ((whole[0] - size) ** 2).sum(axis=1)
        return variance, np.minimum(total**2 / squares, design.df + 1)
