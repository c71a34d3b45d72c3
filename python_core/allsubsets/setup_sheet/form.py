"""The rows of a Setup sheet, and the labels by which it is read back."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from allsubsets.files import SHEET_MARK
from allsubsets.spec import EVERY_COLUMN, OPTIONS, Spec, group_of_each, roles
from allsubsets.spec.text import (
    Cell,
    format_codes,
    format_entries,
    format_option,
    format_recoding,
    is_blank,
)
from allsubsets.wording import capitalised

if TYPE_CHECKING:
    import pandas as pd

SHEET_NAME = "Setup"
FORMAT = 2
FORMAT_LABEL = "Setup format"

COLUMN_HEADER = ("Column", "Role", "Kind", "Group", "Label", "Missing codes", "Recoding", "Found")
INTERACTION_HEADER = ("Interaction of", "With", "And with")
OPTION_HEADER = ("Option", "Value", "What it does")
ROLES = tuple(role.name for role in roles.ROLES)
KINDS = ("auto", "category")
SINGLE_ROLES = {role.name: role.option for role in roles.SINGLE_ROLES}
COLUMN_OPTIONS = (*SINGLE_ROLES.values(), "x", "always", "groups", "categorical", "labels")

DATA_OPTIONS = ("sheet", "cells", "header_rows", "decimal", "matrix", "n", "triangle")
PREPARING_OPTIONS = ("stack", "scores", "where", "exclude")  # Each may take several rows.
_SPARE_INTERACTIONS = 2
_SHARED_CODES_HELP = "Values that mean 'no answer' in the outcome and every predictor, such as 99."
_OUTCOME_RULE_HELP = "A rule that recodes the outcome: top1, top2, nps or reverse."


@dataclass(frozen=True)
class Row:
    kind: Literal[
        "title", "note", "format", "gap", "section", "header", "column", "interaction", "option"
    ]
    cells: tuple[Cell, ...] = ()


def to_cells(spec: Spec, variables: "pd.DataFrame | None" = None) -> list[list[Cell]]:
    """The sheet as a rectangle of values from A1. Text may start with "=" and must stay text."""
    width = len(COLUMN_HEADER)
    return [[*row.cells, *[None] * (width - len(row.cells))] for row in form(spec, variables)]


def form(spec: Spec, variables: "pd.DataFrame | None") -> list[Row]:
    """The sheet's rows. Roles are written out; all else that was detected is only described."""
    records = [] if variables is None else variables.to_dict("records")
    found = {str(record["column"]): record for record in records}
    predictors = list(spec.x or [name for name in found if found[name]["role"] == "predictor"])
    interactions = _take_interactions(predictors, spec, found)
    interactions += [()] * _SPARE_INTERACTIONS
    placed = (*COLUMN_OPTIONS, *DATA_OPTIONS, *PREPARING_OPTIONS)
    others = [name for name in OPTIONS if name not in placed]
    return [
        Row("title", ("Setup",)),
        Row("note", (f"{SHEET_MARK}. Change the shaded cells, then run the analysis again.",)),
        Row("format", (FORMAT_LABEL, FORMAT)),
        *_section(
            "Columns",
            "Give one column the role outcome and its possible drivers the role predictor. "
            "Click a cell for its list or an example.",
            COLUMN_HEADER,
        ),
        *_column_rows(spec, predictors, found),
        *_section(
            "Interactions",
            "Optional: predictors whose effects may depend on one another. Insert rows for more.",
            INTERACTION_HEADER,
        ),
        *(Row("interaction", parts) for parts in interactions),
        *_section(
            "Prepare the data",
            "Optional. Insert rows for more entries. Columns made here can be given roles above.",
            OPTION_HEADER,
        ),
        *_preparing_rows(spec),
        *_section(
            "Where the data is",
            "Leave these as they are and the table is found afresh each time, with any new rows.",
            OPTION_HEADER,
        ),
        *_option_rows(spec, DATA_OPTIONS),
        *_section("Analysis", "An empty cell means the default.", OPTION_HEADER),
        *_option_rows(spec, others),
    ]


def _section(title: str, note: str, header: tuple[str, ...]) -> list[Row]:
    return [Row("gap"), Row("section", (title,)), Row("note", (note,)), Row("header", header)]


