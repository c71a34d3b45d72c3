"""Sample: the standardised data and its QR factor, checked for what any model needs."""

from collections.abc import Sequence

import numpy as np

from allsubsets.data.dataset import CaseData, Dataset, MatrixData
from allsubsets.errors import InputError
from allsubsets.notes import Note
from allsubsets.stats.base.moments import Moments, WeightedScores
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.base.thresholds import LEAST_TIE, VIF_REFUSAL, VIF_WARNING
from allsubsets.wording import listed, quoted

NEEDS_N = "needs the number of cases behind the matrix. Give it as 'n'."


class Sample:
    """Everything is in `terms.order`, and scaled so that the outcome's sum of squares is 1.

    `factor` is upper triangular, and factor' factor is the correlation matrix.
    """

    def __init__(self, dataset: Dataset, terms: TermIndex) -> None:
        self.terms = terms
        self.names = [(*dataset.column_names, dataset.outcome)[j] for j in terms.order]
        self.rows: WeightedScores | None = None
        self.n: int | None = dataset.spec.n
        self.moved = 0.0
        self.pair_counts: np.ndarray | None = None  # Under pairwise deletion.
        self._undefined: list[str] = []
        self.weights: np.ndarray | None = None  # As the user gave them.
        if isinstance(dataset, CaseData):
            self._read_rows(dataset)
        else:
            self._read_matrix(dataset)
        self.inverse = self._checked_inverse()
        self.vif = (self.inverse**2).sum(axis=1)
        if self.vif.max() > VIF_REFUSAL:
            raise _collinear([self.names[j] for j in np.flatnonzero(self.vif > VIF_WARNING)])
        self.correlation = self.factor.T @ self.factor
        self.tie = max(LEAST_TIE, 1e-15 * float(self.vif.max()))

    @property
    def row_count(self) -> int:
        return 0 if self.rows is None else len(self.rows.weights)

    @property
    def effective_n(self) -> float:
        """Kish's effective sample size."""
        if self.n is None or self.rows is None:
            return self.n or np.nan
        return self.n / float(np.mean(self.rows.weights**2))

    @property
    def has_cases(self) -> bool:
        """Whether the fit comes from whole rows, which have residuals."""
        return self.rows is not None and not self.rows.pairwise

    def cases_with(self, columns: Sequence[int]) -> float:
        """The n of a model of just these columns: under pairwise deletion, its smallest pair."""
        if self.pair_counts is None:
            return self.n or np.nan
        return float(self.pair_counts[np.ix_(columns, columns)].min())

    def term_rows(self) -> np.ndarray:
        """For each free term, the rows that have it and the outcome."""
        terms = self.terms
        if self.rows is None or self.rows.present is None:
            return np.full(len(terms), self.n or np.nan)
        present = self.rows.present
        return np.array(
            [
                round(present[:, start : start + width].min(axis=1) @ present[:, -1])
                for start, width in zip(terms.starts, terms.widths, strict=True)
            ]
        )

    @property
    def moments(self) -> Moments:
        return Moments(self.correlation[None], np.ones((1, len(self.sd))), np.zeros(1))

    @property
    def partial(self) -> np.ndarray:
        """The matrix of the free columns and the outcome, given the columns always in."""
        rest = self.factor[self.terms.fixed :, self.terms.fixed :]
        return rest.T @ rest

    def warnings(self) -> list[Note]:
        found = []
        if self._undefined:
            found.append(
                Note(
                    "undefined_correlations",
                    "Some correlations were taken as 0, because one column does not vary in the "
                    f"rows that have the other: {listed(self._undefined, 5)}.",
                    warning=True,
                )
            )
        if self.moved:
            found.append(repair_warning(f"{self.moved:.3f}"))
        if self.vif.max() > VIF_WARNING:
            culprits = tuple(self.names[j] for j in np.flatnonzero(self.vif > VIF_WARNING))
            found.append(
                Note(
                    "ill_conditioned",
                    f"The model is ill-conditioned: {quoted(culprits)} can almost be computed from "
                    f"the other predictors (VIF up to {self.vif.max():.1e}), so the last digits of "
                    "the results are unreliable. Remove or combine some of them.",
                    culprits,
                    warning=True,
                )
            )
        return found

    def _read_matrix(self, dataset: Dataset) -> None:
        assert isinstance(dataset, MatrixData)
        order = self.terms.order
        covariance = dataset.covariance[np.ix_(order, order)]
        sd = np.sqrt(np.diag(covariance))
        self._check_enough_rows()
        self.sd = sd * np.sqrt((self.n - 1) / self.n if self.n else 1)
        self.means = np.full(len(sd), np.nan) if dataset.means is None else dataset.means[order]
        self.factor = _factor_of_matrix(covariance / np.outer(sd, sd))

    def _read_rows(self, dataset: CaseData) -> None:
        self.n, self.weights = len(dataset.y), dataset.weights
        self._check_enough_rows()
        columns = (*dataset.x.T, dataset.y)
        ordered = [columns[j] for j in self.terms.order]
        rows = self.rows = WeightedScores.of(ordered, dataset.weights, dataset.spec.missing)
        self.means, self.sd = rows.means, rows.sd
        if constant := [self.names[j] for j in np.flatnonzero(rows.sd == 0)]:
            raise InputError(f"There is no variation in {quoted(constant)} in the rows used.")
        if not rows.pairwise:
            self.factor = _factor_of_rows(rows)
            return
        once = np.ones((1, len(dataset.y)))
        counts = self.pair_counts = rows.pair_counts(once)[0]
        self.n = int(counts.min())
        rarest = [self.names[j] for j in np.unravel_index(counts.argmin(), counts.shape)]
        self._check_enough_rows(f" that have {quoted(dict.fromkeys(rarest))}")
        moments = rows.moments(once)
        self.moved = float(moments.moved[0])
        assert moments.undefined is not None
        self._undefined = [
            f"'{self.names[i]}' beside '{self.names[j]}'"
            for i, j in np.argwhere(moments.undefined[0])
        ]
        self.factor = _factor_of_matrix(moments.correlation[0])

    def _check_enough_rows(self, which: str = "") -> None:
        columns = self.terms.predictors
        if self.n is not None and self.n < columns + 2:
            raise InputError(
                f"Too few rows: {columns} predictor column{'s need' if columns > 1 else ' needs'} "
                f"at least {columns + 2} rows, but the number of usable rows{which} is {self.n}. "
                "Add cases or use fewer predictors."
            )

    def _checked_inverse(self) -> np.ndarray:
        factor = self.factor[:-1, :-1]
        for j in np.flatnonzero(np.diag(factor) ** 2 < 1 / VIF_REFUSAL)[:1]:
            weights = np.abs(np.linalg.solve(factor[:j, :j], factor[:j, j]))
            partners = np.flatnonzero(weights > 1e-4 * weights.max())
            raise _collinear([self.names[k] for k in (*partners, j)])
        return np.linalg.inv(factor)


