"""Refitting reported subsets by QR: their residual sums of squares, and their PRESS."""

import numpy as np

from allsubsets.engine.press import press_sums
from allsubsets.runtime.runner import Runner
from allsubsets.stats.families.linear.least_squares import LeastSquares

_TASK_ROWS = 50_000
_TASK_WORK = 3 * 10**9  # Multiplications.


def refit(
    squares: LeastSquares, subsets: np.ndarray, runner: Runner, *, with_press: bool
) -> tuple[np.ndarray, np.ndarray]:
    """RSS / TSS and PRESS / TSS of each subset.

    PRESS, the squared error of predicting each case from all the others, is NaN without whole
    rows, or where one case alone decides a coefficient.
    """
    sample = squares.sample
    n = sample.row_count if sample.has_cases and with_press else 0
    width = len(sample.factor)
    step = int(np.clip(_TASK_WORK // ((width + min(n, _TASK_ROWS)) * width**2), 1, 128))
    groups = [subsets[start : start + step] for start in range(0, len(subsets), step)]
    spans = [range(start, min(start + _TASK_ROWS, n)) for start in range(0, max(n, 1), _TASK_ROWS)]
    tasks = ((squares, group, span) for span in spans for group in groups)
    parts = runner.local.map("Refitting", _refit, tasks, len(groups) * len(spans))
    unexplained, press = np.hstack(list(parts)).reshape(2, len(spans), len(subsets))
    return unexplained[0], press.sum(axis=0)


def _refit(squares: LeastSquares, subsets: np.ndarray, span: range) -> np.ndarray:
    """RSS / TSS, and the part of PRESS / TSS that comes from the rows `span`."""
    factors = [squares.subset_factor(members) for members in subsets]
    unexplained = [min(factor[-1, -1] ** 2, 1.0) if len(factor) > 1 else 1.0 for factor in factors]
    press = _press(squares, subsets, factors, span) if span else np.full(len(subsets), np.nan)
    return np.array([unexplained, press])


def _press(
    squares: LeastSquares, subsets: np.ndarray, factors: list[np.ndarray], span: range
) -> np.ndarray:
    sample = squares.sample
    assert sample.rows is not None
    scores, weights = sample.rows.scores, sample.rows.weights
    columns = [np.r_[sample.terms.columns(members), -1] for members in subsets]
    for factor in factors:
        factor[-1, -1] = 1
    transforms = [np.linalg.inv(factor).T for factor in factors]
    return press_sums(scores.T, weights, span, columns, transforms)
