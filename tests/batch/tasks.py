"""Work for the pool's processes, which must be able to import it."""

import os

from allsubsets.errors import InputError
from allsubsets.runtime.runner import Progress


def perform(task, progress):
    progress(Progress(task, 0.0, None))
    if task == "die":
        os._exit(1)
    if task == "refuse":
        raise InputError("Bad input.")
    return {"pid": os.getpid()}[task]
