"""CSV and its relatives as grids."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, zip_longest
from typing import BinaryIO

import numpy as np
import pandas as pd

from allsubsets.data import limits
from allsubsets.data.read.encoding import as_utf8, wide_encoding
from allsubsets.data.read.grid import Grid, TextPool, empty_arrays
from allsubsets.data.read.quoting import (
    WRAPPED,
    may_hide_rows,
    regular_width,
    unwrapped,
    with_swallowed_rows,
)
from allsubsets.data.read.spellings import padding_of
from allsubsets.data.text.choice_lists import read_lists
from allsubsets.data.text.numerals import evident_mark, read_numeral
from allsubsets.errors import InputError
from allsubsets.notes import Note

# Above this size the compiled scanner repays the time it takes to load.
SCAN_FROM_BYTES = 1 << 20

_SEPARATORS = "\t;|,"  # The first wins a tie: commas are also decimal marks.
_SAMPLE_BYTES = 1 << 18
_SAMPLE_ROWS = 200
_SAMPLE_CELLS = 300
_CHUNK = 1 << 24
_PADDED_STARTS = frozenset(first + second for first in "0 " for second in "0123456789 ")
_ZERO_BESIDE_COMMA = re.compile(r" -?0,|,0")  # No list of choices has one.
_NOT_DELIMITED = re.compile(rb"\s*(%PDF|<\?xml|<!doctype|<html|<table|[\[{]\s*[\[{\"])", re.I)
_PLAIN: dict[str | None, re.Pattern[str]] = {
    None: re.compile(r" *[-+]?[0-9]+ *"),
    **{
        mark: re.compile(rf" *[-+]?([0-9]+[{mark}]?[0-9]*|[{mark}][0-9]+)([eE][-+]?[0-9]+)? *")
        for mark in ".,"
    },
}


def read_delimited(file: BinaryIO, name: str, decimal: str | None) -> Grid:
    """`decimal` is the mark that the user chose, if any."""
    _check_length(file, name)
    content, guessed = as_utf8(file.read(), name)
    limits.check_bytes(len(content) + 1, name)  # The scanner's places must fit 32 bits.
    if _NOT_DELIMITED.match(content):
        raise InputError(
            f"{name} is a web page, PDF, XML or JSON file. Save its table as .xlsx or .csv."
        )
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if declared := re.match(rb'"?sep=([\t -~])"?[\t;|,]*\n', content, re.I):
        content = content[declared.end() :]
    sample = content[:_SAMPLE_BYTES].decode("utf-8", "ignore")
    notes = [_guessed_encoding(guessed)] if guessed else []
    if opened := unwrapped(content, sample, _SEPARATORS):
        content, sample, declared = opened, opened[:_SAMPLE_BYTES].decode("utf-8", "ignore"), None
        notes.append(WRAPPED)
    separator = declared[1].decode("ascii") if declared else _find_separator(sample)
    mark = decimal or _find_mark(sample, separator)
    grid = None
    if len(content) >= SCAN_FROM_BYTES and separator != " ":
        grid = _scanned(content, separator, mark, name)
    grid = grid or _parsed(content.decode("utf-8").rstrip("\n"), separator, mark, name)
    return replace(grid, separator=separator, decimal=mark, notes=(*notes, *grid.notes))


def split_lines(grid: Grid, name: str, decimal: str | None) -> Grid:
    """A sheet or DataFrame whose one column holds the lines of a CSV file, as that file's cells."""
    if grid.width != 1 or grid.separator or not np.isnan(grid.numbers).all():
        return grid
    text = "\n".join(grid.texts[code] for code in grid.codes[0].tolist())
    sample = text[:_SAMPLE_BYTES]
    if not any(regular_width(list(map(len, _sample_rows(sample, s)))) for s in _SEPARATORS):
        return grid
    split = read_delimited(io.BytesIO(text.encode("utf-8", "replace")), name, decimal)
    notes = (*grid.notes, WRAPPED, *split.notes)
    return replace(split, sheet=grid.sheet, first_row=grid.first_row, notes=notes)


def _guessed_encoding(guessed: str) -> Note:
    return Note(
        "guessed_encoding",
        f"The file does not state its encoding and was read as {guessed}. "
        "If names look garbled, save it as CSV UTF-8.",
    )


def _check_length(file: BinaryIO, name: str) -> None:
    """Refuse a file that is too long without holding it in memory."""
    size = file.seek(0, io.SEEK_END)
    limits.check_bytes(size, name)
    file.seek(0)
    if size > 4 * _CHUNK and not wide_encoding(file.read(4096)):
        file.seek(0)
        rows, quoted = 0, False
        while chunk := file.read(_CHUNK):
            pieces = chunk.split(b'"')
            rows += b"".join(pieces[quoted::2]).count(b"\n")
            quoted ^= len(pieces) % 2 == 0
            limits.check_shape(rows, 0, name)
    file.seek(0)


def _reader(text: str, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="\n")
    source = map(str.strip, lines) if separator == " " else lines
    return csv.reader(source, delimiter=separator, skipinitialspace=True, strict=strict)


def _sample_rows(sample: str, separator: str) -> list[list[str]]:
    try:
        return list(islice(filter(None, _reader(sample, separator)), _SAMPLE_ROWS))
    except csv.Error:
        return []


