"""Compiling kernels."""

from collections.abc import Callable
from typing import Any

import numba
from numba.core import event

from allsubsets.runtime import runner
from allsubsets.runtime.kernel_cache import enable_caching

_kernel_modules: set[str] = set()


def kernel(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """Compile a function on first use, without the GIL; `options` go to `numba.njit`."""
    if function is None:
        return lambda decorated: kernel(decorated, **options)
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    _kernel_modules.add(function.__module__)
    if not numba.config.DISABLE_JIT:
        enable_caching(compiled)
    return compiled


class _CompileWatch(event.Listener):
    """Lets runners tell the user why the first run is slow."""

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__ in _kernel_modules:
            runner.compiling.append(started.data["dispatcher"])

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"] in runner.compiling:
            runner.compiling.remove(ended.data["dispatcher"])


event.register("numba:compile", _CompileWatch())
