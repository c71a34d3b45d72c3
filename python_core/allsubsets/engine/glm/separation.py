"""Whether a fitted model has a maximum, or only a supremum at infinite coefficients."""

import numpy as np

from allsubsets.engine.glm.cases import LOGISTIC, MULTINOMIAL, ORDINAL, Cases
from allsubsets.engine.glm.newton import Fitted

# A case that keeps more log-likelihood than this to gain, after Newton, is not separated.
_CERTAIN = 1e-7
_ROUNDING = 1e-9


def is_separated(cases: Cases, fitted: Fitted) -> bool:
    """Each kind has margins that only gain by growing, and others that must stay as they are."""
    certain = certain_margins(cases, fitted)
    if not certain.any():
        return False
    real = np.flatnonzero(cases.weights[: cases.head] > 0)
    coefficients = fitted.parameters[: cases.equations * len(fitted.basis)]
    if cases.kind != MULTINOMIAL:
        sign = 1 if cases.kind in (LOGISTIC, ORDINAL) else -1
        return _escapes(sign * fitted.basis.T[real], coefficients, certain[0, real])
    chosen, picks = cases.outcomes[0].astype(int), np.eye(len(certain))[:, 1:]
    other, which = np.nonzero(np.arange(len(certain))[:, None] != chosen[real])
    case = real[which]
    margins = (picks[chosen[case]] - picks[other])[:, :, None] * fitted.basis.T[case, None, :]
    return _escapes(margins.reshape(len(case), -1), coefficients, certain[other, case])


def certain_margins(cases: Cases, fitted: Fitted) -> np.ndarray:
    """(margins, n). A choice has one over each other category, and a count only if it is 0."""
    slopes, outcomes = fitted.slopes, cases.outcomes[0]
    possible = (cases.weights > 0) & (np.arange(len(outcomes)) < cases.head)
    if cases.kind == MULTINOMIAL:
        slopes = np.vstack([-slopes.sum(axis=0), slopes])
        possible = possible & (np.arange(len(slopes))[:, None] != outcomes)
    elif cases.kind not in (LOGISTIC, ORDINAL):
        possible &= outcomes == 0
    return possible & (np.abs(slopes) < _CERTAIN)


def _escapes(basis: np.ndarray, coefficients: np.ndarray, certain: np.ndarray) -> bool:
    """Whether some direction raises a case's margin and lowers none (Albert and Anderson 1984).

    `basis` is (margins, parameters). Newton has followed any such direction until the cases that
    it raises are fitted with certainty, so it must leave the other margins as they are. A strong
    predictor also makes cases certain, but the others then pin down every direction, or the
    certain ones disagree about it.
    """
    rank = len(coefficients)
    pinned = np.vstack([basis[~certain], np.zeros((rank, rank))])
    _, spreads, directions = np.linalg.svd(np.linalg.qr(pinned, mode="r"))
    free = directions[spreads <= _ROUNDING * spreads[0]]
    slopes = basis[certain] @ free.T
    lengths = np.linalg.norm(slopes, axis=1)
    moved = lengths > _ROUNDING * np.linalg.norm(basis[certain], axis=1)
    if not moved.any():
        return False
    slopes = slopes[moved] / lengths[moved, None]
    if (slopes @ (free @ coefficients) > _ROUNDING).all():
        return True

    from scipy.optimize import linprog

    slopes = np.unique(slopes, axis=0)
    best = linprog(-slopes.sum(axis=0), A_ub=-slopes, b_ub=np.zeros(len(slopes)), bounds=(-1, 1))
    return bool((slopes @ best.x).max() > 1e-6)
