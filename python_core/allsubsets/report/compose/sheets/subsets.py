"""The optional sheets that have a row for each subset, or for each pair of subsets."""

from collections.abc import Iterable

import pandas as pd

from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.sheets.bootstrap import CLEAR
from allsubsets.report.compose.table_blocks import (
    Field,
    excludes_zero,
    in_sections,
    interval,
    run_starts,
    tabulate,
    what_fits,
    yes_where,
)
from allsubsets.report.document.blocks import Block


def coded(context: Context, title: str, subsets: Iterable[tuple[str, ...]]) -> Field:
    return Field(title, map(context.coded, subsets))


def commonality(context: Context) -> SheetBody | None:
    table = context.get("subsets")
    if table is None or table["commonality"].iloc[1:].isna().all():
        return None
    table = table.iloc[1:]
    rows, cut = what_fits(table, table["commonality"].abs(), "the largest coefficients")
    sizes = rows["size"] - len(context.always)
    flat = tabulate(
        "",
        coded(context, "Predictors", rows["terms"]),
        Field("Coefficient", rows["commonality"], "fixed4"),
        Field(f"Share of {context.fit_name}", rows["commonality_percent"], "points"),
        frozen=True,
    )
    sections = ["Unique to one" if size == 1 else f"Common to {size}" for size in sizes]
    largest = table.loc[table["commonality"].abs().nlargest(10).index]
    beside: list[Block] = [
        tabulate(
            "The largest parts",
            Field("Predictors", (named(context, terms) for terms in largest["terms"])),
            Field("Coefficient", largest["commonality"], "fixed4"),
            Field(f"Share of {context.fit_name}", largest["commonality_percent"], "points"),
        ),
        note(
            f"A coefficient is the part of {context.fit_name} that exactly these predictors share. "
            f"All of them sum to {table['commonality'].sum():z.4f}. A negative one is a sign of "
            "suppression."
        ),
        *context.caveats("subsets"),
    ]
    blocks: list[Block] = [*context.key(), *cut, in_sections(flat, sections)]
    return SheetBody("Commonality analysis", blocks, beside)


def named(context: Context, terms: Iterable[str]) -> str:
    return " + ".join(context.short[name] for name in terms if name in context.codes)


def subsets(context: Context) -> SheetBody | None:
    table = context.get("subsets")
    if table is None:
        return None
    rows, cut = what_fits(table, table["r2"], f"the highest {context.fit_name}")
    rows = rows.sort_values(["size", "r2"], ascending=[True, False], kind="stable")
    flat = tabulate(
        "",
        coded(context, "Predictors", rows["terms"]),
        Field("Size", rows["size"], "count"),
        Field(context.fit_title, rows["r2"], "fixed4"),
        Field("Cp", rows["cp"], "fixed2"),
        styles=run_starts(rows["size"]),
        frozen=True,
    )
    blocks: list[Block] = [*context.key(), *cut, *context.caveats("subsets"), flat]
    return SheetBody("All subsets, the best of each size first", blocks)


def _statistics(context: Context, rows: pd.DataFrame) -> list[str]:
    titles = {
        "r2": context.fit_title,
        "commonality": "Commonality",
        "addition": "Additional contribution",
    }
    pairs = zip(rows["statistic"], rows["size"], strict=True)
    return [f"{titles[statistic]}, size {size}" for statistic, size in pairs]


def _with_added(context: Context, title: str, terms: pd.Series, added: pd.Series) -> Field:
    return Field(
        title,
        (
            context.coded(subset) + ("" if pd.isna(name) else f"  + {context.codes[name]}")
            for subset, name in zip(terms, added, strict=True)
        ),
    )


def subset_intervals(context: Context) -> SheetBody | None:
    rows = context.filled("subset_intervals")
    if rows is None:
        return None
    flat = tabulate(
        "",
        _with_added(context, "Subset", rows["terms"], rows["added"]),
        Field("Estimate", rows["estimate"], "fixed4"),
        Field("SE", rows["se"], "fixed4"),
        *interval(rows, context.level, "fixed4"),
        frozen=True,
    )
    blocks: list[Block] = [
        *context.key(),
        *context.caveats("subset_intervals"),
        in_sections(flat, _statistics(context, rows)),
    ]
    return SheetBody("Bootstrap intervals for each subset", blocks)


def difference_fields(context: Context, title: str, rows: pd.DataFrame) -> list[Field]:
    return [
        Field(title, rows["estimate"], "fixed4"),
        *interval(rows, context.level, "fixed4"),
        Field("Clear", yes_where(excludes_zero(rows)), "tag"),
    ]


def subset_differences(context: Context) -> SheetBody | None:
    table = context.filled("subset_differences")
    if table is None:
        return None
    rows, cut = what_fits(table, table["estimate"].abs(), "the largest differences")
    flat = tabulate(
        "",
        _with_added(context, "Subset A", rows["terms_a"], rows["added_a"]),
        _with_added(context, "Subset B", rows["terms_b"], rows["added_b"]),
        *difference_fields(context, "A minus B", rows),
        frozen=True,
    )
    blocks: list[Block] = [
        *context.key(),
        *cut,
        note(CLEAR),
        *context.caveats("subset_differences"),
        in_sections(flat, _statistics(context, rows)),
    ]
    return SheetBody("Differences between subsets of one size", blocks)
