"""Columns that can be computed from others: totals, means, copies and full sets of dummies."""

from collections.abc import Callable, Collection, Sequence

import numpy as np
import pandas as pd

from allsubsets.data.assemble.defaults import Obstacle
from allsubsets.data.coding.variable import Variable
from allsubsets.data.ratings import TOP_RATING, is_rating, is_whole
from allsubsets.spec.models import MAX_VIF
from allsubsets.wording import quoted

_RIDGE = 1e-11  # Lets a singular matrix be factored, and moves a VIF at the limit by 0.1%.
_MOST_VIF = 0.99 * MAX_VIF
_ROUNDED_VIF = 20  # A mean of ratings, rounded to one decimal, has some hundreds.
_SPARE_ROWS = 10  # Beyond the columns, so that nothing agrees by chance.
_REASON = "computed from other columns"


def redundant_in_rows(
    predictors: Sequence[Variable], kept: np.ndarray, free: Collection[str], missing: str
) -> list[Obstacle] | None:
    """The `free` columns that repeat others. None if none does, and empty if only others do."""
    owners, columns = [], []
    for v in predictors:
        values = v.values[kept]
        absent = np.isnan(values)
        levels = np.unique(values[~absent])[1:] if v.levels else ()
        own = [np.where(absent, np.nan, values == level) for level in levels] or [values]
        owners += [v] * len(own)
        columns += own
    if len(columns) < 2:
        return None
    design = np.array(columns)
    found = _Dependencies(owners, _correlations(design), free, design).obstacles()
    complete = ~np.isnan(design).any(axis=0)
    if found is None and len(design) + _SPARE_ROWS <= complete.sum() < len(complete):
        # Gaps hide a total from the correlations of all rows.
        among = _Dependencies(owners, _correlations(design[:, complete]), free, design)
        is_invalid = missing == "pairwise" and _least_pairwise_eigenvalue(design) < 10 / MAX_VIF
        return among.obstacles(among.holds_throughout if is_invalid else among.is_plain) or None
    return found


def bands_of_outcome(
    outcome: Variable, predictors: Sequence[Variable], rows: np.ndarray
) -> list[Obstacle]:
    """Those that only put a rating into bands, as its top-two box and its NPS group do."""
    y = outcome.values[rows]
    if not is_rating(y):
        return []
    _, answer = np.unique(y, return_inverse=True)
    found = []
    for v in predictors:
        values = v.values[rows]
        has = ~np.isnan(values)
        band = np.full(answer.max() + 1, np.nan)
        band[answer[has]] = values[has]
        if not np.array_equal(values[has], band[answer[has]]):
            continue
        answers, counts = (~np.isnan(band)).sum(), np.unique(values[has], return_counts=True)[1]
        if 1 < len(counts) < answers and has.sum() - counts.max() >= _SPARE_ROWS + answers:
            cause = f"It can be computed from the outcome '{outcome.name}', so it is no driver."
            found.append(Obstacle((v.name,), "computed from the outcome", cause))
    return found


def redundant_in_matrix(
    predictors: Sequence[Variable], correlations: np.ndarray, free: Collection[str]
) -> list[Obstacle]:
    return _Dependencies(predictors, correlations, free).obstacles() or []


def _correlations(design: np.ndarray) -> np.ndarray:
    """Of the rows of `design`, with the mean for a gap. A constant goes with nothing."""
    with np.errstate(all="ignore"):
        scores = design - np.fmin.reduce(design, axis=1)[:, None]
        scores /= np.fmax.reduce(scores, axis=1)[:, None]
        absent = ~np.isfinite(scores)
        scores[absent] = 0
        scores -= (scores.sum(axis=1) / np.maximum((~absent).sum(axis=1), 1))[:, None]
        scores[absent] = 0
    products = scores @ scores.T
    size = np.sqrt(np.diag(products))
    size[size == 0] = 1
    correlations: np.ndarray = products / np.outer(size, size)
    np.fill_diagonal(correlations, 1)
    return correlations


def _least_pairwise_eigenvalue(design: np.ndarray) -> float:
    correlations = pd.DataFrame(design.T).corr().fillna(0).to_numpy()
    return float(np.linalg.eigvalsh(correlations)[0])


