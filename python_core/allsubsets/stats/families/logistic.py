"""The logistic family, for an outcome of 0 and 1."""

from collections.abc import Collection

from allsubsets.engine import glm
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.families.base import Family, Ratio
from allsubsets.stats.families.curve import OutcomeCurve
from allsubsets.stats.families.likelihood.fits import CategoryLikelihood
from allsubsets.stats.families.likelihood.model import FEW_EVENTS, LikelihoodModel


class LogisticLikelihood(CategoryLikelihood):
    def make_cases(self) -> glm.Cases:
        return glm.logistic_cases(self.design)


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
    )

    def outcome_curve(self) -> OutcomeCurve:
        return OutcomeCurve("logit")

    def warnings(self, runner: Runner) -> list[Note]:
        found = super().warnings(runner)
        rarer = int(min(self._y.sum(), (1 - self._y).sum()))
        if rarer < FEW_EVENTS * self.terms.predictors:
            text = (
                f"The rarer outcome has only {rarer} cases, under {FEW_EVENTS} for each "
                "predictor column, so the logistic model is unstable."
            )
            found.append(Note("few_events", text, (self.dataset.outcome,), warning=True))
        return found

    def measure_notes(self, names: Collection[str]) -> list[Note]:
        text = "In a logistic model, beta is the change in log odds per standard deviation."
        return [Note("meaning_of_beta", text)] if "beta" in names else []


MODEL = LogisticModel
