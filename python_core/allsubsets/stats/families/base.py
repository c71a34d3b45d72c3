"""Model: what the methods need from a regression, whether linear or logistic."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from allsubsets.data.dataset import Dataset
from allsubsets.engine.best import Best
from allsubsets.engine.orderings.sample import Sampled
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.result import Result
from allsubsets.stats.base.sample import LeastSquares
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.resampling.draws import Draws, Seed
from allsubsets.stats.shares.estimates import EstimatePlan, Estimates

Sampler = Callable[
    [range], Any
]  # Resample numbers -> samples, in the form the model estimates from.
Estimator = Callable[[Any], Estimates]
# (members, the terms to add or remove) -> for each, the p value and the test statistic.
StepTests = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]


class Search(NamedTuple):
    best: Best
    contenders: list[np.ndarray]  # Further subsets that may be the one to suggest.
    notes: Sequence[str] = ()


class JackknifeSampler(NamedTuple):
    sampler: Sampler
    samples: int
    acceleration_scale: float = 1.0


class Model(ABC):
    """Samplers and estimators go to other processes, so they must pickle."""

    criterion: str  # The column of `describe` whose least value marks the suggested model.
    exact_by_default: int
    exact_on_request: int

    def __init__(self, dataset: Dataset, terms: TermIndex) -> None:
        self.dataset, self.spec, self.terms = dataset, dataset.spec, terms
        self.runner = Runner()
        self.squares = LeastSquares(dataset, terms)
        self.n = self.squares.n
        self.tie = self.squares.tie
        self.perfect = False

    @property
    def effective_n(self) -> float:
        """Kish's effective sample size."""
        if self.n is None or self.squares.rows is None:
            return self.n or np.nan
        return self.n / float(np.mean(self.squares.rows.weights**2))

    def in_input_order(self, intercept: dict[str, float], **columns: np.ndarray) -> pd.DataFrame:
        """A coefficient table, from values in the model's own order of columns."""
        back = np.argsort(self.terms.order[:-1])
        values = {key: np.r_[intercept.get(key, np.nan), by[back]] for key, by in columns.items()}
        return pd.DataFrame({"term": ["(Intercept)", *self.dataset.column_names], **values})

    @property
    @abstractmethod
    def r2(self) -> float:
        """The fit of the full model."""

    @property
    @abstractmethod
    def fit_values(self) -> np.ndarray:
        """The fit of every subset, by mask."""

    @abstractmethod
    def r2_of(self, subsets: np.ndarray) -> np.ndarray:
        """The fit of each of `subsets` (m, p), as precisely as it can be had."""

    @abstractmethod
    def describe(self, subsets: np.ndarray) -> pd.DataFrame:
        """The criteria columns of the `best_subsets` table."""

    @abstractmethod
    def warnings(self) -> list[str]: ...

    @abstractmethod
    def fit_table(self) -> Result: ...

    @abstractmethod
    def coefficient_table(self) -> Result: ...

    @abstractmethod
    def search(self) -> Search: ...

    @abstractmethod
    def step_tests(self) -> StepTests: ...

    @abstractmethod
    def exact_gains(self) -> np.ndarray:
        """Conditional dominance (p, p) from every subset."""

    @abstractmethod
    def sampled_gains(self) -> Sampled: ...

    @abstractmethod
    def direct_measures(self, names: Iterable[str]) -> Estimates:
        """Those of `names` that come from the full model alone, each (1, p)."""

    @abstractmethod
    def estimator(self, plan: EstimatePlan) -> Estimator: ...

    @abstractmethod
    def own_sample(self) -> Any:
        """The data itself, in the form that estimators take."""

    @abstractmethod
    def resampler(self, kind: str, draws: Draws) -> Sampler: ...

    @abstractmethod
    def jackknife(self, seed: Seed) -> JackknifeSampler: ...
