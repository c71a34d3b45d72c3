"""The multivariate linear model: how much of several outcomes each subset leaves unexplained."""

from typing import NamedTuple

import numpy as np

from allsubsets.engine.schur.walk import Products, Walk
from allsubsets.runtime.jit import kernel

_LEAST_RESIDUAL = 1e-15


class Unexplained(NamedTuple):
    """Of each subset's residual covariance, with the outcomes made uncorrelated and standard."""

    log_wilks: np.ndarray  # Its determinant's logarithm.
    mean_variance: np.ndarray


def whitened(correlation: np.ndarray, outcomes: int, widths: np.ndarray) -> Products:
    """`correlation` has the outcomes, which must not be collinear, then the terms and the fixed."""
    change = np.eye(len(correlation))
    change[:outcomes, :outcomes] = np.linalg.inv(
        np.linalg.cholesky(correlation[:outcomes, :outcomes])
    )
    return Products((change @ correlation @ change.T)[:, :, None].copy(), outcomes, widths)


def unexplained(products: Products, walk: Walk) -> Unexplained:
    triangles = walk(products).reshape(-1, products.outcomes * (products.outcomes + 1) // 2)
    determinants, traces = np.ones(len(triangles)), np.zeros(len(triangles))
    _reduce(triangles, products.outcomes, determinants, traces)
    return Unexplained(np.log(np.maximum(determinants, 1e-300)), traces / products.outcomes)


@kernel
def _reduce(triangles: np.ndarray, size: int, determinants: np.ndarray, traces: np.ndarray) -> None:
    """Multiply `determinants` (m,) and add to `traces` (m,) those of m packed lower triangles.

    The last column left is eliminated in place, and the determinant is the product of the pivots.
    """
    for subset in range(len(triangles)):
        for i in range(size):
            traces[subset] += triangles[subset, i * (i + 3) // 2]
        for column in range(size - 1, -1, -1):
            row, entry = column * (column + 1) // 2, 0
            pivot = max(triangles[subset, row + column], _LEAST_RESIDUAL)
            determinants[subset] *= pivot
            for i in range(column):
                factor = triangles[subset, row + i] / pivot
                for k in range(i + 1):
                    triangles[subset, entry] -= factor * triangles[subset, row + k]
                    entry += 1
