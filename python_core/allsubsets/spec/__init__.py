"""Spec: every choice of an analysis, declared once with its help text and checked in one place."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any, Literal

from allsubsets.errors import InputError
from allsubsets.spec.models import FIT_INDICES, MODELS, ModelChoice
from allsubsets.wording import suggestion

MEASURES = (
    *("b", "beta", "r", "structure", "structure2", "first", "last", "partial2", "common"),
    *("joint", "betasq", "pratt", "relative_weight", "car", "pmvd", "kruskal", "theil"),
)
EXTRA_SHEETS = ("measures", "commonality", "subsets", "intervals", "r2", "apa")
RECODE_RULES = ("top1", "top2", "nps", "reverse")
R2_METHODS = ("exact", "wald", "fisher", "central_f", "noncentral_f", "fixed")
EVERY_COLUMN = "*"  # The key of `missing_codes` that stands for the outcome and all predictors.

Kind = Literal[
    "text", "names", "choice", "choices", "flag", "integer", "number", "groups", "codes", "recode",
    "labels",
]  # fmt: skip
Recoding = str | Mapping[str | float, float | None]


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


def _option(kind: Kind, default: Any, help: str, **details: Any) -> Any:
    return field(default=default, metadata={"kind": kind, "help": help, **details})


def _choice(help: str, *choices: str) -> Any:
    return _option("choice", choices[0], help, choices=choices)


@dataclass(frozen=True, kw_only=True)
class Spec:
    """Every choice of an analysis. None means "none" or "detect it".

    Values are normalised on construction: lists become tuples, one name becomes a tuple of one,
    and a plain list of missing codes becomes `{"*": codes}`.
    """

    y: str | None = _option("text", None, "The outcome column. Default: the last usable column.")
    x: tuple[str, ...] | None = _option(
        "names", None, "The predictors; a:b is an interaction. Default: all other usable columns."
    )
    always: tuple[str, ...] = _option("names", (), "Predictors kept in every model.")
    groups: Mapping[str, tuple[str, ...]] | None = _option(
        "groups", None, "Columns that enter and leave together as one named term."
    )
    categorical: tuple[str, ...] = _option(
        "names", (), "Columns to treat as categories, besides those that hold text."
    )
    weights: str | None = _option("text", None, "A column of case weights.")
    missing: str = _choice(
        "Missing values: drop the row, use every available pair, or fill in the mean.",
        *("listwise", "pairwise", "mean"),
    )
    missing_codes: Mapping[str, tuple[str | float, ...]] | None = _option(
        "codes", None, "Values that mean 'no answer', for all columns or by column."
    )
    recode: Mapping[str, Recoding] | str | None = _option(
        "recode",
        None,
        "By column, numbers for its labels, or a rule: top1, top2, nps or reverse. "
        "A rule alone applies to the outcome.",
        choices=RECODE_RULES,
    )
    by: str | None = _option("text", None, "A segment or wave column to compare importance across.")
    model: str = _choice("The regression: logistic is for yes/no outcomes.", *MODELS)
    matrix: bool | None = _option(
        "flag", None, "The data is a correlation or covariance matrix. Default: detected."
    )
    n: int | None = _option(
        "integer", None, "The number of cases behind a matrix.", bounds=(3, 10**9)
    )
    measures: tuple[str, ...] | None = _option(
        "choices",
        None,
        "Importance measures to give beside general dominance, or all. Default: beta and r.",
        choices=(*MEASURES, "general", "all"),
    )
    nbest: int = _option("integer", 3, "Best subsets kept of each size.", bounds=(1, 1000))
    max_size: int | None = _option(
        "integer", None, "The largest subset searched, in terms.", bounds=(1, math.inf)
    )
    p_enter: float = _option(
        "number", 0.05, "Stepwise adds a term whose p value is below this.", bounds=(0, 1)
    )
    p_remove: float = _option(
        "number", 0.10, "Stepwise removes a term whose p value is above this.", bounds=(0, 1)
    )
    method: str = _choice(
        "Dominance from every subset or from sampled orderings; auto is exact where that is quick.",
        *("auto", "exact", "sampled"),
    )
    tolerance: float | None = _option(
        "number",
        None,
        "The standard error that sampling aims for. "
        "Default: the lesser of 0.0001 and 1% of the mean share.",
        bounds=(0, 1),
    )
    budget: int | None = _option(
        "integer",
        None,
        "The most models that a search for best subsets, or sampling, may evaluate.",
        bounds=(1, 10**18),
    )
    bootstrap: int | str = _option(
        "integer",
        "auto",
        "The number of resamples; auto is 1000, or 0 where that is a lot of work.",
        choices=("auto",),
        bounds=(0, 100_000),
    )
    resampling: str = _choice(
        "What the bootstrap draws; auto is cases, or parametric for a matrix.",
        *("auto", "cases", "residuals", "parametric"),
    )
    noise: bool = _option("flag", False, "Test each share against that of a random predictor.")
    r2_method: str = _choice("The method of the intervals for R².", *R2_METHODS)
    pseudo_r2: str = _choice("The fit index of a logistic model.", *FIT_INDICES)
    labels: Mapping[str, str] | None = _option(
        "labels", None, "Names to show in reports, by column."
    )
    extra_sheets: tuple[str, ...] = _option(
        "choices", (), "Further sheets for the report, or all.", choices=(*EXTRA_SHEETS, "all")
    )
    interval: str = _choice(
        "The kind of bootstrap interval.", "percentile", "bca", "basic", "normal"
    )
    level: float = _option("number", 0.95, "The confidence level of intervals.", bounds=(0, 1))
    seed: int = _option(
        "integer", 0, "The same seed gives the same result.", bounds=(0, 10**15 - 1)
    )
    sheet: str | None = _option("text", None, "The sheet that holds the data. Default: detected.")
    cells: str | None = _option(
        "text", None, "The range that holds the data, such as A1:K61. Default: detected."
    )
    header_rows: int | None = _option(
        "integer", None, "The number of header rows, 0 for none. Default: detected.", bounds=(0, 10)
    )
    decimal: str = _choice("The decimal mark of numbers written as text.", "auto", "point", "comma")
    triangle: str = _choice("The half of a matrix to read.", "auto", "lower", "upper")

    def __post_init__(self) -> None:
        for option in OPTIONS.values():
            value = getattr(self, option.name)
            checked = option.default if value is None else _CHECKS[option.kind](option, value)
            object.__setattr__(self, option.name, checked)
        self._check_combinations()

    @property
    def model_choice(self) -> ModelChoice:
        return MODELS[self.model]

    def _check_combinations(self) -> None:
        if self.x == ():
            raise InputError("'x' is empty. Name a predictor, or leave it out to use all columns.")
        if self.p_enter > self.p_remove:
            raise InputError(
                f"'p_enter' ({self.p_enter:g}) is above 'p_remove' ({self.p_remove:g}), so "
                "stepwise would add and remove the same term for ever. Raise 'p_remove'."
            )
        if self.bootstrap == 1:
            raise InputError(
                "'bootstrap' counts resamples: give 0 for none, or a number like 1000."
            )
        if not self.model_choice.from_moments and self.missing == "pairwise":
            raise InputError(
                f"A {self.model} model needs whole rows, so 'missing' cannot be pairwise. "
                "Use listwise or mean."
            )
        if not self.model_choice.from_moments and self.resampling in ("residuals", "parametric"):
            raise InputError(
                f"'resampling' cannot be {self.resampling} for a {self.model} model. Use cases."
            )


OPTIONS: Mapping[str, Option] = {
    f.name: Option(name=f.name, default=f.default, **f.metadata) for f in fields(Spec)
}


def make_spec(options: Mapping[str, Any]) -> Spec:
    """A Spec from options whose names a user typed."""
    for name in options:
        if name not in OPTIONS:
            raise InputError(f"There is no option '{name}'. {suggestion(str(name), OPTIONS)}")
    return Spec(**options)


def chosen_options(spec: Spec) -> dict[str, Any]:
    """The options that differ from their defaults."""
    values = {name: getattr(spec, name) for name in OPTIONS}
    return {name: value for name, value in values.items() if value != OPTIONS[name].default}


def group_of_each(spec: Spec) -> dict[str, str]:
    """The group of each column that is in one."""
    owners: dict[str, str] = {}
    for group, members in (spec.groups or {}).items():
        for member in members:
            if owners.setdefault(member, group) != group:
                raise InputError(
                    f"'{member}' is in two groups, '{owners[member]}' and '{group}'. "
                    "Take it out of one."
                )
    return owners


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
            raise InputError(f"The group '{name}' has no columns. Name some, or remove it.")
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


def _recoding(option: Option, value: Any) -> Recoding:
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
    "choice": _one_choice,
    "choices": _choices,
    "flag": _flag,
    "integer": _integer,
    "number": _number,
    "groups": _groups,
    "codes": _codes,
    "recode": _recode,
    "labels": _labels,
}
