"""Reading a Setup sheet by its labels, wherever people have moved them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from allsubsets.addresses import column_letters
from allsubsets.errors import InputError
from allsubsets.files import SHEET_MARK
from allsubsets.setup_sheet import form
from allsubsets.spec import EVERY_COLUMN, chosen_options, make_spec
from allsubsets.spec.patterns import is_pattern, matching, stems
from allsubsets.spec.roles import ROLES
from allsubsets.spec.text import (
    cell_text,
    is_blank,
    joined,
    keyword,
    name_key,
    option_name,
    parse_codes,
    parse_option,
    parse_recoding,
)
from allsubsets.wording import suggestion

_HEADERS = {
    "columns": form.COLUMN_HEADER,
    "interactions": form.INTERACTION_HEADER,
    "options": form.OPTION_HEADER,
}
_SYNONYMS = {
    **{role.option: role.name for role in ROLES if role.option},
    "always_in": "always",
    "ignore": "ignored",
    "categorical": "category",
    "factor": "category",
    "number": "auto",
    "numeric": "auto",
}


class SetupError(InputError):
    """A fault in the sheet, in parts, for a front end that shows fields in place of cells."""

    address: str | None
    reason: str

    @classmethod
    def at(cls, address: str | None, reason: object) -> "SetupError":
        cell = f", cell {address}" if address else ""
        options = reason.options if isinstance(reason, InputError) else ()
        error = cls(f"{form.SHEET_NAME} sheet{cell}: {reason}", options=options)
        error.address, error.reason = address, str(reason)
        return error


@dataclass(frozen=True)
class _Entry:
    """A cell that is not blank."""

    value: Any
    address: str

    @property
    def text(self) -> str:
        return cell_text(self.value)

    def error(self, message: object) -> InputError:
        return SetupError.at(self.address, message)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.error(error) from None


_Line = dict[int, _Entry]  # One row of the sheet, by column number.
_Record = dict[str, _Entry]  # One row of a table, by heading.


def from_cells(rows: Iterable[Sequence[Any]]) -> dict[str, Any] | None:
    """The options that a sheet sets, or None if it is not a Setup sheet. `rows` start at A1."""
    lines = list(filter(None, (_line(cells, number) for number, cells in enumerate(rows, 1))))
    version = _check_format(lines)
    tables = _tables(lines)
    marked = any(e.text.startswith(SHEET_MARK) for line in lines for e in line.values())
    if not (version or (marked and "columns" in tables)):
        return None
    for table in ("columns", "options"):
        if table not in tables:
            first, second = _HEADERS[table][:2]
            raise InputError(
                f"The {form.SHEET_NAME} sheet has lost its row of headings '{first}' and "
                f"'{second}'. Put it back, or make the sheet afresh."
            )
    options = _column_options(tables["columns"], tables.get("interactions", []))
    names = [record["Column"].text for record in tables["columns"] if "Column" in record]
    sources = _add_options(options, tables["options"], names)
    try:
        spec = make_spec(options)
        # Format 1 wrote its default index for every model. Read as auto, it follows the model.
        if version < 2 and spec.pseudo_r2 == "mcfadden" and spec.model_choice.outcome != "count":
            spec = replace(spec, pseudo_r2="auto")
        return chosen_options(spec)
    except InputError as error:
        if culprits := [name for name in error.options if name in sources]:
            raise sources[culprits[0]].error(error) from None
        raise SetupError.at(None, error) from None


def _line(cells: Sequence[Any], number: int) -> _Line:
    return {
        column: _Entry(cell, f"{column_letters(column)}{number}")
        for column, cell in enumerate(cells, 1)
        if not is_blank(cell)
    }


def _check_format(lines: list[_Line]) -> int:
    """The format that the sheet states, or 0. Refuses one that this version cannot read."""
    for label, *rest in (line.values() for line in lines):
        if keyword(label.value) != keyword(form.FORMAT_LABEL) or not rest:
            continue
        version = rest[0].text.strip()
        if not re.fullmatch("[1-9][0-9]{0,8}", version):
            raise rest[0].error(f"the format cannot be '{version}'. Put back {form.FORMAT}.")
        if int(version) > form.FORMAT:
            raise InputError(
                f"The {form.SHEET_NAME} sheet has format {version}, from a newer allsubsets; this "
                f"one reads format {form.FORMAT}. Update allsubsets, or make the sheet afresh."
            )
        return int(version)
    return 0


def _tables(lines: list[_Line]) -> dict[str, list[_Record]]:
    """The rows under each kind of header. Cells under no known heading are people's own notes."""
    tables: dict[str, list[_Record]] = {}
    records: list[_Record] = []
    headings: dict[int, str] = {}
    names: set[str] = set()
    for line in lines:
        words = {keyword(entry.value): column for column, entry in reversed(line.items())}
        # Columns may be named like headings. Their rows also hold a role or kind, or only names.
        is_header = words.keys().isdisjoint((*form.ROLES, *form.KINDS)) and words.keys() - names
        for table, header in _HEADERS.items():
            if is_header and all(keyword(heading) in words for heading in header[:2]):
                headings = {words[keyword(h)]: h for h in header if keyword(h) in words}
                records = tables.setdefault(table, [])
                break
        else:
            records.append(
                {headings[column]: line[column] for column in line if column in headings}
            )
            if "Role" in records[-1] and "Column" in records[-1]:
                names.add(keyword(records[-1]["Column"].value))
    return tables


