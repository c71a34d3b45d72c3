"""The `allsubsets` command: its arguments go in; files, text and an exit status come out."""

import atexit
import gc
from collections.abc import Sequence

from allsubsets.frontend.command import run


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    if arguments is None:  # The process is ours.
        # Searching the libraries' objects for garbage, as they load and at exit, takes a third
        # of a short run.
        gc.set_threshold(600_000)
        atexit.register(gc.freeze)
    return run("allsubsets.cli.commands", "allsubsets", arguments)
