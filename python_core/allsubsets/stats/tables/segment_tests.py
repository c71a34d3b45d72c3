"""Whether a term's share in a segment differs from its share in the other segments."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from allsubsets.data.dataset import CaseData, Completion, Term
from allsubsets.errors import InputError, NotApplicableError
from allsubsets.notes import Note, texts
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.moments import WeightedScores
from allsubsets.stats.base.result import Result
from allsubsets.stats.families.base import Model
from allsubsets.stats.resampling.permutation import Relabelling, adjusted_p_values
from allsubsets.stats.shares.contrasts import Contrasts
from allsubsets.stats.shares.estimates import percents
from allsubsets.stats.study import segment_costs
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables.segments import Segments, rows_of, split
from allsubsets.wording import quoted

_STAGE = "Testing segments"
_HOPELESS = 4  # If the first round has no p value within so many times the limit, it is the last.
_FEW_UNITS = 10
_TASK_SECONDS = 0.03
_TASK_VALUES = 300_000


def segment_tests(study: Study, runner: Runner) -> Result:
    found = split(study, runner)
    names = list(found.studies)
    if len(names) < 2:
        raise NotApplicableError(
            " ".join(["A test needs two fitted segments.", *texts(found.notes)])
        )
    data, used = _fitted_rows(study, found)
    assert data.segments is not None
    relabelling = Relabelling.of(data.segments, data.clusters, data.strata)
    if relabelling.units_by_segment.max() == 1:
        raise NotApplicableError(
            f"Each segment is a single cluster of '{study.spec.cluster}', so a difference between "
            "segments cannot be told from one between clusters."
        )
    percent = percents(np.array([part.shares(runner).general for part in found.studies.values()]))
    rest, notes = (percent[::-1], []) if len(names) == 2 else _rest(study, data, runner)
    # Where events are rare, small shares are too skewed to be compared as they are.
    skewed = not study.family.least_squares or pd.Series(data.y).nunique() == 2
    contrasts = [
        Contrasts.of(_stand_in(model, own, used), study.terms, study.spec.seed, roots=skewed)
        for model, own in zip(study.model.sets, data.sets, strict=True)
    ]
    signs = np.nan_to_num(np.sign((percent - rest).round(9)))
    p_values, permutations = _permute(study, contrasts, relabelling, signs, runner)
    frame = pd.DataFrame(
        {
            "segment": np.repeat(names, len(study.terms)),
            "term": study.terms.names * len(names),
            "percent": percent.ravel(),
            "rest": rest.ravel(),
            "difference": (percent - rest).ravel(),
            "p_value": p_values.ravel(),
            "clear": p_values.ravel() <= round(1 - study.spec.level, 12),
        }
    )
    described = _method_notes(study, names, relabelling, permutations)
    return Result(frame, [*found.notes, *described, *notes])


def _fitted_rows(study: Study, found: Segments) -> tuple[CaseData, np.ndarray]:
    """The rows of the fitted segments, which are numbered afresh; and their mask."""
    dataset = study.dataset
    assert isinstance(dataset, CaseData) and dataset.segments is not None
    used = np.isin(dataset.segments, found.numbers)
    numbers = np.searchsorted(found.numbers, dataset.segments[used])
    return replace(dataset.take(used), segments=numbers), used


def _centred(data: CaseData, outcomes: np.ndarray) -> np.ndarray:
    """The design columns, then `outcomes`, each less its mean in the row's segment.

    A product also loses what its main effects explain of it there, as that depends on their
    means. Neither step changes a segment's own shares.
    """
    assert data.segments is not None
    values = np.column_stack([data.x, outcomes])
    weights = np.ones(len(values)) if data.weights is None else data.weights / data.weights.max()
    columns = {term.name: list(term.columns) for term in data.terms}
    for number in range(data.segments.max() + 1):
        rows = data.segments == number
        part, own = values[rows], weights[rows]
        part -= np.nanmax(part, axis=0)  # So that a constant column comes out as exactly 0.
        part -= own @ np.nan_to_num(part) / (own @ ~np.isnan(part))
        scaled = part * np.sqrt(own)[:, None]
        for term in (term for term in data.terms if term.parents):
            given = [j for parent in term.parents for j in columns[parent]]
            products = columns[term.name]
            reach = np.abs(scaled[:, given]).max(axis=0)
            basis = scaled[:, given] / np.where(reach > 0, reach, 1)  # Whatever their units.
            fitted = basis @ np.linalg.lstsq(basis, scaled[:, products])[0]
            part[:, products] -= fitted / np.sqrt(own)[:, None]
        values[rows] = part
    return values


def _stand_in(model: Model, data: CaseData, used: np.ndarray) -> WeightedScores:
    """Rows that could belong to any segment, if the segments differ only in their means."""
    assert data.segments is not None
    values = _centred(data, model.linear_outcomes()[used]).T
    columns = [*values[model.terms.order[:-1]], *values[model.terms.predictors :]]
    weights = None
    if data.weights is not None:  # An oversampled segment's weights are all small.
        means = np.bincount(data.segments, data.weights) / np.bincount(data.segments)
        weights = data.weights / means[data.segments]
    return WeightedScores.of(columns, weights, model.spec.missing)


def _rest(study: Study, data: CaseData, runner: Runner) -> tuple[np.ndarray, list[Note]]:
    """The model's shares in all but each segment, every segment having its own mean."""
    assert data.segments is not None
    segments, spec = data.segments, study.spec
    if study.family.least_squares:
        sets = [_centred(own, own.y) for own in data.sets]
        centred = tuple(Completion(values[:, :-1], values[:, -1]) for values in sets)
        data = (
            replace(data, imputed=centred)
            if data.imputed
            else replace(data, **centred[0]._asdict())
        )
    if blocks := segment_costs.rest_blocks(study):
        spec = replace(spec, method="sampled", budget=blocks * len(study.terms) ** 2)
    rest, errors, notes = np.full((segments.max() + 1, len(study.terms)), np.nan), [], []
    for number in runner.each("The other segments", range(len(rest))):
        others = rows_of(replace(data, spec=spec), segments != number, 0)
        if not study.family.least_squares:
            others = _with_intercepts(others, segments[segments != number])
        try:
            shares = Study(others).shares(Runner(runner.workers, executor=runner.executor))
        except InputError as error:
            text = f"The rows outside one segment could not be fitted, so it is untested. {error}"
            notes.append(Note("rest_not_fitted", text))
            continue
        rest[number] = percents(shares.general)
        if shares.sampling is not None and shares.general.sum() > 0:
            errors.append(100 * shares.sampling.se.max() / shares.general.sum())
    if errors:
        text = (
            "The shares in the other segments together are sampled, with a standard error of at "
            f"most {max(errors):.2g} percentage points."
        )
        notes.append(Note("rest_sampled", text))
    return rest, notes


