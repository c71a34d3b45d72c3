"""What the searches for best subsets share: tableaux, fits read from them, and lists of the best.

A tableau is a symmetric matrix with the outcome in row 0 and a column of the design in each other
row ("slot"), after some of those columns have been swept in. Entry [0, 0] is then the unexplained
variance. Eliminating a slot toggles it: a column that is out (positive diagonal) enters the model,
and one that is in (negative diagonal) leaves. Rows are padded to whole vectors, and what the
padding holds is never used. A subset's score is its unexplained variance + penalty * columns.
"""

from typing import NamedTuple

import numpy as np
from numba import int64  # Around a constant, it saves compiling a callee again for that value.

from allsubsets.engine.constants import LEAST_PIVOT
from allsubsets.engine.simd import (
    LANES,
    aligned_zeros,
    inner_kernel,
    keep_loops_rolled,
    load,
    store,
)
from allsubsets.runtime.jit import kernel

NO_TERM = -1

_RIDGE = 1e-9  # The least pivot of a tableau that has to stay invertible.
_SAFE_VIF = 100.0  # Up to here, a score read from a tableau is as good as a fresh one.
_TIE = 1e-14  # Scores closer than this differ by rounding alone.


class Problem(NamedTuple):
    """One matrix, ready to be searched. It has m slots, the outcome's included."""

    exact: np.ndarray  # (m, padded): the tableau of the empty model.
    root: np.ndarray  # (2, m, padded): that and the full model's, ridged if columns are dependent.
    own: np.ndarray  # (padded,): see `_find_own_variances`.
    owner: np.ndarray  # (m,): the term of each slot.
    widths: np.ndarray
    penalty: float
    floor: float  # No subset leaves less unexplained, as far as rounding lets one tell.
    relative_error: float  # Of a score's distance from the floor; 0 where it is negligible.
    absolute_error: float  # What the ridge may add to a score.


class Ranking(NamedTuple):
    """The best subsets so far; the arrays may have a leading axis for the size."""

    scores: np.ndarray  # (nbest,): rising, with infinity in unused places.
    keys: np.ndarray  # (nbest + 1, words): the subsets, 32 terms to a word, and a spare row.


class Scratch(NamedTuple):
    chosen: np.ndarray  # (p,): the subset at hand.
    head: np.ndarray  # (p,), with `after` (m,): see `link_slots`.
    after: np.ndarray
    slots: np.ndarray  # (m,) and (m, padded): see `_unexplained_after`.
    block: np.ndarray
    row: np.ndarray  # (padded,)


def make_scratch(widths: np.ndarray) -> Scratch:
    p, m = len(widths), int(widths.sum()) + 1
    head, after, slots = np.zeros((3, m), np.int64)
    return Scratch(
        np.zeros(p, bool), head, after, slots, aligned_zeros(m, padded(m)), aligned_zeros(padded(m))
    )


