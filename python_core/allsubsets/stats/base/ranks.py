"""Ranks and pairwise comparisons that treat rounding error as a tie."""

import numpy as np

from allsubsets.spec.measures import MEASURES


def ranks(values: np.ndarray, tie: float) -> np.ndarray:
    """Ranks along the last axis, 1 for the largest; ties take the lower number, NaN stays NaN."""
    order = np.argsort(-values, axis=-1)
    descending = np.take_along_axis(values, order, axis=-1)
    tied = -np.diff(descending, axis=-1, prepend=np.inf) <= tie
    places = np.where(tied, 0, np.arange(1, values.shape[-1] + 1))
    result = np.empty(values.shape)
    np.put_along_axis(result, order, np.maximum.accumulate(places, axis=-1), axis=-1)
    return np.where(np.isnan(values), np.nan, result)


def measure_ranks(measure: str, values: np.ndarray, tie: float) -> np.ndarray:
    signed = measure in MEASURES and MEASURES[measure].signed
    # b is in the data's units, where a tolerance has no meaning.
    return ranks(np.abs(values) if signed else values, 0 if measure == "b" else tie)


def pairs(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Every i and j with i before j."""
    first, second = np.triu_indices(count, 1)
    return first, second


def pairwise_dominance(values: np.ndarray, tie: float) -> np.ndarray:
    """D(i, j) for each pair, from values (..., p, comparisons): 1, 0 or 0.5."""
    p = values.shape[-2]
    parts = [np.empty((*values.shape[:-2], 0), dtype=np.float16)]
    for i in range(p - 1):
        gaps = values[..., i, None, :] - values[..., i + 1 :, :]
        better, worse = (gaps > tie).any(axis=-1), (gaps < -tie).any(axis=-1)
        parts.append((1 + better.astype(np.float16) - worse) / 2)
    return np.concatenate(parts, axis=-1)
