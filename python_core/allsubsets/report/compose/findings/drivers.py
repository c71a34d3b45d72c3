"""Which predictors matter, and which of them suppress."""

import math

import pandas as pd
from scipy.special import ndtri

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.phrases import by_count, finding, records, whole_percent
from allsubsets.report.document.blocks import Paragraph
from allsubsets.wording import listed

_NOTABLE_SUPPRESSION = 0.01  # Of R². Smaller ones stay on the Dominance sheet.


def drivers(context: Context) -> list[Paragraph]:
    ranked = context.ranked
    if ranked["percent"].isna().all():
        return finding("Main drivers", "The predictors explain nothing, so there are no shares.")
    if len(ranked) == 1:
        return []
    whole = "the explained variation" if context.family.least_squares else "the model's fit"
    whole = "what the predictors add" if context.always else whole
    first, rest = ranked[ranked["rank"] == 1], ranked[ranked["rank"] > 1].head(2)
    share = whole_percent(first["percent"].iloc[0] / 100)
    text = (
        f"{context.names(first['term'])} {by_count(first, 'has', 'tie for')} the largest share "
        f"of {whole} ({share}{by_count(first, '', ' each')})"
    )
    following = [
        f"{context.mention(r.term)} ({whole_percent(r.percent / 100)})" for r in records(rest)
    ]
    text += f", followed by {listed(following)}." if following else "."
    sampled = ""
    if (error := context.sampling_points) is not None:
        sampled = (
            "The shares are sampled, not exact: their sampling standard error is at most "
            f"{error:.2g} percentage points."
        )
    below = ""
    if len(negative := ranked["term"][ranked["percent"] <= -0.5]):
        below = (
            f"{context.names(negative, 5)} {by_count(negative, 'lowers', 'lower')} the "
            f"{context.fit_name} on average, so the other shares add up to over 100%."
        )
    return finding("Main drivers", text, below, sampled)


def noise(context: Context) -> list[Paragraph]:
    test = context.get("noise_test")
    if test is None:
        return []
    above = test[test["above_noise"]].sort_values("general", ascending=False)["term"]
    who = context.names(above, 8) or "No predictor"
    if len(above) == len(test) > 1:
        who = "All predictors"
    return finding(
        "Noise test",
        f"{who} {'have' if len(above) > 1 else 'has'} a share clearly above that of a column of "
        f"random numbers ({context.level} intervals).",
    )


def _rises_clearly(context: Context, name: str, size: int) -> bool:
    """Whether its gain at that size is above its gain alone by more than chance."""
    if pd.isna(context.fit.n):  # A matrix without n is taken as it stands.
        return True
    if context.importance.set_index("term").at[name, "direction"] == "mixed":
        return True
    alone, beside = (context.limits(f"conditional_{k}") for k in (0, size))
    if alone is None or beside is None or name not in beside.index:
        return False
    # The two gains mostly err together, so taking their errors as independent is cautious.
    error = math.hypot(alone.at[name, "se"], beside.at[name, "se"])
    rise = beside.at[name, "estimate"] - alone.at[name, "estimate"]
    return bool(rise > ndtri((1 + context.spec.level) / 2) * error)


def suppressors(context: Context) -> list[Paragraph]:
    flagged = context.filled("suppressors")
    if flagged is None:
        return []
    least = (flagged["alone"] / 4).clip(lower=_NOTABLE_SUPPRESSION)
    large = flagged[flagged["largest"] - flagged["alone"] >= least]
    notable = [row.term for row in records(large) if _rises_clearly(context, row.term, row.size)]
    if not notable:
        return []
    return finding(
        by_count(notable, "Likely suppressor", "Likely suppressors"),
        f"{context.names(notable, 5)} {by_count(notable, 'adds', 'add')} more beside other "
        "predictors than alone, which can make a coefficient larger than its correlation suggests.",
    )
