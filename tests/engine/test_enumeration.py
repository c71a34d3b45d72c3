import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from itertools import combinations
from math import comb
from multiprocessing import get_context

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from allsubsets.engine.enumeration import shards as exact
from allsubsets.engine.enumeration import walk as exact_walk
from allsubsets.engine.enumeration.walk import Tree
from allsubsets.errors import Cancelled
from allsubsets.runtime.runner import Runner
from tests.engine.by_definition import complete_verdicts, mean_gains, members_of
from tests.engine.regressions import correlations_of
from tests.support import ROOT

# Every leaf size, with and without terms walked above it, and wide terms in every place.
SHAPES = [
    *([1] * p for p in (1, 2, 3, 4, 6, 7, 8, 10, 11)),
    [3],
    [2, 3],
    [2, 1, 4, 2, 3],
    [1, 1, 2, 3, 1, 1, 2, 1],
    [2, 1, 1, 1, 3, 1, 1, 1, 1, 1, 2, 1],
]


def sample(widths, seed=0, rows=60):
    """Correlated columns, with the outcome last."""
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(rows, sum(widths) + 1)) + rng.normal(size=(rows, 1))
    values[:, -1] += values[:, :-1] @ rng.normal(size=sum(widths))
    return values


def least_squares_table(values, widths, always=0):
    centred = values - values.mean(axis=0)
    y = centred[:, -1]
    table = []
    for members in members_of(len(widths)):
        x = centred[:, :-1][:, np.repeat([True, *members], [always, *widths]).astype(bool)]
        residuals = y - x @ np.linalg.lstsq(x, y, rcond=1e-9)[0]
        table.append(1 - residuals @ residuals / (y @ y))
    return np.array(table)


@pytest.fixture
def small_shards(monkeypatch):
    monkeypatch.setattr(exact, "_SHARD_WORK", 40)
    monkeypatch.setattr(exact, "_TABLE_SHARD_WORK", 40)


@pytest.mark.parametrize("widths", SHAPES, ids=str)
def test_every_result_matches_one_fit_per_subset(widths):
    samples = [sample(widths, seed) for seed in range(2)]
    matrices = np.array([correlations_of(values) for values in samples])
    tables = np.array([least_squares_table(values, widths) for values in samples])
    gains = np.array([mean_gains(table) for table in tables])
    widths = np.array(widths)

    assert_allclose(exact.r2_tables(matrices, widths), tables, rtol=0, atol=1e-13)
    found = exact.conditional_dominance(matrices[0], widths, Runner())
    assert_allclose(found, gains[0], rtol=0, atol=1e-13)
    found, verdicts = exact.resample_dominance(matrices, widths, complete=True, tie=1e-12)
    assert_allclose(found, gains, rtol=0, atol=1e-13)
    assert_array_equal(verdicts, [complete_verdicts(table, 1e-12) for table in tables])
    found, verdicts = exact.resample_dominance(matrices, widths, complete=False, tie=1e-12)
    assert_allclose(found, gains, rtol=0, atol=1e-13)
    assert verdicts is None


@given(st.lists(st.sampled_from([1, 1, 1, 2, 3]), min_size=1, max_size=12), st.integers(0, 3000))
@pytest.mark.slow
def test_shards_add_up_to_the_whole(widths, shard_work):
    matrices = correlations_of(sample(widths))[None]
    table = exact.r2_tables(matrices, np.array(widths))[0]
    tree = Tree(np.array(widths), shard_work)
    parts, summed = tree.empty_tables(1), 0
    for shard in range(tree.shards):
        summed += tree.walk(tree.roots(matrices), shard, parts)[0]
        taken = members_of(len(tree.shard_terms))[shard] @ (1 << tree.shard_terms)
        masks = taken + members_of(len(tree.table_terms)) @ (1 << tree.table_terms)
        assert_allclose(parts[0, : len(masks)], table[masks], rtol=0, atol=1e-13)
    counts = [comb(len(widths) - 1, size) for size in range(len(widths))]
    assert_allclose(summed / counts, mean_gains(table), rtol=0, atol=1e-13)


