"""Processes that take one task at a time.

Threads would take turns at laying out workbooks, which is plain Python. ProcessPoolExecutor loses
every task when one process dies, carries no progress, and cannot be stopped at once. Nor does
loky outlive a process that dies, and pebble carries no progress.
"""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import wait
from threading import Thread, current_thread, main_thread
from typing import Any

from allsubsets.errors import InputError
from allsubsets.frontend.command import collect_less_often
from allsubsets.runtime.runner import Progress

_POLL_SECONDS = 0.1
_OUT_OF_MEMORY = "Run this file alone with 'allsubsets analyze', or use fewer workers."


@dataclass(frozen=True)
class Failed:
    message: str


def in_processes(
    function: Callable[[Any, Callable[[Progress], None]], Any], tasks: Sequence[Any], count: int
) -> Generator[list[tuple[int, Any]], None, None]:
    """Call `function(task, progress)` for each task, in `count` processes.

    Yields the news at least ten times a second: pairs of a task's position and its Progress, its
    result or Failed. Closing the iterator ends the processes.
    """
    waiting = deque(enumerate(tasks))
    workers: list[_Worker] = []
    try:
        while waiting or workers:
            while waiting and len(workers) < count:
                workers.append(_Worker(function))
                workers[-1].begin(*waiting.popleft())
            ready = wait([worker.pipe for worker in workers], _POLL_SECONDS)
            news = []
            for worker in [worker for worker in workers if worker.pipe in ready]:
                message = worker.receive()
                news.append((worker.position, message))
                if isinstance(message, Progress):
                    continue
                if waiting and worker.alive:
                    worker.begin(*waiting.popleft())
                else:
                    worker.end()
                    workers.remove(worker)
            yield news
    finally:
        for worker in workers:
            worker.end()


class _Worker:
    def __init__(self, function: Callable[..., Any]) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.position, self.alive = -1, True
        self._process = context.Process(target=_serve, args=(function, theirs), daemon=True)
        # Ctrl-C reaches every process of a terminal; one that is starting would print a traceback.
        on_main_thread = current_thread() is main_thread()
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN) if on_main_thread else None
        try:
            self._process.start()
        finally:
            if handler is not None:
                signal.signal(signal.SIGINT, handler)
        theirs.close()

    def begin(self, position: int, task: Any) -> None:
        self.position = position
        with suppress(OSError):  # `receive` reports a process that has died.
            self.pipe.send(task)

    def receive(self) -> Any:
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            self.alive = False
            return Failed(f"The analysis was ended, perhaps for lack of memory. {_OUT_OF_MEMORY}")

    def end(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _serve(function: Callable[..., Any], pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_less_often()
    Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(_attempt(function, pipe.recv(), pipe.send))


def _attempt(function: Callable[..., Any], task: Any, progress: Callable[..., None]) -> Any:
    try:
        return function(task, progress)
    except InputError as error:
        return Failed(str(error))
    except MemoryError:
        return Failed(f"There is not enough memory. {_OUT_OF_MEMORY}")
    except Exception as error:
        return Failed(
            f"allsubsets failed on this file ({type(error).__name__}: {error}). "
            "Run it alone with 'allsubsets analyze' for the details."
        )


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
