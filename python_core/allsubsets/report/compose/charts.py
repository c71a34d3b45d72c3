"""The report's charts. Each raises NotApplicableError where it has nothing to draw."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from allsubsets.errors import NotApplicableError
from allsubsets.report.compose import rating_charts
from allsubsets.report.compose.axes import round_axis
from allsubsets.report.compose.context import Context
from allsubsets.report.compose.scores import Scorebook
from allsubsets.report.compose.table_blocks import plain_list, top_of
from allsubsets.report.document import style
from allsubsets.report.document.blocks import CHART_WIDTH, Axis, Chart, Draw, Series, Side
from allsubsets.report.document.point_labels import place_labels
from allsubsets.report.document.short_names import shortened
from allsubsets.report.document.text_fit import pixels
from allsubsets.wording import capitalised

_MOST_BARS = 25
_MOST_BRIEF, _TOP_BRIEF = 15, 12  # Bars. Of more than the first, the top ones are drawn.
_MOST_COMPARED = 5  # Bars in a cluster, with the total.
MOST_CLUSTERS = 8
_MOST_CLUSTERED = 32  # Bars, so that the chart shares a page with its table.
_MOST_NEIGHBOURS = 15
_LEAST_FOR_BARS = 400  # In pixels.
_MOST_LINES = 30
_MOST_LABELS = 30
_MOST_SIZES = 60  # Points on a line.
NEGATIVE_MARK = " (−)"


def optional(draw: Callable[[Context], Chart], context: Context) -> list[Chart]:
    """The chart, if it applies. The sheet notes why a table is absent."""
    try:
        return [draw(context)]
    except NotApplicableError:
        return []


def _needed(context: Context, name: str) -> pd.DataFrame:
    table = context.get(name)
    if table is None:
        raise NotApplicableError(context.left_out.get(name, "There are no segments. Set 'by'."))
    return table


def _signed_names(context: Context, frame: pd.DataFrame) -> list[str]:
    pairs = zip(frame["term"], context.negative(frame), strict=True)
    return [context.short[name] + (NEGATIVE_MARK if negative else "") for name, negative in pairs]


def importance(context: Context, most: int = _MOST_BARS) -> Chart:
    top = context.ranked.head(most)
    if top["percent"].isna().all():
        raise NotApplicableError("The predictors explain nothing, so there are no shares to draw.")
    limits = context.limits("percent")
    names = _signed_names(context, top)
    columns = [top["percent"]]
    axis_title = context.share_title
    if limits is not None and len(context.terms) > 1:
        columns += [top["term"].map(limits["lower"]), top["term"].map(limits["upper"])]
        # A figure space is as wide as a digit, so the names end in line.
        shares = [style.display(share, "points").rjust(5, "\u2007") for share in top["percent"]]
        names = [f"{name}   {share}" for name, share in zip(names, shares, strict=True)]
        axis_title += f", with {context.level} intervals"

    negative = context.negative(top)
    positive = (top["direction"] == "positive") & ~top["term"].isin(context.dataset.two_levels)
    series = []
    for name, rows, look in (
        ("Positive" if positive[~negative].all() else "Other", ~negative, style.BARS),
        (f"Negative{NEGATIVE_MARK}", negative, style.NEGATIVE),
    ):
        if rows.any():
            values, *ends = (plain_list(column.where(rows)) for column in columns)
            lower, upper = ends or ((), ())
            name = name if negative.any() else "Share"
            series.append(Series(name, values, look=look, lower=lower, upper=upper))

    title = top_of(f"Importance for {context.the_outcome}", most, len(context.terms))
    extent = [0, *plain_list(pd.concat(columns))]
    axis = round_axis(axis_title, extent, percent=True, margin=0.02 if len(columns) > 1 else 0.08)
    height = 125 + (24 if len(top) <= 15 else 19) * len(top) + (25 if len(series) > 1 else 0)
    return Chart(
        "importance",
        context.titled(title),
        series,
        axis,
        categories=names,
        overlaid=True,
        size=(_width_for(names), height),
    )


def brief_importance(context: Context) -> Chart:
    """For the first screen of a workbook, and for a slide."""
    count = len(context.terms)
    return importance(context, count if count <= _MOST_BRIEF else _TOP_BRIEF)


def _width_for(names: Sequence[str]) -> int:
    """Long names widen a bar chart, so that they need not wrap on a worksheet."""
    longest = max(pixels(name, style.CHART_LABEL.size) for name in names)
    return max(CHART_WIDTH, round(longest) + _LEAST_FOR_BARS)


def bootstrap(context: Context) -> Chart:
    pairs = context.filled("reproducibility")
    if pairs is None:
        raise NotApplicableError("The chart needs a bootstrap of two or more predictors.")
    general = pairs[pairs["level"] == "general"]
    wins = dict(zip(zip(general["i"], general["j"], strict=True), general["p_ij"], strict=True))
    wins |= zip(zip(general["j"], general["i"], strict=True), general["p_ji"], strict=True)
    top = list(context.ranked["term"][:_MOST_NEIGHBOURS])
    neighbours = [pair for pair in pairwise(top) if pair in wins]
    if not neighbours:
        raise NotApplicableError("The bootstrap compared no two neighbours in the ranking.")
    names = [f"{context.short[i]} over {context.short[j]}" for i, j in neighbours]
    if _width_for(names) > CHART_WIDTH:
        names = [context.short[i] for i, _ in neighbours]
    title = top_of("How often each predictor stays ahead of the next", len(top), len(context.terms))
    shares = plain_list(100 * wins[pair] for pair in neighbours)
    return Chart(
        "bootstrap",
        context.titled(title),
        [Series("Resamples", shares, look=style.BARS)],
        Axis("Share of resamples (50% is a toss-up)", "whole_points", 0, 100, 25),
        categories=names,
        size=(_width_for(names), 110 + 18 * len(names)),
    )


def best_subsets(context: Context) -> Chart:
    best, column = _needed(context, "best_subsets"), context.criterion or "r2"
    name = context.family.criterion_name if context.criterion else context.fit_name
    best, name = best[best[column].notna()], capitalised(name)
    title, x_title = f"{name} by size of model", "Predictors in the model"
    across = "columns" if column == "cp" else "size"
    if column == "cp":
        plain_terms = best["columns"].equals(best["size"])
        x_title = f"{x_title if plain_terms else 'Predictor columns in the model'} (k)"

    shown = best
    ceiling = 2 * (best["columns"].max() + 1) + 10
    if column == "cp" and best["cp"].max() > 2 * ceiling and (best["cp"] <= ceiling).sum() > 3:
        # The smallest models would flatten the part of the curve where the choice is made.
        shown = best[best["cp"] <= ceiling]
        title += f" (values above {ceiling:.0f} are not drawn)"

    def points(name: str, rows: pd.DataFrame, draw: Draw, look: int) -> list[Series]:
        if rows.empty:
            return []
        return [Series(name, rows[column].tolist(), rows[across].tolist(), draw, look)]

    winners = shown[shown["rank"] == 1].sort_values(across, kind="stable")
    proved = winners["proved"]
    series = [
        *points("Runners-up", shown[shown["rank"].between(2, 5)], "points", style.MINOR),
        *points("Best of its size", winners[proved], "line" if proved.all() else "points", 0),
        *points("Best found, not proved", winners[~proved], "points", style.NEGATIVE),
        *(
            replace(point, labels=[point.name], sides=["below"], in_legend=False)
            for point in points("Suggested", shown[shown["suggested"]], "points", style.SUGGESTED)
        ),
    ]
    x_axis = round_axis(x_title, shown[across], margin=0.04, whole=True, ticks=13)
    heights = plain_list(shown[column])
    heights.append(shown[column].min() - 0.14 * np.ptp(shown[column]))  # Room for the label.
    if column == "cp":
        ends = [x_axis.minimum, x_axis.maximum]
        line = [k + 1 for k in ends]
        series.append(Series("Cp = k + 1", line, ends, "guide", style.REFERENCE))
        heights += line
    return Chart(
        "best_subsets", title, series, round_axis(name, heights), x_axis, size=(CHART_WIDTH, 320)
    )


def shown_sizes(count: int, most: int = _MOST_SIZES) -> list[int]:
    """Model sizes from 0 to count - 1, thinned to about `most`, with all of the smallest."""
    if count <= most:
        return list(range(count))
    return sorted({round((count - 1) * (step / (most - 1)) ** 2) for step in range(most)})


def conditional(context: Context) -> Chart:
    gains = _needed(context, "conditional")
    if len(context.terms) == 1:
        raise NotApplicableError("With one predictor there is only one size of model.")
    sizes = shown_sizes(len(context.terms))
    curves = gains.pivot(index="size", columns="term", values="contribution").loc[sizes]
    names = context.ranked["term"][:_MOST_LINES].tolist()
    named, others = names[: style.SERIES_LOOKS], names[style.SERIES_LOOKS :]
    series = [
        Series(
            "Others", plain_list(curves[name]), sizes, "guide", style.BACKGROUND, in_legend=not at
        )
        for at, name in enumerate(others)
    ]
    series += [
        Series(context.short[name], plain_list(curves[name]), sizes, "line", look)
        for look, name in enumerate(named)
    ]
    title = top_of("Average contribution by size of model", _MOST_LINES, len(context.terms))
    heights = [0, *(value for line in series for value in line.values)]
    return Chart(
        "conditional",
        context.titled(title),
        series,
        round_axis(f"Gain in {context.fit_name}", heights),
        round_axis("Other predictors in the model (k)", sizes, margin=0, whole=True, ticks=13),
        size=(CHART_WIDTH, 340),
    )


def priorities(
    context: Context, size: tuple[int, int] = (CHART_WIDTH, 450), most: int = _MOST_LABELS
) -> Chart:
    table = _needed(context, "priorities").sort_values("general", ascending=False)
    if len(table) < 2 or table["percent"].isna().any():
        raise NotApplicableError("The priority chart needs two or more predictors with shares.")
    title, x_axis, rating, table = _along_priorities(context, table)
    y_axis = round_axis(context.share_title, table["percent"], margin=0.12, percent=True)
    across, upward = [x_axis.minimum, x_axis.maximum], [y_axis.minimum, y_axis.maximum]
    share = float(table["percent"].mean())
    series = [
        Series(
            "Mean of the ratings", upward, [rating] * 2, "guide", style.REFERENCE, in_legend=False
        ),
        Series(
            "Mean of the shares", [share] * 2, across, "guide", style.REFERENCE, in_legend=False
        ),
        _quadrant_names(x_axis, y_axis),
    ]
    top = table.head(most)
    points = list(zip(table["mean"], table["percent"], strict=True))
    ranks = top["term"].map(context.importance.set_index("term")["rank"])
    names, stand_ins = _signed_names(context, top), [f"{rank:.0f}" for rank in ranks]
    labels, sides = place_labels(points, names, stand_ins, (x_axis, y_axis), (rating, share), size)
    top = top.assign(label=labels, side=sides, choices=list(zip(names, stand_ins, strict=True)))
    for name, rows, look in (
        ("Smaller shares", table.iloc[most:], style.MINOR),
        ("Not negative", top[~context.negative(top)], 0),
        ("Negative", top[context.negative(top)], style.NEGATIVE),
    ):
        if len(rows):
            labels, sides, choices = (list(rows.get(k, ())) for k in ("label", "side", "choices"))
            x, y = rows["mean"].tolist(), rows["percent"].tolist()
            drawn = Series(name, y, x, "points", look, in_legend=False)
            series.append(replace(drawn, labels=labels, sides=sides, label_choices=choices))
    return Chart("priorities", context.titled(title), series, y_axis, x_axis, size=size)


def _along_priorities(
    context: Context, table: pd.DataFrame
) -> tuple[str, Axis, float, pd.DataFrame]:
    """The title, the axis across, where it is split, and the table with its values as "mean"."""
    book = Scorebook(context)
    are_shares = book.format(*table["term"]) == "share"
    values = table["mean" if book.focus is None else "gap"] * (100 if are_shares else 1)
    table = table.assign(mean=values)
    if book.focus is None:
        name = "Share who said yes" if are_shares else "Mean rating"
        axis = round_axis(name, values, margin=0.12, percent=are_shares)
        return f"Importance against {name.lower()}", axis, float(values.mean()), table
    focus, reach = shortened(book.focus, 30), float(values.abs().max())
    name = f"{focus} less the rest, in {'percentage points' if are_shares else 'mean rating'}"
    # Both sides have room for their quadrants' names, even if every gap is on one of them.
    axis = round_axis(name, [*values, -reach / 3, reach / 3], margin=0.12)
    return f"Importance in the total, against the gaps of {focus}", axis, 0.0, table


def _quadrant_names(x_axis: Axis, y_axis: Axis) -> Series:
    inset = (y_axis.maximum - y_axis.minimum) * 0.03
    top, bottom = y_axis.maximum - inset, y_axis.minimum + inset
    sides: list[Side] = ["right", "left"]
    return Series(
        "Quadrants",
        [top, top, bottom, bottom],
        [x_axis.minimum, x_axis.maximum] * 2,
        "points",
        style.REFERENCE,
        labels=["FIX FIRST", "KEEP UP", "LOW PRIORITY", "MAINTAIN"],
        sides=sides * 2,
        in_legend=False,
    )


def segments(context: Context) -> Chart:
    table, count = _needed(context, "segments"), len(context.terms)
    if len(waves := Scorebook(context).waves) > 1:
        return rating_charts.share_trend(context, table, waves, context.share_title)
    top = context.ranked["term"][: min(MOST_CLUSTERS, _MOST_CLUSTERED // (len(table) // count))]
    shares = []
    for part in context.segment_parts:
        name = part["segment"].iloc[0] + (" (small base)" if part["small_base"].iloc[0] else "")
        shares.append((name, plain_list(top.map(part["percent"]))))
    title = top_of(f"Importance by {shortened(context.by_label, 40)}", len(top), count)
    names = [context.short[name] for name in top]
    return compared_shares("segments", context.titled(title), context.share_title, names, shares)


def compared_shares(
    name: str,
    title: str,
    axis_title: str,
    categories: Sequence[str],
    shares: Sequence[tuple[str, Sequence[float | None]]],
) -> Chart:
    """Clustered bars, one series for each segment or file."""
    if not 1 < len(shares) <= _MOST_COMPARED or not categories:
        raise NotApplicableError(
            f"The chart compares 2 to {_MOST_COMPARED} sets of shares, but there are {len(shares)}."
        )
    series = [
        Series(shortened(label, 40), values, look=look)
        for look, (label, values) in enumerate(shares)
    ]
    extent = [0, *(value for _, values in shares for value in values)]
    axis = round_axis(axis_title, extent, margin=0.08, percent=True)
    height = 140 + len(categories) * (14 * len(series) + 9)
    return Chart(name, title, series, axis, categories=categories, size=(CHART_WIDTH, height))


CHARTS: Mapping[str, Callable[[Context], Chart]] = {
    draw.__name__: draw
    for draw in (importance, best_subsets, conditional, bootstrap, priorities, segments)
} | {
    draw.__name__: draw
    for draw in (rating_charts.trend, rating_charts.impact, rating_charts.asymmetry)
}
