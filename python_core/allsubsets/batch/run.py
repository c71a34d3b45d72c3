"""Running a batch. Only this process writes files, so stopping the others breaks none."""

import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from allsubsets.batch.job import Extras, Finished, Job, finish
from allsubsets.batch.plan import plan
from allsubsets.batch.pool import Failed, in_processes
from allsubsets.data.sources import Upload, rereadable
from allsubsets.errors import InputError
from allsubsets.files import check_writable, make_folder, write_atomically
from allsubsets.report.render.formats import WORKBOOK
from allsubsets.runtime.runner import COMPILING, Progress
from allsubsets.spec import make_spec
from allsubsets.wording import listed

if TYPE_CHECKING:
    from allsubsets.report.compose.comparison import FileFailure, FileSummary

_SLOW_SECONDS = 5


@dataclass(frozen=True)
class Outcome:
    index: Path
    done: int
    failed: int


def run_batch(
    arguments: Iterable[str],
    out_dir: Path,
    *,
    setup: Path | None,
    options: Mapping[str, Any],
    extras: Extras,
    workers: int,
    progress: Callable[[Progress], None],
    tell: Callable[[str], None],
) -> Outcome:
    """Analyse the files that `arguments` stand for. `tell` gets a line as each one ends."""
    from allsubsets.report.compose.comparison import FileFailure, index_report

    held_setup = rereadable(setup)
    _check_options(held_setup, options)
    batch = plan(arguments, out_dir, setup)
    make_folder(out_dir)
    check_writable(batch.index)
    for path in batch.passed_over:
        tell(f"Passed over {path}, which holds results or a Setup but no data.")
    unmatched = [FileFailure(argument, message) for argument, message in batch.unmatched.items()]
    for failure in unmatched:
        tell(f"Failed: {failure.message}")

    processes = min(workers, len(batch.jobs))
    work = partial(finish, held_setup, options, extras, workers // processes)
    entries: dict[int, FileSummary | FileFailure] = {}
    tally = _BatchProgress(batch.jobs, processes)
    with closing(in_processes(work, list(map(_with_piped, batch.jobs)), processes)) as updates:
        for news in updates:
            for position, message in news:
                tally.note(position, message)
                if not isinstance(message, Progress):
                    entries[position] = _deliver(batch.jobs[position], message, tell)
            progress(tally.progress())

    ordered = [*(entries[position] for position in sorted(entries)), *unmatched]
    write_atomically(batch.index, WORKBOOK.write(index_report(ordered)))
    failed = sum(isinstance(entry, FileFailure) for entry in ordered)
    return Outcome(batch.index, len(ordered) - failed, failed)


def _with_piped(job: Job) -> Job:
    data = rereadable(job.source)
    return replace(job, piped=data) if isinstance(data, Upload) else job


def _check_options(setup: Path | Upload | None, options: Mapping[str, Any]) -> None:
    """Refuse once what would fail for every file."""
    from allsubsets.options import stored_options
    from allsubsets.setup_sheet import combine

    make_spec(combine(stored_options(None, setup) or {}, options))


def _deliver(
    job: Job, message: Finished | Failed, tell: Callable[[str], None]
) -> "FileSummary | FileFailure":
    from allsubsets.report.compose.comparison import FileFailure

    if isinstance(message, Finished):
        try:
            for target, content in message.files.items():
                write_atomically(target, content)
        except InputError as error:
            message = Failed(str(error))
        else:
            tell(f"{job.name}: wrote {listed(message.files)}")
            for warning in message.warnings:
                tell(f"  Warning: {warning}")
            return message.summary
    tell(f"{job.name}: failed. {message.message}")
    return FileFailure(job.name, message.message)


class _BatchProgress:
    """The progress of the whole batch, from that of its files."""

    def __init__(self, jobs: list[Job], processes: int) -> None:
        self._jobs, self._processes = jobs, processes
        self._running: dict[int, Progress] = {}
        self._began: dict[int, float] = {}
        self._seconds: list[float] = []  # Of each file that was analysed.
        self._ended = 0

    def note(self, position: int, message: Progress | Finished | Failed) -> None:
        now = time.monotonic()
        if isinstance(message, Progress):
            self._running[position] = message
            if position not in self._began or message.stage == COMPILING:
                self._began[position] = now
            return
        self._running.pop(position, None)
        self._ended += 1
        if isinstance(message, Finished):
            self._seconds.append(now - self._began[position])

    def progress(self) -> Progress:
        total = len(self._jobs)
        for position, current in self._running.items():
            if current.stage == COMPILING:
                return current
            # A slow file shows its own progress, if the others give no measure of the time left.
            is_slow = time.monotonic() - self._began[position] > _SLOW_SECONDS
            if is_slow and (not self._seconds or total - self._ended <= self._processes):
                return replace(current, stage=f"{self._jobs[position].name}: {current.stage}")
        left = None
        if self._seconds:
            spent = sum(time.monotonic() - self._began[position] for position in self._running)
            needed = (total - self._ended) * sum(self._seconds) / len(self._seconds)
            left = max(0.0, needed - spent) / self._processes
        return Progress(f"Analysing {total:,} files", self._ended / total, left)
