"""Visiting every subset: a correlation matrix in, R² tables, gains or best subsets out."""

from allsubsets.engine.enumeration.shards import (
    best_by_enumeration,
    conditional_dominance,
    r2_tables,
    resample_dominance,
)

__all__ = ["best_by_enumeration", "conditional_dominance", "r2_tables", "resample_dominance"]
