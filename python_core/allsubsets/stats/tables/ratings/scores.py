"""The scores that were made from items, with their reliability."""

import pandas as pd

from allsubsets.data.dataset import CaseData
from allsubsets.errors import NotApplicableError
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.result import Result
from allsubsets.stats.study.study import Study


def scores(study: Study, runner: Runner) -> Result:
    dataset = study.dataset
    if not (isinstance(dataset, CaseData) and dataset.scores):
        raise NotApplicableError("There are no scores. Name their items in 'scores'.")
    if dataset.spec.imputation_column:
        raise NotApplicableError(
            "Cronbach's alpha is left out, as it would count every imputed set as new cases."
        )
    rows = [(s.name, len(s.items), s.alpha, s.mean, s.sd, s.n) for s in dataset.scores]
    return Result(pd.DataFrame(rows, columns=["score", "items", "alpha", "mean", "sd", "n"]))
