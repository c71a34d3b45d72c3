"""Work that is done once, on the runner of whoever asks first."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from allsubsets.runtime.runner import Runner

Compute = TypeVar("Compute", bound=Callable[[Any, Runner], Any])


def once(compute: Compute) -> Compute:
    """Keep the result of `compute(owner, runner)` on the owner. `Results` does the locking."""
    key = f"{compute.__module__}.{compute.__qualname__}"

    @wraps(compute)
    def kept(owner: Any, runner: Runner) -> Any:
        if key not in vars(owner):
            vars(owner)[key] = compute(owner, runner)
        return vars(owner)[key]

    return cast(Compute, kept)
