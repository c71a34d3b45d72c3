"""One click of a button: its dialogs, its status bar, and Excel's state around it."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from allsubsets import Progress
from allsubsets.errors import Cancelled, InputError
from allsubsets.frontend.progress import duration
from allsubsets_excel.desktop.failures import apology
from allsubsets_excel.desktop.outside import TITLE, tell_without_excel
from allsubsets_excel.desktop.places import cancel_file

QUIETED = ("screen_updating", "display_alerts", "enable_events")
_PATIENCE_SECONDS = 120
_STILL_BUSY = "Excel is busy. Finish editing the cell, or close Excel's dialog; then try again."


class Session:
    """As a context manager, it turns any error into a message and hands the status bar back."""

    def __init__(self, app: Any) -> None:
        self.app = app

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        self.status(None)
        if isinstance(error, InputError):
            self.tell(str(error), "critical")
        elif isinstance(error, Exception) and not isinstance(error, Cancelled):
            self.tell(apology(error), "critical")
        return isinstance(error, Exception)

    def tell(self, message: str, mode: str = "info") -> None:
        try:
            self.app.alert(message, TITLE, mode=mode)
        except Exception:  # The window that was to own the message has been closed.
            tell_without_excel(message)

    def ask(self, question: str) -> bool:
        """Whether the answer is Yes. Cancel raises Cancelled."""
        answer = self.app.alert(question, TITLE, "yes_no_cancel")
        if answer == "cancel":
            raise Cancelled
        return bool(answer == "yes")

    def status(self, text: str | None) -> None:
        # Excel refuses while the user edits a cell or has a dialog open. That must not end a run.
        with suppress(Exception):
            shown = False if text is None else f"{TITLE}: {text}"
            if (excel := self.unwrapped()) is None:
                self.app.status_bar = shown
            else:
                excel.StatusBar = shown

    def unwrapped(self) -> Any:
        """On Windows, Excel without xlwings' wrapper, which retries a refused call for ever."""
        return vars(self.app.api).get("_inner")

    def step(self, text: str) -> None:
        """Show what happens next, unless Cancel was clicked."""
        if cancel_file().exists():
            raise Cancelled
        self.status(text)

    def progress(self, progress: Progress) -> None:
        text = f"{progress.stage}, {progress.fraction:.0%}"
        if progress.seconds_left is not None and progress.seconds_left >= 2:
            text += f", about {duration(progress.seconds_left)} left"
        self.step(f"{text}. Cancel is on the ribbon.")

    @contextmanager
    def quietly(self) -> Iterator[None]:
        """No flicker, prompts or event macros inside; all as it was afterwards."""
        self.wait_until_ready()
        with ExitStack() as restore:
            for setting in QUIETED:
                restore.callback(setattr, self.app, setting, getattr(self.app, setting))
                setattr(self.app, setting, False)
            yield

    def wait_until_ready(self) -> None:
        """The user may be in the middle of something, and xlwings then finds None for a sheet."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while True:
            try:
                if (excel := self.unwrapped()) is None:
                    self.app.display_alerts = self.app.display_alerts
                else:
                    excel.DisplayAlerts = excel.DisplayAlerts
                return
            except Exception as error:
                if time.monotonic() > deadline:
                    raise InputError(_STILL_BUSY) from error
                time.sleep(0.25)
