"""From a typed correlation or covariance matrix to a Dataset."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np

from allsubsets.data import limits
from allsubsets.data.assemble.defaults import (
    Obstacle,
    beyond_term_limit,
    settle_roles,
    with_reasons,
)
from allsubsets.data.assemble.design_matrix import term_kind
from allsubsets.data.assemble.redundancy import redundant_in_matrix
from allsubsets.data.assemble.roles import check_roles, variables_table
from allsubsets.data.assemble.several_outcomes import for_each_outcome
from allsubsets.data.assemble.terms import outline_terms
from allsubsets.data.coding.variable import Variable
from allsubsets.data.dataset import MatrixData, Origin, Term
from allsubsets.data.locate.column_names import Names, spelled_as_data
from allsubsets.data.locate.found import RawMatrix
from allsubsets.data.text.vocabulary import pattern
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.spec import OPTIONS, Spec
from allsubsets.spec.roles import SINGLE_ROLES
from allsubsets.wording import cited, quoted, shown

NEEDS_CASES = (
    *(role.option for role in SINGLE_ROLES if role.option != "y"),
    "folds",
    "categorical",
    "recode",
    "where",
    "missing_codes",
    "model",
)
_SAMPLE_SIZE = re.compile(
    r"\b(n) ?= ?([0-9]{1,3}(?:,[0-9]{3})+|[0-9]+)(?![0-9]| ?(?:[-–]|to) ?[0-9])", re.I
)
_NO_VARIANCES = re.compile(pattern("no_variances"))
_ROUNDING = 1e-9


class MatrixAssembly:
    """A matrix with its variables' roles chosen. `dataset` does the checking."""

    def __init__(self, matrix: RawMatrix, spec: Spec) -> None:
        self._matrix = matrix
        self.remarks = Remarks(matrix.remarks)
        self._names = Names(matrix.headings, spec.groups or ())
        if spec.scores or spec.stack:
            raise _needs_cases("'scores'" if spec.scores else "'stack'")
        spec = spelled_as_data(spec, self._names, self.remarks)
        stated = _SAMPLE_SIZE.findall(matrix.caption)
        of_all = [pair for pair in stated if pair[0] == "N"]  # Beside N, n counts a subgroup.
        sizes = {int(size.replace(",", "")) for _, size in of_all or stated}
        if spec.n is None and len(sizes) == 1 and 3 <= min(sizes) <= OPTIONS["n"].bounds[1]:
            spec = replace(spec, n=min(sizes))
            self.remarks.note(
                "n_from_caption",
                f"The number of cases, {spec.n:,}, is from the table's note. Set 'n' to change it.",
            )
        self._variables = [Variable(h, j, np.empty(0)) for j, h in enumerate(matrix.headings)]
        for variable in (v for v in self._variables if v.name in spec.exclude):
            variable.reason = "excluded"
        self._is_covariance = _is_covariance(matrix, self.remarks)
        self.spec = spec
        self.spec, reasons = settle_roles(
            spec, self._variables, self._names, self.remarks, self._obstacles
        )
        self._variables = with_reasons(self._variables, reasons)
        deviations = matrix.deviations
        if self._is_covariance:
            deviations = np.sqrt(np.abs(np.diag(matrix.entries)))
        self.variables = variables_table(self._variables, self.spec, self._names).assign(
            valid=self.spec.n or np.nan,
            mean=np.nan if matrix.means is None else matrix.means,
            sd=np.nan if deviations is None else deviations,
        )

    def _obstacles(self, spec: Spec, free: Collection[str]) -> list[Obstacle]:
        """A missing or impossible entry is a slip in typing, which no column is blamed for."""
        if too_many := beyond_term_limit(spec, free, limits.MAX_TERMS):
            return too_many
        predictors = [v for v in self._variables if v.name in (spec.x or ())]
        try:
            covariance = self._symmetric([v.position for v in predictors])
        except InputError:
            return []
        scale = np.sqrt(np.diag(covariance))
        return redundant_in_matrix(predictors, covariance / np.outer(scale, scale), free)

    def dataset(self, origin: Origin) -> MatrixData:
        spec = self.spec
        for option in NEEDS_CASES:
            if getattr(spec, option) != OPTIONS[option].default:
                raise _needs_cases(f"'{option}'")
        check_roles(spec, self._variables)
        return for_each_outcome(spec, self.remarks, partial(self._dataset_of, origin))

    def _dataset_of(self, origin: Origin, y: str, remarks: Remarks) -> MatrixData:
        spec, matrix = self.spec, self._matrix
        terms, names = [], list[str]()
        for term in outline_terms(spec, self._names):
            if any(len(effect) > 1 for effect in term.effects):
                raise _needs_cases(f"The interaction '{term.name}'")
            columns = tuple(range(len(names), len(names) + len(term.effects)))
            terms.append(Term(term.name, columns, term_kind(term, is_factor=False), term.always))
            names += [effect[0] for effect in term.effects]
        position = {variable.name: variable.position for variable in self._variables}
        order = [position[name] for name in (*names, y)]
        covariance = self._symmetric(order)
        scale = np.sqrt(np.diag(covariance))
        _check_valid(covariance / np.outer(scale, scale), [*names, y])
        has_units = self._is_covariance
        if not has_units and (deviations := self._deviations(order)) is not None:
            covariance, has_units = covariance * np.outer(deviations, deviations), True
        means = matrix.means[order] if has_units and matrix.means is not None else None
        kind = "covariance" if self._is_covariance else "correlation"
        units = "" if has_units else " It has no standard deviations, so b equals beta."
        remarks.note("read_as_matrix", f"The data was read as a {kind} matrix.{units}", first=True)
        return MatrixData(
            spec=spec,
            origin=origin,
            outcome=y,
            terms=tuple(terms),
            column_names=tuple(names),
            variables=self.variables,
            covariance=covariance,
            means=means if means is not None and np.isfinite(means).all() else None,
            labels=dict(spec.labels or {}),
            remarks=remarks.records(),
        )

    def _cell(self, i: int, j: int) -> str:
        places = self._matrix.places
        return self._matrix.grid.place(*places.get((i, j)) or places[j, i])

    def _pair(self, i: int, j: int) -> str:
        return quoted(self._matrix.headings[k].name for k in sorted((i, j)))

    def _symmetric(self, order: list[int]) -> np.ndarray:
        """The entries among these variables, from whichever triangle has them."""
        result = np.eye(len(order))
        for a, i in enumerate(order):
            if self._is_covariance:
                result[a, a] = self._variance(i)
            for b, j in enumerate(order[:a]):
                result[a, b] = result[b, a] = self._entry(max(i, j), min(i, j))
        return result

    def _variance(self, i: int) -> float:
        variance = self._matrix.entries[i, i]
        if not 0 < variance < np.inf:
            raise InputError(
                f"The variance of '{self._matrix.headings[i].name}', on the diagonal, must be a "
                "number above zero. Correct it, or leave that variable out."
            )
        return float(variance)

    def _entry(self, row: int, column: int) -> float:
        halves = {"lower": (row, column), "upper": (column, row)}
        cells = [cell for half, cell in halves.items() if self.spec.triangle in ("auto", half)]
        for cell in cells:
            if cell in self._matrix.unreadable:
                raise InputError(
                    f"The matrix has {cited(self._matrix.unreadable[cell])} in "
                    f"{self._cell(*cell)}. Put one plain number there.",
                    cites_cell=True,
                )
        given = {cell: v for cell in cells if (v := float(self._matrix.entries[cell])) == v}
        if not given:
            half = "" if len(cells) == 2 else f" in its {self.spec.triangle} triangle"
            raise InputError(
                f"The matrix has no value for {self._pair(row, column)}{half}. "
                "Fill it in, or leave one of them out."
            )
        cell, other_cell = max(given), min(given)
        value, other = given[cell], given[other_cell]
        if abs(value - other) > _ROUNDING * max(abs(value), not self._is_covariance):
            raise InputError(
                f"The two triangles of the matrix differ: for {self._pair(row, column)}, "
                f"{self._cell(*cell)} has {shown(value)} and {self._cell(*other_cell)} has "
                f"{shown(other)}. Set 'triangle' to lower or upper to say which to read, "
                "or 'matrix' to false if these are cases.",
                cites_cell=True,
            )
        if np.isinf(value) or (abs(value) > 1 + _ROUNDING and not self._is_covariance):
            raise InputError(
                f"The correlation of {self._pair(row, column)} is {shown(value)}, in "
                f"{self._cell(*cell)}. It must lie between -1 and 1: check its decimal mark.",
                cites_cell=True,
            )
        return value

    def _deviations(self, order: list[int]) -> np.ndarray | None:
        if self._matrix.deviations is None:
            return None
        deviations = self._matrix.deviations[order]
        usable = np.isfinite(deviations) & (deviations > 0)
        if usable.all():
            return deviations
        lacking = [self._matrix.headings[i].name for i in np.array(order)[~usable]]
        self.remarks.note(
            "deviations_unused",
            f"The standard deviations were not used: there is none for {quoted(lacking)}.",
            lacking,
        )
        return None


