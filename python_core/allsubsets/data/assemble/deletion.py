"""Which rows are analysed, given their weights and missing values."""

from collections.abc import Sequence

import numpy as np

from allsubsets.data.assemble.design_matrix import check_varies
from allsubsets.data.coding.variable import Variable
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.spec import Spec
from allsubsets.wording import counted, listed

LARGE_SHARE = 0.2  # Of the rows: losing more, or more straight-liners, gets a warning.


def rows_to_keep(
    outcome: Variable,
    predictors: Sequence[Variable],
    weights: np.ndarray | None,
    spec: Spec,
    remarks: Remarks,
    joint: Sequence[Variable] = (),
) -> np.ndarray:
    """`joint` are further outcomes of the same model, which every row must have."""
    kept = np.ones(len(outcome.values), dtype=bool)
    if weights is not None:
        kept = weights > 0
        if not kept.all():
            lost = counted(np.count_nonzero(~kept), "row")
            remarks.note(
                "weightless_rows",
                f"Dropped {lost} whose weight is zero or missing.",
                [str(spec.weights)],
            )
    if spec.stack and 0 < (unrated := kept & np.isnan(outcome.values)).sum() < kept.sum():
        text = f"Dropped {counted(unrated.sum(), 'stacked row')} with no '{outcome.name}'."
        remarks.note("no_outcome", text, [outcome.name])
        kept = kept & ~unrated
    for variable in joint:
        if not (lacking := kept & np.isnan(variable.values)).any():
            continue
        check_varies(variable, variable.values[kept], "outcome")
        text = (
            f"Dropped {counted(lacking.sum(), 'row')} with no '{variable.name}', as the model "
            "needs all of its outcomes in every row."
        )
        tell = remarks.warn if lacking.sum() > LARGE_SHARE * kept.sum() else remarks.note
        tell("no_joint_outcome", text, [variable.name])
        kept = kept & ~lacking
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
        _describe_listwise(int(np.count_nonzero(kept)), int(total), worst, by_column, spec, remarks)
        return kept
    if spec.missing == "mean":
        lost, why = absent[outcome.name], "no outcome, since only predictors are filled in"
    elif spec.missing == "impute":
        lost, why = absent[outcome.name], "no outcome"
    else:
        lost, why = np.logical_and.reduce(list(absent.values())), "no values at all"
    if lost.any():
        remarks.note("empty_rows", f"Dropped {counted(np.count_nonzero(lost), 'row')} with {why}.")
    remarks.note(
        "missing_values", f"Missing values by column, of {total:,} rows: {by_column}.", worst
    )
    return kept & ~lost


def _describe_listwise(
    left: int, total: int, worst: list[str], by_column: str, spec: Spec, remarks: Remarks
) -> None:
    lost = total - left
    ways = "pairwise or impute" if spec.model_choice.from_moments else "impute"
    remedy = f"Leave out the columns that miss most, or set 'missing' to {ways}."
    if left < min(3, total):
        raise InputError(
            f"Too few rows are complete: {left} of {total:,}. Missing values by column: "
            f"{by_column}. {remedy}"
        )
    sentence = (
        f"Listwise deletion kept {left:,} of {total:,} rows and dropped {lost:,} "
        f"({lost / total:.0%}) that have a missing value. By column: {by_column}."
    )
    if lost > LARGE_SHARE * total:
        remarks.warn(
            "listwise_heavy",
            f"{sentence} The rows kept may not be typical. {remedy}",
            worst,
            fix={"missing": "pairwise" if spec.model_choice.from_moments else "impute"},
        )
    else:
        remarks.note("listwise", sentence, worst)


def check_enough_rows(rows: int) -> None:
    if rows < 3:
        raise InputError(
            f"There are too few rows to analyse: {rows}. A regression needs at least two "
            "more rows than predictors."
        )
