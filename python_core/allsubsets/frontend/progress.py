"""Showing progress on standard error, and staying open to Ctrl-C meanwhile."""

import math
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread
from typing import Any, Self, TypeVar

from allsubsets.frontend import terminal
from allsubsets.frontend.command import at_stop
from allsubsets.runtime.runner import COMPILING, Progress

T = TypeVar("T")

_TICK_SECONDS = 0.1
_QUIET_SECONDS = 1.0  # A stage that ends sooner is not mentioned in a log.
_LOG_SECONDS = 5.0  # Between lines of a log, at first.


def watched(work: Callable[[Callable[[Progress], None]], T]) -> T:
    """Return `work(progress)`, which runs on another thread.

    Python handles Ctrl-C only on the main thread and between calls into compiled code, so that
    thread does nothing but wait and draw.
    """
    latest = [Progress("Starting", 0.0, None)]
    outcome: Future[T] = Future()

    def report(progress: Progress) -> None:
        latest[0] = progress

    def run() -> None:
        try:
            outcome.set_result(work(report))
        except BaseException as error:
            outcome.set_exception(error)

    Thread(target=run, daemon=True).start()
    with Display() as display:
        while not wait([outcome], _TICK_SECONDS).done:
            display.update(latest[0])
    return outcome.result()


class Display:
    """A bar on a terminal, which is gone afterwards; otherwise a line now and then."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._stage = ""
        self._began = self._due = self._spoke = clock()
        self._said_compiling = False
        self._bar = _bar()

    def __enter__(self) -> Self:
        if self._bar is not None:
            at_stop.append(self._bar.stop)
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.stop()
            at_stop.remove(self._bar.stop)

    def update(self, progress: Progress) -> None:
        if progress.stage == COMPILING and not self._said_compiling:
            self._said_compiling = True
            self.tell("Compiling for this computer (first run only; later runs are quicker).")
        if self._bar is None:
            self._log(progress)
            return
        task = self._bar.tasks[0]
        task.total = 1.0 if progress.fraction else None  # Without a total the bar pulses.
        self._bar.update(
            task.id,
            description=terminal.harmless(progress.stage),
            completed=progress.fraction,
            state=_state(progress),
            refresh=True,
        )

    def tell(self, text: str) -> None:
        """Print a line that stays."""
        if self._bar is None:
            terminal.tell(text)
        else:
            self._bar.console.print(terminal.harmless(text), soft_wrap=True)

    def _log(self, progress: Progress) -> None:
        now = self._clock()
        if progress.stage != self._stage:
            self._stage, self._began = progress.stage, now
            # A run of short stages is not passed in silence.
            self._due = min(now + _QUIET_SECONDS, self._spoke + _LOG_SECONDS)
        if now >= self._due and progress.stage not in (COMPILING, "Starting"):
            terminal.tell(": ".join(filter(None, [progress.stage, _state(progress)])))
            self._spoke, self._due = now, now + max(_LOG_SECONDS, (now - self._began) / 4)


def _bar() -> Any:
    if sys.stderr is None or not sys.stderr.isatty():
        return None
    from rich.console import Console
    from rich.progress import BarColumn, TextColumn
    from rich.progress import Progress as Bar

    console = Console(stderr=True, markup=False, emoji=False, highlight=False)
    if not console.is_interactive:
        return None
    bar = Bar(
        TextColumn("{task.description}", markup=False),
        BarColumn(24),
        TextColumn("{task.fields[state]}", markup=False),
        console=console,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task("", total=None, state="")
    return bar


def _state(progress: Progress) -> str:
    if progress.seconds_left is None:
        return f"{progress.fraction:.0%}" if progress.fraction else ""
    return f"{math.floor(100 * progress.fraction)}%, about {duration(progress.seconds_left)} left"


def duration(seconds: float) -> str:
    for unit, length in [("days", 86_400), ("hours", 3600), ("minutes", 60)]:
        if seconds >= 1.5 * length:
            return f"{seconds / length:,.0f} {unit}"
    return "1 second" if seconds < 1.5 else f"{seconds:.0f} seconds"
