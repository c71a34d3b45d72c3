"""Dominance analysis of any fit statistic."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from allsubsets.engine import lattice
from allsubsets.errors import InputError
from allsubsets.stats.base.thresholds import LEAST_TIE, WHOLE_TABLE
from allsubsets.stats.shares.estimates import percents
from allsubsets.stats.tables import dominance
from allsubsets.wording import quoted

Fit = Callable[[frozenset[str]], float] | Mapping[frozenset[str], float]


@dataclass(frozen=True)
class Dominance:
    """The three tables, with the same columns as those of an Analysis."""

    importance: pd.DataFrame
    conditional: pd.DataFrame
    dominance: pd.DataFrame


def dominance_from(fit: Fit, terms: Iterable[str]) -> Dominance:
    """Dominance analysis of any fit statistic for which higher is better.

    `fit` is a function or a mapping from a frozenset of `terms` to the statistic. It is asked
    once for each subset. The empty subset counts as 0 if `fit` has no entry for it.
    """
    names = [terms] if isinstance(terms, str) else list(terms)
    if not 1 <= len(names) <= WHOLE_TABLE:
        raise InputError(f"'terms' must name 1 to {WHOLE_TABLE} terms, not {len(names)}.")
    if repeated := [name for name in set(names) if names.count(name) > 1]:
        raise InputError(f"'terms' names {quoted(repeated)} twice.")
    if not (callable(fit) or isinstance(fit, Mapping)):
        raise InputError("'fit' must be a function or a mapping, from a frozenset of terms.")
    subsets = (
        [name for j, name in enumerate(names) if mask >> j & 1] for mask in range(2 ** len(names))
    )
    tables = np.fromiter((_value(fit, subset) for subset in subsets), float)[None]
    tie = LEAST_TIE * float(np.abs(tables).max())
    gains = lattice.conditional_means(tables)[0]
    general = gains.mean(axis=1)
    # The user's statistic may fall in all, and its percentages are then those of the fall.
    percent = percents(general * np.sign(general.sum()))
    return Dominance(
        dominance.share_frame(names, general, tie).assign(percent=percent),
        dominance.conditional_frame(names, gains),
        dominance.dominance_frame(names, gains, lattice.complete_dominance(tables, tie)[0], tie),
    )


def _value(fit: Fit, subset: list[str]) -> float:
    key, name = frozenset(subset), quoted(subset) or "the empty subset"
    try:
        value = fit[key] if isinstance(fit, Mapping) else fit(key)
    except KeyError as error:
        if not subset:
            return 0.0
        raise InputError(f"'fit' has no value for {name}. Give one for every subset.") from error
    if not (isinstance(value, Real) and math.isfinite(value)):
        raise InputError(f"'fit' must give a finite number, but gave {value!r} for {name}.")
    return float(value)
