"""Templates such as `Q5_{Brand}_*`: which columns they take, and finding them from the names."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from allsubsets.data.text.vocabulary import pattern
from allsubsets.errors import InputError
from allsubsets.wording import quoted, suggestion

_TEMPLATE = re.compile(r"([^{}]*)\{([^{}]+)\}([^{}]*)")
_SEPARATOR = r"[\s_.:/|,–—#-]+"
_WORD = re.compile(r"[^\s_.:/|,–—#()\[\]-]+")
_OUTCOME_NAME = re.compile(rf"(?<![^\W_]){pattern('outcome_name')}")
_SET_OFF = re.compile(r"(?:_|[^\w\s]) ?\Z")  # As the brand is in Pref_Diet Coke.
_MOST_STARS = 2
_MOST_WORDS, _MOST_WORDS_IN_BRAND, _MOST_NAMES = 16, 5, 3000  # Of what is searched for templates.
_FEWEST_STACKED = 3  # An outcome and two predictors.


@dataclass(frozen=True)
class StackPlan:
    key: str  # The name in braces.
    brands: tuple[str, ...]
    sources: dict[str, dict[str, str]]  # For each stacked column, its column for each brand.


@dataclass(frozen=True)
class _Template:
    before: str
    key: str
    after: str

    def expression(self, brand: str) -> re.Pattern[str]:
        before, after = _expression(self.before), _expression(self.after)
        return re.compile(f"{before}({brand}){after}", re.IGNORECASE)

    def splits(self, name: str) -> list["_Split"]:
        """Every way to take a brand out of `name`, the shortest brand first."""
        before, after = _expression(self.before), _expression(self.after)
        starts = [i for i in range(len(name)) if re.fullmatch(before, name[:i], re.IGNORECASE)]
        ends = [j for j in range(len(name) + 1) if re.fullmatch(after, name[j:], re.IGNORECASE)]
        spans = sorted((j - i, i, j) for i in starts for j in ends if i < j)
        return [_split(name, i, j) for _, i, j in spans[:_MOST_WORDS]]


class _Split(NamedTuple):
    stacked: str  # The name without its brand.
    brand: str


def _split(name: str, start: int, end: int) -> _Split:
    return _Split(_joined(name[:start], name[end:]), name[start:end])


def _expression(text: str) -> str:
    return ".*".join(map(re.escape, text.split("*")))


def _parsed(text: str) -> _Template:
    parts = _TEMPLATE.fullmatch(text.strip())
    if not parts or not parts[2].strip() or text.count("*") > _MOST_STARS:
        raise InputError(
            f"'{text}' in 'stack' is not a template. Write a column's name with one part in "
            "braces and at most two stars, as in Pref_{Brand} or Q5_{Brand}_*, or give auto alone.",
            options=("stack",),
        )
    return _Template(parts[1], parts[2].strip(), parts[3])


def plan_stack(texts: Sequence[str], names: Sequence[str]) -> StackPlan:
    templates = {text: _parsed(text) for text in texts}
    if len(keys := dict.fromkeys(t.key for t in templates.values())) > 1:
        raise InputError(
            f"The templates in 'stack' have different names in braces: {quoted(keys)}. Use one.",
            options=("stack",),
        )
    brands: dict[str, str] = {}  # By their spelling in one case.
    found: dict[str, tuple[str, str]] = {}  # Each column's stacked name and brand.
    # Templates without a star come first, as they show where a name like Coca_Cola ends.
    for text in sorted(texts, key=lambda text: "*" in text):
        known = "|".join(map(re.escape, sorted(brands.values(), key=len, reverse=True)))
        if not (splits := _chosen_splits(templates[text], names, known)):
            start = templates[text].before.partition("*")[0]
            raise InputError(
                f"'{text}' in 'stack' matches no column. {suggestion(start or text, names)}",
                options=("stack",),
            )
        for name, (stacked, brand) in splits.items():
            found.setdefault(name, (stacked, brands.setdefault(brand.casefold(), brand)))
    return _plan(next(iter(keys)), {name: found[name] for name in names if name in found})


def _chosen_splits(template: _Template, names: Sequence[str], known: str) -> dict[str, _Split]:
    """For each name that fits. `known` is an expression for the brands that were found so far.

    Beside a star, Coca_Cola_Fun is Coca's Cola_Fun or Coca_Cola's Fun. The split wins whose brand
    has other questions and whose question has other brands.
    """
    has_star = "*" in template.before + template.after
    touches_star = template.before.endswith("*") or template.after.startswith("*")
    any_brand, known_brand = template.expression(".+?"), template.expression(known)
    ways: dict[str, list[_Split]] = {}
    for match in filter(None, map(any_brand.fullmatch, names)):
        name = match[0]
        sure = known_brand.fullmatch(name) if known and has_star else None
        ways[name] = [_split(name, *(sure or match).span(1))]
        if has_star and not (sure or touches_star):
            ways[name] += template.splits(name)
    every = {way for own in ways.values() for way in own}
    brands, questions = Counter(w.stacked for w in every), Counter(w.brand for w in every)

    def support(way: _Split) -> int:
        counts = brands[way.stacked], questions[way.brand]
        return counts[0] * counts[1] if min(counts) > 1 else 0

    return {name: max(own, key=support) for name, own in ways.items()}


def _joined(before: str, after: str) -> str:
    """A name without its brand, which takes its brackets and one separator with it."""
    if before[-1:] + after[:1] in ("()", "[]"):
        before, after = before[:-1], after[1:]
    if separator := re.search(rf"{_SEPARATOR}\Z", before):
        return before[: separator.start()] + after
    return before + re.sub(rf"\A{_SEPARATOR}", "", after)


def _plan(key: str, found: dict[str, tuple[str, str]]) -> StackPlan:
    per_name = Counter(stacked.casefold() for stacked, _ in found.values())
    real = {brand for stacked, brand in found.values() if per_name[stacked.casefold()] > 1}
    spellings: dict[str, str] = {}
    sources: dict[str, dict[str, str]] = {}
    for name, (stacked, brand) in found.items():
        if brand not in real:
            continue  # Such as Start_Date, which fits *_{Brand} by chance.
        if not stacked:
            raise InputError(
                f"Stacking would leave '{name}' without a name. Give the template more than "
                "the part in braces.",
                options=("stack",),
            )
        own = sources.setdefault(spellings.setdefault(stacked.casefold(), stacked), {})
        if own.setdefault(brand, name) != name:
            raise InputError(
                f"'{own[brand]}' and '{name}' would both become '{stacked}' for {brand}. "
                "Name one in 'exclude'.",
                options=("stack",),
            )
    if not sources:
        raise InputError(
            f"'stack' finds no column that is repeated for a second {key} among {quoted(found, 6)}."
            " Check where the braces stand.",
            options=("stack",),
        )
    brands = dict.fromkeys(brand for _, brand in found.values() if brand in real)
    return StackPlan(key, tuple(brands), sources)


_Frame = tuple[str, str]  # What stands before and after a brand in a name.


def detect_templates(names: Sequence[str], outcomes: Sequence[str] = ()) -> tuple[str, ...]:
    """Templates for the questions that are repeated for several brands, if there are such."""
    names = [name for name in names[:_MOST_NAMES] if not re.search("[{}*]", name)]
    frames: dict[_Frame, set[str]] = defaultdict(set)
    for name in names:
        words = list(_WORD.finditer(name))
        for i, first in enumerate(words if 1 < len(words) <= _MOST_WORDS else ()):
            for last in words[i : i + _MOST_WORDS_IN_BRAND]:
                start, end = first.start(), last.end()
                if name.count("(", start, end) > name.count(")", start, end):  # M&S (UK)
                    end = name.find(")", end) + 1 or end
                frames[name[:start], name[end:]].add(name[start:end])
    frames = {f: brands for f, brands in frames.items() if len(brands) > 1 and _joined(*f)}
    tally = Counter(frozenset(brands) for brands in frames.values())
    set_off = Counter(frozenset(b) for f, b in frames.items() if _SET_OFF.search(f[0]))
    named = set(map(str.casefold, outcomes))

    def rank(brands: frozenset[str]) -> tuple[object, ...]:
        """Names alone do not say which part is the brand, but an outcome is a question."""
        folded = [brand.casefold() for brand in brands]
        are_questions = not named.isdisjoint(folded), any(map(_OUTCOME_NAME.search, folded))
        # Then most questions; most brands, as two may share a word; whole names; the shortest.
        counts = -tally[brands], -len(brands), -set_off[brands]
        return are_questions, counts, sum(map(len, brands)), sorted(brands)

    for brands in sorted((b for b in tally if tally[b] >= _FEWEST_STACKED), key=rank)[:5]:
        own = [f for f, some in frames.items() if len(some & brands) > len(brands) / 2]
        if found := _templates(own, brands, names):
            return found
    return ()


def _templates(frames: list[_Frame], brands: frozenset[str], names: list[str]) -> tuple[str, ...]:
    """None for numbered items, as in Lead_1 to Pay_4, unless they have the shape of a grid."""
    key = "Brand" if "brand" not in map(str.casefold, names) else "Stacked"
    columns = {before + brand + after for before, after in frames for brand in brands}
    grids = Counter(before for before, after in frames if after)
    templates: dict[str, None] = {}
    for before, after in frames:
        gap = re.match(_SEPARATOR, after)
        is_grid = bool(gap) and grids[before] > 1
        if gap and is_grid:
            taken = _Template(before, key, f"{gap[0]}*").expression(".+?")
            if columns.issuperset(name for name in names if taken.fullmatch(name)):
                after = f"{gap[0]}*"
        templates[f"{before}{{{key}}}{after}"] = None
    has_shape = any(before and count > 1 for before, count in grids.items()) and any(
        not after for _, after in frames
    )
    numbers = [brand for brand in brands if re.fullmatch(r"\w?\d+\w?", brand)]  # O2 may be a brand.
    is_numbered = len(numbers) > len(brands) / 2 or all(
        re.search(r"\d\w?\Z", _joined(*frame)) for frame in frames
    )
    if is_numbered and not has_shape:
        return ()
    try:
        is_exact = set(plan_stack(list(templates), names).brands) == brands
    except InputError:
        return ()
    return tuple(templates) if is_exact else ()
