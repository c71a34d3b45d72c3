"""The Summary sheet."""

import pandas as pd

from allsubsets.notes import texts
from allsubsets.report.compose import charts, findings
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.table_blocks import Field, interval, runs_of, tabulate
from allsubsets.report.document.blocks import Block, Paragraph, TableBlock

_INTERACTION_SIGNS = (
    "The direction of a predictor that is part of an interaction holds only where the other part "
    "is zero, or in its reference category."
)
_AHEAD = (
    "A predictor is ahead of another if the interval for their difference excludes zero. Their "
    "own intervals may still overlap."
)
_SIGNS = {1: "Positive", -1: "Negative", 0: "None"}


def summary(context: Context) -> SheetBody:
    warnings = texts(context.source.warnings)
    caveats = context.caveats("importance", "intervals", "fit")
    blocks: list[Block] = [
        *(Paragraph(text, "warning", "Warning.") for text in warnings),
        *findings.summary(context),
        *charts.optional(charts.importance, context),
        _drivers(context),
        note(_how_to_read(context)),
        *([] if context.filled("differences") is None else [note(_AHEAD)]),
        *([note(_INTERACTION_SIGNS)] if context.interacting else []),
        *(caveat for caveat in caveats if caveat.text not in warnings),
    ]
    return SheetBody(f"Drivers of {context.mention(context.dataset.outcome)}", blocks)


def direction(frame: pd.DataFrame) -> Field:
    return Field("Direction", frame["sign"].map(_SIGNS), "tag")


def _drivers(context: Context) -> TableBlock:
    ranked = context.ranked
    terms, limits = ranked["term"], context.limits("percent")
    behind = None
    if (ahead := findings.order.ahead_of(context)) is not None:
        rank = dict(zip(terms, ranked["rank"], strict=True))
        behind = [runs_of(rank[other] for other in ahead[name]) or "none" for name in terms]
    return tabulate(
        context.titled("Predictors by importance"),
        Field("Predictor", map(context.label, terms)),
        Field("Rank", ranked["rank"], "count"),
        Field("Share", ranked["percent"], "points"),
        *interval(
            None if limits is None or len(terms) == 1 else limits.reindex(terms),
            context.level,
            "points",
        ),
        Field(f"Part of {context.fit_name}", ranked["general"], context.r2_format),
        Field("Sampling SE", ranked.get("sampling_se"), "fixed5"),
        direction(ranked),
        Field("Ahead of ranks", behind, "tag"),
    )


def _how_to_read(context: Context) -> str:
    return (
        f"A predictor's part of {context.fit_name} is its general dominance (Shapley value): what "
        "it adds to the model, averaged over the orders in which the predictors could enter. "
        "Direction is the sign of its coefficient in the full model. The results show "
        "association, and do not prove cause."
    )
