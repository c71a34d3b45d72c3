"""The logistic family, for an outcome of 0 and 1."""

from collections.abc import Collection

import numpy as np
from scipy.special import expit, xlogy

from allsubsets.engine import glm
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.thresholds import WHOLE_TABLE
from allsubsets.stats.families.base import Family, Ratio
from allsubsets.stats.families.likelihood.fits import Likelihood
from allsubsets.stats.families.likelihood.model import LikelihoodModel

_FEW_EVENTS = 5  # Per predictor column.


class LogisticLikelihood(Likelihood):
    def null(self) -> float:
        weights, y = self.design.weights, self.design.y
        yes, no = weights @ y, weights @ (1 - y)
        return float(xlogy(yes, yes / (yes + no)) + xlogy(no, no / (yes + no)))

    def fit(self, members: np.ndarray) -> glm.Fit:
        return glm.fit(self.design, members)

    def scores(self, full: glm.Fit) -> np.ndarray:
        design = self.design
        x = np.column_stack([np.ones(len(design.y)), design.x])
        return np.asarray(x * (design.weights * (design.y - expit(x @ full.coefficients)))[:, None])

    def of_subsets(self, members: np.ndarray) -> np.ndarray:
        return glm.subset_log_likelihoods(self.design, members)

    def of_every_subset(self, runner: Runner | None = None) -> np.ndarray:
        if runner is None:
            return glm.log_likelihood_table(self.design)
        return glm.log_likelihoods(self.design, runner)

    def along_rotations(self, order: np.ndarray) -> np.ndarray:
        return glm.block_log_likelihoods(self.design, order)


class LogisticModel(LikelihoodModel):
    likelihood = LogisticLikelihood
    family = Family(
        title="Logistic regression",
        method="logistic regression",
        effect="odds",
        scale="the log odds of the outcome",
        ratio=Ratio("odds_ratio", "Odds ratio", "OR"),
        statistic="z",
        criterion="aic",
        references={
            "Azen & Traxel, 2009": "Azen, R., & Traxel, N. (2009). Using dominance analysis to "
            "determine predictor importance in logistic regression. Journal of Educational and "
            "Behavioral Statistics, 34, 319–347."
        },
        degenerate="was constant or collinear, or separated the outcome",
        exact_by_default=15,
        exact_on_request=WHOLE_TABLE,
        resample_orderings=128,
    )

    def warnings(self, runner: Runner) -> list[Note]:
        found = super().warnings(runner)
        rarer = int(min(self._y.sum(), (1 - self._y).sum()))
        if rarer < _FEW_EVENTS * self.terms.predictors:
            text = (
                f"The rarer outcome has only {rarer} cases, under {_FEW_EVENTS} for each "
                "predictor column, so the logistic model is unstable."
            )
            found.append(Note("few_events", text, (self.dataset.outcome,), warning=True))
        return found

    def measure_notes(self, names: Collection[str]) -> list[Note]:
        text = "In a logistic model, beta is the change in log odds per standard deviation."
        return [Note("meaning_of_beta", text)] if "beta" in names else []


MODEL = LogisticModel
