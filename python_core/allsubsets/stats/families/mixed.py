"""The mixed family: a linear model with a random intercept for each cluster."""

from collections.abc import Collection
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from allsubsets.data.dataset import CaseData, Dataset
from allsubsets.errors import InputError, NotApplicableError
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.lazy import once
from allsubsets.stats.base.result import Result
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.base.wald import wald
from allsubsets.stats.families import robust
from allsubsets.stats.families.base import Family, Sampler
from allsubsets.stats.families.curve import OutcomeCurve
from allsubsets.stats.families.products.clustered import ClusteredRows, FixedEffects, MixedFits
from allsubsets.stats.families.products.model import ProductModel
from allsubsets.stats.resampling.draws import Draws
from allsubsets.wording import counted

_TIE = 1e-9  # Finding a maximum leaves more than rounding error.
_FEWEST_CLUSTERS = 3
_FEW_CLUSTERS = 10
_REFERENCES = {
    "Luo & Azen, 2013": "Luo, W., & Azen, R. (2013). Determining predictor importance in "
    "hierarchical linear models using dominance analysis. Journal of Educational and Behavioral "
    "Statistics, 38, 3–31."
}
_MEANINGS = {
    "marginal": "the part of all variation, within and between clusters, that the predictors "
    "account for (Nakagawa and Schielzeth)",
    "level1": "the part by which the predictors reduce the error in predicting one case (Snijders "
    "and Bosker)",
    "level2": "the part by which the predictors reduce the error in predicting a cluster's mean "
    "(Snijders and Bosker)",
}


