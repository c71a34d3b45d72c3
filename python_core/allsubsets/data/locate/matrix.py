"""Recognising a correlation or covariance matrix, laid out as journals and programs print it."""

import re
from dataclasses import dataclass
from itertools import chain

import numpy as np

from allsubsets.addresses import column_letters
from allsubsets.data import limits
from allsubsets.data.locate.found import ColumnHeading, RawMatrix
from allsubsets.data.locate.headers import distinct_headings
from allsubsets.data.ratings import is_whole
from allsubsets.data.read.grid import Cell, Grid
from allsubsets.data.text.normalize import fold, loose_key, means_missing
from allsubsets.data.text.numerals import read_numeral
from allsubsets.data.text.vocabulary import pattern
from allsubsets.notes import Remarks
from allsubsets.wording import quoted, shown

_SPARE_ROWS = 30  # For titles, notes and rows of means.
_MOST_TITLES = 8
_STARS = re.compile(r"(?<=[0-9)\]]) ?(?:[*∗⁎†‡+ᵃᵇᶜ]+|[abc]|n\.?s\.?)$")
_NUMBERED = re.compile(r"\(?([0-9]{1,3})(?:[.):]\s*(?![0-9])|\s+)(?:- )?(\S.*)")
_ORDINAL = re.compile(r"[(\[]?([0-9]{1,3})[.)\]]?")
_STATISTICS = {
    kind: re.compile(pattern(f"matrix_{kind}")) for kind in ("mean", "sd", "both", "other")
}
_MEAN_AND_SD = re.compile(r"(?P<mean>\S+?) ?[(±] ?(?P<sd>\S+?)\)?")
_SPSS_ROW = re.compile(pattern("spss_correlation"))


@dataclass(frozen=True)
class _Line:
    row: int
    cells: list[Cell]

    @property
    def count(self) -> int:
        return sum(cell is not None for cell in self.cells)

    @property
    def text(self) -> str:
        return " ".join(shown(cell) for cell in self.cells if cell is not None)


def find_matrix(grid: Grid, decimal: str | None, *, insist: bool) -> RawMatrix | None:
    """The matrix in a grid. Without `insist`, only if its names or numbers show it to be one."""
    filled = grid.filled()
    rows, columns = np.flatnonzero(filled.any(axis=0)), np.flatnonzero(filled.any(axis=1))
    most = min(len(columns), 4 * limits.MAX_TERMS)
    if not 1 < len(rows) <= 3 * most + _SPARE_ROWS:
        return None
    if len(rows) > most + _SPARE_ROWS and not any(map(_is_spss_label, grid.texts)):
        return None
    lines = [_Line(row, grid.cells(row, columns)) for row in rows.tolist()]
    lines = _spss_correlations(lines)
    titles = next((i for i, line in enumerate(lines) if line.count > 1), 0)
    attempts = [
        (i, True)
        for i in range(min(len(lines) - 1, _MOST_TITLES))
        if all(title.count < min(lines[i].count, 3) for title in lines[:i])
    ]
    if grid.index is None:
        attempts += [(start, False) for start in range(titles, max(titles - 2, -1), -1)]
    fallback = None
    for start, has_header in attempts:
        reading = _Reading(grid, columns, lines, start, has_header, decimal or grid.decimal)
        if (matrix := reading.matrix()) is not None:
            has_numbers = np.isfinite(matrix.entries).sum() > len(matrix.unreadable)
            if (reading.names_agree and has_numbers) or _has_matrix_pattern(
                matrix, reading.is_numbered
            ):
                return matrix
            fallback = fallback or matrix
    return fallback if insist else None


