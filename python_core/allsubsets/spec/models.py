"""The choices of `model`, with what reading and checking need to know before any is fitted.

Each has a module of the same name in `stats.families`.
"""

from dataclasses import dataclass
from typing import Literal

MAX_VIF = 1e8  # Past this, predictors are collinear.
MAX_LIKELIHOOD_TERMS = 60  # Free ones, in a model that is not fitted from moments.


@dataclass(frozen=True)
class ModelChoice:
    name: str
    outcome: Literal["number", "binary"]
    fit_indices: tuple[str, ...] = ()  # The choices of `pseudo_r2` that apply, the default first.
    # Whether correlations are enough to fit it. If not, there is no matrix input, no pairwise
    # deletion, and only cases can be resampled.
    from_moments: bool = False


# The choices of `pseudo_r2`, and what each is called.
FIT_INDICES = {
    "mcfadden": "McFadden's R²",
    "cox_snell": "Cox and Snell's R²",
    "nagelkerke": "Nagelkerke's R²",
    "estrella": "Estrella's R²",
}
_LIKELIHOOD_INDICES = ("mcfadden", "cox_snell", "nagelkerke", "estrella")

MODELS = {
    choice.name: choice
    for choice in (
        ModelChoice("linear", "number", from_moments=True),
        ModelChoice("logistic", "binary", _LIKELIHOOD_INDICES),
    )
}
