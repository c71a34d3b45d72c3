"""Shortlists of subsets, by size from 1, for when there are too many to fit them all."""

from collections.abc import Callable

import numpy as np


def grown_and_pruned(
    likelihoods: Callable[[np.ndarray], np.ndarray], p: int, width: int
) -> list[np.ndarray]:
    """Add each term to the `width` best subsets of a size, from none up; then remove, from all."""
    found: list[list[np.ndarray]] = [[] for _ in range(p + 1)]
    for start in (False, True):
        best = np.full((1, p), start)
        for _ in range(p):
            model, term = np.nonzero(best == start)
            neighbours = np.unique(best[model] ^ np.eye(p, dtype=bool)[term], axis=0)
            best = neighbours[np.argsort(-likelihoods(neighbours), kind="stable")[:width]]
            found[best[0].sum()].append(neighbours)
    return [np.unique(np.vstack(subsets), axis=0) for subsets in found[1:]]
