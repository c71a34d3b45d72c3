"""Self-test: in the user's own Excel, what no test without Excel can show."""

import math
import platform
import sys
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from functools import partial
from io import BytesIO
from itertools import chain
from typing import Any

from openpyxl import load_workbook

from allsubsets import analyze
from allsubsets.errors import Cancelled
from allsubsets.frontend.examples import restaurant
from allsubsets.frontend.reports import build_report, chart_placements, workbook_bytes
from allsubsets.frontend.results import source_of
from allsubsets.frontend.workbooks import Cells
from allsubsets_excel.checks import Check
from allsubsets_excel.desktop import doctor, places
from allsubsets_excel.desktop.build import ERROR_PREFIX, description
from allsubsets_excel.desktop.buttons import macros
from allsubsets_excel.desktop.buttons.reading import read_cells, read_request
from allsubsets_excel.desktop.buttons.session import QUIETED, Session
from allsubsets_excel.desktop.buttons.values import find_errors, read_values
from allsubsets_excel.desktop.buttons.writing import show
from allsubsets_excel.desktop.install import is_supported
from allsubsets_excel.desktop.outside import reveal
from allsubsets_excel.functions import FUNCTIONS, call

_DATA_SHEET = "Données d'essai"  # An accent, a space and an apostrophe.
_PASS_ON = "Pass this report on to whoever looks after allsubsets for you."
_BY_EYE = """Only you can check these, in the scratch workbook that is still open:
- The charts on the result sheets have titles, axis labels and bars or points.
- The cells under Role on the Setup sheet offer a drop-down list.
- On Windows, Formulas > Insert Function has the category All-Subsets, with help on each argument.
- Every button on the All-Subsets tab has a picture.
- Cancel stops a long run: set bootstrap to 100000 on the Setup sheet, click Run, then Cancel.
- A run goes on while you edit a cell, and its sheets arrive once you press Enter."""

# What each formula is given after y and x. Those that take no data are given only this.
_ARGUMENTS: dict[str, list[Any]] = {
    "APS_CP": ["Sides, Entrees"],
    "APS_BOOTSTRAP": [200],
    "APS_REPRODUCIBILITY": [200],
    "APS_TABLE": ["notes"],
    "APS_R2_CI": [0.5, 60, 4],
    "APS_R2_DIFF": [0.5, 0.25, 60, 4, 3],
    "APS_SWEEP": [[[1, 0.5], [0.5, 1]], 1],
}


class _Mismatch(Exception):
    """Excel did something other than expected."""


class _Unattended(Session):
    """It agrees to everything, so it must never be let loose on whichever workbook is active."""

    def ask(self, question: str) -> bool:
        return True


def self_test(session: Session) -> None:
    session.step("Self-test: checking the installation...")
    checks = list(doctor.checks()) if is_supported() else []
    trial = _Trial(_Unattended(session.app))
    for name, step in trial.steps():
        session.step(f"Self-test: {name}...")
        checks.append(_checked(name, step))
    failed = [check.name for check in checks if not check.ok]
    verdict = f"{len(checks) - len(failed)} of {len(checks)} checks passed."
    report = places.state_folder() / "self-test.txt"
    lines = [
        f"All-Subsets self-test, {datetime.now():%Y-%m-%d %H:%M}",
        f"Excel {session.app.version} on {platform.platform()}",
        f"{description(places.this_runtime())} (Python {sys.version.split()[0]})",
        *("", verdict, ""),
        *map(str, checks),
        *("", _BY_EYE, ""),
    ]
    report.write_text("\n".join(lines), encoding="utf-8")
    session.status(None)
    session.tell(f"{verdict}\n\nThe report is {report}", "critical" if failed else "info")
    reveal(report)


def _checked(name: str, step: Callable[[], None]) -> Check:
    try:
        step()
    except Cancelled:
        raise
    except Exception as error:
        cause = error.__cause__ or error
        return Check(
            name, False, str(cause) if isinstance(cause, _Mismatch) else repr(cause), _PASS_ON
        )
    return Check(name, True)


