"""Finding the table in a grid."""

import numpy as np

from allsubsets.addresses import column_letters
from allsubsets.data import limits
from allsubsets.data.locate.found import ColumnHeading, RawTable
from allsubsets.data.locate.headers import (
    count_question_numbers,
    has_decimals,
    is_import_row,
    numbers_columns,
    read_headings,
)
from allsubsets.data.locate.row_kinds import RowJudge, Votes
from allsubsets.data.locate.table_end import (
    rows_named,
    warn_of_subtotals,
    without_footer,
    without_later_tables,
)
from allsubsets.data.read.grid import Cell, Grid
from allsubsets.data.read.spellings import written_row
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.wording import cited, counted, listed

_TOP_ROWS = 80  # The data starts within this many filled rows.
_MOST_HEADER_ROWS = 4


def find_table(grid: Grid, name: str, header_rows: int | None, *, whole: bool) -> RawTable:
    """With `whole`, the user chose the block: all of its columns belong to the table."""
    remarks = Remarks(grid.notes)
    filled = grid.filled()
    whole = whole or grid.index is not None
    columns = np.flatnonzero(filled.any(axis=1))
    if not len(columns):
        raise InputError(f"There is no data in {name}.")
    if not whole:
        columns = _main_columns(grid, filled, columns, remarks)
    rows = np.flatnonzero(filled[columns].any(axis=0))
    judge = RowJudge(grid, rows, columns)
    first, start = _header_span(grid, judge, rows, header_rows, whole)
    header, body = rows[first:start], rows[start:]
    body = without_later_tables(grid, judge, header, body, remarks)
    doubted: set[str] = set()  # Labels such as "Subtotal", each warned of once.
    body = without_footer(grid, judge, body, columns, doubted, remarks)
    if not len(body):
        raise InputError(f"There are no rows of data in {name}, only headings or text.")
    if len(body) > limits.MAX_ROWS:
        raise limits.too_many_rows(name)
    inside = filled[:, rows[first] : body[-1] + 1]
    columns = columns[inside[columns].any(axis=1)]
    header_cells = [written_row(grid, row, columns) for row in header]
    if grid.fields is not None and len(header):
        header_cells = _aligned(grid, header, header_cells, body, columns, remarks)
    warn_of_subtotals(grid, body, columns, doubted, remarks)
    headings = _headings(grid, header_cells, columns, remarks)
    _describe(grid, rows[:first], header, body, header_rows is None, remarks)
    if header_rows is None:
        below = map(judge.cells, body[:_TOP_ROWS])
        questions = count_question_numbers(judge.cells(header[-1]), below) if len(header) else 0
        if not questions:
            _warn_of_lost_case(grid, header, header_cells, headings, remarks)
    cells = grid.span([rows[first], body[-1]], columns.tolist())
    return RawTable(grid, body, columns, headings, cells, remarks)


def _main_columns(
    grid: Grid, filled: np.ndarray, columns: np.ndarray, remarks: Remarks
) -> np.ndarray:
    """Of the blocks that blank columns set apart, the largest and those that run alongside it."""
    blocks = np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1)
    if len(blocks) == 1:
        return columns
    main = max(blocks, key=lambda block: np.count_nonzero(filled[block]))
    main_rows = filled[main].mean(axis=0) > 0.5  # Not its titles and notes.
    kept, aside = [], []
    for block in blocks:
        rows = np.flatnonzero(filled[block].any(axis=0))
        shared = np.count_nonzero(main_rows[rows])
        reach = np.count_nonzero(main_rows[rows[0] : rows[-1] + 1])
        if (shared > 2 and reach > 0.8 * np.count_nonzero(main_rows)) or block is main:
            kept.append(block)
        else:
            aside.append(grid.span(rows.tolist(), block.tolist()))
    if aside:
        remarks.note(
            "beside_table",
            f"Left out, as they stand apart from the table: {listed(aside, most=5)}. "
            "To include them, give 'cells'.",
        )
    return np.concatenate(kept)


