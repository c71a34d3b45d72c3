"""The cells behind live formulas: their tables below what is printed, and their addresses."""

from collections.abc import Sequence

from allsubsets.report.document.blocks import TableBlock
from allsubsets.report.document.formulas import TableCells
from allsubsets.report.document.style import GREY
from allsubsets.report.render.xlsx.page import Area, CellStyle, Page

_WORDS = CellStyle(size=9, colour=GREY, shrink=True)
_NUMBER = _WORDS._replace(horizontal="right")


def place_workings(grid: Page, tables: Sequence[TableBlock]) -> None:
    for table in tables:
        top = max(row for row, _ in grid.cells) + 3
        grid.cells[top, 1] = (table.title, _WORDS._replace(bold=True, shrink=False))
        for at, row in enumerate([[column.title for column in table.columns], *table.rows], 1):
            for place, (value, column) in enumerate(zip(row, table.columns, strict=True), 1):
                grid.cells[top + at, place] = (
                    value,
                    _WORDS if column.format == "text" else _NUMBER,
                )
        grid.tables.append((table, range(top + 2, top + 2 + len(table.rows)), 1))


def place_formulas(grid: Page) -> None:
    """They refer to their own sheet alone and use no names, so the sheet can be copied anywhere."""
    places = {table.title: (rows, left) for table, rows, left in grid.tables}

    def address(cells: TableCells) -> str:
        rows, left = places[cells.table]
        top, bottom = rows[cells.row], rows[cells.row + cells.count_down - 1]
        return Area(top, left + cells.column, bottom, left + cells.column).address

    for table, rows, left in grid.tables:
        for (row, column), formula in table.formulas.items():
            grid.formulas[rows[row], left + column] = formula.text.format(
                *map(address, formula.cells)
            )
