"""Looking at data with a form, a Setup sheet or neither, for the page's second step."""

from dataclasses import replace
from typing import Any

from allsubsets import Spec
from allsubsets.errors import InputError
from allsubsets.frontend.choices import from_cells, make_spec
from allsubsets.frontend.form import DATA_OPTIONS, SetupForm, describe
from allsubsets.frontend.inputs import Inspection, inspect_columns, setup_workbook, sheet_rows
from allsubsets.frontend.workbooks import SHEET_NAME, Cells, Upload
from allsubsets_excel.selection import agrees_with_setup, locate, setup_moved
from allsubsets_excel.web.worksheet import Selection

Data = Upload | Cells
Rows = list[list[Any]]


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
    return _look(data, form.chosen())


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


def _look(data: Data, options: dict[str, Any]) -> dict[str, Any]:
    spec = make_spec(options)
    blank: dict[str, Any] = {
        "origin": "",
        "warnings": [],
        "notes": [],
        "problem": None,
        "setup": None,
        "matrix": False,
    }
    try:
        found = _inspected(data, spec)
    except InputError as error:  # The form is still shown, as an option may be the remedy.
        return describe(spec, None) | blank | {"problem": str(error)}
    findings = {
        "origin": _origin(found, data),
        "warnings": found.warnings,
        "notes": found.notes,
    }
    matrix = found.origin.layout == "matrix"
    return describe(found.spec, found.variables) | blank | findings | {"matrix": matrix}


def _origin(found: Inspection, data: Data) -> str:
    origin = found.origin
    file = data.name if isinstance(data, Upload) else None
    place = ", ".join(dict.fromkeys(filter(None, [file, origin.sheet, origin.cells])))
    return f"{place}: a matrix." if origin.layout == "matrix" else f"{place}: {origin.rows:,} rows."
