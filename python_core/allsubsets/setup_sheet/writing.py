"""The Setup sheet as people see it: shading, drop-down lists and hints."""

import re
from copy import copy
from itertools import chain, repeat
from textwrap import wrap
from typing import TYPE_CHECKING, Any
from unicodedata import east_asian_width

from allsubsets.setup_sheet import form
from allsubsets.spec import OPTIONS, RECODE_RULES, Option, Spec
from allsubsets.spec.roles import ROLES
from allsubsets.spec.text import cell_text, option_name

if TYPE_CHECKING:
    import pandas as pd
    from openpyxl.worksheet.worksheet import Worksheet

_DARK, _GREY, _FADED, _LINE, _SHADE = "1F3A5F", "5F6B7A", "7B8794", "D0D5DD", "FFF9E5"
_LETTERS = "ABCDEFGH"
_WIDTHS = (30, 17, 14, 14, 24, 17, 26, 60)
_LINE_POINTS = 15
_MOST_LINES = 6
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SEVERAL_HINT = "Choose one, or type several with commas between."

# By heading: the hint shown when a cell is chosen, its list, and whether other text is refused.
COLUMN_HINTS: dict[str, tuple[str, tuple[str, ...], bool]] = {
    "Role": (
        "\n".join(f"{role.name}: {role.hint}" for role in ROLES),
        form.ROLES,
        True,
    ),
    "Kind": (
        "auto: as found\ncategory: its values are names of groups, even if they are numbers",
        form.KINDS,
        True,
    ),
    "Group": ("Predictors given the same group name count as one driver.", (), False),
    "Label": ("A name to show in the report.", (), False),
    "Missing codes": ("Values that mean 'no answer', such as:\n0, 6", (), False),
    "Recoding": (
        "A rule from the list, or a number for each answer:\nPoor=1; Good=2; Unsure=missing\n"
        "Join steps with 'then': reverse then top2",
        RECODE_RULES,
        False,
    ),
}


def setup_workbook(spec: Spec, variables: "pd.DataFrame | None" = None) -> bytes:
    """An xlsx file that holds the Setup sheet alone."""
    from openpyxl import Workbook

    from allsubsets.xlsx import saved

    workbook = Workbook()
    workbook.active.title = form.SHEET_NAME
    write_sheet(workbook.active, spec, variables)
    return saved(workbook)


def write_sheet(
    worksheet: "Worksheet", spec: Spec, variables: "pd.DataFrame | None" = None
) -> None:
    """Fill an empty openpyxl worksheet, which may be write-only."""
    for letter, width in zip(_LETTERS, _WIDTHS, strict=True):
        worksheet.column_dimensions[letter].width = width
    worksheet.sheet_view.showGridLines = False
    worksheet.page_setup.orientation = "landscape"
    worksheet.page_setup.fitToHeight = 0
    worksheet.page_margins.top = worksheet.page_margins.bottom = 0.5
    worksheet.sheet_properties.pageSetUpPr.fitToPage = True
    rows, looks = form.form(spec, variables), _looks()
    styles = {name: _style(worksheet, look) for name, look in looks.items()}
    for number, row in enumerate(rows, 1):
        _write_row(worksheet, number, row, looks, styles)
    _add_lists(worksheet, rows)


def literal_cell(worksheet: "Worksheet", value: Any) -> Any:
    """A cell to append, in which text stays text even if it starts with "="."""
    from openpyxl.cell import WriteOnlyCell

    from allsubsets.xlsx import escaped

    if not isinstance(value, str):
        return WriteOnlyCell(worksheet, value)
    cell = WriteOnlyCell(worksheet, escaped(_NOT_IN_XML.sub(" ", value)))
    cell.data_type = "s"
    return cell


def _looks() -> dict[str, dict[str, Any]]:
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

    def font(**details: Any) -> Font:
        return Font(**{"name": "Calibri", "size": 11} | details)

    line = Side("thin", color=_LINE)
    level = Alignment(horizontal="left", vertical="center", indent=1)
    wrapped = Alignment(horizontal="left", vertical="center", indent=1, wrap_text=True)
    name = {"font": font(), "alignment": wrapped, "border": Border(bottom=line)}
    number = name | {"fill": PatternFill("solid", _SHADE), "border": Border(*[line] * 4)}
    note = {"font": font(size=10, color=_GREY), "alignment": level}
    header = {"font": font(bold=True, color="FFFFFF"), "fill": PatternFill("solid", _DARK)}
    return {
        "title": {"font": font(size=16, bold=True, color=_DARK), "alignment": level},
        "section": {"font": font(size=12, bold=True, color=_DARK), "alignment": level},
        "note": note,
        "format": note,
        "header": header | {"alignment": level},
        # The text format stops Excel from reading "0,6" as a number or "1-2" as a date.
        "name": name | {"number_format": "@"},
        "text": number | {"number_format": "@"},
        "number": number,
        "found": name | {"font": note["font"]},
        "help": note | {"border": name["border"]},
    }


