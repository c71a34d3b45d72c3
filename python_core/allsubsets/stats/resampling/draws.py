"""Drawing resamples. Each has its own random stream, so none depends on how work is split."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from allsubsets.errors import InputError
from allsubsets.stats.base.moments import WeightedScores
from allsubsets.stats.resampling.clusters import SamplingDesign

Seed = tuple[int, int]  # The user's seed, and a stream: 0, or a segment's number.
Frequencies = Callable[[range], np.ndarray]  # Resample numbers -> how often each row is in each.

_DRAWS, _GROUPS, _NOISE, _STAND_IN = range(4)
_JUMP = 0x9E3779B97F4A7C15F39CC0605CEDC835  # As PCG64.jumped: 2^128 over the golden ratio.
JACKKNIFE_ROWS = 3000
JACKKNIFE_GROUPS = 1000


def _bits(seed: Seed, purpose: int) -> np.random.PCG64:
    return np.random.PCG64(np.random.SeedSequence(seed[0], spawn_key=(seed[1], purpose)))


def _generator(seed: Seed, purpose: int) -> np.random.Generator:
    return np.random.Generator(_bits(seed, purpose))


def streams(seed: Seed, numbers: range) -> Iterator[np.random.Generator]:
    """One generator, moved to each resample's own place: far quicker than seeding afresh."""
    bits = _bits(seed, _DRAWS)
    start, generator = bits.state, np.random.Generator(bits)
    for number in numbers:
        bits.state = start
        bits.advance(number * _JUMP % 2**128)
        yield generator


def noise_generator(seed: Seed) -> np.random.Generator:
    return _generator(seed, _NOISE)


def checked_resamples(resamples: Any, rows: int) -> np.ndarray:
    """A copy of the user's own resamples, as integers."""
    try:
        numbers = np.array(resamples, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError("'resamples' must be a table of row numbers.") from error
    if numbers.ndim != 2 or numbers.shape[1] != rows or len(numbers) < 2:
        raise InputError(
            f"'resamples' must have two or more rows of {rows} row numbers each (the rows left "
            f"after deletion), but its shape is {numbers.shape}."
        )
    wrong = ~((numbers >= 0) & (numbers < rows) & (numbers == np.floor(numbers)))
    if wrong.any():
        raise InputError(
            f"'resamples' must hold whole row numbers from 0 to {rows - 1}, "
            f"but it holds {numbers[wrong][0]:g}."
        )
    return numbers.astype(np.intp)


@dataclass(frozen=True)
class Draws:
    """Rows drawn with replacement; or clusters, whose rows' frequencies are not whole."""

    rows: int
    seed: Seed
    given: np.ndarray | None = None
    design: SamplingDesign | None = None

    def indices(self, numbers: range) -> Iterable[np.ndarray]:
        if self.given is not None:
            return self.given[numbers]
        return (each.integers(self.rows, size=self.rows) for each in streams(self.seed, numbers))

    def __call__(self, numbers: range) -> np.ndarray:
        if self.design is not None and self.given is None:
            return np.array([self.design.resample(each) for each in streams(self.seed, numbers)])
        counts = [np.bincount(rows, minlength=self.rows) for rows in self.indices(numbers)]
        return np.array(counts, dtype=float)


class Jackknife:
    """Each row or cluster left out in turn, or each of some random groups where they are many."""

    def __init__(self, rows: int, seed: Seed, design: SamplingDesign | None = None) -> None:
        units = rows if design is None else design.clusters
        self.count = units if units <= JACKKNIFE_ROWS else JACKKNIFE_GROUPS
        places = _generator(seed, _GROUPS).permutation(units)
        if design is not None:  # Dealt out stratum by stratum, so that no group takes a whole one.
            places = np.argsort(np.lexsort((places, design.stratum_of_cluster)))
        self._groups, self._design = places % self.count, design

    def __call__(self, numbers: range) -> np.ndarray:
        left_out = self._groups == np.array(numbers)[:, None]
        return (~left_out).astype(float) if self._design is None else self._design.without(left_out)


def wishart_root(generator: np.random.Generator, size: int, df: int) -> np.ndarray:
    """The QR factor of `df` rows of standard normal numbers, drawn whole (Bartlett)."""
    upper = np.triu(generator.standard_normal((size, size)), 1)
    return upper + np.diag(np.sqrt(generator.chisquare(df - np.arange(size))))


def stand_in_rows(factor: np.ndarray, n: int, seed: Seed) -> WeightedScores:
    """n simulated normal cases whose correlations are exactly factor' factor."""
    normal = _generator(seed, _STAND_IN).standard_normal((n, len(factor)))
    basis, _ = np.linalg.qr(normal - normal.mean(axis=0))
    return WeightedScores.of(list((basis @ factor).T), None, "listwise")
