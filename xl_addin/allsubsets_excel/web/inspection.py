"""Looking at data with a form, a Setup sheet or neither, for the page's second step."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

from allsubsets import Spec
from allsubsets.errors import InputError
from allsubsets.frontend.answers import families, tally
from allsubsets.frontend.choices import from_cells, make_spec
from allsubsets.frontend.fields import DataFacts
from allsubsets.frontend.form import DATA_OPTIONS, SetupForm, advice, describe, form_of
from allsubsets.frontend.inputs import (
    Inspection,
    holds_only_results,
    inspect_columns,
    setup_workbook,
    sheet_names,
    sheet_rows,
)
from allsubsets.frontend.workbooks import SHEET_NAME, Cells, Upload
from allsubsets_excel.selection import agrees_with_setup, locate, setup_moved
from allsubsets_excel.web.carrying import carried_over
from allsubsets_excel.web.worksheet import Selection

Data = Upload | Cells
Rows = list[list[Any]]


@dataclass(frozen=True)
class _Findings:
    """A look's reply, but for the form and its controls. static/types.d.ts explains each field."""

    origin: str = ""
    matrix: bool = False
    problem: str | None = None
    places: Sequence[str] = ()
    setup: str | None = None
    lost: Sequence[str] = ()
    advice: Sequence[dict[str, Any]] = ()
    answers: Sequence[dict[str, Any]] = ()
    families: Sequence[tuple[str, list[str]]] = ()
    templates: Sequence[str] = ()
    # The words of `advice`, which a page of an earlier release that is still open reads.
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()


def first_look(
    data: Data, setup: Rows | None, selection: Selection | None, *, afresh: bool
) -> dict[str, Any]:
    """A form from the workbook's Setup sheet if there is one that fits, or else by detection.

    The reply's `setup` says which: "followed", "moved" to the selected data, "unfit" or None.
    """
    located: dict[str, Any] = {}
    if selection and isinstance(data, Cells):
        areas, region = selection.parsed()
        located = locate(data, areas, region)
    try:
        stored = None if afresh else from_cells(setup or sheet_rows(data, SHEET_NAME) or [])
    except InputError as error:
        detected = _detect(data, located)
        unreadable = detected["problem"]  # Then the file is at fault, not its Setup sheet.
        return detected if unreadable else detected | {"setup": "unfit", "problem": str(error)}
    if stored is None:
        return _detect(data, located)
    if not located or agrees_with_setup(stored, located, areas):
        return _look(data, stored) | {"setup": "followed"}
    moved = _look(data, setup_moved(stored, located))
    if moved["problem"]:
        return _look(data, located) | {"setup": "unfit"}
    return moved | {"setup": "moved"}


def look_again(data: Data, form: SetupForm) -> dict[str, Any]:
    return _look(data, form.chosen_as_shown())


def fitted_to(data: Data, form: SetupForm, *, keep_roles: bool) -> tuple[SetupForm, list[str]]:
    """The form for the columns that its options now find, and the used columns that are gone."""
    if keep_roles:
        # The library knows best how choices pass on, as from Pref_Alpha to the stacked Pref.
        with suppress(InputError):
            return _as_found(data, form), []
    placing = {name: value for name, value in form.options.items() if name in DATA_OPTIONS}
    bare = SetupForm(options=placing, lists={"stack": form.lists.get("stack", [])})
    return carried_over(form if keep_roles else replace(form, columns=[]), _as_found(data, bare))


def with_other_setup(data: Data, form: SetupForm) -> dict[str, Any]:
    """A first look with a form that was made for other data."""
    if form.options.get("sheet") not in sheet_names(data):
        form = replace(form, options=form.options | {"sheet": ""})
    try:
        fitted, lost = fitted_to(data, form, keep_roles=True)
        return look_again(data, fitted) | {"form": asdict(fitted), "lost": lost, "setup": "applied"}
    except InputError:
        return _detect(data, {}) | {"setup": "unfit"}


def stored_setup(data: Data) -> dict[str, Any]:
    """The form of a workbook's Setup sheet, if it has one, and whether it has data besides."""
    stored = from_cells(sheet_rows(data, SHEET_NAME) or [])
    if stored is None:
        return {"form": None, "has_data": True}
    return {
        "form": asdict(form_of(make_spec(stored), None)),
        "has_data": not holds_only_results(data),
    }


def setup_file(data: Data, form: SetupForm) -> bytes:
    """A workbook of the Setup sheet alone, made without touching the disk."""
    found = _inspected(data, make_spec(form.chosen()))
    return setup_workbook(found.spec, found.variables)


def _detect(data: Data, located: dict[str, Any]) -> dict[str, Any]:
    """Raises for a file that no option can mend, so that the page keeps what it has."""
    found = _look(data, located)
    if found["problem"] and isinstance(data, Upload):
        elsewhere = {"sheet": "?", "cells": "A1:A1", "decimal": "point"}
        if _look(data, elsewhere)["problem"] == found["problem"]:
            raise InputError(found["problem"])
    return found


def _inspected(data: Data, spec: Spec) -> Inspection:
    """Where the table was found is not written down, so that it is found afresh each time."""
    found = inspect_columns(data, spec)
    given = {name: getattr(spec, name) for name in DATA_OPTIONS}
    return replace(found, spec=replace(found.spec, **given))


def _as_found(data: Data, form: SetupForm) -> SetupForm:
    found = _inspected(data, make_spec(form.chosen()))
    return form_of(found.spec, found.variables)


def _look(data: Data, options: dict[str, Any]) -> dict[str, Any]:
    spec = make_spec(options)
    sheets: list[str] = []
    with suppress(InputError):  # The look itself says why the file cannot be read.
        sheets = sheet_names(data)
    try:
        found = _inspected(data, spec)
    except InputError as error:  # The form is still shown, as an option may be the remedy.
        fault = form_of(spec, None).reworded(error)
        shown = describe(spec, None, DataFacts(sheets))
        return shown | asdict(_Findings(problem=str(fault), places=fault.places))
    is_matrix = found.origin.layout == "matrix"
    segments = [level for it in found.coded if it.name == found.spec.by for level in it.levels]
    findings = _Findings(
        origin=_origin(found, data),
        matrix=is_matrix,
        warnings=found.warnings,
        notes=found.notes,
        advice=[advice(note, found.spec, found.variables) for note in found.remarks],
        answers=_answers(data, found),
        families=families(found.variables["column"]),
        templates=[each for note in found.remarks for each in note.fix.get("stack", ())],
    )
    shown = describe(found.spec, found.variables, DataFacts(sheets, segments, is_matrix))
    return shown | asdict(findings)


def _answers(data: Data, found: Inspection) -> list[dict[str, Any]]:
    """A column that rows are kept by shows all its answers, so that others can be chosen."""
    answers = {column.name: tally(column) for column in found.coded}
    if where := found.spec.where:
        with suppress(InputError):
            whole = inspect_columns(data, replace(found.spec, where=None))
            answers |= {
                column.name: tally(column) for column in whole.coded if column.name in where
            }
    return list(answers.values())


def _origin(found: Inspection, data: Data) -> str:
    origin = found.origin
    file = data.name if isinstance(data, Upload) else None
    place = ", ".join(dict.fromkeys(filter(None, [file, origin.sheet, origin.cells])))
    return f"{place}: a matrix." if origin.layout == "matrix" else f"{place}: {origin.rows:,} rows."
