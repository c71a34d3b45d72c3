"""The Summary sheet."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from allsubsets.notes import texts
from allsubsets.report.compose import charts, findings
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.letters import shared_letters
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.table_blocks import Field, interval, tabulate, top_of
from allsubsets.report.document.blocks import Block, Paragraph, TableBlock
from allsubsets.report.document.short_names import shortened
from allsubsets.report.document.text_fit import in_reading_order

_MOST_ROWS, _TOP_ROWS = 25, 15
_LONGEST_WARNING = 270  # In characters: two lines.
_SENTENCE_END = re.compile(r"(?<=[a-z\d)%']\.) (?=[A-Z])")
_INTERACTION_SIGNS = (
    "An interaction is positive if each part's effect rises with the other part. A part's own "
    "direction is its overall one, and may differ at some values of the other."
)
_LETTERS = (
    "Predictors that share a letter cannot be told apart. Those with no letter in common can, "
    "even if their own intervals overlap."
)
_OWN_N = "n is the number of rows that have both the predictor and the outcome."
_TABLES = ("importance", "intervals", "fit")


def summary(context: Context) -> SheetBody:
    count, letters = len(context.terms), _letters(context)
    table = _drivers(context, letters)
    details = []
    if count > _MOST_ROWS:
        details = [replace(table, frozen=True)]
        title = top_of(table.title, _TOP_ROWS, count)
        table = replace(table, title=title, rows=table.rows[:_TOP_ROWS])
    small_print = [
        "Predictors that share a letter cannot be told apart." if letters else "",
        "The results show association, and do not prove cause.",
        "The Notes sheet has the whole names." if context.shortened_terms else "",
    ]
    blocks: list[Block] = [
        *findings.score(context),
        *(Paragraph(_brief(text), "warning", "Warning.") for text in all_warnings(context)),
        *charts.optional(charts.brief_importance, context),
        *findings.summary(context),
        table,
        note(" ".join(filter(None, small_print))),
    ]
    return SheetBody(findings.headline(context), blocks, details=details)


def how_to_read(context: Context) -> list[Paragraph]:
    """What holds for any Summary, and so is on the Notes sheet."""
    told, tables = texts(context.source.notes), list(_TABLES)
    if context.get("priorities") is None:  # Whose sheet would otherwise explain these.
        tables += [name for name in ("performance", "impact") if context.get(name) is not None]
    return [
        note(_definitions(context)),
        *([note(_LETTERS)] if _letters(context) else []),
        *([] if _own_n(context) is None else [note(_OWN_N)]),
        *([note(_INTERACTION_SIGNS)] if context.interacting else []),
        *(caveat for caveat in context.caveats(*tables) if caveat.text not in told),
    ]


def all_warnings(context: Context) -> list[str]:
    shown = [name for name in _TABLES if context.get(name) is not None]
    on_tables = [each for name in shown for each in context.source.notes_for(name, brief=True)]
    warnings = [*context.source.warnings, *(each for each in on_tables if each.warning)]
    return list(dict.fromkeys(texts(warnings)))


def _brief(warning: str) -> str:
    """A long one keeps its first sentences."""
    kept, *rest = _SENTENCE_END.split(warning)
    if len(warning) <= _LONGEST_WARNING or not rest:
        return in_reading_order(warning)
    while len(kept) + len(rest[0]) < _LONGEST_WARNING - 30:
        kept += f" {rest.pop(0)}"
    return in_reading_order(f"{kept} The notes have the rest.")


def direction(context: Context, frame: pd.DataFrame) -> Field:
    """Empty for a term of several columns; for a two-level category, the level that is higher."""
    wide = {term.name for term in context.dataset.terms if len(term.columns) > 1}

    def in_words(name: str, way: str) -> str:
        if (levels := context.levels(name)) and way in ("positive", "negative"):
            return f"Higher if {shortened(levels[way == 'positive'], 20)}"
        return "" if name in wide or not context.family.directed else way.title()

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
        Field("Predictor", terms.map(context.short)),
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


def _definitions(context: Context) -> str:
    tested = "on its own or beside the others, where that is beyond chance"
    if pd.isna(context.fit.n):
        tested = "by the sign of their correlation"
    way = f"Direction is the way it goes with the outcome, {tested}."
    if not context.family.directed:
        way = "It has no direction: the Regression sheet shows which categories it favours."
    return (
        f"A predictor's part of {context.fit_name} is its general dominance (Shapley value): what "
        "it adds to the model, averaged over the orders in which the predictors could enter. "
        f"{way}"
    )
