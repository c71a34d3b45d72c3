"""Likelihood: what a family must supply, and the indices of fit that follow from it."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.special import xlogy

from allsubsets.engine import glm
from allsubsets.engine.glm import Design, Fit
from allsubsets.runtime.runner import Runner

_STAGE = "Fitting every subset"


class Baseline(NamedTuple):
    """What an index of fit is measured against: in one sample, or as columns (B, 1) in many."""

    null: np.ndarray | float
    saturated: np.ndarray | float
    n: np.ndarray | float

    def pseudo_r2(self, name: str, log_likelihood: np.ndarray) -> np.ndarray:
        null, n = self.null, self.n
        best = self.saturated if name == "deviance" else 0.0
        # Under complete separation Newton stops just short of 0, which Estrella's power magnifies.
        short = log_likelihood - best
        ratio = np.where(short > -1e-5, 0, np.minimum(short / (null - best), 1))
        if name in ("mcfadden", "deviance"):
            return 1 - ratio
        if name == "estrella":
            return 1 - ratio ** (-2 * null / n)
        cox_snell = -np.expm1(2 * null * (1 - ratio) / n)
        return cox_snell if name == "cox_snell" else cox_snell / -np.expm1(2 * null / n)


class Likelihood(ABC):
    """One sample, ready to be fitted. A family overrides the rest where it has a quicker way."""

    def __init__(self, design: Design) -> None:
        self.design = design

    @abstractmethod
    def null(self) -> float:
        """The log-likelihood with no predictor at all."""

    @abstractmethod
    def fit(self, members: np.ndarray) -> Fit:
        """The model with the terms `members` (p,)."""

    def saturated(self) -> float:
        """The log-likelihood of a perfect fit."""
        return 0.0

    def for_index(self, index: str, full: Fit) -> Self:
        """The likelihood that an index of fit is made of, given the full model."""
        return self

    def slopes(self, full: Fit) -> np.ndarray:
        """(q,): each column's coefficient in the full model, or NaN if it has several."""
        return full.coefficients[-self.design.x.shape[1] :]

    def information(self, full: Fit) -> np.ndarray:
        """That from which standard errors come."""
        return full.information

    def scores(self, full: Fit) -> np.ndarray | None:
        """(n, k): each row's weighted part of the full model's gradient, for robust errors."""
        return None

    def of_subsets(self, members: np.ndarray) -> np.ndarray:
        """(m,): the log-likelihoods of the subsets `members` (m, p)."""
        return np.array([self.fit(subset).log_likelihood for subset in members])

    def of_every_subset(self, runner: Runner | None = None) -> np.ndarray:
        """(2^p,), by mask. Without a runner, on this thread."""
        return self.of_subsets(every_subset(len(self.design.widths)))

    @cached_property
    def baseline(self) -> Baseline:
        return Baseline(self.null(), self.saturated(), float(self.design.weights.sum()))

    def pseudo_r2(self, index: str, log_likelihood: np.ndarray) -> np.ndarray:
        return self.baseline.pseudo_r2(index, log_likelihood)


class CompiledLikelihood(Likelihood):
    """One that the Newton kernel fits. Its resamples can be approximated."""

    @abstractmethod
    def make_cases(self) -> glm.Cases: ...

    @cached_property
    def cases(self) -> glm.Cases:
        return self.make_cases()

    def fit(self, members: np.ndarray) -> Fit:
        return glm.fit(self.cases, members)

    def scores(self, full: Fit) -> np.ndarray:
        every = np.ones(len(self.design.widths), bool)
        return glm.unit_scores(self.cases, every) * self.design.weights[:, None]

    def of_subsets(self, members: np.ndarray) -> np.ndarray:
        return glm.subset_log_likelihoods(self.cases, members)

    def of_every_subset(self, runner: Runner | None = None) -> np.ndarray:
        if runner is None:
            return glm.log_likelihood_table(self.cases)
        return glm.log_likelihoods(self.cases, runner, _STAGE)

    def reweighted(
        self,
        members: np.ndarray,
        changes: np.ndarray,
        thetas: np.ndarray,
        runner: Runner,
        stage: str,
    ) -> tuple[np.ndarray, np.ndarray]:
        """See `glm.reweighted_gains`. `thetas` (B,) are those of the resamples' full models."""
        return glm.reweighted_gains(self.cases, members, changes, runner, stage)


class CategoryLikelihood(CompiledLikelihood):
    """Of an outcome whose values are the numbers of categories."""

    def null(self) -> float:
        totals = np.bincount(self.design.y.astype(np.intp), self.design.weights)
        return float(xlogy(totals, totals / totals.sum()).sum())


def every_subset(p: int) -> np.ndarray:
    """(2^p, p), by mask."""
    masks = np.arange(2**p, dtype="<u4").view(np.uint8).reshape(-1, 4)
    return np.unpackbits(masks, axis=1, count=p, bitorder="little").view(bool)
