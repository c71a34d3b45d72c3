"""Slides' titles. Each states a finding, and claims no more than that finding's own test shows."""

from collections.abc import Iterable

import pandas as pd

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.fit import could_be_chance
from allsubsets.report.compose.findings.performance import no_clear_gap
from allsubsets.report.compose.findings.phrases import all_of, by_count, records, whole_percent
from allsubsets.report.compose.findings.priorities import clearly_above_average, directions
from allsubsets.report.compose.findings.segments import clear_segments, named_segments, the_rest
from allsubsets.report.compose.scores import FEWEST_FOR_TREND, Scorebook
from allsubsets.report.document.style import display
from allsubsets.wording import counted

_ROOM_FOR_NAMES = 60  # In places.


def _few(context: Context, terms: Iterable[str]) -> str:
    return context.names(terms, 3, _ROOM_FOR_NAMES)


def explained(context: Context) -> str:
    terms, outcome = [*context.always, *context.terms], context.the_outcome
    subject = by_count(terms, context.names(terms), f"The {len(terms)} predictors")
    predict = f"{subject} {by_count(terms, 'predicts', 'predict')} {outcome}"
    if could_be_chance(context):
        return f"{predict} no better than chance could"
    if context.family.least_squares:
        verb = by_count(terms, "explains", "explain")
        return f"{subject} {verb} {whole_percent(context.fit.r2)} of the variation in {outcome}"
    if pd.notna(context.fit_p_value):  # The slide's own words give the index, with its caveat.
        return f"{predict} better than chance could"
    return f"{predict} with {context.fit_name} = {display(context.fit.r2, 'fixed2')}"


def outcomes(context: Context, table: pd.DataFrame) -> str:
    firsts, count = table["term"][table["rank"] == 1].unique(), table["outcome"].nunique()
    every = all_of(count)
    if len(firsts) == 1:
        return f"{context.mention(firsts[0])} ranks first for {every} outcomes"
    return f"The predictor that ranks first is not the same for {every} outcomes"


def priorities(context: Context, table: pd.DataFrame) -> str:
    table, focus = table.sort_values("general", ascending=False), Scorebook(context).focus
    first = table[(table["quadrant"] == "fix first") & (directions(context, table) == "positive")]
    if focus is not None:
        who, behind = named_segments(context, [focus]), first["term"][first["clear"]]
        if behind.empty:
            return f"{who} is not clearly behind on a driver where more is better"
        return f"{who} should look first at {_few(context, behind)}, where it is behind the rest"
    if first.empty:
        return "No driver stands out as the one to improve first"
    above = clearly_above_average(context, table) or ()
    if sure := [name for name in first["term"] if name in above]:
        low = Scorebook(context).below_average(table["term"])
        return f"Look first at {_few(context, sure)}: important, but {low}"
    return f"{_few(context, first['term'])} may be the place to look for improvement"


def scores(book: Scorebook) -> str:
    context, table = book.context, book.table
    assert table is not None
    by = context.by
    rows = table[(table["term"] == book.outcome) & table["gap"].notna()]
    subject = f"The {book.score_phrase}"
    if rows.empty:
        return f"The ratings have {counted(table['clear'].sum(), 'clear gap')} by {by}"
    own = book.own_segment
    clear = rows[rows["clear"] & ((rows["segment"] == own) if own else True)]
    if clear.empty and book.focus:
        focus = named_segments(context, [book.focus])
        return f"{subject} does not differ clearly between {focus} and the rest"
    if clear.empty:
        return no_clear_gap(book)
    row = next(iter(records(clear.sort_values("gap", key=abs, ascending=False))))
    rest = the_rest(context, row.segment, book.answered, "the rest")
    here, there = (book.shown(book.outcome, mean) for mean in (row.mean, row.mean - row.gap))
    return (
        f"{subject} is {'higher' if row.gap > 0 else 'lower'} for "
        f"{named_segments(context, [row.segment])} ({here}) than for {rest} ({there})"
    )


def segments(context: Context) -> str:
    by = context.by
    if context.get("segment_tests") is None:
        return f"Any differences in importance by {by} are untested"
    row = next(iter(records(clear_segments(context))), None)
    if row is None and len(Scorebook(context).waves) >= FEWEST_FOR_TREND:
        return "No single wave stands out clearly in any predictor's importance"
    if row is None:
        return f"No predictor's importance differs clearly by {by}"
    way, where = "more" if row.difference > 0 else "less", named_segments(context, [row.segment])
    here, there = (display(share, "whole_points") for share in (row.percent, row.rest))
    return f"{context.mention(row.term)} matters {way} in {where} ({here}) than elsewhere ({there})"


def suggested_model(context: Context) -> str:
    size, total = context.suggested.size, len(context.dataset.terms)
    kept = all_of(total) if size == total else f"{size} of the {total}"
    return f"The suggested model keeps {kept} predictors"


def coefficients(context: Context, rows: pd.DataFrame) -> str:
    if rows["p_value"].isna().all():
        size = rows["beta"].fillna(rows["b"]).abs()
        name = context.mention(rows.at[size.idxmax(), "term"])
        if len(rows) == 1:
            return f"The coefficient of {name} is not tested"
        kind = "standardised " if rows["beta"].notna().all() else ""
        return f"{name} has the largest {kind}coefficient"
    clear = int((rows["p_value"] < 1 - context.spec.level).sum())
    if len(rows) == 1:
        verdict = "differs clearly from" if clear else "cannot be told apart from"
        return f"The coefficient of {context.mention(rows['term'].iloc[0])} {verdict} zero"
    verb = "differs" if clear == 1 else "differ"
    return f"Tested one by one, {clear or 'none'} of {len(rows)} coefficients {verb} from zero"


def fit(context: Context) -> str:
    if pd.isna(context.fit_p_value):
        return f"The model has {context.fit_name} = {display(context.fit.r2, 'fixed2')}"
    if could_be_chance(context):
        return "Chance alone could give such a fit"
    return "The model fits better than chance would allow"
