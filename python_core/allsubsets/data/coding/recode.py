"""The recoding rules: top box, top two, net promoter score and reverse."""

import numpy as np

from allsubsets.data.coding.variable import Variable
from allsubsets.data.locate.found import RawTable
from allsubsets.data.ratings import TOP_RATING, USUAL_TOPS, is_rating, is_whole, value_range
from allsubsets.errors import InputError
from allsubsets.wording import shown


def apply_rule(variable: Variable, rule: str, table: RawTable) -> None:
    """Recode `variable` in place, or record why the rule does not fit it."""
    if variable.problem or variable.kind in ("empty", "constant"):
        return None
    values = variable.values
    low, high = variable.ends or value_range(values)

    def refuse(needs: str, odd: np.ndarray | None = None) -> None:
        row = 0 if odd is None else int(np.argmax(odd))
        found = (
            f"holds {variable.reason or 'categories'}. Give 'recode' a number for each label."
            if odd is None
            else f"has {shown(values[row])} in {table.place(row, variable.position)}. "
            "If that means 'no answer', list it in 'missing_codes'."
        )
        variable.problem = InputError(
            f"The rule {rule} needs {needs}, but '{variable.name}' {found}",
            cites_cell=odd is not None,
        )

    if variable.kind not in ("number", "scale"):
        return refuse("ratings")
    fraction = np.floor(values) < values
    if rule == "reverse":
        low = min(low, 1) if variable.ends is None and is_rating(values) else low
        recoded = low + high - values
        description = f"reversed, so that {shown(low)} becomes {shown(high)}"
        if variable.ends is None and is_rating(values) and high not in (1, *USUAL_TOPS):
            variable.remarks.warn(
                "top_guessed",
                f"the highest answer given, {shown(high)}, was taken as the top of the scale. "
                "If that is wrong, give each answer its number with 'recode'.",
            )
    elif rule == "nps":
        if (odd := fraction | (values < 0) | (values > 10)).any():
            return refuse("whole numbers from 0 to 10", odd)
        recoded = 100.0 * (values >= 9) - 100.0 * (values <= 6)
        description = "recoded as promoters (9 and 10) = 100, 7 and 8 = 0, detractors = -100"
        if high <= 7:
            variable.remarks.warn(
                "nps_short_scale",
                f"the rule nps is for a scale from 0 to 10, but the answers stop at {shown(high)}.",
            )
    else:
        if not is_whole(values) or high - low > TOP_RATING:
            far = np.abs(values - np.nanmedian(values))
            return refuse("a rating scale", fraction if fraction.any() else far == np.nanmax(far))
        recoded, description = _top_box(variable, 1 if rule == "top1" else 2, low, high)
    recoded[np.isnan(values)] = np.nan
    variable.answers, variable.values = values, recoded
    variable.remarks.note("rule_applied", description)
    if rule == "reverse" or (variable.is_backward and rule != "nps"):
        variable.forget("scale_backward")
    return None


def _top_box(variable: Variable, boxes: int, low: float, high: float) -> tuple[np.ndarray, str]:
    """The top is the best answer, even where that has the lowest number."""
    best, step = (min(low, 1), 1) if variable.is_backward else (high, -1)
    top = sorted(best + step * box for box in range(boxes))
    recoded = np.isin(variable.values, top).astype(float)
    remedy = "If that is wrong, give each answer a 1 or 0 with 'recode'."
    if variable.ends is None and not variable.is_backward and high not in USUAL_TOPS:
        variable.remarks.warn(
            "top_guessed",
            f"the highest answer given, {shown(high)}, was taken as the top of the scale. {remedy}",
        )
    elif not (variable.values == best).any():
        variable.remarks.warn(
            "top_unchosen", f"no one chose {shown(best)}, taken as the top answer. {remedy}"
        )
    elif variable.ends and high - low == boxes == 2:
        variable.remarks.warn(
            "top_includes_middle", f"the top two of three answers include the middle one. {remedy}"
        )
    return recoded, f"recoded as {' and '.join(map(shown, top))} = 1, other answers = 0"
