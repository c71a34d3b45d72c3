"""The exceptions."""


class InputError(ValueError):
    """The data or an option cannot be used. The message names the cause and what to do."""


class NotApplicableError(InputError):
    """A table does not exist for this analysis. The message says why."""


class Cancelled(Exception):
    """Raise this from a progress callback to stop the work."""
