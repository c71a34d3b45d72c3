"""Mending text files whose quotation marks hide their rows or their columns."""

import csv
import re
from collections import Counter

from allsubsets.notes import Note
from allsubsets.wording import listed

_SAMPLE_LINES = 200
_INSIDE = rb'"((?:[^"\n]|"")*+)"'

WRAPPED = Note(
    "wrapped_lines",
    "Whole lines of a CSV file had been saved as single cells. They were split into their columns.",
)


def unwrapped(content: bytes, sample: str, separators: str) -> bytes | None:
    """The lines of a file that a spreadsheet opened as one column and saved again, if it is one.

    The spreadsheet quotes each line that needs it, and may pad all with its own separator.
    """
    if not (sample.startswith('"') or '\n"' in sample):
        return None
    lines = [line for line in sample.split("\n", _SAMPLE_LINES)[:-1] if line]
    every = re.compile(b"^" + _INSIDE + f"[{separators}]*$".encode(), re.MULTILINE)
    are_all = sum(bool(every.match(line.encode())) for line in lines) >= 0.8 * len(lines)
    for inner in separators:
        padding = f"[{separators.replace(inner, '')}]*$".encode()
        wrapped = every if are_all else re.compile(b"^" + _INSIDE + padding, re.MULTILINE)
        matches = [wrapped.match(line.encode()) for line in lines]
        # Lone lines were quoted for the quotes in them, and have numbers unlike a title.
        number = re.compile(rf"\d[{inner}]|[{inner}]\d".encode())
        if not (are_all or any(m and b'""' in m[1] and number.search(m[1]) for m in matches)):
            continue
        opened = [
            _inside(match).decode() if match else line
            for match, line in zip(matches, lines, strict=True)
        ]
        widths = [_width(line, inner) for line in opened]
        if not (width := regular_width(widths)):
            continue
        fits = [n == width for n, match in zip(widths, matches, strict=True) if match]
        if sum(fits) > len(fits) / 2:
            return re.sub(b"(?m)" + padding.replace(b"*", b"+"), b"", wrapped.sub(_inside, content))
    return None


def _inside(match: re.Match[bytes]) -> bytes:
    return match[1].replace(b'""', b'"')


def _width(line: str, separator: str) -> int:
    try:
        return len(next(csv.reader([line], delimiter=separator), ()))
    except csv.Error:
        return 0


def regular_width(widths: list[int]) -> int:
    """The number of fields, two or more, that nearly all lines have; else 0."""
    width, count = max(Counter(widths).items(), key=lambda pair: pair[1], default=(0, 0))
    return width if width > 1 and count > 2 and count >= 0.8 * len(widths) else 0


def may_hide_rows(field: str, separator: str, width: int) -> bool:
    """Whether a field has line breaks, a row's worth of separators, and not only those of prose."""
    bare = field.count(separator) - field.count(f"{separator} ")
    is_prose = bare == 0 and not re.search(rf"\d{re.escape(separator)} \d", field)
    return "\n" in field and field.count(separator) >= width - 1 > 0 and not is_prose


def with_swallowed_rows(
    rows: list[list[str]], separator: str
) -> tuple[list[list[str]], tuple[Note, ...]]:
    """Give back the rows that lie inside one cell, between two stray quotation marks."""
    width = Counter(map(len, filter(None, rows))).most_common(1)[0][0]
    mended: list[list[str]] = []
    places = []
    usual = [set(cells) for cells in zip(*(r for r in rows if len(r) == width), strict=True)]
    for row in rows:
        hiding = (j for j, field in enumerate(row) if may_hide_rows(field, separator, width))
        lines = _lines_within(row, next(hiding, None), separator)
        # A comment with line breaks has no line that fits the table.
        if sum(_is_like_a_row(line, usual) for line in lines) > len(lines) / 2:
            places.append(f"{len(mended) + 1:,} to {len(mended) + len(lines):,}")
            mended += lines
        else:
            mended.append(row)
    if not places:
        return rows, ()
    text = (
        f"Stray quotation marks made one cell of rows {listed(places, most=5)}. As the lines "
        "between them look like cases, they were read as cases. Delete the marks to be sure."
    )
    return mended, (Note("stray_quotes", text, warning=True),)


def _lines_within(row: list[str], j: int | None, separator: str) -> list[list[str]]:
    if j is None:
        return []
    lines = [line.split(separator) for line in row[j].split("\n")]
    lines[0] = row[:j] + lines[0]
    lines[-1] = lines[-1] + row[j + 1 :]
    return lines


def _is_like_a_row(line: list[str], usual: list[set[str]]) -> bool:
    if len(line) != len(usual):
        return False
    fits = (
        cell in cells or re.fullmatch(r"[-\d.,:/ ]+", cell)
        for cell, cells in zip(line, usual, strict=True)
    )
    return sum(map(bool, fits)) >= len(line) / 2
