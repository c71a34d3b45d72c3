"""LikelihoodModel: a Model for any family that can give the log-likelihoods of subsets."""

from collections.abc import Iterable
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr, ndtri

from allsubsets.data.dataset import CaseData, Dataset
from allsubsets.engine import branch_bound, glm, lattice, orderings
from allsubsets.engine.best import Best
from allsubsets.errors import InputError
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.spec.models import FIT_INDICES, MAX_LIKELIHOOD_TERMS
from allsubsets.stats.base.lazy import once
from allsubsets.stats.base.result import Result
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.families import robust
from allsubsets.stats.families.base import (
    Estimator,
    JackknifeSampler,
    Model,
    Sampler,
    Search,
    StepTests,
)
from allsubsets.stats.families.cost import PER_MULTIPLICATION
from allsubsets.stats.families.likelihood import resamples
from allsubsets.stats.families.likelihood.fits import Likelihood
from allsubsets.stats.resampling.draws import Draws, Jackknife, Seed
from allsubsets.stats.shares.estimates import EstimatePlan, Estimates
from allsubsets.wording import quoted

_TIE = 1e-9  # Newton's method leaves more than rounding error.
_SAMPLING_BUDGET = 1_000_000
_SHORTLIST = 10  # Subsets of each size refitted, beyond `nbest`, when not all can be.


