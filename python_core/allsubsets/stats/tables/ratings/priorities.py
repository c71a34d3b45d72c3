"""Importance against mean rating, or against one segment's gaps to the rest: what to fix first."""

import numpy as np
import pandas as pd

from allsubsets.data.dataset import CaseData
from allsubsets.errors import NotApplicableError
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.result import Result
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables.dominance import sampling_notes, share_frame
from allsubsets.stats.tables.ratings.performance import performance
from allsubsets.stats.tables.ratings.scales import numeric_columns
from allsubsets.wording import quoted

_TICKS, _TWO_CODES = (0.0, 1.0), (1.0, 2.0)  # The ends of a column.
_USUAL_TOPS = (4, 5, 6, 7, 9, 10, 11)
_ENOUGH_AT_TOP = 10


def priorities(study: Study, runner: Runner) -> Result:
    terms, dataset = study.terms, study.dataset
    if not isinstance(dataset, CaseData):
        raise NotApplicableError("Priorities need the ratings themselves, not a matrix.")
    if not study.family.directed:
        raise NotApplicableError("Priorities need an outcome with a better and a worse end.")
    rated, are_ticks = _on_one_scale(dataset)
    frame = share_frame(terms.names, study.shares(runner).general, study.model.tie).drop(
        columns="rank"
    )
    sums = np.add.reduceat(study.model.sample.means[:-1], terms.starts)
    frame.insert(1, "mean", sums / terms.widths)
    frame = frame.assign(sign=study.signs(runner), quadrant="", direction=study.directions(runner))
    frame = frame[rated].reset_index(drop=True)
    text = "Mean ratings can be compared only if higher is better for every predictor."
    if are_ticks:
        text = "Shares who said yes can be compared only if yes is better for every predictor."
    notes = [Note("higher_is_better", text)]
    if not rated.all():
        notes.append(
            Note(
                "not_rated",
                f"Left out, as not rated on the same scale: "
                f"{quoted(np.array(terms.names)[~rated])}.",
            )
        )
    important, low = frame.general > frame.general.mean(), frame["mean"] < frame["mean"].mean()
    if dataset.focus is not None:
        frame = _with_gaps(frame, dataset.segment_names[dataset.focus], study, runner)
        low = frame["gap"] < 0
    frame["quadrant"] = np.select(
        [important & low, important, low], ["fix first", "keep up", "low priority"], "maintain"
    )
    if "gap" in frame and (unasked := frame["gap"].isna()).any():
        text = (
            f"Left out, with no answers in '{study.spec.focus}' or none outside it: "
            f"{quoted(frame['term'][unasked])}."
        )
        if unasked.all():
            raise NotApplicableError(f"There are no gaps to set priorities by. {text}")
        frame, notes = frame[~unasked].reset_index(drop=True), [*notes, Note("no_gap", text)]
    return Result(frame, [*notes, *sampling_notes(study, runner)])


def _with_gaps(frame: pd.DataFrame, focus: str, study: Study, runner: Runner) -> pd.DataFrame:
    scores = performance(study, runner).frame
    own = scores[scores["segment"] == focus].set_index("term").reindex(frame["term"])
    return frame.assign(
        mean=own["mean"].to_numpy(), gap=own["gap"].to_numpy(), clear=own["clear"].eq(True).values
    )


def _on_one_scale(dataset: CaseData) -> tuple[np.ndarray, bool]:
    """Which free terms are on the scale that most numeric ones share, and whether that is 0 to 1.

    A share who said yes has no place on an axis of mean ratings, however short their scale. So
    the columns of 0 and 1, those of 1 and 2, and the rest are three kinds, of which one is taken.
    """
    numeric = [term for term in dataset.free_terms if numeric_columns(dataset, term)]
    x = dataset.sets[0].x  # Any imputed set is on the scale of the answers.
    kinds: dict[tuple[float, float] | None, list[int]] = {None: [], _TICKS: [], _TWO_CODES: []}
    for j in (j for term in numeric for j in term.columns):
        ends = (np.nanmin(x[:, j]), np.nanmax(x[:, j]))
        kinds[ends if ends in kinds else None].append(j)
    kind, places = max(kinds.items(), key=lambda item: len(item[1]))
    on_scale = np.zeros(len(dataset.column_names), dtype=bool)
    if places:
        on_scale[places] = _are_alike([x[:, j] for j in places])
    rated = np.array([on_scale[list(term.columns)].all() for term in dataset.free_terms])
    if rated.sum() < 2 or on_scale.sum() < 2 * len(places) / 3:
        raise NotApplicableError("Priorities need predictors that are ratings on one scale.")
    return rated, kind == _TICKS


def _are_alike(columns: list[np.ndarray]) -> np.ndarray:
    """Which of them look like ratings on the scale of the median one."""
    low, high = np.array([(np.nanmin(column), np.nanmax(column)) for column in columns]).T
    bottom, top = np.median(low), np.median(high)
    span = top - bottom
    slack = max(span / 2, 2)  # A rating need not use its whole scale.
    alike = (low >= bottom - slack) & (high <= top + slack) & (high - low >= span / 3)
    # Means of several items are not whole numbers, but stay on a short scale.
    whole = np.array([not (column[:1000] % 1 > 0).any() for column in columns])
    alike &= ~(whole & _end_elsewhere(columns, high))
    return np.asarray(alike & (span <= 100) & (whole | (bottom >= 0 and top <= 10)))


def _end_elsewhere(columns: list[np.ndarray], high: np.ndarray) -> np.ndarray:
    """Such as 1 to 5 among 0 to 10. Low ratings on the longer scale would thin out, not stop."""
    tops, counts = np.unique(high, return_counts=True)
    usual = tops[counts == counts.max()].max()
    at_top = np.array([np.count_nonzero(c == end) for c, end in zip(columns, high, strict=True)])
    are_scales = np.isin(high, _USUAL_TOPS) & (usual in _USUAL_TOPS)
    return np.asarray(are_scales & (abs(high - usual) >= 2) & (at_top >= _ENOUGH_AT_TOP))