def _column_options(columns: list[_Record], interactions: list[_Record]) -> dict[str, Any]:
    options: dict[str, Any] = {"x": [], "always": [], "categorical": []}
    options |= {"groups": {}, "labels": {}, "missing_codes": {}, "recode": {}}
    rows: dict[str, _Entry] = {}
    stated = False  # Whether the roles say which columns are predictors, or leave it to detection.
    for record in columns:
        settings = [record[heading] for heading in form.COLUMN_HEADER[1:-1] if heading in record]
        if not settings:
            continue  # A title, a remark, or a column that is not used.
        if "Column" not in record:
            raise settings[0].error("this row names no column. Name one, or delete the row.")
        name = record["Column"]
        if rows.setdefault(name.text, name) is not name:
            raise name.error(
                f"'{name.text}' is also in {rows[name.text].address}. Delete one of the rows."
            )
        roles = _words(record.get("Role"), "role", form.ROLES)
        stated |= bool(roles & {"predictor", "ignored"})
        _add_roles(options, record, roles)
        _add_coding(options, record)
    if stated and not options["x"]:
        raise InputError(f"No column in {form.SHEET_NAME} has the role predictor. Give it to some.")
    _add_groups(options, columns, stated)
    terms = _interactions(interactions, options, rows)
    options["x"] = options["x"] + terms if stated or terms else None
    return options


def _words(entry: _Entry | None, noun: str, known: tuple[str, ...]) -> set[str]:
    if entry is None:
        return set()
    words = {_SYNONYMS.get(word, word) for word in map(keyword, re.split("[,;]", entry.text))}
    if not words.issubset(known):
        raise entry.error(f"'{entry.text}' is not a {noun}. {suggestion(entry.text, known)}")
    return words


def _add_roles(options: dict[str, Any], record: _Record, roles: set[str]) -> None:
    name = record["Column"].text
    for role, option in form.SINGLE_ROLES.items():
        if role in roles and option == "y":
            options.setdefault(option, []).append(name)
        elif role in roles and options.setdefault(option, name) != name:
            raise record["Role"].error(
                f"'{options[option]}' is already the {role}, and there can be only one. "
                "Change the role of one of them."
            )
    if roles & {"predictor", "always"}:
        options["x"].append(name)
    if "always" in roles:
        options["always"].append(name)


def _add_coding(options: dict[str, Any], record: _Record) -> None:
    name = record["Column"].text
    if "category" in _words(record.get("Kind"), "kind", form.KINDS):
        options["categorical"].append(name)
    if "Label" in record:
        options["labels"][name] = record["Label"].text
    for heading, option, parse in [
        ("Missing codes", "missing_codes", parse_codes),
        ("Recoding", "recode", parse_recoding),
    ]:
        if heading in record:
            with record[heading].blamed():
                options[option][name] = parse(record[heading].text)
                make_spec({option: {name: options[option][name]}})


