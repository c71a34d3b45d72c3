"""Newton's method for many models of one sample, each started from a smaller one.

A model's columns are made orthonormal as they enter. That finds those that add nothing, and keeps
near-collinearity out of the Hessian, where it could not be told from separation.
"""

import math
from typing import NamedTuple

import numpy as np

from allsubsets.engine.constants import LEAST_PIVOT
from allsubsets.engine.glm.cases import NEGATIVE_BINOMIAL, Cases
from allsubsets.engine.glm.densities import BLOCK
from allsubsets.engine.glm.derivatives import Room, add_products, combination, evaluate, room_for
from allsubsets.engine.simd import LANES, inner_kernel, load, spread, store, total
from allsubsets.errors import InputError
from allsubsets.runtime.jit import kernel

# Newton stops when it foresees a gain under half of this. Under separation, that bounds the
# distance to the supremum; otherwise the last step leaves an error of about its power 1.5.
PRECISE = 1e-10
_RIDGE = 1e-15  # Of the Hessian's trace: separation drives its pivots down to rounding error.
_LONGEST_STEP = 10.0  # From the origin, as the root mean square change in the linear predictors.
_NOISE = 1e-13  # The relative rounding error of a log-likelihood.
_MOST_STEPS = 500
_CRAWLING = 1e-7
# Where theta is huge the likelihood is flat in it, and Newton could not find the way back.
_LONGEST_THETA_STEP = 2.0
_LARGEST_THETA_START = 10.0
_FEW_CASES = 128
# Of the first pivot. Keeps single precision's error out of directions that separation flattens.
_LEAST_WHITENING_PIVOT = 1e-3


class Fitted(NamedTuple):
    """Every model's log-likelihood, and the last model in full."""

    log_likelihoods: np.ndarray  # (m,)
    basis: np.ndarray  # (rank, n): orthogonal, each with a weighted mean square of 1.
    columns: np.ndarray  # (rank,): the column that gave each row of the basis.
    parameters: np.ndarray  # Of the basis: see `derivatives`.
    information: np.ndarray  # Its lower triangle, in units of `Cases.scale`.
    slopes: np.ndarray  # (equations, n): of each case's weighted log-likelihood.


class Expansions(NamedTuple):
    """Room for each model's log-likelihood to second order, in single precision.

    A free theta counts as one more equation, and as one more column that is 1 throughout.
    """

    values: np.ndarray  # (m, n): each case's weighted log-likelihood, and
    slopes: np.ndarray  # (m, equations, n): its slopes.
    # (m, parameters, equations, columns), zeroed: takes the gradient in the coefficients of all
    # columns to a vector whose squared length is g' H⁻¹ g.
    whiteners: np.ndarray


_NO_EXPANSIONS = Expansions(*(np.empty((0,) * axes, np.float32) for axes in (2, 3, 4)))


def column_counts(cases: Cases, members: np.ndarray) -> np.ndarray:
    return cases.starts[0] + members @ np.diff(cases.starts)


def fit_models(
    cases: Cases,
    members: np.ndarray,
    expansions: Expansions = _NO_EXPANSIONS,
    until: float = PRECISE,
) -> Fitted:
    """Fit the models (m, p) in order: fastest where each adds to a model shortly before it."""
    members = np.array(members, dtype=bool, order="C")
    most = int(column_counts(cases, members).max(initial=cases.starts[0]))
    room = room_for(cases, most)
    parameters = np.zeros((len(cases.starts), room.work.shape[1]))
    origins, found = np.zeros(most, np.int64), np.empty(len(members))
    level, rank = _fit_models(
        cases, members, room, origins, parameters, found, expansions, (_MOST_STEPS, until)
    )
    if not np.isfinite(found).all():
        raise InputError(
            f"The model did not converge in {_MOST_STEPS} steps, so it has no results. That "
            "comes from extreme values or weights. Check for those, or use the linear model."
        )
    size = rank * cases.equations + cases.free_theta
    return Fitted(
        found * cases.scale,
        room.basis[:rank],
        origins[:rank],
        parameters[level, :size],
        room.work[:size, :size],
        room.parts[1 : 1 + cases.equations],
    )


