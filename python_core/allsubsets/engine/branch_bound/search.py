"""Best subsets by branch and bound, for more terms than can be enumerated.

Stepwise search with swaps first lists good subsets of every size. Each size then has a tree of its
own, searched a slice at a time. The sizes share nothing and each round is planned from counts of
work alone, so the result is the same however the slices are spread over workers.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from allsubsets.engine.best import Best
from allsubsets.engine.branch_bound.relaxation import make_ascent
from allsubsets.engine.branch_bound.swaps import stepwise_pass
from allsubsets.engine.branch_bound.tableau import (
    Problem,
    Ranking,
    Scratch,
    make_problem,
    make_ranking,
    make_scratch,
    members_of,
    rescore,
)
from allsubsets.engine.branch_bound.tree import make_stack, search_tree
from allsubsets.runtime.runner import Runner

T = TypeVar("T")

# Budgets count models. Most models are ruled out in bulk and never fitted, so work is counted in
# multiplications, and one model stands for what it takes to update a small fit.
DEFAULT_BUDGET = 500_000_000
_MODEL = 200

_STAGE = "Searching for best subsets"
_SLICE = 500_000_000  # The multiplications in one task.
_SLICES_A_ROUND = 8


class _Tree(NamedTuple):
    """How far the search of one size has come."""

    size: int
    ranking: Ranking
    trail: np.ndarray = np.zeros((0, 3), np.int64)
    finished: bool = False
    work: int = 0


def best_subsets(
    matrix: np.ndarray,
    widths: np.ndarray,
    runner: Runner,
    *,
    nbest: int,
    max_size: int | None,
    penalty: float = 0.0,
    budget: int | None = None,
) -> Best:
    """The `nbest` subsets of each size with the least unexplained + penalty * columns.

    Sizes that are not proved when `budget` is spent have the best subsets found. The stepwise
    passes are not charged to it, so that even a budget of 1 gives good subsets of every size.
    """
    p = len(widths)
    problem = _call(runner, 0.0, make_problem, matrix, widths, penalty)
    empty = [make_ranking(p, nbest)] * min(p, max_size or p)
    starts = _call(runner, 0.0, _improved_stepwise, problem, empty)
    trees = [_Tree(size, ranking) for size, ranking in enumerate(starts, start=1)]
    allowed = left = (DEFAULT_BUDGET if budget is None else budget) * _MODEL
    shown = 0.0
    while left > 0 and (waiting := _most_promising(trees, p)):
        if left == allowed:
            # Any size may be easy, such as that of the true model, so a first look goes to all.
            count = min(len(waiting), max(_SLICES_A_ROUND, left // (2 * len(matrix) ** 3)))
            quota = min(_SLICE, left // (4 * count))
        else:
            count = min(len(waiting), _SLICES_A_ROUND)
            quota = min(_SLICE, left // count)
        span = (shown, shown := shown + (1 - shown) * count * quota / left)
        tasks = [(problem, tree, quota) for tree in waiting[:count]]
        for tree in runner.map(_STAGE, _search_slice, tasks, count, span):
            trees[tree.size - 1] = tree
        left = allowed - sum(tree.work for tree in trees)

    proved = np.array([tree.finished for tree in trees])
    found = [tree.ranking for tree in trees]
    if not proved.all():
        # What a tree found at one size may lead to better subsets of the next.
        better = _call(runner, shown, _improved_stepwise, problem, found)
        found = [found[at] if done else better[at] for at, done in enumerate(proved)]
    runner.report(_STAGE, 1.0)
    return Best([members_of(ranking, p) for ranking in found], proved)


def least_penalised(
    matrices: np.ndarray,
    widths: np.ndarray,
    penalties: np.ndarray,
    max_size: int | None,
    budget: int | None,
) -> tuple[np.ndarray, np.ndarray]:
    """For each matrix, the non-empty subset with the least unexplained + penalty * columns.

    Returns members (B, p) and proved (B,). `budget` is for each matrix; by default a thousand
    matrices share DEFAULT_BUDGET. The trees of all sizes have one subset to beat.
    """
    p, m = len(widths), matrices.shape[1]
    top = min(p, max_size or p)
    allowed = min((DEFAULT_BUDGET // 1000 if budget is None else budget) * _MODEL, 2**62)
    scratch, ascent, stack = make_scratch(widths), make_ascent(p, m), make_stack(p, m, top)
    least_columns = np.sort(widths).cumsum()[:top]
    members, proved = np.zeros((len(matrices), p), bool), np.ones(len(matrices), bool)
    for at, (matrix, penalty) in enumerate(zip(matrices, penalties, strict=True)):
        problem, by_size = make_problem(matrix, widths, penalty), make_ranking(p, 1, top)
        stepwise_pass(problem, scratch, by_size, forward=True)
        order = by_size.scores[:, 0].argsort(kind="stable")
        best = _trusted(problem, scratch, Ranking(by_size.scores[order[0]], by_size.keys[order[0]]))
        possible = problem.floor + penalty * least_columns[order] < best.scores[0]
        left = allowed
        for size in (order[possible] + 1).tolist():
            proved[at], _, work = search_tree(problem, scratch, ascent, stack, best, size, 0, left)
            left -= work
            if not proved[at]:
                break
        members[at] = members_of(best, p)[0]
    return members, proved


def _call(runner: Runner, shown: float, function: Callable[..., T], *arguments: Any) -> T:
    """Like `Runner.call`, but the stage's progress stays at `shown`."""
    (result,) = runner.local.map(_STAGE, function, [arguments], 1, (shown, shown))
    return result


def _improved_stepwise(problem: Problem, rankings: list[Ranking]) -> list[Ranking]:
    by_size = Ranking(*map(np.array, zip(*rankings, strict=True)))
    scratch = make_scratch(problem.widths)
    for forward in (False, True):
        stepwise_pass(problem, scratch, by_size, forward=forward)
    return list(map(Ranking, *by_size))


def _most_promising(trees: list[_Tree], p: int) -> list[_Tree]:
    """The unfinished trees: first those that have cost little and are next to a proved size."""
    proved = np.array([0, p + 1, *(tree.size for tree in trees if tree.finished)])
    return sorted(
        (tree for tree in trees if not tree.finished),
        key=lambda tree: (tree.work + _SLICE) * int(np.abs(proved - tree.size).min()) ** 2,
    )


def _search_slice(problem: Problem, tree: _Tree, quota: int) -> _Tree:
    p, m = len(problem.widths), len(problem.owner)
    scratch, stack = make_scratch(problem.widths), make_stack(p, m, tree.size)
    ranking = Ranking(*map(np.copy, tree.ranking))
    if not tree.work:
        ranking = _trusted(problem, scratch, ranking)
    stack.trail[: len(tree.trail)] = tree.trail
    finished, length, work = search_tree(
        problem, scratch, make_ascent(p, m), stack, ranking, tree.size, len(tree.trail), quota
    )
    return _Tree(tree.size, ranking, stack.trail[:length], finished, tree.work + work)


def _trusted(problem: Problem, scratch: Scratch, ranking: Ranking) -> Ranking:
    """A ranking from stepwise passes, changed in place to have scores that are fit to prune by."""
    if problem.relative_error:
        for place, members in enumerate(members_of(ranking, len(problem.widths))):
            scratch.chosen[:] = members
            ranking.scores[place] = rescore(problem, scratch)
        order = ranking.scores.argsort(kind="stable")
        ranking.scores[:], ranking.keys[:-1] = ranking.scores[order], ranking.keys[order]
    return ranking
