"""RawTable and RawMatrix: data whose place and names are known, but which is not yet coded."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from allsubsets.data.read.grid import Grid, Hints
from allsubsets.data.read.spellings import written_column
from allsubsets.notes import Remarks


@dataclass(frozen=True)
class ColumnHeading:
    name: str
    label: str = ""  # Such as a question's text.
    aliases: tuple[str, ...] = ()  # Other header texts that a user may take for its name.
    given: bool = True  # False if the column has no name of its own.
    is_derived: bool = False  # True if it has no cells, as a score has none.


@dataclass(frozen=True)
class RawTable:
    """Cases: some rows and columns of a grid."""

    grid: Grid
    rows: np.ndarray
    columns: np.ndarray
    headings: list[ColumnHeading]
    cells: str
    remarks: Remarks
    is_aps: bool = False

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.columns)

    def column(self, j: int) -> tuple[np.ndarray, np.ndarray]:
        """The numbers and text codes of one column. They may be views of the grid."""
        first, last = self.rows[0], self.rows[-1]
        rows = slice(first, last + 1) if last - first + 1 == len(self.rows) else self.rows
        return self.grid.numbers[self.columns[j], rows], self.grid.codes[self.columns[j], rows]

    def blanks(self, j: int) -> np.ndarray:
        """Per row, whether the column's cell is empty."""
        numbers, codes = self.column(j)
        return np.asarray(np.isnan(numbers) & (codes == 0))

    def hints(self, j: int) -> Hints:
        return self.grid.hints.get(self.grid.first_column + int(self.columns[j])) or Hints()

    def place(self, row: int, j: int) -> str:
        if j >= len(self.columns):  # A derived column has no cells.
            return self.grid.row_name(int(self.rows[row]))
        return self.grid.place(int(self.rows[row]), int(self.columns[j]))

    def written(self, j: int, rows: np.ndarray | slice = np.s_[:]) -> tuple[np.ndarray, list[str]]:
        """For each of these rows, a position in the list of the column's cells as text."""
        return written_column(self.grid, self.columns[j], self.rows[rows])

    def with_columns(
        self, at: int, headings: list[ColumnHeading], cells: np.ndarray, texts: Sequence[str]
    ) -> Self:
        """`cells` is (columns, rows), with positions in `texts` and -1 for a blank."""
        grid = self.grid
        codes = np.zeros((len(cells), grid.height), dtype=grid.codes.dtype)
        codes[:, self.rows] = np.where(cells < 0, 0, len(grid.texts) + cells)
        wider = replace(
            grid,
            numbers=np.vstack([grid.numbers, np.full(codes.shape, np.nan)]),
            codes=np.vstack([grid.codes, codes]),
            texts=[*grid.texts, *texts],
            padding=None
            if grid.padding is None
            else np.pad(grid.padding, ((0, len(codes)), (0, 0))),
        )
        return replace(
            self,
            grid=wider,
            columns=np.insert(self.columns, at, grid.width + np.arange(len(codes))),
            headings=[*self.headings[:at], *headings, *self.headings[at:]],
        )

    def in_grid(self, columns: list[int]) -> list[int]:
        """The columns of the grid that hold these columns' cells."""
        return [int(self.columns[j]) for j in columns]

    def on(self, grid: Grid) -> Self:
        """The same table in a changed copy of its grid."""
        return replace(self, grid=grid)

    def take(self, kept: np.ndarray) -> Self:
        """The same table in the rows of a mask."""
        return replace(self, rows=self.rows[kept])


@dataclass(frozen=True)
class RawMatrix:
    """Correlations or covariances as they were typed; `entries` is NaN where there is none."""

    grid: Grid
    headings: list[ColumnHeading]
    entries: np.ndarray
    places: dict[tuple[int, int], tuple[int, int]]  # Where each entry is in the grid.
    unreadable: dict[tuple[int, int], str]  # Their text, where it is no number.
    bracketed: np.ndarray  # Per variable, whether its diagonal cell is in parentheses.
    means: np.ndarray | None
    deviations: np.ndarray | None
    caption: str  # All text above and below it.
    cells: str
    remarks: Remarks

    @property
    def size(self) -> int:
        return self.entries.size
