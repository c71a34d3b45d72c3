"""Study: one Dataset and its model, with the intermediate results that several tables share."""

from copy import copy
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from allsubsets.data.dataset import CaseData, Dataset
from allsubsets.engine import lattice
from allsubsets.engine.orderings.sample import Sampled
from allsubsets.errors import InputError, about_outcome
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base import thresholds
from allsubsets.stats.base.lazy import once
from allsubsets.stats.base.result import Result
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.families import model_of
from allsubsets.stats.families.base import Model
from allsubsets.stats.imputed.model import PooledModel
from allsubsets.stats.resampling.folds import fold_numbers
from allsubsets.stats.shares import estimates
from allsubsets.stats.shares.choice import choose
from allsubsets.stats.shares.estimates import EstimatePlan, Estimates
from allsubsets.stats.study.bootstrap import Bootstrap
from allsubsets.stats.study.coefficients import with_robust_columns
from allsubsets.stats.study.direction import full_signs, model_directions


class Shares(NamedTuple):
    general: np.ndarray
    conditional: np.ndarray | None  # None with interactions.
    sampling: Sampled | None = None


class Study:
    """Construction checks everything that can be checked cheaply; the rest waits for first use."""

    def __init__(self, dataset: Dataset, resamples: Any = None, stream: int = 0) -> None:
        self.dataset, self.spec = dataset, dataset.spec
        _check_terms(dataset)
        self.terms = TermIndex.of(dataset)
        self.model = _model(dataset, self.terms)
        self.sampled = _is_sampled(self.model)
        self.family = self.model.family
        self.choice = choose(
            self.spec, self.terms, self.family.measures, perfect=self.model.perfect
        )
        self.folds = _folds(self.model) if self.choice.out_of_sample else None
        largest = self.terms.largest_size(self.spec.max_size)
        self.plan = EstimatePlan(
            self.terms,
            self.choice.names,
            self.model.tie,
            largest,
            self.spec.seed,
            criterion=self.family.criterion,
        )
        self.bootstrap = Bootstrap(self.model, self.plan, self.sampled, resamples, stream)

    def of_each_outcome(self) -> list["Study"]:
        """This study, then those of the further outcomes."""
        return [self, *self._further]

    @cached_property
    def _further(self) -> list["Study"]:
        studies = []
        for dataset in self.dataset.further:
            with about_outcome(dataset.outcome):
                studies.append(Study(dataset))
        return studies

    @once
    def shares(self, runner: Runner) -> Shares:
        if self.terms.hierarchical:
            return Shares(self.model.general(False, runner), None)
        if self.sampled:
            sampling = self.model.sampled_gains(runner)
            return Shares(sampling.general, sampling.conditional, sampling)
        gains = self.model.exact_gains(runner)
        return Shares(gains.mean(axis=1), gains)

    @once
    def complete(self, runner: Runner) -> np.ndarray | None:
        """Complete dominance (p, p), if every subset can be held at once."""
        if self.sampled or len(self.terms) > thresholds.WHOLE_TABLE:
            return None
        tables, tie = self.model.fit_values(runner)[None], self.model.tie
        return runner.call("Complete dominance", lattice.complete_dominance, tables, tie)[0]

    @once
    def estimates(self, runner: Runner) -> Estimates:
        """The shares and the chosen measures in the data itself."""
        shares = self.shares(runner)
        found = {"general": shares.general[None]}
        if shares.conditional is not None:
            found["conditional"] = shares.conditional[None]
        tables = self.model.fit_values(runner)[None] if self.plan.table_measures else None
        r2 = np.array([self.model.r2(runner)])
        found = runner.call("Measures", estimates.with_derived, found, r2, tables, self.plan)
        found |= self.model.direct_measures(self.plan.measures, runner)
        return {name: values[0] for name, values in found.items()}

    @once
    def signs(self, runner: Runner) -> np.ndarray:
        return full_signs(self.model, runner)

    @once
    def coefficients(self, runner: Runner) -> Result:
        return with_robust_columns(self.model, runner)

    @once
    def directions(self, runner: Runner) -> np.ndarray:
        """For each free term: "positive", "negative", "mixed" or "unclear"."""
        return model_directions(self.model, runner)

    def following(self, bootstrap: Bootstrap, runner: Runner) -> Self:
        """The same study, with another pass over the same resamples in place of its own."""
        if bootstrap is self.bootstrap:
            return self
        bootstrap.require()
        self.shares(runner)  # So that the two have it in common.
        twin = copy(self)
        twin.bootstrap = bootstrap
        return twin

    def replicates(self, runner: Runner) -> Estimates:
        return self.bootstrap.replicates(self.shares(runner).general, runner)


def _model(dataset: Dataset, terms: TermIndex) -> Model:
    if isinstance(dataset, CaseData) and dataset.imputed:
        return PooledModel(dataset, terms)
    return model_of(dataset, terms)


def _folds(model: Model) -> np.ndarray:
    dataset = model.dataset
    if not (isinstance(dataset, CaseData) and model.sample.has_cases):
        reason = "needs whole rows, which a matrix and pairwise deletion do not give"
    elif dataset.imputed:
        reason = "cannot use imputed values, which already know the outcome that is to be predicted"
    else:
        return fold_numbers(dataset)
    raise InputError(
        f"The measure 'out_of_sample' {reason}. Take it out of 'measures'.", options=("measures",)
    )


def _check_terms(dataset: Dataset) -> None:
    free, always, max_size = dataset.free_terms, dataset.always_terms, dataset.spec.max_size
    if not free:
        raise InputError("Every predictor is in 'always', so none is left to compare. Free one.")
    if max_size is not None and max_size <= len(always):
        raise InputError(
            f"'max_size' is {max_size}, but it counts the terms always in ({len(always)}). "
            f"Make it at least {len(always) + 1}."
        )
    for term in (term for term in dataset.terms if term.kind == "interaction"):
        assert isinstance(dataset, CaseData)
        if not dataset.imputed and np.isnan(dataset.x[:, list(term.columns)]).any():
            raise InputError(
                f"The interaction '{term.name}' has missing values, and neither filling in a "
                "product nor taking it pair by pair is sound. Set 'missing' to listwise or impute."
            )
    names = {term.name for term in free}
    if len(free) > thresholds.WHOLE_TABLE and any(names & set(term.parents) for term in free):
        raise InputError(
            f"With interactions the limit is {thresholds.WHOLE_TABLE} terms, and there are "
            f"{len(free)}. Group some predictors, or drop the interactions."
        )


def _is_sampled(model: Model) -> bool:
    method, p = model.spec.method, len(model.terms)
    if model.terms.hierarchical:
        if method == "sampled":
            raise InputError("A model with interactions cannot be sampled. Set 'method' to auto.")
        return False
    if method == "exact" and p > model.family.exact_on_request:
        raise InputError(
            f"Exact dominance is limited to {model.family.exact_on_request} terms in "
            f"{model.spec.model_choice.with_article} model, and there are {p}. Set 'method' to "
            "auto to sample, or group some predictors."
        )
    return method == "sampled" or (method == "auto" and p > model.family.exact_by_default)
