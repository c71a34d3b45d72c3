"""Answer scales: which words belong together, and in what order."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from allsubsets.data.text.normalize import fold, means_missing
from allsubsets.data.text.vocabulary import LANGUAGES, pattern, words

# A step that this many answers leave out was probably never offered.
_ENOUGH_ANSWERS = 200

_GRAMMARS = [language["scales"] for language in LANGUAGES if "scales" in language]
_MIDDLE = re.compile(pattern("middle"))
_LETTER_FIRST = r"(?P<label>[^\W\d_].*)"
_NUMBERED = [
    re.compile(rf"(?P<number>-?[0-9]{{1,4}}) ?[-–—=.:)] ?{_LETTER_FIRST}"),
    re.compile(rf"[(\[](?P<number>-?[0-9]{{1,4}})[)\]] ?{_LETTER_FIRST}"),
    re.compile(rf"(?P<number>-?[0-9]{{1,4}}) ?\({_LETTER_FIRST}\)"),
    re.compile(rf"{_LETTER_FIRST}\((?P<number>-?[0-9]{{1,2}})\)"),
]
# "5 kg" and "Wave 2" are not numbered labels, so these forms count only with a known answer.
_LOOSELY_NUMBERED = [
    re.compile(rf"(?P<number>-?[0-9]{{1,4}}) ?{_LETTER_FIRST}"),
    re.compile(r"(?P<label>[^\W\d_].*?)[ =:-]*(?P<number>[0-9]{1,2})"),
]


@dataclass(frozen=True)
class Scale:
    family: str
    numbers: Mapping[str, int]  # By folded label.
    low: int
    high: int


def _ladder(family: str, steps: str, low: int = 1, each: Sequence[str] = ("",)) -> Iterator[Scale]:
    for filler in each:
        numbered = enumerate(steps.replace("{}", filler).split(";"), low)
        numbers = {word: n for n, step in numbered for word in step.split("|")}
        yield Scale(family, numbers, low, low + steps.count(";"))


_SCALES = [
    Scale("yes/no", dict.fromkeys(words("no"), 0) | dict.fromkeys(words("yes"), 1), 0, 1),
    *(s for grammar in _GRAMMARS for each in grammar.get("ladders", ()) for s in _ladder(**each)),
]
_LADDER_WORDS = frozenset(word for scale in _SCALES for word in scale.numbers)
_POLES = [
    (family, sign, pole, grammar)
    for grammar in _GRAMMARS
    for family, pair in grammar.get("opposites", {}).items()
    for sign, pole in zip((-1, 1), pair, strict=True)
]
_ANY_POLE = re.compile("|".join(pole for _, _, pole, _ in _POLES))


@lru_cache(maxsize=1024)
def _stance(label: str) -> tuple[str | None, int] | None:
    """A two-sided answer's family and signed strength; the middle belongs to any family."""
    if _MIDDLE.fullmatch(label):
        return None, 0
    for family, sign, pole, grammar in _POLES if _ANY_POLE.search(label) else ():
        if parts := re.fullmatch(grammar["two_sided"].replace("{}", pole), label):
            for strength, synonyms in enumerate(grammar["strengths"], start=1):
                if parts["before"] + parts["after"] in synonyms.split("|"):
                    return family, sign * strength
    return None


def is_answer(text: str) -> bool:
    """Whether `text` is a step of some scale."""
    label = fold(text)
    return label in _LADDER_WORDS or _stance(label) is not None


def numbered_label(text: str) -> tuple[float, str] | None:
    """The two parts of text such as "5 - Strongly agree"."""
    for form in (*_NUMBERED, *_LOOSELY_NUMBERED):
        if parts := form.fullmatch(text):
            label = parts["label"].strip()
            if form in _NUMBERED or is_answer(label) or means_missing(label):
                return float(parts["number"]), label
    return None


def is_step(label: str) -> bool:
    """Whether a label, with or without a number before it, belongs on a scale."""
    numbered = numbered_label(label)
    return is_answer(numbered[1] if numbered else label) or label.isdigit()


def find_scale(
    labels: Collection[str], answers: int = 0, siblings: Iterable[Collection[str]] = ()
) -> Scale | None:
    """The scale that holds all these folded labels.

    Where few `answers` leave steps unused, the labels of the table's other columns, `siblings`,
    show which steps were on offer.
    """
    own = set(labels)
    scale = _fitting(own) if own else None
    if scale is None or answers >= _ENOUGH_ANSWERS:
        return scale
    kin = _wider_sets(own, siblings)
    wider = _fitting(min(kin, key=len)) if kin else None
    # A full scale of five is also a part of the scale of seven.
    strengths = [stance[1] for stance in map(_stance, own) if stance]
    lopsided = len(strengths) == len(own) and sum(strengths) != 0
    complete = len(own) == scale.high - scale.low + 1 >= 5 and not lopsided
    return scale if wider is None or complete else wider


def has_doubtful_gaps(scale: Scale, labels: set[str], siblings: Iterable[Collection[str]]) -> bool:
    """Whether the labels skip a step that no other column shows to have been on offer."""
    used = {scale.numbers[label] for label in labels}
    return 2 < len(used) <= max(used) - min(used) and not _wider_sets(labels, siblings)


def _wider_sets(labels: set[str], siblings: Iterable[Collection[str]]) -> list[set[str]]:
    return [set(other) for other in siblings if labels < set(other) and _fitting(other)]


def _fitting(labels: Collection[str]) -> Scale | None:
    fits = [scale for scale in _SCALES if all(label in scale.numbers for label in labels)]
    # Two labels on one step would be a guess, and a scale with no unused step fits best.
    fits = [s for s in fits if s.low == 0 or len({s.numbers[w] for w in labels}) == len(labels)]
    ladders = iter(sorted(fits, key=lambda scale: scale.high - scale.low + 1 != len(labels)))
    two_sided = _two_sided(labels)
    if two_sided and two_sided.family != "quality":
        one_sided = all(_stance(label)[1] > 0 for label in labels)  # type: ignore[index]
        return next(ladders, two_sided) if one_sided else two_sided
    return next(ladders, two_sided)


def _two_sided(labels: Collection[str]) -> Scale | None:
    """Each strength that occurs is taken to exist on both sides, unless the sides balance."""
    stances = {label: stance for label in labels if (stance := _stance(label))}
    families = {family for family, _ in stances.values() if family}
    if len(stances) < len(labels) or len(families) != 1:
        return None
    steps = sorted({strength for _, strength in stances.values()})
    if steps[0] != -steps[-1] or np.sign(steps).sum():
        steps = sorted({side * strength for strength in steps for side in (-1, 1)})
    numbers = {label: steps.index(strength) + 1 for label, (_, strength) in stances.items()}
    return Scale(families.pop(), numbers, 1, len(steps))


def label_ends(labels: Collection[str], numbers: Sequence[float]) -> Scale | None:
    """The scale of a column that has words for its two ends and numbers between them."""
    scale = find_scale(labels)
    high = next((top for top in (5, 7, 10) if max(numbers) == top - 1), None)
    low = 0 if high == 10 and min(numbers) == 1 else 1
    if scale is None or high is None or scale.family == "yes/no":
        return None
    if min(numbers) <= low or any(n % 1 for n in numbers) or (high, low) == (10, 1):
        return None  # Without a 1, ten points cannot be told from eleven.
    middle = (scale.low + scale.high) / 2
    ends = {label: low if scale.numbers[label] < middle else high for label in labels}
    if len(set(ends.values())) < len(ends) or any(scale.numbers[w] == middle for w in labels):
        return None
    return Scale(scale.family, ends, low, high)
