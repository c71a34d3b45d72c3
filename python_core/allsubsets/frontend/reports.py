"""An analysis's report, in each form that a front end shows."""

from collections.abc import Collection
from dataclasses import replace

from allsubsets.frontend.advice import with_titles
from allsubsets.report.build import build_report, file_bytes
from allsubsets.report.compose.aps import aps_blocks, aps_chart
from allsubsets.report.document.blocks import Block, Chart, Paragraph, Report, Sheet, TableBlock
from allsubsets.report.document.handover import SlideTemplate
from allsubsets.report.render.formats import FORMATS, PAPER, SLIDES, OutputFormat, read_template
from allsubsets.report.render.html import CSS, sheet_html
from allsubsets.report.render.officejs import chart_placements
from allsubsets.report.render.xlsx import workbook_bytes

__all__ = [
    "CSS",
    "FORMATS",
    "PAPER",
    "SLIDES",
    "OutputFormat",
    "Report",
    "SlideTemplate",
    "aps_blocks",
    "aps_chart",
    "build_report",
    "cell_count",
    "chart_placements",
    "file_bytes",
    "page_html",
    "read_template",
    "workbook_bytes",
]


def cell_count(report: Report) -> int:
    blocks = [block for sheet in report.sheets for block in sheet.all_blocks]
    return sum(len(b.rows) * len(b.columns) for b in blocks if isinstance(b, TableBlock))


def page_html(sheet: Sheet, byline: str, names: Collection[str], width: int | None) -> str:
    """With the page's controls for options, and charts that are laid out for `width` pixels."""

    def fitted(block: Block) -> Block:
        if isinstance(block, Chart) and width:
            return replace(block, size=(width, block.size[1]))
        if isinstance(block, Paragraph):
            return replace(block, text=with_titles(block.text, names))
        return block

    blocks = [*map(fitted, sheet.all_blocks)]
    return sheet_html(replace(sheet, blocks=blocks, beside=(), details=()), byline)
