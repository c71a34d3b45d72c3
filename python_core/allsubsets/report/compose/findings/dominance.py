"""How strongly the predictors dominate one another in this sample."""

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.phrases import all_of, finding
from allsubsets.report.document.blocks import Paragraph


def strength(context: Context) -> list[Paragraph]:
    pairs = context.filled("dominance")
    if pairs is None:
        return []
    first = context.ranked["term"][context.ranked["rank"] == 1]
    top, others = context.ranked["term"].iloc[0], len(context.terms) - 1
    if len(first) != 1:
        return finding("Dominance", "No one predictor adds more than all the others do.")

    def beaten(level: str) -> str:
        """Empty where that level of dominance was not worked out."""
        if pairs[level].isna().all():
            return ""
        wins = pairs[level][pairs["i"] == top].eq(1).sum()
        wins += pairs[level][pairs["j"] == top].eq(0).sum()
        if others == 1:
            return "the other" if wins else "no other"
        if wins == others:
            return f"{all_of(others)} others"
        return f"{wins or 'none'} of the other {others}"

    ways = {
        "conditional": "on average at every size of model",
        "complete": "in every subset of the rest",
    }
    return finding(
        "Dominance",
        f"In this sample, {context.mention(top)} adds most to {context.fit_name}, on average over "
        "all models.",
        *(
            f"It beats {whom} {way} ({level} dominance)."
            for level, way in ways.items()
            if (whom := beaten(level))
        ),
    )
