"""Which predictors matter, and which way they go."""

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
    return finding("Main drivers", text, sampled)


def negative_drivers(context: Context) -> list[Paragraph]:
    ranked = context.ranked
    negative = ranked["term"][(ranked["sign"] < 0) & ~ranked["term"].isin(context.interacting)]
    if negative.empty:
        return []
    outcome = context.the_outcome
    effect = f"lower {context.family.effect} of {outcome}"
    others = "" if len(context.dataset.terms) == 1 else ", other predictors being equal"
    unsure = []
    if (coefficients := context.get("coefficients")) is not None:
        p_values = coefficients.drop_duplicates("term").set_index("term")["p_value"]
        unsure = [name for name in negative if p_values.get(name, 0) > 1 - context.spec.level]
    sure = [name for name in negative if name not in unsure]
    if not sure:
        text = f"{context.names(unsure, 5)} {by_count(unsure, 'has', 'have')} a negative sign"
        return finding("Negative drivers", f"{text}, but that could be chance.")
    text = f"Higher values of {context.names(sure, 5)} go with {effect}{others}."
    doubt = (
        f"{context.names(unsure, 5)} {by_count(unsure, 'is', 'are')} negative too, but that "
        "could be chance."
    )
    expected = len(context.terms) * (1 - context.spec.level) / 2
    many = "Among so many predictors, a few such signs arise by chance." if expected >= 0.5 else ""
    return finding("Negative drivers", text, many, doubt if unsure else "")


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


def suppressors(context: Context) -> list[Paragraph]:
    flagged = context.filled("suppressors")
    if flagged is None:
        return []
    # Chance alone lifts a strong predictor's gain by a little.
    least = (flagged["alone"] / 4).clip(lower=_NOTABLE_SUPPRESSION)
    notable = flagged["term"][flagged["largest"] - flagged["alone"] >= least]
    if notable.empty:
        return []
    return finding(
        by_count(notable, "Likely suppressor", "Likely suppressors"),
        f"{context.names(notable, 5)} {by_count(notable, 'adds', 'add')} more beside other "
        "predictors than alone, which can make a coefficient larger than its correlation suggests.",
    )
