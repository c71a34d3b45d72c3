"""The deck: a cover, the findings in brief, a slide for each main finding, and the method."""

from collections.abc import Mapping

from allsubsets import __version__
from allsubsets.report.compose import findings
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.findings.phrases import finding
from allsubsets.report.compose.handover import titles, topics
from allsubsets.report.compose.methods_text import methods, model_sentences
from allsubsets.report.compose.sheets.summary import all_warnings
from allsubsets.report.document.blocks import Paragraph
from allsubsets.report.document.handover import Deck, Slide
from allsubsets.report.document.text_fit import in_reading_order
from allsubsets.wording import counted

_FEWEST, _MOST = 2, 5  # Slides between the findings in brief and the method.


def deck(context: Context) -> Deck:
    slides: dict[str, Slide] = {}
    for makers, enough in ((topics.MAIN, _MOST), (topics.SPARE, _FEWEST)):
        for topic, make in makers.items():
            if len(slides) < enough and (slide := make(context)):
                slides[topic] = slide
    title, subtitle = f"Drivers of {context.outcome_in_full}", [topics.base(context)]
    return Deck(title, subtitle, [_in_brief(context, slides), *slides.values(), _method(context)])


def _in_brief(context: Context, slides: Mapping[str, Slide]) -> Slide:
    """The outcome's score, and the titles of the slides to come."""
    points = []
    if count := len(all_warnings(context)):
        points += finding("Caution", f"The last slide has {counted(count, 'warning')}.")
    for score in findings.score(context):
        points += finding("Overview", score.lead, score.text)
    if context.always or not context.family.least_squares:
        points += findings.fit.fit(context)
    for topic, slide in slides.items():
        points += finding(topic, f"{slide.title}.")
    notes = [paragraph.whole for paragraph in findings.summary(context)]
    return Slide(titles.explained(context), None, points, topics.base(context), notes)


def _method(context: Context) -> Slide:
    warnings, described = all_warnings(context), methods(context)
    sampled = "a sample of the orders" if context.sampled else "all the orders"
    sets = context.dataset.imputations
    imputed = f"The results are pooled over {sets} imputed data sets." if sets else ""
    points = [
        *(Paragraph(in_reading_order(text), "warning", "Warning.") for text in warnings),
        *finding("Model", *model_sentences(context), imputed),
        *finding(
            "Importance",
            f"A predictor's share is what it adds to {context.fit_name}, averaged over {sampled} "
            "in which the predictors could enter (general dominance, or the Shapley value).",
        ),
    ]
    if (settings := context.get("bootstrap")) is not None:
        resamples = counted(settings["resamples"].iloc[0], "bootstrap resample")
        points += finding("Uncertainty", f"The {context.level} intervals come from {resamples}.")
    made = f"Made by allsubsets {__version__} from {context.dataset.origin.name}."
    points.append(note(f"{made} This slide's notes give the method in full."))
    title = "The method shows association, not cause"
    if warnings:
        title += f", and gave {counted(len(warnings), 'warning')}"
    remarks = [remark.text for remark in context.source.notes if not remark.warning]
    notes = [*described.paragraphs, *remarks, *described.references]
    return Slide(title, None, points, topics.base(context), notes)
