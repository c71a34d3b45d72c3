"""Work in the background, and what is kept in memory between requests.

A job lasts as long as its request. The reply is a stream of JSON lines: progress, then a result
or an error. Closing the connection cancels the job, so a closed tab leaves nothing running.
"""

import asyncio
import json
import logging
import secrets
import threading
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from typing import Any, Generic, TypeVar

from cachetools import TTLCache

from allsubsets import Progress
from allsubsets.errors import Cancelled, InputError
from allsubsets.frontend.form import FormError

T = TypeVar("T")
OnProgress = Callable[[Progress], None]
Work = Callable[[OnProgress], Any]

_TICK_SECONDS = 0.2
_MOST_VALUES = 64
_log = logging.getLogger(__name__)


class GoneError(Exception):
    """The store no longer has this. The page answers by sending it again."""


class Store(Generic[T]):
    """Values under keys that cannot be guessed, until they are old or the room is needed."""

    def __init__(self, room: int, size: Callable[[T], int], seconds: float = 1800) -> None:
        def share(value: T) -> int:
            return min(max(size(value), room // _MOST_VALUES), room)

        self._values: TTLCache[str, T] = TTLCache(room, seconds, getsizeof=share)
        self._lock = threading.Lock()

    def put(self, value: T) -> str:
        key = secrets.token_urlsafe(16)
        with self._lock:
            self._values[key] = value
        return key

    def get(self, key: str) -> T:
        with self._lock:
            try:
                return self._values[key]
            except KeyError:
                raise GoneError from None

    def expire(self) -> None:
        with self._lock:
            self._values.expire()


class Lane:
    """A bounded queue of jobs with its own threads."""

    def __init__(self, threads: int, places: int) -> None:
        self._pool = ThreadPoolExecutor(threads, "allsubsets-job")
        self._places = threading.BoundedSemaphore(places)

    async def stream(self, work: Work) -> AsyncIterator[bytes]:
        if not self._places.acquire(blocking=False):
            yield _error("busy", "The server has too much work waiting. Try again in a moment.")
            return
        job = _Job(work)
        future = self._pool.submit(job.run)
        future.add_done_callback(lambda _: self._places.release())
        ending = asyncio.wrap_future(future)
        try:
            while not (await asyncio.wait([ending], timeout=_TICK_SECONDS))[0]:
                yield _line({"progress": asdict(job.progress)})
            yield ending.result()
        finally:
            job.cancelled = True
            ending.cancel()


class _Job:
    def __init__(self, work: Work) -> None:
        self._work = work
        self.progress = Progress("Waiting for other work to finish", 0.0, None)
        self.cancelled = False

    def run(self) -> bytes:
        """The last line of the reply."""
        try:
            self._report(Progress("Starting", 0.0, None))
            return _line({"result": self._work(self._report)})
        except Cancelled:
            return b""
        except FormError as error:
            return _error("input", str(error), places=error.places)
        except InputError as error:
            return _error("input", str(error))
        except GoneError:
            return _error("gone", "The server no longer has this data. Choose it again.")
        except MemoryError:
            return _error("fault", "The computer ran out of memory. Use fewer rows or predictors.")
        except Exception as error:
            _log.exception("A job failed.")
            return _error(
                "fault",
                f"allsubsets failed with a fault of its own ({type(error).__name__}). "
                "The window that runs 'allsubsets-excel serve' shows the details.",
            )

    def _report(self, progress: Progress) -> None:
        if self.cancelled:
            raise Cancelled
        self.progress = progress


def _line(message: dict[str, Any]) -> bytes:
    return json.dumps(message, allow_nan=False, separators=(",", ":")).encode() + b"\n"


def _error(kind: str, message: str, **details: Any) -> bytes:
    return _line({"error": {"kind": kind, "message": message, **details}})
