"""A table's text, and the widths of its columns on a page or a slide."""

from allsubsets.report.document.blocks import TableBlock, Value
from allsubsets.report.document.style import cell_display
from allsubsets.report.document.text_fit import pixels, printable


def cell_texts(table: TableBlock) -> list[list[str]]:
    """Numbers get a true minus sign."""

    def text(value: Value, row: int, column: int) -> str:
        if isinstance(value, str):
            return value
        return cell_display(table, row, column).replace("-", "−").replace(" ", "\N{NO-BREAK SPACE}")

    return [
        [text(value, at, column) for column, value in enumerate(row)]
        for at, row in enumerate(table.rows)
    ]


def least_widths(table: TableBlock, size: float, padding: float) -> list[float]:
    """In pixels. No number or word of a heading breaks, and names keep a few words on a line."""
    return [least + padding for least, _ in _extents(table, size)]


def column_widths(table: TableBlock, size: float, padding: float, room: float) -> list[float]:
    """In pixels, filling `room`. What is spare first keeps names on one line, then spreads."""
    widths = least_widths(table, size, padding)
    wanted = [whole - least for least, whole in _extents(table, size)]
    given = min(max(room - sum(widths), 0), sum(wanted))
    if given:
        widths = [w + given * more / sum(wanted) for w, more in zip(widths, wanted, strict=True)]
    spare = room - sum(widths)
    if spare < 0:
        return [width * room / sum(widths) for width in widths]
    return [width + spare / len(widths) for width in widths]


def _extents(table: TableBlock, size: float) -> list[tuple[float, float]]:
    """For each column, the least width that it can do with, and the width that it would like."""
    rows = [row for at, row in enumerate(cell_texts(table)) if table.styles.get(at) != "section"]
    few_words = pixels("n" * 14, size)
    extents = []
    for at, column in enumerate(table.columns):
        words = printable(column.title).split() or [""]
        heading = min(max(pixels(word, size) for word in words) * 1.1, few_words)
        whole = max((pixels(printable(row[at]), size) for row in rows), default=0)
        least = min(whole, few_words * 1.3) if column.format in ("text", "tag") else whole
        extents.append((max(least, heading), max(whole, heading)))
    return extents