def test_terms_always_in_may_be_swept_out():
    values = sample([1] * 7)
    full = correlations_of(values)
    partial = full[2:, 2:] - full[2:, :2] @ np.linalg.solve(full[:2, :2], full[:2, 2:])
    expected = least_squares_table(values, [1, 2, 1, 1], always=2)
    assert_allclose(exact.r2_tables(partial[None], np.array([1, 2, 1, 1]))[0], expected, atol=1e-13)


@pytest.mark.parametrize("column", [0, 4, 9, 11])
@pytest.mark.parametrize("kind", ["constant", "copy", "sum"])
@pytest.mark.slow
def test_a_column_with_nothing_new_adds_nothing(column, kind):
    widths = [1] * 10 + [2]
    values = sample(widths)
    makes = {"constant": 0.0, "copy": values[:, 5], "sum": values[:, 1] - values[:, 10]}
    values[:, column] = makes[kind]
    table = least_squares_table(values, widths)
    matrices, widths = correlations_of(values)[None], np.array(widths)
    gains, verdicts = exact.resample_dominance(matrices, widths, complete=True, tie=1e-12)
    assert_allclose(exact.r2_tables(matrices, widths)[0], table, rtol=0, atol=1e-12)
    assert_allclose(gains[0], mean_gains(table), rtol=0, atol=1e-12)
    assert gains.min() >= 0
    assert_array_equal(verdicts[0], complete_verdicts(table, 1e-12))


def test_a_resample_does_not_depend_on_its_batch(monkeypatch):
    monkeypatch.setattr(exact, "_CACHED_ENTRIES", 3 << 11)
    widths = np.ones(11, np.int64)
    matrices = np.array([correlations_of(sample(widths, seed)) for seed in range(7)])
    together = exact.resample_dominance(matrices, widths, complete=True, tie=1e-12)
    for b, matrix in enumerate(matrices):
        alone = exact.resample_dominance(matrix[None], widths, complete=True, tie=1e-12)
        assert_array_equal(together[0][b], alone[0][0])
        assert_array_equal(together[1][b], alone[1][0])


def two_kinds_of_term(p):
    """A matrix with p - 12 terms alike and 12 others alike, and its gains as exact fractions."""
    within, between, validity = Fraction(1, 2), Fraction(1, 4), (Fraction(1, 2), Fraction(3, 8))
    counts = (p - 12, 12)

    def r2(a, b):
        # Terms that are alike have one coefficient, which leaves two normal equations.
        aa, bb = 1 + (a - 1) * within, 1 + (b - 1) * within
        first = validity[0] * bb - validity[1] * b * between
        second = validity[1] * aa - validity[0] * a * between
        return (a * validity[0] * first + b * validity[1] * second) / (aa * bb - a * b * between**2)

    def gain(kind, size):
        others = (counts[0] - (kind == 0), counts[1] - (kind == 1))
        total = 0
        for a in range(max(0, size - others[1]), min(size, others[0]) + 1):
            added = r2(a + (kind == 0), size - a + (kind == 1)) - r2(a, size - a)
            total += comb(others[0], a) * comb(others[1], size - a) * added
        return float(total / comb(p - 1, size))

    kinds = np.random.default_rng(0).permutation(np.repeat([0, 1], counts))
    matrix = np.empty((p + 1, p + 1))
    matrix[:p, :p] = np.where(kinds[:, None] == kinds, float(within), float(between))
    matrix[p, :p] = matrix[:p, p] = np.array(validity, float)[kinds]
    np.fill_diagonal(matrix, 1)
    return matrix, np.array([[gain(kind, size) for size in range(p)] for kind in (0, 1)])[kinds]


def test_thirty_terms_agree_with_exact_fractions():
    # Sums of many equal numbers are the worst case: their rounding errors do not average out.
    matrix, expected = two_kinds_of_term(30)
    found = exact.conditional_dominance(matrix, np.ones(30, np.int64), Runner())
    assert_allclose(found, expected, rtol=0, atol=1e-13)
    assert_allclose(found.mean(axis=1), expected.mean(axis=1), rtol=0, atol=1e-14)


