"""The sheets of bootstrap results."""

import pandas as pd

from allsubsets.report.compose import charts, findings
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.table_blocks import (
    MOST_PAIRED,
    Field,
    between,
    in_sections,
    interval,
    tabulate,
    yes_where,
)
from allsubsets.report.document.blocks import Block, Format, TableBlock
from allsubsets.spec.measures import MEASURES

CLEAR = (
    "A difference is clear here if its own interval excludes zero, so among many, some are clear "
    "by chance."
)
_LEADING_BY_SIZE = f"Conditional contributions are shown for the top {MOST_PAIRED} predictors only."


def bootstrap(context: Context) -> SheetBody | None:
    settings = context.get("bootstrap")
    if settings is None:
        return None
    title = f"Bootstrap: {settings['resamples'].iloc[0]:,} resamples"
    pairs = context.filled("reproducibility")
    blocks: list[Block] = [
        *findings.order.distinctions(context),
        *charts.optional(charts.bootstrap, context),
        *([] if pairs is None else findings.order.reproducibility(pairs)),
        *context.caveats("reproducibility"),
    ]
    shares, details = _shares(context), _stability(context)
    if len(context.terms) > MOST_PAIRED:
        details[:0] = shares
    else:
        blocks += shares
    if pairs is None:
        return SheetBody(title, blocks, details=details)
    details += [
        note(
            "Dij is 1 if i dominates j, 0 if j dominates i, and 0.5 if neither does; i has the "
            "larger share. Pij, Pji and Pnoij are the proportions of resamples with each of those "
            "results. Reproducibility is the proportion that agree with the sample."
        ),
        *context.only_leading(MOST_PAIRED),
        _reproducibility(context, pairs),
    ]
    return SheetBody(title, blocks, details=details)


def _leading_pairs(
    context: Context, pairs: pd.DataFrame, section: str
) -> tuple[pd.DataFrame, pd.Series]:
    """The pairs to list, in order of rank, and whether j outranks i in each."""
    place = {name: at for at, name in enumerate(context.ranked["term"][:MOST_PAIRED])}
    places = pd.DataFrame({side: pairs[side].map(place) for side in "ij"}).dropna()
    order = pd.DataFrame(
        {
            "section": pd.Series(pairs[section].factorize()[0], pairs.index)[places.index],
            "first": places.min(axis=1),
            "second": places.max(axis=1),
        }
    )
    index = order.sort_values(list(order)).index
    return pairs.loc[index], (places["j"] < places["i"])[index]


def _pair_fields(context: Context, pairs: pd.DataFrame, turned: pd.Series) -> list[Field]:
    return [
        Field("i", pairs["i"].mask(turned, pairs["j"]).map(context.short)),
        Field("j", pairs["j"].mask(turned, pairs["i"]).map(context.short)),
    ]


def _reproducibility(context: Context, table: pd.DataFrame) -> TableBlock:
    """Laid out as Table 9 of Azen and Budescu (2003)."""
    pairs, turned = _leading_pairs(context, table, "level")
    flat = tabulate(
        context.titled("Reproducibility of dominance"),
        *_pair_fields(context, pairs, turned),
        Field("Sample Dij", pairs["d"].mask(turned, 1 - pairs["d"]), "fixed1"),
        Field("Mean Dij", pairs["mean"].mask(turned, 1 - pairs["mean"]), "fixed3"),
        Field("SE(Dij)", pairs["se"], "fixed3"),
        Field("Pij", pairs["p_ij"].mask(turned, pairs["p_ji"]), "fixed3"),
        Field("Pji", pairs["p_ji"].mask(turned, pairs["p_ij"]), "fixed3"),
        Field("Pnoij", pairs["p_none"], "fixed3"),
        Field("Reproducibility", pairs["reproducibility"], "fixed3"),
        frozen=True,
    )
    return in_sections(flat, [f"{level.title()} dominance" for level in pairs["level"]])


def _interval_fields(context: Context, rows: pd.DataFrame, format: Format) -> list[Field]:
    ranks = map(between, rows["rank_lower"], rows["rank_upper"])
    return [
        Field("Predictor", rows["term"].map(context.short)),
        Field("Estimate", rows["estimate"], format),
        Field("SE", rows["se"], format),
        *interval(rows, context.level, format),
        Field("Rank interval", ranks, "tag"),
    ]


def _shares(context: Context) -> list[Block]:
    blocks: list[Block] = []
    if (limits := context.limits("general")) is not None:
        rows = limits.loc[context.ranked["term"]].reset_index()
        name, *numbers, ranks = _interval_fields(context, rows, context.r2_format)
        blocks.append(tabulate(context.titled("General dominance"), name, ranks, *numbers))
    return blocks + context.caveats("bootstrap", "intervals", "differences")


