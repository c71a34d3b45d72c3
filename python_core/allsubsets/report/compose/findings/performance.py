"""How the outcome and the ratings score, and where a segment clearly differs."""

import pandas as pd

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.phrases import finding, records
from allsubsets.report.compose.findings.segments import named_segments, the_rest, untested_trend
from allsubsets.report.compose.scores import FEWEST_FOR_TREND, Scorebook
from allsubsets.report.document.blocks import Paragraph
from allsubsets.wording import counted, listed

_MOST_NAMED = 3


def gaps(context: Context) -> list[Paragraph]:
    """Where the outcome and the ratings differ clearly; of the focus alone, if there is one."""
    book = Scorebook(context)
    if book.table is None or not book.segments or book.table["gap"].isna().all():
        return []
    clear = book.table[book.table["clear"]]
    if (own := book.own_segment) is not None:
        clear = clear[clear["segment"] == own]
    rest = the_rest(context, own, book.answered, "the rest")
    is_outcome = clear["term"] == book.outcome
    sentences = [
        _outcome(book, clear[is_outcome], own, rest),
        _ratings(book, clear[~is_outcome & clear["term"].isin(context.terms)], own, rest),
    ]
    return finding("Scores", *sentences, untested_trend(context)) if any(sentences) else []


def _outcome(book: Scorebook, clear: pd.DataFrame, own: str | None, rest: str) -> str:
    context = book.context
    if pd.isna(book.of(book.outcome).mean):
        return ""
    subject = f"The {book.score_phrase}"
    if own is not None and pd.notna((row := book.of(book.outcome, own)).gap):
        here, there = (book.shown(book.outcome, v) for v in (row.mean, row.mean - row.gap))
        verdict = "a clear gap" if row.clear else "a gap that could be chance"
        where = named_segments(context, [own])
        return f"{subject} is {here} for {where} and {there} for {rest}: {verdict}."
    if clear.empty:
        return f"{no_clear_gap(book)}."
    sides = [
        f"{way} for "
        + listed(
            (
                f"{named_segments(context, [row.segment])} ({book.shown(row.term, row.mean)})"
                for row in records(rows.sort_values("gap", key=abs, ascending=False))
            ),
            _MOST_NAMED + 1,
        )
        for way, rows in _sides(clear)
    ]
    return f"Against the rest, the {book.score_phrase} is clearly {', and '.join(sides)}."


def no_clear_gap(book: Scorebook) -> str:
    if len(book.waves) >= FEWEST_FOR_TREND:
        return f"No single wave stands out clearly in the {book.score_phrase}"
    return f"The {book.score_phrase} does not differ clearly by {book.context.by}"


def _sides(clear: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    sides = [("higher", clear[clear["gap"] > 0]), ("lower", clear[clear["gap"] < 0])]
    return [(way, rows) for way, rows in sides if len(rows)]


def _ratings(book: Scorebook, clear: pd.DataFrame, own: str | None, rest: str) -> str:
    context = book.context
    if clear.empty:
        return "No predictor has a clear gap." if any(map(book.of, context.terms)) else ""
    segment = own or str(clear["segment"].value_counts(sort=False).idxmax())
    ranks = context.importance.set_index("term")["rank"]
    rows = clear[clear["segment"] == segment].sort_values("term", key=lambda it: it.map(ranks))
    sides = [f"{way} on {context.names(part['term'], _MOST_NAMED)}" for way, part in _sides(rows)]
    text = f"{named_segments(context, [segment])} scores clearly {', and '.join(sides)}"
    if more := len(clear) - len(rows):
        return f"{text}. The scorecard has {counted(more, 'more clear gap')}."
    return f"{text}."
