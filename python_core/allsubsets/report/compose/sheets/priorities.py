"""The Priorities sheet."""

from dataclasses import replace

import pandas as pd

from allsubsets.data.dataset import TOTAL
from allsubsets.report.compose import charts, findings
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.scores import ITEM_INDENT, Scorebook, change_format
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.sheets.summary import direction
from allsubsets.report.compose.table_blocks import Field, in_sections, tabulate
from allsubsets.report.document.blocks import Arrow, Block, TableBlock

_QUADRANTS = {
    "fix first": "Fix first: more important, {lower}",
    "keep up": "Keep up: more important, {higher}",
    "low priority": "Low priority: less important, {lower}",
    "maintain": "Maintain: less important, {higher}",
}
_MOST_PRINTED = 70  # Rows of the table.


def priorities(context: Context) -> SheetBody | None:
    chart = charts.optional(charts.priorities, context)
    table = context.get("priorities")
    if table is None or not chart:
        return None
    book = Scorebook(context)
    reading = "A predictor close to a dashed line could as well be on its other side."
    if any(label.isdigit() for series in chart[0].series for label in series.labels):
        reading += " Where names would overlap, a number gives the predictor's rank."
    if context.negative(table).any():
        lower = context.shifted_outcome("lower")
        reading += f" A triangle marks a driver whose higher ratings go with {lower}."
    listing = _by_quadrant(book, _with_items(book, table))
    below: list[Block] = [listing]
    if legend := _legend(book, table):
        below.append(note(legend))
    below += context.caveats("priorities", "impact")
    if not book.segments:  # Otherwise the Scorecard has these.
        below += context.caveats("performance")
    blocks: list[Block] = [
        *findings.priorities.priorities(context),
        *findings.impact.impact(context),
        *chart,
        note(reading),
    ]
    title = "Priorities: importance against performance"
    if book.focus is not None:
        title = f"Priorities for {findings.segments.named_segments(context, [book.focus])}"
    if len(listing.rows) > _MOST_PRINTED:
        return SheetBody(title, blocks, details=below)
    return SheetBody(title, [*blocks, *below])


def _with_items(book: Scorebook, table: pd.DataFrame) -> pd.DataFrame:
    """The predictors by quadrant and importance, each theme followed by its items."""
    order = table["quadrant"].map(list(_QUADRANTS).index)
    table = table.assign(order=order).sort_values(["order", "general"], ascending=[True, False])
    ways = list(direction(book.context, table).values or ())
    rows = []
    for row, way in zip(table.to_dict("records"), ways, strict=True):
        name = row["term"]
        rows.append({**row, "name": name, "label": book.context.short[name], "way": way})
        rows += [
            {
                "name": item,
                "label": ITEM_INDENT + book.item_label(item),
                "quadrant": row["quadrant"],
            }
            for item in book.items(name)
        ]
    return pd.DataFrame(rows)


def _has_own_means(book: Scorebook, table: pd.DataFrame) -> bool:
    """Whether deletion has made the chart's means differ visibly from those of all who answered."""
    everyone = pd.Series(book.column(list(table["term"]), "mean"), table.index, dtype=float)
    visible = max(0.005, (table["mean"].max() - table["mean"].min()) / 10)
    return book.focus is None and bool(((table["mean"] - everyone).abs() > visible).any())


def _by_quadrant(book: Scorebook, rows: pd.DataFrame) -> TableBlock:
    context, names, segment = book.context, list(rows["name"]), book.focus or TOTAL
    format, rated = book.format(*names), book.focus or "Rating"
    is_apart = _has_own_means(book, rows.dropna(subset="term"))
    counts = book.column(names, "n", segment)
    shares = context.importance.set_index("term")
    flat = tabulate(
        context.titled("Predictors by quadrant"),
        Field("Predictor", rows["label"]),
        Field("Rank", rows["term"].map(shares["rank"]), "count", "Importance"),
        Field("Share", rows["percent"], "points", "Importance"),
        Field("In the chart", rows["mean"] if is_apart else None, format, rated),
        Field("Mean", book.column(names, "mean", segment), format, rated),
        Field("Gap", book.column(names, "gap", segment), format, rated),
        Field("Top two", book.column(names, "top2", segment), "whole_points", rated),
        Field("n", counts if len(set(counts)) > 1 else None, "count", rated),
        *_impacts(book, rows["term"]),
        Field("Direction", rows["way"] if _has_odd_directions(rows) else None, "tag"),
    )
    sides = {"lower": "lower rated", "higher": "higher rated"}
    if format == "share":
        sides = {"lower": "less common", "higher": "more common"}
    if book.focus is not None:
        sides = {"lower": "behind the rest", "higher": "ahead of the rest"}
    sections = [_QUADRANTS[name].format(**sides) for name in rows["quadrant"]]
    table = in_sections(flat, sections)
    places = [at for at in range(len(table.rows)) if table.styles.get(at) != "section"]
    titles = [column.title for column in table.columns]
    arrows: dict[tuple[int, int], Arrow] = {
        (at, titles.index("Gap")): "up" if score.gap > 0 else "down"
        for at, name in zip(places, names, strict=True)
        if (score := book.of(name, segment)) and score.clear
    }
    return replace(table, arrows=arrows, frozen=True)


def _has_odd_directions(rows: pd.DataFrame) -> bool:
    return bool(rows["direction"][rows["way"].fillna("") != ""].ne("positive").any())


def _impacts(book: Scorebook, terms: pd.Series) -> list[Field]:
    table = book.context.get("impact")
    if table is None:
        return []
    own = table.set_index("term").reindex(terms)
    format = change_format(own["adjusted"])
    group = f"Impact of {book.step(*terms.dropna())}" + (f", in {book.unit}" if book.unit else "")
    return [Field(key.title(), own[key], format, group) for key in own.columns]


def _legend(book: Scorebook, table: pd.DataFrame) -> str:
    context, sentences = book.context, []
    if book.focus is not None:
        sentences.append(
            "Importance and impact are those of the total. ▲ and ▼ mark a clear gap to the rest."
        )
    if _has_own_means(book, table):
        sentences.append("The chart's means are from the rows that were analysed.")
    if context.get("impact") is not None:
        sentences.append(
            f"Impact is the change in {context.the_outcome}: alone, as the other ratings move "
            f"along; and adjusted, with them held equal. Lower and Upper are the {context.level} "
            "interval of the adjusted one. It is association, and does not prove cause."
        )
    return " ".join(sentences)
