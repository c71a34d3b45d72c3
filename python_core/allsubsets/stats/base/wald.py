"""The test and the interval of estimates, from their standard errors."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit


class Wald(NamedTuple):
    """The fields are named as the columns of a coefficient table."""

    t: np.ndarray
    p_value: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


def wald(estimate: Any, se: Any, df: float | np.ndarray, level: float) -> Wald:
    """With an infinite `df`, these are z tests."""
    with np.errstate(divide="ignore", invalid="ignore"):
        t = estimate / se
    reach = stdtrit(df, (1 + level) / 2) * se
    return Wald(t, 2 * stdtr(df, -np.abs(t)), estimate - reach, estimate + reach)
