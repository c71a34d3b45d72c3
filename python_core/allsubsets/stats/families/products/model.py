"""ProductModel: a Model for a family whose subsets are fitted from cross-products."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from allsubsets.data.dataset import Dataset
from allsubsets.engine import orderings
from allsubsets.errors import InputError
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.lazy import once
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.families.base import Estimator, Scheme
from allsubsets.stats.families.cost import table_pass
from allsubsets.stats.families.likelihood.selection import SelectingModel
from allsubsets.stats.families.products import fits
from allsubsets.stats.shares.estimates import EstimatePlan, Estimates

_MOST_COLUMNS = 200
_SHARD = 1 << 16
_SAMPLING_BUDGET = 4_000_000
_CHEAP_REFITS = 0.04  # Seconds for one resample.
_ORDERINGS = 480  # In a resample that does not refit every subset.
_REFITS_ON_DEMAND = 18  # In terms: for the tables that sampled resamples cannot serve.
_STAGE = "Fitting models"


class ProductModel(SelectingModel):
    resembles_linear = False  # Its own fits are cheap enough to search with.
    _refitting: fits.Refitting
    _fits: fits.ProductFits  # Of the data itself.

    def __init__(self, dataset: Dataset, terms: TermIndex) -> None:
        if terms.predictors > _MOST_COLUMNS:
            raise InputError(
                f"{dataset.spec.model_choice.phrase} is limited to {_MOST_COLUMNS} predictor "
                f"columns, and there are {terms.predictors:,}. Merge categories, or drop terms."
            )
        super().__init__(dataset, terms)

    @abstractmethod
    def lanes(self) -> float:
        """The cost of a step of the walk, as a multiple of one on a single real matrix."""

    def _checked(self, values: np.ndarray) -> np.ndarray:
        """Every fit to the data passes through here, so that a family can refuse a failed one."""
        return values

    @once
    def _every(self, runner: Runner) -> np.ndarray:
        values = np.empty((2, 2 ** len(self.terms)))
        step = min(_SHARD, values.shape[1])
        shards = range(0, values.shape[1], step)
        tasks = ((start, start + step) for start in shards)
        parts = runner.map("Fitting every subset", self._fits.of_range, tasks, len(shards))
        for start, part in zip(shards, parts, strict=True):
            values[:, start : start + step] = self._checked(part)
        return values

    def _of(self, subsets: np.ndarray, runner: Runner) -> np.ndarray:
        masks, places = np.unique(subsets @ self.terms.bits, return_inverse=True)
        return self._checked(runner.call(_STAGE, self._fits.of_masks, masks))[:, places]

    def _every_likelihood(self, runner: Runner) -> np.ndarray:
        return self._every(runner)[0]

    def _likelihoods(self, subsets: np.ndarray, runner: Runner) -> np.ndarray:
        return self._of(subsets, runner)[0]

    def fit_values(self, runner: Runner) -> np.ndarray:
        return self._every(runner)[1]

    def r2_of(self, subsets: np.ndarray, runner: Runner) -> np.ndarray:
        return self._of(subsets, runner)[1]

    @once
    def r2(self, runner: Runner) -> float:
        return float(self.r2_of(np.ones((1, len(self.terms)), bool), runner)[0])

    def _full_row(self, runner: Runner) -> dict[str, float]:
        likelihood = self._likelihoods(np.ones((1, len(self.terms)), bool), runner)[0]
        return self._fit_row(likelihood, runner) | {"log_likelihood": likelihood}

    def sampled_gains(self, runner: Runner) -> orderings.Sampled:
        found = orderings.sample_blocks(
            self._fits.block_gains,
            (),
            len(self.terms),
            runner,
            seed=self.spec.seed,
            tolerance=self.spec.tolerance,
            budget=self.spec.budget or _SAMPLING_BUDGET,
            blocks_per_task=max(1, min(16, int(0.05 / self.block_seconds()))),
        )
        self._checked(found.general)
        return found

    def direct_measures(self, names: Iterable[str], runner: Runner) -> Estimates:
        found = fits.by_term(self.terms, [runner.call(_STAGE, self._fits.of_full_model)])
        return {name: found[name] for name in names if name in ("b", "beta", "r")}

    def prepared_estimator(
        self, plan: EstimatePlan, general: np.ndarray, runner: Runner
    ) -> Estimator:
        plan = replace(plan, offset=general) if plan.blocks else plan
        return partial(fits.estimate, self._refitting, self._fits, plan, self.column_cost)

    def scheme(self, sampled: bool) -> Scheme:
        every, blocks = self.every_subset_seconds(), max(2, _ORDERINGS // (2 * len(self.terms)))
        if self.terms.hierarchical or (not sampled and every <= _CHEAP_REFITS):
            return Scheme()
        return self.sampling_scheme(blocks)._replace(together=fits.TOGETHER)

    def thorough_scheme(self, sampled: bool) -> Scheme:
        is_small = len(self.terms) <= _REFITS_ON_DEMAND or self.spec.method == "exact"
        return Scheme() if is_small and not sampled else self.scheme(sampled)

    def fit_seconds(self) -> float:
        """One of every subset, which shares nearly all of its work with its neighbours."""
        wide = (self.terms.widths[:3].mean() + self.equations) ** 2 / 4
        return 4e-8 + 1e-8 * self.lanes() * wide * self.terms.widths[:3].mean()

    def every_subset_seconds(self) -> float:
        return super().every_subset_seconds() + table_pass(len(self.terms))

    def block_seconds(self) -> float:
        size = self.terms.predictors + self.equations
        return len(self.terms) * (6e-5 + 1.5e-10 * self.lanes() * size**3)

    def resample_seconds(self, plan: EstimatePlan) -> float:
        products = self.sample.row_count * (2e-8 + 4e-10 * (self.terms.predictors + 1) ** 2)
        return self.gains_seconds(plan.blocks) + products + 5e-4
