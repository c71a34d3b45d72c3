"""Names, values and counts as they read in a sentence."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import SupportsInt


def listed(names: Iterable[object], most: int = 12) -> str:
    """Names as they read in a sentence: "a, b and c", cut short after `most`."""
    words = [str(name) for name in names]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def quoted(names: Iterable[object], most: int = 12) -> str:
    """Like `listed`, with each name in quotation marks."""
    return listed((f"'{name}'" for name in names), most)


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of `known`, or lists them if none is near."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name.casefold(), by_folded, n=1)
    if nearest:
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    return f"The choices are {quoted(by_folded.values(), most=25)}."


def shown(value: str | float) -> str:
    """A cell's value as a user would type it."""
    if isinstance(value, str):
        return value
    return str(int(value)) if abs(value) < 1e15 and value % 1 == 0 else repr(float(value))


def cited(value: str | float) -> str:
    """A cell's value inside a sentence."""
    if not isinstance(value, str):
        return shown(value)
    return f"'{value}'" if len(value) <= 60 else f"'{value[:57]}...'"


def counted(number: SupportsInt, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def capitalised(text: str) -> str:
    """To start a sentence or a heading. Unlike `str.capitalize`, it leaves "R²" as it is."""
    return text[:1].upper() + text[1:]