def _is_spss_label(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 30 and bool(_SPSS_ROW.fullmatch(fold(cell)))


def _spss_correlations(lines: list[_Line]) -> list[_Line]:
    """SPSS prints three rows a variable; keep the correlations."""
    marks = [
        (i, j)
        for i, line in enumerate(lines)
        for j, cell in enumerate(line.cells[:3])
        if _is_spss_label(cell)
    ]
    if len(marks) < 2:
        return lines
    kept = [
        _Line(lines[i].row, [None if k == j else cell for k, cell in enumerate(lines[i].cells)])
        for i, j in marks
    ]
    return lines[: marks[0][0]] + kept


def _statistic(cell: Cell) -> str | None:
    if not isinstance(cell, str):
        return None
    return next((kind for kind, words in _STATISTICS.items() if words.fullmatch(fold(cell))), None)


def _ordinal(cell: Cell) -> int | None:
    parts = None if cell is None else _ORDINAL.fullmatch(shown(cell))
    return int(parts[1]) if parts else None


def _unnumbered(label: str) -> str:
    parts = _NUMBERED.fullmatch(label)
    return parts[2] if parts else label


class _Reading:
    """One attempt at the layout, with the header, or else the first variable, at `start`."""

    def __init__(
        self,
        grid: Grid,
        columns: np.ndarray,
        lines: list[_Line],
        start: int,
        has_header: bool,
        mark: str | None,
    ) -> None:
        self._grid, self._columns, self._mark = grid, columns, mark
        self._header = lines[start].cells if has_header else [None] * len(columns)
        self._has_header = has_header
        self._first_row = lines[start].row
        self._caption = [line.text for line in lines[:start]]
        self._body = lines[start + has_header :]
        self._summaries: dict[str, _Line] = {}
        self.names_agree = self.is_numbered = False

    def matrix(self) -> RawMatrix | None:
        label_column = self._label_column()
        first = 0 if label_column is None else label_column + 1
        self._trim_body(label_column, first)
        labels = self._row_labels(label_column)
        keys = {loose_key(label) for label in labels or ()}
        used = [
            j
            for j in range(first, len(self._header))
            if self._header[j] is not None or any(line.cells[j] is not None for line in self._body)
        ]
        statistics = {
            j: kind
            for j in used
            if (kind := _statistic(self._header[j]))
            and loose_key(shown(self._header[j] or "")) not in keys
            and (labels or len(used) > len(self._body))
        }
        value_columns = [j for j in used if j not in statistics]
        numbered = [j for j in value_columns if _ordinal(self._header[j])]
        if labels and len(numbered) >= max(len(labels) - 1, 2):
            # Beside numbered columns, one with any other heading is some further statistic.
            extra = [j for j in value_columns if j not in numbered and self._header[j] is not None]
            statistics |= dict.fromkeys(extra, "other")
            value_columns = [j for j in value_columns if j not in extra]
        matched = self._match_columns(value_columns, labels)
        if matched is None or not self._body:
            return None
        names, variable_of = matched
        return self._filled(names, variable_of, statistics)

    def _label_column(self) -> int | None:
        """The first column of words; one of row numbers may come before it."""
        rows = [line for line in self._body if line.count > 1] or self._body
        for j in range(min(len(self._header), 3)):
            words = sum(self._is_word(line.cells[j]) for line in rows)
            if words > len(rows) / 2:
                return j
        numbers = [_ordinal(line.cells[0]) for line in rows]
        counts_up = numbers == list(range(1, len(rows) + 1))
        return 0 if counts_up and self._has_header and _ordinal(self._header[0]) is None else None

    def _is_word(self, cell: Cell) -> bool:
        return isinstance(cell, str) and np.isnan(self._value(cell)) and fold(cell).strip("-") != ""

    def _trim_body(self, label_column: int | None, first: int) -> None:
        """Set aside the notes and the rows of means below, and subheadings in between."""

        def is_bare(line: _Line) -> bool:
            if label_column is None:
                return line.count == 1 and any(map(self._is_word, line.cells))
            return all(cell is None for cell in line.cells[first:])

        heads = {loose_key(shown(cell)) for cell in self._header[first:] if cell is not None}
        numbered = sum(bool(_NUMBERED.fullmatch(line.text)) for line in self._body) > 1
        body: list[_Line] = []
        for line in self._body:
            label = None if label_column is None else line.cells[label_column]
            is_head = label is not None and loose_key(shown(label)) in heads
            if is_bare(line) and not is_head:
                is_variable = _NUMBERED.fullmatch(line.text) if numbered else not body
                if label is None or not is_variable:
                    self._caption.append(line.text)
                    continue
            if not is_head and len(body) > 1 and (kind := _statistic(label)):
                self._summaries[kind] = line
            else:
                body.append(line)
        self._body = body

    def _row_labels(self, label_column: int | None) -> list[str] | None:
        if label_column is None:
            return None
        cells = [line.cells[label_column] for line in self._body]
        labels = ["" if cell is None else shown(cell) for cell in cells]
        numbers = [int(parts[1]) if (parts := _NUMBERED.fullmatch(t)) else None for t in labels]
        if numbers == list(range(1, len(labels) + 1)):
            return [_unnumbered(label) for label in labels]
        return labels

    def _match_columns(
        self, columns: list[int], labels: list[str] | None
    ) -> tuple[list[str], dict[int, int]] | None:
        """The variables' names, and which variable each column of values stands for."""
        size, heads = len(self._body), [self._header[j] for j in columns]
        if size + len(columns) < 3 or abs(size - len(columns)) > 1:
            return None
        texts = ["" if head is None else shown(head) for head in heads]
        if labels and all(texts) and (by_name := _match_names(labels, texts)):
            names, positions = by_name
            if positions[0] == len(labels):  # The first variable has a column but no row.
                names, positions = [names[-1], *labels], [(p + 1) % len(names) for p in positions]
                self._body.insert(0, _Line(self._first_row, [None] * len(self._header)))
            self.names_agree = True
            return names, dict(zip(columns, positions, strict=True))
        ordinals = [_ordinal(head) or 0 for head in heads]
        for offset in (0, 1):
            if sorted(ordinals) == list(range(offset + 1, offset + 1 + len(columns))):
                if not size - 1 <= offset + len(columns) <= size:
                    return None
                self.is_numbered = True
                return labels or list(map(str, range(1, size + 1))), {
                    j: ordinal - 1 for j, ordinal in zip(columns, ordinals, strict=True)
                }
        if len(columns) > size or (len(columns) < size and (self._has_header or not labels)):
            return None
        surely_header = all(texts) and (labels or self._grid.index is not None)
        if self._has_header and not (surely_header or all(map(self._is_word, heads))):
            return None
        letters = [column_letters(self._grid.first_column + self._columns[j]) for j in columns]
        names = labels or (texts if self._has_header else [f"Column {c}" for c in letters])
        return names, {j: position for position, j in enumerate(columns)}

    def _value(self, cell: Cell) -> float:
        if not isinstance(cell, str):
            return np.nan if cell is None else cell
        numeral = read_numeral(_STARS.sub("", cell).replace("[", "(").replace("]", ")"))
        if numeral is None or numeral.unit:
            return np.nan
        # No one groups thousands in a correlation.
        comma = numeral.point is None or (self._mark == "," and numeral.comma is not None)
        return numeral.comma if comma else numeral.point  # type: ignore[return-value]

    def _filled(
        self, names: list[str], variable_of: dict[int, int], statistics: dict[int, str]
    ) -> RawMatrix:
        size, remarks = len(names), Remarks(self._grid.notes)
        entries, bracketed = np.full((size, size), np.nan), np.zeros(size, dtype=bool)
        places, unreadable = {}, {}
        for i, line in enumerate(self._body):
            for column, j in variable_of.items():
                cell = line.cells[column]
                entries[i, j] = self._value(cell)
                places[i, j] = (line.row, int(self._columns[column]))
                if not isinstance(cell, str):
                    continue
                if i == j and cell[0] in "([":
                    bracketed[i] = True
                elif cell[0] in "([" or (np.isnan(entries[i, j]) and not means_missing(cell)):
                    unreadable[i, j] = cell

        if unused := [shown(self._header[j] or "") for j in statistics if statistics[j] == "other"]:
            remarks.note("beside_matrix", f"Left out beside the matrix: {quoted(unused)}.")

        def summary(kind: str) -> np.ndarray | None:
            values = np.full(size, np.nan)
            for column in (j for j in statistics if statistics[j] == "both"):
                for i, line in enumerate(self._body):
                    if parts := _MEAN_AND_SD.fullmatch(str(line.cells[column])):
                        values[i] = self._value(parts[kind])
            for column in (j for j in statistics if statistics[j] == kind):
                values[: len(self._body)] = [self._value(line.cells[column]) for line in self._body]
            for column, j in variable_of.items() if kind in self._summaries else ():
                values[j] = self._value(self._summaries[kind].cells[column])
            return None if np.isnan(values).all() else values

        headings = [
            ColumnHeading(name or f"Variable {i}", aliases=(f"{i}. {name}", str(i)))
            for i, name in enumerate(names, start=1)
        ]
        last_row = max(line.row for line in chain(self._body, self._summaries.values()))
        return RawMatrix(
            grid=self._grid,
            headings=distinct_headings(headings, remarks),
            entries=entries,
            places=places,
            unreadable=unreadable,
            bracketed=bracketed,
            means=summary("mean"),
            deviations=summary("sd"),
            caption=" ".join(self._caption),
            cells=self._grid.span([self._first_row, last_row], self._columns.tolist()),
            remarks=remarks,
        )


def _match_names(labels: list[str], heads: list[str]) -> tuple[list[str], list[int]] | None:
    """Rows and columns may be in different orders, and each may lack one variable of the other."""
    position = {loose_key(label): i for i, label in enumerate(labels)}
    keys = [loose_key(h if loose_key(h) in position else _unnumbered(h)) for h in heads]
    extra = [head for head, key in zip(heads, keys, strict=True) if key not in position]
    absent = len(labels) - (len(heads) - len(extra))
    if len(position) < len(labels) or len(set(keys)) < len(keys) or len(extra) > 1 or absent > 1:
        return None
    # Both lack one only where the diagonal is left out: the rows are the columns shifted by one.
    if (
        extra
        and absent
        and not (len(heads) > 1 and (keys[0] in position) != (keys[-1] in position))
    ):
        return None
    return labels + extra, [position.get(key, len(labels)) for key in keys]


def _has_matrix_pattern(matrix: RawMatrix, is_numbered: bool) -> bool:
    entries = matrix.entries
    below, above = (half[np.tril_indices(len(entries), -1)] for half in (entries, entries.T))
    given = np.concatenate([below, above])
    given = given[~np.isnan(given)]
    if len(given) < 0.8 * len(below) or (is_whole(given) and len(entries) < 3):
        return False
    diagonal = np.diag(entries)
    one_sided = np.isnan(below).all() or np.isnan(above).all()
    symmetric = np.isclose(below, above, rtol=1e-3, atol=0).mean() >= 0.8
    bounded = (np.abs(given) <= 1).mean() >= 0.8 and not is_whole(given)  # Not marks of 0 and 1.
    marked = (np.isnan(diagonal) | (diagonal == 1) | matrix.bracketed).all()
    return bool(one_sided or symmetric or (bounded and (marked or is_numbered)))
