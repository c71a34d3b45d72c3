"""Covariances of coefficients that do not rest on the model's own account of the errors."""

from typing import Literal, NamedTuple

import numpy as np

from allsubsets.engine.constants import LEAST_PIVOT
from allsubsets.stats.base.moments import WeightedScores, cross_products
from allsubsets.stats.resampling.clusters import SamplingDesign

_BLOCK_VALUES = 65_536
_WHOLE_LEVERAGE = 1 - 1e-8


class RobustCovariance(NamedTuple):
    matrix: np.ndarray
    df: float  # Of its t tests: infinite for z tests, NaN if there are too few clusters.
    kind: Literal["linearised", "hc3", "sandwich"]

    def transformed(self, by: np.ndarray) -> "RobustCovariance":
        """That of `by` times the coefficients."""
        return self._replace(matrix=by @ self.matrix @ by.T)


def sandwich(
    scores: np.ndarray, information: np.ndarray, design: SamplingDesign | None, slopes: int
) -> RobustCovariance:
    """For any likelihood. `scores` (n, k) is each row's weighted part of its gradient."""
    bread = np.linalg.inv(information)
    if design is None:
        return RobustCovariance(bread @ (scores.T @ scores) @ bread, np.inf, "sandwich")
    matrix = bread @ design.covariance_of_sum(scores) @ bread
    return RobustCovariance(matrix, residual_df(design, slopes), "linearised")


def residual_df(design: SamplingDesign, slopes: int) -> float:
    """As in R's svyglm."""
    return design.df - slopes if design.df > slopes else np.nan


def hc3(
    rows: WeightedScores, beta: np.ndarray, inverse: np.ndarray, to_units: np.ndarray
) -> RobustCovariance:
    """Of `to_units` times the intercept and slopes of unweighted standard scores.

    `inverse` is that of the predictors' triangular factor.
    """
    n, k = rows.scores.shape
    from_basis = np.eye(k)
    from_basis[1:, 1:] = inverse
    from_basis = to_units @ from_basis
    meat, unknown = np.zeros((k, k)), np.zeros(k, dtype=bool)
    step = max(256, _BLOCK_VALUES // k)
    for start in range(0, n, step):
        x, y = rows.scores[start : start + step, :-1], rows.scores[start : start + step, -1]
        basis = np.ones((k, len(y)))
        np.matmul(inverse.T, x.T, out=basis[1:])
        leverage = np.einsum("ij,ij->j", basis, basis) / n
        # A row that alone decides a coefficient leaves no residual to judge that one by.
        if (alone := leverage > _WHOLE_LEVERAGE).any():
            reach = np.linalg.norm(from_basis, axis=1, keepdims=True) * np.sqrt(n)
            unknown |= (np.abs(from_basis @ basis[:, alone]) > 1e-7 * reach).any(axis=1)
        basis *= (y - x @ beta) / np.where(alone, np.inf, 1 - leverage) / n
        meat += basis @ basis.T
    matrix = np.where(unknown[:, None] | unknown, np.nan, from_basis @ meat @ from_basis.T)
    return RobustCovariance(matrix, n - k, "hc3")


def influence(
    rows: WeightedScores, columns: list[int] | slice, beta: np.ndarray, inverse: np.ndarray
) -> np.ndarray:
    """(n, 1 + q): each row's part in the error of the intercept and slopes of standard scores.

    `columns` ends with the outcome, and `inverse` is that of the others' correlation matrix.
    """
    scores = rows.scores[:, columns]
    weights = rows.weights[:, None] / len(scores)
    contrast = np.r_[-beta, 1]
    if not rows.pairwise:
        residuals = weights * (scores @ contrast)[:, None]
        return np.hstack([residuals, (scores[:, :-1] * residuals) @ inverse])
    assert rows.present is not None
    present = rows.present[:, columns]
    slopes = _pairwise_influence(scores, present, weights[:, 0], contrast)[:, :-1] @ inverse
    own = weights * present / (weights.T @ present)
    log_sd = own * (scores**2 - 1) / 2
    slopes += beta * (log_sd[:, -1:] - log_sd[:, :-1])
    return np.column_stack([(own * scores) @ contrast, slopes])


def _pairwise_influence(
    scores: np.ndarray, present: np.ndarray, weights: np.ndarray, contrast: np.ndarray
) -> np.ndarray:
    """Each row's influence on the pairwise correlation matrix, times `contrast`.

    On one correlation it is u v − r (u² + v²) / 2, with u and v standardised in the pair's own
    rows. Multiplied out, the sum over pairs takes six matrix products.
    """
    squares = scores**2

    def summed(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        return np.asarray(cross_products(left, weights[None], right)[0])

    total = np.maximum(summed(present, present), 1e-300)
    mean = summed(scores, present) / total
    variance = summed(squares, present) / total - mean**2
    defined = (variance > LEAST_PIVOT) & (variance.T > LEAST_PIVOT) & ~np.eye(len(mean), dtype=bool)
    variance = np.where(defined, variance, 1)
    both = np.sqrt(variance * variance.T)
    r = (summed(scores, scores) / total - mean * mean.T) / both
    part = np.where(defined, contrast / total, 0)
    uv, uu, vv = part / both, -part * r / 2 / variance, -part * r / 2 / variance.T
    found = scores * (scores @ uv.T - present @ (uv * mean.T + 2 * uu * mean).T)
    found += squares * (present @ uu.T)
    constant = uv * mean * mean.T + uu * mean**2 + vv * mean.T**2
    found += present * (
        squares @ vv.T - scores @ (uv * mean + 2 * vv * mean.T).T + present @ constant.T
    )
    return np.asarray(found * weights[:, None])
