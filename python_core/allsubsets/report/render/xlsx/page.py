"""Page: a sheet once everything has its cells. Rows and columns count from 1."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from allsubsets.addresses import column_letters
from allsubsets.report.document.blocks import Chart, Paragraph, Series, TableBlock, Value
from allsubsets.report.document.style import INK

ROW_HEIGHT = 16.5  # In points, as all heights are. Widths are in pixels.
TABLE_FONT = 10


class CellStyle(NamedTuple):
    size: float = TABLE_FONT
    bold: bool = False
    italic: bool = False
    underlined: bool = False
    colour: str = INK
    fill: str | None = None
    top: str | None = None  # The colours of rules.
    bottom: str | None = None
    horizontal: str = "left"
    vertical: str = "center"
    indent: int = 0
    wrap: bool = False
    shrink: bool = False
    upright: bool = False  # Turned to read upward.
    number_format: str = "General"


class Area(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int

    @property
    def address(self) -> str:
        first = f"{column_letters(self.left)}{self.top}"
        last = f"{column_letters(self.right)}{self.bottom}"
        return first if first == last else f"{first}:{last}"


@dataclass(frozen=True)
class PlacedSeries:
    series: Series
    name: Area
    values: Area
    x: Area | None = None
    minus: Area | None = None
    plus: Area | None = None


@dataclass
class PlacedChart:
    chart: Chart
    area: Area  # The cells that it covers, or one cell for a chart of its own size.
    categories: Area | None = None
    series: list[PlacedSeries] = field(default_factory=list)


@dataclass
class Page:
    cells: dict[tuple[int, int], tuple[Value | Paragraph, CellStyle]] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)
    widths: list[float] = field(default_factory=list)
    heights: dict[int, float] = field(default_factory=dict)  # Where not ROW_HEIGHT.
    charts: list[PlacedChart] = field(default_factory=list)
    header: Area | None = None  # The frozen header.
    panels: list[Area] = field(default_factory=list)  # What is printed.
    unbroken: list[range] = field(default_factory=list)  # Rows to keep on one page.
    # Each table, the row of the sheet for each of its rows, and its first column.
    tables: list[tuple[TableBlock, Sequence[int], int]] = field(default_factory=list)
    formulas: dict[tuple[int, int], str] = field(default_factory=dict)  # `cells` has their results.
    one_page: bool = False  # However small that makes the print.
    links: dict[tuple[int, int], str] = field(default_factory=dict)  # Cells that name a sheet.

    def put(self, area: Area, value: Value | Paragraph, style: CellStyle) -> None:
        """Fill a cell, or merge several."""
        if area.top != area.bottom or area.left != area.right:
            self.merged.append(area)
            if style.top or style.bottom:  # A merged cell draws only its own part of a rule.
                for row in (area.top, area.bottom):
                    for column in range(area.left, area.right + 1):
                        self.cells[row, column] = (None, style)
        self.cells[area.top, area.left] = (value, style)

    def height(self, rows: range) -> float:
        return sum(self.heights.get(row, ROW_HEIGHT) for row in rows)

    def size(self, area: Area) -> tuple[float, float]:
        """In pixels, across and down."""
        return self.width(area.left, area.right), self.height(
            range(area.top, area.bottom + 1)
        ) / 0.75

    def width(self, left: int, right: int) -> float:
        return sum(self.widths[left - 1 : right])

    def values(self, area: Area) -> list[Value | Paragraph]:
        """Of one column."""
        return [self.cells[row, area.left][0] for row in range(area.top, area.bottom + 1)]
