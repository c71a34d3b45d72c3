"""Respondents who gave every item the same answer."""

from collections.abc import Sequence

import numpy as np

from allsubsets.data.coding.variable import Variable
from allsubsets.data.ratings import is_rating, value_range
from allsubsets.wording import counted

_FEWEST_FOR_STRAIGHT_LINES = 4


def _straight_lines(items: Sequence[np.ndarray]) -> np.ndarray:
    """Per row, whether all of at least four answers are the same."""
    low, high, answered = items[0].copy(), items[0].copy(), np.zeros(len(items[0]), dtype=np.int16)
    for values in items:
        np.fmin(low, values, out=low)
        np.fmax(high, values, out=high)
        answered += values == values
    return (low == high) & (answered >= _FEWEST_FOR_STRAIGHT_LINES)


def straight_liners(predictors: Sequence[Variable], kept: np.ndarray) -> tuple[str, float] | None:
    """A sentence on the kept rows that give every rating alike, and their share of those rows."""
    items = [
        v.as_answered
        for v in predictors
        if v.kind in ("number", "scale")
        and is_rating(v.as_answered)
        and value_range(v.as_answered)[1] >= 4
    ]
    if len(items) < _FEWEST_FOR_STRAIGHT_LINES:
        return None
    count = int(np.count_nonzero(_straight_lines(items) & kept))
    share = count / np.count_nonzero(kept)
    sentence = (
        f"{counted(count, 'respondent')} ({share:.1%}) gave one and the same answer across the "
        f"{len(items)} ratings (straight-lining). They were kept; many such answers raise R² and "
        "make the drivers look alike."
    )
    return (sentence, share) if count else None
