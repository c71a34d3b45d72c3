"""Checking one option's value, and putting it in the one form that `Spec` keeps."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, NoReturn

from allsubsets.errors import InputError
from allsubsets.wording import suggestion

EVERY_COLUMN = "*"  # The key of `missing_codes` that stands for the outcome and all predictors.

Kind = Literal[
    "text", "names", "choice", "choices", "flag", "integer", "number", "groups", "codes", "recode",
    "labels", "one_or_more", "conditions",
]  # fmt: skip
Step = str | Mapping[str | float, float | None]  # A rule, or a number for each answer.
Recoding = Step | tuple[Step, ...]


@dataclass(frozen=True)
class Option:
    """What a front end needs to know to offer one field of `Spec`.

    For numeric kinds, `choices` holds words that may stand for a number, and `bounds` is
    inclusive for integers and exclusive for other numbers.
    """

    name: str
    kind: Kind
    default: Any
    help: str
    choices: tuple[str, ...] = ()
    bounds: tuple[float, float] = (0, math.inf)


class FrozenDict(dict[Any, Any]):
    """A dict that cannot change. Being one, it compares, prints and goes into JSON like any."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("A Spec cannot be changed. Make a new one with dataclasses.replace.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def checked(option: Option, value: Any) -> Any:
    try:
        return option.default if value is None else _frozen(_CHECKS[option.kind](option, value))
    except InputError as error:
        error.options = (option.name,)
        raise


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return FrozenDict({key: _frozen(entry) for key, entry in value.items()})
    if isinstance(value, tuple):
        return tuple(map(_frozen, value))
    return value


def _refuse(option: Option, value: object, wanted: str) -> InputError:
    return InputError(f"'{option.name}' must be {wanted}, not {value!r:.60}.")


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _text(option: Option, value: Any) -> str:
    if _is_number(value):  # DataFrames and header cells may name a column 3 or 2024.0.
        return str(int(value)) if float(value).is_integer() else str(value)
    if not isinstance(value, str) or not value.strip():
        raise _refuse(option, value, "a name")
    return str(value)


def _items(value: Any) -> list[Any]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        return [value]
    return sorted(value, key=str) if isinstance(value, set | frozenset) else list(value)


def _names(option: Option, value: Any) -> tuple[str, ...]:
    names = tuple(_text(option, item) for item in _items(value))
    for position, name in enumerate(names):
        if name in names[:position]:
            raise InputError(f"'{option.name}' names '{name}' twice. Remove one.")
    return names


def _one_or_more(option: Option, value: Any) -> str | tuple[str, ...]:
    names = _names(option, value)
    if not names:
        raise _refuse(option, value, "a name")
    return names if len(names) > 1 else names[0]


def as_names(value: str | Iterable[str] | None) -> tuple[str, ...]:
    """The names in an option that holds one, several or none."""
    return (value,) if isinstance(value, str) else tuple(value or ())


def _one_choice(option: Option, value: Any) -> str:
    word = str(value).strip().lower().replace("-", "_").replace(" ", "_")
    if word not in option.choices:
        raise InputError(f"'{option.name}' cannot be '{value}'. {suggestion(word, option.choices)}")
    return word


def _choices(option: Option, value: Any) -> tuple[str, ...]:
    return tuple(dict.fromkeys(_one_choice(option, item) for item in _items(value)))


def _flag(option: Option, value: Any) -> bool:
    if isinstance(value, Iterable) or value not in (True, False):
        raise _refuse(option, value, "true or false")
    return bool(value)


def _integer(option: Option, value: Any) -> int | str:
    if isinstance(value, str) and value.strip().lower() in option.choices:
        return value.strip().lower()
    low, high = option.bounds
    if not (_is_number(value) and low <= value <= high and value % 1 == 0):
        span = f"of at least {low:,}" if high == math.inf else f"from {low:,} to {high:,}"
        raise _refuse(option, value, " or ".join([f"a whole number {span}", *option.choices]))
    return int(value)


def _number(option: Option, value: Any) -> float:
    low, high = option.bounds
    if not (_is_number(value) and low < value < high):
        raise _refuse(option, value, f"a number between {low:g} and {high:g}")
    return float(value)


