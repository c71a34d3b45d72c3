"""Compiling kernels, and keeping the compiled code in the user's cache folder."""

import hashlib
import inspect
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from platformdirs import user_cache_path

from allsubsets.files import probe
from allsubsets.runtime import runner

_source_keys: dict[str, str] = {}


def kernel(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """Compile a function on first use, without the GIL; `options` go to `numba.njit`.

    numba checks only the file that defines a function, so each file's compiled code goes into a
    folder named for its source and that of the kernel files it imports from.
    """
    if function is None:
        return lambda decorated: kernel(decorated, **options)
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    root = _cache_root()
    if root is not None and not numba.config.DISABLE_JIT:
        # numba reads this setting once, as caching is enabled.
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(root / _source_key(function))
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = theirs
    return compiled


def _source_key(function: Callable[..., Any]) -> str:
    if function.__module__ not in _source_keys:
        imported = {getattr(value, "__module__", None) for value in function.__globals__.values()}
        digest = hashlib.sha256(Path(inspect.getfile(function)).read_bytes())
        for module in sorted(_source_keys.keys() & imported):
            digest.update(_source_keys[module].encode())
        _source_keys[function.__module__] = digest.hexdigest()[:12]
    return _source_keys[function.__module__]


@cache
def _cache_root() -> Path | None:
    """The first cache folder that can be written, or None to compile on every run."""
    chosen = os.environ.get("ALLSUBSETS_CACHE_DIR") or numba.config.CACHE_DIR
    usual = user_cache_path("allsubsets", appauthor=False)
    for folder in filter(None, [chosen, usual, Path(__file__).parent / "__pycache__"]):
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
            probe(Path(folder))
        except OSError:
            continue
        return Path(folder)
    return None


class _CompileWatch(event.Listener):
    """Lets runners tell the user why the first run is slow."""

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__ in _source_keys:
            runner.compiling.append(started.data["dispatcher"])

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"] in runner.compiling:
            runner.compiling.remove(ended.data["dispatcher"])


event.register("numba:compile", _CompileWatch())
