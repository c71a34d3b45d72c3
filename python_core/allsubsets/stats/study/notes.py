"""What the user should know about how the cases enter the model."""

from allsubsets.notes import Note
from allsubsets.stats.base.thresholds import FEW_ROWS_PER_COLUMN
from allsubsets.stats.families.base import Model
from allsubsets.wording import counted


def model_notes(model: Model) -> list[Note]:
    dataset, rows, notes = model.dataset, model.sample.rows, []
    if dataset.spec.weights is not None:
        notes.append(
            Note(
                "effective_n",
                f"With the weights, the {model.n:,} rows are worth "
                f"{model.sample.effective_n:,.0f} unweighted ones (Kish's effective n).",
            )
        )
    if rows is not None and rows.pairwise:
        notes.append(
            Note(
                "pairwise",
                "Each correlation comes from the rows that have both values. Tests and Cp use the "
                f"smallest such number of rows, {model.n:,}.",
            )
        )
    elif rows is not None and rows.present is not None:
        notes.append(
            Note(
                "mean_filled",
                f"Missing values ({int((1 - rows.present).sum()):,}) were filled with their "
                "column's mean. That weakens correlations, and the tests treat the "
                "filled values as real.",
            )
        )
    notes += model.notes()
    if model.n is not None and model.n < FEW_ROWS_PER_COLUMN / 2 * model.terms.predictors:
        notes.append(
            Note(
                "few_rows",
                f"There are few rows ({model.n}) for "
                f"{counted(model.terms.predictors, 'predictor column')}, so R² overstates the fit "
                "and the ranking is uncertain.",
            )
        )
    return notes
