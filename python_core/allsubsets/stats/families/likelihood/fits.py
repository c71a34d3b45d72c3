"""Likelihood: what a family must supply, and the indices of fit that follow from it."""

from abc import ABC, abstractmethod

import numpy as np

from allsubsets.engine.glm import Design, Fit
from allsubsets.runtime.runner import Runner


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

    def scores(self, full: Fit) -> np.ndarray | None:
        """(n, k): each row's weighted part of the full model's gradient, for robust errors."""
        return None

    def of_subsets(self, members: np.ndarray) -> np.ndarray:
        """(m,): the log-likelihoods of the subsets `members` (m, p)."""
        return np.array([self.fit(subset).log_likelihood for subset in members])

    def of_every_subset(self, runner: Runner | None = None) -> np.ndarray:
        """(2^p,), by mask. Without a runner, on this thread."""
        p = len(self.design.widths)
        return self.of_subsets(np.arange(2**p)[:, None] >> np.arange(p) & 1 == 1)

    def along_rotations(self, order: np.ndarray) -> np.ndarray:
        """(2, p, p + 1): the first k terms of each rotation of `order`, and of its reverse."""
        p = len(order)
        places = [np.argsort(np.roll(way, -r)) for way in (order, order[::-1]) for r in range(p)]
        members = np.array(places)[:, None] < np.arange(p + 1)[:, None]
        return self.of_subsets(members.reshape(-1, p)).reshape(2, p, p + 1)

    def pseudo_r2(self, index: str, log_likelihood: np.ndarray) -> np.ndarray:
        null, n = self.null(), self.design.weights.sum()
        # Under complete separation Newton stops just short of 0, which Estrella's power magnifies.
        ratio = np.where(log_likelihood > -1e-5, 0, np.minimum(log_likelihood / null, 1))
        cox_snell = -np.expm1(2 * null * (1 - ratio) / n)
        return {
            "mcfadden": 1 - ratio,
            "cox_snell": cox_snell,
            "nagelkerke": cox_snell / -np.expm1(2 * null / n),
            "estrella": 1 - ratio ** (-2 * null / n),
        }[index]
