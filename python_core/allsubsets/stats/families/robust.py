"""Covariances of coefficients that do not rest on the model's own account of the errors."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from allsubsets.engine.constants import LEAST_PIVOT
from allsubsets.stats.base.moments import WeightedScores
from allsubsets.stats.resampling.clusters import SamplingDesign

_BLOCK_VALUES = 65_536
_WHOLE_LEVERAGE = 1 - 1e-8


class RobustCovariance(NamedTuple):
    matrix: np.ndarray
    df: float  # Of its t tests: infinite for z tests, NaN if there are too few clusters.
    each_df: np.ndarray | None = None  # By coefficient, where they differ; `df` is the least.

    def transformed(self, by: np.ndarray) -> "RobustCovariance":
        """That of `by` times the coefficients."""
        return self._replace(matrix=by @ self.matrix @ by.T, each_df=None)


def sandwich(
    scores: np.ndarray, information: np.ndarray, design: SamplingDesign | None, slopes: int
) -> RobustCovariance:
    """For any likelihood. `scores` (n, k) is each row's weighted part of its gradient."""
    bread = np.linalg.inv(information)
    if design is None:
        return RobustCovariance(bread @ (scores.T @ scores) @ bread, np.inf)
    matrix = bread @ design.covariance_of_sum(scores) @ bread
    return RobustCovariance(matrix, residual_df(design, slopes))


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
    return RobustCovariance(matrix, n - k)


def influence(
    rows: WeightedScores, columns: list[int] | slice, beta: np.ndarray, inverse: np.ndarray
) -> np.ndarray:
    """(n, 1 + q): each row's part in the error of the intercept and slopes of standard scores.

    `columns` ends with the outcome, and `inverse` is that of the others' correlation matrix.
    """
    n, contrast = len(rows.weights), np.r_[-beta, 1]
    pairs = _PairwiseInfluence(rows, columns, contrast) if rows.pairwise else None
    found = np.empty((len(contrast), n)).T
    for block, scores, weights in _blocks(rows, columns):
        if pairs is None:
            residuals = found[block, :1] = weights * (scores @ contrast)[:, None]
            found[block, 1:] = (scores[:, :-1] * residuals) @ inverse
            continue
        assert rows.present is not None
        present = rows.present[block, columns]
        own = weights * present / pairs.answered
        log_sd = own * (scores**2 - 1) / 2
        found[block, 0] = (own * scores) @ contrast
        found[block, 1:] = (weights * pairs.of(scores, present))[:, :-1] @ inverse
        found[block, 1:] += beta * (log_sd[:, -1:] - log_sd[:, :-1])
    return found


def _blocks(
    rows: WeightedScores, columns: list[int] | slice
) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
    """Rows that stay in the cache, their scores, and their part of the whole weight as a column."""
    n = len(rows.weights)
    step = max(256, _BLOCK_VALUES // 4 // len(rows.scores[0, columns]))
    for start in range(0, n, step):
        block = slice(start, start + step)
        yield block, rows.scores[block, columns], rows.weights[block, None] / n


class _PairwiseInfluence:
    """A row's influence on the pairwise correlation matrix, times `contrast`.

    On one correlation it is u v − r (u² + v²) / 2, with u and v standardised in the pair's own
    rows. Multiplied out, the sum over pairs takes six matrix products.
    """

    def __init__(
        self, rows: WeightedScores, columns: list[int] | slice, contrast: np.ndarray
    ) -> None:
        assert rows.present is not None
        total, sums, squares, products = np.zeros((4, len(contrast), len(contrast)))
        for block, scores, weights in _blocks(rows, columns):
            present = rows.present[block, columns]
            weighted = present * weights
            total += present.T @ weighted
            sums += scores.T @ weighted
            squares += (scores**2).T @ weighted
            products += scores.T @ (scores * weights)
        total = np.maximum(total, 1e-300)
        self.answered, mean = np.diag(total), sums / total
        variance = squares / total - mean**2
        defined = (np.minimum(variance, variance.T) > LEAST_PIVOT) & ~np.eye(len(mean), dtype=bool)
        variance = np.where(defined, variance, 1)
        both = np.sqrt(variance * variance.T)
        r = (products / total - mean * mean.T) / both
        part = np.where(defined, contrast / total, 0)
        uv, uu, vv = part / both, -part * r / 2 / variance, -part * r / 2 / variance.T
        self._uv, self._uu, self._vv = uv.T, uu.T, vv.T
        self._u, self._v = -(uv * mean.T + 2 * uu * mean).T, -(uv * mean + 2 * vv * mean.T).T
        self._constant = (uv * mean * mean.T + uu * mean**2 + vv * mean.T**2).T

    def of(self, scores: np.ndarray, present: np.ndarray) -> np.ndarray:
        squares = scores**2
        found = scores * (scores @ self._uv + present @ self._u) + squares * (present @ self._uu)
        found += present * (squares @ self._vv + scores @ self._v + present @ self._constant)
        return np.asarray(found)
