"""A paper's paragraphs on its sample and its results. `see` names the exhibits that show each."""

import pandas as pd

from allsubsets.report.compose.apa_style import equals, spelled, symbols
from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings import direction, order
from allsubsets.report.compose.findings.fit import could_be_chance
from allsubsets.report.compose.findings.phrases import by_count, records
from allsubsets.report.compose.findings.segments import cautions, clear_segments, named_segments
from allsubsets.report.compose.findings.selection import stepwise_methods
from allsubsets.report.compose.handover.apa_tables import fit_statistics, sample_size
from allsubsets.report.document.style import typeset
from allsubsets.report.document.styled import Styled, joined, phrase
from allsubsets.spec.text import format_option

_MOST_NAMED = 3
_MOST_DIFFERENCES = 6


def sample(context: Context, see: str) -> str:
    size = sample_size(context)
    sentences: list[str] = [phrase("The sample size was {}.", size)]
    if not size:
        sentences = ["The sample size was not given, so no tests or intervals were computed."]
    if context.spec.where:
        sentences.append(f"Only cases with {format_option('where', context.spec.where)} were used.")
    if context.spec.weights is not None and context.fit.respondents == context.rows:
        sentences.append(f"With the weights, the effective size was {context.effective_rows:,.0f}.")
    if see:
        sentences.append(f"The predictors go by short names{see}.")
    scores = context.filled("scores")
    for row in [] if scores is None else records(scores):
        figures = [equals("M", row.mean, "fixed2"), equals("SD", row.sd, "fixed2")]
        if pd.notna(row.alpha):
            figures.append(equals("Cronbach's α", row.alpha, "apa2"))
        sentences.append(
            phrase(
                "{} was the mean of {} ({}).",
                context.mention(row.score),
                spelled(row.items, "item"),
                joined(figures, ", "),
            )
        )
    return joined(sentences)


def fit(context: Context, see: str) -> Styled:
    terms, model = [*context.always, *context.terms], context.fit
    subject = by_count(terms, context.names(terms), f"The {spelled(len(terms), 'predictor')}")
    if context.family.least_squares:
        verb = f"explained {typeset(100 * model.r2, 'points')} of the variance in"
    else:
        verb = f"gave {context.spec.model_choice.with_article} model of"
    pattern = "{} {} {}, {}{}." if context.family.least_squares else "{} {} {} with {}{}."
    figures = fit_statistics(context, context.fit_name)
    sentences: list[str] = [phrase(pattern, subject, verb, context.outcome_in_full, figures, see)]
    if could_be_chance(context):
        sentences.append("The model was not statistically significant.")
    if hasattr(model, "icc"):
        clusters, icc = spelled(int(model.clusters), "cluster"), typeset(model.icc, "apa3")
        sentences.append(f"With no predictor, the intraclass correlation was {icc} ({clusters}).")
    if context.always:
        alone = equals(context.fit_name, model.r2_always, "apa3")
        sentences.append(phrase("{} alone gave {}.", context.names(context.always), alone))
    return joined(sentences)


def importance(context: Context, see: str) -> str:
    ranked, limits = context.ranked, context.limits("general")
    if len(ranked) == 1:
        return f"With one predictor to rank, its general dominance is all that it adds{see}."
    if ranked["percent"].isna().all():
        return f"The predictors explained nothing, so they could not be ranked{see}."

    def weight(name: str, general: float, percent: float) -> str:
        text = typeset(general, "apa3")
        if limits is not None:
            ends = ", ".join(typeset(limits.at[name, end], "apa3") for end in ("lower", "upper"))
            text += f", {context.level} CI [{ends}]"
        return f"{context.mention(name)} ({text}; {typeset(percent, 'points')})"

    top = ranked.head(_MOST_NAMED)
    weights = list(map(weight, top["term"], top["general"], top["percent"]))
    last = f"{',' if len(weights) > 2 else ''} and {weights[-1]}"
    opening = (
        f"Dominance analysis ranked the predictors{see}. The largest general dominance weights, "
        f"with their shares of the total, were those of {', '.join(weights[:-1])}{last}."
    )
    parts = (order.distinctions, direction.all_directions)
    findings = [paragraph.text for part in parts for paragraph in part(context)]
    return " ".join([opening, *findings])


def selection(context: Context, see: str) -> Styled:
    row, total = context.suggested, len(context.dataset.terms)
    if row is None:
        return phrase("No model was chosen among the best subsets of each size{}.", see)
    figures = [equals(context.fit_name, row.r2, "apa3")]
    which = phrase("The smallest subset that fitted perfectly")
    if context.criterion:
        chooser, value = context.family.chooser, getattr(row, context.criterion)
        which = phrase("The subset with the {}", symbols(chooser.best))
        figures.append(equals(chooser.title, value, "apa3" if chooser.is_fit else "fixed2"))
    held = f"{spelled(row.size, 'predictor')} ({context.names(row.terms)})"
    if row.size == total:
        held = "every predictor"
    proved = context.source.table("best_subsets", brief=True)["proved"].all()
    doubt = "" if proved else "Not every subset was ruled out, so a better one may exist."
    chosen = phrase("{} held {}, {}{}.", which, held, joined(figures, ", "), see)
    return joined([chosen, doubt, _stepwise(context)])


def _stepwise(context: Context) -> str:
    """The method says that it was run for comparison."""
    paths = context.filled("stepwise")
    if paths is None:
        return ""
    ends = paths.groupby("method", sort=False).tail(1)
    others = [end for end in records(ends) if set(end.terms) != set(context.suggested.terms)]
    if not others:
        return f"{stepwise_methods(list(records(ends)))} chose the same subset."
    return f"{stepwise_methods(others)} did not choose that subset."


def segments(context: Context, see: str) -> Styled:
    by = context.by
    sentences: list[str] = [f"The analysis was repeated for each level of {by}{see}."]
    tests = context.get("segment_tests")
    if tests is None:
        return joined([*sentences, "The differences were not tested.", *cautions(context)])
    clear = clear_segments(context)
    sentences.append(
        symbols(
            "Each group's shares were tested against those of the other groups, with p values "
            "adjusted for all comparisons."
        )
    )
    for row in records(clear.head(_MOST_DIFFERENCES)):
        sentences.append(
            phrase(
                "{} had a {} share in {} ({}) than elsewhere ({}), {}.",
                context.mention(row.term),
                "larger" if row.difference > 0 else "smaller",
                named_segments(context, [row.segment]),
                typeset(row.percent, "points"),
                typeset(row.rest, "points"),
                equals("p", row.p_value, "apa_p"),
            )
        )
    if (more := len(clear) - _MOST_DIFFERENCES) > 0:
        sentences.append(f"The test found {spelled(more, 'further significant difference')}.")
    else:
        sentences.append(f"No {'other ' if len(clear) else ''}difference was significant.")
    return joined([*sentences, *cautions(context)])
