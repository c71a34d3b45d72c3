"""Running a form's analysis, and its report as the page shows it."""

from dataclasses import replace
from typing import Any

from allsubsets.analysis import analyze, source_of
from allsubsets.data.load import sheet_rows
from allsubsets.report.build import build_report
from allsubsets.report.document.blocks import Block, Chart, Report, Sheet, TableBlock
from allsubsets.report.render.html import sheet_html
from allsubsets.runtime.runner import Progress
from allsubsets.setup_sheet import SHEET_NAME
from allsubsets_excel.web.form import SetupForm
from allsubsets_excel.web.inspection import Data
from allsubsets_excel.web.jobs import OnProgress

_NARROW = 300  # Pixels; results.css knows a narrow chart by this width.


def report_of(data: Data, form: SetupForm, progress: OnProgress) -> Report:
    options = form.chosen()
    progress(Progress("Reading the data", 0.0, None))
    # A workbook's own Setup sheet would bring back what the user has taken off the form.
    setup = form.cells() if sheet_rows(data, SHEET_NAME) else None
    result = analyze(data, setup=setup, progress=progress, **options).compute()
    progress(Progress("Writing the report", 0.0, None))
    return build_report(source_of(result))


def cell_count(report: Report) -> int:
    blocks = [block for sheet in report.sheets for block in sheet.all_blocks]
    return sum(len(b.rows) * len(b.columns) for b in blocks if isinstance(b, TableBlock))


def view(report: Report) -> dict[str, Any]:
    sheets = [{"name": sheet.name, "html": _html(sheet, report.byline)} for sheet in report.sheets]
    return {"sheets": sheets, "sheet_names": report.sheet_names}


def _html(sheet: Sheet, byline: str) -> str:
    """Each chart comes twice, and the style sheet shows the one that fits."""
    blocks: list[Block] = []
    for block in sheet.all_blocks:
        blocks.append(block)
        if isinstance(block, Chart):
            blocks.append(replace(block, size=(_NARROW, block.size[1])))
    return sheet_html(replace(sheet, blocks=blocks, beside=()), byline)
