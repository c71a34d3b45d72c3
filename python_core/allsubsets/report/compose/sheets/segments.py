"""The Segments sheet, and the sheet that compares them pair by pair."""

from collections.abc import Sequence

import pandas as pd

from allsubsets.report.compose import charts
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.findings import segments as findings
from allsubsets.report.compose.findings.phrases import records
from allsubsets.report.compose.scores import MOST_ACROSS, Scorebook
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.table_blocks import (
    Field,
    excludes_zero,
    in_sections,
    plain,
    plain_list,
    tabulate,
    top_of,
    turned,
    what_fits,
)
from allsubsets.report.document.blocks import (
    Arrow,
    Block,
    Column,
    Format,
    Paragraph,
    RowStyle,
    TableBlock,
    Value,
)
from allsubsets.report.document.style import HEAT

HEAT_MAP_FROM = 5  # Segments. Fewer are compared by bars.
_MOST_PRINTED = 30  # Predictors.


def segments(context: Context) -> SheetBody | None:
    table = context.filled("segments")
    if table is None:
        return None
    parts, shown = _parts(context), shares(context)
    by, details = context.by_label, list[Block]()
    if shown.arrows:
        details.append(_clear_differences(context))
    if len(parts) - 1 > MOST_ACROSS:
        details.append(shown)
        shown = turned(shares(context, MOST_ACROSS), by, totals=1)
    elif len(context.terms) > _MOST_PRINTED:
        details.append(shown)
        shown = shares(context, _MOST_PRINTED)
    legend = []
    if shown.heat:
        legend.append("The darker the cell, the larger the share.")
    if shown.arrows:
        legend.append("▲ and ▼ mark a share clearly above or below that in the other segments.")
    if table["small_base"].any():
        legend.append("* Small base: read these shares as rough indications only.")
    blocks: list[Block] = [
        *findings.segments(context),
        *charts.optional(charts.segments, context),
        shown,
        *([note(" ".join(legend))] if legend else []),
        *context.caveats("segment_tests", "segments"),
    ]
    details += [
        _across(context, parts, "Rank", "rank", "count"),
        _across(context, parts, f"Part of {context.fit_name}", "general", context.r2_format),
    ]
    if "sampling_se" in table:
        details.append(_across(context, parts, "Sampling SE", "sampling_se", "fixed5"))
    return SheetBody(f"Importance by {by}", blocks, details=details)


def _parts(context: Context, most: int | None = None) -> list[pd.DataFrame]:
    """The total, then each segment, with the leading predictors first."""
    total, *parts = (part.loc[context.ranked["term"][:most]] for part in context.segment_parts)
    places = {name: at for at, name in enumerate(Scorebook(context).waves)}
    return [total, *sorted(parts, key=lambda part: places.get(part["segment"].iloc[0], 0))]


def _columns(parts: Sequence[pd.DataFrame], format: Format) -> list[Column]:
    names = (
        part["segment"].iloc[0] + ("*" if part["small_base"].iloc[0] else "") for part in parts
    )
    return [Column("Predictor"), *(Column(name, format) for name in names)]


def _rows(context: Context, parts: Sequence[pd.DataFrame], column: str) -> list[Sequence[Value]]:
    names = (context.short[name] for name in parts[0].index)
    return list(zip(names, *(plain_list(part[column]) for part in parts), strict=True))


def _bases(context: Context, parts: Sequence[pd.DataFrame]) -> list[tuple[str, str, Format]]:
    """The title, column and format of each row that says how many cases there are."""
    titles = {"n": "Base (n)", "effective_n": "Effective n"}
    if any(part["n"].iloc[0] != part["respondents"].iloc[0] for part in parts):
        titles = {"respondents": "Base (respondents)", **titles, "n": "Rows (n)"}
        if context.spec.missing == "pairwise":
            titles |= {"n": "Smallest pair (n)", "effective_n": "Its effective n"}
    if context.spec.weights is None:
        del titles["effective_n"]
    return [(title, column, "count") for column, title in titles.items()]


