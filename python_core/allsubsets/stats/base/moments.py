"""Weighted covariances of rows, for many resamples at once, with or without missing values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from allsubsets.engine.constants import LEAST_PIVOT
from allsubsets.stats.base.thresholds import FEW_ROWS_PER_COLUMN

# The nearest merely valid matrix is singular, which gives an R² near 1.
EIGENVALUE_FLOOR = 0.05
_MOST_ITERATIONS = 500
_SETTLED = 1e-8
_WIDE = 40  # From so many columns, it pays to pick out the rows that a resample has.


class Moments(NamedTuple):
    """Of B samples of m variables. A variable that is constant has zeros in its row and column."""

    correlation: np.ndarray  # (B, m, m)
    sd: np.ndarray  # (B, m), as a multiple of the standard deviation in the data.
    moved: np.ndarray  # (B,): the largest change that a repair made to a correlation.
    # Under pairwise deletion:
    cases: np.ndarray | None = None  # (B,): the rows of the smallest pair.
    undefined: np.ndarray | None = None  # (B, m, m): i is constant beside j, so 0 stands in.

    @classmethod
    def of(cls, covariance: np.ndarray) -> Self:
        """From covariances of variables that have variance 1 in the data."""
        variance = np.diagonal(covariance, axis1=1, axis2=2)
        sd = np.sqrt(np.where(variance > LEAST_PIVOT, variance, 0.0))
        scale = _ratio(np.ones_like(sd), sd)
        return cls(covariance * scale[:, :, None] * scale[:, None, :], sd, np.zeros(len(sd)))


@dataclass(frozen=True)
class WeightedScores:
    """Cases as standard scores, with 0 (the mean) in place of a missing value."""

    scores: np.ndarray  # (n, m); the weighted mean square of a column is 1.
    weights: np.ndarray  # (n,), with mean 1.
    means: np.ndarray
    sd: np.ndarray  # In the data's units, with divisor n; 0 for a constant column.
    present: np.ndarray | None = None  # (n, m) of 1 and 0, if any value is missing.
    pairwise: bool = False
    floor: float = EIGENVALUE_FLOOR  # The most that a repair raises an eigenvalue to.

    @classmethod
    def of(cls, columns: Sequence[np.ndarray], weights: np.ndarray | None, missing: str) -> Self:
        """Standardise a copy of `columns`, one at a time to spare memory."""
        scores = np.array(columns, dtype=float).T
        n, width = scores.shape
        weights = np.ones(n) if weights is None else weights / weights.max()
        weights = weights / weights.mean()
        absent = np.isnan(scores)
        present = (~absent).astype(float) if absent.any() else None
        pairwise = present is not None and missing == "pairwise"
        means, sd = np.zeros(width), np.zeros(width)
        for j, column in enumerate(scores.T):
            if present is None:
                means[j], sd[j] = _standardise(column, weights, n)
                continue
            seen = ~absent[:, j]
            known = column[seen]
            column[:] = 0
            if seen.any():
                total = weights[seen].sum() if pairwise else n
                means[j], sd[j] = _standardise(known, weights[seen], total)
                column[seen] = known
        floor = _floor_from(scores[~absent.any(axis=1)]) if pairwise else EIGENVALUE_FLOOR
        return cls(scores, weights, means, sd, present, pairwise, floor)

    def moments(self, frequencies: np.ndarray) -> Moments:
        """Of the samples that hold each row as often as `frequencies` (B, n) says."""
        weights = frequencies * self.weights
        weights /= weights.sum(axis=1, keepdims=True)
        if self.present is None:
            means = weights @ self.scores
            products = cross_products(self.scores, weights, self.scores)
            return Moments.of(products - means[:, :, None] * means[:, None, :])
        if not self.pairwise:
            return filled_with_means(*self._sums(weights))
        return self._pairwise(weights)._replace(
            cases=self.pair_counts(frequencies).min(axis=(1, 2))
        )

    def pair_counts(self, frequencies: np.ndarray) -> np.ndarray:
        assert self.present is not None
        return cross_products(self.present, frequencies, self.present)

    def _sums(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Over the rows that have both i and j: the weight, the sum of i, the sum of products."""
        assert self.present is not None
        return (
            cross_products(self.present, weights, self.present),
            cross_products(self.scores, weights, self.present),
            cross_products(self.scores, weights, self.scores),
        )

    def _pairwise(self, weights: np.ndarray) -> Moments:
        assert self.present is not None
        total, sums, products = self._sums(weights)
        means = _ratio(sums, total)
        variance = _ratio(cross_products(self.scores**2, weights, self.present), total) - means**2
        sd = np.sqrt(np.where(variance > LEAST_PIVOT, variance, 0.0))
        covariance = _ratio(products, total) - means * means.mT
        correlation = _ratio(covariance, sd * sd.mT)
        # Filling in means always gives a valid matrix, and shows how collinear the data itself is.
        filled = filled_with_means(total, sums, products).correlation
        floors = np.linalg.eigvalsh(_with_unit_diagonal(filled))[:, 0] / 2
        repaired = repair(_with_unit_diagonal(correlation), np.clip(floors, 0, self.floor))
        own_sd = np.diagonal(sd, axis1=1, axis2=2)
        varies = (own_sd[:, :, None] * own_sd[:, None, :]) > 0
        moved = np.abs(repaired - _with_unit_diagonal(correlation)).max(axis=(1, 2))
        return Moments(repaired * varies, own_sd, moved, undefined=varies & (sd == 0))


