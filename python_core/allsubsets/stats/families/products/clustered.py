"""Rows in clusters, and the random-intercept fits of any sample of those clusters."""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from allsubsets.engine.constants import LEAST_PIVOT
from allsubsets.engine.schur import walk
from allsubsets.engine.schur.random_intercept import Clustered, Profile, Variances
from allsubsets.stats.base.moments import Moments, WeightedScores
from allsubsets.stats.base.sample import triangle
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.families.products.fits import ProductFits, engine_order
from allsubsets.stats.shares.measures import aliased

_LEAST_RESIDUAL = 1e-8  # Of the outcome's variance in the data.


class FixedEffects(NamedTuple):
    """One model of standard scores: the intercept, the columns always in, then its terms'."""

    coefficients: np.ndarray
    covariance: np.ndarray
    scores: np.ndarray  # (n, k): summed over a cluster, its part of the gradient.
    intercept_variance: float


class MixedFits(ProductFits):
    def __init__(self, profile: Profile, terms: TermIndex, index: str, sd: np.ndarray) -> None:
        super().__init__(terms)
        self.profile, self._index, self._sd = profile, index, sd

    def variances(self, masks: np.ndarray) -> Variances:
        return self.profile.variances(partial(walk.of_masks, masks))

    @cached_property
    def null(self) -> Variances:
        """Of the model with no predictor at all."""
        return self.profile.variances(lambda products: products.values[:1, :1])

    def index(self, name: str, found: Variances) -> np.ndarray:
        if name == "marginal":
            return found.fitted / (found.fitted + found.intercept + found.residual)
        size, null = 1.0 if name == "level1" else self.profile.sample.harmonic_size, self.null
        error = found.residual / size + found.intercept
        return 1 - error / (null.residual / size + null.intercept)

    def of_walk(self, subsets: walk.Walk) -> np.ndarray:
        found = self.profile.variances(subsets)
        to_units = self.profile.sample.rows * np.log(self._sd[-1])
        return np.array([found.log_likelihood - to_units, self.index(self._index, found)])

    def of_full_model(self) -> dict[str, np.ndarray]:
        sample, back = self.profile.sample, np.argsort(engine_order(self.terms, 1))
        full = self.variances(self.terms.bits.sum(keepdims=True))
        ratio = np.nan_to_num(full.intercept / full.residual)
        products = sample.products(np.r_[0, ratio])[:, back[:, None], back]
        plain = Moments.of(products[:1] / sample.rows)
        unknown, sd = aliased(plain.correlation[:, :-1, :-1])[0], plain.sd[0]
        known, slopes = np.flatnonzero(~unknown), np.full(len(unknown), np.nan)
        slopes[known] = np.linalg.solve(products[1][known[:, None], known], products[1, known, -1])
        return {
            "b": slopes * self._sd[-1] / self._sd[:-1],
            "beta": slopes * sd[:-1] / sd[-1],
            "r": np.where(sd[:-1] > 0, plain.correlation[0, -1, :-1], np.nan),
            "degenerate": unknown.any(),
        }


class ClusteredRows:
    """`clusters` numbers them from 0, without gaps."""

    def __init__(self, rows: WeightedScores, clusters: np.ndarray, terms: TermIndex) -> None:
        self._rows, self._clusters, self._terms = rows, clusters, terms
        self._order = engine_order(terms, 1)
        self._first_rows = np.unique(clusters, return_index=True)[1]
        self.sizes = np.bincount(clusters).astype(float)
        self._parts = self._split(rows.scores)

    def _means(self, values: np.ndarray) -> np.ndarray:
        return np.array([np.bincount(self._clusters, by) / self.sizes for by in values.T]).T

    def _split(self, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cluster means, and the rows' deviations from them."""
        values = scores[:, self._order]
        means = self._means(values)
        return means, values - means[self._clusters]

    def are_whole(self, samples: np.ndarray) -> bool:
        """Whether the frequencies (B, n) are the same throughout each cluster."""
        return bool((samples == samples[:, self._first_rows[self._clusters]]).all())

    def fits(self, index: str, frequencies: np.ndarray) -> MixedFits | None:
        """None if no residual variance is left within the clusters."""
        rows, (means, deviations) = self._rows, self._parts
        if (seen := rows.present) is not None:  # Fill in this sample's own means.
            own = frequencies @ rows.scores / np.maximum(frequencies @ seen, 1e-300)
            means, deviations = self._split(np.where(seen, rows.scores, own))
        counts = frequencies[self._first_rows]
        drawn, within = counts > 0, (deviations.T * frequencies) @ deviations
        sample = Clustered(within, means[drawn], self.sizes[drawn], counts[drawn])
        residual = _unexplained(within / sample.rows)
        if residual < _LEAST_RESIDUAL:
            return None
        profile = Profile.starting(sample, self._terms.widths, residual, fitted=index == "marginal")
        return MixedFits(profile, self._terms, index, rows.sd)

    def full_variances(self) -> Variances:
        """Of the full model in the data, with all that any index needs."""
        fits = self.fits("marginal", np.ones(len(self._clusters)))
        assert fits is not None
        return fits.variances(self._terms.bits.sum(keepdims=True))

    def fixed_effects(self, members: np.ndarray, residual: float, intercept: float) -> FixedEffects:
        """Least squares by QR, on rows less a part of their cluster's mean."""
        scores = self._rows.scores[:, np.r_[self._terms.columns(members), -1]]
        values = np.column_stack([np.ones(len(scores)), scores])
        part = 1 - 1 / np.sqrt(1 + self.sizes * intercept / residual)
        values -= (self._means(values) * part[:, None])[self._clusters]
        factor = triangle(values)
        inverse = np.linalg.inv(factor[:-1, :-1])
        coefficients = inverse @ factor[:-1, -1]
        errors = values @ np.r_[-coefficients, 1] / residual
        covariance = residual * inverse @ inverse.T
        return FixedEffects(coefficients, covariance, values[:, :-1] * errors[:, None], intercept)


def _unexplained(covariance: np.ndarray) -> float:
    """Of the first column by the others, of which some may be empty or collinear."""
    values, vectors = np.linalg.eigh(covariance[1:, 1:])
    kept = values > LEAST_PIVOT
    return float(
        covariance[0, 0] - (covariance[0, 1:] @ vectors[:, kept]) ** 2 @ (1 / values[kept])
    )
