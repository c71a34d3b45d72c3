"""Which predictors go against the outcome, or both ways."""

from collections import defaultdict
from typing import Literal

import pandas as pd

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.phrases import by_count, finding
from allsubsets.report.document.blocks import Paragraph

_MOST_NAMED = 5
_MOST_CONTRASTS = 3
_WAYS: dict[str, Literal["higher", "lower"]] = {"positive": "higher", "negative": "lower"}


def _going(context: Context, direction: str) -> pd.DataFrame:
    ranked = context.ranked
    products = [term.name for term in context.dataset.terms if term.parents]
    return ranked[(ranked["direction"] == direction) & ~ranked["term"].isin(products)]


def negative_drivers(context: Context) -> list[Paragraph]:
    names = [name for name in _going(context, "negative")["term"] if not context.levels(name)]
    if not names:
        return []
    lower = context.shifted_outcome("lower")
    text = f"Higher values of {context.names(names, _MOST_NAMED)} go with {lower}."
    # Each predictor has its own test, which errs in this direction in (1 − level) / 2 of samples.
    by_chance = len(context.terms) * (1 - context.spec.level) / 2
    doubt = ""
    if pd.isna(context.fit.n):
        doubt = "Without n, that is not tested."
    elif len(context.terms) > 2 and len(names) <= 1 + 3 * by_chance:
        doubt = "Each predictor is tested on its own, so a weak one may be here by chance."
    return finding("Negative drivers", text, doubt)


def tick_boxes(context: Context) -> list[Paragraph]:
    sentences = []
    for direction, way in _WAYS.items():
        if names := list(filter(context.is_tick_box, _going(context, direction)["term"])):
            ticks = f"{by_count(names, 'A tick', 'Ticks')} for {context.names(names, _MOST_NAMED)}"
            verb = by_count(names, "goes", "go")
            sentences.append(f"{ticks} {verb} with {context.shifted_outcome(way)}.")
    return finding("Tick boxes", *sentences) if sentences else []


def categories(context: Context) -> list[Paragraph]:
    """A predictor with two values has no "higher": its levels are named."""
    ranked, alike = context.ranked, defaultdict(list)
    for name, direction in zip(ranked["term"], ranked["direction"], strict=True):
        if (
            (levels := context.levels(name))
            and direction in _WAYS
            and not context.is_tick_box(name)
        ):
            alike[_WAYS[direction], levels].append(name)
    contrasts, cases = list(alike.items()), defaultdict(list)
    for (way, (first, second)), names in contrasts[:_MOST_CONTRASTS]:
        who = by_count(names, "", "any of ") + context.names(names, _MOST_CONTRASTS)
        cases[way].append(f"where {who} is {second} rather than {first}")
    if not cases:
        return []
    shown = (f"{context.shifted_outcome(way)} {', or '.join(cases[way])}" for way in cases)
    more = sum(len(names) for _, names in contrasts[_MOST_CONTRASTS:])
    rest = f"The workbook's Summary table has {more:,} more." if more else ""
    return finding("Categories", f"The data shows {'; and '.join(shown)}.", rest)


def mixed_drivers(context: Context) -> list[Paragraph]:
    names = _going(context, "mixed")["term"]
    if names.empty:
        return []
    return finding(
        "Mixed direction",
        f"{context.names(names, _MOST_NAMED)} {by_count(names, 'goes', 'go')} with "
        f"{context.the_outcome} one way {by_count(names, 'on its own', 'on their own')}, and the "
        "other way when the other predictors are held equal. Overlap between predictors can "
        "cause that; it does not show harm.",
    )


def all_directions(context: Context) -> list[Paragraph]:
    """The Summary, the slides and the paper all need every one of these."""
    parts = (negative_drivers, tick_boxes, categories, mixed_drivers)
    return [paragraph for part in parts for paragraph in part(context)]
