"""Every estimate of a likelihood model in a resample, by refitting."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from allsubsets.engine import glm, lattice
from allsubsets.errors import InputError
from allsubsets.stats.base.moments import WeightedScores
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.families.likelihood import paths
from allsubsets.stats.families.likelihood.fits import Likelihood
from allsubsets.stats.shares import estimates
from allsubsets.stats.shares.estimates import EstimatePlan, Estimates
from allsubsets.stats.shares.measures import Regressions


class Refit(NamedTuple):
    """The full model in one sample."""

    likelihood: Likelihood
    indexed: Likelihood  # That which the index of fit is made of; nearly always the same.
    full: glm.Fit
    frequencies: np.ndarray
    usable: bool


class Refitter(NamedTuple):
    """The data, ready to be fitted with any row frequencies. They need not be whole."""

    kind: type[Likelihood]
    fit_index: str
    rows: WeightedScores
    y: np.ndarray
    terms: TermIndex

    def weights(self, frequencies: np.ndarray) -> np.ndarray:
        weights = self.rows.weights * frequencies
        return weights * (frequencies.sum() / weights.sum())

    def likelihood(self, frequencies: np.ndarray) -> Likelihood:
        weights, x = self.weights(frequencies), self.rows.scores[:, :-1]
        if self.rows.present is not None:  # Fill in this sample's own means.
            seen = self.rows.present[:, :-1]
            x = np.where(seen, x, weights @ x / np.maximum(weights @ seen, 1e-300))
        return self.kind(glm.Design(x, self.y, weights, self.terms.fixed, self.terms.widths))

    def refit(self, frequencies: np.ndarray) -> Refit:
        if np.ptp(self.y[frequencies > 0]):
            with suppress(InputError):  # It did not converge, though the data itself does.
                return self._fitted(frequencies, usable=True)
        # Its values are never read, but must have their shapes.
        return self._fitted(np.ones(len(self.y)), usable=False)

    def _fitted(self, frequencies: np.ndarray, *, usable: bool) -> Refit:
        likelihood = self.likelihood(frequencies)
        full = likelihood.fit(np.ones(len(self.terms), dtype=bool))
        return Refit(
            likelihood, likelihood.for_index(self.fit_index, full), full, frequencies, usable
        )

    def of_full_models(self, refits: list[Refit]) -> Estimates:
        """The fit as "r2", the measures b, beta and r, and the flags of each sample."""
        rows, terms = self.rows, self.terms
        moments = rows.moments(np.array([refit.frequencies for refit in refits]))
        linear = Regressions(moments, terms)
        separated = np.array([refit.full.separated for refit in refits])
        unknown = linear.aliased | separated[:, None]
        slopes = np.where(unknown, np.nan, [r.likelihood.slopes(r.full) for r in refits])
        usable = np.array([refit.usable for refit in refits])
        fits = [
            r.indexed.pseudo_r2(self.fit_index, np.array(r.full.log_likelihood)) for r in refits
        ]
        return {
            "r2": np.array(fits),
            "b": terms.per_term(slopes / rows.sd[:-1]),
            "beta": terms.per_term(slopes * moments.sd[:, :-1]),
            **linear.measures(["r"], rows.sd),
            "usable": usable,
            "degenerate": unknown.any(axis=1) | ~usable,
            "repaired": np.zeros(len(refits), bool),
        }


def block_gains(likelihood: Likelihood, index: str, orders: np.ndarray) -> np.ndarray:
    """The mean gain (m, p, p) by [block, term, position] over each block's orderings."""
    values = likelihood.of_subsets(paths.along_blocks(orders))
    return paths.gains_in_blocks(orders, likelihood.pseudo_r2(index, values))


def block_orders(plan: EstimatePlan) -> np.ndarray:
    return np.random.default_rng(plan.seed).random((plan.blocks, len(plan.terms))).argsort()


def selection(likelihoods: np.ndarray, cost: float, plan: EstimatePlan) -> Estimates:
    """The suggested model in each table (B, 2^p). `cost` is a column's, as in AIC."""
    terms = plan.terms
    least = lattice.least_penalised(
        -2 * likelihoods,
        terms.widths,
        terms.parents,
        np.full(len(likelihoods), cost),
        plan.largest_size,
    )
    return {"selected": terms.members(least), "proved": np.ones(len(least), bool)}


def shares(
    fits: np.ndarray, r2: np.ndarray, plan: EstimatePlan, ends: np.ndarray | None = None
) -> Estimates:
    """From the `fits` (B, m) of every subset, or of those along the plan's blocks.

    `ends` (B, 2, p) has each term's true gain when first and when last, if `fits` are approximate.
    """
    if not plan.blocks:
        found = estimates.shares_from_tables(fits, plan)
        if ends is not None and "conditional" in found:
            found["conditional"] = _bent_to(ends, found["conditional"])
        return estimates.with_derived(found, r2, fits, plan)
    orders = block_orders(plan)
    gains = np.array([paths.gains_in_blocks(orders, row).mean(axis=0) for row in fits])
    return estimates.with_derived(estimates.shares_from_gains(gains, None, plan), r2, None, plan)


def _bent_to(ends: np.ndarray, gains: np.ndarray) -> np.ndarray:
    """Add to each term's gains (B, p, p) the parabola that meets its ends and keeps its mean."""
    line = np.linspace(-1, 1, gains.shape[2])
    if len(line) < 3:
        return gains
    bowl = (line**2 - np.mean(line**2)) / (1 - np.mean(line**2))
    first, last = ends[:, 0] - gains[:, :, 0], ends[:, 1] - gains[:, :, -1]
    bent = gains + ((last - first)[..., None] * line + (last + first)[..., None] * bowl) / 2
    return np.maximum(bent, 0)


def estimate(
    refitter: Refitter, plan: EstimatePlan, cost: float, samples: np.ndarray, numbers: range
) -> Estimates:
    """`samples` (B, n) says how often each row is in each. All have the same orderings."""
    refits = [refitter.refit(frequencies) for frequencies in samples]
    found = refitter.of_full_models(refits)
    if plan.blocks:
        subsets = paths.along_blocks(block_orders(plan))
        values = [refit.indexed.of_subsets(subsets) for refit in refits]
    else:
        values = [refit.indexed.of_every_subset() for refit in refits]
        if refits[0].indexed is refits[0].likelihood:
            found |= selection(np.array(values), cost, plan)
        elif plan.selected:
            found |= selection(
                np.array([r.likelihood.of_every_subset() for r in refits]), cost, plan
            )
    fits = [r.indexed.pseudo_r2(refitter.fit_index, v) for r, v in zip(refits, values, strict=True)]
    r2 = found.pop("r2")
    return shares(np.array(fits), r2, plan) | found
