"""Imputing the gaps of an analysis: what informs it, and what the user is told."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from allsubsets.data import limits
from allsubsets.data.coding.variable import Variable
from allsubsets.data.impute.chained import Incomplete, complete, indicators
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.runtime.runner import Runner
from allsubsets.spec import Spec
from allsubsets.wording import counted, listed

_MOSTLY_MISSING = 0.5
_MOST_STRATA = 50


def note_imputation(
    predictors: Sequence[Variable], kept: np.ndarray, spec: Spec, remarks: Remarks
) -> bool:
    """Whether there is anything to impute."""
    counts = {v.name: int(np.isnan(v.values[kept]).sum()) for v in predictors}
    if not (total := sum(counts.values())):
        remarks.note("nothing_imputed", "No predictor has a missing value, so none was imputed.")
        return False
    rows = int(kept.sum())
    width = sum(len(v.levels) or 1 for v in predictors)
    if spec.imputations * rows * width > limits.MAX_IMPUTED_VALUES:
        raise InputError(
            f"{spec.imputations} imputed copies of {rows:,} rows are too many to hold. Lower "
            "'imputations', use fewer predictors, or choose another way in 'missing'.",
            options=("imputations",),
        )
    remarks.note(
        "imputed",
        f"{counted(total, 'missing value')} of the predictors ({total / rows / len(counts):.0%}) "
        f"{'was' if total == 1 else 'were'} imputed {spec.imputations} times, and the results are "
        "pooled. That assumes that the answers given account for which are missing.",
        [name for name, count in counts.items() if count],
    )
    if sparse := [name for name, count in counts.items() if count > _MOSTLY_MISSING * rows]:
        shares = listed((f"'{name}' ({counts[name] / rows:.0%})" for name in sparse), most=8)
        remarks.warn(
            "mostly_imputed",
            f"Over half of the values were imputed in {shares}. If a question did not apply to "
            "those who skipped it, its share describes answers that they could not have given.",
            sparse,
        )
    return True


def impute(
    variables: Mapping[str, Variable],
    names: Sequence[str],
    kept: np.ndarray,
    respondents: np.ndarray | None,
    spec: Spec,
    runner: Runner,
) -> dict[str, np.ndarray]:
    """The columns `names` as (1 + sets, rows kept), the original first.

    Rows with no outcome are not kept, but they inform the imputation.
    """
    used = variables[spec.weights].values > 0 if spec.weights else np.ones(len(kept), dtype=bool)
    informing = [variables[name] for name in dict.fromkeys([*spec.outcomes, *names])]
    informing = [
        v for v in informing if v.name in names or not (v.problem or np.isnan(v.values[kept]).all())
    ]

    def numbered(name: str | None) -> np.ndarray | None:
        return None if name is None else pd.factorize(variables[name].values[used])[0]

    segments, strata, clusters = map(numbered, (spec.by, spec.strata, spec.cluster))
    if clusters is None and respondents is not None:
        clusters = pd.factorize(respondents[used])[0]
    if strata is not None and strata.max() >= _MOST_STRATA:  # Too many for a column each.
        clusters, strata = strata if clusters is None else clusters, None
    if clusters is not None:
        clusters = np.where(clusters < 0, clusters.max() + 1 + np.arange(len(clusters)), clusters)
    known = [indicators(own.astype(float)) for own in (segments, strata) if own is not None]
    if spec.weights:
        known.append(variables[spec.weights].values[used, None])
    gaps = Incomplete(
        [_usable_values(v, kept)[used] for v in informing],
        [bool(v.levels) for v in informing],
        np.hstack([np.empty((used.sum(), 0)), *known]),
        segments,
        clusters,
    )
    tasks = ((gaps, spec.seed, number) for number in range(spec.imputations))
    sets = [gaps.values, *runner.map("Imputing", complete, tasks, spec.imputations)]
    return {
        v.name: np.array([own[j][kept[used]] for own in sets])
        for j, v in enumerate(informing)
        if v.name in names
    }


def _usable_values(variable: Variable, kept: np.ndarray) -> np.ndarray:
    """A category that no analysed row has must not turn up in some of the sets."""
    values = variable.values
    return np.where(np.isin(values, values[kept]), values, np.nan) if variable.levels else values