def _needs_cases(subject: str) -> InputError:
    return InputError(
        f"{subject} needs a row for each case, but the data is a matrix. Leave it out, or give "
        "the cases. If the data is no matrix, set 'matrix' to false."
    )


def _is_covariance(matrix: RawMatrix, remarks: Remarks) -> bool:
    """Whether the diagonal holds variances, as opposed to ones, dashes or reliabilities."""
    diagonal, caption = np.diag(matrix.entries), matrix.caption.casefold()
    plain = diagonal[~matrix.bracketed & (diagonal >= 0)]  # Excel turns (.85) into -0.85.
    ones = np.abs(diagonal - 1) <= _ROUNDING
    if (ones | np.isnan(diagonal)).all():
        return False
    bounded = not (np.abs(matrix.entries - np.diag(diagonal)) > 1).any()
    if re.search(pattern("covariances"), caption):
        return True
    if matrix.deviations is not None and len(plain) == len(diagonal):
        if np.allclose(diagonal, matrix.deviations**2, rtol=0.1, atol=0.01):
            return True
    elif (plain > 1).any() or not bounded:
        if bounded and re.search(pattern("correlations"), caption):
            remarks.warn(
                "diagonal_despite_caption",
                "The diagonal was read as variances, although the table speaks of correlations. "
                "If it holds something else, put 1 on the diagonal.",
            )
        return len(plain) > len(diagonal) / 2
    elif len(plain) == len(diagonal) and not _NO_VARIANCES.search(caption):
        if (plain >= 0.5).all():
            remarks.warn(
                "diagonal_as_variances",
                "The diagonal was read as variances. If it holds reliabilities, "
                "put them in parentheses or replace them by 1.",
            )
        return True
    remarks.note(
        "diagonal_as_reliabilities",
        "The values on the diagonal were taken for reliabilities and read as 1.",
    )
    return False


def _check_valid(correlations: np.ndarray, names: list[str]) -> None:
    """Refuse a matrix that no data could give, naming a smallest set of variables at fault."""

    def is_invalid(members: list[int]) -> bool:
        return bool(np.linalg.eigvalsh(correlations[np.ix_(members, members)])[0] < -1e-10)

    if not is_invalid(list(range(len(names)))):
        return
    weight = np.abs(np.linalg.eigh(correlations)[1][:, 0])
    ranked = np.argsort(-weight).tolist()
    members = next(ranked[:k] for k in range(2, len(names) + 1) if is_invalid(ranked[:k]))
    for candidate in members[::-1]:
        if is_invalid(rest := [i for i in members if i != candidate]):
            members = rest
    raise InputError(
        f"The matrix is not valid: no data could give these values for "
        f"{quoted(names[i] for i in sorted(members))}. Check them for a wrong sign or digit, "
        "or leave one of those variables out."
    )
