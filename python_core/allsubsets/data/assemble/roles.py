"""Choosing the outcome and predictors, and showing each column's role."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import chain, combinations

import numpy as np
import pandas as pd

from allsubsets.data.assemble.terms import complete_predictors
from allsubsets.data.coding.non_predictors import DECLARED_WEIGHT, LIKELY_WEIGHT, counts_rows
from allsubsets.data.coding.unknown_scales import scale_advice
from allsubsets.data.coding.variable import Variable
from allsubsets.data.locate.column_names import Names, named_columns
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.spec import Spec
from allsubsets.wording import listed, quoted

_WEIGHTS = {
    LIKELY_WEIGHT: "looks like a case weight",
    DECLARED_WEIGHT: "is the weight that the file declares",
}
_NUMERIC_KINDS = ("number", "scale", "constant", "mixed")


def choose_roles(
    spec: Spec,
    variables: Sequence[Variable],
    names: Names,
    remarks: Remarks,
    no_outcomes: Collection[str] = (),
) -> Spec:
    """`spec` with `y` and `x` filled in, where there are columns to fill them with."""
    named = named_columns(spec, names)
    others = (*spec.outcomes, *spec.side_columns)
    usable = [v for v in variables if v.name not in others and not v.reason]
    if spec.y is None:
        free = [v for v in usable if v.name not in named and _can_be_outcome(v, spec)]
        free = [v for v in free if v.name not in no_outcomes]
        if free:
            spec = replace(spec, y=free[-1].name)
            usable = [v for v in usable if v is not free[-1]]
            remarks.note(
                "outcome_detected",
                f"The outcome is '{spec.y}', the last usable column. Set 'y' to choose another.",
                [free[-1].name],
            )
    if spec.x is None:
        chosen = {v.name for v in usable} | set(named)
        x = tuple(v.name for v in variables if v.name in chosen)
        spec = replace(spec, x=x or None)
        _describe_choice(variables, x, (*spec.outcomes, *others), remarks)
    elif unused := [v.name for v in usable if v.name not in named]:
        remarks.note(
            "unused_columns",
            f"Not used, as they are not among the predictors: {quoted(unused, 6)}.",
            unused,
        )
    if spec.weights is None:
        used = (*(spec.x or ()), *spec.outcomes, *spec.side_columns)
        for v in (v for v in variables if v.reason in _WEIGHTS and v.name not in used):
            remarks.warn(
                "likely_weight",
                f"'{v.name}' {_WEIGHTS[v.reason]}, but the results are not weighted. "
                "To apply it, name it in 'weights'.",
                [v.name],
                fix={"weights": v.name},
            )
    return complete_predictors(spec, names, remarks) if spec.x else spec


def _can_be_outcome(variable: Variable, spec: Spec) -> bool:
    is_binary = spec.model_choice.outcome == "binary" and len(variable.levels) == 2
    takes_categories = spec.model_choice.outcome == "categories" or (
        spec.model_choice.outcome == "ordered" and variable.is_ordered
    )
    return variable.kind != "category" or is_binary or takes_categories


def _describe_choice(
    variables: Sequence[Variable], x: Sequence[str], others: Sequence[str | None], remarks: Remarks
) -> None:
    if x:
        remarks.note(
            "predictors_detected", f"The predictors are all other usable columns: {quoted(x)}.", x
        )
    passed: dict[str, list[str]] = {}
    for v in variables:
        if v.name in x and v.position == 0 and v.kind == "number" and counts_rows(v.values):
            remarks.note(
                "row_counter",
                f"'{v.name}' counts the rows and was kept as a predictor. "
                "If it is an id, leave it out of 'x'.",
                [v.name],
                fix={"x": x[1:]} if x[1:] else None,
            )
        elif v.name not in x and v.name not in others:
            passed.setdefault(v.reason, []).append(v.name)
    if passed:
        reasons = "; ".join(f"{quoted(columns)} ({reason})" for reason, columns in passed.items())
        remarks.note(
            "passed_over",
            f"Passed over: {reasons}. To use one, name it in 'x'.",
            chain(*passed.values()),
        )


def variables_table(variables: Sequence[Variable], spec: Spec, names: Names) -> pd.DataFrame:
    """Counts, means and deviations are unweighted, over all rows, after recoding."""
    roles = dict.fromkeys(named_columns(spec, names), "predictor")
    roles |= dict.fromkeys(spec.always, "always")
    roles |= {column: role.name for role, column in spec.role_holders}
    roles |= dict.fromkeys(spec.outcomes, "outcome")
    labels = spec.labels or {}
    summaries = np.array([_summary(v) for v in variables])
    valid = summaries[:, 0].astype(np.int64)
    return pd.DataFrame(
        {
            "column": [v.name for v in variables],
            "label": [labels.get(v.name) or v.heading.label or v.name for v in variables],
            "role": [roles.get(v.name, "ignored") for v in variables],
            "kind": [v.kind for v in variables],
            "valid": valid,
            "missing": len(variables[0].values) - valid,
            "mean": summaries[:, 1],
            "sd": summaries[:, 2],
            "recoding": [_recoding(v) for v in variables],
            "reason": ["" if v.name in roles else v.reason or "not chosen" for v in variables],
        }
    )


def _summary(variable: Variable) -> tuple[int, float, float]:
    absent = np.isnan(variable.values)
    present = variable.values[~absent] if absent.any() else variable.values
    count = len(present)
    if variable.kind not in _NUMERIC_KINDS or variable.levels or variable.is_words or not count:
        return count, np.nan, np.nan
    with np.errstate(all="ignore"):
        mean = present.sum() / count
        deviations = present - mean
        variance = np.einsum("i,i", deviations, deviations) / (count - 1) if count > 1 else np.nan
    return count, mean, np.sqrt(variance)


def _recoding(variable: Variable) -> str:
    parts = [note.text for note in variable.remarks if not note.warning]
    if variable.levels:
        parts.append(f"categories: {listed(variable.levels)}")
    if variable.blanked:
        parts.append(f"missing: {listed(f'{t} ({n:,})' for t, n in variable.blanked.items())}")
    return "; ".join(parts)


def check_roles(spec: Spec, variables: Sequence[Variable]) -> None:
    """Refuse a role that is unfilled, and a column that has two."""
    passed = listed((f"'{v.name}' ({v.reason})" for v in variables if v.reason), most=8)
    why = f" Passed over: {passed}." if passed else ""
    if spec.y is None:
        raise InputError(
            f"No column of numbers is left to be the outcome.{why} Name one in 'y'."
            f"{scale_advice(variables)}"
        )
    if spec.x is None:
        raise InputError(
            f"There is no usable predictor beside the outcome {quoted(spec.outcomes)}.{why} "
            "Name one in 'x', or check that each variable has its own column."
        )
    for (first, column), (second, other) in combinations(spec.role_holders, 2):
        # Samples are often drawn within the very groups that are compared.
        if column == other and (first.option, second.option) != ("by", "strata"):
            raise InputError(
                f"'{column}' cannot be both '{first.option}' and '{second.option}'. Change one."
            )
