"""Spelling out the patterns in a Spec's lists of columns."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Any

from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.spec import EVERY_COLUMN, Spec
from allsubsets.spec.patterns import is_pattern
from allsubsets.wording import counted, quoted

if TYPE_CHECKING:
    from allsubsets.data.locate.column_names import Names


def without_patterns(spec: Spec, names: "Names", remarks: Remarks) -> Spec:
    """`spec` with the columns of each pattern in its place, less those that have another role."""
    lists = _Expansion(names, remarks)
    derived = {heading.name for heading in names.headings if heading.is_derived}
    excluded = _excluded(spec, names, remarks)
    sides = lists.named(spec.side_columns)
    members = lists.named(chain(*(spec.groups or {}).values()))
    predictors = lists.named([*(spec.x or ()), *spec.always]) | members
    items = lists.named(chain(*(spec.scores or {}).values()))

    outcomes = lists.columns(spec.outcomes, "y", {*sides, *excluded, *predictors}, rather=derived)
    roles = sides | lists.named(outcomes)
    barred = roles | set(excluded)
    scores = {
        names.column(score, "scores"): tuple(
            names.column(item, "scores") for item in lists.columns(own, "scores", barred | derived)
        )
        for score, own in (spec.scores or {}).items()
    }
    items = set(chain(*scores.values()))
    barred |= derived - scores.keys()
    barred |= {item for score in roles & scores.keys() for item in scores[score]}
    rather = {heading.name for heading in names.headings} - items
    groups = {
        group: lists.columns(own, "groups", barred | members, rather)
        for group, own in (spec.groups or {}).items()
    }
    x = spec.x and lists.columns(spec.x, "x", barred, rather)
    always = lists.columns(spec.always, "always", barred, rather)
    used = roles | predictors | items
    return replace(
        spec,
        y=spec.y if outcomes == spec.outcomes else outcomes,
        x=x,
        always=always,
        groups=groups,
        scores=scores,
        exclude=tuple(name for name in excluded if name not in used),
        categorical=lists.columns(spec.categorical, "categorical", roles | derived | items),
        missing_codes=lists.keyed(spec.missing_codes, "missing_codes", sides | derived),
        recode=lists.keyed(spec.recode, "recode", sides | derived),
    )


def _excluded(spec: Spec, names: "Names", remarks: Remarks) -> list[str]:
    """A column that is absent may be a slip of the pen, which matters if others are chosen."""
    is_settled = spec.x and spec.y and not any(map(is_pattern, (*spec.x, *spec.outcomes)))
    found: list[str] = []
    for typed in spec.exclude:
        if names.is_pattern(typed):
            found += names.matching(typed, "exclude")
        elif is_settled and not names.knows(typed):
            remarks.note("excluded_absent", f"'{typed}', named in 'exclude', is not in the data.")
        else:
            found.append(names.column(typed, "exclude"))
    return list(dict.fromkeys(found))


class _Expansion:
    def __init__(self, names: "Names", remarks: Remarks) -> None:
        self._names, self._remarks = names, remarks

    def named(self, entries: Iterable[str]) -> set[str]:
        """The columns that are named one by one."""
        return {name for typed in entries for name in self._names.candidates(typed)}

    def columns(
        self,
        entries: tuple[str, ...],
        option: str,
        barred: Collection[str],
        rather: Collection[str] = (),
    ) -> tuple[str, ...]:
        """A pattern that matches some of `rather` takes only those."""
        own = self.named(entries)
        spelled: list[str] = []
        for typed in entries:
            if self._names.is_pattern(typed):
                found = self._free(typed, option, barred, rather)
                spelled += (name for name in found if name not in own)
            else:
                spelled.append(typed)
        return tuple(dict.fromkeys(spelled))

    def keyed(self, given: Any, option: str, barred: Collection[str]) -> Any:
        """A column's own entry overrules that of a pattern, and a later pattern an earlier one."""
        if not isinstance(given, dict):
            return given
        own = self.named(given)
        spelled = {}
        for typed, value in given.items():
            is_shared = typed == EVERY_COLUMN and option == "missing_codes"
            if is_shared or not self._names.is_pattern(typed):
                spelled[typed] = value
            else:
                spelled |= {n: value for n in self._free(typed, option, barred) if n not in own}
        return spelled

    def _free(
        self, pattern: str, option: str, barred: Collection[str], rather: Collection[str] = ()
    ) -> list[str]:
        matches = self._names.matching(pattern, option)
        free = [name for name in matches if name not in barred]
        if not free:
            raise InputError(
                f"'{pattern}' in '{option}' matches only columns that are excluded or have "
                f"another role: {quoted(matches)}. Change the pattern, or name the columns.",
                options=(option,),
            )
        free = [name for name in free if name in rather] or free
        if option != "scores":  # Each score has a note of its own.
            self._remarks.note(
                "pattern",
                f"'{pattern}' in '{option}' stands for {counted(len(free), 'column')}: "
                f"{quoted(free)}.",
                free,
            )
        return free
