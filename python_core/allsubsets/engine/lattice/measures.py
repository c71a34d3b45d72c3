"""Measures that need a fit statistic for every subset at once.

`tables` is (B, 2^p): one row a sample or resample, indexed by mask, in which bit j is term j.
Higher is better, and adding a term may lower the statistic. `parents` is (p,): the mask of the
terms that must come before each.
"""

from math import comb

import numpy as np

from allsubsets.engine.lattice.complete import judge_pairs
from allsubsets.engine.simd import (
    LANE_BITS,
    LANES,
    aligned_zeros,
    count_bits,
    if_below,
    keep_loops_rolled,
    load,
    lowest_bit,
    plain_doubles,
    spread,
    store,
    swap_lanes,
)
from allsubsets.runtime.jit import kernel

_NOTHING_LEFT = 1e-12  # With less unexplained than this, a partial correlation counts as 0.
_NO_LOSS = 1e-14  # A term whose removal costs less has a coefficient of zero.


def subsets_by_size(count: int) -> np.ndarray:
    """(count + 1,): how many subsets of each size so many terms have."""
    return np.array([comb(count, size) for size in range(count + 1)], dtype=float)


def conditional_means(tables: np.ndarray) -> np.ndarray:
    """(B, p, p): the mean gain, by [term, number of other terms]."""
    return _mean_gains(tables, partial=False)


def kruskal(tables: np.ndarray) -> np.ndarray:
    """(B, p): the gain in R² over what was left to explain, averaged over orderings."""
    return _mean_gains(tables, partial=True).mean(axis=2)


def _mean_gains(tables: np.ndarray, *, partial: bool) -> np.ndarray:
    p = _terms(tables)
    sums = np.zeros((len(tables), p, p))
    _sum_gains(_whole_vectors(tables), partial, aligned_zeros(p + 1, p, LANES), sums)
    return sums / subsets_by_size(p - 1)


@kernel(_nrt=False)
def _sum_gains(tables: np.ndarray, partial: bool, by_lane: np.ndarray, sums: np.ndarray) -> None:
    """Add each gain to `sums` (B, p, p), as a share of 1 - R² if `partial`.

    The lanes of a vector are the subsets of the first three terms. `by_lane` (p + 1, p, 8) holds
    one table's sums by [number of higher terms, term], and is zero between tables.
    """
    keep_loops_rolled()
    p, size = sums.shape[1], tables.shape[1]
    for b in range(len(tables)):
        table = tables[b]
        for mask in range(0, size, LANES):
            before, scale = load(table, mask), spread(1.0)
            if partial:
                scale = if_below(1.0 - before, _NOTHING_LEFT, 0.0, 1.0 / (1.0 - before))
            absent = ((1 << p) - 1) & ~mask
            while absent:
                term = lowest_bit(absent)
                absent &= absent - 1
                if term < LANE_BITS:
                    after = swap_lanes(before, 1 << term)
                else:
                    after = load(table, mask | 1 << term)
                at = (count_bits(mask) * p + term) * LANES
                store(by_lane, at, load(by_lane, at) + (after - before) * scale)
        for higher in range(p):
            for term in range(p):
                for lane in range(min(LANES, 1 << p)):
                    others = higher + count_bits(lane)
                    if others < p and not lane >> term & 1:
                        sums[b, term, others] += by_lane[higher, term, lane]
                store(by_lane, (higher * p + term) * LANES, 0.0)


def complete_dominance(tables: np.ndarray, tie: float) -> np.ndarray:
    """(B, p, p): D(i, j) is 1 if i is ahead of j in some model and behind in none.

    It is 0 for the reverse, and otherwise 0.5. Differences of at most `tie` do not count.
    """
    p = _terms(tables)
    orders = np.argsort(-tables[:, 1 << np.arange(p)], axis=1, kind="stable")
    verdicts = np.full((len(tables), p, p), 0.5)
    known = np.zeros((p, p), np.int64)
    judge_pairs(_whole_vectors(tables), float(tie), np.ascontiguousarray(orders), known, verdicts)
    return verdicts


