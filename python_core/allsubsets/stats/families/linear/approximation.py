"""The shares of resamples from sampled orderings, close to those from every subset.

What the orderings miss in the data itself is known, and adding it cancels most of their error in
a resample. Every few resamples get orderings of their own, so that the rest of the error is noise,
which widens an interval by its square only. A pilot finds how many orderings keep it small.
"""

import math
from dataclasses import dataclass

import numpy as np

from allsubsets.engine import orderings
from allsubsets.stats.base.ranks import pairs

TOGETHER = 10  # Resamples that have the same orderings.
PILOT_SAMPLES = 24
# Of blocks of orderings: for the shares, and for the conditional contributions too.
TYPICAL_BLOCKS, TYPICAL_BLOCKS_BY_SIZE = 24, 256
_LEAST_BLOCKS, _LEAST_BLOCKS_BY_SIZE, _MOST_BLOCKS = 10, 128, 4096
_PILOT_BLOCKS = 8
# The noise that is allowed, as a part of the standard deviation over the resamples.
_SHARE_NOISE, _SIZE_NOISE = 0.10, 0.055
_ROUNDING = 1e-24  # Of a variance.


@dataclass(frozen=True)
class LinearApproximation:
    matrix: np.ndarray  # The data's own.
    widths: np.ndarray
    general: np.ndarray
    conditional: np.ndarray | None  # If it is to be bootstrapped too.
    seed: int
    blocks: int

    def gains(self, matrices: np.ndarray, numbers: range) -> tuple[np.ndarray, np.ndarray]:
        """The general (B, p) and conditional (B, p, p) dominance of these resamples."""
        p = len(self.widths)
        general, conditional = np.empty((len(numbers), p)), np.empty((len(numbers), p, p))
        groups = np.array(numbers) // TOGETHER
        for group in np.unique(groups).tolist():
            some = groups == group
            found = orderings.resample_conditional(
                np.concatenate([self.matrix[None], matrices[some]]),
                self.widths,
                seed=self.seed,
                blocks=self.blocks,
                stream=group + 1,
            )
            own, drawn = found[0], found[1:]
            general[some] = self.general + (drawn - own).mean(axis=2)
            conditional[some] = (
                drawn if self.conditional is None else drawn - own + self.conditional
            )
        return np.maximum(general, 0), np.maximum(conditional, 0)


def blocks_needed(
    matrix: np.ndarray, pilot: np.ndarray, widths: np.ndarray, seed: int, by_size: bool
) -> int:
    """For the shares, their differences and, if `by_size`, the conditional contributions.

    `pilot` holds matrices that scatter about `matrix` as its resamples do.
    """
    p = len(widths)
    orders = orderings.random_orders(p, seed, 0, _PILOT_BLOCKS)
    own = orderings.block_gains(matrix[None], widths, orders)
    noise, spread = np.zeros((2, p, p))  # Covariances of the shares.
    size_noise, size_spread = np.zeros((2, p, p))  # Variances, by term and size.
    for drawn in pilot:
        change = orderings.block_gains(drawn[None], widths, orders) - own
        size_noise += change.var(axis=0, ddof=1)
        size_spread += change.mean(axis=0) ** 2
        shares = change.mean(axis=2)
        mean = shares.mean(axis=0)
        noise += np.einsum("bi,bj->ij", shares - mean, shares - mean) / (_PILOT_BLOCKS - 1)
        spread += np.outer(mean, mean)
    needed = _ratio(_with_differences(noise), _with_differences(spread)) / _SHARE_NOISE**2
    if by_size:
        needed = max(
            needed, _ratio(size_noise, size_spread) / _SIZE_NOISE**2, _LEAST_BLOCKS_BY_SIZE
        )
    return min(max(math.ceil(needed), _LEAST_BLOCKS), _MOST_BLOCKS)


def _with_differences(covariance: np.ndarray) -> np.ndarray:
    """The variance of each share, and of each difference between two."""
    variance, (i, j) = np.diagonal(covariance), pairs(len(covariance))
    return np.r_[variance, variance[i] + variance[j] - 2 * covariance[i, j]]


def _ratio(noise: np.ndarray, spread: np.ndarray) -> float:
    """Nearly the worst: the very worst of so many is mostly the pilot's own error."""
    return float(np.quantile(noise / np.maximum(spread, _ROUNDING), 0.99))
