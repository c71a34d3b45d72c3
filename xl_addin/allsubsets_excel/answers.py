"""What each worksheet function answers, as cells."""

import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from openpyxl.cell.cell import ERROR_CODES

import allsubsets
from allsubsets import Analysis, Progress
from allsubsets.errors import InputError
from allsubsets.frontend.choices import OPTIONS, parse_option, parse_options, suggestion
from allsubsets.frontend.results import (
    TABLES,
    estimated_seconds,
    notes_on_gaps,
    source_of,
    subset_fit,
)
from allsubsets.frontend.workbooks import is_blank
from allsubsets_excel.analyses import Block, analysis_of, refuse_long_work

Watcher = Callable[[Progress], object] | None

MOST_LISTED_TERMS = 14  # For a row a subset: 16,384 rows.

# The arguments say where the data is, and no report is made.
_NOT_FOR_FORMULAS = ("y", "sheet", "cells", "labels", "extra_sheets")

_TABLE_OF = {
    "APS_BEST": "best_subsets",
    "APS_SUBSETS": "subsets",
    "APS_STEPWISE": "stepwise",
    "APS_IMPORTANCE": "importance",
    "APS_CONDITIONAL": "conditional",
    "APS_DOMINANCE": "dominance",
    "APS_COMMONALITY": "subsets",
    "APS_BOOTSTRAP": "intervals",
    "APS_REPRODUCIBILITY": "reproducibility",
}
_COMMONALITY = ["commonality", "commonality_percent"]


def answer(name: str, given: Mapping[str, Any], progress: Watcher) -> Block:
    """`given` holds the arguments that were not omitted: ranges as blocks, the rest as values."""
    if name == "APS_R2_CI":
        return [_cells(allsubsets.r2_interval(**_whole_where_possible(given)))]
    if name == "APS_R2_DIFF":
        return [_cells(allsubsets.r2_difference(**_whole_where_possible(given)))]
    if name == "APS_SWEEP":
        return _swept(given["matrix"], given["index"])
    # Elsewhere, several columns in `y` mean that it was swapped with `x`.
    several = "table" in given and _table_name(given["table"]) == "outcomes"
    result = analysis_of(given["y"], given["x"], _options(given), several=several)
    if name in ("APS_R2", "APS_CP"):
        return [[_of_subset(result, name.removeprefix("APS_").lower(), given.get("terms"))]]
    table = _TABLE_OF.get(name) or _table_name(given["table"])
    if table == "notes":
        return [[note] for note in result.notes] or [["Nothing was dropped, recoded or assumed."]]
    frame = _shaped(name, _computed(result, table, progress))
    rows = [list(frame.columns), *map(_cells, frame.itertuples(index=False, name=None))]
    blanks = [""] * (frame.shape[1] - 1)
    remarks = [f"Warning: {warning}" for warning in result.warnings]
    remarks += [f"Note: {note}" for note in (*notes_on_gaps(result), *result.notes_for(table))]
    return rows + [[remark, *blanks] for remark in remarks]


def _options(given: Mapping[str, Any]) -> dict[str, Any]:
    rows = given.get("options", [])
    if rows and len(rows[0]) != 2:
        raise InputError("'options' must be two columns: names, then values.")
    for name, value in rows:
        if value in ERROR_CODES:  # It would pass for a missing code, and the real one be lost.
            raise InputError(f"The option '{name}' is {value}. Mend that cell.")
    options = parse_options(rows)
    for name in _NOT_FOR_FORMULAS:
        if name in options:
            raise InputError(f"The option '{name}' does not apply to a formula. Remove it.")
    for name in OPTIONS:
        if name in given and name not in ("y", "x"):
            values = _filled(given[name]) if isinstance(given[name], list) else [given[name]]
            options[name] = parse_option(name, values[0] if len(values) == 1 else values)
    return options


