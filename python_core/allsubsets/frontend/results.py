"""What front ends ask of an Analysis beyond its public face."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from allsubsets.analysis import Analysis, ProgressCallback, analyze
from allsubsets.data.dataset import CaseData
from allsubsets.report.compose.source import Source
from allsubsets.runtime.runner import Progress, Runner
from allsubsets.runtime.whole_run import WholeRun
from allsubsets.stats.tables import TABLES, cost_of, costs_in_turn, wanted_tables

__all__ = [
    "TABLES",
    "Source",
    "compute_report",
    "estimated_seconds",
    "notes_on_gaps",
    "source_of",
    "subset_fit",
    "warm_up",
]

_PER_TABLE, _WRITING = 0.01, 0.5  # Rough seconds.


def source_of(result: Analysis) -> Source:
    return result._results


def estimated_seconds(result: Analysis, *tables: str) -> float:
    """For `tables`; by default, for those of the report."""
    results = result._results
    return cost_of(results.study, tables or wanted_tables(results.dataset), brief=not tables)


def compute_report(result: Analysis, progress: ProgressCallback) -> None:
    """Compute the report's tables. `progress` gets the fraction and time left of the whole run."""
    results, usual = result._results, result._results.runner
    seconds = costs_in_turn(results.study, wanted_tables(results.dataset), brief=True)
    planned = [_PER_TABLE + each / usual.workers for each in seconds.values()]
    run = WholeRun([*planned, _WRITING], progress)
    for name in seconds:
        results.notes_for(name, Runner(usual.workers, run, usual.executor), brief=True)
        run.next_step()
    run(Progress("Writing the report", 0.0, None))


def subset_fit(result: Analysis, terms: Iterable[str]) -> dict[str, float]:
    """The "r2" and "cp" of one subset, with the terms that are always in."""
    results = result._results
    with results.held() as study:
        row = study.model.describe(study.terms.find(terms)[None], results.runner).iloc[0]
    return {"r2": float(row.r2), "cp": float(row.cp)}


def warm_up(progress: ProgressCallback) -> None:
    """Compile every kernel, by analysing simulated data in each way that has its own."""
    from allsubsets.data.read import csv_scanner

    progress(Progress("Compiling", 0.0, None))
    csv_scanner.warm_up()
    values = np.random.default_rng(0).normal(size=(200, 18))
    wide = pd.DataFrame(values, columns=[f"x{j}" for j in range(17)] + ["y"])
    narrow = wide.iloc[:, -5:]
    teams = narrow.assign(team=narrow.index % 20)
    trials: tuple[tuple[pd.DataFrame, dict[str, Any]], ...] = (
        (narrow, {"measures": "all"}),
        (narrow, {"x": ["x15", "x16", "x15:x16"]}),
        (narrow, {"method": "sampled"}),
        (narrow.assign(y=narrow.y > 0), {"model": "logistic"}),  # One kernel for every likelihood.
        (teams, {"model": "mixed", "cluster": "team"}),
        (teams, {"model": "mixed", "cluster": "team", "pseudo_r2": "level1"}),
        (narrow, {"model": "multivariate"}),
        (wide, {}),
        (wide.assign(half=wide.index % 2), {"by": "half"}),
        (wide, {"groups": {"pair": ["x0", "x1"]}}),
    )
    for done, (data, options) in enumerate(trials, 1):
        progress(Progress("Compiling", done / (len(trials) + 1), None))
        analyze(data, "y", bootstrap=2, **options).compute()


def notes_on_gaps(result: Analysis) -> tuple[str, ...]:
    """The notes on the data, if rows were dropped or values are missing."""
    dataset = source_of(result).dataset
    if not isinstance(dataset, CaseData):
        return ()
    has_gaps = len(dataset.y) < dataset.origin.rows or np.isnan(dataset.values).any()
    return dataset.notes if has_gaps else ()
