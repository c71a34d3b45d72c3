"""One file's analysis, for the command and for each process of a batch."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from allsubsets.data.sources import Upload
from allsubsets.files import check_writable
from allsubsets.frontend.advice import command_warnings
from allsubsets.report.render.formats import WORKBOOK, OutputFormat
from allsubsets.runtime.runner import Progress

if TYPE_CHECKING:
    from allsubsets.report.compose.comparison import FileSummary
    from allsubsets.report.compose.source import Source
    from allsubsets.report.document.handover import SlideTemplate


@dataclass(frozen=True)
class Job:
    source: Path
    name: str  # What tells this file from the others.
    target: Path
    piped: Upload | None = None  # What `source` gave, if it is a pipe: no other process has it.


@dataclass(frozen=True)
class Extras:
    """What is written beside each workbook."""

    formats: Sequence[OutputFormat] = ()
    template: "SlideTemplate | None" = None


@dataclass(frozen=True)
class Finished:
    files: dict[Path, bytes]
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
    extras: Extras,
    workers: int,
    job: Job,
    progress: Callable[[Progress], None],
) -> Finished:
    from allsubsets.report.build import file_bytes
    from allsubsets.report.compose.comparison import summarize

    formats = {job.target.with_suffix(each.suffix): each for each in (WORKBOOK, *extras.formats)}
    for target in formats:
        check_writable(target, source=job.source)
        if extras.template is not None:
            check_writable(target, source=Path(extras.template.name))
    results = reportable(job.piped or job.source, setup, options, workers, progress)
    summary = summarize(results, file=job.name, workbook=job.target.name)
    files = {path: file_bytes(results, format, extras.template) for path, format in formats.items()}
    return Finished(files, summary, command_warnings(results))
