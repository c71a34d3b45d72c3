"""CategoryModel: what the models of ordered and of unordered categories share."""

from functools import cached_property

import numpy as np

from allsubsets.data.dataset import CaseData
from allsubsets.notes import Note
from allsubsets.stats.families.likelihood.model import LikelihoodModel
from allsubsets.wording import listed, quoted


class CategoryModel(LikelihoodModel):
    @cached_property
    def _counts(self) -> dict[str, int]:
        """The rows in each category. A segment may have none in some."""
        assert isinstance(self.dataset, CaseData)
        levels = self.dataset.y_levels
        counts = np.bincount(self._y.astype(np.intp), minlength=len(levels))
        return dict(zip(levels, counts.tolist(), strict=True))

    @property
    def categories(self) -> list[str]:
        """Those that occur, in order."""
        return [level for level, count in self._counts.items() if count]

    def notes(self) -> list[Note]:
        if empty := [level for level, count in self._counts.items() if not count]:
            text = f"No row has {quoted(empty)} as its outcome, so the model leaves that out."
            return [Note("empty_categories", text, (self.dataset.outcome,))]
        return []

    def _rare(self, least: int, consequence: str) -> list[Note]:
        rare = [
            f"'{level}' ({count})" for level, count in self._counts.items() if 0 < count < least
        ]
        if not rare:
            return []
        text = (
            f"The outcome '{self.dataset.outcome}' has fewer than {least} rows in "
            f"{listed(rare, 6)}, {consequence}"
        )
        return [Note("rare_categories", text, (self.dataset.outcome,), warning=True)]
