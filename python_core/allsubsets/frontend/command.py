"""Running a command so that whatever stops it ends in one line and an exit status."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

from allsubsets.errors import InputError
from allsubsets.frontend import terminal

_BAD_INPUT = 2
_INTERRUPTED = 130


def run(module: str, program: str, arguments: Sequence[str] | None) -> int:
    """Run the Typer `app` of a module, turning bad input and Ctrl-C into a line and a status."""
    terminal.accept_any_text()
    try:
        status = _status(module, program, list(sys.argv[1:] if arguments is None else arguments))
    except KeyboardInterrupt:
        status = _INTERRUPTED
    if status == _INTERRUPTED:
        terminal.tell("Stopped.")
        # A normal exit would wait for threads that are compiling or computing.
        os._exit(status)
    return status


def _status(module: str, program: str, arguments: list[str]) -> int:
    app = import_module(module).app
    try:
        # Given its arguments, Typer does not expand * and % in them, as it would on Windows.
        return app(arguments or ["--help"], program, standalone_mode=False) or 0
    except InputError as error:
        message = str(error)
    except MemoryError:
        message = "There is not enough memory. Close other programs, or use fewer rows or columns."
    except Exception as error:
        # The class of Typer's usage errors has no name that its releases share.
        if not hasattr(error, "format_message"):
            raise
        message = f"{error.format_message()}\nAdd --help to see what can be given."
    terminal.tell(f"Error: {message}")
    return _BAD_INPUT
