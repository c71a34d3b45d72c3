"""The walk over the in/out tree, which gives the R² of every subset in a few operations each.

A node of the tree is a symmetric matrix: the outcome first, then the columns of the terms not yet
decided, packed as a lower triangle. The last term is decided first. Leaving it out costs nothing,
as the smaller triangle is the start of the larger; taking it in forms the Schur complement of its
columns. At the bottom one entry is left: the unexplained share of the outcome.

Every entry is a vector, whose eight lanes are the subsets of three terms. From the bottom of the
tree up come the terms that are walked (the lowest of them in an unrolled leaf), those whose subset
is the shard's number, and those of the lanes. Terms are numbered in that order here.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic

from allsubsets.engine.constants import LEAST_PIVOT
from allsubsets.engine.simd import (
    ALL_LANES,
    LANE_BITS,
    LANES,
    Memory,
    Vector,
    aligned_zeros,
    count_bits,
    if_below,
    inner_kernel,
    keep_loops_rolled,
    lanes_with,
    load,
    lowest_bit,
    only,
    plain_doubles,
    spread,
    store,
)
from allsubsets.runtime.jit import kernel

_LEAF_SIZES = (7, 5, 3, 0)  # In terms of one column. Each is compiled; 8 gains nothing on 7.


class _Layout(NamedTuple):
    rows: np.ndarray  # (p + 1,): the rows of a node in which so many terms are undecided.
    leaf: int  # Terms in the leaf.
    walked: int  # Terms below those of the shard, the leaf's among them.
    slots: np.ndarray  # (walked + 1,): where the node made by taking each term goes; then the root.
    places: np.ndarray  # (p,): each term's bit in a table's index.
    leaf_places: np.ndarray  # (2^leaf,): the bits of each subset of the leaf.


class _Scratch(NamedTuple):
    """Arrays of vectors. Sizes count walked terms only."""

    nodes: np.ndarray  # One triangle a slot.
    values: np.ndarray  # (2^leaf,): unexplained, in the latest leaf.
    totals: np.ndarray  # (walked - leaf + 1, 2^leaf): `values` summed by the size above the leaf.
    latest: np.ndarray  # (walked + 1,): unexplained summed by size, in the subtree just finished.
    waiting: np.ndarray  # (walked + 1, walked + 1): `latest` of the subtree without each term.
    gains: np.ndarray  # (walked, walked): summed by term and number of other terms.


class Tree:
    """The order in which terms of these widths are decided, and the cut into shards.

    A shard takes at most `shard_work` vector multiply-adds below its root; None makes one shard.
    """

    def __init__(self, widths: np.ndarray, shard_work: int | None = None) -> None:
        widths = np.asarray(widths, np.int64)
        p, in_lanes = len(widths), min(LANE_BITS, len(widths))
        # The first terms take the lanes, so that a vector is eight neighbours in a table. The
        # narrowest go to the bottom, where nearly all the nodes are.
        others = in_lanes + np.argsort(widths[in_lanes:], kind="stable")
        order = np.concatenate([others, np.arange(in_lanes)])
        rows = np.cumsum([1, *widths[order]], dtype=np.int64)

        walked = work = 0
        for taking in np.diff(rows**3 - rows)[: len(others)] // 6:
            work = 2 * work + int(taking)
            if shard_work is not None and work > shard_work:
                break
            walked += 1
        leaf = next(size for size in _LEAF_SIZES if size <= walked and rows[size] == size + 1)

        self.shard_terms = others[walked:]  # The term that each bit of a shard's number takes in.
        self.shards = 1 << len(self.shard_terms)
        self.table_terms = np.setdiff1d(order, self.shard_terms)  # The same for a table's index.
        places = np.zeros(p, np.int64)
        places[self.table_terms] = 1 << np.arange(len(self.table_terms))
        places = places[order]
        leaf_places = (np.arange(1 << leaf)[:, None] >> np.arange(leaf) & 1) @ places[:leaf]

        slot_rows = rows[[*range(1, walked + 1), p]]
        slot_sizes = LANES * slot_rows * (slot_rows + 1) // 2
        slots = np.cumsum(slot_sizes) - slot_sizes
        self._layout = _Layout(rows, leaf, walked, slots, places, leaf_places)
        self._node_space = int(slot_sizes.sum())
        self._positions = np.argsort(order)
        starts = np.cumsum(widths) - widths
        columns = (starts[term] + np.arange(widths[term]) for term in order)
        self._columns = np.concatenate([[widths.sum()], *columns])

    def roots(self, matrices: np.ndarray) -> np.ndarray:
        """Matrices (B, q + 1, q + 1), with the outcome last, as nodes (B, entries)."""
        row, column = np.tril_indices(len(self._columns))
        return matrices[:, self._columns[row], self._columns[column]]

    def empty_tables(self, count: int) -> np.ndarray:
        """Room for a shard's R² values; with under three terms, it ends in spare columns."""
        return aligned_zeros(count, max(LANES, 1 << len(self.table_terms)))

    def walk(
        self, roots: np.ndarray, shard: int = 0, tables: np.ndarray | None = None
    ) -> np.ndarray:
        """(B, p, p): a shard's part of the summed gains in R², by [term, number of other terms].

        The first B rows of `tables`, from `empty_tables`, receive the R² of the shard's subsets.
        """
        p, leaf, walked = len(self._positions), self._layout.leaf, self._layout.walked
        scratch = _Scratch(
            aligned_zeros(self._node_space),
            aligned_zeros(1 << leaf, LANES),
            aligned_zeros(walked - leaf + 1, 1 << leaf, LANES),
            aligned_zeros(walked + 1, LANES),
            aligned_zeros(walked + 1, walked + 1, LANES),
            aligned_zeros(walked, walked, LANES),
        )
        gains = np.zeros((len(roots), p, p))
        tables = np.empty((0, 0)) if tables is None else tables
        _walk(plain_doubles(roots), shard, self._layout, scratch, gains, tables)
        return gains[:, self._positions]


