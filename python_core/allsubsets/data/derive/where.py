"""The rows that `where` keeps."""

import operator
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from allsubsets.data.coding.table import CodedTable
from allsubsets.data.coding.tick_all import LISTS, ticks_by_option
from allsubsets.data.coding.variable import Variable
from allsubsets.data.locate.found import RawTable
from allsubsets.data.ratings import value_range
from allsubsets.data.text.normalize import BLANK, fold
from allsubsets.data.text.numerals import are_like_versions, as_number
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.spec.patterns import range_ends
from allsubsets.spec.text import format_option
from allsubsets.wording import cited, counted, listed, shown

_COMPARISON = re.compile(r"\s*(>=|<=|<>|!=|[<>=])\s*(.+)")
_ORDERS: dict[str, Callable[[Any, Any], np.ndarray]] = {
    ">=": operator.ge,
    "<=": operator.le,
    ">": operator.gt,
    "<": operator.lt,
}
_TYPESET = str.maketrans({"≥": ">=", "≤": "<=", "≠": "<>"})
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_FEWEST_ROWS = 3


def chosen_rows(coded: CodedTable, remarks: Remarks) -> np.ndarray:
    by_name = {variable.name: variable for variable in coded.variables}
    where = coded.spec.where or {}
    masks = {name: _Answers(by_name[name], coded.table).meeting(where, remarks) for name in where}
    kept: np.ndarray = np.logical_and.reduce(list(masks.values()))
    count, filters = int(kept.sum()), format_option("where", where)
    if count < _FEWEST_ROWS:
        alone = listed(f"'{name}' keeps {mask.sum():,}" for name, mask in masks.items())
        raise InputError(
            f"The filter in 'where' ({filters}) leaves {counted(count, 'row')} of {len(kept):,}, "
            f"too few to analyse. Taken alone, {alone}. Widen it.",
            options=("where",),
        )
    remarks.note("filtered", f"Kept {count:,} of {len(kept):,} rows, where {filters}.", where)
    return kept


