"""The logistic model."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr, ndtri

from allsubsets.data.dataset import CaseData, Dataset
from allsubsets.engine import branch_bound, glm, lattice, orderings
from allsubsets.engine.best import Best
from allsubsets.errors import InputError
from allsubsets.spec import OPTIONS
from allsubsets.stats.base import thresholds
from allsubsets.stats.base.lazy import lazy
from allsubsets.stats.base.result import Result
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.families import likelihood_resamples, work
from allsubsets.stats.families.base import (
    Estimator,
    JackknifeSampler,
    Model,
    Sampler,
    Search,
    StepTests,
)
from allsubsets.stats.families.likelihood_resamples import null_log_likelihood, pseudo_r2
from allsubsets.stats.resampling.draws import Draws, Jackknife, Seed
from allsubsets.stats.shares.estimates import EstimatePlan, Estimates
from allsubsets.wording import quoted

_STAGE = "Logistic models"
_TIE = 1e-9  # Newton's method leaves more than rounding error.
_SAMPLING_BUDGET = 1_000_000
_SHORTLIST = 10  # Subsets of each size refitted, beyond `nbest`, when not all can be.
_FEW_EVENTS = 5  # Per predictor column.


class LogisticModel(Model):
    """Weights are scaled to a mean of 1, so that the likelihood counts rows."""

    criterion = "aic"
    exact_by_default = thresholds.LOGISTIC_EXACT_BY_DEFAULT
    exact_on_request = thresholds.WHOLE_TABLE

    def __init__(self, dataset: Dataset, terms: TermIndex) -> None:
        if not isinstance(dataset, CaseData):
            raise InputError("A logistic model needs the cases themselves, not a matrix.")
        if len(terms) > thresholds.LOGISTIC:
            raise InputError(
                f"A logistic model is limited to {thresholds.LOGISTIC} terms, and there are "
                f"{len(terms)}. Group some predictors, or use the linear model."
            )
        super().__init__(dataset, terms)
        assert self.squares.rows is not None
        self.tie = max(self.tie, _TIE)
        self._rows, self._y = self.squares.rows, dataset.values[:, -1].copy()
        self._once = np.ones(len(self._y))
        self._design = likelihood_resamples.design_of(self._rows, self._y, self._once, terms)
        self._known: dict[bytes, float] = {}

    @lazy
    def _full(self) -> glm.Fit:
        return self.runner.call(_STAGE, glm.fit, self._design, np.ones(len(self.terms), bool))

    @lazy
    def _every_likelihood(self) -> np.ndarray:
        return glm.log_likelihoods(self._design, self.runner)

    def _index(self, log_likelihood: np.ndarray) -> np.ndarray:
        return pseudo_r2(self.spec.pseudo_r2, log_likelihood, self._design)

    def _likelihoods(self, subsets: np.ndarray) -> np.ndarray:
        fresh = [members for members in subsets if members.tobytes() not in self._known]
        batches = [np.array(fresh[start : start + 8]) for start in range(0, len(fresh), 8)]
        tasks = ((self._design, batch) for batch in batches)
        fitted = self.runner.local.map(_STAGE, glm.subset_log_likelihoods, tasks, len(batches))
        for batch, values in zip(batches, fitted, strict=True):
            self._known.update(zip((members.tobytes() for members in batch), values, strict=True))
        return np.array([self._known[members.tobytes()] for members in subsets])

    @property
    def r2(self) -> float:
        return float(self._index(np.array(self._full.log_likelihood)))

    @lazy
    def fit_values(self) -> np.ndarray:
        return self._index(self._every_likelihood)

    def r2_of(self, subsets: np.ndarray) -> np.ndarray:
        return self._index(self._likelihoods(subsets))

    def _criteria(self, likelihood: np.ndarray, columns: np.ndarray) -> dict[str, np.ndarray]:
        deviance = -2 * likelihood
        aic, bic = (deviance + cost * (columns + 1) for cost in (2, np.log(len(self._y))))
        return {"aic": aic, "bic": bic}

    def describe(self, subsets: np.ndarray) -> pd.DataFrame:
        likelihood = self._likelihoods(subsets)
        criteria = self._criteria(likelihood, self.terms.count_columns(subsets))
        linear_only = dict.fromkeys(("adj_r2", "cp"), np.nan)
        columns = {"rss": np.nan, "r2": self._index(likelihood), **linear_only, **criteria}
        return pd.DataFrame({**columns, "pred_r2": np.nan, "deviance": -2 * likelihood})

    def warnings(self) -> list[str]:
        found = self.squares.warnings()
        if self._full.separated:
            found.append(self._separation)
        rarer = int(min(self._y.sum(), (1 - self._y).sum()))
        if rarer < _FEW_EVENTS * self.terms.predictors:
            found.append(
                f"The rarer outcome has only {rarer} cases, under {_FEW_EVENTS} for each "
                "predictor column, so the logistic model is unstable."
            )
        return found

    @lazy
    def _separation(self) -> str:
        """Names terms that separate the outcome together, none of which can be spared."""
        members = np.ones(len(self.terms), dtype=bool)
        for j in self.runner.each(_STAGE, range(len(members))):
            members[j] = False
            members[j] = not glm.fit(self._design, members).separated
        culprits = (
            np.array(self.terms.names)[members] if members.any() else self.terms.named(members)
        )
        return (
            f"Separation: for some or all cases, the outcome can be told with certainty from "
            f"{quoted(culprits)}. Some coefficients are then infinite, so none is given; the fit "
            "and the shares are still defined. Remove that predictor, or merge its rare values."
        )

    def _weight_notes(self) -> list[str]:
        scaled = "The weights are scaled to a mean of 1, so tests, AIC and BIC count rows."
        return [scaled] * (self.dataset.spec.weights is not None)

    def fit_table(self) -> Result:
        likelihood, columns = np.array(self._full.log_likelihood), self.terms.predictors
        chi2 = max(0.0, 2 * (float(likelihood) - null_log_likelihood(self._design)))
        criteria = self._criteria(likelihood, np.array(columns))
        indices = OPTIONS["pseudo_r2"].choices
        row = {
            "n": self.n,
            "r2": self.r2,
            "adj_r2": np.nan,
            "r2_always": self.r2_of(np.zeros((1, len(self.terms)), dtype=bool))[0],
            "rmse": np.nan,
            "f": np.nan,
            "p_value": chdtrc(columns, chi2),
            **{name: float(value) for name, value in criteria.items()},
            "df_model": columns,
            "df_residual": len(self._y) - columns - 1,
            "effective_n": self.effective_n,
            "chi2": chi2,
            "log_likelihood": float(likelihood),
            **{name: float(pseudo_r2(name, likelihood, self._design)) for name in indices},
        }
        return Result(pd.DataFrame([row]), self._weight_notes())

    def coefficient_table(self) -> Result:
        full, rows = self._full, self._rows
        to_units = np.diag(np.r_[1, 1 / rows.sd[:-1]])
        to_units[0, 1:] = -rows.means[:-1] / rows.sd[:-1]
        scores, se = np.full((2, len(to_units)), np.nan)
        if not full.separated:
            scores = full.coefficients
            se = np.sqrt(np.diag(to_units @ np.linalg.solve(full.information, to_units.T)))
        b = to_units @ scores
        frame = self.in_input_order(
            {"b": b[0], "se": se[0]}, b=b[1:], se=se[1:], beta=scores[1:], vif=self.squares.vif
        )
        z, reach = frame.b / frame.se, ndtri((1 + self.spec.level) / 2) * frame.se
        limits = {"lower": frame.b - reach, "upper": frame.b + reach}
        frame = frame.assign(t=z, p_value=2 * ndtr(-z.abs()), **limits, vif=frame.pop("vif"))
        frame["odds_ratio"] = np.exp(frame.b.where(frame.b < 700))
        notes = [self._separation] if full.separated else self._weight_notes()
        return Result(frame, notes)

    def search(self) -> Search:
        terms, nbest = self.terms, self.spec.nbest
        largest = terms.largest_size(self.spec.max_size)
        if (
            len(terms) > self.exact_by_default
            and self.spec.method != "exact"
            and not terms.hierarchical
        ):
            return self._search_shortlist(largest)
        best, least_aic = (
            lattice.best_in_table(
                -2 * self._every_likelihood,
                terms.widths,
                terms.parents,
                nbest=count,
                max_size=largest,
                penalty=penalty,
            )
            for count, penalty in ((nbest, 0.0), (1, 2.0))
        )
        return Search(best, [found[0] for found in least_aic.members], self._weight_notes())

    def _search_shortlist(self, largest: int) -> Search:
        """Refit the subsets that the linear model finds best, which are nearly always the same."""
        p, nbest = len(self.terms), self.spec.nbest
        listed = branch_bound.best_subsets(
            self.squares.partial,
            self.terms.widths,
            self.runner,
            nbest=nbest + _SHORTLIST,
            max_size=largest,
            budget=self.spec.budget,
        )
        alone = np.eye(p, dtype=bool)
        whole = {1: alone, p - 1: ~alone, p: np.ones((1, p), dtype=bool)}
        best, contenders = [], []
        for size, subsets in enumerate(listed.members, start=1):
            subsets = whole.get(size, subsets)
            criteria = self.describe(subsets)
            best.append(subsets[np.argsort(criteria.deviance.to_numpy(), kind="stable")[:nbest]])
            contenders.append(subsets[criteria.aic.argmin()])
        proved = np.array([size in whole for size in range(1, largest + 1)])
        note = (
            f"Above {self.exact_by_default} terms, logistic models are fitted only to the subsets "
            f"that a linear model finds best. Up to {self.exact_on_request} terms, setting "
            "'method' to exact fits them all."
        )
        return Search(Best(best, proved), contenders, [note, *self._weight_notes()])

    def step_tests(self) -> StepTests:
        return self._likelihood_ratio_tests

    def _likelihood_ratio_tests(
        self, members: np.ndarray, candidates: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        neighbours = members ^ np.eye(len(members), dtype=bool)[candidates]
        likelihoods = self._likelihoods(np.vstack([members, neighbours]))
        chi2 = 2 * np.abs(likelihoods[1:] - likelihoods[0])
        return chdtrc(self.terms.widths[candidates], chi2), chi2

    def exact_gains(self) -> np.ndarray:
        return self.runner.call("Dominance", lattice.conditional_means, self.fit_values[None])[0]

    def sampled_gains(self) -> orderings.Sampled:
        p = len(self.terms)
        return orderings.sample_blocks(
            likelihood_resamples.block_gains,
            (self._design, self.spec.pseudo_r2),
            p,
            self.runner,
            seed=self.spec.seed,
            tolerance=self.spec.tolerance,
            budget=self.spec.budget or _SAMPLING_BUDGET,
            blocks_per_task=max(1, int(0.05 / work.block(self))),
        )

    def direct_measures(self, names: Iterable[str]) -> Estimates:
        found, _ = likelihood_resamples.coefficient_measures(
            self._full, self._rows, self._once, self.terms
        )
        return {name: found[name] for name in names if name in found}

    def estimator(self, plan: EstimatePlan) -> Estimator:
        return partial(
            likelihood_resamples.estimate, plan, self.spec.pseudo_r2, self._rows, self._y
        )

    def own_sample(self) -> np.ndarray:
        return self._once[None]

    def resampler(self, kind: str, draws: Draws) -> Sampler:
        return draws

    def jackknife(self, seed: Seed) -> JackknifeSampler:
        left_out = Jackknife(len(self._y), seed)
        return JackknifeSampler(left_out, left_out.count)
