"""A user's workbook: its cells, which of its sheets are ours, and saving a file."""

from allsubsets.data.sources import Cells, Upload
from allsubsets.files import MAKE_ROOM, is_full, is_marked, make_folder, write_atomically
from allsubsets.report.compose.sheets import SHEET_NAMES
from allsubsets.setup_sheet import SHEET_NAME
from allsubsets.spec.text import is_blank

__all__ = [
    "MAKE_ROOM",
    "SHEET_NAME",
    "SHEET_NAMES",
    "Cells",
    "Upload",
    "is_blank",
    "is_full",
    "is_marked",
    "make_folder",
    "write_atomically",
]
