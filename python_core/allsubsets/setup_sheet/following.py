"""Following a Setup sheet with other arguments, or on other data than it was made for."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from allsubsets.errors import InputError
from allsubsets.setup_sheet.form import SHEET_NAME, SINGLE_ROLES
from allsubsets.spec import EVERY_COLUMN, Spec, as_names, make_spec
from allsubsets.spec.patterns import is_pattern, matching
from allsubsets.spec.text import name_key

_BY_COLUMN = ("missing_codes", "recode", "labels")

# Given where the data is and some names, the column of each name that is one.
Speller = Callable[[Spec, list[str]], Mapping[str, str]]


def combine(
    setup: Mapping[str, Any],
    arguments: Mapping[str, Any],
    has_sheet: Callable[[str], bool] | None = None,
    spell: Speller | None = None,
) -> dict[str, Any]:
    """The options of a Setup sheet, overruled by the arguments that are not None.

    A column to which an argument gives a role loses the role that Setup gave it. Codes, recodings
    and labels are overruled column by column. What Setup says about columns that are not used is
    dropped, so they may be absent.

    Pass `has_sheet` when the Setup is from another file than the data: the sheet that it names is
    then detected afresh if the data has none of that name. Pass `spell` when arguments may call a
    column by its question text, as Setup does not.
    """
    arguments = {name: value for name, value in arguments.items() if value is not None}
    if "x" in setup and "y" not in setup and "y" not in arguments:
        # Detection would pick a column that the sheet ignores.
        raise InputError(f"No column in {SHEET_NAME} has the role outcome. Give it to one.")
    kept = {name: value for name, value in setup.items() if name not in arguments}
    if has_sheet and "sheet" in kept and not has_sheet(kept["sheet"]):
        del kept["sheet"]
    if not setup:
        return arguments
    checked = make_spec(kept | arguments)
    given = {name: getattr(checked, name) for name in arguments}
    if spell:
        given |= _respelled(given, setup, lambda names: spell(checked, names))
    _give_up_roles(kept, given)
    if "by" in setup and name_key((kept | given).get("by", "")) != name_key(setup["by"]):
        kept.pop("focus", None)  # It was a segment of the other column.
    _leave_out(kept, checked.exclude)
    kept |= {name: setup[name] for name in _BY_COLUMN if name in setup}
    _forget_unused(kept, given)
    return kept | given | _merged_by_column(kept, given)


def _parts(term: str) -> set[str]:
    """The names that a term may stand for: itself, or any run of its parts between colons."""
    parts = name_key(term).split(":")
    return {":".join(parts[i:j]) for i in range(len(parts)) for j in range(i + 1, len(parts) + 1)}


def _members(options: Mapping[str, Any]) -> list[str]:
    return [name for members in (options.get("groups") or {}).values() for name in members]


def _holders(options: Mapping[str, Any]) -> list[str]:
    """The outcomes, and the columns in the roles that take one."""
    return [name for option in SINGLE_ROLES.values() for name in as_names(options.get(option))]


def _named(options: Mapping[str, Any]) -> list[str]:
    """The columns and terms that have a role."""
    singles = _holders(options)
    return [*singles, *(options.get("x") or ()), *options.get("always", ()), *_members(options)]


def _respelled(
    given: Mapping[str, Any],
    setup: Mapping[str, Any],
    spell: Callable[[list[str]], Mapping[str, str]],
) -> dict[str, Any]:
    known = set(map(name_key, (*_named(setup), *setup.get("groups", ()))))
    unknown = [name for name in _named(given) if name_key(name) not in known]
    if not unknown:
        return {}  # This spares reading the data twice.
    groups = {*(given.get("groups") or ()), *setup.get("groups", ())}
    typed = [part for name in unknown for part in (name, *name.split(":")) if part not in groups]
    columns = spell(typed)

    def term(name: str) -> str:
        return columns.get(name) or ":".join(columns.get(part, part) for part in name.split(":"))

    spelled: dict[str, Any] = {}
    for option in filter(given.__contains__, SINGLE_ROLES.values()):
        spelled[option] = _held_by(map(term, as_names(given[option])))
    spelled |= {o: tuple(map(term, given[o])) for o in ("x", "always") if o in given}
    if given.get("groups"):
        spelled["groups"] = {g: tuple(map(term, names)) for g, names in given["groups"].items()}
    return spelled


def _held_by(names: Iterable[str]) -> str | tuple[str, ...]:
    """As `Spec` has them: a lone name stands by itself."""
    held = tuple(names)
    return held[0] if len(held) == 1 else held


def _leave_out(kept: dict[str, Any], exclude: Iterable[str]) -> None:
    """Setup's roles were mostly filled in by default, so `exclude` overrules them."""
    x = kept.get("x", ())
    if not (gone := {name for typed in exclude for name in matching(typed, x)}):
        return

    def staying(terms: Iterable[str]) -> tuple[str, ...]:
        return tuple(term for term in terms if gone.isdisjoint([term, *term.split(":")]))

    kept |= {option: staying(kept[option]) for option in ("x", "always") if option in kept}
    groups = {group: staying(members) for group, members in kept.get("groups", {}).items()}
    if groups:
        kept["groups"] = {group: members for group, members in groups.items() if members}


