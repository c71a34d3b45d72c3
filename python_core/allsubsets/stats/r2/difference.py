"""Confidence intervals for the difference between two R² (Tan, 2012)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from allsubsets.errors import InputError
from allsubsets.spec import Spec
from allsubsets.stats.r2.interval import (
    checked_method,
    checked_model,
    checked_number,
    large_sample_variance,
    limits,
    normal_deviate,
)

Limits = tuple[np.ndarray, np.ndarray]


class Difference(NamedTuple):
    estimate: float
    lower: float
    upper: float


def r2_difference(
    r2_a: float,
    r2_b: float,
    *,
    n: int,
    p_a: int,
    p_b: int,
    correlation: float = 0,
    n_b: int | None = None,
    nested: bool = False,
    level: float = 0.95,
    method: str = "exact",
) -> Difference:
    """R² of model A minus that of model B, with a confidence interval.

    - Two samples: give `n_b` if their sizes differ.
    - One sample, neither model inside the other: give `correlation`, that of the two R² over
      repeated samples. It is usually positive, and leaving it at 0 then makes the interval too
      wide. `Analysis.compare` finds it from the data.
    - One sample, one model inside the other: give `nested=True`.

    The first two combine each model's limits by `method` (see `r2_interval`) with Zou's MOVER.
    Nested models get Olkin and Finn's symmetric large-sample interval, whatever the `method`. It
    may include 0 when the F test rejects; trust the test.
    """
    r2_a, n, p_a = checked_model(r2_a, n, p_a, ("r2_a", "n", "p_a"))
    cases_b, name = (n, "n") if n_b is None else (n_b, "n_b")
    r2_b, cases_b, p_b = checked_model(r2_b, cases_b, p_b, ("r2_b", name, "p_b"))
    correlation = checked_number("correlation", correlation, -1, 1)
    level, method = Spec(level=level).level, checked_method(method)
    if nested not in (True, False):
        raise InputError(f"'nested' must be true or false, not {nested!r:.60}.")
    if cases_b != n and (nested or correlation):
        raise InputError(
            f"'n_b' differs from 'n', so the samples are separate, but "
            f"'{'nested' if nested else 'correlation'}' is for one sample. Leave out one of them."
        )
    if nested:
        if correlation:
            raise InputError("Nested models need no 'correlation': their R² fix it. Leave it out.")
        lower, upper = _nested_limits(r2_a, r2_b, n, p_a, p_b, level)
    else:
        low, high = limits([r2_a, r2_b], [n, cases_b], [p_a, p_b], level, method)
        lower, upper = mover(r2_a, (low[0], high[0]), r2_b, (low[1], high[1]), correlation)
    return Difference(r2_a - r2_b, float(lower), float(upper))


def _nested_limits(r2_a: float, r2_b: float, n: int, p_a: int, p_b: int, level: float) -> Limits:
    if p_a == p_b or (r2_a - r2_b) * (p_a - p_b) < 0:
        raise InputError(
            "These models cannot be nested: the outer one must have more predictors and at least "
            "as high an R². Check 'p_a' and 'p_b', or leave out 'nested'."
        )
    if p_a > p_b:
        return nested_difference(r2_a, r2_b, n, p_a, p_b, level)[:2]
    lower, upper = nested_difference(r2_b, r2_a, n, p_b, p_a, level)[:2]
    return -upper, -lower


def mover(
    r2_a: ArrayLike, limits_a: Limits, r2_b: ArrayLike, limits_b: Limits, correlation: ArrayLike
) -> Limits:
    """Limits for A − B from each one's (lower, upper): Tan's equations 3.5 and 3.6."""
    a, b, correlation = np.asarray(r2_a), np.asarray(r2_b), np.asarray(correlation)
    lower = a - b - _margin(a - limits_a[0], limits_b[1] - b, correlation)
    upper = a - b + _margin(limits_a[1] - a, b - limits_b[0], correlation)
    return np.maximum(lower, -1), np.minimum(upper, 1)


def _margin(first: np.ndarray, second: np.ndarray, correlation: np.ndarray) -> np.ndarray:
    """The margin of error of a difference, from those of its two parts."""
    return np.sqrt(np.maximum(first**2 + second**2 - 2 * correlation * first * second, 0))


def r2_correlation(r2_a: ArrayLike, r2_b: ArrayLike, fitted_correlation: ArrayLike) -> np.ndarray:
    """The large-sample correlation of two R² in one sample.

    Each R is the correlation of y with a model's fitted values, so this is Pearson and Filon's
    correlation of two correlations that share a variable. It is written with the partial
    correlation of the fitted values given y, which keeps its digits as R² nears 1. A model with
    an R² of 0 has no fitted values to correlate; give 0 or NaN for it.
    """
    a, b = np.clip(r2_a, 0, 1), np.clip(r2_b, 0, 1)
    explained, unexplained = np.sqrt(a * b), np.sqrt((1 - a) * (1 - b))
    with np.errstate(divide="ignore", invalid="ignore"):
        partial = (np.asarray(fitted_correlation) - explained) / unexplained
    partial = np.clip(np.nan_to_num(partial), -1, 1)
    return np.clip(partial * unexplained + explained * (1 + partial**2) / 2, -1, 1)


def nested_difference(
    r2_full: ArrayLike,
    r2_reduced: ArrayLike,
    n: ArrayLike,
    p_full: ArrayLike,
    p_reduced: ArrayLike,
    level: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Olkin and Finn's (1995) limits for full − reduced, then the F statistic and its p value.

    The test is NaN where the full model fits perfectly.
    """
    full, n = np.clip(r2_full, 0, 1), np.asarray(n)
    reduced = np.clip(r2_reduced, 0, full)
    gain = full - reduced
    added, residual = np.subtract(p_full, p_reduced), n - np.asarray(p_full) - 1
    with np.errstate(divide="ignore", invalid="ignore"):
        correlation = r2_correlation(full, reduced, np.sqrt(reduced / full))
        f = np.where(1 - full < 1e-12, np.nan, gain / added / ((1 - full) / residual))
    se_full, se_reduced = (np.sqrt(large_sample_variance(r2, n)) for r2 in (full, reduced))
    margin = normal_deviate(level) * _margin(se_full, se_reduced, correlation)
    return gain - margin, gain + margin, f, special.fdtrc(added, residual, f)
