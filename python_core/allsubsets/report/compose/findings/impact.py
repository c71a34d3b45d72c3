"""What a point of a rating is worth, and whether it works the same at both ends."""

import pandas as pd

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.fit import could_be_chance
from allsubsets.report.compose.findings.phrases import by_count, finding, records
from allsubsets.report.compose.scores import Scorebook, change_format
from allsubsets.report.document.blocks import Paragraph
from allsubsets.report.document.style import display


def impact(context: Context) -> list[Paragraph]:
    if context.filled("impact") is None or could_be_chance(context):
        return []
    return finding("Impact", f"{leading_impact(context)}.")


def leading_impact(context: Context, *, as_title: bool = False) -> str:
    """Of the most important predictor that has one. A title leaves the interval to its chart."""
    table = context.source.table("impact", brief=True)
    rows = {row.term: row for row in records(table)}
    row = next(rows[name] for name in context.ranked["term"] if name in rows)
    book, name = Scorebook(context), context.mention(row.term)
    format = change_format(pd.Series([row.adjusted, row.lower, row.upper]))

    def shown(value: float) -> str:
        return ("+" if value > 0 else "") + display(value, format).replace("-", "−")

    step = "One unit more of" if context.get("priorities") is None else "One point more on"
    subject = f"{step} {name}"
    if row.term in (context.spec.groups or ()):
        subject = f"{step} every item of {name}"
    elif (levels := context.levels(row.term)) and _is_one_step(context, book, row.term):
        lower = "0" if levels[1] == "1" and book.is_share(row.term) else levels[0]
        subject = f"{name} at {levels[1]} rather than {lower}"
    change = f"{shown(row.adjusted)} {book.unit}".strip()
    if not book.is_nps:
        change += f" in {context.the_outcome}"
    if as_title:
        clear = pd.isna(row.lower) or row.lower > 0 or row.upper < 0
        return f"{subject} goes with {change}{'' if clear else ', which could be chance'}"
    if pd.notna(row.lower):
        change += f" ({context.level} interval {shown(row.lower)} to {shown(row.upper)})"
    held = ", with the others held equal" if len(context.dataset.terms) > 1 else ""
    return f"{subject} goes with {change}{held}"


def _is_one_step(context: Context, book: Scorebook, name: str) -> bool:
    """Two numbers, such as 1 and 5, may be several points apart."""
    kinds = {term.name: term.kind for term in context.dataset.terms}
    return kinds[name] == "factor" or book.is_share(name)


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