def _give_up_roles(kept: dict[str, Any], given: Mapping[str, Any]) -> None:
    singles = set(map(name_key, _holders(given)))
    terms = {name_key(name) for name in (*given.get("x", ()), *given.get("always", ()))}
    for option in SINGLE_ROLES.values():
        held = as_names(kept.pop(option, None))
        if left := [name for name in held if name_key(name) not in singles | terms]:
            kept[option] = _held_by(left)
    predictors = {name_key(name) for name in (*kept.get("x", ()), *kept.get("groups", ()))}

    def stays(term: str) -> bool:
        parts = set(name_key(term).split(":"))
        return singles.isdisjoint(parts if parts <= predictors else [name_key(term)])

    for option in ("x", "always"):
        if option in kept:
            kept[option] = tuple(filter(stays, kept[option]))
    chosen = terms | {name_key(name) for name in kept.get("always", ())}
    members = _members(kept)
    chosen |= {name_key(name) for typed in given.get("x", ()) for name in matching(typed, members)}
    groups: dict[str, list[str]] = {}
    for group, members in kept.get("groups", {}).items():
        for name in members:
            if stays(name) and ("x" not in given or chosen & {name_key(name), name_key(group)}):
                groups.setdefault(group, []).append(name)
    if "groups" in kept:
        kept["groups"] = groups


def _forget_unused(kept: dict[str, Any], given: Mapping[str, Any]) -> None:
    options = kept | dict(given)
    if options.get("x") is None or options.get("y") is None:
        return  # Any column may turn out to be used.
    items = [item for own in (options.get("scores") or {}).values() for item in own]
    named = [
        *_named(options),
        *items,
        *(options.get("groups") or ()),
        *(options.get("where") or ()),
    ]
    if any(map(is_pattern, named)) or given.get("stack"):
        return  # Only the data shows which columns these are.
    used = {EVERY_COLUMN}.union(*map(_parts, named))

    def is_used(typed: str) -> bool:
        return name_key(typed) in used or is_pattern(typed)

    for option in _BY_COLUMN:
        if isinstance(kept.get(option), Mapping):
            kept[option] = {name: v for name, v in kept[option].items() if is_used(name)}
    if "categorical" in kept:
        predictors = used - set(map(name_key, as_names(given.get("y"))))
        kept["categorical"] = tuple(
            name for name in kept["categorical"] if name_key(name) in predictors or is_pattern(name)
        )


def _merged_by_column(kept: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    outcomes = as_names(given.get("y") or kept.get("y"))
    merged = {}
    for option in _BY_COLUMN:
        both = [side.get(option) for side in (kept, given)]
        old, new = (
            dict.fromkeys(outcomes, v) if isinstance(v, str) and outcomes else v for v in both
        )
        if isinstance(old, Mapping) and isinstance(new, Mapping):
            overruled = set(map(name_key, new))
            patterns = (t for t in new if option == "recode" or t != EVERY_COLUMN)
            overruled |= {name_key(name) for t in patterns for name in matching(t, list(old))}
            standing = {name: v for name, v in old.items() if name_key(name) not in overruled}
            merged[option] = {**standing, **new}
    return merged
