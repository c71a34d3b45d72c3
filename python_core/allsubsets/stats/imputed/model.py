"""PooledModel: the models of all imputed sets, answering as one."""

from collections.abc import Callable, Collection, Iterable, Sequence
from copy import copy
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from allsubsets.data.dataset import CaseData
from allsubsets.engine.orderings.sample import Sampled
from allsubsets.errors import InputError
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.lazy import once
from allsubsets.stats.base.moments import WeightedScores
from allsubsets.stats.base.result import Result
from allsubsets.stats.base.sample import Sample, triangle
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.base.wald import wald
from allsubsets.stats.families import model_of
from allsubsets.stats.families.base import Model, Scheme, Search, StepTests
from allsubsets.stats.families.curve import OutcomeCurve
from allsubsets.stats.families.robust import RobustCovariance
from allsubsets.stats.imputed.rules import mean_frame, pooled_notes, pooled_test, rubin, stacked
from allsubsets.stats.imputed.search import pooled_search
from allsubsets.stats.shares.estimates import EstimatePlan, Estimates

_ENOUGH_SETS = 20


class PooledModel(Model):
    """Fits and shares are plain means. Resamples belong to the sets: see `Bootstrap`."""

    def __init__(self, dataset: CaseData, terms: TermIndex) -> None:
        self._sets = []
        for number, own in enumerate(dataset.sets, start=1):
            try:
                self._sets.append(model_of(own, terms))
            except InputError as error:
                raise InputError(f"In imputed set {number}: {error}") from error
        # The sets have the same rows, design and family, and so the same ways and costs.
        first = self._first = self._sets[0]
        self.dataset, self.spec, self.terms = dataset, dataset.spec, terms
        self.n, self.segments, self.design = first.n, first.segments, first.design
        self.family = first.family
        alone = dataset.each_outcome() if first.equation_models else []
        self.equation_models = [PooledModel(own, terms) for own in alone]
        self.tie = max(own.tie for own in self._sets)
        self.perfect = any(own.perfect for own in self._sets)
        self.sample = _mean_sample(dataset, [own.sample for own in self._sets])

    @property
    def sets(self) -> Sequence[Model]:
        return self._sets

    def _mean(self, of: Callable[[Model], np.ndarray | float]) -> np.ndarray:
        return np.asarray(sum(map(of, self._sets)) / len(self._sets))

    @property
    def fit_name(self) -> str:
        return self._first.fit_name

    def r2(self, runner: Runner) -> float:
        return float(self._mean(lambda own: own.r2(runner)))

    @once
    def fit_values(self, runner: Runner) -> np.ndarray:
        # A copy keeps its table to itself, so that large ones are not all held at once.
        is_large = self.family.least_squares and len(self.terms) > 16
        return self._mean(lambda own: (copy(own) if is_large else own).fit_values(runner))

    def misfits(self, runner: Runner) -> np.ndarray:
        if self.family.least_squares:
            return super().misfits(runner)
        return self._mean(lambda own: own.misfits(runner))

    def criterion_losses(self, runner: Runner) -> np.ndarray | None:
        total: np.ndarray | float = 0.0
        for own in self._sets:
            if (losses := own.criterion_losses(runner)) is None:
                return None
            total = total + losses
        return np.asarray(total) / len(self._sets)

    def r2_of(self, subsets: np.ndarray, runner: Runner) -> np.ndarray:
        return self._mean(lambda own: own.r2_of(subsets, runner))

    def describe(self, subsets: np.ndarray, runner: Runner) -> pd.DataFrame:
        return mean_frame([own.describe(subsets, runner) for own in self._sets])

    def exact_gains(self, runner: Runner) -> np.ndarray:
        return self._mean(lambda own: own.exact_gains(runner))

    def sampled_gains(self, runner: Runner) -> Sampled:
        """The sets have the same orderings, so their errors do not cancel."""
        found = [own.sampled(runner) for own in self._sets]
        means = {
            name: np.mean([getattr(own, name) for own in found], axis=0)
            for name in ("general", "conditional", "se")
        }
        return found[0]._replace(
            **means,
            orderings=min(own.orderings for own in found),
            converged=all(own.converged for own in found),
        )

    def direct_measures(self, names: Iterable[str], runner: Runner) -> Estimates:
        names = list(names)
        found = [own.direct_measures(names, runner) for own in self._sets]
        return {name: np.mean([own[name] for own in found], axis=0) for name in found[0]}

    def outcome_curve(self) -> OutcomeCurve:
        return self._first.outcome_curve()

    def impacts_alone(self, runner: Runner) -> np.ndarray:
        return self._mean(lambda own: own.impacts_alone(runner))

    def warnings(self, runner: Runner) -> list[Note]:
        return pooled_notes([own.warnings(runner) for own in self._sets])

    def notes(self) -> list[Note]:
        notes = pooled_notes([own.notes() for own in self._sets])
        if len(self._sets) < _ENOUGH_SETS:
            text = (
                f"With only {len(self._sets)} imputed sets, the intervals for shares are somewhat "
                f"too narrow where much is missing. Use {_ENOUGH_SETS} or more."
            )
            fix = {} if self.spec.imputation_column else {"imputations": _ENOUGH_SETS}
            notes.append(Note("few_imputations", text, fix=fix))
        if any(term.parents for term in self.dataset.terms) and not self.spec.imputation_column:
            text = "Interactions were formed after imputing, which understates them somewhat."
            notes.append(Note("imputed_interactions", text))
        return notes

    def measure_notes(self, names: Collection[str]) -> list[Note]:
        return pooled_notes([own.measure_notes(names) for own in self._sets])

    @once
    def fit_table(self, runner: Runner) -> Result:
        frames, notes = zip(*(own.fit_table(runner) for own in self._sets), strict=True)
        frame = mean_frame(frames)
        frame["p_value"] = pooled_test(stacked(frames, "p_value"), frame["df_model"].to_numpy())
        frame[frame.columns.intersection(["f", "chi2"])] = np.nan  # Their mean is no test.
        frame["imputations"] = len(frames)
        text = (
            f"Each figure is the mean over {len(frames)} imputed sets, but p, which pools their "
            "tests and allows for the imputation."
        )
        return Result(frame, [*pooled_notes(notes), Note("pooled_fit", text)])

    @once
    def _coefficients(self, runner: Runner) -> list[Result]:
        return [own.coefficient_table(runner) for own in self._sets]

    def coefficient_table(self, runner: Runner) -> Result:
        frames, notes = zip(*self._coefficients(runner), strict=True)
        frame, df = mean_frame(frames), np.inf
        if self.family.statistic == "t":
            df = self.sample.row_count - self.terms.predictors - 1
        found = rubin(stacked(frames, "b"), stacked(frames, "se") ** 2, df)
        tests = wald(found.estimate, found.se, found.df, self.spec.level)._asdict()
        frame = frame.assign(se=found.se, **tests, df=found.df, fmi=found.fmi)
        if ratio := self.family.ratio:
            frame[ratio.column] = np.exp(frame.b.where(frame[ratio.column].notna()))
        text = (
            f"The coefficients of {len(frames)} imputed sets are pooled by Rubin's rules. FMI, the "
            "fraction of missing information, is the part of a coefficient's variance that is due "
            "to the missing values."
        )
        return Result(frame, [*pooled_notes(notes), Note("rubin", text)])

    @once
    def robust_covariance(self, runner: Runner) -> RobustCovariance | None:
        found = [c for own in self._sets if (c := own.robust_covariance(runner)) is not None]
        if len(found) < len(self._sets):
            return None
        b = stacked([own.frame for own in self._coefficients(runner)], "b")
        matrices = np.array([own.matrix for own in found])
        each_df = rubin(b, np.diagonal(matrices, axis1=1, axis2=2), found[0].df).df
        total = matrices.mean(axis=0) + (1 + 1 / len(b)) * np.cov(b, rowvar=False)
        return RobustCovariance(total, float(np.fmin.reduce(each_df)), each_df)

    def search(self, runner: Runner) -> Search:
        found = pooled_search(self, runner)
        text = (
            f"Each subset's fit and criteria are means over {len(self._sets)} imputed sets. The "
            "criteria count imputed values as real, and so lean towards larger models."
        )
        return found._replace(notes=[*found.notes, Note("pooled_subsets", text)])

    def step_tests(self, runner: Runner) -> StepTests:
        tests = [own.step_tests(runner) for own in self._sets]
        equations = self.fit_table(runner).frame["df_model"].iloc[0] / self.terms.predictors

        def pooled(members: np.ndarray, candidates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            p_values, statistics = np.swapaxes([own(members, candidates) for own in tests], 0, 1)
            df = self.terms.widths[candidates] * equations
            return pooled_test(p_values, df), statistics.mean(axis=0)

        return pooled

    def scheme(self, sampled: bool) -> Scheme:
        return self._first.scheme(sampled)

    def segment_scheme(self, sampled: bool) -> Scheme:
        return self._first.segment_scheme(sampled)

    def by_size_scheme(self, sampled: bool) -> Scheme | None:
        return self._first.by_size_scheme(sampled)

    def selection_scheme(self, sampled: bool) -> Scheme | None:
        return self._first.selection_scheme(sampled)

    def thorough_scheme(self, sampled: bool) -> Scheme:
        return self._first.thorough_scheme(sampled)

    def _of_one_set(self, *arguments: Any, **options: Any) -> NoReturn:
        raise NotImplementedError("Ask each of `sets`.")

    prepared_estimator = resampler = jackknife = linear_outcomes = cp = _of_one_set

    def every_subset_seconds(self) -> float:
        return len(self._sets) * self._first.every_subset_seconds()

    def block_seconds(self) -> float:
        return len(self._sets) * self._first.block_seconds()

    def search_seconds(self) -> float:
        return len(self._sets) * self._first.search_seconds()

    def resample_seconds(self, plan: EstimatePlan) -> float:
        return self._first.resample_seconds(plan)

    def segment_resample_seconds(self, plan: EstimatePlan, segments: int) -> float:
        return self._first.segment_resample_seconds(plan, segments)


def _mean_sample(dataset: CaseData, samples: Sequence[Sample]) -> Sample:
    """The sets' mean moments, beside the rows as they were answered."""
    sample, columns = copy(samples[0]), (*dataset.x.T, dataset.y)
    ordered = [columns[j] for j in sample.terms.order]
    sample.rows = WeightedScores.of(ordered, dataset.weights, "mean")
    for name in ("means", "sd", "vif", "correlation"):
        setattr(sample, name, np.mean([getattr(own, name) for own in samples], axis=0))
    sample.factor = triangle(np.vstack([own.factor for own in samples])) / np.sqrt(len(samples))
    sample.inverse = np.linalg.inv(sample.factor[:-1, :-1])
    return sample
