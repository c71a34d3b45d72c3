"""An answer as its parts: a degree, a negation and what is rated, as in "not very | useful"."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Any

from allsubsets.data.text.vocabulary import LANGUAGES, plain

SLIGHT, MODERATE = 1, 3  # The first and the third of the weaker degrees.
ALONE = 5  # The strength of a word with no degree beside it.
STRONG = ALONE + 1  # From here on, degrees such as "very" and "completely" may end a scale.
_HARDLY, AT_ALL = 0.5, 20
_STEM = 3  # The letters that no ending takes from a word.
_LONGEST_LABEL = 80
_LONGEST_PHRASE = 12  # In words, or in signs where words have no spaces.

_WORD, _SIGN = re.compile(r"[^\W_]+|[|;]"), re.compile(r"[^\W_]|[|;]")
# As in satisfecho/a, satisfait(e) and satisfait·e.
_OTHER_GENDER = re.compile(r"(?<=[a-z]{3})(?: ?\(-?|[/·.-])(?:[aeo]|[lnstv]e)s?\b")
_ROLES = ("filler", "yes", "not", "hardly", "not_at_all", "middle", "nor")

Words = tuple[str, ...]


@dataclass(frozen=True)
class Stance:
    """Where an answer stands. A middle answer has the strength 0."""

    strength: float  # Negative on the side of "no".
    family: str | None = None  # Of the known word that is rated, if there is one.
    rest: Words = ()  # The words that the grammar does not know.
    degrees: frozenset[Words] = frozenset()  # The words that grade or negate it.
    is_negated: bool = False
    is_graded: bool = False


class Grammar:
    """One language's `grammar` table. Its words are indexed when they are first needed."""

    def __init__(self, table: dict[str, Any]) -> None:
        self._table = table
        self.has_signs = _has_signs(table.get("not", ""))
        self.families = frozenset(table.get("opposites", ()))
        self.prefixes: Words = tuple(table.get("opposite_prefix", "un").split("|"))

    @cached_property
    def _ending(self) -> re.Pattern[str] | None:
        ending = self._table.get("ending")
        return re.compile(rf"(?<=\w\w\w)(?:{ending})\b") if ending else None

    @cached_property
    def spellings(self) -> list[tuple[str, str]]:
        pairs = self._table.get("spellings", {}).items()
        return [(_split(a, self.has_signs), _split(b, self.has_signs)) for a, b in pairs]

    def _spaced(self, text: str) -> str:
        """Words with one space between, less their accents and the endings of gender."""
        text = _split(text, self.has_signs)
        for spelling, usual in self.spellings:
            text = text.replace(spelling, usual)
        return self._ending.sub("", text) if self._ending else text

    def texts(self) -> Iterator[str]:
        for entry in self._table.values():
            yield from [entry] if isinstance(entry, str) else entry.values()

    def words(self, label: str) -> Words:
        return tuple(self._spaced(label).replace("|", "").replace(";", "").split())

    def _steps(self, text: str) -> list[tuple[int, Words]]:
        steps = enumerate(self._spaced(text).split(";"))
        return [(n, tuple(phrase.split())) for n, step in steps for phrase in step.split("|")]

    @cached_property
    def _roles(self) -> dict[Words, tuple[str, Any]]:
        table = self._table
        roles: dict[Words, tuple[str, Any]] = {}
        for key, first in (("weaker", 1), ("stronger", STRONG)):
            roles |= {w: ("degree", first + n) for n, w in self._steps(table.get(key, ""))}
        for family, pair in (table.get("other_opposites", {}) | table.get("opposites", {})).items():
            roles |= {w: ("pole", (family, 2 * n - 1)) for n, w in self._steps(pair)}
        for role in _ROLES:
            roles |= {w: (role, None) for _, w in self._steps(table.get(role, ""))}
        return roles

    @cached_property
    def _starts(self) -> frozenset[str]:
        return frozenset(phrase[0] for phrase in self._roles if phrase)

    @cached_property
    def orders(self) -> list[tuple[str, dict[Words, int]]]:
        """Each family's whole answers with their ranks. No words stand for any middle answer."""
        return [
            (family, {phrase: n for n, phrase in self._steps(steps)})
            for family, steps in self._table.get("orders", {}).items()
        ]

    def _parts(self, words: Words) -> list[tuple[str, Any, Words]]:
        """From the left, the longest known phrase each time."""
        parts, start = [], 0
        while start < len(words):
            most = min(_LONGEST_PHRASE, len(words) - start) if words[start] in self._starts else 0
            size = next((n for n in range(most, 1, -1) if words[start:][:n] in self._roles), 1)
            phrase = words[start : start + size]
            parts.append((*self._roles.get(phrase, ("unknown", None)), phrase))
            start += size
        return parts

    def stance(self, words: Words) -> Stance | None:
        if self._starts.isdisjoint(words):
            return Stance(ALONE, rest=words)
        parts = [part for part in self._parts(words) if part[0] != "filler"]
        roles = [role for role, _, _ in parts]
        poles = {value for role, value, _ in parts if role == "pole"}
        families = {family for family, _ in poles}
        rest = tuple(phrase[0] for role, _, phrase in parts if role == "unknown")
        if not parts or len(families) > 1:
            return None
        family = next(iter(families), None)
        if ("nor" in roles and (poles or len(parts) > 2)) or (len(poles) == 2 and not rest):
            return Stance(0, family)
        if "nor" in roles or len(poles) == 2:
            return None
        if "middle" in roles:
            return None if "not_at_all" in roles else Stance(0, family, rest)
        side = next((side for _, side in poles), 1)
        strength = _strength(roles, [value for role, value, _ in parts if role == "degree"], side)
        if strength is None:
            return None
        grading = ("degree", "hardly", "not_at_all")
        degrees = frozenset(phrase for role, _, phrase in parts if role in (*grading, "not"))
        is_negated = not {"not", "hardly", "not_at_all"}.isdisjoint(roles)
        is_graded = not set(grading).isdisjoint(roles)
        return Stance(strength, family, rest, degrees, is_negated, is_graded)


