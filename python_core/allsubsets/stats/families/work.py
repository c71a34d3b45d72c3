"""Rough costs in seconds on one core. They come from counts, so they are the same on every run."""

import numpy as np

from allsubsets.engine.branch_bound.search import DEFAULT_BUDGET
from allsubsets.stats.base import thresholds
from allsubsets.stats.families.base import Model
from allsubsets.stats.shares.estimates import EstimatePlan
from allsubsets.stats.shares.measures import FROM_TABLES

_PER_SUBSET = 1e-9
_PER_TABLE_ENTRY = 4e-9
_PER_MULTIPLICATION = 1e-10
_PER_SEARCHED_MODEL = 2.5e-8
_TYPICAL_BLOCKS = 100


def _rows(model: Model) -> int:
    rows = model.squares.rows
    return 0 if rows is None else len(rows.scores)


def logistic_fit(model: Model) -> float:
    return _rows(model) * (1.5e-8 + _PER_MULTIPLICATION * model.terms.predictors**2)


def every_subset(model: Model) -> float:
    p = len(model.terms)
    if model.spec.model == "logistic":
        return 2.0**p * logistic_fit(model)
    # The walk is quickest with enough terms of one column for its unrolled leaves.
    narrow = np.count_nonzero(model.terms.widths == 1) >= min(p, 8)
    return 2.0**p * _PER_SUBSET * (1 if narrow else 3 * model.terms.predictors / p)


def block(model: Model) -> float:
    """One block of sampled orderings."""
    if model.spec.model == "logistic":
        return 2 * len(model.terms) ** 2 * logistic_fit(model)
    q = model.terms.predictors
    return _PER_MULTIPLICATION * (q**3 + 100 * q**2) + 1e-6


def table_pass(model: Model) -> float:
    """A pass over the whole table for each term."""
    p = min(len(model.terms), thresholds.WHOLE_TABLE)
    return 2.0**p * (_PER_TABLE_ENTRY + p * _PER_SUBSET)


def shares(model: Model, plan: EstimatePlan, sampled: bool) -> float:
    return (_TYPICAL_BLOCKS * block(model) if sampled else every_subset(model)) + _tables(
        model, plan
    )


def _tables(model: Model, plan: EstimatePlan) -> float:
    passes = plan.terms.hierarchical + len(set(plan.measures) & set(FROM_TABLES))
    return 2 * passes * table_pass(model)


def search(model: Model) -> float:
    p, q = len(model.terms), model.terms.predictors
    refits = p * model.spec.nbest
    if model.spec.model == "logistic":
        exact = p <= model.exact_by_default or model.spec.method == "exact"
        return every_subset(model) if exact else 10 * refits * logistic_fit(model)
    # Branch and bound's work doubles about every five terms, until the budget stops it.
    searched = min(2.0 ** (11 + p / 5), model.spec.budget or DEFAULT_BUDGET)
    return searched * _PER_SEARCHED_MODEL + refits * (_rows(model) + q) * q**2 * _PER_MULTIPLICATION


def resample(model: Model, plan: EstimatePlan) -> float:
    gains = plan.blocks * block(model) if plan.blocks else every_subset(model)
    if model.spec.model == "logistic":
        return gains + 2e-4
    q = model.terms.predictors + 1
    rows = model.squares.rows
    passes = 1 if rows is None or rows.present is None else 4
    moments = passes * _rows(model) * (2e-8 + 2 * _PER_MULTIPLICATION * q**2)
    return 4 * gains + _tables(model, plan) + moments + 10 * _PER_MULTIPLICATION * q**3 + 5e-5