@kernel(_nrt=False)
def _walk(
    roots: np.ndarray,
    shard: int,
    layout: _Layout,
    scratch: _Scratch,
    gains: np.ndarray,
    tables: np.ndarray,
) -> None:
    """Visit the leaves in the order of their masks; add to `gains`, and fill `tables` if any.

    Invariant: the slot of each term in the mask holds the node that has taken it and the mask's
    higher terms. The next mask clears some low bits and sets one, so it needs one new node.
    """
    keep_loops_rolled()
    rows, leaf, walked, slots, places, leaf_places = layout
    nodes, values = scratch.nodes, scratch.values
    p, root = len(places), slots[walked]
    first_lane_term = max(p - LANE_BITS, 0)
    for b in range(len(roots)):
        for entry in range(roots.shape[1]):
            store(nodes, root + entry * LANES, roots[b, entry])
        for term in range(p - 1, walked - 1, -1):
            if term >= first_lane_term:
                _take(nodes, root, root, rows, term, lanes_with(term - first_lane_term))
            elif shard >> (term - walked) & 1:
                _take(nodes, root, root, rows, term, np.int64(ALL_LANES))

        node = root
        for mask in range(0, 1 << walked, 1 << leaf):
            if mask:
                term = lowest_bit(mask)
                node, above = slots[term], slots[lowest_bit(mask & (mask - 1) | 1 << walked)]
                _take(nodes, above, node, rows, term, np.int64(ALL_LANES))
            totals_at = count_bits(mask) * values.size
            _leaf(leaf, nodes, node, values, scratch.totals, totals_at, scratch.latest)
            _fold(scratch.latest, scratch.waiting, scratch.gains, mask, leaf)
            if len(tables):
                at = b * tables.shape[1]
                for term in range(leaf, walked):
                    at += places[term] * (mask >> term & 1)
                for subset in range(len(leaf_places)):
                    store(tables, at + leaf_places[subset], 1.0 - load(values, subset * LANES))
        _collect(scratch, leaf, shard, first_lane_term, gains[b])


@inner_kernel
def _take(
    nodes: np.ndarray, source: int, target: int, rows: np.ndarray, term: int, lanes: int
) -> None:
    """Write at `target` the node at `source` with a term taken in, in the lanes with a set bit."""
    keep_loops_rolled()
    for row in range(rows[term + 1] - 1, rows[term] - 1, -1):
        last = source + (row * (row + 1) >> 1) * LANES
        pivot = load(nodes, last + row * LANES)
        inverse = only(lanes, if_below(pivot, LEAST_PIVOT, 0.0, 1.0 / pivot))
        at = 0
        for i in range(row):
            factor = load(nodes, last + i * LANES) * inverse
            for j in range(i + 1):
                entry = load(nodes, source + at) - factor * load(nodes, last + j * LANES)
                store(nodes, target + at, entry)
                at += LANES
        source = target


