"""How much input is accepted, and the refusals past that."""

import numpy as np

from allsubsets.errors import InputError

MAX_ROWS = 2_000_000
MAX_COLUMNS = 16_384  # As in a sheet.
MAX_TERMS = 500
MAX_DESIGN_COLUMNS = 2_000
MAX_LEVELS = 200
MAX_IMPUTED_VALUES = 100_000_000  # Of the predictors, over all imputed sets.
MAX_SEGMENTS = 100
MAX_BYTES = 2 * 1024**3

# Before the table is found, its titles, headers and notes count as rows too.
MAX_LINES = MAX_ROWS + 1_000

_LARGE_AREA = 10_000_000
_SPARSE = 20


def too_many_rows(name: str) -> InputError:
    return InputError(
        f"There are more than {MAX_ROWS:,} rows in {name}, which is the limit. "
        "Analyse a random sample of the rows, or their correlation matrix."
    )


def check_shape(rows: int, columns: int, name: str) -> None:
    if rows > MAX_LINES:
        raise too_many_rows(name)
    if columns > MAX_COLUMNS:
        raise InputError(
            f"There are {columns:,} columns in {name}; the limit is {MAX_COLUMNS:,}. "
            "Save a copy with only the columns to analyse, one case a row."
        )


def check_bytes(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name} expands to {size / 1024**3:,.1f} GB; the limit is 2 GB. "
            "Save a copy with only the rows and columns to analyse."
        )


def is_mostly_void(area: int, filled: int) -> bool:
    """Whether a few cells stretch a table over more space than is worth allocating."""
    return area > _LARGE_AREA and area > _SPARSE * filled


def most_blanks(size: int) -> int:
    """How many skipped cells a file of `size` bytes may stand for."""
    return max(_LARGE_AREA, size)


def check_memory(size: int) -> None:
    """Raise MemoryError now, where compiled code would end the process for want of memory."""
    np.empty(size, dtype=np.uint8)
