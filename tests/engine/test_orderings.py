from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from allsubsets.engine.enumeration.shards import conditional_dominance
from allsubsets.engine.orderings.blocks import block_gains, both_ends
from allsubsets.engine.orderings.sample import (
    MIN_BLOCKS,
    resample_conditional,
    sample_blocks,
    sampled_dominance,
)
from allsubsets.errors import Cancelled
from allsubsets.runtime.runner import Runner
from tests.engine.regressions import columns_of, correlations_of, rows_of, unexplained_by, widths_of


def problem(p, seed=0):
    widths = widths_of(p, seed)
    return correlations_of(rows_of("plain", widths.sum(), seed, rows=300)), widths


def gains_by_refitting(values, widths, order):
    p = len(widths)
    gains = np.zeros((p, p))
    for ordering in (np.roll(way, turn) for way in (order, order[::-1]) for turn in range(p)):
        left = [unexplained_by(values, columns_of(widths, ordering[:k])) for k in range(p + 1)]
        gains[ordering, np.arange(p)] -= np.diff(left) / 2
    return gains


def first_of_two_wins(prize, orders):
    """A game whose blocks differ: term 0 gains `prize` in those that list it before term 1."""
    gains = np.full((*orders.shape, orders.shape[1]), 0.1)
    places = orders.argsort(axis=1)
    gains[places[:, 0] < places[:, 1], 0] += prize
    return gains


@pytest.mark.parametrize(
    ("kind", "error"),
    # The correlation matrix itself holds 16 - log10(VIF) digits.
    [("plain", 1e-13), ("perfect", 1e-13), ("deficient", 1e-13), ("collinear", 1e-8)],
)
@given(p=st.integers(1, 9), seed=st.integers(0, 10**6))
@pytest.mark.slow
def test_a_block_equals_refitting_every_rotation_of_an_ordering_and_its_reverse(
    kind, error, p, seed
):
    widths = widths_of(p, seed)
    values = rows_of(kind, widths.sum(), seed)
    orders = np.random.default_rng(seed).permuted(np.tile(np.arange(p), (2, 1)), axis=1)
    matrix, expected = correlations_of(values), gains_by_refitting(values, widths, orders[1])
    for ends in matrix[None], both_ends(matrix):
        gains = block_gains(ends, widths, orders)[1]
        np.testing.assert_allclose(gains, expected, rtol=0, atol=error)


@pytest.mark.parametrize("p", [15, 16, 17, 63, 64])
def test_long_arcs_from_their_complements_equal_those_from_the_recursion(p):
    matrix, widths = problem(p, seed=2 * p)
    orders, ends = np.random.default_rng(p).permutation(p)[None], both_ends(matrix)
    assert len(ends) == 2
    expected = block_gains(matrix[None], widths, orders)
    np.testing.assert_allclose(block_gains(ends, widths, orders), expected, rtol=0, atol=1e-13)


def test_a_block_of_more_columns_than_rows():
    widths, order = np.ones(20, np.int64), np.random.default_rng(0).permutation(20)
    values = rows_of("plain", 20, seed=1, rows=13)
    (gains,) = block_gains(both_ends(correlations_of(values)), widths, order[None])
    np.testing.assert_allclose(gains, gains_by_refitting(values, widths, order), atol=1e-8)


@pytest.mark.parametrize("p", [1, 2, 3])
def test_up_to_three_terms_one_block_holds_every_ordering(p):
    matrix, widths = problem(p, seed=1)
    sampled = sampled_dominance(matrix, widths, Runner(1), seed=0)
    exact = conditional_dominance(matrix, widths, Runner(1))
    np.testing.assert_allclose(sampled.conditional, exact, atol=1e-14)
    assert (sampled.orderings, sampled.converged) == (2 * p * MIN_BLOCKS, True)
    assert sampled.se.max() < 1e-15


@pytest.mark.parametrize("p", [40, 500])
def test_shares_sum_to_what_the_terms_explain_beyond_those_always_in(p):
    values = rows_of("plain", p + 2, seed=4, rows=1000)
    whole = correlations_of(values)
    matrix = whole[2:, 2:] - whole[2:, :2] @ np.linalg.solve(whole[:2, :2], whole[:2, 2:])
    sampled = sampled_dominance(matrix, np.ones(p, np.int64), Runner(), seed=0, budget=3 * p * p)
    explained = unexplained_by(values, [0, 1]) - unexplained_by(values, np.arange(p + 2))
    assert sampled.general.sum() == pytest.approx(explained, abs=1e-12)
    np.testing.assert_array_equal(sampled.general, sampled.conditional.mean(axis=1))


def test_estimates_close_in_on_the_exact_values():
    matrix, widths = problem(12, seed=3)
    sampled = sampled_dominance(matrix, widths, Runner(1), seed=0, tolerance=2e-5)
    exact = conditional_dominance(matrix, widths, Runner(1))
    assert sampled.converged
    assert 1e-5 < sampled.se.max() <= 2e-5
    assert (np.abs(sampled.general - exact.mean(axis=1)) < 4 * sampled.se).all()
    np.testing.assert_allclose(sampled.conditional, exact, atol=1e-3)
    np.testing.assert_allclose(sampled.conditional[:, [0, -1]], exact[:, [0, -1]], atol=1e-13)


