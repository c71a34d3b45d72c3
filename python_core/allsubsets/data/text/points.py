"""The points of a scale however they are dressed: (3), 4), "(Very much) 6" or the code A3."""

import re
from collections.abc import Collection
from typing import NamedTuple

from allsubsets.data.text.normalize import loose_key, means_missing
from allsubsets.data.text.scales import numbered_label

_TOP = 11
_FULL_WIDTH = str.maketrans("（）【】：．０１２３４５６７８９", "()[]:.0123456789")
_CIRCLED = {ord("①") + n: f"[{n + 1}]" for n in range(_TOP)}
_SIGNS = {"--": -2, "-": -1, "+/-": 0, "-/+": 0, "+-": 0, "±": 0, "0": 0, "o": 0, "+": 1, "++": 2}
_NUMBER = r"(?P<number>[-+−]?[0-9]{1,2})"
_DRESSED = rf"(?P<open>[(\[{{<]) ?{_NUMBER} ?[)\]}}>]"
_LABEL = r"[(\[]?(?P<label>[^\W\d_](?:\D*[^\d\s()\[\]=:–—-])?)[)\]]?"
_JOINT = r"[ =:.–—-]*"
_BARE = [re.compile(_DRESSED), re.compile(rf"{_NUMBER} ?(?:\.?\)|[\]:=–—-])")]
_LABELLED = [
    re.compile(rf"{_DRESSED}{_JOINT}{_LABEL}"),
    re.compile(rf"{_LABEL}{_JOINT}{_DRESSED}"),
    re.compile(rf"{_NUMBER}(?:\.?\))?{_JOINT}{_LABEL}"),
    re.compile(rf"{_LABEL}(?:[ =:]*?|{_JOINT} ){_NUMBER}"),
    # Where the number is clearly set off, any label will do: "1 (0% sure)", "1 - ¡Nada!", "1 😞".
    re.compile(rf"{_DRESSED}{_JOINT}(?P<label>.*[^\W\d_].*)"),
    re.compile(rf"{_NUMBER}(?: [-–—=] |[:=)] | ?(?=\())(?P<label>.*[^\W\d_].*)"),
    re.compile(rf"{_NUMBER}{_JOINT}(?P<label>[\u2600-\u27bf\U0001f300-\U0001faff]\D*)"),
]
_TAG = re.compile(r"</?(?:br|b|i|u|p|em|strong|div|span|font)\b[^<>]*>", re.IGNORECASE)
_KEYCAP = re.compile("([0-9])\ufe0f?\u20e3")
_POINTS_WORD = re.compile(r"(?<=[0-9]) ?[分点](?!\w)")
_OUT_OF = re.compile(r"([0-9]{1,2}) ?(?:/|out of) ?(5|7|10)(?: stars)?", re.IGNORECASE)
_STARS = re.compile("((?:[★⭐]\ufe0f?){1,10})☆*")
_ANSWER_CODE = re.compile(r"(?:A|AO|L)0*([0-9]{1,2})")


class Point(NamedTuple):
    number: float
    label: str = ""
    in_parentheses: bool = False  # As accountants write a minus.


def read_point(text: str) -> Point | None:
    """What `text` means if its column turns out to be a numbered scale."""
    is_dressed = not text.isdecimal()
    text = _KEYCAP.sub(r"[\1]", text.translate(_FULL_WIDTH | _CIRCLED))
    text = _POINTS_WORD.sub("", " ".join(_TAG.sub(" ", text).split()))
    text = f"[{text}]" if text.isdecimal() and is_dressed else text
    for form in (*_BARE, *_LABELLED) if len(text) < 120 else ():
        if parts := form.fullmatch(text):
            found = parts.groupdict()
            number = float(found["number"].replace("−", "-"))
            return Point(number, found.get("label", ""), found.get("open") == "(")
    return None


