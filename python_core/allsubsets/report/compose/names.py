"""What a report calls the outcome and the predictors: in cells, in sentences and in codes."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable

from allsubsets.data.dataset import TICK_BOX, Dataset, OutcomeMeaning
from allsubsets.report.document.blocks import Paragraph
from allsubsets.report.document.short_names import short_names, shortened
from allsubsets.report.document.text_fit import isolated, places, printable
from allsubsets.spec.checks import steps_of
from allsubsets.wording import listed

_SHORT_NAME = 44
_TWO_LINES = 72  # A short name is cut only if it would wrap to more.
_LONGEST_MENTION = 60
_MOST_OUTCOMES = 4
_OWN_CODE = 3  # Names no longer than this serve as their own codes.
_OUTCOME_KINDS = {
    "raw": "",
    "reversed": " (reversed)",
    "top1": " (top box)",
    "top2": " (top two box)",
    "nps": " (NPS)",
}


class TermNames:
    """The part of a Context that needs no table."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self.terms = [term.name for term in self.dataset.free_terms]
        self.always = [term.name for term in self.dataset.always_terms]
        self.outcome = listed(self._outcomes(self.label), _MOST_OUTCOMES)
        self.codes = _codes({name: self.label(name) for name in self.terms})
        labels = {name: self.label(name) for name in (*self.terms, *self.always)}
        self.short = _distinct_short_names(labels, self.codes)

    def label(self, name: str) -> str:
        return " ".join(printable(self.dataset.labels.get(name, name)).split()) or repr(name)

    @property
    def shortened_terms(self) -> list[str]:
        """Those that need a key to their whole names."""
        return [name for name, text in self.short.items() if text != isolated(self.label(name))]

    def names(self, terms: Iterable[str], most: int = 12, room: float = math.inf) -> str:
        """As they read in a sentence: at least one, and more if they fit in `room` places."""
        mentions = [self.mention(name) for name in terms]
        most += len(mentions) == most + 1  # "And 1 more" would save nothing.
        while most > 1 and places(listed(mentions, most)) > room:
            most -= 1
        return listed(mentions, most)

    def short_name(self, name: str) -> str:
        """Of a predictor, or the label of any other column."""
        return self.short.get(name) or isolated(self.label(name))

    def mention(self, name: str) -> str:
        """In quotation marks, if the name would otherwise run into the sentence around it."""
        label = self.short_name(name)
        unclear = len(label.split()) > 4 or re.search(r", | and |…|[.?!]$", label)
        return f"“{label}”" if unclear else label

    @property
    def by(self) -> str:
        """The column of segments, in a sentence."""
        return self.mention(str(self.dataset.spec.by))

    @property
    def by_label(self) -> str:
        return self.label(str(self.dataset.spec.by))

    @property
    def has_long_outcome(self) -> bool:
        """A long question is at the top of the Summary, and need not be repeated."""
        return places(", ".join(map(self.label, self.dataset.modelled))) > _SHORT_NAME

    @property
    def the_outcome(self) -> str:
        if not self.has_long_outcome:
            return self.outcome_in_full
        if self.dataset.joint_outcomes:
            return f"the {len(self.dataset.modelled)} outcomes"
        return f"the outcome{_suffix(self.dataset.outcome_meaning)}"

    @property
    def outcome_in_full(self) -> str:
        return listed(self._outcomes(self.mention), len(self.dataset.modelled))

    @property
    def scored_outcome(self) -> str:
        """The one that has a score: of several that are modelled at once, the first."""
        return self._outcomes(self.mention)[0] if self.dataset.joint_outcomes else self.the_outcome

    def outcome_heading(self, name: str) -> str:
        """Of any of several outcomes, with what was modelled."""
        meanings = {
            own.outcome: own.outcome_meaning for own in (self.dataset, *self.dataset.further)
        }
        return self.label(name) + _suffix(meanings.get(name, OutcomeMeaning()))

    def _outcomes(self, named: Callable[[str], str]) -> list[str]:
        meanings = {self.dataset.outcome: self.dataset.outcome_meaning}
        meanings |= self.dataset.joint_outcomes
        return [named(name) + _suffix(meaning) for name, meaning in meanings.items()]

    @property
    def outcome_definition(self) -> str:
        """A sentence on what was modelled, if that is not the answers as they were given."""
        meaning = self.dataset.outcome_meaning
        if self.dataset.joint_outcomes:  # Their names say it.
            return ""
        if meaning.is_proportion:
            return f"What is modelled is whether the answer is {_answer(meaning.modelled)}."
        if meaning.kind == "nps":
            return (
                "What is modelled is the Net Promoter Score: 100 for an answer of 9 or 10, "
                "−100 for 0 to 6, and otherwise 0."
            )
        return ""

    def levels(self, name: str) -> tuple[str, str] | None:
        """What the lower and the higher value stand for, if a predictor has just two."""
        pair = self.dataset.two_levels.get(name)
        return (_answer(pair[0]), _answer(pair[1])) if pair else None

    def as_scored(self, item: str, label: str) -> str:
        """A reversed item's high score goes against its wording, so its label must say so."""
        turns = steps_of(self.dataset.spec.recodings.get(item, ())).count("reverse")
        return f"{label} (reversed)" if turns % 2 else label

    def is_tick_box(self, name: str) -> bool:
        return self.dataset.two_levels.get(name) == TICK_BOX

    def coded(self, terms: Iterable[str]) -> str:
        """A subset by the codes of its free terms."""
        return " ".join(self.codes[name] for name in terms if name in self.codes) or "None"

    def with_code(self, name: str, label: str, between: str = "  ") -> str:
        return label if self.codes[name] == label else f"{self.codes[name]}{between}{label}"

    def key(self) -> list[Paragraph]:
        """What the codes stand for."""
        named = [
            f"{code} {self.short[name]}"
            for name, code in self.codes.items()
            if code != self.label(name)
        ]
        texts = ["; ".join(named) + "."] if named else []
        if self.always:
            texts.append(f"Every subset also holds {self.names(self.always)}.")
        return [Paragraph(" ".join(texts), "note")] if texts else []


def _suffix(meaning: OutcomeMeaning) -> str:
    if meaning.kind == "level":
        return f" = {_answer(meaning.modelled)}"
    return _OUTCOME_KINDS[meaning.kind]


def _answer(text: str) -> str:
    return isolated(shortened(" ".join(printable(text).split()), _LONGEST_MENTION))


def _codes(labels: dict[str, str]) -> dict[str, str]:
    """X1, X2 and so on, by a letter that cannot be taken for a predictor's own name."""
    shown = set(labels.values())
    if len(shown) == len(labels) and all(len(x) <= _OWN_CODE and " " not in x for x in shown):
        return labels
    if all(label == f"X{number}" for number, label in enumerate(labels.values(), 1)):
        return labels
    taken = {label[0].upper() for label in shown if label[1:].isdigit()}
    letter = next((letter for letter in "XPTV" if letter not in taken), "#")
    return {name: f"{letter}{number}" for number, name in enumerate(labels, 1)}


def _distinct_short_names(labels: dict[str, str], codes: dict[str, str]) -> dict[str, str]:
    short = short_names(list(labels.values()), _SHORT_NAME, _TWO_LINES)
    counts = Counter(short)
    return {
        name: isolated(label) + (f" ({codes.get(name, name)})" if counts[label] > 1 else "")
        for name, label in zip(labels, short, strict=True)
    }
