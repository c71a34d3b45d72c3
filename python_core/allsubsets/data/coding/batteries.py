"""What an item learns from the others of its battery: that it is a rating, and its scale's ends."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import takewhile

import numpy as np

from allsubsets.data.coding.variable import Variable
from allsubsets.data.locate.column_names import family_stem
from allsubsets.data.ratings import TOP_RATING, USUAL_TOPS, is_whole, value_range
from allsubsets.data.text.points import answer_code


def _battery(
    item: Variable, variables: Sequence[Variable], fits: Callable[[Variable], bool]
) -> tuple[list[Variable], bool]:
    """The other items, and whether their names show it; if not, they only stand side by side."""
    stem = family_stem(item.name)
    named = [v for v in variables if stem and v is not item and family_stem(v.name) == stem]
    if named := list(filter(fits, named)):
        # Q1, Q2 and Q3 are questions of their own.
        return named, len(stem) > 1 or not item.name[len(stem) :].isdecimal()
    at = variables.index(item)
    return [*takewhile(fits, variables[:at][::-1]), *takewhile(fits, variables[at + 1 :])], False


def code_answer_codes(
    variables: Sequence[Variable], outcomes: Collection[str], categories: Collection[str]
) -> None:
    """A1 to A5 are the points of a scale in a grid or an outcome, but may be regions elsewhere."""
    points = {v: found for v in variables if v.name not in categories and (found := _points(v))}
    for variable, own in points.items():
        others, are_named = _battery(variable, variables, points.__contains__)
        alike = [v for v in others if abs(max(points[v]) - max(own)) <= 1]
        is_item = are_named or variable.name.endswith("]") or (len(alike) > 1 and max(own) > 3)
        if is_item or (variable.name in outcomes and len(own) > 2):
            present = ~np.isnan(variable.values)
            variable.values[present] = np.array(own)[variable.values[present].astype(np.intp)]
            variable.kind, variable.levels = "scale", ()
            variable.remarks.note("scale_coded", "answer codes read as their numbers")
            variable.remarks.warn(
                "labels_as_scale",
                "answer codes such as A1 and A2 were taken as the steps of a scale, from low to "
                "high. If they have no order, name them in 'categorical'.",
            )
        elif len(own) > 2:
            variable.remarks.warn(
                "codes_as_categories",
                "answer codes such as A1 and A2 were taken as categories. "
                "If they are ratings, give each a number with 'recode'.",
                fix={"recode": dict(zip(variable.levels, own, strict=True))},
            )


def _points(variable: Variable) -> list[int] | None:
    if variable.kind != "category":
        return None
    points = [point for level in variable.levels if (point := answer_code(level)) is not None]
    return points if len(set(points)) == len(variable.levels) else None


def find_ends(
    item: Variable, variables: Sequence[Variable], mapping: Mapping[str | float, float | None]
) -> tuple[float, float] | None:
    """The ends of a rating's scale, where `mapping` or its battery shows more than its answers."""
    if item.ends or not _is_rating(item):
        return item.ends
    given = [number for number in mapping.values() if number is not None]
    if np.isin(item.values[~np.isnan(item.values)], given).all():  # The user listed the scale.
        return min(given), max(given)
    others, are_named = _battery(item, variables, _is_rating)
    ranges = [v.ends or value_range(v.values) for v in others]
    low, high = value_range(item.values)
    # Yes and no, or a scale of ten beside one of five, are other questions.
    ranges = [(a, b) for a, b in ranges if b > 1 and abs(b - high) <= (4 if are_named else 2)]
    if not ranges:
        return None
    tops, bottoms = Counter(b for _, b in ranges), Counter(a for a, _ in ranges)

    def is_agreed(count: int) -> bool:
        return count > len(ranges) / 2 and (are_named or count > 1)

    agreed = [top for top, count in tops.items() if top > high and is_agreed(count)]
    usual = [top for top in USUAL_TOPS if top == high or (top > high and top in tops)]
    if not (agreed or usual or are_named):
        return None
    top = [*agreed, *usual, max(*tops, high)][0]
    bottom = min(low, 1)
    if are_named:
        bottom = min([bottom, *(a for a, count in bottoms.items() if count >= len(ranges) / 3)])
    else:
        bottom = min([bottom, *(a for a, count in bottoms.items() if is_agreed(count))])
    return bottom, top


def _is_rating(variable: Variable) -> bool:
    if variable.kind not in ("number", "scale") or variable.reason:
        return False
    low, high = value_range(variable.values)
    return low >= -5 and high <= TOP_RATING and is_whole(variable.values)
