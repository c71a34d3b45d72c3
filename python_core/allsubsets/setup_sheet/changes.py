"""A note's fix: the Spec that it leads to, and what to type for it on the Setup sheet."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from allsubsets.errors import InputError
from allsubsets.setup_sheet.following import combine
from allsubsets.setup_sheet.form import COLUMN_HEADER, Row, form
from allsubsets.spec import Spec, chosen_options, make_spec
from allsubsets.spec.text import Cell, cell_text
from allsubsets.wording import quoted

if TYPE_CHECKING:
    import pandas as pd


def with_fix(spec: Spec, fix: Mapping[str, Any]) -> Spec | None:
    """None if another option rules the fix out. A column that gets a role loses its old one."""
    kept = {name: value for name, value in chosen_options(spec).items() if name not in fix}
    try:
        return make_spec(combine(kept, fix))
    except InputError:
        return None


def cell_changes(spec: Spec, variables: "pd.DataFrame", fix: Mapping[str, Any]) -> list[str]:
    """The edits that give the sheet of `spec` the options of a note's `fix`."""
    before, after = form(spec, variables), form(with_fix(spec, fix) or spec, variables)
    return [*_column_edits(before, after), *_option_edits(before, after)]


def _column_edits(before: list[Row], after: list[Row]) -> Iterator[str]:
    old, new = (
        {r.cells[0]: r.cells for r in rows if r.kind == "column"} for rows in (before, after)
    )
    columns: dict[tuple[str, Cell], list[str]] = defaultdict(list)
    for name in new | old:
        for place, heading in enumerate(COLUMN_HEADER[1:-1], 1):
            blank = "auto" if heading == "Kind" else None
            was, now = (rows[name][place] if name in rows else blank for rows in (old, new))
            if was != now:
                columns[heading, now].append(str(name))
    for (heading, value), names in columns.items():
        yield f"Under {heading}, for {quoted(names)}, {_entry(value)}"


def _option_edits(before: list[Row], after: list[Row]) -> Iterator[str]:
    old, new = _options(before), _options(after)
    for name, values in new.items():
        if values != old.get(name, []):
            each = ", each in a row of that name," if len(values) > 1 else ""
            entry = "  and  ".join(map(cell_text, values)) or None
            yield f"Beside '{name}'{each} {_entry(entry)}"


def _options(rows: list[Row]) -> dict[Cell, list[Cell]]:
    """Some options take several rows."""
    options: dict[Cell, list[Cell]] = defaultdict(list)
    for name, value, _ in (row.cells for row in rows if row.kind == "option"):
        options[name] += [] if value is None else [value]
    return options


def _entry(value: Cell) -> str:
    return "clear the cell" if value is None else f"enter: {cell_text(value)}"
