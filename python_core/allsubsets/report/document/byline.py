"""The line under each sheet's title, by which a sheet is known as ours in any workbook."""

from collections.abc import Iterable

from allsubsets.files import SHEET_MARK


def byline(*facts: str) -> str:
    return "  ·  ".join([SHEET_MARK, *facts])


def is_marked(first_cells: Iterable[object]) -> bool:
    """Whether a sheet is ours, from the first few cells of its column A."""
    return any(isinstance(cell, str) and cell.startswith(SHEET_MARK) for cell in first_cells)
