"""Dominance, R² tables and best subsets of a linear model, from every subset of its terms.

A matrix is (q + 1, q + 1): correlations of the columns, term after term, with the outcome last.
Terms that are in every model may have been swept out. `widths` (p,) counts each term's columns,
and bit j of a mask is term j. A column whose pivot is under 1e-10 adds nothing.
"""

from collections.abc import Iterable

import numpy as np

from allsubsets.engine.best import Best
from allsubsets.engine.enumeration.walk import Tree
from allsubsets.engine.lattice.best import Leaders
from allsubsets.engine.lattice.measures import complete_dominance, subsets_by_size
from allsubsets.runtime.runner import Runner

# In vector multiply-adds, of which eight subsets of single columns take four.
_SHARD_WORK = 1 << 24  # 2^25 subsets: about 10 ms.
_TABLE_SHARD_WORK = 1 << 20  # 2^21 subsets: 16 MB.
_CACHED_ENTRIES = 1 << 16  # Small tables are made and scanned together, up to so many numbers.


def conditional_dominance(matrix: np.ndarray, widths: np.ndarray, runner: Runner) -> np.ndarray:
    """(p, p): the mean gain in R², by [term, number of other terms]."""
    tree = Tree(widths, _SHARD_WORK)
    roots = tree.roots(matrix[None])
    tasks = ((tree, roots, shard) for shard in range(tree.shards))
    return _mean_gains(runner.map("Dominance", Tree.walk, tasks, tree.shards))[0]


def r2_tables(matrices: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """(B, 2^p): the R² of every subset for each of B matrices, by mask."""
    tree = Tree(widths)
    tables = tree.empty_tables(len(matrices))
    tree.walk(tree.roots(matrices), tables=tables)
    return np.ascontiguousarray(tables[:, : 1 << len(widths)])


def resample_dominance(
    matrices: np.ndarray, widths: np.ndarray, *, complete: bool, tie: float
) -> tuple[np.ndarray, np.ndarray | None]:
    """Conditional and, if asked for, complete dominance for each of B matrices: both (B, p, p)."""
    tree = Tree(widths, None if complete else _SHARD_WORK)
    roots = tree.roots(matrices)
    if not complete:
        return _mean_gains(tree.walk(roots, shard) for shard in range(tree.shards)), None
    count, p = len(roots), len(widths)
    together = max(1, _CACHED_ENTRIES >> p)
    tables = tree.empty_tables(min(together, count))
    gains, verdicts = np.empty((count, p, p)), np.empty((count, p, p))
    for first in range(0, count, together):
        batch = slice(first, first + together)
        gains[batch] = tree.walk(roots[batch], tables=tables)
        verdicts[batch] = complete_dominance(tables[: count - first, : 1 << p], tie)
    return _mean_gains([gains]), verdicts


def best_by_enumeration(
    matrix: np.ndarray,
    widths: np.ndarray,
    runner: Runner,
    *,
    nbest: int,
    max_size: int,
    penalty: float = 0.0,
) -> Best:
    """The subsets of each size with the least 1 - R² + penalty * columns."""
    tree = Tree(widths, _TABLE_SHARD_WORK)
    roots = tree.roots(matrix[None])
    tasks = ((tree, roots, shard, widths, nbest, max_size, penalty) for shard in range(tree.shards))
    leaders = Leaders(nbest, max_size)
    for found in runner.map("Best subsets", _best_in_shard, tasks, tree.shards):
        leaders.offer(*found)
    return leaders.best(len(widths))


def _best_in_shard(
    tree: Tree,
    roots: np.ndarray,
    shard: int,
    widths: np.ndarray,
    nbest: int,
    max_size: int,
    penalty: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The scores, masks and sizes of a shard's best subsets."""
    varied = tree.table_terms
    taken = tree.shard_terms[shard >> np.arange(len(tree.shard_terms)) & 1 == 1]
    leaders = Leaders(nbest, max_size - len(taken))
    if len(taken) <= max_size:
        tables = tree.empty_tables(1)
        tree.walk(roots, shard, tables)
        loss = np.subtract(1, tables, out=tables)[0, : 1 << len(varied)]
        leaders.offer_table(loss, widths[varied], np.zeros_like(varied), penalty)
    masks = (leaders.masks[:, None] >> np.arange(len(varied)) & 1) @ (1 << varied)
    return (
        leaders.scores + penalty * widths[taken].sum(),
        masks + (1 << taken).sum(),
        leaders.sizes + len(taken),
    )


def _mean_gains(parts: Iterable[np.ndarray]) -> np.ndarray:
    """Add the shards' sums (B, p, p) in order, and divide by the number of subsets.

    The shards with and without a term nearly cancel, so the rounding errors are summed as well.
    """
    remaining = iter(parts)
    total = next(remaining)
    lost = np.zeros_like(total)
    for part in remaining:
        before, total = total, total + part
        added = total - before
        lost += (before - (total - added)) + (part - added)
    # Only rounding can make a gain negative.
    return np.maximum(total + lost, 0) / subsets_by_size(total.shape[1] - 1)
