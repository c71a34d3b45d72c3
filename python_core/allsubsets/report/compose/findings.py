"""Every finding in words. Each function gives no paragraph where it has nothing to say."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.table_blocks import excludes_zero
from allsubsets.report.document.blocks import Paragraph
from allsubsets.report.document.style import display
from allsubsets.spec.measures import MEASURES
from allsubsets.wording import counted, listed

STEPWISE_NAMES = {"forward": "forward", "backward": "backward", "both": "two-way"}
_SAME_FIT = 1e-9
_FIRM = 0.9
_NOTABLE_SUPPRESSION = 0.01  # Of R². Smaller ones stay on the Dominance sheet.


def summary(context: Context) -> list[Paragraph]:
    parts = (
        *(fit, drivers, negative_drivers, distinctions, noise, suppressors),
        *(priorities, segments, suggested_model, stepwise),
    )
    return [paragraph for part in parts for paragraph in part(context)]


def _finding(lead: str, *sentences: str) -> list[Paragraph]:
    return [Paragraph(" ".join(filter(None, sentences)), lead=f"{lead}.")]


def _by_count(things: Any, one: str, several: str) -> str:
    return one if len(things) == 1 else several


def _percent(share: float) -> str:
    """Whole percentages, but never rounded to all or nothing."""
    if 1e-9 < share < 0.01:
        return "less than 1%"
    return "over 99%" if 0.99 < share < 1 - 1e-12 else f"{share:z.0%}"


def _could_be_chance(context: Context) -> bool:
    return bool(context.fit.p_value > 1 - context.spec.level)


def fit(context: Context) -> list[Paragraph]:
    model, terms = context.fit, [*context.always, *context.terms]
    outcome = context.the_outcome
    subject = _by_count(terms, context.names(terms), f"Together the {len(terms)} predictors")
    cases = "" if pd.isna(model.n) else f"n = {model.n:,.0f}"
    if not context.family.least_squares:
        text = (
            f"{subject} {_by_count(terms, 'gives', 'give')} a {context.spec.model} model of "
            f"{outcome} with {context.fit_name} = {model.r2:z.3f} ({cases}). That index is not a "
            "percentage of variation."
        )
    else:
        adjusted = "" if pd.isna(model.adj_r2) else f"adjusted R² = {model.adj_r2:z.3f}"
        details = ", ".join(filter(None, [f"R² = {model.r2:z.3f}", adjusted, cases]))
        text = (
            f"{subject} {_by_count(terms, 'explains', 'explain')} {_percent(model.r2)} of the "
            f"variation in {outcome} ({details})."
        )
    always = chance = ""
    if context.always:
        always = (
            f"{context.names(context.always)}, kept in every model, "
            f"{_by_count(context.always, 'accounts', 'account')} for {model.r2_always:z.3f} of "
            f"that {context.fit_name}; the shares divide the remaining "
            f"{model.r2 - model.r2_always:z.3f}."
        )
    if _could_be_chance(context):
        chance = (
            f"Chance alone could give such a fit (p = {model.p_value:.3f}), so do not rely on "
            "the results below."
        )
    return _finding("Fit", text, always, chance)


def drivers(context: Context) -> list[Paragraph]:
    ranked = context.ranked
    if ranked["percent"].isna().all():
        return _finding("Main drivers", "The predictors explain nothing, so there are no shares.")
    if len(ranked) == 1:
        return []
    whole = "the explained variation" if context.family.least_squares else "the model's fit"
    whole = "what the predictors add" if context.always else whole
    first, rest = ranked[ranked["rank"] == 1], ranked[ranked["rank"] > 1].head(2)
    share = _percent(first["percent"].iloc[0] / 100)
    text = (
        f"{context.names(first['term'])} {_by_count(first, 'has', 'tie for')} the largest share "
        f"of {whole} ({share}{_by_count(first, '', ' each')})"
    )
    following = [f"{context.mention(r.term)} ({_percent(r.percent / 100)})" for r in _rows(rest)]
    text += f", followed by {listed(following)}." if following else "."
    sampled = ""
    if (error := context.sampling_points) is not None:
        sampled = (
            "The shares are sampled, not exact: their sampling standard error is at most "
            f"{error:.2g} percentage points."
        )
    return _finding("Main drivers", text, sampled)


def _rows(frame: pd.DataFrame) -> Iterable[Any]:
    return frame.itertuples(index=False)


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
        text = f"{context.names(unsure, 5)} {_by_count(unsure, 'has', 'have')} a negative sign"
        return _finding("Negative drivers", f"{text}, but that could be chance.")
    text = f"Higher values of {context.names(sure, 5)} go with {effect}{others}."
    doubt = (
        f"{context.names(unsure, 5)} {_by_count(unsure, 'is', 'are')} negative too, but that "
        "could be chance."
    )
    expected = len(context.terms) * (1 - context.spec.level) / 2
    many = "Among so many predictors, a few such signs arise by chance." if expected >= 0.5 else ""
    return _finding("Negative drivers", text, many, doubt if unsure else "")


def ahead_of(context: Context) -> dict[str, list[str]] | None:
    """For each term, those whose share is smaller by more than the interval of the difference."""
    differences = context.filled("differences")
    if differences is None:
        return None
    general = differences[differences["measure"] == "general"]
    ahead: dict[str, list[str]] = {name: [] for name in context.terms}
    for row in _rows(general[excludes_zero(general)]):
        winner, loser = (row.i, row.j) if row.lower > 0 else (row.j, row.i)
        ahead[winner].append(loser)
    return ahead


def distinctions(context: Context) -> list[Paragraph]:
    lead, count = "How sure is the order", len(context.terms)
    if count == 1:
        return []
    ahead = ahead_of(context)
    if ahead is None:
        text = "Without a bootstrap there is no test of which predictors can be told apart."
        return [Paragraph(text, lead=f"{lead}?")]
    top, *others = context.ranked["term"]
    close = [name for name in others if name not in ahead[top]]
    distinct, pairs = sum(map(len, ahead.values())), count * (count - 1) // 2
    basis = f"{context.level} intervals, each pair on its own"
    if count == 2:
        verdict = "cannot be told apart from" if close else "is clearly ahead of"
        text = (
            f"{context.mention(top)} {verdict} {context.names(others)} ({context.level} interval)."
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
                f"but cannot be told apart from {context.names(close, 5)}"
            )
        text = (
            f"{context.mention(top)} {text}. Of all {pairs:,} pairs, {distinct:,} can be told "
            f"apart ({basis})."
        )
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
    return _finding(
        "Reproducibility", *sentences, f"Firmly means in at least {_FIRM:.0%} of resamples."
    )


def noise(context: Context) -> list[Paragraph]:
    test = context.get("noise_test")
    if test is None:
        return []
    above = test[test["above_noise"]].sort_values("general", ascending=False)["term"]
    who = context.names(above, 8) or "No predictor"
    if len(above) == len(test) > 1:
        who = "All predictors"
    return _finding(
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
    return _finding(
        _by_count(notable, "Likely suppressor", "Likely suppressors"),
        f"{context.names(notable, 5)} {_by_count(notable, 'adds', 'add')} more beside other "
        "predictors than alone, which can make a coefficient larger than its correlation suggests.",
    )


def priorities(context: Context) -> list[Paragraph]:
    table = context.filled("priorities")
    if table is None or _could_be_chance(context):
        return []
    first = table[table["quadrant"] == "fix first"].sort_values("general", ascending=False)
    positive, negative = first["term"][first["sign"] >= 0], first["term"][first["sign"] < 0]
    if first.empty:
        return []
    text = ""
    if len(positive):
        text = (
            f"{context.names(positive, 6)} {_by_count(positive, 'is', 'are')} more important "
            "than average but rated below average: look there first for improvement."
        )
    exception = ""
    if len(negative):
        exception = (
            f"{context.names(negative, 6)} {_by_count(negative, 'is', 'are')} important and low "
            "rated, but with a negative sign, so a higher rating may not help."
        )
    return _finding("Priorities", text, exception)


def segments(context: Context) -> list[Paragraph]:
    table = context.filled("segments")
    if table is None:
        return []
    parts = table.iloc[len(context.terms) :]
    if parts.empty:
        return _finding("Segments", "No segment could be analysed on its own.")
    leaders = parts[parts["rank"] == 1].groupby("term", sort=False)["segment"].agg(list)
    if len(leaders) == 1:
        text = f"{context.names(leaders.index)} has the largest share in every segment analysed."
    else:
        each = [f"{context.mention(name)} in {listed(where, 4)}" for name, where in leaders.items()]
        rest = "; and so on" if len(each) > 5 else ""
        text = f"The largest share goes to {'; '.join(each[:5])}{rest}."
    tested = "Without a bootstrap, differences between segments are not tested."
    if (differences := context.filled("segment_differences")) is not None:
        count, alpha = len(differences), 1 - context.spec.level
        tested = (
            f"Of {counted(count, 'comparison')} between segments, "
            f"{counted(excludes_zero(differences).sum(), 'shows', 'show')} a clear difference; "
            f"chance alone would give about {count * alpha:.0f}."
        )
    elif parts["segment"].nunique() == 1:
        tested = ""
    small = parts["segment"][parts["small_base"]].unique()
    bases = f"{_by_count(small, 'Small base', 'Small bases')}: {listed(small, 6)}."
    if parts["small_base"].all():
        bases = "Every segment has a small base."
    return _finding("Segments", text, tested, bases if len(small) else "")


def suggested_model(context: Context, most: int = 12) -> list[Paragraph]:
    lead, best = "Suggested model", context.get("best_subsets")
    if best is None or len(context.terms) == 1:
        return []
    row = context.suggested
    if row is None:
        return _finding(lead, "None, as Cp needs the number of cases. Give n to get one.")
    total = len(context.dataset.terms)
    reason = "is the smallest that fits perfectly"
    if context.criterion:
        value = getattr(row, context.criterion)
        meaning = "the best balance of fit and size"
        reason = f"has the least {context.family.criterion_name} ({value:z,.1f}), {meaning}"
    if context.spec.max_size and context.spec.max_size < total:
        reason += f" among subsets of up to {counted(context.spec.max_size, 'predictor')}"
    everything = "both" if total == 2 else f"all {total}"
    if row.size == total:
        text = f"The model with {everything} predictors {reason}."
    else:
        text = (
            f"The model with {context.names(row.terms, most)} {reason}. {context.fit_name} is "
            f"{row.r2:z.3f} with {_by_count(row.terms, 'this one', f'these {row.size}')}, against "
            f"{context.fit.r2:z.3f} with {everything}."
        )
    unproved = "The search stopped at its budget, so a better subset may exist."
    return _finding(lead, text, "" if best["proved"].all() else unproved)


def misses(paths: pd.DataFrame) -> pd.Series:
    """Which steps of the stepwise table fit worse than the best subset of their size."""
    return paths["best_r2"] > paths["r2"] + _SAME_FIT


def stepwise(context: Context) -> list[Paragraph]:
    paths, best = context.filled("stepwise"), context.get("best_subsets")
    if paths is None or best is None or len(context.terms) == 1:
        return []
    last = paths.groupby("method", sort=False).tail(1)
    ends, missed = list(_rows(last)), list(_rows(last[misses(last)]))
    if missed:
        end = missed[-1]
        same = [other for other in missed if set(other.terms) == set(end.terms)]
        winner = best[best["size"] == end.size].sort_values("r2")["terms"].iloc[-1]
        taken = context.names((name for name in end.terms if name not in winner), 4)
        better = context.names((name for name in winner if name not in end.terms), 4)
        narrowly = f"{end.r2:.3f}" == f"{end.best_r2:.3f}"
        digits = 6 if narrowly else 3
        text = (
            f"{_methods(same)} would have {'narrowly ' if narrowly else ''}missed the best "
            f"subset of {end.size}: with {taken} in "
            f"place of {better}, {context.fit_name} is {end.r2:.{digits}f} instead of "
            f"{end.best_r2:.{digits}f}."
        )
        others = [other for other in missed if other not in same]
        return _finding("Stepwise", text, f"{_methods(others)} would miss too." if others else "")
    row = context.suggested
    if row and all(set(end.terms) == set(row.terms) for end in ends):
        return _finding("Stepwise", f"{_methods(ends)} would have found the same model.")
    if all(end.size == len(context.always) for end in ends):
        return _finding("Stepwise", f"{_methods(ends)} would have chosen no predictor.")
    sizes = sorted({end.size for end in ends})
    stop = f"{' or '.join(map(str, sizes))} {'predictor' if sizes == [1] else 'predictors'}"
    searched = all(pd.notna(end.best_r2) for end in ends if end.size > len(context.always))
    found = "" if best["proved"].all() else " found"
    verdict = f"no other subset{found} of the same size fits better"
    verdict = verdict if searched else "the search for best subsets did not go that far"
    return _finding("Stepwise", f"{_methods(ends)} would have stopped at {stop}; {verdict}.")


def _methods(ends: list[Any]) -> str:
    return f"{listed(STEPWISE_NAMES[end.method] for end in ends)} selection".capitalize()


def disagreements(context: Context, ranks: pd.DataFrame) -> list[Paragraph]:
    """`ranks` has a row for each term, and a column for each measure from "general" on."""
    others = ranks.drop(columns="general")
    if others.empty or len(ranks) == 1:
        return []
    gaps = others.sub(ranks["general"], axis=0).abs()
    if not gaps.gt(0).any(axis=None):
        return _finding("Agreement", "Every measure ranks the predictors in the same order.")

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
        *_finding("First place", first_place),
        *_finding("Widest disagreements", *moves, same if len(agreeing) else ""),
    ]
