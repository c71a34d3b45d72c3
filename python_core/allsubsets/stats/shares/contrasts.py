"""Each segment's linear shares less those of the rest, quickly, for any labelling of the rows.

Sums of products add up over rows, so the rest is the total less the segment. A permutation test
holds for any statistic that treats the data and its permutations alike. So a few orderings, the
same each time, may stand for all, and one step for the full repair of a pairwise matrix.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from allsubsets.engine import enumeration, lattice, orderings
from allsubsets.engine.constants import LEAST_PIVOT
from allsubsets.engine.orderings.paths import mean_gains_along, rotated_orders
from allsubsets.stats.base import thresholds
from allsubsets.stats.base.moments import Moments, WeightedScores, filled_with_means
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.shares.measures import partialled

_EVERY_SUBSET = 10  # In terms. Up to here, that is as quick as a few orderings.
_ORDERINGS = 80
_TINY = 1e-6


@dataclass(frozen=True)
class Contrasts:
    """`columns` has a row for each case, times the root of its weight.

    It holds the scores (predictors in `terms.order`, then the outcomes) and a 1. With missing
    values it holds the scores, whether each is present, and for pairwise deletion their squares.
    """

    columns: np.ndarray
    weights: np.ndarray
    variables: int
    floor: float | None  # Of eigenvalues, under pairwise deletion.
    terms: TermIndex
    seed: int
    roots: bool  # Whether to compare the shares' square roots, which are less skewed.

    @classmethod
    def of(cls, rows: WeightedScores, terms: TermIndex, seed: int, *, roots: bool) -> Self:
        n, width = rows.scores.shape
        parts = [rows.scores, np.ones((n, 1)) if rows.present is None else rows.present]
        floor = None
        if rows.pairwise:
            parts.append(rows.scores**2)
            filled = Moments.of(np.cov(rows.scores.T, aweights=rows.weights)[None]).correlation
            floor = float(np.clip(np.linalg.eigvalsh(filled)[0, 0] / 2, _TINY, rows.floor))
        columns = np.ascontiguousarray(np.hstack(parts) * np.sqrt(rows.weights)[:, None])
        return cls(columns, rows.weights, width, floor, terms, seed, roots)

    def __call__(self, labellings: list[np.ndarray], count: int) -> tuple[np.ndarray, np.ndarray]:
        """The differences (B, count, p), and numbers proportional to their sampling variances."""
        size = self.columns.shape[1]
        sums = np.empty((len(labellings), count, size, min(size, 2 * self.variables)))
        squared_weights = np.empty((len(labellings), count))
        for own, squares, labels in zip(sums, squared_weights, labellings, strict=True):
            ordered = self.columns.take(np.argsort(labels, kind="stable"), axis=0)
            ends = np.bincount(labels, minlength=count).cumsum().tolist()
            for out, start, end in zip(own, [0, *ends], ends, strict=False):
                np.matmul(ordered[start:end].T, ordered[start:end, : out.shape[1]], out=out)
            squares[:] = np.bincount(labels, self.weights**2, count)
        shares, noise = self._shares(sums, squared_weights)
        if count == 2:
            return shares - shares[:, ::-1], noise + noise[:, ::-1]
        rest, its_noise = self._shares(
            *(part.sum(axis=1, keepdims=True) - part for part in (sums, squared_weights))
        )
        return shares - rest, noise + its_noise

    def _shares(self, sums: np.ndarray, squares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        terms, shape = self.terms, (*squares.shape, len(self.terms))
        correlation, pair_weights = self._correlations(sums.reshape(-1, *sums.shape[2:]))
        left = partialled(correlation, terms.fixed)
        free = terms.predictors - terms.fixed
        general, variance = np.zeros((len(left), len(terms))), np.zeros(len(left))
        for outcome in range(free, left.shape[1]):
            kept = np.r_[:free, outcome]
            general += self._gains(left if len(kept) == len(left[0]) else left[:, kept][..., kept])
            variance += left[:, outcome, outcome]
        explained = np.maximum(general.sum(axis=1), thresholds.LEAST_TIE)
        # Kish's effective n, cut down to the rows that a term shares with the other columns.
        whole = pair_weights.max(axis=(1, 2))[:, None] + _TINY
        per_case = squares.reshape(-1, 1) / whole * (1 / (pair_weights + _TINY)).mean(axis=2)
        if per_case.shape[1] > 1:
            per_case = per_case[:, terms.starts]
        noise = (np.maximum(variance - explained, _TINY) / explained)[:, None] * per_case
        shares = np.maximum(general, 0) / explained[:, None]
        if self.roots:
            shares = np.sqrt(shares)
        return shares.reshape(shape), np.broadcast_to(noise, general.shape).reshape(shape)

    def _correlations(self, sums: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """With the weight behind each correlation, or (B, 1, 1) if nothing is missing."""
        m = self.variables
        products, totals, weights = sums[:, :m, :m], sums[:, :m, m:], sums[:, m : 2 * m, m:]
        divisor = np.maximum(weights, LEAST_PIVOT)
        means = totals / divisor
        if weights.shape[1] == 1:
            return Moments.of(products / divisor - means * means.mT).correlation, weights
        if self.floor is None:
            whole = divisor.max(axis=(1, 2), keepdims=True)
            filled = filled_with_means(weights / whole, totals / whole, products / whole)
            return filled.correlation, weights
        variance = sums[:, 2 * m :, m:] / divisor - means**2
        sd = np.sqrt(np.where(variance > LEAST_PIVOT, variance, np.inf))
        correlation = (products / divisor - means * means.mT) / (sd * sd.mT)
        correlation[:, range(m), range(m)] = 1
        invalid = np.linalg.eigvalsh(correlation)[:, 0] < self.floor
        values, vectors = np.linalg.eigh(correlation[invalid])
        raised = (vectors * np.maximum(values, self.floor)[:, None]) @ vectors.mT
        correlation[invalid] = Moments.of(raised).correlation
        return correlation, weights

    def _gains(self, matrices: np.ndarray) -> np.ndarray:
        terms, p = self.terms, len(self.terms)
        if p <= _EVERY_SUBSET:
            tables = enumeration.r2_tables(np.ascontiguousarray(matrices), terms.widths)
            if terms.hierarchical:
                return lattice.ordered_shares(tables, terms.parents)
            return lattice.conditional_means(tables).mean(axis=2)
        if p <= thresholds.WHOLE_TABLE:
            orders = rotated_orders(terms.parents, self.seed, -(-_ORDERINGS // (2 * p)))
            return mean_gains_along(matrices, terms.widths, orders)
        gains = orderings.resample_conditional(matrices, terms.widths, seed=self.seed, blocks=2)
        return gains.mean(axis=2)
