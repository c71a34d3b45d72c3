"""Column names and labels from the header rows."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from allsubsets.data.locate.found import ColumnHeading
from allsubsets.data.read.grid import Cell
from allsubsets.data.text.normalize import fold
from allsubsets.notes import Remarks
from allsubsets.wording import quoted, shown

_PLACEHOLDERS = ("response", "open-ended response")  # SurveyMonkey's second row.
_DECIMAL = re.compile(r"[0-9]+\.0*[1-9][0-9]*")
_UNNAMED = re.compile(r"Unnamed: \d+")  # What pandas calls a column without a name.


def is_import_row(cells: Sequence[Cell]) -> bool:
    """Whether this is the row of internal ids that Qualtrics puts under its headers."""
    return any(isinstance(cell, str) and cell[:11].lower() == '{"importid"' for cell in cells)


def numbers_columns(cells: list[Cell]) -> bool:
    """Whether a row reads like 2020, 2021, 2022 or "Name", 1, 2, 3."""
    numbers = [cell for cell in cells if isinstance(cell, float)]
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    if len(numbers) > 2 and numbers[0] == 1 and steps == {1}:
        return isinstance(cells[0], str)
    return len(numbers) > 1 and 1900 < numbers[0] < 2100 and steps in ({1}, {5}, {10})


def count_question_numbers(cells: list[Cell], below: Iterable[list[Cell]]) -> int:
    """Numbers such as 1.2 that stand over ten or more whole numbers, and no others."""
    tops = [j for j, cell in enumerate(cells) if has_decimals(cell)]
    rows = list(below) if tops else []
    return sum(len(rows) >= 10 and not any(has_decimals(row[j]) for row in rows) for j in tops)


def has_decimals(cell: Cell) -> bool:
    if isinstance(cell, str):  # As a sheet must hold 1.10.
        return bool(_DECIMAL.fullmatch(cell))
    return isinstance(cell, float) and cell % 1 > 0


def read_headings(
    header: Sequence[Sequence[Cell]], fallbacks: Sequence[str], remarks: Remarks
) -> list[ColumnHeading]:
    """One heading a column, with distinct names; `fallbacks` name the columns that have none."""
    rows = [[_header_text(cell) for cell in row] for row in header if not is_import_row(row)]
    rows = rows or [[""] * len(fallbacks)]
    complete = next((i for i, row in enumerate(rows) if _names_every_column(row)), None)
    stacks = [[text for text in stack if text] for stack in zip(*rows, strict=True)]
    if complete is None:
        names = [_lowest(stack) for stack in stacks]
    else:
        names = [name or _lowest(stack) for name, stack in zip(rows[complete], stacks, strict=True)]
    above = rows[0] if len(rows) > 1 and complete != 0 else [""] * len(names)
    below = rows[complete + 1] if complete is not None and complete + 1 < len(rows) else None
    labels = _question_texts(below, names) if below else [""] * len(names)
    counts, group, headings = Counter(names), "", []
    for j, name in enumerate(names):
        group = above[j] or group  # A merged cell has its text in its first column only.
        qualified = f"{group} - {name}" if group and name and group != name else name
        name = qualified if counts[name] > 1 else name
        aliases = tuple(dict.fromkeys(filter(None, [*stacks[j], qualified, labels[j]])))
        headings.append(ColumnHeading(name or fallbacks[j], labels[j], aliases, given=bool(name)))
    return distinct_headings(headings, remarks)


def _header_text(cell: Cell) -> str:
    text = "" if cell is None else shown(cell)
    return "" if _UNNAMED.fullmatch(text) else text


def _names_every_column(row: list[str]) -> bool:
    """The first column may be the nameless index of an export."""
    distinct = len(set(row)) > 0.8 * len(row)
    return all(row[1:]) and distinct and not any(fold(text) in _PLACEHOLDERS for text in row)


def _lowest(stack: list[str]) -> str:
    real = [text for text in stack if fold(text) not in _PLACEHOLDERS] or stack
    return real[-1] if real else ""


def _question_texts(row: list[str], names: list[str]) -> list[str]:
    """The row under the names, if it describes them, less the stem that several items share."""
    if sum(map(len, row)) <= sum(map(len, names)) or len(set(row)) <= len(row) / 2:
        return [""] * len(row)
    parts = [text.rpartition(" - ") for text in row]
    stems = Counter(stem for stem, _, _ in parts)
    items = Counter(item for _, _, item in parts)
    return [
        item if stem and stems[stem] > 1 and items[item] == 1 else text
        for text, (stem, _, item) in zip(row, parts, strict=True)
    ]


def distinct_headings(headings: list[ColumnHeading], remarks: Remarks) -> list[ColumnHeading]:
    """Number the later copies of a repeated name."""
    taken, seen = {heading.name for heading in headings}, Counter[str]()
    result, renamed = [], []
    for heading in headings:
        name = heading.name
        seen[name] += 1
        if seen[name] > 1:
            while f"{name} ({seen[name]})" in taken:
                seen[name] += 1
            heading = replace(heading, name=f"{name} ({seen[name]})")
            renamed.append(heading.name)
        result.append(heading)
    if renamed:
        remarks.warn(
            "repeated_names",
            f"Some columns share a name. The later ones are called {quoted(renamed)}.",
            renamed,
        )
    return result
