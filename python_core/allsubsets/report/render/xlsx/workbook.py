"""A Report as an .xlsx file."""

from collections.abc import Mapping

from openpyxl import Workbook
from openpyxl.packaging.custom import IntProperty

from allsubsets import __version__
from allsubsets.report.document.blocks import FORMAT_VERSION, Report
from allsubsets.report.document.forms import ApsSheet, SetupSheet
from allsubsets.report.document.text_fit import printable
from allsubsets.report.render.xlsx.aps import write_aps
from allsubsets.report.render.xlsx.layout import lay_out
from allsubsets.report.render.xlsx.worksheet import link_sheets, write_grid
from allsubsets.setup_sheet import write_sheet
from allsubsets.xlsx import saved

FORMAT_PROPERTY = "allsubsets format"


def workbook_bytes(
    report: Report, *, charts: bool = True, sheet_names: Mapping[str, str] | None = None
) -> bytes:
    """The .xlsx file. `sheet_names` renames sheets; without `charts`, their room stays free."""
    names = sheet_names or {}
    book = Workbook()
    book.remove(book.active)
    book.properties.creator = f"allsubsets {__version__}"
    book.properties.title = printable(report.sheets[0].title)[:255]
    book.custom_doc_props.append(IntProperty(name=FORMAT_PROPERTY, value=FORMAT_VERSION))
    for sheet in report.sheets:
        worksheet = book.create_sheet(names.get(sheet.name, sheet.name))
        grid = lay_out(sheet, report.byline)
        write_grid(worksheet, grid, charts=charts)
        link_sheets(worksheet, grid, names)
    for form in report.forms:
        worksheet = book.create_sheet(names.get(form.name, form.name))
        match form:
            case ApsSheet():
                write_aps(worksheet, form)
            case SetupSheet():
                write_sheet(worksheet, form.spec, form.variables)
    return saved(book)