class _Answers:
    """One column, to be asked by what its cells show or by the numbers that they were given."""

    def __init__(self, variable: Variable, table: RawTable) -> None:
        self._variable, self._name = variable, variable.name
        values = variable.values
        self._present = ~np.isnan(values)
        self._labels: dict[str | float, str] = {}
        self._cells, self._codes = np.full(len(values), np.nan), np.zeros(len(values), dtype=int)
        if not variable.heading.is_derived:
            self._cells, self._codes = table.column(variable.position)
            self._labels = table.hints(variable.position).value_labels
        self._texts = {c: table.grid.texts[c] for c in pd.unique(self._codes).tolist() if c}
        self._present |= (self._codes != 0) & bool(variable.problem)
        self._absent = ~self._present
        if not variable.heading.is_derived:  # A tick box has 0 where its cell is empty.
            self._absent |= table.blanks(variable.position)
        self._ticks = ticks_by_option(table, variable) if variable.reason == LISTS else {}
        self._numbers = self._cells if variable.is_words else values
        if variable.levels:
            named = np.array([as_number(level) for level in variable.levels], dtype=float)
            by_level = named[np.nan_to_num(values).astype(np.intp)]
            numbers = np.where(np.isnan(self._cells), by_level, self._cells)
            self._numbers = np.where(self._present, numbers, np.nan)

    def meeting(self, where: Mapping[str, Sequence[str | float]], remarks: Remarks) -> np.ndarray:
        """The rows that meet any entry, less those that an entry such as <>3 rules out."""
        entries = where[self._name]

        def instead(others: Sequence[str | float]) -> dict[str, Any]:
            changed = {**where, self._name: tuple(others)}
            return {"where": {name: own for name, own in changed.items() if own}}

        limits: dict[str, str] = {}
        wanted: list[np.ndarray] = []
        unwanted: list[np.ndarray] = []
        bounds: dict[str, np.ndarray] = {}
        for entry in entries:
            mask, sign, value = self._equal(entry), "=", entry
            if not mask.any() and isinstance(entry, str):  # A category may be called "<18".
                if parts := _COMPARISON.fullmatch(entry.translate(_TYPESET)):
                    sign, value = parts.groups()
                mask = self._compared(sign, str(value))
            (unwanted if sign in ("<>", "!=") else wanted).append(mask)
            if sign in _ORDERS:
                bounds[sign[0]], limits[sign] = mask, str(value).strip()
            elif not mask.any():
                fix = instead([other for other in entries if other != entry])
                self._report_absent(value, remarks, fix, is_only=len(entries) == 1 and sign == "=")
        if len(bounds) == 2 and (bounds["<"] & bounds[">"]).any():
            is_range = len(entries) == 2 and set(limits) == {">=", "<="}
            remarks.warn(
                "filter_overlaps",
                f"A row is kept if it meets any entry for '{self._name}' in 'where', so its two "
                "bounds rule nothing out. For the values between them write a range, as in 18..65.",
                [self._name],
                fix=instead([f"{limits['>=']}..{limits['<=']}"]) if is_range else None,
            )
        kept = np.logical_or.reduce(wanted) if wanted else self._present
        return kept & ~np.logical_or.reduce(unwanted) if unwanted else kept

    def _equal(self, value: str | float) -> np.ndarray:
        key = fold(shown(value))
        if key == BLANK:
            return self._absent
        if key in self._ticks:
            return self._ticks[key]
        named = [code for code, label in self._labels.items() if fold(label) == key]
        spellings = {key, *(fold(code) for code in named if isinstance(code, str))}
        mask = np.isin(self._codes, [c for c, t in self._texts.items() if fold(t) in spellings])
        mask |= np.isin(self._cells, [code for code in named if not isinstance(code, str)])
        levels = [i for i, level in enumerate(self._variable.levels) if fold(level) == key]
        mask |= np.isin(self._variable.values, levels)
        is_spelled = (bool(levels) and isinstance(value, str)) or (
            mask.any() and self._are_versions()
        )
        if (number := as_number(value)) is not None and not is_spelled:
            in_cells = self._cells == number
            mask |= in_cells if in_cells.any() else self._numbers == number
        return mask

    def _are_versions(self) -> bool:
        """Whether 2.10 differs from 2.1 here."""
        numbers = pd.unique(self._cells[~np.isnan(self._cells)]).tolist()
        return are_like_versions([*self._texts.values(), *map(shown, numbers)])

    def _compared(self, sign: str, value: str) -> np.ndarray:
        if sign in _ORDERS:
            return self._ordered(sign, value.strip())
        mask = self._equal(value)
        for low, high in () if mask.any() else range_ends(value):
            if low.strip() and high.strip():
                return self._ordered(">=", low.strip()) & self._ordered("<=", high.strip())
        return mask

    def _ordered(self, sign: str, bound: str) -> np.ndarray:
        if _ISO_DATE.fullmatch(bound) and self._texts:
            days = {code: text[:10] for code, text in self._texts.items() if _ISO_DATE.match(text)}
            if len(days) == len(self._texts):
                return np.isin(self._codes, [c for c, d in days.items() if _ORDERS[sign](d, bound)])
        if self._variable.problem:
            raise self._variable.problem
        number = as_number(bound)
        if number is None or (self._present & np.isnan(self._numbers)).any():
            raise InputError(
                f"'{sign}{bound}' for '{self._name}' in 'where' needs numbers, or dates written as "
                f"2025-03-31, on both sides. {self._contents()} List the values to keep.",
                options=("where",),
            )
        return _ORDERS[sign](self._numbers, number)

    def _report_absent(
        self, value: str | float, remarks: Remarks, fix: Mapping[str, Any], *, is_only: bool
    ) -> None:
        text = f"No row has {cited(value)} in '{self._name}', as 'where' asks. {self._contents()}"
        if is_only:
            raise InputError(f"{text} The filter leaves 0 rows.", options=("where",))
        remarks.warn("filter_unmatched", text, [self._name], fix=fix)

    def _contents(self) -> str:
        distinct = np.unique(self._numbers[~np.isnan(self._numbers)])
        if texts := self._variable.levels or list(self._texts.values()):
            return f"It holds {listed(map(cited, texts))}."
        if len(distinct) > 12:
            return "It runs from {} to {}.".format(*map(shown, value_range(distinct)))
        return f"It holds {listed(map(shown, distinct)) or 'nothing'}."
