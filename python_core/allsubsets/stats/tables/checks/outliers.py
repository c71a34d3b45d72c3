"""The check that every run makes: whether a few extreme rows decide the top driver.

Between two close drivers, almost any row decides. So the rows must be extreme in themselves, and
must move the shares far.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from allsubsets.data.dataset import CaseData
from allsubsets.engine import orderings
from allsubsets.errors import InputError
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.lazy import once
from allsubsets.stats.families.base import Model
from allsubsets.stats.shares.estimates import percents
from allsubsets.stats.shares.measures import Regressions
from allsubsets.stats.study.study import Study
from allsubsets.wording import listed

_MOST_ROWS, _ROWS_PER_SUSPECT = 5, 20
_EXTREME = 5.0  # Standard deviations of the other rows.
_LEAST_PART = 0.02  # Of a column's variance. A row with less cannot move the shares far.
_SWING = 10.0  # Percentage points, in the gap between the two drivers.
_SCREENING_BLOCKS = 8


@once
def outlier_warnings(study: Study, runner: Runner) -> list[Note]:
    dataset = study.dataset
    if not isinstance(dataset, CaseData) or len(study.terms) < 2 or study.model.perfect:
        return []
    suspects = _suspects(study.model.equation_models or [study.model])
    if not len(suspects):
        return []
    kept = np.ones(len(dataset.y), dtype=bool)
    kept[suspects] = False
    if not runner.call("Checking rows", _may_matter, study.model, kept):
        return []
    try:
        spec = replace(dataset.spec, bootstrap=0, measures=())
        rest = Study(replace(dataset.take(kept), spec=spec))
        after = percents(rest.shares(runner.within("without the extreme rows")).general)
    except InputError:  # Those rows alone carry a column, and so there is nothing to compare.
        return []
    before = percents(study.shares(runner).general)
    old, new = int(before.argmax()), int(after.argmax())
    if not (before[old] - before[new]) + (after[new] - after[old]) >= _SWING:
        return []
    first, second = (study.terms.names[j] for j in (old, new))
    many = len(suspects) > 1
    text = (
        f"The top driver depends on {f'{len(suspects)} rows' if many else 'one row'} with extreme "
        f"values. Without {listed(dataset.row_names(suspects))}, the top driver is '{second}' "
        f"({after[new]:.0f}%), and '{first}' has {after[old]:.0f}% instead of {before[old]:.0f}%. "
        f"Check {'them' if many else 'it'} for a typing error or a code for no answer. "
        "If the values are real, as in a long tail, a logarithm lessens their pull."
    )
    return [Note("influential_rows", text, (first, second), warning=True)]


def _suspects(models: Sequence[Model]) -> np.ndarray:
    """The few rows that lie furthest out in any of the outcomes' models, in their own order."""
    most = int(np.clip(models[0].sample.row_count // _ROWS_PER_SUSPECT, 1, _MOST_ROWS))
    found = sorted((pair for model in models for pair in _far_out(model, most)), reverse=True)
    return np.sort(list(dict.fromkeys(row for _, row in found))[:most]).astype(np.intp)


def _far_out(model: Model, most: int) -> Iterator[tuple[float, int]]:
    """The distance and the number of up to `most` rows in each column, and in the residuals."""
    sample, rows = model.sample, model.sample.rows
    assert rows is not None
    n, columns, heaviest = sample.row_count, list(rows.scores.T), rows.weights.max()
    if not model.family.directed:  # The outcome's numbers only name categories.
        columns.pop()
    if model.family.least_squares:
        beta = sample.inverse @ sample.factor[:-1, -1]
        columns.append(rows.scores @ np.r_[-beta, 1] / abs(sample.factor[-1, -1]))
    for j, column in enumerate(columns):
        low, high = column.min(), column.max()
        if heaviest * max(-low, high) ** 2 < _LEAST_PART * n:
            continue
        at = np.arange(n)
        if rows.present is not None:
            at = np.flatnonzero(rows.present[:, min(j, rows.present.shape[1] - 1)])
        values = column[at]
        if len(at) < 2 * most + 8 or ((values == low) | (values == high)).all():
            continue  # The rarer of two answers is no outlier.
        order = np.argpartition(-np.abs(values), most)
        furthest, others = order[:most], values[order[most:]]
        distances = np.abs(values[furthest] - others.mean()) / max(others.std(), 1e-12)
        for row, distance in zip(at[furthest].tolist(), distances, strict=True):
            if distance > _EXTREME and rows.weights[row] * column[row] ** 2 >= _LEAST_PART * n:
                yield distance, row


def _may_matter(model: Model, kept: np.ndarray) -> bool:
    """By a rough linear model's shares, which cost next to nothing."""
    if model.equation_models or not model.family.directed:  # No one column is its outcome.
        return True
    assert model.sample.rows is not None
    moments = model.sample.rows.moments(np.array([np.ones(len(kept)), kept]))
    if not moments.sd[1, -1] > 0:
        return False
    partial, widths = Regressions(moments, model.terms).partial, model.terms.widths
    gains = orderings.resample_conditional(partial, widths, seed=0, blocks=_SCREENING_BLOCKS)
    shares = percents(gains.mean(axis=2))
    moves = np.ptp(shares[1] - shares[0]) >= _SWING / 2
    leads = (shares[:, shares[0].argmax(), None] - shares >= _SWING).sum(axis=1) == len(widths) - 1
    is_faithful = model.family.least_squares and not model.terms.hierarchical
    return bool(moves and not (is_faithful and leads.all()))
