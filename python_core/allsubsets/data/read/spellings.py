"""How a text file spelled its numbers, as 2.10 and 007 are names and categories of their own.

A number's padding is one byte: 16 for each zero before it, and 1 for each that ends its decimals.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from allsubsets.data import limits
from allsubsets.data.read.grid import Cell, Grid
from allsubsets.data.text.numerals import are_like_versions
from allsubsets.wording import shown


def padding_of(field: str) -> int:
    """Of a plain number; the scanner counts alike."""
    whole, _, decimals = field.strip().replace(",", ".").partition(".")
    if "e" in field.lower():
        return 0
    leading = len(whole[:-1]) - len(whole[:-1].lstrip("0"))
    return 16 * min(leading, 15) + min(len(decimals) - len(decimals.rstrip("0")), 15)


def _spelled(number: float, padding: int, mark: str) -> str:
    if "e" in (plain := shown(number)):
        return plain
    whole, _, decimals = plain.partition(".")
    leading, trailing = divmod(padding, 16)
    decimals = decimals.ljust(len(decimals) + trailing, "0")
    return whole.zfill(len(whole) + leading) + (mark + decimals if decimals else "")


def written_row(grid: Grid, row: int, columns: np.ndarray) -> list[Cell]:
    """A row's cells, with text for the numbers that would lose their spelling."""
    cells = grid.cells(row, columns)
    if grid.padding is not None:
        for j in np.flatnonzero(padding := grid.padding[columns, row]).tolist():
            cells[j] = _spelled(float(grid.numbers[columns[j], row]), int(padding[j]), ".")
    return cells


def written_column(
    grid: Grid, column: int | np.ndarray, rows: np.ndarray
) -> tuple[np.ndarray, list[str]]:
    """For each row a position in the list of the cells' texts, in which "" is a blank."""
    numbers, codes = grid.numbers[column, rows], grid.codes[column, rows]
    padding = 0 if grid.padding is None else grid.padding[column, rows].astype(float)
    is_number = ~np.isnan(numbers)
    cells = np.where(is_number, numbers, codes).astype(complex)
    cells.imag = np.where(is_number, padding, -1)
    positions, distinct = pd.factorize(cells)
    mark = grid.decimal or "."
    return positions, [
        grid.texts[int(cell.real)] if cell.imag < 0 else _spelled(cell.real, int(cell.imag), mark)
        for cell in distinct.tolist()
    ]


def with_spellings(grid: Grid, columns: Iterable[int]) -> Grid:
    """A copy in which these columns have text for their padded numbers. 2.0 stays the number 2."""
    if grid.padding is None:
        return grid
    padded = {}
    for j in columns:
        has_decimals = np.floor(grid.numbers[j]) < grid.numbers[j]
        if len(rows := np.flatnonzero(grid.padding[j] >= np.where(has_decimals, 1, 16))):
            padded[j] = rows
    if not padded:
        return grid
    numbers, codes, padding = grid.numbers.copy(), grid.codes.copy(), grid.padding.copy()
    known = {text: code for code, text in enumerate(grid.texts)}
    texts = list(grid.texts)
    for j, rows in padded.items():
        positions, spelled = written_column(grid, j, rows)
        for text in spelled:
            if known.setdefault(text, len(texts)) == len(texts):
                texts.append(text)
        codes[j, rows] = np.array([known[text] for text in spelled])[positions]
        numbers[j, rows], padding[j, rows] = np.nan, 0
    return replace(grid, numbers=numbers, codes=codes, texts=texts, padding=padding)


def columns_like_codes(grid: Grid, columns: Iterable[int]) -> list[int]:
    """Those with few values that start with zeros, or whose decimals differ in length."""
    if grid.padding is None:
        return []
    found = []
    for j in columns:
        rows = np.flatnonzero(~np.isnan(grid.numbers[j]))
        if grid.padding[j].any() and len(pd.unique(grid.numbers[j, rows])) <= limits.MAX_LEVELS:
            texts = written_column(grid, j, rows)[1]
            if grid.padding[j].max() >= 16 or are_like_versions(texts):
                found.append(j)
    return found
