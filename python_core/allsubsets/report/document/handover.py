"""Slides and a paper as plain data, made of the same blocks as the sheets."""

from collections.abc import Sequence
from dataclasses import dataclass

from allsubsets.report.document.blocks import Chart, Paragraph, TableBlock


@dataclass(frozen=True)
class SlideTemplate:
    """A firm's PowerPoint file."""

    name: str
    content: bytes


@dataclass(frozen=True)
class Slide:
    title: str  # The finding, as a sentence.
    exhibit: Chart | TableBlock | None
    points: Sequence[Paragraph]  # The first matter most: what has no room goes to the notes.
    base: str
    notes: Sequence[str] = ()  # For the speaker.


@dataclass(frozen=True)
class Deck:
    title: str
    subtitle: Sequence[str]  # Its lines.
    slides: Sequence[Slide]  # Those after the cover.
    template: SlideTemplate | None = None


@dataclass(frozen=True)
class Section:
    heading: str
    paragraphs: Sequence[str]


@dataclass(frozen=True)
class Exhibit:
    """A numbered table or figure. Its title is its block's."""

    number: str  # "Table 1".
    block: Chart | TableBlock
    note: str


@dataclass(frozen=True)
class Paper:
    title: str
    sections: Sequence[Section]
    references: Sequence[str]
    exhibits: Sequence[Exhibit]
