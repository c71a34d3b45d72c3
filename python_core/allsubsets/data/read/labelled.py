"""SPSS, Stata and SAS files, with what they declare: labels, missing values and a weight."""

import io
import re
import struct
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from allsubsets.data import limits
from allsubsets.data.read.encoding import with_stray_bytes
from allsubsets.data.read.frames import grid_from_frame
from allsubsets.data.read.grid import Grid, Hints
from allsubsets.data.text.normalize import means_missing, tidy
from allsubsets.errors import InputError
from allsubsets.notes import Note

START = 512  # The bytes that show a file's format.

_ANY_BYTES = "ISO-8859-1"


@dataclass(frozen=True)
class LabelledFormat:
    program: str
    kind: str  # As pyreadstat's functions name it.
    start: bytes  # A regular expression.


_FORMATS = (
    LabelledFormat("SPSS", "sav", rb"\$FL[23]"),
    LabelledFormat("SPSS", "por", rb".{0,200}SPSS PORT FILE.{200,}SPSSPORT"),
    LabelledFormat("Stata", "dta", rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01"),
    LabelledFormat("SAS", "sas7bdat", rb"\0{12}\xc2\xea\x81\x60"),
    LabelledFormat("SAS", "xport", rb"HEADER RECORD\*{7}LIB"),
)


def labelled_format(content: bytes) -> LabelledFormat | None:
    return next((f for f in _FORMATS if re.match(f.start, content[:START], re.DOTALL)), None)


def grid_from_labelled(content: bytes, form: LabelledFormat, name: str) -> Grid:
    import pyreadstat

    decoded: Callable[[str], str] = str
    notes: tuple[Note, ...] = ()
    try:
        try:
            frame, about = _read(content, form, name)
        except (pyreadstat.ReadstatError, UnicodeError):
            if form.kind == "por":
                raise
            frame, about = _read(content, form, name, encoding=_ANY_BYTES)
            decoded = _mended
            frame = frame.apply(_mended_cells)
            text = (
                f"Some text in {name} is not in the encoding that the file declares, so a letter "
                "here and there may look wrong. Numbers are not affected."
            )
            notes = (Note("mixed_encoding", text),)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # pyreadstat 1.3.3 does not export the class of all its errors.
        raise InputError(
            f"{name} cannot be read ({error}). Save it again from {form.program}."
        ) from None
    weight = _declared_weight(content, form, about)
    hints = {
        number: replace(_hints(about, column, form, decoded), is_weight=column == weight)
        for number, column in enumerate(frame.columns, start=1)
    }
    grid = grid_from_frame(frame.rename(columns=decoded), name)
    return replace(grid, hints=hints, index=range(1, len(frame) + 1), notes=notes)


def _read(content: bytes, form: LabelledFormat, name: str, **options: Any) -> tuple[Any, Any]:
    import pyreadstat

    read = getattr(pyreadstat, f"read_{form.kind}")
    _, about = read(io.BytesIO(content), metadataonly=True, **options)
    rows, columns = about.number_rows or 0, about.number_columns or 0
    limits.check_shape(rows, columns, name)
    limits.check_memory(8 * max(rows, 0) * columns)
    if form.kind == "sav":
        options["user_missing"] = True  # Stata's and SAS's .a to .z are no numbers, and stay blank.
    return read(io.BytesIO(content), row_limit=limits.MAX_ROWS + 1, **options)


def _mended(text: str) -> str:
    """Text that was read byte by byte."""
    return with_stray_bytes(text.encode(_ANY_BYTES, "replace"))


def _mended_cells(cells: pd.Series) -> pd.Series:
    if cells.dtype.kind != "O":
        return cells
    return cells.map(lambda cell: _mended(cell) if isinstance(cell, str) else cell)


def _hints(about: Any, column: str, form: LabelledFormat, decoded: Callable[[str], str]) -> Hints:
    def cleaned(value: Any) -> Any:
        return tidy(decoded(value)) if isinstance(value, str) else float(value)

    is_text = about.readstat_variable_types[column] == "string"
    labels = {
        cleaned(value): cleaned(label)
        for value, label in about.variable_value_labels.get(column, {}).items()
        if isinstance(value, str) == is_text
    }
    ranges = about.missing_ranges.get(column, ())
    measure = about.variable_measure.get(column)
    return Hints(
        label=cleaned(about.column_names_to_labels.get(column) or ""),
        value_labels=labels if is_text else _without_placeholders(labels),
        missing=tuple((cleaned(r["lo"]), cleaned(r["hi"])) for r in ranges),
        # Only .sav has levels of measurement; elsewhere the labels alone decide.
        nominal=measure == "nominal" or form.kind != "sav",
        measure=measure if measure in ("nominal", "ordinal", "scale") else "",
    )


def _without_placeholders(labels: dict[Any, str]) -> dict[Any, str]:
    """A "." or "-" holds the place of a point inside a scale. Beyond it, it means no answer."""
    marks = {value for value, label in labels.items() if not any(map(str.isalnum, label))}
    points = {value for value, label in labels.items() if not means_missing(label)}
    if points <= marks:  # As in --, -, o, +, ++, or no words at all: the unbroken run of values.
        points |= {value for value in labels if {value - 1, value + 1} & labels.keys()}
    elif any("+" in labels[value] for value in marks):
        points |= {value for value in marks if not labels[value].strip("+-")}
    low, high = min(points, default=1), max(points, default=0)
    return {
        v: label for v, label in labels.items() if label and not (v in marks and low <= v <= high)
    }


def _declared_weight(content: bytes, form: LabelledFormat, about: Any) -> str | None:
    """The variable of SPSS's WEIGHT BY, which pyreadstat does not pass on."""
    if form.kind == "por":
        start = re.sub(rb"[\r\n]", b"", content[: 4 * START])
        found = re.search(rb"4[0-9A-T]+/(?:5[0-9A-T]+/)?6([1-8])/(.{8})", start)
        return found[2][: int(found[1])].decode("ascii", "replace") if found else None
    if form.kind != "sav":
        return None
    numeric = [c for c in about.column_names if about.readstat_variable_types[c] != "string"]
    count = _numeric_records_to_weight(content)
    return numeric[count - 1] if 0 < count <= len(numeric) else None


def _numeric_records_to_weight(content: bytes) -> int:
    """The header gives the weight's place among records, of which a text variable has several."""
    order = "<" if struct.unpack_from("<i", content, 64)[0] in (2, 3) else ">"
    position, numeric = 176, 0
    try:
        for _ in range(struct.unpack_from(f"{order}i", content, 76)[0]):
            record, width, has_label, missing = struct.unpack_from(f"{order}4i", content, position)
            if record != 2:
                return 0
            position += 32
            if has_label:
                position += 4 + (struct.unpack_from(f"{order}I", content, position)[0] + 3) // 4 * 4
            position += 8 * abs(missing)
            numeric += width == 0
    except struct.error:
        return 0
    return numeric
