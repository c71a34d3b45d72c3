"""An answer as its parts: a degree, a negation and what is rated, as in "not very | useful"."""

import re
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Any

from allsubsets.data.text.vocabulary import LANGUAGES, plain

MODERATE = 3  # The third of the weaker degrees.
ALONE = 5  # The strength of a word with no degree beside it.
STRONG = ALONE + 1  # From here on, degrees such as "very" and "completely" may end a scale.
_HARDLY, AT_ALL = 0.5, 20
_LONGEST_LABEL = 80
_LONGEST_PHRASE = 12  # In words, or in signs where words have no spaces.

_SIGN = "\u3040-\u30ff\u3400-\u9fff"
_HAS_SIGNS = re.compile(f"[{_SIGN}]")
_WORD = re.compile(f"[{_SIGN}]|[^\\W_{_SIGN}]+|[|;]")
# As in satisfecho/a, satisfait(e) and satisfait·e.
_OTHER_GENDER = re.compile(
    r"(?<=[a-z]{3})(?: ?\(-?(?:[aeo]|[lnstv]e)s?\)|[/·.-](?:[aeo]|[lnstv]e)s?\b)"
)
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
        self.has_signs = bool(_HAS_SIGNS.search(table.get("not", "")))
        self.families = frozenset(table.get("opposites", ()))
        self.prefixes: Words = tuple(table.get("opposite_prefix", "un").split("|"))

    @cached_property
    def _ending(self) -> re.Pattern[str] | None:
        ending = self._table.get("ending")
        return re.compile(rf"(?<=\w\w\w)(?:{ending})\b") if ending else None

    def _spaced(self, text: str) -> str:
        """Words with one space between, less their accents and the endings of gender."""
        text = _OTHER_GENDER.sub("", plain(text)).replace("@", "o")
        for spelling, usual in self._table.get("spellings", {}).items():
            text = text.replace(spelling, usual)
        text = " ".join(_WORD.findall(text))
        return self._ending.sub("", text) if self._ending else text

    def words(self, label: str) -> Words:
        return tuple(word for word in self._spaced(label).split() if word not in "|;")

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


@lru_cache(maxsize=4096)
def readings(label: str) -> dict[Grammar, tuple[Words, Stance | None]]:
    """A folded label's words and stance in each language of its script, English first."""
    if len(label) > _LONGEST_LABEL or any(map(str.isdigit, label)):
        return {}
    has_signs = bool(_HAS_SIGNS.search(label))
    split = ((g, g.words(label)) for g in _grammars() if g.has_signs == has_signs)
    return {grammar: (words, grammar.stance(words)) for grammar, words in split if words}