def commonality(tables: np.ndarray) -> np.ndarray:
    """(B, 2^p): the part of the fit that each subset's terms, and no others, have in common."""
    parts = np.subtract(tables[:, -1:], tables[:, ::-1], dtype=float, order="C")
    for term in range(_terms(tables)):  # The Möbius transform of what each subset's removal costs.
        halves = parts.reshape(-1, 2, 1 << term)
        halves[:, 1] -= halves[:, 0]
    return parts


def pmvd(tables: np.ndarray) -> np.ndarray:
    """(B, p): the proportional marginal variance decomposition."""
    shares = np.zeros((len(tables), _terms(tables)))
    _pmvd(plain_doubles(tables), np.empty(tables.shape[1]), shares)
    return shares


@kernel(_nrt=False)
def _pmvd(tables: np.ndarray, inverse: np.ndarray, shares: np.ndarray) -> None:
    """Fill `shares` (B, p). `inverse` (2^p,) is room for 1 / P(S), up to a constant factor.

    With w(S) the fit lost by removing S, P(S) = w(S) / sum of 1 / P(S - j), and term j gets
    P(all) / P(all - j).
    """
    p = shares.shape[1]
    for b in range(len(tables)):
        table = tables[b]
        kept = len(table) - 1
        # One at a time: of two identical terms either is needless, but not both.
        for term in range(p - 1, -1, -1):
            if table[kept] - table[kept ^ 1 << term] < _NO_LOSS:
                kept ^= 1 << term
        inverse[0] = 1e-150  # Leaves room to divide by 25 tiny losses in a row.
        mask = 0
        while mask != kept:
            mask = (mask - kept) & kept  # The next subset of those kept.
            smaller, members = 0.0, mask
            while members:
                smaller += inverse[mask ^ (members & -members)]
                members &= members - 1
            inverse[mask] = smaller / max(table[kept] - table[kept ^ mask], _NO_LOSS)
        for term in range(p):
            if kept >> term & 1:
                shares[b, term] = inverse[kept ^ 1 << term] / inverse[kept]


def ordered_shares(tables: np.ndarray, parents: np.ndarray) -> np.ndarray:
    """(B, p): the mean gain over the orderings in which each term follows its parents."""
    shares = np.zeros((len(tables), len(parents)))
    _ordered_shares(
        plain_doubles(tables), np.array(parents, np.int64), np.zeros(tables.shape[1]), shares
    )
    return shares


@kernel(_nrt=False)
def _ordered_shares(
    tables: np.ndarray, parents: np.ndarray, counts: np.ndarray, shares: np.ndarray
) -> None:
    """Add to `shares` (B, p) each gain, weighted by the share of orderings that make it.

    `counts` (2^p,) first gets the number of ways to go on from each subset to all terms. Then,
    from the bottom, these give way to the number of ways to reach the subset. Both stay 0 for a
    subset that lacks a member's parent.
    """
    everything, children = len(counts) - 1, 0
    for term in range(len(parents)):
        children |= (parents[term] != 0) << term
    for mask in range(everything, -1, -1):
        needed, members = 0, mask & children
        while members:
            needed |= parents[lowest_bit(members)]
            members &= members - 1
        if not needed & ~mask:
            onward, absent = 1.0 if mask == everything else 0.0, everything ^ mask
            while absent:
                onward += counts[mask | (absent & -absent)]
                absent &= absent - 1
            counts[mask] = onward

    orderings, counts[0] = counts[0], 1.0
    for mask in range(1, everything + 1):
        onward_share, reaching = counts[mask] / orderings, 0.0
        members = mask if onward_share else 0
        while members:
            term = lowest_bit(members)
            members &= members - 1
            before = mask ^ 1 << term
            if counts[before]:
                reaching += counts[before]
                weight = counts[before] * onward_share
                for b in range(len(tables)):
                    shares[b, term] += weight * (tables[b, mask] - tables[b, before])
        counts[mask] = reaching


def _terms(tables: np.ndarray) -> int:
    return tables.shape[1].bit_length() - 1


def _whole_vectors(tables: np.ndarray) -> np.ndarray:
    """Tables of at least one vector: repeating them adds terms that change nothing."""
    size = tables.shape[1]
    return plain_doubles(np.tile(tables, LANES // size) if size < LANES else tables)
