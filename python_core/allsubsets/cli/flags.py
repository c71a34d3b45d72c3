"""A flag for each option of Spec."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import typer

from allsubsets.spec import OPTIONS, Option
from allsubsets.spec.text import MAPPING_EXAMPLES, SINGULAR, parse_option

Command = TypeVar("Command", bound=Callable[..., Any])

_PLACEHOLDERS = {
    "text": "TEXT",
    "names": "COL",
    "one_or_more": "COL",
    "choice": "WORD",
    "choices": "WORD,...",
    "integer": "N",
    "number": "NUMBER",
    "groups": "NAME=COL,...",
    "codes": "[COL=]CODE,...",
    "recode": "[COL=]RULE",
    "labels": "COL=TEXT",
    "conditions": "COL=VALUE,...",
}
# By option, where its kind says too little.
_OWN_PLACEHOLDERS = {
    **dict.fromkeys(("weights", "cluster", "strata", "imputation_column", "by"), "COL"),
    "stack": "TEMPLATE",
    "focus": "SEGMENT",
}
_WITH_OWN_EXAMPLE = ("scores", "where")  # In their help.


def with_spec_flags(command: Command) -> Command:
    """Have Typer fill a command's `**flags` with a value for each option."""
    signature = inspect.signature(command)
    own = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
    generated = [_parameter(option) for option in OPTIONS.values()]
    command.__signature__ = signature.replace(parameters=own + generated)  # type: ignore[attr-defined]
    command.__annotations__ = {p.name: p.annotation for p in own + generated}
    return command


def given_options(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The options whose flags were given, as `analyze` takes them."""
    options = {name: parse_option(name, value) for name, value in flags.items()}
    return {name: value for name, value in options.items() if value is not None}


def _parameter(option: Option) -> inspect.Parameter:
    words = dict.fromkeys([SINGULAR.get(option.name, option.name), option.name])
    names = [word.replace("_", "-") for word in words]
    annotation: Any = list[str] | None  # Also for one value, so that a second is noticed.
    flags = [f"--{name}" for name in names]
    if option.kind == "flag":
        annotation, flags = bool | None, [f"--{name} / --no-{name}" for name in names]
    declared = typer.Option(
        None,
        *flags,
        help=_help(option),
        metavar=_OWN_PLACEHOLDERS.get(option.name, _PLACEHOLDERS.get(option.kind)),
        show_default=False,
    )
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, default=declared, annotation=annotation
    )


def _help(option: Option) -> str:
    sentences = [option.help]
    if option.kind in ("choice", "choices"):
        sentences.append(f"Choices: {', '.join(option.choices)}.")
    if option.kind in MAPPING_EXAMPLES:
        if option.name not in _WITH_OWN_EXAMPLE:
            sentences.append(f"Example: {MAPPING_EXAMPLES[option.kind]}.")
        sentences.append("May be repeated.")
    if option.kind in ("names", "one_or_more"):
        sentences.append("Repeat the flag for each.")
    if option.kind != "flag" and option.default not in (None, ()):
        sentences.append(f"Default: {option.default}.")
    return " ".join(sentences)
