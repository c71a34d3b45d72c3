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
    outcome: Literal["number", "binary", "ordered", "categories", "count"]
    fit_indices: tuple[str, ...] = ()  # The choices of `pseudo_r2` that apply, the default first.
    # Whether correlations are enough to fit it. If not, there is no matrix input, no pairwise
    # deletion, and only cases can be resampled.
    from_moments: bool = False
    joint: bool = False  # Whether several outcomes make one model, and not one each.
    clustered: bool = False  # Whether it needs a cluster column.

    @property
    def words(self) -> str:
        """Its name within a sentence."""
        return {"poisson": "Poisson"}.get(self.name, self.name.replace("_", " "))

    @property
    def with_article(self) -> str:
        return f"{'an' if self.name[0] in 'aeiou' else 'a'} {self.words}"

    @property
    def phrase(self) -> str:
        """As the subject of a sentence: "An ordinal model"."""
        return f"A{self.with_article[1:]} model"


# The choices of `pseudo_r2`, and what each is called inside a sentence.
FIT_INDICES = {
    "mcfadden": "McFadden's R²",
    "cox_snell": "Cox and Snell's R²",
    "nagelkerke": "Nagelkerke's R²",
    "estrella": "Estrella's R²",
    "deviance": "deviance R²",
    "marginal": "marginal R²",
    "level1": "level-1 R²",
    "level2": "level-2 R²",
    "r2_xy": "multivariate R²",
    "p2_yx": "multivariate P²",
}
_LIKELIHOOD_INDICES = ("mcfadden", "cox_snell", "nagelkerke", "estrella")
_COUNT_INDICES = ("deviance", "mcfadden")

MODELS = {
    choice.name: choice
    for choice in (
        ModelChoice("linear", "number", from_moments=True),
        ModelChoice("logistic", "binary", _LIKELIHOOD_INDICES),
        ModelChoice("ordinal", "ordered", _LIKELIHOOD_INDICES),
        ModelChoice("multinomial", "categories", _LIKELIHOOD_INDICES),
        ModelChoice("poisson", "count", _COUNT_INDICES),
        ModelChoice("negative_binomial", "count", _COUNT_INDICES),
        ModelChoice("mixed", "number", ("marginal", "level1", "level2"), clustered=True),
        ModelChoice("multivariate", "number", ("r2_xy", "p2_yx"), joint=True),
    )
}


def index_column(index: str) -> str:
    """Its column in the `fit` table. In `best_subsets`, "deviance" means something else."""
    return "deviance_r2" if index == "deviance" else index
