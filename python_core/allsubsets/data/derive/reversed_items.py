"""Warnings that name the items that run against the rest of their score or battery."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import NormalDist
from typing import Any

import numpy as np

from allsubsets.data.coding.variable import Variable
from allsubsets.data.ratings import is_rating, value_range
from allsubsets.notes import Remarks
from allsubsets.spec import Spec
from allsubsets.spec.checks import steps_of
from allsubsets.wording import listed

_MOST_ROWS = 2_000  # Evenly spaced: more would not change a correlation's sign.
_FEWEST_ROWS = 10
_FEWEST_IN_BATTERY = 4
# For all items together. In a score, an item that is merely unrelated deserves a look too.
_LEVEL_IN_SCORE, _LEVEL_IN_BATTERY = 0.1, 0.01
_WEAKEST_IN_BATTERY = -0.2  # Nobody said that a battery's items measure one thing.


def warn_of_reversed_items(
    by_name: Mapping[str, Variable], predictors: Sequence[Variable], spec: Spec, remarks: Remarks
) -> None:
    scores = spec.scores or {}
    found = {
        f"the score '{name}'": against_the_rest([by_name[item] for item in items], in_score=True)
        for name, items in scores.items()
        if name not in (spec.where or ())  # Choosing rows by a mean sets its items at odds.
    }
    places = [f"{_listed(items)} against the rest of {of}" for of, items in found.items() if items]
    if places:
        names = list(dict.fromkeys(name for items in found.values() for name in items))
        remarks.warn(
            "reversed_in_score",
            f"Some items may be reverse-worded: {'; '.join(places)}. As they stand they cancel "
            "the other items out. If the questionnaire agrees, set 'recode' to reverse for them.",
            names,
            fix=_reversing(names, spec),
        )
    batteries = defaultdict(list)
    for variable in predictors:
        if variable.kind in ("number", "scale") and not variable.heading.is_derived:
            sample = _sample(variable)
            if is_rating(sample) and (top := (variable.ends or value_range(sample))[1]) >= 4:
                batteries[min(t for t in (5, 7, max(top, 11)) if t >= top)].append(variable)
    for battery in (b for b in batteries.values() if len(b) >= _FEWEST_IN_BATTERY):
        if items := against_the_rest(battery, in_score=False):
            remarks.warn(
                "reversed_in_battery",
                f"Some ratings fall as the others on their scale rise: {_listed(items)}. If they "
                "are reverse-worded, set 'recode' to reverse for them, so that higher means "
                "better. That changes their signs and mean ratings, but no share.",
                items,
                fix=_reversing(list(items), spec),
            )


def _sample(variable: Variable) -> np.ndarray:
    return variable.values[:: -(-len(variable.values) // _MOST_ROWS)]


def against_the_rest(items: Sequence[Variable], *, in_score: bool) -> dict[str, float]:
    """The items that clearly correlate negatively with the mean of the majority."""
    weakest = 0.0 if in_score else _WEAKEST_IN_BATTERY
    values = np.column_stack([_sample(item) for item in items])
    present = ~np.isnan(values)
    counts = np.maximum(present.sum(axis=0), 1)
    centred = np.where(present, values - np.nansum(values, axis=0) / counts, 0.0)
    deviations = np.sqrt((centred**2).sum(axis=0) / counts)
    if len(items) < 2 or not np.isfinite(deviations).all():
        return {}
    scaled = centred / np.where(deviations > 0, deviations, 1)
    # Two reversed items of four cancel the rest, so the first component tells the sides apart.
    side = np.linalg.eigh(scaled.T @ scaled)[1][:, -1] >= 0
    if 2 * side.sum() < len(side) or (2 * side.sum() == len(side) and not side[0]):
        side = ~side
    answered = present[:, side].sum(axis=1)
    rest = scaled[:, side].sum(axis=1) / np.maximum(answered, 1)
    # The sides were chosen to differ, so in a battery each way of choosing them counts as a test.
    ways = 2.0 ** min(len(items) - 1, 8)
    level = _LEVEL_IN_SCORE if in_score else _LEVEL_IN_BATTERY / ways
    limit = NormalDist().inv_cdf(level / len(items))
    found = {}
    for j in np.flatnonzero(~side).tolist():
        rows = present[:, j] & (answered > 0)
        if rows.sum() >= _FEWEST_ROWS and np.ptp(rest[rows]) > 0 and np.ptp(values[rows, j]) > 0:
            r = float(np.corrcoef(values[rows, j], rest[rows])[0, 1])
            if r < min(weakest, np.tanh(limit / np.sqrt(rows.sum() - 3))):
                found[items[j].name] = r
    return found


def _listed(correlations: Mapping[str, float]) -> str:
    return listed((f"'{name}' (r = {r:.2f})" for name, r in correlations.items()), most=30)


def _reversing(names: Sequence[str], spec: Spec) -> dict[str, Any]:
    """An item that was reversed by mistake is turned back."""
    recode = dict(spec.recodings)
    for name in names:
        steps = steps_of(recode.pop(name, ()))
        if steps := steps[:-1] if steps[-1:] == ("reverse",) else (*steps, "reverse"):
            recode[name] = steps if len(steps) > 1 else steps[0]
    return {"recode": recode}
