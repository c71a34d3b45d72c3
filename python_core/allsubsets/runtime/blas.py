"""Keeping BLAS to one thread while an analysis works.

Its threads would fight ours for the cores, and on a busy machine they make the many small
factorisations here tens of times slower.
"""

import threading
from typing import Any

from threadpoolctl import ThreadpoolController


class _SingleThreaded:
    """A context that any number of threads may be in; the last to leave restores the setting."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._inside = 0
        self._controller: Any = None
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            self._controller = self._controller or ThreadpoolController()
            if not self._inside:
                self._limit = self._controller.limit(limits=1, user_api="blas")
            self._inside += 1

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                self._limit.restore_original_limits()


single_threaded_blas = _SingleThreaded()