def _stability(context: Context) -> list[Block]:
    blocks: list[Block] = []
    if len(context.terms) > 1 and (patterns := context.filled("patterns")) is not None:
        blocks.append(
            tabulate(
                context.titled("How often the whole pattern of dominance recurs"),
                Field("Dominance", patterns["level"].str.title()),
                Field("Proportion of resamples", patterns["recurrence"], "fixed3"),
            )
        )
    if len(context.terms) > 1 and (stability := context.filled("rank_stability")) is not None:
        blocks += [
            tabulate(
                context.titled("Stability of the ranking"),
                Field("Measure", map(_measure_title, stability["measure"])),
                Field("Mean tau", stability["tau_mean"], "fixed3"),
                Field("SD", stability["tau_sd"], "fixed3"),
            ),
            note(
                "Kendall's tau compares each resample's ranking with the sample's: 1 is the same "
                "order, and 0 an unrelated one."
            ),
        ]
    return blocks + context.caveats("patterns", "rank_stability")


def _measure_title(measure: str) -> str:
    if measure.startswith("conditional_"):
        return f"Conditional contribution, k = {measure.removeprefix('conditional_')}"
    return MEASURES[measure].title


def _own_formats(measures: pd.Series) -> dict[int, Format]:
    """For the rows of measures that are not on the scale of R²."""
    formats: dict[str, Format] = {"percent": "points", "b": "number"}
    return {at: formats[name] for at, name in enumerate(measures) if name in formats}


def noise_test(context: Context) -> SheetBody | None:
    test = context.get("noise_test")
    if test is None:
        return None
    test = test.sort_values("general", ascending=False)
    table = tabulate(
        context.titled("Each predictor against a column of random numbers"),
        Field("Predictor", map(context.label, test["term"])),
        Field("General dominance", test["general"], "fixed4"),
        Field("Of the noise", test["noise"], "fixed4"),
        Field("Difference", test["estimate"], "fixed4"),
        *interval(test, context.level, "fixed4"),
        Field("Above noise", yes_where(test["above_noise"]), "tag"),
        frozen=True,
    )
    blocks: list[Block] = [table, *findings.drivers.noise(context), *context.caveats("noise_test")]
    return SheetBody("Noise test", blocks)


def intervals(context: Context) -> SheetBody | None:
    table = context.get("intervals")
    if table is None:
        return None
    by_size = table["measure"].str.startswith("conditional_")
    rows = table[~by_size | table["term"].isin(context.leading(MOST_PAIRED))]
    flat = tabulate(
        context.titled("By measure"),
        *_interval_fields(context, rows, "fixed4"),
        formats=_own_formats(rows["measure"]),
        frozen=True,
    )
    blocks: list[Block] = [
        *context.caveats("intervals"),
        *([note(_LEADING_BY_SIZE)] if len(rows) < len(table) else []),
        in_sections(flat, [_measure_title(name) for name in rows["measure"]]),
    ]
    beside: list[Block] = []
    if (selection := context.get("selection")) is not None:
        selection = selection.sort_values("frequency", ascending=False, kind="stable")
        beside.append(
            tabulate(
                f"How often each predictor is in the subset of {context.family.chooser.best}",
                Field("Predictor", selection["term"].map(context.short)),
                Field("In the suggested model", yes_where(selection["suggested"]), "tag"),
                Field("Share of resamples", selection["frequency"], "share"),
            )
        )
    beside += context.caveats("selection")
    return SheetBody("Bootstrap intervals for every measure", blocks, beside)


def differences(context: Context) -> SheetBody | None:
    table = context.filled("differences")
    if table is None:
        return None
    pairs, turned = _leading_pairs(context, table, "measure")
    limits = pd.DataFrame(
        {
            "lower": pairs["lower"].mask(turned, -pairs["upper"]),
            "upper": pairs["upper"].mask(turned, -pairs["lower"]),
        }
    )
    flat = tabulate(
        context.titled("By measure"),
        *_pair_fields(context, pairs, turned),
        Field("i minus j", pairs["estimate"].mask(turned, -pairs["estimate"]), "fixed4"),
        *interval(limits, context.level, "fixed4"),
        Field("Clear", yes_where(pairs["clear"]), "tag"),
        formats=_own_formats(pairs["measure"]),
        frozen=True,
    )
    blocks: list[Block] = [
        *context.only_leading(MOST_PAIRED),
        *context.caveats("differences"),
        in_sections(flat, [_measure_title(name) for name in pairs["measure"]]),
    ]
    return SheetBody("Differences between predictors", blocks)
