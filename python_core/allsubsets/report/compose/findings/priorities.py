"""What to improve first."""

from collections.abc import Iterable

import pandas as pd
from scipy.special import ndtri

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.fit import could_be_chance
from allsubsets.report.compose.findings.phrases import by_count, finding
from allsubsets.report.compose.findings.segments import named_segments
from allsubsets.report.compose.scores import Scorebook
from allsubsets.report.document.blocks import Paragraph

_MOST_NAMED, _ROOM_FOR_NAMES = 6, 70  # The room is in places.


def _some(context: Context, terms: Iterable[str]) -> str:
    return context.names(terms, _MOST_NAMED, _ROOM_FOR_NAMES)


def priorities(context: Context) -> list[Paragraph]:
    table = context.filled("priorities")
    if table is None or could_be_chance(context):
        return []
    book = Scorebook(context)
    if book.focus is not None:
        return _of_focus(context, table, named_segments(context, [book.focus]))
    low = book.below_average(table["term"])
    first = table[table["quadrant"] == "fix first"].sort_values("general", ascending=False)
    ways = directions(context, first)
    positive, negative = (first["term"][ways == way] for way in ("positive", "negative"))
    doubtful = first["term"][ways.isin(("mixed", "unclear"))]
    sentences = []
    if len(positive):
        sentences += [
            f"{_some(context, positive)} {by_count(positive, 'is', 'are')} more important "
            f"than average but {low}: look there first for improvement.",
            _how_sure(context, table, list(positive)),
        ]
    if len(negative):
        sentences.append(
            f"{_some(context, negative)} {by_count(negative, 'is', 'are')} important and "
            f"{low}, but higher values there go with {context.shifted_outcome('lower')}."
        )
    if len(doubtful):
        sentences.append(
            f"{_some(context, doubtful)} {by_count(doubtful, 'is', 'are')} important and "
            f"{low}, but with no one clear direction."
        )
    return finding("Priorities", *sentences) if sentences else []


def directions(context: Context, table: pd.DataFrame) -> pd.Series:
    """A group has no direction of its own: it takes that of its impact, where that is clear."""
    impact = context.get("impact")
    wide = table["term"].isin([t.name for t in context.dataset.terms if len(t.columns) > 1])
    if impact is None or not wide.any():
        return table["direction"]
    rises, falls = (
        wide & table["term"].isin(impact["term"][clear])
        for clear in (impact["lower"] > 0, impact["upper"] < 0)
    )
    return table["direction"].mask(rises, "positive").mask(falls, "negative")


def _of_focus(context: Context, table: pd.DataFrame, focus: str) -> list[Paragraph]:
    """Being behind is a fault only where more is better."""
    table = table.sort_values("general", ascending=False)
    rows = table[directions(context, table) == "positive"]
    first, kept = (rows[rows["quadrant"] == name] for name in ("fix first", "keep up"))
    behind, ahead = first["term"][first["clear"]], kept["term"][kept["clear"]]
    sentences = [f"{focus} is not clearly behind the rest on a leading driver."]
    if len(behind):
        sentences = [
            f"{focus} is clearly behind the rest on {_some(context, behind)}, which "
            f"{by_count(behind, 'is', 'are')} more important than average: look there first.",
            _how_sure(context, table, list(behind)),
        ]
    elif (table["clear"] & (table["quadrant"] == "fix first")).any():
        sentences = [f"Where {focus} is clearly lower than the rest, more is not clearly better."]
    if len(ahead):
        sentences.append(f"{focus} is clearly ahead on {_some(context, ahead)}.")
    return finding("Priorities", *sentences)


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
    sure, who = [name for name in names if name in above], ""
    if len(sure) >= len(unsure):
        who = f"for {_some(context, unsure)} "
    elif sure:
        who = f"except for {_some(context, sure)}, "
    return f"But {who}the lead over the average share could be chance."
