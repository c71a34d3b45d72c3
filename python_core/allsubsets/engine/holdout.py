"""The error of every subset's regression on rows that it was not fitted to.

Taking a column out of the later ones, by the slopes of the fitted rows, is one congruence. Applied
to the cross-products of the held-out rows too, it leaves their squared error in the last entry.
"""

import numpy as np

from allsubsets.engine.constants import LEAST_PIVOT

_MOST_VALUES = 200_000  # In one batch of matrices.


def holdout_errors(
    fitted: np.ndarray, held: np.ndarray, fixed: int, widths: np.ndarray
) -> np.ndarray:
    """(2^p,) by mask. Both matrices hold `fixed` columns, those of the terms, then the outcome.

    `fitted` should have a diagonal near 1. A column that adds nothing there is left out.
    """
    pairs = np.array([fitted, held])[..., None]
    return _errors(_entered(pairs, fixed), widths.tolist())[:, 0]


def _errors(pairs: np.ndarray, widths: list[int]) -> np.ndarray:
    """(2^p, B) from (2, m, m, B)."""
    if not widths:
        return pairs[1, 0]
    width, *rest = widths
    branches = [pairs[:, width:, width:], _entered(pairs, width)]
    if pairs.size > _MOST_VALUES:
        found = np.hstack([_errors(branch, rest) for branch in branches])
    else:
        found = _errors(np.concatenate(branches, axis=-1), rest)
    return found.reshape(-1, pairs.shape[-1])


def _entered(pairs: np.ndarray, columns: int) -> np.ndarray:
    for _ in range(columns):
        pivot = pairs[0, 0, 0]
        slopes = pairs[0, 0, 1:] / np.where(pivot > LEAST_PIVOT, pivot, np.inf)
        pairs = pairs[:, 1:] - slopes[:, None] * pairs[:, :1]
        pairs = pairs[:, :, 1:] - slopes * pairs[:, :, :1]
    return pairs
