"""Answer scales: which words belong together, and in what order."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from allsubsets.data.text.normalize import fold, means_missing

# A step that this many answers leave out was probably never offered.
_ENOUGH_ANSWERS = 200

_OPPOSITES = {
    "agreement": ("disagree", "agree"),
    "satisfaction": ("dissatisfied|unsatisfied", "satisfied"),
    "likelihood": ("unlikely", "likely"),
    "importance": ("unimportant", "important"),
    "happiness": ("unhappy", "happy"),
    "ease": ("difficult|hard", "easy"),
    "comfort": ("uncomfortable", "comfortable"),
    "favour": ("negative|unfavou?rable", "positive|favou?rable"),
    "quality": ("bad|poor", "good"),
}
_STRENGTHS = {
    word: strength
    for strength, words in enumerate(
        [
            "slightly|a little|mildly",
            "somewhat|tend to|partly|partially|rather|fairly",
            "moderately|quite",
            "mostly",
            "",
            "very",
            "strongly",
            "extremely|very strongly",
            "completely|totally|fully|entirely|definitely",
        ],
        start=1,
    )
    for word in words.split("|")
}
_MIDDLE = re.compile(r"neutral|undecided|neither(?: nor|/nor)?|neither \w+ n?or \w+|indifferent")
_DEGREES = "not at all|not;slightly|a little|not very|not so|not too;moderately|somewhat|fairly"

# Steps from low to high, with ";" between steps and "|" between synonyms. The first that fits wins.
_LADDERS = [
    ("yes/no", 0, "no|n|false|nein|falsch|non|faux|falso;yes|y|true|ja|wahr|oui|vrai|sí|verdadero"),
    ("yes/no", 0, "not selected|unchecked;selected|checked"),
    ("quality", 1, "poor;fair;good;very good;excellent"),
    ("quality", 1, "very poor|very bad;poor|bad;fair|average|neutral|acceptable|ok;good;very good"),
    ("quality", 1, "terrible|very poor|very bad;poor|bad;average|fair|neutral|ok;good;excellent"),
    ("quality", 1, "terrible|very poor;poor;average|fair;very good;excellent"),
    ("quality", 1, "poor;average|satisfactory;good;very good;excellent"),
    ("quality", 1, "poor;fair;average;good;excellent"),
    ("quality", 1, "poor|very poor;below average;average;above average|good;excellent"),
    ("quality", 1, "unacceptable;below average;average;good|above average;outstanding"),
    ("quality", 1, "terrible|very poor;poor;fair|average;good;very good;excellent;exceptional"),
    ("quality", 1, "poor;fair|average|satisfactory;good;excellent"),
    ("frequency", 1, "never;rarely|seldom;sometimes|occasionally;often|frequently|usually;always"),
    ("frequency", 1, "never;rarely|seldom;sometimes|occasionally;often|frequently;very often"),
    ("frequency", 1, "never;rarely|seldom;sometimes;very often|most of the time;always"),
    ("frequency", 1, "never;almost never;sometimes;fairly often;very often"),
    ("frequency", 1, "almost never;rarely|seldom;sometimes;often;almost always"),
    ("frequency", 1, "never;sometimes;about half the time;most of the time;always"),
    ("frequency", 1, "never;rarely|seldom;sometimes|occasionally;often;very often|usually;always"),
    ("frequency", 1, "never;rarely;occasionally;sometimes;frequently|often;usually;always"),
    ("frequency", 1, "never;sometimes;usually|often;always"),
    ("frequency", 1, "never;sometimes;often|always"),
    ("frequency", 1, "never;yearly;monthly;weekly;daily"),
    ("frequency", 1, "never;rarely|less than monthly|less often;monthly;weekly;daily"),
    ("likelihood", 1, "definitely not;probably not;might or might not;probably yes;definitely yes"),
    ("likelihood", 1, "definitely not;probably not;possibly|maybe;probably;definitely"),
    *(
        (
            "likelihood",
            1,
            f"definitely {v} not;probably {v} not;might or might not;probably {v};definitely {v}",
        )
        for v in ("would", "will")
    ),
    ("amount", 1, "not at all|none at all;a little;a moderate amount|somewhat;a lot;a great deal"),
    ("degree", 1, "not at all;slightly|a little;moderately|somewhat;very|quite a bit;extremely"),
    *(
        (family, 1, re.sub(r"(?=[;|]|$)", f" {adjective}", f"{_DEGREES};very;extremely"))
        for family, adjective in [
            ("satisfaction", "satisfied"),
            ("likelihood", "likely"),
            ("importance", "important"),
            *(("degree", word) for word in ("useful", "helpful", "interested", "familiar")),
            *(("degree", word) for word in ("confident", "effective", "concerned", "well")),
        ]
    ),
    (
        "importance",
        1,
        "not important;slightly important;moderately important;important;very important",
    ),
]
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


_SCALES = [
    Scale(
        family,
        {word: n for n, step in enumerate(steps.split(";"), low) for word in step.split("|")},
        low,
        low + steps.count(";"),
    )
    for family, low, steps in _LADDERS
]
_LADDER_WORDS = frozenset(word for scale in _SCALES for word in scale.numbers)
_POLES = [
    (family, sign, re.compile(rf"(?:i )?(?P<before>.*?) ?\b(?:{words})\b ?(?P<after>.*)"))
    for family, pair in _OPPOSITES.items()
    for sign, words in zip((-1, 1), pair, strict=True)
]
_ANY_POLE = re.compile("|".join(words for pair in _OPPOSITES.values() for words in pair))


@lru_cache(maxsize=1024)
def _stance(label: str) -> tuple[str | None, int] | None:
    """A two-sided answer's family and signed strength; the middle belongs to any family."""
    if _MIDDLE.fullmatch(label):
        return None, 0
    for family, sign, pattern in _POLES if _ANY_POLE.search(label) else ():
        parts = pattern.fullmatch(label)
        if parts and (strength := _STRENGTHS.get(parts["before"] + parts["after"])):
            return family, sign * strength
    return None


def is_answer(text: str) -> bool:
    """Whether `text` is a step of some scale."""
    label = fold(text)
    return label in _LADDER_WORDS or _stance(label) is not None


def numbered_label(text: str) -> tuple[float, str] | None:
    """The two parts of text such as "5 - Strongly agree"."""
    for pattern in (*_NUMBERED, *_LOOSELY_NUMBERED):
        if parts := pattern.fullmatch(text):
            label = parts["label"].strip()
            if pattern in _NUMBERED or is_answer(label) or means_missing(label):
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
