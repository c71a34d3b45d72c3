"""The slides that show one finding each. A maker returns None where it has nothing to show."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from allsubsets.report.compose import charts, findings, rating_charts
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.findings.fit import could_be_chance
from allsubsets.report.compose.handover import titles
from allsubsets.report.compose.handover.apa_tables import units_of
from allsubsets.report.compose.scores import FEWEST_FOR_TREND, Scorebook, Step
from allsubsets.report.compose.sheets import outcomes, segments
from allsubsets.report.compose.sheets.ratings import scorecard
from allsubsets.report.compose.table_blocks import Field, interval, tabulate, top_of
from allsubsets.report.document.blocks import Chart, Column, Format, Paragraph, TableBlock
from allsubsets.report.document.handover import Slide
from allsubsets.report.document.text_fit import places
from allsubsets.spec.text import format_option
from allsubsets.wording import capitalised

_LABELLED = (15, 10, 6, 3)  # Points of the priority chart.
_ROOM_FOR_KEY, _ROOM_FOR_MODEL = 60, 90  # In places.
_MOST_ROWS = 10
_MOST_COLUMNS = 13
_SCATTER = (660, 400)  # Pixels. It is enlarged to the slide, with its lettering.
_ANY_UNIT: Step = "one unit more"
_OWN_UNITS = (
    "Each row is for one unit more, in that predictor's own unit, so a larger figure need not "
    "matter more. This is association, and does not prove cause."
)


def base(context: Context) -> str:
    parts = [context.base or "a matrix, with no sample size"]
    if context.spec.where:
        parts.append(f"where {format_option('where', context.spec.where)}")
    if context.spec.weights is not None:
        effective = f" (effective n = {context.effective_rows:,.0f})"
        parts.append(f"weighted{effective if context.fit.respondents == context.rows else ''}")
    return f"Base: {', '.join(parts)}"


def _slide(
    context: Context, title: str, exhibit: Chart | TableBlock, points: Sequence[Paragraph]
) -> Slide:
    return Slide(title, exhibit, points, base(context))


def _narrowed(table: TableBlock, fixed: int, book: Scorebook) -> tuple[TableBlock, list[Paragraph]]:
    """With the columns that fit: the first `fixed`, the focus, and the first or latest others."""
    others = list(range(fixed, len(table.columns)))
    if len(table.columns) <= _MOST_COLUMNS:
        return table, []
    wanted = sorted(
        others[::-1] if book.waves else others,
        key=lambda at: table.columns[at].title.removesuffix("*") != book.focus,
    )
    kept = [*range(fixed), *sorted(wanted[: _MOST_COLUMNS - fixed])]

    def moved(cells: Mapping[tuple[int, int], Any]) -> dict[tuple[int, int], Any]:
        return {(row, kept.index(at)): value for (row, at), value in cells.items() if at in kept}

    narrow = replace(
        table,
        columns=[table.columns[at] for at in kept],
        rows=[[row[at] for at in kept] for row in table.rows],
        marked=frozenset(moved(dict.fromkeys(table.marked))),
        arrows=moved(table.arrows),
        heat=moved(table.heat),
    )
    left_out = len(table.columns) - len(kept)
    return narrow, [note(f"The workbook has {left_out} more columns of this table.")]


def _legend(table: TableBlock) -> Paragraph:
    arrows = "▲ and ▼ mark a clear difference from the rest." if table.arrows else ""
    small = "* Small base." if any(column.title.endswith("*") for column in table.columns) else ""
    return note(" ".join(filter(None, [f"Table: {table.title}.", arrows, small])))


def _importance(context: Context) -> Slide | None:
    if len(context.terms) == 1 or context.ranked["percent"].isna().all():
        return None
    points = [
        *findings.drivers.drivers(context),
        *findings.order.first_place(context),
        *findings.direction.all_directions(context),
    ]
    return _slide(context, findings.headline(context), charts.brief_importance(context), points)


def _outcomes(context: Context) -> Slide | None:
    whole = context.filled("outcomes")
    if whole is None or len(context.terms) == 1 or whole["percent"].isna().all():
        return None
    table, cut = _narrowed(outcomes.shares(context, _MOST_ROWS), 1, Scorebook(context))
    shown = top_of(table.title, _MOST_ROWS, len(context.terms))
    reading = (
        f"{shown}. The largest for each outcome is shaded; "
        f"differences are not tested. The other slides are about {context.the_outcome}."
    )
    return _slide(context, titles.outcomes(context, whole), table, [note(reading), *cut])


def _priorities(context: Context) -> Slide | None:
    table = context.get("priorities")
    if table is None or could_be_chance(context):
        return None
    for most in _LABELLED:  # The most whose key stays short.
        found = charts.optional(partial(charts.priorities, size=_SCATTER, most=most), context)
        if not found:
            return None
        if places(key := _key(found[0])) <= _ROOM_FOR_KEY:
            break
    points = [*findings.priorities.priorities(context)]
    if key:
        points.append(note(f"Numbers are ranks: {key}."))
    named = f" The top {most} of {len(table)} are named." if len(table) > most else ""
    points.append(note(f"A point close to a dashed line could as well be across it.{named}"))
    return _slide(context, titles.priorities(context, table), found[0], points)


def _key(chart: Chart) -> str:
    """The names of the points that had room only for their rank."""
    return "; ".join(
        f"{label}\xa0{name}"
        for series in chart.series
        for label, (name, _) in zip(series.labels, series.label_choices, strict=False)
        if label != name
    )


def _scores(context: Context) -> Slide | None:
    book = Scorebook(context)
    if book.table is None or len(book.segments) < 2 or book.table["gap"].isna().all():
        return None
    title, points = titles.scores(book), findings.performance.gaps(context)
    if len(book.waves) >= FEWEST_FOR_TREND and (
        found := charts.optional(rating_charts.trend, context)
    ):
        return _slide(context, title, replace(found[0], size=_SCATTER), points)
    table, cut = _narrowed(scorecard.means(context, _MOST_ROWS), 3, book)
    legend = _legend(table)
    return _slide(context, title, table, [*points, legend, *cut])


def _segments(context: Context) -> Slide | None:
    whole, book = context.filled("segments"), Scorebook(context)
    if whole is None or len(context.terms) == 1 or len(whole) < 3 * len(context.terms):
        return None
    title, points = titles.segments(context), findings.segments.segments(context)
    if len(book.waves) >= FEWEST_FOR_TREND and (found := charts.optional(charts.segments, context)):
        return _slide(context, title, replace(found[0], size=_SCATTER), points)
    # Clusters of bars would be too fine to read across a room.
    table, cut = _narrowed(segments.shares(context, _MOST_ROWS), 2, book)
    legend = _legend(table)
    return _slide(context, title, table, [*points, legend, *cut])


def _impact(context: Context) -> Slide | None:
    table = context.filled("impact")
    if table is None or len(table) < 2 or could_be_chance(context):
        return None
    title, points = findings.impact.impact_title(context), findings.impact.impact(context)
    if context.get("priorities") is None and Scorebook(context).step(*table["term"]) == _ANY_UNIT:
        return _slide(context, title, _impacts_listed(context), [*points, note(_OWN_UNITS)])
    together = note(
        "Predictors tend to move together. This is association, and does not prove cause."
    )
    return _slide(context, title, rating_charts.impact(context), [*points, together])


def _impacts_listed(context: Context) -> TableBlock:
    """Bars would invite a comparison of years with dollars."""
    rows, book = rating_charts.by_importance(context, "impact").head(_MOST_ROWS), Scorebook(context)
    format = units_of(rows["adjusted"], (rows["upper"] - rows["lower"]) / 2)
    count = len(context.source.table("impact"))
    return tabulate(
        "Impacts",
        Field(
            top_of("Predictor", len(rows), count),
            (book.impact_label(name, _ANY_UNIT) for name in rows["term"]),
        ),
        Field(capitalised(book.unit) or "Change", rows["adjusted"], format),
        *interval(rows, context.level, format),
    )


def _suggested_model(context: Context) -> Slide | None:
    found = charts.optional(charts.best_subsets, context)
    if not found or context.suggested is None or len(context.terms) < 3:
        return None
    points = findings.selection.suggested_model(context, room=_ROOM_FOR_MODEL)
    if context.criterion:
        better = "Higher" if context.family.chooser.is_fit else "Lower"
        points.append(note(f"Each point is a subset of the predictors. {better} is better."))
    return _slide(
        context, titles.suggested_model(context), replace(found[0], size=_SCATTER), points
    )


def _coefficients(context: Context) -> Slide | None:
    table = context.coefficients
    if table is None:
        return None
    columns = context.dataset.column_names
    rows = table[table["term"].isin(columns)]
    if rows.empty:
        return None
    shown, ratio, units = (
        rows.head(_MOST_ROWS),
        context.family.ratio,
        units_of(rows["b"], rows["se"]),
    )
    block = tabulate(
        "Coefficients",
        Field("Outcome", map(context.label, shown.get("outcome", ()))),
        Field("Predictor", map(context.short_name, shown["term"])),
        Field("Coefficient", shown["b"], units),
        *interval(shown, context.level, units),
        *([Field(ratio.title, shown[ratio.column], "fixed2")] if ratio else []),
        Field("Standardised", shown["beta"] if context.family.least_squares else None, "fixed2"),
        Field("p", shown["p_value"], "p"),
    )
    held = ", with the others held equal" if len(columns) > 1 else ""
    reading = f"A coefficient is the change in {context.family.scale} for one unit more{held}."
    if len(shown) < len(rows):
        reading += f" These are the first {len(shown)} of {len(rows):,}."
    return _slide(context, titles.coefficients(context, rows), block, [note(reading)])


def _fit(context: Context) -> Slide:
    entries: list[tuple[str, float, Format]] = [
        (context.fit_title, context.fit.r2, "fixed3"),
        ("Adjusted R²", context.fit.adj_r2, "fixed3"),
        ("Rows used", context.rows, "count"),
        ("p, if the predictors explained nothing", context.fit_p_value, "p"),
    ]
    known = [entry for entry in entries if pd.notna(entry[1])]
    block = TableBlock(
        "Fit",
        [Column("Measure"), Column("Value", "number")],
        [(name, float(value)) for name, value, _ in known],
        formats={at: format for at, (_, _, format) in enumerate(known)},
    )
    return _slide(context, titles.fit(context), block, findings.fit.fit(context))


Topic = Callable[[Context], Slide | None]
# By their names on the slide of findings in brief. If there are too many, the last go.
MAIN: Mapping[str, Topic] = {
    "Importance": _importance,
    "Outcomes": _outcomes,
    "Priorities": _priorities,
    "Scorecard": _scores,
    "Segments": _segments,
    "Impact": _impact,
    "Model": _suggested_model,
}
# For an analysis that has few of those.
SPARE: Mapping[str, Topic] = {"Coefficients": _coefficients, "Test": _fit}