@kernel
def _fit_models(
    cases: Cases,
    members: np.ndarray,
    room: Room,
    origins: np.ndarray,
    parameters: np.ndarray,
    found: np.ndarray,
    expansions: Expansions,
    stop: tuple[int, float],
) -> tuple[int, int]:
    """Fill `found` (m,), and return the level and rank of the last model.

    Invariant: levels 0 to `level` are a stack of nested models, from that with no term. Each has
    its log-likelihood in `reached` and its `parameters` of the first `ranks[level]` rows of the
    basis. `entered` is the level at which each term came in, or 0.
    """
    starts = cases.starts
    p = len(starts) - 1
    ranks, entered = np.zeros(p + 1, np.int64), np.zeros(p, np.int64)
    reached, spare = np.zeros(p + 1), np.zeros(parameters.shape[1])
    for column in range(starts[0]):
        origins[ranks[0]] = column
        ranks[0] += _extend(cases, room, ranks[0], column)
    _project(room, ranks[0], cases.guess, cases.weights, parameters[0])
    reached[0] = _maximise(cases, room, ranks[0], parameters[0], stop)
    level, recording = 0, len(expansions.values) > 0
    for model in range(len(members)):
        for term in range(p):
            if entered[term] and not members[model, term]:
                level = min(level, entered[term] - 1)
        rank, grown = ranks[level], False
        for term in range(p):
            if entered[term] > level:
                entered[term] = 0
            if members[model, term] and not entered[term]:
                entered[term], grown = level + 1, True
                for column in range(starts[term], starts[term + 1]):
                    origins[rank] = column
                    rank += _extend(cases, room, rank, column)
        if grown:
            _inherit(cases, parameters[level], ranks[level], parameters[level + 1], rank)
            level += 1
            ranks[level], reached[level] = rank, reached[level - 1]
            grown = rank > ranks[level - 1] or cases.free_theta > 0
        if grown or recording:
            reached[level] = _maximise(cases, room, rank, parameters[level], stop)
        if grown and cases.free_theta:
            reached[level] = _other_peak(
                cases, room, rank, parameters[level], spare, reached[level], stop
            )
        found[model] = reached[level]
        if recording:
            _record(cases, room, rank, expansions, model)
    evaluate(cases, room, ranks[level], parameters[level])
    return level, ranks[level]


@inner_kernel
def _inherit(cases: Cases, old: np.ndarray, old_rank: int, new: np.ndarray, rank: int) -> None:
    for e in range(cases.equations):
        for j in range(rank):
            new[e * rank + j] = old[e * old_rank + j] if j < old_rank else 0.0
    if cases.free_theta:
        new[rank] = min(old[old_rank], _LARGEST_THETA_START)


@inner_kernel
def _other_peak(
    cases: Cases,
    room: Room,
    rank: int,
    parameters: np.ndarray,
    other: np.ndarray,
    reached: float,
    stop: tuple[int, float],
) -> float:
    """The likelihood can peak both at a small theta and at the Poisson limit. Take the higher.

    The limit is only searched for among few cases, where a model may fit every outlier.
    """
    at_limit = parameters[rank] > _LARGEST_THETA_START
    if not at_limit and cases.head > _FEW_CASES:
        return reached
    for j in range(rank):
        other[j] = parameters[j]
    other[rank] = -1.0 if at_limit else _LARGEST_THETA_START
    if _maximise(cases, room, rank, other, stop) > reached:
        for j in range(rank + 1):
            parameters[j] = other[j]
    return _maximise(cases, room, rank, parameters, stop)


