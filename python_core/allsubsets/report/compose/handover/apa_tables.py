"""A paper's tables, each with its note."""

from dataclasses import replace

import pandas as pd

from allsubsets.report.compose.apa_style import equals, symbols
from allsubsets.report.compose.context import Context
from allsubsets.report.compose.table_blocks import Field, tabulate
from allsubsets.report.document.blocks import Format, TableBlock
from allsubsets.report.document.style import typeset
from allsubsets.report.document.styled import Styled, joined, phrase
from allsubsets.report.document.text_fit import isolated
from allsubsets.wording import listed

Noted = tuple[TableBlock, Styled]

_MOST_NAMED = 30  # Larger subsets than this would take a page each.
_MOST_SPELLED_OUT = 8  # With more predictors, subsets are given by their codes.
_MOST_SEGMENTS = 8  # More would not fit across a page.
_MOST_WITH_SIZES = 4  # More leave no room for n in the headings.
_ABOUT_ROWS = ("reference_category", "thresholds")  # The codes of notes.
_LIMITS = symbols("CI = confidence interval; LL = lower limit; UL = upper limit.")


def _table(title: str, *fields: Field) -> TableBlock:
    """Every heading must be our own words, as it is read for symbols."""
    return tabulate(title, *(replace(f, title=symbols(f.title)) for f in fields), apa=True)


def _limits(context: Context, frame: pd.DataFrame | None, format: Format) -> list[Field]:
    if frame is None:
        return []
    group = f"{context.level} CI"
    return [Field("LL", frame["lower"], format, group), Field("UL", frame["upper"], format, group)]


def sample_size(context: Context) -> Styled:
    """Without a full stop. Empty for a matrix without n."""
    fit = context.fit
    if pd.isna(fit.n):
        return Styled()
    parts: list[str] = [equals("N", context.rows, "count")]
    if fit.respondents < context.rows:
        parts.append(f"observations of {fit.respondents:,.0f} respondents")
    if fit.n < context.rows:
        parts.append(phrase("(smallest pairwise {})", equals("n", fit.n, "count")))
    return joined(parts)


def sample_sentence(context: Context) -> str:
    size = sample_size(context)
    return size and phrase("{}.", size)


def fit_statistics(context: Context, name: str) -> Styled:
    """`name` is that of the fit, as it is written where these stand."""
    fit = context.fit
    parts: list[str] = [equals(name, fit.r2, "apa3")]
    if pd.notna(fit.adj_r2):
        parts.append(equals("adjusted R²", fit.adj_r2, "apa3"))
    if pd.notna(context.fit_p_value):
        test = ""
        if context.dataset.design_words:
            test = "Rao–Scott "
        elif pd.notna(getattr(fit, "chi2", None)):
            parts.append(equals(f"χ²({fit.df_model:.0f})", fit.chi2, "fixed2"))
        elif pd.notna(getattr(fit, "f", None)) and fit.f < float("inf"):
            parts.append(equals(f"F({fit.df_model:.0f}, {fit.df_residual:.0f})", fit.f, "fixed2"))
        parts.append(equals(f"{test}p", context.fit_p_value, "apa_p"))
    return joined(parts, ", ")


def units_of(estimates: pd.Series, errors: pd.Series) -> Format:
    """The fewest decimals at which every error shows, so that a column lines up."""
    errors = errors if (errors > 1e-10).any() else estimates.abs()
    least = errors[errors > 1e-10].min()
    if estimates.abs().max() >= 1e9:
        return "number"
    formats: tuple[Format, ...] = ("fixed2", "fixed3", "fixed4", "fixed5")
    return next((f for places, f in enumerate(formats, 2) if not least < 10**-places), "number")


def wording(context: Context) -> Noted | None:
    """The whole names, if the other tables shorten any."""
    if not context.shortened_terms:
        return None
    terms = [*context.always, *context.terms]
    table = _table(
        "Wording of the Predictors",
        Field("Code", map(context.codes.get, terms) if _uses_codes(context) else None),
        Field("Predictor", map(context.short_name, terms)),
        Field("Wording", (isolated(context.label(name)) for name in terms)),
    )
    return table, phrase("The text and the other tables use the short names.")


def _uses_codes(context: Context) -> bool:
    return len(context.terms) > _MOST_SPELLED_OUT


def coefficients(context: Context) -> Noted | None:
    table = context.coefficients
    if table is None or table.empty:
        return None
    units = units_of(table["b"], table["se"])
    family, ratio = context.family, context.family.ratio
    shown = _table(
        f"{family.title.title()} Coefficients for Predicting {context.outcome_in_full}",
        Field("Outcome", map(context.label, table.get("outcome", ()))),
        Field("Predictor", map(context.short_name, table["term"])),
        Field("B", table["b"], units),
        Field("SE", table["se"], units),
        *_limits(context, table, units),
        *([Field(ratio.short, table[ratio.column], "fixed2")] if ratio else []),
        Field("β", table["beta"] if family.least_squares else None, "apa2"),
        Field(context.statistic, table["t"], "fixed2"),
        Field("p", table["p_value"], "apa_p"),
    )
    remarks: list[str] = [
        sample_sentence(context),
        phrase("{}.", fit_statistics(context, context.fit_title)),
    ]
    if not family.least_squares:
        remarks.append(phrase("*B* is the change in {} for one unit of a predictor.", family.scale))
        notes = context.source.notes_for("coefficients", brief=True)
        remarks += [note.text for note in notes if note.code in _ABOUT_ROWS]
    if words := context.dataset.design_words:
        remarks.append(f"Standard errors allow for the {words}.")
    if table["lower"].notna().any():
        remarks.append(_LIMITS)
    if ratio:
        remarks.append(symbols(f"{ratio.short} = {ratio.title.lower()}."))
    return shown, joined(remarks)


