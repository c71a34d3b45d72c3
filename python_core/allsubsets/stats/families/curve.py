"""OutcomeCurve: how the mean of the outcome follows from a model's coefficients."""

from typing import Literal, NamedTuple

import numpy as np
from scipy.special import expit


class OutcomeCurve(NamedTuple):
    """The mean is the sum over k of steps[k] × F(x b + sign × a[k]), plus `floor`.

    The a[k] are the first rows of the coefficient table: an intercept, or thresholds.
    """

    link: Literal["identity", "logit", "log"]
    steps: tuple[float, ...] = (1.0,)
    sign: float = 1.0
    floor: float = 0.0

    def indices(self, coefficients: np.ndarray, x: np.ndarray) -> np.ndarray:
        """(rows, k): the arguments of F."""
        k = len(self.steps)
        return np.asarray((x @ coefficients[k:])[:, None] + self.sign * coefficients[:k])

    def derivatives(self, indices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The first and second derivative of each part of the mean."""
        steps = np.array(self.steps)
        if self.link == "identity":
            return np.ones_like(indices) * steps, np.zeros_like(indices)
        if self.link == "log":
            return np.exp(indices) * steps, np.exp(indices) * steps
        p = expit(indices)
        return p * (1 - p) * steps, p * (1 - p) * (1 - 2 * p) * steps
