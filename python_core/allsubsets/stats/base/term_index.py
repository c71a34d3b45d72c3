"""TermIndex: how a Dataset's terms map to the columns and bit masks that the engine works on."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
from typing import Self

import numpy as np

from allsubsets.data.dataset import Dataset
from allsubsets.errors import InputError
from allsubsets.spec.text import name_key
from allsubsets.wording import quoted, suggestion


@dataclass(frozen=True)
class TermIndex:
    """Models hold their columns in `order`: those always in, the free ones, then the outcome.

    A subset is `members`, a boolean array over the free terms, or a mask with bit j for term j.
    """

    names: tuple[str, ...]  # Of the free terms.
    widths: np.ndarray
    parents: np.ndarray  # Per free term, the mask of free terms that must enter before it.
    fixed: int  # Columns always in.
    order: np.ndarray
    positions: dict[str, int]  # Of every term among the free ones, in input order; -1 if always in.

    @classmethod
    def of(cls, dataset: Dataset) -> Self:
        free = dataset.free_terms
        position = {term.name: j for j, term in enumerate(free)}
        fixed = [column for term in dataset.always_terms for column in term.columns]
        order = [*fixed, *(column for term in free for column in term.columns)]
        parents = [sum(1 << position[name] for name in t.parents if name in position) for t in free]
        return cls(
            names=tuple(position),
            widths=np.array([len(term.columns) for term in free], dtype=np.int64),
            parents=np.array(parents, dtype=np.int64),
            fixed=len(fixed),
            order=np.array([*order, len(dataset.column_names)]),
            positions={term.name: position.get(term.name, -1) for term in dataset.terms},
        )

    def __len__(self) -> int:
        return len(self.names)

    @property
    def always(self) -> int:
        """The number of terms always in."""
        return len(self.positions) - len(self)

    @property
    def predictors(self) -> int:
        """The number of columns of the full model."""
        return len(self.order) - 1

    @property
    def hierarchical(self) -> bool:
        return bool(self.parents.any())

    @property
    def starts(self) -> np.ndarray:
        """The first column of each free term."""
        return self.fixed + np.cumsum(self.widths) - self.widths

    def per_term(self, by_column: np.ndarray) -> np.ndarray:
        """Values by column (the last axis) as values by free term; NaN for wide terms."""
        return np.where(self.widths == 1, by_column[..., self.starts], np.nan)

    def named(self, members: np.ndarray) -> tuple[str, ...]:
        """The terms of a model in input order, with those always in."""
        inside = members.tolist()
        return tuple(name for name, j in self.positions.items() if j < 0 or inside[j])

    def find(self, names: Iterable[str]) -> np.ndarray:
        """The members that a user named, in any letter case and spacing."""
        loose = {name_key(name): name for name in self.positions}
        members = np.zeros(len(self), dtype=bool)
        for name in map(
            str, names if isinstance(names, Iterable) and not isinstance(names, str) else [names]
        ):
            known = name if name in self.positions else loose.get(name_key(name))
            if known is None:
                raise InputError(f"There is no term '{name}'. {suggestion(name, self.positions)}")
            if self.positions[known] >= 0:
                members[self.positions[known]] = True
        if self.hierarchical and not self.allowed(members @ self.bits):
            raise InputError(
                f"The model with {quoted(self.named(members))} has an interaction without its "
                "main effects. Add them."
            )
        return members

    def columns(self, members: np.ndarray) -> np.ndarray:
        """The columns of a model, with those always in."""
        return np.flatnonzero(np.r_[np.ones(self.fixed, bool), np.repeat(members, self.widths)])

    def count_columns(self, members: np.ndarray) -> np.ndarray:
        return self.fixed + members @ self.widths

    def members(self, masks: np.ndarray) -> np.ndarray:
        return (np.asarray(masks)[..., None] & self.bits) != 0

    @property
    def bits(self) -> np.ndarray:
        return 1 << np.arange(len(self), dtype=np.int64)

    def allowed(self, masks: np.ndarray) -> np.ndarray:
        """Which subsets hold the main effects of all their interactions."""
        allowed = np.ones(np.shape(masks), dtype=bool)
        for j in np.flatnonzero(self.parents):
            allowed &= ((masks >> j) & 1 == 0) | (masks & self.parents[j] == self.parents[j])
        return allowed

    def all_masks(self) -> np.ndarray:
        """Every allowed subset, by size and then in input order, the empty one first."""
        bits = self.bits.tolist()
        sizes = range(len(bits) + 1)
        masks = np.array([sum(chosen) for size in sizes for chosen in combinations(bits, size)])
        return masks[self.allowed(masks)]

    def largest_size(self, max_size: int | None) -> int:
        """The most free terms that a subset may hold."""
        return len(self) if max_size is None else min(len(self), max_size - self.always)