def read_points(texts: Collection[str], numbers: Collection[float]) -> dict[str, Point]:
    """The texts that are points, judged by their whole column, whose plain `numbers` these are."""
    points = {text: point for text in texts if (point := read_point(text))}
    plain = {n for n in numbers if abs(n) <= _TOP} | {float(t) for t in texts if t.isdecimal()}
    bare = {text: point for text, point in points.items() if not point.label}
    labelled = {t: p for t, p in points.items() if p.label and not means_missing(p.label)}
    steps = [*plain, *(point.number for point in (*bare.values(), *labelled.values()))]
    if not points or any(n % 1 for n in numbers):
        return {}
    if not labelled and any(map(_POINTS_WORD.search, bare)):  # A unit like any other.
        return {}
    might_be_losses = any(p.in_parentheses and p.number > 0 for p in bare.values())
    if might_be_losses and not labelled:
        others = [t for t in texts if t not in points and not means_missing(t)]
        if plain or others or any(n > 0 for n in numbers) or max(steps) > _TOP:
            return {}
    # "Very much 6" beside 2, 3, 4 and 5 is a point. "Wave 2" beside "Wave 1" is none.
    loose = {text: point for text, point in labelled.items() if not numbered_label(text)}
    unlabelled = plain | {point.number for point in bare.values()}
    own = [point.number for point in labelled.values()]
    labels = [point.label.casefold() for point in loose.values()]
    are_steps = (
        len(set(labels)) == len(labels)
        and len(set(own)) == len(own)
        and unlabelled.isdisjoint(point.number for point in loose.values())
        and all(len(label) > 2 or not (label.isascii() or label.isdigit()) for label in labels)
        and max(steps, default=0) - min(steps, default=0) <= _TOP
        and (len(unlabelled) > 1 or (len(set(steps)) > 2 and all(map(_has_brackets, loose))))
    )
    if loose and not are_steps:
        return {} if might_be_losses and len(loose) == len(labelled) else bare
    return bare | {t: p for t, p in points.items() if p.label and not numbered_label(t)}


def read_marks(texts: Collection[str]) -> dict[str, float]:
    """A column of stars, or of marks out of one top, as in "4 out of 5" and "4/5"."""
    texts = [text for text in texts if not means_missing(text)]
    if not 2 < len(texts) <= _TOP:
        return {}
    if all(map(_STARS.fullmatch, texts)):
        return {text: float(text.count("★") + text.count("⭐")) for text in texts}
    marks = {text: parts for text in texts if (parts := _OUT_OF.fullmatch(text))}
    tops = {int(parts[2]) for parts in marks.values()}
    if len(marks) < len(texts) or len(tops) > 1:
        return {}
    points = {text: float(parts[1]) for text, parts in marks.items()}
    return points if max(points.values()) <= max(tops) else {}


def read_signs(texts: Collection[str], numbers: Collection[float]) -> dict[str, float]:
    """Ratings from -- to ++, whose minus signs would otherwise stand for no answer."""
    signs = {text: float(_SIGNS[key]) for text in texts if (key := loose_key(text)) in _SIGNS}
    steps = set(signs.values())
    are_all = not any(numbers) and all(text in signs or means_missing(text) for text in texts)
    return signs if are_all and 1 in steps and not steps.isdisjoint((-2, 2)) else {}


def _has_brackets(text: str) -> bool:
    return any(bracket in text.translate(_CIRCLED) for bracket in ")]）】")


def negated_points(texts: Collection[str], numbers: Collection[float]) -> list[float]:
    """The negative numbers that Excel made of (2) and (3) on opening a scale such as "(1) Low"."""
    points = [p for t in texts if (p := read_point(t)) and p.label and not means_missing(p.label)]
    if not points or not all(p.in_parentheses and p.number >= 0 for p in points):
        return []
    ends = {point.number for point in points}
    low, high = min(ends), max(ends)
    if low == high:  # No one chose the other end.
        low, high = (low, _TOP) if low <= 1 else (0, high)
    inside = [n for n in numbers if low < -n < high and -n not in ends and n % 1 == 0]
    return inside if max(numbers, default=1) < 0 and len(inside) + len(ends) > 2 else []


def answer_code(text: str) -> int | None:
    """The number in LimeSurvey's A3, AO03 or L003."""
    parts = _ANSWER_CODE.fullmatch(text)
    return int(parts[1]) if parts and int(parts[1]) <= _TOP else None
