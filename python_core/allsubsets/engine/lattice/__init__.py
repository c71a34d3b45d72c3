"""Work on whole tables: the fit of every subset in, dominance and best subsets out."""

from allsubsets.engine.lattice.best import best_in_table, least_penalised
from allsubsets.engine.lattice.measures import (
    commonality,
    complete_dominance,
    conditional_means,
    kruskal,
    ordered_shares,
    pmvd,
    subsets_by_size,
)

__all__ = [
    "best_in_table",
    "commonality",
    "complete_dominance",
    "conditional_means",
    "kruskal",
    "least_penalised",
    "ordered_shares",
    "pmvd",
    "subsets_by_size",
]
