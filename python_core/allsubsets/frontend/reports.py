"""An analysis's report, in each form that a front end shows."""

from dataclasses import replace

from allsubsets.report.build import build_report, file_bytes
from allsubsets.report.compose.aps import aps_blocks, aps_chart
from allsubsets.report.document.blocks import Block, Chart, Report, Sheet, TableBlock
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

_NARROW = 300  # Pixels; results.css knows a narrow chart by this width.


def cell_count(report: Report) -> int:
    blocks = [block for sheet in report.sheets for block in sheet.all_blocks]
    return sum(len(b.rows) * len(b.columns) for b in blocks if isinstance(b, TableBlock))


def page_html(sheet: Sheet, byline: str) -> str:
    """Each chart comes twice, and the style sheet shows the one that fits."""
    blocks: list[Block] = []
    for block in sheet.all_blocks:
        blocks.append(block)
        if isinstance(block, Chart):
            blocks.append(replace(block, size=(_NARROW, block.size[1])))
    return sheet_html(replace(sheet, blocks=blocks, beside=(), details=()), byline)
