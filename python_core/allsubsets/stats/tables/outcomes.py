"""The drivers of every outcome, each from its own rows."""

import pandas as pd

from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.result import Result
from allsubsets.stats.study import costs
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables.dominance import importance
from allsubsets.wording import listed

_COLUMNS = ["outcome", "n", "r2", "term", "general", "percent", "rank", "direction"]


def outcomes(study: Study, runner: Runner) -> Result:
    frames, notes = [], []
    for own in study.of_each_outcome():
        name, shares = (
            listed(own.dataset.modelled, len(own.dataset.modelled)),
            importance(own, runner),
        )
        frame = shares.frame.assign(outcome=name, n=own.model.n, r2=own.model.r2(runner))
        frames.append(
            frame.reindex(columns=[*_COLUMNS, *frame.columns.intersection(["sampling_se"])])
        )
        notes += [
            n.for_outcome(name) for n in shares.notes if n.code in ("sampled", "nothing_explained")
        ]
    return Result(pd.concat(frames, ignore_index=True), notes)


def further_shares(study: Study) -> float:
    """Rough seconds on one core for the outcomes after the first."""
    return sum(map(costs.shares, study.of_each_outcome()[1:]))
