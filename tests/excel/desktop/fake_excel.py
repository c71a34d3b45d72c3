"""An xlwings engine over openpyxl, so that the macros run on real xlwings objects.

It follows the rules of Excel that the macros depend on: names are unique whatever their case, a
copy whose name is taken becomes "name (2)", a protected workbook takes no sheets, cells formatted
as currency are rounded except in Value2, and every number is a float.

It also has the faults that are reported of Excel and xlwings. A protected sheet has no current
region. On Windows a date that is out of range fails its whole block, and while a cell is being
edited xlwings hangs or finds None. On a Mac error cells are left out of a block, or crash Excel.
"""

import re
from copy import copy
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import xlwings as xw
from openpyxl.utils import get_column_letter, range_boundaries
from openpyxl.utils.datetime import from_excel
from openpyxl.xml.constants import MAX_COLUMN, MAX_ROW
from xlwings import base_classes


class ExcelError(Exception):
    """Stands for pywintypes.com_error."""


class Fatal(BaseException):
    """Excel has crashed, or xlwings would retry for ever."""


class Unwrapped:
    """Excel's own COM object, which refuses at once while a cell is being edited."""

    def __init__(self, app):
        vars(self)["app"] = app

    def __getattr__(self, name):
        return getattr(self.app, self._ours(name))

    def __setattr__(self, name, value):
        setattr(self.app, self._ours(name), value)

    def _ours(self, name):
        if self.app.editing:
            raise ExcelError("Call was rejected by callee.")
        return {"StatusBar": "status_bar", "DisplayAlerts": "display_alerts"}[name]


class Engine:
    name = "openpyxl"
    type = "desktop"

    @staticmethod
    def clean_value_data(data, *_):
        return [[None if cell == "" else cell for cell in row] for row in data]

    @staticmethod
    def prepare_xl_data_element(cell, _):
        return None if cell != cell or cell == "" else cell


class Selection(SimpleNamespace):
    def __len__(self):
        """xlwings asks for Count, which overflows past 2,147,483,647 cells."""
        if self.address == f"$1:${MAX_ROW}":
            raise ExcelError("Overflow")
        return 1


class App(base_classes.App):
    engine = Engine()
    pid = 1
    version = "16.0"
    screen_updating = display_alerts = enable_events = True
    editing = on_mac = crashes_on_errors = False
    evaluates = True

    def __init__(self):
        self.open_books, self.active_book = [], None
        self.answers = []  # For the questions to come; Yes when they run out.
        self.questions, self.messages, self.statuses = [], [], [False]
        self.on_status = self.on_copy = lambda text: None
        self.evaluate = lambda book, formula: [["#NAME?"]]
        self.macros = {}
        self.wrapped = xw.App(impl=self)

    def __setattr__(self, name, value):
        if self.editing and name in ("status_bar", "display_alerts", "screen_updating"):
            raise Fatal(f"xlwings would try to set {name} for ever")
        super().__setattr__(name, value)

    def add_book(self, name="Data.xlsx", **sheets):
        workbook = openpyxl.Workbook()
        workbook.remove(workbook.active)
        for title, rows in sheets.items():
            worksheet = workbook.create_sheet(title)
            for row in rows:
                worksheet.append(list(row))
        return Book(self, name, workbook)

    @property
    def books(self):
        return Books(self)

    @property
    def api(self):
        def union(*blocks):
            address = ",".join(block.address for block in blocks)
            return SimpleNamespace(Select=lambda: blocks[0].sheet.select_cells(address))

        if self.on_mac:
            return SimpleNamespace(evaluate=self._find_errors)
        return SimpleNamespace(Union=union, _inner=Unwrapped(self))

    def _find_errors(self, name):
        if not self.evaluates:
            return "missing value"
        book, sheet, address = re.search(r"ISERROR\('\[(.*)](.*)'!([^)]*)\)", name).groups()
        cells = self.books(book)[sheet.replace("''", "'")].range(address).cells()
        errors = [[cell is not None and cell.data_type == "e" for cell in row] for row in cells]
        if name.startswith("SUMPRODUCT(--"):
            return float(sum(map(sum, errors)))
        return errors[0] if len(errors) == 1 else errors

    @property
    def selection(self):
        sheet = self.active_book.active_sheet
        selected = {"address": sheet.selected, "sheet": sheet}
        return sheet.selected and Selection(**selected, api=SimpleNamespace(**selected))

    @property
    def status_bar(self):
        return self.statuses[-1]

    @status_bar.setter
    def status_bar(self, text):
        self.on_status(text)
        self.statuses.append(text)

    def alert(self, prompt, title, buttons, mode, callback):
        if buttons == "ok":
            self.messages.append(prompt)
            return "ok"
        self.questions.append(prompt)
        return self.answers.pop(0) if self.answers else "yes"

    def calculate(self):
        pass

    def run(self, macro, args):
        return self.macros[macro](*args)


