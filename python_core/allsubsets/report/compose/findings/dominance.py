"""How strongly the predictors dominate one another in this sample."""

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.phrases import finding
from allsubsets.report.document.blocks import Paragraph
from allsubsets.wording import counted, listed

_WAYS = {
    "complete": "in every subset of the others",
    "conditional": "on average at every size of model",
    "general": "on average overall",
}


def strength(context: Context) -> list[Paragraph]:
    pairs = context.filled("dominance")
    if pairs is None:
        return []
    top, others = context.ranked["term"].iloc[0], len(context.terms) - 1
    wins = {
        level: int(((pairs["i"] == top) & pairs[level].eq(1)).sum())
        + int(((pairs["j"] == top) & pairs[level].eq(0)).sum())
        for level in _WAYS
    }
    beaten, most = [], 0
    for level, count in wins.items():
        if count > most:
            whom = f"{count} of the other {others}" if not beaten else f"{count}"
            if count == others:
                whom = "all of them" if beaten else "any other predictor"
            beaten.append(f"than {whom} {_WAYS[level]} ({level} dominance)")
            most = count
    if not beaten:
        return finding("Dominance", "No predictor adds more than the others do.")
    return finding(
        "Dominance",
        f"In this sample, {context.mention(top)} adds more to {context.fit_name} {listed(beaten)}.",
        _complete(int(pairs["complete"].isin((0, 1)).sum()), len(pairs)),
    )


def _complete(complete: int, pairs: int) -> str:
    if not complete or pairs == 1:
        return ""
    return f"Dominance is complete in {complete:,} of {counted(pairs, 'pair')}."
