"""Where the measures of importance agree, and where they do not."""

from collections.abc import Iterable

import pandas as pd

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.phrases import finding
from allsubsets.report.document.blocks import Paragraph
from allsubsets.report.document.style import display
from allsubsets.spec.measures import MEASURES
from allsubsets.wording import listed


def disagreements(context: Context, ranks: pd.DataFrame) -> list[Paragraph]:
    """`ranks` has a row for each term, and a column for each measure from "general" on."""
    others = ranks.drop(columns="general")
    if others.empty or len(ranks) == 1:
        return []
    gaps = others.sub(ranks["general"], axis=0).abs()
    if not gaps.gt(0).any(axis=None):
        return finding("Agreement", "Every measure ranks the predictors in the same order.")

    def titles(measures: Iterable[str]) -> str:
        return listed((MEASURES[measure].title for measure in measures), most=20)

    firsts = ranks.eq(1)
    leaders = firsts[firsts.any(axis=1)]
    first_place = f"Every measure puts {context.names(leaders.index)} first."
    if not leaders.all(axis=None):
        usual = leaders.sum(axis=1).idxmax()
        exceptions = [
            f"{context.mention(name)} comes first on {titles(row.index[row])}."
            for name, row in leaders.drop(index=usual).iterrows()
        ]
        count = f"{leaders.loc[usual].sum()} of the {len(ranks.columns)} measures"
        first_place = " ".join([f"{context.mention(usual)} comes first on {count}.", *exceptions])
    widest = gaps.max(axis=1).nlargest(3)
    moves = []
    for name in widest.index[widest > 0]:
        measure = gaps.loc[name].idxmax()
        moves.append(
            f"{context.mention(name)} ranks {display(ranks.at[name, 'general'], 'count')} on "
            f"general dominance but {display(ranks.at[name, measure], 'count')} on "
            f"{titles([measure])}."
        )
    agreeing = gaps.columns[~gaps.gt(0).any()]
    same = f"The order is that of general dominance on {titles(agreeing)}."
    return [
        *finding("First place", first_place),
        *finding("Widest disagreements", *moves, same if len(agreeing) else ""),
    ]
