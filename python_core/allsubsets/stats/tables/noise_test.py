"""The test of each share against that of a random predictor."""

from dataclasses import replace

import numpy as np
import pandas as pd

from allsubsets.data.dataset import CaseData, Dataset, MatrixData, Term
from allsubsets.errors import InputError, NotApplicableError
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.result import Result
from allsubsets.stats.resampling.confidence import difference_limits
from allsubsets.stats.resampling.draws import noise_generator, wishart_root
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables import intervals


def noise_test(study: Study, runner: Runner) -> Result:
    if not study.spec.noise:
        raise NotApplicableError("The test against a random predictor is off. Turn on 'noise'.")
    study.bootstrap.require()
    # More columns fit more by chance, so each term meets noise of its own width.
    widths, matching = np.unique(study.terms.widths, return_inverse=True)
    try:
        noisy = Study(_with_noise(study, widths), study.bootstrap.draws.given)
    except InputError as error:
        raise NotApplicableError(f"A random predictor cannot be added. {error}") from error
    p, spec = len(study.terms), study.spec
    shares = intervals.measure_statistic(noisy, runner, "general")
    limits = difference_limits(shares, np.arange(p), p + matching, spec.interval, spec.level)
    frame = pd.DataFrame(
        {
            "term": study.terms.names,
            "general": shares.estimate[:p],
            "noise": shares.estimate[p + matching],
            **intervals.limit_columns(limits),
            "above_noise": limits.lower > 0,
        }
    )
    note = (
        "These shares come from the model with a simulated random predictor added. A predictor "
        "is above noise if the interval for its lead over that one is above zero."
    )
    if widths.max() > 1:
        note += " A term of several columns is compared with as many random ones."
    return Result(frame, [Note("noise", note), *intervals.bootstrap_notes(noisy, runner)])


def _with_noise(study: Study, widths: np.ndarray) -> Dataset:
    """The data with a random term of each width, between the predictors and the outcome."""
    dataset, generator = study.dataset, noise_generator(study.bootstrap.draws.seed)
    q, added, name = len(dataset.column_names), int(widths.sum()), "random"
    while any(term.startswith(name) for term in study.terms.positions):
        name = f"({name})"
    blocks = np.split(np.arange(q, q + added), np.cumsum(widths)[:-1])
    terms = [Term(f"{name} {len(block)}", tuple(block.tolist()), "group") for block in blocks]
    wider = replace(
        dataset,
        spec=replace(dataset.spec, bootstrap=study.bootstrap.count, measures=(), criterion="auto"),
        terms=(*dataset.terms, *terms),
        column_names=(*dataset.column_names, *[name] * added),
    )
    if isinstance(wider, CaseData):
        noise = generator.standard_normal((len(wider.y), added))
        return wider.with_x(lambda x: np.c_[x, noise])
    assert isinstance(wider, MatrixData) and study.model.n is not None
    # Centred cases have n - 1 dimensions. The data spans q + 1, and the noise reaches into all.
    beyond = wishart_root(generator, added, max(study.model.n - q - 2, added))
    noise = np.r_[generator.standard_normal((q + 1, added)), beyond]
    data = np.r_[
        study.model.sample.factor[:, np.argsort(study.terms.order)], np.zeros((added, q + 1))
    ]
    root = np.c_[data[:, :-1], noise, data[:, -1]]
    return replace(wider, covariance=root.T @ root, means=None)
