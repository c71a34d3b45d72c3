"""Which predictors go against the outcome, or both ways."""

from collections import defaultdict

import pandas as pd

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.phrases import by_count, finding
from allsubsets.report.document.blocks import Paragraph

_MOST_NAMED = 5
_MOST_CONTRASTS = 3


def _going(context: Context, direction: str) -> pd.DataFrame:
    ranked = context.ranked
    products = [term.name for term in context.dataset.terms if term.parents]
    return ranked[(ranked["direction"] == direction) & ~ranked["term"].isin(products)]


def negative_drivers(context: Context) -> list[Paragraph]:
    names = [name for name in _going(context, "negative")["term"] if not context.levels(name)]
    if not names:
        return []
    text = f"Higher values of {context.names(names, _MOST_NAMED)} go with {context.lower_outcome}."
    # Each predictor has its own test, which errs in this direction in (1 − level) / 2 of samples.
    by_chance = len(context.terms) * (1 - context.spec.level) / 2
    doubt = ""
    if pd.isna(context.fit.n):
        doubt = "Without n, that is not tested."
    elif len(context.terms) > 2 and len(names) <= 1 + 3 * by_chance:
        doubt = "Each predictor is tested on its own, so a weak one may be here by chance."
    return finding("Negative drivers", text, doubt)


def categories(context: Context) -> list[Paragraph]:
    """A predictor with two values has no "higher": its levels are named."""
    ranked, alike = context.ranked, defaultdict(list)
    for name, direction in zip(ranked["term"], ranked["direction"], strict=True):
        if (levels := context.levels(name)) and direction in ("positive", "negative"):
            alike[levels if direction == "positive" else levels[::-1]].append(name)
    if not alike:
        return []
    sentences, more = [], 0
    for at, ((lower, higher), names) in enumerate(alike.items()):
        if at < _MOST_CONTRASTS:
            who = by_count(names, "", "any of ") + context.names(names, _MOST_CONTRASTS)
            sentences.append(f"{who} is {lower} rather than {higher}")
        else:
            more += len(names)
    cases = "; and where ".join(sentences)
    rest = f" The table has {more:,} more." if more else ""
    return finding("Categories", f"The data shows {context.lower_outcome} where {cases}.{rest}")


def mixed_drivers(context: Context) -> list[Paragraph]:
    names = _going(context, "mixed")["term"]
    if names.empty:
        return []
    return finding(
        "Mixed direction",
        f"{context.names(names, _MOST_NAMED)} {by_count(names, 'goes', 'go')} with "
        f"{context.the_outcome} one way {by_count(names, 'on its own', 'on their own')}, and the "
        "other way when the other predictors are held equal. Overlap between predictors can "
        "cause that; it does not show harm.",
    )
