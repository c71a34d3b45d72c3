"""The measures of importance beside general dominance, for many samples at once."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from allsubsets.engine import enumeration, lattice
from allsubsets.engine.constants import LEAST_PIVOT
from allsubsets.stats.base import thresholds
from allsubsets.stats.base.moments import Moments
from allsubsets.stats.base.term_index import TermIndex


def from_gains(
    conditional: np.ndarray, general: np.ndarray, r2: np.ndarray
) -> dict[str, np.ndarray]:
    """The measures that follow from the gains (B, p, p) and the full model's fit (B,)."""
    first, last = conditional[:, :, 0], conditional[:, :, -1]
    left = last + 1 - r2[:, None]
    return {
        "first": first,
        "last": last,
        "partial2": last / np.where(left > thresholds.PERFECT_FIT, left, np.nan),
        "common": first - last,
        "joint": first - general,
    }


def from_tables(tables: np.ndarray, names: Iterable[str]) -> dict[str, np.ndarray]:
    methods = {"pmvd": lattice.pmvd, "kruskal": lattice.kruskal, "theil": _theil}
    return {name: methods[name](tables) for name in names if name in methods}


def _theil(tables: np.ndarray) -> np.ndarray:
    """-log2(1 - partial r²) is a term's gain in -log2(1 - R²), so this is a Shapley value too."""
    unexplained = np.where(1 - tables > thresholds.PERFECT_FIT, 1 - tables, np.nan)
    return lattice.conditional_means(-np.log2(unexplained)).mean(axis=2)


class Regressions:
    """The full linear model in each of B samples. A column that adds nothing is left out."""

    def __init__(self, moments: Moments, terms: TermIndex, beta: np.ndarray | None = None) -> None:
        self._terms = terms
        self._moments = moments
        correlation = moments.correlation
        self.aliased = aliased(correlation[:, :-1, :-1])
        self._r = correlation[:, :-1, -1]
        either = self.aliased[:, :, None] | self.aliased[:, None, :]
        among = np.where(either, np.eye(terms.predictors), correlation[:, :-1, :-1])
        r = np.where(self.aliased, 0, self._r)
        self._beta = np.linalg.solve(among, r[:, :, None])[:, :, 0] if beta is None else beta
        self.r2 = (self._beta * r).sum(axis=1)
        self.partial = partialled(correlation, terms.fixed)

    def measures(self, names: Iterable[str], units: np.ndarray) -> dict[str, np.ndarray]:
        """Those of `names` that come from the matrix; `units` are the data's deviations."""
        per_term, fixed = self._terms.per_term, self._terms.fixed
        sd = self._moments.sd * units
        beta = np.where(self.aliased, np.nan, self._beta)
        r = np.where(sd[:, :-1] > 0, self._r, np.nan)
        multiple_r = np.sqrt(np.where(self.r2 > thresholds.LEAST_TIE, self.r2, np.nan))
        structure = per_term(r / multiple_r[:, None])
        # A constant column's beta is NaN, so dividing it by a deviation of 0 is harmless.
        found = {"b": per_term(beta * sd[:, -1:] / sd[:, :-1]), "beta": per_term(beta)}
        found |= {"r": per_term(r), "structure": structure, "structure2": structure**2}
        variance = np.diagonal(self.partial, axis1=1, axis2=2)[:, :-1]
        found["betasq"] = beta[:, fixed:] ** 2 * variance
        found["pratt"] = beta[:, fixed:] * self.partial[:, :-1, -1]
        if {"relative_weight", "car"} & set(names):
            found |= self._orthogonal_weights(variance)
        return {name: found[name] for name in names if name in found}

    def _orthogonal_weights(self, variance: np.ndarray) -> dict[str, np.ndarray]:
        """Both regress on the orthogonal variables nearest the predictors (Johnson 2000)."""
        sound = ~self.aliased[:, self._terms.fixed :].any(axis=1)
        sd = np.sqrt(variance[sound])
        among = self.partial[sound, :-1, :-1] / sd[:, :, None] / sd[:, None, :]
        values, vectors = np.linalg.eigh(among)
        root = (vectors * np.sqrt(np.maximum(values, 0))[:, None, :]) @ vectors.mT
        scores = root @ (self._beta[sound, self._terms.fixed :] * sd)[:, :, None]
        car, weights = np.full((2, *variance.shape), np.nan)
        car[sound], weights[sound] = scores[:, :, 0] ** 2, (root**2 @ scores**2)[:, :, 0]
        return {"relative_weight": weights, "car": car}


def aliased(among: np.ndarray) -> np.ndarray:
    """Which columns (B, q) add nothing to those before them."""
    with suppress(np.linalg.LinAlgError):  # The quick way, when none does.
        roots = np.diagonal(np.linalg.cholesky(among), axis1=1, axis2=2)
        if roots.min() ** 2 >= LEAST_PIVOT:
            return np.zeros(roots.shape, dtype=bool)
    found = np.empty(among.shape[:2], dtype=bool)
    for column in found.T:
        column[:] = among[:, 0, 0] < LEAST_PIVOT
        among = partialled(among, 1)
    return found


def partialled(matrices: np.ndarray, count: int) -> np.ndarray:
    """What is left of matrices (B, m, m) once their first `count` variables are in the model."""
    for _ in range(count):
        pivot, column = matrices[:, :1, :1], matrices[:, 1:, :1]
        scaled = column / np.where(pivot < LEAST_PIVOT, np.inf, pivot)
        matrices = matrices[:, 1:, 1:] - scaled * column.mT
    return np.ascontiguousarray(matrices)


def average_betas(partial: np.ndarray, terms: TermIndex) -> np.ndarray:
    """Each term's mean standardised coefficient (p, p) over the models with k other terms.

    The coefficient of x given a subset is cov(x, y) / var(x) given it, and the covariance is a
    quarter of var(x + y) - var(x - y), so three tables of unexplained variance give them all.
    """
    p = len(terms)
    means = np.full((p, p), np.nan)
    owner = np.repeat(np.arange(p), terms.widths)
    sizes = np.zeros(1, dtype=np.intp)
    for _ in range(p - 1):
        sizes = np.r_[sizes, sizes + 1]
    for j in np.flatnonzero(terms.widths == 1):
        column = terms.starts[j] - terms.fixed
        if p == 1:
            means[j] = partial[column, -1] / partial[column, column]
            break
        bases = np.tile(np.eye(len(partial))[np.r_[np.flatnonzero(owner != j), column]], (3, 1, 1))
        bases[:, -1, -1] = (0, 1, -1)
        tables = enumeration.r2_tables(bases @ partial @ bases.mT, np.delete(terms.widths, j))
        betas = (tables[2] - tables[1]) / 4 / (1 - tables[0])
        means[j] = np.bincount(sizes, betas) / np.bincount(sizes)
    return means
