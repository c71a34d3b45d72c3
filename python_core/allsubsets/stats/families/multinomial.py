"""The multinomial family: the log odds of each category against the first, an equation each."""

import numpy as np
import pandas as pd

from allsubsets.engine import glm
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.spec.measures import MEASURES
from allsubsets.stats.families.base import Family, Ratio
from allsubsets.stats.families.likelihood.categories import CategoryModel
from allsubsets.stats.families.likelihood.fits import CategoryLikelihood
from allsubsets.stats.families.likelihood.model import FEW_EVENTS, LUCHMAN


class MultinomialLikelihood(CategoryLikelihood):
    def make_cases(self) -> glm.Cases:
        return glm.multinomial_cases(self.design)

    def slopes(self, full: glm.Fit) -> np.ndarray:
        slopes = super().slopes(full)
        return slopes if self.cases.equations == 1 else np.full_like(slopes, np.nan)


class MultinomialModel(CategoryModel):
    likelihood = MultinomialLikelihood
    resembles_linear = False
    family = Family(
        title="Multinomial regression",
        method="multinomial logistic regression",
        effect="odds",
        scale="the log odds of a category against the reference category",
        ratio=Ratio("odds_ratio", "Odds ratio", "OR"),
        statistic="z",
        criterion="aic",
        directed=False,
        references=LUCHMAN,
        degenerate="was constant or collinear, or ruled out a category",
        # A term has a coefficient for each category, and so no one sign.
        measures=tuple(n for n, m in MEASURES.items() if m.any_model and m.basis != "column"),
        exact_by_default=13,
    )
    certainty = "whether a category is chosen"

    @property
    def equations(self) -> int:
        return len(self.categories) - 1

    def effort(self) -> float:
        return float(self.equations**1.5)

    def events(self) -> int:
        return min(count for count in self._counts.values() if count)

    def coefficient_rows(self) -> pd.DataFrame:
        rows = super().coefficient_rows()
        blocks = [rows.assign(outcome=category) for category in self.categories[1:]]
        return pd.concat(blocks, ignore_index=True)[["outcome", *rows]]

    def to_units(self) -> np.ndarray:
        return np.kron(np.eye(self.equations), super().to_units())

    def coefficient_notes(self) -> list[Note]:
        text = (
            f"Each category is compared with the reference category, '{self.categories[0]}'. "
            "The fit and the shares are the same whichever category is the reference."
        )
        return [Note("reference_category", text, (self.dataset.outcome,))]

    def warnings(self, runner: Runner) -> list[Note]:
        consequence = (
            f"which is under {FEW_EVENTS} for each predictor column, so the coefficients there "
            "are unstable. Merge rare categories with 'recode', or leave them out with 'where'."
        )
        rare = self._rare(FEW_EVENTS * self.terms.predictors, consequence)
        return [*super().warnings(runner), *rare]


MODEL = MultinomialModel
