"""The exceptions."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """The data or an option cannot be used. The message names the cause and what to do."""

    def __init__(self, *args: object, options: tuple[str, ...] = (), cites_cell: bool = False):
        super().__init__(*args)
        self.options = options  # Those at fault, where `Spec` refused them.
        self.cites_cell = cites_cell  # Whether the message points to a place in the data.


class NotApplicableError(InputError):
    """A table does not exist for this analysis. The message says why."""


class Cancelled(Exception):
    """Raise this from a progress callback to stop the work."""


@contextmanager
def about_outcome(name: str) -> Iterator[None]:
    """Have a refusal say which of several outcomes it is about."""
    try:
        yield
    except InputError as error:
        text = f"The outcome '{name}' cannot be analysed. {error} Or take it out of 'y'."
        raise InputError(text, options=error.options, cites_cell=error.cites_cell) from None
