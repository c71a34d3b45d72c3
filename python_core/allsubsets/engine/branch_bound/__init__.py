"""Branch and bound: a correlation matrix in, the best subsets of each size out."""

from allsubsets.engine.branch_bound.search import DEFAULT_BUDGET, best_subsets, least_penalised

__all__ = ["DEFAULT_BUDGET", "best_subsets", "least_penalised"]