def _style(worksheet: "Worksheet", look: dict[str, Any]) -> Any:
    """openpyxl hashes each style that it is given, which is slow: do it once for each look."""
    cell = literal_cell(worksheet, None)
    for attribute, style in look.items():
        setattr(cell, attribute, style)
    return cell._style


def _cell_looks(row: form.Row) -> list[str]:
    if row.kind == "column":
        return ["name", *["text"] * (len(_LETTERS) - 2), "found"]
    if row.kind == "interaction":
        return ["text"] * len(form.INTERACTION_HEADER)
    if row.kind == "option":
        numeric = _option(row).kind in ("integer", "number") and not isinstance(row.cells[1], str)
        return ["name", "number" if numeric else "text", *["help"] * (len(_LETTERS) - 2)]
    return [row.kind] * (len(_LETTERS) if row.cells == form.OPTION_HEADER else len(row.cells))


def _option(row: form.Row) -> Option:
    return OPTIONS[option_name(row.cells[0])]


def _write_row(
    worksheet: "Worksheet",
    number: int,
    row: form.Row,
    looks: dict[str, Any],
    styles: dict[str, Any],
) -> None:
    cells, lines = [], 1
    for look, value, width in zip(
        _cell_looks(row), chain(row.cells, repeat(None)), _WIDTHS, strict=False
    ):
        cell, text = literal_cell(worksheet, value), cell_text(value)
        cell._style = copy(styles[look])
        if len(text) >= 256:  # Excel shows long text in the text format as ####.
            cell.number_format = "General"
        if text.startswith(("=", "+", "-", "@", "'")):
            cell.quotePrefix = True
        if looks[look]["alignment"].wrap_text:
            lines = max(lines, _lines(text, width + 6 if look == "found" else width - 2))
        cells.append(cell)
    height = 26 if row.kind == "title" else 3 + _LINE_POINTS * min(lines, _MOST_LINES)
    worksheet.row_dimensions[number].height = height
    worksheet.append(cells)


def _lines(text: str, width: int) -> int:
    widened = "".join("xx" if east_asian_width(letter) in "WF" else letter for letter in text)
    return sum(len(wrap(line, width)) for line in widened.splitlines())


def _add_lists(worksheet: "Worksheet", rows: list[form.Row]) -> None:
    def span(kind: str) -> list[int]:
        return [number for number, row in enumerate(rows, 1) if row.kind == kind]

    if columns := span("column"):
        first, last = columns[0], columns[-1]
        for heading, (hint, choices, strict) in COLUMN_HINTS.items():
            letter = _LETTERS[form.COLUMN_HEADER.index(heading)]
            _offer(worksheet, f"{letter}{first}:{letter}{last}", _list(choices), strict, hint)
        _show_roles(worksheet, first, last)
        pairs = span("interaction")
        _offer(worksheet, f"A{pairs[0]}:C{pairs[-1]}", f"$A${first}:$A${last}", False)
    for number in span("option"):
        option = _option(rows[number - 1])
        choices = ("yes", "no") if option.kind == "flag" else option.choices
        if choices:
            several = _SEVERAL_HINT if option.kind == "choices" else None
            _offer(
                worksheet, f"B{number}", _list(choices), option.kind in ("choice", "flag"), several
            )


def _show_roles(worksheet: "Worksheet", first: int, last: int) -> None:
    """The outcome stands out and ignored columns fade, also as roles are changed."""
    from openpyxl.formatting.rule import FormulaRule
    from openpyxl.styles import Font

    for role, font in [("outcome", Font(bold=True)), ("ignored", Font(italic=True, color=_FADED))]:
        rule = FormulaRule(formula=[f'$B{first}="{role}"'], font=font)
        worksheet.conditional_formatting.add(f"A{first}:G{last}", rule)


def _list(choices: tuple[str, ...]) -> str | None:
    return f'"{",".join(choices)}"' if choices else None


def _offer(
    worksheet: "Worksheet", cells: str, source: str | None, strict: bool, hint: str | None = None
) -> None:
    from openpyxl.worksheet.datavalidation import DataValidation

    validation = DataValidation(
        type="list" if source else None,
        formula1=source,
        allow_blank=True,
        showErrorMessage=strict,
        error="Choose an entry from the list." if strict else None,
        showInputMessage=hint is not None,
        prompt=hint,
        sqref=cells,
    )
    worksheet.data_validations.append(validation)
