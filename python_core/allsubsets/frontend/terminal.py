"""Printing users' text, whatever it holds and whatever the console can show."""

import codecs
import io
import os
import re
import sys
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any

from allsubsets.errors import InputError

# Control characters, and those that reverse the direction of the text that follows.
_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_LOOKALIKES = dict(zip("−–—‘’“”×·≥≤", [*"---''\"\"x.", ">=", "<="], strict=True))


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Inside, the standard streams take any character, and lost output is an InputError."""
    codecs.register_error("allsubsets.nearest", _nearest)
    streams = [stream for stream in (sys.stdout, sys.stderr) if stream is not None]
    for stream in streams:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="allsubsets.nearest")
    try:
        with redirect_stdout(sys.stdout and _Output(sys.stdout)):
            yield
    finally:
        for stream in streams:
            try:
                stream.flush()
            except OSError:  # Python would try again at exit, and complain.
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class _Output:
    """Standard output. It wraps the stream, since Typer prints the help itself."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return _Output(self._stream.buffer) if name == "buffer" else getattr(self._stream, name)

    def write(self, text: str) -> int:
        return self._checked(self._stream.write, text)

    def flush(self) -> None:
        self._checked(self._stream.flush)

    def _checked(self, action: Callable[..., Any], *arguments: str) -> Any:
        try:
            return action(*arguments)
        except OSError as error:
            closed = isinstance(error, BrokenPipeError)
            reason = "the program that was reading it has stopped" if closed else error.strerror
            raise InputError(f"Standard output cannot be written: {reason}.") from error


def show(text: str) -> None:
    """Print a result."""
    print(harmless(text), flush=True)


def tell(text: str) -> None:
    """Print progress, a warning or an error."""
    with suppress(OSError):  # There is nowhere left to say so, and the work can go on.
        print(harmless(text), file=sys.stderr, flush=True)


def harmless(text: str) -> str:
    return _CONTROLS.sub(" ", text)


def _nearest(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    plain = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    escaped = letter.encode("ascii", "backslashreplace").decode()
    return _LOOKALIKES.get(letter) or plain or escaped, error.start + 1