def _find_separator(sample: str) -> str:
    def regularity(separator: str) -> float:
        lengths = [len(row) for row in _sample_rows(sample, separator)]
        split = Counter(length for length in lengths if length > 1)
        # Lines that are split at all count too: a triangle has no two of one length.
        return (max(split.values(), default=0) + split.total()) / max(2 * len(lengths), 1)

    scores = {separator: regularity(separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    return " " if scores[best] < 0.25 and regularity(" ") > 0.5 else best


def _find_mark(sample: str, separator: str) -> str | None:
    """The file's decimal mark. Without one, each column is left to show its own."""
    commas_in_cells = '"' in sample if separator == "," else "," in sample
    if "." not in sample and not commas_in_cells:
        return "." if separator == "," else None
    rows = _sample_rows(sample, separator)
    ticked = {
        j
        for j, cells in enumerate(zip_longest(*rows, fillvalue=""))
        if "," in (joined := " ".join(cells))
        and not _ZERO_BESIDE_COMMA.search(joined)
        and read_lists(Counter(cell for cell in cells if cell[:1].isdigit()))
    }
    fields = (field for row in rows for j, field in enumerate(row) if j not in ticked)
    marked = dict.fromkeys(field.strip() for field in fields if "." in field or "," in field)
    numerals = [read_numeral(field) for field in islice(marked, _SAMPLE_CELLS)]
    if separator == "," and any(numeral and numeral.comma is None for numeral in numerals):
        return "."
    return evident_mark(numerals) or ("." if separator == "," else None)


def _parsed(text: str, separator: str, mark: str | None, name: str) -> Grid:
    rows = _rows(text, separator, name)
    notes: tuple[Note, ...] = ()
    if '"' in text and len(rows) <= text.count("\n"):
        rows, notes = with_swallowed_rows(rows, separator)
    fields = np.array([len(row) for row in rows], dtype=np.int64)
    numbers, codes = empty_arrays(fields, name)
    pool, padding = TextPool(), np.zeros(numbers.shape, dtype=np.uint8)
    for j, cells in enumerate(zip_longest(*rows, fillvalue="")):
        distinct = {cell: position for position, cell in enumerate(dict.fromkeys(cells))}
        positions = np.fromiter(map(distinct.__getitem__, cells), np.intp, len(cells))
        decoded = _decode(list(distinct), mark, pool)
        numbers[j], codes[j], padding[j] = (array[positions] for array in decoded)
    return Grid(numbers, codes, pool.texts(), fields=fields, padding=padding, notes=notes)


def _decode(fields: list[str], mark: str | None, pool: TextPool) -> tuple[np.ndarray, ...]:
    """Each field as a number, if it is plainly one, or else its text's code; and its padding."""
    plain = _PLAIN[mark].fullmatch
    numbers = [float(field.replace(",", ".")) if plain(field) else np.nan for field in fields]
    codes = [0 if n == n else pool.code(field) for n, field in zip(numbers, fields, strict=True)]
    padding = [
        padding_of(field) if n == n and (field[-1] in "0 " or field[:2] in _PADDED_STARTS) else 0
        for n, field in zip(numbers, fields, strict=True)
    ]
    return np.array(numbers), np.array(codes, dtype=np.int32), np.array(padding, dtype=np.uint8)


def _rows(text: str, separator: str, name: str) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        rows.extend(islice(_reader(text, separator, strict=True), limits.MAX_LINES + 1))
    except csv.Error:
        # Stray quotation marks are harmless as long as none swallows a line end.
        lines = text.split("\n")
        try:
            rows_again = list(_reader(text + "\n", separator))
        except csv.Error:  # Only a cell's length stops a reader that is not strict.
            raise InputError(
                f"Row {len(rows) + 1:,} of {name} has an overlong cell, or a quotation mark that "
                "is never closed. Correct it, or save the data as .xlsx."
            ) from None
        if len(rows_again) != len(lines) or any("\n" in field for field in rows_again[-1]):
            raise InputError(
                f"Row {len(rows) + 1:,} of {name} has a quotation mark that is not closed. "
                "Correct it, or save the data as .xlsx."
            ) from None
        return rows_again
    return rows


def _scanned(content: bytes, separator: str, mark: str | None, name: str) -> Grid | None:
    """What `_parsed` gives, many times faster; None if the quoting is irregular."""
    from allsubsets.data.read import csv_scanner

    buffer = np.frombuffer(content, dtype=np.uint8)
    fields = np.zeros(limits.MAX_LINES, dtype=np.int64)
    height = csv_scanner.count_fields(buffer, ord(separator), fields)
    if height < 0:
        return None
    limits.check_shape(height, 0, name)
    numbers, codes = empty_arrays(fields[:height], name)
    padding = np.zeros(numbers.shape, dtype=np.uint8)
    has_text = csv_scanner.read_fields(
        buffer, ord(separator), ord(mark) if mark else -1, numbers, codes, padding
    )
    pool, width = TextPool(), int(fields[: min(height, _SAMPLE_ROWS)].max(initial=0))
    for j in np.flatnonzero(has_text):
        rows = np.flatnonzero(codes[j])
        positions, starts = pd.factorize(codes[j, rows])
        ends = np.empty(len(starts), dtype=np.int64)
        ends[positions] = starts[positions] - 1 + numbers[j, rows]
        spans = zip((starts - 1).tolist(), ends.tolist(), strict=True)
        texts = [_unquoted(content[start:end].decode("utf-8")) for start, end in spans]
        broken = (text for text in texts if "\n" in text)
        if any(may_hide_rows(text, separator, width) for text in broken):
            return None
        decoded = _decode(texts, mark, pool)
        numbers[j, rows], codes[j, rows], padding[j, rows] = (a[positions] for a in decoded)
    return Grid(numbers, codes, pool.texts(), fields=fields[:height].copy(), padding=padding)


def _unquoted(field: str) -> str:
    return field[1:-1].replace('""', '"') if field.startswith('"') else field
