"""Making users' text printable, and judging the room that it takes."""

import re
import unicodedata
from functools import lru_cache

from rich.cells import cell_len

places = cell_len  # The width of a text in a terminal.

# Control characters but the line feed, and the code points that XML cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

HAN, HIRAGANA, KATAKANA = "\u3400-\u9fff", "\u3041-\u309f", "\u30a1-\u30fa\u30fc"
_UNSPACED = HAN + HIRAGANA + KATAKANA
# A line may end after spaces, and between Chinese or Japanese letters, but not before their marks.
_LINE_END = re.compile(
    rf"(?<= )(?=[^ ])|(?<=[{_UNSPACED}，、。：；？！）])(?=[{_UNSPACED}（])(?!ー)"
)
_JOINT = re.compile(r"(?<=[-_/.])(?=\w)|(?<=[a-z])(?=[A-Z])")

_LEFT_TO_RIGHT = "\u200e"  # Older versions of Office draw Unicode's newer isolates as boxes.
RIGHT_TO_LEFT_LETTERS = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
_RIGHT_TO_LEFT = re.compile(f"[{RIGHT_TO_LEFT_LETTERS}]")
_NAME_END = re.compile(rf"{_RIGHT_TO_LEFT.pattern}[ \d()\[\]]*?(?=[',:;]| \([^()]*\)(?!'))")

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


def printable(text: str) -> str:
    """With a space for each character that would break a file or steer a terminal."""
    return _UNPRINTABLE.sub(" ", text)


def isolated(name: str) -> str:
    """A right-to-left name between invisible marks, which keep the numbers beside it in place."""
    if not _RIGHT_TO_LEFT.search(name):
        return name
    return f"{_LEFT_TO_RIGHT}{name.strip(_LEFT_TO_RIGHT)}{_LEFT_TO_RIGHT}"


def in_reading_order(sentence: str) -> str:
    """The same for a sentence that already holds its names: a mark goes where each may end."""
    if not _RIGHT_TO_LEFT.search(sentence):
        return sentence
    return _LEFT_TO_RIGHT + _NAME_END.sub(rf"\g<0>{_LEFT_TO_RIGHT}", sentence)


def is_wide(letter: str) -> bool:
    """Chinese, Japanese and Korean characters take two places."""
    return unicodedata.east_asian_width(letter) in "WF"


@lru_cache(maxsize=4096)
def _ems(word: str) -> float:
    return sum(_EMS.get(letter) or _unlisted_ems(letter) for letter in word)


def _unlisted_ems(letter: str) -> float:
    if unicodedata.category(letter) in ("Mn", "Cf"):
        return 0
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
        for piece in _LINE_END.split(paragraph):
            for part in _parts(piece, size, room):
                if line and used + pixels(part.rstrip(), size) > room:
                    lines.append(line.rstrip())
                    line, used = "", 0.0
                line, used = line + part, used + pixels(part, size)
        lines.append(line.rstrip())
    return lines


def _parts(word: str, size: float, room: float) -> list[str]:
    """A word wider than a line breaks at its joints, as in snake_case, and else anywhere."""
    if pixels(word.rstrip(), size) <= room:
        return [word]
    joints = _JOINT.split(word)
    if len(joints) == 1:
        return letters(word)
    return [part for joint in joints for part in _parts(joint, size, room)]


def letters(text: str) -> list[str]:
    """Each with its accents and vowel signs."""
    found: list[str] = []
    for letter in text:
        if found and unicodedata.category(letter).startswith("M"):
            found[-1] += letter
        else:
            found.append(letter)
    return found


def line_count(text: str, size: float, room: float) -> int:
    return 1 if "\n" not in text and pixels(text, size) <= room else len(wrapped(text, size, room))
