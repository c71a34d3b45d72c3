"""The Priorities sheet."""

from allsubsets.report.compose import charts, findings
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.sheets.summary import direction
from allsubsets.report.compose.table_blocks import (
    Field,
    in_sections,
    tabulate,
)
from allsubsets.report.document.blocks import (
    Block,
)

_QUADRANTS = {
    "fix first": "Fix first: more important, lower rated",
    "keep up": "Keep up: more important, higher rated",
    "low priority": "Low priority: less important, lower rated",
    "maintain": "Maintain: less important, higher rated",
}


def priorities(context: Context) -> SheetBody | None:
    chart = charts.optional(charts.priorities, context)
    table = context.get("priorities")
    if table is None or not chart:
        return None
    order = table["quadrant"].map(list(_QUADRANTS).index)
    table = table.assign(order=order).sort_values(["order", "general"], ascending=[True, False])
    shares = context.importance.set_index("term")
    errors = shares.get("sampling_se")
    flat = tabulate(
        context.titled("Predictors by quadrant"),
        Field("Predictor", map(context.label, table["term"])),
        Field("Rank", table["term"].map(shares["rank"]), "count"),
        Field("Mean rating", table["mean"], "fixed2"),
        Field("Share", table["percent"], "points"),
        Field(f"Part of {context.fit_name}", table["general"], context.r2_format),
        Field("Sampling SE", None if errors is None else table["term"].map(errors), "fixed5"),
        direction(context, table),
    )
    reading = "A predictor close to a dashed line could as well be on its other side."
    if any(label.isdigit() for series in chart[0].series for label in series.labels):
        reading += " Where names would overlap, a number gives the predictor's rank."
    if context.negative(table).any():
        reading += (
            f" A triangle marks a driver whose higher ratings go with {context.lower_outcome}."
        )
    blocks: list[Block] = [
        *findings.priorities.priorities(context),
        *chart,
        note(reading),
        *context.caveats("priorities"),
        in_sections(flat, [_QUADRANTS[name] for name in table["quadrant"]]),
    ]
    return SheetBody("Priorities: importance against performance", blocks)
