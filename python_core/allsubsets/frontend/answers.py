"""What the page shows of each column: its question, a tally of its answers, and its family."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from allsubsets.data.coding.variable import Variable
from allsubsets.data.locate.column_names import family_stem
from allsubsets.wording import shown

_MOST_NUMBERS = 15  # With more different ones, they are tallied in bins.
_MOST_LEVELS = 60
_MOST_DIGITS = 8
_BINS = 12
_SMALLEST_FAMILY = 3


def tally(variable: Variable) -> dict[str, Any]:
    """`values` name the counts. If `binned`, they are only the lowest and the highest."""
    present = variable.values[np.isfinite(variable.values)]
    values: list[str] = []
    counts, binned = np.zeros(0, dtype=np.intp), False
    if 0 < len(variable.levels) <= _MOST_LEVELS:
        values = list(variable.levels)
        counts = np.bincount(present.astype(np.intp), minlength=len(values))
    elif variable.kind in ("number", "scale") and not variable.is_words and len(present):
        distinct, counts = np.unique(present, return_counts=True)
        if binned := len(distinct) > _MOST_NUMBERS or not _are_short(distinct):
            scaled = present / np.abs(distinct).max()  # The range itself may overflow.
            places = (scaled - scaled.min()) / (np.ptp(scaled) or 1)
            counts = np.histogram(places, _BINS, (0, 1))[0]
        values = [*map(_rounded, distinct[[0, -1]])] if binned else [*map(shown, distinct)]
    return {
        "name": variable.name,
        "question": variable.heading.label if variable.heading.label != variable.name else "",
        "values": values,
        "counts": counts.tolist(),
        "binned": binned,
        "usable": not variable.reason,
    }


def _rounded(number: float) -> str:
    """To four digits, but an income or a year stays whole, as a filter would take it."""
    return f"{number:.0f}" if 1e3 <= abs(number) < 1e15 else f"{number:.4g}"


def _are_short(numbers: np.ndarray) -> bool:
    """Whether they could be answers or codes, as weights of many digits are not."""
    return all(len(shown(number)) <= _MOST_DIGITS for number in numbers)


def families(names: Iterable[str]) -> list[tuple[str, list[str]]]:
    """The items of each question, such as Q7A to Q7F, under the start that their names share."""
    found: dict[str, list[str]] = {}
    for name in names:
        if stem := family_stem(name):
            found.setdefault(stem, []).append(name)
    return [
        (_as_spelled(stem, members[0]), members)
        for stem, members in found.items()
        if len(members) >= _SMALLEST_FAMILY
    ]


def _as_spelled(stem: str, name: str) -> str:
    """A stem has lost its capitals and spaces."""
    letters = [at for at, letter in enumerate(name) if not letter.isspace()][: len(stem)]
    return name[: letters[-1] + 1]
