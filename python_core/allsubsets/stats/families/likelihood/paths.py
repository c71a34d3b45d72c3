"""The subsets along orderings of the terms, and each term's gain along them."""

import numpy as np


def along(orders: np.ndarray) -> np.ndarray:
    """(k × (p + 1), p): the first 0 to p terms of each of the orderings (k, p)."""
    p = orders.shape[1]
    return (orders.argsort()[:, None] < np.arange(p + 1)[:, None]).reshape(-1, p)


def gains_along(orders: np.ndarray, values: np.ndarray) -> np.ndarray:
    """(B, k, p): each term's gain in each ordering, from the `values` (B, any) of `along`."""
    steps = np.diff(values.reshape(len(values), len(orders), -1))
    return np.take_along_axis(steps, orders.argsort()[None], axis=2)


def along_blocks(orders: np.ndarray) -> np.ndarray:
    """The subsets along every rotation of each ordering (blocks, p)."""
    return along(rotations_of(orders))


def rotations_of(orders: np.ndarray) -> np.ndarray:
    p = orders.shape[1]
    return orders[:, _rotations(p)].reshape(-1, p)


def gains_in_blocks(orders: np.ndarray, values: np.ndarray) -> np.ndarray:
    """(blocks, p, p): the mean gain by [term, position], from the `values` of `along_blocks`.

    A block is every rotation of an ordering and of its reverse.
    """
    p = orders.shape[1]
    rotations, positions, lengths = _rotations(p), np.arange(p), np.arange(p + 1)
    gains = np.zeros((len(orders), p, p))
    for block, order, forward in zip(gains, orders, values.reshape(-1, p, p + 1), strict=True):
        # A run of the reversed ordering is a run of the ordering, read from its other end.
        backward = forward[-(positions[:, None] + lengths) % p, lengths]
        block[order[rotations], positions] += np.diff(forward) / 2
        block[order[::-1][rotations], positions] += np.diff(backward) / 2
    return gains


def _rotations(p: int) -> np.ndarray:
    return (np.arange(p)[:, None] + np.arange(p)) % p