class LikelihoodModel(Model):
    """Weights are scaled to a mean of 1, so that the likelihood counts rows."""

    likelihood: ClassVar[type[Likelihood]]

    def __init__(self, dataset: Dataset, terms: TermIndex) -> None:
        name = dataset.spec.model
        if not isinstance(dataset, CaseData):
            raise InputError(f"A {name} model needs the cases themselves, not a matrix.")
        if len(terms) > MAX_LIKELIHOOD_TERMS:
            raise InputError(
                f"A {name} model is limited to {MAX_LIKELIHOOD_TERMS} terms, and there are "
                f"{len(terms)}. Group some predictors, or use the linear model."
            )
        super().__init__(dataset, terms)
        assert self.sample.rows is not None
        self.tie = max(self.tie, _TIE)
        self._rows, self._y = self.sample.rows, dataset.y
        self._once = np.ones(len(self._y))
        self._fits = self.likelihood(resamples.design_of(self._rows, self._y, self._once, terms))
        self._stage = f"{name.capitalize()} models"
        self._known: dict[bytes, float] = {}

    @once
    def _full(self, runner: Runner) -> glm.Fit:
        return runner.call(self._stage, self._fits.fit, np.ones(len(self.terms), bool))

    @once
    def _every_likelihood(self, runner: Runner) -> np.ndarray:
        return self._fits.of_every_subset(runner)

    def _index(self, log_likelihood: np.ndarray) -> np.ndarray:
        return self._fits.pseudo_r2(self.spec.pseudo_r2, log_likelihood)

    def _likelihoods(self, subsets: np.ndarray, runner: Runner) -> np.ndarray:
        fresh = [members for members in subsets if members.tobytes() not in self._known]
        batches = [np.array(fresh[start : start + 8]) for start in range(0, len(fresh), 8)]
        tasks = ((batch,) for batch in batches)
        fitted = runner.local.map(self._stage, self._fits.of_subsets, tasks, len(batches))
        for batch, values in zip(batches, fitted, strict=True):
            self._known.update(zip((members.tobytes() for members in batch), values, strict=True))
        return np.array([self._known[members.tobytes()] for members in subsets])

    @property
    def fit_name(self) -> str:
        return FIT_INDICES[self.spec.pseudo_r2]

    def r2(self, runner: Runner) -> float:
        return float(self._index(np.array(self._full(runner).log_likelihood)))

    @once
    def fit_values(self, runner: Runner) -> np.ndarray:
        return self._index(self._every_likelihood(runner))

    def r2_of(self, subsets: np.ndarray, runner: Runner) -> np.ndarray:
        return self._index(self._likelihoods(subsets, runner))

    def _criteria(self, likelihood: np.ndarray, columns: np.ndarray) -> dict[str, np.ndarray]:
        deviance = -2 * likelihood
        aic, bic = (deviance + cost * (columns + 1) for cost in (2, np.log(len(self._y))))
        return {"aic": aic, "bic": bic}

    def describe(self, subsets: np.ndarray, runner: Runner) -> pd.DataFrame:
        likelihood = self._likelihoods(subsets, runner)
        criteria = self._criteria(likelihood, self.terms.count_columns(subsets))
        linear_only = dict.fromkeys(("adj_r2", "cp"), np.nan)
        columns = {"rss": np.nan, "r2": self._index(likelihood), **linear_only, **criteria}
        return pd.DataFrame({**columns, "pred_r2": np.nan, "deviance": -2 * likelihood})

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
        return Note(
            "separation",
            f"Separation: for some or all cases, the outcome can be told with certainty from "
            f"{quoted(culprits)}. Some coefficients are then infinite, so none is given; the fit "
            "and the shares are still defined. Remove that predictor, or merge its rare values.",
            tuple(map(str, culprits)),
            warning=True,
        )

    def _weight_notes(self) -> list[Note]:
        scaled = "The weights are scaled to a mean of 1, so tests, AIC and BIC count rows."
        return [] if self.sample.weights is None else [Note("scaled_weights", scaled)]

    def fit_table(self, runner: Runner) -> Result:
        likelihood, columns = np.array(self._full(runner).log_likelihood), self.terms.predictors
        chi2 = max(0.0, 2 * (float(likelihood) - self._fits.null()))
        criteria = self._criteria(likelihood, np.array(columns))
        indices = self.spec.model_choice.fit_indices
        row = {
            "n": self.n,
            "r2": self.r2(runner),
            "adj_r2": np.nan,
            "r2_always": self.r2_of(np.zeros((1, len(self.terms)), dtype=bool), runner)[0],
            "rmse": np.nan,
            "f": np.nan,
            "p_value": chdtrc(columns, chi2),
            **{name: float(value) for name, value in criteria.items()},
            "df_model": columns,
            "df_residual": len(self._y) - columns - 1,
            "effective_n": self.sample.effective_n,
            "chi2": chi2,
            "log_likelihood": float(likelihood),
            **{name: float(self._fits.pseudo_r2(name, likelihood)) for name in indices},
        }
        return Result(pd.DataFrame([row]), self._weight_notes())

    def coefficient_table(self, runner: Runner) -> Result:
        full, rows = self._full(runner), self._rows
        to_units = np.diag(np.r_[1, 1 / rows.sd[:-1]])
        to_units[0, 1:] = -rows.means[:-1] / rows.sd[:-1]
        scores, se = np.full((2, len(to_units)), np.nan)
        if not full.separated:
            scores = full.coefficients
            se = np.sqrt(np.diag(to_units @ np.linalg.solve(full.information, to_units.T)))
        b = to_units @ scores
        frame = self.in_input_order(
            {"b": b[0], "se": se[0]}, b=b[1:], se=se[1:], beta=scores[1:], vif=self.sample.vif
        )
        z, reach = frame.b / frame.se, ndtri((1 + self.spec.level) / 2) * frame.se
        limits = {"lower": frame.b - reach, "upper": frame.b + reach}
        frame = frame.assign(t=z, p_value=2 * ndtr(-z.abs()), **limits, vif=frame.pop("vif"))
        if self.family.ratio:
            frame[self.family.ratio.column] = np.exp(frame.b.where(frame.b < 700))
        notes = [self._separation(runner)] if full.separated else self._weight_notes()
        return Result(frame, notes)

    @once
    def robust_covariance(self, runner: Runner) -> robust.RobustCovariance | None:
        full = self._full(runner)
        if full.separated or (scores := self._fits.scores(full)) is None:
            return None
        found = robust.sandwich(scores, full.information, self.design, self.terms.predictors)
        return found.transformed(self.to_units())

    def search(self, runner: Runner) -> Search:
        terms, nbest = self.terms, self.spec.nbest
        largest = terms.largest_size(self.spec.max_size)
        if (
            len(terms) > self.family.exact_by_default
            and self.spec.method != "exact"
            and not terms.hierarchical
        ):
            return self._search_shortlist(largest, runner)
        best, least_aic = (
            lattice.best_in_table(
                -2 * self._every_likelihood(runner),
                terms.widths,
                terms.parents,
                nbest=count,
                max_size=largest,
                penalty=penalty,
            )
            for count, penalty in ((nbest, 0.0), (1, 2.0))
        )
        return Search(best, [found[0] for found in least_aic.members], self._weight_notes())

    def _search_shortlist(self, largest: int, runner: Runner) -> Search:
        """Refit the subsets that the linear model finds best, which are nearly always the same."""
        p, nbest = len(self.terms), self.spec.nbest
        listed = branch_bound.best_subsets(
            self.sample.partial,
            self.terms.widths,
            runner,
            nbest=nbest + _SHORTLIST,
            max_size=largest,
            budget=self.spec.budget,
        )
        alone = np.eye(p, dtype=bool)
        whole = {1: alone, p - 1: ~alone, p: np.ones((1, p), dtype=bool)}
        best, contenders = [], []
        for size, subsets in enumerate(listed.members, start=1):
            subsets = whole.get(size, subsets)
            criteria = self.describe(subsets, runner)
            best.append(subsets[np.argsort(criteria.deviance.to_numpy(), kind="stable")[:nbest]])
            contenders.append(subsets[criteria.aic.argmin()])
        proved = np.array([size in whole for size in range(1, largest + 1)])
        note = Note(
            "shortlist",
            f"Above {self.family.exact_by_default} terms, {self.spec.model} models are fitted "
            "only to the subsets that a linear model finds best. Up to "
            f"{self.family.exact_on_request} terms, setting 'method' to exact fits them all.",
        )
        return Search(Best(best, proved), contenders, [note, *self._weight_notes()])

    def step_tests(self, runner: Runner) -> StepTests:
        return partial(self._likelihood_ratio_tests, runner)

    def _likelihood_ratio_tests(
        self, runner: Runner, members: np.ndarray, candidates: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        neighbours = members ^ np.eye(len(members), dtype=bool)[candidates]
        likelihoods = self._likelihoods(np.vstack([members, neighbours]), runner)
        chi2 = 2 * np.abs(likelihoods[1:] - likelihoods[0])
        return chdtrc(self.terms.widths[candidates], chi2), chi2

    def exact_gains(self, runner: Runner) -> np.ndarray:
        return runner.call("Dominance", lattice.conditional_means, self.fit_values(runner)[None])[0]

    def sampled_gains(self, runner: Runner) -> orderings.Sampled:
        p = len(self.terms)
        return orderings.sample_blocks(
            resamples.block_gains,
            (self._fits, self.spec.pseudo_r2),
            p,
            runner,
            seed=self.spec.seed,
            tolerance=self.spec.tolerance,
            budget=self.spec.budget or _SAMPLING_BUDGET,
            blocks_per_task=max(1, int(0.05 / self.block_seconds())),
        )

    def direct_measures(self, names: Iterable[str], runner: Runner) -> Estimates:
        found, _ = resamples.coefficient_measures(
            self._full(runner), self._rows, self._once, self.terms
        )
        return {name: found[name] for name in names if name in found}

    def estimator(self, plan: EstimatePlan) -> Estimator:
        return partial(
            resamples.estimate, self.likelihood, plan, self.spec.pseudo_r2, self._rows, self._y
        )

    def own_sample(self) -> np.ndarray:
        return self._once[None]

    def resampler(self, kind: str, draws: Draws) -> Sampler:
        return draws

    def jackknife(self, seed: Seed) -> JackknifeSampler:
        left_out = Jackknife(len(self._y), seed, self.drawn_design)
        return JackknifeSampler(left_out, left_out.count)

    def fit_seconds(self) -> float:
        """One subset, started from a neighbour's fit."""
        return len(self._y) * (1.5e-8 + PER_MULTIPLICATION * self.terms.predictors**2)

    def every_subset_seconds(self) -> float:
        return 2.0 ** len(self.terms) * self.fit_seconds()

    def block_seconds(self) -> float:
        return 2 * len(self.terms) ** 2 * self.fit_seconds()

    def search_seconds(self) -> float:
        p = len(self.terms)
        if p <= self.family.exact_by_default or self.spec.method == "exact":
            return self.every_subset_seconds()
        return 10 * p * self.spec.nbest * self.fit_seconds()

    def resample_seconds(self, plan: EstimatePlan) -> float:
        return self.gains_seconds(plan.blocks) + 2e-4
