"""DataFrames and arrays as grids."""

from typing import Any

import numpy as np
import pandas as pd

from allsubsets.data import limits
from allsubsets.data.read.grid import Grid, Hints, TextPool, as_cell, store
from allsubsets.data.text.normalize import tidy
from allsubsets.wording import shown


def grid_from_frame(frame: pd.DataFrame, name: str) -> Grid:
    """The names are the first row. The index becomes a column only if it labels a matrix."""
    limits.check_shape(len(frame), len(frame.columns), name)
    names = [_column_name(label) for label in frame.columns]
    columns = [series for _, series in frame.items()]
    if len(frame) <= len(names) + 1 and _labels_rows(frame.index, names):
        names, columns = ["", *names], [frame.index.to_series(), *columns]
    shape = (len(names), len(frame) + 1)
    numbers, codes = np.full(shape, np.nan), np.zeros(shape, dtype=np.int32)
    pool, hints = TextPool(), {}
    for j, series in enumerate(columns):
        codes[j, 0] = pool.code(names[j])
        if series.dtype.kind in "fiu":
            numbers[j, 1:] = series.to_numpy(dtype=float, na_value=np.nan)
            continue
        if isinstance(series.dtype, pd.CategoricalDtype):
            levels = (as_cell(level) for level in series.cat.categories)
            hints[j + 1] = Hints(
                levels=tuple(_tidied(level) for level in levels),
                nominal=True,
                ordered=bool(series.cat.ordered),
            )
        store(series.tolist(), numbers[j, 1:], codes[j, 1:], pool)
    return Grid(numbers, codes, pool.texts(), index=frame.index.copy(), hints=hints)


def _tidied(value: Any) -> Any:
    return tidy(value) if isinstance(value, str) else value


def _column_name(label: Any) -> str:
    parts = map(as_cell, label if isinstance(label, tuple) else [label])
    return " ".join(shown(part) for part in parts if part is not None and part == part)


def _labels_rows(index: pd.Index, names: list[str]) -> bool:
    if index.nlevels > 1 or not all(isinstance(label, str) for label in index):
        return False
    return bool(set(index) & set(names)) or any(name.rstrip(".") == "1" for name in names)


def grid_from_array(array: np.ndarray, name: str) -> Grid:
    """Of a two-dimensional array of numbers."""
    limits.check_shape(len(array), array.shape[1], name)
    numbers = np.array(np.ma.filled(array.astype(float), np.nan).T, order="C")
    return Grid(numbers, np.zeros(numbers.shape, dtype=np.int32), [""])