@pytest.mark.parametrize("blocks", [None, 4])
@pytest.mark.slow
def test_error_bars_cover_the_exact_shares_95_times_in_100(blocks):
    matrix, widths = problem(20, seed=2)
    exact = conditional_dominance(matrix, widths, Runner(1)).mean(axis=1)
    budget = blocks and blocks * 20**2
    runs = [sampled_dominance(matrix, widths, Runner(1), seed=s, budget=budget) for s in range(100)]
    covered = np.mean([np.abs(run.general - exact) < 1.96 * run.se for run in runs])
    assert 0.93 < covered < 0.97


@pytest.mark.parametrize(("scale", "aim"), [(1.0, 1e-4), (0.01, None)])
def test_the_default_tolerance_is_the_lesser_of_a_constant_and_a_part_of_the_mean_share(scale, aim):
    matrix, widths = problem(16, seed=2)
    matrix[-1, :-1] = matrix[:-1, -1] = np.sqrt(scale) * matrix[-1, :-1]
    sampled = sampled_dominance(matrix, widths, Runner(1), seed=0)
    aim = aim or 0.01 * sampled.general.mean()
    assert aim == min(1e-4, 0.01 * sampled.general.mean())
    assert sampled.orderings > 2 * 16 * MIN_BLOCKS
    assert 0.6 * aim < sampled.se.max() <= aim


def test_nothing_to_share_converges_at_once():
    matrix, widths = problem(35)
    matrix[-1, :-1] = matrix[:-1, -1] = 0
    sampled = sampled_dominance(matrix, widths, Runner(1), seed=0)
    assert (sampled.orderings, sampled.converged) == (70 * MIN_BLOCKS, True)
    assert not sampled.general.any()


@pytest.mark.parametrize(("budget", "blocks"), [(1, 2), (1_099, 10), (20_000, 200)])
def test_the_budget_caps_the_blocks(budget, blocks):
    sampled = sampled_dominance(*problem(10), Runner(1), seed=0, tolerance=1e-9, budget=budget)
    assert (sampled.orderings, sampled.converged) == (20 * blocks, False)


def test_too_few_blocks_never_count_as_converged():
    assert not sampled_dominance(
        *problem(10), Runner(1), seed=0, tolerance=0.5, budget=500
    ).converged


@pytest.mark.parametrize("blocks_per_task", [1, 7, 1000])
def test_standard_errors_are_those_of_the_mean_of_the_blocks(blocks_per_task):
    sampled = sample_blocks(
        *(first_of_two_wins, (0.5,), 4, Runner(2)),
        seed=1,
        tolerance=0.02,
        budget=10**6,
        blocks_per_task=blocks_per_task,
    )
    blocks, won = sampled.orderings // 8, (sampled.general[0] - 0.1) / 0.5
    assert sampled.converged
    assert won * blocks == pytest.approx(round(won * blocks))
    assert won == pytest.approx(0.5, abs=0.15)
    expected = [0.5 * np.sqrt(won * (1 - won) / (blocks - 1)), 0, 0, 0]
    np.testing.assert_allclose(sampled.se, expected, atol=1e-15)


@pytest.mark.slow
def test_the_seed_alone_decides_the_result():
    def run(runner, seed=10**15 - 1):
        return sampled_dominance(*problem(31, seed=1), runner, seed=seed, tolerance=2e-5)

    alone = run(Runner(1))
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for other in run(Runner(3)), run(Runner(executor=pool)):
            np.testing.assert_equal(tuple(other), tuple(alone))
    assert (run(Runner(1), seed=1).general != alone.general).all()


def test_progress_rises_to_one_and_can_cancel():
    seen = []
    sampled_dominance(*problem(30), Runner(2, seen.append), seed=0, tolerance=5e-5)
    fractions = [each.fraction for each in seen]
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1

    def cancel(progress):
        if progress.fraction > 0.1:
            raise Cancelled

    with pytest.raises(Cancelled):
        sampled_dominance(*problem(30), Runner(2, cancel), seed=0, tolerance=1e-12, budget=10**18)


def test_resamples_share_their_orderings():
    widths = widths_of(9, seed=1)
    samples = [rows_of(kind, widths.sum(), 6) for kind in ("plain", "deficient", "plain")]
    matrices = np.array([correlations_of(values) for values in samples])
    few = resample_conditional(matrices, widths, seed=3, blocks=2)
    np.testing.assert_array_equal(few[0], few[2])
    many = resample_conditional(matrices, widths, seed=3, blocks=20_000)
    for matrix, gains in zip(matrices, many, strict=True):
        np.testing.assert_allclose(
            gains, conditional_dominance(matrix, widths, Runner(1)), atol=2e-3
        )
