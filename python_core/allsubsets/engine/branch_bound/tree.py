"""The branch and bound search among the subsets of one size, which can be paused and resumed.

At a node some terms are in, some are out, and of the free ones `keep` must still go in. The node
has two tableaux over the free columns: [IN] for the model of the terms that are in, and [OUT] for
that of all which are not out. Deciding a term eliminates its slots from the one and deletes them
from the other. Both shrink with depth, and rounding builds up along one path only.
"""

from typing import NamedTuple

import numpy as np
from numba import int64  # Around a constant, it saves compiling a callee again for that value.

from allsubsets.engine.branch_bound.relaxation import (
    DUAL,
    FREE,
    IN,
    OUT,
    OWN,
    Ascent,
    bound_reaches,
)
from allsubsets.engine.branch_bound.tableau import (
    NO_TERM,
    Problem,
    Ranking,
    Scratch,
    cutoff_for,
    keep_if_better,
    link_slots,
    padded,
    rescore,
    subtract_outer,
    toggle_each,
)
from allsubsets.engine.simd import (
    LANES,
    aligned_zeros,
    inner_kernel,
    keep_loops_rolled,
    load,
    store,
)
from allsubsets.runtime.jit import kernel

_TERM, _SIDE, _FORKS = 0, 1, 2  # The columns of a trail. _FORKS: the other side is to come.
_STACK_BYTES = 2**26
_STEPS, _FIRST_STEPS = 3, 30  # Of the ascent at a node; the first node has no warm start.


class Stack(NamedTuple):
    """The way to the current node, with a frame for each fork whose other side is still to come.

    Where there are too few frames, the latest forks have them; the others are rebuilt when due.
    """

    trail: np.ndarray  # (p, 3): the decisions, in order.
    tableaux: np.ndarray  # (frames, 2, m, padded)
    vectors: np.ndarray  # (frames, 2, padded)
    owners: np.ndarray  # (frames, m): the term of each slot.
    used: np.ndarray  # (frames,): the number of slots.
    state: np.ndarray  # (p,): IN, OUT or FREE.
    free: np.ndarray  # (p,), and (2, p): scratch.
    fits: np.ndarray


