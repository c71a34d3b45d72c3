"""The greatest log-likelihoods of subsets under many other weights, without refitting.

With the rows weighted by w, it is close to the sum of w l, plus g' H⁻¹ g / 2, where each row's
log-likelihood l, its scores in g = the sum of w s, and H all come from the fit to the data. For
all the weights at once, each is a matrix product. Single precision is ample for the change.

A score is a column times a residual, and the residuals of all subsets are nearly combinations of
a few dozen patterns. So the sums over the rows are taken once for each column and pattern, and
not for each subset.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from allsubsets.engine.glm.cases import Cases, case_totals
from allsubsets.engine.glm.newton import Expansions, column_counts, fit_models
from allsubsets.engine.glm.separation import certain_margins, is_separated
from allsubsets.runtime.runner import Runner

_SHARD_MODELS = 128  # Enough to pay for packing the right side of a product,
_SHARD_VALUES = 1 << 22  # unless that takes too much memory.
_PATTERN_MODELS = 128  # The subsets whose residuals give the patterns.
_LEFT_OUT = 1e-5  # The share of those residuals' variance that the patterns may miss.
_PATTERNS_PER_COEFFICIENT = 3


class _Sums(NamedTuple):
    """What all subsets share. There are d patterns, k columns and B sets of weights."""

    changes: np.ndarray  # (B, n)
    readers: np.ndarray  # (n, d): take residuals to their combination of the patterns.
    by_pattern: np.ndarray  # (d, k × B)
    # The cases that separation fits with certainty, which no pattern would give precisely enough.
    certain: np.ndarray
    columns: np.ndarray  # (k, n)


def weight_changes(cases: Cases, weights: Iterable[np.ndarray], count: int) -> np.ndarray:
    """(count, n): how far each set of row weights moves each case's weight, as a share of it."""
    changes = np.empty((count, len(cases.weights)), np.float32)
    own = np.where(cases.weights > 0, cases.weights * cases.scale, np.inf)
    for change, by_row in zip(changes, weights, strict=True):
        change[:] = (case_totals(cases, by_row) - cases.weights * cases.scale) / own
    return changes


def reweighted_gains(
    cases: Cases, members: np.ndarray, changes: np.ndarray, runner: Runner, stage: str
) -> tuple[np.ndarray, np.ndarray]:
    """The log-likelihoods (m,) of the subsets, and what each of `changes` adds to them (m, B)."""
    sums = runner.call(stage, _shared_sums, cases, members, changes)
    widest = (1 + cases.equations) * max(len(cases.weights), len(sums.columns) * len(sums.certain))
    step = 1 << int(np.log2(np.clip(_SHARD_VALUES / widest, 4, _SHARD_MODELS)))
    own, gains = np.empty(len(members)), np.empty((len(members), len(changes)), np.float32)
    starts = range(0, len(members), step)
    tasks = ((cases, members[start : start + step], sums) for start in starts)
    parts = runner.local.map(stage, _shard, tasks, len(starts))
    for start, part in zip(starts, parts, strict=True):
        own[start : start + step], gains[start : start + step] = part
    return own, gains


def _expanded(cases: Cases, members: np.ndarray) -> tuple[np.ndarray, Expansions]:
    (columns, n), extra = cases.columns.shape, cases.free_theta
    most = column_counts(cases, members).max() * cases.equations + extra
    found = Expansions(
        np.empty((len(members), n), np.float32),
        np.empty((len(members), cases.equations + extra, n), np.float32),
        np.zeros((len(members), most, cases.equations + extra, columns + extra), np.float32),
    )
    return fit_models(cases, members, found).log_likelihoods, found


def _shared_sums(cases: Cases, members: np.ndarray, changes: np.ndarray) -> _Sums:
    n = len(cases.weights)
    full = fit_models(cases, np.ones((1, members.shape[1]), bool))
    certain = certain_margins(cases, full).any(axis=0) & is_separated(cases, full)
    columns = np.vstack([cases.columns, np.ones((cases.free_theta, n))]).astype(np.float32)

    # The smallest and the largest subsets are few, but count as much as any other size.
    sizes = members.sum(axis=1)
    chances = 1 / np.bincount(sizes)[sizes]
    count = min(len(members), _PATTERN_MODELS)
    some = np.random.default_rng(0).choice(len(members), count, False, chances / chances.sum())
    roots = np.sqrt(cases.weights * ~certain).astype(np.float32)
    inverses = np.divide(1, roots, out=np.zeros_like(roots), where=roots > 0)
    residuals = _expanded(cases, members[np.sort(some)])[1].slopes.reshape(-1, n) * inverses
    patterns = _patterns(residuals, _PATTERNS_PER_COEFFICIENT * len(columns) * cases.equations)
    by_pattern = np.empty((len(patterns), len(columns), len(changes)), np.float32)
    step = max(1, _SHARD_VALUES // columns.size)
    for start in range(0, len(patterns), step):
        scores = (patterns[start : start + step, None] * roots) * columns
        products = scores.reshape(-1, n) @ changes.T
        by_pattern[start : start + step] = products.reshape(-1, len(columns), len(changes))
    flat = by_pattern.reshape(len(patterns), len(columns) * len(changes))
    return _Sums(changes, (patterns * inverses).T, flat, np.flatnonzero(certain), columns)


def _patterns(residuals: np.ndarray, most: int) -> np.ndarray:
    """Orthonormal rows that nearly span those of `residuals`."""
    lengths = np.linalg.norm(residuals, axis=1, keepdims=True)
    residuals = residuals / np.maximum(lengths, np.float32(1e-12))
    variances, vectors = np.linalg.eigh((residuals @ residuals.T).astype(float))
    needed = int(np.count_nonzero(np.cumsum(variances) > _LEFT_OUT * variances.sum()))
    kept = slice(len(variances) - min(needed, most), None)
    return (vectors[:, kept] / np.sqrt(variances[kept])).T.astype(np.float32) @ residuals


def _shard(cases: Cases, members: np.ndarray, sums: _Sums) -> tuple[np.ndarray, np.ndarray]:
    own, found = _expanded(cases, members)
    gains = found.values @ sums.changes.T
    slopes = found.slopes.reshape(-1, len(cases.weights))
    shape = len(members), -1, len(sums.changes)
    gradients = ((slopes @ sums.readers) @ sums.by_pattern).reshape(shape)
    if len(sums.certain):
        scores = slopes[:, None, sums.certain] * sums.columns[:, sums.certain]
        products = scores.reshape(-1, len(sums.certain)) @ sums.changes[:, sums.certain].T
        gradients += products.reshape(shape)
    whitened = found.whiteners.reshape(*found.whiteners.shape[:2], -1) @ gradients
    gains += np.einsum("mkb,mkb->mb", whitened, whitened) / 2
    return own, gains * np.float32(cases.scale)
