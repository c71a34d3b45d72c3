"""The terms of the model, from the names in a Spec: columns, groups and interactions."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from itertools import chain, product

from allsubsets.data import limits
from allsubsets.data.locate.column_names import Names
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.spec import Spec, group_of_each
from allsubsets.wording import quoted

Effect = tuple[str, ...]  # One column, or several that are multiplied.


@dataclass(frozen=True)
class TermPlan:
    """A term before its categories are turned into columns."""

    name: str
    effects: tuple[Effect, ...]
    parts: tuple[str, ...]  # The columns or groups in its name; several for an interaction.
    is_group: bool = False
    always: bool = False
    parents: tuple[str, ...] = ()


def complete_predictors(spec: Spec, names: Names, remarks: Remarks) -> Spec:
    """`spec` with groups spelled out in `x` and `always`, and `x` holding all that they need."""
    groups = spec.groups or {}

    def is_group(entry: str) -> bool:
        return entry in groups and (entry in groups[entry] or not names.is_column(entry))

    def spelled_out(entries: Sequence[str]) -> list[str]:
        return [
            member
            for entry in entries
            for member in (groups[entry] if is_group(entry) else [entry])
        ]

    always = spelled_out(spec.always)
    listed = list(dict.fromkeys(chain(spelled_out(spec.x or ()), always, *groups.values())))
    x: list[str] = []
    for entry in listed:
        parts = names.parts(entry, "x")
        absent = [p for p in dict.fromkeys(spelled_out(parts)) if p not in listed and p not in x]
        if absent:
            remarks.note(
                "main_effects_added",
                f"Added {quoted(absent)}, as the interaction '{entry}' needs.",
                absent,
            )
        x += [*absent, entry]
    return replace(spec, x=tuple(x), always=tuple(dict.fromkeys(always)))


def outline_terms(spec: Spec, names: Names) -> list[TermPlan]:
    """`spec` is from `complete_predictors`."""
    assert spec.x is not None
    groups = spec.groups or {}
    owners = _owners(spec)
    effects: dict[str, list[Effect]] = {}
    for entry in spec.x:
        parts = names.parts(entry, "x")
        factors = ([part] if names.is_column(part) else groups[part] for part in parts)
        effects.setdefault(owners.get(entry, entry), []).extend(product(*factors))
    _check_effects(spec, effects, names)
    if len(effects) > limits.MAX_TERMS:
        raise InputError(
            f"There are {len(effects):,} predictors; the limit is {limits.MAX_TERMS}. "
            "Name fewer in 'x', or join them with 'groups'."
        )
    always = {name for name in effects if _is_always(name, groups.get(name, [name]), spec.always)}
    outlines = [
        TermPlan(
            name=name,
            effects=tuple(own),
            parts=(name,) if name in groups else names.parts(name, "x"),
            is_group=name in groups,
            always=name in always,
            parents=_parents(name, effects),
        )
        for name, own in effects.items()
    ]
    _check_hierarchy(outlines, always)
    return outlines


def _owners(spec: Spec) -> dict[str, str]:
    """The group of each entry of `x` that is in one."""
    for group, members in (spec.groups or {}).items():
        if group in spec.outcomes or (group in (spec.x or ()) and group not in members):
            raise InputError(f"The group '{group}' has the name of a column in use. Rename it.")
    return group_of_each(spec)


def _check_effects(spec: Spec, effects: dict[str, list[Effect]], names: Names) -> None:
    seen: dict[Effect, str] = {}
    singles = spec.role_holders
    for name, own in effects.items():
        for effect in own:
            if not all(map(names.is_column, effect)):
                raise InputError(
                    f"'{name}' multiplies a group that holds an interaction. Name its columns."
                )
            for role, column in singles:
                if role.barred_as and column in effect:
                    raise InputError(
                        f"'{column}' is the {role.barred_as}, so it cannot also be a predictor. "
                        "Take it out of 'x', 'always' and 'groups'."
                    )
            if (key := tuple(sorted(effect))) in seen:
                raise InputError(f"'{seen[key]}' and '{name}' repeat an interaction. Remove one.")
            seen[key] = name


def _is_always(name: str, members: Collection[str], always: Collection[str]) -> bool:
    inside = [member for member in members if member in always]
    if inside and len(inside) < len(members):
        raise InputError(
            f"{quoted(inside)} cannot be in 'always' without the rest of the group '{name}'. "
            "Put the whole group in 'always', or take that out of the group."
        )
    return bool(inside)


def _parents(name: str, effects: dict[str, list[Effect]]) -> tuple[str, ...]:
    """The other terms that hold a part of one of this term's products."""
    products = [effect for effect in effects[name] if len(effect) > 1]
    if not products:
        return ()

    def is_part(small: Effect, large: Effect) -> bool:
        return len(small) < len(large) and all(small.count(c) <= large.count(c) for c in small)

    return tuple(
        other
        for other, own in effects.items()
        if other != name and any(is_part(small, large) for small in own for large in products)
    )


def _check_hierarchy(outlines: list[TermPlan], always: set[str]) -> None:
    if len(always) == len(outlines):
        raise InputError(
            "Every predictor is in 'always', so there is nothing to compare. Free one."
        )
    for term in outlines:
        if term.always and (free := [name for name in term.parents if name not in always]):
            raise InputError(
                f"'{term.name}' is in 'always', so {quoted(free)} must be too: "
                "an interaction enters only after its main effects."
            )
    try:
        TopologicalSorter({term.name: term.parents for term in outlines if term.parents}).prepare()
    except CycleError as error:
        raise InputError(
            f"The groups {quoted(dict.fromkeys(error.args[1]))} each hold an interaction that "
            "needs another of them first. Take the interactions out of the groups."
        ) from None
