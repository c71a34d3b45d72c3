"""Which pairs differ, allowing for all pairs at once: the bootstrap's max-t."""

import numpy as np
from scipy.special import ndtr, stdtrit

from allsubsets.stats.resampling.confidence import Limits, Statistic


def clear_pairs(
    statistic: Statistic, limits: Limits, level: float, tie: float, df: float = np.inf
) -> np.ndarray:
    """For every pair i < j, in the order of `limits`, whether its difference is beyond chance.

    The resamples take their standard errors as known; `df` allows for their coming from few
    clusters. A pair whose own interval holds zero is never clear.
    """
    errors = (statistic.replicates - statistic.estimate).T.copy()
    scale = 1 / np.maximum(limits.se, tie)
    largest, start = np.zeros(errors.shape[1]), 0
    for i in range(len(errors) - 1):
        end = start + len(errors) - 1 - i
        t = np.abs(errors[i] - errors[i + 1 :]) * scale[start:end, None]
        largest, start = np.fmax(largest, np.fmax.reduce(t, axis=0)), end
    place = int(np.ceil((len(largest) + 1) * level - 1e-9))
    critical = np.sort(largest)[min(place, len(largest)) - 1]
    if np.isfinite(df):
        critical = max(critical, -stdtrit(df, max(ndtr(-critical), 1e-12)))
    size = np.abs(limits.estimate)
    apart = (limits.lower > 0) | (limits.upper < 0)
    return np.asarray((size * scale > critical) & (size > tie) & apart)
