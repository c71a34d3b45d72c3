"""The Scorecard sheet: the outcome and the ratings in each segment."""

from allsubsets.data.dataset import TOTAL
from allsubsets.report.compose import charts, rating_charts
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.findings.performance import gaps
from allsubsets.report.compose.scores import ITEM_INDENT, MOST_ACROSS, Scorebook
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.table_blocks import plain, plain_list, top_of, turned
from allsubsets.report.document.blocks import (
    Arrow,
    Block,
    Column,
    Format,
    RowStyle,
    TableBlock,
    Value,
)
from allsubsets.stats.base.thresholds import SMALL_BASE

_MOST_WITH_TOP_TWO = 20  # Rows. A longer table of means leaves the other no room on its page.


def scorecard(context: Context) -> SheetBody | None:
    book = Scorebook(context)
    if book.table is None or not book.segments or book.table["mean"].isna().all():
        return None
    by = context.by_label
    printed, details = [means(context)], list[Block]()
    if (top_two := _top_two(book)).rows:
        printed.append(top_two)
    if len(book.segments) > MOST_ACROSS:
        leading = means(context, MOST_ACROSS)
        details = [table for table in printed if table.rows != leading.rows]
        printed = [turned(leading, by, totals=2)]
    elif len(printed[0].rows) > _MOST_WITH_TOP_TWO:
        printed, details = printed[:1], list(printed[1:])
    blocks: list[Block] = [
        *gaps(context),
        *charts.optional(rating_charts.trend, context),
        printed[0],
        note(_legend(book)),
        *printed[1:],
        *context.caveats("performance"),
    ]
    return SheetBody(f"Scorecard by {by}", blocks, details=details)


def _lines(book: Scorebook, most: int | None = None) -> list[tuple[str, str, float | None]]:
    """The name, label and share of each predictor by importance, with a theme's items under it."""
    context, lines = book.context, list[tuple[str, str, float | None]]()
    ranked = context.ranked[:most]
    for name, share in zip(ranked["term"], plain_list(ranked["percent"]), strict=True):
        items = [] if most else book.items(name)
        if book.of(name) or items:
            lines.append((name, context.short[name], share))
        lines += [(item, ITEM_INDENT + book.item_label(item), None) for item in items]
    return lines


def _columns(book: Scorebook, format: Format) -> list[Column]:
    names = [
        name + ("*" if book.of(book.outcome, name).n < SMALL_BASE else "") for name in book.segments
    ]
    by = book.context.by_label
    segments = (Column(name, format, by) for name in names)
    return [Column("Question"), Column("Importance", "points"), Column(TOTAL, format), *segments]


def _cells(book: Scorebook, name: str, column: str) -> list[Value]:
    parts = (TOTAL, *book.segments)
    return [plain(getattr(book.of(name, part), column, None)) for part in parts]


def means(context: Context, most: int | None = None) -> TableBlock:
    """With `most`, only so many predictors, and no items."""
    book = Scorebook(context)
    lines = [(book.outcome, book.outcome_label, None), *_lines(book, most)]
    rows: list[list[Value]] = [
        [label, share, *_cells(book, name, "mean")] for name, label, share in lines
    ]
    rows.append(["Base (outcome)", None, *_cells(book, book.outcome, "n")])
    arrows: dict[tuple[int, int], Arrow] = {
        (at, place): "up" if row.gap > 0 else "down"
        for at, (name, _, _) in enumerate(lines)
        for place, segment in enumerate(book.segments, 3)
        if (row := book.of(name, segment)) and row.clear
    }
    format = book.format(*(name for name, _, _ in lines[1:]))
    styles: dict[int, RowStyle] = {0: "total", len(lines): "total"}
    formats: dict[int, Format] = {0: book.format(book.outcome), len(lines): "count"}
    title = "Mean scores"
    if format == "share":
        title = "Shares who said yes" if book.yes_no else "Mean outcome, and shares who said yes"
    title = top_of(title, most or len(context.terms), len(context.terms))
    return TableBlock(title, _columns(book, format), rows, styles, formats=formats, arrows=arrows)


def _top_two(book: Scorebook) -> TableBlock:
    outcome = book.outcome_label + (": promoters" if book.is_nps else "")
    lines = [(book.outcome, outcome, None), *_lines(book)]
    if book.yes_no:  # Its mean is that share already.
        lines = lines[1:]
    themes = {name for name in book.context.terms if any(map(book.has_top_two, book.items(name)))}
    lines = [line for line in lines if book.has_top_two(line[0]) or line[0] in themes]
    rows = [[label, share, *_cells(book, name, "top2")] for name, label, share in lines]
    styles: dict[int, RowStyle] = {0: "total"} if lines and lines[0][0] == book.outcome else {}
    return TableBlock("Top two answers", _columns(book, "whole_points"), rows, styles)


def _legend(book: Scorebook) -> str:
    table, sentences = book.table, []
    assert table is not None
    if table["clear"].any():
        sentences.append("▲ and ▼ mark a score clearly above or below that of the rest.")
    sentences.append(f"Importance is the share of {book.context.shared_fit} in the total.")
    if any(book.of(book.outcome, name).n < SMALL_BASE for name in book.segments):
        sentences.append(f"* Small base: under {SMALL_BASE} answers.")
    counts = table["n"][table["n"] > 0]
    if counts.min() < min(SMALL_BASE, counts[table["term"] == book.outcome].min()):
        sentences.append(f"Some questions have fewer answers, down to {counts.min():,}.")
    return " ".join(sentences)
