"""The controls of the page's form: which kind each is, what it offers, and when it applies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from allsubsets.data.assemble.from_matrix import NEEDS_CASES
from allsubsets.frontend.advice import title_of
from allsubsets.setup_sheet.form import DATA_OPTIONS
from allsubsets.setup_sheet.writing import COLUMN_HINTS
from allsubsets.spec import OPTIONS, Spec
from allsubsets.spec.roles import SINGLE_ROLES
from allsubsets.spec.text import cell_text, format_option

# The main choices, in their order. Any option that is not named here goes under "More options".
_MAIN = ("focus", "n", "missing_codes", "missing", "imputations", "model", "pseudo_r2", "bootstrap")
_APPLIES: dict[str, Callable[[Spec], bool]] = {
    "exclude": lambda spec: bool(spec.stack),  # To leave out a brand. Roles do the rest.
    "focus": lambda spec: spec.by is not None,
    "imputations": lambda spec: spec.missing == "impute",
    "pseudo_r2": lambda spec: bool(spec.model_choice.fit_indices),
    "folds": lambda spec: "out_of_sample" in (spec.measures or ()),
    "r2_method": lambda spec: spec.model_choice.from_moments,
}
_OF_A_MATRIX = ("n", "triangle")
_OF_CASES = (*NEEDS_CASES, "missing")


@dataclass(frozen=True)
class DataFacts:
    """What the controls need to know of the data."""

    sheets: Sequence[str] = ()
    segments: Sequence[str] = ()
    is_matrix: bool | None = None  # None while it cannot be read.

    def suits(self, option: str) -> bool:
        if self.is_matrix is None:
            return True
        return option not in (_OF_CASES if self.is_matrix else _OF_A_MATRIX)


def column_field(heading: str) -> dict[str, Any]:
    help, choices, strict = COLUMN_HINTS[heading]
    control, blank = ("either", "(none)") if choices else ("text", "")
    control = "select" if strict else control
    return {"title": heading, "help": help, "control": control, "choices": choices, "blank": blank}


def role_fields(spec: Spec, facts: DataFacts) -> list[dict[str, Any]]:
    needed = {"cluster"} if spec.model_choice.clustered else set()
    return [
        {
            "role": role.name,
            "title": role.title,
            "help": role.help,
            "several": role.option == "y" and spec.model_choice.joint,
            "of_sample": role.is_id,
            "in_use": role in spec.role_columns or role.name in needed,
            "applies": role in spec.role_columns or facts.suits(role.option),
        }
        for role in SINGLE_ROLES
    ]


def option_field(name: str, help: str, spec: Spec, facts: DataFacts) -> dict[str, Any]:
    option = OPTIONS[name]
    control, choices = "text", option.choices
    blank = cell_text(format_option(name, option.default))
    if name == "sheet" and facts.sheets:
        control, choices, blank = "select", ("", *facts.sheets), "(detect)"
    elif name == "focus" and facts.segments:
        control, choices, blank = "select", ("", *facts.segments), "(none)"
    elif name == "pseudo_r2":
        control, choices = "select", ("auto", *spec.model_choice.fit_indices)
    elif option.kind == "choice":
        control = "select"
    elif option.kind == "choices":
        control = "ticks"
    elif option.kind == "flag":
        control, blank = "select", "auto"
        choices = ("", "yes", "no") if option.default is None else ("no", "yes")
    applies = facts.suits(name) and (name not in _APPLIES or _APPLIES[name](spec))
    return {
        "name": name,
        "title": title_of(name),
        "help": help,
        "control": control,
        "choices": choices,
        "names": {ours: ours.replace("_", " ") for ours in option.choices if "_" in ours},
        "blank": blank,
        "locates": name in DATA_OPTIONS,
        "main": _MAIN.index(name) if name in _MAIN else None,
        "applies": applies or getattr(spec, name) != option.default,
    }
