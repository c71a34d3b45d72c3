"""Results: the tables of one study by name, each computed once."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from threading import RLock

import pandas as pd

from allsubsets.data.dataset import Dataset
from allsubsets.errors import InputError, NotApplicableError
from allsubsets.runtime.blas import single_threaded_blas
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.lazy import lazy
from allsubsets.stats.base.result import Result
from allsubsets.stats.study.notes import model_notes
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables import dominance, intervals, r2, segments, stability, subset_intervals
from allsubsets.stats.tables.best_subsets import best_subsets
from allsubsets.stats.tables.noise_test import noise_test
from allsubsets.stats.tables.priorities import priorities
from allsubsets.stats.tables.stepwise import stepwise
from allsubsets.stats.tables.subsets import subsets
from allsubsets.wording import suggestion


class Results:
    """Safe to share between threads. Work that is cancelled leaves nothing behind."""

    def __init__(self, study: Study, runner: Runner) -> None:
        self.study, self.runner = study, runner
        study.model.runner = runner
        self._lock = RLock()
        self._tables: dict[str, Result] = {}

    @property
    def dataset(self) -> Dataset:
        return self.study.dataset

    @property
    def warnings(self) -> list[str]:
        with self._lock:
            return [*self.dataset.warnings, *self.study.model.warnings()]

    @property
    def notes(self) -> list[str]:
        bootstrap = self.study.bootstrap
        skipped = [bootstrap.absence] if not bootstrap.count and self.study.spec.bootstrap else []
        return [*self.warnings, *self.dataset.notes, *model_notes(self.study.model), *skipped]

    @contextmanager
    def working(self, runner: Runner) -> Iterator[None]:
        """Hold the analysis, and do whatever is asked of it meanwhile on `runner`."""
        with self._lock, single_threaded_blas:
            model = self.study.model
            before, model.runner = model.runner, runner
            try:
                yield
            finally:
                model.runner = before

    def table(self, name: str) -> pd.DataFrame:
        return self._computed(name).frame

    def notes_for(self, name: str) -> list[str]:
        try:
            return list(self._computed(name).notes)
        except NotApplicableError as reason:
            return [str(reason)]

    def _computed(self, name: str) -> Result:
        check_table_name(name)
        if name not in self._tables:
            with self._lock, single_threaded_blas:
                if name not in self._tables:
                    self._tables[name] = _MAKERS[name](self)
        return self._tables[name]

    @lazy
    def split(self) -> segments.Segments:
        return segments.split(self.study)


def check_table_name(name: str) -> None:
    if not isinstance(name, str) or name not in _MAKERS:
        raise InputError(f"There is no table '{name}'. {suggestion(str(name), _MAKERS)}")


def _after_resampling(results: Results, name: str) -> pd.DataFrame:
    """A table that is worth computing only if there is a bootstrap to compare it with."""
    results.study.bootstrap.require()
    return results.table(name)


_MAKERS: Mapping[str, Callable[[Results], Result]] = {
    "variables": lambda r: Result(r.dataset.variables),
    "fit": lambda r: r.study.model.fit_table(),
    "coefficients": lambda r: r.study.model.coefficient_table(),
    "best_subsets": lambda r: best_subsets(r.study.model),
    "stepwise": lambda r: stepwise(r.study.model, r.table("best_subsets")),
    "importance": lambda r: dominance.importance(r.study),
    "conditional": lambda r: dominance.conditional(r.study),
    "dominance": lambda r: dominance.dominance(r.study),
    "suppressors": lambda r: dominance.suppressors(r.study),
    "subsets": lambda r: subsets(r.study),
    "priorities": lambda r: priorities(r.study),
    "bootstrap": lambda r: intervals.bootstrap_summary(r.study),
    "intervals": lambda r: intervals.intervals(r.study),
    "differences": lambda r: intervals.differences(r.study),
    "reproducibility": lambda r: stability.reproducibility(
        r.study, _after_resampling(r, "dominance")
    ),
    "patterns": lambda r: stability.patterns(r.study, _after_resampling(r, "dominance")),
    "rank_stability": lambda r: stability.rank_stability(r.study),
    "selection": lambda r: stability.selection(r.study, _after_resampling(r, "best_subsets")),
    "noise_test": lambda r: noise_test(r.study),
    "subset_intervals": lambda r: subset_intervals.subset_intervals(r.study),
    "subset_differences": lambda r: subset_intervals.subset_differences(r.study),
    "r2_intervals": lambda r: r2.r2_intervals(r.study),
    "r2_differences": lambda r: r2.r2_differences(r.study),
    "r2_estimates": lambda r: r2.population_estimates(r.study),
    "runners_up": lambda r: r2.runners_up(r.study, r.table("best_subsets")),
    "segments": lambda r: segments.segments(r.study, r.split),
    "segment_differences": lambda r: segments.segment_differences(r.study, r.split),
}
TABLES = tuple(_MAKERS)
