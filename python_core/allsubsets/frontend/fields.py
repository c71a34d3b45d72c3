"""The controls of the page's form: which kind each is, what it offers, and when it applies."""

from collections.abc import Callable
from typing import Any

from allsubsets.frontend.advice import title_of
from allsubsets.setup_sheet.form import DATA_OPTIONS
from allsubsets.setup_sheet.writing import COLUMN_HINTS
from allsubsets.spec import OPTIONS, Spec
from allsubsets.spec.roles import SINGLE_ROLES
from allsubsets.spec.text import cell_text, format_option

# The main choices, in their order. Any option that is not named here goes under "More options".
_MAIN = ("focus", "n", "missing_codes", "missing", "imputations", "model", "pseudo_r2", "bootstrap")
_APPLIES: dict[str, Callable[[Spec], bool]] = {
    "focus": lambda spec: spec.by is not None,
    "imputations": lambda spec: spec.missing == "impute",
    "pseudo_r2": lambda spec: bool(spec.model_choice.fit_indices),
    "folds": lambda spec: "out_of_sample" in (spec.measures or ()),
    "r2_method": lambda spec: spec.model_choice.from_moments,
}
_OF_A_MATRIX = ("n", "triangle")


def column_field(heading: str) -> dict[str, Any]:
    help, choices, strict = COLUMN_HINTS[heading]
    control, blank = ("either", "(none)") if choices else ("text", "")
    control = "select" if strict else control
    return {"title": heading, "help": help, "control": control, "choices": choices, "blank": blank}


def role_fields(spec: Spec) -> list[dict[str, Any]]:
    needed = {"cluster"} if spec.model_choice.clustered else set()
    return [
        {
            "role": role.name,
            "title": role.title,
            "help": role.help,
            "several": role.option == "y" and spec.model_choice.joint,
            "of_sample": role.is_id,
            "applies": role in spec.role_columns or role.name in needed,
        }
        for role in SINGLE_ROLES
    ]


def option_field(name: str, help: str, spec: Spec) -> dict[str, Any]:
    option = OPTIONS[name]
    control, choices = "text", option.choices
    blank = cell_text(format_option(name, option.default))
    if name == "pseudo_r2":
        control, choices = "select", ("auto", *spec.model_choice.fit_indices)
    elif option.kind == "choice":
        control = "select"
    elif option.kind == "choices":
        control = "ticks"
    elif option.kind == "flag":
        control, blank = "select", "auto"
        choices = ("", "yes", "no") if option.default is None else ("no", "yes")
    applies = _APPLIES[name](spec) if name in _APPLIES else name not in _OF_A_MATRIX
    return {
        "name": name,
        "title": title_of(name),
        "help": help,
        "control": control,
        "choices": choices,
        "names": {choice: choice.replace("_", " ") for choice in choices if "_" in choice},
        "blank": blank,
        "locates": name in DATA_OPTIONS,
        "main": _MAIN.index(name) if name in _MAIN else None,
        "applies": applies or getattr(spec, name) != option.default,
    }


def fit_to_data(
    fields: list[dict[str, Any]], *, sheets: list[str], segments: list[str], is_matrix: bool
) -> None:
    """Turn into lists the fields whose choices only the data shows."""
    lists = {"sheet": (sheets, "(detect)"), "focus": (segments, "(none)")}
    for field in fields:
        choices, blank = lists.get(field["name"], ([], ""))
        if choices:
            field |= {"control": "select", "choices": ["", *choices], "blank": blank}
        field["applies"] |= is_matrix and field["name"] in _OF_A_MATRIX
