"""From a formula's y and x to an analysis, shared by every formula with the same input."""

import hashlib
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from cachetools import LRUCache
from openpyxl.utils import get_column_letter

from allsubsets import Analysis, Spec, analyze
from allsubsets.errors import InputError
from allsubsets.frontend.choices import chosen_options, make_spec
from allsubsets.frontend.inputs import imputing_seconds, inspect_columns
from allsubsets.frontend.workbooks import Cells, is_blank

Block = list[list[Any]]

MOST_CELLS = 2_000_000  # Of one formula's data: reading more would itself freeze Excel.
_MOST_SECONDS = 10  # By the analysis's own count of its work, so the same on every machine.
_USE_THE_RIBBON = "Use Run on the All-Subsets tab of the ribbon, which can be cancelled."


class Cache:
    """The analyses used last, bounded in number and in the cells that they were made from."""

    def __init__(self, most_entries: int, most_cells: int) -> None:
        def share(entry: tuple[Analysis, int]) -> int:
            return max(entry[1], most_cells // most_entries)

        self._entries: LRUCache[bytes, tuple[Analysis, int]] = LRUCache(most_cells, share)
        self._lock = threading.Lock()

    def get(self, key: bytes, cells: int, make: Callable[[], Analysis]) -> Analysis:
        with self._lock:
            entry = self._entries.get(key)
        # Unlocked, so that one large input holds up no other. Racing callers keep the first result.
        entry = entry or (make(), cells)
        with self._lock:
            return self._entries.setdefault(key, entry)[0]


_cache = Cache(most_entries=32, most_cells=4 * MOST_CELLS)


def analysis_of(y: Block, x: Block, options: dict[str, Any], *, several: bool = False) -> Analysis:
    """`y` is the outcome's cells, or one cell that names a column of `x`.

    With `several`, each column of `y` is an outcome.
    """
    outcomes = len(y[0]) if several and len(y) > 1 else 1
    if len(y) == len(y[0]) == 1:
        if not isinstance(y[0][0], str) or not y[0][0].strip():
            raise InputError("'y' is one cell. Give the outcome's column, or its header in 'x'.")
        rows, options = x, {**options, "y": y[0][0]}
    else:
        rows = _side_by_side(y, x, outcomes)
    rows = _without_blank_end(rows)
    cells = len(rows) * len(rows[0])
    if cells > MOST_CELLS:
        raise InputError(
            f"A formula reads up to {MOST_CELLS:,} cells, and this is {cells:,}. {_USE_THE_RIBBON}"
        )
    spec = make_spec(options)
    _refuse_empty_columns(rows)
    key = hashlib.sha256(repr((rows, spec, outcomes)).encode("utf-8", "surrogatepass")).digest()
    return _cache.get(key, cells, lambda: _analysed(rows, spec, outcomes))


def refuse_long_work(seconds: float) -> None:
    if seconds > _MOST_SECONDS:
        raise InputError(f"This is so much work that it would freeze Excel. {_USE_THE_RIBBON}")


def _side_by_side(y: Block, x: Block, outcomes: int) -> Block:
    if len(y) == 1:  # As in LINEST, a row of outcomes means that each predictor is a row.
        y, x = ([list(line) for line in zip(*block, strict=True)] for block in (y, x))
    if len(y[0]) != outcomes:
        raise InputError(f"'y' must be one column, not {len(y[0])}. The outcome comes first.")
    if len(y) != len(x):
        raise InputError(
            f"'y' has {len(y):,} cells and each predictor in 'x' has {len(x):,}. "
            "Give both the same rows, with headers on both or on neither."
        )
    return [[*predictors, *outcome] for predictors, outcome in zip(x, y, strict=True)]


def _without_blank_end(rows: Block) -> Block:
    end = len(rows)
    while end and all(map(is_blank, rows[end - 1])):
        end -= 1
    if not end:
        raise InputError("The ranges are empty. Point 'y' and 'x' at the data.")
    return rows[:end]


def _refuse_empty_columns(rows: Block) -> None:
    """The reader would pass over an empty column, and so shift which one is the outcome."""
    for column in range(len(rows[0])):
        if all(is_blank(row[column]) for row in rows):
            raise InputError(f"Column {column + 1} of 'x' is empty. Leave it out of the range.")


def _analysed(rows: Block, spec: Spec, outcomes: int) -> Analysis:
    try:
        data, spec = _with_names(rows, spec, outcomes)
        spec = _with_roles(data, spec, outcomes)
        if spec.missing == "impute":
            refuse_long_work(imputing_seconds(inspect_columns(data, spec)))
        return analyze(data, **chosen_options(spec))
    except InputError as error:
        if not error.cites_cell:
            raise
        raise InputError(f"{error} (A1 here is the first cell of 'x'.)") from error


def _with_names(rows: Block, spec: Spec, outcomes: int) -> tuple[Cells, Spec]:
    """Columns without headers become x1, x2 ... and y: the reader's letters are not the sheet's."""
    data = Cells(rows)
    if spec.y is not None:
        return data, spec
    reading = Spec(header_rows=spec.header_rows, decimal=spec.decimal)
    found = inspect_columns(data, reading)
    width = len(rows[0])
    letters = [f"Column {get_column_letter(column + 1)}" for column in range(width)]
    if found.origin.layout != "table" or list(found.variables["column"]) != letters:
        return data, spec
    ys = [f"y{number + 1}" for number in range(outcomes)] if outcomes > 1 else ["y"]
    header = [*(f"x{column + 1}" for column in range(width - outcomes)), *ys]
    return Cells([header, *rows], first_row=0), replace(spec, header_rows=1)


def _with_roles(data: Cells, spec: Spec, outcomes: int) -> Spec:
    """Name every column: a formula has no place to say that one was passed over."""
    found = inspect_columns(data, spec)
    columns = list(found.variables["column"])
    y = tuple(columns[-outcomes:]) if spec.y is None else found.spec.outcomes
    if spec.x is not None:
        return replace(spec, y=y)
    taken = {*y, *found.spec.side_columns}
    x = tuple(column for column in columns if column not in taken)
    if not x:
        raise InputError("'x' holds no predictor. Point it at the predictors' columns.")
    return replace(spec, y=y, x=x)
