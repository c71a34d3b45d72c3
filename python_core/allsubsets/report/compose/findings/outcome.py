"""The outcome's own score, and who gave it."""

import pandas as pd

from allsubsets.report.compose.context import Context
from allsubsets.report.document.blocks import Paragraph
from allsubsets.report.document.style import display


def score(context: Context) -> list[Paragraph]:
    """It also gives the outcome's whole name, which the headline may not."""
    level = _level(context)
    weighted = ", weighted" if context.spec.weights is not None else ""
    base = f"Base: {context.base}{weighted}." if context.base else "The base is not given."
    if not level:
        return [Paragraph(base, lead=f"Outcome: {context.outcome_in_full}.")]
    return [Paragraph(base, lead=f"{context.outcome_in_full}: {level}.")]


def _level(context: Context) -> str:
    table = context.filled("performance")
    if table is None:
        return ""
    row, meaning = table.iloc[0], context.dataset.outcome_meaning
    if pd.isna(row["mean"]) or context.dataset.joint_outcomes:
        return ""
    if meaning.kind == "nps":
        return display(row["mean"], "fixed1")
    if meaning.is_proportion:
        return display(row["mean"], "share")
    mean = f"mean {display(row['mean'], 'fixed2')}"
    return (
        mean
        if pd.isna(row["top2"])
        else f"{mean}, top two box {display(row['top2'], 'whole_points')}"
    )
