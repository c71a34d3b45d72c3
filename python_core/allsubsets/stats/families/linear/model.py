"""The linear model."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from allsubsets.data.dataset import CaseData, Dataset, ShownCoding
from allsubsets.engine import enumeration, orderings
from allsubsets.engine.branch_bound import DEFAULT_BUDGET
from allsubsets.engine.lattice.best import subset_totals
from allsubsets.errors import NotApplicableError
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.spec.measures import MEASURES
from allsubsets.stats.base import thresholds
from allsubsets.stats.base.lazy import once
from allsubsets.stats.base.result import Result
from allsubsets.stats.base.sample import NEEDS_N
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.base.wald import wald
from allsubsets.stats.families import robust
from allsubsets.stats.families.base import (
    Estimator,
    Family,
    JackknifeSampler,
    Model,
    Sampler,
    Scheme,
    Search,
    StepTests,
)
from allsubsets.stats.families.cost import PER_MULTIPLICATION, PER_SUBSET, table_work
from allsubsets.stats.families.curve import OutcomeCurve
from allsubsets.stats.families.linear import approximation, resamples, schemes, search
from allsubsets.stats.families.linear.least_squares import LeastSquares
from allsubsets.stats.families.linear.refit import refit
from allsubsets.stats.families.linear.search import PartialFTests
from allsubsets.stats.resampling.clusters import SamplingDesign
from allsubsets.stats.resampling.draws import Draws, Jackknife, Seed, stand_in_rows
from allsubsets.stats.shares.estimates import EstimatePlan, Estimates
from allsubsets.stats.shares.measures import Regressions

_PERFECT = Note(
    "perfect_fit",
    "The predictors fit the outcome perfectly, so Cp, AIC, BIC and the tests are left out. "
    "Check that the outcome is not computed from them.",
    warning=True,
)
_STAND_IN_ROWS = 1000
_PER_SEARCHED_MODEL = 2.5e-8


class LinearModel(Model):
    family = Family(
        title="Regression",
        method="least squares",
        effect="values",
        scale="the outcome",
        statistic="t",
        criterion="cp",
        unusable="had a constant outcome",
        least_squares=True,
        measures=tuple(MEASURES),
        exact_by_default=thresholds.EXACT_BY_DEFAULT,
        exact_on_request=48,
        bootstrap_by_default=100,
    )
    fit_name = "R²"

    def __init__(self, dataset: Dataset, terms: TermIndex) -> None:
        super().__init__(dataset, terms)
        self.squares = LeastSquares(dataset, self.sample)
        self.perfect = self.squares.unexplained < thresholds.PERFECT_FIT
        # Without n, or without error, NaN carries through every formula that needs one.
        self._cases = self.n or np.nan
        self._df = self._cases - terms.predictors - 1
        self._error = np.nan if self.perfect else self.squares.unexplained / self._df
        weights = np.ones(1) if self.sample.weights is None else self.sample.weights
        self._tss = self.sample.sd[-1] ** 2 * self._cases * weights.mean()
        self._log_weight = np.log(weights).mean()

    def r2(self, runner: Runner) -> float:
        return 1 - self.squares.unexplained

    @once
    def fit_values(self, runner: Runner) -> np.ndarray:
        matrices = self.sample.partial[None]
        return runner.call("Every subset", enumeration.r2_tables, matrices, self.terms.widths)[0]

    def r2_of(self, subsets: np.ndarray, runner: Runner) -> np.ndarray:
        return 1 - refit(self.squares, subsets, runner, with_press=False)[0]

    def cp(self, fits: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return self._cp(1 - fits, columns)

    def _cp(self, unexplained: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return unexplained / self._error - self._cases + 2 * (columns + 1)

    def _criteria(self, unexplained: np.ndarray, columns: np.ndarray) -> dict[str, np.ndarray]:
        n, rss = self._cases, unexplained * self._tss
        variance = rss / n * (np.nan if self.perfect else 1)
        deviance = n * (np.log(2 * np.pi * variance) + 1 - self._log_weight)
        return {
            "rss": rss,
            "r2": 1 - unexplained,
            "adj_r2": 1 - unexplained * (n - 1) / (n - columns - 1),
            "cp": self._cp(unexplained, columns),
            "aic": deviance + 2 * (columns + 2),
            "bic": deviance + np.log(n) * (columns + 2),
        }

    def describe(self, subsets: np.ndarray, runner: Runner) -> pd.DataFrame:
        unexplained, press = refit(self.squares, subsets, runner, with_press=True)
        criteria = self._criteria(unexplained, self.terms.count_columns(subsets))
        return pd.DataFrame({**criteria, "pred_r2": 1 - press})

    def warnings(self, runner: Runner) -> list[Note]:
        return self.sample.warnings() + ([_PERFECT] if self.perfect else [])

    def notes(self) -> list[Note]:
        if not (isinstance(self.dataset, CaseData) and _is_binary(self.dataset.y)):
            return []
        name = self.dataset.outcome
        text = (
            f"'{name}' has only two values. The linear model is a fair approximation "
            "unless one of them is rare. For a model made for them, set 'model' to logistic."
        )
        return [Note("binary_outcome", text, (name,), {"model": "logistic"})]

    def _gaps(self) -> list[Note]:
        if self.n is None:
            return [Note("no_n", f"Cp, AIC, BIC and the tests are left out: each {NEEDS_N}")]
        return [_PERFECT] if self.perfect else []

    def fit_table(self, runner: Runner) -> Result:
        columns = self.terms.predictors
        criteria = self._criteria(np.array(self.squares.unexplained), np.array(columns))
        f = self.r2(runner) / columns / self._error
        row = {
            "n": self._cases,
            "r2": self.r2(runner),
            "adj_r2": float(criteria["adj_r2"]),
            "r2_always": self.r2_of(np.zeros((1, len(self.terms)), dtype=bool), runner)[0],
            "rmse": np.sqrt(criteria["rss"] / self._df),
            "f": f,
            "p_value": fdtrc(columns, self._df, f),
            "aic": float(criteria["aic"]),
            "bic": float(criteria["bic"]),
            "df_model": columns,
            "df_residual": self._df,
            "effective_n": self.sample.effective_n,
        }
        return Result(pd.DataFrame([row]), self._gaps())

    def coefficient_table(self, runner: Runner) -> Result:
        return self._coefficients(self.dataset.column_names, *self._columns_in_input_order())

    def coefficients_in(self, coding: ShownCoding) -> Result:
        means, sd, inverse, beta = self._columns_in_input_order()
        back = np.argsort(self.terms.order[:-1])
        mix = coding.change[1:, 1:] * sd
        new_sd = np.linalg.norm(self.sample.factor[:-1, back] @ mix.T, axis=0)
        undo = np.linalg.inv(mix / new_sd[:, None]).T
        new_means = coding.change[1:] @ np.r_[1, means]
        return self._coefficients(
            coding.column_names, new_means, new_sd, undo @ inverse, undo @ beta
        )

    def _columns_in_input_order(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        sample, back = self.sample, np.argsort(self.terms.order[:-1])
        return sample.means[back], sample.sd[back], sample.inverse[back], self.squares.beta[back]

    def _coefficients(
        self,
        names: Iterable[str],
        means: np.ndarray,
        sd: np.ndarray,
        inverse: np.ndarray,
        beta: np.ndarray,
    ) -> Result:
        """`inverse` times its transpose is the inverse of these columns' correlation matrix."""
        units, vif = self.sample.sd[-1] / sd, (inverse**2).sum(axis=1)
        b, origin = beta * units, inverse.T @ (means / sd)
        intercept = self.sample.means[-1] - b @ means
        variances = self._error * np.r_[1 + origin @ origin, vif]
        frame = pd.DataFrame(
            {
                "term": ["(Intercept)", *names],
                "b": np.r_[intercept, b],
                "se": np.sqrt(variances) * np.r_[self.sample.sd[-1], units],
                "beta": np.r_[np.nan, beta],
            }
        )
        tests = wald(frame.b, frame.se, self._df, self.spec.level)._asdict()
        frame = frame.assign(**tests, vif=np.r_[np.nan, vif])
        notes = self._gaps()
        if np.isnan(intercept):
            notes.append(Note("no_means", "The matrix gives no means, so there is no intercept."))
        return Result(frame, notes)

    @once
    def robust_covariance(self, runner: Runner) -> robust.RobustCovariance | None:
        sample, beta = self.sample, self.squares.beta
        if sample.rows is None or self.perfect:
            return None
        to_units = self.to_units() * sample.sd[-1]
        if self.design is None and sample.has_cases:
            return robust.hc3(sample.rows, beta, sample.inverse, to_units)
        assert isinstance(self.dataset, CaseData)
        design = self.design or SamplingDesign.of(self.dataset)
        inverse = sample.inverse @ sample.inverse.T
        errors = robust.influence(sample.rows, slice(None), beta, inverse)
        df = np.minimum(robust.residual_df(design, len(beta)), self._df)
        found = robust.RobustCovariance(design.covariance_of_sum(errors), df)
        return found.transformed(to_units)

    def outcome_curve(self) -> OutcomeCurve:
        return OutcomeCurve("identity")

    def impacts_alone(self, runner: Runner) -> np.ndarray:
        sd, found = self.sample.sd, []
        for members in np.eye(len(self.terms), dtype=bool):
            factor = self.squares.subset_factor(members)
            beta = np.linalg.solve(factor[:-1, :-1], factor[:-1, -1])
            found.append((beta / sd[self.terms.columns(members)])[self.terms.fixed :].sum())
        return np.asarray(sd[-1] * np.array(found))

    def search(self, runner: Runner) -> Search:
        penalty = float(np.nan_to_num(2 * self._error))
        found = search.search(self, penalty, runner)
        notes = self._gaps()
        if not self.sample.has_cases:
            notes.append(
                Note("no_predicted_r2", "Predicted R² is left out, as it needs whole rows of data.")
            )
        return found._replace(notes=[*found.notes, *notes])

    def criterion_losses(self, runner: Runner) -> np.ndarray | None:
        if self.n is None or self.perfect:
            return None
        if self.family.criterion == "pred_r2":
            return self._every_press(runner) - 1
        columns = self.terms.fixed + subset_totals(self.terms.widths)
        values = self._criteria(1 - self.fit_values(runner), columns)[self.family.criterion]
        return self.family.chooser.sign * values

    @once
    def _every_press(self, runner: Runner) -> np.ndarray:
        subsets = self.terms.members(np.arange(2 ** len(self.terms)))
        press = refit(self.squares, subsets, runner, with_press=True)[1]
        return np.where(np.isnan(press), np.inf, press)

    def step_tests(self, runner: Runner) -> StepTests:
        if self.n is None:
            raise NotApplicableError(f"Stepwise selection {NEEDS_N}")
        return PartialFTests(self.sample.partial, self.terms, self.n)

    @once
    def exact_gains(self, runner: Runner) -> np.ndarray:
        return enumeration.conditional_dominance(self.sample.partial, self.terms.widths, runner)

    def sampled_gains(self, runner: Runner) -> orderings.Sampled:
        spec = self.spec
        return orderings.sampled_dominance(
            self.sample.partial,
            self.terms.widths,
            runner,
            seed=spec.seed,
            tolerance=spec.tolerance,
            budget=spec.budget,
        )

    def direct_measures(self, names: Iterable[str], runner: Runner) -> Estimates:
        full = Regressions(self.sample.moments, self.terms, self.squares.beta[None])
        return full.measures(names, self.sample.sd)

    def _estimator(
        self, plan: EstimatePlan, way: approximation.LinearApproximation | None = None
    ) -> Estimator:
        return partial(resamples.estimate, plan, self.sample.sd, self._cases, way)

    def scheme(self, sampled: bool) -> Scheme:
        return schemes.for_report(self, sampled)

    def segment_scheme(self, sampled: bool) -> Scheme:
        return schemes.for_segment(self, sampled)

    def by_size_scheme(self, sampled: bool) -> Scheme | None:
        return schemes.by_size(self, sampled)

    def selection_scheme(self, sampled: bool) -> Scheme:
        return (
            self.thorough_scheme(sampled) if self.spec.method == "exact" else self.scheme(sampled)
        )

    def thorough_scheme(self, sampled: bool) -> Scheme:
        scheme = super().thorough_scheme(sampled)
        return schemes.approximate(self, sampled) if scheme.blocks else scheme

    def prepared_estimator(
        self, plan: EstimatePlan, general: np.ndarray, runner: Runner
    ) -> Estimator:
        if not plan.blocks:
            return self._estimator(plan)
        matrix, widths, seed = self.sample.partial, self.terms.widths, self.spec.seed
        simulated = self.resampler("parametric", Draws(0, (seed, 0)))
        pilot = Regressions(simulated(range(approximation.PILOT_SAMPLES)), self.terms).partial
        blocks = runner.call(
            "Bootstrap", approximation.blocks_needed, matrix, pilot, widths, seed, plan.shortcut
        )
        if plan.shortcut and not schemes.is_quicker(self, blocks):
            return self._estimator(replace(plan, blocks=0))
        conditional = self.exact_gains(runner) if plan.shortcut else None
        chosen = approximation.LinearApproximation(
            matrix, widths, general, conditional, seed, blocks
        )
        return self._estimator(plan, chosen)

    def resampler(self, kind: str, draws: Draws) -> Sampler:
        sample = self.sample
        if kind == "parametric":
            cases = max(round(self.sample.effective_n), self.terms.predictors + 2)
            return resamples.NormalMoments(sample.factor, cases, draws.seed)
        assert sample.rows is not None
        if kind == "residuals":
            return resamples.ResidualMoments(
                sample.rows, sample.correlation, self.squares.beta, draws
            )
        return resamples.CaseMoments(sample.rows, draws)

    def jackknife(self, seed: Seed) -> JackknifeSampler:
        rows, scale = self.sample.rows, 1.0
        if rows is None:
            assert self.n is not None
            count = min(self.n, _STAND_IN_ROWS)
            rows = stand_in_rows(self.sample.factor, count, seed)
            scale = np.sqrt(count / self.n)  # The acceleration shrinks as 1 / √n.
        left_out = Jackknife(len(rows.scores), seed, self.drawn_design)
        return JackknifeSampler(resamples.CaseMoments(rows, left_out), left_out.count, scale)

    def every_subset_seconds(self) -> float:
        p = len(self.terms)
        # The walk is quickest with enough terms of one column for its unrolled leaves.
        narrow = np.count_nonzero(self.terms.widths == 1) >= min(p, 8)
        return 2.0**p * PER_SUBSET * (1 if narrow else 3 * self.terms.predictors / p)

    def block_seconds(self) -> float:
        q = self.terms.predictors
        return PER_MULTIPLICATION * (q**3 + 100 * q**2) + 1e-6

    def search_seconds(self) -> float:
        p, q = len(self.terms), self.terms.predictors
        # Branch and bound's work doubles about every five terms, until the budget stops it.
        searched = min(2.0 ** (11 + p / 5), self.spec.budget or DEFAULT_BUDGET)
        subsets = 2**p if self.family.criterion == "pred_r2" else p * self.spec.nbest
        refits = subsets * (self.sample.row_count + q) * q**2
        return searched * _PER_SEARCHED_MODEL + refits * PER_MULTIPLICATION

    def resample_seconds(self, plan: EstimatePlan) -> float:
        q, rows = self.terms.predictors + 1, self.sample.rows
        passes = 1 if rows is None or rows.present is None else 4
        moments = passes * self.sample.row_count * (2e-8 + 2 * PER_MULTIPLICATION * q**2)
        return moments + schemes.matrix_seconds(self, plan.blocks, plan.complete) + table_work(plan)

    def segment_resample_seconds(self, plan: EstimatePlan, segments: int) -> float:
        exact = self.spec.method == "exact"
        blocks = plan.blocks if exact else self.segment_scheme(bool(plan.blocks)).blocks
        each = schemes.matrix_seconds(self, blocks, complete=False) + table_work(plan)
        whole = schemes.matrix_seconds(self, plan.blocks, plan.complete) + table_work(plan)
        return self.resample_seconds(plan) - whole + segments * each


def _is_binary(outcome: np.ndarray) -> bool:
    known = outcome[~np.isnan(outcome)]
    return bool(((known == known.min()) | (known == known.max())).all())
