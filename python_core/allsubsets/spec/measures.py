"""The measures of importance, each declared once. `stats.shares` computes them."""

from dataclasses import dataclass
from typing import Literal

Basis = Literal[
    "shares",  # General dominance itself, which every analysis has.
    "column",  # One column's coefficient or correlation.
    "split",  # A split of R² among single columns.
    "gains",  # A term's gains when entered first and last.
    "tables",  # The fit of every subset at once.
    "folds",  # Cross-validation, which is only done when asked for by name, and never resampled.
]


@dataclass(frozen=True)
class Measure:
    name: str
    basis: Basis
    title: str
    meaning: str
    any_model: bool = False  # If not, it is defined only for least squares.
    signed: bool = False  # Its size, not its sign, shows importance.
    needs_error: bool = False  # It divides by what is left unexplained.


_DECLARED = (
    Measure(
        "general",
        "shares",
        "General dominance",
        "The gain in R², averaged over all orders of entry.",
        any_model=True,
    ),
    Measure(
        "percent",
        "shares",
        "Share",
        "General dominance as a percentage of its total.",
        any_model=True,
    ),
    Measure(
        "b",
        "column",
        "b",
        "The coefficient in the data's units. Its rank depends on those units.",
        any_model=True,
        signed=True,
    ),
    Measure(
        "beta",
        "column",
        "Beta",
        "The standardised coefficient in the full model.",
        any_model=True,
        signed=True,
    ),
    Measure("r", "column", "r", "The correlation with the outcome.", any_model=True, signed=True),
    Measure(
        "structure",
        "column",
        "Structure",
        "The correlation with the predicted outcome: r divided by R.",
        signed=True,
    ),
    Measure("structure2", "column", "Structure²", "The squared structure coefficient."),
    Measure("first", "gains", "First", "The gain in R² when entered first.", any_model=True),
    Measure(
        "last",
        "gains",
        "Last",
        "The gain in R² when entered last: the unique contribution.",
        any_model=True,
    ),
    Measure(
        "partial2",
        "gains",
        "Partial r²",
        "The part explained of what all other predictors leave.",
        needs_error=True,
    ),
    Measure(
        "common",
        "gains",
        "Common",
        "First minus last: what is shared with other predictors.",
        any_model=True,
    ),
    Measure("joint", "gains", "Joint", "First minus general dominance.", any_model=True),
    Measure("betasq", "split", "Beta²", "The squared standardised coefficient."),
    Measure("pratt", "split", "Pratt", "Beta times r. These sum to R², but can be negative."),
    Measure(
        "relative_weight",
        "split",
        "Relative weight",
        "Johnson's approximation to general dominance.",
    ),
    Measure(
        "car",
        "split",
        "CAR",
        "The squared correlation with the outcome, once predictors are uncorrelated.",
    ),
    Measure(
        "pmvd", "tables", "PMVD", "An average over orders that gives nothing to a zero coefficient."
    ),
    Measure(
        "kruskal",
        "tables",
        "Kruskal",
        "The squared partial correlation, averaged over all orders.",
        needs_error=True,
    ),
    Measure(
        "theil",
        "tables",
        "Theil",
        "Bits of information about the outcome, averaged over all orders.",
        needs_error=True,
    ),
    Measure(
        "out_of_sample",
        "folds",
        "Out of sample",
        "General dominance in the R² on rows that the model was not fitted to. It can be negative.",
    ),
)
MEASURES = {measure.name: measure for measure in _DECLARED}
OPTIONAL_MEASURES = tuple(measure.name for measure in _DECLARED if measure.basis != "shares")
