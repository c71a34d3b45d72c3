"""The first Python that runs when Excel starts us. Slow imports wait until they are needed."""

import atexit
import sys
from typing import Any

from allsubsets_excel.desktop.failures import apology
from allsubsets_excel.desktop.outside import reveal, tell_without_excel
from allsubsets_excel.desktop.places import cancel_file, state_folder


def main(action: str, argument: str | None = None) -> None:
    """`argument` is the class id for "serve", and on Windows Excel's window for a button."""
    if action == "serve":
        _xlwings().serve(argument)
    elif action == "check":
        _check()
    else:
        try:
            _press(action, argument)
        except Exception as error:
            tell_without_excel(apology(error))


def _press(button: str, window: str | None) -> None:
    from filelock import FileLock, Timeout

    state_folder().mkdir(parents=True, exist_ok=True)
    if button == "cancel":
        cancel_file().touch()
    elif button == "help":
        _open_help()
    else:
        try:
            with FileLock(state_folder() / "lock", timeout=0):
                cancel_file().unlink(missing_ok=True)
                _run_macro(button, _calling_excel(window))
        except Timeout:
            tell_without_excel("All-Subsets is still at work. Wait for it, or click Cancel.")


def _run_macro(button: str, app: Any) -> None:
    from allsubsets_excel.desktop.buttons.session import Session

    with Session(app) as session:
        from allsubsets_excel.desktop.buttons import macros, self_test

        macro = {
            "run": macros.run,
            "set-up": macros.set_up,
            "bootstrap": macros.bootstrap,
            "slides": macros.slides,
            "paper": macros.paper,
            "examples": macros.examples,
            "self-test": self_test.self_test,
        }[button]
        macro(session)


def _open_help() -> None:
    from allsubsets_excel.desktop.build import help_page

    page = state_folder() / "help.html"
    page.write_text(help_page(), encoding="utf-8")
    reveal(page)


def _check() -> None:
    """For `doctor`: load what the buttons need, and fail aloud."""
    if sys.platform in ("win32", "darwin"):
        _xlwings().engines["excel"]
    from allsubsets_excel.desktop.buttons import macros, self_test  # noqa: F401


def _calling_excel(window: str | None) -> Any:
    xlwings = _xlwings()
    if window is None:
        return xlwings.apps.active  # On a Mac: the frontmost, whose button was just clicked.
    return xlwings.App(impl=xlwings._xlwindows.App(xl=int(window)))


def _xlwings() -> Any:
    """xlwings without its exit handlers.

    On Windows its handler kills every Excel that has no window. On a Mac it runs a macro called
    CleanUp, which any open workbook could supply.
    """
    import xlwings

    for engine in ("xlwings._xlwindows", "xlwings._xlmac"):
        if engine in sys.modules:
            atexit.unregister(sys.modules[engine].cleanup)
    return xlwings
