"""The Asymmetry sheet."""

from allsubsets.report.compose import rating_charts
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.findings import impact as findings
from allsubsets.report.compose.scores import Scorebook, change_format
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.table_blocks import Field, tabulate
from allsubsets.report.document.blocks import Block, Format


def asymmetry(context: Context) -> SheetBody | None:
    table = context.filled("asymmetry")
    if table is None:
        return None
    ranks = context.importance.set_index("term")["rank"]
    table = table.sort_values("term", key=lambda names: names.map(ranks), kind="stable")
    format = change_format(table[["penalty", "reward"]].abs().max(axis=1))
    cuts: Format = "fixed2" if (table[["low", "high"]] % 1).any(axis=None) else "count"
    unit = Scorebook(context).unit
    group = f"In {unit}" if unit else "Change in the outcome"
    listing = tabulate(
        "Penalty and reward",
        Field("Predictor", map(context.label, table["term"])),
        Field("Low: up to", table["low"], cuts, "Ratings"),
        Field("High: from", table["high"], cuts, "Ratings"),
        Field("Penalty", table["penalty"], format, group),
        Field("Reward", table["reward"], format, group),
        Field("Kind", table["kind"].str.capitalize(), "tag"),
        marked=frozenset((at, 5) for at, kind in enumerate(table["kind"]) if kind != "linear"),
    )
    blocks: list[Block] = [
        *findings.asymmetry(context),
        rating_charts.asymmetry(context),
        listing,
        note("Linear means only that neither kind was shown. The results do not prove cause."),
        *context.caveats("asymmetry"),
    ]
    return SheetBody("Must-haves and delighters", blocks)
