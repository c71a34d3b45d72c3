"""The Segments sheet."""

from collections.abc import Sequence

import pandas as pd

from allsubsets.report.compose import charts, findings
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.sheets.bootstrap import CLEAR
from allsubsets.report.compose.table_blocks import (
    Field,
    excludes_zero,
    in_sections,
    plain,
    plain_list,
    tabulate,
    what_fits,
)
from allsubsets.report.document.blocks import (
    Block,
    Column,
    Format,
    Paragraph,
    RowStyle,
    TableBlock,
    Value,
)
from allsubsets.wording import listed


def segments(context: Context) -> SheetBody | None:
    table = context.filled("segments")
    if table is None:
        return None
    count = len(context.terms)
    parts = [
        table.iloc[start : start + count].set_index("term").loc[context.ranked["term"]]
        for start in range(0, len(table), count)
    ]
    small = [part["segment"].iloc[0] for part in parts if part["small_base"].iloc[0]]
    blocks: list[Block] = [_shares(context, parts)]
    if small:
        text = f"Read the shares of {listed(small)} as rough indications only."
        blocks.append(Paragraph(text, "warning", "* Small base."))
    blocks += [
        *findings.segments.segments(context),
        note("The largest share in each column is shaded."),
        *context.caveats("segments"),
        *charts.optional(charts.segments, context),
        _across(context, parts, "Rank", "rank", "count"),
        _across(context, parts, f"Part of {context.fit_name}", "general", context.r2_format),
    ]
    if "sampling_se" in table:
        blocks.append(_across(context, parts, "Sampling SE", "sampling_se", "fixed5"))
    beside: list[Block] = []
    if (differences := context.filled("segment_differences")) is not None:
        beside = _differences(context, differences)
    (beside or blocks).extend(context.caveats("segment_differences"))
    title = f"Importance by {context.label(str(context.spec.by))}"
    return SheetBody(title, blocks, beside)


def _columns(parts: Sequence[pd.DataFrame], format: Format) -> list[Column]:
    names = (
        part["segment"].iloc[0] + ("*" if part["small_base"].iloc[0] else "") for part in parts
    )
    return [Column("Predictor"), *(Column(name, format) for name in names)]


def _rows(context: Context, parts: Sequence[pd.DataFrame], column: str) -> list[Sequence[Value]]:
    names = map(context.label, parts[0].index)
    return list(zip(names, *(plain_list(part[column]) for part in parts), strict=True))


def _shares(context: Context, parts: Sequence[pd.DataFrame]) -> TableBlock:
    rows = _rows(context, parts, "percent")
    bases: list[tuple[str, str, Format]] = [("Base (n)", "n", "count")]
    if context.spec.weights is not None:
        bases.append(("Effective n", "effective_n", "count"))
    styles: dict[int, RowStyle] = {}
    formats: dict[int, Format] = {}
    for title, column, format in [*bases, (context.fit_name, "r2", "fixed3")]:
        styles[len(rows)], formats[len(rows)] = "total", format
        rows.append([title, *(plain(part[column].iloc[0]) for part in parts)])
    marked = frozenset(
        (row, column)
        for column, part in enumerate(parts, 1)
        for row, rank in enumerate(part["rank"])
        if rank == 1
    )
    title = context.titled(f"Share of {context.fit_name}")
    return TableBlock(title, _columns(parts, "points"), rows, styles, marked, formats, frozen=True)


def _across(
    context: Context, parts: Sequence[pd.DataFrame], title: str, column: str, format: Format
) -> TableBlock:
    rows = _rows(context, parts, column)
    marked: frozenset[tuple[int, int]] = frozenset()
    if column == "general":
        signs = _rows(context, parts, "sign")
        marked = frozenset(
            (at, place)
            for at, row in enumerate(signs)
            for place, sign in enumerate(row)
            if sign == -1
        )
        if marked:
            title += ", with negative drivers shaded"
    return TableBlock(context.titled(title), _columns(parts, format), rows, marked=marked)


def _differences(context: Context, table: pd.DataFrame) -> list[Block]:
    rows, cut = what_fits(table, table["estimate"].abs(), "the largest differences")
    place = {name: at for at, name in enumerate(context.ranked["term"])}
    rows = rows.assign(unclear=~excludes_zero(rows), place=rows["term"].map(place))
    rows = rows.sort_values(["unclear", "place"], kind="stable")
    points = rows[["percent_lower", "percent_upper"]].set_axis(["lower", "upper"], axis=1)
    fit, share = f"Part of {context.fit_name}", "Share, in points"
    flat = tabulate(
        context.titled(f"Differences between segments, with {context.level} intervals"),
        Field("Predictor", rows["term"].map(context.short)),
        Field("Segment A", rows["a"]),
        Field("Segment B", rows["b"]),
        Field("A − B", rows["estimate"], "fixed3", fit),
        Field("Lower", rows["lower"], "fixed3", fit),
        Field("Upper", rows["upper"], "fixed3", fit),
        Field("A − B", rows["percent"], "fixed1", share),
        Field("Lower", points["lower"], "fixed1", share),
        Field("Upper", points["upper"], "fixed1", share),
    )
    sections = [
        "No clear difference" if unclear else "Clear differences" for unclear in rows["unclear"]
    ]
    judged = f"{CLEAR} The verdict rests on the part of {context.fit_name}."
    return [in_sections(flat, sections), note(judged), *cut]
