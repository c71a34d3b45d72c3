from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from allsubsets.engine import lattice
from allsubsets.engine.enumeration.shards import r2_tables
from allsubsets.engine.lattice.complete import judge_pairs
from allsubsets.engine.lattice.measures import _sum_gains
from tests.engine.by_definition import complete_verdicts, mean_gains, members_of
from tests.support import SWISS

SEEDS = st.integers(0, 10**6)


def any_tables(p, seed=0, count=2):
    """Not monotone, and not zero for the empty subset."""
    return np.random.default_rng(seed).uniform(-0.5, 0.9, (count, 1 << p))


def regression_tables(p, seed=0):
    values = np.random.default_rng(seed).normal(size=(2, p + 1, 30))
    return r2_tables(np.array([np.corrcoef(rows) for rows in values]), np.ones(p, np.int64))


def additive_table(values):
    return members_of(len(values)) @ np.asarray(values, float)


def any_parents(p, seed):
    rng = np.random.default_rng(seed)
    order, parents = rng.permutation(p), np.zeros(p, np.int64)
    for place, term in enumerate(order):
        parents[term] = (1 << order[:place][rng.random(place) < 1.5 / p]).sum()
    return parents


def orderings(p):
    """For each ordering, the mask of the terms before each term."""
    for order in permutations(range(p)):
        yield np.array([sum(1 << j for j in order[: order.index(term)]) for term in range(p)])


@pytest.mark.parametrize("p", [1, 2, 3, 4, 5, 9])
def test_conditional_means(p):
    tables = any_tables(p)
    assert_allclose(lattice.conditional_means(tables), list(map(mean_gains, tables)), atol=1e-14)


@pytest.mark.parametrize("p", [1, 2, 3, 4, 6])
def test_kruskal_averages_squared_partial_correlations(p):
    tables, bits = any_tables(p), 1 << np.arange(p)
    partials = [(tables[:, m + bits] - tables[:, m]) / (1 - tables[:, m]) for m in orderings(p)]
    assert_allclose(lattice.kruskal(tables), np.mean(partials, axis=0), atol=1e-13)


def test_kruskal_gives_nothing_after_a_perfect_fit():
    assert_allclose(lattice.kruskal(np.array([[0, 1, 0.2, 1]])), [[1, 0.1]])


@given(st.integers(1, 9), SEEDS, st.sampled_from([0, 0.3, 1]), st.sampled_from([0, 0.5, 1.5]))
@pytest.mark.slow
def test_complete_dominance_with_ties_and_chains(p, seed, disturbed, tie):
    # Whole numbers make many exact ties, and many leads just inside and outside the tolerance.
    rng = np.random.default_rng(seed)
    noise = rng.integers(-1, 2, (3, 1 << p)) * (rng.random((3, 1 << p)) < disturbed)
    tables = additive_table(rng.integers(0, 6, p)) + noise
    expected = [complete_verdicts(table, tie) for table in tables]
    assert_array_equal(lattice.complete_dominance(tables, tie), expected)


@pytest.mark.parametrize("p", [6, 12, 15])
def test_one_counter_example_anywhere_is_found(p):
    rng = np.random.default_rng(p)
    tables = np.array([additive_table(rng.permutation(p)) for _ in range(12)])
    for table in tables:
        table[rng.integers(1 << p)] += rng.choice([-3.5, -1.5, 1.5, 3.5, 99])
    verdicts = lattice.complete_dominance(tables, 1e-12)
    assert_array_equal(verdicts, [complete_verdicts(table, 1e-12) for table in tables])
    assert (verdicts == 0.5).sum() > len(tables) * p


def test_shortfalls_within_the_tie_do_not_pass_along_a_chain():
    # In one model, term 0 trails 1 and 1 trails 2 by less than the tie, but 0 trails 2 by more.
    table = additive_table([30, 20, 10, *[100] * 11])
    rest = 0b10110101011000
    table[[rest + 1, rest + 2, rest + 4]] = table[rest] + np.array([20, 20.75, 21.5])
    verdicts = lattice.complete_dominance(table[None], 1.0)[0]
    assert (verdicts[0, 1], verdicts[1, 2], verdicts[0, 2]) == (1, 1, 0.5)


@pytest.mark.parametrize("p", [1, 2, 5])
def test_commonality_is_the_alternating_sum(p):
    tables, everything = any_tables(p), (1 << p) - 1
    expected = np.zeros_like(tables)
    for subset, part in np.ndindex(1 << p, 1 << p):
        if subset and part & subset == part:
            expected[:, subset] -= (-1) ** part.bit_count() * tables[:, everything - subset + part]
    given_tables = tables.copy()
    assert_allclose(lattice.commonality(given_tables), expected, atol=1e-13)
    assert_array_equal(given_tables, tables)


