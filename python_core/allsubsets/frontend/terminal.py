"""Printing users' text, whatever it holds and whatever the console can show."""

import codecs
import io
import re
import sys
import unicodedata

# Control characters, and those that reverse the direction of the text that follows.
_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_LOOKALIKES = dict(zip("−–—‘’“”×·≥≤", [*"---''\"\"x.", ">=", "<="], strict=True))


def accept_any_text() -> None:
    """Have the standard streams print something like any character that they cannot encode."""
    codecs.register_error("allsubsets.nearest", _nearest)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="allsubsets.nearest")


def show(text: str) -> None:
    """Print a result."""
    print(harmless(text), flush=True)


def tell(text: str) -> None:
    """Print progress, a warning or an error."""
    print(harmless(text), file=sys.stderr, flush=True)


def harmless(text: str) -> str:
    return _CONTROLS.sub(" ", text)


def _nearest(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    plain = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    escaped = letter.encode("ascii", "backslashreplace").decode()
    return _LOOKALIKES.get(letter) or plain or escaped, error.start + 1