class _Collection:
    def __iter__(self):
        return iter(list(self.items))

    def __len__(self):
        return len(self.items)

    def __call__(self, key):
        if isinstance(key, int):
            return self.items[key - 1]
        return {item.name.casefold(): item for item in self.items}[key.casefold()]


class Books(_Collection, base_classes.Books):
    app = None

    def __init__(self, app):
        self.app, self.items = app, app.open_books

    @property
    def active(self):
        return self.app.active_book

    def add(self):
        return self.app.add_book(f"Book{len(self.items) + 1}", Sheet1=[])

    def open(self, fullname, *_):
        return Book(self.app, Path(fullname).name, openpyxl.load_workbook(fullname))


class Book(base_classes.Book):
    app = name = None
    api = SimpleNamespace(LinkSources=lambda kind: None)

    def __init__(self, app, name, workbook):
        self.app, self.name, self.protected = app, name, False
        self.all_sheets = [Sheet(self, worksheet, worksheet.title) for worksheet in workbook]
        self.active_sheet = self.all_sheets[0]
        app.open_books.append(self)
        self.activate()

    def __getitem__(self, name):
        return self.sheets(name)

    @property
    def names(self):
        return [sheet.name for sheet in self.all_sheets]

    @property
    def sheets(self):
        return Sheets(self)

    def insert(self, worksheet, name, after):
        if self.protected or self not in self.app.open_books:
            raise ExcelError("Copy method of Worksheet class failed")
        free, number = name, 1
        while free.casefold() in map(str.casefold, self.names):
            number += 1
            free = f"{name} ({number})"
        sheet = Sheet(self, worksheet, free)
        self.all_sheets.insert(self.all_sheets.index(after) + 1, sheet)
        sheet.activate()
        return sheet

    def activate(self):
        self.app.active_book = self

    def close(self):
        self.app.open_books.remove(self)
        if self.app.active_book is self:
            self.app.active_book = self.app.open_books[-1] if self.app.open_books else None

    def save_values(self, path):
        workbook = openpyxl.Workbook()
        workbook.remove(workbook.active)
        for sheet in self.all_sheets:
            worksheet = workbook.create_sheet(sheet.name)
            for row in sheet.rows():
                worksheet.append(row)
        workbook.save(path)


class Sheets(_Collection, base_classes.Sheets):
    def __init__(self, book):
        self.book, self.items = book, book.all_sheets

    def __call__(self, key):
        return None if self.book.app.editing else super().__call__(key)

    @property
    def active(self):
        return self.book.active_sheet

    def add(self, before=None, after=None, name=None):
        return self.book.insert(openpyxl.Workbook().active, name, after)


class Sheet(base_classes.Sheet):
    book = None

    def __init__(self, book, worksheet, name):
        self.book, self.worksheet, self._name = book, worksheet, name
        self.selected, self.protected = "$A$1", False

    @property
    def name(self):
        return self._name

    @name.setter
    def name(self, name):
        others = [sheet.name.casefold() for sheet in self.book.all_sheets if sheet is not self]
        if name.casefold() in others:
            raise ExcelError("That name is already taken.")
        self._name = name

    @property
    def api(self):
        def protect():
            self.protected = True

        def unprotect():
            self.protected = False

        if self.book.app.on_mac:
            return SimpleNamespace(protect_worksheet=protect, unprotect=unprotect)
        return SimpleNamespace(Protect=protect, Unprotect=unprotect)

    @property
    def charts(self):
        return Charts(self)

    @property
    def used_range(self):
        return self.range(self.worksheet.dimensions)

    def range(self, first, last=None):
        if isinstance(first, str):
            left, top, right, bottom = range_boundaries(first)
            top, left, bottom, right = top or 1, left or 1, bottom or MAX_ROW, right or MAX_COLUMN
        elif isinstance(first, Range):
            top, left, bottom, right = first.row, first.column, last.row, last.column
        elif len(first) == 4:
            return Range(self, *first)
        else:
            (top, left), (bottom, right) = first, last or first
        return Range(self, top, left, bottom - top + 1, right - left + 1)

    def rows(self):
        return [list(row) for row in self.worksheet.iter_rows(values_only=True)]

    def find(self, text):
        """The first cell that holds `text`, as an openpyxl cell."""
        return next(c for row in self.worksheet.iter_rows() for c in row if c.value == text)

    def select_cells(self, address):
        self.activate()
        self.selected = address

    def activate(self):
        self.book.activate()
        self.book.active_sheet = self

    def copy(self, before, after):
        self.book.app.on_copy(self.name)
        after.book.insert(copy(self.worksheet), self.name, after)

    def delete(self):
        self.book.all_sheets.remove(self)
        if self.book.active_sheet is self:
            self.book.active_sheet = self.book.all_sheets[0]


