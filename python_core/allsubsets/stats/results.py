"""Results: the tables of one study by name, each computed once."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock
from typing import Any

import pandas as pd

from allsubsets.data.dataset import Dataset
from allsubsets.errors import NotApplicableError
from allsubsets.notes import Note
from allsubsets.runtime.blas import single_threaded_blas
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base import thresholds
from allsubsets.stats.base.result import Result
from allsubsets.stats.families.base import Family
from allsubsets.stats.study.notes import design_notes, model_notes
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables import table_kind
from allsubsets.stats.tables.checks.outliers import outlier_warnings
from allsubsets.stats.tables.ratings.simulation import Simulation, simulation


class Results:
    """Safe to share between threads. Work that is cancelled leaves nothing behind."""

    def __init__(
        self, study: Study, runner: Runner, tables: dict[str, Result] | None = None
    ) -> None:
        self.study, self.runner = study, runner
        self._lock = RLock()
        self._tables = tables or {}

    def __reduce__(self) -> tuple[Any, ...]:
        """A callback and an executor belong to this process, and stay behind."""
        with self._lock:
            return Results, (self.study, Runner(self.runner.workers), dict(self._tables))

    @property
    def dataset(self) -> Dataset:
        return self.study.dataset

    @property
    def family(self) -> Family:
        return self.study.family

    @property
    def fit_name(self) -> str:
        return self.study.model.fit_name

    @property
    def json_is_brief(self) -> bool:
        """Programs rely on a linear model's whole tables, if it is small or they ask for them."""
        study = self.study
        expected = study.bootstrap.is_asked_for or len(study.terms) <= thresholds.WHOLE_IN_JSON
        return not (expected and study.spec.model_choice.from_moments)

    @property
    def warnings(self) -> list[Note]:
        with self.held():
            first, *others = self.study.of_each_outcome()
            found = self._warnings_of(first)
            found += [
                note.for_outcome(other.dataset.outcome)
                for other in others
                for note in self._warnings_of(other)
                if note not in found
            ]
        return [*(note for note in self.dataset.remarks if note.warning), *found]

    def _warnings_of(self, study: Study) -> list[Note]:
        design = [note for note in design_notes(study.model) if note.warning]
        return [*study.model.warnings(self.runner), *design, *outlier_warnings(study, self.runner)]

    @property
    def notes(self) -> list[Note]:
        study, found = self.study, self.warnings
        found += [note for note in self.dataset.remarks if not note.warning]
        found += model_notes(study.model)
        if study.spec.bootstrap and not study.bootstrap.count:
            found.append(Note("no_bootstrap", study.bootstrap.absence))
        return found

    @contextmanager
    def held(self) -> Iterator[Study]:
        """The study, for one thread at a time."""
        with self._lock, single_threaded_blas:
            yield self.study

    def table(
        self, name: str, runner: Runner | None = None, *, brief: bool = False
    ) -> pd.DataFrame:
        """`brief` asks for the table as the report shows it."""
        return self._computed(name, runner, brief).frame

    def simulation(self) -> Simulation:
        with self.held() as study:
            return simulation(study, self.runner)

    def notes_for(
        self, name: str, runner: Runner | None = None, *, brief: bool = False
    ) -> list[Note]:
        try:
            return list(self._computed(name, runner, brief).notes)
        except NotApplicableError as reason:
            return [Note("not_applicable", str(reason))]

    def _computed(self, name: str, runner: Runner | None, brief: bool) -> Result:
        kind = table_kind(name)
        make = kind.make
        if brief and kind.brief and self.study.bootstrap.thorough is not self.study.bootstrap:
            name, make = f"{name}, in brief", kind.brief
        if name not in self._tables:
            with self.held() as study:
                if name not in self._tables:
                    self._tables[name] = make(study, runner or self.runner)
        return self._tables[name]
