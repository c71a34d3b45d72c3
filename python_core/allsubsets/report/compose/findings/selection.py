"""The suggested model, and what stepwise selection would have chosen."""

import math
from typing import Any

import pandas as pd

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.phrases import all_of, by_count, finding, records
from allsubsets.report.document.blocks import Paragraph
from allsubsets.report.document.style import display
from allsubsets.report.document.text_fit import places
from allsubsets.wording import counted, listed

STEPWISE_NAMES = {"forward": "forward", "backward": "backward", "both": "two-way"}
_SAME_FIT = 1e-9
_ROOM_FOR_NAMES = 52  # In places.


def suggested_model(context: Context, room: float = math.inf) -> list[Paragraph]:
    lead, best = "Suggested model", context.get("best_subsets")
    if best is None or len(context.terms) == 1:
        return []
    row = context.suggested
    if row is None and context.family.criterion == "pred_r2":
        return finding(lead, "None, as no subset has a predicted R². Choose another criterion.")
    if row is None:
        return finding(lead, "None, as Cp needs the number of cases. Give n to get one.")
    total = len(context.dataset.terms)
    reason = "is the smallest that fits perfectly"
    if context.criterion:
        value = getattr(row, context.criterion)
        meaning = "the best balance of fit and size"
        chooser = context.family.chooser
        figure = display(value, "fixed3" if chooser.is_fit else "fixed1")
        reason = f"has the {chooser.best} ({figure}), {meaning}"
    if context.spec.max_size and context.spec.max_size < total:
        reason += f" among subsets of up to {counted(context.spec.max_size, 'predictor')}"
    everything = all_of(total)
    if row.size == total:
        text = f"The model with {everything} predictors {reason}."
    else:
        text = (
            f"The model with {context.names(row.terms, room=room)} {reason}. "
            f"{context.fit_title} is {display(row.r2, 'fixed3')} with "
            f"{by_count(row.terms, 'this one', f'these {row.size}')}, against "
            f"{display(context.fit.r2, 'fixed3')} with {everything}."
        )
    why = "The search stopped at its budget"
    if is_shortlisted(context):
        why = "Only a shortlist of subsets was fitted"
    elif context.dataset.imputations:
        why = "Only the best subsets found in each imputed set were compared"
    unproved = f"{why}, so a better subset may exist."
    return finding(lead, text, "" if best["proved"].all() else unproved)


def in_one_line(context: Context) -> list[Paragraph]:
    """The suggested model, by name if its names are few and short."""
    row, best, total = context.suggested, context.get("best_subsets"), len(context.dataset.terms)
    if row is None or best is None or len(context.terms) == 1:
        return suggested_model(context)
    everything = all_of(total)
    why = context.family.chooser.best if context.criterion else "fits perfectly"
    if not best["proved"].all():
        why += " of a shortlist" if is_shortlisted(context) else ", not proved best"
    if context.spec.max_size and context.spec.max_size < total:
        why += f", up to size {context.spec.max_size}"
    if row.size == total:
        return finding("Suggested model", f"{everything.capitalize()} predictors ({why}).")
    names = context.names(row.terms, total)
    if places(names) > _ROOM_FOR_NAMES:
        names = f"{row.size} of the predictors"
    return finding(
        "Suggested model",
        f"{names} ({why}): {context.fit_name} is {display(row.r2, 'fixed3')}, "
        f"against {display(context.fit.r2, 'fixed3')} "
        f"with {everything}.",
    )


def is_shortlisted(context: Context) -> bool:
    return any(note.code == "shortlist" for note in context.source.notes_for("best_subsets"))


def misses(paths: pd.DataFrame) -> pd.Series:
    """Which steps of the stepwise table fit worse than the best subset of their size."""
    return paths["best_r2"] > paths["r2"] + _SAME_FIT


def stepwise(context: Context) -> list[Paragraph]:
    paths, best = context.filled("stepwise"), context.get("best_subsets")
    if paths is None or best is None or len(context.terms) == 1:
        return []
    last = paths.groupby("method", sort=False).tail(1)
    ends, missed = list(records(last)), list(records(last[misses(last)]))
    if missed:
        end = missed[-1]
        same = [other for other in missed if set(other.terms) == set(end.terms)]
        winner = best[best["size"] == end.size]["terms"].iloc[0]
        taken = context.names((name for name in end.terms if name not in winner), 4)
        better = context.names((name for name in winner if name not in end.terms), 4)
        fits = [display(r2, "fixed3") for r2 in (end.r2, end.best_r2)]
        if narrowly := fits[0] == fits[1]:
            fits = [f"{r2:.6f}" for r2 in (end.r2, end.best_r2)]
        text = (
            f"{stepwise_methods(same)} would have {'narrowly ' if narrowly else ''}missed the best "
            f"subset of {end.size}: with {taken} in "
            f"place of {better}, {context.fit_name} is {fits[0]} instead of {fits[1]}."
        )
        others = [other for other in missed if other not in same]
        return finding(
            "Stepwise", text, f"{stepwise_methods(others)} would miss too." if others else ""
        )
    row = context.suggested
    if row and all(set(end.terms) == set(row.terms) for end in ends):
        return finding("Stepwise", f"{stepwise_methods(ends)} would have found the same model.")
    if all(end.size == len(context.always) for end in ends):
        return finding("Stepwise", f"{stepwise_methods(ends)} would have chosen no predictor.")
    sizes = sorted({end.size for end in ends})
    stop = f"{' or '.join(map(str, sizes))} {'predictor' if sizes == [1] else 'predictors'}"
    searched = all(pd.notna(end.best_r2) for end in ends if end.size > len(context.always))
    found = "" if best["proved"].all() else " found"
    verdict = f"no other subset{found} of the same size fits better"
    verdict = verdict if searched else "the search for best subsets did not go that far"
    return finding("Stepwise", f"{stepwise_methods(ends)} would have stopped at {stop}; {verdict}.")


def stepwise_methods(ends: list[Any]) -> str:
    return f"{listed(STEPWISE_NAMES[end.method] for end in ends)} selection".capitalize()
