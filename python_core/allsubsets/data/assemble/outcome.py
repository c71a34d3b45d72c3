"""The outcome's values, in the form that the model takes."""

import numpy as np

from allsubsets.data.assemble.deletion import check_enough_rows
from allsubsets.data.assemble.design_matrix import check_varies
from allsubsets.data.coding.unknown_scales import scale_advice
from allsubsets.data.coding.variable import Variable
from allsubsets.data.ratings import value_range
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.spec import Spec
from allsubsets.wording import cited, listed, shown


def outcome_values(
    outcome: Variable, kept: np.ndarray | slice, spec: Spec, remarks: Remarks
) -> tuple[np.ndarray, tuple[str, ...]]:
    """The values, and what 0 and 1 stand for where they are categories."""
    values = outcome.values[kept]
    check_enough_rows(len(values))
    check_varies(outcome, values, "outcome")
    if not outcome.levels and spec.model_choice.outcome == "number":
        return values, ()
    distinct = np.unique(values[~np.isnan(values)]).tolist()
    answers = [outcome.levels[int(v)] if outcome.levels else v for v in distinct[:13]]
    words, levels = [*map(cited, answers)], tuple(map(shown, answers))
    if len(distinct) > 2 and outcome.levels:
        raise InputError(
            f"The outcome '{outcome.name}' holds {len(distinct)} categories "
            f"({listed(words, most=6)}), not numbers. Give each a number with 'recode', "
            f"or choose another outcome.{scale_advice([outcome])}"
        )
    if len(distinct) > 2:
        low, high = value_range(values)
        raise InputError(
            f"A {spec.model} model needs an outcome with two values, but '{outcome.name}' has "
            f"{len(distinct):,}, from {shown(low)} to {shown(high)}. Set 'recode' to top1 or top2, "
            "or use the linear model."
        )
    if distinct == [0, 1] and not outcome.levels:
        return values, levels
    remarks.note(
        "outcome_binary",
        f"In the outcome '{outcome.name}', {words[1]} counts as 1 and {words[0]} as 0.",
        [outcome.name],
    )
    return np.where(np.isnan(values), np.nan, values == distinct[1]), levels
