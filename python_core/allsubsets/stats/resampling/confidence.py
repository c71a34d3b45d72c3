"""Bootstrap confidence limits, by the rules of R's boot package."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtr, ndtri


@dataclass(frozen=True)
class Statistic:
    """k quantities in the data, in B resamples and, for BCa, in the jackknife."""

    estimate: np.ndarray  # (k,)
    replicates: np.ndarray  # (B, k); NaN where a resample gives no value.
    influence: np.ndarray | None = None  # (cases, k): the estimate less that without the case.
    acceleration_scale: float = 1.0

    def take(self, columns: np.ndarray) -> Self:
        influence = None if self.influence is None else self.influence[:, columns]
        values = self.estimate[columns], self.replicates[:, columns]
        return type(self)(*values, influence, self.acceleration_scale)

    def differences(self, first: np.ndarray, second: np.ndarray) -> Self:
        a, b = self.take(first), self.take(second)
        influence = None if a.influence is None else a.influence - b.influence
        values = a.estimate - b.estimate, a.replicates - b.replicates
        return type(self)(*values, influence, self.acceleration_scale)

    def minus_independent(self, other: Self) -> Self:
        """The difference from the same quantities in another sample."""
        count = min(len(self.replicates), len(other.replicates))
        replicates = self.replicates[:count] - other.replicates[:count]
        return type(self)(self.estimate - other.estimate, replicates)


class Limits(NamedTuple):
    estimate: np.ndarray
    se: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    extreme: np.ndarray  # Whether a limit rests on the least or greatest replicate.


def confidence_limits(statistic: Statistic, kind: str, level: float) -> Limits:
    estimate = statistic.estimate
    ordered = np.sort(statistic.replicates.T, axis=1)
    counts = np.count_nonzero(~np.isnan(ordered), axis=1)
    tails = np.array([[(1 - level) / 2], [(1 + level) / 2]])
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = np.nansum(ordered, axis=1) / counts
        squares = np.nansum((ordered - mean[:, None]) ** 2, axis=1)
        se = np.sqrt(squares / np.where(counts > 1, counts - 1, np.nan))
        if kind == "normal":
            lower, upper = 2 * estimate - mean + ndtri(tails) * se
            return Limits(estimate, se, lower, upper, np.zeros(len(se), dtype=bool))
        if kind == "bca":
            tails = _adjusted_tails(statistic, tails, counts)
        lower, upper = _quantiles(ordered, counts, tails)
    if kind == "basic":
        lower, upper = 2 * estimate - upper, 2 * estimate - lower
    places = (counts + 1) * tails
    extreme = ((places <= 1) | (places >= counts)).any(axis=0) & (upper - lower > 1e-9)
    return Limits(estimate, se, lower, upper, extreme)


def difference_limits(
    statistic: Statistic, first: np.ndarray, second: np.ndarray, kind: str, level: float
) -> Limits:
    """Limits for many differences, a few thousand at a time to bound the memory."""
    step = max(1, 2_000_000 // len(statistic.replicates))
    blocks = (slice(start, start + step) for start in range(0, max(len(first), 1), step))
    parts = [
        confidence_limits(statistic.differences(first[block], second[block]), kind, level)
        for block in blocks
    ]
    return Limits(*map(np.concatenate, zip(*parts, strict=True)))


def _adjusted_tails(statistic: Statistic, tails: np.ndarray, counts: np.ndarray) -> np.ndarray:
    assert statistic.influence is not None
    below = np.count_nonzero(statistic.replicates < statistic.estimate, axis=0)
    # With every replicate on one side the correction is infinite; half a replicate keeps it real.
    bias = ndtri(np.clip(below, 0.5, counts - 0.5) / counts)
    spread = np.nansum(statistic.influence**2, axis=0)
    skew = np.nansum(statistic.influence**3, axis=0) / np.where(spread > 0, spread, 1) ** 1.5
    shifted = bias + ndtri(tails)
    stretch = 1 - statistic.acceleration_scale * skew / 6 * shifted
    return np.nan_to_num(ndtr(bias + shifted / np.maximum(stretch, 1e-9)), nan=0.5)


def _quantiles(ordered: np.ndarray, counts: np.ndarray, tails: np.ndarray) -> np.ndarray:
    """The value at place (B + 1) × tail, interpolated on the normal scale."""
    place = np.floor((counts + 1) * tails).astype(int)
    rows, last = np.arange(len(ordered)), np.maximum(counts - 1, 0)
    below = ordered[rows, np.clip(place - 1, 0, last)]
    above = ordered[rows, np.clip(place, 0, last)]
    start, end = ndtri(place / (counts + 1)), ndtri((place + 1) / (counts + 1))
    fraction = np.where((place < 1) | (place >= counts), 0, (ndtri(tails) - start) / (end - start))
    return below + fraction * (above - below)
