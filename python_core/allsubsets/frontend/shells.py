"""Commands for the user to paste, in which their own text means that text and nothing more."""

import os
import re
import shlex
import sys
from collections.abc import Callable, Sequence

_PLAIN = re.compile(r"[\w+=:,./-]+", re.ASCII)
_POWERSHELL_QUOTE = re.compile("['‘’‚‛]")
_LIVE_IN_DOUBLE_QUOTES = re.compile(r'[$`%!"“”„]|\\$')  # In one of Windows' two shells.


def to_paste(parts: Sequence[tuple[str, str]], windows: bool = os.name == "nt") -> str:
    """Each part is our words, such as a flag, and the user's text that follows them.

    It is one line, or one for each of Windows' shells if no spelling suits both.
    """

    def line(quote: Callable[[str], str]) -> str:
        return " ".join(
            f"{words} {text if _PLAIN.fullmatch(text) else quote(text)}" for words, text in parts
        )

    if not windows:
        return line(_for_posix)
    if not any(_LIVE_IN_DOUBLE_QUOTES.search(text) for _, text in parts):
        return line(_for_prompt)
    return f"\n  in PowerShell: {line(_for_powershell)}\n  in Command Prompt: {line(_for_prompt)}"


def as_argument(path: os.PathLike[str]) -> str:
    """A file's name that cannot be taken for a flag or for the home folder."""
    name = os.fspath(path)
    return f"./{name}" if name.startswith(("-", "~")) else name


def _for_posix(text: str) -> str:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    if text.isprintable() and text.encode(encoding, "replace").decode(encoding) == text:
        return shlex.quote(text)
    # It would not be printed as it is.
    return "$'" + "".join(f"\\{byte:03o}" for byte in os.fsencode(text)) + "'"


def _for_powershell(text: str) -> str:
    return "'" + _POWERSHELL_QUOTE.sub(r"\g<0>\g<0>", text) + "'"


def _for_prompt(text: str) -> str:
    """A caret works only outside quotes, and backslashes before a quote must be doubled."""
    text = re.sub(r'(\\+)(?=["%]|$)', r"\1\1", text)
    return '"' + text.replace('"', '""').replace("%", '"^%"') + '"'
