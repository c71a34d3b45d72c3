"""What a column of numbers looks like: its range, and whether it holds ratings."""

from collections.abc import Sequence

import numpy as np

TOP_RATING = 11  # Ratings are whole numbers from 0 to this.
USUAL_TOPS = (5, 7, 10)


def value_range(values: np.ndarray) -> tuple[float, float]:
    """The least and greatest value; NaN if there is none."""
    return float(np.fmin.reduce(values)), float(np.fmax.reduce(values))


def is_whole(values: np.ndarray) -> bool:
    """Whether every value that is there is a whole number."""
    return not any((np.floor(part) < part).any() for part in (values[:50], values))


def is_rating(values: np.ndarray) -> bool:
    low, high = value_range(values)
    return 0 <= low < high <= TOP_RATING and is_whole(values)


FEWEST_FOR_STRAIGHT_LINES = 4


def straight_lines(items: Sequence[np.ndarray]) -> np.ndarray:
    """Per row, whether all of at least four answers are the same."""
    low, high, answered = items[0].copy(), items[0].copy(), np.zeros(len(items[0]), dtype=np.int16)
    for values in items:
        np.fmin(low, values, out=low)
        np.fmax(high, values, out=high)
        answered += values == values
    return (low == high) & (answered >= FEWEST_FOR_STRAIGHT_LINES)
