"""Numbering a column's answers by their grammar, all in one language."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations

from allsubsets.data.text.grammar import (
    ALONE,
    AT_ALL,
    MODERATE,
    SLIGHT,
    STRONG,
    Grammar,
    Stance,
    Words,
    may_be_known,
    readings,
)

YES_NO = "yes/no"


@dataclass(frozen=True)
class Scale:
    family: str
    numbers: Mapping[str, int]  # By folded label.
    low: int
    high: int
    is_two_sided: bool = False  # Whether it has opposite words, as "agree" and "disagree".
    is_lopsided: bool = False  # Whether its sides differ in strength, as if steps were unused.


def is_graded_answer(label: str) -> bool:
    """Whether the label is an answer in some language, with no need of others to show it."""
    return may_be_known(label) and any(
        any(words in ranks for _, ranks in grammar.orders)
        or (stance and not stance.rest and _speaks_for_itself(stance, grammar))
        for grammar, (words, stance) in readings(label).items()
    )


def has_degree(label: str) -> bool:
    """Whether the label holds a word such as "very" or "hardly", in any language."""
    return any(stance and stance.is_graded for _, stance in readings(label).values())


def _speaks_for_itself(stance: Stance, grammar: Grammar) -> bool:
    """A degree alone may be anything: "total" is one in Spanish."""
    is_graded = stance.is_graded and (stance.is_negated or stance.family is not None)
    return stance.family in grammar.families or is_graded or stance.strength == 0


def graded_scale(labels: Collection[str], fewest: int = 3) -> Scale | None:
    """A language that knows every word comes before one that only knows the degrees.

    Fewer than `fewest` steps may be a coincidence, unless the word they rate is a usual one.
    """
    if len(labels) < fewest and not all(map(may_be_known, labels)):
        return None
    languages = [g for g in readings(min(labels)) if all(g in readings(w) for w in labels)]
    return next(filter(None, _candidates(labels, languages, fewest)), None)


def _candidates(
    labels: Collection[str], languages: list[Grammar], fewest: int
) -> Iterator[Scale | None]:
    partly_known = []
    for grammar in languages:
        stances = {label: stance for label in labels if (stance := readings(label)[grammar][1])}
        if len(stances) == len(labels):
            if any(stance.rest for stance in stances.values()):
                partly_known.append((stances, grammar))
            else:
                yield _by_stance(stances, grammar, fewest)
        for family, ranks in grammar.orders:
            yield _by_order(labels, grammar, family, ranks, fewest)
    for stances, grammar in partly_known:
        if rated := _with_one_subject(stances, grammar):
            yield _by_stance(rated, grammar, fewest)


def _by_order(
    labels: Collection[str], grammar: Grammar, family: str, ranks: Mapping[Words, int], fewest: int
) -> Scale | None:
    """An order has more steps than any one questionnaire, so those in use are counted off."""
    found: dict[str, int] = {}
    for label in labels:
        words, stance = readings(label)[grammar]
        is_middle = stance and stance.strength == 0 and not stance.rest
        if (rank := ranks.get(words, ranks.get(()) if is_middle else None)) is None:
            return None
        found[label] = rank
    if family == YES_NO:
        return Scale(family, found, 0, 1)
    steps = sorted(set(found.values()))
    # Two wordings on one step would be a guess.
    if not fewest <= len(steps) == len({readings(label)[grammar][0] for label in labels}):
        return None
    return Scale(family, {w: steps.index(rank) + 1 for w, rank in found.items()}, 1, len(steps))


def _with_one_subject(stances: dict[str, Stance], grammar: Grammar) -> dict[str, Stance] | None:
    """The stances, if their unknown words are all the same or, as "unclear", the opposite."""
    subjects = sorted({" ".join(s.rest) for s in stances.values() if s.rest}, key=len)
    families = {stance.family for stance in stances.values() if stance.rest}
    if len(subjects) > 2 or len(families) > 1:
        return None
    if sum(bool(stance.rest) for stance in stances.values()) <= len(stances) / 2:
        return None
    if len(subjects) == 1:
        return stances
    opposites = (prefix + gap + subjects[0] for prefix in grammar.prefixes for gap in ("", " "))
    turned = {w: s for w, s in stances.items() if " ".join(s.rest) == subjects[1]}
    if subjects[1] not in opposites or any(s.strength < 0 for s in turned.values()):
        return None
    return stances | {w: replace(s, strength=-s.strength) for w, s in turned.items()}


def _by_stance(stances: Mapping[str, Stance], grammar: Grammar, fewest: int) -> Scale | None:
    every = stances.values()
    families = {stance.family for stance in every if stance.family}
    strengths = {stance.strength for stance in every}
    is_usual = bool(families & grammar.families) and not any(stance.rest for stance in every)
    # "Yes, no, maybe" and "low, medium, high" are left as categories.
    is_evident = len(strengths) >= fewest and any(stance.is_graded for stance in every)
    if len(families) > 1 or not (is_usual or is_evident):
        return None
    if is_usual and any(s.strength and not s.family and not s.degrees for s in every):
        return None  # A "yes" among ratings.
    if -AT_ALL in strengths and any(s.strength <= -STRONG and not s.is_negated for s in every):
        return None  # Which is worse, "very dissatisfied" or "not at all satisfied"?
    is_negated = any(stance.is_negated for stance in every)
    wordings = {(s.strength, s.degrees, bool(s.family and s.strength)) for s in every}
    if len(wordings) > len(strengths) and (is_negated or not is_usual):
        return None
    is_one_sided = min(strengths) > 0 and not is_usual
    places, high = _counted_off(strengths) if is_one_sided else _places(strengths, is_negated)
    if weak := _weak_step_beside_middle(every):
        if weak > SLIGHT:
            return None  # Questionnaires put "somewhat" on either side of such a middle.
        places, high = _counted_off(strengths)
        places[0], places[weak] = places[weak], places[0]
    return Scale(
        next(iter(families), "degree"),
        {label: places[stance.strength] for label, stance in stances.items()},
        1,
        high,
        is_two_sided=is_usual and not is_negated and min(strengths) <= 0,
        is_lopsided=sum(strengths) != 0,
    )


def _weak_step_beside_middle(stances: Collection[Stance]) -> float | None:
    """The step that may come before the middle, in "not at all, a little, average, very"."""
    against = [stance for stance in stances if stance.strength < 0]
    others = sorted({stance.strength for stance in stances if stance.strength >= 0})
    if against:
        has_one_side = all(s.is_negated and s.strength <= -ALONE for s in against)
    else:  # Degrees of nothing have no opposite side that no one chose.
        has_one_side = not any(stance.family or stance.rest for stance in stances)
    is_beside = len(others) > 1 and others[0] == 0 and others[1] < MODERATE
    return others[1] if has_one_side and is_beside and len(against) < 2 else None


def _counted_off(strengths: Collection[float]) -> tuple[dict[float, int], int]:
    return {strength: n for n, strength in enumerate(sorted(strengths), 1)}, len(strengths)


def _places(strengths: set[float], is_negated: bool) -> tuple[dict[float, int], int]:
    """Each strength's number, and the top one. A step on one side is taken to be on both."""
    against = sorted(-strength for strength in strengths if strength < 0)
    towards = sorted(strength for strength in strengths if strength > 0)
    fewer, more = sorted([against, towards], key=len)
    has_middle, is_mirrored = 0 in strengths, set(fewer) <= set(more)
    has_both_ends = bool(fewer) and (fewer[-1] == more[-1] or min(fewer[-1], more[-1]) >= STRONG)
    if len(fewer) == len(more):
        is_whole = has_both_ends or (len(fewer) > 1 and (has_middle or is_negated))
    elif not has_middle and len(strengths) == 5 and has_both_ends:
        # "Moderately satisfied" serves as the middle of five.
        is_whole = is_negated or (more is towards and towards[0] == MODERATE)
    else:
        is_whole = is_negated and not is_mirrored and (not has_middle or len(strengths) >= 5)
    if is_whole:
        return _counted_off(strengths)
    twins = dict(zip(fewer, fewer, strict=True))  # For each, its step on the other side.
    if is_negated:
        nearest = min(
            combinations(more, len(fewer)),
            key=lambda steps: sum(abs(a - b) for a, b in zip(fewer, steps, strict=True)),
        )
        twins = dict(zip(fewer, nearest, strict=True))
    elif has_both_ends and not is_mirrored and more[-1] not in fewer:
        twins[fewer[-1]] = more[-1]
    side = -1 if fewer is against else 1
    moved = {s: side * twins[abs(s)] if s * side > 0 else s for s in strengths}
    numbers, high = _counted_off({sign * s for s in moved.values() for sign in (-1, 1)})
    return {strength: numbers[moved[strength]] for strength in strengths}, high
