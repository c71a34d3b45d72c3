"""The kinds of file that a report can be written as. A writer is imported when it is used."""

from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from allsubsets.report.document.blocks import Report
    from allsubsets.report.document.handover import Deck, Paper, SlideTemplate


@dataclass(frozen=True)
class OutputFormat:
    suffix: str
    noun: str  # As in "the workbook's name".
    description: str  # As in "it would be an Excel workbook".
    document: Literal["sheets", "slides", "paper"]  # What is composed for it.
    writer: str  # "module:function" in this folder.

    def write(self, document: "Report | Deck | Paper") -> bytes:
        return resolve_name(f"{__package__}.{self.writer}")(document)


WORKBOOK = OutputFormat(".xlsx", "workbook", "an Excel workbook", "sheets", "xlsx:workbook_bytes")
SLIDES = OutputFormat(".pptx", "presentation", "PowerPoint slides", "slides", "pptx:deck_bytes")
PAPER = OutputFormat(".docx", "document", "a Word document", "paper", "docx:paper_bytes")
FORMATS = {format.suffix: format for format in (WORKBOOK, SLIDES, PAPER)}


def format_of(path: Path) -> OutputFormat:
    """By its suffix. A name that asks for no format gets the workbook."""
    return FORMATS.get(path.suffix.lower(), WORKBOOK)


def read_template(path: Path | None) -> "SlideTemplate | None":
    """A PowerPoint template, read and checked, so that a bad one is refused before any work."""
    return None if path is None else resolve_name(f"{__package__}.pptx.template:checked")(path)
