"""Dividing the rows into the folds of a cross-validation, with each cluster whole."""

import numpy as np
import pandas as pd

from allsubsets.data.dataset import CaseData
from allsubsets.errors import InputError
from allsubsets.wording import counted

DEFAULT_FOLDS = 10
_STREAM = 4409  # Keeps these draws apart from all others that have the user's seed.


def fold_numbers(dataset: CaseData) -> np.ndarray:
    """By row, from 0."""
    spec = dataset.spec
    units = np.arange(len(dataset.y)) if dataset.clusters is None else dataset.clusters
    units = pd.factorize(units)[0]
    count = int(units.max()) + 1
    if dataset.folds is not None:
        return _given(dataset.folds, units, str(spec.folds))
    wanted = int(spec.folds or min(DEFAULT_FOLDS, count))
    if wanted > count:
        noun = "row" if dataset.clusters is None else "cluster"
        raise _refused(f"'folds' is {wanted:,}, but there are only {counted(count, noun)}.")
    return (np.random.default_rng([spec.seed, _STREAM]).permutation(count) % wanted)[units]


def _given(values: np.ndarray, units: np.ndarray, name: str) -> np.ndarray:
    folds: np.ndarray = pd.factorize(values)[0]
    if blank := np.count_nonzero(folds < 0):
        raise _refused(f"'{name}' is empty in {counted(blank, 'row')}, and each needs a fold.")
    if folds.max() == 0:
        raise _refused(f"'{name}' has one value only, and cross-validation needs two folds.")
    if pd.Series(folds).groupby(units).nunique().max() > 1:
        raise _refused(
            f"'{name}' puts rows of one cluster into different folds, so that they would predict "
            "each other. Give each cluster one fold, or set 'folds' to a number."
        )
    return folds


def _refused(text: str) -> InputError:
    return InputError(text, options=("folds",))
