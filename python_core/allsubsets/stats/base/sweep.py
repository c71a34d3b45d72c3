"""The sweep operator."""

from numbers import Real
from typing import Any

import numpy as np

from allsubsets.errors import InputError


def sweep(matrix: Any, index: int) -> np.ndarray:
    """Sweep a square matrix on the pivot `index` (from 0), as in Brusco (2019).

    Sweeping predictors into a correlation matrix leaves 1 - R² on the outcome's diagonal, and
    their standardised coefficients in its column. Sweeping the same pivot again undoes it.
    """
    try:
        swept = np.array(matrix, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError("The matrix to sweep must hold only numbers, in equal rows.") from error
    if swept.ndim != 2 or swept.shape[0] != swept.shape[1]:
        shape = " by ".join(map(str, swept.shape)) or "one number"
        raise InputError(f"The matrix to sweep must be square, but it is {shape}.")
    if not np.isfinite(swept).all():
        raise InputError("The matrix to sweep has an empty or infinite entry. Fill in all of it.")
    if not isinstance(index, Real) or index not in range(len(swept)):
        raise InputError(
            f"The pivot must be a whole number from 0 to {len(swept) - 1}, not {index!r}."
        )
    pivot = int(index)
    if abs(swept[pivot, pivot]) <= 1e-14 * _reach(swept, pivot):
        raise InputError(
            "The pivot is zero: that variable is constant, or a combination of those swept in."
        )
    sweep_in_place(swept, pivot)
    return swept


def sweep_in_place(matrix: np.ndarray, index: int) -> None:
    pivot = matrix[index, index]
    row, column = matrix[index] / pivot, matrix[:, index].copy()
    matrix -= np.outer(column, row)
    matrix[index], matrix[:, index] = row, -column / pivot
    matrix[index, index] = 1 / pivot


def _reach(matrix: np.ndarray, index: int) -> float:
    """The size of what earlier sweeps took from a pivot, in that pivot's own units."""
    others = (np.arange(len(matrix)) != index) & (np.diag(matrix) != 0)
    products = matrix[index, others] * matrix[others, index] / np.diag(matrix)[others]
    return float(np.abs(products).max(initial=0.0))