def _header_span(
    grid: Grid, judge: RowJudge, rows: np.ndarray, header_rows: int | None, whole: bool
) -> tuple[int, int]:
    """The positions in `rows` at which the header and the data start."""
    if grid.index is not None:
        if rows[0] > 0:
            return 0, 0
        imports = [i for i, row in enumerate(rows[:3]) if is_import_row(judge.cells(row))]
        return 0, max(header_rows or 0, *imports[:1], 0) + (bool(imports) or not header_rows)
    if header_rows is not None and whole:
        return 0, header_rows
    votes = [judge.votes(row) for row in rows[:_TOP_ROWS]]
    width = max(np.median([v.filled for v in votes[len(votes) // 2 :]]), 1)
    start = _data_start(votes, width)
    start = _first_case([judge.cells(row) for row in rows[:start]], votes, width)
    first = start
    while first and start - first < _MOST_HEADER_ROWS:
        above = votes[first - 1]
        if first == start:
            is_detail = width > 3 and _is_detail(judge.cells(rows[first - 1]))
            belongs = width < 2 or (above.filled > 1 and not is_detail)
        else:
            is_full = above.is_header and above.filled >= max(width, 3)
            touches = rows[first - 1] + 1 == rows[first] or is_full
            belongs = touches and above.filled > 1 and not _is_detail(judge.cells(rows[first - 1]))
        if not belongs:
            break
        first -= 1
    header = [judge.cells(row) for row in rows[first:start]]
    if sum(any(c is not None for c in stack) for stack in zip(*header, strict=True)) < width / 2:
        first = start
    if header_rows is not None:
        return first, first + header_rows
    if first == start and start < len(rows):
        top = judge.cells(rows[start])
        questions = count_question_numbers(top, map(judge.cells, rows[start + 1 : _TOP_ROWS]))
        start += numbers_columns(top) or questions > max(len(top) / 2, 1)
    return first, start


def _data_start(votes: list[Votes], width: float) -> int:
    """The first row after the last header-like one that comes before a run of data."""

    def is_data(v: Votes) -> bool:
        return v.data > v.header and v.filled > width / 2

    def is_full_header(v: Votes) -> bool:
        return v.header >= 2 and not v.data and v.filled >= width

    last_data = max((i for i, v in enumerate(votes) if is_data(v)), default=None)
    if last_data is None:  # Nothing but text.
        return next((i + 1 for i, v in enumerate(votes) if v.filled > width / 2), 0)
    # Export details and small summaries above the table can look like data too.
    begin = next((i for i, v in enumerate(votes[: last_data // 2]) if is_full_header(v)), 0)
    runs = (i for i in range(begin, last_data) if all(map(is_data, votes[i : i + 3])))
    run = next(runs, None)
    if run is None:
        run = next(i for i in range(begin, last_data + 1) if is_data(votes[i]))
    start = next((i + 1 for i in reversed(range(run)) if votes[i].is_header), 0)
    named = any(v.is_header and v.filled > width / 2 for v in votes[:start])
    while start < run and not named and votes[start].filled <= 1 < width and not votes[start].data:
        start += 1  # A title over a column of text.
    # A header may have numbers among its names.
    if not named and votes[start].has_name and votes[start].filled > width / 2:
        return start + 1
    return start


def _first_case(top: list[list[Cell]], votes: list[Votes], width: float) -> int:
    """Where cases start among the `top` rows, since one marked "absent" looks like a header."""
    start = len(top)
    for i in reversed(range(len(top))):
        filled = [cell for cell in top[i] if cell is not None]
        if votes[i].data:
            start = i
        elif votes[i].is_header and len(set(filled)) == len(filled) >= (
            width - 1 if width > 3 else width
        ):
            return start
    return len(top)


def _is_detail(cells: list[Cell]) -> bool:
    """Whether a row reads like "Exported:", "3 May"."""
    filled = [cell for cell in cells if cell is not None]
    return len(filled) == 2 and (str(filled[0]).endswith(":") or not isinstance(filled[1], str))


def _aligned(
    grid: Grid,
    header: np.ndarray,
    header_cells: list[list[Cell]],
    body: np.ndarray,
    columns: np.ndarray,
    remarks: Remarks,
) -> list[list[Cell]]:
    """Check that the lines of a text file have as many fields as its header."""
    assert grid.fields is not None
    named, fields = grid.fields[header].max(), grid.fields[body]
    beyond = columns[columns >= named]
    if len(beyond) == 1 and (fields == named + 1).all():
        numbers, codes = grid.numbers[0, body], grid.codes[0, body]
        ascending = (np.diff(numbers) > 0).all() and not (numbers % 1).any()
        if ascending or len(np.unique(codes)) == len(body):  # Row names, as R writes them.
            return [[None, *cells[:-1]] for cells in header_cells]
    if len(beyond):
        row = body[np.argmax(grid.filled()[np.ix_(beyond, body)].any(axis=0))]
        raise InputError(
            f"Row {grid.first_row + row} has {grid.fields[row]} values but the header has {named} "
            "names, so they cannot be matched. Look there for a separator inside a value, such as "
            "a decimal comma, and put that value in quotation marks; or add the missing name."
        )
    short = body[fields <= columns[-1]]
    if len(short):
        remarks.warn(
            "short_rows",
            f"There are fewer values than names in {rows_named(grid, short)}. "
            "The last columns were taken as missing there.",
        )
    return header_cells


def _headings(
    grid: Grid, header_cells: list[list[Cell]], columns: np.ndarray, remarks: Remarks
) -> list[ColumnHeading]:
    numbers = (columns + grid.first_column).tolist()
    headings = read_headings(
        header_cells, [f"Column {column_letters(n)}" for n in numbers], remarks
    )
    for j, number in enumerate(numbers):
        if number in grid.hints and (label := grid.hints[number].label):
            headings[j] = ColumnHeading(headings[j].name, label, (label,))
    return headings


def _warn_of_lost_case(
    grid: Grid,
    header: np.ndarray,
    header_cells: list[list[Cell]],
    headings: list[ColumnHeading],
    remarks: Remarks,
) -> None:
    """The header's last row may be a case if it is mostly numbers, or full and of no use."""
    if not header_cells or None in (last := header_cells[-1]) or is_import_row(last):
        return
    is_unused = len(header) > 1 and [(h.name, h.label) for h in headings] == [
        (cell, "") for cell in header_cells[0]
    ]
    if is_unused or any(map(has_decimals, last)):
        remarks.warn(
            "case_in_header",
            f"The header was taken to include {grid.row_name(header[-1])}: "
            f"{listed(map(cited, filter(None, last)), most=4)}. "
            f"If that is a case, set 'header_rows' to {len(header) - 1}.",
            fix={"header_rows": len(header) - 1},
        )


def _describe(
    grid: Grid,
    titles: np.ndarray,
    header: np.ndarray,
    body: np.ndarray,
    detected: bool,
    remarks: Remarks,
) -> None:
    if len(titles):
        remarks.note("above_table", f"Left out above the table: {rows_named(grid, titles)}.")
    if detected and not len(header):
        remarks.note(
            "no_header",
            "No header was found, so columns are named by their letters. "
            "If the first row holds names, set 'header_rows' to 1.",
            fix={"header_rows": 1},
        )
    elif detected and len(header) > 1:
        remarks.note(
            "tall_header",
            f"The header has {len(header)} rows and the data starts at {grid.row_name(body[0])}. "
            "If not, set 'header_rows'.",
        )
    elif detected and not np.isnan(grid.numbers[:, header[0]]).all():
        remarks.note(
            "numbers_in_header",
            f"The names are from {grid.row_name(header[0])}, although some are numbers. "
            "If it is a row of data, set 'header_rows' to 0.",
            fix={"header_rows": 0},
        )
    last = grid.height - 1 if grid.index is not None and body[-1] < grid.height - 1 else body[-1]
    span = np.arange(body[0], last + 1)
    if len(span) > len(body):
        blank = len(span) - np.count_nonzero(grid.filled()[:, span].any(axis=0))
        if blank:
            remarks.note("blank_rows", f"Skipped {counted(blank, 'blank row')} inside the table.")
