"""How the outcome and each rating score, in the total and in each segment."""

from itertools import compress

import numpy as np
import pandas as pd

from allsubsets.data.dataset import TOTAL, CaseData
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.lazy import once
from allsubsets.stats.base.result import Result
from allsubsets.stats.study.direction import holm
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables.ratings.gaps import GapTest
from allsubsets.stats.tables.ratings.scales import (
    ScaleEnds,
    answers_of,
    items_of,
    numeric_columns,
    scales_of,
)
from allsubsets.wording import listed, quoted, shown


@once
def scales(study: Study, runner: Runner) -> dict[str, ScaleEnds]:
    return scales_of(study.dataset)


@once
def performance(study: Study, runner: Runner) -> Result:
    dataset, answers = study.dataset, answers_of(study.dataset)
    assert isinstance(dataset, CaseData)
    scale = scales(study, runner)
    columns = _columns(dataset, scale)
    count, rows = len(dataset.segment_names), len(columns[dataset.outcome])
    weights = np.ones(rows) if answers.weights is None else answers.weights / answers.weights.max()
    places = None if answers.segments is None else answers.segments + 1
    test = None if places is None else GapTest(answers, weights, count)
    n, mean, top2, gap, p_value = np.full((5, count + 1, len(columns)), np.nan)

    def sums(values: np.ndarray) -> np.ndarray:
        parts = np.empty(0) if places is None else np.bincount(places, values, count + 1)[1:]
        return np.r_[values.sum(), parts]

    for j, (name, values) in enumerate(runner.each("Scores", list(columns.items()))):
        present = ~np.isnan(values)
        n[:, j], own = sums(present), weights * present
        if name in answers.columns and not answers.columns[name].is_amount:
            continue
        total = np.where(n[:, j] > 0, sums(own), np.nan)
        mean[:, j] = sums(own * np.where(present, values, 0)) / total
        if (best := _is_top(dataset, name, values, scale)) is not None:
            top2[:, j] = 100 * sums(own * best) / total
        if test is not None:
            gap[1:, j], p_value[1:, j] = test(values)
    frame = pd.DataFrame(
        {
            "segment": np.repeat([TOTAL, *dataset.segment_names], len(columns)),
            "term": list(columns) * (count + 1),
            "n": n.ravel().astype(np.int64),
            "mean": mean.ravel(),
            "top2": top2.ravel(),
            "gap": gap.ravel(),
            "clear": _clear(p_value, 1 - study.spec.level).ravel(),
        }
    )
    notes = _notes(dataset, list(compress(columns, ~np.isnan(top2[0]))), scale)
    if dataset.imputed:
        notes.append(Note("not_imputed_scores", "These figures count no imputed value."))
    return Result(frame, notes)


def _columns(dataset: CaseData, scale: dict[str, ScaleEnds]) -> dict[str, np.ndarray]:
    """The outcome, then each free term that is a number, with a theme's items after it."""
    given = {name: column.values for name, column in answers_of(dataset).columns.items()}
    columns = {dataset.outcome: given[dataset.outcome]}
    for term in dataset.free_terms:
        own = numeric_columns(dataset, term)
        if len(own) == 1:
            columns[term.name] = given[own[0]]
        elif len({scale[name].high for name in own}) == 1:
            items = np.array([given[name] for name in own])
            answered = np.count_nonzero(~np.isnan(items), axis=0)
            enough = np.where(2 * answered >= len(own), answered, np.nan)
            columns[term.name] = np.nansum(items, axis=0) / enough
        columns |= {item: given[item] for item in items_of(dataset, term) if item in given}
    return columns


def _is_top(
    dataset: CaseData, name: str, values: np.ndarray, scale: dict[str, ScaleEnds]
) -> np.ndarray | None:
    if name == dataset.outcome:
        if dataset.outcome_meaning.kind in ("nps", "top2"):
            return values > 0
        if dataset.spec.model_choice.outcome == "count":
            return None
    is_group = len((dataset.spec.groups or {}).get(name, ())) > 1  # It may be named like an item.
    if is_group or name not in scale or (best := scale[name].top_two) is None:
        return None
    return np.asarray((values == best[0]) | (values == best[1]))


def _clear(p_values: np.ndarray, alpha: float) -> np.ndarray:
    """Holm's method over the whole table. Two segments have one gap between them, not two."""
    tested = ~np.isnan(p_values)
    twins = tested & (tested.sum(axis=0) == 2)
    second = twins & (twins.cumsum(axis=0) == 2)
    adjusted = holm(np.where(second, np.nan, p_values).ravel()).reshape(p_values.shape)
    clear = adjusted < alpha
    return np.asarray(clear | (second & clear.any(axis=0)))


def _notes(dataset: CaseData, names: list[str], scale: dict[str, ScaleEnds]) -> list[Note]:
    """`names` are those that have a top-two share."""
    weighted = "" if dataset.weights is None else "are weighted, and "
    text = f"Scores {weighted}come from all who answered that question."
    tops: dict[tuple[float, float], list[str]] = {}
    for name in names:
        if name in scale and (best := scale[name].top_two):
            tops.setdefault(best, []).append(name)
    if tops:
        usual, *others = sorted(tops, key=lambda best: -len(tops[best]))
        text += f" The top two answers are {listed(map(shown, usual))}"
        text += "".join(f"; {listed(map(shown, b))} for {quoted(tops[b], 3)}" for b in others) + "."
    notes = [Note("all_who_answered", text)]
    if dataset.segments is not None:
        design = f", and for the {dataset.design_words}" if dataset.design_words else ""
        text = (
            "A gap is a segment's mean less that of the other segments together. Its test allows "
            f"for all segments and questions at once{design}."
        )
        notes.append(Note("gap_test", text))
    return notes
