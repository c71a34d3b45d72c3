"""The design columns and the outcome of each imputed set."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from allsubsets.data.assemble.design_matrix import build_design
from allsubsets.data.assemble.outcome import outcome_values
from allsubsets.data.assemble.terms import TermPlan
from allsubsets.data.coding.variable import Variable
from allsubsets.data.dataset import CaseData, Completion
from allsubsets.notes import Remarks


def with_sets(
    dataset: CaseData,
    outlines: Sequence[TermPlan],
    variables: Mapping[str, Variable],
    values: Mapping[str, np.ndarray],
) -> CaseData:
    """`values` holds each column as (1 + sets, rows), the original first.

    The sets are coded as one, so that a design column means the same in each.
    """
    name, whole = dataset.outcome, slice(None)
    stacked = {own: replace(variables[own], values=sets.ravel()) for own, sets in values.items()}
    count, rows = values[name].shape
    y, levels = outcome_values(stacked[name], slice(rows, None), dataset.spec, Remarks())
    design = build_design(outlines, stacked, whole, stacked[name].values, dataset.labels, Remarks())
    original, *completed = np.split(design.values, count)
    return replace(
        dataset,
        terms=design.terms,
        column_names=design.column_names,
        labels=design.labels | dict(dataset.labels),
        x=original,
        y=np.where(np.isnan(values[name][0]), np.nan, y[:rows]),
        y_levels=levels,
        imputed=tuple(map(Completion, completed, np.split(y, count - 1))),
    )
