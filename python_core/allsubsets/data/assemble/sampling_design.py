"""Each row's cluster and stratum, from the columns that `cluster` and `strata` name."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from allsubsets.data.coding.variable import Variable
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.spec import Spec
from allsubsets.wording import counted


def clusters_and_strata(
    variables: Mapping[str, Variable],
    kept: np.ndarray | slice,
    spec: Spec,
    remarks: Remarks,
    respondents: np.ndarray | None = None,
) -> tuple[np.ndarray | None, np.ndarray | None]:
    """Both are numbered from 0 in order of appearance, and no cluster lies in two strata."""
    strata = _strata(variables[spec.strata], kept, remarks) if spec.strata else None
    if spec.cluster:
        clusters = _clusters(variables[spec.cluster], kept, remarks)
    elif respondents is not None:
        clusters = pd.factorize(respondents)[0].astype(np.int64)
    else:
        return None, strata
    name = spec.cluster or "respondent"
    if strata is not None:
        nested = pd.factorize(clusters * (strata.max() + 1) + strata)[0]
        if nested.max() > clusters.max():
            remarks.warn(
                "clusters_nested",
                f"Some ids of '{name}' occur in several strata of '{spec.strata}'. They "
                f"count as a different cluster in each, which makes {nested.max() + 1:,} clusters "
                f"of {clusters.max() + 1:,} ids. If those rows do belong together, leave "
                "'strata' out.",
                [name, str(spec.strata)],
                fix={"strata": None},
            )
        clusters = nested
    if clusters.max() == 0:
        raise InputError(
            f"All the rows used are in one cluster of '{name}', so the sampling error "
            "cannot be estimated. Choose another column, or leave 'cluster' out.",
            options=("cluster",),
        )
    return clusters, strata


def _numbered(variable: Variable, kept: np.ndarray | slice, option: str) -> np.ndarray:
    """-1 where there is no id."""
    numbers: np.ndarray = pd.factorize(variable.values[kept])[0].astype(np.int64)
    if numbers.max() < 0:
        raise InputError(
            f"'{variable.name}' is empty in the rows used. Choose another column for '{option}'.",
            options=(option,),
        )
    return numbers


def _clusters(variable: Variable, kept: np.ndarray | slice, remarks: Remarks) -> np.ndarray:
    numbers = _numbered(variable, kept, "cluster")
    if none := int(np.count_nonzero(numbers < 0)):
        numbers[numbers < 0] = numbers.max() + 1 + np.arange(none)
        remarks.warn(
            "no_cluster",
            f"'{variable.name}' is missing in {counted(none, 'row')}. Each counts as a cluster of "
            "its own, so the intervals are too narrow if they belong with other rows.",
            [variable.name],
        )
    return numbers


def _strata(variable: Variable, kept: np.ndarray | slice, remarks: Remarks) -> np.ndarray:
    numbers = _numbered(variable, kept, "strata")
    if none := int(np.count_nonzero(numbers < 0)):
        numbers[numbers < 0] = numbers.max() + 1
        remarks.note(
            "no_stratum",
            f"'{variable.name}' is missing in {counted(none, 'row')}, taken as one more stratum.",
            [variable.name],
        )
    return numbers
