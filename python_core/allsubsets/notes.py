"""Notes: what the user is told, as records. Logic reads a note's code, never its words."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self


@dataclass(frozen=True)
class Note:
    code: str  # The same for every note of its kind, whatever the data.
    text: str
    columns: tuple[str, ...] = ()  # The columns or terms that it is about.
    # The options that would settle it, as `Spec` takes them, each with its whole new value.
    fix: Mapping[str, Any] = field(default_factory=dict, hash=False)
    warning: bool = False  # Whether it may make the answer wrong.

    def within(self, part: str) -> Self:
        """The same, said of one part of the data, such as a segment."""
        return replace(self, text=f"In '{part}': {self.text}")


def texts(notes: Iterable[Note]) -> list[str]:
    return [note.text for note in notes]


@dataclass
class Remarks:
    """What the user is told, gathered along the way."""

    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def extend(self, other: "Remarks") -> None:
        self.warnings += other.warnings
        self.notes += other.notes

    def records(self) -> tuple[Note, ...]:
        warnings = (Note("input", text, warning=True) for text in self.warnings)
        return (*warnings, *(Note("input", text) for text in self.notes))
