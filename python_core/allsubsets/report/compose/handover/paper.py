"""The paper: method, results, references, tables and figures, in APA style."""

from collections import Counter
from dataclasses import replace
from functools import partial

from allsubsets.report.compose import charts
from allsubsets.report.compose.apa_style import symbols
from allsubsets.report.compose.context import Context
from allsubsets.report.compose.handover import apa_tables, results_text
from allsubsets.report.compose.methods_text import methods
from allsubsets.report.compose.sheets.summary import all_warnings
from allsubsets.report.document.blocks import Chart, TableBlock
from allsubsets.report.document.handover import Exhibit, Paper, Section
from allsubsets.report.document.styled import joined, phrase
from allsubsets.report.document.text_fit import in_reading_order
from allsubsets.wording import listed

Noted = tuple[Chart | TableBlock, str]

_MOST_BARS = 20
_FIGURE_WIDTH = 560  # Pixels. It is enlarged to the width of the page, with its lettering.


class _Exhibits:
    """Numbers tables and figures in the order in which the text calls on them."""

    def __init__(self) -> None:
        self._counts = Counter[str]()
        self._all: list[Exhibit] = []

    def see(self, *exhibits: Noted | None) -> str:
        """What goes at the end of a sentence: " (see Table 1)"."""
        numbers = []
        for block, note in filter(None, exhibits):
            kind = "Figure" if isinstance(block, Chart) else "Table"
            self._counts[kind] += 1
            numbers.append(f"{kind} {self._counts[kind]}")
            self._all.append(Exhibit(numbers[-1], block, phrase("*Note.* {}", note)))
        return f" (see {listed(numbers)})" if numbers else ""

    @property
    def in_order(self) -> list[Exhibit]:
        return sorted(self._all, key=lambda exhibit: isinstance(exhibit.block, Chart))


def paper(context: Context, *, figures: bool = True) -> Paper:
    described, exhibits = methods(context), _Exhibits()
    sample = results_text.sample(context, exhibits.see(apa_tables.wording(context)))
    results: list[str] = [results_text.fit(context, exhibits.see(apa_tables.coefficients(context)))]
    figure = _importance_figure(context) if figures else None
    see = exhibits.see(apa_tables.dominance(context), figure)
    results.append(results_text.importance(context, see))
    if table := apa_tables.best_subsets(context):
        figure = _subsets_figure(context) if figures else None
        results.append(results_text.selection(context, exhibits.see(table, figure)))
    if table := apa_tables.segments(context):
        results.append(results_text.segments(context, exhibits.see(table)))
    sections = [
        Section("Method", [sample, *described.paragraphs]),
        Section("Results", results),
    ]
    if warnings := [in_reading_order(text) for text in all_warnings(context)]:
        sections.append(Section("Warnings to Settle Before Submitting", warnings))
    title = f"Relative Importance of the Predictors of {context.outcome_in_full}"
    return Paper(title, sections, described.references, exhibits.in_order)


def _importance_figure(context: Context) -> Noted | None:
    found = charts.optional(partial(charts.importance, most=_MOST_BARS), context)
    if not found or len(context.terms) == 1:
        return None
    chart, remarks = found[0], [apa_tables.sample_sentence(context)]
    remarks.append("Bars show each predictor's share of the sum of the general dominance weights.")
    if len(chart.categories) < len(context.terms):
        remarks.append(f"The {len(chart.categories)} largest of {len(context.terms)} are shown.")
    if any(series.upper for series in chart.series):
        remarks.append(f"Error bars show {context.level} bootstrap confidence intervals.")
    title = f"Relative Importance of the Predictors of {context.outcome_in_full}"
    return replace(chart, title=title), joined(remarks)


def _subsets_figure(context: Context) -> Noted | None:
    found = charts.optional(charts.best_subsets, context)
    if not found or len(context.terms) < 3:
        return None
    chart = found[0]
    remarks = [apa_tables.sample_sentence(context), "Each point is one subset of the predictors."]
    drawn = {x for series in chart.series if series.draw != "guide" for x in series.x}
    if len(drawn) < context.source.table("best_subsets", brief=True)["size"].nunique():
        remarks.append("The smallest subsets fit too poorly to be drawn on this scale.")
    title = phrase("{} of the Best Subsets of Each Size", symbols(chart.value_axis.title))
    return replace(chart, title=title, size=(_FIGURE_WIDTH, chart.size[1])), joined(remarks)