def _add_groups(options: dict[str, Any], columns: list[_Record], stated: bool) -> None:
    """A column that is not a predictor leaves its group. `Food` and `food ` are one group."""
    spellings: dict[str, str] = {}
    for record in columns:
        if "Group" in record and (not stated or record["Column"].text in options["x"]):
            typed = record["Group"].text
            group = spellings.setdefault(name_key(typed), typed)
            options["groups"].setdefault(group, []).append(record["Column"].text)


def _interactions(
    records: list[_Record], options: dict[str, Any], rows: Iterable[str]
) -> list[str]:
    predictors = {name_key(name) for name in (*options["x"], *options["groups"])}
    named = predictors.union(map(name_key, rows))
    terms: list[str] = []
    for record in records:
        parts = [record[heading] for heading in form.INTERACTION_HEADER if heading in record]
        lone_text = list(record) == [form.INTERACTION_HEADER[0]]
        if not parts or (lone_text and name_key(parts[0].text) not in named):
            continue  # A title or a remark.
        if len(parts) == 1:
            raise parts[0].error("an interaction needs two predictors. Add one, or clear the row.")
        for part in parts:
            if name_key(part.text) not in predictors:
                raise part.error(
                    f"'{part.text}' is not a predictor. Give it that role, or clear this row."
                )
        term = ":".join(part.text for part in parts)
        if term in terms or term in options["x"]:
            raise parts[0].error(f"the interaction '{term}' is listed twice. Delete one.")
        terms.append(term)
    return terms


def _add_options(
    options: dict[str, Any], records: list[_Record], columns: list[str]
) -> dict[str, _Entry]:
    """Add the option rows to `options`, and return the cell that each value came from."""
    sources: dict[str, _Entry] = {}
    for record in records:
        if "Value" not in record:
            continue
        entry = record["Value"]
        if "Option" not in record:
            raise entry.error("this row names no option. Name one, or delete the row.")
        with record["Option"].blamed():
            name = option_name(record["Option"].value)
            if name in form.COLUMN_OPTIONS:
                raise InputError(f"'{name}' is set in the table of columns. Delete this row.")
            if sources.setdefault(name, entry) is not entry and name not in form.PREPARING_OPTIONS:
                raise InputError(f"'{name}' is also set in {sources[name].address}. Delete one.")
        with entry.blamed():
            value = parse_option(name, entry.value)
            if name in form.PREPARING_OPTIONS:
                make_spec({name: value})
                options[name] = joined(name, options[name], value) if name in options else value
            elif name == "missing_codes":
                options[name] = _with_named_codes(value, options[name], columns)
            else:
                options[name] = _with_columns(name, value, options)
    return sources


def _with_named_codes(
    named: dict[str, list[Any]], own: dict[str, list[Any]], columns: list[str]
) -> dict[str, list[Any]]:
    """Add codes such as `Q7=0,6` to those of the rows, where Q7 may stand for Q7A and Q7B.

    An entry for no column that is in use would later be passed over, so it is spelled out here.
    """
    codes = dict(own)
    for typed, values in named.items():
        holders = [typed]
        if typed != EVERY_COLUMN and columns and not is_pattern(typed):
            family = [name for name in columns if name_key(typed) in map(name_key, stems(name))]
            holders = matching(typed, columns) or family
        if not holders:
            raise InputError(f"there is no column '{typed}'. {suggestion(typed, columns)}")
        codes |= {name: [*codes.get(name, ()), *values] for name in holders}
    return codes


def _with_columns(name: str, value: Any, options: dict[str, Any]) -> Any:
    """An option's value, with what the columns' rows say about the same option."""
    by_column = options.get(name)
    if not by_column:
        return value
    if isinstance(value, str):
        if "y" not in options:
            raise InputError("give a column the role outcome, and put this rule in its row.")
        value = dict.fromkeys(options["y"], value)
    return value | by_column
