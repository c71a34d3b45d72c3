"""What to improve first."""

import pandas as pd
from scipy.special import ndtri

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.fit import could_be_chance
from allsubsets.report.compose.findings.phrases import by_count, finding
from allsubsets.report.document.blocks import Paragraph


def priorities(context: Context) -> list[Paragraph]:
    table = context.filled("priorities")
    if table is None or could_be_chance(context):
        return []
    first = table[table["quadrant"] == "fix first"].sort_values("general", ascending=False)
    positive, negative = (
        first["term"][first["direction"] == way] for way in ("positive", "negative")
    )
    doubtful = first["term"][first["direction"].isin(("mixed", "unclear"))]
    sentences = []
    if len(positive):
        sentences += [
            f"{context.names(positive, 6)} {by_count(positive, 'is', 'are')} more important "
            "than average but rated below average: look there first for improvement.",
            _how_sure(context, table, list(positive)),
        ]
    if len(negative):
        sentences.append(
            f"{context.names(negative, 6)} {by_count(negative, 'is', 'are')} important and low "
            f"rated, but higher ratings there go with {context.lower_outcome}."
        )
    if len(doubtful):
        sentences.append(
            f"{context.names(doubtful, 6)} {by_count(doubtful, 'is', 'are')} important and low "
            "rated, but with no one clear direction."
        )
    return finding("Priorities", *sentences) if sentences else []


def clearly_above_average(context: Context, table: pd.DataFrame) -> list[str] | None:
    """The rated predictors whose share is, allowing for their number. None without a bootstrap."""
    limits = context.limits("percent")
    if limits is None:
        return None
    reach = -ndtri((1 - context.spec.level) / 2 / len(table)) * table["term"].map(limits["se"])
    return list(table["term"][table["percent"] - reach > table["percent"].mean()])


def _how_sure(context: Context, table: pd.DataFrame, names: list[str]) -> str:
    above = clearly_above_average(context, table)
    if above is None:
        return "Without a bootstrap, that is not tested."
    unsure = [name for name in names if name not in above]
    if not unsure:
        return ""
    who = f"for {context.names(unsure, 6)} " if len(unsure) < len(names) else ""
    return f"But {who}the lead over the average share could be chance."
