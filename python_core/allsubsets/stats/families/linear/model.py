"""The linear model."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import fdtrc, stdtr, stdtrit

from allsubsets.data.dataset import Dataset
from allsubsets.engine import enumeration, orderings
from allsubsets.errors import NotApplicableError
from allsubsets.stats.base import thresholds
from allsubsets.stats.base.lazy import lazy
from allsubsets.stats.base.moments import Moments
from allsubsets.stats.base.result import Result
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.families.base import (
    Estimator,
    JackknifeSampler,
    Model,
    Sampler,
    Search,
    StepTests,
)
from allsubsets.stats.families.linear import resamples, search
from allsubsets.stats.families.linear.refit import refit
from allsubsets.stats.families.linear.search import PartialFTests
from allsubsets.stats.resampling.draws import Draws, Jackknife, Seed, stand_in_rows
from allsubsets.stats.shares.estimates import EstimatePlan, Estimates
from allsubsets.stats.shares.measures import Regressions

NEEDS_N = "needs the number of cases behind the matrix. Give it as 'n'."
_PERFECT = (
    "The predictors fit the outcome perfectly, so Cp, AIC, BIC and the tests are left out. "
    "Check that the outcome is not computed from them."
)
_STAND_IN_ROWS = 1000


class LinearModel(Model):
    criterion = "cp"
    exact_by_default = thresholds.EXACT_BY_DEFAULT
    exact_on_request = thresholds.EXACT_ON_REQUEST

    def __init__(self, dataset: Dataset, terms: TermIndex) -> None:
        super().__init__(dataset, terms)
        self.perfect = self.squares.unexplained < thresholds.PERFECT_FIT
        # Without n, or without error, NaN carries through every formula that needs one.
        self._cases = self.n or np.nan
        self._df = self._cases - terms.predictors - 1
        self._error = np.nan if self.perfect else self.squares.unexplained / self._df
        weights = getattr(dataset, "weights", None)
        weights = np.ones(1) if weights is None else weights
        self._tss = self.squares.sd[-1] ** 2 * self._cases * weights.mean()
        self._log_weight = np.log(weights).mean()

    @property
    def r2(self) -> float:
        return 1 - self.squares.unexplained

    @lazy
    def fit_values(self) -> np.ndarray:
        matrices = self.squares.partial[None]
        return self.runner.call("Every subset", enumeration.r2_tables, matrices, self.terms.widths)[
            0
        ]

    def r2_of(self, subsets: np.ndarray) -> np.ndarray:
        return 1 - refit(self.squares, subsets, self.runner, with_press=False)[0]

    def cp(self, unexplained: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return unexplained / self._error - self._cases + 2 * (columns + 1)

    def _criteria(self, unexplained: np.ndarray, columns: np.ndarray) -> dict[str, np.ndarray]:
        n, rss = self._cases, unexplained * self._tss
        variance = rss / n * (np.nan if self.perfect else 1)
        deviance = n * (np.log(2 * np.pi * variance) + 1 - self._log_weight)
        return {
            "rss": rss,
            "r2": 1 - unexplained,
            "adj_r2": 1 - unexplained * (n - 1) / (n - columns - 1),
            "cp": self.cp(unexplained, columns),
            "aic": deviance + 2 * (columns + 2),
            "bic": deviance + np.log(n) * (columns + 2),
        }

    def describe(self, subsets: np.ndarray) -> pd.DataFrame:
        unexplained, press = refit(self.squares, subsets, self.runner, with_press=True)
        criteria = self._criteria(unexplained, self.terms.count_columns(subsets))
        return pd.DataFrame({**criteria, "pred_r2": 1 - press})

    def warnings(self) -> list[str]:
        return [*self.squares.warnings(), *[_PERFECT] * self.perfect]

    def _gaps(self) -> list[str]:
        if self.n is None:
            return [f"Cp, AIC, BIC and the tests are left out: each {NEEDS_N}"]
        return [_PERFECT] * self.perfect

    def fit_table(self) -> Result:
        columns = self.terms.predictors
        criteria = self._criteria(np.array(self.squares.unexplained), np.array(columns))
        f = self.r2 / columns / self._error
        row = {
            "n": self._cases,
            "r2": self.r2,
            "adj_r2": float(criteria["adj_r2"]),
            "r2_always": self.r2_of(np.zeros((1, len(self.terms)), dtype=bool))[0],
            "rmse": np.sqrt(criteria["rss"] / self._df),
            "f": f,
            "p_value": fdtrc(columns, self._df, f),
            "aic": float(criteria["aic"]),
            "bic": float(criteria["bic"]),
            "df_model": columns,
            "df_residual": self._df,
            "effective_n": self.effective_n,
        }
        return Result(pd.DataFrame([row]), self._gaps())

    def coefficient_table(self) -> Result:
        squares = self.squares
        units = squares.sd[-1] / squares.sd[:-1]
        b = squares.beta * units
        origin = squares.inverse.T @ (squares.means[:-1] / squares.sd[:-1])
        intercept = {
            "b": squares.means[-1] - b @ squares.means[:-1],
            "se": squares.sd[-1] * np.sqrt(self._error * (1 + origin @ origin)),
        }
        se = np.sqrt(self._error * squares.vif) * units
        frame = self.in_input_order(intercept, b=b, se=se, beta=squares.beta, vif=squares.vif)
        t = frame.b / frame.se
        reach = stdtrit(self._df, (1 + self.spec.level) / 2) * frame.se
        tests = {"t": t, "p_value": 2 * stdtr(self._df, -t.abs())}
        limits = {"lower": frame.b - reach, "upper": frame.b + reach}
        frame = frame.assign(**tests, **limits, vif=frame.pop("vif"))
        notes = self._gaps()
        if np.isnan(intercept["b"]):
            notes.append("The matrix gives no means, so there is no intercept.")
        return Result(frame, notes)

    def search(self) -> Search:
        penalty = float(np.nan_to_num(2 * self._error))
        found = search.search(self, penalty)
        notes = self._gaps()
        if not self.squares.has_cases:
            notes.append("Predicted R² is left out, as it needs whole rows of data.")
        return found._replace(notes=[*found.notes, *notes])

    def step_tests(self) -> StepTests:
        if self.n is None:
            raise NotApplicableError(f"Stepwise selection {NEEDS_N}")
        return PartialFTests(self.squares.partial, self.terms, self.n)

    def exact_gains(self) -> np.ndarray:
        return enumeration.conditional_dominance(
            self.squares.partial, self.terms.widths, self.runner
        )

    def sampled_gains(self) -> orderings.Sampled:
        spec = self.spec
        return orderings.sampled_dominance(
            self.squares.partial,
            self.terms.widths,
            self.runner,
            seed=spec.seed,
            tolerance=spec.tolerance,
            budget=spec.budget,
        )

    def direct_measures(self, names: Iterable[str]) -> Estimates:
        full = Regressions(self.squares.moments, self.terms, self.squares.beta[None])
        return full.measures(names, self.squares.sd)

    def estimator(self, plan: EstimatePlan) -> Estimator:
        return partial(resamples.estimate, plan, self.squares.sd, self._cases)

    def own_sample(self) -> Moments:
        return self.squares.moments

    def resampler(self, kind: str, draws: Draws) -> Sampler:
        squares = self.squares
        if kind == "parametric":
            cases = max(round(self.effective_n), self.terms.predictors + 2)
            return resamples.NormalMoments(squares.factor, cases, draws.seed)
        assert squares.rows is not None
        if kind == "residuals":
            return resamples.ResidualMoments(squares.rows, squares.correlation, squares.beta, draws)
        return resamples.CaseMoments(squares.rows, draws)

    def jackknife(self, seed: Seed) -> JackknifeSampler:
        rows, scale = self.squares.rows, 1.0
        if rows is None:
            assert self.n is not None
            count = min(self.n, _STAND_IN_ROWS)
            rows = stand_in_rows(self.squares.factor, count, seed)
            scale = np.sqrt(count / self.n)  # The acceleration shrinks as 1 / √n.
        left_out = Jackknife(len(rows.scores), seed)
        return JackknifeSampler(resamples.CaseMoments(rows, left_out), left_out.count, scale)
