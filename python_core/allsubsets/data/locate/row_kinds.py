"""Telling rows of data from headers, titles, totals and notes."""

import re
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from allsubsets.data.ratings import is_whole
from allsubsets.data.read.grid import UNSAVED, Cell, Grid
from allsubsets.data.text.normalize import fold, is_date, means_missing
from allsubsets.data.text.numerals import read_numeral
from allsubsets.data.text.points import read_point
from allsubsets.data.text.scales import is_answer, numbered_label
from allsubsets.data.text.vocabulary import pattern

_SAMPLE_START, _SAMPLE_ROWS = 60, 120
_VALUE_CLASSES = ("value", "date", "answer", "measure")
_TOTAL = re.compile(
    rf"{pattern('before_total')}?{pattern('total')}(?: ?\(.*\)|{pattern('after_total')})?:?"
)
_PERHAPS_TOTAL = re.compile(rf"{pattern('perhaps_total')}(?: ?[:=])?")
_SUMMARY_WORD = re.compile(rf"\b{pattern('summary_word')}\b", re.IGNORECASE)


class Votes(NamedTuple):
    """How many of a row's cells are filled, and how many look like a header's or like data."""

    filled: int
    header: int
    data: int
    has_name: bool  # Whether any cell is unlike its column.

    @property
    def is_header(self) -> bool:
        return self.header > self.data


@lru_cache(maxsize=4096)
def _class_of(text: str) -> str:
    numeral = read_numeral(text)
    if text == UNSAVED or (numeral and not numeral.has_word):
        return "value"
    if (point := read_point(text)) and not point.label:
        return "value"
    if is_date(text):
        return "date"
    if means_missing(text):
        return "missing"
    if numeral:
        return "measure"
    if numbered := numbered_label(text):
        return "value" if is_answer(numbered[1]) or means_missing(numbered[1]) else "numbered"
    return "answer" if is_answer(text) else "text"


def _is_point(cell: Cell) -> bool:
    return isinstance(cell, str) and read_point(cell) is not None


class RowJudge:
    """Compares rows with what a sample from the middle of each column holds."""

    def __init__(self, grid: Grid, rows: np.ndarray, columns: np.ndarray) -> None:
        self._grid, self._columns = grid, columns
        start = max(min(len(rows) // 3, _SAMPLE_START), len(rows) > 1)
        block = np.ix_(columns, rows[: start + _SAMPLE_ROWS])
        numbers = np.count_nonzero(~np.isnan(grid.numbers[block][:, start:]), axis=1).tolist()
        self._holds, self._texts = [], []
        for count, codes in zip(numbers, grid.codes[block].tolist(), strict=True):
            texts = Counter(grid.texts[code] for code in filter(None, codes[start:]))
            self._holds.append(_holding(count, texts))
            # In sorted data, the first category may occur only at the top.
            texts.update(grid.texts[code] for code in filter(None, codes[1:start]))
            self._texts.append(texts)

    def cells(self, row: int) -> list[Cell]:
        return self._grid.cells(row, self._columns)

    def votes(self, row: int) -> Votes:
        """Columns of categories have a say only where no column of values does."""
        filled = header = data = new_categories = old_categories = 0
        for cell, holds, texts in zip(self.cells(row), self._holds, self._texts, strict=True):
            if cell is None:
                continue
            filled += 1
            kind = _class_of(cell) if isinstance(cell, str) else "value"
            recurs = isinstance(cell, str) and texts[cell] > 1
            if kind == "missing":
                continue
            if holds in _VALUE_CLASSES:
                is_rating = kind in ("answer", "numbered") or holds == "answer"
                fits = kind in ("value", holds) or (recurs and (is_rating or _is_point(cell)))
                data += fits
                header += not fits
            elif holds == "category":
                old_categories += recurs
                new_categories += not recurs and kind == "text"
        if not header + data:
            return Votes(filled, new_categories, old_categories, new_categories > 0)
        return Votes(filled, header, data, header > 0 or new_categories > old_categories)

    def summary_label(self, row: int) -> str | None:
        """A row's own label, or its index, if that mentions a total or an average."""
        cells = zip(self.cells(row)[:2], self._holds, self._texts, strict=False)
        labels = [c for c, holds, texts in cells if holds != "answer" and texts[str(c)] < 2]
        if self._grid.index is not None and row:
            labels.append(self._grid.index[row - 1])
        short = (label for label in labels if isinstance(label, str) and label.count(" ") < 4)
        return next(filter(_SUMMARY_WORD.search, short), None)

    def total_label(self, row: int, *, set_apart: bool) -> str | None:
        """The word that marks a row as a total or average, if it has one."""
        words = [
            (j, cell)
            for j, cell in enumerate(self.cells(row))
            if isinstance(cell, str) and _class_of(cell) not in ("value", "date", "missing")
        ]
        if not words or (len({word for _, word in words}) > 1 and not set_apart):
            return None
        j, word = words[0]
        if not set_apart and any(isinstance(cell, float) for cell in self.cells(row)[1:j]):
            return None  # A remark after a case's numbers.
        among_answers = self._holds[j] == "answer" and len(self._texts[j]) > 2
        if self._texts[j][word] > 1 or (among_answers and is_answer(word) and not set_apart):
            return None
        is_sparse = self._texts[j].total() <= 2
        out_of_place = set_apart or is_sparse or self._holds[j] in _VALUE_CLASSES
        sure = _TOTAL.fullmatch(fold(word))
        return word if sure or (out_of_place and _PERHAPS_TOTAL.fullmatch(fold(word))) else None


def _holding(numbers: int, texts: Counter[str]) -> str:
    """What a column mostly holds."""
    kinds = Counter({"value": numbers})
    for text, count in texts.items():
        kinds[_class_of(text)] += count
    del kinds["missing"]
    if not kinds.total():
        return "nothing"
    if kinds["text"] + kinds["numbered"] <= kinds.total() / 2:
        return max(_VALUE_CLASSES, key=kinds.__getitem__)
    return "category" if len(texts) <= texts.total() / 2 else "text"


def sums_up(
    grid: Grid, row: int, above: np.ndarray, columns: np.ndarray, *, labelled: bool
) -> str | None:
    """Whether a row holds its columns' "totals" or "averages", and nothing else."""
    last = grid.numbers[columns, row]
    present = columns[np.isfinite(last)]
    if len(above) < 5:
        return None
    verdicts = {"totals", "averages"}
    fractional, outsized, compared = False, False, 0
    for column in present:
        values, value = grid.numbers[column, above], grid.numbers[column, row]
        values = values[np.isfinite(values)]
        if len(values) < len(above) / 2:
            continue  # Numbers stored as text, perhaps.
        compared += 1
        with np.errstate(over="ignore", invalid="ignore"):
            total, whole = values.sum(), is_whole(values)
            if not abs(value - total) <= 1e-6 * abs(total) or not values.any():
                verdicts.discard("totals")
            rounding = 0.0501 if whole or labelled else 1e-6 * abs(value)
            if not abs(value - total / len(values)) <= rounding:
                verdicts.discard("averages")
        # A case may happen to be average, but it has no fraction where all others are whole.
        fractional |= whole and value % 1 != 0
        outsized |= not values.min() <= value <= values.max()
        if not verdicts:
            return None
    if compared < 2:
        return None
    if "totals" in verdicts and outsized:
        return "totals"
    return "averages" if "averages" in verdicts and (fractional or labelled) else None
