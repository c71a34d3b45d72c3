"""The choices of `criterion`, each named like its column in the table of best subsets."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Criterion:
    title: str  # As it reads in a sentence.
    is_fit: bool = False  # Whether it is a kind of R², of which more is better.
    any_model: bool = False  # If not, it is defined only for least squares.

    @property
    def best(self) -> str:
        """What the suggested model has: "least Cp"."""
        return f"{'highest' if self.is_fit else 'least'} {self.title}"

    @property
    def sign(self) -> int:
        """The factor that makes less better."""
        return -1 if self.is_fit else 1


CRITERIA = {
    "cp": Criterion("Cp"),
    "aic": Criterion("AIC", any_model=True),
    "bic": Criterion("BIC", any_model=True),
    "adj_r2": Criterion("adjusted R²", is_fit=True),
    "pred_r2": Criterion("predicted R²", is_fit=True),
}
