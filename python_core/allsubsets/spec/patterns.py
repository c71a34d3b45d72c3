"""Patterns that stand for several columns: `Q7*`, and `Q7ART..Q7RENTAL` for a run of them."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

from allsubsets.spec.text import name_key

_BREAK = re.compile(r"\b|(?=_)|(?<=_)|(?<=\d)(?=\D)|(?<=\D)(?=\d)|(?<=[a-z])(?=[A-Z])")


def stems(name: str) -> list[str]:
    """Each start of a name at which a word or number ends: Q, Q7 and Q7ART for Q7ART."""
    return [name[: end.start()] for end in _BREAK.finditer(name)]


def is_pattern(typed: str) -> bool:
    """Whether it has the form of one. A column of that very name still wins."""
    return "*" in typed or ".." in typed.strip(".")


def fits(pattern: str, name: str) -> bool:
    """Whether a name fits a pattern with stars, whatever their case and spaces."""
    return fnmatchcase(name_key(name), re.sub(r"[?[]", r"[\g<0>]", name_key(pattern)))


def range_ends(pattern: str) -> list[tuple[str, str]]:
    """Each way to read `first..last`: several, if the names hold full stops too."""
    cuts = (found.start() for found in re.finditer(r"(?=\.\.)", pattern))
    return [(pattern[:cut], pattern[cut + 2 :]) for cut in cuts]


def matching(typed: str, names: Sequence[str]) -> list[str]:
    """Those of `names` that a name or a pattern stands for, in their order."""
    places = {name_key(name): place for place, name in enumerate(names)}
    if typed in names:
        return [typed]
    if name_key(typed) in places:
        return [names[places[name_key(typed)]]]
    for ends in range_ends(typed):
        if all(name_key(end) in places for end in ends):
            first, last = sorted(places[name_key(end)] for end in ends)
            return list(names[first : last + 1])
    return [name for name in names if fits(typed, name)] if "*" in typed else []
