"""Good subsets of every size by stepwise search with swaps: what branch and bound has to beat."""

import numpy as np

from allsubsets.engine.branch_bound.tableau import (
    NO_TERM,
    Problem,
    Ranking,
    Scratch,
    is_in_best,
    keep_if_better,
    link_slots,
    sweep,
    toggle_each,
)
from allsubsets.engine.simd import aligned_zeros, keep_loops_rolled
from allsubsets.runtime.jit import kernel

_MOST_SWAPS = 12  # At one size. More are seldom of use, and rounding could go round in circles.
_LEAST_GAIN = 1e-13


def stepwise_pass(problem: Problem, scratch: Scratch, by_size: Ranking, *, forward: bool) -> None:
    """Walk through the sizes, up or down, improving the ranking of each.

    At each size the walk takes the best step, swaps one term for another while that helps, and
    moves on from the best subset listed, which an earlier pass may have found. Rounding builds up
    along the way, so scores are only approximate if the columns are nearly collinear.
    """
    p = len(problem.widths)
    tableau = aligned_zeros(*problem.exact.shape)
    tableau[:] = problem.root[0 if forward else 1]
    scratch.chosen[:] = not forward
    _walk(problem, scratch, by_size, forward, tableau, np.zeros(p, np.int64), np.zeros(p))


@kernel(_nrt=False)
def _walk(
    problem: Problem,
    scratch: Scratch,
    by_size: Ranking,
    forward: bool,
    tableau: np.ndarray,
    others: np.ndarray,
    unexplained: np.ndarray,
) -> None:
    """Between moves, `tableau` is that of `scratch.chosen`. The last two (p,) are scratch."""
    keep_loops_rolled()
    owner, widths, penalty, chosen = problem.owner, problem.widths, problem.penalty, scratch.chosen
    p, top = len(widths), len(by_size.scores)
    link_slots(owner, len(owner), scratch.head, scratch.after)
    sign = 1 if forward else -1
    for step in range(top if forward else p - 1):
        size = step + 1 if forward else p - 1 - step
        ranking = Ranking(by_size.scores[min(size, top) - 1], by_size.keys[min(size, top) - 1])
        for move in range(1 + _MOST_SWAPS if size <= top else 1):
            # Move 0 toggles one of `others`; a later move also toggles one of the rest.
            count = columns = 0
            for term in range(p):
                columns += chosen[term] * widths[term]
                if chosen[term] != forward:
                    others[count], count = term, count + 1
            best = tableau[0, 0] + penalty * columns - _LEAST_GAIN if move else np.inf
            best_first, best_other = NO_TERM, NO_TERM if move else others[0]
            for first in range(0 if move else NO_TERM, p if move else 0):
                if move and chosen[first] != forward:
                    continue
                toggle_each(tableau, scratch, first, others[:count], unexplained)
                left = columns - sign * widths[first] if move else columns
                chosen[first] ^= move > 0
                for at in range(count):
                    other = others[at]
                    score = unexplained[at] + penalty * (left + sign * widths[other])
                    if score < best:
                        best, best_first, best_other = score, first, other
                    if size <= top and score < ranking.scores[-1]:
                        chosen[other] = forward
                        keep_if_better(ranking, score, chosen)
                        chosen[other] = not forward
                chosen[first] ^= move > 0

            stuck = best_other == NO_TERM
            if stuck and not ranking.scores[0] < best:
                break
            for term in range(p):
                if stuck:
                    toggle = chosen[term] != is_in_best(ranking, term)
                else:
                    toggle = (term == best_first) | (term == best_other)
                chosen[term] ^= toggle
                slot = scratch.head[term]
                while toggle and slot:
                    sweep(tableau, slot, scratch.row)
                    slot = scratch.after[slot]
