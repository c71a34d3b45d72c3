from concurrent.futures import ProcessPoolExecutor
from itertools import combinations
from multiprocessing import get_context

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from allsubsets.engine.branch_bound import search as branch_bound
from allsubsets.engine.branch_bound import tree as branch_bound_tree
from allsubsets.engine.branch_bound.search import best_subsets, least_penalised
from allsubsets.engine.branch_bound.tableau import make_problem
from allsubsets.engine.enumeration.shards import best_by_enumeration
from allsubsets.errors import Cancelled
from allsubsets.runtime.runner import Runner
from tests.engine.regressions import columns_of, correlations_of, rows_of, unexplained_by, widths_of

KINDS = ["plain", "collinear", "perfect", "perfect and collinear", "deficient"]
seeds = st.integers(0, 10**6)
penalties = st.sampled_from([0.0, 0.001, 0.03])


def ones(p):
    return np.ones(p, np.int64)


def search(matrix, widths, runner=None, nbest=3, max_size=None, **options):
    runner = runner or Runner(1)
    return best_subsets(matrix, widths, runner, nbest=nbest, max_size=max_size, **options)


def score(values, widths, terms, penalty=0.0):
    columns = columns_of(widths, terms)
    return unexplained_by(values, columns) + penalty * len(columns)


def scores_of(values, widths, members, penalty=0.0):
    assert len(np.unique(members, axis=0)) == len(members)
    return [score(values, widths, np.flatnonzero(row), penalty) for row in members]


def every_score(values, widths, size, penalty):
    subsets = combinations(range(len(widths)), size)
    return sorted(score(values, widths, terms, penalty) for terms in subsets)


def assert_same(a, b):
    np.testing.assert_array_equal(a.proved, b.proved)
    for ours, theirs in zip(a.members, b.members, strict=True):
        np.testing.assert_array_equal(ours, theirs)


def hard_matrix(p, seed=0):
    """Strongly correlated predictors and few rows: stepwise search often misses the best."""
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(p + 15, p)).cumsum(axis=1) / np.sqrt(np.arange(1, p + 1))
    return correlations_of(
        np.column_stack([x + 0.3 * rng.normal(size=x.shape), rng.normal(size=p + 15)])
    )


@pytest.fixture
def trees_alone(monkeypatch):
    """Take away the stepwise start, which on small problems leaves the trees nothing to find."""
    monkeypatch.setattr(branch_bound, "stepwise_pass", lambda *_, **__: None)


@pytest.mark.parametrize("kind", KINDS)
@given(p=st.integers(1, 8), seed=seeds, nbest=st.integers(1, 6), penalty=penalties)
@pytest.mark.slow
def test_equals_least_squares_on_every_subset(kind, p, seed, nbest, penalty):
    widths = widths_of(p, seed)
    values = rows_of(kind, widths.sum(), seed)
    best = search(correlations_of(values), widths, nbest=nbest, penalty=penalty)
    assert best.proved.tolist() == [True] * p
    for size, members in enumerate(best.members, start=1):
        assert (members.sum(axis=1) == size).all()
        expected = every_score(values, widths, size, penalty)[:nbest]
        np.testing.assert_allclose(
            scores_of(values, widths, members, penalty), expected, rtol=0, atol=1e-12
        )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("start", ["stepwise", "nothing"])
@pytest.mark.slow
def test_equals_enumeration(kind, start, request):
    if start == "nothing":
        request.getfixturevalue("trees_alone")
    for seed in range(12):
        widths, options = widths_of(17, seed), {"nbest": 1 + seed % 4, "penalty": seed % 3 / 500}
        values = rows_of(kind, widths.sum(), seed)
        matrix = correlations_of(values)
        ours = search(matrix, widths, **options)
        theirs = best_by_enumeration(matrix, widths, Runner(1), max_size=17, **options)
        assert ours.proved.all()
        for pair in zip(ours.members, theirs.members, strict=True):
            found, expected = (scores_of(values, widths, m, options["penalty"]) for m in pair)
            np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_finds_what_stepwise_search_misses(seed):
    matrix = hard_matrix(24, seed)
    expected = best_by_enumeration(matrix, ones(24), Runner(1), nbest=3, max_size=24)
    assert_same(search(matrix, ones(24)), expected)
    start = search(matrix, ones(24), budget=1)
    assert not all(map(np.array_equal, start.members, expected.members))


