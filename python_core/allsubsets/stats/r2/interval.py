"""Confidence intervals for the population R², by the methods reviewed in Tan (2012)."""

from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from allsubsets.errors import InputError
from allsubsets.spec import R2_METHODS, Spec
from allsubsets.stats.r2.distribution import Mixture, random_predictors, solve
from allsubsets.wording import suggestion

MOST_CASES = 10**9


class Interval(NamedTuple):
    lower: float
    upper: float


def r2_interval(
    r2: float, n: int, p: int, *, level: float = 0.95, method: str = "exact"
) -> Interval:
    """A confidence interval for the population R² of a model with `p` predictor columns.

    `method` is one of:

    - "exact": inverts the distribution of R² for random, normal predictors (Fisher, 1928).
    - "noncentral_f", "central_f": Lee's (1971) and Helland's (1987) approximations to it.
    - "fixed": exact for predictors fixed by design; noncentrality L stands for L / (L + n).
    - "wald", "fisher": large-sample formulas that ignore `p`. Wald's limits may pass 0 or 1.

    With the first four, a limit is 0 where R² would be improbably small even with no signal. R² is
    biased upwards, so with few cases per predictor the whole interval may lie below it. No method
    allows for having chosen the predictors on the same data.
    """
    r2, n, p = checked_model(r2, n, p)
    lower, upper = limits(r2, n, p, Spec(level=level).level, checked_method(method))
    return Interval(float(lower), float(upper))


def limits(
    r2: ArrayLike, n: ArrayLike, p: ArrayLike, level: float, method: str
) -> tuple[np.ndarray, np.ndarray]:
    """Lower and upper limits for arrays that broadcast together; NaN where n is under p + 2."""
    r2, n, p = np.broadcast_arrays(*(np.asarray(a, dtype=float) for a in (r2, n, p)))
    r2 = np.where(n >= p + 2, np.clip(r2, 0, 1), np.nan)
    z = normal_deviate(level)
    if method == "wald":
        margin = z * np.sqrt(large_sample_variance(r2, n))
        return r2 - margin, r2 + margin
    if method == "fisher":
        r, shift = np.sqrt(r2), np.tanh(z / np.sqrt(n))  # The addition rule of tanh, safe at r = 1.
        below, above = (r - shift) / (1 - r * shift), (r + shift) / (1 + r * shift)
        return np.maximum(below, 0) ** 2, above**2
    lower, upper = np.where(p < 1, 0.0, r2), np.where(p < 1, 0.0, r2)
    inside = (r2 > 0) & (r2 < 1) & (p >= 1)
    for limit, score in ((lower, z), (upper, -z)):
        limit[inside] = _invert(_MIXTURES[method], r2[inside], n[inside], p[inside], score)
    return lower, upper


def normal_deviate(level: float) -> float:
    """The z that leaves (1 − level) / 2 in each tail."""
    return -float(special.ndtri((1 - level) / 2))


def large_sample_variance(r2: np.ndarray, n: np.ndarray) -> np.ndarray:
    return 4 * r2 * (1 - r2) ** 2 / n


def _invert(
    mixture: Callable[..., Mixture], r2: np.ndarray, n: np.ndarray, p: np.ndarray, score: float
) -> np.ndarray:
    """The ρ² under which the observed R² has this normal score."""
    odds = np.maximum(r2, 1e-100) / (1 - r2)  # Anything smaller has limits of 0, but overflows.

    def excess(signal: np.ndarray, which: np.ndarray) -> np.ndarray:
        return mixture(odds[which], n[which], p[which], signal).normal_score() - score

    beyond = np.arcsinh(np.sqrt(odds)) + (max(-score, 0) + 0.5) / np.sqrt(n)
    return solve(excess, np.sinh(beyond) ** 2)


def _fixed(odds: np.ndarray, n: np.ndarray, p: np.ndarray, signal: np.ndarray) -> Mixture:
    return Mixture(odds, p / 2, (n - p - 1) / 2, signal * n / 2)


def _central_f(odds: np.ndarray, n: np.ndarray, p: np.ndarray, signal: np.ndarray) -> Mixture:
    """A scaled chi-square with the first two moments of the regression sum of squares."""
    mean = (n - 1) * signal + p
    scale = ((n - 1) * signal * (signal + 2) + p) / mean
    return Mixture(odds / scale, mean / scale / 2, (n - p - 1) / 2, np.zeros_like(odds))


def _noncentral_f(odds: np.ndarray, n: np.ndarray, p: np.ndarray, signal: np.ndarray) -> Mixture:
    """A scaled noncentral chi-square with its first three moments.

    γ is 1 / √(1 − ρ²), as in Tan's chapter 2; chapter 3 misprints it. The radical of Tan's g,
    √(φ2² − φ1 φ3), equals `root`, which has no cancellation.
    """
    phi1 = (n - 1) * signal + p
    phi2 = (n - 1) * signal * (signal + 2) + p
    root = signal * np.sqrt((1 + signal) * (n - 1) * (n - p - 1))
    scale = (phi2 - root) / phi1
    degrees, noncentrality = (phi2 - 2 * root) / scale**2, root / scale**2
    return Mixture(odds / scale, degrees / 2, (n - p - 1) / 2, noncentrality / 2)


_MIXTURES = {
    "exact": random_predictors,
    "fixed": _fixed,
    "central_f": _central_f,
    "noncentral_f": _noncentral_f,
}


def checked_number(name: str, value: Any, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
        raise InputError(f"'{name}' must be a number from {low:g} to {high:g}, not {value!r:.60}.")
    return float(value)


def checked_model(
    r2: Any, n: Any, p: Any, names: tuple[str, str, str] = ("r2", "n", "p")
) -> tuple[float, int, int]:
    """An R², its cases and its predictor columns, or an InputError that uses these `names`."""
    r2 = checked_number(names[0], r2, 0, 1)
    cases, columns = _count(names[1], n, "cases", 3), _count(names[2], p, "predictors", 1)
    if cases < columns + 2:
        raise InputError(
            f"'{names[1]}' is {cases:,}, but a model with {columns:,} predictors needs at least "
            f"{columns + 2:,} cases. Check that '{names[1]}' and '{names[2]}' are not swapped."
        )
    return r2, cases, columns


def _count(name: str, value: Any, of: str, least: int) -> int:
    number: Any = value if isinstance(value, Real) and not isinstance(value, bool) else 0
    if not least <= number <= MOST_CASES or number % 1:
        raise InputError(
            f"'{name}' counts {of}: give a whole number from {least} to {MOST_CASES:,}, "
            f"not {value!r:.60}."
        )
    return int(number)


def checked_method(method: Any) -> str:
    try:
        return Spec(r2_method=method).r2_method
    except InputError:
        raise InputError(
            f"'method' cannot be '{method}'. {suggestion(str(method), R2_METHODS)}"
        ) from None
