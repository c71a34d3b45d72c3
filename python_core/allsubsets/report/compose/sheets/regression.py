"""The Regression sheet."""

import pandas as pd

from allsubsets.data.dataset import CaseData
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.table_blocks import Field, in_sections, interval, plain, tabulate
from allsubsets.report.document.blocks import Block, Column, Format, TableBlock
from allsubsets.spec.models import FIT_INDICES, index_column
from allsubsets.wording import capitalised

_MOST_STACKED = 25  # With more coefficients, the fit would be out of sight below them.
_FIT: dict[str, tuple[str, Format]] = {
    "respondents": ("Respondents", "count"),
    "n": ("Cases (n)", "count"),
    "imputations": ("Imputed sets", "count"),
    "effective_n": ("Effective n", "fixed1"),
    "r2": ("R²", "fixed3"),
    "adj_r2": ("Adjusted R²", "fixed3"),
    **{index_column(index): (capitalised(name), "fixed3") for index, name in FIT_INDICES.items()},
    "dispersion": ("Dispersion (1 if the Poisson model holds)", "fixed2"),
    "theta": ("θ (the smaller, the more the counts vary)", "number"),
    "r2_always": ("Fit of the predictors always in", "fixed3"),
    "rmse": ("Residual standard error", "number"),
    "clusters": ("Clusters", "count"),
    "intercept_variance": ("Variance between clusters", "number"),
    "residual_variance": ("Variance within clusters", "number"),
    "icc": ("Intraclass correlation, with no predictor", "fixed3"),
    "residual_icc": ("Intraclass correlation, given the predictors", "fixed3"),
    "wilks_lambda": ("Wilks' lambda", "fixed3"),
    "log_likelihood": ("Log-likelihood", "fixed2"),
    "f": ("F", "number"),
    "chi2": ("Likelihood-ratio χ²", "fixed2"),
    "df_model": ("Model degrees of freedom", "count"),
    "df_residual": ("Residual degrees of freedom", "count"),
    "p_value": ("p", "p"),
    "robust_p_value": ("Robust p", "p"),
    "aic": ("AIC", "fixed1"),
    "bic": ("BIC", "fixed1"),
}


def regression(context: Context) -> SheetBody:
    title = f"{context.family.title} on all predictors"
    blocks: list[Block] = []
    if (coefficients := context.coefficients) is not None:
        blocks += [
            _coefficients(context, coefficients),
            note(
                f"b is the change in {context.family.scale} for one unit of a predictor, other "
                "predictors being equal; beta is its standardised form. VIF shows overlap with "
                "the other predictors: 1 is none, and above 10 is severe. Among overlapping "
                "predictors, a coefficient's sign can turn by chance."
            ),
        ]
    blocks += context.caveats("coefficients")
    fit: list[Block] = [_fit(context), *context.caveats("fit")]
    if context.dataset.design_words:
        fit += context.n_of_tests("Adjusted R², AIC and BIC")
    else:
        fit += context.n_of_tests("The tests, intervals, adjusted R², AIC and BIC")
    if len(context.dataset.column_names) > _MOST_STACKED:
        return SheetBody(title, fit + blocks)
    return SheetBody(title, blocks + fit)


def _coefficients(context: Context, table: pd.DataFrame) -> TableBlock:
    ratio = context.family.ratio
    shown = tabulate(
        "Coefficients",
        Field(
            "Predictor", (context.short.get(name) or context.label(name) for name in table["term"])
        ),
        Field("b", table["b"], "number"),
        Field("Robust SE" if context.dataset.design_words else "SE", table["se"], "number"),
        *interval(table, context.level, "number"),
        *([Field(ratio.title, table[ratio.column], "number")] if ratio else []),
        Field("Beta", table["beta"], "fixed3"),
        Field(context.statistic, table["t"], "fixed2"),
        Field("p", table["p_value"], "p"),
        *([Field("FMI", table["fmi"], "fixed2")] if "fmi" in table else []),
        Field("VIF", table["vif"], "fixed2"),
        frozen=True,
    )
    return by_equation(context, shown, table)


def by_equation(context: Context, shown: TableBlock, coefficients: pd.DataFrame) -> TableBlock:
    """With a subheading for each equation or for the thresholds, where the model has those."""
    if "outcome" in coefficients:
        names, dataset = coefficients["outcome"], context.dataset
        if context.spec.model_choice.outcome != "categories":
            return in_sections(shown, [context.label(name) for name in names])
        assert isinstance(dataset, CaseData)
        return in_sections(shown, [f"{name} against {dataset.y_levels[0]}" for name in names])
    if context.spec.model_choice.outcome == "ordered":
        are_slopes = coefficients["vif"].notna()
        return in_sections(shown, ["Predictors" if slope else "Thresholds" for slope in are_slopes])
    return shown


def _fit(context: Context) -> TableBlock:
    repeated = {
        "r2": bool(context.spec.model_choice.fit_indices),
        "r2_always": not context.always,
        "effective_n": context.spec.weights is None,
        "respondents": context.fit.respondents == context.fit.n,
        **dict.fromkeys(
            ("f", "chi2", "df_residual", "p_value"), bool(context.dataset.design_words)
        ),
    }
    fit = context.fit._asdict() | {"effective_n": context.effective_rows}
    values = {key: plain(fit.get(key)) for key in _FIT if not repeated.get(key)}
    titles = {key: title for key, (title, _) in _FIT.items()}
    if context.fit.n < context.rows:
        titles["n"] = "n of the tests"
    keys = [key for key, value in values.items() if value is not None]
    return TableBlock(
        "Fit of the model",
        [Column("Statistic"), Column("Value", "fixed3")],
        [(titles[key], values[key]) for key in keys],
        formats={at: _FIT[key][1] for at, key in enumerate(keys)},
    )
