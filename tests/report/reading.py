"""Reading a result workbook back, as a user's eye would."""

from functools import cache
from io import BytesIO

from openpyxl import load_workbook

from allsubsets.report.document.blocks import Paragraph
from allsubsets.report.render.xlsx import workbook_bytes
from tests.report.cases import report


@cache
def content(case):
    return workbook_bytes(report(case))


@cache
def workbook(case):
    return load_workbook(BytesIO(content(case)))


def find(sheet, text):
    """The first cell that holds exactly this."""
    return next(cell for row in sheet.iter_rows() for cell in row if cell.value == text)


def table_at(sheet, header_cell):
    """The rows under a header, as dicts by heading, down to the first empty row."""
    titles = {}
    for cell in sheet[header_cell.row][header_cell.column - 1 :]:
        if not (cell.value or cell.fill.fgColor == header_cell.fill.fgColor):
            break
        titles[cell.column] = cell.value
    rows = []
    for number in range(header_cell.row + 1, sheet.max_row + 1):
        row = {title: sheet.cell(number, column).value for column, title in titles.items()}
        if (
            header_cell.fill.patternType
            and sheet.cell(number, header_cell.column).fill.fgColor == header_cell.fill.fgColor
        ):
            continue  # A long list repeats its header.
        if any(value is not None for value in row.values()):
            rows.append(row)
        elif rows:
            break
    return rows


def table_titled(sheet, title):
    """The table under a title, whose header may have a row of groups above it."""
    heading = find(sheet, title)
    row = heading.row + 1
    while sheet.cell(row, heading.column).value is None:
        row += 1
    return table_at(sheet, sheet.cell(row, heading.column))


def words(sheet):
    cells = (value for row in sheet.iter_rows(values_only=True) for value in row)
    return "\n".join(value for value in cells if isinstance(value, str))


def findings(case, sheet="Summary"):
    """The findings of a sheet by their leading words."""
    (found,) = (each for each in report(case).sheets if each.name == sheet)
    return {b.lead: b.text for b in found.all_blocks if isinstance(b, Paragraph) and b.lead}
