"""What is left of the outcomes' cross-products once a subset of the terms is swept out."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from allsubsets.engine.constants import LEAST_PIVOT
from allsubsets.runtime.jit import kernel


class Products(NamedTuple):
    """Matrices, side by side in lanes. Their columns are the outcomes, the terms, the fixed ones.

    A predictor column's own product is 1, or 0 if it is empty. The values may be complex.
    """

    values: np.ndarray  # (columns, columns, lanes)
    outcomes: int
    widths: np.ndarray  # (p,), of the terms.


# Products -> (subsets, entries, lanes): each subset's lower triangle of the outcomes, row by row.
Walk = Callable[[Products], np.ndarray]


def of_masks(masks: np.ndarray, products: Products) -> np.ndarray:
    """Neighbours share the work on the high bits that they have in common."""
    return _complements(products, np.arange(len(products.values)), products.widths, masks)


def along(orders: np.ndarray, products: Products) -> np.ndarray:
    """The first 0 to p terms of each of the orderings (k, p)."""
    widths, outcomes, size = products.widths, products.outcomes, len(products.values)
    p, owner = len(widths), np.repeat(np.arange(len(widths)), widths)
    masks = (1 << p) - (1 << np.arange(p, -1, -1, dtype=np.int64))
    columns, found = np.arange(size), []
    for order in orders[:, ::-1]:
        places = order.argsort()[owner].argsort(kind="stable")
        columns[outcomes : outcomes + len(owner)] = outcomes + places
        found.append(_complements(products, columns, widths[order], masks))
    return np.concatenate(found)


def _complements(
    products: Products, columns: np.ndarray, widths: np.ndarray, masks: np.ndarray
) -> np.ndarray:
    values, outcomes = products.values, products.outcomes
    # The fixed columns are one more term, which every subset has.
    starts = np.concatenate([[outcomes], outcomes + np.cumsum(widths), [len(values)]])
    slots = np.concatenate([[0], np.cumsum(starts[1:] * (starts[1:] + 1) // 2)])
    lanes = values.shape[2]
    stack = np.empty((slots[-1], lanes), values.dtype)
    out = np.empty((len(masks), outcomes * (outcomes + 1) // 2, lanes), values.dtype)
    sources = np.empty(len(starts), np.int64)
    scratch = np.empty((2, lanes), values.dtype)
    _walk(values, columns, starts, slots, masks | 1 << len(widths), sources, stack, scratch, out)
    return out


@kernel(fastmath={"contract"})
def _walk(
    values: np.ndarray,
    columns: np.ndarray,
    starts: np.ndarray,
    slots: np.ndarray,
    masks: np.ndarray,
    sources: np.ndarray,
    stack: np.ndarray,
    scratch: np.ndarray,
    out: np.ndarray,
) -> None:
    """Fill `out` (masks, entries, lanes) from `values`, with its columns in the order `columns`.

    Terms are decided from the last down. Term t has the columns from `starts[t]`, and taking it in
    leaves a packed triangle at `slots[t]` of `stack` (entries, lanes). Invariant: `sources[t]` is
    where the triangle lies that has the mask's terms from t up swept out, so a mask needs new
    triangles only from its highest changed bit down.
    """
    terms, lanes = len(starts) - 1, values.shape[2]
    entry = sources[terms] = slots[terms - 1]
    for i in range(len(columns)):
        for k in range(i + 1):
            for lane in range(lanes):
                stack[entry, lane] = values[columns[i], columns[k], lane]
            entry += 1
    previous = 0
    for subset in range(len(masks)):
        mask, changed = masks[subset], 0
        while (mask ^ previous) >> changed:
            changed += 1
        previous = mask
        for term in range(changed - 1, -1, -1):
            source = sources[term + 1]
            if mask >> term & 1:
                for column in range(starts[term + 1] - 1, starts[term] - 1, -1):
                    _eliminate(stack, source, slots[term], column, scratch)
                    source = slots[term]
            sources[term] = source
        for entry in range(out.shape[1]):
            for lane in range(lanes):
                out[subset, entry, lane] = stack[sources[0] + entry, lane]


@kernel(inline="always")
def _eliminate(
    stack: np.ndarray, source: int, target: int, column: int, scratch: np.ndarray
) -> None:
    """A column that is collinear with those already taken adds nothing."""
    # Unsigned indices spare the check for negative ones, which would keep the lanes scalar.
    lanes, row = stack.shape[1], source + column * (column + 1) // 2
    for lane in range(lanes):
        pivot = stack[np.uintp(row + column), lane]
        scale = 1 / (pivot.real * pivot.real) if pivot.real > LEAST_PIVOT else 0.0
        scratch[0, lane] = pivot.conjugate() * scale
    for i in range(column):
        for lane in range(lanes):
            scratch[1, lane] = stack[np.uintp(row + i), lane] * scratch[0, lane]
        for k in range(i + 1):
            old, new, factor = np.uintp(source), np.uintp(target), np.uintp(row + k)
            for lane in range(lanes):
                stack[new, lane] = stack[old, lane] - scratch[1, lane] * stack[factor, lane]
            source += 1
            target += 1
