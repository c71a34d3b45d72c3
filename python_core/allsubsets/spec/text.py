"""Options as people type them, in a flag or a cell.

Items are separated by commas, or by semicolons or line breaks, which leave the comma free to be a
decimal mark or part of a name. Text in double quotation marks is taken as it stands.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, time
from numbers import Real
from typing import Any

from allsubsets.errors import InputError
from allsubsets.spec import EVERY_COLUMN, OPTIONS, RECODE_RULES, Option
from allsubsets.spec.checks import Recoding, Step, steps_of
from allsubsets.wording import suggestion

Cell = str | float | None

# A flag gives one entry of these, so its name is singular.
SINGULAR = {"groups": "group", "labels": "label", "scores": "score"}
MAPPING_EXAMPLES = {
    "groups": "food=taste,menu",
    "codes": "Q7=0,6",
    "recode": "Overall=top2",
    "labels": "Q1=Food",
    "conditions": "Wave=1,2",
}

_NOTHING = "(none)"  # An empty list, which an empty cell cannot stand for.
_MISSING = "missing"
_CLEARABLE = (
    "where",
    "scores",
    "stack",
)  # These take _NOTHING, to overrule Setup.
_FLAGS = {"yes": True, "true": True, "on": True, "1": True}
_FLAGS |= {"no": False, "false": False, "off": False, "0": False}
_QUOTED = re.compile(r'(?:\A|(?<=[,;=:\n]))\s*"(?:[^"]|"")*"(?=\s*(?:\Z|[,;=:\n]))')
_PADDED = re.compile(r"0[0-9]+|[0-9]+\.0*[1-9][0-9]*0")  # Wave 2.10 is not wave 2.1.
_NUMBER = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d{1,3})?", re.IGNORECASE | re.ASCII)
_COMPARISON = re.compile(r"(?:[<>]=?|<>|!=)[^,;=\n\"]*[\w.]")
_COMPARED_COLUMN = re.compile(r"[^=<>]+?(?=[<>]|!=)")
# Only after a whole step, so that "Now and then" stays a label.
_THEN = re.compile(
    rf"(?:\A\s*(?:{'|'.join(RECODE_RULES)}|\(none\))|[=:]\s*(?:{_NUMBER.pattern}|{_MISSING}))"
    r"(\s+then\s+)",
    re.IGNORECASE,
)
_BETWEEN_CODES = re.compile(r"\s+(?:(?:and|or|&)\s+)?", re.IGNORECASE)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([,.'_\s])\d{3}(?:\1\d{3})*")


def parse_option(name: str, value: Any) -> Any:
    """What `Spec` takes for one cell, or for a list of the texts of a repeated flag.

    A blank cell gives None. Text that cannot be a number or a flag is left for `Spec` to refuse.
    """
    option = OPTIONS[option_name(name)]
    if isinstance(value, list | tuple):
        return _from_entries(option, [cell_text(entry) for entry in value]) if value else None
    if is_blank(value):
        return None
    text = cell_text(value)
    if option.kind in MAPPING_EXAMPLES:
        # Codes for all columns are one list, in which a semicolon frees the comma.
        one_list = option.kind == "codes" and "=" not in _masked(text)
        return _from_entries(option, [text] if one_list else _split(text, ";\n"))
    if option.kind == "names":
        return [_unquoted(item) for item in _items(text)]
    return _from_entries(option, [text])


def parse_options(rows: Iterable[Sequence[Any]]) -> dict[str, Any]:
    """Options from a two-column range of names and values. A list may take several rows."""
    options: dict[str, Any] = {}
    for row in rows:
        filled = [cell for cell in row if not is_blank(cell)]
        if not filled:
            continue
        if len(row) < 2 or is_blank(row[0]) or not all(map(is_blank, row[2:])):
            raise InputError(
                "Options take two columns, a name and its value. "
                f"The row with '{cell_text(filled[0])}' is not like that."
            )
        if [keyword(cell) for cell in filled] == ["option", "value"]:
            continue
        name = option_name(row[0])
        value = parse_option(name, row[1])
        if value is not None:
            options[name] = joined(name, options[name], value) if name in options else value
    return options


def format_option(name: str, value: Any) -> Cell:
    """A value of `Spec` as one cell that `parse_option` reads back."""
    kind = OPTIONS[name].kind
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Real):
        # A cell holds 15 digits.
        return float(value) if float(f"{value:.15g}") == value else repr(value)
    if kind in ("names", "one_or_more", "choices"):
        empty = None if OPTIONS[name].default == () else _NOTHING
        return ", ".join(map(_quoted, value)) or empty
    if kind == "codes" and list(value) == [EVERY_COLUMN]:
        return format_codes(value[EVERY_COLUMN])
    return "; ".join(format_entries(name, value))


def format_entries(name: str, value: Mapping[str, Any]) -> list[str]:
    """Each entry of a mapping as it is typed, such as `Pay=Pay_1, Pay_2` or `Age>=18`."""
    kind, entries = OPTIONS[name].kind, []
    for key, entry in value.items():
        is_condition = kind == "conditions"
        column = _quoted(key, force=is_condition and bool(re.search("[<>!]", key)))
        text = _entry_text(kind, entry)
        compares = is_condition and column == key and _COMPARISON.fullmatch(cell_text(entry[0]))
        entries.append(key + entry[0] if compares and len(entry) == 1 else f"{column}={text}")
    return entries


def typed_entry(name: str, items: Iterable[str]) -> str:
    """An entry of a mapping, from a name and the items as they were chosen from lists."""
    key = _quoted(name, force=bool(re.search("[<>!]", name)))
    return f"{key}={', '.join(map(_quoted, items))}"


def option_name(typed: Any) -> str:
    """The name of the option that a user wrote, in any case and with spaces or hyphens."""
    word = keyword(typed)
    name = {singular: plural for plural, singular in SINGULAR.items()}.get(word, word)
    if name not in OPTIONS:
        raise InputError(f"There is no option '{cell_text(typed)}'. {suggestion(word, OPTIONS)}")
    return name


def parse_codes(text: str) -> list[str | float]:
    """One list of missing codes, such as `98, 99, Refused` or `0 6`."""
    return [] if text.strip() == _NOTHING else [c for item in _items(text) for c in _codes(item)]


def _codes(item: str) -> Sequence[str | float]:
    """Text that only looks like a code would match no cell, and leave the real codes in."""
    name, _, value = _masked(item).rpartition("=")
    if name and _number(name) is None and _numbers(value):
        raise InputError(
            f"'{item}' is not a code. Write the codes alone, as in 0, 6, with a semicolon before "
            "any other column's. If cells do hold this text, put it in double quotation marks."
        )
    numbers = _numbers(item)
    if len(numbers) > 1 and _THOUSANDS.fullmatch(item):
        raise InputError(
            f"The missing code '{item}' is unclear. "
            f"Write {', '.join(item.split())} for several, or {''.join(item.split())} for one."
        )
    return numbers or [_value(item)]


def _numbers(text: str) -> list[float]:
    """The numbers in `0 6` or `0 and 6`; none if there is anything else."""
    words = _BETWEEN_CODES.split(text.strip())
    numbers = [number for word in words if (number := _number(word)) is not None]
    return numbers if len(numbers) == len(words) else []


def _values(text: str) -> list[str | float]:
    return [] if text.strip() == _NOTHING else [_value(item) for item in _items(text)]


def format_codes(codes: Iterable[str | float]) -> str:
    return ", ".join(map(_value_text, codes)) or _NOTHING


def parse_recoding(text: str) -> Recoding:
    """One step, or several, as in `Poor=1; Good=2 then reverse`."""
    steps, start = [], 0
    while found := _THEN.search(_masked(text[start:])):
        steps.append(text[start : start + found.start(1)])
        start += found.end(1)
    parsed = tuple(map(_parse_step, [*steps, text[start:]]))
    return parsed if steps else parsed[0]


def _parse_step(text: str) -> Step:
    """A rule such as `top2`, or pairs such as `Poor=1, Good=2, Unsure=missing`."""
    if text.strip() == _NOTHING:
        return {}
    if _last_sign(text) < 0:
        return text.strip()
    pairs = _items(text)
    if not re.search("[;\n]", _masked(text)) and min(map(_last_sign, pairs)) < 0:
        if sum(_last_sign(pair) >= 0 for pair in pairs) > 1:
            raise InputError(
                f"The recoding '{text}' is unclear. Put semicolons between its pairs, "
                "as in Poor=1; Good=2."
            )
        pairs = [text]  # The comma is part of the label, or a decimal mark.
    recoding: dict[str | float, float | None] = {}
    for pair in pairs:
        sign = _last_sign(pair)
        target = pair[sign + 1 :].strip()
        number = _number(target)
        if sign < 1 or (number is None and target.casefold() not in ("", _MISSING)):
            raise InputError(
                f"'{pair}' is not a recoding. Write an answer and its number, as in "
                f"Poor=1; Good=2; Unsure={_MISSING}."
            )
        label = _value(pair[:sign])
        if recoding.setdefault(label, number) != number:
            raise InputError(f"The recoding gives '{cell_text(label)}' two numbers. Remove one.")
    return recoding


def format_recoding(recoding: Recoding, sign: str = "=", between: str = "; ") -> str:
    return " then ".join(_format_step(step, sign, between) for step in steps_of(recoding))


def _format_step(recoding: Step, sign: str, between: str) -> str:
    if isinstance(recoding, str):
        return recoding
    pairs = (
        f"{_value_text(label)}{sign}{_MISSING if number is None else cell_text(number)}"
        for label, number in recoding.items()
    )
    return between.join(pairs) or _NOTHING


def is_blank(cell: Any) -> bool:
    return cell is None or cell != cell or (isinstance(cell, str) and not cell.strip())


def cell_text(cell: Any) -> str:
    """What was typed, for a cell that a spreadsheet may have made a number, flag or date."""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16:
        return str(int(cell))
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    return "" if cell is None else str(cell)


def keyword(cell: Any) -> str:
    """A label with its case, spacing and punctuation levelled: `Max size:` is `max_size`."""
    return "_".join(re.findall(r"[^\W_]+", cell_text(cell).casefold().replace("²", "2")))


def name_key(name: str) -> str:
    """Equal for spellings of a name that differ only in case and spaces."""
    return "".join(name.split()).casefold()


def _from_entries(option: Option, entries: list[str]) -> Any:
    if option.name in _CLEARABLE and entries == [_NOTHING]:
        return [] if option.kind == "names" else {}
    if option.kind == "names":
        return entries
    if option.kind == "one_or_more" and len(set(entries)) > 1:
        return list(dict.fromkeys(entries))
    if option.kind == "choices":
        words = [word for entry in entries for word in _split(entry, ",;\n")]
        return [word for word in words if keyword(word) != "none"]
    if option.kind in ("groups", "conditions"):
        entries = [part for entry in entries for part in _several_entries(entry, option.kind)]
    if option.kind in MAPPING_EXAMPLES:
        return _mapping(option, entries)
    if len(set(entries)) > 1:
        raise InputError(f"'{option.name}' is given twice. It takes one value.")
    text = entries[0]
    if option.kind == "flag":
        return None if keyword(text) == "auto" else _FLAGS.get(keyword(text), text)
    if option.kind in ("integer", "number"):
        return _quantity(text.strip(), whole=option.kind == "integer")
    return text


def _several_entries(flag: str, kind: str) -> list[str]:
    """One flag may hold `a=x,y; b=z`, as a cell may. Elsewhere its semicolons part a list."""
    parts = _split(flag, ";")
    entry = re.compile("[^=<>]+[=<>]" if kind == "conditions" else "[^=]+=")
    return parts if parts and all(entry.match(_masked(part)) for part in parts) else [flag]


def _quantity(text: str, *, whole: bool) -> str | float:
    if whole and _THOUSANDS.fullmatch(text):
        return int(re.sub(r"\D", "", text))
    if re.fullmatch(r"[0-9]{1,30}", text):
        return int(text)
    number = _number(text.removesuffix("%"))
    if number is None:
        return text
    return round(number / 100, 15) if text.endswith("%") else number


def _mapping(option: Option, entries: list[str]) -> Any:
    mapping: dict[str, Any] = {}
    for entry in entries:
        sign = _masked(entry).find("=")
        if option.kind == "conditions" and (found := _COMPARED_COLUMN.match(_masked(entry))):
            name, values = _unquoted(entry[: found.end()]), _values(entry[found.end() :])
            mapping = joined(option.name, mapping, {name: values})
            continue
        if option.kind == "recode" and _last_sign(entry) < 0:
            if len(entries) == 1:
                return entry.strip()
            raise InputError(
                f"Beside other recodings, '{entry}' needs its column, as in Overall={entry}."
            )
        if sign == 0 or (sign < 0 and option.kind != "codes"):
            raise InputError(
                f"'{option.name}' takes a name, an equals sign and a value, as in "
                f"{MAPPING_EXAMPLES[option.kind]}. '{entry}' is not like that."
            )
        name = EVERY_COLUMN if sign < 0 else _unquoted(entry[:sign])
        value = _entry_value(option.kind, entry[sign + 1 :])
        mapping = joined(option.name, mapping, {name: value})
    return mapping


def _entry_value(kind: str, text: str) -> Any:
    if kind == "groups":
        return [_unquoted(item) for item in _items(text)]
    if kind == "conditions" and any(_PADDED.fullmatch(item.strip()) for item in _items(text)):
        return [i.strip() if _PADDED.fullmatch(i.strip()) else _value(i) for i in _items(text)]
    if kind in ("codes", "conditions"):
        return parse_codes(text) if kind == "codes" else _values(text)
    return parse_recoding(text) if kind == "recode" else _unquoted(text)


def _entry_text(kind: str, entry: Any) -> str:
    if kind == "groups":
        return ", ".join(map(_quoted, entry))
    if kind in ("codes", "conditions"):
        return format_codes(entry)
    return format_recoding(entry, ":", ", ") if kind == "recode" else _quoted(entry)


def joined(name: str, first: Any, second: Any) -> Any:
    """Two values of an option that is given in several flags or rows."""
    if isinstance(first, list) and isinstance(second, list):
        return first + second
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        both = {key: joined(name, first[key], second[key]) for key in first if key in second}
        return {**first, **second, **both}
    if first != second:
        raise InputError(f"'{name}' is given twice, as {first!r} and {second!r}. Remove one.")
    return first


def _masked(text: str) -> str:
    """The text with its quoted parts blotted out, to look for separators in."""
    return _QUOTED.sub(lambda found: "_" * len(found[0]), text)


def _split(text: str, separators: str) -> list[str]:
    parts = re.finditer(f"[^{separators}]+", _masked(text))
    return list(filter(None, (text[part.start() : part.end()].strip() for part in parts)))


def _items(text: str) -> list[str]:
    return _split(text, ";\n" if re.search("[;\n]", _masked(text.strip())) else ",")


def _last_sign(text: str) -> int:
    masked = _masked(text)
    return max(masked.rfind("="), masked.rfind(":"))


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1].replace('""', '"') if _QUOTED.fullmatch(text) else text


def _quoted(text: str, *, force: bool = False) -> str:
    plain = text and text == text.strip() and not re.search('[",;=\n]', text)
    return text if plain and not force else '"' + text.replace('"', '""') + '"'


def _number(text: str) -> float | None:
    text = text.strip().replace("−", "-")
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def _value(text: str) -> str | float:
    number = _number(text)
    return _unquoted(text) if number is None else number


def _value_text(value: str | float) -> str:
    if isinstance(value, str):
        is_unclear = value == _NOTHING or _numbers(value) or _THEN.search(value)
        return _quoted(value, force=bool(is_unclear))
    return cell_text(float(value))
