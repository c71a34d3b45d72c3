"""Rough costs in seconds on one core. They come from counts, so they are the same on every run."""

from allsubsets.stats.base import thresholds
from allsubsets.stats.shares.estimates import EstimatePlan

PER_SUBSET = 1e-9
PER_MULTIPLICATION = 1e-10
_PER_TABLE_ENTRY = 4e-9


def table_pass(terms: int) -> float:
    """A pass over the whole table for each term."""
    p = min(terms, thresholds.WHOLE_TABLE)
    return 2.0**p * (_PER_TABLE_ENTRY + p * PER_SUBSET)


def table_work(plan: EstimatePlan) -> float:
    """What interactions, and the measures that need the whole table, add."""
    return 2 * (plan.terms.hierarchical + plan.table_measures) * table_pass(len(plan.terms))
