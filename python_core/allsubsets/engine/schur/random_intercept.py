"""The linear model with a random intercept, by maximum likelihood, for many subsets at once.

Given the ratio λ of the variance between clusters to that within, a fit is least squares on the
products within clusters plus those of the cluster means, each weighted by n / (1 + nλ). So one
walk gives every subset's profile likelihood at a few values of λ. As a function of
u = log(1 + λ × the largest n), it has no singularity within π of the real line. Interpolation at
Chebyshev's points then reaches rounding error with some twenty of them, and shows every maximum.
"""

import math
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from allsubsets.engine.schur.walk import Products, Walk
from allsubsets.runtime.jit import kernel

_DIGITS = 13
_WIDENING = 1.5  # Of u, when some subset's maximum lies beyond the points.
_FURTHEST = 36.0
_STEP = 1e-30  # The imaginary part of a product carries a derivative (the complex step).


class Clustered(NamedTuple):
    """One sample. Its columns are the outcome, the terms and the fixed ones."""

    within: np.ndarray  # (k, k): the products of deviations from the cluster means.
    means: np.ndarray  # (clusters, k)
    sizes: np.ndarray  # (clusters,)
    counts: np.ndarray  # (clusters,): how often each is in the sample. They need not be whole.

    @property
    def rows(self) -> float:
        return float(self.counts @ self.sizes)

    @property
    def harmonic_size(self) -> float:
        return float(self.counts.sum() / (self.counts @ (1 / self.sizes)))

    @property
    def between(self) -> np.ndarray:
        """The products of the rows' cluster means about the grand mean."""
        weights = self.counts * self.sizes
        centred = self.means - weights @ self.means / self.rows
        return np.asarray((centred.T * weights) @ centred)

    def products(self, ratios: np.ndarray) -> np.ndarray:
        """(lanes, k, k): the weighted products at each λ, with the intercept swept out."""
        found = np.empty((len(ratios), *self.within.shape))
        step = max(1, 2**18 // self.means.size)
        for start in range(0, len(ratios), step):
            some = slice(start, start + step)
            weights = self.counts * self.sizes / (1 + ratios[some, None] * self.sizes)
            sums = weights @ self.means
            found[some] = (self.means.T * weights[:, None]) @ self.means
            found[some] -= sums[:, :, None] * sums[:, None] / weights.sum(axis=1)[:, None, None]
        return found + self.within


class Variances(NamedTuple):
    """Of each subset; NaN where the likelihood has no maximum."""

    log_likelihood: np.ndarray
    residual: np.ndarray
    intercept: np.ndarray
    fitted: np.ndarray  # Of the fixed part's predictions, with divisor n - 1; 0 unless asked for.


class Profile(NamedTuple):
    """A sample at the values of λ from 0 to that at which u is `reach`."""

    sample: Clustered
    products: Products
    reach: float
    log_determinants: np.ndarray  # (lanes,), of the rows' covariance over the residual variance.

    @classmethod
    def of(cls, sample: Clustered, widths: np.ndarray, reach: float, *, fitted: bool) -> Self:
        strip = 2 * math.pi / reach
        lanes = 4 * math.ceil((_DIGITS * math.log(10) / math.asinh(strip) + 1) / 4)
        ratios = np.expm1(reach * _chebyshev(lanes).points) / sample.sizes.max()
        values = sample.products(ratios)
        squares = np.diagonal(values, axis1=1, axis2=2)
        varies = squares[0] > 1e-12 * sample.rows
        scale = np.where(varies, 1 / np.sqrt(np.where(varies, squares, 1)), 0)
        scale[:, 0] = 1
        if fitted:  # The derivative of the residual sum along this matrix is b′ matrix b.
            covariance = (sample.within + sample.between) / (sample.rows - 1)
            covariance[0] = covariance[:, 0] = 0
            values = values + 1j * _STEP * covariance
        values = np.ascontiguousarray((values * scale[:, :, None] * scale[:, None]).T)
        logs = np.log1p(ratios[:, None] * sample.sizes) @ sample.counts
        return cls(sample, Products(values, 1, widths), reach, logs)

    @classmethod
    def starting(
        cls, sample: Clustered, widths: np.ndarray, least_residual: float, *, fitted: bool
    ) -> Self:
        """`least_residual` is the residual variance within clusters, given all predictors."""
        ratio = sample.between[0, 0] / sample.rows / least_residual
        reach = min(math.log1p(1.5 * ratio * sample.sizes.max()), _FURTHEST)
        return cls.of(sample, widths, max(reach, 1.0), fitted=fitted)

    def variances(self, walk: Walk) -> Variances:
        left, n = walk(self.products)[:, 0], self.sample.rows
        grid = _chebyshev(left.shape[1])
        deviances = np.log(np.maximum(left.real, 1e-300))
        deviances += self.log_determinants / n
        found = np.empty((4, len(left)))
        fitted = np.ascontiguousarray(left.imag)
        _minimise(deviances, fitted, self.log_determinants / n, *grid, found)
        place, deviance, log_determinant, explained = found
        if (beyond := place >= 1).any():
            if self.reach < _FURTHEST:
                reach, widths = self.reach + max(_WIDENING, self.reach / 2), self.products.widths
                wider = self.of(self.sample, widths, reach, fitted=np.iscomplexobj(left))
                return wider.variances(walk)
            found[:, beyond] = np.nan
        residual = np.exp(deviance - log_determinant) / n
        return Variances(
            -n / 2 * (deviance + 1 + math.log(2 * math.pi / n)),
            residual,
            residual * np.expm1(self.reach * place) / self.sample.sizes.max(),
            explained / _STEP,
        )


class _Grid(NamedTuple):
    points: np.ndarray  # From 0 to 1.
    weights: np.ndarray  # Of the barycentric formula.
    derivative: np.ndarray  # From values at the points to slopes there.


@cache
def _chebyshev(count: int) -> _Grid:
    points = (1 - np.cos(np.linspace(0, math.pi, count))) / 2
    weights = (-1.0) ** np.arange(count)
    weights[[0, -1]] /= 2
    derivative = weights / weights[:, None] / (points[:, None] - points + np.eye(count))
    return _Grid(points, weights, derivative - np.diag(derivative.sum(axis=1)))


@kernel(fastmath={"contract", "reassoc"})
def _minimise(
    deviances: np.ndarray,
    fitted: np.ndarray,
    logs: np.ndarray,
    points: np.ndarray,
    weights: np.ndarray,
    derivative: np.ndarray,
    out: np.ndarray,
) -> None:
    """Fill `out` (4, m): where each row of `deviances` is least, its value, `logs` and `fitted`.

    `deviances` and `fitted` (m, lanes) and `logs` (lanes,) are values at the points of a `_Grid`.
    Newton's method runs on their interpolants. Invariant: the minimum lies in `low` to `high`.
    """
    lanes = len(points)
    for subset in range(len(deviances)):
        best, least = 0, deviances[subset, 0]
        for k in range(1, lanes):
            if deviances[subset, k] < least:
                best, least = k, deviances[subset, k]
        slope = 0.0
        for k in range(lanes):
            slope += derivative[best, k] * (deviances[subset, k] - least)
        other = best - 1 if slope > 0 else best + 1
        if other < 0 or other == lanes:
            out[0, subset], out[1, subset] = points[best], least
            out[2, subset], out[3, subset] = logs[best], fitted[subset, best]
            continue
        # The parabola with that slope through both points gives the start.
        gap = points[other] - points[best]
        bend = (deviances[subset, other] - least - slope * gap) / gap**2
        low, high = min(points[best], points[other]), max(points[best], points[other])
        step = -slope / (2 * bend) if bend > 0 else 0.0
        x = points[best] + step
        for _ in range(60):
            # The formulas are taken about the nearest point, whose own term would be infinite.
            near = best if abs(x - points[best]) <= abs(x - points[other]) else other
            offset, base = x - points[near], deviances[subset, near]
            s0 = s1 = s2 = t0 = t1 = t2 = of_logs = of_fitted = 0.0
            for k in range(lanes):
                inverse = 0.0 if k == near else 1 / (x - points[k])
                term, rise = weights[k] * inverse, deviances[subset, k] - base
                s0 += term
                t0 += term * rise
                of_logs += term * logs[k]
                of_fitted += term * fitted[subset, k]
                s1 -= term * inverse
                t1 -= term * inverse * rise
                s2 += 2 * term * inverse * inverse
                t2 += 2 * term * inverse * inverse * rise
            scale, turn = 1 / (weights[near] + offset * s0), s0 + offset * s1
            value = offset * t0 * scale
            slope = (t0 + offset * t1 - value * turn) * scale
            bend = (
                2 * t1 + offset * t2 - 2 * slope * turn - value * (2 * s1 + offset * s2)
            ) * scale
            out[0, subset], out[1, subset] = x, base + value
            out[2, subset] = (weights[near] * logs[near] + offset * of_logs) * scale
            out[3, subset] = (weights[near] * fitted[subset, near] + offset * of_fitted) * scale
            low, high = (low, x) if slope > 0 else (x, high)
            step = -slope / bend if bend > 0 else 1.0
            if abs(step) < 1e-12 or high - low < 1e-12:
                break
            x = x + step if low < x + step < high else (low + high) / 2