class _Trial:
    """The buttons and formulas, tried on the restaurant data in a scratch workbook."""

    def __init__(self, session: Session) -> None:
        self.session, self.app = session, session.app
        frame = restaurant()
        self.rows = [list(frame.columns), *frame.to_numpy(float).tolist()]
        self.book = self.app.books.add()
        self.book.sheets[0].name = _DATA_SHEET
        self.data = self.book.sheets[_DATA_SHEET]
        self.data.range("A1").value = self.rows
        self.result = analyze(Cells(self.rows, _DATA_SHEET), sheet=_DATA_SHEET)
        self.report = build_report(source_of(self.result))

    def steps(self) -> Iterator[tuple[str, Callable[[], None]]]:
        yield "Cells are read in full, and errors as missing", self.awkward_cells
        yield "Error cells shift no other cell", self.scattered_errors
        yield "A date that is out of range spoils no other cell", self.bad_date
        yield "The table is found on a protected sheet", self.protected_sheet
        if places.system() == "Mac":
            yield "Results can be put in Excel's own folder", self.container
        yield "The status bar shows progress", self.status_bar
        yield "Run adds its sheets and restores Excel's settings", self.run
        yield "The sheets hold what the command writes", self.values
        yield "The charts were copied", self.charts
        yield "Running again follows Setup and replaces the sheets", self.run_again
        if places.system() == "Windows":
            yield "A busy Excel can be asked without waiting", self.unwrapped
            yield "The copies do not link to another file", self.no_links
            yield "Several areas can be selected", self.several_areas
            yield "The formulas' help is registered", self.help
            for name in FUNCTIONS:
                yield f"{name} spills the right cells", partial(self.formula, name)
            yield "Formulas take whole columns and error cells", self.awkward_formula
        yield "Run fills in an APS sheet", self.aps

    def awkward_cells(self) -> None:
        sheet = self._new_sheet("Cells")
        sheet.range("A1").value = [[1.23456789, 2.0], [3.0, 4.0]]
        sheet.range("A1").number_format = "$0.00"
        sheet.range("B2").formula = "=1/0"
        self.app.calculate()
        _expect_cells(read_cells(sheet).rows, [[1.23456789, 2.0], [3.0, None]], "the test sheet")

    def scattered_errors(self) -> None:
        sheet = self._new_sheet("Error's places")
        wanted: list[list[Any]] = [[10.0 * row + column for column in range(4)] for row in range(6)]
        sheet.range("A1").value = wanted
        errors = [(0, 0), (2, 1), (2, 2), (3, 3), *((5, column) for column in range(4))]
        for row, column in errors:
            sheet.range((row + 1, column + 1)).formula = "=1/0"
            wanted[row][column] = None
        self.app.calculate()
        if places.system() == "Mac":
            found = find_errors(sheet.used_range)
            _expect(found is not None and found.sum() == len(errors), f"Excel marked {found}.")
        _expect_cells(read_cells(sheet).rows, wanted, "the sheet of errors")

    def bad_date(self) -> None:
        sheet = self._new_sheet("Dates")
        sheet.range("A1").value = [[1.5, -693555.0], [2.5, 45000.0]]
        for address in ("B1", "B2"):
            sheet.range(address).number_format = "yyyy-mm-dd"
        (first, _), (second, date) = read_cells(sheet).rows
        _expect_cells([[first, second, date]], [[1.5, 2.5, datetime(2023, 3, 15)]], "the dates")

    def protected_sheet(self) -> None:
        on_mac, sheet = places.system() == "Mac", self.data.api
        self._select(self.data, "B2")
        sheet.protect_worksheet() if on_mac else sheet.Protect()
        try:
            _expect_cells(read_request(self.session, self.book).cells.rows, self.rows, "the data")
        finally:
            sheet.unprotect() if on_mac else sheet.Unprotect()

    def container(self) -> None:
        trial = places.exchange_folder() / "self-test"
        try:
            trial.parent.mkdir(parents=True, exist_ok=True)
            trial.touch()
            trial.unlink()
        except PermissionError:
            raise _Mismatch(
                f"macOS refuses, so they go by way of {places.spare_folder()}, and Excel may ask "
                "you to grant access."
            ) from None

    def unwrapped(self) -> None:
        _expect(self.session.unwrapped() is not None, "xlwings' wrapper could not be taken off.")

    def status_bar(self) -> None:
        self.session.status("testing")
        _expect("testing" in str(self.app.status_bar), "The status bar kept its own text.")

    def run(self) -> None:
        before = [getattr(self.app, setting) for setting in QUIETED], len(self.app.books)
        self._select(self.data, "B2")
        macros.run_in(self.session, self.book)
        absent = set(self.report.sheet_names) - set(self._names())
        _expect(not absent, f"These sheets are absent: {sorted(absent)}")
        after = [getattr(self.app, setting) for setting in QUIETED], len(self.app.books)
        _expect(after == before, f"{QUIETED} and open workbooks went from {before} to {after}.")

    def values(self) -> None:
        for written in load_workbook(BytesIO(workbook_bytes(self.report))):
            wanted = [list(row) for row in written.iter_rows(values_only=True)]
            block = self.book.sheets[written.title].range((1, 1), (len(wanted), len(wanted[0])))
            _expect_cells(read_values(block), wanted, written.title)

    def charts(self) -> None:
        found = sum(len(self.book.sheets[name].charts) for name in self.report.sheet_names)
        wanted = len(chart_placements(self.report))
        _expect(found == wanted, f"There are {found} charts, not {wanted}.")

    def run_again(self) -> None:
        before, first = self._names(), self.book.sheets[self.report.sheet_names[0]]
        first.range("Z1").value = "old"
        self._select(first, "A1")
        _expect(read_request(self.session, self.book).follows_setup, "Setup was not read.")
        macros.run_in(self.session, self.book)
        _expect(sorted(self._names()) == sorted(before), f"The sheets are now {self._names()}.")
        first = self.book.sheets[self.report.sheet_names[0]]
        _expect(first.range("Z1").value != "old", "The old sheet is still there.")

    def no_links(self) -> None:
        links = self.book.api.LinkSources(1)  # xlExcelLinks
        _expect(not links, f"They link to {links}.")

    def several_areas(self) -> None:
        last = len(self.rows)
        self._select(self.data, f"A1:B{last}")
        self.app.api.Union(self.app.selection.api, self.data.range(f"K1:K{last}").api).Select()
        options = read_request(self.session, self.book).options
        found, header = [*options.get("x", ()), options.get("y")], self.rows[0]
        _expect(found == [*header[:2], header[-1]], f"The columns were read as {found}.")

    def help(self) -> None:
        has_help = self.app.macro(f"'{places.ADDIN_NAME}'!AllSubsetsRibbon.AllSubsetsHasHelp")
        _expect(has_help(), "Excel refused Application.MacroOptions.")

    def formula(self, name: str) -> None:
        arguments = _ARGUMENTS.get(name, [])
        texts = list(map(_as_formula_text, arguments))
        if FUNCTIONS[name].arguments[0].name == "y":
            last = len(self.rows)
            texts = [_on_data(f"K1:K{last}"), _on_data(f"A1:J{last}"), *texts]
            arguments = [[r[-1:] for r in self.rows], [r[:-1] for r in self.rows], *arguments]
        wanted = call(name, arguments)
        _expect_cells(self._calculated(name, f"={name}({','.join(texts)})", wanted), wanted, name)

    def awkward_formula(self) -> None:
        r2 = [[self.result.fit["r2"].item()]]
        whole = f"=APS_R2({_on_data('K:K')},{_on_data('A:J')})"
        _expect_cells(self._calculated("Whole columns", whole, r2), r2, "whole columns")
        with_error = self._calculated("Errors", "=APS_R2({1;3;2;5;4;#N/A},{1;2;3;4;5;6})", r2)
        _expect_cells(with_error, [[0.8**2]], "an array with #N/A")
        ((message,),) = self._calculated("Message", "=APS_R2_CI(2,60,4)", r2)
        _expect(str(message).startswith(ERROR_PREFIX), f"Bad input gave {message!r}.")

    def aps(self) -> None:
        book = self.app.books.add()
        try:
            book.sheets[0].name = "APS"
            sheet, cases = book.sheets["APS"], self.rows[1:]
            sheet.range("E1").value = [[len(cases[0]) - 1], [len(cases)]]
            sheet.range("B15").value = [row[:-1] for row in cases]
            sheet.range("V15").value = [row[-1:] for row in cases]
            self._select(sheet, "B15")
            macros.run_in(self.session, book)
            _expect_cells([[sheet.range("C8").value]], [[self.result.fit["r2"].item()]], "C8")
            _expect(len(sheet.charts) == 1, "The Cp chart is absent.")
        finally:
            book.close()

    def _calculated(self, name: str, formula: str, like: Sequence[Sequence[Any]]) -> Any:
        sheet = self._new_sheet(name)
        sheet.range("A1").formula2 = formula  # Fails in an Excel that cannot spill.
        self.app.calculate()
        return read_values(sheet.range((1, 1), (len(like), len(like[0]))))

    def _new_sheet(self, name: str) -> Any:
        return self.book.sheets.add(name, after=self.book.sheets[-1])

    def _names(self) -> list[str]:
        return [sheet.name for sheet in self.book.sheets]

    def _select(self, sheet: Any, address: str) -> None:
        show(sheet)
        sheet.range(address).select()


def _on_data(address: str) -> str:
    return "'" + _DATA_SHEET.replace("'", "''") + f"'!{address}"


def _as_formula_text(value: Any) -> str:
    if isinstance(value, list):
        return "{" + ";".join(",".join(map(str, row)) for row in value) + "}"
    return f'"{value}"' if isinstance(value, str) else str(value)


def _expect(condition: object, otherwise: str) -> None:
    if not condition:
        raise _Mismatch(otherwise)


def _expect_cells(
    found: Sequence[Sequence[Any]], wanted: Sequence[Sequence[Any]], where: str
) -> None:
    for mine, right in zip(chain(*found), chain(*wanted), strict=True):
        if isinstance(mine, float) and isinstance(right, int | float):
            same = math.isclose(mine, right, rel_tol=1e-12, abs_tol=1e-14)
        else:
            same = (None if mine == "" else mine) == (None if right == "" else right)
        _expect(same, f"In {where}, Excel has {mine!r} for {right!r}.")
