"""The Measures sheet: values and ranks side by side."""

from dataclasses import replace

import pandas as pd

from allsubsets.report.compose import findings
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.table_blocks import Field, facts, tabulate
from allsubsets.report.document.blocks import Block, Format
from allsubsets.spec.measures import MEASURES
from allsubsets.stats.base.ranks import measure_ranks
from allsubsets.stats.base.thresholds import LEAST_TIE

_MOST_ACROSS = 6  # Measures in one table, so that it prints at a readable size.


def measures(context: Context) -> SheetBody:
    ranked = context.ranked.set_index("term")
    names = [
        name
        for name in MEASURES
        if name not in ("general", "percent") and name in ranked and ranked[name].notna().any()
    ]
    ranks = pd.DataFrame({"general": ranked["rank"]})
    for name in names:
        ranks[name] = measure_ranks(name, ranked[name].to_numpy(float), LEAST_TIE)
    # A measure that some terms lack ranks the rest among themselves, so ranks do not compare.
    comparable = ranks.dropna(axis=1)

    blocks: list[Block] = [*findings.agreement.disagreements(context, comparable)]
    for start in range(0, max(len(names), 1), _MOST_ACROSS):
        shown = ["general", *names[start : start + _MOST_ACROSS]]
        fields = [Field("Predictor", map(context.label, ranked.index))]
        marked = set()
        for name in shown:
            title, format = MEASURES[name].title, _format(context, name)
            fields.append(Field("Value", ranked[name], format, title))
            if name == "general" and context.sampled:
                fields.append(Field("Sampling SE", ranked["sampling_se"], "fixed5", title))
            if name in comparable:
                differs = (ranks[name] != ranks["general"]).tolist()
                marked |= {(at, len(fields)) for at, flag in enumerate(differs) if flag}
            fields.append(Field("Rank", ranks[name], "count", title))
        title = context.titled("Values and ranks, continued" if start else "Values and ranks")
        table = tabulate(title, *fields, marked=frozenset(marked))
        blocks.append(replace(table, frozen=len(names) <= _MOST_ACROSS))
    reading = "A shaded rank differs from the rank on general dominance."
    if any(MEASURES[name].signed for name in names):
        reading += " Coefficients and correlations are ranked by size, whatever their sign."
    explained = [MEASURES[name] for name in ("general", *names)]
    blocks += [
        note(reading),
        *context.caveats("importance"),
        facts("What each measure is", *((each.title, each.meaning) for each in explained)),
    ]
    return SheetBody("Measures of importance compared", blocks)


def _format(context: Context, measure: str) -> Format:
    return (
        "number" if measure == "b" else "fixed3" if MEASURES[measure].signed else context.r2_format
    )
