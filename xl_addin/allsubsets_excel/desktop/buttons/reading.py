"""Reading the user's workbook: which data is meant, and with which options."""

from dataclasses import dataclass
from typing import Any

from allsubsets.errors import InputError
from allsubsets.frontend.choices import from_cells
from allsubsets.frontend.workbooks import SHEET_NAME, Cells, is_marked
from allsubsets_excel.desktop.buttons.session import Session
from allsubsets_excel.desktop.buttons.values import read_values
from allsubsets_excel.selection import (
    SheetArea,
    agrees_with_setup,
    locate,
    parse_areas,
    region_around,
    setup_moved,
)
from allsubsets_excel.sheet_plan import place_of

_MOST_CELLS = 30_000_000
_LONGEST_ADDRESS = 230  # Excel leaves off the areas that would take an address past 255.
_CLICK_THE_DATA = "Click a cell in your data, then try again."


@dataclass(frozen=True)
class Request:
    cells: Cells
    options: dict[str, Any]
    follows_setup: bool  # The options are exactly those of the workbook's Setup sheet.


def read_request(session: Session, book: Any) -> Request:
    """Setup decides, unless the selection points at other data."""
    session.wait_until_ready()
    active = book.sheets.active.name
    areas = _selection(session.app)
    is_ours = marked_sheets(book)
    setup = _read_setup(book, is_ours)
    if areas is None or is_ours.get(active, True):
        if setup is None:
            raise InputError(_CLICK_THE_DATA)
        return Request(read_cells(book.sheets[_data_sheet(setup, is_ours)]), setup, True)

    session.step(f"reading '{active}'...")
    cells = read_cells(book.sheets[active])
    located = locate(cells, areas, region_around(cells, areas[0].top, areas[0].left))
    if setup is None:
        return Request(cells, located, False)
    if agrees_with_setup(setup, located, areas):
        return Request(cells, setup, True)
    keep = session.ask(
        "The Setup sheet was made for other data than you have selected.\n\n"
        "Yes: use its choices for the selection.\nNo: start afresh."
    )
    return Request(cells, setup_moved(setup, located) if keep else located, False)


def marked_sheets(book: Any) -> dict[str, bool]:
    """Every worksheet in order, and whether we made it."""
    return {
        sheet.name: is_marked([cell for (cell,) in read_values(sheet.range("A1:A5"))])
        for sheet in book.sheets
    }


def read_cells(sheet: Any) -> Cells:
    used = sheet.used_range
    height, width = used.shape
    if height * width > _MOST_CELLS:
        raise InputError(
            f"The sheet '{sheet.name}' reaches over {height:,} rows and {width:,} columns, which "
            "is too much to take from Excel. Copy the data alone to a new sheet, or save the "
            "workbook and use the allsubsets command."
        )
    return Cells(read_values(used), sheet.name, used.row, used.column)


def _selection(app: Any) -> list[SheetArea] | None:
    """The selected areas; None if a chart or a shape is selected."""
    try:
        # Not app.selection: it counts the cells, which overflows if the whole sheet is selected.
        selected = app.impl.selection
    except AttributeError:  # On Windows, what has no address.
        return None
    if selected is None:
        return None
    address = selected.address
    if len(address) > _LONGEST_ADDRESS:
        raise InputError(
            "Too many separate areas are selected. Select the whole table, click Set Up, and "
            "choose the columns there."
        )
    return parse_areas(address)


def _read_setup(book: Any, is_ours: dict[str, bool]) -> dict[str, Any] | None:
    place = place_of(SHEET_NAME, is_ours)
    if place.casefold() not in map(str.casefold, is_ours):
        return None
    cells = read_cells(book.sheets[place])
    above: list[list[Any]] = [[]] * (cells.first_row - 1)
    return from_cells([*above, *cells.rows])  # The mark is in column A.


def _data_sheet(setup: dict[str, Any], is_ours: dict[str, bool]) -> str:
    theirs = [name for name, ours in is_ours.items() if not ours]
    if "sheet" in setup:
        theirs = [name for name in theirs if name.casefold() == setup["sheet"].casefold()]
        if not theirs:
            raise InputError(
                f"Setup names the sheet '{setup['sheet']}', which is not here. {_CLICK_THE_DATA}"
            )
    if len(theirs) != 1:
        raise InputError(f"Setup does not say which sheet holds the data. {_CLICK_THE_DATA}")
    return theirs[0]