def test_tells_apart_near_copies_at_the_largest_vif_allowed(trees_alone):
    for seed in range(10):
        values = rows_of("plain", 12, seed, rows=200)
        for copy in 0, 1, 2:
            jitter = np.random.default_rng([seed, copy]).normal(size=200)
            values[:, copy] = values[:, copy + 3] + 1.2e-4 * values[:, copy + 3].std() * jitter
        matrix = correlations_of(values)
        assert 5e7 < np.linalg.inv(matrix[:-1, :-1]).diagonal().max() < 1.5e8
        expected = best_by_enumeration(matrix, ones(12), Runner(1), nbest=20, max_size=12)
        assert_same(search(matrix, ones(12), nbest=20), expected)


@pytest.mark.parametrize("seed", range(4))
def test_rounding_from_near_copies_does_not_upset_near_ties_among_other_terms(seed):
    """Subsets differ by about 1e-11 here, and the full model's tableau is good to only 1e-9."""
    rng = np.random.default_rng(seed)
    matrix = np.full((8, 8), 0.3) + 0.7 * np.eye(8)
    matrix[-1, :-1] = matrix[:-1, -1] = 0.4 + 1e-10 * rng.normal(size=7)
    root = np.zeros((11, 11))
    root[:8, 3:] = np.linalg.cholesky(matrix).T
    root[:, :3] = root[:, 3:6] + np.eye(11)[:, 8:] * rng.uniform(1e-4, 2e-4, 3)
    values = np.vstack([root, -root])
    best = search(correlations_of(values), ones(10), nbest=12)
    for size, members in enumerate(best.members, start=1):
        expected = every_score(values, ones(10), size, 0.0)[:12]
        found = scores_of(values, ones(10), members)
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-13)


@pytest.mark.parametrize("correlation", [0.0, 0.3])
def test_of_exact_ties_it_keeps_as_many_as_asked(correlation):
    p = 12
    matrix = np.full((p + 1, p + 1), correlation)
    matrix[-1] = matrix[:, -1] = np.r_[[0.2] * 5, [0.1] * 7, 1]
    np.fill_diagonal(matrix, 1)
    root = np.linalg.cholesky(matrix).T
    values = np.vstack([root, -root])
    for size, members in enumerate(search(matrix, ones(p), nbest=9, max_size=5).members, start=1):
        expected = every_score(values, ones(p), size, 0.0)[:9]
        np.testing.assert_allclose(scores_of(values, ones(p), members), expected, atol=1e-13)


@pytest.mark.parametrize(("correlation", "with_outcome"), [(0.0, 0.1), (0.3, 0.4), (0.8, 0.5)])
def test_proves_a_design_in_which_every_subset_of_a_size_ties(correlation, with_outcome):
    matrix = np.full((61, 61), correlation)
    matrix[-1] = matrix[:, -1] = with_outcome
    np.fill_diagonal(matrix, 1)
    assert search(matrix, ones(60), budget=1_000_000).proved.all()


@pytest.mark.parametrize("collinear", [False, True])
def test_proves_a_perfect_fit_although_all_its_supersets_tie(collinear):
    values = rows_of("collinear" if collinear else "plain", 45, seed=3, rows=300)
    values[:, -1] = values[:, [4, 9, 30]] @ [1.0, -2.0, 0.5]
    best = search(correlations_of(values), ones(45), budget=1_000_000)
    assert best.proved.all()
    assert all(members[0, [4, 9, 30]].all() for members in best.members[2:])


def test_an_outcome_with_nothing_left_to_explain():
    matrix = correlations_of(rows_of("plain", 40, seed=1))
    matrix[-1] = matrix[:, -1] = 0
    best = search(matrix, ones(40), budget=100_000)
    assert best.proved.all()
    assert [len(members) for members in best.members] == [3] * 39 + [1]


def test_max_size_gives_the_first_sizes_of_the_whole_search():
    matrix = hard_matrix(30)
    whole = search(matrix, ones(30))
    first = whole._replace(members=whole.members[:7], proved=whole.proved[:7])
    assert_same(search(matrix, ones(30), max_size=7), first)


@pytest.mark.parametrize("stack_bytes", [0, 2**26])
def test_short_slices_and_few_frames_change_nothing(monkeypatch, trees_alone, stack_bytes):
    matrix = hard_matrix(22)
    monkeypatch.setattr(branch_bound, "_SLICE", 200_000)
    monkeypatch.setattr(branch_bound_tree, "_STACK_BYTES", stack_bytes)
    expected = best_by_enumeration(matrix, ones(22), Runner(1), nbest=3, max_size=22)
    assert_same(search(matrix, ones(22)), expected)


