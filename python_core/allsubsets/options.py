"""The options in force: the arguments, then a Setup sheet."""

import os
from collections.abc import Mapping
from typing import Any

from allsubsets import setup_sheet
from allsubsets.data.load import column_names, sheet_rows
from allsubsets.data.sources import Cells, Upload
from allsubsets.errors import InputError
from allsubsets.notes import Note
from allsubsets.spec import Spec, make_spec


def with_setup_notes(remarks: tuple[Note, ...], notes: list[str]) -> tuple[Note, ...]:
    every = [*(Note("setup", text) for text in notes), *remarks]
    return tuple(sorted(every, key=lambda note: not note.warning))


def follow_setup(
    data: Any, setup: Any, options: Mapping[str, Any]
) -> tuple[dict[str, Any], list[str]]:
    """The options to use, and notes on where they came from."""
    arguments = dict(options)
    make_spec(arguments)  # A mistyped option is reported before any file is read.
    stored = stored_options(data, setup)
    if stored is None:
        return {name: value for name, value in arguments.items() if value is not None}, []

    def has_sheet(name: str) -> bool:
        return isinstance(data, Cells) or sheet_rows(data, name) is not None

    def spell(spec: Spec, typed: list[str]) -> dict[str, str]:
        names = column_names(data, spec)
        return {name: names.column(name, "the arguments") for name in typed if names.knows(name)}

    elsewhere = None if setup is None else has_sheet
    chosen = setup_sheet.combine(stored, arguments, elsewhere, spell=spell)
    notes = ["The choices come from a Setup sheet, where no argument overrules them."]
    if "sheet" in stored and "sheet" not in chosen:
        notes.append(f"Setup names the sheet '{stored['sheet']}', which this data does not have.")
    if "focus" in stored and "focus" not in chosen:
        notes.append(
            f"Setup's focus '{stored['focus']}' is not used, as the segments have changed."
        )
    return chosen, notes


def stored_options(data: Any, setup: Any) -> dict[str, Any] | None:
    """Those on the Setup sheet of `setup`, which must have one; without it, on that of `data`."""
    holder = data if setup is None else setup
    if isinstance(holder, str | os.PathLike | Upload):
        rows = sheet_rows(holder, setup_sheet.SHEET_NAME)
    else:
        rows = list(setup) if isinstance(setup, list | tuple) else None
    stored = None if rows is None else setup_sheet.from_cells(rows)
    if stored is None and setup is not None:
        raise InputError(
            "The workbook given as 'setup' has no Setup sheet made by allsubsets. "
            "Use a result workbook, or make one with Set Up or 'allsubsets setup'."
        )
    return stored
