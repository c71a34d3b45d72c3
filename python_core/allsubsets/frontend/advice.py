"""A note's fix, and the options that a message cites, in the words of each front end."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

from allsubsets.frontend.shells import to_paste
from allsubsets.notes import Note
from allsubsets.setup_sheet import with_fix
from allsubsets.spec import EVERY_COLUMN, OPTIONS, Spec, as_names
from allsubsets.spec.roles import SINGLE_ROLES
from allsubsets.spec.text import (
    SINGULAR,
    cell_text,
    format_codes,
    format_entries,
    format_option,
    format_recoding,
)
from allsubsets.wording import counted, listed, shown

if TYPE_CHECKING:
    from allsubsets.report.compose.source import Source

_TITLES = {role.option: role.title for role in SINGLE_ROLES} | {
    "x": "Predictors",
    "always": "Role: always",
    "groups": "Group",
    "categorical": "Kind: category",
    "labels": "Label",
    "recode": "Recoding",
    "missing": "Missing values",
    "n": "Cases behind a matrix (n)",
    "where": "Rows to keep",
    "stack": "Stack brands",
    "nbest": "Subsets of each size",
    "max_size": "Largest subset",
    "p_enter": "p to enter",
    "p_remove": "p to remove",
    "r2_method": "R² method",
    "pseudo_r2": "Pseudo R²",
}
# Messages cite an option as its name in quotation marks.
_CITED = re.compile(rf"(?<!\w)'({'|'.join(OPTIONS)})'(?!\w)")
_BY_COLUMN = ("missing_codes", "recode")  # A flag overrules these column by column.
_MISSING = {
    "pairwise": "Use pairwise deletion",
    "impute": "Impute the missing values",
    "mean": "Fill in missing values with the mean",
}


def title_of(option: str) -> str:
    """What the page calls its control."""
    return _TITLES.get(option, option.replace("_", " ").capitalize())


def with_titles(text: str, names: Collection[str]) -> str:
    """A message with the page's controls for options. `names` are the user's, and stay."""
    return _CITED.sub(lambda it: it[0] if it[1] in names else f"“{title_of(it[1])}”", text)


def as_button(note: Note, spec: Spec) -> str:
    """What the note's fix would do to `spec`, as a button says it."""
    changes = [_action(name, getattr(spec, name), value) for name, value in note.fix.items()]
    return "; ".join(dict.fromkeys(filter(None, changes)))


def for_command(note: Note, spec: Spec, columns: Sequence[str]) -> str:
    """The note, and the flags that would settle it. `columns` are all that the data has."""
    flags = [flag for item in note.fix.items() for flag in _flags(*item, spec, columns)]
    if not flags or with_fix(spec, note.fix) is None:
        return note.text
    return f"{note.text} To settle it: {to_paste(flags)}"


def command_warnings(results: "Source") -> list[str]:
    dataset = results.dataset
    columns = list(dataset.variables["column"])
    return [for_command(note, dataset.spec, columns) for note in results.warnings]


def _flags(name: str, value: Any, spec: Spec, columns: Sequence[str]) -> Iterator[tuple[str, str]]:
    """With their values. None for an option to be left out, which the note itself says."""
    if name in _BY_COLUMN:
        entries = format_entries(name, _in_runs(_changed(getattr(spec, name), value), columns))
    elif isinstance(value, Mapping):
        entries = format_entries(name, value)
    elif OPTIONS[name].kind in ("names", "one_or_more"):
        entries = list(as_names(value))
    else:
        entries = [] if value is None else [cell_text(format_option(name, value))]
    for entry in entries:
        text = entry.replace(", ", ",") if name == "missing_codes" and '"' not in entry else entry
        yield f"--{SINGULAR.get(name, name).replace('_', '-')}", text


def _changed(old: Any, new: Mapping[str, Any]) -> dict[str, Any]:
    before = old if isinstance(old, Mapping) else {}
    return {name: value for name, value in new.items() if before.get(name) != value}


def _in_runs(entries: Mapping[str, Any], columns: Sequence[str]) -> dict[str, Any]:
    """One entry, such as Q7A..Q7F, for neighbouring columns that are treated alike."""
    joined = dict(entries)
    for value, run in groupby(columns, entries.get):
        names = list(run)
        if value is not None and len(names) > 2:
            joined = {name: own for name, own in joined.items() if name not in names}
            joined[f"{names[0]}..{names[-1]}"] = value
    return joined


def _some(names: Collection[str]) -> str:
    if EVERY_COLUMN in names:
        return "all columns"
    return listed(names) if len(names) < 3 else counted(len(names), "column")


def _without(names: Collection[Any] | None, others: Collection[Any] | None) -> list[Any]:
    return [name for name in names or () if name not in (others or ())]


def _codes_action(old: Mapping[str, Any] | None, new: Mapping[str, Any]) -> str:
    def extra(one: Mapping[str, Any], other: Mapping[str, Any]) -> dict[str, list[str]]:
        holders: dict[str, list[str]] = {}
        for name, codes in one.items():
            if more := _without(codes, other.get(name)):
                holders.setdefault(listed(map(shown, more)), []).append(name)
        return holders

    added, removed = extra(new, old or {}), extra(old or {}, new)
    if added and removed:
        return f"Treat {listed(removed)} as missing only in the other columns"
    if removed:
        return f"Remove {listed(removed)} from the missing codes"
    places = [f"{codes} in {_some(names)}" for codes, names in added.items()]
    return f"Treat as missing: {'; '.join(places)}" if len(places) < 4 else "Treat them as missing"


def _recode_action(old: Any, new: Mapping[str, Any]) -> str:
    changed = _changed(old, new)
    ways = set(map(format_recoding, changed.values()))
    if ways == {"reverse"}:
        return f"Reverse {_some(changed)}"
    how = f": {ways.pop()}" if len(ways) == 1 else ""
    return f"Recode {_some(changed)}{how}"


def _where_action(old: Mapping[str, Any] | None, new: Mapping[str, Any]) -> str:
    kept = [f"{name} is {format_codes(values)}" for name, values in _changed(old, new).items()]
    dropped = _some(_without(old, new))
    return f"Keep the rows where {listed(kept)}" if kept else f"Remove the filter on {dropped}"


_ACTIONS: dict[str, Callable[[Any, Any], str]] = {
    "missing_codes": _codes_action,
    "recode": _recode_action,
    "where": _where_action,
    "x": lambda old, new: f"Leave out {_some(_without(old, new))}",
    "y": lambda _, new: f"Keep {listed(as_names(new))} as the outcome",
    "exclude": lambda old, new: f"Leave out {_some(_without(new, old))}",
    "categorical": lambda old, new: f"Treat {_some(_without(new, old))} as categories",
    "weights": lambda _, new: f"Apply the weights in {new}",
    "missing": lambda _, new: _MISSING.get(new, f"Set {title_of('missing')} to {new}"),
    "model": lambda _, new: f"Use the {new.replace('_', ' ')} model",
    "sheet": lambda _, new: f"Use the sheet {new}",
    "cells": lambda _, new: f"Read only the cells {new}",
    "stack": lambda *_: "Stack the brands",
    "scores": lambda old, new: f"Add them to the score {listed(_changed(old, new))}",
    "labels": lambda *_: "Remove that label",
}


def _action(name: str, old: Any, new: Any) -> str:
    if new is None:
        return f"Clear {title_of(name)}"
    if name in _ACTIONS:
        return _ACTIONS[name](old, new)
    return f"Set {title_of(name)} to {cell_text(format_option(name, new))}"
