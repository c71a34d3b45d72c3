"""How sure the order of the predictors is."""

import pandas as pd

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.fit import could_be_chance
from allsubsets.report.compose.findings.phrases import finding, records
from allsubsets.report.document.blocks import Paragraph
from allsubsets.wording import counted

_FIRM = 0.9
MOST_RIVALS = 2  # That the headline names.


def ahead_of(context: Context) -> dict[str, list[str]] | None:
    """For each term, those whose share is clearly smaller, allowing for all pairs at once."""
    differences = context.filled("differences")
    if differences is None:
        return None
    general = differences[differences["measure"] == "general"]
    ahead: dict[str, list[str]] = {name: [] for name in context.terms}
    for row in records(general[general["clear"]]):
        winner, loser = (row.i, row.j) if row.estimate > 0 else (row.j, row.i)
        ahead[winner].append(loser)
    return ahead


def first_place(context: Context) -> list[Paragraph]:
    """Where the headline does not already say all there is to say about it."""
    ahead, others = ahead_of(context), len(context.terms) - 1
    if ahead and not could_be_chance(context):
        beaten = len(ahead[context.ranked["term"].iloc[0]])
        if beaten == 0 or others - beaten <= MOST_RIVALS:
            return []
    return distinctions(context, all_pairs=False)


def distinctions(context: Context, *, all_pairs: bool = True) -> list[Paragraph]:
    lead, count = "How sure is the order", len(context.terms)
    if count == 1 or context.ranked["percent"].isna().all():
        return []
    ahead = ahead_of(context)
    if ahead is None:
        text = "Without a bootstrap there is no test of which predictors can be told apart."
        return [Paragraph(text, lead=f"{lead}?")]
    top, *others = context.ranked["term"]
    close = [name for name in others if name not in ahead[top]]
    distinct, pairs = sum(map(len, ahead.values())), count * (count - 1) // 2
    basis = f"at {context.level} confidence, allowing for all pairs at once"
    if count == 2:
        verdict = "cannot be told apart from" if close else "is clearly ahead of"
        text = (
            f"{context.mention(top)} {verdict} {context.names(others)} "
            f"(at {context.level} confidence)."
        )
    elif not distinct:
        text = f"No two predictors can be told apart ({basis}), so the order may be chance."
    else:
        if not close:
            text = "is clearly ahead of every other predictor"
        elif not ahead[top]:
            text = "is not clearly ahead of any other predictor"
        else:
            text = (
                f"is clearly ahead of {len(ahead[top])} of the other {count - 1} predictors, "
                f"but cannot be told apart from {context.names(close, 3)}"
            )
        text = f"{context.mention(top)} {text}."
        if all_pairs:
            text += f" Of all {pairs:,} pairs, {distinct:,} can be told apart ({basis})."
    return [Paragraph(text, lead=f"{lead}?")]


def reproducibility(pairs: pd.DataFrame) -> list[Paragraph]:
    sentences = []
    for level, rows in pairs.groupby("level", sort=False):
        settled = rows[rows["d"] != 0.5]
        text = (
            f"{level.title()} dominance holds for {len(settled):,} of {counted(len(rows), 'pair')}"
        )
        firm = (settled["reproducibility"] >= _FIRM).sum()
        sentences.append(f"{text} ({firm:,} firmly)." if len(settled) else f"{text}.")
    return finding(
        "Reproducibility",
        *sentences,
        f"Firmly means in at least {_FIRM:.0%} of resamples. That describes each pair on its own, "
        "and is no test.",
    )
