"""The subset that AIC, BIC or adjusted R² prefers, from searches with a cost for each column.

Each criterion's best subset has the least unexplained + cost × columns at some cost, and so lies on
the lower convex hull of all subsets. The part of the hull where it can lie is traced in full.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from allsubsets.stats.base.thresholds import PERFECT_FIT


class Corner(NamedTuple):
    members: np.ndarray
    unexplained: float
    columns: int


def preferred(
    criterion: str, n: float, unexplained: float, cheapest: Callable[[float], Corner]
) -> Corner:
    """`unexplained` is the full model's, and `cheapest` searches at a cost."""
    each = {"aic": 2 / n, "bic": math.log(n) / n}.get(criterion)

    def loss(corner: Corner) -> float:
        left = max(corner.unexplained, PERFECT_FIT)
        if each is None:
            return left / max(n - corner.columns - 1, 1)
        return left * math.exp(each * corner.columns)

    def between(large: Corner, small: Corner) -> list[Corner]:
        if (span := large.columns - small.columns) < 2:
            return []
        corner = cheapest(max(small.unexplained - large.unexplained, 0) / span)
        if not small.columns < corner.columns < large.columns:
            return []
        return [corner, *between(large, corner), *between(corner, small)]

    large = cheapest(max(unexplained, PERFECT_FIT) * (each or 1 / n))
    small = cheapest(loss(large) * (each or 1))
    return min([small, large, *between(large, small)], key=loss)
