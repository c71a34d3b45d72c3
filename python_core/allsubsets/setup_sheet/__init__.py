"""The Setup sheet: a Spec in cells, which every front end writes and reads."""

from allsubsets.setup_sheet.changes import cell_changes, with_fix
from allsubsets.setup_sheet.following import combine
from allsubsets.setup_sheet.form import SHEET_NAME, to_cells
from allsubsets.setup_sheet.reading import from_cells
from allsubsets.setup_sheet.writing import setup_workbook, write_sheet

__all__ = [
    "SHEET_NAME",
    "cell_changes",
    "combine",
    "from_cells",
    "setup_workbook",
    "to_cells",
    "with_fix",
    "write_sheet",
]
