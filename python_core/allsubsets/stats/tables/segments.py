"""Importance within each segment or wave, and the differences between them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from allsubsets.data.dataset import TOTAL, CaseData
from allsubsets.errors import InputError, NotApplicableError
from allsubsets.notes import Note, texts
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.lazy import once
from allsubsets.stats.base.moments import WeightedScores
from allsubsets.stats.base.result import Result
from allsubsets.stats.base.sample import repair_warning
from allsubsets.stats.base.thresholds import SMALL_BASE
from allsubsets.stats.resampling.confidence import Statistic, confidence_limits
from allsubsets.stats.shares.measures import aliased
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables import intervals
from allsubsets.stats.tables.dominance import sampling_notes, share_frame
from allsubsets.wording import listed, quoted


class Segments(NamedTuple):
    studies: dict[str, Study]
    numbers: list[int]  # Their positions in the dataset's `segment_names`.
    notes: list[Note]


@once
def split(study: Study, runner: Runner) -> Segments:
    """A study for each segment that can be fitted, and the reason for each that cannot."""
    dataset = study.dataset
    if not isinstance(dataset, CaseData) or dataset.segments is None:
        raise NotApplicableError("There are no segments. Name a segment or wave column in 'by'.")
    studies, numbers, notes = dict[str, Study](), [], []
    for number, name in enumerate(dataset.segment_names):
        while name in (TOTAL, *studies):
            name = f"{name} ({dataset.spec.by})"
        try:
            part = rows_of(dataset, dataset.segments == number, study.bootstrap.count)
            studies[name] = Study(part, stream=number + 1)
            numbers.append(number)
        except InputError as error:
            text = f"The segment '{name}' could not be fitted. {error}"
            notes.append(Note("segment_left_out", text, warning=True, parts=(name,)))
    return Segments(studies, numbers, notes)


def rows_of(dataset: CaseData, rows: np.ndarray, resamples: int) -> CaseData:
    """The segment's rows, without the columns of categories that it does not have."""
    part, kept, terms = dataset.take(rows), list[int](), []
    for term in dataset.terms:
        columns = term.columns
        if len(columns) > 1:
            given = [
                j for other in dataset.terms if other.name in term.parents for j in other.columns
            ]
            columns = _independent(part.x, columns, given) or columns
        terms.append(replace(term, columns=tuple(range(len(kept), len(kept) + len(columns)))))
        kept += columns
    return replace(
        part.with_x(lambda x: x[:, kept]),
        spec=replace(dataset.spec, bootstrap=resamples, measures=()),
        terms=tuple(terms),
        column_names=tuple(dataset.column_names[j] for j in kept),
        shown_coding=None,
        segments=None,
    )


def _independent(values: np.ndarray, columns: tuple[int, ...], given: list[int]) -> tuple[int, ...]:
    """Those of a term's columns that add something to its main effects and to each other."""
    if not len(values):
        return columns
    rows = WeightedScores.of([values[:, j] for j in (*given, *columns)], None, "mean")
    correlation = rows.moments(np.ones((1, len(values)))).correlation
    return tuple(compress(columns, ~aliased(correlation)[0, len(given) :]))


def _each(found: Segments, runner: Runner) -> Iterator[tuple[str, Study, Runner]]:
    """Each segment's name and study, with a runner whose progress says which it is."""
    for number, (name, part) in enumerate(found.studies.items(), start=1):
        yield name, part, runner.within(f"segment {number} of {len(found.studies)}")


def segments(study: Study, runner: Runner) -> Result:
    found = split(study, runner)
    frames, notes, small, repairs = [], list(found.notes), [], {}
    for name, part, within in [(TOTAL, study, runner), *_each(found, runner)]:
        model = part.model
        frame = share_frame(part.terms.names, part.shares(within).general, model.tie)
        bases = pd.DataFrame(
            {"segment": name, "n": model.n, "r2": model.r2(within)}, index=frame.index
        )
        assert isinstance(part.dataset, CaseData) and model.n
        people = part.dataset.count_respondents()
        # People, not n: that counts stacked rows, or under pairwise deletion the smallest pair.
        is_small = people * (model.sample.effective_n / model.n) < SMALL_BASE
        extras = {
            "effective_n": model.sample.effective_n,
            "sign": part.signs(within),
            "small_base": is_small,
            "respondents": people,
            "direction": part.directions(within),
        }
        if (sampling := part.shares(within).sampling) is not None:
            extras["sampling_se"] = sampling.se
        frames.append(pd.concat([bases, frame], axis=1).assign(**extras))
        if part is not study:
            if is_small:
                small.append(name)
            if model.sample.moved:
                repairs[name] = f"{model.sample.moved:.3f} in '{name}'"
            notes += [
                note.within(name) for note in model.warnings(within) if note.code != "repaired"
            ]
    if repairs:
        warning = repair_warning(listed(repairs.values(), len(repairs)))
        notes.append(replace(warning, parts=tuple(repairs)))
    if small:
        notes.append(
            Note(
                "small_base",
                f"Small base (under {SMALL_BASE} effective cases) in {quoted(small)}: "
                "the shares there are rough.",
            )
        )
    return Result(pd.concat(frames, ignore_index=True), [*notes, *sampling_notes(study, runner)])


def segment_differences(study: Study, runner: Runner) -> Result:
    study.bootstrap.require()
    found = split(study, runner)
    spec, notes, shares = study.spec, list(found.notes), {}
    for name, part, within in _each(found, runner):
        try:
            drawn = part.replicates(within)
        except NotApplicableError as error:
            notes.append(Note("segment_not_resampled", str(error)).within(name))
        else:
            shares[name] = [
                Statistic(part.estimates(within)[m], drawn[m]) for m in ("general", "percent")
            ]
            notes += [note.within(name) for note in intervals.trouble_notes(part, within)]
    if len(shares) < 2:
        raise NotApplicableError(" ".join(["Differences need two fitted segments.", *texts(notes)]))
    # Shares run high in a small segment. Percentile limits would double that bias, and so find
    # differences between any two segments of unequal size; these two kinds subtract it.
    kind = "normal" if spec.interval == "normal" else "basic"
    frames = []
    for a, b in runner.each("Segment differences", list(combinations(shares, 2))):
        general, percent = (
            confidence_limits(first.minus_independent(second), kind, spec.level)
            for first, second in zip(shares[a], shares[b], strict=True)
        )
        frame = pd.DataFrame(
            {"term": study.terms.names, "a": a, "b": b, **intervals.limit_columns(general)}
        )
        frames.append(
            frame.assign(
                percent=percent.estimate, percent_lower=percent.lower, percent_upper=percent.upper
            )
        )
    notes.append(
        Note(
            "segment_intervals",
            f"Shares run high in small segments, so these are {kind} bootstrap intervals, "
            "which allow for that. Segments are resampled as independent samples. The intervals "
            "are not adjusted for the number of comparisons, so a few will exclude zero by chance.",
        )
    )
    return Result(pd.concat(frames, ignore_index=True), [*notes, *sampling_notes(study, runner)])
