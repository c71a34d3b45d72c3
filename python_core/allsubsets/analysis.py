"""analyze() and Analysis: the front door for every front end."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from allsubsets.data.load import load_dataset
from allsubsets.data.sources import rereadable
from allsubsets.errors import InputError
from allsubsets.files import check_writable, write_atomically
from allsubsets.notes import texts
from allsubsets.options import follow_setup, with_setup_notes
from allsubsets.report.render.formats import PAPER, SLIDES, WORKBOOK, OutputFormat, read_template
from allsubsets.runtime.blas import single_threaded_blas
from allsubsets.runtime.runner import Progress, Runner
from allsubsets.spec import Spec, make_spec
from allsubsets.stats.results import Results
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables import TABLES, TableKind, r2, table_kind, wanted_tables
from allsubsets.wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["TABLES", "Analysis", "analyze"]

ProgressCallback = Callable[[Progress], object]


def analyze(
    data: Any,
    y: str | Iterable[str] | None = None,
    x: str | Iterable[str] | None = None,
    *,
    setup: Any = None,
    resamples: Any = None,
    workers: int | None = None,
    progress: ProgressCallback | None = None,
    executor: Executor | None = None,
    **options: Any,
) -> "Analysis":
    """Find which predictors of `y` belong in a regression, and which matter most.

    The input is copied and checked at once; each table is computed on first use.

    Args:
        data: A DataFrame, a list of rows, or a file's path: CSV, workbook, SPSS, Stata or SAS.
        y: The outcome, or a list of them. By default, the last usable column. Of several, the
            table `outcomes` has them all, and the other tables are those of the first.
        x: The predictors. By default, all other usable columns.
        setup: A workbook whose Setup sheet to follow. By default, that of `data`, if it has one.
            Arguments overrule it.
        resamples: Your own bootstrap resamples, one a row, as row numbers from 0 after deletion.
        workers: The number of threads. By default, one for each core.
        progress: Called with a `Progress` now and then. It may raise `Cancelled` to stop the work.
        executor: Runs shards and resamples in place of this machine's threads.
        **options: The fields of `Spec`.

    Raises:
        InputError: The data or an option cannot be used; the message says why.
    """
    runner = Runner(workers, progress, executor)
    data, setup = rereadable(data), rereadable(setup)
    chosen, notes = follow_setup(data, setup, {"y": y, "x": x, **options})
    with single_threaded_blas:
        dataset = load_dataset(data, make_spec(chosen), runner)
        dataset = replace(dataset, remarks=with_setup_notes(dataset.remarks, notes))
        study = Study(dataset, resamples)
        study.of_each_outcome()  # One that cannot be fitted is refused now.
        return Analysis(Results(study, runner))


class _Table:
    """A table as an attribute. Each Analysis keeps its own copy, which the user may change."""

    def __init__(self, kind: TableKind) -> None:
        self._name, self.__doc__ = kind.name, kind.description

    def __get__(self, analysis: "Analysis | None", owner: type | None = None) -> pd.DataFrame:
        if analysis is None:
            return self
        frame = analysis._results.table(self._name).copy()
        return analysis.__dict__.setdefault(self._name, frame)


class Analysis:
    """The result of `analyze`. A table that does not apply raises `NotApplicableError`."""

    if TYPE_CHECKING:

        def __getattr__(self, table: str) -> pd.DataFrame: ...

    def __init__(self, results: Results) -> None:
        self._results = results

    @property
    def spec(self) -> Spec:
        """The options in force, with the outcome and predictors that were chosen."""
        spec = self._results.dataset.spec
        return replace(spec, pseudo_r2=spec.fit_index) if spec.fit_index else spec

    @property
    def notes(self) -> list[str]:
        """What was dropped, recoded or assumed in the input; the warnings come first."""
        return texts(self._results.notes)

    @property
    def warnings(self) -> list[str]:
        """Those of the notes that may make the answer wrong."""
        return texts(self._results.warnings)

    def notes_for(self, table: str) -> list[str]:
        """The caveats on a table, or the reason that it does not apply."""
        return texts(self._results.notes_for(table))

    def compute(
        self,
        *tables: str,
        workers: int | None = None,
        progress: ProgressCallback | None = None,
        executor: Executor | None = None,
    ) -> Self:
        """Compute `tables` now; by default, those of the report. Arguments overrule `analyze`'s."""
        for name in tables:
            table_kind(name)
        usual = self._results.runner
        runner = Runner(
            usual.workers if workers is None else workers,
            progress or usual.progress,
            executor or usual.executor,
        )
        for name in tables:
            self._results.table(name, runner)
        if not tables:
            for name in wanted_tables(self._results.dataset):
                self._results.notes_for(name, runner, brief=True)
        return self

    def compare(self, terms_a: Iterable[str], terms_b: Iterable[str]) -> r2.Comparison:
        """R² of model A minus that of model B, as (estimate, lower, upper).

        Both also hold the terms that are always in. If one model lies inside the other, the
        result's `f` and `p_value` hold the F test.
        """
        with self._results.held() as study:
            a, b = study.terms.find(terms_a), study.terms.find(terms_b)
            return r2.compare(study, self._results.runner, a, b)

    def to_excel(self, path: str | os.PathLike[str]) -> Path:
        """Write the report as a workbook, and return its path."""
        return self._write(path, WORKBOOK)

    def to_powerpoint(
        self, path: str | os.PathLike[str], template: str | os.PathLike[str] | None = None
    ) -> Path:
        """Write the findings as slides, and return their path.

        `template` is a .pptx or .potx file, which gives the layouts, fonts and colours.
        """
        return self._write(path, SLIDES, None if template is None else Path(template).expanduser())

    def to_word(self, path: str | os.PathLike[str]) -> Path:
        """Write the method, results, tables and figures in APA style, and return the path."""
        return self._write(path, PAPER)

    def _write(
        self, path: str | os.PathLike[str], format: OutputFormat, template: Path | None = None
    ) -> Path:
        from allsubsets.report.build import file_bytes

        target = Path(path).expanduser()
        if target.suffix.lower() != format.suffix:
            raise InputError(
                f"The {format.noun}'s name must end in {format.suffix}, but it is '{target.name}'."
            )
        for protected in (self._results.dataset.origin.path, template):
            check_writable(target, source=protected)
        write_atomically(target, file_bytes(self._results, format, read_template(template)))
        return target

    def to_json(self) -> str:
        """The notes and the report's tables, as strict JSON."""
        import json

        from allsubsets.report.compose.json import to_document

        return json.dumps(to_document(self._results), allow_nan=False)

    def plot(self, chart: str = "importance") -> "Figure":
        """One of the report's charts, as a matplotlib Figure."""
        from allsubsets.report.build import plot

        return plot(self._results, chart)

    def __repr__(self) -> str:
        study = self._results.study
        cases = "a matrix" if study.model.n is None else f"{study.model.n:,} cases"
        terms = counted(len(study.dataset.terms), "term")
        return f"<Analysis of {', '.join(map(repr, study.dataset.modelled))}: {terms}, {cases}>"

    def _repr_html_(self) -> str:
        from allsubsets.report.build import summary_html

        return summary_html(self._results)


for _kind in TABLES.values():
    setattr(Analysis, _kind.name, _Table(_kind))
