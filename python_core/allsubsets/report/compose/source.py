"""What a report may ask of an analysis."""

from typing import Protocol

import pandas as pd

from allsubsets.data.dataset import Dataset


class Source(Protocol):
    @property
    def dataset(self) -> Dataset:
        """The data as analysed; `dataset.spec` holds the options."""

    @property
    def warnings(self) -> list[str]:
        """What may make the answer wrong, gravest first."""

    @property
    def notes(self) -> list[str]:
        """The warnings, then all else that was dropped, recoded or assumed."""

    def table(self, name: str) -> pd.DataFrame:
        """A table by name. Raises NotApplicableError, with the reason, if there is none."""

    def notes_for(self, name: str) -> list[str]:
        """The caveats on one table."""
