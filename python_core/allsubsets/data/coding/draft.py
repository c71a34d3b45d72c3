"""Draft: a column while it is being coded."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from allsubsets.data.coding.other_columns import FEW, OtherColumns
from allsubsets.data.coding.variable import Variable
from allsubsets.data.text import scales
from allsubsets.errors import InputError
from allsubsets.wording import cited


@dataclass(frozen=True)
class Choices:
    """What the user said about one column."""

    missing: tuple[str | float, ...]
    mapping: Mapping[str | float, float | None]
    is_category: bool
    is_named: bool
    is_weight: bool
    is_outcome: bool


class Draft:
    """`open` holds the texts that have no meaning yet; each step of the coding settles some."""

    def __init__(self, source: OtherColumns, j: int, choices: Choices) -> None:
        self.source, self.choices, self.hints = source, choices, source.table.hints(j)
        numbers, self.codes = source.table.column(j)
        self.texts = source.distinct(j)
        self.open = dict.fromkeys(self.texts)
        self.variable = Variable(source.table.headings[j], j, numbers.copy())
        self.values = self.variable.values
        self.labels = {v: t for v, t in self.hints.value_labels.items() if not isinstance(v, str)}
        self.spellings: dict[float, str] = {}  # Of the numbers that were read from text.
        self.may_be_nominal = self.hints.nominal and not (choices.is_weight or choices.is_outcome)
        is_scale = bool(self.texts) and all(map(scales.is_answer, islice(self.texts, FEW)))
        is_categorical = self.may_be_nominal and bool(self.hints.levels) and not is_scale
        self.is_category = choices.is_category or (is_categorical and not choices.mapping)

    def place(self, text: str) -> str:
        row = int(np.argmax(self.codes == self.texts[text][0]))
        return self.source.table.place(row, self.variable.position)

    def count(self, texts: Mapping[str, object] | list[str]) -> int:
        return sum(self.texts[text][1] for text in texts)

    def refuse(self, problem: str, *, cites_cell: bool = True) -> Variable:
        self.variable.kind = "mixed"
        if self.variable.problem is None:
            self.variable.problem = InputError(
                f"The column '{self.variable.name}' {problem}", cites_cell=cites_cell
            )
        return self.variable

    def assign(self, numbers: Mapping[str, float]) -> None:
        """Give the cells that hold these texts these values."""
        if not numbers:
            return
        found = pd.Index([self.texts[text][0] for text in numbers]).get_indexer(self.codes)
        hit = found >= 0
        self.values[hit] = np.array(list(numbers.values()), dtype=float)[found[hit]]
        for text in numbers:
            self.open.pop(text, None)

    def drop(self, text: str) -> None:
        self.variable.blanked[cited(text)] += self.texts[text][1]
        del self.open[text]

    def bare_numbers(self) -> list[float]:
        return pd.unique(self.values[~np.isnan(self.values)]).tolist()
