"""Estimates of the population R² that correct the sample's upward bias."""

import math

import numpy as np
import pandas as pd
from scipy import special

from allsubsets.stats.r2.distribution import random_predictors, solve
from allsubsets.stats.r2.interval import checked_model


def r2_estimates(r2: float, n: int, p: int) -> pd.Series:
    """The eight estimates of the population R² in section 2.3.1 of Tan (2012), by estimator.

    `ezekiel` is the usual adjusted R². `olkin_pratt` is unbiased for random, normal predictors;
    `pratt`, `herzberg` and `claudy` approximate it. All but `maximum_likelihood` may be negative.
    An estimate whose formula needs more cases is NaN.
    """
    r2, n, p = checked_model(r2, n, p)
    rest, residual = 1 - r2, n - p - 1

    def shrunk(cases: int, factor: float) -> float:
        defined = cases > 0 and 0 < factor < math.inf
        return 1 - rest * cases / residual * factor if defined else math.nan

    estimates = {
        "smith": 1 - rest * n / (n - p),
        "wherry": 1 - rest * (n - 1) / (n - p),
        "ezekiel": shrunk(n - 1, 1),
        "olkin_pratt": shrunk(n - 3, _hypergeometric((n - p + 1) / 2, rest)),
        "pratt": shrunk(n - 3, 1 + 2 * rest / (n - p - 2.3)) if residual > 1 else math.nan,
        "herzberg": shrunk(n - 3, 1 + 2 * rest / (n - p + 1)),
        "claudy": shrunk(n - 4, 1 + 2 * rest / (n - p + 1)),
        "maximum_likelihood": _maximum_likelihood(r2, n, p),
    }
    return pd.Series(estimates, name="estimate").rename_axis("estimator")


def _hypergeometric(c: float, z: float) -> float:
    """2F1(1, 1; c; z). SciPy's overflows for large c and z near 1, where the series is short."""
    if c < 20:
        return float(special.hyp2f1(1, 1, c, z))
    k = np.arange(100)
    return 1 + float(np.cumprod(z * (k + 1) / (c + k)).sum())


def _maximum_likelihood(r2: float, n: int, p: int) -> float:
    """The ρ² under which the observed R² has the greatest density (Alf and Graf, 2002)."""
    if r2 <= p / (n - 1):  # The likelihood falls from ρ² = 0 on.
        return 0.0
    if r2 == 1:
        return 1.0
    odds, cases, columns = np.array([[r2 / (1 - r2)], [n], [p]])

    def slope(signal: np.ndarray, which: np.ndarray) -> np.ndarray:
        mixture = random_predictors(odds[which], cases[which], columns[which], signal)
        # At 0 the slope can be astronomical; arcsinh keeps its sign and tames it.
        return np.arcsinh(mixture.likelihood_slope() * (1 + signal))

    return float(solve(slope, odds)[0])
