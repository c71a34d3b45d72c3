"""The worksheet functions, defined once for the desktop and the web add-in.

Importing this module is quick: what computes the answers loads on the first call.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from allsubsets.errors import InputError
from allsubsets.frontend.choices import OPTIONS, R2_METHODS, suggestion

if TYPE_CHECKING:
    from allsubsets import Progress

Kind = Literal["range", "number", "text", "flag"]


@dataclass(frozen=True)
class Argument:
    name: str
    kind: Kind  # A range may also be given as a single value.
    help: str
    optional: bool = False


@dataclass(frozen=True)
class Function:
    name: str
    help: str
    arguments: tuple[Argument, ...]


def _option(name: str, kind: Kind = "number") -> Argument:
    """An option of `Spec`, as an argument."""
    option = OPTIONS[name]
    default = f" Default: {option.default}." if isinstance(option.default, int | float) else ""
    return Argument(name, kind, option.help + default, optional=True)


_Y = Argument("y", "range", "The outcome: one column, or the header of a column of x.")
_X = Argument("x", "range", "The predictors, one a column. Give headers on y and x, or on neither.")
_OPTIONS = Argument(
    "options",
    "range",
    "Further options in two columns, names and values, such as missing_codes and 99.",
    optional=True,
)
_TERMS = "The subset: names in cells or with commas between them, or a 1 or 0 for each predictor."
_SEE_NOTES = 'It shows no warnings or dropped rows: see APS_TABLE(y, x, "notes") for those.'
_METHOD = Argument("method", "text", f"One of {', '.join(R2_METHODS)}. Default: exact.", True)
_ALWAYS = _option("always", "range")


def _on_data(name: str, help: str, *arguments: Argument) -> Function:
    return Function(name, help, (_Y, _X, *arguments, _OPTIONS))


_DEFINITIONS = (
    _on_data(
        "APS_BEST",
        "The best subsets of each size, with R², Mallows' Cp and the suggested model.",
        _option("nbest"),
        _option("max_size"),
    ),
    _on_data(
        "APS_SUBSETS", "Every subset, with R², Cp and what each predictor would add.", _ALWAYS
    ),
    _on_data(
        "APS_R2",
        f"R² of the full model, or of one subset. {_SEE_NOTES}",
        Argument("terms", "range", f"{_TERMS} Default: all.", optional=True),
    ),
    _on_data(
        "APS_CP", f"Mallows' Cp of one subset. {_SEE_NOTES}", Argument("terms", "range", _TERMS)
    ),
    _on_data(
        "APS_STEPWISE",
        "The steps of forward, backward and two-way selection, beside the best R² of each size.",
        _option("p_enter"),
        _option("p_remove"),
    ),
    _on_data(
        "APS_IMPORTANCE",
        "Each predictor's share of R² (general dominance), with its rank and other measures.",
        _option("measures", "range"),
    ),
    _on_data(
        "APS_CONDITIONAL",
        "What each predictor adds to R², on average, to models with 0, 1, 2 ... other predictors.",
        _ALWAYS,
    ),
    _on_data(
        "APS_DOMINANCE",
        "For each pair, whether i dominates j (1), j dominates i (0) or neither (0.5).",
        _ALWAYS,
    ),
    _on_data("APS_COMMONALITY", "The part of R² common to each set of predictors.", _ALWAYS),
    _on_data(
        "APS_BOOTSTRAP",
        "Bootstrap intervals for each predictor's importance and rank.",
        _option("bootstrap"),
        _option("level"),
    ),
    _on_data(
        "APS_REPRODUCIBILITY",
        "How often each pair's dominance recurs in bootstrap resamples.",
        _option("bootstrap"),
        _option("seed"),
    ),
    Function(
        "APS_R2_CI",
        "The lower and upper confidence limits of the population R².",
        (
            Argument("r2", "number", "The sample R²."),
            Argument("n", "number", "The number of cases."),
            Argument("p", "number", "The number of predictors."),
            _option("level"),
            _METHOD,
        ),
    ),
    Function(
        "APS_R2_DIFF",
        "The difference between two R², with its lower and upper confidence limits.",
        (
            Argument("r2_a", "number", "R² of model A."),
            Argument("r2_b", "number", "R² of model B."),
            Argument("n", "number", "The number of cases; those of model A if n_b is given."),
            Argument("p_a", "number", "The number of predictors in model A."),
            Argument("p_b", "number", "The number of predictors in model B."),
            Argument("correlation", "number", "The correlation of the two R². Default: 0.", True),
            Argument("n_b", "number", "The cases of model B, if from a separate sample.", True),
            Argument(
                "nested", "flag", "TRUE if one model is the other with more predictors.", True
            ),
            _option("level"),
            _METHOD,
        ),
    ),
    Function(
        "APS_SWEEP",
        "A square matrix after one sweep. Sweeping the same variable again undoes it.",
        (
            Argument("matrix", "range", "A correlation or swept matrix, without labels."),
            Argument("index", "number", "The row and column to sweep on, counting from 1."),
        ),
    ),
    _on_data(
        "APS_TABLE",
        "Any table of the analysis, or its notes on what was dropped, recoded or assumed.",
        Argument("table", "text", "A table's name, such as fit, coefficients, variables or notes."),
    ),
)
FUNCTIONS: Mapping[str, Function] = {function.name: function for function in _DEFINITIONS}


def call(
    name: str,
    arguments: Sequence[Any],
    progress: Callable[["Progress"], object] | None = None,
) -> list[list[Any]]:
    """The cells that a formula spills: finite numbers, booleans and text, "" where none exists.

    Each argument is a cell value or a list of rows of them. One that is None, blank or left off
    the end is omitted, but several blank cells as `terms` are the empty subset. Bad input raises
    InputError; `progress` may cancel by raising Cancelled.
    """
    from allsubsets_excel.answers import answer

    if name not in FUNCTIONS:
        raise InputError(f"There is no function '{name}'. {suggestion(name, FUNCTIONS)}")
    expected = FUNCTIONS[name].arguments
    if len(arguments) > len(expected):
        raise InputError(f"{name} takes at most {len(expected)} arguments.")
    given = {}
    for position, argument in enumerate(expected):
        value = _checked(argument, arguments[position] if position < len(arguments) else None)
        if value is not None:
            given[argument.name] = value
        elif not argument.optional:
            raise InputError(f"'{argument.name}' is missing or empty. {argument.help}")
    return answer(name, given, progress)


def _checked(argument: Argument, value: Any) -> Any:
    """A block for a range and one value for other kinds; None if there is nothing in it."""
    rows = value if isinstance(value, list | tuple) else [value]
    block = [list(row) if isinstance(row, list | tuple) else [row] for row in rows]
    if len({len(row) for row in block}) > 1:
        raise InputError(f"'{argument.name}' has rows of different lengths.")
    cells = [cell for row in block for cell in row]
    # Among flags a blank is 0, so a row of blanks is the empty subset and not the default.
    may_be_flags = argument.name == "terms" and len(cells) > 1
    if not may_be_flags and all(cell is None or str(cell).strip() == "" for cell in cells):
        return None
    if argument.kind == "range":
        return block
    if len(block) > 1 or len(block[0]) > 1:
        raise InputError(f"'{argument.name}' must be one value, not a range. {argument.help}")
    return block[0][0]