def make_ranking(p: int, nbest: int, *sizes: int) -> Ranking:
    keys = np.zeros((*sizes, nbest + 1, p // 32 + 1), np.int64)
    return Ranking(np.full((*sizes, nbest), np.inf), keys)


def members_of(ranking: Ranking, p: int) -> np.ndarray:
    """The subsets of a ranking as booleans (found, p), best first."""
    octets = ranking.keys[:-1][ranking.scores < np.inf].astype("<u4").view(np.uint8)
    return np.unpackbits(octets, axis=1, count=p, bitorder="little").view(bool)


def padded(m: int) -> int:
    return -(-m // LANES) * LANES


def make_problem(matrix: np.ndarray, widths: np.ndarray, penalty: float) -> Problem:
    m = len(matrix)
    order = np.arange(-1, m - 1)
    tableaux = aligned_zeros(4, m, padded(m))
    tableaux[:3, :, :m] = matrix.take(order, axis=0).take(order, axis=1)
    exact, root, spare = tableaux[0], tableaux[1:3], tableaux[3]
    own, row = aligned_zeros(2, padded(m))
    ridged = _sweep_root(root, row)
    np.negative(root[1], out=spare)
    _find_own_variances(spare, own, row)
    # The barrier stops a little short. For orthogonal or equally correlated columns the least
    # eigenvalue goes all the way, and only then can the bounds close on subsets that tie.
    least = np.linalg.eigvalsh(root[0, 1:, 1:m])[0]
    if least >= own.max():
        own[1:m] = least
    slopes, vif = root[1, 0, 1:m], -root[1].diagonal()[1:].min()
    owner = np.zeros(m, np.int64)
    owner[1:] = np.arange(len(widths)).repeat(widths)
    return Problem(
        *(exact, root, own, owner, np.array(widths, np.int64), float(penalty)),
        floor=float(root[1, 0, 0] + _TIE + 1e-15 * (slopes @ slopes)),
        relative_error=float(1e-13 * vif) if vif > _SAFE_VIF else 0.0,
        absolute_error=1000 * _RIDGE if ridged else 0.0,
    )


@inner_kernel
def subtract_outer(tableau: np.ndarray, m: int, row: np.ndarray, scale: float) -> None:
    """Take `scale` times the outer product of `row` from the leading (m, m) of `tableau`."""
    keep_loops_rolled()
    for i in range(m):
        factor, start = scale * row[i], i * tableau.shape[1]
        for j in range(0, m, LANES):
            store(tableau, start + j, load(tableau, start + j) - factor * load(row, j))


@inner_kernel
def sweep(tableau: np.ndarray, slot: int, row: np.ndarray) -> None:
    """Toggle one slot and keep it, so that it can be toggled back; `row` is scratch."""
    keep_loops_rolled()
    m, pivot = len(tableau), tableau[slot, slot]
    for j in range(m):
        row[j] = tableau[slot, j]
    subtract_outer(tableau, m, row, 1 / pivot)
    scale = 1 / abs(pivot)
    for j in range(m):
        tableau[slot, j] = tableau[j, slot] = row[j] * scale
    tableau[slot, slot] = -1 / pivot


@kernel(_nrt=False)
def _sweep_root(root: np.ndarray, row: np.ndarray) -> bool:
    """Make the second of two empty models' tableaux the full model's; say if that took a ridge."""
    keep_loops_rolled()
    empty, full = root[0], root[1]
    ridged = False
    for slot in range(1, len(full)):
        if empty[slot, slot] < LEAST_PIVOT:  # A constant: as good as unrelated to everything.
            for j in range(len(full)):
                empty[slot, j] = empty[j, slot] = full[slot, j] = full[j, slot] = 0.0
            empty[slot, slot] = full[slot, slot] = 1.0
        elif full[slot, slot] < _RIDGE:
            empty[slot, slot] += _RIDGE - full[slot, slot]
            full[slot, slot] = _RIDGE
            ridged = True
        sweep(full, slot, row)
    return ridged


@kernel(_nrt=False)
def _find_own_variances(inverse: np.ndarray, own: np.ndarray, row: np.ndarray) -> None:
    """Raise `own` from 0, keeping the columns' matrix less diag(own) positive definite.

    From slot 1 on, `inverse` is always the inverse of that difference. The larger `own`, the
    tighter the bounds. This is coordinate ascent on the sum of its logarithms behind a shrinking
    log-determinant barrier; more rounds save under a tenth of the nodes.
    """
    keep_loops_rolled()
    m = len(inverse)
    for barrier in (2.0, 0.8, 0.3, 0.12):
        for slot in range(1, m):
            change = (1 / inverse[slot, slot] + own[slot]) / (1 + barrier) - own[slot]
            own[slot] += change
            for j in range(m):
                row[j] = inverse[slot, j]
            subtract_outer(inverse, m, row, change / (change * row[slot] - 1))


@inner_kernel
def link_slots(owner: np.ndarray, m: int, head: np.ndarray, after: np.ndarray) -> None:
    """Chain the slots of each term: `head[term]`, then `after[slot]`, until slot 0."""
    keep_loops_rolled()
    for slot in range(1, m):
        head[owner[slot]] = 0
    for slot in range(1, m):
        after[slot] = head[owner[slot]]
        head[owner[slot]] = slot


@inner_kernel
def _unexplained_after(tableau: np.ndarray, slots: np.ndarray, n: int, block: np.ndarray) -> float:
    """Entry [0, 0] were `slots[1:n]` toggled; `slots[0]` is 0, and `block` is scratch."""
    keep_loops_rolled()
    for i in range(n):
        for j in range(i + 1):
            block[i, j] = tableau[slots[i], slots[j]]
    for last in range(n - 1, 0, -1):
        if abs(block[last, last]) > LEAST_PIVOT:
            scale = 1 / block[last, last]
            for i in range(last):
                factor = scale * block[last, i]
                for j in range(0, i + 1, LANES):
                    store(block[i], j, load(block[i], j) - factor * load(block[last], j))
    return block[0, 0]


@inner_kernel
def toggle_each(
    tableau: np.ndarray, scratch: Scratch, first: int, terms: np.ndarray, unexplained: np.ndarray
) -> int:
    """Fill `unexplained` as if `first` (or NO_TERM) and each of `terms` in turn were toggled.

    The slots must be linked. Returns the work done, in multiplications.
    """
    keep_loops_rolled()
    head, after, slots = scratch.head, scratch.after, scratch.slots
    shared, slot = int64(1), 0 if first == NO_TERM else head[first]
    while slot:
        slots[shared], shared, slot = slot, shared + 1, after[slot]
    a = slots[1] if shared == 2 else 0
    scale = 1 / tableau[a, a] if a else 0.0
    slope = tableau[a, 0] * scale
    base = tableau[0, 0] - tableau[a, 0] * slope
    work = 200 + 20 * len(terms)
    for at in range(len(terms)):
        slot = head[terms[at]]
        if shared <= 2 and not after[slot]:
            between = tableau[a, slot]
            cross = tableau[0, slot] - between * slope
            left = tableau[slot, slot] - between * between * scale
            unexplained[at] = base - cross * cross / left
        else:
            n = shared
            while slot:
                slots[n], n, slot = slot, n + 1, after[slot]
            unexplained[at] = _unexplained_after(tableau, slots, n, scratch.block)
            work += n * n * (n + 20)
    return work


@inner_kernel
def cutoff_for(problem: Problem, worst: float) -> float:
    """The score, as read from a tableau, below which a subset may be better than `worst`."""
    if problem.relative_error:
        worst += problem.relative_error * (worst - problem.floor) + problem.absolute_error
    return worst - _TIE


@kernel(_nrt=False)
def rescore(problem: Problem, scratch: Scratch) -> float:
    """The score of `scratch.chosen` from its own columns alone, untouched by the other columns."""
    keep_loops_rolled()
    n = int64(1)
    for slot in range(len(problem.owner) - 1, 0, -1):
        if scratch.chosen[problem.owner[slot]]:
            scratch.slots[n], n = slot, n + 1
    unexplained = _unexplained_after(problem.exact, scratch.slots, n, scratch.block)
    return unexplained + problem.penalty * (n - 1)


@inner_kernel
def keep_if_better(ranking: Ranking, score: float, chosen: np.ndarray) -> None:
    """Put the subset `chosen` (p,) in its place, unless it is there. Of ties, the first stays."""
    keep_loops_rolled()
    scores, keys = ranking
    nbest, words = len(scores), keys.shape[1]
    if not score < scores[nbest - 1]:
        return
    for word in range(words):
        keys[nbest, word] = 0
    for term in range(len(chosen)):
        keys[nbest, term >> 5] |= chosen[term] << (term & 31)
    for place in range(nbest):
        word = 0
        while word < words and keys[place, word] == keys[nbest, word]:
            word += 1
        if word == words:
            return
    place = nbest - 1
    while place and score < scores[place - 1]:
        scores[place] = scores[place - 1]
        for word in range(words):
            keys[place, word] = keys[place - 1, word]
        place -= 1
    scores[place] = score
    for word in range(words):
        keys[place, word] = keys[nbest, word]


@inner_kernel
def is_in_best(ranking: Ranking, term: int) -> bool:
    return ranking.keys[0, term >> 5] >> (term & 31) & 1 == 1
