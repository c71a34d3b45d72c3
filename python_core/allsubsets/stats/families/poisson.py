"""The Poisson family, for counts whose variance equals their mean."""

import numpy as np
from scipy.special import gammaln, ndtri, xlogy

from allsubsets.engine import glm
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.families.base import Family
from allsubsets.stats.families.likelihood.counts import COUNT_WORDS, CountModel, expected_counts
from allsubsets.stats.families.likelihood.fits import CompiledLikelihood

# Overdispersion is warned of if it is both clear and large enough to matter.
_CLEAR = ndtri(0.99)
_LARGE = 1.2


class PoissonLikelihood(CompiledLikelihood):
    def make_cases(self) -> glm.Cases:
        return glm.poisson_cases(self.design)

    def null(self) -> float:
        return self._at(np.average(self.design.y, weights=self.design.weights))

    def saturated(self) -> float:
        return self._at(self.design.y)

    def _at(self, means: np.ndarray) -> float:
        y = self.design.y
        return float(self.design.weights @ (xlogy(y, means) - means - gammaln(y + 1)))


class PoissonModel(CountModel):
    likelihood = PoissonLikelihood
    family = Family(
        title="Poisson regression",
        method="Poisson regression",
        **COUNT_WORDS,
        exact_by_default=15,
    )

    def _means(self, runner: Runner) -> np.ndarray:
        return np.maximum(expected_counts(self._fits.design, self._full(runner)), 1e-100)

    def further_fit(self, runner: Runner) -> dict[str, float]:
        """Pearson's chi-square over its degrees of freedom."""
        means, df = self._means(runner), len(self._y) - self.parameters(self.terms.predictors)
        return {"dispersion": float(self._rows.weights @ ((self._y - means) ** 2 / means) / df)}

    def warnings(self, runner: Runner) -> list[Note]:
        found = super().warnings(runner)
        means, weights, y = self._means(runner), self._rows.weights, self._y
        # The score test of Dean and Lawless (1989).
        z = weights @ ((y - means) ** 2 - y) / np.sqrt(2 * np.sum((weights * means) ** 2))
        dispersion = self.further_fit(runner)["dispersion"]
        if z > _CLEAR and dispersion > _LARGE:
            text = (
                f"The counts of '{self.dataset.outcome}' vary {dispersion:,.1f} times as much as a "
                "Poisson model allows (overdispersion). Its standard errors are then too small, "
                "and AIC and stepwise keep too many predictors. Set 'model' to negative_binomial."
            )
            fix = {"model": "negative_binomial"}
            found.append(Note("overdispersion", text, (self.dataset.outcome,), fix, warning=True))
        return found


MODEL = PoissonModel
