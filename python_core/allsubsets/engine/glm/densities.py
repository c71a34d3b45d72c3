"""Each kind's log-likelihood and its derivatives, for one block of cases, times their weights.

In: the block's linear predictors, in the first rows of `scratch` (rows, BLOCK).
Out: in `parts` (rows, n), each case's log-likelihood, then its slope in each linear predictor,
then its slope in log theta. In `scratch`, minus its second derivatives, in the rows named here.
"""

import math
from typing import Any

import numpy as np

from allsubsets.engine.glm.cases import LOGISTIC, MULTINOMIAL, ORDINAL, POISSON, Cases
from allsubsets.engine.simd import LANES, if_below, inner_kernel, load, shift_bits, spread, store

BLOCK = 256  # Cases at a time, so that their columns stay in the cache.
# Rows of `scratch`, for one equation. With several, each one's row becomes its probability p,
# and after a spare row come their 1 - p.
CURVATURE, CROSSED, THETA_CURVATURE, _ODDS = 1, 2, 3, 4
SCRATCH_ROWS = 5

_IMPOSSIBLE = -1e200  # The log-likelihood of thresholds that are out of order.
_SUMMED = 32  # From this count on, Stirling's series is exact to rounding error.
_EXP_SERIES = np.array([1 / math.factorial(k) for k in range(13, -1, -1)])
_ATANH_SERIES = np.array([1 / k for k in range(31, 0, -2)])
# Adding this rounds to a whole number k, and leaves the exponent of 2^k in the lowest bits.
_ROUNDER = 1.5 * 2**52 + 1023


@inner_kernel
def differentiate(
    cases: Cases, start: int, size: int, log_theta: float, scratch: np.ndarray, parts: np.ndarray
) -> None:
    """For the `size` cases from `start`, which are all of the head or all of the tail."""
    weights, outcomes, kind = cases.weights, cases.outcomes, cases.kind
    if kind == LOGISTIC or (kind == ORDINAL and start < cases.head):
        _margins(weights, start, size, scratch, parts)
    elif kind == ORDINAL:
        _gaps(weights, start, size, scratch, parts)
    elif kind == MULTINOMIAL:
        _choices(weights, outcomes, cases.equations, start, size, scratch, parts)
    elif kind == POISSON:
        _poisson(weights, outcomes, start, size, scratch, parts)
    elif start < cases.head:
        _negative_binomial(weights, outcomes, log_theta, start, size, scratch, parts)
    else:
        _gamma_ratios(weights, outcomes, math.exp(log_theta), start, size, scratch, parts)


@inner_kernel
def _margins(
    weights: np.ndarray, start: int, size: int, scratch: np.ndarray, parts: np.ndarray
) -> None:
    n = len(weights)
    _lesser_odds(scratch, size, 0.0)
    for i in range(0, size, LANES):
        weight, margin = load(weights, start + i), load(scratch, i)
        odds = load(scratch, _ODDS * BLOCK + i)
        likely = 1.0 / (1.0 + odds)
        store(parts, start + i, weight * (if_below(margin, 0.0, margin, 0.0) - _log1p(odds)))
        store(parts, n + start + i, weight * likely * if_below(margin, 0.0, 1.0, odds))
        store(scratch, CURVATURE * BLOCK + i, weight * likely * likely * odds)


@inner_kernel
def _lesser_odds(scratch: np.ndarray, size: int, offset: float) -> None:
    """A loop of its own, as the processor overlaps more turns of a short one."""
    for i in range(0, size, LANES):
        margin = load(scratch, i) - offset
        store(scratch, _ODDS * BLOCK + i, _exp(if_below(margin, 0.0, margin, 0.0 - margin)))


