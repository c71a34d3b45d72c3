"""Grid: the cells of one sheet or file, before anything is known about them."""

import datetime
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import zip_longest
from numbers import Real
from typing import Any

import numpy as np

from allsubsets.addresses import column_letters, column_number
from allsubsets.data import limits
from allsubsets.data.text.normalize import tidy
from allsubsets.errors import InputError
from allsubsets.notes import Note

Cell = str | float | None

UNSAVED = "#UNSAVED-FORMULA"  # Stands in a cell whose formula has no saved value.

# Windows hands an error cell over as the integer 0x800A0000 plus Excel's error number.
_COM_ERRORS = range(-2146826288, -2146826188)
_PLAIN_NUMBERS = frozenset({float, np.float64})
_BLOCK_CELLS = 500_000
_RANGE = re.compile(r"([A-Z]{1,3})?([0-9]{1,7})?(?::([A-Z]{1,3})?([0-9]{1,7})?)?")


@dataclass(frozen=True)
class Hints:
    """What a file says about a column, apart from its cells."""

    label: str = ""
    value_labels: dict[str | float, str] = field(default_factory=dict)
    missing: tuple[tuple[Any, Any], ...] = ()  # Inclusive ranges.
    levels: tuple[str | float, ...] = ()  # Of a pandas Categorical, in its order.
    nominal: bool = False  # Whether it may be, if its labels bear that out.
    measure: str = ""  # As SPSS declares it: nominal, ordinal or scale.
    is_weight: bool = False
    ordered: bool = False  # Whether the order of `levels` was declared to mean something.


@dataclass(frozen=True)
class Grid:
    """Two arrays of shape (columns, rows). A cell is a number, a text, or blank in both."""

    numbers: np.ndarray  # NaN where the cell is no number.
    codes: np.ndarray  # Positions in `texts`; 0 where the cell is no text.
    texts: Sequence[str]
    sheet: str | None = None
    first_row: int = 1
    first_column: int = 1
    separator: str | None = None  # Of a text file,
    fields: np.ndarray | None = None  # and how many fields each of its lines has.
    decimal: str | None = None  # The decimal mark, where the file as a whole shows it.
    padding: np.ndarray | None = None  # The needless zeros in its numbers: see `spellings`.
    index: Sequence[Any] | None = None  # Of a DataFrame, whose names are then the first row.
    hints: dict[int, Hints] = field(default_factory=dict)  # By column number.
    notes: tuple[Note, ...] = ()

    @property
    def width(self) -> int:
        return self.numbers.shape[0]

    @property
    def height(self) -> int:
        return self.numbers.shape[1]

    def filled(self) -> np.ndarray:
        return (self.numbers == self.numbers) | (self.codes != 0)

    def cell(self, row: int, column: int) -> Cell:
        """By position from 0; None beyond the edges."""
        if not (0 <= row < self.height and 0 <= column < self.width):
            return None
        number = float(self.numbers[column, row])
        return number if number == number else self.texts[self.codes[column, row]] or None

    def cells(self, row: int, columns: np.ndarray) -> list[Cell]:
        numbers, codes = self.numbers[columns, row].tolist(), self.codes[columns, row].tolist()
        return [n if n == n else self.texts[c] or None for n, c in zip(numbers, codes, strict=True)]

    def address(self, row: int, column: int) -> str:
        return f"{column_letters(self.first_column + column)}{self.first_row + row}"

    def span(self, rows: Sequence[int], columns: Sequence[int]) -> str:
        return f"{self.address(rows[0], columns[0])}:{self.address(rows[-1], columns[-1])}"

    def row_name(self, row: int) -> str:
        """A row as its owner would look for it."""
        if self.index is None:
            return f"row {self.first_row + row}"
        return f"the row with index {self.index[self.first_row + row - 2]}"

    def place(self, row: int, column: int) -> str:
        """A cell as its owner would look for it."""
        if self.index is not None:
            return self.row_name(row)
        return f"cell {self.address(row, column)}" + (f" of '{self.sheet}'" if self.sheet else "")

    def cut(self, rows: slice, columns: slice) -> "Grid":
        return replace(
            self,
            numbers=self.numbers[columns, rows],
            codes=self.codes[columns, rows],
            first_row=self.first_row + rows.start,
            first_column=self.first_column + columns.start,
            fields=None,
            padding=None if self.padding is None else self.padding[columns, rows],
        )


