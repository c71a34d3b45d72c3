"""CountModel: what the Poisson and negative binomial models share."""

from collections.abc import Collection
from typing import Any

import numpy as np

from allsubsets.engine import glm
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.families.base import Ratio
from allsubsets.stats.families.curve import OutcomeCurve
from allsubsets.stats.families.likelihood.model import FEW_EVENTS, LikelihoodModel

# The part of a `Family` that is the same for both.
COUNT_WORDS: dict[str, Any] = {
    "effect": "counts",
    "scale": "the log of the expected count",
    "ratio": Ratio("rate_ratio", "Rate ratio", "IRR"),
    "statistic": "z",
    "criterion": "aic",
    "degenerate": "was constant or collinear, or marked only counts of 0",
    "references": {
        "Cameron & Windmeijer, 1996": "Cameron, A. C., & Windmeijer, F. A. G. (1996). R-squared "
        "measures for count data regression models with applications to health-care utilization. "
        "Journal of Business & Economic Statistics, 14, 209–220."
    },
}


def with_intercept(design: glm.Design) -> np.ndarray:
    return np.column_stack([np.ones(len(design.y)), design.x])


def expected_counts(design: glm.Design, full: glm.Fit) -> np.ndarray:
    return np.exp(full.coefficients[0] + design.x @ full.coefficients[1:])


class CountModel(LikelihoodModel):
    certainty = "a count of 0"
    resembles_linear = False

    def linear_outcomes(self) -> np.ndarray:
        """Raw counts spread far more where their mean is high, and so could not trade segments."""
        return np.log1p(self._y)[:, None]

    def outcome_curve(self) -> OutcomeCurve:
        return OutcomeCurve("log")

    def warnings(self, runner: Runner) -> list[Note]:
        found = super().warnings(runner)
        if (events := np.count_nonzero(self._y)) < FEW_EVENTS * self.terms.predictors:
            text = (
                f"The count is above 0 in only {events} of the rows, under {FEW_EVENTS} for each "
                "predictor column, so the model is unstable."
            )
            found.append(Note("few_events", text, (self.dataset.outcome,), warning=True))
        return found

    def events(self) -> int:
        return min(int(self._y.sum()), len(self._y) // 2)

    def measure_notes(self, names: Collection[str]) -> list[Note]:
        text = "Here beta is the change in the log of the expected count per standard deviation."
        return [Note("meaning_of_beta", text)] if "beta" in names else []
