"""`allsubsets setup`: a copy of the data, as a workbook with a Setup sheet."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from allsubsets.cli.copying import copy_of
from allsubsets.data.dataset import Dataset
from allsubsets.data.load import inspect_columns, load_dataset
from allsubsets.data.sources import Upload, rereadable
from allsubsets.errors import InputError
from allsubsets.frontend.advice import for_command
from allsubsets.frontend.inputs import options_for
from allsubsets.runtime.runner import Progress
from allsubsets.setup_sheet import SHEET_NAME, write_sheet
from allsubsets.spec import Spec, make_spec
from allsubsets.xlsx import saved


@dataclass(frozen=True)
class WithSetup:
    content: bytes
    warnings: list[str]
    notes: list[str]


def copy_with_setup(
    path: Path,
    setup: Path | None,
    options: Mapping[str, Any],
    progress: Callable[[Progress], None],
) -> WithSetup:
    progress(Progress("Reading the data", 0.0, None))
    source = rereadable(path)
    found = inspect_columns(source, make_spec(options_for(source, rereadable(setup), options)))
    copy = copy_of(source, found, progress)
    workbook = copy.workbook
    for sheet in workbook.worksheets:
        sheet.sheet_view.tabSelected = False
    sheet = workbook.create_sheet(SHEET_NAME)
    sheet.sheet_view.tabSelected = True
    workbook.active = len(workbook.sheetnames) - 1
    write_sheet(sheet, copy.spec, found.variables)
    progress(Progress("Writing the workbook", 0.0, None))
    content = saved(workbook)

    progress(Progress("Checking the copy", 0.0, None))
    problems = _problems(source, found.spec, Upload("the copy", content))
    columns = list(found.variables["column"])
    warnings = [for_command(note, found.spec, columns) for note in found.remarks if note.warning]
    return WithSetup(content, [*problems, *warnings], [*found.notes, *copy.notes])


def _problems(source: Path | Upload, spec: Spec, copy: Upload) -> list[str]:
    """Why the copy, by its own Setup, would not give what the source gives."""
    try:
        theirs = load_dataset(source, spec)
    except InputError:
        return []  # The inspection's warnings say why.
    try:
        ours = load_dataset(copy, make_spec(options_for(copy, None, {})))
        difference = "" if _same_numbers(ours, theirs) else "Some of its numbers or terms differ."
    except InputError as error:
        difference = str(error)
    if not difference:
        return []
    return [
        f"The copy does not read as '{source.name}' does. {difference} "
        "Analyse the original file, and give the copy as --setup."
    ]


def _same_numbers(one: Dataset, other: Dataset) -> bool:
    def same(name: str) -> bool:
        a, b = getattr(one, name, None), getattr(other, name, None)
        return a is b if a is None or b is None else np.array_equal(a, b, equal_nan=True)

    arrays = ("values", "weights", "covariance", "means", "segments", "clusters", "strata")
    return one.terms == other.terms and all(map(same, arrays))
