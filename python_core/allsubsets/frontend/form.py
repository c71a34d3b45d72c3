"""The page's form. It is the Setup sheet's cells as text, and is read as that sheet is."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

from allsubsets.addresses import column_letters
from allsubsets.errors import InputError
from allsubsets.frontend.advice import as_button, title_of, with_titles
from allsubsets.frontend.fields import DataFacts, column_field, option_field, role_fields
from allsubsets.notes import Note
from allsubsets.setup_sheet import combine, from_cells, with_fix
from allsubsets.setup_sheet import form as sheet
from allsubsets.setup_sheet.reading import SetupError
from allsubsets.spec import Spec
from allsubsets.spec.text import cell_text, format_option, option_name, typed_entry
from allsubsets.wording import quoted

if TYPE_CHECKING:
    import pandas as pd

DATA_OPTIONS = sheet.DATA_OPTIONS
_EDITED = sheet.COLUMN_HEADER[:-1]  # The last cell says what was found.
_LISTED = ("where", "scores", "stack")  # The page builds these from lists, an entry at a time.
# By a note's code, a remedy that is as obvious as its own fix.
_OTHER_FIXES = {"listwise_heavy": {"missing": "impute"}}


class FormError(InputError):
    """An error in the page's words. `places` are the names of the controls at fault."""

    places: Sequence[str] = ()


@dataclass
class SetupForm:
    columns: list[list[str]] = field(default_factory=list)
    interactions: list[list[str]] = field(default_factory=list)
    options: dict[str, str] = field(default_factory=dict)
    # By option, its entries: a column and its values, a score and its items, or one template.
    lists: dict[str, list[list[str]]] = field(default_factory=dict)

    def cells(self) -> list[list[Any]]:
        """As the rows of a Setup sheet."""
        return [row for row, _ in self._rows_and_places()]

    def chosen(self) -> dict[str, Any]:
        """The options that it sets. Messages name a field where they would name a cell."""
        try:
            return combine(from_cells(self.cells()) or {}, {})
        except SetupError as error:
            places = {
                f"{column_letters(column)}{row}": place
                for row, (_, names) in enumerate(self._rows_and_places(), 1)
                for column, place in enumerate(names, 1)
            }
            place = places.get(error.address or "")
            names_itself = place in [*map(title_of, error.options)]
            text = f"{place}: {error.reason}" if place and not names_itself else error.reason
            fault = FormError(text, options=error.options)
            fault.places = [place] if place else []
            raise fault from None

    def chosen_as_shown(self) -> dict[str, Any]:
        """The same, but 'exclude' may not overrule a role that the page would go on showing."""
        options, stored = self.chosen(), from_cells(self.cells()) or {}
        if gone := [name for name in stored.get("x", ()) if name not in options.get("x", ())]:
            raise InputError(
                f"'exclude' leaves out {quoted(gone)}, which the roles would use. "
                "Clear it, or give the role ignored.",
                options=("exclude",),
            )
        return options

    def reworded(self, error: InputError) -> FormError:
        """An error that this form led to, with controls named in place of options."""
        fault = FormError(with_titles(str(error), self.names().difference(error.options)))
        own = error.places if isinstance(error, FormError) else ()
        fault.places = own or [title_of(option) for option in error.options]
        return fault

    def names(self) -> set[str]:
        """The user's own words, which a message may quote."""
        return {cell for cells in self.columns for cell in (*cells[:1], *cells[3:5])}

    def _rows_and_places(self) -> Iterator[tuple[list[Any], list[str]]]:
        yield [sheet.FORMAT_LABEL, sheet.FORMAT], []
        yield list(sheet.COLUMN_HEADER), []
        for cells in filter(None, self.columns):
            yield cells, [f"{heading} of '{cells[0]}'" for heading in _EDITED]
        yield list(sheet.INTERACTION_HEADER), []
        for number, parts in enumerate(self.interactions, 1):
            is_begun = sum(map(bool, parts)) == 1  # It is still being filled in.
            yield [] if is_begun else parts, [f"Interaction {number}"] * len(parts)
        yield list(sheet.OPTION_HEADER), []
        for name, value in self.options.items():
            yield [name, value], [title_of(name)] * 2
        for name, entries in self.lists.items():
            for first, *rest in filter(None, entries):
                if name == "stack":
                    yield [name, format_option(name, [first])], [title_of(name)] * 2
                elif rest:  # Otherwise it is still being filled in.
                    yield [name, typed_entry(first, rest)], [title_of(name)] * 2


