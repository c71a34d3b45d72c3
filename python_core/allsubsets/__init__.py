"""Best subsets and dominance analysis for regression.

The names in `__all__` are the public interface. Submodules are internal.
"""

from importlib import import_module

# The commands cannot answer Ctrl-C until this has loaded, and `typing` would be most of the wait.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from allsubsets.analysis import Analysis, analyze
    from allsubsets.errors import Cancelled, InputError, NotApplicableError
    from allsubsets.runtime.runner import Progress
    from allsubsets.spec import Spec
    from allsubsets.stats.base.sweep import sweep
    from allsubsets.stats.r2.difference import r2_difference
    from allsubsets.stats.r2.estimates import r2_estimates
    from allsubsets.stats.r2.interval import r2_interval
    from allsubsets.stats.tables.dominance_from import dominance_from

__version__ = "0.2.0"

__all__ = [
    "Analysis",
    "Cancelled",
    "InputError",
    "NotApplicableError",
    "Progress",
    "Spec",
    "analyze",
    "dominance_from",
    "r2_difference",
    "r2_estimates",
    "r2_interval",
    "sweep",
]

# Names load on first use, so that `--help` and the installer do not wait for pandas and numba.
_HOMES = {
    "Analysis": "analysis",
    "Cancelled": "errors",
    "InputError": "errors",
    "NotApplicableError": "errors",
    "Progress": "runtime.runner",
    "Spec": "spec",
    "analyze": "analysis",
    "dominance_from": "stats.tables.dominance_from",
    "r2_difference": "stats.r2.difference",
    "r2_estimates": "stats.r2.estimates",
    "r2_interval": "stats.r2.interval",
    "sweep": "stats.base.sweep",
}


def __getattr__(name: str) -> "Any":
    if name not in _HOMES:
        raise AttributeError(f"module 'allsubsets' has no attribute {name!r}")
    return getattr(import_module(f"allsubsets.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
