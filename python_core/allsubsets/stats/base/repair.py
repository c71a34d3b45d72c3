"""Repairing correlation matrices that pairwise deletion left invalid or nearly so."""

import numpy as np

# The nearest merely valid matrix is singular, which gives an R² near 1.
EIGENVALUE_FLOOR = 0.05

_MOST_ITERATIONS = 500
_SETTLED = 1e-8


def repair(correlations: np.ndarray, floors: np.ndarray) -> np.ndarray:
    """The nearest correlation matrices (B, m, m) whose eigenvalues reach `floors` (B,).

    Alternating projections with Dykstra's correction (Higham 2002). A matrix that reaches its
    floor comes back unchanged.
    """
    nearest = correlations.copy()
    active = np.flatnonzero(np.linalg.eigvalsh(correlations)[:, 0] < floors - _SETTLED)
    diagonal = np.arange(correlations.shape[1])
    # Dykstra's iterate only ever differs from the input on its diagonal.
    shifted = correlations[active]
    for _ in range(_MOST_ITERATIONS):
        if not len(active):
            break
        values, vectors = np.linalg.eigh(shifted)
        raised = (vectors * np.maximum(values, floors[active, None])[:, None, :]) @ vectors.mT
        variance = raised[:, diagonal, diagonal]
        scale = 1 / np.sqrt(variance)
        nearest[active] = raised * scale[:, :, None] * scale[:, None, :]
        shifted[:, diagonal, diagonal] += 1 - variance
        unsettled = np.abs(variance - 1).max(axis=1) > _SETTLED
        active, shifted = active[unsettled], shifted[unsettled]
    return nearest
