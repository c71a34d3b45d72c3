"""How well the model fits."""

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.phrases import by_count, finding, whole_percent
from allsubsets.report.document.blocks import Paragraph
from allsubsets.report.document.style import display


def could_be_chance(context: Context) -> bool:
    return bool(context.fit_p_value > 1 - context.spec.level)


def fit(context: Context) -> list[Paragraph]:
    model, terms = context.fit, [*context.always, *context.terms]
    outcome = context.the_outcome
    subject = by_count(terms, context.names(terms), f"Together the {len(terms)} predictors")
    if not context.family.least_squares:
        text = (
            f"{subject} {by_count(terms, 'gives', 'give')} "
            f"{context.spec.model_choice.with_article} model of {outcome} with "
            f"{context.fit_name} = {display(model.r2, 'fixed3')}. "
            f"{context.family.index_caveat}"
        ).rstrip()
    else:
        # Under pairwise deletion it rests on another n, which the Regression sheet explains.
        adjusted = (
            f"adjusted R² = {display(model.adj_r2, 'fixed3')}" if model.n == context.rows else ""
        )
        details = ", ".join(filter(None, [f"R² = {display(model.r2, 'fixed3')}", adjusted]))
        text = (
            f"{subject} {by_count(terms, 'explains', 'explain')} {whole_percent(model.r2)} of the "
            f"variation in {outcome} ({details})."
        )
    always = chance = ""
    if context.always:
        always = (
            f"{context.names(context.always)}, kept in every model, "
            f"{by_count(context.always, 'accounts', 'account')} for "
            f"{display(model.r2_always, 'fixed3')} of "
            f"that {context.fit_name}; the shares divide the remaining "
            f"{display(model.r2 - model.r2_always, 'fixed3')}."
        )
    if could_be_chance(context):
        chance = (
            f"Chance alone could give such a fit (p = {display(context.fit_p_value, 'fixed3')}), "
            "so do not rely on the results below."
        )
    return finding("Fit", text, context.outcome_definition, _clustering(context), always, chance)


def _clustering(context: Context) -> str:
    model = context.fit
    if not hasattr(model, "icc"):
        return ""
    return (
        f"Before any predictor, the intraclass correlation is {display(model.icc, 'fixed3')}: "
        f"that part of the variation lies between the {model.clusters:,.0f} clusters."
    )
