"""SelectingModel: best subsets, AIC and stepwise tests, from the likelihoods of subsets."""

from abc import abstractmethod
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from allsubsets.data.dataset import CaseData, Dataset
from allsubsets.engine import branch_bound, lattice
from allsubsets.engine.best import Best
from allsubsets.engine.lattice.best import subset_totals
from allsubsets.errors import InputError
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.spec.models import FIT_INDICES, MAX_LIKELIHOOD_TERMS
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.families.base import (
    JackknifeSampler,
    Model,
    Sampler,
    Search,
    StepTests,
)
from allsubsets.stats.families.likelihood import search
from allsubsets.stats.resampling.draws import Draws, Jackknife, Seed

_SHORTLIST = 10  # Subsets of each size refitted, beyond `nbest`, when not all can be.
_BEAM = 3  # Subsets of each size, beyond `nbest`, that are grown and pruned.


class SelectingModel(Model):
    """One that is fitted to whole rows, by maximum likelihood."""

    resembles_linear: ClassVar[bool] = True  # Whether it finds much the same subsets best.

    def __init__(self, dataset: Dataset, terms: TermIndex) -> None:
        name = dataset.spec.model_choice.phrase
        if not isinstance(dataset, CaseData):
            raise InputError(f"{name} needs the cases themselves, not a matrix.")
        if len(terms) > MAX_LIKELIHOOD_TERMS:
            raise InputError(
                f"{name} is limited to {MAX_LIKELIHOOD_TERMS} terms, and there are "
                f"{len(terms)}. Group some predictors, or use the linear model."
            )
        super().__init__(dataset, terms)

    @abstractmethod
    def _every_likelihood(self, runner: Runner) -> np.ndarray:
        """The log-likelihood of every subset, by mask."""

    @abstractmethod
    def _likelihoods(self, subsets: np.ndarray, runner: Runner) -> np.ndarray: ...

    @abstractmethod
    def fit_seconds(self) -> float: ...

    @property
    def equations(self) -> int:
        return 1

    def parameters(self, columns: np.ndarray | int) -> np.ndarray | int:
        """Of a model with so many predictor columns."""
        return (columns + 1) * self.equations

    @property
    def column_cost(self) -> float:
        """What a predictor column adds to AIC, or to BIC if that is the criterion."""
        each = np.log(self.sample.row_count) if self.family.criterion == "bic" else 2.0
        return float(each * self.equations)

    @property
    def fit_name(self) -> str:
        return FIT_INDICES[self.spec.fit_index]

    def _criteria(self, likelihood: np.ndarray, columns: np.ndarray) -> dict[str, np.ndarray]:
        deviance, parameters = -2 * likelihood, self.parameters(columns)
        aic, bic = (deviance + cost * parameters for cost in (2, np.log(self.sample.row_count)))
        return {"aic": aic, "bic": bic}

    def describe(self, subsets: np.ndarray, runner: Runner) -> pd.DataFrame:
        likelihood = self._likelihoods(subsets, runner)
        criteria = self._criteria(likelihood, self.terms.count_columns(subsets))
        linear_only = dict.fromkeys(("adj_r2", "cp"), np.nan)
        columns = {"rss": np.nan, "r2": self.r2_of(subsets, runner), **linear_only, **criteria}
        return pd.DataFrame({**columns, "pred_r2": np.nan, "deviance": -2 * likelihood})

    def _fit_row(self, log_likelihood: float, runner: Runner) -> dict[str, float]:
        """The first columns of the `fit` table, with those left empty that a family may fill."""
        columns = self.terms.predictors
        criteria = self._criteria(np.array(log_likelihood), np.array(columns))
        return {
            "n": self.sample.row_count,
            "r2": self.r2(runner),
            "adj_r2": np.nan,
            "r2_always": self.r2_of(np.zeros((1, len(self.terms)), dtype=bool), runner)[0],
            **dict.fromkeys(("rmse", "f", "p_value"), np.nan),
            **{name: float(value) for name, value in criteria.items()},
            "df_model": columns * self.equations,
            "df_residual": self.sample.row_count - int(self.parameters(columns)),
            "effective_n": self.sample.effective_n,
        }

    def _weight_notes(self) -> list[Note]:
        scaled = "The weights are scaled to a mean of 1, so tests, AIC and BIC count rows."
        return [] if self.sample.weights is None else [Note("scaled_weights", scaled)]

    def misfits(self, runner: Runner) -> np.ndarray:
        return -2 * self._every_likelihood(runner)

    def criterion_losses(self, runner: Runner) -> np.ndarray | None:
        columns = self.terms.fixed + subset_totals(self.terms.widths)
        return self._criteria(self._every_likelihood(runner), columns)[self.family.criterion]

    def _search_notes(self) -> list[Note]:
        return self._weight_notes()

    def search(self, runner: Runner) -> Search:
        terms, nbest = self.terms, self.spec.nbest
        largest = terms.largest_size(self.spec.max_size)
        if (
            len(terms) > self.family.exact_by_default
            and self.spec.method != "exact"
            and not terms.hierarchical
        ):
            return self._search_shortlist(largest, runner)
        best, cheapest = (
            lattice.best_in_table(
                -2 * self._every_likelihood(runner),
                terms.widths,
                terms.parents,
                nbest=count,
                max_size=largest,
                penalty=penalty,
            )
            for count, penalty in ((nbest, 0.0), (1, self.column_cost))
        )
        return Search(best, [found[0] for found in cheapest.members], self._search_notes())

    def _search_shortlist(self, largest: int, runner: Runner) -> Search:
        p, nbest = len(self.terms), self.spec.nbest
        if self.resembles_linear:
            which = "that a linear model finds best"
            listed = branch_bound.best_subsets(
                self.sample.partial,
                self.terms.widths,
                runner,
                nbest=nbest + _SHORTLIST,
                max_size=largest,
                budget=self.spec.budget,
            ).members
        else:
            which = "reached by adding a term to, or removing one from, the best found so far"
            fitted = partial(self._likelihoods, runner=runner)
            listed = search.grown_and_pruned(fitted, p, nbest + _BEAM)[:largest]
        alone = np.eye(p, dtype=bool)
        whole = {1: alone, p - 1: ~alone, p: np.ones((1, p), dtype=bool)}
        best, contenders = [], []
        for size, subsets in enumerate(listed, start=1):
            subsets = whole.get(size, subsets)
            likelihoods = self._likelihoods(subsets, runner)
            criteria = self._criteria(likelihoods, self.terms.count_columns(subsets))
            best.append(subsets[np.argsort(-likelihoods, kind="stable")[:nbest]])
            contenders.append(subsets[criteria[self.family.criterion].argmin()])
        proved = np.array([size in whole for size in range(1, largest + 1)])
        note = Note(
            "shortlist",
            f"Above {self.family.exact_by_default} terms, {self.spec.model_choice.words} models "
            f"are fitted only to the subsets {which}. Up to "
            f"{self.family.exact_on_request} terms, setting 'method' to exact fits them all.",
        )
        return Search(Best(best, proved), contenders, [note, *self._search_notes()])

    def step_tests(self, runner: Runner) -> StepTests:
        return partial(self._likelihood_ratio_tests, runner)

    def _likelihood_ratio_tests(
        self, runner: Runner, members: np.ndarray, candidates: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        neighbours = members ^ np.eye(len(members), dtype=bool)[candidates]
        likelihoods = self._likelihoods(np.vstack([members, neighbours]), runner)
        chi2 = 2 * np.abs(likelihoods[1:] - likelihoods[0])
        return chdtrc(self.terms.widths[candidates] * self.equations, chi2), chi2

    def exact_gains(self, runner: Runner) -> np.ndarray:
        return runner.call("Dominance", lattice.conditional_means, self.fit_values(runner)[None])[0]

    def resampler(self, kind: str, draws: Draws) -> Sampler:
        return draws

    def jackknife(self, seed: Seed) -> JackknifeSampler:
        left_out = Jackknife(self.sample.row_count, seed, self.drawn_design)
        return JackknifeSampler(left_out, left_out.count)

    def every_subset_seconds(self) -> float:
        return 2.0 ** len(self.terms) * self.fit_seconds()

    def search_seconds(self) -> float:
        p = len(self.terms)
        if p <= self.family.exact_by_default or self.spec.method == "exact":
            return self.every_subset_seconds()
        return 10 * p * self.spec.nbest * self.fit_seconds()
