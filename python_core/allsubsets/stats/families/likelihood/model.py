"""LikelihoodModel: a Model for any family that can give the log-likelihoods of subsets."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from allsubsets.data.dataset import CaseData, Dataset
from allsubsets.engine import glm, orderings
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.spec.models import index_column
from allsubsets.stats.base.lazy import once
from allsubsets.stats.base.result import Result
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.base.wald import wald
from allsubsets.stats.families import robust
from allsubsets.stats.families.base import Estimator, Sampler, Scheme
from allsubsets.stats.families.cost import PER_MULTIPLICATION
from allsubsets.stats.families.likelihood import resamples, schemes
from allsubsets.stats.families.likelihood.approximation import Approximation
from allsubsets.stats.families.likelihood.fits import CompiledLikelihood, Likelihood
from allsubsets.stats.families.likelihood.selection import SelectingModel
from allsubsets.stats.shares.estimates import EstimatePlan, Estimates
from allsubsets.wording import quoted

_TIE = 1e-9  # Newton's method leaves more than rounding error.
_SAMPLING_BUDGET = 1_000_000

FEW_EVENTS = 5  # Per predictor column.
LUCHMAN = {
    "Luchman, 2014": "Luchman, J. N. (2014). Relative importance analysis with multicategory "
    "dependent variables: An extension and review of best practices. Organizational Research "
    "Methods, 17, 452–471."
}


class LikelihoodModel(SelectingModel):
    """Weights are scaled to a mean of 1, so that the likelihood counts rows."""

    likelihood: ClassVar[type[Likelihood]]
    certainty: ClassVar[str] = "the outcome"  # What separation makes certain.

    def __init__(self, dataset: Dataset, terms: TermIndex) -> None:
        super().__init__(dataset, terms)
        assert isinstance(dataset, CaseData) and self.sample.rows is not None
        self.tie = max(self.tie, _TIE)
        self._rows, self._y = self.sample.rows, dataset.y
        self._once = np.ones(len(self._y))
        self._refitter = resamples.Refitter(
            self.likelihood, self.spec.fit_index, self._rows, self._y, terms
        )
        self._fits = self._refitter.likelihood(self._once)
        self._stage = "Fitting models"
        # By whether theirs is the plain likelihood, the log-likelihoods of subsets fitted so far.
        self._known: dict[bool, dict[bytes, float]] = {True: {}, False: {}}

    # What a family overrides if it is not one equation with an intercept.

    def coefficient_rows(self) -> pd.DataFrame:
        """The names of the rows of `to_units`, and as "column" the design column of each, or -1."""
        columns = np.r_[-1, np.argsort(self.terms.order[:-1])]
        return pd.DataFrame(
            {"term": ["(Intercept)", *self.dataset.column_names], "column": columns}
        )

    def coefficient_notes(self) -> list[Note]:
        return []

    def further_fit(self, runner: Runner) -> dict[str, float]:
        """Columns that the `fit` table has for this family alone."""
        return {}

    def events(self) -> int:
        """How many rows carry the information: those that do not have the commonest outcome."""
        return len(self._y) - int(np.unique(self._y, return_counts=True)[1].max())

    def effort(self) -> float:
        """The cost of a fit, as a multiple of a logistic one."""
        return 1.0

    @once
    def _own(self, runner: Runner) -> resamples.Refit:
        full = runner.call(self._stage, self._fits.fit, np.ones(len(self.terms), bool))
        indexed = self._fits.for_index(self.spec.fit_index, full)
        return resamples.Refit(self._fits, indexed, full, self._once, True)

    def _full(self, runner: Runner) -> glm.Fit:
        return self._own(runner).full

    @once
    def _every_likelihood(self, runner: Runner) -> np.ndarray:
        return self._fits.of_every_subset(runner)

    def _likelihoods(
        self, subsets: np.ndarray, runner: Runner, fits: Likelihood | None = None
    ) -> np.ndarray:
        fits = fits or self._fits
        known = self._known[fits is self._fits]
        fresh = [members for members in subsets if members.tobytes() not in known]
        batches = [np.array(fresh[start : start + 8]) for start in range(0, len(fresh), 8)]
        tasks = ((batch,) for batch in batches)
        fitted = runner.local.map(self._stage, fits.of_subsets, tasks, len(batches))
        for batch, values in zip(batches, fitted, strict=True):
            known.update(zip((members.tobytes() for members in batch), values, strict=True))
        return np.array([known[members.tobytes()] for members in subsets])

    def r2(self, runner: Runner) -> float:
        return self._index_of_full(self.spec.fit_index, runner)

    def _index_of_full(self, index: str, runner: Runner) -> float:
        full = self._full(runner)
        return float(
            self._fits.for_index(index, full).pseudo_r2(index, np.array(full.log_likelihood))
        )

    @once
    def fit_values(self, runner: Runner) -> np.ndarray:
        fits = self._own(runner).indexed
        every = (
            self._every_likelihood(runner) if fits is self._fits else fits.of_every_subset(runner)
        )
        return fits.pseudo_r2(self.spec.fit_index, every)

    def r2_of(self, subsets: np.ndarray, runner: Runner) -> np.ndarray:
        fits = self._own(runner).indexed
        return fits.pseudo_r2(self.spec.fit_index, self._likelihoods(subsets, runner, fits))

    def warnings(self, runner: Runner) -> list[Note]:
        found = self.sample.warnings()
        if self._full(runner).separated:
            found.append(self._separation(runner))
        return found

    @once
    def _separation(self, runner: Runner) -> Note:
        """Names terms that separate the outcome together, none of which can be spared."""
        members = np.ones(len(self.terms), dtype=bool)
        for j in runner.each(self._stage, range(len(members))):
            members[j] = False
            members[j] = not self._fits.fit(members).separated
        culprits = (
            np.array(self.terms.names)[members] if members.any() else self.terms.named(members)
        )
        x = self.dataset.spec.x or ()
        others = tuple(name for name in x if name not in culprits)
        return Note(
            "separation",
            f"Separation: for some or all cases, {self.certainty} can be told with certainty from "
            f"{quoted(culprits)}. Some coefficients are then infinite, so none is given; the fit "
            "and the shares are still defined. Remove that predictor, or merge its rare values.",
            tuple(map(str, culprits)),
            {"x": others} if len(culprits) == 1 and 0 < len(others) < len(x) else {},
            warning=True,
        )

    def fit_table(self, runner: Runner) -> Result:
        likelihood, indices = self._full(runner).log_likelihood, self.spec.model_choice.fit_indices
        chi2 = max(0.0, 2 * (likelihood - self._fits.null()))
        row = self._fit_row(likelihood, runner)
        row |= {
            "p_value": chdtrc(row["df_model"], chi2),
            "chi2": chi2,
            "log_likelihood": likelihood,
            **{index_column(name): self._index_of_full(name, runner) for name in indices},
            **self.further_fit(runner),
        }
        return Result(pd.DataFrame([row]), self._weight_notes())

    def coefficient_table(self, runner: Runner) -> Result:
        full, to_units, frame = self._full(runner), self.to_units(), self.coefficient_rows()
        b, se = np.full((2, len(to_units)), np.nan)
        if not full.separated:
            b, information = to_units @ full.coefficients, self._fits.information(full)
            se = np.sqrt(np.diag(to_units @ np.linalg.solve(information, to_units.T)))
        column = frame.pop("column").to_numpy()
        sd, vif = (np.r_[by, np.nan][column] for by in (self._rows.sd[:-1], self.sample.vif))
        tests = wald(b, se, np.inf, self.spec.level)._asdict()
        frame = frame.assign(b=b, se=se, beta=b * sd, **tests, vif=vif)
        if self.family.ratio:
            frame[self.family.ratio.column] = np.exp(frame.b.where(frame.b < 700))
        notes = [self._separation(runner)] if full.separated else self._weight_notes()
        return Result(frame, [*notes, *self.coefficient_notes()])

    @once
    def robust_covariance(self, runner: Runner) -> robust.RobustCovariance | None:
        full = self._full(runner)
        if full.separated or (scores := self._fits.scores(full)) is None:
            return None
        found = robust.sandwich(
            scores, self._fits.information(full), self.design, self.terms.predictors
        )
        return found.transformed(self.to_units())

    def impacts_alone(self, runner: Runner) -> np.ndarray:
        curve, terms, rows = self.outcome_curve(), self.terms, self._rows
        found = np.full(len(terms), np.nan)
        for j in runner.each(self._stage, range(len(terms))):
            members = np.arange(len(terms)) == j
            fit, columns = self._fits.fit(members), terms.columns(members)
            if not fit.separated:
                indices = curve.indices(fit.coefficients, self._fits.design.x[:, columns])
                slopes = curve.derivatives(indices)[0].sum(axis=1)
                own = (fit.coefficients[-len(columns) :] / rows.sd[columns])[terms.fixed :]
                found[j] = own.sum() * np.average(slopes, weights=rows.weights)
        return found

    def sampled_gains(self, runner: Runner) -> orderings.Sampled:
        p = len(self.terms)
        return orderings.sample_blocks(
            resamples.block_gains,
            (self._own(runner).indexed, self.spec.fit_index),
            p,
            runner,
            seed=self.spec.seed,
            tolerance=self.spec.tolerance,
            budget=self.spec.budget or _SAMPLING_BUDGET,
            blocks_per_task=max(1, int(0.05 / self.block_seconds())),
        )

    def direct_measures(self, names: Iterable[str], runner: Runner) -> Estimates:
        found = self._refitter.of_full_models([self._own(runner)])
        return {name: found[name] for name in names if name in ("b", "beta", "r")}

    def prepared_estimator(
        self, plan: EstimatePlan, general: np.ndarray, runner: Runner
    ) -> Estimator:
        refitter, cost = self._refitter, self.column_cost
        if plan.blocks:
            data = self._once[None], range(1)
            own = runner.call("Bootstrap", resamples.estimate, refitter, plan, cost, *data)
            plan = replace(plan, offset=general - own["general"][0])
        return partial(resamples.estimate, refitter, plan, cost)

    def scheme(self, sampled: bool) -> Scheme:
        if not isinstance(self._fits, CompiledLikelihood):
            return self.thorough_scheme(sampled)
        return schemes.of_study(self, self.events(), sampled)

    def segment_scheme(self, sampled: bool) -> Scheme:
        if not isinstance(self._fits, CompiledLikelihood):
            return self.thorough_scheme(sampled)
        return schemes.of_segment(self, sampled)

    def selection_scheme(self, sampled: bool) -> Scheme | None:
        scheme = (
            self.thorough_scheme(sampled) if self.spec.method == "exact" else self.scheme(sampled)
        )
        return None if scheme.blocks else scheme

    def estimate_together(
        self,
        plan: EstimatePlan,
        sampler: Sampler,
        count: int,
        general: np.ndarray,
        runner: Runner,
        stage: str,
    ) -> Estimates | None:
        if not plan.shortcut:
            return None
        cost, seconds = self.column_cost, self.fit_seconds()
        way = Approximation(self._refitter, self._own(runner), plan, cost, seconds, sampler, stage)
        return way.estimates(count, general, runner)

    def fit_seconds(self) -> float:
        """One subset, started from a neighbour's fit."""
        per_row = 1.5e-8 + PER_MULTIPLICATION * self.terms.predictors**2
        return len(self._y) * per_row * self.effort()

    def block_seconds(self) -> float:
        return len(self.terms) ** 2 * self.fit_seconds()

    def resample_seconds(self, plan: EstimatePlan) -> float:
        if plan.shortcut:  # A few passes over the subsets serve a thousand resamples.
            return self.gains_seconds(plan.blocks) / 200 + 20 * self.fit_seconds() + 5e-4
        return self.gains_seconds(plan.blocks) + 2e-4
