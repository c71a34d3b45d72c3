"""Bootstrap intervals for each subset's fit, commonality and additions (Nimon and Oswald 2013)."""

import numpy as np
import pandas as pd

from allsubsets.engine import lattice
from allsubsets.errors import NotApplicableError
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.ranks import pairs
from allsubsets.stats.base.result import Result
from allsubsets.stats.base.thresholds import SUBSET_INTERVALS
from allsubsets.stats.resampling.confidence import Statistic, confidence_limits, difference_limits
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables import intervals
from allsubsets.stats.tables.subsets import names_of, require_at_most


def _quantities(study: Study, runner: Runner) -> tuple[pd.DataFrame, Statistic]:
    """What each quantity is, and its values."""
    study.bootstrap.require()
    require_at_most(study, SUBSET_INTERVALS, "The bootstrap of every subset")
    if "tables" not in study.replicates(runner):
        study = study.following(study.bootstrap.thorough, runner)
    if "tables" not in study.replicates(runner):
        raise NotApplicableError("The bootstrap of every subset needs 'method' to be exact.")
    terms = study.terms
    masks = terms.all_masks()[1:]
    common = masks[:0] if terms.hierarchical else masks
    larger = masks[:, None] | terms.bits
    rows, added = np.nonzero((larger != masks[:, None]) & terms.allowed(larger))

    def values(tables: np.ndarray) -> np.ndarray:
        additions = tables[:, larger[rows, added]] - tables[:, masks[rows]]
        return np.hstack([tables[:, masks], lattice.commonality(tables)[:, common], additions])

    names = names_of(terms, np.r_[masks, common, masks[rows]])
    kinds = ["r2"] * len(masks) + ["commonality"] * len(common) + ["addition"] * len(rows)
    labels = pd.DataFrame(
        {
            "statistic": kinds,
            "terms": names,
            "size": [len(subset) for subset in names],
            "added": [None] * (len(masks) + len(common)) + [terms.names[j] for j in added],
        }
    )
    own = values(study.model.fit_values(runner)[None])[0]
    return labels, intervals.statistic_of(study, runner, lambda found: values(found["tables"]), own)


def subset_intervals(study: Study, runner: Runner) -> Result:
    labels, statistic = _quantities(study, runner)
    limits = confidence_limits(statistic, study.spec.interval, study.spec.level)
    notes = [*intervals.bootstrap_notes(study, runner), *intervals.extreme_notes([limits])]
    return Result(labels.assign(**intervals.limit_columns(limits, se=True)), notes)


def subset_differences(study: Study, runner: Runner) -> Result:
    """Subsets of one size against each other, and the additions to one subset."""
    intervals.require_pairs(study)
    labels, statistic = _quantities(study, runner)
    base = labels.terms.where(labels.statistic == "addition", "")
    groups = labels.groupby(["statistic", "size", pd.factorize(base)[0]], sort=False)
    first, second = np.hstack(
        [group.index.to_numpy()[np.array(pairs(len(group)))] for _, group in groups]
    )
    limits = difference_limits(statistic, first, second, study.spec.interval, study.spec.level)
    a, b = (labels.iloc[rows].reset_index(drop=True) for rows in (first, second))
    frame = a[["statistic", "size"]].assign(
        terms_a=a.terms, added_a=a.added, terms_b=b.terms, added_b=b.added
    )
    notes = [*intervals.bootstrap_notes(study, runner), *intervals.extreme_notes([limits])]
    return Result(frame.assign(**intervals.limit_columns(limits)), notes)
