"""Notes that suggest another model, where the outcome is counts or categories with no order."""

from collections.abc import Sequence

import numpy as np

from allsubsets.data.coding.variable import Variable
from allsubsets.data.ratings import is_whole, value_range
from allsubsets.notes import Remarks
from allsubsets.spec import Spec

_FEWEST_ROWS = 50
_MOST_CODES = 30
_SCALE_TOPS = (10, 100)  # And every whole number to 7.


def suggest_model(
    outcome: Variable, predictors: Sequence[Variable], spec: Spec, remarks: Remarks
) -> None:
    name, kind = outcome.name, spec.model_choice.outcome
    # The fix would change the model of every outcome.
    if len(spec.outcomes) > 1 or name in spec.recodings or outcome.levels:
        return
    values = outcome.values[~np.isnan(outcome.values)]
    ends = value_range(values)
    like_the_ratings = sum(value_range(v.values) == ends and not v.levels for v in predictors) > 1
    if like_the_ratings or not (spec.model_choice.from_moments or kind == "ordered"):
        return
    is_coded = any(n.code in ("labels_as_scale", "codes_as_amounts") for n in outcome.remarks)
    if is_coded and 2 < len(np.unique(values)) <= _MOST_CODES:
        remarks.note(
            "unordered_outcome",
            f"The numbers of '{name}' look like codes for categories with no order, such as "
            "brands. If so, these results mean nothing: set 'model' to multinomial.",
            [name],
            fix={"model": "multinomial"},
        )
    elif kind == "number" and outcome.kind == "number" and looks_like_counts(values):
        model = "poisson" if values.var() < 1.5 * values.mean() else "negative_binomial"
        remarks.note(
            "count_outcome",
            f"'{name}' looks like a count: whole numbers from 0, with a long tail. In a linear "
            f"model its largest values weigh heavily. For a model made for counts, set 'model' "
            f"to {model}.",
            [name],
            fix={"model": model},
        )


def looks_like_counts(values: np.ndarray) -> bool:
    """A rating may be skewed too, but its last step is a usual one and is chosen by some."""
    low, high = value_range(values)
    if len(values) < _FEWEST_ROWS or low != 0 or high < 4 or not is_whole(values):
        return False
    if 10 < high <= 100 and values.mean() > 6:  # As on a slider that few push far.
        return False
    may_be_scale = high <= 7 or high in _SCALE_TOPS
    scores = (values - values.mean()) / values.std()
    at_top = np.count_nonzero(values == high)
    tails_off = at_top <= max(2, 0.005 * len(values)) and scores.max() > (4 if may_be_scale else 3)
    return bool(tails_off and np.mean(scores**3) > 0.5)
