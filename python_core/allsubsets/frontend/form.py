"""The page's form. It is the Setup sheet's cells as text, and is read as that sheet is."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from allsubsets.addresses import column_letters
from allsubsets.errors import InputError
from allsubsets.setup_sheet import combine, from_cells
from allsubsets.setup_sheet import form as sheet
from allsubsets.setup_sheet.reading import SetupError
from allsubsets.setup_sheet.writing import COLUMN_HINTS
from allsubsets.spec import OPTIONS, Spec
from allsubsets.spec.roles import SINGLE_ROLES
from allsubsets.spec.text import cell_text, format_option, option_name

if TYPE_CHECKING:
    import pandas as pd

DATA_OPTIONS = sheet.DATA_OPTIONS
_EDITED = sheet.COLUMN_HEADER[:-1]  # The last cell says what was found.
_TITLES = {
    "missing": "Missing values",
    "n": "Cases behind a matrix (n)",
    "where": "Rows to keep",
    "nbest": "Subsets of each size",
    "max_size": "Largest subset",
    "p_enter": "p to enter",
    "p_remove": "p to remove",
    "r2_method": "R² method",
    "pseudo_r2": "Pseudo R²",
}


@dataclass
class SetupForm:
    columns: list[list[str]] = field(default_factory=list)
    interactions: list[list[str]] = field(default_factory=list)
    options: dict[str, str] = field(default_factory=dict)

    def cells(self) -> list[list[Any]]:
        """As the rows of a Setup sheet."""
        return [row for row, _ in self._rows_and_places()]

    def chosen(self) -> dict[str, Any]:
        """The options that it sets. Messages name a field where they would name a cell."""
        try:
            return combine(from_cells(self.cells()) or {}, {})
        except SetupError as error:
            places = {
                f"{column_letters(column)}{row}": place
                for row, (_, names) in enumerate(self._rows_and_places(), 1)
                for column, place in enumerate(names, 1)
            }
            place = places.get(error.address or "")
            raise InputError(f"{place}: {error.reason}" if place else error.reason) from None

    def _rows_and_places(self) -> Iterator[tuple[list[Any], list[str]]]:
        yield [sheet.FORMAT_LABEL, sheet.FORMAT], []
        yield list(sheet.COLUMN_HEADER), []
        for cells in filter(None, self.columns):
            yield cells, [f"{heading} of '{cells[0]}'" for heading in _EDITED]
        yield list(sheet.INTERACTION_HEADER), []
        for number, parts in enumerate(self.interactions, 1):
            yield parts, [f"Interaction {number}"] * len(parts)
        yield list(sheet.OPTION_HEADER), []
        for name, value in self.options.items():
            yield [name, value], [_title(name)] * 2


def describe(spec: Spec, variables: "pd.DataFrame | None") -> dict[str, Any]:
    """The form for `spec`, and what the page needs in order to show it."""
    rows = sheet.form(spec, variables)

    def texts(kind: str, width: int) -> list[list[str]]:
        padded = ([*row.cells, *[None] * width][:width] for row in rows if row.kind == kind)
        return [[cell_text(cell) for cell in cells] for cells in padded]

    columns = texts("column", len(sheet.COLUMN_HEADER))
    values: dict[str, list[str]] = {}
    helps: dict[str, str] = {}
    for label, value, help in texts("option", 3):
        values.setdefault(option_name(label), []).append(value)
        helps.setdefault(option_name(label), help)
    form = SetupForm(
        columns=[cells[:-1] for cells in columns],
        interactions=list(filter(any, texts("interaction", len(sheet.INTERACTION_HEADER)))),
        options={name: "; ".join(entries) for name, entries in values.items()},
    )
    return {
        "form": asdict(form),
        "found": [(cells[0], cells[-1]) for cells in columns],
        "column_fields": [_column_field(heading) for heading in _EDITED[1:]],
        "single_roles": [
            {"role": role.name, "title": role.title, "help": role.help} for role in SINGLE_ROLES
        ],
        "option_fields": [_option_field(name, help) for name, help in helps.items()],
    }


def _title(name: str) -> str:
    return _TITLES.get(name, name.replace("_", " ").capitalize())


def _column_field(heading: str) -> dict[str, Any]:
    help, choices, strict = COLUMN_HINTS[heading]
    control = "select" if strict else "text"
    return {"title": heading, "help": help, "control": control, "choices": choices, "blank": ""}


def _option_field(name: str, help: str) -> dict[str, Any]:
    option = OPTIONS[name]
    control, choices = "text", option.choices
    blank = cell_text(format_option(name, option.default))
    if option.kind == "choice":
        control = "select"
    elif option.kind == "choices":
        control = "ticks"
    elif option.kind == "flag":
        control, blank = "select", "auto"
        choices = ("", "yes", "no") if option.default is None else ("no", "yes")
    return {
        "name": name,
        "title": _title(name),
        "help": help,
        "control": control,
        "choices": choices,
        "blank": blank,
        "locates": name in DATA_OPTIONS,
    }
