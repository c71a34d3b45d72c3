"""Tidying and comparing text, and the words that stand for no value."""

import re
import unicodedata

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u00ad\u200b\u200e\u200f\ufeff]")
_TYPOGRAPHY = str.maketrans("‘’`´“”‐‑‒–—―−", "''''\"\"-------")

_NO_VALUE = frozenset(
    {"", "-", "--", "---", "?", "na", "n/a", "n.a", "n a", "nan", "<na>", "nat", "null", "(null)"}
    | {"blank", "(blank)", "missing", "(missing)", "system missing", "sysmis", "\\n", "k.a"}
)
# No answer among ratings, but real categories beside "Current user" or "Accepted".
NON_ANSWERS_ON_SCALES = frozenset(
    {"never used", "did not use", "didn't use", "have not used", "haven't used", "not used"}
    | {"no experience", "refused", "refusal", "skipped", "not sure", "unsure"}
)
_NO_ANSWER = NON_ANSWERS_ON_SCALES | (
    {"don't know", "dont know", "do not know", "dk", "dk/na", "dk/ref", "dkna", "unknown"}
    | {"can't say", "cannot say", "can't remember", "don't remember"}
    | {"no opinion", "no answer", "not answered", "unanswered", "no response"}
    | {"prefer not to say", "prefer not to answer", "rather not say"}
    | {"not applicable", "does not apply", "doesn't apply", "not asked"}
    | {"weiss nicht", "keine angabe", "ne sait pas", "je ne sais pas", "nsp", "no sabe", "ns/nc"}
)
_SHEET_ERROR = re.compile(
    r"#(n/a|div/0!|value!|ref!|name\?|num!|null!|spill!|calc!|field!|blocked!|getting_data"
    r"|nv|wert!|zahl!|bezug!|valeur!|nombre!|n/d|n/b|¡valor!|¡div/0!)|err:\d{3}"
)
_ALTERNATIVES = re.compile(r"\s*(?:(?<!\bn)/|,|;|\bor\b|\s-\s|[()])\s*")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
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


def name_key(name: str) -> str:
    """What two spellings of a name share if they differ only in case and spaces."""
    return "".join(fold(name).split())


def means_missing(text: str) -> bool:
    """Whether text is an error value, a placeholder or an answer such as "Don't know / N/A"."""
    folded = fold(text)
    if folded in _NO_VALUE or _SHEET_ERROR.fullmatch(folded):
        return True
    parts = (part.removeprefix("i ").rstrip(".") for part in _ALTERNATIVES.split(folded))
    return all(part in _NO_ANSWER or part in _NO_VALUE for part in parts)


def is_date(text: str) -> bool:
    return _DATE.fullmatch(text) is not None


def natural_order(text: str) -> list[tuple[int, str]]:
    """A sort key that puts "Wave 2" before "Wave 10"."""
    pieces = re.findall(r"([0-9]{1,18})|([^0-9]+)", fold(text))
    return [(int(digits), "") if digits else (10**18, rest) for digits, rest in pieces]