def make_stack(p: int, m: int, size: int) -> Stack:
    frames = min(size, max(4, _STACK_BYTES // (16 * m * m)))
    return Stack(
        trail=np.zeros((p, 3), np.int64),
        tableaux=aligned_zeros(frames, 2, m, padded(m)),
        vectors=aligned_zeros(frames, 2, padded(m)),
        owners=np.zeros((frames, m), np.int64),
        used=np.zeros(frames, np.int64),
        state=np.zeros(p, np.int64),
        free=np.zeros(p, np.int64),
        fits=np.zeros((2, p)),
    )


@kernel(_nrt=False)
def search_tree(
    problem: Problem,
    scratch: Scratch,
    ascent: Ascent,
    stack: Stack,
    ranking: Ranking,
    size: int,
    length: int,
    quota: int,
) -> tuple[bool, int, int]:
    """Improve `ranking` with the subsets of `size` terms, depth first.

    `stack.trail[:length]` leads to the next node, and all that comes before it has been searched;
    the rest of the stack is rebuilt from it. The search pauses after `quota` multiplications.
    Returns whether it has finished, the new length and the work done.
    """
    keep_loops_rolled()
    trail, tableaux, vectors, owners, used, state, _, fits = stack
    widths, penalty, verdict = problem.widths, problem.penalty, ascent.verdict
    p, m, frames = len(widths), len(problem.owner), len(used)
    depth, applied, unsaved, work, steps = int64(-1), 0, 0, 0, int64(_FIRST_STEPS)
    resuming = True

    while True:
        # Go to the end of the trail: from the root, if the frame that is needed is gone.
        if depth < 0:
            _copy_pair(problem.root, tableaux[0], m)
            for slot in range(m):
                owners[0, slot], vectors[0, OWN, slot] = problem.owner[slot], problem.own[slot]
                vectors[0, DUAL, slot] = problem.root[OUT, 0, slot] if 2 * size > p else 0.0
            forks = 0
            for term in range(p):
                state[term], ascent.leading[term] = FREE, False
                forks += term < length and trail[term, _FORKS]
            unsaved = 0 if forks < frames else forks - frames // 2
            used[0], depth, applied, steps = m, 0, 0, _FIRST_STEPS
            work += 2 * _pass_cost(m)
        while applied < length:
            term, side, n = trail[applied, _TERM], trail[applied, _SIDE], used[depth]
            if trail[applied, _FORKS] and unsaved:
                unsaved -= 1
            elif trail[applied, _FORKS]:
                _copy_pair(tableaux[depth], tableaux[depth + 1], n)
                for slot in range(n):
                    owners[depth + 1, slot] = owners[depth, slot]
                    vectors[depth + 1, OWN, slot] = vectors[depth, OWN, slot]
                    vectors[depth + 1, DUAL, slot] = vectors[depth, DUAL, slot]
                depth, work = depth + 1, work + 2 * _pass_cost(n)
            used[depth] = _decide(
                tableaux[depth], vectors[depth], owners[depth], n, term, side, scratch.row
            )
            state[term] = side
            applied, work = applied + 1, work + widths[term] * _pass_cost(n)
        if resuming:
            quota, resuming = quota + work, False  # However long the way back, the search moves on.

        pair, n = tableaux[depth], used[depth]
        count, keep, columns, narrowest, widest = 0, size, int64(0), m, 0
        for term in range(p):
            if state[term] == FREE:
                stack.free[count], verdict[term], count = term, FREE, count + 1
                narrowest, widest = min(narrowest, widths[term]), max(widest, widths[term])
            elif state[term] == IN:
                keep, columns = keep - 1, columns + widths[term]
        free, drop = stack.free[:count], count - keep
        least_penalty = penalty * (columns + max(keep * narrowest, n - 1 - drop * widest))
        cutoff = cutoff_for(problem, ranking.scores[-1])
        # However nearly collinear the columns, nothing beats a subset as good as the full model.
        closed = problem.floor + least_penalty >= ranking.scores[-1]
        closed |= pair[OUT, 0, 0] + least_penalty >= cutoff
        link_slots(owners[depth], n, scratch.head, scratch.after)
        work += 20 * p + 200 * n

        # Bound the node, and put on the trail the terms that the bounds decide.
        pivot = NO_TERM
        if not closed and min(keep, drop) > 1:
            for side in range(2):
                work += toggle_each(pair[side], scratch, int64(NO_TERM), free, fits[side])
            pivot, needed = _judge_singly(pair, fits, free, cutoff - least_penalty, verdict)
            closed = needed > keep
            if not closed:
                closed, taken = bound_reaches(
                    pair[IN], vectors[depth], owners[depth][:n], widths, penalty, free, keep,
                    cutoff - penalty * columns, steps, ascent,
                )  # fmt: skip
                steps, work = _STEPS, work + _pass_cost(n) + taken * n * (keep + 150)
            end, ins = length, 0
            for at in range(count):
                side = verdict[free[at]]
                if side != FREE:
                    trail[end, _TERM], trail[end, _SIDE], trail[end, _FORKS] = free[at], side, 0
                    end, ins = end + 1, ins + (side == IN)
            closed |= ins > keep or end - length - ins > drop
            length = length if closed else end

        # If they decide nothing, try what little is left, or fork.
        if not closed and length == applied:
            toggles = min(keep, drop)
            if toggles <= 2:
                side = IN if keep <= drop else OUT
                for term in range(p):
                    scratch.chosen[term] = state[term] != OUT if side == OUT else state[term] == IN
                work += _try_all(problem, scratch, ranking, pair[side], free, toggles, fits[0])
            else:
                # Taking the term in finds good subsets sooner; leaving it out needs fewer frames.
                side = IN if depth + keep <= frames else OUT
                trail[length, _TERM], trail[length, _SIDE], trail[length, _FORKS] = pivot, side, 1
                length += 1
                depth = depth if depth + 1 < frames else -1

        # If that was all, turn to the other side of the latest fork.
        if length == applied:
            while length and not trail[length - 1, _FORKS]:
                length -= 1
                state[trail[length, _TERM]] = FREE
            if not length:
                return True, length, work
            applied, depth = length - 1, depth - 1
            trail[applied, _SIDE], trail[applied, _FORKS] = 1 - trail[applied, _SIDE], 0
        if work >= quota:
            return False, length, work


@inner_kernel
def _pass_cost(n: int) -> int:
    """The time of one pass over n slots' tableau, in multiplications: large ones miss the cache."""
    return n * (n + 40 + n * n // 400)


@inner_kernel
def _judge_singly(
    pair: np.ndarray, fits: np.ndarray, free: np.ndarray, cutoff: float, verdict: np.ndarray
) -> tuple[int, int]:
    """Return the term to fork on, and the number of terms marked IN because they cannot be spared.

    `fits[side, at]` is what `pair[side]` would leave unexplained with `free[at]` toggled.
    """
    keep_loops_rolled()
    pivot, weight, needed = free[0], 0.0, 0
    for at in range(len(free)):
        if fits[OUT, at] >= cutoff:
            verdict[free[at]], needed = IN, needed + 1
        # A fork splits best on a term that matters both when entered first and when entered last.
        both = (pair[IN, 0, 0] - fits[IN, at]) * (fits[OUT, at] - pair[OUT, 0, 0])
        if both > weight:
            pivot, weight = free[at], both
    return pivot, needed


@inner_kernel
def _copy_pair(source: np.ndarray, target: np.ndarray, n: int) -> None:
    keep_loops_rolled()
    for side in range(2):
        for i in range(n):
            start = (side * source.shape[1] + i) * source.shape[2]
            for j in range(start, start + n, LANES):
                store(target, j, load(source, j))


@inner_kernel
def _decide(
    pair: np.ndarray,
    vectors: np.ndarray,
    owner: np.ndarray,
    n: int,
    term: int,
    side: int,
    row: np.ndarray,
) -> int:
    """Take `term` in or leave it out, filling its slots from the end; return the slots left."""
    keep_loops_rolled()
    for slot in range(n - 1, 0, -1):
        if owner[slot] != term:
            continue
        for j in range(0, n, LANES):
            store(row, j, load(pair[side, slot], j))
        n -= 1
        pivot, row[slot], owner[slot] = row[slot], row[n], owner[n]
        for each in range(2):
            vectors[each, slot] = vectors[each, n]
            for j in range(n):
                pair[each, slot, j] = pair[each, j, slot] = pair[each, n, j]
            pair[each, slot, slot] = pair[each, n, n]
        subtract_outer(pair[side], n, row, 1 / pivot)
    return n


@inner_kernel
def _try_all(
    problem: Problem,
    scratch: Scratch,
    ranking: Ranking,
    tableau: np.ndarray,
    free: np.ndarray,
    toggles: int,
    unexplained: np.ndarray,
) -> int:
    """Offer every subset that is 0, 1 or 2 `toggles` of `free` terms away from `scratch.chosen`.

    `tableau` is that of `scratch.chosen`, which holds all of `free` or none. Returns the work done.
    """
    keep_loops_rolled()
    widths, penalty, chosen = problem.widths, problem.penalty, scratch.chosen
    columns = work = 0
    for term in range(len(widths)):
        columns += chosen[term] * widths[term]
    sign = 0 if not toggles else -1 if chosen[free[0]] else 1
    cutoff = cutoff_for(problem, ranking.scores[-1])
    unexplained[0] = tableau[0, 0]
    for lead in range(len(free) if toggles == 2 else 1):
        first = free[lead] if toggles == 2 else NO_TERM
        count = lead if toggles == 2 else len(free) if toggles else 1
        if toggles:
            work += toggle_each(tableau, scratch, first, free[:count], unexplained)
        left = columns + sign * widths[first] * (toggles == 2)
        chosen[first] ^= toggles == 2
        for at in range(count):
            other = free[at] if toggles else NO_TERM
            score = unexplained[at] + penalty * (left + sign * widths[other])
            if score >= cutoff:
                continue
            chosen[other] ^= toggles > 0
            if problem.relative_error:
                score = rescore(problem, scratch)
                work += left * _pass_cost(left) // 4
            keep_if_better(ranking, score, chosen)
            chosen[other] ^= toggles > 0
            cutoff = cutoff_for(problem, ranking.scores[-1])
            work += 20 * (len(widths) + len(ranking.scores))
        chosen[first] ^= toggles == 2
    return work
