"""Measuring the sheets of a zipped workbook without loading them.

The workbook reader allocates a sheet's whole rectangle at once and ends the process if it cannot,
and it shows a formula with no saved value as a blank. So each sheet is streamed through here first.
"""

import posixpath
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

import numpy as np

from allsubsets.addresses import column_number

_CHUNK = 1 << 22
_FILLED_CELL = re.compile(rb""" r=["']([A-Z]{1,3}[0-9]{1,9})["'][^>/]*><(?!/)""")
_FORMULA = re.compile(rb"f(?<=[<:]f)[ >]")  # Starting with the rarest byte is quickest.
_UNSAVED_CELL = re.compile(
    rb' r="([A-Z]{1,3})([0-9]{1,9})"(?:(?! t="str")[^>/])*>'
    rb"<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</(?:\w+:)?f>)(?:<(?:\w+:)?v ?/>|<v></v>)?</(?:\w+:)?c>"
)
_HIDDEN_ROW = re.compile(rb'<row [^>]*hidden="(?:1|true)"[^>/]*>')
_XLSB_DIMENSION = b"\x94\x01\x10"  # Record BrtWsDim and its length.


@dataclass
class Extent:
    """The rectangle around a sheet's filled cells. Rows and columns count from 1."""

    filled: int = 0
    top: int = 2**62
    left: int = 2**62
    lowest: tuple[int, int] = (0, 0)  # The (row, column) of the cell furthest down,
    rightmost: tuple[int, int] = (0, 0)  # and of that furthest right.
    unsaved: list[tuple[int, int]] = field(default_factory=list)
    hidden_rows: int = 0

    def include(self, row: int, column: int) -> None:
        self.top, self.left = min(self.top, row), min(self.left, column)
        self.lowest = max(self.lowest, (row, column))
        if column > self.rightmost[1]:
            self.rightmost = (row, column)

    @property
    def area(self) -> int:
        return max(self.lowest[0] - self.top + 1, 0) * max(self.rightmost[1] - self.left + 1, 0)


def chunks(archive: ZipFile, part: str) -> Iterator[bytes]:
    """A part's bytes. zipfile raises if there are more of them than the archive declares."""
    with archive.open(part) as stream:
        while chunk := stream.read(_CHUNK):
            yield chunk


def sheet_parts(archive: ZipFile) -> dict[str, str]:
    """The part that holds each sheet of an xlsx workbook."""
    parts = {part.lower(): part for part in archive.namelist()}
    relations = ElementTree.fromstring(archive.read(parts["xl/_rels/workbook.xml.rels"]))
    targets = {
        relation.get("Id"): posixpath.normpath(posixpath.join("/xl", relation.get("Target", "")))
        for relation in relations
    }
    workbook = ElementTree.fromstring(archive.read(parts["xl/workbook.xml"]))
    return {
        sheet.attrib["name"]: parts[target]
        for sheet in workbook.iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id") and (target := targets[value][1:].lower()) in parts
    }


def xlsx_extent(archive: ZipFile, part: str) -> Extent:
    extent, rest = Extent(), b""
    for chunk in chunks(archive, part):
        text = rest + chunk
        cut = text.rfind(b"row>") + 1 or len(text)
        text, rest = text[:cut], text[cut:]
        if text.find(b"\n", 100) > 0:  # Indented XML; a declaration has a line of its own anyway.
            text = re.sub(rb">\s+<", b"><", text)
        if references := _FILLED_CELL.findall(text):
            rows, columns = _positions(references)
            extent.filled += len(rows)
            for corner in (rows.argmin(), rows.argmax(), columns.argmin(), columns.argmax()):
                extent.include(int(rows[corner]), int(columns[corner]))
        if _FORMULA.search(text):
            for letters, row in _UNSAVED_CELL.findall(text):
                extent.unsaved.append((int(row), column_number(letters.decode("ascii"))))
        if b"hidden=" in text:
            extent.hidden_rows += len(_HIDDEN_ROW.findall(text))
    return extent


def _positions(references: list[bytes]) -> tuple[np.ndarray, np.ndarray]:
    """The rows and columns of references such as b"AB12"."""
    rows, columns = np.zeros((2, len(references)), dtype=np.int64)
    for byte in np.array(references).view(np.uint8).reshape(len(references), -1).T:
        is_letter = byte >= ord("A")
        columns = np.where(is_letter, columns * 26 + byte - ord("@"), columns)
        rows = np.where(~is_letter & (byte > 0), rows * 10 + byte - ord("0"), rows)
    return rows, columns


def xlsb_extent(archive: ZipFile, part: str) -> Extent:
    """As the sheet declares it; a filled cell takes at least ten bytes."""
    extent = Extent(filled=archive.getinfo(part).file_size // 10)
    head = next(chunks(archive, part), b"")[:1024]
    record = head.partition(_XLSB_DIMENSION)[2]
    if len(record) >= 16:
        top, bottom, left, right = struct.unpack_from("<4I", record)
        extent.include(top + 1, left + 1)
        extent.include(bottom + 1, right + 1)
    return extent


def ods_extents(archive: ZipFile) -> dict[str, Extent]:
    """Of every sheet, since they share one part."""
    extents: dict[str, Extent] = {}
    extent, row, height, column = Extent(), 1, 0, 1

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal extent, row, height, column
        if tag in ("table:table-cell", "table:covered-table-cell"):
            width = int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                extent.filled += width * height
                extent.include(row, column)
                extent.include(row + height - 1, column + width - 1)
            column += width
        elif tag == "table:table-row":
            row, column = row + height, 1
            height = int(attributes.get("table:number-rows-repeated", 1))
        elif tag == "table:table":
            extent, row, height = extents.setdefault(attributes["table:name"], Extent()), 1, 0

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    for chunk in chunks(archive, "content.xml"):
        parser.Parse(chunk)
    return extents
