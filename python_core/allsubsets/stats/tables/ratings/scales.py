"""The columns behind each term, and the answer scales that they are on."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from allsubsets.data.dataset import AllAnswers, Answered, CaseData, Dataset, Term
from allsubsets.errors import NotApplicableError

_FEWEST_POINTS = 4  # On a shorter scale the top two answers include the middle.


class ScaleEnds(NamedTuple):
    low: float
    high: float
    top_two: tuple[float, float] | None = None  # The best answers, if it is a rating scale.


def answers_of(dataset: Dataset) -> AllAnswers:
    if not isinstance(dataset, CaseData) or dataset.answers is None:
        raise NotApplicableError("The answers themselves are needed, not a matrix.")
    return dataset.answers


def numeric_columns(dataset: Dataset, term: Term) -> tuple[str, ...]:
    """A numeric term's column or a group's columns; none if any is a category or a product."""
    names = tuple(dataset.column_names[j] for j in term.columns)
    if term.kind not in ("numeric", "group"):
        return ()
    if isinstance(dataset, CaseData) and dataset.answers is not None:
        return names if all(name in dataset.answers.columns for name in names) else ()
    return names


def items_of(dataset: Dataset, term: Term) -> tuple[str, ...]:
    """The items of a theme, which is a group or a score."""
    if term.kind == "group":
        return tuple(name for name in numeric_columns(dataset, term) if name != term.name)
    return (dataset.spec.scores or {}).get(term.name, ())


def scales_of(dataset: Dataset) -> dict[str, ScaleEnds]:
    """By column. An item whose ends no one chose takes them from the other predictors."""
    columns = answers_of(dataset).columns
    ranges = {name: column.span for name, column in columns.items()}
    rated = [name for name, column in columns.items() if column.is_rating]
    tops = Counter(ranges[name][1] for name in rated if name != dataset.outcome)
    long_enough = [top for top in tops if top >= _FEWEST_POINTS]  # Not those of tick boxes.
    shared = max(long_enough, key=lambda top: (tops[top], top), default=0.0)
    scales = {name: ScaleEnds(*ends) for name, ends in ranges.items()}
    for name in rated:
        scales[name] = _rating_scale(columns[name], *ranges[name], shared)
    for name, items in (dataset.spec.scores or {}).items():
        if name in scales and name not in dataset.spec.recodings:
            lows, highs, _ = zip(*(scales.get(i, scales[name]) for i in items), strict=True)
            scales[name] = ScaleEnds(min(lows), max(highs))
    return scales


def _rating_scale(column: Answered, low: float, high: float, shared_top: float) -> ScaleEnds:
    if column.ends is None:
        low = min(low, 1)
        if not column.has_known_top and _FEWEST_POINTS <= high < shared_top <= high + 2:
            high = shared_top
    if high - low + 1 < _FEWEST_POINTS:
        return ScaleEnds(low, high)
    return ScaleEnds(low, high, (low, low + 1) if column.is_backward else (high - 1, high))


def is_yes_no(dataset: Dataset) -> bool:
    """Whether the model's outcome is 0 or 1, so that its mean is a share."""
    if not isinstance(dataset, CaseData):
        return False
    if dataset.spec.model_choice.outcome in ("count", "ordered", "categories"):
        return False
    return bool(((dataset.y == 0) | (dataset.y == 1) | np.isnan(dataset.y)).all())