def _take_interactions(
    predictors: list[str], spec: Spec, found: Collection[str]
) -> list[tuple[str, ...]]:
    """Move the interactions off the end of `predictors`; any others keep their place as rows."""
    interactions: list[tuple[str, ...]] = []
    while predictors and predictors[-1] not in (*found, *spec.always):
        parts = tuple(predictors[-1].split(":"))
        known = {*predictors, *spec.always, *(spec.groups or ())}
        if not (1 < len(parts) <= len(INTERACTION_HEADER) and known.issuperset(parts)):
            break
        interactions.insert(0, parts)
        predictors.pop()
    return interactions


def _column_rows(spec: Spec, predictors: list[str], found: Mapping[str, Any]) -> Iterator[Row]:
    group_of = group_of_each(spec)
    labels = spec.labels or {}
    codes = {name: c for name, c in (spec.missing_codes or {}).items() if name != EVERY_COLUMN}
    recodings = spec.recodings
    holders = spec.role_holders
    named = [*(name for _, name in holders), *predictors, *spec.always, *group_of]
    names = dict.fromkeys([*found, *named, *spec.categorical, *labels, *codes, *recodings])
    # Rows follow the data, but predictors and outcomes keep the order that the results have.
    is_predictor = set(predictors)
    for name in _in_own_order(_in_own_order(names, spec.outcomes), predictors):
        held = [role.name for role, holder in holders if holder == name]
        if name in spec.always:
            held.append("always")
        # With no role of predictor anywhere, they would be left to detection.
        if (name in is_predictor or (predictors and name in group_of)) and (
            name not in spec.always or is_predictor.issubset(spec.always)
        ):
            held.append("predictor")
        cells = (
            name,
            ", ".join(held) or ("ignored" if name in found else None),
            "category" if name in spec.categorical else "auto",
            group_of.get(name),
            labels.get(name),
            format_codes(codes[name]) if name in codes else None,
            format_recoding(recodings[name]) if name in recodings else None,
            _description(found[name], labels) if name in found else None,
        )
        yield Row("column", cells)


def _in_own_order(names: Collection[str], some: Collection[str]) -> list[str]:
    """`names`, with `some` of them rearranged among the places that they hold."""
    in_order, moves = iter(some), set(some)
    return [next(in_order) if name in moves else name for name in names]


def _description(variable: Mapping[str, Any], labels: Collection[str]) -> str:
    def fact(name: str) -> Any:
        return None if is_blank(variable.get(name)) else variable[name]

    counts = [f"{int(fact(name)):,} {name}" for name in ("valid", "missing") if fact(name)]
    own_label = fact("label") not in (None, variable["column"]) and variable["column"] not in labels
    sentences = [
        f"“{fact('label')}”" if own_label else None,
        ", ".join(filter(None, [fact("kind"), *counts])),
        fact("reason"),
        fact("recoding"),
    ]
    return ". ".join(capitalised(text).rstrip(".") for text in sentences if text)


def _preparing_rows(spec: Spec) -> Iterator[Row]:
    """A row for each template, score and condition."""
    for name in PREPARING_OPTIONS:
        value = getattr(spec, name)
        if isinstance(value, Mapping):
            entries: list[Cell] = [*format_entries(name, value)]
        elif name == "stack" and value:
            entries = [format_option(name, [template]) for template in value]
        else:
            entries = [format_option(name, value)]
        for number, entry in enumerate(entries):
            yield Row("option", (name, entry, None if number else OPTIONS[name].help))


def _option_rows(spec: Spec, names: Collection[str]) -> Iterator[Row]:
    for name in names:
        value, help = getattr(spec, name), OPTIONS[name].help
        if name == "missing_codes":
            shared = (value or {}).get(EVERY_COLUMN)
            value, help = None if shared is None else {EVERY_COLUMN: shared}, _SHARED_CODES_HELP
        elif name == "recode":
            if spec.y or not isinstance(value, str):
                continue  # It is in the columns' rows.
            help = _OUTCOME_RULE_HELP
        yield Row("option", (name.replace("_", " "), format_option(name, value), help))
