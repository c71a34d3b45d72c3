"""Where a table's cases end: repeated headers, later tables, totals and notes."""

import re

import numpy as np

from allsubsets.data.locate.row_kinds import RowJudge, Votes, sums_up
from allsubsets.data.read.grid import Cell, Grid
from allsubsets.data.text.vocabulary import pattern
from allsubsets.notes import Note, Remarks
from allsubsets.wording import cited, listed

_MOST_FOOTER_ROWS = 40
_MOST_GAPS = 200
_MOST_SUMMARY_ROWS = 8
_NO_CASE = re.compile(rf"{pattern('no_case')}:?", re.IGNORECASE)


def without_later_tables(
    grid: Grid, judge: RowJudge, header: np.ndarray, body: np.ndarray, remarks: Remarks
) -> np.ndarray:
    """Drop repeats of the header, and stop at another table that follows a blank row."""
    if len(header) and len(body) and grid.index is None:
        repeats = np.zeros(len(body), dtype=bool)
        for row in header:
            texts = np.flatnonzero(grid.codes[:, row])
            if len(texts) > 1:
                alike = np.flatnonzero(grid.codes[texts[0], body] == grid.codes[texts[0], row])
                same = grid.codes[np.ix_(texts, body[alike])] == grid.codes[texts, row, None]
                repeats[alike[same.all(axis=0)]] = True
        if repeats.any():
            remarks.warn(
                "repeated_header",
                f"The header is repeated in {rows_named(grid, body[repeats])}. The rows under it "
                "were read as more cases; if they are another table, give 'cells'.",
            )
            body = body[~repeats]
    for gap in np.flatnonzero(np.diff(body) > 1)[:_MOST_GAPS] + 1:
        following = [judge.votes(row) for row in body[gap : gap + 3]]
        if following[0].is_header and any(v.header > 1 and v.is_header for v in following):
            if gap < 3:
                continue
            rest = "" if len(body) - gap < 4 else " If the data is there, give 'cells'."
            remarks.note(
                "table_ends_early",
                f"The table was taken to end at {grid.row_name(body[gap - 1])}: "
                f"another table or a note starts at {grid.row_name(body[gap])}.{rest}",
                warning=bool(rest),
            )
            return body[:gap]
    return body


def without_footer(
    grid: Grid,
    judge: RowJudge,
    body: np.ndarray,
    columns: np.ndarray,
    doubted: set[str],
    remarks: Remarks,
) -> np.ndarray:
    tail = max(len(body) - _MOST_FOOTER_ROWS, 0)
    gaps = np.flatnonzero(np.diff(body[tail:]) > 1) + tail + 1
    # Gaps all through the table set nothing apart.
    apart_from = gaps[0] if 0 < len(gaps) < 4 and grid.index is None else len(body)
    # "Max" and "SD" may be people, but not under a row of averages.
    last_rows = range(max(len(body) - _MOST_SUMMARY_ROWS, 1), len(body))
    totals = (
        i
        for i in last_rows
        if judge.total_label(body[i], set_apart=False) or judge.summary_label(body[i])
    )
    totals_from = next(totals, len(body))
    end, dropped = len(body), []
    while end > max(tail, 1):
        row = body[end - 1]
        set_apart = end > apart_from
        votes, hint = judge.votes(row), judge.summary_label(row)
        above = body[: min(end - 1, apart_from, totals_from)]
        if label := judge.total_label(row, set_apart=set_apart or end > totals_from + 1):
            what = cited(label)
        elif grid.index is None and _is_note(judge.cells(row), votes, set_apart):
            what = "a note"
        elif summary := sums_up(grid, row, above, columns, labelled=bool(hint)):
            what = f"the columns' {summary}"
        else:
            if totals_from < end and (hint := judge.summary_label(body[totals_from])):
                doubted.add(hint)
                remarks.append(_read_as_case(hint, grid.row_name(body[totals_from])))
            break
        dropped.append(f"{grid.row_name(row)} ({what})")
        end -= 1
    if dropped:
        remarks.note("below_table", f"Left out below the table: {listed(dropped[::-1], most=6)}.")
    if end > apart_from and end - gaps[-1] in (1, 2, 3) and end > 10:
        above_gap = grid.span([0, int(body[gaps[-1] - 1])], columns.tolist())
        remarks.warn(
            "rows_set_apart",
            f"A blank row sets {rows_named(grid, body[gaps[-1] : end])} apart from the rest. "
            "They were read as cases; if they are not, delete them or give 'cells'.",
            fix={"cells": above_gap},
        )
    return body[:end]


def _is_note(cells: list[Cell], votes: Votes, set_apart: bool) -> bool:
    if len(cells) == 1:
        return set_apart and votes.is_header
    filled = [cell for cell in cells if cell is not None]
    if not isinstance(filled[0], str):
        return False
    if len(filled) == 1:
        return not votes.data
    narrow = len(filled) <= len(cells) / 2
    labelled = votes.header > 0 and votes.header >= votes.data
    return narrow and labelled and (set_apart or not votes.data or filled[0].endswith(":"))


def warn_of_subtotals(
    grid: Grid, body: np.ndarray, columns: np.ndarray, doubted: set[str], remarks: Remarks
) -> None:
    codes = [i for i, text in enumerate(grid.texts) if len(text) < 60 and _NO_CASE.fullmatch(text)]
    for column in columns[:2].tolist() if codes else ():
        if len(rows := body[np.isin(grid.codes[column, body], codes)]):
            label = grid.texts[grid.codes[column, rows[0]]]
            if label not in doubted:
                doubted.add(label)
                remarks.append(_read_as_case(label, grid.place(rows[0], column)))


def _read_as_case(label: str, place: str) -> Note:
    return Note(
        "total_as_case",
        f"There is {cited(label)} in {place}, inside the table. Such rows were read as cases; "
        "if they are not, delete them.",
        warning=True,
    )


def rows_named(grid: Grid, rows: np.ndarray) -> str:
    if len(rows) == 1:
        return grid.row_name(rows[0])
    return f"rows {listed((rows + grid.first_row).tolist(), most=6)}"
