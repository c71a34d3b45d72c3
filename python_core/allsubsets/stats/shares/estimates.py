"""What is estimated in every resample, for any model: the plan, and the shared steps."""

from dataclasses import dataclass

import numpy as np

from allsubsets.engine import lattice
from allsubsets.spec.measures import MEASURES
from allsubsets.stats.base import thresholds
from allsubsets.stats.base.ranks import pairs
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.shares import measures

# By name, an array whose first axis is the sample. Beside the measures: "conditional",
# "complete" (by pair), "tables", "selected", "proved", "usable", "degenerate" and "repaired".
Estimates = dict[str, np.ndarray]


@dataclass(frozen=True)
class EstimatePlan:
    """With `blocks`, shares come from that many blocks of orderings, the same in each resample.

    `offset` is then how far those orderings miss the shares in the data. Adding it cancels most
    of their error in the resamples too.
    """

    terms: TermIndex
    measures: tuple[str, ...]
    tie: float
    largest_size: int
    seed: int
    blocks: int = 0
    offset: np.ndarray | float = 0.0
    shortcut: bool = False  # See `Scheme`.
    # Whether "complete" and "selected" are needed. An estimator may give them unasked.
    complete: bool = False
    selected: bool = False
    criterion: str = "cp"  # What selects.

    @property
    def table_measures(self) -> int:
        """How many of the measures need the fit of every subset at once."""
        return sum(MEASURES[name].basis == "tables" for name in self.measures)


def joined(parts: list[Estimates]) -> Estimates:
    """The samples of all the parts, for the estimates that each part has."""
    names = [name for name in parts[0] if all(name in part for part in parts)]
    return {name: np.concatenate([part[name] for part in parts]) for name in names}


def shares_from_tables(tables: np.ndarray, plan: EstimatePlan) -> Estimates:
    """Dominance from the fit (B, 2^p) of every subset."""
    if plan.terms.hierarchical:
        return {"general": lattice.ordered_shares(tables, plan.terms.parents)}
    complete = lattice.complete_dominance(tables, plan.tie)
    return shares_from_gains(lattice.conditional_means(tables), complete, plan)


def shares_from_gains(
    gains: np.ndarray, complete: np.ndarray | None, plan: EstimatePlan
) -> Estimates:
    found = {"conditional": gains, "general": gains.mean(axis=2) + plan.offset}
    if complete is not None:
        first, second = pairs(len(plan.terms))
        found["complete"] = complete[:, first, second].astype(np.float16)
    return found


def percents(general: np.ndarray) -> np.ndarray:
    """NaN unless the total is positive: parts of a negative one would change their signs."""
    total = general.sum(axis=-1, keepdims=True)
    return 100 * general / np.where(total > thresholds.LEAST_TIE, total, np.nan)


def with_derived(
    found: Estimates, r2: np.ndarray, tables: np.ndarray | None, plan: EstimatePlan
) -> Estimates:
    """Add what follows from the shares and the tables."""
    found = found | {"percent": percents(found["general"])}
    if "conditional" in found:
        gains = measures.from_gains(found["conditional"], found["general"], r2)
        found |= {name: gains[name] for name in plan.measures if name in gains}
    if tables is not None:
        found |= measures.from_tables(tables, plan.measures)
        if len(plan.terms) <= thresholds.SUBSET_INTERVALS:
            found["tables"] = tables
    if plan.blocks:
        del found["conditional"]  # A few orderings say too little about each size.
    return found
