"""LeastSquares: the fit of the outcome, from a Sample's QR factor."""

import math

import numpy as np

from allsubsets.data.dataset import CaseData, Dataset
from allsubsets.stats.base.moments import WeightedScores
from allsubsets.stats.base.sample import Sample, triangle

# Refinement is slow, and gains digits that show only in collinear data.
_REFINE_VIF = 1e4
_REFINE_VALUES = 1_000_000
_SPLITTER = 2.0**27 + 1


class LeastSquares:
    def __init__(self, dataset: Dataset, sample: Sample) -> None:
        self.sample = sample
        factor, rows = sample.factor, sample.rows
        self.unexplained = float(factor[-1, -1] ** 2)
        self.beta = np.linalg.solve(factor[:-1, :-1], factor[:-1, -1])
        if rows and rows.present is None and sample.vif.max() > _REFINE_VIF:
            assert isinstance(dataset, CaseData)
            if rows.scores.size <= _REFINE_VALUES:
                values = dataset.values[:, sample.terms.order]
                self.beta = _refined(self.beta, values, rows, sample.inverse)

    def subset_factor(self, members: np.ndarray) -> np.ndarray:
        """The factor of one model's columns and the outcome."""
        return triangle(self.sample.factor[:, np.r_[self.sample.terms.columns(members), -1]])


def _refined(
    beta: np.ndarray, values: np.ndarray, rows: WeightedScores, inverse: np.ndarray
) -> np.ndarray:
    """One step of iterative refinement. `values` is the data behind `rows`.

    With large residuals, QR loses digits as the square of the condition number. They are lost in
    the products of predictors and residuals, which should sum to zero, so those are summed exactly.
    """
    shifted = values - values[0]
    x, y, sd = shifted[:, :-1], shifted[:, -1], rows.sd
    residuals = y - x @ (beta * sd[-1] / sd[:-1])
    residuals -= np.average(residuals, weights=rows.weights)
    weighted = residuals * rows.weights
    products = np.array([_exact_dot(column, weighted) for column in x.T])
    centred = products - np.average(x, axis=0, weights=rows.weights) * math.fsum(weighted)
    return beta + inverse @ (inverse.T @ (centred / sd[:-1] / sd[-1] / len(y)))


def _exact_dot(a: np.ndarray, b: np.ndarray) -> float:
    """Products of half-length numbers are exact (Dekker 1971), and so is `fsum`."""
    return math.fsum(np.concatenate([i * j for i in _halves(a) for j in _halves(b)]).tolist())


def _halves(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    scaled = _SPLITTER * values
    high = scaled - (scaled - values)
    return high, values - high