class TextPool:
    """Gives each distinct text a code; 0 is blank."""

    def __init__(self) -> None:
        self._codes = {"": 0}

    def code(self, text: str) -> int:
        return self._codes.setdefault(tidy(text), len(self._codes))

    def texts(self) -> list[str]:
        return list(self._codes)


def range_slices(grid: Grid, area: str) -> tuple[slice, slice]:
    """The rows and columns of `grid` inside a range such as A1:K61, B:F or 3:60."""
    parts = _RANGE.fullmatch(area)
    if parts is None or ":" not in area or not any(parts.groups()[2:]) or area[0] == ":":
        raise InputError(f"'cells' must be a range such as A1:K61, not '{area}'.")
    left, right = sorted([column_number(parts[1] or "A"), column_number(parts[3] or "ZZZ")])
    top, bottom = sorted([int(parts[2] or 1), int(parts[4] or 10**7)])
    return (
        slice(max(top - grid.first_row, 0), max(bottom - grid.first_row + 1, 0)),
        slice(max(left - grid.first_column, 0), max(right - grid.first_column + 1, 0)),
    )


def grid_from_rows(rows: Sequence[Sequence[Any]], name: str, **details: Any) -> Grid:
    """`details` are further fields of Grid; `name` is the source as messages call it."""
    numbers, codes = empty_arrays(list(map(len, rows)), name)
    pool = TextPool()
    step = max(_BLOCK_CELLS // max(len(numbers), 1), 1)
    for start in range(0, len(rows), step):
        block = slice(start, start + step)
        for j, cells in enumerate(zip_longest(*rows[block])):
            store(cells, numbers[j, block], codes[j, block], pool)
    return Grid(numbers, codes, pool.texts(), **details)


def empty_arrays(lengths: Sequence[int] | np.ndarray, name: str) -> tuple[np.ndarray, np.ndarray]:
    """Blank `numbers` and `codes` for rows of these lengths, if they are within the limits."""
    lengths = np.asarray(lengths, dtype=np.int64)
    shape = (int(lengths.max(initial=0)), len(lengths))
    limits.check_shape(shape[1], shape[0], name)
    if limits.is_mostly_void(shape[0] * shape[1], int(lengths.sum())):
        raise InputError(
            f"Row {lengths.argmax() + 1:,} of {name} has {shape[0]:,} cells, far more than "
            "the other rows. Correct or delete it."
        )
    return np.full(shape, np.nan), np.zeros(shape, dtype=np.int32)


def store(cells: Sequence[Any], numbers: np.ndarray, codes: np.ndarray, pool: TextPool) -> None:
    """Put one column of Python values into its blank `numbers` and `codes`."""
    objects = np.fromiter(cells, dtype=object, count=len(cells))
    plain = np.fromiter(map(_PLAIN_NUMBERS.__contains__, map(type, cells)), bool, len(cells))
    numbers[plain] = objects[plain]
    rest = np.flatnonzero(~plain)
    if len(rest):
        pairs = np.array(list(_encoded(objects[rest].tolist(), pool)))
        numbers[rest], codes[rest] = pairs.T


def _encoded(values: list[Any], pool: TextPool) -> Iterable[tuple[float, int]]:
    seen: dict[Any, tuple[float, int]] = {}
    for value in values:
        repeats = type(value) in (str, int)
        if not (repeats and (pair := seen.get(value))):
            cell = as_cell(value)
            if isinstance(cell, str):
                pair = np.nan, pool.code(cell)
            else:
                pair = np.nan if cell is None else cell, 0
            if repeats:
                seen[value] = pair
        yield pair


def as_cell(value: Any) -> Cell:
    """Any Python value as a number, a text or a blank. Dates become ISO text."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | np.integer) and not isinstance(value, np.timedelta64):
        if int(value) in _COM_ERRORS:
            return "#N/A"
        return float(value) if abs(int(value)) < 10**308 else np.inf
    if isinstance(value, datetime.timedelta):
        return value.total_seconds() / 86_400  # In days, as Excel holds it.
    if isinstance(value, Real | Decimal) and not isinstance(value, np.timedelta64):
        return float(value)
    text = value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)
    return None if text in ("<NA>", "NaT") else text