def repair_warning(moved: str) -> Note:
    return Note(
        "repaired",
        "Pairwise deletion gave correlations that contradict each other, or nearly so. They were "
        f"replaced by the nearest safely valid ones, which moved a correlation by up to {moved}. "
        "That lowers R²; treat the results with care.",
        warning=True,
    )


def _collinear(names: list[str]) -> InputError:
    return InputError(
        f"The predictors {quoted(names)} are collinear: one can be computed, or very nearly, from "
        "the others, so their effects cannot be told apart. Remove one of them."
    )


def triangle(columns: np.ndarray) -> np.ndarray:
    return np.asarray(np.linalg.qr(columns, mode="r"))


def _factor_of_rows(rows: WeightedScores) -> np.ndarray:
    """QR by blocks of rows, which keeps the work in the cache."""
    n, width = rows.scores.shape
    roots = np.sqrt(rows.weights / n)[:, None]
    step = max(4 * width, 8192 // width)
    factor = np.empty((0, width))
    for start in range(0, n, step):
        block = slice(start, start + step)
        factor = triangle(np.vstack([factor, rows.scores[block] * roots[block]]))
    return factor


def _factor_of_matrix(correlation: np.ndarray) -> np.ndarray:
    try:
        return np.linalg.cholesky(correlation).T
    except np.linalg.LinAlgError:  # Singular: a perfect fit, or collinear columns to be named.
        values, vectors = np.linalg.eigh(correlation)
        return triangle((vectors * np.sqrt(np.maximum(values, 0))).T)
