"""The Diagnostics sheet: the full model's residuals, and the rows that pull it most."""

from dataclasses import replace

import numpy as np
import pandas as pd

from allsubsets.data.dataset import CaseData
from allsubsets.report.compose.axes import round_axis
from allsubsets.report.compose.context import ELSEWHERE, Context, note
from allsubsets.report.compose.findings.phrases import finding
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.table_blocks import Field, tabulate
from allsubsets.report.document import style
from allsubsets.report.document.blocks import (
    CHART_WIDTH,
    Block,
    Chart,
    Paragraph,
    Series,
    TableBlock,
)
from allsubsets.report.document.style import display
from allsubsets.wording import capitalised, listed

_MOST_LISTED, _MOST_NAMED, _MOST_POINTS = 15, 3, 1500
_LARGE_DISTANCE = 0.5
_TESTS = {"breusch_pagan": "Equal spread (Breusch–Pagan)", "reset": "Straight lines (RESET)"}
# By test: the finding's lead, its words where the test rejects, and where it does not.
_VERDICTS = {
    "breusch_pagan": (
        "Spread",
        "The residuals vary more for some rows than for others ({}). The bootstrap of cases and "
        "the robust errors allow for that.",
        "There is no clear sign that the residuals vary more for some rows than for others ({}).",
    ),
    "reset": (
        "Shape",
        "Straight lines miss part of the pattern ({}). Look for a bend in the first chart: a "
        "ceiling, or a missing interaction, can cause one.",
        "There is no clear sign of a bend that straight lines miss ({}).",
    ),
}


def diagnostics(context: Context) -> SheetBody | None:
    tests, rows = context.get("diagnostics"), context.get("influence")
    if tests is None or rows is None:
        return None
    dataset = context.dataset
    assert isinstance(dataset, CaseData)
    order = np.argsort(-rows["cooks_distance"].fillna(-1).to_numpy(), kind="stable")
    top = rows.iloc[order[:_MOST_LISTED]]
    top = top.assign(name=dataset.row_names(order[:_MOST_LISTED]))
    blocks: list[Block] = [
        *_verdicts(context, tests),
        *_pull(context, top),
        _residual_chart(rows, top),
        *_influence_chart(top),
        _listing(top, len(rows)),
        note(
            "Cook's distance is how far the predictions move when the row is left out; above "
            f"{_LARGE_DISTANCE} is large. Leverage, from 0 to 1, is how unusual the row's "
            "predictors are. A studentized residual beyond ±3 is rare in normal data. "
            f"{ELSEWHERE if len(rows) > len(top) else ''}".strip()
        ),
        *context.caveats("influence"),
        tabulate(
            "Tests of the residuals",
            Field("Assumption", tests["test"].map(_TESTS)),
            Field("χ² or F", tests["statistic"], "fixed2"),
            Field("df", tests["df"], "count"),
            Field("Residual df", tests["df_residual"], "count"),
            Field("p", tests["p_value"], "p"),
        ),
        *context.caveats("diagnostics"),
    ]
    return SheetBody("Does the model hold?", blocks)


def _verdicts(context: Context, tests: pd.DataFrame) -> list[Paragraph]:
    found = []
    for name, p_value in tests.set_index("test")["p_value"].dropna().items():
        lead, rejected, kept = _VERDICTS[str(name)]
        p = display(p_value, "p")
        words = rejected if p_value < 1 - context.spec.level else kept
        found += finding(lead, words.format(f"p < {p[1:].strip()}" if p[0] == "<" else f"p = {p}"))
    return found


def _pull(context: Context, top: pd.DataFrame) -> list[Paragraph]:
    large = top[top["cooks_distance"] > _LARGE_DISTANCE]
    text = f"No row has a Cook's distance above {_LARGE_DISTANCE}."
    if len(large):
        text = f"Cook's distance is above {_LARGE_DISTANCE} for {listed(large['name'], 5)}."
    warned = [own.text for own in context.source.warnings if own.code == "influential_rows"]
    return finding("Single rows", text, *warned[:1])


def _residual_chart(rows: pd.DataFrame, top: pd.DataFrame) -> Chart:
    title, shown = "Residuals against fitted values", rows
    if len(rows) > _MOST_POINTS:
        far = [rows[name].abs().nlargest(20).index for name in ("residual", "leverage")]
        drawn = rows.sample(_MOST_POINTS, random_state=0).index
        shown = rows.loc[drawn.union(far[0]).union(far[1]).union(top.index)]
        title += f" ({_MOST_POINTS:,} random rows, and the most extreme)"
    x_axis = round_axis("Fitted value", shown["fitted"], margin=0.05)
    y_axis = round_axis("Residual", shown["residual"], margin=0.08)
    shown = shown.drop(top.index[:_MOST_NAMED])
    series = [
        Series("Rows", [*shown["residual"]], [*shown["fitted"]], "points", style.MINOR),
        Series("Zero", [0, 0], [x_axis.minimum, x_axis.maximum], "guide", style.REFERENCE),
    ]
    places: list[tuple[float, float]] = []
    for row in top.head(_MOST_NAMED).to_dict("records"):
        x, y = x_axis.fraction(row["fitted"]), y_axis.fraction(row["residual"])
        point = Series(
            "Most influential", [row["residual"]], [row["fitted"]], "points", style.NEGATIVE
        )
        if all(abs(x - other[0]) > 0.3 or abs(y - other[1]) > 0.06 for other in places):
            point = replace(point, labels=[row["name"]], sides=["left" if x > 0.5 else "right"])
            places.append((x, y))
        series.append(point)
    series = [replace(own, in_legend=False) for own in series if own.values]
    return Chart("residuals", title, series, y_axis, x_axis)


def _influence_chart(top: pd.DataFrame) -> list[Chart]:
    top = top.dropna(subset="cooks_distance")
    if top.empty:
        return []
    distances, places = top["cooks_distance"].tolist(), list(range(1, len(top) + 1))
    named = slice(_MOST_NAMED)
    others = distances[_MOST_NAMED:], places[_MOST_NAMED:]
    series = [Series("Rows", *others, "points", style.MINOR, in_legend=False)] if others[0] else []
    y_axis = round_axis("Cook's distance", [0, *distances], margin=0.12)
    last = np.inf
    for place, distance, name in zip(
        places[named], distances[named], top["name"][named], strict=True
    ):
        point = Series(name, [distance], [place], "points", style.NEGATIVE, in_legend=False)
        if last - y_axis.fraction(distance) > 0.06:
            point, last = replace(point, labels=[name], sides=["above"]), y_axis.fraction(distance)
        series.append(point)
    x_axis = round_axis(
        "Rank in the table below", [0, len(top) + 1], margin=0, whole=True, ticks=16
    )
    title = "The rows that move the predictions most"
    return [Chart("influence", title, series, y_axis, x_axis, size=(CHART_WIDTH, 280))]


def _listing(top: pd.DataFrame, count: int) -> TableBlock:
    return tabulate(
        f"The {len(top)} most influential rows, of {count:,}",
        Field("Row", map(capitalised, top["name"])),
        Field("Cook's distance", top["cooks_distance"], "fixed3"),
        Field("Fitted", top["fitted"], "number"),
        Field("Residual", top["residual"], "number"),
        Field("Studentized", top["studentized"], "fixed2"),
        Field("Leverage", top["leverage"], "fixed3"),
    )
