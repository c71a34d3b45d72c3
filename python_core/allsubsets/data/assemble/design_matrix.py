"""The design columns: treatment coding of categories, and products for interactions."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np

from allsubsets.data import limits
from allsubsets.data.assemble.terms import TermPlan
from allsubsets.data.coding.variable import Variable
from allsubsets.data.dataset import Term
from allsubsets.data.ratings import value_range
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.wording import cited, quoted


@dataclass(frozen=True)
class _Part:
    """A numeric column, or the indicator of one category."""

    name: str
    label: str
    values: np.ndarray
    level: float | None = None

    def numbers(self) -> np.ndarray:
        if self.level is None:
            return self.values
        return np.where(np.isnan(self.values), np.nan, self.values == self.level)


@dataclass(frozen=True)
class DesignMatrix:
    terms: tuple[Term, ...]
    column_names: tuple[str, ...]
    labels: dict[str, str]  # Of the terms and columns whose parts have labels.
    values: np.ndarray  # (rows, columns)


def build_design(
    outlines: Sequence[TermPlan],
    variables: Mapping[str, Variable],
    kept: np.ndarray | slice,
    outcome: np.ndarray,
    labels: Mapping[str, str],
    remarks: Remarks,
    by_pairs: bool = False,
) -> DesignMatrix:
    """`outcome` has the rows `kept`; `by_pairs` says that pairwise deletion will be at work."""
    used = dict.fromkeys(name for term in outlines for effect in term.effects for name in effect)
    order_by = outcome if by_pairs else None
    parts = {
        name: _parts(variables[name], kept, labels.get(name, name), remarks, order_by)
        for name in used
    }
    widths = [sum(math.prod(len(parts[c]) for c in e) for e in term.effects) for term in outlines]
    if sum(widths) > limits.MAX_DESIGN_COLUMNS:
        raise InputError(
            f"The categories and interactions need {sum(widths):,} columns, {max(widths):,} "
            f"of them for '{outlines[widths.index(max(widths))].name}'; the limit is "
            f"{limits.MAX_DESIGN_COLUMNS:,}. Merge categories, or leave terms out."
        )
    values = np.empty((sum(widths), len(outcome)))
    terms, names, shown_as = [], list[str](), {}
    for term in outlines:
        start = len(names)
        for factors in (f for effect in term.effects for f in product(*map(parts.get, effect))):  # type: ignore[arg-type]
            name = ":".join(part.name for part in factors)
            values[len(names)] = _product(factors, term.name, name)
            names.append(name)
            if any(part.label != part.name for part in factors):
                shown_as[name] = " × ".join(part.label for part in factors)
        if labels.keys() & term.parts:
            shown_as[term.name] = " × ".join(labels.get(part, part) for part in term.parts)
        kind = term_kind(term, is_factor=parts[term.effects[0][0]][0].level is not None)
        terms.append(
            Term(term.name, tuple(range(start, len(names))), kind, term.always, term.parents)
        )
    return DesignMatrix(tuple(terms), tuple(names), shown_as, values.T)


def term_kind(
    term: TermPlan, *, is_factor: bool
) -> Literal["numeric", "factor", "group", "interaction"]:
    if term.is_group:
        return "group"
    if len(term.effects[0]) > 1:
        return "interaction"
    return "factor" if is_factor else "numeric"


def check_varies(variable: Variable, values: np.ndarray, role: str) -> None:
    """Refuse a column that is the same in all the rows that are analysed."""
    low, high = value_range(values)
    if low < high:
        return
    name, remedy = variable.name, "Leave it out." if role == "predictor" else "Choose another."
    if np.isnan(low):
        raise InputError(f"The {role} '{name}' has no values. {remedy}")
    value = cited(variable.levels[int(low)] if variable.levels else low)
    rows = "every row" if len(values) == len(variable.values) else "every row that is left"
    raise InputError(f"The {role} '{name}' is constant: it is {value} in {rows}. {remedy}")


def _parts(
    variable: Variable,
    kept: np.ndarray | slice,
    label: str,
    remarks: Remarks,
    order_by: np.ndarray | None,
) -> list[_Part]:
    name, values = variable.name, variable.values[kept]
    check_varies(variable, values, "predictor")
    if not variable.levels:
        return [_Part(name, label, values)]
    counts = np.bincount(values[~np.isnan(values)].astype(np.intp), minlength=len(variable.levels))
    present = np.flatnonzero(counts).tolist()
    if len(present) == counts.sum() > 2:
        raise InputError(
            f"'{name}' has a different value in every row, so it cannot be a predictor. "
            "Leave it out, or merge its values into a few categories."
        )
    levels, why = variable.levels, ""
    if order_by is not None and len(present) > 2:
        present, why = _commonest_first(present, values, order_by), ", the most common"
    first = levels[present[0]]
    note = f"'{name}' has {len(present)} categories, each compared with '{first}'{why}."
    if lost := [level for level, count in zip(levels, counts, strict=True) if not count]:
        note += f" No rows are left in {quoted(lost)}."
    remarks.note("reference_category", note, [name])
    return [_Part(f"{name}[{levels[i]}]", f"{label}[{levels[i]}]", values, i) for i in present[1:]]


def _commonest_first(levels: list[int], values: np.ndarray, outcome: np.ndarray) -> list[int]:
    """Pairwise correlations depend on which level is left out, so its name must not decide."""

    def place(level: int) -> tuple[int, float, int]:
        rows = np.flatnonzero(values == level)
        known = outcome[rows][~np.isnan(outcome[rows])]
        return -len(rows), math.fsum(known.tolist()), int(rows[0])

    return sorted(levels, key=place)


def _product(factors: Sequence[_Part], term: str, name: str) -> np.ndarray:
    if len(factors) == 1:
        return factors[0].numbers()
    with np.errstate(over="ignore", invalid="ignore"):
        values = np.prod([part.numbers() for part in factors], axis=0)
    low, high = value_range(values)
    if np.isinf(low) or np.isinf(high):
        raise InputError(f"The product '{name}' is too large to hold. Rescale its columns.")
    if not low < high:
        raise InputError(
            f"The interaction '{term}' cannot be estimated, because '{name}' is constant: no row "
            "has that combination. Merge rare categories, or leave the interaction out."
        )
    return values
