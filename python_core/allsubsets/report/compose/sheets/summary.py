"""The Summary sheet."""

import numpy as np
import pandas as pd

from allsubsets.notes import texts
from allsubsets.report.compose import charts, findings
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.letters import shared_letters
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.table_blocks import Field, interval, tabulate
from allsubsets.report.document.blocks import Block, Paragraph, TableBlock
from allsubsets.report.document.short_names import shortened

_INTERACTION_SIGNS = (
    "An interaction is positive if each part's effect rises with the other part. A part's own "
    "direction is its overall one, and may differ at some values of the other."
)
_LETTERS = (
    "Predictors that share a letter cannot be told apart. Those with no letter in common can, "
    "even if their own intervals overlap."
)
_OWN_N = "n is the number of rows that have both the predictor and the outcome."


def summary(context: Context) -> SheetBody:
    warnings = texts(context.source.warnings)
    caveats = context.caveats("importance", "intervals", "fit")
    letters = _letters(context)
    blocks: list[Block] = [
        *(Paragraph(text, "warning", "Warning.") for text in warnings),
        *findings.summary(context),
        *charts.optional(charts.importance, context),
        _drivers(context, letters),
        note(_how_to_read(context)),
        *([note(_LETTERS)] if letters else []),
        *([] if _own_n(context) is None else [note(_OWN_N)]),
        *([note(_INTERACTION_SIGNS)] if context.interacting else []),
        *(caveat for caveat in caveats if caveat.text not in warnings),
    ]
    return SheetBody(f"Drivers of {context.outcome_in_full}", blocks)


def direction(context: Context, frame: pd.DataFrame) -> Field:
    """Empty for a term of several columns; for a two-level category, the level that is higher."""
    wide = {term.name for term in context.dataset.terms if len(term.columns) > 1}

    def in_words(name: str, way: str) -> str:
        if (levels := context.levels(name)) and way in ("positive", "negative"):
            return f"Higher if {shortened(levels[way == 'positive'], 20)}"
        return "" if name in wide else way.title()

    return Field("Direction", map(in_words, frame["term"], frame["direction"]), "tag")


def _letters(context: Context) -> list[str] | None:
    ahead, terms = findings.order.ahead_of(context), context.ranked["term"]
    if ahead is None:
        return None
    apart = np.array([terms.isin(ahead[name]) for name in terms])
    return shared_letters(apart | apart.T)


def _own_n(context: Context) -> pd.Series | None:
    counts = context.ranked["n"]
    return counts if (counts < context.rows).any() else None


def _drivers(context: Context, letters: list[str] | None) -> TableBlock:
    ranked = context.ranked
    terms, limits = ranked["term"], context.limits("percent")
    behind = None
    if letters is None and (ahead := findings.order.ahead_of(context)) is not None:
        behind = [len(ahead[name]) for name in terms]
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
        direction(context, ranked),
        Field("Letters", letters, "tag"),
        Field("Predictors clearly behind", behind, "count"),
        Field("n", _own_n(context), "count"),
    )


def _how_to_read(context: Context) -> str:
    tested = "on its own or beside the others, where that is beyond chance"
    if pd.isna(context.fit.n):
        tested = "by the sign of their correlation"
    return (
        f"A predictor's part of {context.fit_name} is its general dominance (Shapley value): what "
        "it adds to the model, averaged over the orders in which the predictors could enter. "
        f"Direction is the way it goes with the outcome, {tested}. The results show "
        "association, and do not prove cause."
    )
