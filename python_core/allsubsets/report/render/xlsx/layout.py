"""Placing a sheet's blocks in cells."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import groupby

from allsubsets.report.document import style
from allsubsets.report.document.blocks import (
    CHART_WIDTH,
    Block,
    Chart,
    Format,
    Heading,
    Paragraph,
    RowStyle,
    Sheet,
    TableBlock,
)
from allsubsets.report.document.text_fit import line_count, pixels
from allsubsets.report.render.xlsx.chart_data import place_chart_data
from allsubsets.report.render.xlsx.front_page import chart_height, place_contents
from allsubsets.report.render.xlsx.page import (
    ROW_HEIGHT,
    TABLE_FONT,
    Area,
    CellStyle,
    Page,
    PlacedChart,
)
from allsubsets.report.render.xlsx.widths import BOLD, PADDING, column_widths, ends_in_remarks
from allsubsets.report.render.xlsx.workings import place_formulas, place_workings

_GUTTER = 28
_SLIM_PANEL = 520
_TALLEST_ROW = 400  # Excel's limit is 409 points.
_TALLEST_UPRIGHT = 190  # A longer heading shrinks to fit.
_WIDEST_PARAGRAPH = 1000
_ROWS_PER_HEADER = 20  # A header that cannot be frozen comes again after at least this many.
_UNPRINTED = "The details below are outside the print area."
_FOLLOWING_ROWS = 4  # Those kept on a page with a heading or a table's header.

_TITLE = CellStyle(size=18, bold=True, colour=style.NAVY, wrap=True)
_HEADLINE = _TITLE._replace(size=16)
_BYLINE = CellStyle(size=9, colour=style.GREY, vertical="top", wrap=True)
_HEADING = CellStyle(size=12, bold=True, colour=style.NAVY, wrap=True)
_APA_HEADING = CellStyle(size=11, bold=True, wrap=True)
_APA_TITLE = CellStyle(size=11, italic=True, wrap=True)
_HEADER = CellStyle(bold=True, colour="FFFFFF", fill=style.NAVY, vertical="bottom", wrap=True)
_APA_HEADER = CellStyle(vertical="bottom", wrap=True)
_FINDING = CellStyle(size=11, wrap=True, bottom=style.GRID)
_TONES = {
    "body": CellStyle(size=11, vertical="top", wrap=True),
    "reference": CellStyle(size=11, vertical="top", wrap=True),  # A cell has no hanging indent.
    "note": CellStyle(size=9, colour=style.GREY, vertical="top", wrap=True),
    "warning": CellStyle(
        size=10, colour=style.WARNING_INK, fill=style.WARNING_FILL, wrap=True, indent=1
    ),
}


def lay_out(sheet: Sheet, byline: str) -> Page:
    grid = Page(one_page=bool(sheet.contents))
    main = _Panel(grid, sheet.blocks, top=1, has_neighbour=bool(sheet.beside), below=sheet.details)
    main.text(sheet.title, _HEADLINE if sheet.contents else _TITLE)
    main.text(byline, _BYLINE)
    main.fill()
    if sheet.details:
        main.fill_below()
    bottom = main.row
    if sheet.beside:
        grid.widths.append(_GUTTER)
        # Start under the frozen rows, which would cut a chart in two.
        top = grid.header.bottom + 1 if grid.header else 3
        side = _Panel(grid, sheet.beside, top=top, has_neighbour=True, fixed_rows=bottom - 1)
        side.fill()
        bottom = max(bottom, side.row)
    if sheet.contents:
        bottom = max(bottom, place_contents(grid, sheet.contents, _GUTTER))
    place_chart_data(grid, top=bottom + 3)
    place_workings(grid, sheet.workings)
    place_formulas(grid)
    return grid


def _height(lines: int, size: float) -> float:
    return lines * size * 1.35 + 3


def _aligned(base: CellStyle, format: Format) -> CellStyle:
    if format in ("tag", "member"):
        return base._replace(horizontal="center")
    return base._replace(indent=1) if format == "text" else base._replace(horizontal="right")


@cache
def _cell_style(
    format: Format, number_format: str, row: RowStyle | None, picked: bool, wrap: bool, rule: str
) -> CellStyle:
    look = _aligned(CellStyle(number_format=number_format, wrap=wrap), format)
    if row == "start":
        look = look._replace(top=style.RULE)
    elif row is not None:
        look = look._replace(bold=True, fill=style.CHOSEN if row == "chosen" else style.TINT)
    if picked:
        look = look._replace(bold=True, fill=style.SHADE)
    elif format == "member":
        look = look._replace(bold=False, colour=style.FAINT)
    return look._replace(bottom=rule or None)


class _Panel:
    """Blocks stacked in columns of their own, to the right of any panel before.

    In rows that a neighbour shares, tall text is merged over several rather than making one tall.
    """

    def __init__(
        self,
        grid: Page,
        blocks: Sequence[Block],
        *,
        top: int,
        has_neighbour: bool,
        below: Sequence[Block] = (),
        fixed_rows: int = 0,
    ) -> None:
        self.grid, self.blocks, self.below, self.has_neighbour = grid, blocks, below, has_neighbour
        self.top = self.row = top
        self.fixed_rows = fixed_rows  # Those whose heights an earlier panel has set.
        self.is_printed = True
        self.left = len(grid.widths) + 1
        charts = [block.size[0] for block in blocks if isinstance(block, Chart)]
        least = _SLIM_PANEL if has_neighbour and not charts else max([CHART_WIDTH, *charts])
        grid.widths += column_widths([*blocks, *below], least)
        self.right = len(grid.widths)
        if below:  # Their columns need not be printed.
            tables = [block for block in blocks if isinstance(block, TableBlock)]
            needed = self.left - 1 + max((len(table.columns) for table in tables), default=1)
            while self.right > needed and grid.width(self.left, self.right - 1) >= least - 2:
                self.right -= 1

    @property
    def shares_rows(self) -> bool:
        """A neighbour starts under the frozen header, so the rows down to that are free."""
        awaited = any(isinstance(block, TableBlock) and block.frozen for block in self.blocks)
        return self.has_neighbour and self.row > 2 and not (awaited and self.grid.header is None)

    def fill(self) -> None:
        self.stack(self.blocks)
        self.grid.panels.append(Area(self.top, self.left, self.row - 1, self.right))

    def fill_below(self) -> None:
        self.is_printed, self.right = False, len(self.grid.widths)
        self.take(ROW_HEIGHT)
        self.text(_UNPRINTED, _TONES["note"]._replace(top=style.RULE, italic=True))
        self.stack(self.below)

    def stack(self, blocks: Sequence[Block]) -> None:
        before: Block | None = None
        for block in _with_notes_joined(blocks):
            if self.row > self.top and _needs_gap(before, block):
                tight = self.grid.one_page and not self.grid.charts
                self.take(3 if tight else 9, one_row=not self.shares_rows)
            match block:
                case Heading():
                    look = _APA_HEADING if block.apa else _HEADING
                    self.keep_with_next(self.text(block.text, look).top)
                case Paragraph():
                    self.paragraph(block)
                case TableBlock():
                    self.table(block)
                case Chart():
                    self.chart(block)
            before = block

    def take(self, height: float, *, one_row: bool = True) -> tuple[int, int]:
        """The first and last of the next rows, which together are at least this tall."""
        first = self.row
        if first > self.fixed_rows and one_row and height <= _TALLEST_ROW:
            if height != ROW_HEIGHT:
                self.grid.heights[first] = math.ceil(height / 0.75) * 0.75  # Whole pixels.
            self.row += 1
        else:
            while self.row == first or self.grid.height(range(first, self.row)) < height - 3:
                self.row += 1
        return first, self.row - 1

    def keep_together(self, rows: range) -> None:
        # Page breaks cross the whole sheet, so the first panel sets them.
        if self.left == 1 and self.is_printed:
            self.grid.unbroken.append(rows)

    def keep_with_next(self, first: int) -> None:
        self.keep_together(range(first, self.row + _FOLLOWING_ROWS))

    def text(self, text: str, look: CellStyle, rich: Paragraph | None = None) -> Area:
        right = self.right
        while right > self.left and self.grid.width(self.left, right) > _WIDEST_PARAGRAPH:
            right -= 1
        room = (self.grid.width(self.left, right) - PADDING) / (BOLD if look.bold else 1)
        height = _height(line_count(text, look.size, room), look.size)
        height += 3 if look.fill else 5 if look.vertical == "center" else 2
        top, bottom = self.take(height, one_row=not self.shares_rows)
        area = Area(top, self.left, bottom, right)
        self.grid.put(area, rich or text, look)
        return area

    def paragraph(self, paragraph: Paragraph) -> None:
        look = _FINDING if paragraph.lead and paragraph.tone == "body" else _TONES[paragraph.tone]
        self.text(paragraph.whole, look, paragraph if paragraph.lead else None)

    def chart(self, chart: Chart) -> None:
        if self.grid.one_page and not self.grid.charts:
            height = chart_height(chart, self.grid.height(range(1, self.row)))
            top, bottom = self.take(height - ROW_HEIGHT + 3, one_row=False)
            if rest := height - self.grid.height(range(top, bottom + 1)):
                bottom = self.take(rest)[1]
        else:
            top, bottom = self.take(chart.size[1] * 0.75 + 3, one_row=False)
        right = self.right
        if self.grid.width(self.left, right) > chart.size[0] * 1.4:
            while self.grid.width(self.left, right - 1) >= chart.size[0]:
                right -= 1
        self.grid.charts.append(PlacedChart(chart, Area(top, self.left, bottom, right)))
        self.keep_together(range(top, bottom + 1))

    def table(self, table: TableBlock) -> None:
        first = self.row
        spans = [(self.left + at, self.left + at) for at in range(len(table.columns))]
        if ends_in_remarks(table):
            spans[-1] = (spans[-1][0], self.right)
        if table.title:
            self.text(table.title, _APA_TITLE if table.apa else _HEADING)
        if any(column.title for column in table.columns):
            header_top = self.row
            self.header(table, spans)
            if table.frozen and self.grid.header is None and self.is_printed:
                self.grid.header = Area(header_top, self.left, self.row - 1, self.right)
        self.keep_with_next(first)
        self.body(table, spans)
        if len(table.rows) <= 25:
            self.keep_together(range(first, self.row + 2))  # With a note under it.

    def room(self, left: int, right: int) -> float:
        return self.grid.width(left, right) - PADDING + 2

    def header(self, table: TableBlock, spans: list[tuple[int, int]]) -> None:
        base = _APA_HEADER._replace(top=style.INK) if table.apa else _HEADER
        if any(column.group for column in table.columns):
            self.groups(table, spans, base)
            base = base._replace(top=None)
        if table.apa:
            base = base._replace(bottom=style.INK)
        height = max(
            min(pixels(column.title, TABLE_FONT) * BOLD * 0.75 + 6, _TALLEST_UPRIGHT)
            if _is_upright(column.title, column.format)
            else _height(line_count(column.title, TABLE_FONT * BOLD, self.room(*span)), TABLE_FONT)
            for column, span in zip(table.columns, spans, strict=True)
        )
        top, bottom = self.take(height + 2)
        for column, (left, right) in zip(table.columns, spans, strict=True):
            look = _aligned(base, column.format)
            if _is_upright(column.title, column.format):
                look = look._replace(upright=True, wrap=False, shrink=True)
            self.grid.put(Area(top, left, bottom, right), column.title or None, look)

    def groups(self, table: TableBlock, spans: list[tuple[int, int]], base: CellStyle) -> None:
        runs = []
        for name, run in groupby(zip(table.columns, spans, strict=True), lambda c: c[0].group):
            members = [span for _, span in run]
            runs.append((name, members[0][0], members[-1][1]))
        lines = max(line_count(name, TABLE_FONT * BOLD, self.room(*span)) for name, *span in runs)
        top, bottom = self.take(_height(lines, TABLE_FONT))
        for name, left, right in runs:
            rule = (style.INK if table.apa else style.RULE) if name else None
            look = base._replace(horizontal="center", bottom=rule)
            self.grid.put(Area(top, left, bottom, right), name or None, look)

    def body(self, table: TableBlock, spans: list[tuple[int, int]]) -> None:
        formats = [column.format for column in table.columns]
        rooms = [self.room(*span) for span in spans]
        # Hairlines lead the eye along a row; where runs are ruled, they would drown those rules.
        hairline = "" if table.apa or "start" in table.styles.values() else style.GRID
        headed = 0
        tops: list[int] = []
        self.grid.tables.append((table, tops, self.left))
        for at, row in enumerate(table.rows):
            tops.append(self.row)
            kind = table.styles.get(at)
            is_due = table.frozen and not self.is_printed and at - headed >= _ROWS_PER_HEADER
            if is_due and kind in ("start", "section"):
                self.header(table, spans)
                headed = at
            last = at == len(table.rows) - 1
            rule = (style.INK if table.apa else style.RULE) if last else hairline
            if kind == "section":
                top, bottom = self.take(ROW_HEIGHT)
                look = _cell_style("text", "General", kind, False, False, rule)
                self.grid.put(Area(top, self.left, bottom, spans[-1][1]), row[0], look)
                continue
            lines = [
                line_count(value, TABLE_FONT, room) if isinstance(value, str) else 1
                for value, room in zip(row, rooms, strict=True)
            ]
            top, bottom = self.take(_height(max(lines), TABLE_FONT))
            for position, (value, format) in enumerate(zip(row, formats, strict=True)):
                picked = table.is_marked(at, position)
                if value is None and not (rule or kind or picked):
                    continue
                code = "General"
                if isinstance(value, int | float):
                    code = style.excel_format(value, table.format_at(at, position))
                look = _cell_style(format, code, kind, picked, lines[position] > 1, rule)
                if table.arrows or table.heat or table.formulas:
                    look = _with_emphasis(look, table, at, position)
                left, right = spans[position]
                self.grid.put(Area(top, left, bottom, right), value, look)


def _with_emphasis(look: CellStyle, table: TableBlock, row: int, column: int) -> CellStyle:
    cell = (row, column)
    look = look._replace(fill=style.cell_fill(table, row, column) or look.fill)
    if cell in table.arrows:
        code = style.with_arrow(look.number_format, table.arrows[cell])
        return look._replace(bold=True, number_format=code)
    if cell in table.formulas and table.columns[column].format == "text":  # A live warning.
        return look._replace(bold=True, colour=style.WARNING_INK)
    return look


def _is_upright(title: str, format: Format) -> bool:
    return format == "member" and pixels(title, TABLE_FONT) > 20


def _with_notes_joined(blocks: Sequence[Block]) -> list[Block]:
    """In one cell, small print is evenly spaced however its lines come to wrap."""
    joined: list[Block] = []
    for block in blocks:
        match joined[-1:], block:
            case [Paragraph(first, "note", "")], Paragraph(second, "note", "") if len(first) < 1500:
                joined[-1] = Paragraph(f"{first}\n{second}", "note")
            case _:
                joined.append(block)
    return joined


def _needs_gap(before: Block | None, block: Block) -> bool:
    if isinstance(block, Paragraph) and isinstance(before, Paragraph):
        return block.tone == "warning" or block.tone != before.tone
    return not isinstance(before, Heading)