def _has_signs(text: str) -> bool:
    """Whether it is Chinese or Japanese, which put no spaces between words."""
    return not text.isascii() and any("\u3040" <= letter <= "\u9fff" for letter in text)


@lru_cache(maxsize=8)  # Each language asks about the same label in turn.
def _split(text: str, into_signs: bool) -> str:
    text = _OTHER_GENDER.sub("", plain(text)).replace("@", "o").replace("n't", " not")
    return " ".join((_SIGN if into_signs else _WORD).findall(text))


def _strength(roles: list[str], degrees: list[int], side: int) -> float | None:
    """Word order counts: "not very good" is a mild no, and "definitely not good" a firm one."""
    degree = min(degrees, default=ALONE)
    strength = max(degrees) + (len(degrees) - 1) / 4 if degree > ALONE else degree
    if "not_at_all" in roles:
        return -AT_ALL if side > 0 else None
    if "hardly" in roles:
        return -(strength if degrees and side > 0 else _HARDLY)
    if "not" not in roles:
        return side * strength
    if side < 0:
        return None if degrees else _HARDLY
    last = max(i for i, role in enumerate(roles) if role == "not")
    return -1.5 * _HARDLY if "degree" in roles[last:] and degree > ALONE else -strength


@cache
def _grammars() -> list[Grammar]:
    return [Grammar(language["grammar"]) for language in LANGUAGES if "grammar" in language]


@cache
def _stems() -> tuple[frozenset[str], frozenset[str]]:
    """How the known words start, and the other spellings, in the languages that have spaces."""
    spaced = [grammar for grammar in _grammars() if not grammar.has_signs]
    words = _split(" ".join(text for grammar in spaced for text in grammar.texts()), False).split()
    spellings = (spelling for grammar in spaced for spelling, _ in grammar.spellings)
    return frozenset(word[:_STEM] for word in words), frozenset(spellings)


def may_be_known(label: str) -> bool:
    """False if some word is in no language, which spares most text a reading in each of them."""
    if len(label) > _LONGEST_LABEL:
        return False
    if _has_signs(label):
        return True
    (stems, spellings), text = _stems(), _split(label, False)
    return all(w[:_STEM] in stems for w in text.split()) or any(s in text for s in spellings)


@lru_cache(maxsize=4096)
def readings(label: str) -> dict[Grammar, tuple[Words, Stance | None]]:
    """A folded label's words and stance in each language of its script, English first."""
    if len(label) > _LONGEST_LABEL or any(map(str.isdigit, label)):
        return {}
    has_signs = _has_signs(label)
    split = ((g, g.words(label)) for g in _grammars() if g.has_signs == has_signs)
    return {grammar: (words, grammar.stance(words)) for grammar, words in split if words}