@inner_kernel
def _record(cases: Cases, room: Room, rank: int, into: Expansions, model: int) -> None:
    """Of the model just maximised."""
    parts, factor, whitener = room.parts, room.work, into.whiteners[model]
    _, equations, columns = whitener.shape
    if cases.kind == NEGATIVE_BINOMIAL:
        _fold_tail(cases, parts[0])
        _fold_tail(cases, parts[2])
    for e in range(-1, equations):
        source, target = parts[1 + e], into.values[model] if e < 0 else into.slopes[model, e]
        for i in range(len(target)):
            target[i] = source[i]
    for k in range(rank * cases.equations + cases.free_theta):
        if k < rank * cases.equations:
            for c in range(len(cases.columns)):
                whitener[k, k // rank, c] = room.recipes[k % rank, c]
        else:
            whitener[k, equations - 1, columns - 1] = 1.0
        inverse = 1 / max(factor[k, k], _LEAST_WHITENING_PIVOT * factor[0, 0])
        for e in range(k // rank + 1):
            row = whitener[k, e]
            for j in range(e * rank, k):
                entry, earlier = np.float32(factor[k, j]), whitener[j, e]
                for c in range(columns):
                    row[c] -= entry * earlier[c]
            for c in range(columns):
                row[c] *= inverse


@inner_kernel
def _fold_tail(cases: Cases, values: np.ndarray) -> None:
    """Hand each count's part back to its cases: apart, they are large and nearly cancel."""
    for i in range(cases.head):
        if cases.weights[i] > 0:
            count = int(cases.outcomes[2, i])
            values[i] += values[count] * cases.weights[i] / cases.weights[count]
    for i in range(cases.head, len(values)):
        values[i] = 0.0


@inner_kernel
def _project(
    room: Room, rank: int, column: np.ndarray, weights: np.ndarray, overlaps: np.ndarray
) -> float:
    """Fill `overlaps` with the column's coefficients on the basis; return the sum of weights."""
    n, mass = len(weights), spread(0.0)
    for j in range(rank):
        overlaps[j] = 0.0
    for start in range(0, n, BLOCK):
        size = min(BLOCK, n - start)
        for i in range(start, start + size, LANES):
            store(room.weighted, i - start, load(weights, i) * load(column, i))
            mass += load(weights, i)
        add_products(overlaps, room.weighted, room.basis, rank, start, size)
    for j in range(rank):
        overlaps[j] /= total(mass)
    return total(mass)


@inner_kernel
def _extend(cases: Cases, room: Room, rank: int, column: int) -> int:
    """Make `basis[rank]` what is new in the column, by Gram-Schmidt. Return 0 if nothing is."""
    weights, new, overlaps = cases.weights, room.basis[rank], room.work[0]
    n, recipe = len(weights), room.recipes[rank]
    for i in range(0, n, LANES):
        store(new, i, load(cases.columns, column * n + i))
    for c in range(len(recipe)):
        recipe[c] = 1.0 if c == column else 0.0
    for _ in range(2):
        mass, square = _project(room, rank, new, weights, overlaps), spread(0.0)
        for i in range(0, n, LANES):
            rest = load(new, i) - combination(room.basis, rank, overlaps, i)
            store(new, i, rest)
            square += load(weights, i) * rest * rest
        for j in range(rank):
            _move(recipe, room.recipes[j], -overlaps[j], len(recipe))
        left = total(square) / mass
        if left > 0.01:  # Otherwise so much has cancelled that a second pass is needed.
            break
    if left < LEAST_PIVOT:
        return 0
    for i in range(0, n, LANES):
        store(new, i, load(new, i) * (1.0 / math.sqrt(left)))
    for c in range(len(recipe)):
        recipe[c] /= math.sqrt(left)
    return 1


@inner_kernel
def _maximise(
    cases: Cases, room: Room, rank: int, parameters: np.ndarray, stop: tuple[int, float]
) -> float:
    """Move `parameters` to the maximum, halving any step that loses; return it, or NaN.

    That leaves each case's part in `room.parts`, and the Hessian's factor in `room.work`.
    """
    size = rank * cases.equations + cases.free_theta
    step, (steps, until) = room.work[size + 1], stop
    reached = evaluate(cases, room, rank, parameters)
    for _ in range(steps):
        decrement = _solve(room.work, size)
        if decrement < until:
            _move(parameters, step, 1.0, size)
            return min(reached + decrement / 2, 0.0)
        # Along a separating direction a step of any length gains, but a huge one would leave the
        # other cases' margins to rounding error.
        share = min(1.0, (_LONGEST_STEP + _length(parameters, size)) / _length(step, size))
        if cases.free_theta:
            share = min(share, _LONGEST_THETA_STEP / abs(step[size - 1]))
        before = reached
        _move(parameters, step, share, size)
        reached = evaluate(cases, room, rank, parameters)
        while reached < before * (1 + _NOISE):
            share /= 2
            _move(parameters, step, -share, size)
            reached = evaluate(cases, room, rank, parameters)
            if share * decrement < until:
                _solve(room.work, size)
                return before
    # Across the narrowest separating gaps it crawls, but with next to nothing left to gain.
    return reached if _solve(room.work, size) < _CRAWLING else math.nan


@inner_kernel
def _move(parameters: np.ndarray, step: np.ndarray, share: float, size: int) -> None:
    for j in range(size):
        parameters[j] += share * step[j]


@inner_kernel
def _length(vector: np.ndarray, size: int) -> float:
    squares = 0.0
    for j in range(size):
        squares += vector[j] * vector[j]
    return math.sqrt(squares)


@inner_kernel
def _solve(work: np.ndarray, size: int) -> float:
    """Put Newton's step in `work[size + 1]`, by Cholesky; return its product with the gradient.

    A negative pivot, as theta's can be, is turned so that the step goes uphill.
    """
    ridge = 1e-100
    for j in range(size):
        ridge += _RIDGE * abs(work[j, j])
    # As one more row of the factor, the gradient is solved forwards along the way.
    for i in range(size + 1):
        for j in range(min(i + 1, size)):
            rest = work[i, j]
            for k in range(j):
                rest -= work[i, k] * work[j, k]
            work[i, j] = rest / work[j, j] if j < i else math.sqrt(abs(rest) + ridge)
    decrement = 0.0
    for j in range(size - 1, -1, -1):
        rest = work[size, j]
        decrement += rest * rest
        for k in range(j + 1, size):
            rest -= work[k, j] * work[size + 1, k]
        work[size + 1, j] = rest / work[j, j]
    return decrement
