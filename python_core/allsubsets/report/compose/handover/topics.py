"""The slides that show one finding each. A maker returns None where it has nothing to show."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd

from allsubsets.report.compose import charts, findings
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.findings.fit import could_be_chance
from allsubsets.report.compose.findings.phrases import by_count, whole_percent
from allsubsets.report.compose.table_blocks import Field, interval, tabulate
from allsubsets.report.document.blocks import Chart, Column, Format, Paragraph, TableBlock
from allsubsets.report.document.handover import Slide
from allsubsets.report.document.style import display
from allsubsets.wording import counted

_MOST_ROWS = 15
_CHART = (620, 370)  # Pixels. It is enlarged to the slide, with its lettering.


def base(context: Context) -> str:
    if not context.base:
        return "Base: a matrix, with no sample size"
    if context.spec.weights is None:
        return f"Base: {context.base}"
    return f"Base: {context.base}, weighted (effective n = {context.effective_rows:,.0f})"


def explained(context: Context) -> str:
    """The model's fit, as a title."""
    terms, outcome = [*context.always, *context.terms], context.the_outcome
    subject = by_count(terms, context.names(terms), f"The {len(terms)} predictors")
    if could_be_chance(context):
        verb = by_count(terms, "predicts", "predict")
        return f"{subject} {verb} {outcome} no better than chance could"
    if context.family.least_squares:
        verb = by_count(terms, "explains", "explain")
        return f"{subject} {verb} {whole_percent(context.fit.r2)} of the variation in {outcome}"
    verb = by_count(terms, "predicts", "predict")
    fit = display(context.fit.r2, "fixed2")
    return f"{subject} {verb} {outcome} with a {context.fit_name} of {fit}"


def _slide(
    context: Context, title: str, exhibit: Chart | TableBlock, points: Sequence[Paragraph]
) -> Slide:
    return Slide(title, exhibit, points, base(context))


def _importance(context: Context) -> Slide | None:
    if len(context.terms) == 1 or context.ranked["percent"].isna().all():
        return None
    chart = replace(charts.importance(context, most=_MOST_ROWS), size=_CHART)
    points = [
        *findings.order.distinctions(context),
        *findings.direction.negative_drivers(context),
        *findings.direction.mixed_drivers(context),
    ]
    return _slide(context, findings.headline(context), chart, points)


def _priorities(context: Context) -> Slide | None:
    found = charts.optional(charts.priorities, context)
    if not found or could_be_chance(context):
        return None
    return _slide(context, "Priorities", found[0], findings.priorities.priorities(context))


def _segments(context: Context) -> Slide | None:
    found = charts.optional(charts.segments, context)
    if not found:
        return None
    return _slide(context, "Segments", found[0], findings.segments.segments(context))


def _suggested_model(context: Context) -> Slide | None:
    row, total = context.suggested, len(context.dataset.terms)
    found = charts.optional(charts.best_subsets, context)
    if not found or len(context.terms) < 3:
        return None
    if row is None:
        return None
    title = f"The suggested model keeps {row.size} of the {total} predictors"
    if row.size == total:
        title = f"The suggested model keeps all {total} predictors"
    points = findings.selection.suggested_model(context, most=8)
    if context.criterion:
        better = "Higher" if context.family.chooser.is_fit else "Lower"
        points.append(note(f"Each point is a subset of the predictors. {better} is better."))
    return _slide(context, title, replace(found[0], size=_CHART), points)


def _coefficients(context: Context) -> Slide | None:
    table = context.coefficients
    if table is None or table.empty:
        return None
    columns = {column for term in context.dataset.terms for column in (term.name, *term.columns)}
    rows = table[table["term"].isin(columns)] if table["term"].isin(columns).any() else table
    shown, ratio = rows.head(_MOST_ROWS), context.family.ratio
    block = tabulate(
        "Coefficients",
        Field("Outcome", map(context.label, shown.get("outcome", ()))),
        Field("Predictor", (context.short.get(n) or context.label(n) for n in shown["term"])),
        Field("Coefficient", shown["b"], "number"),
        *interval(shown, context.level, "number"),
        *([Field(ratio.title, shown[ratio.column], "fixed2")] if ratio else []),
        Field("Standardized", shown["beta"] if context.family.least_squares else None, "fixed2"),
        Field("p", shown["p_value"], "p"),
    )
    held = ", with the others held equal" if len(rows) > 1 else ""
    points = [
        note(f"A coefficient is the change in {context.family.scale} for one unit more{held}.")
    ]
    if len(shown) < len(rows):
        points.append(note(f"These are the first {len(shown)} of {len(rows):,} coefficients."))
    return _slide(context, _clear_coefficients(context, rows), block, points)


def _clear_coefficients(context: Context, rows: pd.DataFrame) -> str:
    if rows["p_value"].isna().all():
        largest = rows.loc[rows["beta"].abs().fillna(0).idxmax(), "term"]
        return f"{context.mention(largest)} has the largest standardized coefficient"
    clear = int((rows["p_value"] < 1 - context.spec.level).sum())
    if len(rows) == 1:
        verdict = "differs clearly from" if clear else "cannot be told apart from"
        return f"The coefficient of {context.mention(rows['term'].iloc[0])} {verdict} zero"
    verb = "differs" if clear == 1 else "differ"
    return f"Tested one by one, {clear or 'none'} of {len(rows)} coefficients {verb} from zero"


def _fit(context: Context) -> Slide:
    fit = context.fit
    entries: list[tuple[str, float, Format]] = [
        (context.fit_name, fit.r2, "fixed3"),
        ("Adjusted R²", fit.adj_r2, "fixed3"),
        ("Rows used", context.rows, "count"),
        ("p, for a model that explains nothing", context.fit_p_value, "p"),
    ]
    known = [entry for entry in entries if pd.notna(entry[1])]
    block = TableBlock(
        "Fit",
        [Column("Measure"), Column("Value", "number")],
        [(name, float(value)) for name, value, _ in known],
        formats={at: format for at, (_, _, format) in enumerate(known)},
    )
    title = f"The model with {counted(len(context.dataset.terms), 'predictor')} "
    if pd.isna(context.fit_p_value):
        title += f"has {context.fit_name} = {display(fit.r2, 'fixed2')}"
    else:
        title += "could fit so by chance" if could_be_chance(context) else "fits better than chance"
    return _slide(context, title, block, [])


Topic = Callable[[Context], Slide | None]
MAIN: Sequence[Topic] = (_importance, _priorities, _segments, _suggested_model)
SPARE: Sequence[Topic] = (_coefficients, _fit)  # For an analysis that has few of the others.
