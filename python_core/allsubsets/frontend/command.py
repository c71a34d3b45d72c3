"""Running a command so that whatever stops it ends in one line and an exit status."""

import gc
import os
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from types import FrameType

from allsubsets.errors import InputError

at_stop: list[Callable[[], object]] = []  # Puts the terminal right, if Ctrl-C cannot unwind.

_BAD_INPUT = 2
_INTERRUPTED = 130


def run(module: str, program: str, arguments: Sequence[str] | None) -> int:
    """Run the Typer `app` of a module. Without `arguments`, the process is taken to be ours."""
    # A background job is started with Ctrl-C ignored.
    listening = arguments is None and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    try:
        if listening:
            signal.signal(signal.SIGINT, _interrupt)
            sys.unraisablehook = _unraisable
        status = _status(module, program, list(sys.argv[1:] if arguments is None else arguments))
        if listening:
            signal.signal(signal.SIGINT, _stop)  # Nothing is left to catch an exception.
    except KeyboardInterrupt:
        status = _INTERRUPTED
    if status == _INTERRUPTED:
        _stop()
    return status


def collect_less_often() -> None:
    """For a process of ours. Searching libraries for garbage as they load takes a third longer."""
    gc.set_threshold(600_000)


def shortage(error: Exception) -> str | None:
    """What to tell the user if `error` means that memory or disk space ran out."""
    from allsubsets.files import MAKE_ROOM, is_full

    if isinstance(error, MemoryError):
        return "There is not enough memory. Close other programs, or use fewer rows or columns."
    if isinstance(error, OSError) and is_full(error):
        return f"A file cannot be written: {error.strerror}. {MAKE_ROOM}"
    return None


def _status(module: str, program: str, arguments: list[str]) -> int:
    from allsubsets.frontend import terminal

    with terminal.guarded_streams():
        try:
            app = import_module(module).app
            # Given its arguments, Typer does not expand * and % in them, as it would on Windows.
            return app(arguments or ["--help"], program, standalone_mode=False) or 0
        except InputError as error:
            message = str(error)
        except (MemoryError, OSError) as error:
            if (said := shortage(error)) is None:
                raise
            message = said
        except Exception as error:
            # The class of Typer's usage errors has no name that its releases share.
            if not hasattr(error, "format_message"):
                raise
            message = f"{error.format_message()}\nAdd --help to see what can be given."
        terminal.tell(f"Error: {message}")
    return _BAD_INPUT


def _interrupt(_signal: int, frame: FrameType | None) -> None:
    """A library that is loading may swallow KeyboardInterrupt, or turn it into another error."""
    while frame is not None:
        if frame.f_code.co_filename == "<frozen importlib._bootstrap>":
            _stop()
        frame = frame.f_back
    raise KeyboardInterrupt


def _unraisable(lost: "sys.UnraisableHookArgs") -> None:
    """Python prints an exception in a finalizer, and carries on."""
    if lost.exc_type is KeyboardInterrupt:
        _stop()
    sys.__unraisablehook__(lost)


def _stop(*_: object) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for undo in at_stop:
        with suppress(Exception):
            undo()
    with suppress(Exception):
        print("Stopped.", file=sys.stderr, flush=True)
    # A normal exit would wait for threads that are compiling or computing.
    os._exit(_INTERRUPTED)
