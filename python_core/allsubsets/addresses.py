"""Cell addresses in A1 style."""

import re


def column_letters(number: int) -> str:
    letters = ""
    while number:
        number, rest = divmod(number - 1, 26)
        letters = chr(ord("A") + rest) + letters
    return letters


def column_number(letters: str) -> int:
    return sum((ord(c) - ord("A") + 1) * 26**i for i, c in enumerate(reversed(letters)))


def split_range(cells: str) -> tuple[str | None, str]:
    """The sheet, if any, and the range in text such as "'My data'!$A$1:$K$61"."""
    sheet, _, area = cells.strip().removeprefix("=").rpartition("!")
    return sheet.strip("'").replace("''", "'") or None, re.sub(r"[$\s]", "", area).upper()
