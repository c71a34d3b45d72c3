"""From DataFrames to the report's tables."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from allsubsets.report.compose.context import ELSEWHERE, note
from allsubsets.report.document.blocks import Column, Format, Paragraph, RowStyle, TableBlock, Value

MOST_ROWS = 2**16  # Every subset of 16 terms. A longer sheet takes minutes to write.
MOST_PAIRED = 30  # Lists of pairs grow with the square of the terms.


@dataclass(frozen=True)
class Field:
    """A column with its values. `tabulate` leaves out one that has none."""

    title: str
    values: Iterable[Any] | None
    format: Format = "text"
    group: str = ""


def plain(value: Any) -> Any:
    """A Python value, with None for one that does not exist."""
    if type(value) is float:  # By far the commonest.
        return value if math.isfinite(value) else None
    if isinstance(value, np.generic):
        value = value.item()
    if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return value


def plain_list(values: Iterable[Any]) -> list[Any]:
    return [plain(value) for value in values]


def tabulate(title: str, *fields: Field, **details: Any) -> TableBlock:
    """`details` are those of TableBlock."""
    columns, cells = [], []
    for field in fields:
        values: list[Value] = plain_list(() if field.values is None else field.values)
        if any(value not in (None, "") for value in values):
            columns.append(Column(field.title, field.format, field.group))
            cells.append([None if value == "" else value for value in values])
    return TableBlock(title, columns, list(zip(*cells, strict=True)), **details)


def top_of(title: str, shown: int, of: int) -> str:
    """The title of a table or chart, which says so if it has only the leading predictors."""
    return f"{title}: the top {shown} of {of}" if shown < of else title


def facts(title: str, *entries: tuple[str, Value]) -> TableBlock:
    """Names and values, without a header."""
    rows = [(name, value) for name, value in entries if value not in (None, "")]
    return TableBlock(title, [Column(""), Column("")], rows)


def interval(frame: pd.DataFrame | None, level: str, format: Format) -> list[Field]:
    if frame is None:
        return []
    group = f"{level} interval"
    return [Field(side.title(), frame[side], format, group) for side in ("lower", "upper")]


def excludes_zero(frame: pd.DataFrame) -> pd.Series:
    return (frame["lower"] > 0) | (frame["upper"] < 0)


def yes_where(flags: Iterable[Any]) -> list[str]:
    return ["Yes" if flag else "No" for flag in flags]


def run_starts(keys: Iterable[Any]) -> dict[int, RowStyle]:
    """A rule above each row whose key differs from the one before."""
    listed = list(keys)
    return {at: "start" for at in range(1, len(listed)) if listed[at] != listed[at - 1]}


def in_sections(table: TableBlock, sections: Sequence[str]) -> TableBlock:
    """The same table with a subheading wherever a row's section differs from the one before."""
    rows: list[Sequence[Value]] = []
    styles: dict[int, RowStyle] = {}
    formats: dict[int, Format] = {}
    for at, (row, section) in enumerate(zip(table.rows, sections, strict=True)):
        if at == 0 or section != sections[at - 1]:
            styles[len(rows)] = "section"
            rows.append((section, *[None] * (len(row) - 1)))
        if at in table.formats:
            formats[len(rows)] = table.formats[at]
        rows.append(row)
    return replace(table, rows=rows, styles=styles, formats=formats)


def turned(table: TableBlock, corner: str, totals: int) -> TableBlock:
    """Rows for columns, in a table of names and numbers. The first `totals` stand out."""
    last = len(table.columns) - 1
    columns = [Column(str(row[0]), table.format_at(at, last)) for at, row in enumerate(table.rows)]
    rows = [
        [column.title, *(row[at] for row in table.rows)] for at, column in enumerate(table.columns)
    ]
    usual = table.columns[last].format
    return TableBlock(
        table.title,
        [Column(corner), *columns],
        rows[1:],
        dict.fromkeys(range(totals), "total"),
        frozen=True,
        formats={at: c.format for at, c in enumerate(table.columns[1:]) if c.format != usual},
        arrows={(column - 1, row + 1): way for (row, column), way in table.arrows.items()},
        heat={(column - 1, row + 1): shade for (row, column), shade in table.heat.items()},
    )


def what_fits(
    frame: pd.DataFrame, priority: pd.Series, which: str
) -> tuple[pd.DataFrame, list[Paragraph]]:
    """The rows of highest priority, in their order, and a note if any had to go."""
    if len(frame) <= MOST_ROWS:
        return frame, []
    kept = frame.loc[priority.fillna(-np.inf).nlargest(MOST_ROWS).index.sort_values()]
    text = f"Of {len(frame):,} rows, only the {MOST_ROWS:,} with {which} are shown. {ELSEWHERE}"
    return kept, [note(text)]


def between(low: float, high: float) -> Value:
    """A lone number stays a number, as Excel flags one that is stored as text."""
    if pd.isna(low) or pd.isna(high):
        return None
    return int(low) if low == high else f"{low:.0f}–{high:.0f}"