def shares(context: Context, most: int | None = None) -> TableBlock:
    """The shares by segment, as a heat map if there are many. With `most`, of the leading ones."""
    parts = _parts(context, most)
    rows, bases = _rows(context, parts, "percent"), _bases(context, parts)
    heat = _heat(parts) if len(parts) > HEAT_MAP_FROM else {}
    styles: dict[int, RowStyle] = {}
    formats: dict[int, Format] = {}
    for title, column, format in (
        bases[:1] if most else [*bases, (context.fit_title, "r2", "fixed3")]
    ):
        styles[len(rows)], formats[len(rows)] = "total", format
        rows.append([title, *(plain(part[column].iloc[0]) for part in parts)])
    tests = context.get("segment_tests")
    clear = () if tests is None else records(tests[tests["clear"]])
    gaps = {(row.segment, row.term): row.difference for row in clear}
    arrows: dict[tuple[int, int], Arrow] = {
        (row, column): "up" if gaps[cell] > 0 else "down"
        for column, part in enumerate(parts, 1)
        for row, cell in enumerate(zip(part["segment"], part.index, strict=True))
        if cell in gaps
    }
    title, columns = context.titled(context.share_title), _columns(parts, "points")
    title = top_of(title, len(parts[0]), len(context.terms))
    return TableBlock(
        title, columns, rows, styles, formats=formats, frozen=True, arrows=arrows, heat=heat
    )


def _heat(parts: Sequence[pd.DataFrame]) -> dict[tuple[int, int], int]:
    """Sound bases set the darkest shade, so that one wild share does not pale the rest."""
    sound = [part for part in parts if not part["small_base"].iloc[0]] or parts
    top, darkest = pd.concat(part["percent"] for part in sound).max(), len(HEAT) - 1
    return {
        (row, column): min(darkest, max(0, round(darkest * share / top)))
        for column, part in enumerate(parts, 1)
        for row, share in enumerate(part["percent"])
        if top > 0 and pd.notna(share)
    }


def _across(
    context: Context, parts: Sequence[pd.DataFrame], title: str, column: str, format: Format
) -> TableBlock:
    rows = _rows(context, parts, column)
    marked: frozenset[tuple[int, int]] = frozenset()
    if column == "general":
        directions = _rows(context, parts, "direction")
        marked = frozenset(
            (at, place)
            for at, row in enumerate(directions)
            for place, direction in enumerate(row)
            if place and direction == "negative"
        )
        if marked:
            title += ", with negative drivers shaded"
    return TableBlock(context.titled(title), _columns(parts, format), rows, marked=marked)


def _clear_differences(context: Context) -> TableBlock:
    rows = findings.clear_segments(context)
    return tabulate(
        context.titled("Clear differences"),
        Field("Predictor", rows["term"].map(context.label)),
        Field("Segment", rows["segment"], "tag"),
        Field("Share there", rows["percent"], "points"),
        Field("Elsewhere", rows["rest"], "points"),
        Field("Gap, in points", rows["difference"], "fixed1"),
        Field("Adjusted p", rows["p_value"], "p"),
    )


def pairs(context: Context) -> SheetBody | None:
    table = context.filled("segment_differences")
    if table is None:
        return None
    rows, cut = what_fits(table, table["percent"].abs(), "the largest differences")
    place = {name: at for at, name in enumerate(context.ranked["term"])}
    points = rows[["percent_lower", "percent_upper"]].set_axis(["lower", "upper"], axis=1)
    rows = rows.assign(holds_zero=~excludes_zero(points), place=rows["term"].map(place))
    rows = rows.sort_values(["holds_zero", "place"], kind="stable")
    fit, share = f"Part of {context.fit_name}", "Share, in points"
    flat = tabulate(
        context.titled(f"Differences between segments, with {context.level} intervals"),
        Field("Predictor", rows["term"].map(context.short)),
        Field("Segment A", rows["a"]),
        Field("Segment B", rows["b"]),
        Field("A − B", rows["percent"], "fixed1", share),
        Field("Lower", rows["percent_lower"], "fixed1", share),
        Field("Upper", rows["percent_upper"], "fixed1", share),
        Field("A − B", rows["estimate"], "fixed3", fit),
        Field("Lower", rows["lower"], "fixed3", fit),
        Field("Upper", rows["upper"], "fixed3", fit),
    )
    sections = [
        f"The share's interval {'includes' if holds_zero else 'excludes'} zero"
        for holds_zero in rows["holds_zero"]
    ]
    advice = Paragraph(
        "Each interval stands on its own, so use this sheet for a comparison that you planned "
        "beforehand. The Segments sheet says which differences are clear."
    )
    blocks: list[Block] = [
        advice,
        in_sections(flat, sections),
        *cut,
        *context.caveats("segment_differences"),
    ]
    return SheetBody("Segments, pair by pair", blocks)
