"""ProductFits: one sample's subsets, and every estimate that follows from refitting them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from allsubsets.engine.orderings.sample import random_orders
from allsubsets.engine.schur import walk
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.families.likelihood import paths, resamples
from allsubsets.stats.shares.estimates import (
    EstimatePlan,
    Estimates,
    shares_from_gains,
    with_derived,
)

TOGETHER = 5  # Resamples that have the same sampled orderings.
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
    refitting: Refitting,
    own: ProductFits,
    plan: EstimatePlan,
    cost: float,
    samples: np.ndarray,
    numbers: range,
) -> Estimates:
    """`samples` (B, n) says how often each row is in each. `cost` is a column's, as in AIC."""
    refits = [refitting(frequencies) for frequencies in samples]
    fits = [refit or own for refit in refits]  # A stand-in's values are never read.
    if plan.blocks:
        found = _sampled_shares(fits, own, plan, numbers)
        converged = ~np.isnan(found["general"]).any(axis=1)
    else:
        values = np.stack([each.of_range(0, 2 ** len(plan.terms)) for each in fits], axis=1)
        converged = ~np.isnan(values[0]).any(axis=1)
        values[:, ~converged] = 0
        found = resamples.shares(values[1], values[1, :, -1], plan)
        if plan.selected:
            found |= resamples.selection(values[0], cost, plan)
    usable = np.array([refit is not None for refit in refits]) & converged
    found |= by_term(plan.terms, (each.of_full_model() for each in fits))
    flags = {"usable": usable, "degenerate": found["degenerate"] | ~usable}
    return found | flags | {"repaired": np.zeros(len(fits), bool)}


def _sampled_shares(
    fits: list[ProductFits], own: ProductFits, plan: EstimatePlan, numbers: range
) -> Estimates:
    """The plan's offset holds the data's own shares, to which each resample adds its change.

    Every few resamples get orderings of their own. What those miss is then noise, which widens an
    interval by its square only.
    """
    p, groups = len(plan.terms), np.array(numbers) // TOGETHER
    gains, missed = np.empty((len(fits), p, p)), np.empty((len(fits), p))
    r2 = np.empty(len(fits))
    for group in np.unique(groups).tolist():
        orders = random_orders(p, plan.seed, group + 1, plan.blocks)
        missed[groups == group] = plan.offset - own.block_gains(orders).mean(axis=(0, 2))
        for k in np.flatnonzero(groups == group):
            values = fits[k].along_blocks(orders)[1]
            gains[k], r2[k] = paths.gains_in_blocks(orders, values).mean(axis=0), values[-1]
    found = shares_from_gains(gains, None, replace(plan, offset=missed))
    return with_derived(found, r2, None, plan)