def cross_products(left: np.ndarray, weights: np.ndarray, right: np.ndarray) -> np.ndarray:
    """left' diag(w) right for each row w of `weights`, in blocks that stay in the cache."""
    if left.shape[1] >= _WIDE and len(weights) > 1 and weights.min() == 0:
        return _over_drawn_rows(left, weights, right)
    total = np.zeros((len(weights), left.shape[1], right.shape[1]))
    rows = max(1024, 32_768 // left.shape[1])
    for start in range(0, len(left), rows):
        block = slice(start, start + rows)
        step = max(1, 65_536 // left[block].size)
        for first in range(0, len(weights), step):
            some = slice(first, first + step)
            total[some] += (left[block].T * weights[some, None, block]) @ right[block]
    return total


def _over_drawn_rows(left: np.ndarray, weights: np.ndarray, right: np.ndarray) -> np.ndarray:
    """A resample lacks over a third of the rows, and a symmetric product is half the work."""
    total = np.zeros((len(weights), left.shape[1], right.shape[1]))
    for start in range(0, len(left), 1024):
        block = slice(start, start + 1024)
        first = np.ascontiguousarray(left[block])
        second = first if right is left else np.ascontiguousarray(right[block])
        for products, own in zip(total, weights[:, block], strict=True):
            drawn = np.flatnonzero(own)
            scaled = first[drawn]
            scaled *= np.sqrt(own[drawn, None]) if right is left else own[drawn, None]
            products += scaled.T @ (scaled if right is left else second[drawn])
    return total


def _standardise(column: np.ndarray, weights: np.ndarray, total: float) -> tuple[float, float]:
    """Turn a column into standard scores in place; return its mean and standard deviation."""
    # Taking off one of its own values is exact for integers, however large their offset.
    origin = column[0]
    column -= origin
    reach = max(column.max(), -column.min())
    if reach == 0:
        return origin, 0.0
    column /= reach  # So that squares neither overflow nor vanish.
    mean = column @ weights / weights.sum()
    column -= mean
    sd = np.sqrt((column * column) @ weights / total)
    column /= sd
    return origin + mean * reach, sd * reach


def _floor_from(complete: np.ndarray) -> float:
    """Enough complete rows show how collinear the data is, the outcome included."""
    n, width = complete.shape
    if n < FEW_ROWS_PER_COLUMN * width:
        return EIGENVALUE_FLOOR
    correlation = _with_unit_diagonal(Moments.of(np.cov(complete.T)[None]).correlation)
    return float(np.clip(np.linalg.eigvalsh(correlation)[0, 0] / 2, 0, EIGENVALUE_FLOOR))


def filled_with_means(total: np.ndarray, sums: np.ndarray, products: np.ndarray) -> Moments:
    """From the sums of `WeightedScores._sums`, with weights that add up to 1."""
    means = np.diagonal(_ratio(sums, total), axis1=1, axis2=2)[:, :, None]
    shift = sums * means.mT
    return Moments.of(products - shift - shift.mT + total * means * means.mT)


def _with_unit_diagonal(matrices: np.ndarray) -> np.ndarray:
    return np.where(np.eye(matrices.shape[1], dtype=bool), 1.0, matrices)


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)


def repair(correlations: np.ndarray, floors: np.ndarray) -> np.ndarray:
    """The nearest correlation matrices (B, m, m) whose eigenvalues reach `floors` (B,).

    Alternating projections with Dykstra's correction (Higham 2002). A matrix that reaches its
    floor comes back unchanged.
    """
    nearest = correlations.copy()
    active = np.flatnonzero(np.linalg.eigvalsh(correlations)[:, 0] < floors - _SETTLED)
    diagonal = np.arange(correlations.shape[1])
    # Dykstra's iterate only ever differs from the input on its diagonal.
    shifted = correlations[active]
    for _ in range(_MOST_ITERATIONS):
        if not len(active):
            break
        values, vectors = np.linalg.eigh(shifted)
        raised = (vectors * np.maximum(values, floors[active, None])[:, None, :]) @ vectors.mT
        variance = raised[:, diagonal, diagonal]
        scale = 1 / np.sqrt(variance)
        nearest[active] = raised * scale[:, :, None] * scale[:, None, :]
        shifted[:, diagonal, diagonal] += 1 - variance
        unsettled = np.abs(variance - 1).max(axis=1) > _SETTLED
        active, shifted = active[unsettled], shifted[unsettled]
    return nearest
