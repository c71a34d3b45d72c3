"""Shared letters: two predictors have one in common unless they can be told apart."""

from itertools import groupby
from string import ascii_lowercase

import numpy as np


def shared_letters(apart: np.ndarray) -> list[str] | None:
    """`apart` (p, p) is in order of rank. None if the alphabet is too short."""
    groups: list[list[int]] = []
    covered = apart.copy()
    for i, j in zip(*np.triu_indices(len(apart)), strict=True):
        if covered[i, j]:
            continue
        members = {int(i), int(j)}
        barred = apart[i] | apart[j]
        # Those below come first, so that a group runs on down the ranking.
        for other in (*range(i + 1, len(apart)), *range(i - 1, -1, -1)):
            if not barred[other]:
                members.add(other)
                barred |= apart[other]
        groups.append(sorted(members))
        covered[np.ix_(groups[-1], groups[-1])] = True
        if len(groups) > len(ascii_lowercase):
            return None
    groups.sort()
    return [
        _spelled([at for at, group in enumerate(groups) if term in group])
        for term in range(len(apart))
    ]


def _spelled(places: list[int]) -> str:
    """Letter by letter, but a long run by its ends."""
    words = []
    for _, run in groupby(enumerate(places), key=lambda pair: pair[1] - pair[0]):
        letters = [ascii_lowercase[place] for _, place in run]
        words += [f"{letters[0]}–{letters[-1]}"] if len(letters) > 3 else letters
    return " ".join(words)