def form_of(spec: Spec, variables: "pd.DataFrame | None") -> SetupForm:
    return _form(spec, sheet.form(spec, variables))


def describe(
    spec: Spec, variables: "pd.DataFrame | None", facts: DataFacts | None = None
) -> dict[str, Any]:
    """The form for `spec`, and what the page needs in order to show it."""
    facts = facts or DataFacts()
    # The page shows a column's question apart from what was found in it.
    rows = sheet.form(spec, None if variables is None else variables.drop(columns="label"))
    helps = {option_name(label): help for label, _, help in _texts(rows, "option", 3)}
    columns = _texts(rows, "column", len(sheet.COLUMN_HEADER))
    return {
        "form": asdict(_form(spec, rows)),
        "found": [(cells[0], cells[-1]) for cells in columns],
        "column_fields": [column_field(heading) for heading in _EDITED[1:]],
        "single_roles": role_fields(spec, facts),
        "option_fields": [
            option_field(name, help, spec, facts)
            for name, help in helps.items()
            if name not in _LISTED
        ],
    }


def advice(note: Note, spec: Spec, variables: "pd.DataFrame") -> dict[str, Any]:
    """A note in the page's words, with the ways to settle it."""
    text = with_titles(note.text, note.columns or set(variables["column"]))
    fixes = fixes_of(note, spec, variables)
    return {"text": text, "warning": note.warning, "columns": note.columns, "fixes": fixes}


def fixes_of(note: Note, spec: Spec, variables: "pd.DataFrame") -> list[dict[str, Any]]:
    """Each is a button's label and its edits of the form."""
    other = _OTHER_FIXES.get(note.code)
    return [
        {"label": as_button(replace(note, fix=fix), spec)}
        | _edits(form_of(spec, variables), form_of(fixed, variables))
        for fix in (note.fix, None if other == note.fix else other)
        if fix and (fixed := with_fix(spec, fix))
    ]


def _edits(old: SetupForm, new: SetupForm) -> dict[str, Any]:
    before = {cells[0]: cells for cells in old.columns}
    return {
        "cells": [
            (cells[0], at, value)
            for cells in new.columns
            for at, value in enumerate(cells)
            if cells[0] in before and before[cells[0]][at] != value
        ],
        "options": {name: v for name, v in new.options.items() if v != old.options.get(name)},
        "lists": {name: v for name, v in new.lists.items() if v != old.lists[name]},
    }


def _form(spec: Spec, rows: list[sheet.Row]) -> SetupForm:
    options = {option_name(label): value for label, value in _texts(rows, "option", 2)}
    return SetupForm(
        columns=_texts(rows, "column", len(_EDITED)),
        interactions=list(filter(any, _texts(rows, "interaction", len(sheet.INTERACTION_HEADER)))),
        options={name: "" if name in _LISTED else value for name, value in options.items()},
        lists={name: _entries(getattr(spec, name)) for name in _LISTED},
    )


def _entries(value: Mapping[str, Sequence[Any]] | Sequence[str] | None) -> list[list[str]]:
    if isinstance(value, Mapping):
        return [[name, *map(cell_text, items)] for name, items in value.items()]
    return [[entry] for entry in value or ()]


def _texts(rows: list[sheet.Row], kind: str, width: int) -> list[list[str]]:
    padded = ([*row.cells, *[None] * width][:width] for row in rows if row.kind == kind)
    return [[cell_text(cell) for cell in cells] for cells in padded]