def _with_intercepts(data: CaseData, segments: np.ndarray) -> CaseData:
    """The same, with the segments as a factor that is always in."""
    indicators = segments[:, None] == np.unique(segments)[1:]
    width, name = data.x.shape[1], str(data.spec.by)
    added = range(width, width + indicators.shape[1])
    return replace(
        data.with_x(lambda x: np.column_stack([x, indicators])),
        spec=replace(data.spec, max_size=None),
        terms=(*data.terms, Term(name, tuple(added), "factor", always=True)),
        column_names=(*data.column_names, *(f"{name} {j - width + 1}" for j in added)),
    )


def _permute(
    study: Study,
    contrasts: list[Contrasts],
    relabelling: Relabelling,
    signs: np.ndarray,
    runner: Runner,
) -> tuple[np.ndarray, int]:
    """The adjusted p values, and the number of permutations behind them."""
    alpha, count = 1 - study.spec.level, len(signs)
    values = count * contrasts[0].columns.shape[1] ** 2
    most = min(_TASK_SECONDS / segment_costs.permutation_seconds(study), _TASK_VALUES / values)
    rounds, sets = segment_costs.permutation_rounds(study), len(contrasts)
    size, done = math.ceil(min(most, 200 / sets)), 1
    # The data itself in every imputed set comes first; the sets then take turns to be permuted.
    own_tasks = ((own, relabelling, count, range(1)) for own in contrasts)
    parts = list(runner.map(_STAGE, _differences, own_tasks, sets, (0, 0)))
    for end in rounds:
        batches = [range(start, min(start + size, end)) for start in range(done, end, size)]
        tasks = ((contrasts[k % sets], relabelling, count, some) for k, some in enumerate(batches))
        span = (done / rounds[-1], end / rounds[-1])
        parts += runner.map(_STAGE, _differences, tasks, len(batches), span)
        differences, noise = (np.concatenate(each) for each in zip(*parts, strict=True))
        p_values, done = adjusted_p_values(differences, noise, signs, sets), end
        if p_values.min() > _HOPELESS * alpha:
            break
    runner.report(_STAGE, 1.0)
    return p_values, done - 1


def _differences(
    contrasts: Contrasts, relabelling: Relabelling, count: int, numbers: range
) -> tuple[np.ndarray, np.ndarray]:
    return contrasts([relabelling.draw(contrasts.seed, number) for number in numbers], count)


def _method_notes(
    study: Study, names: list[str], relabelling: Relabelling, permutations: int
) -> list[Note]:
    spec = study.spec
    text = (
        "Each share is tested against the share in the other segments together, leaving aside "
        f"differences in mean. The test rests on {permutations:,} permutations of the segments, "
        "and allows for all segments and predictors at once."
    )
    if spec.cluster:
        text += (
            f" A cluster of '{spec.cluster}' moves as a whole if it lies in one segment; "
            "otherwise its rows trade places."
        )
    if not study.family.least_squares:
        text += (
            f" In it, a linear model's shares stand in for the {spec.model_choice.words} model's."
        )
    if study.dataset.imputations:
        text += " Each difference is pooled over the imputed sets by Rubin's rules."
    notes = [Note("segment_test", text)]
    if relabelling.across_strata:
        text = (
            f"The strata of '{spec.strata}' largely follow the segments, so the test permutes "
            "across them."
        )
        notes.append(Note("across_strata", text))
    few = [names[j] for j in np.flatnonzero(relabelling.units_by_segment < _FEW_UNITS)]
    if few and spec.cluster:
        text = f"With under {_FEW_UNITS} clusters in {quoted(few)}, the test can find little there."
        notes.append(Note("few_clusters_in_segment", text, warning=True, parts=tuple(few)))
    return notes
