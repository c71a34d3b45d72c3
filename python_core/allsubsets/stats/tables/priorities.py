"""Importance against mean rating: what to fix first."""

import numpy as np

from allsubsets.data.dataset import CaseData, Dataset
from allsubsets.errors import NotApplicableError
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.result import Result
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables.dominance import sampling_notes, share_frame
from allsubsets.wording import quoted


def priorities(study: Study, runner: Runner) -> Result:
    terms, sample = study.terms, study.model.sample
    if sample.rows is None:
        raise NotApplicableError("Priorities need the ratings themselves, not a matrix.")
    rated = _ratings(study.dataset)
    frame = share_frame(terms.names, study.shares(runner).general, study.model.tie).drop(
        columns="rank"
    )
    frame.insert(1, "mean", terms.per_term(sample.means[:-1]))
    frame = frame.assign(sign=study.signs(runner))[rated].reset_index(drop=True)
    important, low = frame.general > frame.general.mean(), frame["mean"] < frame["mean"].mean()
    frame["quadrant"] = np.select(
        [important & low, important, low], ["fix first", "keep up", "low priority"], "maintain"
    )
    frame["direction"] = study.directions(runner)[rated]
    notes = [
        Note(
            "higher_is_better",
            "Mean ratings can be compared only if higher is better for every predictor.",
        )
    ]
    if not rated.all():
        notes.append(
            Note(
                "not_rated",
                f"Left out, as not rated on the same scale: "
                f"{quoted(np.array(terms.names)[~rated])}.",
            )
        )
    return Result(frame, [*notes, *sampling_notes(study, runner)])


def _ratings(dataset: Dataset) -> np.ndarray:
    """Which free terms are on the one rating scale that most numeric predictors share."""
    assert isinstance(dataset, CaseData)
    rated = np.array([term.kind == "numeric" for term in dataset.free_terms])
    columns = [dataset.x[:, t.columns[0]] for t in dataset.free_terms if t.kind == "numeric"]
    if columns:
        low, high = np.array([(np.nanmin(column), np.nanmax(column)) for column in columns]).T
        bottom, top = np.median(low), np.median(high)
        span = top - bottom
        slack = max(span / 2, 2)  # A rating need not use its whole scale.
        alike = (low >= bottom - slack) & (high <= top + slack) & (high - low >= span / 3)
        # Means of several items are not whole numbers, but stay on a short scale.
        whole = np.array([not (column[:1000] % 1 > 0).any() for column in columns])
        rated[rated] = alike & (span <= 100) & (whole | (bottom >= 0 and top <= 10))
    if rated.sum() < max(2, 2 * len(columns) / 3):
        raise NotApplicableError("Priorities need predictors that are ratings on one scale.")
    return rated
