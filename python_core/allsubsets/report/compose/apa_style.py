"""Numbers, statistics and references as APA's manual sets them. For our own words only."""

import re

from allsubsets.report.document.blocks import Format
from allsubsets.report.document.style import typeset
from allsubsets.report.document.styled import Run, Styled, phrase
from allsubsets.wording import counted

_WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_SYMBOLS = re.compile(r"(\bCp\b|[RP](?=²)|\b(?:SE|SD|LL|UL|OR|IRR|RRR|[BFMNnprtz])\b)")
_REFERENCE = re.compile(r"(.+?\(\d{4}\w?\)\. )(.+)")
_ARTICLE = re.compile(r"(.+[.?] )([^.?]+, \d+)((?:\([\d–]+\))?(?:, [^.]+)?\.(?: http\S+)?)")
_BOOK = re.compile(r"()(.+?)((?: \[| \(|\. ).+)")


def symbols(name: str) -> Styled:
    """A statistic's name, such as "Adjusted R²", with its Latin symbols in italics."""
    runs: list[Run] = []
    for at, piece in enumerate(_SYMBOLS.split(name)):
        runs += phrase("*C*_p_").runs if piece == "Cp" else [Run(piece, italic=at % 2 == 1)]
    return Styled(*runs)


def equals(name: str, value: float, format: Format) -> Styled:
    shown = typeset(value, format)
    relation = f"< {shown[1:]}" if shown.startswith("<") else f"= {shown}"
    return phrase("{} {}", symbols(name), relation)


def spelled(count: int, noun: str) -> str:
    """Numbers below 10 are words."""
    text = counted(count, noun)
    return f"{_WORDS[count]}{text[1:]}" if count < len(_WORDS) else text


def reference(entry: str) -> Styled:
    """In italics: an article's journal and volume, or the title of a work that stands alone."""
    dated = _REFERENCE.fullmatch(entry)
    work = dated and (_ARTICLE.fullmatch(dated[2]) or _BOOK.fullmatch(dated[2]))
    if not (dated and work):
        return Styled(Run(entry))
    return Styled(Run(dated[1] + work[1]), Run(work[2], italic=True), Run(work[3]))
