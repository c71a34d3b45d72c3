"""What the user should know about how the cases enter the model."""

import numpy as np

from allsubsets.data.dataset import CaseData
from allsubsets.stats.base.thresholds import FEW_ROWS_PER_COLUMN
from allsubsets.stats.families.base import Model


def model_notes(model: Model) -> list[str]:
    dataset, rows, notes = model.dataset, model.squares.rows, []
    if dataset.spec.weights is not None:
        notes.append(
            f"With the weights, the {model.n:,} rows are worth {model.effective_n:,.0f} unweighted "
            "ones (Kish's effective n)."
        )
    if rows is not None and rows.pairwise:
        notes.append(
            "Each correlation comes from the rows that have both values. Tests and Cp use the "
            f"smallest such number of rows, {model.n:,}."
        )
    elif rows is not None and rows.present is not None:
        notes.append(
            f"Missing values ({int((1 - rows.present).sum()):,}) were filled with their column's "
            "mean. That weakens correlations, and the tests treat the filled values as real."
        )
    if (
        model.spec.model == "linear"
        and isinstance(dataset, CaseData)
        and _is_binary(dataset.values[:, -1])
    ):
        notes.append(
            f"'{dataset.outcome}' has only two values. The linear model is a fair approximation "
            "unless one of them is rare. For a model made for them, set 'model' to logistic."
        )
    if model.n is not None and model.n < FEW_ROWS_PER_COLUMN / 2 * model.terms.predictors:
        notes.append(
            f"There are few rows ({model.n}) for {model.terms.predictors} predictor "
            f"column{'s' * (model.terms.predictors > 1)}, so R² overstates the fit and the "
            "ranking is uncertain."
        )
    return notes


def _is_binary(outcome: np.ndarray) -> bool:
    known = outcome[~np.isnan(outcome)]
    return bool(((known == known.min()) | (known == known.max())).all())
