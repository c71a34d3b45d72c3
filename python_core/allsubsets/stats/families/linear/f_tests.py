"""Partial F tests for stepwise selection."""

import numpy as np
from scipy.special import fdtrc

from allsubsets.stats.base.sweep import sweep_in_place
from allsubsets.stats.base.term_index import Terms
from allsubsets.stats.base.thresholds import PERFECT_FIT


class PartialFTests:
    """Keeps the matrix swept on the last model asked about, so that a step costs one sweep."""

    def __init__(self, partial: np.ndarray, terms: Terms, n: int) -> None:
        self._matrix, self._terms, self._n = partial.copy(), terms, n
        self._starts = terms.starts - terms.fixed
        self._members = np.zeros(len(terms), dtype=bool)

    def __call__(
        self, members: np.ndarray, candidates: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        matrix, widths = self._matrix, self._terms.widths
        for column in np.flatnonzero(np.repeat(members != self._members, widths)):
            sweep_in_place(matrix, int(column))
        self._members = members.copy()
        starts, widths, entering = (
            self._starts[candidates],
            widths[candidates],
            ~members[candidates],
        )
        change = matrix[starts, -1] ** 2 / matrix[starts, starts]
        for k in np.flatnonzero(widths > 1):
            block = slice(starts[k], starts[k] + widths[k])
            change[k] = matrix[block, -1] @ np.linalg.solve(matrix[block, block], matrix[block, -1])
        df = self._n - 1 - self._terms.count_columns(members) - widths * entering
        # At a perfect fit both parts of F are rounding error: a term is then needed or it is not.
        unexplained = np.maximum(matrix[-1, -1] - change * entering, PERFECT_FIT**2)
        f = np.where(change > PERFECT_FIT, change, 0) / widths / (unexplained / df)
        return fdtrc(widths, df, f), f