@inner_kernel
def _fold(latest: np.ndarray, waiting: np.ndarray, gains: np.ndarray, mask: int, leaf: int) -> None:
    """Join the leaf at `mask` to every subtree that it completes, and leave the result waiting.

    Subtrees with and without a term differ by that term's gains. Sums grow in pairs, so their
    rounding error grows with the depth and not with the number of subsets.
    """
    keep_loops_rolled()
    term, stride = leaf, latest.size
    while mask >> term & 1:
        first_gain = (term * len(gains) + count_bits(mask >> term) - 1) * LANES
        one_smaller = spread(0.0)
        for size in range(term + 1):
            at = size * LANES
            without, within = load(waiting, term * stride + at), load(latest, at)
            store(gains, first_gain + at, load(gains, first_gain + at) + (without - within))
            store(latest, at, without + one_smaller)
            one_smaller = within
        term += 1
        store(latest, term * LANES, one_smaller)
    for size in range(term + 1):
        store(waiting, term * stride + size * LANES, load(latest, size * LANES))


@inner_kernel
def _collect(
    scratch: _Scratch, leaf: int, shard: int, first_lane_term: int, out: np.ndarray
) -> None:
    """Add a finished walk to `out` (p, p), and clear the sums for the next."""
    keep_loops_rolled()
    totals, gains = scratch.totals, scratch.gains
    p, walked = len(out), len(gains)
    for above in range(len(totals)):
        for subset in range(1 << leaf):
            here = ((above << leaf) + subset) * LANES
            for term in range(leaf):
                if not subset >> term & 1:
                    gain = load(totals, here) - load(totals, here + (LANES << term))
                    at = (term * walked + above + count_bits(subset)) * LANES
                    store(gains, at, load(gains, at) + gain)
            store(totals, here, 0.0)

    for lane in range(1 << (p - first_lane_term)):
        top = shard | lane << (first_lane_term - walked)
        for term in range(walked):
            for size in range(walked):
                out[term, count_bits(top) + size] += gains[term, size, lane]
                gains[term, size, lane] = 0.0
        # The other half of these terms' differences is in another lane or shard.
        for term in range(walked, p):
            taken = top >> (term - walked) & 1
            others, sign = count_bits(top) - taken, 1 - 2 * taken
            for size in range(walked + 1):
                out[term, others + size] += sign * scratch.latest[size, lane]


@intrinsic
def _leaf(
    _: Any, terms: Any, nodes: Any, node: Any, values: Any, totals: Any, at: Any, sums: Any
) -> Any:
    """Finish the walk below `nodes[node:]`, with a block of straight code for each leaf size.

    Each subset's unexplained goes to `values` and is added to `totals[at:]`. `sums` gets their
    sums by size.
    """

    def generate(context: Any, builder: Any, _: Any, given: Any) -> None:
        start = context.get_constant(types.int64, 0)
        triangle = Memory(context, builder, nodes, given[1], given[2])
        by_subset = Memory(context, builder, values, given[3], start)
        running = Memory(context, builder, totals, given[4], given[5])
        by_size = Memory(context, builder, sums, given[6], start)
        for size in _LEAF_SIZES:
            with builder.if_then(builder.icmp_signed("==", given[0], start.type(size))):
                rows = [range(i * (i + 1) // 2, (i + 1) * (i + 2) // 2) for i in range(size + 1)]
                matrix = [[triangle[entry] for entry in row] for row in rows]
                for k, vector in enumerate(_unroll(matrix, 0, by_subset, running)):
                    by_size[k] = vector

    return types.void(types.int64, nodes, types.int64, values, totals, types.int64, sums), generate


def _unroll(matrix: list[list[Vector]], mask: int, values: Memory, totals: Memory) -> list[Vector]:
    """Emit the code for a subtree of single columns, and return its sums by size."""
    *rest, (*last, pivot) = matrix
    if not rest:
        values[mask] = pivot
        totals[mask] += pivot
        return [pivot]
    zero, one, smallest = (pivot.constant(number) for number in (0.0, 1.0, LEAST_PIVOT))
    inverse = pivot.if_below(smallest, zero, one / pivot)
    swept = [
        [entry - last[i] * inverse * last[j] for j, entry in enumerate(row)]
        for i, row in enumerate(rest)
    ]
    without = _unroll(rest, mask, values, totals)
    within = _unroll(swept, mask | 1 << (len(rest) - 1), values, totals)
    return [without[0], *(a + b for a, b in zip(without[1:], within, strict=False)), within[-1]]