@inner_kernel
def _gaps(
    weights: np.ndarray, start: int, size: int, scratch: np.ndarray, parts: np.ndarray
) -> None:
    """log(1 - exp(-gap)), for the gap between a category's two thresholds."""
    for i in range(size):
        weight, gap = weights[start + i], scratch[0, i]
        value = slope = 0.0
        if weight > 0 and gap > 0:
            value, slope = math.log(-math.expm1(-gap)), 1 / math.expm1(min(gap, 100.0))
        elif weight > 0:
            value = _IMPOSSIBLE
        parts[0, start + i], parts[1, start + i] = weight * value, weight * slope
        scratch[CURVATURE, i] = weight * slope * (1 + slope)


@inner_kernel
def _choices(
    weights: np.ndarray,
    outcomes: np.ndarray,
    equations: int,
    start: int,
    size: int,
    scratch: np.ndarray,
    parts: np.ndarray,
) -> None:
    n = len(weights)
    for i in range(0, size, LANES):
        weight, category = load(weights, start + i), load(outcomes, start + i)
        most = chosen = spread(0.0)
        for e in range(equations):
            value = load(scratch, e * BLOCK + i)
            most, chosen = if_below(most, value, value, most), chosen + value * _is(category, e + 1)
        # The likeliest has odds of 1. The rest are summed apart, as 1 - p would lose them.
        odds = _exp(0.0 - most)
        rest, likeliest = if_below(odds, 1.0, odds, 0.0), if_below(odds, 1.0, -1.0, 0.0)
        for e in range(equations):
            odds = _exp(load(scratch, e * BLOCK + i) - most)
            store(scratch, e * BLOCK + i, odds)
            rest += if_below(odds, 1.0, odds, 0.0)
            likeliest += if_below(odds, 1.0, 0.0, 1.0)
        rest += likeliest  # Any that tie with it.
        store(parts, start + i, weight * (chosen - most - _log1p_to(rest, equations)))
        inverse = 1.0 / (1.0 + rest)
        for e in range(equations):
            odds = load(scratch, e * BLOCK + i)
            chance, against = odds * inverse, (1.0 - odds + rest) * inverse
            store(scratch, e * BLOCK + i, chance)
            store(scratch, (equations + 1 + e) * BLOCK + i, against)
            slope = if_below(_is(category, e + 1), 0.5, 0.0 - chance, against)
            store(parts, (1 + e) * n + start + i, weight * slope)


@inner_kernel
def _is(category: Any, number: int) -> Any:
    return if_below((category - number) * (category - number), 0.25, 1.0, 0.0)


@inner_kernel
def _poisson(
    weights: np.ndarray,
    outcomes: np.ndarray,
    start: int,
    size: int,
    scratch: np.ndarray,
    parts: np.ndarray,
) -> None:
    n = len(weights)
    for i in range(0, size, LANES):
        at, log_mean = start + i, load(scratch, i)
        weight, count = load(weights, at), load(outcomes, at)
        mean = _exp(if_below(log_mean, 300.0, log_mean, 300.0))
        store(parts, at, weight * (count * log_mean - mean - load(outcomes, n + at)))
        store(parts, n + at, weight * (count - mean))
        store(scratch, CURVATURE * BLOCK + i, weight * mean)


@inner_kernel
def _negative_binomial(
    weights: np.ndarray,
    outcomes: np.ndarray,
    log_theta: float,
    start: int,
    size: int,
    scratch: np.ndarray,
    parts: np.ndarray,
) -> None:
    """y log(mean) - (y + theta) log(1 + mean / theta) - log y!, which tends to Poisson's."""
    n, theta = len(weights), math.exp(log_theta)
    _lesser_odds(scratch, size, log_theta)
    for i in range(0, size, LANES):
        at, log_mean, odds = start + i, load(scratch, i), load(scratch, _ODDS * BLOCK + i)
        weight, count, excess = load(weights, at), load(outcomes, at), log_mean - log_theta
        likely = 1.0 / (1.0 + odds)
        share = likely * if_below(excess, 0.0, odds, 1.0)  # mean / (mean + theta)
        rest = likely * if_below(excess, 0.0, 1.0, odds)
        log_sum = _log1p(odds) + if_below(excess, 0.0, 0.0, excess)
        curvature = (count + theta) * share * rest
        value = count * log_mean - (count + theta) * log_sum - load(outcomes, n + at)
        store(parts, at, weight * value)
        store(parts, n + at, weight * (count * rest - theta * share))
        store(parts, 2 * n + at, weight * ((count + theta) * share - theta * log_sum))
        store(scratch, CURVATURE * BLOCK + i, weight * curvature)
        store(scratch, CROSSED * BLOCK + i, weight * (theta * share - curvature))
        of_theta = theta * (log_sum - 2.0 * share) + curvature
        store(scratch, THETA_CURVATURE * BLOCK + i, weight * of_theta)


