"""Sheets saved as text, often under the name .xls: HTML tables and Excel 2003 XML."""

import re
from dataclasses import dataclass, field
from email import message_from_bytes
from html.parser import HTMLParser
from typing import Any
from xml.parsers import expat

from allsubsets.data import limits
from allsubsets.data.read.encoding import as_utf8, wide_encoding
from allsubsets.data.read.grid import UNSAVED, Cell, Grid, grid_from_rows
from allsubsets.data.read.workbook import hidden_rows_notes
from allsubsets.errors import InputError

_CHARSET = re.compile(rb"""(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
_WORKBOOK = re.compile(r"<(\w+:)?Workbook\b")
_PLAIN_WHOLE = re.compile("0|-?[1-9][0-9]{0,14}")
_COUNT = re.compile("[0-9]{1,9}")


@dataclass
class _Sheet:
    """Rows as they are filled. A few bytes can ask for millions of blanks, so those are counted."""

    name: str  # The file, as messages call it.
    budget: list[int]  # The blanks that the file's sheets may still take, together.
    rows: list[list[Cell]] = field(default_factory=list)
    hidden_rows: int = 0

    def start_row(self, number: int = 0) -> None:
        """The next row, or the one with this number if that is further down."""
        count = max(number - len(self.rows), 1)
        limits.check_shape(len(self.rows) + count, 0, self.name)
        self._spend(8 * (count - 1))
        self.rows += [[] for _ in range(count)]

    def put(self, cell: Cell, column: int) -> None:
        """In the last row, at or after this position from 0."""
        if not self.rows:
            self.start_row()
        row = self.rows[-1]
        limits.check_shape(0, max(column, len(row)) + 1, self.name)
        self._spend(max(column - len(row), 0))
        row += [*[None] * (column - len(row)), cell]

    def _spend(self, blanks: int) -> None:
        self.budget[0] -= blanks
        if self.budget[0] < 0:
            raise InputError(
                f"{self.name} stretches over millions of cells but is nearly all empty. "
                "Copy the table to a new workbook."
            )


class MarkupReader:
    """Offers what a WorkbookReader does. Each table of a web page is a sheet."""

    def __init__(self, content: bytes, name: str) -> None:
        text = _text(content, name)
        parser = (_Spreadsheet if _WORKBOOK.search(text, 0, 4096) else _Page)(name, len(text))
        parser.read(text)
        self._sheets = parser.sheets
        self.sheets, self.hidden = list(parser.sheets), parser.hidden
        if not any(sheet.rows for sheet in self._sheets.values()):
            raise InputError(
                f"{name} is a web page or XML with no table in it. If Excel can open it, "
                "save it from there as .xlsx."
            )

    def rows(self, sheet: str) -> list[list[Any]]:
        return [[None if c == UNSAVED else c for c in row] for row in self._sheets[sheet].rows]

    def grid(self, sheet: str) -> Grid:
        found = self._sheets[sheet]
        notes = hidden_rows_notes(found.hidden_rows)
        return grid_from_rows(found.rows, f"the sheet '{sheet}'", sheet=sheet, notes=notes)


def _text(content: bytes, name: str) -> str:
    if content.startswith(b"MIME-Version"):  # Excel's "Single File Web Page".
        parts = (
            p for p in message_from_bytes(content).walk() if p.get_content_type() == "text/html"
        )
        content = b"".join(part.get_payload(decode=True) for part in parts)  # type: ignore[misc]
    declared = None if wide_encoding(content) else _CHARSET.search(content, 0, 4096)
    for encoding in ("utf-8-sig", declared[1].decode()) if declared else ():
        try:
            return content.decode(encoding)
        except (LookupError, UnicodeError):
            continue
    return as_utf8(content, name)[0].decode("utf-8")


def _count(text: str | None, default: int) -> int:
    return int(text) if text and _COUNT.fullmatch(text.strip()) else default


def _number(text: str) -> Cell:
    try:
        return float(text)
    except ValueError:
        return text


@dataclass
class _OpenTable:
    sheet: _Sheet
    spanned: dict[int, int] = field(default_factory=dict)  # By column, the last row that is taken.
    column: int = 0
    cell: dict[str, str | None] | None = None  # The attributes of the open cell,
    text: list[str] = field(default_factory=list)  # and its text so far.


class _Page(HTMLParser):
    """Reads tags and text only: nothing is run or fetched. End tags may be missing."""

    def __init__(self, name: str, size: int) -> None:
        super().__init__()
        self.sheets: dict[str, _Sheet] = {}
        self.hidden: set[str] = set()
        self._name, self._budget = name, [limits.most_blanks(size)]
        self._tables: list[_OpenTable] = []
        self._in_code = False

    def read(self, text: str) -> None:
        try:
            self.feed(text)
            self.close()
        except AssertionError:  # How it reports a malformed declaration.
            raise InputError(f"{self._name} is a damaged web page. Export it again.") from None
        while self._tables:
            self.handle_endtag("table")

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._in_code = tag in ("script", "style")
        if tag == "table":
            sheet = self.sheets[f"Table {len(self.sheets) + 1}"] = _Sheet(self._name, self._budget)
            self._tables.append(_OpenTable(sheet))
        elif not self._tables:
            return
        table = self._tables[-1]
        if tag in ("tr", "td", "th"):
            self._close_cell(table)
            if tag == "tr" or not table.sheet.rows:
                table.sheet.start_row()
                table.column = 0
            table.cell = None if tag == "tr" else dict(attrs)
        elif tag in ("br", "p", "div", "li"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self._in_code = False
        if self._tables and tag in ("table", "tr", "td", "th"):
            self._close_cell(self._tables.pop() if tag == "table" else self._tables[-1])

    def handle_data(self, data: str) -> None:
        if self._tables and self._tables[-1].cell is not None and not self._in_code:
            self._tables[-1].text.append(data)

    def _close_cell(self, table: _OpenTable) -> None:
        if table.cell is None:
            return
        row, text = len(table.sheet.rows), " ".join("".join(table.text).split())
        while table.spanned.get(table.column, 0) >= row:
            table.column += 1
        # Excel keeps the unrounded number in x:num. Other text waits for its column's decimal mark.
        exact = table.cell.get("x:num") or (text if _PLAIN_WHOLE.fullmatch(text) else None)
        table.sheet.put(_number(exact) if exact else text or None, table.column)
        width = max(_count(table.cell.get("colspan"), 1), 1)
        if width > 1:
            table.sheet.put(None, table.column + width - 1)
        if (height := _count(table.cell.get("rowspan"), 1)) > 1:
            columns = range(table.column, table.column + width)
            table.spanned |= dict.fromkeys(columns, row + height - 1)
        table.column += width
        table.cell, table.text = None, []


class _Spreadsheet:
    """Excel 2003 XML. A document type is refused, so no entity is expanded or fetched."""

    def __init__(self, name: str, size: int) -> None:
        self.sheets: dict[str, _Sheet] = {}
        self.hidden: set[str] = set()
        self._name, self._budget = name, [limits.most_blanks(size)]
        self._title, self._sheet = "", _Sheet(name, self._budget)
        self._path: list[str] = []
        self._text: list[str] | None = None  # While inside an element whose text is wanted.
        self._column, self._width, self._repeats, self._type = 0, 1, 0, ""
        self._cell: Cell = None

    def read(self, text: str) -> None:
        parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._refuse_doctype
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        try:
            parser.Parse(text.lstrip().encode("utf-8", "replace"), True)
        except expat.ExpatError as error:
            raise InputError(
                f"{self._name} cannot be read as Excel 2003 XML ({error}). It may be damaged: "
                "export it again, or open it in Excel and save it as .xlsx."
            ) from None

    def _refuse_doctype(self, *_: Any) -> None:
        raise InputError(
            f"{self._name} declares a document type, which no workbook does, and is not read. "
            "Save the data as .xlsx or .csv."
        )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        given = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        self._path.append(tag.rpartition(":")[2])
        match self._path[-2:]:
            case [_, "Worksheet"]:
                self._title = given.get("Name", "")
                if not self._title or self._title in self.sheets:
                    self._title = f"{self._title or 'Sheet'} ({len(self.sheets) + 1})"
                self._sheet = self.sheets[self._title] = _Sheet(self._name, self._budget)
            case ["Table", "Row"]:
                self._sheet.start_row(_count(given.get("Index"), 0))
                self._column, self._repeats = 0, _count(given.get("Span"), 0)
                self._sheet.hidden_rows += given.get("Hidden") == "1"
            case ["Row", "Cell"]:
                self._column = max(_count(given.get("Index"), 0) - 1, self._column)
                self._width = 1 + _count(given.get("MergeAcross"), 0)
                self._cell = UNSAVED if "Formula" in given else None
            case ["Cell", "Data"] | ["WorksheetOptions", "Visible"]:
                self._text, self._type = [], given.get("Type", "")

    def _characters(self, text: str) -> None:
        if self._text is not None:
            self._text.append(text)

    def _end(self, _: str) -> None:
        match self._path[-2:]:
            case ["Cell", "Data"]:
                self._cell, self._text = self._value("".join(self._text or ())), None
            case ["WorksheetOptions", "Visible"]:
                if "Hidden" in "".join(self._text or ()):
                    self.hidden.add(self._title)
                self._text = None
            case ["Row", "Cell"]:
                if self._cell is not None:
                    self._sheet.put(self._cell, self._column)
                self._column += self._width
            case ["Table", "Row"] if self._repeats:
                self._sheet.start_row(len(self._sheet.rows) + self._repeats)
        self._path.pop()

    def _value(self, text: str) -> Cell:
        match self._type:
            case "Number":
                return _number(text) if text.strip() else None
            case "Boolean":
                return "TRUE" if text.strip() == "1" else "FALSE"
            case "DateTime":
                return text.removesuffix(".000").removesuffix("T00:00:00").replace("T", " ")
        return text or None