@pytest.mark.parametrize("p", [1, 2, 5])
def test_pmvd_is_feldmans_weighted_mean_over_orderings(p):
    tables, bits = regression_tables(p), 1 << np.arange(p)
    for table, shares in zip(tables, lattice.pmvd(tables), strict=True):
        gains = [table[before + bits] - table[before] for before in orderings(p)]
        weights = [1 / np.prod(table[-1] - table[before]) for before in orderings(p)]
        assert_allclose(shares, np.average(gains, axis=0, weights=weights), atol=1e-13)


def test_pmvd_of_swiss_is_that_of_r_sensitivity():
    swiss = pd.read_csv(SWISS, index_col="id")
    matrix = swiss[[*swiss.columns[1:], "Fertility"]].corr().to_numpy()
    shares = lattice.pmvd(r2_tables(matrix[None], np.ones(5, np.int64)))[0]
    assert_allclose(shares, [0.04478517, 0.04446868, 0.37981877, 0.13433174, 0.10333064], atol=5e-9)


@pytest.mark.parametrize(
    ("table", "expected"),
    [([0, 0.5, 0.2, 0.5], [0.5, 0]), ([0, 0.4, 0.4, 0.4], [0.4, 0]), ([0.3] * 4, [0, 0])],
    ids=["zero coefficient", "identical terms", "no fit"],
)
def test_pmvd_sets_needless_terms_aside(table, expected):
    assert_allclose(lattice.pmvd(np.array([table])), [expected])


def test_pmvd_survives_many_tiny_losses():
    values = 2.0**-46 * np.arange(1, 24) ** 0.1
    table = np.zeros(1)
    for value in values:
        table = np.concatenate([table, table + value])
    assert_allclose(lattice.pmvd(table[None])[0], values, rtol=1e-12)


@given(st.integers(1, 6), SEEDS)
def test_ordered_shares_average_the_orderings_that_respect_parents(p, seed):
    tables, parents, bits = any_tables(p, seed), any_parents(p, seed), 1 << np.arange(p)
    allowed = [before for before in orderings(p) if not (parents & ~before).any()]
    expected = np.mean([tables[:, before + bits] - tables[:, before] for before in allowed], axis=0)
    assert_allclose(lattice.ordered_shares(tables, parents), expected, atol=1e-13)


def ranked(loss, widths, parents, penalty, size):
    """The masks of a size that respect `parents`, best first, and the lowest first of equals."""
    scored = []
    for terms in combinations(range(len(widths)), size):
        mask = sum(1 << j for j in terms)
        if all(parents[j] & mask == parents[j] for j in terms):
            scored.append((loss[mask] + penalty * sum(widths[j] for j in terms), mask))
    return sorted(scored)


def check_best_subsets(p, seed, nbest, max_size, penalty):
    rng = np.random.default_rng(seed)
    loss = rng.integers(0, 1 << p, 1 << p).astype(float)
    widths, parents = rng.integers(1, 4, p), any_parents(p, seed)
    sizes = range(1, min(p, max_size) + 1)
    expected = [ranked(loss, widths, parents, penalty, size)[:nbest] for size in sizes]

    options = {"nbest": nbest, "max_size": max_size, "penalty": penalty}
    best = lattice.best_in_table(loss, widths, parents, **options)
    masks = [(members @ (1 << np.arange(p))).tolist() for members in best.members]
    assert masks == [[mask for _, mask in leaders] for leaders in expected]
    assert best.proved.tolist() == [True] * len(sizes)

    losses, penalties = np.array([-loss, loss]), np.array([-9, penalty])
    least = lattice.least_penalised(losses, widths, parents, penalties, max_size)
    assert least[1] == min(leaders[0] for leaders in expected)[1]


@given(st.integers(1, 8), SEEDS, st.integers(1, 30), st.integers(1, 9), st.sampled_from([0, 2.5]))
def test_best_subsets_in_small_tables(p, seed, nbest, max_size, penalty):
    check_best_subsets(p, seed, nbest, max_size, penalty)


@pytest.mark.parametrize(("seed", "max_size", "penalty"), [(0, 16, 0), (1, 9, 3.0), (2, 16, -50.0)])
def test_best_subsets_in_a_table_of_several_blocks(seed, max_size, penalty):
    check_best_subsets(16, seed, 5, max_size, penalty)


def test_least_penalised_is_a_valid_subset_even_without_a_score():
    losses, parents = np.full((1, 8), np.nan), np.array([6, 0, 0])
    assert lattice.least_penalised(losses, np.ones(3, int), parents, np.ones(1), 3) == [2]


def test_tables_may_be_strided_read_only_or_whole_numbers():
    tables = np.random.default_rng(0).integers(0, 9, (16, 2)).T
    tables.flags.writeable = False
    assert_allclose(lattice.conditional_means(tables), list(map(mean_gains, tables)), atol=1e-14)
    assert_array_equal(lattice.complete_dominance(tables, 0)[1], complete_verdicts(tables[1], 0))
    assert len(_sum_gains.signatures) == len(judge_pairs.signatures) == 1
