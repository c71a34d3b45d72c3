"""Chained equations with predictive mean matching (van Buuren 2018, sections 3.4 and 4.5)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

DONORS = 5
_STREAM = 6007  # Keeps these draws apart from all others that have the user's seed.
_RIDGE = 1e-5
_ROUNDS = 10
_ROWS_PER_COLUMN = 10  # With so many answers, a segment gets an equation of its own.
_MATCHED_DIMENSIONS = 3
_MANY_GAPS = 0.25  # Of a column. The more is missing, the slower a chain forgets its start.


@dataclass(frozen=True)
class Incomplete:
    """What is to be imputed, and what informs it. Every array has the same rows."""

    values: Sequence[np.ndarray]  # By variable, with NaN where missing.
    is_category: Sequence[bool]
    known: np.ndarray  # (rows, k): complete columns, such as the weights.
    segments: np.ndarray | None = None  # -1 for none.
    clusters: np.ndarray | None = None

    @property
    def rounds(self) -> int:
        worst = max(np.isnan(own).mean() for own in self.values)
        return 2 * _ROUNDS if worst > _MANY_GAPS else _ROUNDS


def complete(gaps: Incomplete, seed: int, number: int) -> list[np.ndarray]:
    """One completed data set, by variable. Each gap takes the value of a row that has one."""
    generator = np.random.default_rng([seed, _STREAM, number])
    chain = _Chain(gaps, generator)
    incomplete = [j for j, own in enumerate(gaps.values) if np.isnan(own).any()]
    for j in incomplete * gaps.rounds:
        chain.redraw(j)
    return [own[donors] for own, donors in zip(gaps.values, chain.donors, strict=True)]


def rough_seconds(rows: int, columns: int, incomplete: int) -> float:
    """For one completed data set on one core, if `incomplete` of the columns have a few gaps."""
    return _ROUNDS * incomplete * (2e-4 + rows * (1.3e-7 + 3.3e-9 * columns))


def indicators(values: np.ndarray) -> np.ndarray:
    """(rows, categories - 1)."""
    return (values[:, None] == np.unique(values[~np.isnan(values)])[1:]).astype(float)


def _standardised(columns: np.ndarray, among: np.ndarray) -> np.ndarray:
    shifted = columns - columns[among][:1]
    reach = np.abs(shifted[among]).max(axis=0)
    shifted /= np.where(reach > 0, reach, 1)  # So that squares cannot overflow.
    sd = shifted[among].std(axis=0)
    return np.asarray((shifted - shifted[among].mean(axis=0)) / np.where(sd > 0, sd, 1))


class _Chain:
    """`design` holds each variable's columns, then their cluster means, then what is known."""

    def __init__(self, gaps: Incomplete, generator: np.random.Generator) -> None:
        self._generator, self._clusters = generator, gaps.clusters
        self._answered = [~np.isnan(own) for own in gaps.values]
        self._coded = [
            _standardised(indicators(own) if is_category else own[:, None], answered)
            for own, is_category, answered in zip(
                gaps.values, gaps.is_category, self._answered, strict=True
            )
        ]
        ends = np.cumsum([0, *(own.shape[1] for own in self._coded)])
        self._blocks = [slice(ends[j], ends[j + 1]) for j in range(len(self._coded))]
        n, self._width = len(gaps.known), int(ends[-1])
        room = np.zeros((n, self._width * (1 if gaps.clusters is None else 2)))
        self._design = np.c_[room, _standardised(gaps.known, np.ones(n, bool)), np.ones(n)]
        self._equations = [self._rows(answered, gaps.segments) for answered in self._answered]
        self.donors = [np.arange(n) for _ in gaps.values]
        for j, answered in enumerate(self._answered):
            start = generator.choice(np.flatnonzero(answered), np.count_nonzero(~answered))
            self.donors[j][~answered] = start
            self._enter(j)

    def _rows(
        self, answered: np.ndarray, segments: np.ndarray | None
    ) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each equation, the rows that it is fitted to and those that it fills.

        One equation for all would pull the segments' shares towards each other.
        """
        found, left = [], ~answered
        for number in () if segments is None else range(segments.max() + 1):
            inside = segments == number
            if np.count_nonzero(inside & answered) >= _ROWS_PER_COLUMN * self._width:
                found.append((inside & answered, inside & left))
                left = left & ~inside
        found.append((answered, left))
        return [(np.flatnonzero(fit), np.flatnonzero(fill)) for fit, fill in found if fill.any()]

    def _enter(self, j: int) -> None:
        block, coded = self._blocks[j], self._coded[j][self.donors[j]]
        self._design[:, block] = coded
        if (clusters := self._clusters) is None:
            return
        # Of the cluster's other rows, as if one more of them were average.
        sizes = np.bincount(clusters)[clusters]
        for at, column in enumerate(coded.T, start=self._width + block.start):
            self._design[:, at] = (np.bincount(clusters, column)[clusters] - column) / sizes

    def redraw(self, j: int) -> None:
        generator, block = self._generator, self._blocks[j]
        if block.start == block.stop:  # It has one category.
            return
        others = np.delete(np.arange(self._design.shape[1]), block)
        for fitted, filled in self._equations[j]:
            rows = self._design[fitted]
            products = (rows.T @ rows)[others]
            gram = products[:, others] + _RIDGE * len(rows) * np.eye(len(others))
            root = np.linalg.inv(np.linalg.cholesky(gram)).T
            slopes = np.zeros((rows.shape[1], block.stop - block.start))
            slopes[others] = root @ (root.T @ products[:, block])
            predicted = rows @ slopes
            df = max(len(rows) - len(others), 1)
            errors = np.linalg.qr(rows[:, block] - predicted, mode="r")
            noise = generator.standard_normal((len(others), len(errors))) @ errors
            slopes[others] += root @ noise / np.sqrt(generator.chisquare(df))
            wanted = self._design[filled] @ slopes
            self.donors[j][filled] = fitted[_match(predicted, wanted, generator)]
        self._enter(j)


def _match(offered: np.ndarray, wanted: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """For each row of `wanted`, one of the few nearest rows of `offered`, at random."""
    if offered.shape[1] > 1:
        centred = offered - offered.mean(axis=0)
        axes = np.linalg.eigh(centred.T @ centred)[1][:, ::-1][:, :_MATCHED_DIMENSIONS]
        offered, wanted = offered @ axes, wanted @ axes
    order = np.argsort(offered[:, 0].round(9), kind="stable")
    offered, count = offered[order].round(9), len(order)
    line, ranks = offered[:, 0], generator.integers(min(DONORS, count), size=len(wanted))
    if offered.shape[1] > 1:
        from scipy.spatial import KDTree

        nearest = KDTree(offered).query(wanted, np.arange(min(DONORS, count)) + 1)[1]
        chosen = nearest[np.arange(len(wanted)), ranks]
    else:
        chosen = _window(line, wanted[:, 0], min(DONORS, count)) + ranks
    # Ratings tie often. All of a tie can give, with chances from a Bayesian bootstrap.
    chances = np.r_[0, generator.exponential(size=count).cumsum()]
    is_new = np.r_[True, line[1:] != line[:-1]]
    bounds, tie = np.r_[np.flatnonzero(is_new), count], is_new.cumsum()[chosen]
    first, stop = bounds[tie - 1], bounds[tie]
    drawn = np.searchsorted(chances, generator.uniform(chances[first], chances[stop])) - 1
    return np.asarray(order[np.clip(drawn, first, stop - 1)])


def _window(line: np.ndarray, wanted: np.ndarray, size: int) -> np.ndarray:
    """Where the `size` values of the sorted `line` start that are nearest each of `wanted`."""
    return np.searchsorted((line[:-size] + line[size:]) / 2, wanted)
