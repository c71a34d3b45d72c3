"""Searching a linear model's subsets: for the best of each size, and step by step."""

import numpy as np
from scipy.special import fdtrc

from allsubsets.engine import branch_bound, enumeration, lattice
from allsubsets.engine.best import Best
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base import thresholds
from allsubsets.stats.base.sweep import sweep_in_place
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.base.thresholds import PERFECT_FIT
from allsubsets.stats.families.base import Model, Search
from allsubsets.stats.families.linear.criteria import Corner, preferred

# About how many subsets enumeration gets through while branch and bound evaluates one.
_ENUMERATION_ADVANTAGE = 6


def search(model: Model, penalty: float, runner: Runner) -> Search:
    """The best subsets by R²; `penalty` is what a column costs in Cp, in units of R²."""
    best = _best(model, model.spec.nbest, 0.0, runner)
    widths, contenders, notes = model.terms.widths, list[np.ndarray](), []
    # A criterion counts columns, so its best may not be among the best R² for that many terms.
    if penalty and (widths.min() < widths.max() or model.family.criterion == "pred_r2"):
        contenders, proved = _contenders(model, penalty, runner)
        best = best._replace(proved=best.proved & proved)
    if not best.proved.all():
        budget = model.spec.budget or branch_bound.DEFAULT_BUDGET
        notes.append(
            Note(
                "search_budget",
                f"The search stopped at its budget of {budget:,} models. "
                "To prove more sizes, raise 'budget', or lower 'nbest' or 'max_size'.",
            )
        )
    return Search(best, contenders, notes)


def _contenders(
    model: Model, penalty: float, runner: Runner
) -> tuple[list[np.ndarray], np.ndarray]:
    """Subsets among which is the criterion's best, and at which sizes that is proved."""
    terms, criterion = model.terms, model.family.criterion
    if criterion == "cp":
        found = _best(model, 1, penalty, runner)
        return [own[0] for own in found.members], found.proved
    if len(terms) <= thresholds.SEARCH_BY_TABLE:
        losses, largest = model.criterion_losses(runner), terms.largest_size(model.spec.max_size)
        assert losses is not None
        found = lattice.best_in_table(
            losses, terms.widths, terms.parents, nbest=1, max_size=largest
        )
        return [members for own in found.members for members in own], found.proved
    proofs = []

    def cheapest(cost: float) -> Corner:
        found = _best(model, 1, cost, runner)
        proofs.append(found.proved)
        subsets = np.concatenate(found.members)
        left, columns = 1 - model.r2_of(subsets, runner), terms.count_columns(subsets)
        at = np.argmin(left + cost * columns)
        return Corner(subsets[at], left[at], columns[at])

    assert model.n is not None
    chosen = preferred(criterion, model.n, 1 - model.r2(runner), cheapest)
    return [chosen.members], np.all(proofs, axis=0)


def _best(model: Model, nbest: int, penalty: float, runner: Runner) -> Best:
    terms, budget = model.terms, model.spec.budget
    p, largest = len(terms), terms.largest_size(model.spec.max_size)
    if p <= thresholds.SEARCH_BY_TABLE or terms.hierarchical:
        loss = 1 - model.fit_values(runner)
        return runner.call(
            "Best subsets",
            lambda: lattice.best_in_table(
                loss, terms.widths, terms.parents, nbest=nbest, max_size=largest, penalty=penalty
            ),
        )
    problem = (model.sample.partial, terms.widths, runner)
    can_enumerate = budget is None and p <= thresholds.EXACT_BY_DEFAULT
    if can_enumerate:
        budget = max(2**p // _ENUMERATION_ADVANTAGE, 1_000_000)
    best = branch_bound.best_subsets(
        *problem, nbest=nbest, max_size=largest, penalty=penalty, budget=budget
    )
    if can_enumerate and not best.proved.all():
        return enumeration.best_by_enumeration(
            *problem, nbest=nbest, max_size=largest, penalty=penalty
        )
    return best


class PartialFTests:
    """Keeps the matrix swept on the last model asked about, so that a step costs one sweep."""

    def __init__(self, partial: np.ndarray, terms: TermIndex, n: int) -> None:
        self._matrix, self._terms, self._n = partial.copy(), terms, n
        self._starts = terms.starts - terms.fixed
        self._members = np.zeros(len(terms), dtype=bool)

    def __call__(
        self, members: np.ndarray, candidates: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        matrix, widths = self._matrix, self._terms.widths
        for column in np.flatnonzero(np.repeat(members != self._members, widths)):
            sweep_in_place(matrix, int(column))
        self._members = members.copy()
        starts, widths, entering = (
            self._starts[candidates],
            widths[candidates],
            ~members[candidates],
        )
        change = matrix[starts, -1] ** 2 / matrix[starts, starts]
        for k in np.flatnonzero(widths > 1):
            block = slice(starts[k], starts[k] + widths[k])
            change[k] = matrix[block, -1] @ np.linalg.solve(matrix[block, block], matrix[block, -1])
        df = self._n - 1 - self._terms.count_columns(members) - widths * entering
        # At a perfect fit both parts of F are rounding error: a term is then needed or it is not.
        unexplained = np.maximum(matrix[-1, -1] - change * entering, PERFECT_FIT**2)
        f = np.where(change > PERFECT_FIT, change, 0) / widths / (unexplained / df)
        return fdtrc(widths, df, f), f
