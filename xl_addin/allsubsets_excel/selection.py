"""From what is selected in Excel to the options that say where the data is."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from openpyxl.utils import get_column_letter, range_boundaries
from openpyxl.xml.constants import MAX_COLUMN, MAX_ROW

from allsubsets import Spec
from allsubsets.errors import InputError
from allsubsets.frontend.choices import combine
from allsubsets.frontend.inputs import inspect_columns
from allsubsets.frontend.workbooks import Cells, is_blank


@dataclass(frozen=True)
class SheetArea:
    """A rectangle of cells, counted from 1 and inclusive."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def parse(cls, address: str) -> "SheetArea":
        """From a form such as B2, $A$1:$K$61, A:C or 2:9."""
        left, top, right, bottom = range_boundaries(address.rpartition("!")[2].strip())
        return cls(top or 1, left or 1, bottom or MAX_ROW, right or MAX_COLUMN)

    def __str__(self) -> str:
        left, right = map(get_column_letter, (self.left, self.right))
        return f"{left}{self.top}:{right}{self.bottom}"

    @property
    def columns(self) -> range:
        return range(self.left, self.right + 1)

    def overlap(self, other: "SheetArea") -> "SheetArea | None":
        top, left = max(self.top, other.top), max(self.left, other.left)
        bottom, right = min(self.bottom, other.bottom), min(self.right, other.right)
        return SheetArea(top, left, bottom, right) if top <= bottom and left <= right else None


def parse_areas(address: str) -> list[SheetArea]:
    """The areas of a selection's address, without sheet names. The separator follows the locale."""
    return [SheetArea.parse(part) for part in re.split("[,;]", address)]


def is_one_cell(areas: Sequence[SheetArea]) -> bool:
    return len(areas) == 1 and areas[0].top == areas[0].bottom and len(areas[0].columns) == 1


def region_around(sheet: Cells, row: int, column: int) -> SheetArea:
    """Excel's current region of a cell, which Excel itself withholds on a protected sheet."""

    def any_filled(top: int, left: int, bottom: int, right: int) -> bool:
        down, across = sheet.first_row, sheet.first_column
        rows = range(max(top - down, 0), min(bottom + 1 - down, len(sheet.rows)))
        columns = slice(max(left - across, 0), max(right + 1 - across, 0))
        return any(cell is not None for at in rows for cell in sheet.rows[at][columns])

    top, left, bottom, right = row, column, row, column
    before = None
    while before != (top, left, bottom, right):
        before = top, left, bottom, right
        while any_filled(top - 1, left - 1, top - 1, right + 1):
            top -= 1
        while any_filled(bottom + 1, left - 1, bottom + 1, right + 1):
            bottom += 1
        while any_filled(top - 1, left - 1, bottom + 1, left - 1):
            left -= 1
        while any_filled(top - 1, right + 1, bottom + 1, right + 1):
            right += 1
    return SheetArea(top, left, bottom, right)


def locate(sheet: Cells, areas: Sequence[SheetArea], region: SheetArea) -> dict[str, Any]:
    """The options `sheet` and, where the selection says so, `cells`, `y` and `x`.

    `sheet` is the used range, and `region` Excel's current region around the selection.
    """
    located: dict[str, Any] = {"sheet": sheet.sheet}
    if is_one_cell(areas):
        return located if _detects(sheet, region) else located | {"cells": str(region)}
    used = SheetArea(
        sheet.first_row,
        sheet.first_column,
        sheet.first_row + len(sheet.rows) - 1,
        sheet.first_column + len(sheet.rows[0]) - 1,
    )
    filled = [part for area in areas if (part := area.overlap(used))]
    if not filled:
        raise InputError("The selected cells are empty. Click a cell in your data, then try again.")
    if len(filled) == 1:
        return located | {"cells": str(filled[0])}
    return located | _side_by_side(sheet, filled)


def agrees_with_setup(
    setup: Mapping[str, Any], located: Mapping[str, Any], areas: Sequence[SheetArea]
) -> bool:
    """Whether the selection points at the data that the Setup sheet describes."""
    if setup.get("sheet", located["sheet"]).casefold() != located["sheet"].casefold():
        return False
    stored = _stored_area(setup)
    if is_one_cell(areas):
        return "cells" not in located or bool(stored and stored.overlap(areas[0]))
    same_roles = all(setup.get(name) == located[name] for name in ("y", "x") if name in located)
    return same_roles and stored == SheetArea.parse(located["cells"])


def setup_moved(setup: Mapping[str, Any], located: Mapping[str, Any]) -> dict[str, Any]:
    """The Setup sheet's choices, applied to the selected data."""
    return combine({name: value for name, value in setup.items() if name != "cells"}, located)


def _stored_area(setup: Mapping[str, Any]) -> SheetArea | None:
    try:
        return SheetArea.parse(setup["cells"])
    except (KeyError, ValueError):  # The reader words the message about a mistyped range.
        return None


def _detects(sheet: Cells, region: SheetArea) -> bool:
    """Whether to leave the table to the reader, which unlike Excel sees past blank rows."""
    if region.top == region.bottom or region.left == region.right:
        return True
    try:
        origin = inspect_columns(sheet, Spec()).origin
    except InputError:
        return False
    return (
        origin.layout == "aps"
        or not origin.cells
        or bool(region.overlap(SheetArea.parse(origin.cells)))
    )


def _side_by_side(sheet: Cells, areas: Sequence[SheetArea]) -> dict[str, Any]:
    """One range around the areas, and their columns by name: all that Setup needs to repeat it."""
    if len({(area.top, area.bottom) for area in areas}) > 1:
        raise InputError(
            "The selected areas cover different rows. Select the same rows in each; to analyse "
            "only some rows, copy them to a new sheet."
        )
    left, right = min(area.left for area in areas), max(area.right for area in areas)
    around = SheetArea(areas[0].top, left, areas[0].bottom, right)
    rows = sheet.rows[around.top - sheet.first_row : around.bottom - sheet.first_row + 1]
    filled = [
        column
        for column in around.columns
        if not all(is_blank(row[column - sheet.first_column]) for row in rows)
    ]
    names = list(inspect_columns(sheet, Spec(cells=str(around))).variables["column"])
    if len(names) not in (len(filled), len(around.columns)):
        raise InputError("The selected areas are not columns of one table. Select one block.")
    name_of = dict(zip(filled if len(names) == len(filled) else around.columns, names, strict=True))
    chosen = [name_of[column] for area in areas for column in area.columns if column in filled]
    chosen = list(dict.fromkeys(chosen))
    if len(chosen) < 2:
        raise InputError("Select the outcome and at least one predictor.")
    outcome_first = len(areas[0].columns) == 1 < len(areas[-1].columns)
    y = chosen.pop(0 if outcome_first else -1)
    return {"cells": str(around), "y": y, "x": tuple(chosen)}
