"""Answer scales: which words belong together, and in what order."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from allsubsets.data.text.graded import YES_NO, Scale, graded_scale, is_graded_answer
from allsubsets.data.text.normalize import fold, means_missing
from allsubsets.data.text.vocabulary import LANGUAGES, words

# A step that this many answers leave out was probably never offered.
_ENOUGH_ANSWERS = 200

_MOST_STEPS = 15

# What explains or translates an answer: "Rarely (once a year)", "Agree / De acuerdo".
# A letter may also stand before it: "B. Agree".
_GLOSSES = [
    re.compile(r" ?[(\[][^)\]]{2,}[)\]]"),
    re.compile(r"(?<=\w\w)(?: ?[/:(\[]| - |, ).*"),
    re.compile(r"\A\(?[a-k][.)、] ?"),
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


def _ladder(family: str, steps: str, low: int = 1, each: Sequence[str] = ("",)) -> Iterator[Scale]:
    for filler in each:
        numbered = enumerate(steps.replace("{}", filler).split(";"), low)
        numbers = {word: n for n, step in numbered for word in step.split("|")}
        yield Scale(family, numbers, low, low + steps.count(";"))


_SCALES = [
    Scale(YES_NO, dict.fromkeys(words("no"), 0) | dict.fromkeys(words("yes"), 1), 0, 1),
    *(
        scale
        for language in LANGUAGES
        for each in language.get("scales", {}).get("ladders", ())
        for scale in _ladder(**each)
    ),
]
_LADDER_WORDS = frozenset(word for scale in _SCALES for word in scale.numbers)


@lru_cache(maxsize=4096)
def is_answer(text: str) -> bool:
    """Whether `text` is a step of some scale."""
    label = fold(text)
    return any(
        wording in _LADDER_WORDS or is_graded_answer(wording)
        for wording in {label, _GLOSSES[0].sub("", label)}
    )


def answers_among(texts: Collection[str]) -> set[str]:
    """The folded texts that are steps, as "Clear" is only beside "Very clear"."""
    labels = {fold(text) for text in texts if not means_missing(text)}
    return labels if find_scale(labels) else {fold(text) for text in texts if is_answer(text)}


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
    return is_answer(numbered[1] if numbered else label) or label.strip("()[]-. ").isdigit()


def wording(label: str) -> str:
    """A label as scales know it: folded, and without a number of its own."""
    numbered = numbered_label(label)
    return fold(numbered[1] if numbered else label)


def known_order(labels: Sequence[str]) -> list[int]:
    """The places of these labels on their scale. Those in words that we lack are left out."""
    every = [wording(label) for label in labels]
    known = list(filter(is_answer, every))
    choices = [every]
    if len(known) >= len(every) / 2:
        choices += [known, *(known[:i] + known[i + 1 :] for i in range(len(known)) if known[3:])]
    choices.append([*every[:1], *every[1:][-1:]])  # The two ends still show the direction.
    for chosen in choices:
        if scale := find_scale(chosen) or _two_ends(set(chosen)):
            return [scale.numbers[label] for label in chosen]
    return []


def find_scale(
    labels: Collection[str], answers: int = 0, siblings: Iterable[Collection[str]] = ()
) -> Scale | None:
    """The scale that holds all these folded labels.

    Where few `answers` leave steps unused, the labels of the table's other columns, `siblings`,
    show which steps were on offer.
    """
    own = set(labels)
    scale = _fitting(own) if own else None
    is_settled = answers >= _ENOUGH_ANSWERS
    if not own or (scale and is_settled and not scale.is_lopsided):
        return scale
    kin = _wider_sets(own, siblings)
    wider = _fitting(min(kin, key=len)) if kin else None
    if scale is None:
        return wider
    if wider and is_settled:  # Only a wider scale can show that the order was misjudged.
        places = [wider.numbers[label] for label in sorted(own, key=scale.numbers.__getitem__)]
        return scale if places == sorted(places) else wider
    # A full scale of five is also a part of the scale of seven.
    complete = len(own) == scale.high - scale.low + 1 >= 5 and not scale.is_lopsided
    return scale if wider is None or complete else wider


def has_doubtful_gaps(scale: Scale, labels: set[str], siblings: Iterable[Collection[str]]) -> bool:
    """Whether the labels skip a step that no other column shows to have been on offer."""
    used = {scale.numbers[label] for label in labels}
    return 2 < len(used) <= max(used) - min(used) and not _wider_sets(labels, siblings)


def _wider_sets(labels: set[str], siblings: Iterable[Collection[str]]) -> list[set[str]]:
    return [set(other) for other in siblings if labels < set(other) and _fitting(other)]


def _fitting(labels: Collection[str]) -> Scale | None:
    return _fitting_once(frozenset(labels)) if len(labels) <= _MOST_STEPS else None


@lru_cache(maxsize=1024)
def _fitting_once(labels: frozenset[str]) -> Scale | None:
    if scale := _as_worded(labels):
        return scale
    for gloss in (*_GLOSSES, *_shared_ends(labels)):
        bare = {label: gloss.sub("", label).strip() for label in labels}
        wordings = set(bare.values())
        if wordings != labels and len(wordings) == len(labels) and (scale := _as_worded(wordings)):
            return replace(scale, numbers={w: scale.numbers[bare[w]] for w in labels})
    return None


def _shared_ends(labels: Collection[str]) -> Iterator[re.Pattern[str]]:
    """What three or more labels all rate, as in "Poor value", "Fair value" and "Good value"."""
    first = min(labels).split() if len(labels) > 2 else []
    for end in (" " + " ".join(first[start:]) for start in range(1, len(first))):
        if all(label.endswith(end) for label in labels):
            yield re.compile(rf"{re.escape(end)}\Z")
            return


def _as_worded(labels: Collection[str]) -> Scale | None:
    fits = [scale for scale in _SCALES if all(label in scale.numbers for label in labels)]
    # Two labels on one step would be a guess, and a scale with no unused step fits best.
    fits = [s for s in fits if s.low == 0 or len({s.numbers[w] for w in labels}) == len(labels)]
    ladders = iter(sorted(fits, key=lambda scale: scale.high - scale.low + 1 != len(labels)))
    graded = graded_scale(labels)
    if graded and graded.is_two_sided and graded.family != "quality":
        return graded
    return next(ladders, graded)


def label_ends(labels: Collection[str], numbers: Sequence[float]) -> Scale | None:
    """The scale of a column that has words for its two ends and numbers between them."""
    scale = find_scale(labels) or _two_ends(labels)
    high = next((top for top in (5, 7, 10) if max(numbers) == top - 1), None)
    low = 0 if high == 10 and min(numbers) == 1 else 1
    if scale is None or high is None or scale.family == YES_NO:
        return None
    if min(numbers) <= low or any(n % 1 for n in numbers) or (high, low) == (10, 1):
        return None  # Without a 1, ten points cannot be told from eleven.
    middle = (scale.low + scale.high) / 2
    ends = {label: low if scale.numbers[label] < middle else high for label in labels}
    if len(set(ends.values())) < len(ends) or any(scale.numbers[w] == middle for w in labels):
        return None
    return Scale(scale.family, ends, low, high)


def _two_ends(labels: Collection[str]) -> Scale | None:
    """Two words that are too few to show a scale by themselves, as "Nunca" and "Siempre"."""
    scale = graded_scale(labels, fewest=2) if len(labels) == 2 else None
    return scale if scale and scale.high == 2 else None
