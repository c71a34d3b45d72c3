"""The texts of a whole table, from which a column may learn its decimal mark and its scale."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from allsubsets.data.coding.numbers import Convention
from allsubsets.data.coding.variable import Kind, Variable
from allsubsets.data.locate.found import RawTable
from allsubsets.data.text.normalize import is_date
from allsubsets.data.text.numerals import evident_mark, read_numeral
from allsubsets.data.text.scales import answers_among

FEW = 30  # The most labels that a scale has, and categories that are found unasked.
MANY = 300  # Above this many texts, a sample decides whether to read them all.


class OtherColumns:
    def __init__(self, table: RawTable, decimal: str | None) -> None:
        self.table = table
        self._tallies = [_tally(table.column(j)[1]) for j in range(len(table.columns))]
        starts = [self._texts(codes[: FEW + 1]) for codes, _ in self._tallies]
        self.siblings = sorted(
            {tuple(sorted(answers_among(texts))) for texts in starts if len(texts) <= FEW}
        )
        numerals = (read_numeral(text) for texts in starts for text in texts)
        elsewhere = table.grid.decimal or evident_mark(numerals)
        self.convention = Convention(decimal, elsewhere, table.grid.separator == ";")

    def _texts(self, codes: np.ndarray) -> list[str]:
        return [self.table.grid.texts[code] for code in codes.tolist()]

    def distinct(self, j: int) -> dict[str, tuple[int, int]]:
        """The code and count of each text in a column, in order of appearance."""
        codes, counts = self._tallies[j]
        pairs = zip(codes.tolist(), counts.tolist(), strict=True)
        return dict(zip(self._texts(codes), pairs, strict=True))

    def as_prose(self, j: int) -> Variable | None:
        """A column of ids, dates or comments that is too varied to be worth reading."""
        distinct, counts = self._tallies[j]
        if len(distinct) <= MANY:
            return None
        numbers, codes = self.table.column(j)
        sample = self._texts(distinct[:: len(distinct) // 100])
        is_number, cells = ~np.isnan(numbers), int(counts.sum())
        if is_number.sum() >= cells or sum(map(bool, map(read_numeral, sample))) >= len(sample) / 5:
            return None
        length = sum(map(len, sample)) / len(sample)
        kind, reason = kind_of_words(len(distinct), cells, len(codes), length)
        if are_dates(sample):
            kind, reason = "date", "dates or times"
        values = np.where(is_number | (codes != 0), codes, np.nan)
        return Variable(self.table.headings[j], j, values, kind, reason=reason, is_words=True)


def _tally(codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if not codes.any():
        return codes[:0], codes[:0]
    positions, distinct = pd.factorize(codes[codes != 0])
    return distinct, np.bincount(positions)


def are_dates(texts: Sequence[str]) -> bool:
    return sum(map(is_date, texts)) >= 0.8 * len(texts)


def kind_of_words(levels: int, cells: int, rows: int, mean_length: float) -> tuple[Kind, str]:
    """What a column of words with too many `levels` is, and why it is passed over."""
    if levels > 0.9 * cells and cells > 0.9 * rows and mean_length <= 40:
        return "id", "names or ids"
    return "text", "free text" if levels > cells / 2 else "too many categories"