def dominance(context: Context) -> Noted:
    ranked, limits = context.ranked, context.limits("general")
    table = _table(
        f"General Dominance of the Predictors of {context.outcome_in_full}",
        Field("Predictor", map(context.short_name, ranked["term"])),
        Field("Rank", ranked["rank"], "count"),
        Field("General dominance", ranked["general"], "apa3"),
        *_limits(context, None if limits is None else limits.loc[ranked["term"]], "apa3"),
        Field("Sampling SE", ranked.get("sampling_se"), "fixed5"),
        Field("%", ranked["percent"], "fixed1"),
        Field("r", ranked.get("r"), "apa2"),
    )
    total = symbols(context.fit_name)
    if context.always:
        total = phrase(
            "the gain in {} over {}", symbols(context.fit_name), context.names(context.always)
        )
    remarks = [
        sample_sentence(context),
        phrase(
            "General dominance weights sum to {} ({}); % is the share of that sum.",
            total,
            typeset(ranked["general"].sum(), "apa3"),
        ),
    ]
    if context.sampled:
        remarks.append("They were estimated from a sample of the orders of entry.")
    if any(column.title == "r" for column in table.columns):
        remarks.append(symbols("r = correlation with the outcome."))
    if limits is not None:
        remarks += ["Intervals are bootstrapped.", _LIMITS]
    return table, joined(remarks)


def best_subsets(context: Context) -> Noted | None:
    best = context.filled("best_subsets")
    if best is None or len(context.terms) == 1:
        return None
    winners = best[(best["rank"] == 1) | best["suggested"]]
    rows = winners[winners["size"] <= max(_MOST_NAMED, winners["size"].min())]
    coded = _uses_codes(context)

    def named(terms: list[str], suggested: bool, proved: bool) -> str:
        names = context.coded(terms) if coded else ", ".join(context.short[t] for t in terms)
        marks = ",".join(mark for mark, due in (("a", suggested), ("b", not proved)) if due)
        return phrase(f"{{}} ^{marks}^", names) if marks else names

    table = _table(
        "Best Subset of Each Size",
        Field("Predictors", map(named, rows["terms"], rows["suggested"], rows["proved"])),
        Field("Size", rows["size"], "count"),
        Field(context.fit_title, rows["r2"], "apa3"),
        Field("Adjusted R²", rows["adj_r2"], "apa3"),
        Field("Cp", rows["cp"], "fixed2"),
        Field("AIC", rows["aic"], "fixed2"),
        Field("BIC", rows["bic"], "fixed2"),
    )
    remarks = [sample_sentence(context), "Size is the number of predictors."]
    if len(rows) < len(winners):
        remarks.append(f"Sizes above {rows['size'].max()} are not shown.")
    if coded and context.shortened_terms:
        remarks.append("The table of the predictors' wording gives their codes.")
        if context.always:
            remarks.append(f"Every subset also holds {context.names(context.always)}.")
    elif coded:
        remarks += [paragraph.text for paragraph in context.key()]
    if rows["aic"].notna().any():
        remarks.append("AIC = Akaike information criterion; BIC = Bayesian information criterion.")
    specific = []
    if rows["suggested"].any():
        specific.append(phrase("^a^ The suggested model."))
    if not rows["proved"].all():
        specific.append(phrase("^b^ The best found, but not proved best."))
    return table, joined([joined(remarks), joined(specific)], "\n")


def segments(context: Context) -> Noted | None:
    """With many segments, each is a row, and the leading predictors are the columns."""
    table, count = context.filled("segments"), len(context.terms)
    if table is None or count == 1 or len(table) < 3 * count:
        return None
    parts = context.segment_parts
    names = [part["segment"].iloc[0] for part in parts]
    sizes = [float(part["respondents"].iloc[0]) for part in parts]
    terms, by = list(context.ranked["term"]), context.by_label
    remarks: list[str] = [
        phrase("Entries are percentages of each group's {}.", symbols(context.shared_fit))
    ]
    if len(parts) <= _MOST_SEGMENTS:
        fields = [Field("Predictor", map(context.short_name, terms))]
        roomy = len(parts) <= _MOST_WITH_SIZES
        if not roomy:
            each = listed((f"{n:,.0f} ({name})" for name, n in zip(names, sizes, strict=True)))
            remarks.append(phrase("*n*\xa0=\xa0{}.", each))
        for name, size, part in zip(names, sizes, parts, strict=True):
            title = phrase("{} (*n*\xa0=\xa0{})", name, typeset(size, "count")) if roomy else name
            fields.append(Field(title, part.loc[terms, "percent"], "fixed1"))
    else:
        fields = [Field(by, names), Field(symbols("n"), sizes, "count")]
        for term in terms[: _MOST_SEGMENTS - 2]:
            shares = [part.at[term, "percent"] for part in parts]
            fields.append(Field(context.short[term], shares, "fixed1"))
        if len(fields) - 2 < count:
            remarks.append("Only the predictors with the largest shares in the total are shown.")
    return tabulate(f"Relative Importance by {by}", *fields, apa=True), joined(remarks)
