"""Scores: new columns, each the mean of its items after recoding."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os.path import commonprefix

import numpy as np

from allsubsets.data.coding.table import CodedTable
from allsubsets.data.coding.variable import Variable
from allsubsets.data.dataset import Score
from allsubsets.data.derive.steps import recoded
from allsubsets.data.locate.column_names import has_stem
from allsubsets.data.locate.found import ColumnHeading
from allsubsets.data.ratings import value_range
from allsubsets.data.text.normalize import loose_key, tidy
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.spec import Spec
from allsubsets.wording import counted, listed, quoted, shown


def score_headings(spec: Spec, headings: Sequence[ColumnHeading]) -> list[ColumnHeading]:
    taken = {loose_key(heading.name): heading.name for heading in headings}
    for name in spec.scores or ():
        if loose_key(name) in taken:
            raise InputError(
                f"The score '{name}' is named like the column '{taken[loose_key(name)]}'. "
                f"Give it another name, such as '{name} score'.",
                options=("scores",),
            )
        taken[loose_key(name)] = name
    return [ColumnHeading(tidy(name), is_derived=True) for name in spec.scores or ()]


def with_scores(coded: CodedTable) -> CodedTable:
    """The scores follow the other columns, and their items are no longer default predictors."""
    spec, remarks = coded.spec, Remarks(coded.remarks)
    by_name = {variable.name: variable for variable in coded.variables}
    for name, own in (spec.scores or {}).items():
        if name in (*spec.categorical, spec.by):
            raise InputError(
                f"The score '{name}' is a mean, so it cannot be a category or a segment. To "
                "analyse those who score high or low, use 'where'.",
                options=("scores",),
            )
        if later := [item for item in own if item not in by_name]:
            raise InputError(
                f"The score '{name}' is made of {quoted(later)}, which must be listed before it.",
                options=("scores",),
            )
        items = [recoded(by_name[i], spec.recodings.get(i, ()), coded.table) for i in own]
        by_name[name] = _score(name, items, len(by_name), remarks)
        by_name |= {i: replace(by_name[i], reason=f"an item of the score {name}") for i in own}
    _note_items_left_out(by_name, spec, remarks)
    return replace(coded, variables=list(by_name.values()), remarks=remarks)


def _score(name: str, items: Sequence[Variable], position: int, remarks: Remarks) -> Variable:
    for item in items:
        if item.problem:
            raise item.problem
        if item.levels or item.is_words or item.kind in ("date", "empty"):
            found = "no answers" if item.kind == "empty" else item.reason or "categories"
            raise InputError(
                f"The score '{name}' needs numbers, but its item '{item.name}' holds {found}. "
                "Give each answer a number with 'recode', or name the item in 'exclude'."
            )
    values = np.array([item.values for item in items])
    answered = np.count_nonzero(~np.isnan(values), axis=0)
    enough = 2 * answered >= len(items)
    means = np.where(enough, np.nansum(values, axis=0) / np.maximum(answered, 1), np.nan)
    own = [item.name for item in items]
    short = np.count_nonzero(~enough)
    lost = f" It is missing in {counted(short, 'row')} with under half of them answered."
    remarks.note(
        "score", f"'{name}' is the mean of {quoted(own, 30)}.{lost if short else ''}", [name, *own]
    )
    _warn_of_unlike_scales(name, items, remarks)
    score = Variable(ColumnHeading(name, is_derived=True), position, means)
    low, high = value_range(means)
    if not low < high:
        score.kind, score.reason = "constant", "one value only"
    return score


def _warn_of_unlike_scales(name: str, items: Sequence[Variable], remarks: Remarks) -> None:
    ends = {item.name: item.ends or value_range(item.values) for item in items}
    spans = {item: high - low for item, (low, high) in ends.items() if high > low}
    if not spans or max(spans.values()) <= 2 * min(spans.values()):
        return
    pair = [min(spans, key=spans.__getitem__), max(spans, key=spans.__getitem__)]
    runs = listed(f"'{i}' runs from {shown(ends[i][0])} to {shown(ends[i][1])}" for i in pair)
    remarks.warn(
        "score_scales_differ",
        f"In the score '{name}', {runs}, so the wider item counts for more. Check for a "
        "missing code, or put them on one scale with 'recode'.",
        pair,
    )


def _note_items_left_out(by_name: Mapping[str, Variable], spec: Spec, remarks: Remarks) -> None:
    """A stored score keeps its items, so that waves compare; a new item is only pointed out."""
    scores = spec.scores or {}
    used = {*spec.exclude, *spec.outcomes, *(spec.x or ()), *scores}.union(*scores.values())
    for name, own in scores.items():
        stem = commonprefix(list(own)) if len(own) > 1 else ""  # noqa: RUF071 (these are no paths)
        alike = [other for other in by_name if len(stem) > 1 and has_stem(other, stem)]
        is_own_stem = not any(
            other in used and other not in (*own, name, *spec.exclude) for other in alike
        )
        if is_own_stem and (new := [other for other in alike if other not in used]):
            remarks.note(
                "item_left_out",
                f"Named like the items of '{name}', but not among them: {quoted(new)}.",
                new,
                fix={"scores": {**scores, name: (*own, *new)}},
            )


def score_items(by_name: Mapping[str, Variable], spec: Spec) -> list[Variable]:
    return [by_name[item] for own in (spec.scores or {}).values() for item in own]


def describe_scores(
    by_name: Mapping[str, Variable],
    outcome: str,
    kept: np.ndarray | slice,
    spec: Spec,
    remarks: Remarks,
) -> tuple[Score, ...]:
    scores, predictors = spec.scores or {}, spec.x or ()
    parts = {outcome, *scores.get(outcome, ())}
    if shared := [name for name in predictors if parts & {name, *scores.get(name, ())}]:
        others = tuple(name for name in predictors if name not in shared)
        remarks.warn(
            "outcome_shares_items",
            f"The outcome '{outcome}' has items in common with {quoted(shared)}, which inflates "
            "R² and those shares. Take them out of the predictors.",
            shared,
            fix={"x": others} if others else None,
        )
    return tuple(
        _described(by_name[name], [by_name[item] for item in own], kept)
        for name, own in scores.items()
    )


def _described(score: Variable, items: Sequence[Variable], kept: np.ndarray | slice) -> Score:
    """Its figures are unweighted, from all the rows that have it, whether analysed or not."""
    values = np.column_stack([item.values for item in items])
    present = score.as_answered[~np.isnan(score.as_answered)]
    return Score(
        name=score.name,
        items=tuple(item.name for item in items),
        values=values[kept],
        alpha=_alpha(values[~np.isnan(values).any(axis=1)]),
        mean=float(present.mean()) if len(present) else np.nan,
        sd=float(present.std(ddof=1)) if len(present) > 1 else np.nan,
        n=len(present),
    )


def _alpha(complete: np.ndarray) -> float:
    """Cronbach's alpha."""
    rows, k = complete.shape
    if rows < 2 or k < 2 or not (total := complete.sum(axis=1).var()) > 0:
        return np.nan
    return float(k / (k - 1) * (1 - complete.var(axis=0).sum() / total))
