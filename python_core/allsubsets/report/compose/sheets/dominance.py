"""The Dominance sheet. Its tables have a column for each term, so that they stand in line."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import pandas as pd

from allsubsets.report.compose import charts, findings
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.table_blocks import Field, plain, plain_list, tabulate
from allsubsets.report.document.blocks import (
    Block,
    Column,
    Format,
    RowStyle,
    TableBlock,
    Value,
)
from allsubsets.stats.base.thresholds import EVERY_SUBSET

_MOST_COLUMNS = 60
# These keep the sheet on one legible page, even with long names.
_MOST_PRINTED = 10  # Columns of averages.
_MOST_PRINTED_PAIRS = 6
_LEADING = 8  # Terms and sizes, where not all are printed.
LEVELS = ("complete", "conditional", "general")


def dominance(context: Context) -> SheetBody:
    terms = context.leading(_MOST_COLUMNS)
    gains = context.get("conditional")
    blocks: list[Block] = [
        *findings.dominance.strength(context),
        *findings.drivers.suppressors(context),
        *charts.optional(charts.conditional, context),
    ]
    details: list[Block] = []
    printed = terms if len(terms) <= _MOST_PRINTED else context.leading(_LEADING)
    if printed == terms:
        blocks.append(_averages(context, terms, gains))
    else:
        blocks.append(_leading_averages(context, printed, gains))
        details += [_averages(context, terms, gains), *context.only_leading(_MOST_COLUMNS)]
    blocks += [note(_how_to_read(context, gains)), *context.caveats("conditional")]
    place = blocks if len(terms) <= _MOST_PRINTED_PAIRS else details
    if (pairs := context.filled("dominance")) is not None:
        place += [
            _pairs(context, terms, pairs),
            note(
                "A cell names the strongest way in which the predictor in the row dominates the "
                "one in the column. Complete: it adds more to every subset of the others. "
                "Conditional: more on average at every size of model. General: more on average "
                "overall."
            ),
        ]
    place += context.caveats("dominance")
    if (flagged := context.filled("suppressors")) is not None:
        details += _suppressors(context, flagged)
    if gains is not None and "average_b" in gains:
        details.append(_average_coefficients(context, terms, gains))
    lists: list[Block] = [*context.caveats("suppressors")]
    if len(context.terms) > EVERY_SUBSET:
        lists.append(note(f"Every subset is listed here for up to {EVERY_SUBSET} predictors."))
    else:
        lists += context.caveats("subsets")
        if (subsets := context.get("subsets")) is not None:
            lists.append(_additional_contributions(context, subsets, gains))
    return SheetBody("Dominance analysis", blocks, details=details + lists)


def _term_columns(
    context: Context, terms: Sequence[str], format: Format, group: str = ""
) -> list[Column]:
    titles = (context.with_code(name, context.short[name], "\n") for name in terms)
    return [Column(title, format, group) for title in titles]


def _columns(context: Context, terms: Sequence[str], group: str = "") -> list[Column]:
    return [
        Column("Subset model"),
        Column(context.fit_title, "fixed3"),
        *_term_columns(context, terms, context.r2_format, group),
    ]


def _by_size(gains: pd.DataFrame, column: str, terms: Sequence[str]) -> pd.DataFrame:
    return gains.pivot(index="size", columns="term", values=column)[list(terms)]


def _average_rows(
    context: Context, terms: Sequence[str], gains: pd.DataFrame, sizes: int = _MOST_COLUMNS
) -> list[list[Value]]:
    table = _by_size(gains, "contribution", context.terms)
    # The mean gain at one size is the step from its subsets' mean fit to that of the next size.
    fits = context.fit.r2_always + table.mean(axis=1).cumsum().shift(fill_value=0)
    table = table[list(terms)]
    return [
        [f"k = {size} average", plain(fits[size]), *plain_list(table.loc[size])]
        for size in charts.shown_sizes(len(context.terms), sizes)
    ]


def _overall_row(context: Context, terms: Sequence[str], title: str, column: str) -> list[Value]:
    return [title, None, *plain_list(context.importance.set_index("term")[column][list(terms)])]


def _averages(
    context: Context, terms: Sequence[str], gains: pd.DataFrame | None, sizes: int = _MOST_COLUMNS
) -> TableBlock:
    rows = [] if gains is None else _average_rows(context, terms, gains, sizes)
    styles: dict[int, RowStyle] = {len(rows): "total"}
    rows.append(_overall_row(context, terms, "Overall average", "general"))
    formats: dict[int, Format] = {}
    if context.sampled:
        formats[len(rows)] = "fixed5"
        rows.append(_overall_row(context, terms, "Sampling SE", "sampling_se"))
    title = context.titled(f"Average additional contribution to {context.fit_name}")
    return TableBlock(title, _columns(context, terms), rows, styles, formats=formats)


def _leading_averages(
    context: Context, terms: Sequence[str], gains: pd.DataFrame | None
) -> TableBlock:
    table = _averages(context, terms, gains, _LEADING)
    title = f"{table.title}: the top {len(terms)} of {len(context.terms)}, at some sizes"
    return replace(table, title=title)


def _how_to_read(context: Context, gains: pd.DataFrame | None) -> str:
    text = "The overall average is the predictor's general dominance."
    if context.always:
        text += f" Every model also holds {context.names(context.always)}."
    if gains is None:
        return text
    some = " Only some sizes are shown." if len(context.terms) > _MOST_COLUMNS else ""
    return (
        "Each row averages over the models that hold k other predictors (conditional dominance), "
        f"and gives the mean {context.fit_name} of all subsets of that size.{some} {text}"
    )


def _average_coefficients(
    context: Context, terms: Sequence[str], gains: pd.DataFrame
) -> TableBlock:
    table = _by_size(gains, "average_b", terms)
    rows = [[f"k = {size} average", None, *plain_list(row)] for size, row in table.iterrows()]
    columns = [Column("Subset model"), Column("", "tag"), *_term_columns(context, terms, "number")]
    return TableBlock("Average coefficient b by size of model", columns, rows)


def _pairs(context: Context, terms: Sequence[str], pairs: pd.DataFrame) -> TableBlock:
    position = {name: at for at, name in enumerate(terms)}
    general = context.importance.set_index("term")["general"]
    rows: list[list[Value]] = [
        [context.with_code(name, context.short[name]), plain(general[name]), *[None] * len(terms)]
        for name in terms
    ]
    marked = set()
    for pair in pairs[pairs["i"].isin(terms) & pairs["j"].isin(terms)].itertuples():
        i, j = position[pair.i], position[pair.j]
        level = next((level for level in LEVELS if getattr(pair, level) in (0, 1)), None)
        if level is None:
            rows[i][j + 2] = rows[j][i + 2] = "Tie"
            continue
        winner, loser = (i, j) if getattr(pair, level) == 1 else (j, i)
        rows[winner][loser + 2] = level.title()
        if level == "complete":
            marked.add((winner, loser + 2))
    for at, row in enumerate(rows):
        row[at + 2] = "–"
    columns = [
        Column("Predictor"),
        Column(f"Part of {context.fit_name}", context.r2_format),
        *_term_columns(context, terms, "tag"),
    ]
    title = context.titled("Which predictor dominates which")
    return TableBlock(title, columns, rows, marked=frozenset(marked))


def _suppressors(context: Context, flagged: pd.DataFrame) -> list[Block]:
    table = tabulate(
        context.titled("Likely suppressors"),
        Field("Predictor", flagged["term"].map(context.short)),
        Field("Gain alone", flagged["alone"], "fixed4"),
        Field("Largest average gain", flagged["largest"], "fixed4"),
        Field("At k", flagged["size"], "count"),
        Field("r", flagged["r"], "fixed3"),
        Field("Beta", flagged["beta"], "fixed3"),
    )
    meaning = (
        "A predictor usually adds less as others join it. These add more: they may help by "
        "removing irrelevant variation from other predictors. A small rise can be chance."
    )
    return [table, note(meaning)]


def _additional_contributions(
    context: Context, subsets: pd.DataFrame, gains: pd.DataFrame | None
) -> TableBlock:
    """Laid out as Table 3 of Azen and Budescu (2003)."""
    terms = context.terms
    averages = [] if gains is None else _average_rows(context, terms, gains)
    position = {name: at for at, name in enumerate(terms)}
    members = [[position[name] for name in row if name in position] for row in subsets["terms"]]
    numbers = subsets[["r2", *(f"add_{name}" for name in terms)]].to_numpy().tolist()
    ordered = sorted(zip(members, numbers, strict=True), key=lambda row: (len(row[0]), row[0]))

    rows: list[list[Value]] = []
    styles: dict[int, RowStyle] = {}
    for size, same_size in groupby(ordered, key=lambda row: len(row[0])):
        styles[len(rows)] = "start"
        for subset, values in same_size:
            rows.append([context.coded(terms[at] for at in subset), *plain_list(values)])
        if size == 0 and averages:
            rows[0][0], styles[0] = "Null and k = 0 average", "total"
        elif size < len(averages):
            styles[len(rows)] = "total"
            rows.append(averages[size])
    styles[len(rows)] = "total"
    rows.append(_overall_row(context, terms, "Overall average", "general"))
    title = "Additional contribution to every subset"
    if context.always:
        title += f", with {context.names(context.always, 3)} always in"
    if context.sampled:
        title += " (the averages are sampled)"
    return TableBlock(
        title, _columns(context, terms, "Additional contribution of"), rows, styles, frozen=True
    )
