"""The outcome's own score, and who gave it."""

import pandas as pd

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.phrases import records
from allsubsets.report.document.blocks import Paragraph
from allsubsets.report.document.style import typeset


def score(context: Context) -> list[Paragraph]:
    """It also gives the outcome's whole name, which the headline may not."""
    name, table = context.outcome_in_full, context.filled("performance")
    weighted = ", weighted" if context.spec.weights is not None else ""
    base = f"Base: {context.base}{weighted}." if context.base else "The base is not given."
    if table is None or pd.isna(table["mean"].iloc[0]) or context.dataset.joint_outcomes:
        return [Paragraph(base, lead=f"Outcome: {name}.")]
    total = next(iter(records(table)))
    if total.n != context.rows:  # The score is of all who gave one, in the model or not.
        base = f"Base: {total.n:,} answers{weighted}; {context.base} for the drivers."
    return [Paragraph(base, lead=f"{name}: {_level(context, total.mean, total.top2)}.")]


def _level(context: Context, mean: float, top2: float) -> str:
    meaning = context.dataset.outcome_meaning
    if meaning.kind == "nps":
        return typeset(mean, "fixed1")
    if meaning.is_proportion:
        return typeset(100 * mean, "points")
    text = f"mean {typeset(mean, 'fixed2' if 1 <= abs(mean) < 1e5 else 'number')}"
    return text if pd.isna(top2) else f"{text}, top two box {typeset(top2, 'points')}"
