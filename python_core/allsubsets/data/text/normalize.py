"""Tidying and comparing text, and the words that stand for no value."""

import re
import unicodedata

from allsubsets.data.text.vocabulary import pattern, plain, words

BLANK = "(blank)"  # How `recode` and `where` name an empty cell.

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u00ad\u200b\u200e\u200f\ufeff]")
_TYPOGRAPHY = str.maketrans("‘’`´“”‐‑‒–—―−", "''''\"\"-------")

_NO_VALUE = words("no_value")
NON_ANSWERS_ON_SCALES = frozenset(map(plain, words("no_answer_on_scales")))
_NO_ANSWER = NON_ANSWERS_ON_SCALES | frozenset(map(plain, words("no_answer")))
_SHEET_ERROR = re.compile(
    r"#(n/a|div/0!|value!|ref!|name\?|num!|null!|spill!|calc!|field!|blocked!|getting_data"
    r"|nv|wert!|zahl!|bezug!|valeur!|nombre!|n/d|n/b|¡valor!|¡div/0!)|err:\d{3}"
)
_ALTERNATIVES = re.compile(rf"\s*(?:(?<!\bn)/|,|;|{pattern('or')}|\s-\s|[()])\s*")
_SPEAKER = re.compile(rf"\A{pattern('speaker')}")
_MONTH = rf"{pattern('month')}[a-z]*\.?"
_TIME = r"\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?m\.?)?\s*(?:[a-z]{1,4})?(?:[+-][\d:]+)?"
_DATE = re.compile(
    r"(?:[a-z]{3,9},?\s+)?"
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d\d|\d{4})"
    rf"|\d\d?[-\s]{_MONTH}[-\s,]+\d{{2,4}}|{_MONTH}\s+\d\d?,?\s+\d{{4}})"
    rf"(?:[\st,]+{_TIME})?|{_TIME}",
    re.IGNORECASE,
)


def tidy(text: str) -> str:
    """Text as it looks in its cell: no padding, line breaks or invisible characters."""
    if text.isascii() and text.isprintable() and "  " not in text:
        return text.strip()
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def fold(text: str) -> str:
    """Text for comparing: one case, plain quotes and dashes, no full stop at the end."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", tidy(text).translate(_TYPOGRAPHY))
    return " ".join(text.casefold().split()).rstrip(".")


def loose_key(name: str) -> str:
    """Equal for spellings that differ only in spaces and in what `fold` levels."""
    return "".join(fold(name).split())


def means_missing(text: str) -> bool:
    """Whether text is an error value, a placeholder or an answer such as "Don't know / N/A"."""
    folded = plain(fold(text))
    if folded in _NO_VALUE or folded in _NO_ANSWER or _SHEET_ERROR.fullmatch(folded):
        return True
    parts = [_SPEAKER.sub("", part).rstrip(".") for part in _ALTERNATIVES.split(folded)]
    if not any(parts):  # The joining word alone: OR is Oregon.
        return not any(map(str.isalpha, folded))
    return all(part in _NO_ANSWER or part in _NO_VALUE for part in parts)


def is_date(text: str) -> bool:
    return _DATE.fullmatch(text) is not None


def natural_order(text: str) -> list[tuple[int, str]]:
    """A sort key that puts "Wave 2" before "Wave 10"."""
    pieces = re.findall(r"([0-9]{1,18})|([^0-9]+)", fold(text))
    return [(int(digits), "") if digits else (10**18, rest) for digits, rest in pieces]
