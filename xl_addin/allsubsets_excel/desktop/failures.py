"""Telling the user, in a plain sentence, about a failure that is not their input's fault."""

import traceback
from contextlib import suppress

from allsubsets.frontend.command import shortage
from allsubsets_excel.desktop.places import state_folder

# Looked for in the text, since appscript may pass them on only inside a RuntimeError's message.
_NO_AUTOMATION = "-1743"  # macOS' errAEEventNotPermitted.
_TIMED_OUT = "-1712"  # macOS' errAETimeout, as when a question is left unanswered.


def apology(error: Exception) -> str:
    """The sentence for `error`. Its traceback goes to a file."""
    log = state_folder() / "last-error.txt"
    with suppress(OSError):
        log.parent.mkdir(parents=True, exist_ok=True)
        log.write_text("".join(traceback.format_exception(error)), "utf-8", "backslashreplace")
    if said := shortage(error):
        return said
    if isinstance(error, ImportError):
        return f"Part of Python did not load. Install allsubsets again. The details are in {log}"
    if _NO_AUTOMATION in str(error):
        return (
            "macOS does not let Python control Excel. Allow it in System Settings, under "
            "Privacy & Security, Automation; then try again."
        )
    if _TIMED_OUT in str(error):
        return "Excel did not answer in time. Close any message that it shows, then try again."
    return f"Something unexpected went wrong ({type(error).__name__}). The details are in {log}"