class _Dependencies:
    """Takes columns out of a design, one dependency at a time, until none is left."""

    def __init__(
        self,
        owners: Sequence[Variable],
        correlations: np.ndarray,
        free: Collection[str],
        design: np.ndarray | None = None,
    ) -> None:
        self.owners, self.correlations, self.free, self.design = owners, correlations, free, design
        self.left = np.arange(len(owners))

    def obstacles(
        self, confirm: Callable[[np.ndarray], bool] | None = None
    ) -> list[Obstacle] | None:
        """With `confirm`, only the dependencies whose columns it accepts."""
        found: list[Obstacle] = []
        while True:
            matrix = self.correlations[np.ix_(self.left, self.left)] + _RIDGE * np.eye(
                len(self.left)
            )
            try:
                factor = np.linalg.cholesky(matrix)
            except np.linalg.LinAlgError:  # Only a typed matrix can be invalid.
                return []
            inverse = np.linalg.inv(matrix)
            weights = _dependency(matrix, factor, inverse)
            if weights is None:
                if not (rounded := self._rounded(inverse)):
                    return found or None
                found += rounded
                self._remove({obstacle.columns[0] for obstacle in rounded})
                continue
            involved = weights > 1e-3 * weights.max()
            members = self.left[involved]
            derived = self._derived(members, weights[involved] / weights.max())
            if derived is None:
                return found
            if confirm is None or confirm(members):
                others = dict.fromkeys(self.owners[j].name for j in members)
                cause = (
                    f"It can be computed from {quoted(n for n in others if n != derived)}, wholly "
                    "or in part, so their effects cannot be told apart."
                )
                found.append(Obstacle((derived,), _REASON, cause))
            self._remove({derived})

    def _remove(self, names: Collection[str]) -> None:
        self.left = self.left[[self.owners[j].name not in names for j in self.left.tolist()]]

    def is_plain(self, members: np.ndarray) -> bool:
        """Whether one of these columns is the total or mean of the others."""
        assert self.design is not None
        part = self.design[members]
        return any(
            _summary_of(part[at], np.delete(part, at, axis=0))
            for at, j in enumerate(members.tolist())
            if self.owners[j].name in self.free
        )

    def holds_throughout(self, members: np.ndarray) -> bool:
        """Whether these columns are collinear in every row that has them all."""
        assert self.design is not None
        part = self.design[members]
        part = part[:, ~np.isnan(part).any(axis=0)]
        return bool(np.linalg.eigvalsh(_correlations(part))[0] < 10 / MAX_VIF)

    def _derived(self, members: np.ndarray, weights: np.ndarray) -> str | None:
        """The default among these columns that was most likely made from the others.

        A summary of ratings has more values than they do, and any sum or mean has more weight in
        the dependency than its parts. Of two copies, it is the one named after the other, the
        emptier or the later. Beside a factor, it is the column with fewer values.
        """
        weight = {self.owners[j]: round(w, 6) for j, w in zip(members, weights, strict=True)}
        values = {v: len(np.unique(v.values[~np.isnan(v.values)])) for v in weight}
        among_ratings = sum(count > TOP_RATING for count in values.values()) <= 1

        def likelihood(v: Variable) -> tuple[float, ...]:
            gaps = int(np.isnan(v.values).sum())
            if any(other.levels for other in weight):
                return -values[v], gaps, not v.levels, v.position
            echoes = len(weight) == 2 and any(o is not v and o.name in v.name for o in weight)
            spread = values[v] if among_ratings and len(weight) > 2 else 0
            return spread, round(weight[v], 3), echoes, gaps, v.position

        spare = [v for v in weight if v.name in self.free]
        return max(spare, key=likelihood).name if spare else None

    def _rounded(self, inverse: np.ndarray) -> list[Obstacle]:
        """Means and totals that were rounded to some decimals, and so are not quite collinear."""
        design = self.design
        if design is None:
            return []
        close = self.left[np.diag(inverse) > _ROUNDED_VIF]
        suspects = [j for j in close if self.owners[j].name in self.free and _unit(design[j])]
        if not suspects:
            return []
        with np.errstate(all="ignore"):
            sd = np.nanstd(design, axis=1)
        sd[~(sd > 0)] = np.inf
        # The parts stand out most clearly where no other mean is in the regression.
        whole = np.array([j for j in self.left if is_whole(design[j])], dtype=np.intp)
        among = self.correlations[np.ix_(whole, whole)] + _RIDGE * np.eye(len(whole))
        slopes = np.linalg.solve(among, self.correlations[np.ix_(whole, suspects)])
        found = []
        for at, j in enumerate(suspects):
            on_all = np.where(self.left == j, 0, -inverse[np.searchsorted(self.left, j)])
            for basis, betas in ((whole, slopes[:, at]), (self.left, on_all)):
                b = betas / sd[basis]
                parts = basis[b > 0.5 * b.max(initial=0)]
                if summary := _summary_of(design[j], design[parts]):
                    names = quoted(self.owners[k].name for k in parts)
                    cause = f"It is the {summary} of {names}, which would count twice."
                    found.append(Obstacle((self.owners[j].name,), _REASON, cause))
                    break
        return found


def _dependency(matrix: np.ndarray, factor: np.ndarray, inverse: np.ndarray) -> np.ndarray | None:
    """The size of each column's weight in a combination that is constant, or very nearly."""
    for j in np.flatnonzero(np.diag(factor) ** 2 < 1 / _MOST_VIF)[:1]:
        slopes = np.linalg.solve(matrix[:j, :j], matrix[:j, j])
        return np.abs(np.concatenate([slopes, [1], np.zeros(len(matrix) - j - 1)]))
    worst = np.diag(inverse).argmax()
    return np.abs(inverse[worst]) if inverse[worst, worst] > _MOST_VIF else None


def _unit(values: np.ndarray) -> float:
    """The last decimal place that the values use; 0 for whole numbers and unrounded ones."""
    values = values[~np.isnan(values)]
    for decimals in range(7):
        if np.abs(values).max() < 1e6 and np.abs(values - values.round(decimals)).max() < 1e-9:
            return 10.0**-decimals if decimals else 0.0
    return 0.0


def _summary_of(values: np.ndarray, parts: np.ndarray) -> str | None:
    """What the values are of the parts, but for rounding, in every row that has them all."""
    rows = ~np.isnan(values) & ~np.isnan(parts).any(axis=0)
    if not len(parts) or rows.sum() < len(parts) + _SPARE_ROWS:
        return None
    total, slack = parts[:, rows].sum(axis=0), _unit(values) / 2 + 1e-9
    for name, exact in (("mean", total / len(parts)), ("total", total)):
        if np.abs(values[rows] - exact).max() <= slack < values[rows].std() / 4:
            return name if len(parts) > 1 else "rounded value"
    if len(parts) > 1 and 0 < 20 * slack < values[rows].std() and total.std() > 0:
        # An index from 0 to 100, or a z score. The fitted line has an error of its own.
        line = np.polyval(np.polyfit(total - total.mean(), values[rows], 1), total - total.mean())
        if np.abs(values[rows] - line).max() <= 2 * slack:
            return "rescaled total"
    return None