class Charts(_Collection):
    def __init__(self, sheet):
        self.items = sheet.worksheet._charts

    def add(self, left, top, width, height, **details):
        parts = {part: SimpleNamespace() for part in ("legend", "category_axis", "value_axis")}
        for axis in ("category_axis", "value_axis"):
            parts[axis].set = vars(parts[axis]).update
        self.items.append(SimpleNamespace(**details, **parts))
        return self.items[-1]


class Range(base_classes.Range):
    sheet = row = column = shape = None

    def __init__(self, sheet, row, column, height, width):
        self.sheet, self.row, self.column, self.shape = sheet, row, column, (height, width)

    def __len__(self):
        return self.shape[0] * self.shape[1]

    def __call__(self, row, column):
        return Range(self.sheet, self.row + row - 1, self.column + column - 1, 1, 1)

    @property
    def api(self):
        return self

    @property
    def address(self):
        first = f"${get_column_letter(self.column)}${self.row}"
        last = (
            f"${get_column_letter(self.column + self.shape[1] - 1)}${self.row + self.shape[0] - 1}"
        )
        return first if first == last else f"{first}:{last}"

    @property
    def Value2(self):
        return self._read(formatted=False)

    @property
    def raw_value(self):
        return self._read(formatted=True)

    @raw_value.setter
    def raw_value(self, rows):
        if self.sheet.protected:
            raise ExcelError("The cell is on a protected sheet.")
        for down, row in enumerate(rows if isinstance(rows, list) else [[rows]]):
            for across, value in enumerate(row):
                self.sheet.worksheet.cell(self.row + down, self.column + across).value = value

    def _set_formula(self, formula):
        self.raw_value = self.sheet.book.app.evaluate(self.sheet.book, formula)

    def _set_format(self, text):
        self.sheet.worksheet.cell(self.row, self.column).number_format = text

    formula = formula2 = property(fset=_set_formula)
    number_format = property(fset=_set_format)

    @property
    def current_region(self):
        if self.sheet.protected:
            raise ExcelError("You cannot use this command on a protected sheet.")
        filled = {at for at, cell in self.sheet.worksheet._cells.items() if cell.value is not None}
        box, before = (self.row, self.column, self.row, self.column), None
        while box != before:
            top, left, bottom, right = before = box
            near = [
                (r, c)
                for r, c in filled
                if top - 1 <= r <= bottom + 1 and left - 1 <= c <= right + 1
            ]
            rows, columns = zip((top, left), (bottom, right), *near, strict=True)
            box = min(rows), min(columns), max(rows), max(columns)
        return self.sheet.range(box[:2], box[2:])

    def select(self):
        self.sheet.select_cells(self.address)

    def cells(self):
        rows = range(self.row, self.row + self.shape[0])
        columns = range(self.column, self.column + self.shape[1])
        return [[self.sheet.worksheet._cells.get((r, c)) for c in columns] for r in rows]

    def _read(self, formatted):
        app = self.sheet.book.app

        def value(cell):
            if cell is None or cell.data_type == "e":
                return None
            if cell.data_type != "n" or cell.value is None:
                return cell.value
            if formatted and "$" in cell.number_format and not app.on_mac:
                return round(Decimal(cell.value), 4)
            if formatted and cell.is_date and 0 <= cell.value < 2_958_466:
                return from_excel(cell.value)
            if formatted and cell.is_date and not app.on_mac:
                raise ExcelError("Out of present range.")
            return float(cell.value)

        def is_left_out(cell):
            is_error = app.on_mac and cell is not None and cell.data_type == "e"
            if is_error and app.crashes_on_errors:
                raise Fatal("Excel has quit")
            return is_error

        rows = [[value(cell) for cell in row if not is_left_out(cell)] for row in self.cells()]
        rows = [row for row in rows if row]
        return rows[0][0] if len(self) == 1 and rows else rows
