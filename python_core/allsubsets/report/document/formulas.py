"""Live formulas as plain data. They refer to tables, and a renderer knows where those lie."""

from typing import NamedTuple


class TableCells(NamedTuple):
    """Cells of one column of a table on the same sheet, counted from 0."""

    table: str  # Its title.
    row: int
    column: int
    count_down: int = 1


class Formula(NamedTuple):
    """`text` is ours alone, never a user's. Each {} in it stands for the next of `cells`."""

    text: str
    cells: tuple[TableCells, ...] = ()
