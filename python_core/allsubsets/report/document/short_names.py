"""Shorter names for long questions, made of whole words."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import takewhile

from allsubsets.report.document.text_fit import HAN, HIRAGANA, KATAKANA, letters, places
from allsubsets.wording import capitalised

_CUT = "…"
_SHARED_WORDS = 3  # Sentences that start with this many of the same words are one battery.
_SHARED_PHRASE = 8  # In places: the same, for a script without spaces.
_SHARED_ENDING = 2
_QUESTION_MARKS = "?？؟"
_LOOSE_ENDS = " ,;:-–—_/([，、：；（"

# Chinese and Japanese have no spaces: there a word surely ends at a mark, or with its particles.
_WORD_END = re.compile(
    rf"(?<=[ _/，、。：；？！・）】」])(?=[^ ])|(?<=[^ ])(?=[（【「])"
    rf"|(?<=[{HIRAGANA}])(?=[{HAN}{KATAKANA}])|(?<=的)(?=[{HAN}])"
)
_STEM_END = re.compile(r"(?:[:?؟…]|\.\.\.| [-–—|/>]) +(?:[-–—] +)?|[：？。] *(?:- +)?| +(?=\[)")
_QUESTION_NUMBER = re.compile(r"^(?:[A-Za-z]{1,3}\d+[\w.]*[.:)]?|\d+[\w.]*[.:)]) +(?=\S)")
_BRACKETED_ITEM = re.compile(r"(.*?) *\[([^\[\]]+)\]")
_PARENTHESIS = re.compile(r" +\([^()]*\)|（[^（）]*）")


def short_names(names: Sequence[str], most: int, longest: int | None = None) -> list[str]:
    """Names of `most` places where that costs no meaning, and of `longest` at any rate.

    What a battery shares goes first, then a parenthesis. A name that is still long is left to wrap,
    up to `longest`. No step is taken if it would make two different names the same.
    """
    full = list(dict.fromkeys(names))
    short = dict(zip(full, full, strict=True))
    limit = longest or most
    _adopt(short, _without_stems(full, most))
    _adopt(short, {name: _without_parentheses(text, most) for name, text in short.items()})
    _adopt(short, {name: shortened(text, limit) for name, text in short.items()})
    _adopt(short, {name: _both_ends(text, limit) for name, text in short.items()})
    for name, text in short.items():
        if places(text) > limit:
            short[name] = _telling_part(text, list(short.values()), limit)
    return [short[name] for name in names]


def shortened(text: str, most: int) -> str:
    """Its first words, in `most` places. One word is kept whole, unless it is twice too long."""
    if places(text) <= most:
        return text
    words = _words(text)
    if places(words[0]) > 2 * most:
        return "".join(_fitting(letters(text), most - 1)) + _CUT
    kept = _fitting(words, most - 1) or words[:1]
    return text if kept == words else "".join(kept).rstrip(_LOOSE_ENDS) + _CUT


def _words(text: str) -> list[str]:
    """Each with the spaces after it."""
    return _WORD_END.split(text)


def _fitting(pieces: Sequence[str], room: int) -> list[str]:
    kept: list[str] = []
    for piece in pieces:
        if places(piece.rstrip()) > room:
            break
        kept.append(piece)
        room -= places(piece)
    return kept


def _adopt(short: dict[str, str], offered: dict[str, str]) -> None:
    """Take the offers that leave every name distinct."""
    offers = {name: text for name, text in offered.items() if text.strip() and text != short[name]}
    while True:
        counts = Counter(text.casefold() for text in (short | offers).values())
        distinct = {name: text for name, text in offers.items() if counts[text.casefold()] == 1}
        if len(distinct) == len(offers):
            break
        offers = distinct
    short |= offers


def _without_stems(names: Sequence[str], most: int) -> dict[str, str]:
    """A battery loses its stem as a whole, if any of its names is too long."""
    plain = {name: _QUESTION_NUMBER.sub("", name) for name in names}
    stems = Counter(stem for text in plain.values() for stem in _stems(text))
    batteries, sentences = defaultdict(list), defaultdict(list)
    for name, text in plain.items():
        shared = [stem for stem in _stems(text) if stems[stem] > 1]
        if stem := shared[0] if shared else _own_question(text):
            batteries[stem].append(name)
        else:
            sentences[_opening(text)].append(name)

    items: dict[str, str] = {}
    for stem, members in batteries.items():
        if max(map(places, members)) > most:
            texts = [plain[name] for name in members]
            items |= dict(zip(members, _items(texts, stem, most), strict=True))
    for members in sentences.values():
        if len(members) > 1 and max(map(places, members)) > most:
            items |= dict(zip(members, _own_words([plain[name] for name in members]), strict=True))
    return _told_apart(items, batteries)


def _opening(text: str) -> str:
    words = _words(text)
    phrase = " " not in text and places(words[0]) >= _SHARED_PHRASE
    return words[0] if phrase else "".join(words[:_SHARED_WORDS])


def _stems(text: str) -> Iterator[str]:
    """Each start of it that ends as the stem of a battery does, the shortest first."""
    for end in _STEM_END.finditer(text):
        if end.end() < len(text) and text.count("(", 0, end.end()) == text.count(")", 0, end.end()):
            yield text[: end.end()]


def _own_question(text: str) -> str:
    """The question before a lone item of Google Forms. Other brackets may hold a unit."""
    match = _BRACKETED_ITEM.fullmatch(text)
    asks = match and match[1].endswith((*_QUESTION_MARKS, ":", "："))
    return text[: match.start(2) - 1] if match and asks else ""


def _items(texts: Sequence[str], stem: str, most: int) -> list[str]:
    """What follows the longest stem that all of them have."""
    stem = max(
        (own for own in _stems(texts[0]) if all(own in _stems(text) for text in texts)),
        key=len,
        default=stem,
    )
    items = [text.removeprefix(stem) for text in texts]
    items = [
        m[2] if (m := _BRACKETED_ITEM.fullmatch(item)) and not m[1] else item for item in items
    ]
    again = _without_stems(items, most)  # A battery may hold batteries.
    return [again.get(item, item) for item in items]


def _told_apart(items: dict[str, str], batteries: dict[str, list[str]]) -> dict[str, str]:
    """Where two batteries ask about the same item, it keeps what differs between their stems."""
    counts = Counter(items.values())
    stems = [
        stem
        for stem, names in batteries.items()
        if any(counts[items.get(n, "")] > 1 for n in names)
    ]
    if len(stems) < 2:
        return items
    questions = [stem.rstrip(_LOOSE_ENDS) for stem in stems]
    for stem, own in zip(stems, _own_words(questions), strict=True):
        tag = shortened(own.strip(_CUT), 24)
        items |= {name: f"{items[name]}: {tag}" for name in batteries[stem] if name in items}
    return items


def _own_words(texts: Sequence[str]) -> list[str]:
    """Without the start and the end that all share. A statement shows where it was cut, as the
    words that went may have turned its sense; what a question asks about stands on its own."""
    split = [_words(text) for text in texts]
    start = _shared(split)
    if (stem := "".join(split[0][:start])).count("(") > stem.count(")"):
        return list(texts)
    end = _shared([words[start:][::-1] for words in split])
    ending = "".join(split[0][-end:])
    end = end if end >= _SHARED_ENDING and ending.count("(") == ending.count(")") else 0
    kept = ["".join(words[start : len(words) - end]).rstrip(_LOOSE_ENDS) for words in split]
    if all(text.endswith(tuple(_QUESTION_MARKS)) for text in texts):
        return [capitalised(text.rstrip(_QUESTION_MARKS + " ")) for text in kept]
    return [f"{_CUT if start else ''}{text}{_CUT if end else ''}" for text in kept]


def _shared(split: Sequence[Sequence[str]]) -> int:
    """How many first words are the same in all, always leaving each one of its own."""
    columns = zip(*(words[:-1] for words in split), strict=False)
    return len(list(takewhile(lambda column: len(set(column)) == 1, columns)))


def _without_parentheses(text: str, most: int) -> str:
    return _PARENTHESIS.sub("", text) if places(text) > most else text


def _both_ends(text: str, most: int) -> str:
    """For names that start alike."""
    if places(text) <= most:
        return text
    words = _words(text)
    head = _fitting(words, most * 2 // 5)
    tail = _fitting(words[len(head) :][::-1], most - places("".join(head)) - 2)[::-1]
    return f"{''.join(head).rstrip(_LOOSE_ENDS)}{_CUT} {''.join(tail)}" if tail else text


def _telling_part(text: str, taken: Sequence[str], most: int) -> str:
    """From the word at which it parts from the name most like it. Failing that, all of it."""
    words = _words(text)
    start = max((_shared([words, _words(other)]) for other in taken if other != text), default=0)
    part = _CUT + shortened("".join(words[start:]), most - 1)
    return part if start and part not in taken else text
