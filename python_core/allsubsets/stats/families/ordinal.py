"""The ordinal family: proportional odds, with logit P(y ≤ j) = threshold j − x b."""

from collections.abc import Collection
from itertools import pairwise

import numpy as np
import pandas as pd

from allsubsets.data.dataset import CaseData
from allsubsets.engine import glm
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.result import Result
from allsubsets.stats.families.base import Family, Ratio
from allsubsets.stats.families.curve import OutcomeCurve
from allsubsets.stats.families.likelihood.categories import CategoryModel
from allsubsets.stats.families.likelihood.fits import CategoryLikelihood
from allsubsets.stats.families.likelihood.model import FEW_EVENTS, LUCHMAN


class OrdinalLikelihood(CategoryLikelihood):
    def make_cases(self) -> glm.Cases:
        return glm.ordinal_cases(self.design)


class OrdinalModel(CategoryModel):
    likelihood = OrdinalLikelihood
    family = Family(
        title="Ordinal regression",
        method="ordinal logistic regression (proportional odds)",
        effect="categories",
        scale="the log odds of a higher category of the outcome",
        ratio=Ratio("odds_ratio", "Odds ratio", "OR"),
        statistic="z",
        criterion="aic",
        references=LUCHMAN,
        degenerate="was constant or collinear, or separated the outcome",
        exact_by_default=14,
    )

    def parameters(self, columns: np.ndarray | int) -> np.ndarray | int:
        return columns + len(self.categories) - 1

    def effort(self) -> float:
        return 1 + 0.3 * (len(self.categories) - 1)

    def linear_outcomes(self) -> np.ndarray:
        return self._y[:, None]

    def outcome_curve(self) -> OutcomeCurve:
        """The mean of the answers' own numbers; labels count as 1, 2, 3 and so on."""
        assert isinstance(self.dataset, CaseData)
        numbers = self.dataset.y_numbers
        used = [numbers[int(position)] for position in np.unique(self._y)]
        return OutcomeCurve("logit", tuple(np.diff(used).tolist()), sign=-1.0, floor=used[0])

    def coefficient_rows(self) -> pd.DataFrame:
        thresholds = [f"{lower}|{upper}" for lower, upper in pairwise(self.categories)]
        slopes = super().coefficient_rows()[1:]
        return pd.concat(
            [pd.DataFrame({"term": thresholds, "column": -1}), slopes], ignore_index=True
        )

    def to_units(self) -> np.ndarray:
        plain, cuts = super().to_units(), len(self.categories) - 1
        change = np.eye(cuts + self.terms.predictors)
        change[:cuts, cuts:], change[cuts:, cuts:] = -plain[0, 1:], plain[1:, 1:]
        return change

    def coefficient_table(self, runner: Runner) -> Result:
        frame, notes = super().coefficient_table(runner)
        return Result(frame.assign(odds_ratio=frame.odds_ratio.where(frame.vif.notna())), notes)

    def coefficient_notes(self) -> list[Note]:
        text = (
            "A row such as '{}|{}' is a threshold: the log odds of an outcome at or below the "
            "first of the two categories, when every predictor is 0. The model assumes that a "
            "predictor has the same odds ratio at every threshold."
        )
        return [Note("thresholds", text.format(*self.categories))]

    def warnings(self, runner: Runner) -> list[Note]:
        consequence = (
            "so the thresholds there are uncertain. Merge such a category with its neighbour, "
            "using 'recode'."
        )
        return [
            *super().warnings(runner),
            *self._few_events(),
            *self._rare(FEW_EVENTS, consequence),
        ]

    def _few_events(self) -> list[Note]:
        if self.events() >= FEW_EVENTS * self.terms.predictors:
            return []
        text = (
            f"Only {self.events()} of the rows differ from the commonest outcome, under "
            f"{FEW_EVENTS} for each predictor column, so the model is unstable."
        )
        return [Note("few_events", text, (self.dataset.outcome,), warning=True)]

    def measure_notes(self, names: Collection[str]) -> list[Note]:
        meanings = {
            "beta": "beta is the change in log odds of a higher category per standard deviation",
            "r": "r is the correlation with the categories numbered in their order",
        }
        said = ", and ".join(words for name, words in meanings.items() if name in names)
        return [Note("meaning_of_beta", f"In an ordinal model, {said}.")] if said else []


MODEL = OrdinalModel
