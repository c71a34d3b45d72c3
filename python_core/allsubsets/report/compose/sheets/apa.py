"""The APA sheet: a methods paragraph and tables to paste into a paper."""

import pandas as pd

from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.methods_text import methods
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.table_blocks import Field, tabulate
from allsubsets.report.document.blocks import Block, Format, Heading, Paragraph, TableBlock
from allsubsets.report.document.style import display

_MOST_NAMED = 30  # Larger subsets than this would take a page each.
_LIMITS = "CI = confidence interval; LL = lower limit; UL = upper limit."


def apa(context: Context) -> SheetBody:
    described = methods(context)
    blocks: list[Block] = [Heading("Method"), Paragraph(described.text)]
    tables = [_dominance(context)]
    if (coefficients := context.coefficients) is not None:
        tables.insert(0, _coefficients(context, coefficients))
    if (best := context.get("best_subsets")) is not None:
        tables.append(_best_subsets(context, best))
    for number, (table, remark) in enumerate(tables, 1):
        blocks += [Heading(f"Table {number}"), table, note(f"Note. {remark}")]
    blocks += [Heading("References"), *map(Paragraph, described.references)]
    return SheetBody("For a paper", blocks)


def _limits(context: Context, frame: pd.DataFrame | None, format: Format) -> list[Field]:
    if frame is None:
        return []
    group = f"{context.level} CI"
    return [Field("LL", frame["lower"], format, group), Field("UL", frame["upper"], format, group)]


def _fit_statement(context: Context) -> str:
    fit = context.fit
    parts = [f"{context.fit_name} = {display(fit.r2, 'apa3')}"]
    if pd.notna(fit.adj_r2):
        parts.append(f"adjusted R² = {display(fit.adj_r2, 'apa3')}")
    if pd.notna(context.fit_p_value):
        p = display(context.fit_p_value, "apa_p")
        if context.dataset.design_words:
            parts.append("Rao–Scott test")
        elif hasattr(fit, "chi2"):
            parts.append(f"χ²({fit.df_model:.0f}) = {fit.chi2:.2f}")
        else:
            parts.append(f"F({fit.df_model:.0f}, {fit.df_residual:.0f}) = {fit.f:.2f}")
        parts.append(f"p < {p[1:]}" if p.startswith("<") else f"p = {p}")
    cases = f"N = {context.rows:,.0f}" if pd.notna(fit.n) else ""
    if fit.respondents < context.rows:
        cases += f" observations of {fit.respondents:,.0f} respondents"
    if fit.n < context.rows:
        cases += f" (smallest pairwise n = {fit.n:,.0f})"
    return ". ".join(filter(None, [cases, f"{', '.join(parts)}."]))


def _coefficients(context: Context, table: pd.DataFrame) -> tuple[TableBlock, str]:
    ordinary = table["b"].abs().dropna().between(0.005, 1e5).all()
    units: Format = "fixed2" if ordinary else "number"
    family, ratio = context.family, context.family.ratio
    shown = tabulate(
        f"{family.title.title()} Coefficients for Predicting {context.outcome}",
        Field("Predictor", (context.label(name) for name in table["term"])),
        Field("B", table["b"], units),
        Field("SE", table["se"], units),
        *_limits(context, table, units),
        *([Field(ratio.short, table[ratio.column], "fixed2")] if ratio else []),
        Field("β", table["beta"] if family.least_squares else None, "apa2"),
        Field(family.statistic, table["t"], "fixed2"),
        Field("p", table["p_value"], "apa_p"),
        apa=True,
    )
    terms = [_LIMITS] if table["lower"].notna().any() else []
    if words := context.dataset.design_words:
        terms.append(f"Standard errors allow for the {words}.")
    if ratio:
        terms.append(f"{ratio.short} = {ratio.title.lower()}.")
    return shown, " ".join([_fit_statement(context), *terms])


def _dominance(context: Context) -> tuple[TableBlock, str]:
    ranked, limits = context.ranked, context.limits("general")
    table = tabulate(
        context.titled(f"General Dominance of the Predictors of {context.outcome}"),
        Field("Predictor", map(context.label, ranked["term"])),
        Field("Rank", ranked["rank"], "count"),
        Field("General dominance", ranked["general"], "apa3"),
        *_limits(context, None if limits is None else limits.loc[ranked["term"]], "apa3"),
        Field("Sampling SE", ranked.get("sampling_se"), "fixed5"),
        Field("%", ranked["percent"], "fixed1"),
        Field("r", ranked.get("r"), "apa2"),
        apa=True,
    )
    total = f"the model's {context.fit_name}"
    if context.always:
        total = f"the gain in {context.fit_name} over {context.names(context.always)}"
    remark = (
        f"General dominance weights sum to {total} ({display(ranked['general'].sum(), 'apa3')}); "
        "% is the share of that sum."
    )
    return table, remark if limits is None else f"{remark} Intervals are bootstrapped. {_LIMITS}"


def _best_subsets(context: Context, best: pd.DataFrame) -> tuple[TableBlock, str]:
    winners = best[(best["rank"] == 1) | best["suggested"]]
    rows = winners[winners["size"] <= max(_MOST_NAMED, winners["size"].min())]
    names = [
        ", ".join(context.short[name] for name in row.terms)
        + (" ᵃ" if row.suggested else "")
        + ("" if row.proved else " ᵇ")
        for row in rows.itertuples()
    ]
    table = tabulate(
        "Best Subset of Each Size",
        Field("Predictors", names),
        Field("Size", rows["size"], "count"),
        Field(context.fit_name, rows["r2"], "apa3"),
        Field("Adjusted R²", rows["adj_r2"], "apa3"),
        Field("Cp", rows["cp"], "fixed2"),
        Field("AIC", rows["aic"], "fixed2"),
        Field("BIC", rows["bic"], "fixed2"),
        apa=True,
    )
    remarks = ["Size is the number of predictors."]
    if len(rows) < len(winners):
        remarks.append(f"Sizes above {rows['size'].max()} are not shown.")
    if rows["suggested"].any():
        remarks.append("ᵃ The suggested model.")
    if not rows["proved"].all():
        remarks.append("ᵇ The best found, but not proved best.")
    return table, " ".join(remarks)