def _filled(block: Block) -> list[Any]:
    return [cell for row in block for cell in row if not is_blank(cell)]


def _table_name(typed: Any) -> str:
    name = str(typed).strip().lower().replace(" ", "_")
    if name != "notes" and name not in TABLES:
        raise InputError(f"There is no table '{typed}'. {suggestion(name, [*TABLES, 'notes'])}")
    return name


def _computed(result: Analysis, table: str, progress: Watcher) -> pd.DataFrame:
    terms = len(source_of(result).dataset.free_terms)
    if table == "subsets" and terms > MOST_LISTED_TERMS:
        raise InputError(
            f"A formula lists every subset of up to {MOST_LISTED_TERMS} predictors, and there "
            f"are {terms}. Use APS_BEST, or Run on the ribbon with the subsets sheet in Setup."
        )
    refuse_long_work(estimated_seconds(result, table))
    result.compute(table, progress=progress)
    return getattr(result, table)


def _shaped(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    if name == "APS_SUBSETS":
        return frame.drop(columns=_COMMONALITY)
    if name == "APS_COMMONALITY":
        return frame[["terms", "size", *_COMMONALITY]].iloc[1:]  # The empty subset has none.
    if name == "APS_CONDITIONAL":
        wide = frame.pivot(index="term", columns="size", values="contribution")
        return wide.loc[frame["term"].unique()].add_prefix("size_").reset_index()
    return frame


def _of_subset(result: Analysis, statistic: str, terms: Block | None) -> float:
    names = [term.name for term in source_of(result).dataset.terms]
    value = subset_fit(result, names if terms is None else _subset(terms, names))[statistic]
    if math.isnan(value):
        raise InputError(
            "There is no Cp for a logistic or other likelihood model, a perfect fit, or a matrix "
            "without 'n'."
        )
    return float(value)


def _subset(block: Block, names: list[str]) -> list[str]:
    cells = _filled(block)
    if not cells:
        return []
    if all(cell in (0, 1) for cell in cells):
        flags = [cell for row in block for cell in row]
        while len(flags) > len(names) and is_blank(flags[-1]):  # The APS sheet's grid is 20 wide.
            flags.pop()
        if len(flags) != len(names):
            raise InputError(
                f"'terms' needs a 1 or 0 for each of the {len(names)} predictors, "
                f"not {len(flags)}. Or give their names."
            )
        return [name for name, flag in zip(names, flags, strict=True) if flag == 1]
    if len(cells) == 1 and cells[0] in names:  # A name may itself hold a comma.
        return cells
    return list(parse_option("x", cells[0] if len(cells) == 1 else cells))


def _swept(matrix: Block, index: Any) -> Block:
    size = len(matrix)
    if size != len(matrix[0]):
        raise InputError(f"'matrix' must be square, not {size} by {len(matrix[0])}.")
    for number, row in enumerate(matrix, 1):
        if not all(map(_is_number_cell, row)):
            raise InputError(f"Row {number} of 'matrix' has a blank, text or an error in it.")
    if not _is_number_cell(index) or index not in range(1, size + 1):
        raise InputError(f"'index' must be a whole number from 1 to {size}.")
    return [_cells(row) for row in allsubsets.sweep(np.array(matrix, float), int(index) - 1)]


def _is_number_cell(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _whole_where_possible(given: Mapping[str, Any]) -> dict[str, Any]:
    """Excel has no integers."""
    return {
        name: int(value) if isinstance(value, float) and value.is_integer() else value
        for name, value in given.items()
    }


def _cells(values: Any) -> list[Any]:
    return [_cell(value) for value in values]


def _cell(value: Any) -> Any:
    if isinstance(value, tuple):
        return ", ".join(value)
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if pd.isna(value):
        return ""
    if isinstance(value, Real):
        if math.isinf(value):
            return "-∞" if value < 0 else "∞"
        return float(value) + 0.0  # No negative zero.
    return str(value)
