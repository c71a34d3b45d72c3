"""Choosing the way to find the best subsets of a linear model."""

from allsubsets.engine import branch_bound
from allsubsets.engine import enumeration
from allsubsets.engine import lattice
from allsubsets.engine.best import Best
from allsubsets.stats.base import thresholds
from allsubsets.stats.families.base import Model
from allsubsets.stats.families.base import Search

# About how many subsets enumeration gets through while branch and bound evaluates one.
_ENUMERATION_ADVANTAGE = 6


def search(model: Model, penalty: float) -> Search:
    """The best subsets by R²; `penalty` is what a column costs in Cp, in units of R²."""
    best = _best(model, model.spec.nbest, 0.0)
    widths, contenders, notes = model.terms.widths, [], []
    if penalty and widths.min() < widths.max():
        # Cp counts columns, so its least may not be among the best R² for that many terms.
        cheapest = _best(model, 1, penalty)
        best = best._replace(proved=best.proved & cheapest.proved)
        contenders = [found[0] for found in cheapest.members]
    if not best.proved.all():
        budget = model.spec.budget or branch_bound.DEFAULT_BUDGET
        notes.append(
            f"The search stopped at its budget of {budget:,} models. "
            "To prove more sizes, raise 'budget', or lower 'nbest' or 'max_size'."
        )
    return Search(best, contenders, notes)


def _best(model: Model, nbest: int, penalty: float) -> Best:
    terms, runner, budget = model.terms, model.runner, model.spec.budget
    p, largest = len(terms), terms.largest_size(model.spec.max_size)
    if p <= thresholds.SEARCH_BY_TABLE or terms.hierarchical:
        loss = 1 - model.fit_values
        return runner.call(
            "Best subsets",
            lambda: lattice.best_in_table(
                loss, terms.widths, terms.parents, nbest=nbest, max_size=largest, penalty=penalty
            ),
        )
    problem = (model.squares.partial, terms.widths, runner)
    can_enumerate = budget is None and p <= thresholds.EXACT_BY_DEFAULT
    if can_enumerate:
        budget = max(2**p // _ENUMERATION_ADVANTAGE, 1_000_000)
    best = branch_bound.best_subsets(
        *problem, nbest=nbest, max_size=largest, penalty=penalty, budget=budget
    )
    if can_enumerate and not best.proved.all():
        return enumeration.best_by_enumeration(*problem, nbest=nbest, max_size=largest, penalty=penalty)
    return best
