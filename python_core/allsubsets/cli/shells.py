"""Commands for the user to paste, in which a file's name means that file and nothing more."""

import os
import re
import shlex
import sys

_POWERSHELL_QUOTE = re.compile("['‘’‚‛]")
_LIVE_IN_DOUBLE_QUOTES = re.compile("[$`%!“”„]")  # In one of Windows' two shells.


def to_paste(command: str, path: os.PathLike[str], windows: bool = os.name == "nt") -> str:
    """`command` with the file: one line, or one for each shell if no spelling suits both."""
    name = os.fspath(path)
    if name.startswith(("-", "~")):
        name = f"./{name}"
    if not windows:
        return f"{command} {_for_posix(name)}"
    if not _LIVE_IN_DOUBLE_QUOTES.search(name):
        return f'{command} "{name}"'
    powershell = _POWERSHELL_QUOTE.sub(r"\g<0>\g<0>", name)
    # A caret works only outside quotes, and backslashes before a quote must be doubled.
    prompt = re.sub(r"(\\*)%", r'\1\1"^%"', name)
    return (
        f"\n  in PowerShell: {command} '{powershell}'\n  in Command Prompt: {command} \"{prompt}\""
    )


def _for_posix(name: str) -> str:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    if name.isprintable() and name.encode(encoding, "replace").decode(encoding) == name:
        return shlex.quote(name)
    # It would not be printed as it is.
    return "$'" + "".join(f"\\{byte:03o}" for byte in os.fsencode(name)) + "'"
