"""Preparing a study: stack, filter, code and score."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from allsubsets.data.coding.table import CodedTable, code_table
from allsubsets.data.coding.tick_all import split_named
from allsubsets.data.derive import stack
from allsubsets.data.derive.scores import score_headings, with_scores
from allsubsets.data.derive.unmatched_codes import warn_of_unmatched_codes
from allsubsets.data.derive.where import chosen_rows
from allsubsets.data.locate.column_names import Names
from allsubsets.data.locate.found import RawTable
from allsubsets.data.read.spellings import columns_like_codes, with_spellings
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.spec import Spec
from allsubsets.wording import counted, listed


def prepare(table: RawTable, spec: Spec) -> CodedTable:
    """The rows that remain are coded as if the file held no others."""
    remarks = Remarks()
    if spec.stack:
        table, spec = stack.stack(table, spec)
    else:
        stack.suggest_stacking(table, remarks)
    table, spec = split_named(_with_spelled_categories(table, spec), spec)
    kept = np.ones(len(table.rows), dtype=bool)
    if spec.where:
        whole = _coded(table, spec, for_filter=True)
        warn_of_unmatched_codes(whole, remarks)
        kept = chosen_rows(whole, remarks)
        del whole
    if isinstance(table, stack.StackedTable):
        kept = _rated(table, spec, kept, remarks)
    coded = _coded(table if kept.all() else table.take(kept), spec)
    if not spec.where:
        warn_of_unmatched_codes(coded, remarks)
    excluded = set(coded.spec.exclude)
    variables = [
        replace(v, reason="excluded") if v.name in excluded else v for v in coded.variables
    ]
    return replace(coded, variables=variables, remarks=Remarks([*coded.remarks, *remarks]))


def _with_spelled_categories(table: RawTable, spec: Spec) -> RawTable:
    """Where numbers only name things, 2.10 is not 2.1."""
    names = Names(table.headings)
    roles = (name for role, name in spec.role_columns.items() if role.is_category or role.is_id)

    def columns(entries: Iterable[str]) -> list[int]:
        known = names.known(entries)
        return table.in_grid([j for j, h in enumerate(table.headings) if h.name in known])

    keyed = columns_like_codes(table.grid, columns([*(spec.where or ()), *spec.recodings]))
    categories = columns([*spec.categorical, *roles])
    return table.on(with_spellings(table.grid, [*categories, *keyed]))


def _without_unusable_matches(coded: CodedTable, typed: Spec) -> CodedTable:
    """A pattern in `x` may take in a comment or an empty column, which nobody named."""
    spec, names = coded.spec, coded.names
    patterns = [entry for entry in typed.x or () if names.is_pattern(entry)]
    if not patterns or not spec.x:
        return coded
    named = names.known(entry for entry in typed.x or () if entry not in patterns)
    matched = set(spec.x).difference(named, spec.always, *(spec.groups or {}).values())
    reasons = {v.name: v.reason for v in coded.variables if v.name in matched and v.reason}
    if not reasons or not (x := tuple(name for name in spec.x if name not in reasons)):
        return coded
    remarks = Remarks(coded.remarks)
    passed = listed(f"'{name}' ({reason})" for name, reason in reasons.items())
    text = f"Passed over, although a pattern fits: {passed}. To use one, name it in 'x'."
    remarks.warn("match_passed_over", text, reasons)
    return replace(coded, spec=replace(spec, x=x), remarks=remarks)


def _rated(table: stack.StackedTable, spec: Spec, kept: np.ndarray, remarks: Remarks) -> np.ndarray:
    stack.check_outcomes(table, spec, kept)
    rated = kept & stack.rated_rows(table, spec)
    if not rated.any():
        raise InputError("No row has an outcome after stacking. Check 'y', 'stack' and 'where'.")
    if lost := np.count_nonzero(kept & ~rated):
        remarks.note(
            "unrated_rows",
            f"Dropped {counted(lost, 'stacked row')} where the respondent did not rate that "
            f"{table.plan.key}; {np.count_nonzero(rated):,} remain.",
        )
    return rated


def _coded(table: RawTable, spec: Spec, *, for_filter: bool = False) -> CodedTable:
    stacked = table if isinstance(table, stack.StackedTable) else None
    brands = [stacked.brand_variable(len(table.headings))] if stacked else []
    derived = [variable.heading for variable in brands]
    derived += score_headings(spec, [*table.headings, *derived])
    coded = code_table(table, spec, derived)
    coded = _without_unusable_matches(coded, spec)
    coded = replace(coded, variables=[*coded.variables, *brands])
    if stacked:
        # The filter may yet take out the brand that lacks a column.
        lenient = replace(coded.spec, missing="mean") if for_filter else coded.spec
        stack.mark_gaps(stacked, coded.variables, lenient, coded.remarks)
    is_asked = not for_filter or any(
        name in (coded.spec.scores or ()) for name in coded.spec.where or ()
    )
    return with_scores(coded) if spec.scores and is_asked else coded
