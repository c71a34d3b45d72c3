"""Complete dominance: comparing two terms in every model that holds neither.

Most pairs that fail are refuted by a few probes, and only a proof needs the whole table. Never
being behind is transitive, for any table, so a pair with a chain of such pairs between its terms
needs no proof of its own.
"""

import numpy as np

from allsubsets.engine.simd import (
    ALL_LANES,
    LANES,
    count_bits,
    if_below,
    inner_kernel,
    keep_loops_rolled,
    lanes_below,
    lanes_with,
    load,
    spread,
    swap_lanes,
)
from allsubsets.runtime.jit import kernel

# What is known of a pair, as flags.
_AHEAD = 1  # The first term leads by more than the tie in some model.
_BEHIND = 2  # It trails by more than the tie in some model.
_DIPS = 4  # It trails, by however little, in some model.
_SCANNED = 8  # Every model has been seen.
_QUEUED = 16
_REFUTED = _AHEAD | _BEHIND

_PROBE = 256  # Neighbouring models in one probe.
_PROBED_SHARE = 128  # Probes cover one model in so many.
_SCATTER = 0x9E3779B1  # Odd, so its multiples visit no probe twice.
_BLOCK = 4096  # Models that every queued pair is scanned in before the next, while in the cache.


@kernel(_nrt=False)
def judge_pairs(
    tables: np.ndarray, tie: float, orders: np.ndarray, known: np.ndarray, verdicts: np.ndarray
) -> None:
    """Fill `verdicts` (B, p, p) off the diagonal, from `tables` (B, at least 8).

    `orders` (B, p) has the terms by their fit alone, best first, which is the order of any chain.
    `known` (p, p) is room for each pair's flags, by the places of its terms in that order.
    """
    keep_loops_rolled()
    p = orders.shape[1]
    for b in range(len(tables)):
        table, order = tables[b], orders[b]
        for last in range(p):
            for first in range(last):
                known[first, last] = _probe(table, order[first], order[last], tie)
        while _queue(known):
            _scan_queued(table, order, tie, known)
        for last in range(p):
            for first in range(last):
                flags = known[first, last]
                verdict = 0.5 + 0.5 * (flags & _AHEAD != 0) - 0.5 * (flags & _BEHIND != 0)
                verdicts[b, order[first], order[last]] = verdict
                verdicts[b, order[last], order[first]] = 1 - verdict


@inner_kernel
def _probe(table: np.ndarray, i: int, j: int, tie: float) -> int:
    """The flags of a pair from a scattered sample of the models."""
    count = len(table) >> count_bits((1 << i | 1 << j) & -LANES)
    flags = _SCANNED if count <= _PROBE else 0
    for step in range(0, max(count // _PROBED_SHARE, 1), _PROBE):
        start = step * _SCATTER & (count - 1)
        flags |= _scan(table, i, j, tie, np.int64(0), start, start + min(count, _PROBE))
        if flags & _REFUTED == _REFUTED:
            break
    return flags


@inner_kernel
def _queue(known: np.ndarray) -> bool:
    """Queue the open pairs that no chain would settle; if there is none, every verdict is known.

    A chain may rest on pairs that are themselves queued. If one of those dips, the next call
    finds the chain broken.
    """
    keep_loops_rolled()
    queued = False
    for last in range(len(known)):
        for first in range(last):
            flags = known[first, last] & ~_QUEUED
            if not flags & _SCANNED and flags & _REFUTED != _REFUTED:
                chained = False
                for between in range(first + 1, last):
                    chained |= not (known[first, between] | known[between, last]) & _DIPS
                if not (chained and flags & _AHEAD):
                    flags, queued = flags | _QUEUED | _SCANNED, True
            known[first, last] = flags
    return queued


@inner_kernel
def _scan_queued(table: np.ndarray, order: np.ndarray, tie: float, known: np.ndarray) -> None:
    size = min(len(table), _BLOCK)
    for block in range(0, len(table), size):
        for last in range(len(order)):
            for first in range(last):
                flags, pair = known[first, last], 1 << order[first] | 1 << order[last]
                if flags & _QUEUED and flags & _REFUTED != _REFUTED and not block & pair:
                    count = size >> count_bits(pair & (size - LANES))
                    found = _scan(table, order[first], order[last], tie, block, np.int64(0), count)
                    known[first, last] = flags | found


@inner_kernel
def _scan(table: np.ndarray, i: int, j: int, tie: float, block: int, start: int, stop: int) -> int:
    """The flags from models `start` to `stop`, counted from the mask `block` without i's and j's.

    A vector's lanes are the subsets of the first three terms. Models with one of those are in
    other lanes, and are counted; models with a later term are further along the table.
    """
    with_i, with_j = 1 << i & -LANES, 1 << j & -LANES
    swapped = (1 << i | 1 << j) & (LANES - 1)
    lower, upper = min(with_i, with_j), max(with_i, with_j)
    least = most = spread(0.0)
    for index in range(start, stop, LANES):
        # Adding a number's high part to it opens a zero bit below that part.
        neither = index + (index & -lower)
        neither += (neither & -upper) + block
        rival = load(table, neither + with_j)
        if swapped:
            rival = swap_lanes(rival, swapped)
        lead = load(table, neither + with_i) - rival
        least, most = if_below(lead, least, lead, least), if_below(most, lead, lead, most)
    lanes = (lanes_with(i) or ALL_LANES) & ~lanes_with(j)
    return (
        _AHEAD * (lanes_below(0.0 - most, -tie) & lanes != 0)
        | _BEHIND * (lanes_below(least, -tie) & lanes != 0)
        | _DIPS * (lanes_below(least, 0.0) & lanes != 0)
    )
