"""The negative binomial family, for counts whose variance is mean + mean² / theta.

Each subset has its own theta in AIC, BIC, the tests and McFadden's R². The deviance R² holds
theta at the full model's, as otherwise a term could lower it.
"""

from typing import Self

import numpy as np
from scipy.special import xlogy

from allsubsets.engine import glm
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.result import Result
from allsubsets.stats.families.base import Family
from allsubsets.stats.families.likelihood.counts import (
    COUNT_WORDS,
    CountModel,
    expected_counts,
    with_intercept,
)
from allsubsets.stats.families.likelihood.fits import CompiledLikelihood

_POISSON_LIMIT = 1e6  # Of theta over the mean count.
_NODES = np.array([-0.8, 0.0, 0.8])  # Within the range of the resamples' thetas, from -1 to 1.


class NegativeBinomialLikelihood(CompiledLikelihood):
    def __init__(self, design: glm.Design, theta: float | None = None) -> None:
        super().__init__(design)
        self._theta = theta

    def make_cases(self) -> glm.Cases:
        return glm.negative_binomial_cases(self.design, self._theta)

    def for_index(self, index: str, full: glm.Fit) -> Self:
        return self._holding(full.theta) if index == "deviance" else self

    def _holding(self, theta: float) -> Self:
        held = type(self)(self.design, theta)
        held.cases = self.cases._replace(free_theta=0, log_theta=float(np.log(theta)))
        return held

    def null(self) -> float:
        cases = self.cases._replace(columns=self.cases.columns[:1], starts=np.ones(1, np.int64))
        return float(glm.subset_log_likelihoods(cases, np.zeros((1, 0), bool))[0])

    def saturated(self) -> float:
        """Only a held theta has one. It is measured from the null model, so gamma terms cancel."""
        if self._theta is None:
            return np.nan
        y, weights, theta = self.design.y, self.design.weights, self._theta
        mean = np.average(y, weights=weights)
        gains = xlogy(y, y / mean) - (y + theta) * np.log1p((y - mean) / (mean + theta))
        return self.null() + float(weights @ gains)

    def information(self, full: glm.Fit) -> np.ndarray:
        """The expected information, as in R's glm.nb."""
        x, means = with_intercept(self.design), expected_counts(self.design, full)
        return (x.T * (self.design.weights * means / (1 + means / full.theta))) @ x

    def reweighted(
        self,
        members: np.ndarray,
        changes: np.ndarray,
        thetas: np.ndarray,
        runner: Runner,
        stage: str,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each resample holds its own theta, so interpolate between three.

        That is done in the log of the variance, in which the likelihood is smooth even at the
        Poisson limit. The part that all subsets share is left out, so the first gains nothing.
        """
        if self._theta is None:
            return super().reweighted(members, changes, thetas, runner, stage)
        mean = np.average(self.design.y, weights=self.design.weights)
        spreads = np.log1p(mean / thetas)
        middle, reach = (spreads.max() + spreads.min()) / 2, np.ptp(spreads) / 2
        nodes = _NODES if reach > 1e-4 else _NODES[1:2]
        places = (spreads - middle) / max(reach, 1e-4)
        for node in nodes:
            cases = self._holding(mean / np.expm1(middle + node * reach)).cases
            own, gains = glm.reweighted_gains(cases, members, changes, runner, stage)
            if node == nodes[0]:
                first, total = own - own[0], np.zeros_like(gains)
            gains -= gains[0].copy()
            gains += (own - own[0] - first).astype(np.float32)[:, None]
            others = nodes[nodes != node, None]
            gains *= np.prod((places - others) / (node - others), axis=0).astype(np.float32)
            total += gains
        return first, total


class NegativeBinomialModel(CountModel):
    likelihood = NegativeBinomialLikelihood
    family = Family(
        title="Negative binomial regression",
        method="negative binomial regression",
        **COUNT_WORDS,
        exact_by_default=14,
    )

    def parameters(self, columns: np.ndarray | int) -> np.ndarray | int:
        return columns + 2

    def effort(self) -> float:
        return 2.0

    def further_fit(self, runner: Runner) -> dict[str, float]:
        theta = self._full(runner).theta
        return {"theta": theta if theta < _POISSON_LIMIT * self._y.mean() else np.nan}

    def fit_table(self, runner: Runner) -> Result:
        frame, notes = super().fit_table(runner)
        if self.spec.fit_index == "deviance":
            text = (
                "The deviance R² of every subset holds θ at the full model's. In AIC, BIC and the "
                "likelihood-ratio tests, each subset has its own θ."
            )
            notes = [*notes, Note("held_theta", text)]
        return Result(frame, notes)

    def warnings(self, runner: Runner) -> list[Note]:
        found = super().warnings(runner)
        if np.isnan(self.further_fit(runner)["theta"]):
            text = (
                f"The counts of '{self.dataset.outcome}' vary no more than a Poisson model allows, "
                "so θ is infinite and is not given. The full model is then the Poisson one. Set "
                "'model' to poisson."
            )
            fix = {"model": "poisson"}
            found.append(Note("infinite_theta", text, (self.dataset.outcome,), fix, warning=True))
        return found


MODEL = NegativeBinomialModel
