"""From an analysis to its Report, and to the pictures that need no file."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from allsubsets.errors import InputError
from allsubsets.report.compose.aps import aps_sheet
from allsubsets.report.compose.charts import CHARTS
from allsubsets.report.compose.context import Context
from allsubsets.report.compose.sheets import SHEETS, SUMMARY
from allsubsets.report.compose.source import Source
from allsubsets.report.document.blocks import Block, Paragraph, Report, Sheet
from allsubsets.report.document.byline import byline
from allsubsets.report.document.forms import Form, SetupSheet
from allsubsets.report.document.handover import SlideTemplate
from allsubsets.report.render.formats import OutputFormat
from allsubsets.report.render.html import CSS, report_html
from allsubsets.stats.tables import wanted_tables
from allsubsets.wording import suggestion

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["build_report", "file_bytes", "plot", "report_tables", "summary_html"]


def report_tables(source: Source) -> list[str]:
    return wanted_tables(source.dataset)


def build_report(source: Source) -> Report:
    context = Context(source)
    sheets = [_without_repeats(sheet) for kind in SHEETS for sheet in kind.make(context)]
    questions = {kind.name: kind.answers for kind in SHEETS}
    contents = [(sheet.name, questions[sheet.name]) for sheet in sheets[1:]]
    sheets[0] = replace(sheets[0], contents=contents)
    forms: list[Form] = [SetupSheet(context.spec, context.dataset.variables)]
    if context.dataset.origin.layout == "aps":
        forms.insert(0, aps_sheet(source))
    return Report(_byline(context), sheets, forms)


def file_bytes(
    source: Source, format: OutputFormat, template: SlideTemplate | None = None
) -> bytes:
    """Only what the format shows is composed. The template is for slides."""
    match format.document:
        case "slides":
            from allsubsets.report.compose.handover.slides import deck

            return format.write(replace(deck(Context(source)), template=template))
        case "paper":
            from allsubsets.report.compose.handover.paper import paper

            return format.write(paper(Context(source)))
        case "sheets":
            return format.write(build_report(source))


def summary_html(source: Source) -> str:
    """The Summary alone, which needs fewer tables, with its style: for a notebook."""
    context = Context(source)
    return f"<style>{CSS}</style>{report_html(Report(_byline(context), SUMMARY.make(context)))}"


def plot(source: Source, chart: str = "importance") -> "Figure":
    from allsubsets.report.render.matplotlib import chart_figure  # It is slow to import.

    if chart not in CHARTS:
        raise InputError(f"There is no chart '{chart}'. {suggestion(str(chart), CHARTS)}")
    return chart_figure(CHARTS[chart](Context(source)))


def _without_repeats(sheet: Sheet) -> Sheet:
    """Several tables of a sheet may carry the same caveat."""
    seen: set[Paragraph] = set()

    def first_only(blocks: Sequence[Block]) -> Iterator[Block]:
        for block in blocks:
            if isinstance(block, Paragraph):
                if block in seen:
                    continue
                seen.add(block)
            yield block

    blocks, beside, details = (
        [*first_only(part)] for part in (sheet.blocks, sheet.beside, sheet.details)
    )
    return replace(sheet, blocks=blocks, beside=beside, details=details)


def _byline(context: Context) -> str:
    origin = context.dataset.origin
    facts = [f"Data: {origin.name}" + (f", {origin.sheet}" if origin.sheet else "")]
    if context.base:
        facts.append(context.base)
    if context.spec.weights is not None:
        facts.append(f"weighted, effective n = {context.effective_rows:,.0f}")
    if context.dataset.imputations:
        facts.append(f"{context.dataset.imputations} imputations")
    return byline(*facts)
