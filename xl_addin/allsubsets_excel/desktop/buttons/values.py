"""A block of Excel's cells as a rectangle of values, each in its own place.

On a Mac, Excel may leave error cells out of a block, or crash on them. On Windows, one date that is
out of range fails the whole block.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import groupby
from typing import Any

import numpy as np

from allsubsets_excel.desktop import places

Rows = list[list[Any]]

_LAST_DATE = 2_958_465  # 31 December 9999.
_CELLS_AT_ONCE = 50_000  # Evaluate cuts longer arrays short.


def read_values(block: Any) -> Rows:
    """Error cells come as None, or as Windows' codes, which the reader takes as missing too."""
    errors = find_errors(block) if places.system() == "Mac" else None
    if errors is None or not errors.any():
        return _checked(block)
    rows: Rows = [[None] * errors.shape[1] for _ in errors]
    for columns, pattern in _runs([tuple(column) for column in errors.T.tolist()]):
        for run, is_error in _runs(pattern):
            if not is_error:
                for row, values in zip(run, _checked(_part(block, run, columns)), strict=True):
                    rows[row][columns.start : columns.stop] = values
    return rows


def find_errors(block: Any) -> np.ndarray | None:
    """On a Mac, which cells hold errors, without reading them. None if Excel does not say."""
    height, width = block.shape
    with suppress(Exception):
        count = _evaluate("SUMPRODUCT(--ISERROR({}))", block)
        if count == 0:
            return np.zeros(block.shape, dtype=bool)
        step = max(1, _CELLS_AT_ONCE // width)
        bands = (
            _part(block, range(height)[top : top + step], range(width))
            for top in range(0, height, step)
        )
        errors = np.vstack([np.reshape(_evaluate("ISERROR({})", b), b.shape) for b in bands])
        if errors.dtype == bool and errors.sum() == count:
            return errors
    return None


def _evaluate(formula: str, block: Any) -> Any:
    sheet = f"[{block.sheet.book.name}]{block.sheet.name}".replace("'", "''")
    return block.sheet.book.app.api.evaluate(name=formula.format(f"'{sheet}'!{block.address}"))


def _runs(items: Sequence[Any]) -> Iterator[tuple[range, Any]]:
    """The places of each run of equal items, and the item."""
    for item, run in groupby(range(len(items)), items.__getitem__):
        start, *others = run
        yield range(start, start + len(others) + 1), item


def _part(block: Any, rows: range, columns: range) -> Any:
    top, left = block.row, block.column
    return block.sheet.range(
        (top + rows[0], left + columns[0]), (top + rows[-1], left + columns[-1])
    )


def _checked(block: Any) -> Rows:
    """A block that fails, or comes in another shape, is read in halves."""
    height, width = block.shape
    try:
        rows = block.options(ndim=2).value
    except IndexError:  # xlwings was given no cell at all.
        rows = []
    except Exception:
        if places.system() == "Mac":
            raise
        # Value2 gives dates as numbers, so it serves only where no true date would be lost.
        rows = _value2(block)
        if height * width == 1 or not any(_may_be_date(cell) for row in rows for cell in row):
            return rows
        return _in_halves(block)
    if [len(row) for row in rows] == [width] * height:
        return _unrounded(block, rows)
    return [[None]] if height * width == 1 else _in_halves(block)


def _in_halves(block: Any) -> Rows:
    rows, columns = map(range, block.shape)
    if len(columns) > 1:
        left, right = (_checked(_part(block, rows, half)) for half in _halves(columns))
        return [one + other for one, other in zip(left, right, strict=True)]
    return [row for half in _halves(rows) for row in _checked(_part(block, half, columns))]


def _halves(whole: range) -> tuple[range, range]:
    return whole[: len(whole) // 2], whole[len(whole) // 2 :]


def _may_be_date(cell: Any) -> bool:
    return isinstance(cell, float) and 0 <= cell <= _LAST_DATE


def _value2(block: Any) -> Rows:
    found = block.api.Value2
    return [[found]] if block.shape == (1, 1) else [list(row) for row in found]


def _unrounded(block: Any, rows: Rows) -> Rows:
    """Windows rounds cells formatted as currency to four decimals, except in Value2."""
    if not any(isinstance(cell, Decimal) for row in rows for cell in row):
        return rows
    return [
        [whole if isinstance(cell, Decimal) else cell for cell, whole in zip(*pair, strict=True)]
        for pair in zip(rows, _value2(block), strict=True)
    ]
