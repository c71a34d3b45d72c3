"""Every estimate of a linear model, from the moments of many samples at once."""

import numpy as np

from allsubsets.engine import branch_bound
from allsubsets.engine import enumeration
from allsubsets.engine import lattice
from allsubsets.engine import orderings
from allsubsets.stats.shares import estimates
from allsubsets.stats.base import thresholds
from allsubsets.stats.shares.estimates import Estimates
from allsubsets.stats.shares.estimates import Plan
from allsubsets.stats.shares.measures import FROM_TABLES
from allsubsets.stats.shares.measures import Regressions
from allsubsets.stats.base.moments import Moments

SELECTION_BUDGET = 1_000_000  # Models evaluated in one resample.


def estimate(plan: Plan, units: np.ndarray, n: float, moments: Moments) -> Estimates:
    terms = plan.terms
    full = Regressions(moments, terms)
    usable = moments.sd[:, -1] > 0
    matrices = np.where(usable[:, None, None], full.partial, np.eye(full.partial.shape[1]))
    tables = enumeration.r2_tables(matrices, terms.widths) if _needs_tables(plan) else None
    found = estimates.with_derived(_shares(matrices, tables, plan), full.r2, tables, plan)
    found |= full.measures(plan.measures, units)
    if len(terms) <= thresholds.SELECTION:
        df = np.maximum((n if moments.cases is None else moments.cases) - terms.predictors - 1, 1)
        penalties = 2 * np.maximum((1 - full.r2) / df, thresholds.PERFECT_FIT)
        found["selected"], found["proved"] = _least_cp(matrices, tables, penalties, plan)
    degenerate = full.aliased.any(axis=1) | ~usable
    if moments.undefined is not None:
        degenerate |= moments.undefined.any(axis=(1, 2))
    return found | {"usable": usable, "degenerate": degenerate, "repaired": moments.moved > 0}


def _needs_tables(plan: Plan) -> bool:
    small = len(plan.terms) <= thresholds.SEARCH_BY_TABLE
    return small or plan.terms.hierarchical or not set(plan.measures).isdisjoint(FROM_TABLES)


def _shares(matrices: np.ndarray, tables: np.ndarray | None, plan: Plan) -> Estimates:
    widths = plan.terms.widths
    if plan.terms.hierarchical:
        assert tables is not None
        return estimates.shares_from_tables(tables, plan)
    if plan.blocks:
        gains = orderings.resample_conditional(matrices, widths, seed=plan.seed, blocks=plan.blocks)
        return estimates.shares_from_gains(gains, None, plan)
    wanted = len(widths) <= thresholds.WHOLE_TABLE
    gains, complete = enumeration.resample_dominance(matrices, widths, complete=wanted, tie=plan.tie)
    return estimates.shares_from_gains(gains, complete, plan)


def _least_cp(
    matrices: np.ndarray, tables: np.ndarray | None, penalties: np.ndarray, plan: Plan
) -> tuple[np.ndarray, np.ndarray]:
    terms, size = plan.terms, plan.largest_size
    if tables is None:
        return branch_bound.least_penalised(
            matrices, terms.widths, penalties, size, SELECTION_BUDGET
        )
    masks = lattice.least_penalised(1 - tables, terms.widths, terms.parents, penalties, size)
    return terms.members(masks), np.ones(len(masks), dtype=bool)
