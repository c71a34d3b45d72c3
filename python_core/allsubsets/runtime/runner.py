"""Running independent pieces of work in parallel, with progress and a way to cancel."""

import os
import time
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from itertools import islice
from numbers import Integral
from typing import Any, TypeVar

from allsubsets.errors import InputError

T = TypeVar("T")

COMPILING = "Compiling (first run only)"
compiling: list[object] = []  # The kernels that numba is compiling now; `jit` keeps it.

_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Progress:
    """What a progress callback is given. To cancel, the callback raises `Cancelled`."""

    stage: str
    fraction: float  # Of this stage, from 0 to 1.
    seconds_left: float | None  # In this stage; None until it can be estimated.


class Runner:
    """Spreads tasks over threads or an executor. Results never depend on which, or how many.

    The callback is only ever called on the thread that asked for the work, which Excel needs.
    """

    def __init__(
        self,
        workers: int | None = None,
        progress: Callable[[Progress], object] | None = None,
        executor: Executor | None = None,
    ) -> None:
        if workers is not None and (not isinstance(workers, Integral) or workers < 1):
            raise InputError(f"'workers' must be a whole number of at least 1, not {workers!r}.")
        if progress is not None and not callable(progress):
            raise InputError(f"'progress' must be a function, not {progress!r}.")
        if executor is not None and not hasattr(executor, "submit"):
            raise InputError(f"'executor' must be a concurrent.futures.Executor, not {executor!r}.")
        self.workers = int(workers or _cores())
        self.progress = progress
        self.executor = executor

    def map(
        self,
        stage: str,
        function: Callable[..., T],
        tasks: Iterable[tuple[Any, ...]],
        count: int,
        span: tuple[float, float] = (0.0, 1.0),
    ) -> Iterator[T]:
        """Yield `function(*task)` for each of `count` tasks, in order.

        `function` and the tasks must pickle, and a task should take well under a second: work
        that has started runs to its end. Tasks are drawn only a little ahead of their results.
        Work that takes several calls gives each its `span` of the stage.
        """
        pool = self.executor or ThreadPoolExecutor(self.workers, "allsubsets")
        ahead = max(64, 4 * self.workers) if self.executor else 2 * self.workers
        waiting = iter(tasks)
        running: deque[Future[T]] = deque()
        clock = _Clock(stage, self.progress, span)
        done = 0
        try:
            clock.report(0)
            while True:
                fresh = islice(waiting, ahead - len(running))
                running.extend(pool.submit(function, *task) for task in fresh)
                if not running:
                    return
                while not wait([running[0]], _POLL_SECONDS).done:
                    clock.report(done / max(count, 1))
                result = running.popleft().result()
                done += 1
                clock.report(done / max(count, done))
                yield result
        finally:
            for future in running:
                future.cancel()
            if self.executor is None:
                pool.shutdown(wait=False)

    @property
    def local(self) -> "Runner":
        """The same, without the executor: for tasks that are not worth sending away."""
        return Runner(self.workers, self.progress)

    def within(self, part: str) -> "Runner":
        """The same, with `part` added to the name of each stage."""
        callback = self.progress
        if callback is None:
            return self

        def progress(update: Progress) -> object:
            stage = update.stage if update.stage == COMPILING else f"{update.stage}, {part}"
            return callback(replace(update, stage=stage))

        return Runner(self.workers, progress, self.executor)

    def report(self, stage: str, fraction: float) -> None:
        """Tell the callback of work whose length is not known, and give it a chance to cancel."""
        if self.progress is not None:
            self.progress(Progress(stage, fraction, None))

    def each(self, stage: str, items: Collection[T]) -> Iterator[T]:
        """Yield `items` to a loop on this thread, with progress between them."""
        clock = _Clock(stage, self.progress, (0.0, 1.0))
        for done, item in enumerate(items):
            clock.report(done / len(items))
            yield item
        clock.report(1)

    def call(self, stage: str, function: Callable[..., T], *arguments: Any) -> T:
        """Run one task on this machine, staying open to Ctrl-C while it compiles or works."""
        (result,) = self.local.map(stage, function, [arguments], 1)
        return result


class _Clock:
    """Turns the share of tasks done into Progress, at most ten times a second."""

    def __init__(
        self, stage: str, callback: Callable[[Progress], object] | None, span: tuple[float, float]
    ) -> None:
        self._stage, self._callback, self._span = stage, callback, span
        self._start = time.monotonic()
        self._reported = -float("inf")

    def report(self, share: float) -> None:
        now = time.monotonic()
        if self._callback is None or (share < 1 and now - self._reported < _POLL_SECONDS):
            return
        self._reported = now
        if compiling and share < 1:
            self._start = now
            self._callback(Progress(COMPILING, 0.0, None))
            return
        low, high = self._span
        gained = share * (high - low)
        left = max(0.0, (now - self._start) * (1 - low - gained) / gained) if gained else None
        self._callback(Progress(self._stage, low + gained, left))


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
