"""Matching the names that a user typed to the columns."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any

from allsubsets.data.locate.column_patterns import without_patterns
from allsubsets.data.locate.found import ColumnHeading
from allsubsets.data.text.normalize import loose_key, tidy
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.spec import EVERY_COLUMN, Spec
from allsubsets.spec.patterns import fits, is_pattern, range_ends, stems
from allsubsets.wording import quoted, suggestion

_ITEM = re.compile(
    r"(.+?) ?\[.*\]|(.+) - .+|(.+)[_.][^_.]+|(.*\d)(?:[a-z]\d*|[A-Z]+)|(.*[^\W\d]) ?\d+[rR]?"
)


class Names:
    """Looks a column up by its exact name, then regardless of case and spaces, then by label."""

    def __init__(self, headings: Sequence[ColumnHeading], groups: Iterable[str] = ()) -> None:
        self.headings = headings
        self._exact = dict.fromkeys(heading.name for heading in headings)
        self._groups = {loose_key(group): group for group in groups}

    @cached_property
    def _loose(self) -> list[dict[str, list[str]]]:
        by_name, by_alias = defaultdict(list), defaultdict(list)
        for heading in self.headings:
            by_name[loose_key(heading.name)].append(heading.name)
            for key in {loose_key(alias) for alias in heading.aliases}:
                by_alias[key].append(heading.name)
        return [by_name, by_alias]

    def _matches(self, typed: str) -> list[str]:
        if tidy(typed) in self._exact:
            return [tidy(typed)]
        key = loose_key(typed)
        return next((index[key] for index in self._loose if key in index), [])

    def is_column(self, name: str) -> bool:
        return name in self._exact

    def knows(self, typed: str) -> bool:
        return bool(self._matches(typed))

    def candidates(self, typed: str) -> list[str]:
        """The columns of that name: none, one, or several if it is unclear."""
        return self._matches(typed)

    def known(self, entries: Iterable[str]) -> set[str]:
        """The columns that these names and patterns stand for; any mistake is reported later."""
        found: set[str] = set()
        for typed in entries:
            with suppress(InputError):
                found.update(
                    self.matching(typed, "") if self.is_pattern(typed) else self._matches(typed)
                )
        return found

    def is_pattern(self, typed: str) -> bool:
        """A real name wins, also as the part of an interaction."""
        return is_pattern(typed) and not (
            self._is_single(typed) or all(map(self._is_single, typed.split(":")))
        )

    def matching(self, pattern: str, option: str) -> list[str]:
        """The columns that a pattern stands for: by their names, or else by their labels."""
        names, ends = list(self._exact), range_ends(pattern)
        for pair in ends:
            if all(map(self.knows, pair)):
                first, last = sorted(names.index(self.column(end, option)) for end in pair)
                return names[first : last + 1]
        if "*" not in pattern:
            unknown = next(end for end in ends[0] if not self.knows(end))
            raise InputError(
                f"'{pattern}' in '{option}' matches no column, as there is no '{unknown}'. "
                f"{suggestion(unknown, names)}",
                options=(option,),
            )
        labelled = (h.name for h in self.headings if any(fits(pattern, a) for a in h.aliases))
        if found := [name for name in names if fits(pattern, name)] or list(labelled):
            return found
        in_data = (heading.name for heading in self.headings if not heading.is_derived)
        raise InputError(
            f"'{pattern}' in '{option}' matches no column. "
            f"{suggestion(pattern.replace('*', ''), in_data)}",
            options=(option,),
        )

    def column(self, typed: str, option: str) -> str:
        matches = self._matches(typed)
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise InputError(f"'{typed}' in '{option}' could be {quoted(matches)}. Name one.")
        if "," in typed and all(map(self.knows, typed.split(","))):
            raise InputError(f"'{typed}' in '{option}' is a list. Name each column separately.")
        labels = [heading.label for heading in self.headings if heading.label]
        hint = suggestion(typed, [*self._exact, *labels])
        raise InputError(f"There is no column '{typed}' (named in '{option}'). {hint}")

    def parts(self, typed: str, option: str) -> tuple[str, ...]:
        """The columns or groups in a term: several for an interaction. Names may hold colons."""
        if typed in self._exact:
            return (typed,)
        if self._is_single(typed):
            return (self._single(typed, option),)
        pieces, parts = typed.split(":"), list[str]()
        while pieces:
            ends = range(len(pieces), 0, -1)
            end = next((end for end in ends if self._is_single(":".join(pieces[:end]))), None)
            if end is None and not parts and not any(map(self._is_single, pieces)):
                self.column(typed, option)
            parts.append(self._single(":".join(pieces[: end or 1]).strip(), option))
            pieces = pieces[end or 1 :]
        return tuple(parts)

    def _is_single(self, typed: str) -> bool:
        return self.knows(typed) or loose_key(typed) in self._groups

    def _single(self, typed: str, option: str) -> str:
        # An exact spelling wins; otherwise a column's name beats a group's, which beats a label.
        key = loose_key(typed)
        group = self._groups.get(key)
        if group and typed not in self._exact and (typed == group or key not in self._loose[0]):
            return group
        return self.column(typed, option)

    def family(self, typed: str, option: str) -> list[str]:
        """The column of that name, or else all whose names start with it: Q7 for Q7A, Q7_2."""
        family = [name for name in self._exact if has_stem(name, typed)]
        is_family = len(family) > 1 and not self.knows(typed)
        return family if is_family else [self.column(typed, option)]


def has_stem(name: str, stem: str) -> bool:
    """Whether `name` starts with `stem`, and a word or number of it ends there."""
    key = loose_key(stem)
    return bool(key) and key in map(loose_key, stems(name))


def family_stem(name: str) -> str:
    """What the items of one question share: Q5 for Q5_2, Q5a and Q5[SQ002]; "" if nothing."""
    parts = _ITEM.fullmatch(name)
    return loose_key(next(filter(None, parts.groups()))) if parts else ""


def spelled_as_data(spec: Spec, names: Names, remarks: Remarks) -> Spec:
    """`spec` with each name as the data has it."""

    def terms(typed: Iterable[str], option: str) -> tuple[str, ...]:
        return tuple(":".join(names.parts(entry, option)) for entry in typed)

    def by_column(option: str, given: Mapping[str, Any]) -> dict[str, Any]:
        spelled: dict[str, Any] = {}
        # A column's own entry overrules that of its family.
        for typed in sorted(given, key=names.knows):
            family = [typed] if typed == EVERY_COLUMN else names.family(typed, option)
            if len(family) > 1:
                remarks.note(
                    "column_family", f"'{typed}' in '{option}' stands for {quoted(family)}.", family
                )
            spelled |= dict.fromkeys(family, given[typed])
        return spelled

    def label_key(typed: str) -> str | None:
        try:
            return ":".join(names.parts(typed, "labels"))
        except InputError as error:
            others = {key: label for key, label in (spec.labels or {}).items() if key != typed}
            remarks.note("unused_label", f"A label was not used. {error}", fix={"labels": others})
            return None

    spec = without_patterns(spec, names, remarks)
    recode, columns = spec.recode, Names(names.headings)
    labels = {label_key(typed): label for typed, label in (spec.labels or {}).items()}
    singles: dict[str, Any] = {
        role.option: names.column(typed, role.option) for role, typed in spec.role_columns.items()
    }
    singles["y"] = [names.column(typed, "y") for typed in spec.outcomes] or None
    return replace(
        spec,
        **singles,
        folds=names.column(spec.fold_column, "folds") if spec.fold_column else spec.folds,
        x=spec.x and terms(spec.x, "x"),
        always=terms(spec.always, "always"),
        groups={
            group: tuple(":".join(columns.parts(member, "groups")) for member in members)
            for group, members in (spec.groups or {}).items()
        },
        categorical=tuple(names.column(typed, "categorical") for typed in spec.categorical),
        missing_codes=by_column("missing_codes", spec.missing_codes or {}),
        recode=recode if isinstance(recode, str) else by_column("recode", recode or {}),
        where={names.column(typed, "where"): kept for typed, kept in (spec.where or {}).items()},
        labels={name: label for name, label in labels.items() if name},
    )


def named_columns(spec: Spec, names: Names) -> list[str]:
    """The columns that `x`, `always` and `groups` mention."""
    groups = spec.groups or {}
    entries = chain(spec.x or (), spec.always, *groups.values())
    parts = chain.from_iterable(names.parts(entry, "x") for entry in entries)
    return list(dict.fromkeys(part for part in parts if names.is_column(part)))
