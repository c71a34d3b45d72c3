"""Data that comes already imputed: its sets lie one below the other, numbered by a column."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from allsubsets.data.coding.variable import Variable
from allsubsets.data.locate.found import RawTable
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.spec import Spec
from allsubsets.wording import counted, listed

_OPTION = ("imputation_column",)
_EXPORTED_AS = ("Imputation_", ".imp")  # By SPSS and by mice.
_SAME = 1e-6  # An export may round.


@dataclass(frozen=True)
class GivenSets:
    rows: np.ndarray  # (sets, cases): each case's row of the table.
    original: np.ndarray | None  # (cases,): its row in set 0.

    @property
    def first(self) -> np.ndarray:
        return np.asarray(self.rows[0])

    def values(self, variable: Variable) -> np.ndarray:
        """(1 + sets, cases), the original first. Without one, what varies was missing."""
        sets = variable.values[self.rows]
        known = (sets == sets[0]).all(axis=0)
        if self.original is not None:
            known &= ~np.isnan(variable.values[self.original])
        return np.vstack([np.where(known, sets[0], np.nan), sets])


def warn_of_unnamed_sets(variables: Mapping[str, Variable], spec: Spec, remarks: Remarks) -> None:
    for name in (name for name in _EXPORTED_AS if name in variables):
        if spec.imputation_column is None and name not in (spec.by, *(spec.where or ())):
            remarks.warn(
                "looks_imputed",
                f"'{name}' seems to number the sets of imputed data, so each case counts several "
                "times over. To pool the sets, name it in 'imputation_column'.",
                [name],
                fix={"imputation_column": name, **_without(name, spec)},
            )


def _without(name: str, spec: Spec) -> dict[str, tuple[str, ...]]:
    others = tuple(own for own in spec.x or () if own != name)
    return {"x": others} if others and others != spec.x else {}


def given_sets(
    variables: Mapping[str, Variable],
    analysed: Sequence[Variable],
    table: RawTable,
    spec: Spec,
    remarks: Remarks,
) -> GivenSets:
    """The cases that have a weight and are complete in every set."""
    name = str(spec.imputation_column)
    found = _split(variables[name], table)
    for side in (variables[own] for own in spec.side_columns if own != name):
        values = side.values[found.rows]
        if not np.isclose(values, values[0], _SAME, 0, equal_nan=True).all():
            raise InputError(
                f"'{side.name}' differs between the sets of '{name}'. Only the outcome and the "
                "predictors may be imputed, and every set must have the cases in the same order.",
                options=_OPTION,
            )
    for variable in analysed if found.original is not None else ():
        known = variable.values[found.original]
        if (np.abs(variable.values[found.rows] - known) > _SAME * np.abs(known)).any():
            raise InputError(
                f"An answer to '{variable.name}' in set 0 of '{name}' is different in an imputed "
                "set. Sort the data so that every set has the cases in the same order.",
                options=_OPTION,
            )
    sets, cases = found.rows.shape
    remarks.note(
        "imputed",
        f"The data holds {sets} imputed sets of {counted(cases, 'case')}, numbered by '{name}', "
        "and the results are pooled."
        f"{'' if found.original is None else ' Set 0, the original, is not analysed.'} "
        "Counts of a column's values are over the rows of all sets.",
        [name],
    )
    kept = np.ones(cases, dtype=bool)
    if spec.weights and not (kept := variables[spec.weights].values[found.first] > 0).all():
        text = f"Dropped {counted((~kept).sum(), 'case')} whose weight is zero or missing."
        remarks.note("weightless_rows", text, [spec.weights])
    gaps = {v.name: np.isnan(v.values[found.rows]).any(axis=0) & kept for v in analysed}
    if (lost := np.logical_or.reduce(list(gaps.values()))).any():
        counts = {own: int(where.sum()) for own, where in gaps.items() if where.any()}
        remarks.warn(
            "not_imputed",
            f"Dropped {lost.sum():,} of {counted(cases, 'case')} for a value that is still missing "
            f"in an imputed set: {listed(f'{own} ({n:,})' for own, n in counts.items())}.",
            counts,
        )
    kept &= ~lost
    return GivenSets(found.rows[:, kept], None if found.original is None else found.original[kept])


def _split(column: Variable, table: RawTable) -> GivenSets:
    name = column.name
    if column.position >= len(table.headings):
        raise InputError(f"'{name}' is not in the file, so it numbers no sets.", options=_OPTION)
    if blank := np.count_nonzero(np.isnan(column.values)):
        raise InputError(
            f"'{name}' is empty in {counted(blank, 'row')}, but every row needs the number of its "
            "imputed set, or 0 for the original data.",
            options=_OPTION,
        )
    places, texts = table.written(column.position)
    # SPSS labels set 0 "Original data".
    is_original = np.array([t == "0" or t.casefold().startswith("origin") for t in texts])[places]
    is_original |= table.column(column.position)[0] == 0
    completed = np.flatnonzero(~is_original)
    numbers = pd.factorize(column.values[completed])[0]
    sizes = np.bincount(numbers)
    if len(sizes) < 2:
        raise InputError(
            f"Pooling needs two imputed sets or more, but '{name}' has {len(sizes)}.",
            options=_OPTION,
        )
    if sizes.min() < sizes.max():
        raise InputError(
            f"The imputed sets of '{name}' have from {sizes.min():,} to {sizes.max():,} rows, but "
            "each must hold the same cases. Check the column, and any filter on an imputed value.",
            options=_OPTION,
        )
    rows = completed[np.argsort(numbers, kind="stable")].reshape(len(sizes), -1)
    return GivenSets(rows, np.flatnonzero(is_original) if is_original.sum() == sizes[0] else None)
