"""Rules that combine the results of imputed sets. The first axis is always the set."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, chdtri, fdtrc

from allsubsets.notes import Note

_LEAST_P = 1e-300
_NORMAL_DF = 1e12


class Pooled(NamedTuple):
    estimate: np.ndarray
    se: np.ndarray
    df: np.ndarray
    fmi: np.ndarray  # The fraction of missing information.


def rubin(estimates: np.ndarray, variances: np.ndarray, df: float | np.ndarray) -> Pooled:
    """Rubin's (1987) rules, with Barnard and Rubin's (1999) degrees of freedom.

    `df` is that of complete data, and may be infinite.
    """
    m, df = len(estimates), np.minimum(df, _NORMAL_DF)
    between = (1 + 1 / m) * estimates.var(axis=0, ddof=1)
    total = variances.mean(axis=0) + between
    with np.errstate(divide="ignore", invalid="ignore"):
        part = between / total
        df = 1 / (part**2 / (m - 1) + (df + 3) / ((df + 1) * df * (1 - part)))
    return Pooled(estimates.mean(axis=0), np.sqrt(total), df, part + (1 - part) * 2 / (df + 3))


def pooled_test(p_values: np.ndarray, df: np.ndarray | float) -> np.ndarray:
    """The p value of tests on `df` parameters, by D2 (Li, Meng, Raghunathan and Rubin 1991)."""
    m, chi2 = len(p_values), chdtri(df, np.maximum(p_values, _LEAST_P))
    increase = (1 + 1 / m) * np.sqrt(chi2).var(axis=0, ddof=1)
    f = np.maximum(chi2.mean(axis=0) / df - (m + 1) / (m - 1) * increase, 0) / (1 + increase)
    within = np.power(df, -3 / m) * (m - 1) * (1 + 1 / np.maximum(increase, 1e-12)) ** 2
    return np.where(within > 1e7, chdtrc(df, f * df), fdtrc(df, np.minimum(within, 1e7), f))


def mean_frame(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Tables with the same rows as one, in which a number that differs is the mean."""
    frame = frames[0].copy()
    for name in frame.select_dtypes("number"):
        values = stacked(frames, name)
        if not (values == values[0]).all():
            frame[name] = values.mean(axis=0)
    return frame


def stacked(frames: Sequence[pd.DataFrame], column: str) -> np.ndarray:
    return np.array([frame[column].to_numpy(dtype=float) for frame in frames])


def pooled_notes(by_set: Sequence[Iterable[Note]]) -> list[Note]:
    """Each note once. One that not every set has in the same words says whose it is."""
    found: dict[tuple[object, ...], dict[int, Note]] = {}
    for number, notes in enumerate(by_set, start=1):
        seen: list[str] = []
        for note in notes:
            found.setdefault((note.code, seen.count(note.code)), {})[number] = note
            seen.append(note.code)
    pooled = []
    for alike in found.values():
        number, note = next(iter(alike.items()))
        if len(alike) < len(by_set) or any(other != note for other in alike.values()):
            others = f" (and likewise in {len(alike) - 1} more)" if len(alike) > 1 else ""
            columns = tuple(dict.fromkeys(c for other in alike.values() for c in other.columns))
            text = f"In imputed set {number} of {len(by_set)}{others}: {note.text}"
            note = replace(note, text=text, columns=columns)
        pooled.append(note)
    return pooled
