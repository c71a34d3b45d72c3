"""Putting finished sheets into the user's workbook."""

import secrets
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from allsubsets.errors import InputError
from allsubsets.frontend.reports import aps_blocks, aps_chart
from allsubsets.frontend.results import Source
from allsubsets_excel.desktop.buttons.reading import marked_sheets
from allsubsets_excel.desktop.buttons.session import Session
from allsubsets_excel.desktop.failures import apology
from allsubsets_excel.desktop.outside import reveal
from allsubsets_excel.desktop.places import exchange_folder, spare_folder


def place_sheets(
    session: Session, book: Any, content: bytes, names: Sequence[str], replaced: Sequence[str]
) -> None:
    """Copy the sheets of the workbook `content` into `book` as `names`, in place of `replaced`.

    The old sheets go only once all the new ones are in. If that fails, `book` is as it was, and
    the new sheets open as a workbook of their own.
    """
    session.step("adding the sheets...")
    path = _hand_over(content)
    try:
        with session.quietly():
            copies = _copy_sheets(session.app, path, book)
            _retire(book, replaced, copies)
            first, *_ = [_renamed(book, *pair) for pair in zip(copies, names, strict=True)]
    except Exception as error:
        apology(error)
        _open_apart(session.app, path)
        raise InputError(
            "The new sheets could not be put into your workbook: it may be protected, closed, or "
            "in the old .xls format. They are in a workbook of their own; use Save As to keep "
            f"it.\n\n{path}"
        ) from error
    with suppress(OSError):
        path.unlink()
    show(book.sheets[first])


def fill_aps_sheet(session: Session, sheet: Any, source: Source) -> None:
    """The yellow cells of Brusco's layout, and the Cp chart unless the sheet has a chart."""
    try:
        with session.quietly():
            for address, rows in aps_blocks(source):
                sheet.range(address).value = rows
            plan = aps_chart(source)
            if plan and not len(sheet.charts):
                _add_chart(sheet, plan)
    except Exception as error:
        apology(error)
        raise InputError(
            f"The results are on the new sheets, but '{sheet.name}' could not be filled in. "
            "If it is protected, unprotect it and run again."
        ) from error
    show(sheet)


def show(sheet: Any) -> None:
    """Not xlwings' `activate`, which fails unless this Excel is the frontmost of those running."""
    sheet.book.impl.activate()
    sheet.impl.activate()


def _add_chart(sheet: Any, plan: dict[str, Any]) -> None:
    """A scatter chart of one column has 1, 2, 3 ... across: the sizes."""
    chart = sheet.charts.add(
        anchor=sheet.range(plan["anchor"]),
        width=plan["width"],
        height=plan["height"],
        chart_type="xy_scatter_lines",
        source=sheet.range(plan["y"]),
        plot_by="columns",
        style=None,
    )
    chart.title = plan["title"]
    chart.legend.visible = False
    chart.category_axis.title = plan["x_title"]
    chart.value_axis.title = plan["y_title"]


def _hand_over(content: bytes) -> Path:
    try:
        return _save(content, exchange_folder())
    except PermissionError:  # Excel for Mac then asks the user for leave to open the file.
        return _save(content, spare_folder())


def _save(content: bytes, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"results-{secrets.token_hex(4)}.xlsx"
    path.write_bytes(content)
    return path


def _open_apart(app: Any, path: Path) -> None:
    try:
        app.books.open(path)
    except Exception:  # Excel for Mac may open any file that the Finder gives it.
        with suppress(OSError):
            reveal(path)


def _copy_sheets(app: Any, path: Path, book: Any) -> list[str]:
    """The names that Excel gave the copies, such as "Summary (2)" while "Summary" is there."""
    copies: list[str] = []
    source = app.books.open(path, read_only=True, add_to_mru=False)
    try:
        for sheet in source.sheets:
            copies.append(sheet.copy(after=book.sheets[-1]).name)
    except Exception:
        for name in copies:
            book.sheets[name].delete()
        raise
    finally:
        source.close()
    return copies


def _retire(book: Any, replaced: Sequence[str], copies: Sequence[str]) -> None:
    # Looked at again, because the user could rename sheets during the run.
    for name, ours in marked_sheets(book).items():
        if ours and name in replaced and name not in copies:
            book.sheets[name].delete()


def _renamed(book: Any, copy: str, name: str) -> str:
    # Excel refuses if a chart sheet, or a sheet made during the run, has the name.
    with suppress(Exception):
        book.sheets[copy].name = name
        return name
    return copy
