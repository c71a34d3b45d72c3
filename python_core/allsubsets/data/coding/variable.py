"""Variable: one column as numbers, with every decision that was taken about it."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from allsubsets.data.locate.found import Heading

Kind = Literal["number", "scale", "category", "id", "date", "text", "mixed", "constant", "empty"]

TOP_RATING = 11  # Ratings are whole numbers from 0 to this.


@dataclass(eq=False)
class Variable:
    """`values` is NaN where missing. A category's values are positions in `levels`."""

    heading: Heading
    position: int  # Among the table's columns.
    values: np.ndarray
    kind: Kind = "number"
    levels: tuple[str, ...] = ()
    ends: tuple[float, float] | None = None  # Of its answer scale, where the labels show them.
    is_backward: bool = False  # Whether its lowest number stands for the best answer.
    answers: np.ndarray | None = None  # The values before a rule such as top2.
    settled: frozenset[float] = frozenset()  # Values whose meaning the user or the file stated.
    blanked: Counter[str] = field(default_factory=Counter)  # What became missing, and how often.
    recodings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problem: str | None = None  # Why it cannot be analysed as it stands.
    reason: str = ""  # Why it is not a predictor unless named.
    is_words: bool = False  # Then `values` only shows which cells are filled and differ.

    @property
    def name(self) -> str:
        return self.heading.name

    @property
    def as_answered(self) -> np.ndarray:
        return self.values if self.answers is None else self.answers

    def blank(self, where: np.ndarray, shown_as: str) -> None:
        if count := np.count_nonzero(where):
            self.values[where] = np.nan
            self.blanked[shown_as] += int(count)


def value_range(values: np.ndarray) -> tuple[float, float]:
    """The least and greatest value; NaN if there is none."""
    return float(np.fmin.reduce(values)), float(np.fmax.reduce(values))


def is_whole(values: np.ndarray) -> bool:
    """Whether every value that is there is a whole number."""
    return not any((np.floor(part) < part).any() for part in (values[:50], values))


def is_rating(values: np.ndarray) -> bool:
    low, high = value_range(values)
    return 0 <= low < high <= TOP_RATING and is_whole(values)
