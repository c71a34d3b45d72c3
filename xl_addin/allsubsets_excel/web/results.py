"""Running a form's analysis, and its report as the page shows it."""

from typing import Any

from allsubsets import Progress, analyze
from allsubsets.frontend.form import SetupForm, fixes_of
from allsubsets.frontend.inputs import sheet_rows
from allsubsets.frontend.reports import Report, page_html
from allsubsets.frontend.results import Source, compute_report, source_of
from allsubsets.frontend.workbooks import SHEET_NAME
from allsubsets_excel.web.inspection import Data
from allsubsets_excel.web.jobs import OnProgress


def analysed(data: Data, form: SetupForm, progress: OnProgress) -> Source:
    options = form.chosen_as_shown()
    progress(Progress("Reading the data", 0.0, None))
    # A workbook's own Setup sheet would bring back what the user has taken off the form.
    setup = form.cells() if sheet_rows(data, SHEET_NAME) else None
    result = analyze(data, setup=setup, progress=progress, **options)
    compute_report(result, progress)
    return source_of(result)


def view(report: Report, form: SetupForm, width: int | None = None) -> dict[str, Any]:
    sheets = [
        {"name": sheet.name, "html": page_html(sheet, report.byline, form.names(), width)}
        for sheet in report.sheets
    ]
    return {"sheets": sheets, "sheet_names": report.sheet_names}


def fixes(source: Source) -> list[dict[str, Any]]:
    """Those that would settle a warning of the run, each once."""
    dataset = source.dataset
    offered = (
        fix for note in source.warnings for fix in fixes_of(note, dataset.spec, dataset.variables)
    )
    changing = (fix for fix in offered if fix["cells"] or fix["options"] or fix["lists"])
    return list({fix["label"]: fix for fix in changing}.values())
