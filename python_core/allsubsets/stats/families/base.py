"""Family and Model: all that the rest of the library may know of a kind of regression."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from allsubsets.data.dataset import CaseData, Dataset, ShownCoding
from allsubsets.engine import lattice
from allsubsets.engine.best import Best
from allsubsets.engine.orderings.sample import Sampled
from allsubsets.errors import InputError, NotApplicableError
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.spec.criteria import CRITERIA, Criterion
from allsubsets.spec.measures import MEASURES
from allsubsets.stats.base import thresholds
from allsubsets.stats.base.lazy import once
from allsubsets.stats.base.result import Result
from allsubsets.stats.base.sample import NEEDS_N, Sample
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.families.curve import OutcomeCurve
from allsubsets.stats.families.robust import RobustCovariance
from allsubsets.stats.resampling.clusters import SamplingDesign
from allsubsets.stats.resampling.draws import Draws, Seed
from allsubsets.stats.shares.estimates import EstimatePlan, Estimates

# Resample numbers -> samples, in the form that the model estimates from.
Sampler = Callable[[range], Any]
# (samples, their numbers) -> the estimates in each.
Estimator = Callable[[Any, range], Estimates]
# (members, the terms to add or remove) -> for each, the p value and the test statistic.
StepTests = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]


class Search(NamedTuple):
    best: Best
    contenders: list[np.ndarray]  # Further subsets that may be the one to suggest.
    notes: Sequence[Note] = ()


class JackknifeSampler(NamedTuple):
    sampler: Sampler
    samples: int
    acceleration_scale: float = 1.0


class Scheme(NamedTuple):
    """How the shares of a resample are computed. By default, by refitting every subset."""

    blocks: int = 0  # Of sampled orderings, in place of every subset.
    shortcut: bool = False  # Whether the family's own approximation stands in for refitting.
    notes: Sequence[Note] = ()  # Any departure from the default must be told.
    complete: bool = True  # Whether to find complete dominance, if every subset is refitted.
    together: int = 1  # So many resamples share work, and so belong in one task.
    near_refits: bool = False  # Whether the shortcut is close enough in every subset to serve all.

    @property
    def has_every_level(self) -> bool:
        return not self.blocks and (self.near_refits or not self.shortcut)


class Ratio(NamedTuple):
    """What exp(b) is called."""

    column: str
    title: str
    short: str


@dataclass(frozen=True, kw_only=True)
class Family:
    """A kind of regression: its words and its limits. `spec.models` has what it takes as input."""

    title: str  # As a heading: "Logistic regression".
    method: str  # What follows "was modelled by".
    effect: str  # What of the outcome a negative driver lowers: "odds".
    scale: str  # What b changes: "the log odds of the outcome".
    ratio: Ratio | None = None
    statistic: str  # The letter of a coefficient's test.
    criterion: str  # The column of `describe` that picks the suggested model, by default.
    least_squares: bool = False  # Whether its fit is the R² of one outcome, with that theory.
    directed: bool = True  # Whether the outcome has a higher and a lower end.
    references: Mapping[str, str] = field(default_factory=dict)  # For its dominance, by citation.
    index_caveat: str = "That index is not a percentage of variation."  # Unless least squares.
    models_clusters: bool = False  # Whether its own likelihood allows for them.
    can_fall: bool = False  # Whether its fit can fall when a term is added.
    degenerate: str = "was constant or collinear"  # What a column did to spoil a resample.
    # Why a resample could not be fitted at all.
    unusable: str = "had a constant outcome or did not converge"
    measures: tuple[str, ...] = tuple(name for name, m in MEASURES.items() if m.any_model)
    exact_by_default: int  # In free terms.
    exact_on_request: int = thresholds.WHOLE_TABLE
    bootstrap_by_default: int = 30
    resample_orderings: int = 128  # About how many a resample can afford to refit.

    @property
    def criterion_name(self) -> str:
        return self.chooser.title

    @property
    def chooser(self) -> Criterion:
        return CRITERIA[self.criterion]


class Model(ABC):
    """One Dataset, ready to be fitted. It pickles, and so do its samplers and estimators."""

    family: Family

    def __init__(self, dataset: Dataset, terms: TermIndex) -> None:
        self.dataset, self.spec, self.terms = dataset, dataset.spec, terms
        self.sample = Sample(dataset, terms)
        self.n = self.sample.n
        self.tie = self.sample.tie
        self.perfect = False
        self.equation_models: Sequence[Model] = ()  # Of each outcome alone, if it has several.
        self.segments = len(dataset.segment_names) if isinstance(dataset, CaseData) else 0
        # None unless there are weights, clusters or strata.
        self.design: SamplingDesign | None = None
        if isinstance(dataset, CaseData) and dataset.design_words:
            self.design = SamplingDesign.of(dataset)
        if (chosen := self.spec.criterion) != "auto":
            if obstacle := self._criterion_obstacle(chosen):
                raise InputError(
                    f"'criterion' cannot be {chosen}: {CRITERIA[chosen].title} {obstacle}",
                    options=("criterion",),
                )
            self.family = replace(self.family, criterion=chosen)

    def _criterion_obstacle(self, name: str) -> str:
        if not (self.family.least_squares or CRITERIA[name].any_model):
            model = self.spec.model_choice.with_article
            return f"is not defined for {model} model. Use aic or bic."
        if self.n is None:
            return NEEDS_N
        if name == "pred_r2" and not self.sample.has_cases:
            return "needs whole rows, which a matrix and pairwise deletion do not give."
        if name == "pred_r2" and len(self.terms) > thresholds.BEST_PREDICTED_R2:
            return (
                "takes refitting every subset to every row, which is limited to "
                f"{thresholds.BEST_PREDICTED_R2} terms, and there are {len(self.terms)}. Use aic, "
                "which chooses much the same model."
            )
        return ""

    @property
    def sets(self) -> Sequence["Model"]:
        """The model of each imputed set; without imputation, this one."""
        return [self]

    @once
    def sampled(self, runner: Runner) -> Sampled:
        return self.sampled_gains(runner)

    def general(self, sampled: bool, runner: Runner) -> np.ndarray:
        """General dominance."""
        if self.terms.hierarchical:
            tables, parents = self.fit_values(runner)[None], self.terms.parents
            return runner.call("Dominance", lattice.ordered_shares, tables, parents)[0]
        return self.sampled(runner).general if sampled else self.exact_gains(runner).mean(axis=1)

    def misfits(self, runner: Runner) -> np.ndarray:
        """What ranks the subsets of one size, by mask. Less is better."""
        return 1 - self.fit_values(runner)

    def criterion_losses(self, runner: Runner) -> np.ndarray | None:
        """Every subset's criterion by mask, signed so that less is better; if it can be had."""
        return None

    @property
    def drawn_design(self) -> SamplingDesign | None:
        """What resamples must follow. With weights alone, they draw rows like any other."""
        dataset = self.dataset
        if isinstance(dataset, CaseData) and dataset.clusters is None and dataset.strata is None:
            return None
        return self.design

    def robust_covariance(self, runner: Runner) -> RobustCovariance | None:
        """Of the rows of `coefficient_table`, in the data's units; None if there is none."""
        return None

    def coefficients_in(self, coding: ShownCoding) -> Result:
        """`coefficient_table` in another coding, which only pairwise deletion calls for."""
        raise NotImplementedError

    def outcome_curve(self) -> OutcomeCurve:
        """How the outcome's mean follows from the coefficients, for impacts and the simulator."""
        raise NotApplicableError(
            f"{self.spec.model_choice.phrase} has no one mean outcome for a rating to move."
        )

    def impacts_alone(self, runner: Runner) -> np.ndarray:
        """Per free term, the mean's slope along all its columns, given only the terms always in."""
        return np.full(len(self.terms), np.nan)

    def to_units(self) -> np.ndarray:
        """From the intercept and slopes of standardised columns, to the coefficient table's."""
        sd, means = self.sample.sd[:-1], self.sample.means[:-1]
        change = np.diag(np.r_[1, 1 / sd])
        change[0, 1:] = -means / sd
        return change[np.r_[0, 1 + np.argsort(self.terms.order[:-1])]]

    def notes(self) -> list[Note]:
        """What the user should know of this model on this data, short of a warning."""
        return []

    def measure_notes(self, names: Collection[str]) -> list[Note]:
        """What those of the measures mean here, that mean something unusual."""
        return []

    def associations(self, runner: Runner) -> tuple[np.ndarray, ...] | None:
        """Each term's slope given only those always in, with its t and df; NaN for wide terms.

        None if the partial correlation with the outcome will do.
        """
        return None

    def linear_outcomes(self) -> np.ndarray:
        """(rows, k): columns whose linear shares, summed, rise and fall with this model's own.

        The test of segments permutes these in place of refitting the model. Their spread should
        depend little on their mean, and a closer likeness gives more power. By default they are
        the outcome, or an indicator for each of its categories if it has more than two.
        """
        dataset = self.dataset
        assert isinstance(dataset, CaseData)
        if self.family.least_squares or len(dataset.y_levels) <= 2:
            return dataset.y[:, None]
        return (dataset.y[:, None] == np.unique(dataset.y)).astype(float)

    def cp(self, fits: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Mallows' Cp of models with these fits and numbers of columns; NaN if there is none."""
        return np.full(np.shape(fits), np.nan)

    def scheme(self, sampled: bool) -> Scheme:
        """The cheapest scheme that gives accurate intervals. Not asked if `method` is exact."""
        return self.thorough_scheme(sampled)

    def segment_scheme(self, sampled: bool) -> Scheme:
        """Like `scheme`, for one of many segments, of which only the shares are needed."""
        return self.scheme(sampled)

    def by_size_scheme(self, sampled: bool) -> Scheme | None:
        """One that gives the conditional contributions, where `scheme` samples orderings."""
        return None

    def selection_scheme(self, sampled: bool) -> Scheme | None:
        """One that finds the suggested model of each resample, if any does."""
        scheme = self.thorough_scheme(sampled)
        return None if scheme.blocks else scheme

    def thorough_scheme(self, sampled: bool) -> Scheme:
        """Refits, of every subset if that can be done: for tables that `scheme` cannot serve."""
        p, exact = len(self.terms), self.spec.method == "exact"
        if not sampled and p <= (thresholds.EXACT_BY_DEFAULT if exact else thresholds.WHOLE_TABLE):
            return Scheme()
        return self.sampling_scheme(max(1, min(16, self.family.resample_orderings // (2 * p))))

    def sampling_scheme(self, blocks: int) -> Scheme:
        text = (
            f"Shares in each resample are sampled, from {2 * len(self.terms) * blocks:,} "
            "orderings, so complete and conditional dominance are not bootstrapped."
        )
        return Scheme(blocks, notes=[Note("sampled_resamples", text)])

    def estimate_together(
        self,
        plan: EstimatePlan,
        sampler: Sampler,
        count: int,
        general: np.ndarray,
        runner: Runner,
        stage: str,
    ) -> Estimates | None:
        """The estimates in all `count` samples, if the plan cannot take them batch by batch."""
        return None

    @property
    @abstractmethod
    def fit_name(self) -> str:
        """What its measure of fit is called."""

    @abstractmethod
    def r2(self, runner: Runner) -> float:
        """The fit of the full model."""

    @abstractmethod
    def fit_values(self, runner: Runner) -> np.ndarray:
        """The fit of every subset, by mask."""

    @abstractmethod
    def r2_of(self, subsets: np.ndarray, runner: Runner) -> np.ndarray:
        """The fit of each of `subsets` (m, p), as precisely as it can be had."""

    @abstractmethod
    def describe(self, subsets: np.ndarray, runner: Runner) -> pd.DataFrame:
        """The criteria columns of the `best_subsets` table."""

    @abstractmethod
    def warnings(self, runner: Runner) -> list[Note]: ...

    @abstractmethod
    def fit_table(self, runner: Runner) -> Result: ...

    @abstractmethod
    def coefficient_table(self, runner: Runner) -> Result: ...

    @abstractmethod
    def search(self, runner: Runner) -> Search: ...

    @abstractmethod
    def step_tests(self, runner: Runner) -> StepTests: ...

    @abstractmethod
    def exact_gains(self, runner: Runner) -> np.ndarray:
        """Conditional dominance (p, p) from every subset."""

    @abstractmethod
    def sampled_gains(self, runner: Runner) -> Sampled: ...

    @abstractmethod
    def direct_measures(self, names: Iterable[str], runner: Runner) -> Estimates:
        """Those of `names` that come from the full model alone, each (1, p)."""

    @abstractmethod
    def prepared_estimator(
        self, plan: EstimatePlan, general: np.ndarray, runner: Runner
    ) -> Estimator:
        """The estimator, after any work that all resamples share. `general` is the data's own."""

    @abstractmethod
    def resampler(self, kind: str, draws: Draws) -> Sampler: ...

    @abstractmethod
    def jackknife(self, seed: Seed) -> JackknifeSampler: ...

    # Rough costs, in seconds on one core: see `cost`.

    @abstractmethod
    def every_subset_seconds(self) -> float: ...

    @abstractmethod
    def block_seconds(self) -> float:
        """One block of sampled orderings."""

    @abstractmethod
    def search_seconds(self) -> float: ...

    @abstractmethod
    def resample_seconds(self, plan: EstimatePlan) -> float: ...

    def segment_resample_seconds(self, plan: EstimatePlan, segments: int) -> float:
        """One resample of every segment. Where the work goes by rows, that is one of the whole."""
        return self.resample_seconds(plan) + segments * 2e-4

    def gains_seconds(self, blocks: int) -> float:
        """Dominance from so many blocks of orderings, or from every subset if 0."""
        return blocks * self.block_seconds() if blocks else self.every_subset_seconds()
