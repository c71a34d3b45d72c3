"""The forms that data may arrive in, besides a path, a DataFrame or a list of rows."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

LABELLED_SUFFIXES = (".sav", ".zsav", ".por", ".dta", ".sas7bdat", ".xpt")  # SPSS, Stata, SAS.


@dataclass(frozen=True)
class Upload:
    """A file held in memory. It never touches the disk."""

    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True)
class Cells:
    """A block of a sheet, with its place (from 1), so that messages name the right cell."""

    rows: Sequence[Sequence[Any]] = field(repr=False)
    sheet: str | None = None
    first_row: int = 1
    first_column: int = 1


def rereadable(data: Any) -> Any:
    """`data`, or its content if it names a pipe, which gives its bytes only once."""
    if isinstance(data, str | os.PathLike):
        with suppress(OSError, RuntimeError, ValueError):  # The reader words what is wrong.
            path = Path(data).expanduser()
            with path.open("rb") as file:
                if not file.seekable():
                    return Upload(path.name, file.read())
    return data