def test_rounding_in_the_sum_of_shards_is_made_good():
    parts = [np.full((1, 1, 1), value) for value in (1e16, 1.0, 1.0, -1e16)]
    assert exact._mean_gains(parts).item() == 2


@pytest.mark.slow
def test_workers_and_executors_change_no_bit(small_shards):
    widths = np.array([1, 2, 1, 1, 1, 3, 1, 1, 1, 1])
    matrix = correlations_of(sample(widths))

    def results(runner):
        best = exact.best_by_enumeration(matrix, widths, runner, nbest=2, max_size=10)
        gains = exact.conditional_dominance(matrix, widths, runner)
        return gains.tobytes(), np.concatenate(best.members).tobytes()

    expected = results(Runner(1))
    assert results(Runner(3)) == expected
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert results(Runner(executor=pool)) == expected


@pytest.mark.parametrize("widths", [[1] * 48, [4] * 48], ids=["singles", "factors"])
def test_the_largest_problem_can_be_cancelled_after_its_first_shard(widths):
    def cancel(progress):
        if progress.fraction > 0:
            raise Cancelled

    matrix = correlations_of(sample(widths, rows=300))
    with pytest.raises(Cancelled):
        exact.conditional_dominance(matrix, np.array(widths), Runner(1, cancel))


@pytest.mark.parametrize("widths", [[1], [2, 1], [1] * 9, [1, 2, 1, 3, 1, 1, 2, 1, 1]], ids=str)
@pytest.mark.parametrize(("nbest", "max_size", "penalty"), [(1, 9, 0), (4, 3, 0), (200, 20, 0.03)])
def test_best_subsets_are_those_of_sorting_every_fit(
    small_shards, widths, nbest, max_size, penalty
):
    values, p = sample(widths), len(widths)
    table = least_squares_table(values, widths)
    options = {"nbest": nbest, "max_size": max_size, "penalty": penalty}
    best = exact.best_by_enumeration(correlations_of(values), np.array(widths), Runner(), **options)

    def score(terms):
        return penalty * sum(widths[j] for j in terms) - table[sum(1 << j for j in terms)]

    sizes = range(1, min(p, max_size) + 1)
    expected = [sorted(combinations(range(p), size), key=score)[:nbest] for size in sizes]
    assert [[tuple(np.flatnonzero(row)) for row in rows] for rows in best.members] == expected
    assert best.proved.tolist() == [True] * len(sizes)


def test_any_array_type_uses_the_one_compiled_kernel():
    matrix = np.array([[1, 0.25, 0.5], [0.25, 1, 0], [0.5, 0, 1]], np.float32, order="F")
    matrix.flags.writeable = False
    table = exact.r2_tables(matrix[None], np.ones(2, np.int32))
    assert_allclose(table, [[0, 1 / 4, 0, 4 / 15]], atol=1e-15)
    assert len(exact_walk._walk.signatures) == 1


def test_a_processor_without_wide_vectors_gives_the_same_numbers(tmp_path):
    widths = np.array(SHAPES[-1])
    matrices = correlations_of(sample(widths))[None]
    np.savez(tmp_path / "in.npz", matrices=matrices, widths=widths)
    script = (
        "import sys, numpy\n"
        "from allsubsets.engine.enumeration.shards import resample_dominance\n"
        "found = resample_dominance(**numpy.load(sys.argv[1]), complete=True, tie=1e-12)\n"
        "numpy.save(sys.argv[2], found)"
    )
    command = [sys.executable, "-c", script, tmp_path / "in.npz", tmp_path / "out.npy"]
    subprocess.run(command, env=os.environ | {"NUMBA_CPU_NAME": "generic"}, cwd=ROOT, check=True)
    expected = exact.resample_dominance(matrices, widths, complete=True, tie=1e-12)
    assert_allclose(np.load(tmp_path / "out.npy"), expected, rtol=0, atol=1e-14)