@inner_kernel
def _gamma_ratios(
    weights: np.ndarray,
    outcomes: np.ndarray,
    theta: float,
    start: int,
    size: int,
    scratch: np.ndarray,
    parts: np.ndarray,
) -> None:
    """The sum of log(1 + j / theta) over j below each count. The counts come in rising order."""
    value = slope = bend = 0.0
    j = 0
    for i in range(size):
        weight, count = weights[start + i], outcomes[0, start + i]
        while j < min(count, _SUMMED):
            value += math.log1p(j / theta)
            slope -= j / (theta + j)
            bend += j * theta / (theta + j) ** 2
            j += 1
        high = low = (0.0, 0.0, 0.0)
        if count > _SUMMED:
            high, low = _stirling(count, theta), _stirling(float(_SUMMED), theta)
        parts[0, start + i] = weight * (value + high[0] - low[0])
        parts[1, start + i] = scratch[CURVATURE, i] = scratch[CROSSED, i] = 0.0
        parts[2, start + i] = weight * (slope + high[1] - low[1])
        scratch[THETA_CURVATURE, i] = -weight * (bend + high[2] - low[2])


@inner_kernel
def _stirling(count: float, theta: float) -> tuple[float, float, float]:
    """That sum but for a constant, with its first two derivatives in log theta."""
    log, r = math.log1p(count / theta), 1 / (theta + count)
    series = r * (1 / 12 - r * r * (1 / 360 - r * r / 1260))
    first = theta * (log - r * r * (1 / 12 - r * r * (1 / 120 - r * r / 252)))
    second = (theta * r) ** 2 * r * (1 / 6 - r * r * (1 / 30 - r * r / 42))
    return (
        (theta + count - 0.5) * log - count + series,
        first - count + count * r / 2,
        first + second - count * theta * r * (1 + r / 2),
    )


@inner_kernel
def _exp(x: Any) -> Any:
    """exp of a vector below 700, held at exp(-100) to keep clear of slow subnormals."""
    x = if_below(x, -100.0, -100.0, x)
    rounded = x * (1 / math.log(2)) + _ROUNDER
    rest = x - (rounded - _ROUNDER) * math.log(2)
    return _polynomial(_EXP_SERIES, rest) * shift_bits(rounded, 52)


@inner_kernel
def _log1p_to(x: Any, reach: int) -> Any:
    """log(1 + x) of a vector from 0 to `reach`."""
    halvings = spread(0.0)
    while reach > 1:
        halvings, x = halvings + if_below(x, 1.0, 0.0, 1.0), if_below(x, 1.0, x, 0.5 * x - 0.5)
        reach //= 2
    return _log1p(x) + halvings * math.log(2)


@inner_kernel
def _log1p(x: Any) -> Any:
    """log(1 + x) of a vector from 0 to 1, as 2 atanh(x / (2 + x))."""
    ratio = x / (2.0 + x)
    return 2.0 * ratio * _polynomial(_ATANH_SERIES, ratio * ratio)


@inner_kernel
def _polynomial(series: np.ndarray, x: Any) -> Any:
    """Horner's rule on odd and even powers side by side: an even count, the highest first."""
    odd, even = spread(series[0]), spread(series[1])
    for k in range(2, len(series), 2):
        odd, even = odd * (x * x) + series[k], even * (x * x) + series[k + 1]
    return odd * x + even
