"""Every answer to the outcome and the numeric predictors, before any row is deleted."""

from collections.abc import Mapping

import numpy as np

from allsubsets.data.assemble.design_matrix import DesignMatrix
from allsubsets.data.assemble.sampling_design import clusters_and_strata
from allsubsets.data.coding.variable import Variable
from allsubsets.data.dataset import AllAnswers, Answered
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.spec import Spec
from allsubsets.spec.text import name_key
from allsubsets.wording import suggestion


def all_answers(
    variables: Mapping[str, Variable],
    outcome: Variable,
    design: DesignMatrix,
    kept: np.ndarray,
    sheet_rows: np.ndarray,
    spec: Spec,
) -> AllAnswers:
    """`kept` marks the rows of `design`."""
    weights = variables[spec.weights].values if spec.weights else None
    asked = np.ones(len(kept), dtype=bool) if weights is None else weights > 0
    if spec.stack:  # A brand with no outcome was not put to that respondent.
        asked &= ~np.isnan(outcome.values)
    same_rows = np.array_equal(asked, kept) and not spec.imputation_column
    columns = {outcome.name: _outcome(outcome, asked, kept, spec)}
    for j, name in enumerate(design.column_names):
        if name in variables and not variables[name].levels:
            values = design.values[:, j] if same_rows else variables[name].values[asked]
            columns[name] = _answered(variables[name], values)
            for item in (spec.scores or {}).get(name, ()):
                columns.setdefault(item, _answered(variables[item], variables[item].values[asked]))
    own_weights = None if weights is None else weights[asked]
    if spec.by is None:
        return AllAnswers(columns, own_weights)
    segments = np.nan_to_num(variables[spec.by].values[asked], nan=-1).astype(np.int64)
    respondents = sheet_rows[asked] if spec.stack else None
    clusters, strata = clusters_and_strata(variables, asked, spec, Remarks(), respondents)
    return AllAnswers(columns, own_weights, segments, clusters, strata)


def _answered(variable: Variable, values: np.ndarray) -> Answered:
    return Answered(values, variable.ends, variable.is_backward)


def _outcome(outcome: Variable, asked: np.ndarray, kept: np.ndarray, spec: Spec) -> Answered:
    """In the numbers that the model gives it, where those are not mere names of categories."""
    values, kind = outcome.values[asked], spec.model_choice.outcome
    if kind == "categories":
        return Answered(values, is_amount=False)
    if kind == "ordered" and outcome.levels:
        return Answered(values + 1, (1, len(outcome.levels)))
    if outcome.levels or kind not in ("number", "count", "ordered"):
        higher = np.nanmax(outcome.values[kept])
        return Answered(np.where(np.isnan(values), np.nan, values == higher))
    return _answered(outcome, values)


def ordered_numbers(outcome: Variable, kept: np.ndarray | slice, spec: Spec) -> tuple[float, ...]:
    """What each category of an ordered outcome counts as: its number, or its label's place."""
    if spec.model_choice.outcome != "ordered":
        return ()
    return tuple((np.unique(outcome.values[kept]) + (1 if outcome.levels else 0)).tolist())


def check_focus_has_segments(spec: Spec) -> None:
    """Not a check of Spec itself, as the arguments may give one and a Setup sheet the other."""
    if spec.focus is not None and spec.by is None:
        raise InputError(
            f"'focus' is '{spec.focus}', but there are no segments. Name the column that holds "
            "it in 'by'.",
            options=("focus", "by"),
        )


def focus_position(spec: Spec, segment_names: tuple[str, ...]) -> int | None:
    check_focus_has_segments(spec)
    if spec.focus is None:
        return None
    if spec.focus in segment_names:
        return segment_names.index(spec.focus)
    keys = [name_key(name) for name in segment_names]
    for name in (spec.focus, f"{spec.focus} ({spec.by})"):
        if name_key(name) in keys:
            return keys.index(name_key(name))
    raise InputError(
        f"'focus' is '{spec.focus}', but '{spec.by}' has no such segment. "
        f"{suggestion(spec.focus, segment_names)}",
        options=("focus",),
    )
