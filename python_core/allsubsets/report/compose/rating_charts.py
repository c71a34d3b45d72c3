"""Charts in the answers' own units, and lines across waves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from allsubsets.data.dataset import CaseData
from allsubsets.errors import NotApplicableError
from allsubsets.report.compose.axes import round_axis
from allsubsets.report.compose.context import Context
from allsubsets.report.compose.scores import Scorebook
from allsubsets.report.compose.table_blocks import plain_list, top_of
from allsubsets.report.document import style
from allsubsets.report.document.blocks import CHART_WIDTH, Axis, Chart, Series
from allsubsets.report.document.short_names import shortened
from allsubsets.report.document.text_fit import pixels
from allsubsets.wording import capitalised

_MOST_BARS = 15
_MOST_VALUES = 14  # Points of a line that have room for their values.
_ROOM_FOR_WAVES = 520  # In pixels.


def across_waves(
    name: str, title: str, lines: Sequence[Series], axis: Axis, waves: Sequence[str], by: str
) -> Chart:
    """The lines' x counts the waves from 1. Labelled points stand in for the names on that axis."""
    names = [shortened(wave, 20) for wave in waves]
    widest = max(pixels(wave, style.CHART_CAPTION.size) for wave in names) * 1.2 + 10
    every = int(len(names) * widest // _ROOM_FOR_WAVES) + 1
    places = list(range(len(names), 0, -every))[::-1]  # The latest is always named.
    captions = Series(
        "Waves",
        [axis.minimum] * len(places),
        places,
        "points",
        style.REFERENCE,
        labels=[names[place - 1] for place in places],
        sides=["below"] * len(places),
        in_legend=False,
        names_axis=True,
    )
    edge = max(0.5, every / 2)
    x_axis = Axis(by, "blank", 1 - edge, len(names) + edge, len(names) - 1 + 2 * edge)
    return Chart(name, title, [*lines, captions], axis, x_axis, size=(CHART_WIDTH, 340))


def trend(context: Context) -> Chart:
    """The outcome's score, wave by wave."""
    book = Scorebook(context)
    if not book.waves or book.table is None:
        raise NotApplicableError("A trend needs waves. Name a column of them in 'by'.")
    means = plain_list(book.of(book.outcome, wave).mean for wave in book.waves)
    known = {at: mean for at, mean in enumerate(means, 1) if mean is not None}
    if len(known) < 2:
        raise NotApplicableError("A trend needs the outcome's mean in two waves or more.")
    unit = 100 if book.yes_no else 1
    heights = [unit * mean for mean in known.values()]
    lines = [Series(book.score_name, heights, list(known), "line", in_legend=False)]
    if len(known) <= _MOST_VALUES:
        labels = [book.shown(book.outcome, mean) for mean in known.values()]
        lines.append(replace(lines[0], draw="points", labels=labels, sides=["above"] * len(known)))
    # An axis that spanned only the means would make any wobble look like a trend.
    assert isinstance(context.dataset, CaseData)
    reach, middle = unit * float(np.nanstd(context.dataset.y)) / 4, sum(heights) / len(heights)
    bottom = max(0, middle - reach) if min(heights) >= 0 else middle - reach
    extent = [*heights, bottom, middle + reach]
    axis = round_axis(book.score_name, extent, margin=0.15, percent=book.yes_no, ticks=6)
    by = context.by_label
    title = f"{book.score_name} of {context.scored_outcome}, by {by}"
    if book.is_nps:
        title = f"Net Promoter Score, by {by}"
    return across_waves("trend", title, lines, axis, book.waves, by)


def share_trend(context: Context, table: pd.DataFrame, waves: list[str], axis_title: str) -> Chart:
    """A line for each of the leading predictors. `table` is that of the segments."""
    parts = table.iloc[len(context.terms) :]
    if parts["segment"].nunique() < 2:
        raise NotApplicableError("A trend needs two waves that could be analysed on their own.")
    shares = parts.pivot(index="segment", columns="term", values="percent").reindex(waves)
    places, top = list(range(1, len(waves) + 1)), context.ranked["term"][: style.SERIES_LOOKS]
    lines = [
        Series(context.short[name], plain_list(shares[name]), places, "line", look)
        for look, name in enumerate(top)
    ]
    heights = [0, *(value for line in lines for value in line.values)]
    by = context.by_label
    title = top_of(f"Importance by {by}", len(top), len(context.terms))
    axis = round_axis(axis_title, heights, percent=True)
    return across_waves("segments", context.titled(title), lines, axis, waves, by)


def by_importance(context: Context, name: str) -> pd.DataFrame:
    table = context.source.table(name)
    ranks = table["term"].map(context.importance.set_index("term")["rank"])
    return table.loc[ranks.sort_values(kind="stable").index].head(_MOST_BARS)


def _bars(
    name: str, title: str, series: list[Series], axis: Axis, names: Sequence[str], of: int
) -> Chart:
    if of > len(names):
        title += f": {len(names)} of {of}, by importance"
    size = (CHART_WIDTH, 125 + 24 * len(names) + 25 * (len(series) - 1))
    return Chart(name, title, series, axis, None, names, overlaid=True, size=size, in_percent=False)


def impact(context: Context) -> Chart:
    table, book = by_importance(context, "impact"), Scorebook(context)
    unit, step = book.unit, book.step(*table["term"])
    values, lower, upper = (plain_list(table[key]) for key in ("adjusted", "lower", "upper"))
    axis_title = capitalised(unit) or f"Change in {context.the_outcome}"
    series = Series("Impact", values, look=style.BARS)
    if table["upper"].notna().any():
        series = replace(series, lower=lower, upper=upper)
        axis_title += f", with {context.level} intervals"
    axis = round_axis(axis_title, [0, *values, *lower, *upper])
    names = [book.impact_label(name, step) for name in table["term"]]
    title = f"{capitalised(step)}, with the others held equal"
    return _bars("impact", title, [series], axis, names, len(context.source.table("impact")))


def asymmetry(context: Context) -> Chart:
    table, unit = by_importance(context, "asymmetry"), Scorebook(context).unit
    series = [
        Series("A low rating", plain_list(-table["penalty"]), look=1),
        Series("A high rating", plain_list(table["reward"]), look=0),
    ]
    axis_title = f"{capitalised(unit) or 'Change'}, against a middle rating"
    axis = round_axis(axis_title, [0, *series[0].values, *series[1].values])
    names = [
        (context.short.get(name) or shortened(context.label(name), 44))
        + ("" if kind == "linear" else f" ({kind})")
        for name, kind in zip(table["term"], table["kind"], strict=True)
    ]
    title, count = (
        f"Penalty and reward for {context.the_outcome}",
        len(context.source.table("asymmetry")),
    )
    chart = _bars("asymmetry", title, series, axis, names, count)
    # Side by side, since two bars of one sign would hide each other.
    return replace(chart, overlaid=False, size=(CHART_WIDTH, 150 + 28 * len(names)))
