"""The tables of the full model: what its family gives, and what all families share."""

from allsubsets.data.dataset import CaseData
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.result import Result
from allsubsets.stats.study.coefficients import in_coding, overall_p_value
from allsubsets.stats.study.study import Study


def fit(study: Study, runner: Runner) -> Result:
    own, dataset = study.model.fit_table(runner), study.dataset
    people = dataset.count_respondents() if isinstance(dataset, CaseData) else own.frame.n
    frame = own.frame.assign(respondents=people)
    if study.model.design is not None:
        table = study.coefficients(runner).frame
        frame["robust_p_value"] = overall_p_value(study.model, table, runner)
    return Result(frame, own.notes)


def coefficients(study: Study, runner: Runner) -> Result:
    dataset = study.dataset
    if isinstance(dataset, CaseData) and dataset.shown_coding:
        return in_coding(study.model, dataset.shown_coding, runner)
    return study.coefficients(runner)
