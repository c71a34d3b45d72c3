"""Every estimate of a likelihood model in all resamples at once, with few refits.

Each subset is fitted once, to the data, and `glm.reweighted_gains` carries that fit to every
resample. In a resample only the full model is refitted, and the subsets along a few orderings:
the anchors. What the approximation misses of a term's gain along those is added to all its gains.
Each term is also refitted first and last, which sets the two ends of its conditional gains.
A trial on the first resamples says how many orderings that takes; with ample data, none.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from allsubsets.engine import glm
from allsubsets.runtime.runner import Runner
from allsubsets.stats.families.base import Sampler
from allsubsets.stats.families.likelihood import paths, resamples
from allsubsets.stats.families.likelihood.fits import (
    Baseline,
    CompiledLikelihood,
    Likelihood,
    every_subset,
)
from allsubsets.stats.families.likelihood.resamples import Refit, Refitter
from allsubsets.stats.shares.estimates import EstimatePlan, Estimates, joined

_TRIAL_RESAMPLES, _TRIAL_PAIRS = 24, 4
# The root mean square error allowed in a share, as a part of its own spread over the resamples.
_ALLOWED_ERROR = 0.03
_MOST_PAIRS = 32
_SPARE_SECONDS = 1.2e-3  # For each resample, on orderings beyond those that the trial asks for.
_ROUGHNESS = 0.01  # The error allowed in a refitted log-likelihood.
_PASS_VALUES = 1 << 25  # Of resamples × subsets, or × cases, held at once.
_TASK_VALUES = 1 << 19
_TASK_SECONDS = 0.05


@dataclass(frozen=True)
class Approximation:
    refitter: Refitter
    own: Refit  # Of the data itself.
    plan: EstimatePlan
    column_cost: float  # In the criterion that suggests a model.
    fit_seconds: float
    sampler: Sampler
    stage: str

    def estimates(self, count: int, general: np.ndarray, runner: Runner) -> Estimates:
        """In the samples numbered up to `count`. `general` holds the data's own shares."""
        plan = self.plan
        if plan.blocks:
            tasks = (
                (self.own.indexed, self.refitter.fit_index, o) for o in self._block_orders[:, None]
            )
            gains = runner.local.map(self.stage, resamples.block_gains, tasks, plan.blocks)
            plan = replace(plan, offset=general - np.mean([*gains], axis=(0, 1, 3)))
        pairs = self._pairs_needed(min(count, _TRIAL_RESAMPLES), runner)
        if plan.complete:  # The gains by size ask more than the shares, which the trial looks at.
            cheap = _SPARE_SECONDS / (2 * len(plan.terms) * self.fit_seconds)
            pairs = max(pairs, min(int(cheap), _TRIAL_PAIRS))
        orders = self._orders(pairs)
        most = max(1, _PASS_VALUES // max(len(self._subsets), len(self.refitter.y)))
        passes = _batches(range(count), -(-count // -(-count // most)))
        return joined([self._pass(numbers, orders, plan, runner) for numbers in passes])

    @cached_property
    def _block_orders(self) -> np.ndarray:
        return resamples.block_orders(self.plan)

    @cached_property
    def _subsets(self) -> np.ndarray:
        if self.plan.blocks:
            return paths.along_blocks(self._block_orders)
        return every_subset(len(self.plan.terms))

    def _orders(self, pairs: int) -> np.ndarray:
        """(2 × pairs, p): random orderings and their reverses, with products after their parts."""
        terms, p = self.plan.terms, len(self.plan.terms)
        forward = np.random.default_rng([self.plan.seed, p]).random((pairs, p))
        keys = np.stack([forward, 1 - forward], axis=1).reshape(-1, p)
        for j in sorted(
            np.flatnonzero(terms.parents), key=lambda j: int(terms.parents[j]).bit_count()
        ):
            last = keys[:, terms.members(terms.parents[j])].max(axis=1)
            keys[:, j] = last + (1 - last) * keys[:, j]
        return keys.argsort()

    def _pairs_needed(self, count: int, runner: Runner) -> int:
        errors, spread = self._trial(range(count), 1, runner)
        if np.max(np.sqrt(np.mean(errors**2, axis=(0, 1))) / spread) <= _ALLOWED_ERROR:
            return 0
        errors, spread = self._trial(range(count), _TRIAL_PAIRS, runner)
        left = errors.var(axis=1, ddof=1).mean(axis=0) / spread**2
        return int(np.clip(np.ceil(left.max() / _ALLOWED_ERROR**2), 1, _MOST_PAIRS))

    def _trial(self, numbers: range, pairs: int, runner: Runner) -> tuple[np.ndarray, np.ndarray]:
        """The error (B, pairs, p) of each term's gain in each pair, and the gains' spread (p,)."""
        orders = self._orders(pairs)
        anchors = paths.along(orders)
        found = self._refitted(numbers, anchors, runner)
        own, gains = self._reweighted(self.own.indexed, anchors, numbers, found, runner)
        errors = paths.gains_along(orders, found["anchors"] - own - gains.T)
        spread = paths.gains_along(orders, found["anchors"]).mean(axis=1).std(axis=0)
        return errors.reshape(len(numbers), pairs, 2, -1).mean(axis=2), np.maximum(spread, 1e-6)

    def _pass(
        self, numbers: range, orders: np.ndarray, plan: EstimatePlan, runner: Runner
    ) -> Estimates:
        own, subsets = self.own, self._subsets
        anchors = paths.along(orders) if len(orders) else subsets[:1]
        apart = own.indexed is not own.likelihood
        selects = not plan.blocks and (plan.selected or not apart)
        with_ends = len(orders) > 0 and plan.complete and not plan.blocks
        found = self._refitted(numbers, anchors, runner, both=apart and selects, ends=with_ends)
        baselines, r2, ends = found.pop("baseline"), found.pop("r2"), found.pop("ends", None)
        size = max(1, _TASK_VALUES // len(subsets))
        batches = [slice(start, start + size) for start in range(0, len(numbers), size)]

        def summarised(likelihood: Likelihood, exact: np.ndarray) -> Estimates:
            every = np.vstack([subsets, anchors])
            at_data, gains = self._reweighted(likelihood, every, numbers, found, runner)

            def summary(some: slice) -> Estimates:
                tables = _corrected(at_data[:, None] + gains[:, some], exact[some], orders, subsets)
                tables = np.ascontiguousarray(_never_falling(tables, plan).T)
                part = {}
                if likelihood is own.likelihood and selects:
                    part = resamples.selection(tables, self.column_cost, plan)
                if likelihood is own.indexed:
                    baseline = Baseline(*baselines[some].T[:, :, None])
                    fits = baseline.pseudo_r2(self.refitter.fit_index, tables)
                    part |= resamples.shares(
                        fits, r2[some], plan, None if ends is None else ends[some]
                    )
                return part

            tasks = ((some,) for some in batches)
            return joined([*runner.local.map(self.stage, summary, tasks, len(batches))])

        result = summarised(own.indexed, found.pop("anchors"))
        if apart and selects:
            result |= summarised(own.likelihood, found.pop("own_anchors"))
        del found["theta"]
        return result | found

    def _reweighted(
        self,
        likelihood: Likelihood,
        subsets: np.ndarray,
        numbers: range,
        found: Estimates,
        runner: Runner,
    ) -> tuple[np.ndarray, np.ndarray]:
        batches = _batches(numbers, max(1, _TASK_VALUES // len(self.refitter.y)))
        weights = (self.refitter.weights(row) for some in batches for row in self.sampler(some))
        compiled = _compiled(likelihood)
        changes = glm.weight_changes(compiled.cases, weights, len(numbers))
        return compiled.reweighted(subsets, changes, found["theta"], runner, self.stage)

    def _refitted(
        self,
        numbers: range,
        anchors: np.ndarray,
        runner: Runner,
        *,
        both: bool = False,
        ends: bool = False,
    ) -> Estimates:
        size = _TASK_SECONDS / ((len(anchors) + 10) * self.fit_seconds + 5e-4)
        batches = _batches(numbers, max(1, int(size)))
        tasks = ((self.refitter, self.sampler, some, anchors, both, ends) for some in batches)
        return joined([*runner.map(self.stage, _refit, tasks, len(batches))])


def _refit(
    refitter: Refitter,
    sampler: Sampler,
    numbers: range,
    anchors: np.ndarray,
    both: bool,
    ends: bool,
) -> Estimates:
    refits = [refitter.refit(frequencies) for frequencies in sampler(numbers)]
    found = refitter.of_full_models(refits) | {
        "baseline": np.array([refit.indexed.baseline for refit in refits]),
        "theta": np.array([refit.full.theta for refit in refits]),
        "anchors": np.array([_rough(refit, refit.indexed, anchors) for refit in refits]),
    }
    if both:
        found["own_anchors"] = np.array(
            [_rough(refit, refit.likelihood, anchors) for refit in refits]
        )
    if ends:
        found["ends"] = np.array([_end_gains(refit, refitter.fit_index) for refit in refits])
    return found


def _rough(refit: Refit, likelihood: Likelihood, subsets: np.ndarray) -> np.ndarray:
    """Precise beside how far the sample lies from the data, which in a jackknife is not far."""
    within = _ROUGHNESS * min(1.0, float(refit.frequencies.var()))
    return glm.subset_log_likelihoods(_compiled(likelihood).cases, subsets, within)


def _compiled(likelihood: Likelihood) -> CompiledLikelihood:
    assert isinstance(likelihood, CompiledLikelihood)
    return likelihood


def _end_gains(refit: Refit, index: str) -> np.ndarray:
    """(2, p): each term's gain in the index when it enters first, and when last."""
    p = len(refit.indexed.design.widths)
    alone = np.eye(p + 1, p, -1, dtype=bool)
    values = _rough(refit, refit.indexed, np.vstack([alone, ~alone[1:]]))
    fits = refit.indexed.pseudo_r2(index, np.r_[values, refit.full.log_likelihood])
    return np.array([fits[1 : p + 1] - fits[0], fits[-1] - fits[p + 1 : -1]])


def _corrected(
    values: np.ndarray, exact: np.ndarray, orders: np.ndarray, subsets: np.ndarray
) -> np.ndarray:
    """(m, B), from `values` of the subsets, then the anchors, and the anchors' `exact` (B, k)."""
    tables, errors = values[: len(subsets)], exact - values[len(subsets) :].T
    tables += errors[:, 0]
    if len(orders):
        tables += subsets.astype(float) @ paths.gains_along(orders, errors).mean(axis=1).T
    return tables


def _never_falling(tables: np.ndarray, plan: EstimatePlan) -> np.ndarray:
    """In place, on (m, B): no subset fits worse than one within it."""
    p = len(plan.terms)
    if plan.blocks:
        runs = tables.reshape(-1, p + 1, tables.shape[1])
        np.maximum.accumulate(runs, axis=1, out=runs)
        return tables
    for term in range(p):
        halves = tables.reshape(-1, 2, tables.shape[1] << term)
        np.maximum(halves[:, 1], halves[:, 0], out=halves[:, 1])
    return tables


def _batches(numbers: range, size: int) -> list[range]:
    return [numbers[start : start + size] for start in range(0, len(numbers), size)]
