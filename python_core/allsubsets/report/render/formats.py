"""The kinds of file that a report can be written as. A writer is imported when it is used."""

from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from allsubsets.report.document.blocks import Report


@dataclass(frozen=True)
class OutputFormat:
    suffix: str
    noun: str  # As in "the workbook's name".
    description: str  # As in "it would be an Excel workbook".
    writer: str  # "module:function" in this folder.

    def write(self, report: "Report") -> bytes:
        return resolve_name(f"{__package__}.{self.writer}")(report)


WORKBOOK = OutputFormat(".xlsx", "workbook", "an Excel workbook", "xlsx:workbook_bytes")
FORMATS = {format.suffix: format for format in (WORKBOOK,)}


def format_of(path: Path) -> OutputFormat:
    """By its suffix. A name that asks for no format gets the workbook."""
    return FORMATS.get(path.suffix.lower(), WORKBOOK)
