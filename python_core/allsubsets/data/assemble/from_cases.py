"""From the coded columns of a table of cases to a Dataset."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from allsubsets.data import limits
from allsubsets.data.assemble.all_answers import all_answers, focus_position, ordered_numbers
from allsubsets.data.assemble.answer_words import outcome_meaning, two_level_words
from allsubsets.data.assemble.defaults import Obstacle, settle_roles, with_reasons
from allsubsets.data.assemble.deletion import check_enough_rows, rows_to_keep
from allsubsets.data.assemble.design_matrix import DesignMatrix, build_design
from allsubsets.data.assemble.fitting_model import suggest_model
from allsubsets.data.assemble.obstacles import obstacles_in_cases
from allsubsets.data.assemble.outcome import outcome_values
from allsubsets.data.assemble.roles import check_roles, variables_table
from allsubsets.data.assemble.sampling_design import clusters_and_strata
from allsubsets.data.assemble.several_outcomes import for_each_outcome
from allsubsets.data.assemble.straight_liners import note_straight_liners
from allsubsets.data.assemble.terms import TermPlan, outline_terms
from allsubsets.data.coding.missing_codes import warn_of_codes_inside_scales, warn_of_suspect_codes
from allsubsets.data.coding.non_predictors import LIKELY_ANSWER_TIME
from allsubsets.data.coding.table import CodedTable
from allsubsets.data.coding.unknown_scales import UNKNOWN_SCALE
from allsubsets.data.coding.variable import Variable
from allsubsets.data.dataset import TOTAL, CaseData, Completion, Origin
from allsubsets.data.derive.reversed_items import warn_of_reversed_items
from allsubsets.data.derive.scores import describe_scores, score_items
from allsubsets.data.derive.stack import StackedTable
from allsubsets.data.derive.steps import recoded
from allsubsets.data.impute.given_sets import GivenSets, given_sets, warn_of_unnamed_sets
from allsubsets.data.impute.own_sets import impute, note_imputation
from allsubsets.data.locate.column_names import named_columns
from allsubsets.data.text.periods import waves_in_order
from allsubsets.errors import InputError
from allsubsets.notes import Note, Remarks
from allsubsets.runtime.runner import Runner
from allsubsets.spec import Spec
from allsubsets.wording import counted, listed, quoted, shown

# Notes on the distances between a column's numbers, which a model of their order never uses.
_OF_DISTANCES = ("codes_as_amounts", "scale_gaps")


class CaseAssembly:
    """Coded columns with their roles chosen. `dataset` does the checking."""

    def __init__(self, coded: CodedTable) -> None:
        self._table, self._names, self.remarks = coded.table, coded.names, Remarks(coded.remarks)
        self._by_name = {variable.name: variable for variable in coded.variables}
        self._recoded: set[str] = set()
        self.spec, reasons = settle_roles(
            coded.spec, coded.variables, self._names, self.remarks, self._obstacles
        )
        self._apply_rules(self.spec)
        self._by_name = {v.name: v for v in with_reasons(self._by_name.values(), reasons)}
        self.coded = tuple(self._by_name.values())
        self.variables = variables_table(self.coded, self.spec, self._names)

    def _obstacles(self, spec: Spec, free: Collection[str]) -> list[Obstacle]:
        self._apply_rules(spec)
        return obstacles_in_cases(self._by_name, spec, free)

    def _apply_rules(self, spec: Spec) -> None:
        for name, recoding in spec.recodings.items():
            if name not in self._recoded:
                self._recoded.add(name)
                self._by_name[name] = recoded(self._by_name[name], recoding, self._table)

    def dataset(self, origin: Origin, runner: Runner | None = None) -> CaseData:
        """Without a `runner` it is only checked, and no value is imputed."""
        spec = self.spec
        if spec.n is not None or spec.triangle != "auto":
            raise InputError(
                f"'{'n' if spec.n else 'triangle'}' is for a correlation or covariance matrix, but "
                "this data has a row for each case. Leave it out."
            )
        check_enough_rows(len(self._table.rows))
        check_roles(spec, list(self._by_name.values()))
        warn_of_unnamed_sets(self._by_name, spec, self.remarks)
        outlines = outline_terms(spec, self._names)
        if spec.model_choice.joint:
            return self._dataset_of(origin, outlines, runner, spec.outcomes[0], self.remarks)
        return for_each_outcome(
            spec, self.remarks, partial(self._dataset_of, origin, outlines, runner)
        )

    def _dataset_of(
        self,
        origin: Origin,
        outlines: Sequence[TermPlan],
        runner: Runner | None,
        y: str,
        remarks: Remarks,
    ) -> CaseData:
        spec = self.spec
        outcome = self._by_name[y]
        joint = [self._by_name[name] for name in spec.outcomes[1:] if spec.model_choice.joint]
        predictors = [self._by_name[name] for name in named_columns(spec, self._names)]
        others = [self._by_name[name] for name in spec.side_columns]
        for variable in (outcome, *joint, *predictors, *others):
            if variable.problem:
                raise variable.problem
        read = list(dict.fromkeys([*predictors, *score_items(self._by_name, spec)]))
        warn_of_suspect_codes(outcome, [*joint, *read], spec, remarks)
        warn_of_codes_inside_scales([outcome, *joint, *read], spec, remarks)
        _describe_coding([outcome, *joint, *read, *others], spec, remarks)
        warn_of_reversed_items(self._by_name, predictors, spec, remarks)

        weights = self._weights()
        analysed, given = [outcome, *joint, *predictors], None
        if spec.imputation_column:
            given = given_sets(self._by_name, analysed, self._table, spec, remarks)
            mask = np.isin(np.arange(len(outcome.values)), given.first)
        else:
            mask = rows_to_keep(outcome, predictors, weights, spec, remarks, joint)
        imputes = spec.missing == "impute" and not given
        imputes = imputes and note_imputation(predictors, mask, spec, remarks)
        kept = slice(None) if mask.all() else mask
        labels = {v.name: v.heading.label for v in self._by_name.values() if v.heading.label}
        labels = _distinct_labels(labels, self._by_name) | dict(spec.labels or {})
        values, levels = outcome_values(outcome, kept, spec, remarks)
        further = {v.name: outcome_values(v, kept, spec, remarks) for v in joint}
        suggest_model(outcome, predictors, spec, remarks)
        by_pairs = spec.missing == "pairwise" and any(
            np.isnan(variable.values[kept]).any() for variable in (outcome, *predictors)
        )
        design = build_design(outlines, self._by_name, kept, values, labels, remarks, by_pairs)
        note_straight_liners(predictors, mask, remarks, stacked=bool(spec.stack))
        segments, segment_names = (
            _segments(self._by_name[spec.by], kept, remarks) if spec.by else (None, ())
        )
        sheet_rows = self._table.rows[kept] + self._table.grid.first_row
        respondents = sheet_rows if spec.stack else None
        clusters, strata = clusters_and_strata(self._by_name, kept, spec, remarks, respondents)
        dataset = CaseData(
            spec=spec,
            origin=origin,
            outcome=y,
            terms=design.terms,
            column_names=design.column_names,
            variables=self.variables,
            x=design.values,
            y=values.copy(),
            shown_coding=design.shown_coding,
            joint_outcomes={
                v.name: outcome_meaning(v, kept, bool(further[v.name][1]), spec, self._table)
                for v in joint
            },
            joint_y=np.column_stack([y for y, _ in further.values()]) if joint else None,
            y_levels=levels,
            y_numbers=ordered_numbers(outcome, kept, spec),
            outcome_meaning=outcome_meaning(outcome, kept, bool(levels), spec, self._table),
            two_levels=two_level_words(predictors, kept, self._table),
            weights=None if weights is None else weights[kept],
            segments=segments,
            segment_names=segment_names,
            clusters=clusters,
            strata=strata,
            respondents=respondents,
            sheet_rows=sheet_rows,
            brands=self._brands(kept),
            index=self._table.grid.index,
            folds=self._by_name[spec.fold_column].values[kept] if spec.fold_column else None,
            scores=describe_scores(self._by_name, y, kept, spec, remarks),
            answers=all_answers(self._by_name, outcome, design, mask, self._table.rows, spec),
            focus=focus_position(spec, segment_names),
            waves=tuple(
                waves_in_order(segment_names, f"{spec.by} {labels.get(spec.by or '', '')}")
            ),
            labels=design.labels | labels,
            remarks=remarks.records(),
        )
        if given:
            sets = {variable.name: given.values(variable) for variable in analysed}
            dataset = self._as_answered(dataset, given, design)
        elif imputes and runner:
            people = self._table.rows if spec.stack else None
            sets = impute(self._by_name, [v.name for v in analysed], mask, people, spec, runner)
        else:
            return dataset
        return _with_sets(dataset, outlines, self._by_name, sets)

    def _as_answered(self, dataset: CaseData, given: GivenSets, design: DesignMatrix) -> CaseData:
        """With the answers of the original data, in place of those of every set."""
        own = {name: replace(v, values=given.values(v)[0]) for name, v in self._by_name.items()}
        rows, every = self._table.rows[given.first], np.ones(len(dataset.y), dtype=bool)
        answers = all_answers(own, own[dataset.outcome], design, every, rows, self.spec)
        return replace(dataset, answers=answers)

    def _brands(self, kept: np.ndarray | slice) -> np.ndarray | None:
        if not isinstance(table := self._table, StackedTable):
            return None
        return np.array(table.plan.brands, dtype=object)[table.brands[kept]]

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
                f"{self._table.place(row, variable.position)}. Weights must be zero or more.",
                cites_cell=True,
            )
        if not (values > 0).any():
            raise InputError(
                f"The weights '{name}' are all zero or missing. Choose another column."
            )
        return values


def _with_sets(
    dataset: CaseData,
    outlines: Sequence[TermPlan],
    variables: Mapping[str, Variable],
    values: Mapping[str, np.ndarray],
) -> CaseData:
    """`values` holds each column as (1 + sets, rows), the original first.

    The sets are coded as one, so that a design column means the same in each.
    """
    name, whole = dataset.outcome, slice(None)
    stacked = {own: replace(variables[own], values=sets.ravel()) for own, sets in values.items()}
    count, rows = values[name].shape
    y, levels = outcome_values(stacked[name], slice(rows, None), dataset.spec, Remarks())
    design = build_design(outlines, stacked, whole, stacked[name].values, dataset.labels, Remarks())
    original, *completed = np.split(design.values, count)
    parts = [completed, np.split(y, count - 1)]
    if joint := [stacked[own] for own in dataset.joint_outcomes]:
        columns = [outcome_values(v, slice(rows, None), dataset.spec, Remarks())[0] for v in joint]
        parts.append(np.split(np.column_stack(columns), count - 1))
    return replace(
        dataset,
        terms=design.terms,
        column_names=design.column_names,
        labels=design.labels | dict(dataset.labels),
        x=original,
        y=np.where(np.isnan(values[name][0]), np.nan, y[:rows]),
        y_levels=levels,
        imputed=tuple(map(Completion, *parts)),
    )


def _distinct_labels(labels: dict[str, str], names: Collection[str]) -> dict[str, str]:
    """Labels from the file, less those that would make two columns look the same."""
    shown_as = [labels.get(name, name) for name in names]
    return {
        name: text for name, text in labels.items() if shown_as.count(text) == 1 and text != name
    }


def _describe_coding(variables: Sequence[Variable], spec: Spec, remarks: Remarks) -> None:
    """One sentence for all the columns that were treated alike."""
    alike: dict[Note, list[str]] = {}
    blanked: dict[str, list[Variable]] = {}
    for variable in variables:
        is_by_order = spec.model_choice.outcome in ("binary", "ordered")
        moot = _OF_DISTANCES if is_by_order and variable.name in spec.outcomes else ()
        for note in (note for note in variable.remarks if note.code not in moot):
            alike.setdefault(note, []).append(variable.name)
        for value in variable.blanked:
            blanked.setdefault(value, []).append(variable)
    for note, names in alike.items():
        if note.warning:
            fix = _coding_fix(note, names, spec)
            remarks.warn(note.code, f"In {quoted(names)}, {note.text}", names, fix=fix)
        else:
            remarks.note(note.code, f"{quoted(names)}: {note.text}.", names)
    for value, holders in blanked.items():
        places = listed((f"{v.name} ({v.blanked[value]:,})" for v in holders), most=20)
        text = f"Treated as missing: {value} in {places}."
        remarks.note("treated_as_missing", text, (v.name for v in holders))


def _coding_fix(note: Note, names: list[str], spec: Spec) -> dict[str, Any]:
    code = note.code
    if code == UNKNOWN_SCALE:  # Its fix covers all the columns that share the labels.
        return dict(note.fix)
    if "recode" in note.fix and spec.recodings.keys().isdisjoint(names):  # For each column.
        return {"recode": {**spec.recodings, **dict.fromkeys(names, note.fix["recode"])}}
    if code == "scale_backward" and spec.recodings.keys().isdisjoint(names):
        return {"recode": {**spec.recodings, **dict.fromkeys(names, "reverse")}}
    if code == LIKELY_ANSWER_TIME:
        return {"exclude": (*spec.exclude, *names)}
    are_predictors = set(names).isdisjoint((*spec.outcomes, *spec.side_columns))
    if code in ("labels_as_scale", "codes_as_amounts") and are_predictors:
        return {"categorical": (*spec.categorical, *names)}
    return {}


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
        remarks.note(
            "no_segment",
            f"'{name}' is missing in {counted(none, 'row')}: counted in the total, in no segment.",
            [name],
        )
    names = tuple(f"{level} ({name})" if level == TOTAL else level for level in variable.levels)
    return np.nan_to_num(values, nan=-1).astype(np.int64), names
