"""The widths of columns that stacked tables share."""

from collections.abc import Sequence
from itertools import groupby
from statistics import median

from allsubsets.report.document.blocks import Block, TableBlock
from allsubsets.report.document.style import cell_display, display
from allsubsets.report.document.text_fit import pixels
from allsubsets.report.render.xlsx.page import TABLE_FONT

PADDING = 18  # Around the text of a cell, with its indent.
BOLD = 1.05
_MEMBER = 26
_LEAST = 48
_WIDEST_TEXT = 290
_WIDEST_HEADING = 96  # A longer heading wraps, rather than widening a column of numbers.
_WIDEST_REMARK = 380
_MOST_STRETCH = 2
_LIVE_WARNING = "n" * 16  # Room for words that a formula has yet to show.


def ends_in_remarks(table: TableBlock) -> bool:
    """A last column of words runs on to the right edge, so that it widens no other table."""
    return len(table.columns) > 1 and table.columns[-1].format == "text"


def column_widths(blocks: Sequence[Block], least: float) -> list[float]:
    """At least `least` in all, with a spare column at the end if need be."""
    tables = [block for block in blocks if isinstance(block, TableBlock)]
    widths: list[float] = []
    for table in tables:
        for position in range(len(table.columns) - ends_in_remarks(table)):
            if position == len(widths):
                widths.append(0)
            widths[position] = max(widths[position], _needed(table, position, _WIDEST_TEXT))

    for table in tables:
        _even_out(table, widths)

    spare = 0.0
    for table in filter(ends_in_remarks, tables):
        last = len(table.columns) - 1
        spare = max(spare, _needed(table, last, _WIDEST_REMARK) - sum(widths[last:]))
    if widths and sum(widths) + spare < least:
        stretch = min(_MOST_STRETCH, (least - spare) / sum(widths))
        widths = [width * stretch for width in widths]
    spare = max(spare, least - sum(widths))
    return [round(width) for width in (*widths, spare) if width >= 1]


def _even_out(table: TableBlock, widths: list[float]) -> None:
    """A run of like columns of numbers looks best at one width."""
    for format, run in groupby(range(len(table.columns)), lambda at: table.columns[at].format):
        positions = list(run)
        if len(positions) > 2 and format not in ("text", "tag"):
            usual = median(widths[at] for at in positions)
            common = max(widths[at] for at in positions if widths[at] <= 1.4 * usual)
            for at in positions:
                widths[at] = max(widths[at], common)


def _needed(table: TableBlock, position: int, widest: float) -> float:
    column = table.columns[position]
    if column.format == "member":
        return _MEMBER
    cells = {
        row[position] for at, row in enumerate(table.rows) if table.styles.get(at) != "section"
    }
    numbers = [cell for cell in cells if isinstance(cell, int | float)]
    if numbers and column.format not in ("number", "plain"):  # The extremes are the widest.
        numbers = [min(numbers), max(numbers)]
    texts = [cell for cell in cells if isinstance(cell, str)]
    texts += [display(number, column.format) for number in numbers]
    texts += (
        display(table.rows[at][position], table.format_at(at, position)) for at in table.formats
    )
    texts += (cell_display(table, at, place) for at, place in table.arrows if place == position)
    if column.format == "text" and any(place == position for _, place in table.formulas):
        texts.append(_LIVE_WARNING)
    content = max((pixels(text, TABLE_FONT) for text in texts), default=0)

    longest_word = max(pixels(word, TABLE_FONT) for word in column.title.split(" "))
    whole = pixels(column.title, TABLE_FONT)
    heading = whole
    if column.format != "text" and whole > _WIDEST_HEADING:
        heading = min(max(longest_word, whole / 1.7), _WIDEST_HEADING)
    return max(_LEAST, min(widest, max(content, heading) * BOLD) + PADDING)