def _by_name(
    option: Option, value: Any, check: Callable[[Option, Any], Any], example: str
) -> dict[str, Any] | None:
    if not isinstance(value, Mapping):
        raise _refuse(option, value, f"a mapping such as {example}")
    return {_text(option, name): check(option, entry) for name, entry in value.items()} or None


def _groups(option: Option, value: Any) -> dict[str, Any] | None:
    groups = _by_name(option, value, _names, "{'food': ['taste', 'menu']}")
    for name, columns in (groups or {}).items():
        if not columns:
            noun = option.name.removesuffix("s")
            raise InputError(f"The {noun} '{name}' has no columns. Name some, or remove it.")
    return groups


def _cell_value(option: Option, value: Any) -> str | float:
    if isinstance(value, str):
        return str(value)
    if not (isinstance(value, Real) and math.isfinite(value)):
        raise _refuse(option, value, "given numbers or text")
    return float(value)


def _code_list(option: Option, value: Any) -> tuple[str | float, ...]:
    return tuple(_cell_value(option, code) for code in _items(value))


def _codes(option: Option, value: Any) -> dict[str, Any] | None:
    if isinstance(value, Mapping):
        return _by_name(option, value, _code_list, "{'Q7': [0, 6]}")
    codes = _code_list(option, value)
    return {EVERY_COLUMN: codes} if codes else None


def _conditions(option: Option, value: Any) -> dict[str, Any] | None:
    conditions = _by_name(option, value, _kept_values, "{'Wave': [2], 'Age': ['>=18']}")
    for name, values in (conditions or {}).items():
        if not values:
            raise InputError(f"'{option.name}' gives '{name}' no value to keep. Give one.")
    return conditions


def _kept_values(option: Option, value: Any) -> tuple[str | float, ...]:
    spelled = (str(v).upper() if isinstance(v, bool) else v for v in _items(value))
    return _code_list(option, spelled)


def steps_of(recoding: Recoding) -> tuple[Step, ...]:
    return recoding if isinstance(recoding, tuple) else (recoding,)


def first_mapping(recoding: Recoding) -> Mapping[str | float, float | None]:
    """The numbers for a column's answers, if its recoding starts with them."""
    first = next(iter(steps_of(recoding)), "")
    return {} if isinstance(first, str) else first


def _recoding(option: Option, value: Any) -> Recoding:
    steps = tuple(_step(option, step) for step in _items(value))
    if not steps:
        raise _refuse(option, value, "given a rule, a mapping or a list of them")
    for label in (label for step in steps[1:] if not isinstance(step, str) for label in step):
        if isinstance(label, str):
            raise InputError(
                f"'recode' can turn the label '{label}' into a number only in a column's first "
                "step. Later steps take numbers."
            )
    return steps if len(steps) > 1 else steps[0]


def _step(option: Option, value: Any) -> Step:
    if not isinstance(value, Mapping):
        return _one_choice(option, value)
    for label, number in value.items():
        if number is not None and not (_is_number(number) and not math.isinf(number)):
            raise InputError(f"'recode' must turn '{label}' into a number, not {number!r}.")
    return {
        _cell_value(option, label): None if number is None or math.isnan(number) else float(number)
        for label, number in value.items()
    }


def _recode(option: Option, value: Any) -> dict[str, Any] | str | None:
    if isinstance(value, str):
        return _one_choice(option, value)
    return _by_name(option, value, _recoding, "{'Overall': 'top2'}")


def _labels(option: Option, value: Any) -> dict[str, Any] | None:
    return _by_name(option, value, _text, "{'Q1': 'Food'}")


_CHECKS: Mapping[Kind, Callable[[Option, Any], Any]] = {
    "text": _text,
    "names": _names,
    "one_or_more": _one_or_more,
    "choice": _one_choice,
    "choices": _choices,
    "flag": _flag,
    "integer": _integer,
    "number": _number,
    "groups": _groups,
    "codes": _codes,
    "conditions": _conditions,
    "recode": _recode,
    "labels": _labels,
}
