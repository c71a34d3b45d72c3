"""What a report may ask of an analysis."""

from typing import Protocol

import pandas as pd

from allsubsets.data.dataset import Dataset
from allsubsets.notes import Note
from allsubsets.stats.families.base import Family
from allsubsets.stats.tables.ratings.simulation import Simulation


class Source(Protocol):
    @property
    def dataset(self) -> Dataset:
        """The data as analysed; `dataset.spec` holds the options."""

    @property
    def family(self) -> Family:
        """The kind of regression, with its words."""

    @property
    def fit_name(self) -> str:
        """What the model's measure of fit is called."""

    @property
    def warnings(self) -> list[Note]:
        """What may make the answer wrong, gravest first."""

    @property
    def notes(self) -> list[Note]:
        """The warnings, then all else that was dropped, recoded or assumed."""

    @property
    def json_is_brief(self) -> bool:
        """Whether the JSON takes its tables in brief, as the report does."""

    def table(self, name: str, *, brief: bool = False) -> pd.DataFrame:
        """A table by name. Raises NotApplicableError, with the reason, if there is none.

        `brief` leaves out the parts that take too long to compute unasked.
        """

    def simulation(self) -> Simulation:
        """What a simulator needs. Raises NotApplicableError, with the reason, if there is none."""

    def notes_for(self, name: str, *, brief: bool = False) -> list[Note]:
        """The caveats on one table."""
