import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from allsubsets.stats.resampling.permutation import Relabelling, adjusted_p_values


def drawn(segments, clusters=None, strata=None):
    relabelling = Relabelling.of(segments, clusters, strata)
    assert_array_equal(relabelling.draw(0, 0), segments)
    return relabelling, np.array([relabelling.draw(0, number) for number in range(1, 60)])


def test_clusters_move_whole_or_trade_their_own_rows():
    clusters = np.repeat([7, 3, 5, 1, 0, 9], 3)
    segments = np.r_[np.repeat([0, 0, 1, 2], 3), 0, 1, 2, 0, 0, 1]
    by_cluster = drawn(segments, clusters)[1].reshape(-1, 6, 3)
    whole, spanning = by_cluster[:, :4], by_cluster[:, 4:]
    assert (np.ptp(whole, axis=2) == 0).all()
    assert (np.sort(whole[:, :, 0]) == [0, 0, 1, 2]).all()
    assert (np.sort(spanning) == [[0, 1, 2], [0, 0, 1]]).all()
    assert (np.ptp(by_cluster, axis=0) > 0).all()


def test_each_stratum_keeps_its_segments():
    strata, segments = np.tile([0, 1], 6), np.array([0, 2, 0, 2, 1, 2, 1, 1, 0, 0, 2, 1])
    relabelling, labels = drawn(segments, strata=strata)
    for stratum in (0, 1):
        rows = strata == stratum
        assert (np.sort(labels[:, rows]) == np.sort(segments[rows])).all()
    assert (np.ptp(labels, axis=0) > 0).all() and not relabelling.across_strata


def test_strata_that_follow_the_segments_do_not_stop_the_permutations():
    segments = np.repeat([0, 1, 2], 4)
    for strata, set_aside in ((segments, False), (segments // 2, True)):
        relabelling, labels = drawn(segments, strata=strata)
        assert (np.ptp(labels, axis=0) == 2).all()
        assert relabelling.across_strata == set_aside


def test_p_values_count_the_permutations_whose_largest_score_is_as_large():
    rng = np.random.default_rng(0)
    differences = rng.normal(3, [1, 2, 5], (200, 2, 3))
    differences[0] += [[3, 0, 0], [0, 0, -14]]
    z = (differences - differences.mean(axis=0)) / differences.std(axis=0)
    expected = [np.mean([abs(each).max() >= abs(own) for each in z]) for own in z[0].ravel()]
    noise, signs = np.ones_like(z), np.sign(z[0])
    assert_allclose(adjusted_p_values(differences, noise, signs).ravel(), expected)
    assert (adjusted_p_values(differences, noise, -signs) == 1).all()
