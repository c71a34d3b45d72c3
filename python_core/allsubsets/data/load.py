"""The one input path: a file, cells or a DataFrame -> Dataset."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import pandas as pd

from allsubsets.data.assemble.all_answers import check_focus_has_segments
from allsubsets.data.assemble.from_cases import CaseAssembly
from allsubsets.data.assemble.from_matrix import MatrixAssembly
from allsubsets.data.coding.variable import Variable
from allsubsets.data.dataset import Dataset, Origin, Remarked
from allsubsets.data.derive.prepare import prepare
from allsubsets.data.locate.choose import is_result_sheet, locate
from allsubsets.data.locate.column_names import Names
from allsubsets.data.locate.found import RawMatrix
from allsubsets.data.read.open import open_data, read_book, read_sheet
from allsubsets.data.text.numerals import DECIMAL_MARKS
from allsubsets.errors import InputError
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.spec import Spec


@dataclass(frozen=True)
class Inspection(Remarked):
    """What the data holds, whether or not it can be analysed yet."""

    spec: Spec  # With what could be resolved.
    origin: Origin
    variables: pd.DataFrame
    remarks: tuple[Note, ...] = ()  # First, what would stop an analysis, if anything.
    coded: tuple[Variable, ...] = ()  # The columns with their values; a matrix has none.


def load_dataset(data: Any, spec: Spec, runner: Runner | None = None) -> Dataset:
    """Read, code and check `data`: a DataFrame, rows, an array, a path, an Upload or Cells."""
    check_focus_has_segments(spec)
    with _within_memory():
        assembly, origin = _assembly(data, spec)
        if isinstance(assembly, CaseAssembly):
            return assembly.dataset(origin, runner or Runner())
        return assembly.dataset(origin)


def inspect_columns(data: Any, spec: Spec) -> Inspection:
    """The columns and their roles. Fails only if no table is found or a name is unknown."""
    with _within_memory():
        assembly, origin = _assembly(data, spec)
        try:
            remarks = assembly.dataset(origin).remarks
        except InputError as error:
            remarks = (Note("refused", str(error), warning=True), *assembly.remarks.records())
    coded = assembly.coded if isinstance(assembly, CaseAssembly) else ()
    return Inspection(assembly.spec, origin, assembly.variables, remarks, coded)


def column_names(data: Any, spec: Spec) -> Names:
    """The columns by name, without coding them."""
    with _within_memory():
        found, _ = locate(open_data(data, DECIMAL_MARKS[spec.decimal]), spec)
    return Names(found.headings)


def sheet_rows(data: Any, name: str) -> list[list[Any]] | None:
    """One sheet's values from A1, blanks as None; None if `data` is no workbook with that sheet."""
    with _within_memory():
        return read_sheet(data, name)


def sheet_names(data: Any) -> list[str]:
    """There are none if `data` is no workbook."""
    with _within_memory():
        book = read_book(data)
    return list(book.sheets) if book else []


def holds_only_results(data: Any) -> bool:
    with _within_memory():
        book = read_book(data)
        return book is not None and all(is_result_sheet(book, sheet) for sheet in book.sheets)


def _assembly(data: Any, spec: Spec) -> tuple[CaseAssembly | MatrixAssembly, Origin]:
    """Read, locate, code and derive, assemble."""
    opened = open_data(data, DECIMAL_MARKS[spec.decimal])
    found, origin = locate(opened, spec)
    del opened  # A workbook's bytes are no longer needed.
    if isinstance(found, RawMatrix):
        return MatrixAssembly(found, spec), origin
    coded = prepare(found, spec)
    return CaseAssembly(coded), origin


@contextmanager
def _within_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise InputError(
            "The data is too large for this computer's memory. "
            "Save a copy with only the rows and columns to analyse."
        ) from None