class MixedModel(ProductModel):
    family = Family(
        title="Mixed-model regression",
        method="a linear mixed model with a random intercept for each cluster, fitted by maximum "
        "likelihood",
        effect="values",
        scale="the outcome",
        statistic="z",
        criterion="aic",
        references=_REFERENCES,
        index_caveat="",
        models_clusters=True,
        can_fall=True,
        unusable="left no residual variance within clusters",
        exact_by_default=22,
        bootstrap_by_default=40,
    )
    _fits: MixedFits

    def __init__(self, dataset: Dataset, terms: TermIndex) -> None:
        super().__init__(dataset, terms)
        assert isinstance(dataset, CaseData) and self.sample.rows is not None
        self.tie = max(self.tie, _TIE)
        self._cluster = f"'{self.spec.cluster or 'respondent'}'"
        self._rows = ClusteredRows(self.sample.rows, self._clusters(dataset), terms)
        self._refitting = partial(self._rows.fits, self.spec.fit_index)
        if (own := self._refitting(np.ones(len(dataset.y)))) is None:
            raise InputError(
                f"Within the clusters of {self._cluster}, '{dataset.outcome}' does not vary, or "
                "the predictors account for all of it, so a mixed model has no residual variance. "
                "Use fewer predictors, or the linear model, which allows for 'cluster' too.",
                options=("model",),
            )
        assert isinstance(own, MixedFits)
        self._fits = own

    def _clusters(self, dataset: CaseData) -> np.ndarray:
        if dataset.weights is not None:
            raise InputError(
                "A mixed model takes no weights, as it would need one set for the clusters and "
                "another within them. Leave 'weights' out, or use the linear model with 'cluster'.",
                options=("weights",),
            )
        if dataset.clusters is None:
            raise InputError(
                "A mixed model needs to know which rows belong together. Name the column of "
                "teams, classes or respondents in 'cluster'.",
                options=("cluster",),
            )
        clusters = np.unique(dataset.clusters, return_inverse=True)[1]
        if (count := clusters.max() + 1) < _FEWEST_CLUSTERS:
            raise InputError(
                f"A mixed model needs at least {_FEWEST_CLUSTERS} clusters, but the rows used are "
                f"in {counted(count, 'cluster')} of {self._cluster}. Use the linear model, with "
                "that column as a category in 'always'.",
                options=("cluster",),
            )
        if count == len(clusters):
            raise InputError(
                f"Every cluster of {self._cluster} has just one row, so variation between clusters "
                "cannot be told from that within them. Choose another column for 'cluster', or "
                "use the linear model.",
                options=("cluster",),
            )
        return clusters

    def parameters(self, columns: np.ndarray | int) -> np.ndarray | int:
        return columns + 3

    def lanes(self) -> float:
        products = self._fits.profile.products.values
        return float(products.shape[2] * (1.6 if np.iscomplexobj(products) else 1.2))

    def _checked(self, values: np.ndarray) -> np.ndarray:
        if np.isnan(values).any():
            raise InputError(
                f"The mixed model did not converge: the variance between the clusters of "
                f"{self._cluster} grows without limit beside that within them. Check "
                f"'{self.dataset.outcome}' for extreme values, or use the linear model."
            )
        return values

    @once
    def _full(self, runner: Runner) -> FixedEffects:
        self.r2(runner)  # Which compiles, and refuses a model that does not converge.
        return self._fixed_effects(np.ones(len(self.terms), bool))

    def _fixed_effects(self, members: np.ndarray) -> FixedEffects:
        found = self._fits.variances(np.array([members @ self.terms.bits]))
        self._checked(found.residual)
        return self._rows.fixed_effects(members, found.residual[0], found.intercept[0])

    def warnings(self, runner: Runner) -> list[Note]:
        found, count = self.sample.warnings(), len(self._rows.sizes)
        columns = (self.spec.cluster,) if self.spec.cluster else ()
        if self._full(runner).intercept_variance == 0:
            text = (
                f"Given the predictors, the variance between the clusters of {self._cluster} is "
                "estimated as 0, the least that it can be (a singular fit). They differ no more "
                "than chance would make them, and the coefficients are those of the linear model."
            )
            found.append(Note("boundary_variance", text, columns, warning=True))
        if count < _FEW_CLUSTERS:
            text = (
                f"With only {count} clusters of {self._cluster}, the variance between them is "
                "rough and tends to be too small, as does the intraclass correlation."
            )
            found.append(Note("few_clusters_for_variance", text, columns, warning=True))
        return found

    def notes(self) -> list[Note]:
        sizes = self._rows.sizes
        if not (lone := np.count_nonzero(sizes == 1)):
            return []
        text = (
            f"Of the {len(sizes):,} clusters of {self._cluster}, {lone:,} "
            f"{'has' if lone == 1 else 'have'} just one row. Such rows count for the coefficients, "
            "but only the other clusters show the variation within a cluster."
        )
        return [Note("single_row_clusters", text)]

    def _search_notes(self) -> list[Note]:
        text = (
            f"Subsets are ranked by their likelihood. The {self.fit_name} need not follow that "
            "order, and can fall when a predictor is added."
        )
        return [Note("ranked_by_likelihood", text)]

    def measure_notes(self, names: Collection[str]) -> list[Note]:
        text = "r is the correlation over all rows, with no regard to their clusters."
        return [Note("pooled_r", text)] if "r" in names else []

    def fit_table(self, runner: Runner) -> Result:
        row, columns = self._full_row(runner), self.terms.predictors
        full = runner.call("Fitting models", self._rows.full_variances)
        null, units = self._fits.null, self.sample.sd[-1] ** 2
        chi2 = max(0.0, 2 * (full.log_likelihood[0] - null.log_likelihood[0]))
        row |= {
            "rmse": np.sqrt(full.residual[0] * units),
            "p_value": chdtrc(columns, chi2),
            "chi2": chi2,
            **{name: self._fits.index(name, full)[0] for name in _MEANINGS},
            "clusters": len(self._rows.sizes),
            "intercept_variance": full.intercept[0] * units,
            "residual_variance": full.residual[0] * units,
            "icc": (null.intercept / (null.intercept + null.residual))[0],
            "residual_icc": (full.intercept / (full.intercept + full.residual))[0],
        }
        text = f"The {self.fit_name} is {_MEANINGS[self.spec.fit_index]}."
        return Result(pd.DataFrame([row]), [Note("fit_index", text)])

    def coefficient_table(self, runner: Runner) -> Result:
        full, to_units = self._full(runner), self.to_units() * self.sample.sd[-1]
        b = to_units @ full.coefficients
        b[0] += self.sample.means[-1]
        se = np.sqrt(np.diag(to_units @ full.covariance @ to_units.T))
        back = np.argsort(self.terms.order[:-1])
        beta, vif = (np.r_[np.nan, by[back]] for by in (full.coefficients[1:], self.sample.vif))
        frame = pd.DataFrame({"term": ["(Intercept)", *self.dataset.column_names]})
        tests = wald(b, se, np.inf, self.spec.level)._asdict()
        return Result(frame.assign(b=b, se=se, beta=beta, **tests, vif=vif))

    def _sandwich(self, fit: FixedEffects) -> robust.RobustCovariance:
        information = np.linalg.inv(fit.covariance)
        return robust.sandwich(fit.scores, information, self.design, len(information) - 1)

    @once
    def robust_covariance(self, runner: Runner) -> robust.RobustCovariance:
        return self._sandwich(self._full(runner)).transformed(self.to_units() * self.sample.sd[-1])

    def associations(self, runner: Runner) -> tuple[np.ndarray, ...]:
        """From mixed models too: over all rows, a slope can have the other sign."""
        self.r2(runner)
        slopes, t, df = np.full((3, len(self.terms)), np.nan)
        for j in np.flatnonzero(self.terms.widths == 1):
            fit = self._fixed_effects(np.arange(len(self.terms)) == j)
            errors, slopes[j] = self._sandwich(fit), fit.coefficients[-1]
            t[j], df[j] = slopes[j] / np.sqrt(max(errors.matrix[-1, -1], 1e-300)), errors.df
        return slopes, t, df

    def outcome_curve(self) -> OutcomeCurve:
        return OutcomeCurve("identity")

    def impacts_alone(self, runner: Runner) -> np.ndarray:
        terms, sd, found = self.terms, self.sample.sd, []
        self.r2(runner)
        for members in np.eye(len(terms), dtype=bool):
            slopes = self._fixed_effects(members).coefficients[1:] / sd[terms.columns(members)]
            found.append(slopes[terms.fixed :].sum())
        return np.asarray(sd[-1] * np.array(found))

    def resampler(self, kind: str, draws: Draws) -> Sampler:
        if draws.given is not None and not self._rows.are_whole(draws(range(len(draws.given)))):
            raise NotApplicableError(
                f"A mixed model resamples whole clusters, but 'resamples' takes some rows of a "
                f"cluster of {self._cluster} more often than others. Leave 'resamples' out."
            )
        return draws


MODEL = MixedModel
