"""One file's analysis, for the command and for each process of a batch."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from allsubsets.data.sources import Upload
from allsubsets.files import check_writable
from allsubsets.notes import texts
from allsubsets.report.render.formats import format_of
from allsubsets.runtime.runner import Progress

if TYPE_CHECKING:
    from allsubsets.report.compose.comparison import FileSummary
    from allsubsets.report.compose.source import Source


@dataclass(frozen=True)
class Job:
    source: Path
    name: str  # What tells this file from the others.
    target: Path
    piped: Upload | None = None  # What `source` gave, if it is a pipe: no other process has it.


@dataclass(frozen=True)
class Finished:
    workbook: bytes
    summary: "FileSummary"
    warnings: list[str]


def reportable(
    source: Path | Upload,
    setup: Path | Upload | None,
    options: Mapping[str, Any],
    workers: int | None,
    progress: Callable[[Progress], None],
) -> "Source":
    """Analyse a file, and compute every table of its report that applies."""
    from allsubsets.analysis import analyze
    from allsubsets.frontend.results import compute_report, source_of

    progress(Progress("Reading the data", 0.0, None))
    result = analyze(source, setup=setup, workers=workers, progress=progress, **options)
    compute_report(result, progress)
    return source_of(result)


def finish(
    setup: Path | Upload | None,
    options: Mapping[str, Any],
    workers: int,
    job: Job,
    progress: Callable[[Progress], None],
) -> Finished:
    from allsubsets.report.build import build_report
    from allsubsets.report.compose.comparison import summarize

    check_writable(job.target, source=job.source)
    results = reportable(job.piped or job.source, setup, options, workers, progress)
    summary = summarize(results, file=job.name, workbook=job.target.name)
    content = format_of(job.target).write(build_report(results))
    return Finished(content, summary, texts(results.warnings))
