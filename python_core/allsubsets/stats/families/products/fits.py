"""ProductFits: one sample's subsets, and every estimate that follows from refitting them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from allsubsets.engine.schur import walk
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.families.likelihood import paths, resamples
from allsubsets.stats.shares.estimates import EstimatePlan, Estimates

_CHUNK = 4096  # Subsets whose lanes stay in the cache.


class ProductFits(ABC):
    """Each method gives (2, m): the log-likelihoods of some subsets, and their index of fit."""

    def __init__(self, terms: TermIndex) -> None:
        self.terms = terms

    @abstractmethod
    def of_walk(self, subsets: walk.Walk) -> np.ndarray: ...

    @abstractmethod
    def of_full_model(self) -> dict[str, np.ndarray]:
        """Its b, beta and r by column, and whether it is "degenerate"."""

    def of_masks(self, masks: np.ndarray) -> np.ndarray:
        chunks = (masks[start : start + _CHUNK] for start in range(0, len(masks), _CHUNK))
        return np.hstack([self.of_walk(partial(walk.of_masks, chunk)) for chunk in chunks])

    def of_range(self, start: int, stop: int) -> np.ndarray:
        return self.of_masks(np.arange(start, stop, dtype=np.int64))

    def along_blocks(self, orders: np.ndarray) -> np.ndarray:
        """The subsets of `paths.along_blocks`."""
        return self.of_walk(partial(walk.along, paths.rotations_of(orders)))

    def block_gains(self, orders: np.ndarray) -> np.ndarray:
        return paths.gains_in_blocks(orders, self.along_blocks(orders)[1])


# How often each row is in a sample -> its fits, or None if the model cannot be fitted to it.
Refitting = Callable[[np.ndarray], ProductFits | None]


def engine_order(terms: TermIndex, outcomes: int) -> np.ndarray:
    """From a model's columns (those always in, the free ones, the outcomes) to the engine's."""
    q = terms.predictors
    return np.r_[q : q + outcomes, terms.fixed : q, : terms.fixed]


def by_term(terms: TermIndex, full: Iterable[dict[str, np.ndarray]]) -> Estimates:
    """From each sample's `of_full_model`."""
    each = list(full)
    found = {name: np.array([one[name] for one in each]) for name in each[0]}
    return found | {name: terms.per_term(found[name]) for name in ("b", "beta", "r")}


def estimate(
    refitting: Refitting, own: ProductFits, plan: EstimatePlan, cost: float, samples: np.ndarray
) -> Estimates:
    """`samples` (B, n) says how often each row is in each. `cost` is a column's, as in AIC."""
    p = len(plan.terms)
    refits = [refitting(frequencies) for frequencies in samples]
    fits = [refit or own for refit in refits]  # A stand-in's values are never read.
    if plan.blocks:
        orders = resamples.block_orders(plan)
        values = np.stack([each.along_blocks(orders) for each in fits], axis=1)
    else:
        values = np.stack([each.of_range(0, 2**p) for each in fits], axis=1)
    usable = np.array([refit is not None for refit in refits]) & ~np.isnan(values[0]).any(axis=1)
    values[:, ~usable] = 0
    found = by_term(plan.terms, (each.of_full_model() for each in fits))
    if plan.selected and not plan.blocks:
        found |= resamples.selection(values[0], cost, plan)
    flags = {"usable": usable, "degenerate": found["degenerate"] | ~usable}
    shares = resamples.shares(values[1], values[1, :, -1], plan)
    return shares | found | flags | {"repaired": np.zeros(len(fits), bool)}
