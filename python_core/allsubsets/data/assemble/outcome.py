"""The outcome's values, in the form that the model takes."""

import numpy as np

from allsubsets.data.assemble.deletion import check_enough_rows
from allsubsets.data.assemble.design_matrix import check_varies
from allsubsets.data.coding.unknown_scales import scale_advice
from allsubsets.data.coding.variable import Variable
from allsubsets.data.ratings import is_rating, value_range
from allsubsets.data.text.numerals import as_number
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.spec import Spec
from allsubsets.spec.checks import first_mapping, steps_of
from allsubsets.wording import cited, counted, listed, quoted, shown

_MOST_CATEGORIES = 30
_LARGEST_COUNT = 10**9


def outcome_values(
    outcome: Variable, kept: np.ndarray | slice, spec: Spec, remarks: Remarks
) -> tuple[np.ndarray, tuple[str, ...]]:
    """The values; and where they are the numbers of categories, what each stands for."""
    values, kind = outcome.values[kept], spec.model_choice.outcome
    check_enough_rows(len(values))
    check_varies(outcome, values, "outcome")
    if kind == "count":
        return _counts(outcome, values, spec), ()
    if kind in ("ordered", "categories"):
        return _categories(outcome, values, spec, remarks)
    if not outcome.levels and kind == "number":
        return values, ()
    return _two_values(outcome, values, spec, remarks)


def could_be_outcome(variable: Variable, rows: np.ndarray, spec: Spec) -> bool:
    if spec.model_choice.outcome == "number":
        return True
    try:
        outcome_values(variable, rows, spec, Remarks())
    except InputError:
        return False
    return True


def _counts(outcome: Variable, values: np.ndarray, spec: Spec) -> np.ndarray:
    start = f"{spec.model_choice.phrase} needs counts, but the outcome '{outcome.name}' has"
    if outcome.levels:
        raise InputError(
            f"{start} categories ({listed(map(cited, outcome.levels), most=6)}). Give each a "
            "number with 'recode', or set 'model' to multinomial."
        )
    for wrong, what, remedy in (
        (values < 0, "a negative value", "If that means no answer, list it in 'missing_codes'"),
        (values % 1 > 0, "a fraction", "Give whole numbers, not rates or averages"),
        (values > _LARGEST_COUNT, f"a value above {_LARGEST_COUNT:,}", "Correct it"),
    ):
        if wrong.any():
            raise InputError(
                f"{start} {what} in {counted(wrong.sum(), 'row')}, such as "
                f"{shown(values[wrong][0])}. {remedy}, or use the linear model."
            )
    return values


def _categories(
    outcome: Variable, values: np.ndarray, spec: Spec, remarks: Remarks
) -> tuple[np.ndarray, tuple[str, ...]]:
    distinct, positions = np.unique(values, return_inverse=True)
    choice, name = spec.model_choice, outcome.name
    if len(distinct) > _MOST_CATEGORIES:
        raise InputError(
            f"{choice.phrase} takes at most {_MOST_CATEGORIES} categories, but the outcome "
            f"'{name}' has {len(distinct):,} different values. Merge them with 'recode'"
            f"{'' if outcome.levels else ', or use the linear model'}."
        )
    levels = tuple(_category_name(outcome, value, spec) for value in distinct)
    if choice.outcome == "ordered" and outcome.levels:
        if len(levels) > 2 and not outcome.is_ordered:
            raise InputError(
                f"An ordinal model needs the order of the outcome's categories, but that of "
                f"'{name}' ({listed(map(cited, levels), most=6)}) is not known. Number them with "
                "'recode', or, if they have no order, set 'model' to multinomial."
                f"{scale_advice([outcome])}"
            )
        text = f"From lowest to highest, the categories of '{name}' are {quoted(levels, 30)}."
        remarks.note("outcome_order", text, [name])
    if empty := [level for level in _on_offer(outcome, distinct, spec) if level not in levels]:
        text = f"No row that was used has {quoted(empty)} as its '{name}', so the model leaves "
        remarks.note("empty_categories", f"{text}{'them' if empty[1:] else 'it'} out.", [name])
    return positions.astype(float), levels


def _category_name(outcome: Variable, value: float, spec: Spec) -> str:
    if outcome.levels:
        return outcome.levels[int(value)]
    steps = steps_of(spec.recodings.get(outcome.name, ()))
    if spec.model_choice.outcome == "categories" and len(steps) == 1:
        answers = [shown(answer) for answer, to in first_mapping(steps).items() if to == value]
        if answers and all(as_number(answer) is None for answer in answers):
            return " / ".join(answers)
    return shown(value)


def _on_offer(outcome: Variable, distinct: np.ndarray, spec: Spec) -> list[str]:
    """The categories that the data shows to exist, whether or not a row that is used has them."""
    if outcome.levels:
        return list(outcome.levels)
    known = set(outcome.values[~np.isnan(outcome.values)].tolist())
    if outcome.name not in spec.recodings and is_rating(distinct):
        low, high = outcome.ends or value_range(distinct)
        known |= set(np.arange(low, high + 1).tolist())
    return [_category_name(outcome, value, spec) for value in sorted(known)]


def _two_values(
    outcome: Variable, values: np.ndarray, spec: Spec, remarks: Remarks
) -> tuple[np.ndarray, tuple[str, ...]]:
    distinct = np.unique(values[~np.isnan(values)]).tolist()
    answers = [outcome.levels[int(v)] if outcome.levels else v for v in distinct[:13]]
    words, levels = [*map(cited, answers)], tuple(map(shown, answers))
    if len(distinct) > 2 and outcome.levels:
        raise InputError(
            f"The outcome '{outcome.name}' holds {len(distinct)} categories "
            f"({listed(words, most=6)}), not numbers. Give each a number with 'recode', "
            "set 'model' to multinomial if they have no order, or choose another outcome."
            f"{scale_advice([outcome])}"
        )
    if len(distinct) > 2:
        low, high = value_range(values)
        raise InputError(
            f"A {spec.model} model needs an outcome with two values, but '{outcome.name}' has "
            f"{len(distinct):,}, from {shown(low)} to {shown(high)}. Set 'recode' to top1 or top2, "
            "or use the linear model or the ordinal one."
        )
    if distinct == [0, 1] and not outcome.levels:
        return values, levels
    remarks.note(
        "outcome_binary",
        f"In the outcome '{outcome.name}', {words[1]} counts as 1 and {words[0]} as 0.",
        [outcome.name],
    )
    return np.where(np.isnan(values), np.nan, values == distinct[1]), levels
