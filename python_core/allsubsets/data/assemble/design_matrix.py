"""The design columns: treatment coding of categories, and products for interactions."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np

from allsubsets.data import limits
from allsubsets.data.assemble.terms import TermPlan
from allsubsets.data.coding.variable import Variable
from allsubsets.data.dataset import ShownCoding, Term
from allsubsets.data.ratings import value_range
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.wording import cited, quoted


@dataclass(frozen=True, eq=False)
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


_Coding = Mapping[str, list[_Part]]  # By variable, the parts that stand for it.


@dataclass(frozen=True)
class DesignMatrix:
    terms: tuple[Term, ...]
    column_names: tuple[str, ...]
    labels: dict[str, str]  # Of the terms and columns whose parts have labels.
    values: np.ndarray  # (rows, columns)
    shown_coding: ShownCoding | None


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
    every = {name: _parts(variables[name], kept, labels.get(name, name), remarks) for name in used}
    shown = parts = {name: own[1:] or own for name, own in every.items()}
    if by_pairs and _holds_lower_effects(outlines):
        parts = {
            name: _commonest_first(own, outcome)[1:] if own[2:] else shown[name]
            for name, own in every.items()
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
        for factors in _columns([term], parts):
            name = _name(factors)
            values[len(names)] = _product(factors, term.name, name)
            names.append(name)
        if labels.keys() & term.parts:
            shown_as[term.name] = " × ".join(labels.get(part, part) for part in term.parts)
        kind = term_kind(term, is_factor=parts[term.effects[0][0]][0].level is not None)
        terms.append(
            Term(term.name, tuple(range(start, len(names))), kind, term.always, term.parents)
        )
    for factors in (*_columns(outlines, parts), *_columns(outlines, shown)):
        if any(part.label != part.name for part in factors):
            shown_as[_name(factors)] = " × ".join(part.label for part in factors)
    coding = None if parts == shown else _shown_coding(outlines, shown, parts)
    return DesignMatrix(tuple(terms), tuple(names), shown_as, values.T, coding)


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
    variable: Variable, kept: np.ndarray | slice, label: str, remarks: Remarks
) -> list[_Part]:
    """Its numbers, or an indicator for every category that occurs."""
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
    levels = variable.levels
    note = f"'{name}' has {len(present)} categories, each compared with '{levels[present[0]]}'."
    if lost := [level for level, count in zip(levels, counts, strict=True) if not count]:
        note += f" No rows are left in {quoted(lost)}."
    remarks.note("reference_category", note, [name])
    return [_Part(f"{name}[{levels[i]}]", f"{label}[{levels[i]}]", values, i) for i in present]


def _commonest_first(indicators: list[_Part], outcome: np.ndarray) -> list[_Part]:
    """Pairwise correlations depend on which level is left out, so its name must not decide."""

    def place(part: _Part) -> tuple[int, float, int]:
        rows = np.flatnonzero(part.values == part.level)
        known = outcome[rows][~np.isnan(outcome[rows])]
        return -len(rows), math.fsum(known.tolist()), int(rows[0])

    return sorted(indicators, key=place)


def _holds_lower_effects(outlines: Sequence[TermPlan]) -> bool:
    """If a product lacks one of its lower products, another reference makes another model."""
    effects = {tuple(sorted(effect)) for term in outlines for effect in term.effects}
    return all(e[:i] + e[i + 1 :] in effects for e in effects if e[1:] for i in range(len(e)))


def _columns(outlines: Sequence[TermPlan], coding: _Coding) -> Iterator[tuple[_Part, ...]]:
    for effect in (effect for term in outlines for effect in term.effects):
        yield from product(*(coding[name] for name in effect))


def _name(factors: Sequence[_Part]) -> str:
    return ":".join(part.name for part in factors)


def _shown_coding(outlines: Sequence[TermPlan], shown: _Coding, fitted: _Coding) -> ShownCoding:
    """The indicator that was left out of the fit is 1 less the others, also inside a product."""
    sums: dict[_Part, list[tuple[int, tuple[str, ...]]]] = {}
    for name, own in fitted.items():
        rest = [(1, ()), *((-1, (other.name,)) for other in own)]
        sums |= {part: [(1, (part.name,))] if part in own else rest for part in shown[name]}
    keys = [sorted(part.name for part in factors) for factors in _columns(outlines, fitted)]
    place = {tuple(key): j for j, key in enumerate([[], *keys])}
    columns = list(_columns(outlines, shown))
    change = np.zeros((len(place), len(place)))
    for row, factors in zip(change, [(), *columns], strict=True):
        for pieces in product(*(sums[part] for part in factors)):
            key = tuple(sorted(name for _, names in pieces for name in names))
            row[place[key]] += math.prod(sign for sign, _ in pieces)
    return ShownCoding(tuple(map(_name, columns)), change)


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
