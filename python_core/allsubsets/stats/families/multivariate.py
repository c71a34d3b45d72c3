"""The multivariate family: a linear model of all the outcomes at once."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from allsubsets.data.dataset import CaseData, Dataset
from allsubsets.engine.schur import multivariate, walk
from allsubsets.errors import InputError, NotApplicableError
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.spec.measures import MEASURES
from allsubsets.stats.base.lazy import once
from allsubsets.stats.base.moments import WeightedScores
from allsubsets.stats.base.result import Result
from allsubsets.stats.base.sample import triangle
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.base.thresholds import VIF_REFUSAL
from allsubsets.stats.families import model_of, robust
from allsubsets.stats.families.base import Family, StepTests
from allsubsets.stats.families.curve import OutcomeCurve
from allsubsets.stats.families.products.fits import ProductFits, engine_order
from allsubsets.stats.families.products.model import ProductModel
from allsubsets.stats.shares.measures import Regressions, aliased
from allsubsets.wording import counted, quoted

_MOST_OUTCOMES = 30
_NEARLY_ALL = 0.99
_REFERENCES = {
    "Azen & Budescu, 2006": "Azen, R., & Budescu, D. V. (2006). Comparing predictors in "
    "multivariate regression models: An extension of dominance analysis. Journal of Educational "
    "and Behavioral Statistics, 31, 157–180."
}
_MEANINGS = {
    "r2_xy": "the part of the outcomes' generalised variance that is explained: 1 − Wilks' "
    "lambda. It is never below the R² of any one outcome",
    "p2_yx": "the mean R² of the outcomes, once they are made uncorrelated: Pillai's trace over "
    "their number",
}


class MultivariateFits(ProductFits):
    """`rows` has the predictors, then the outcomes."""

    def __init__(
        self, rows: WeightedScores, terms: TermIndex, index: str, frequencies: np.ndarray
    ) -> None:
        super().__init__(terms)
        self._index, self._sd, self._n = index, rows.sd, len(frequencies)
        self._moments = rows.moments(frequencies[None])
        q, correlation = terms.predictors, self._moments.correlation[0]
        self._outcomes = m = len(correlation) - q
        self.usable = not aliased(correlation[None, q:, q:]).any()
        if self.usable:
            order = engine_order(terms, m)
            self._products = multivariate.whitened(correlation[order][:, order], m, terms.widths)
            spread = np.linalg.slogdet(correlation[q:, q:])[1] + 2 * np.log(rows.sd[q:]).sum()
            # As in a linear model, a row of weight w has 1 / w times the variance.
            self._null = spread + m * (np.log(2 * np.pi) + 1 - np.log(rows.weights).mean())

    def unexplained(self, subsets: walk.Walk) -> multivariate.Unexplained:
        return multivariate.unexplained(self._products, subsets)

    def of_walk(self, subsets: walk.Walk) -> np.ndarray:
        left = self.unexplained(subsets)
        return np.array([-self._n / 2 * (self._null + left.log_wilks), _index(self._index, left)])

    def of_full_model(self) -> dict[str, np.ndarray]:
        q = self.terms.predictors
        unknown = aliased(self._moments.correlation[:, :q, :q])[0]
        found = dict.fromkeys(("b", "beta", "r"), np.full(q, np.nan))
        if self._outcomes == 1:  # With more, a column has one of each for every outcome.
            alone = Regressions(self._moments, self.terms).measures(found, self._sd)
            for name, values in alone.items():
                found[name] = np.r_[np.zeros(self.terms.fixed), values[0].repeat(self.terms.widths)]
        return found | {"degenerate": unknown.any()}


def _index(name: str, left: multivariate.Unexplained) -> np.ndarray:
    return -np.expm1(left.log_wilks) if name == "r2_xy" else 1 - left.mean_variance


def _refit(
    rows: WeightedScores, terms: TermIndex, index: str, frequencies: np.ndarray
) -> MultivariateFits | None:
    fits = MultivariateFits(rows, terms, index, frequencies)
    return fits if fits.usable else None


class MultivariateModel(ProductModel):
    family = Family(
        title="Multivariate regression",
        method="multivariate least squares",
        effect="values",
        scale="that outcome",
        statistic="t",
        criterion="aic",
        references=_REFERENCES,
        index_caveat="That index is not a percentage of any one outcome's variation.",
        unusable="had constant or collinear outcomes",
        # A term has a coefficient for each outcome, and so no one sign.
        measures=tuple(n for n, m in MEASURES.items() if m.any_model and m.basis != "column"),
        exact_by_default=22,
        bootstrap_by_default=60,
    )
    _fits: MultivariateFits

    def __init__(self, dataset: Dataset, terms: TermIndex) -> None:
        super().__init__(dataset, terms)
        assert isinstance(dataset, CaseData)
        self._names = dataset.modelled
        self._check_counts()
        values = dataset.outcome_columns
        self.equation_models = [model_of(own, terms) for own in dataset.each_outcome()]
        columns = [*dataset.x.T[terms.order[:-1]], *values.T]
        self._rows = WeightedScores.of(columns, dataset.weights, self.spec.missing)
        self._check_outcomes()
        self._refitting = partial(_refit, self._rows, terms, self.spec.fit_index)
        self._fits = MultivariateFits(self._rows, terms, self.spec.fit_index, np.ones(len(values)))

    def _check_counts(self) -> None:
        m, q, n = len(self._names), self.terms.predictors, self.sample.row_count
        if m > _MOST_OUTCOMES:
            raise InputError(
                f"A multivariate model takes at most {_MOST_OUTCOMES} outcomes, and there are {m}. "
                "Combine some into scores, or use the linear model.",
                options=("y",),
            )
        if n < q + m + 1:
            raise InputError(
                f"Too few rows: {m} outcomes and {counted(q, 'predictor column')} need at least "
                f"{q + m + 1}, but the number of usable rows is {n}. Add cases, or use fewer."
            )

    def _check_outcomes(self) -> None:
        rows, q = self._rows, self.terms.predictors
        factor = triangle(rows.scores * np.sqrt(rows.weights / len(rows.weights))[:, None])
        own = triangle(factor[:, q:])
        if names := self._dependent(own):
            raise InputError(
                f"The outcomes {quoted(names)} are collinear: one can be computed, or very nearly, "
                "from the others, as a total can from its parts. Remove one of them.",
                options=("y",),
            )
        if names := self._dependent(factor[q:, q:]):
            what = f"a combination of {quoted(names)}" if names[1:] else quoted(names)
            raise InputError(
                f"The predictors fit {what} perfectly, so a multivariate model has no likelihood. "
                "Check that no outcome is computed from them, or use the linear model.",
                options=("y",),
            )
        # Nearly collinear outcomes lose digits, as predictors do.
        self.tie = max(self.tie, 1e-15 * float(self.sample.vif.max() / (np.diag(own) ** 2).min()))
        self._whitening = np.linalg.inv(own)

    def _dependent(self, factor: np.ndarray) -> list[str]:
        """The first outcome of which those before it leave nothing, and those that it needs."""
        for j in np.flatnonzero(np.diag(factor) ** 2 < 1 / VIF_REFUSAL)[:1]:
            weights = np.abs(np.linalg.solve(factor[:j, :j], factor[:j, j]))
            return [self._names[k] for k in (*np.flatnonzero(weights > 1e-3), j)]
        return []

    @property
    def equations(self) -> int:
        return len(self._names)

    def parameters(self, columns: np.ndarray | int) -> np.ndarray | int:
        m = self.equations
        return (columns + 1) * m + m * (m + 1) // 2

    def lanes(self) -> float:
        return 2.0

    def linear_outcomes(self) -> np.ndarray:
        return np.asarray(self._rows.scores[:, self.terms.predictors :] @ self._whitening)

    def outcome_curve(self) -> OutcomeCurve:
        raise NotApplicableError(
            "A multivariate model has several outcomes for a rating to move. For the effect on "
            "one of them, make it the outcome of a linear model."
        )

    def _search_notes(self) -> list[Note]:
        if self.spec.fit_index == "r2_xy" or self.equations == 1:
            return []
        text = (
            f"Subsets are ranked by their likelihood. The {self.fit_name} need not follow that "
            "order."
        )
        return [Note("ranked_by_likelihood", text)]

    def warnings(self, runner: Runner) -> list[Note]:
        found = self.sample.warnings()
        if self.spec.fit_index == "r2_xy" and self.equations > 1 and self.r2(runner) > _NEARLY_ALL:
            text = (
                f"The {self.fit_name} is above {_NEARLY_ALL}. So near its ceiling, it draws the "
                "shares of strong predictors together. To tell them apart, set 'pseudo_r2' to "
                "p2_yx."
            )
            found.append(Note("index_at_ceiling", text, fix={"pseudo_r2": "p2_yx"}, warning=True))
        return found

    def notes(self) -> list[Note]:
        if self.equations == 1:
            text = "With one outcome, a multivariate model is the linear one. Name several in 'y'."
            return [Note("one_outcome", text)]
        text = (
            "The shares are of all the outcomes together, and a predictor has a direction only if "
            "it is the same for each. For each outcome's own shares, set 'model' to linear."
        )
        return [Note("joint_outcomes", text, self._names)]

    def _rao(
        self, log_wilks: np.ndarray, added: np.ndarray, columns: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Rao's F for `added` columns of a model of `columns`, its second df, and its p value."""
        m, error_df = self.equations, self.sample.row_count - columns - 1
        spread = m**2 + added**2 - 5
        root = np.sqrt(np.where(spread > 0, ((m * added) ** 2 - 4) / np.maximum(spread, 1), 1))
        df = (error_df - (m - added + 1) / 2) * root - (m * added - 2) / 2
        f = np.expm1(np.abs(log_wilks) / root) * df / (m * added)
        return f, df, fdtrc(m * added, df, f)

    def step_tests(self, runner: Runner) -> StepTests:
        return partial(self._wilks_tests, runner)

    def _wilks_tests(
        self, runner: Runner, members: np.ndarray, candidates: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        neighbours = members ^ np.eye(len(members), dtype=bool)[candidates]
        likelihoods = self._likelihoods(np.vstack([members, neighbours]), runner)
        log_wilks = 2 * (likelihoods[1:] - likelihoods[0]) / self.sample.row_count
        columns = self.terms.count_columns(members | neighbours)
        f, _, p_values = self._rao(log_wilks, self.terms.widths[candidates], columns)
        return p_values, f

    def fit_table(self, runner: Runner) -> Result:
        row, columns = self._full_row(runner), np.array([self.terms.predictors])
        full = self._fits.unexplained(partial(walk.of_masks, self.terms.bits.sum(keepdims=True)))
        f, df, p_value = self._rao(full.log_wilks, columns, columns)
        row |= {"f": f[0], "p_value": p_value[0], "df_residual": df[0]}
        row |= {name: _index(name, full)[0] for name in _MEANINGS}
        text = (
            f"The {self.fit_name} is {_MEANINGS[self.spec.fit_index]}. The model's own test is "
            "Rao's F for Wilks' lambda."
        )
        frame = pd.DataFrame([row | {"wilks_lambda": np.exp(full.log_wilks[0])}])
        return Result(frame, [Note("fit_index", text)])

    def coefficient_table(self, runner: Runner) -> Result:
        frames = [model.coefficient_table(runner).frame for model in self.equation_models]
        frame = pd.concat(frames, ignore_index=True)
        frame.insert(0, "outcome", np.repeat(np.array(self._names, dtype=object), len(frames[0])))
        return Result(frame, [])

    @once
    def robust_covariance(self, runner: Runner) -> robust.RobustCovariance | None:
        """Between outcomes it is known only with a design, where the overall test needs it."""
        own = [model.robust_covariance(runner) for model in self.equation_models]
        each = [found for found in own if found is not None]
        size = len(each[0].matrix)
        matrix = np.full((len(each) * size,) * 2, np.nan)
        if self.design is not None:
            errors = np.hstack([self._influence(k) for k in range(len(each))])
            matrix = self.design.covariance_of_sum(errors)
        for start, found in zip(range(0, len(matrix), size), each, strict=True):
            matrix[start : start + size, start : start + size] = found.matrix
        return each[0]._replace(matrix=matrix)

    def _influence(self, equation: int) -> np.ndarray:
        sample = self.equation_models[equation].sample
        assert sample.rows is not None
        beta, inverse = sample.inverse @ sample.factor[:-1, -1], sample.inverse @ sample.inverse.T
        errors = robust.influence(sample.rows, slice(None), beta, inverse)
        return np.asarray(errors @ self.to_units().T * sample.sd[-1])


MODEL = MultivariateModel
