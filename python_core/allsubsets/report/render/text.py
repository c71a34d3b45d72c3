"""The Summary as plain text, for a terminal."""

import textwrap

from allsubsets.report.document.blocks import Paragraph, Report, TableBlock
from allsubsets.report.document.short_names import short_names
from allsubsets.report.document.style import display
from allsubsets.report.document.text_fit import isolated, places, printable

_WIDTH = 96
_WIDEST_NAME = 30
_MOST_ROWS = 25


def summary_text(report: Report, *, warnings: bool = True) -> str:
    """Without `warnings` for a caller that shows them elsewhere."""
    sheet = report.sheets[0]
    parts = [_filled(sheet.title)]
    for block in sheet.blocks:
        if isinstance(block, TableBlock):
            parts.append(_table(block))
        elif isinstance(block, Paragraph) and (warnings or block.tone != "warning"):
            parts.append(_filled(block.whole))
    return "\n\n".join(parts) + "\n"


def _filled(text: str) -> str:
    return textwrap.fill(printable(text), _WIDTH, break_on_hyphens=False, break_long_words=False)


def _table(table: TableBlock) -> str:
    header = [column.title for column in table.columns]
    lines = [header] + [
        [display(value, table.format_at(at, column)) for column, value in enumerate(row)]
        for at, row in enumerate(table.rows[:_MOST_ROWS])
    ]
    columns = [
        short_names(list(map(printable, cells)), _WIDEST_NAME) for cells in zip(*lines, strict=True)
    ]
    widths = [max(map(places, cells)) for cells in columns]
    lines = [list(line) for line in zip(*columns, strict=True)]
    lines.insert(1, ["-" * width for width in widths])

    def padded(cell: str, at: int) -> str:
        padding = " " * (widths[at] - places(cell))
        cell = isolated(cell)
        return cell + padding if table.columns[at].format in ("text", "tag") else padding + cell

    groups = dict.fromkeys(column.group for column in table.columns if column.group)
    text = [", with the ".join([table.title, *groups])]
    text += ["  ".join(padded(cell, at) for at, cell in enumerate(line)).rstrip() for line in lines]
    if len(table.rows) > _MOST_ROWS:
        text.append(f"... and {len(table.rows) - _MOST_ROWS:,} more in the workbook")
    return "\n".join(text)
