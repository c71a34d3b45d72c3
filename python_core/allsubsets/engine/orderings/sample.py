"""General and conditional dominance from sampled orderings of the terms.

A block is every rotation of one random ordering and of its reverse: 2p orderings, in which each
term takes each position twice. Blocks are independent, so their spread gives the standard errors.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from allsubsets.engine.orderings.blocks import block_gains, both_ends
from allsubsets.runtime.runner import Runner

MIN_BLOCKS = 30  # With fewer, the standard errors are too uncertain to stop on.

_STAGE = "Sampling orderings"
_DEFAULT_WORK = 8 * 10**11  # Multiplications: some 5,000 blocks of 500 columns.
_ROUNDING = 1e-14  # A standard error this small is met, even where there is nothing to share.


class Sampled(NamedTuple):
    """Estimated shares. `general` is the mean of `conditional` [term, number of other terms].

    From fewer than MIN_BLOCKS blocks, `se` is widened by Student's t, so that 1.96 of them on
    either side still make a 95% interval, and `converged` is False.
    """

    general: np.ndarray
    se: np.ndarray
    conditional: np.ndarray
    orderings: int
    converged: bool


def sampled_dominance(
    matrix: np.ndarray,
    widths: np.ndarray,
    runner: Runner,
    *,
    seed: int,
    tolerance: float | None = None,
    budget: int | None = None,
) -> Sampled:
    """Shares of the variance that the terms of `matrix` explain; see `sample_blocks`."""
    p, cost = len(widths), _block_cost(len(matrix) - 1)
    return sample_blocks(
        block_gains,
        (both_ends(matrix), widths),
        p,
        runner,
        seed=seed,
        tolerance=tolerance,
        budget=max(MIN_BLOCKS, _DEFAULT_WORK // cost) * p * p if budget is None else budget,
        # Short tasks keep the cores level, but a large matrix is not worth sending for one block.
        blocks_per_task=max(1, 6 * 10**7 // cost, min(8, 10**9 // cost)),
    )


def sample_blocks(
    block_function: Callable[..., np.ndarray],
    arguments: tuple[Any, ...],
    p: int,
    runner: Runner,
    *,
    seed: int,
    tolerance: float | None,
    budget: int,
    blocks_per_task: int = 1,
) -> Sampled:
    """Draw blocks until every standard error is within `tolerance`, or `budget` is spent.

    `block_function(*arguments, orders (m, p))` gives (m, p, p) gains by [block, term, position].
    The default tolerance is the lesser of 1e-4 and 1% of the mean share. `budget` counts models,
    p² to a block; two blocks are drawn in any case. Each round draws as many blocks as the spread
    so far calls for, and the rule is applied only between rounds.
    """
    most = max(2, budget // (p * p))
    tally = _Tally(0, np.zeros((p, p)), np.zeros(p))
    wanted, span = min(MIN_BLOCKS, most), (0.0, 0.1)
    while True:
        starts = range(tally.blocks, wanted, blocks_per_task)
        tasks = (
            (block_function, arguments, p, seed, start, min(blocks_per_task, wanted - start))
            for start in starts
        )
        for part in runner.map(_STAGE, _tally_blocks, tasks, len(starts), span):
            tally = _merged(tally, part)
        general = tally.conditional.mean(axis=1)
        se = np.sqrt(tally.squares / (tally.blocks - 1) / tally.blocks)
        aim = min(1e-4, 0.01 * abs(general.mean())) if tolerance is None else tolerance
        excess = float(se.max() / max(aim, _ROUNDING))
        if excess <= 1 or tally.blocks == most:
            break
        # A little more than seems needed saves a run of tiny rounds.
        wanted = min(most, math.ceil(1.05 * excess**2 * tally.blocks))
        span = (span[1], span[1] + 0.9 * (1 - span[1]))
    runner.report(_STAGE, 1.0)
    enough = tally.blocks >= MIN_BLOCKS
    if not enough:
        se *= stdtrit(tally.blocks - 1, 0.975) / ndtri(0.975)
    return Sampled(general, se, tally.conditional, 2 * p * tally.blocks, enough and excess <= 1)


def resample_conditional(
    matrices: np.ndarray, widths: np.ndarray, *, seed: int, blocks: int, stream: int = 0
) -> np.ndarray:
    """Conditional dominance (B, p, p) of each matrix, all from the same `blocks` blocks."""
    p = len(widths)
    orders = random_orders(p, seed, stream, blocks)
    # No inverse here: LAPACK's last digits can depend on the threads of the process it runs in.
    step = max(1, 10**5 // (p * p))
    sums = np.zeros((len(matrices), p, p))
    for total, matrix in zip(sums, matrices, strict=True):
        for start in range(0, blocks, step):
            total += block_gains(matrix[None], widths, orders[start : start + step]).sum(axis=0)
    return sums / blocks


def _block_cost(columns: int) -> int:
    """The time that a block takes, in units of about one multiplication."""
    return columns**3 + 100 * columns**2 + 10_000


def random_orders(p: int, seed: int, start: int, count: int) -> np.ndarray:
    rows = np.tile(np.arange(p, dtype=np.int64), (count, 1))
    return np.random.default_rng([seed, p, start]).permuted(rows, axis=1)


class _Tally(NamedTuple):
    blocks: int
    conditional: np.ndarray  # The mean over the blocks.
    squares: np.ndarray  # Of the blocks' shares about their mean, summed.


def _tally_blocks(
    block_function: Callable[..., np.ndarray],
    arguments: tuple[Any, ...],
    p: int,
    seed: int,
    start: int,
    count: int,
) -> _Tally:
    gains = block_function(*arguments, random_orders(p, seed, start, count))
    return _Tally(count, gains.mean(axis=0), gains.mean(axis=2).var(axis=0) * count)


def _merged(a: _Tally, b: _Tally) -> _Tally:
    blocks = a.blocks + b.blocks
    shift = b.conditional - a.conditional
    between = shift.mean(axis=1) ** 2 * (a.blocks * b.blocks / blocks)
    return _Tally(
        blocks, a.conditional + shift * (b.blocks / blocks), a.squares + b.squares + between
    )
