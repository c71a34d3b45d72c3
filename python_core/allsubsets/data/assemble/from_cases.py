"""From a table of cases to a Dataset."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from allsubsets.data import limits
from allsubsets.data.coding.column import Choices
from allsubsets.data.coding.column import code_column
from allsubsets.data.dataset import Dataset, Origin
from allsubsets.data.assemble.design_matrix import build_design
from allsubsets.data.assemble.design_matrix import check_varies
from allsubsets.data.locate.column_names import Names
from allsubsets.data.locate.column_names import spelled_as_data
from allsubsets.data.text.numerals import DECIMAL_MARKS
from allsubsets.data.assemble.roles import check_roles
from allsubsets.data.assemble.roles import choose_roles
from allsubsets.data.assemble.roles import variables_table
from allsubsets.data.coding.recode import apply_rule
from allsubsets.data.coding.non_predictors import screen
from allsubsets.data.coding.missing_codes import codes_inside_scales
from allsubsets.data.coding.missing_codes import straight_liners
from allsubsets.data.coding.missing_codes import suspect_codes
from allsubsets.data.locate.found import Remarks
from allsubsets.data.locate.found import Table
from allsubsets.data.coding.other_columns import TableTexts
from allsubsets.data.assemble.terms import named_columns
from allsubsets.data.assemble.terms import outline_terms
from allsubsets.data.coding.variable import Variable
from allsubsets.data.coding.variable import value_range
from allsubsets.data.text.normalize import cited
from allsubsets.data.text.normalize import counted
from allsubsets.data.text.normalize import shown
from allsubsets.errors import InputError, listed, quoted
from allsubsets.spec import EVERY_COLUMN, Spec

_LARGE_SHARE = 0.2  # Of the rows: losing more, or more straight-liners, gets a warning.
_TOTAL = "Total"  # What reports call all segments together.


class Cases:
    """A table with its columns coded and their roles chosen. `dataset` does the checking."""

    def __init__(self, table: Table, spec: Spec) -> None:
        self._table = table
        self.remarks = Remarks()
        self.remarks.extend(table.remarks)
        self._names = Names(table.headings, spec.groups or ())
        spec = spelled_as_data(spec, self._names, self.remarks)
        if table.is_aps and spec.y is None:
            spec = replace(spec, y=table.headings[-1].name)
        coded = _coded(table, spec, self._names)
        self._by_name = {variable.name: variable for variable in coded}
        self.spec = choose_roles(spec, coded, self._names, self.remarks)
        rules = self.spec.recode or {}
        for name, rule in ({self.spec.y: rules} if isinstance(rules, str) else rules).items():
            if name and isinstance(rule, str):
                apply_rule(self._by_name[name], rule, table)
        self.variables = variables_table(coded, self.spec, self._names)

    def dataset(self, origin: Origin) -> Dataset:
        spec, remarks = self.spec, self.remarks
        if spec.n is not None or spec.triangle != "auto":
            raise InputError(
                f"'{'n' if spec.n else 'triangle'}' is for a correlation or covariance matrix, but "
                "this data has a row for each case. Leave it out."
            )
        _check_enough(len(self._table.rows))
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
        mask = _rows_to_keep(outcome, predictors, weights, spec, remarks)
        kept = slice(None) if mask.all() else mask
        labels = {v.name: v.heading.label for v in self._by_name.values() if v.heading.label}
        labels = _distinct_labels(labels, self._by_name) | dict(spec.labels or {})
        values = _outcome_values(outcome, kept, spec, remarks)
        design = build_design(outlines, self._by_name, kept, values, labels, remarks)
        if found := straight_liners(predictors, mask):
            sentence, share = found
            (remarks.warnings if share > _LARGE_SHARE else remarks.notes).append(sentence)
        segments, segment_names = (
            _segments(self._by_name[spec.by], kept, remarks) if spec.by else (None, ())
        )
        return Dataset(
            spec=spec,
            origin=origin,
            outcome=y,
            terms=design.terms,
            column_names=design.column_names,
            variables=self.variables,
            values=design.values,
            weights=None if weights is None else weights[kept],
            segments=segments,
            segment_names=segment_names,
            labels=design.labels | labels,
            warnings=tuple(remarks.warnings),
            notes=tuple(remarks.notes),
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


def _coded(table: Table, spec: Spec, names: Names) -> list[Variable]:
    texts = TableTexts(table, DECIMAL_MARKS[spec.decimal])
    predictors = named_columns(spec, names)
    named = {spec.y, spec.weights, spec.by, *predictors, *spec.categorical}
    codes = spec.missing_codes or {}
    recode = {} if isinstance(spec.recode, str) else spec.recode or {}
    variables = []
    for j, heading in enumerate(table.headings):
        name = heading.name
        shared = () if name in (spec.weights, spec.by) else codes.get(EVERY_COLUMN, ())
        mapping = recode.get(name, {})
        choices = Choices(
            missing=(*shared, *codes.get(name, ())),
            mapping={} if isinstance(mapping, str) else mapping,
            is_category=name == spec.by or name in spec.categorical,
            is_named=name in named,
            is_weight=name == spec.weights,
            is_outcome=name == spec.y,
        )
        variables.append(code_column(texts, j, choices))
    if not table.is_aps:
        screen([v for v in variables if v.name not in spec.categorical])
    return variables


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


def _rows_to_keep(
    outcome: Variable,
    predictors: Sequence[Variable],
    weights: np.ndarray | None,
    spec: Spec,
    remarks: Remarks,
) -> np.ndarray:
    kept = np.ones(len(outcome.values), dtype=bool)
    if weights is not None:
        kept = weights > 0
        if not kept.all():
            lost = counted(np.count_nonzero(~kept), "row")
            remarks.notes.append(f"Dropped {lost} whose weight is zero or missing.")
    total = np.count_nonzero(kept)
    absent = {v.name: np.isnan(v.values) & kept for v in (outcome, *predictors)}
    counts = {name: n for name, where in absent.items() if (n := np.count_nonzero(where))}
    if not counts:
        return kept
    for variable in (outcome, *predictors):
        if counts.get(variable.name) == total:
            role = "outcome" if variable is outcome else "predictor"
            check_varies(variable, variable.values[kept], role)
    worst = sorted(counts, key=counts.__getitem__, reverse=True)
    by_column = listed((f"{name} ({counts[name]:,})" for name in worst), most=20)
    if spec.missing == "listwise":
        kept = kept & ~np.logical_or.reduce([absent[name] for name in counts])
        _describe_listwise(int(np.count_nonzero(kept)), int(total), by_column, remarks)
        return kept
    if spec.missing == "mean":
        lost, why = absent[outcome.name], "no outcome, since only predictors are filled in"
    else:
        lost, why = np.logical_and.reduce(list(absent.values())), "no values at all"
    if lost.any():
        remarks.notes.append(f"Dropped {counted(np.count_nonzero(lost), 'row')} with {why}.")
    remarks.notes.append(f"Missing values by column, of {total:,} rows: {by_column}.")
    return kept & ~lost


def _describe_listwise(left: int, total: int, by_column: str, remarks: Remarks) -> None:
    lost = total - left
    remedy = "Leave out the columns that miss most, or set 'missing' to pairwise or mean."
    if left < min(3, total):
        raise InputError(
            f"Too few rows are complete: {left} of {total:,}. Missing values by column: "
            f"{by_column}. {remedy}"
        )
    sentence = (
        f"Listwise deletion kept {left:,} of {total:,} rows and dropped {lost:,} "
        f"({lost / total:.0%}) that have a missing value. By column: {by_column}."
    )
    if lost > _LARGE_SHARE * total:
        remarks.warnings.append(f"{sentence} The rows kept may not be typical. {remedy}")
    else:
        remarks.notes.append(sentence)


def _check_enough(rows: int) -> None:
    if rows < 3:
        raise InputError(
            f"There are too few rows to analyse: {rows}. A regression needs at least two "
            "more rows than predictors."
        )


def _outcome_values(
    outcome: Variable, kept: np.ndarray | slice, spec: Spec, remarks: Remarks
) -> np.ndarray:
    values = outcome.values[kept]
    _check_enough(len(values))
    check_varies(outcome, values, "outcome")
    if not outcome.levels and spec.model != "logistic":
        return values
    distinct = np.unique(values[~np.isnan(values)]).tolist()
    words = [cited(outcome.levels[int(v)] if outcome.levels else v) for v in distinct[:13]]
    if len(distinct) > 2 and outcome.levels:
        raise InputError(
            f"The outcome '{outcome.name}' holds {len(distinct)} categories "
            f"({listed(words, most=6)}), not numbers. Give each a number with 'recode', "
            "or choose another outcome."
        )
    if len(distinct) > 2:
        low, high = value_range(values)
        raise InputError(
            f"A logistic model needs an outcome with two values, but '{outcome.name}' has "
            f"{len(distinct):,}, from {shown(low)} to {shown(high)}. Set 'recode' to top1 or top2, "
            "or use the linear model."
        )
    if distinct == [0, 1] and not outcome.levels:
        return values
    remarks.notes.append(
        f"In the outcome '{outcome.name}', {words[1]} counts as 1 and {words[0]} as 0."
    )
    return np.where(np.isnan(values), np.nan, values == distinct[1])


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
