"""The `allsubsets` command: its arguments go in; files, text and an exit status come out."""

import atexit
import gc
from collections.abc import Sequence

from allsubsets.frontend.command import collect_less_often, run


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    if arguments is None:  # The process is ours.
        collect_less_often()
        atexit.register(gc.freeze)  # Python would otherwise search every object once more.
    return run("allsubsets.cli.commands", "allsubsets", arguments)
