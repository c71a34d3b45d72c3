"""Variable: one column as numbers, with every decision that was taken about it."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from allsubsets.data.locate.found import ColumnHeading
from allsubsets.errors import InputError
from allsubsets.notes import Remarks

Kind = Literal["number", "scale", "category", "id", "date", "text", "mixed", "constant", "empty"]


@dataclass(eq=False)
class Variable:
    """`values` is NaN where missing. A category's values are positions in `levels`."""

    heading: ColumnHeading
    position: int  # Among the table's columns.
    values: np.ndarray
    kind: Kind = "number"
    levels: tuple[str, ...] = ()
    ends: tuple[float, float] | None = None  # Of its answer scale, where the labels show them.
    is_ordered: bool = False  # Whether the order of `levels` is known to mean something.
    is_backward: bool = False  # Whether its lowest number stands for the best answer.
    answers: np.ndarray | None = None  # The values before a rule such as top2.
    settled: frozenset[float] = frozenset()  # Values whose meaning the user or the file stated.
    blanked: Counter[str] = field(default_factory=Counter)  # What became missing, and how often.
    # Each is a clause, which is later said once for all the columns that share it.
    remarks: Remarks = field(default_factory=Remarks)
    problem: InputError | None = None  # Why it cannot be analysed as it stands.
    reason: str = ""  # Why it is not a predictor unless named.
    is_words: bool = False  # Then `values` only shows which cells are filled and differ.

    @property
    def name(self) -> str:
        return self.heading.name

    @property
    def as_answered(self) -> np.ndarray:
        return self.values if self.answers is None else self.answers

    def forget(self, code: str) -> None:
        self.remarks = Remarks(note for note in self.remarks if note.code != code)

    def blank(self, where: np.ndarray, shown_as: str) -> None:
        if count := np.count_nonzero(where):
            self.values[where] = np.nan
            self.blanked[shown_as] += int(count)
