"""The Outcomes sheet: the drivers of several outcomes, side by side."""

from collections.abc import Mapping

import pandas as pd

from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.table_blocks import plain, plain_list
from allsubsets.report.document.blocks import Block, Column, Format, RowStyle, TableBlock, Value

Parts = Mapping[str, pd.DataFrame]  # By outcome, its rows in the order of the first one's ranks.


def outcomes(context: Context) -> SheetBody | None:
    table = context.filled("outcomes")
    if table is None:
        return None
    parts = _parts(context)
    blocks: list[Block] = [
        shares(context),
        note(
            "The largest share in each column is shaded. Each outcome is analysed on its own rows, "
            "and differences between outcomes are not tested. The other sheets are about "
            f"{context.scored_outcome}."
        ),
        *context.caveats("outcomes"),
        # Set like numbers, so that a long question wraps and does not widen its column.
        *(
            [_across(context, parts, "Direction", "direction", "count")]
            if context.family.directed
            else []
        ),
        _across(context, parts, context.titled("Rank"), "rank", "count"),
        _across(
            context,
            parts,
            context.titled(f"Part of {context.fit_name}"),
            "general",
            context.r2_format,
        ),
    ]
    return SheetBody(f"The drivers of {len(parts)} outcomes", blocks)


def _parts(context: Context, most: int | None = None) -> Parts:
    table = context.source.table("outcomes", brief=True)
    table = table.assign(direction=table["direction"].map(str.capitalize, na_action="ignore"))
    return {
        str(name): part.set_index("term").loc[context.ranked["term"][:most]]
        for name, part in table.groupby("outcome", sort=False)
    }


def _columns(context: Context, parts: Parts, format: Format) -> list[Column]:
    return [Column("Predictor"), *(Column(context.outcome_heading(name), format) for name in parts)]


def _rows(context: Context, parts: Parts, column: str) -> list[list[Value]]:
    names = map(context.short_name, next(iter(parts.values())).index)
    cells = (plain_list(part[column]) for part in parts.values())
    return [list(row) for row in zip(names, *cells, strict=True)]


def _across(context: Context, parts: Parts, title: str, column: str, format: Format) -> TableBlock:
    return TableBlock(title, _columns(context, parts, format), _rows(context, parts, column))


def shares(context: Context, most: int | None = None) -> TableBlock:
    """With `most`, of the leading predictors only."""
    parts = _parts(context, most)
    rows = _rows(context, parts, "percent")
    bases: list[tuple[str, str, Format]] = [
        ("Base (n)", "n", "count"),
        (context.fit_title, "r2", "fixed3"),
    ]
    styles: dict[int, RowStyle] = {}
    formats: dict[int, Format] = {}
    for title, column, format in bases:
        styles[len(rows)], formats[len(rows)] = "total", format
        rows.append([title, *(plain(part[column].iloc[0]) for part in parts.values())])
    marked = frozenset(
        (row, column)
        for column, part in enumerate(parts.values(), 1)
        for row, rank in enumerate(part["rank"])
        if rank == 1
    )
    title, columns = (
        context.titled(context.share_title),
        _columns(context, parts, "points"),
    )
    return TableBlock(title, columns, rows, styles, marked, formats, frozen=True)
