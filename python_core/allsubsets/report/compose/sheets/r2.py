"""The optional sheets of intervals for R², and for differences in it."""

import pandas as pd

from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.sheets.bootstrap import CLEAR
from allsubsets.report.compose.sheets.subsets import coded, difference_fields, named
from allsubsets.report.compose.table_blocks import (
    Field,
    interval,
    run_starts,
    tabulate,
    what_fits,
    yes_where,
)
from allsubsets.report.document.blocks import Block

_ESTIMATORS = {
    "ezekiel": "Ezekiel (adjusted R²)",
    "olkin_pratt": "Olkin and Pratt (unbiased)",
    "maximum_likelihood": "Maximum likelihood",
}


def r2_intervals(context: Context) -> SheetBody | None:
    overview: list[Block] = []
    if (rows := context.filled("runners_up")) is not None:
        overview.append(_runners_up(context, rows))
    overview += context.caveats("runners_up")
    if (rows := context.get("r2_estimates")) is not None:
        names = (_ESTIMATORS.get(name, name.title()) for name in rows["estimator"])
        overview.append(
            tabulate(
                "Estimates of the population R² of the full model",
                Field("Estimator", names),
                Field("Estimate", rows["estimate"], "fixed4"),
            )
        )
    overview += context.caveats("r2_estimates")
    title = "Intervals for the population R²"
    rows = context.filled("r2_intervals")
    if rows is None:
        if all(context.get(name) is None for name in ("runners_up", "r2_estimates")):
            return None
        return SheetBody(title, overview + context.caveats("r2_intervals"))
    flat = tabulate(
        "",
        coded(context, "Predictors", rows["terms"]),
        Field("R²", rows["r2"], "fixed3"),
        *interval(rows, context.level, "fixed3"),
        styles=run_starts(map(len, rows["terms"])),
        frozen=True,
    )
    blocks: list[Block] = [*context.key(), *context.caveats("r2_intervals"), flat]
    return SheetBody(title, blocks, overview)


def _runners_up(context: Context, rows: pd.DataFrame) -> Block:
    pairs = list(zip(rows["terms"], rows["runner_up"], strict=True))

    def only(these: tuple[str, ...], others: tuple[str, ...]) -> str:
        return named(context, (name for name in these if name not in others))

    return tabulate(
        "Can the best subset of each size be told from the runner-up?",
        Field("Only in the best", (only(best, second) for best, second in pairs)),
        Field("Only in the runner-up", (only(second, best) for best, second in pairs)),
        Field("Size", rows["size"], "count"),
        Field("Lead in R²", rows["estimate"], "fixed4"),
        *interval(rows, context.level, "fixed4"),
        Field("Clear", yes_where(rows["distinct"]), "tag"),
    )


def r2_differences(context: Context) -> SheetBody | None:
    table = context.filled("r2_differences")
    if table is None:
        return None
    rows, cut = what_fits(table, table["estimate"].abs(), "the largest differences")
    flat = tabulate(
        "",
        Field("i", rows["i"].map(context.short)),
        Field("j", rows["j"].map(context.short)),
        coded(context, "Also in both models", rows["given"]),
        *difference_fields(context, "i minus j", rows),
        styles=run_starts(zip(rows["i"], rows["j"], strict=True)),
        frozen=True,
    )
    blocks: list[Block] = [
        *context.key(),
        *cut,
        note(f"Each row compares two models, one with i and one with j. {CLEAR}"),
        *context.caveats("r2_differences"),
        flat,
    ]
    return SheetBody("Differences in R² between models", blocks)
