"""The tables of the full model: what its family gives, and what all families share."""

from allsubsets.data.dataset import CaseData
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.result import Result
from allsubsets.stats.study.study import Study


def fit(study: Study, runner: Runner) -> Result:
    own, dataset = study.model.fit_table(runner), study.dataset
    people = dataset.count_respondents() if isinstance(dataset, CaseData) else own.frame.n
    return Result(own.frame.assign(respondents=people), own.notes)
