"""Resamples of a linear model as moments, and every estimate from many of those at once."""

from dataclasses import dataclass

import numpy as np

from allsubsets.engine import branch_bound, enumeration, lattice
from allsubsets.stats.base import thresholds
from allsubsets.stats.base.moments import Moments, WeightedScores
from allsubsets.stats.families.linear.approximation import LinearApproximation
from allsubsets.stats.families.linear.criteria import Corner, preferred
from allsubsets.stats.resampling.draws import Draws, Frequencies, Seed, streams, wishart_root
from allsubsets.stats.shares import estimates
from allsubsets.stats.shares.estimates import EstimatePlan, Estimates
from allsubsets.stats.shares.measures import Regressions

SELECTION_BUDGET = 1_000_000  # Models evaluated in one resample.


def estimate(
    plan: EstimatePlan,
    units: np.ndarray,
    n: float,
    approximation: LinearApproximation | None,
    moments: Moments,
    numbers: range,
) -> Estimates:
    """`numbers` are those of the resamples, which only an `approximation` needs."""
    terms = plan.terms
    full = Regressions(moments, terms)
    usable = moments.sd[:, -1] > 0
    matrices = np.where(usable[:, None, None], full.partial, np.eye(full.partial.shape[1]))
    tables = enumeration.r2_tables(matrices, terms.widths) if _needs_tables(plan) else None
    if approximation is None:
        found = estimates.with_derived(_shares(matrices, tables, plan), full.r2, tables, plan)
    else:
        general, conditional = approximation.gains(matrices, numbers)
        shares = {"general": general, "conditional": conditional}
        found = estimates.with_derived(shares, full.r2, tables, plan)
        if approximation.conditional is not None:
            found["conditional"] = conditional
    found |= full.measures(plan.measures, units)
    if plan.selected and plan.criterion in ("aic", "bic", "adj_r2"):
        cases = np.broadcast_to(n if moments.cases is None else moments.cases, len(matrices))
        chosen = [
            _preferred(matrices[b], None if tables is None else tables[b], cases[b], 1 - r2, plan)
            for b, r2 in enumerate(full.r2)
        ]
        found["selected"], found["proved"] = map(np.array, zip(*chosen, strict=True))
    elif plan.selected and plan.criterion == "cp":
        df = np.maximum((n if moments.cases is None else moments.cases) - terms.predictors - 1, 1)
        penalties = 2 * np.maximum((1 - full.r2) / df, thresholds.PERFECT_FIT)
        found["selected"], found["proved"] = _least_penalised(matrices, tables, penalties, plan)
    degenerate = full.aliased.any(axis=1) | ~usable
    if moments.undefined is not None:
        degenerate |= moments.undefined.any(axis=(1, 2))
    return found | {"usable": usable, "degenerate": degenerate, "repaired": moments.moved > 0}


def _needs_tables(plan: EstimatePlan) -> bool:
    most = thresholds.SEARCH_BY_TABLE if plan.selected else thresholds.SUBSET_INTERVALS
    small = len(plan.terms) <= most
    return small or plan.terms.hierarchical or plan.table_measures > 0


def _shares(matrices: np.ndarray, tables: np.ndarray | None, plan: EstimatePlan) -> Estimates:
    widths = plan.terms.widths
    if plan.terms.hierarchical:
        assert tables is not None
        return estimates.shares_from_tables(tables, plan)
    wanted = plan.complete and len(widths) <= thresholds.WHOLE_TABLE
    gains, complete = enumeration.resample_dominance(
        matrices, widths, complete=wanted, tie=plan.tie
    )
    return estimates.shares_from_gains(gains, complete, plan)


def _preferred(
    matrix: np.ndarray, table: np.ndarray | None, n: float, unexplained: float, plan: EstimatePlan
) -> tuple[np.ndarray, bool]:
    """The subset that the criterion prefers in one resample, and whether that is proved."""
    terms, proofs = plan.terms, []

    def cheapest(cost: float) -> Corner:
        tables = None if table is None else table[None]
        (members,), (proved,) = _least_penalised(matrix[None], tables, np.array([cost]), plan)
        proofs.append(proved)
        inside = np.flatnonzero(np.repeat(members, terms.widths))
        products = matrix[inside, -1]
        explained = products @ np.linalg.lstsq(matrix[np.ix_(inside, inside)], products)[0]
        return Corner(members, matrix[-1, -1] - explained, terms.fixed + len(inside))

    return preferred(plan.criterion, max(n, 3), unexplained, cheapest).members, all(proofs)


def _least_penalised(
    matrices: np.ndarray, tables: np.ndarray | None, penalties: np.ndarray, plan: EstimatePlan
) -> tuple[np.ndarray, np.ndarray]:
    terms, size = plan.terms, plan.largest_size
    if tables is None:
        return branch_bound.least_penalised(
            matrices, terms.widths, penalties, size, SELECTION_BUDGET
        )
    masks = lattice.least_penalised(1 - tables, terms.widths, terms.parents, penalties, size)
    return terms.members(masks), np.ones(len(masks), dtype=bool)


@dataclass(frozen=True)
class CaseMoments:
    rows: WeightedScores
    frequencies: Frequencies

    def __call__(self, numbers: range) -> Moments:
        return self.rows.moments(self.frequencies(numbers))


@dataclass(frozen=True)
class ResidualMoments:
    """The predictors stay; the outcome is its fitted value plus a drawn residual."""

    rows: WeightedScores
    correlation: np.ndarray
    beta: np.ndarray
    draws: Draws

    def __call__(self, numbers: range) -> Moments:
        x, weights = self.rows.scores[:, :-1], self.rows.weights
        fitted = x @ self.beta
        # Weighted residuals are the ones that have equal variance.
        roots = np.sqrt(weights)
        residuals = (self.rows.scores[:, -1] - fitted) * roots
        y = fitted + np.array([residuals[rows] for rows in self.draws.indices(numbers)]) / roots
        y -= (y @ weights / len(x))[:, None]
        covariance = np.tile(self.correlation, (len(y), 1, 1))
        covariance[:, -1, :-1] = covariance[:, :-1, -1] = (y * weights) @ x / len(x)
        covariance[:, -1, -1] = y**2 @ weights / len(x)
        return Moments.of(covariance)


@dataclass(frozen=True)
class NormalMoments:
    """The covariances of n normal cases."""

    factor: np.ndarray
    n: int
    seed: Seed

    def __call__(self, numbers: range) -> Moments:
        size, drawn = len(self.factor), streams(self.seed, numbers)
        roots = np.array([wishart_root(each, size, self.n - 1) for each in drawn]) @ self.factor
        return Moments.of(roots.mT @ roots / (self.n - 1))
