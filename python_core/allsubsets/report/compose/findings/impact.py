"""What a point of a rating is worth, and whether it works the same at both ends."""

from typing import Any

import pandas as pd

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.fit import could_be_chance
from allsubsets.report.compose.findings.phrases import by_count, finding, records
from allsubsets.report.compose.scores import Scorebook, change_format
from allsubsets.report.document.blocks import Paragraph
from allsubsets.report.document.style import typeset


def impact(context: Context) -> list[Paragraph]:
    if context.filled("impact") is None or could_be_chance(context):
        return []
    row = _leading(context)
    interval = held = slope = ""
    if pd.notna(row.lower):
        ends = f"{_signed(row, row.lower)} to {_signed(row, row.upper)}"
        interval = f" ({context.level} interval {ends})"
    if len(context.dataset.terms) > 1:
        held = ", with the others held equal"
    if _is_rough(context, row.term):
        slope = "That is the model's average slope, and the step itself may be larger or smaller."
    return finding("Impact", f"{_goes_with(context, row)}{interval}{held}.", slope)


def impact_title(context: Context) -> str:
    """It leaves the interval to its chart."""
    row = _leading(context)
    could_be_zero = row.lower <= 0 <= row.upper
    return _goes_with(context, row) + (", which could be chance" if could_be_zero else "")


def _leading(context: Context) -> Any:
    """The row of the most important predictor that has an impact."""
    rows = {row.term: row for row in records(context.source.table("impact", brief=True))}
    return next(rows[name] for name in context.ranked["term"] if name in rows)


def _signed(row: Any, value: float) -> str:
    format = change_format(pd.Series([row.adjusted, row.lower, row.upper]))
    return ("+" if value > 0 else "") + typeset(value, format)


def _is_rough(context: Context, name: str) -> bool:
    """Where effects are ratios, a slope only approximates the step between two levels."""
    return context.family.ratio is not None and Scorebook(context).contrast(name) is not None


def _goes_with(context: Context, row: Any) -> str:
    book, name = Scorebook(context), context.mention(row.term)
    step = "One point more on" if book.step(row.term) == "one point more" else "One unit more of"
    subject = f"{step} {name}"
    if row.term in (context.spec.groups or ()):
        subject = f"{step} every item of {name}"
    elif context.is_tick_box(row.term):
        subject = f"A tick for {name}"
    elif levels := book.contrast(row.term):
        subject = f"{name} being {levels[1]} rather than {levels[0]}"
    about = "about " if _is_rough(context, row.term) else ""
    change = f"{about}{_signed(row, row.adjusted)} {book.unit}".strip()
    if book.is_nps:
        return f"{subject} goes with {change}"
    chance = "the chance of " if context.dataset.outcome_meaning.is_proportion else ""
    return f"{subject} goes with {change} in {chance}{context.the_outcome}"


def asymmetry(context: Context) -> list[Paragraph]:
    table = context.filled("asymmetry")
    if table is None:
        return []
    musts, delights = (table["term"][table["kind"] == k] for k in ("must-have", "delighter"))
    sentences = []
    if len(musts):
        sentences.append(
            f"{context.names(musts, 4)} {by_count(musts, 'is a must-have', 'are must-haves')}: "
            "a low rating costs more than a high one earns."
        )
    if len(delights):
        sentences.append(
            f"{context.names(delights, 4)} {by_count(delights, 'is a delighter', 'are delighters')}"
            ": a high rating earns more than a low one costs."
        )
    none = "No rating is clearly a must-have or a delighter."
    return finding("Must-haves and delighters", *(sentences or [none]))
