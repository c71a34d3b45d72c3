"""The deck: a cover, the findings in brief, a slide for each main finding, and the method."""

from allsubsets import __version__
from allsubsets.notes import texts
from allsubsets.report.compose import findings
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.findings.phrases import finding
from allsubsets.report.compose.handover import topics
from allsubsets.report.compose.methods_text import methods, model_sentences
from allsubsets.report.document.blocks import Paragraph
from allsubsets.report.document.handover import Deck, Slide
from allsubsets.wording import counted

_FEWEST, _MOST = 2, 5  # Slides between the findings in brief and the method.
_IN_BRIEF = (
    findings.fit.fit,
    findings.drivers.drivers,
    findings.direction.negative_drivers,
    findings.priorities.priorities,
    findings.segments.segments,
)


def deck(context: Context) -> Deck:
    slides = [slide for make in topics.MAIN if (slide := make(context))][:_MOST]
    for make in topics.SPARE:
        if len(slides) < _FEWEST and (slide := make(context)):
            slides.append(slide)
    origin = context.dataset.origin
    subtitle = [f"Data: {origin.name}", topics.base(context)]
    title = f"Drivers of {context.outcome_in_full}"
    return Deck(title, subtitle, [_in_brief(context), *slides, _method(context)])


def _in_brief(context: Context) -> Slide:
    points = [paragraph for part in _IN_BRIEF for paragraph in part(context)]
    if count := len(context.source.warnings):
        points.insert(0, note(f"Read this with the {counted(count, 'warning')} on the last slide."))
    notes = [f"{p.lead} {p.text}" for p in findings.summary(context) if p not in points]
    return Slide(topics.explained(context), None, points, topics.base(context), notes)


def _method(context: Context) -> Slide:
    warnings, described = texts(context.source.warnings), methods(context)
    sampled = "a sample of the orders" if context.sampled else "all the orders"
    points = [
        *(Paragraph(text, "warning", "Warning.") for text in warnings),
        *finding("Model", *model_sentences(context)),
        *finding(
            "Importance",
            f"A predictor's share is what it adds to {context.fit_name}, averaged over {sampled} "
            "in which the predictors could enter (general dominance, or the Shapley value).",
        ),
    ]
    if (settings := context.get("bootstrap")) is not None:
        resamples = counted(settings["resamples"].iloc[0], "bootstrap resample")
        points += finding("Uncertainty", f"The {context.level} intervals come from {resamples}.")
    points += finding("Limits", "The results show association, and do not prove cause.")
    points.append(note(f"Made by allsubsets {__version__}. The notes give the method in full."))
    title = f"Method, and {counted(len(warnings), 'warning')}" if warnings else "Method"
    remarks = [remark.text for remark in context.source.notes if not remark.warning]
    notes = [*described.paragraphs, *remarks, *described.references]
    return Slide(title, None, points, topics.base(context), notes)
