"""From a table of cases to a Dataset."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from allsubsets.data import limits
from allsubsets.data.assemble.deletion import LARGE_SHARE, check_enough_rows, rows_to_keep
from allsubsets.data.assemble.design_matrix import build_design
from allsubsets.data.assemble.outcome import outcome_values
from allsubsets.data.assemble.roles import check_roles, choose_roles, variables_table
from allsubsets.data.assemble.straight_liners import straight_liners
from allsubsets.data.assemble.terms import named_columns, outline_terms
from allsubsets.data.coding.missing_codes import codes_inside_scales, suspect_codes
from allsubsets.data.coding.recode import apply_rule
from allsubsets.data.coding.table import code_table
from allsubsets.data.coding.variable import Variable
from allsubsets.data.dataset import CaseData, Origin
from allsubsets.data.locate.column_names import Names, spelled_as_data
from allsubsets.data.locate.found import RawTable
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.spec import EVERY_COLUMN, Spec
from allsubsets.wording import counted, listed, quoted, shown

_TOTAL = "Total"  # What reports call all segments together.


class CodedCases:
    """A table with its columns coded and their roles chosen. `dataset` does the checking."""

    def __init__(self, table: RawTable, spec: Spec) -> None:
        self._table = table
        self.remarks = Remarks()
        self.remarks.extend(table.remarks)
        self._names = Names(table.headings, spec.groups or ())
        spec = spelled_as_data(spec, self._names, self.remarks)
        if table.is_aps and spec.y is None:
            spec = replace(spec, y=table.headings[-1].name)
        coded = code_table(table, spec, self._names)
        self._by_name = {variable.name: variable for variable in coded}
        self.spec = choose_roles(spec, coded, self._names, self.remarks)
        rules = self.spec.recode or {}
        for name, rule in ({self.spec.y: rules} if isinstance(rules, str) else rules).items():
            if name and isinstance(rule, str):
                apply_rule(self._by_name[name], rule, table)
        self.variables = variables_table(coded, self.spec, self._names)

    def dataset(self, origin: Origin) -> CaseData:
        spec, remarks = self.spec, self.remarks
        if spec.n is not None or spec.triangle != "auto":
            raise InputError(
                f"'{'n' if spec.n else 'triangle'}' is for a correlation or covariance matrix, but "
                "this data has a row for each case. Leave it out."
            )
        check_enough_rows(len(self._table.rows))
        y = check_roles(spec, list(self._by_name.values()))
        outlines = outline_terms(spec, self._names)
        outcome = self._by_name[y]
        predictors = [self._by_name[name] for name in named_columns(spec, self._names)]
        others = [self._by_name[name] for name in (spec.weights, spec.by) if name]
        for variable in (outcome, *predictors, *others):
            if variable.problem:
                raise InputError(variable.problem)
        shared_codes = (spec.missing_codes or {}).get(EVERY_COLUMN, ())
        remarks.warnings[:0] = suspect_codes(outcome, predictors)
        remarks.warnings += codes_inside_scales([outcome, *predictors], shared_codes)
        _describe_coding([outcome, *predictors, *others], remarks)

        weights = self._weights()
        mask = rows_to_keep(outcome, predictors, weights, spec, remarks)
        kept = slice(None) if mask.all() else mask
        labels = {v.name: v.heading.label for v in self._by_name.values() if v.heading.label}
        labels = _distinct_labels(labels, self._by_name) | dict(spec.labels or {})
        values, levels = outcome_values(outcome, kept, spec, remarks)
        design = build_design(outlines, self._by_name, kept, len(values), labels, remarks)
        if found := straight_liners(predictors, mask):
            sentence, share = found
            (remarks.warnings if share > LARGE_SHARE else remarks.notes).append(sentence)
        segments, segment_names = (
            _segments(self._by_name[spec.by], kept, remarks) if spec.by else (None, ())
        )
        return CaseData(
            spec=spec,
            origin=origin,
            outcome=y,
            terms=design.terms,
            column_names=design.column_names,
            variables=self.variables,
            x=design.values,
            y=values.copy(),
            y_levels=levels,
            weights=None if weights is None else weights[kept],
            segments=segments,
            segment_names=segment_names,
            labels=design.labels | labels,
            remarks=remarks.records(),
        )

    def _weights(self) -> np.ndarray | None:
        if self.spec.weights is None:
            return None
        variable = self._by_name[self.spec.weights]
        values, name = variable.values, variable.name
        if variable.levels:
            raise InputError(f"The weights '{name}' are text, not numbers. Choose another column.")
        if (negative := values < 0).any():
            row = int(np.argmax(negative))
            raise InputError(
                f"The weights '{name}' have a negative value, {shown(values[row])}, in "
                f"{self._table.place(row, variable.position)}. Weights must be zero or more."
            )
        if not (values > 0).any():
            raise InputError(
                f"The weights '{name}' are all zero or missing. Choose another column."
            )
        return values


def _distinct_labels(labels: dict[str, str], names: Collection[str]) -> dict[str, str]:
    """Labels from the file, less those that would make two columns look the same."""
    shown_as = [labels.get(name, name) for name in names]
    return {
        name: text for name, text in labels.items() if shown_as.count(text) == 1 and text != name
    }


def _describe_coding(variables: Sequence[Variable], remarks: Remarks) -> None:
    """One sentence for all the columns that were treated alike."""
    recodings: dict[str, list[str]] = {}
    warnings: dict[str, list[str]] = {}
    blanked: dict[str, list[str]] = {}
    for variable in variables:
        for text in variable.recodings:
            recodings.setdefault(text, []).append(variable.name)
        for text in variable.warnings:
            warnings.setdefault(text, []).append(variable.name)
        for value, count in variable.blanked.items():
            blanked.setdefault(value, []).append(f"{variable.name} ({count:,})")
    remarks.warnings += [f"In {quoted(names)}, {text}" for text, names in warnings.items()]
    remarks.notes += [f"{quoted(names)}: {text}." for text, names in recodings.items()]
    remarks.notes += [
        f"Treated as missing: {value} in {listed(places, most=20)}."
        for value, places in blanked.items()
    ]


def _segments(
    variable: Variable, kept: np.ndarray | slice, remarks: Remarks
) -> tuple[np.ndarray, tuple[str, ...]]:
    """A segment keeps its place even if deletion leaves it no rows, so that this is reported."""
    values, name = variable.values[kept], variable.name
    if not 2 <= len(variable.levels) <= limits.MAX_SEGMENTS:
        raise InputError(
            f"'by' needs from 2 to {limits.MAX_SEGMENTS} segments, but '{name}' has "
            f"{counted(len(variable.levels), 'different value')}. Choose another column."
        )
    if none := np.count_nonzero(np.isnan(values)):
        remarks.notes.append(
            f"'{name}' is missing in {counted(none, 'row')}: counted in the total, in no segment."
        )
    names = tuple(f"{level} ({name})" if level == _TOTAL else level for level in variable.levels)
    return np.nan_to_num(values, nan=-1).astype(np.int64), names
