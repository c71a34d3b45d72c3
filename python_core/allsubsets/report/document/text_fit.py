"""Making users' text printable, and judging the room that it takes."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import takewhile

from rich.cells import cell_len

places = cell_len  # The width of a text in a terminal.

# Control characters but the line feed, and the code points that XML cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

_PIECES = re.compile(r"[^ ]+ *| +")

# Advance widths in ems, close to Calibri's.
_EMS = {
    **dict.fromkeys(" ijlI.,'", 0.24),
    **dict.fromkeys("fJ()[]-:;!", 0.31),
    **dict.fromkeys("rt²", 0.345),
    **dict.fromkeys('sz"/', 0.395),
    **dict.fromkeys("ckvxyLFS", 0.45),
    **dict.fromkeys("aegET", 0.49),
    **dict.fromkeys("w%&", 0.72),
    **dict.fromkeys("mMW@—", 0.84),
}
_SHARED_WORDS = 3  # Questions that start or end with this many of the same words are one set.


def printable(text: str) -> str:
    """With a space for each character that would break a file or steer a terminal."""
    return _UNPRINTABLE.sub(" ", text)


def is_wide(letter: str) -> bool:
    """Chinese, Japanese and Korean characters take two places."""
    return unicodedata.east_asian_width(letter) in "WF"


@lru_cache(maxsize=4096)
def _ems(word: str) -> float:
    return sum(_EMS.get(letter) or _unlisted_ems(letter) for letter in word)


def _unlisted_ems(letter: str) -> float:
    if is_wide(letter):
        return 1.0
    return 0.62 if letter.isupper() else 0.525 if letter.isascii() else 0.56


def pixels(text: str, size: float) -> float:
    """The width of the longest line, in a font of `size` points.

    It errs on the wide side, as Excel draws text wider on screen than on paper.
    """
    return max(map(_ems, text.split("\n"))) * size * 96 / 72 * 1.04


def wrapped(text: str, size: float, room: float) -> list[str]:
    """The lines that `text` breaks into in `room` pixels."""
    lines = []
    for paragraph in text.split("\n"):
        line, used = "", 0.0
        for piece in _PIECES.findall(paragraph):
            for part in [piece] if pixels(piece.rstrip(), size) <= room else piece:
                if line and used + pixels(part.rstrip(), size) > room:
                    lines.append(line.rstrip())
                    line, used = "", 0.0
                line, used = line + part, used + pixels(part, size)
        lines.append(line.rstrip())
    return lines


def line_count(text: str, size: float, room: float) -> int:
    return 1 if "\n" not in text and pixels(text, size) <= room else len(wrapped(text, size, room))


def shortened(text: str, most: int) -> str:
    """At most `most` places. The middle goes, as survey questions often differ only at the end."""
    if places(text) <= most:
        return text
    letters = most - 1
    while True:
        head = letters * 2 // 5
        short = f"{text[:head].rstrip()}…{text[head - letters :].lstrip()}"
        if places(short) <= most:
            return short
        letters -= 1


def short_names(names: Sequence[str], most: int) -> list[str]:
    """Each in at most `most` places. The words that long questions share are the first to go."""
    words = {at: name.split(" ") for at, name in enumerate(names) if places(name) > most}
    stems = _shared_starts(words)
    endings = _shared_starts({at: rest[stems[at] :][::-1] for at, rest in words.items()})
    short = list(names)
    for at, parts in words.items():
        start = "…" if stems[at] else ""
        name = start + " ".join(parts[stems[at] :])
        if endings[at]:
            name = start + " ".join(parts[stems[at] : -endings[at]]) + "…"
        short[at] = shortened(name, most)
    return short


def _shared_starts(words: dict[int, list[str]]) -> dict[int, int]:
    """How many words each shares with its set, always leaving it one of its own."""
    sets = defaultdict(list)
    for at, parts in words.items():
        sets[tuple(parts[:_SHARED_WORDS])].append(at)
    counts: dict[int, int] = {}
    for members in sets.values():
        columns = zip(*(words[at][:-1] for at in members), strict=False)
        shared = len(list(takewhile(lambda column: len(set(column)) == 1, columns)))
        counts |= dict.fromkeys(members, shared if len(members) > 1 else 0)
    return counts