@pytest.mark.parametrize("budget", [1, 3_000, 100_000])
def test_under_a_budget_what_is_marked_proved_is_best_and_the_rest_is_good(budget):
    p = 36
    values = rows_of("plain", p, seed=5, rows=60)
    matrix = correlations_of(values)
    whole, cut = search(matrix, ones(p)), search(matrix, ones(p), budget=budget)
    assert whole.proved.all()
    assert cut.proved[[0, -2, -1]].all()
    assert not cut.proved.all()
    for ours, best, proved in zip(cut.members, whole.members, cut.proved, strict=True):
        assert ours.shape == best.shape
        assert np.array_equal(ours, best) or not proved
    found, least = ([scores_of(values, ones(p), m)[0] for m in b.members] for b in (cut, whole))
    assert (np.diff(found) <= 0).all()
    np.testing.assert_allclose(found, least, rtol=0.05)


@pytest.mark.slow
def test_500_terms_have_subsets_of_every_size_and_proofs_at_both_ends():
    best = search(correlations_of(rows_of("plain", 500, 0, 1000)), ones(500), budget=2_000_000)
    assert [members.sum(axis=1).tolist() for members in best.members[:-1]] == [
        [size] * 3 for size in range(1, 500)
    ]
    assert best.proved[:2].all()
    assert best.proved[-4:].all()
    assert not best.proved.all()


@pytest.mark.slow
def test_workers_and_executors_agree_on_ties_and_on_where_the_budget_stops():
    values = rows_of("plain", 60, seed=2, rows=80)
    values[:, 1] = values[:, 0]
    matrix = correlations_of(values)
    alone = search(matrix, ones(60), budget=1_000_000)
    assert not alone.proved.all()
    assert_same(search(matrix, ones(60), Runner(5), budget=1_000_000), alone)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert_same(search(matrix, ones(60), Runner(executor=pool), budget=1_000_000), alone)


def test_progress_rises_to_one_and_can_cancel():
    matrix, seen = hard_matrix(60), []
    search(matrix, ones(60), Runner(2, seen.append), budget=2_000_000)
    fractions = [each.fraction for each in seen]
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1

    def cancel(progress):
        if progress.fraction > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        search(hard_matrix(150), ones(150), Runner(2, cancel), budget=10**18)


@pytest.mark.parametrize("kind", KINDS)
@given(p=st.integers(1, 40), seed=seeds)
@pytest.mark.slow
def test_own_variances_leave_the_matrix_positive_semidefinite(kind, p, seed):
    problem = make_problem(correlations_of(rows_of(kind, p, seed)), ones(p), 0.0)
    own, columns = problem.own[1 : p + 1], problem.root[0, 1:, 1 : p + 1]
    assert (own > 0).all()
    assert np.linalg.eigvalsh(columns - np.diag(own))[0] > -1e-14


@pytest.mark.parametrize("kind", KINDS)
@given(p=st.integers(1, 7), seed=seeds, max_size=st.integers(1, 8))
@pytest.mark.slow
def test_least_penalised_equals_least_squares_on_every_subset(kind, p, seed, max_size):
    widths, costs = widths_of(p, seed), np.array([0.0005, 0.01, 2.0])
    samples = [rows_of(kind, widths.sum(), seed + at) for at in range(3)]
    matrices = np.array([correlations_of(values) for values in samples])
    members, proved = least_penalised(matrices, widths, costs, max_size, None)
    assert proved.all()
    for values, cost, row in zip(samples, costs, members, strict=True):
        sizes = range(1, min(p, max_size) + 1)
        assert row.sum() in sizes
        least = min(every_score(values, widths, size, cost)[0] for size in sizes)
        assert score(values, widths, np.flatnonzero(row), cost) == pytest.approx(least, abs=1e-12)


def test_least_penalised_equals_enumeration_and_says_when_its_budget_ran_out():
    p, cost = 22, 0.008
    matrices = np.array([hard_matrix(p, seed) for seed in range(12)])
    members, proved = least_penalised(matrices, ones(p), np.full(12, cost), None, None)
    assert proved.all()
    for matrix, row in zip(matrices, members, strict=True):
        root = np.linalg.cholesky(matrix).T
        each_size = best_by_enumeration(matrix, ones(p), Runner(1), nbest=1, max_size=p).members
        candidates = np.vstack(each_size)
        scores = scores_of(np.vstack([root, -root]), ones(p), candidates, cost)
        np.testing.assert_array_equal(row, candidates[np.argmin(scores)])
    hasty, proved = least_penalised(matrices, ones(p), np.full(12, cost), None, 1)
    assert not proved.any()
    assert hasty.any(axis=1).all()
    assert (hasty != members).any()
