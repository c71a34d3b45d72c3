"""What a file says of itself."""

from datetime import UTC, datetime
from typing import Any

from allsubsets import __version__
from allsubsets.report.document.text_fit import printable


def sign(properties: Any, title: str) -> None:
    """Replace the core properties that came with the template."""
    properties.title = printable(title)[:255]
    properties.author = properties.last_modified_by = f"allsubsets {__version__}"
    properties.comments = properties.subject = properties.keywords = ""
    properties.created = properties.modified = datetime.now(UTC).replace(tzinfo=None)
