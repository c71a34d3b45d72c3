"""The line under each sheet's title, by which a sheet is known as ours in any workbook."""

from allsubsets.files import SHEET_MARK


def byline(*facts: str) -> str:
    return "  ·  ".join([SHEET_MARK, *facts])
