"""One step of iterative refinement, for the coefficients of collinear data.

With large residuals, QR loses digits as the square of the condition number. They are lost in the
products of predictors and residuals, which should sum to zero, so those are summed exactly.
"""

import math

import numpy as np

from allsubsets.stats.base.moments import WeightedScores

_SPLITTER = 2.0**27 + 1


def refined(
    beta: np.ndarray, values: np.ndarray, rows: WeightedScores, inverse: np.ndarray
) -> np.ndarray:
    """`values` (n, q + 1) is the data behind `rows`; `inverse` is that of its QR factor."""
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
