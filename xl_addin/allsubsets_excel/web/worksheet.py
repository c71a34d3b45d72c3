"""The task pane's side of a workbook: its cells, its selection and its sheets."""

from contextlib import suppress
from typing import Any

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import from_excel
from pydantic import BaseModel, PositiveInt, ValidationError

from allsubsets.errors import InputError
from allsubsets.frontend.workbooks import SHEET_NAME, SHEET_NAMES, Cells, is_marked
from allsubsets_excel.selection import SheetArea
from allsubsets_excel.sheet_plan import occupants, place_of

Cell = str | bool | int | float | None


class UsedRange(BaseModel):
    sheet: str
    first_row: PositiveInt
    first_column: PositiveInt
    rows: list[list[Cell]]
    formats: list[str]  # Of a typical number in each column: Office.js gives dates as numbers.


class Selection(BaseModel):
    areas: list[str]
    region: str  # Excel's current region around the active cell.

    def parsed(self) -> tuple[list[SheetArea], SheetArea]:
        try:
            return [SheetArea.parse(address) for address in self.areas], SheetArea.parse(
                self.region
            )
        except ValueError:
            raise InputError("The selection is not a range. Select cells of your data.") from None


class Sheets(BaseModel):
    heads: dict[str, list[Cell]]  # The first cells of column A, by sheet.
    data_sheet: str | None = None  # It is never replaced, even if it bears our mark.
    new: list[str] = []  # The sheets to be added.


def cells_from(content: bytes) -> Cells:
    try:
        used = UsedRange.model_validate_json(content)
    except ValidationError:
        raise InputError("The cells did not arrive whole. Select the data again.") from None
    if not used.rows or any(len(row) != len(used.formats) for row in used.rows):
        raise InputError("The cells are not a rectangle. Select the data again.")
    dates = [column for column, format in enumerate(used.formats) if is_date_format(format)]
    rows: list[list[Any]] = used.rows
    for row in rows:
        for column in dates:
            if type(row[column]) in (int, float):
                with suppress(OverflowError, ValueError):
                    row[column] = from_excel(row[column])
    return Cells(rows, used.sheet, used.first_row, used.first_column)


def plan(sheets: Sheets) -> dict[str, Any]:
    """Which sheets are ours, and what the new ones are called if they replace or join the old."""
    data_sheet = (sheets.data_sheet or "").strip().casefold()
    is_ours = {
        name: is_marked(head) and name.strip().casefold() != data_sheet
        for name, head in sheets.heads.items()
    }
    # A new report also replaces the sheets of an earlier one that it has no match for.
    rivals = sheets.new if sheets.new == [SHEET_NAME] else [*SHEET_NAMES, *sheets.new]
    return {
        "ours": [name for name, ours in is_ours.items() if ours],
        "setup": next(iter(occupants([SHEET_NAME], is_ours)), None),
        "replaced": occupants(rivals, is_ours),
        "replacing": {name: place_of(name, is_ours) for name in sheets.new},
        "joining": {name: place_of(name, dict.fromkeys(is_ours, False)) for name in sheets.new},
    }
