"""Opening whatever the user gave: a file of any format, cells or a DataFrame."""

import io
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np
import pandas as pd

from allsubsets.data import limits
from allsubsets.data.dataset import Origin
from allsubsets.data.read import frames
from allsubsets.data.read.csv import read_delimited
from allsubsets.data.read.encoding import wide_encoding
from allsubsets.data.read.grid import Grid, grid_from_rows
from allsubsets.data.read.labelled import START, grid_from_labelled, labelled_format
from allsubsets.data.sources import LABELLED_SUFFIXES, Cells, Upload
from allsubsets.data.text.normalize import loose_key
from allsubsets.errors import InputError

if TYPE_CHECKING:
    from allsubsets.data.read.markup import MarkupReader
    from allsubsets.data.read.workbook import WorkbookReader

    Book = WorkbookReader | MarkupReader

_WORKBOOK_STARTS = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
_MARKUP_START = re.compile(
    r"\s*<(?:\?xml|!doctype|html|head|body|meta|style|table|(?:\w+:)?workbook)[\s>]"
    r"|\s*<[a-z!].*<table[\s>]|mime-version:",
    re.IGNORECASE | re.DOTALL,
)
_MARKUP_SAMPLE = 8192
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".ods")


@dataclass(frozen=True)
class Opened:
    content: "Grid | Book"  # A workbook's sheets are read as they are asked for.
    origin: Origin  # Its name and path.
    mention: str  # What messages call it.
    is_selection: bool = False


def open_data(data: Any, decimal: str | None) -> Opened:
    if isinstance(data, Upload):
        origin = Origin(data.name)
    elif isinstance(data, str | os.PathLike):
        origin = Origin(_path(data).name, _path(data))
    else:
        grid, name = _grid_in_memory(data)
        is_selection = isinstance(data, Cells)
        # A report's reader sees no selection.
        origin = Origin("this workbook" if is_selection and data.sheet else name)
        return Opened(grid, origin, name, is_selection)
    with _opened(data) as (file, name):
        if not file.read(1):
            raise InputError(f"{name} is empty. Export or save the data again.")
        file.seek(0)
        if book := workbook_in(file, name):
            return Opened(book, origin, name)
        if form := labelled_format(_start(file, START)):
            return Opened(grid_from_labelled(_content(file, name), form, name), origin, name)
        grid = read_delimited(file, name, decimal)
    if (
        origin.name.lower().endswith((*_WORKBOOK_SUFFIXES, *LABELLED_SUFFIXES))
        and min(grid.numbers.shape) < 3
    ):
        raise InputError(f"{name} cannot be read: it is not the kind of file that its name says.")
    return Opened(grid, origin, name)


def read_book(data: Any) -> "Book | None":
    if not isinstance(data, str | os.PathLike | Upload):
        return None
    with _opened(data) as (file, name):
        return workbook_in(file, name)


def read_sheet(data: Any, sheet: str) -> list[list[Any]] | None:
    book = read_book(data)
    found = book and sheet_called(book, sheet)
    return book.rows(found) if book and found else None


def sheet_called(book: "Book", sheet: str) -> str | None:
    alike = (name for name in book.sheets if loose_key(name) == loose_key(sheet))
    return sheet if sheet in book.sheets else next(alike, None)


def _path(data: str | os.PathLike[str]) -> Path:
    path = Path(data)
    if "\0" in str(path):
        raise InputError("'data' is text, but not the name of a file. Give a path or a DataFrame.")
    return path.expanduser() if path.parts[:1] == ("~",) else path


@contextmanager
def _opened(data: Upload | str | os.PathLike[str]) -> Iterator[tuple[BinaryIO, str]]:
    """The file, and its name as messages give it."""
    if isinstance(data, Upload):
        yield io.BytesIO(data.content), f"'{data.name}'"
        return
    path = _path(data)
    try:
        if path.is_dir():
            raise InputError(f"'{path}' is a folder. Give the name of a data file.")
        with path.open("rb") as file:
            yield file if file.seekable() else io.BytesIO(file.read()), f"'{path.name}'"
    except FileNotFoundError:
        raise InputError(f"There is no file '{path}'. Check its name and folder.") from None
    except PermissionError:
        raise InputError(
            f"'{path}' cannot be read: another program has locked it, or access is denied. "
            "Close it there, or use a copy."
        ) from None
    except OSError as error:
        raise InputError(f"'{path!s:.200}' cannot be read: {error.strerror}.") from None


def _start(file: BinaryIO, size: int) -> bytes:
    start = file.read(size)
    file.seek(0)
    return start


def _content(file: BinaryIO, name: str) -> bytes:
    limits.check_bytes(file.seek(0, io.SEEK_END), name)
    file.seek(0)
    return file.read()


def workbook_in(file: BinaryIO, name: str) -> "Book | None":
    """Files are known by their content: exports often have the wrong extension."""
    start = _start(file, _MARKUP_SAMPLE)
    if start.startswith(_WORKBOOK_STARTS):
        from allsubsets.data.read.workbook import WorkbookReader

        return WorkbookReader(_content(file, name), name)
    text = start.decode(wide_encoding(start) or "utf-8-sig", "replace")
    if _MARKUP_START.match(text) and not labelled_format(start):
        from allsubsets.data.read.markup import MarkupReader

        return MarkupReader(_content(file, name), name)
    return None


def _grid_in_memory(data: Any) -> tuple[Grid, str]:
    if isinstance(data, pd.DataFrame):
        return frames.grid_from_frame(data, "the DataFrame"), "a DataFrame"
    if isinstance(data, np.ndarray) and data.dtype.names:
        return _grid_in_memory(pd.DataFrame(data))
    if isinstance(data, np.ndarray) and data.ndim == 2 and data.dtype.kind in "fiu":
        return frames.grid_from_array(data, "the array"), "an array"
    cells = data if isinstance(data, Cells) else Cells(data)
    rows = list(cells.rows) if _is_row(cells.rows) else None
    if rows and all(isinstance(row, Mapping) for row in rows):
        return _grid_in_memory(pd.DataFrame(rows))
    if rows is None or not all(type(row) is list or _is_row(row) for row in rows):
        raise InputError(
            "'data' must be a DataFrame, a list of rows or the path of a file, "
            f"not {'a list of single values' if rows else type(data).__name__}."
        )
    name = "the selected cells" if isinstance(data, Cells) else "a list of rows"
    rows = [row if isinstance(row, list | tuple) else list(row) for row in rows]
    place = {"sheet": cells.sheet, "first_row": cells.first_row, "first_column": cells.first_column}
    return grid_from_rows(rows, name, **place), name


def _is_row(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
