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
    parts: tuple[str, ...] = ()  # The segments that it is about, if not the whole.

    def within(self, part: str) -> Self:
        """The same, said of one part of the data, such as a segment."""
        return replace(self, text=f"In '{part}': {self.text}", parts=(part,))

    def for_outcome(self, name: str) -> Self:
        """The same, said of one of several outcomes."""
        return replace(self, text=f"For the outcome '{name}': {self.text}")


def texts(notes: Iterable[Note]) -> list[str]:
    return [note.text for note in notes]


class Remarks(list[Note]):
    """What the user is told, gathered along the way."""

    def note(
        self,
        code: str,
        text: str,
        columns: Iterable[str] = (),
        *,
        fix: Mapping[str, Any] | None = None,
        warning: bool = False,
        first: bool = False,
    ) -> None:
        self.insert(0 if first else len(self), Note(code, text, tuple(columns), fix or {}, warning))

    def warn(self, code: str, text: str, columns: Iterable[str] = (), **details: Any) -> None:
        self.note(code, text, columns, warning=True, **details)

    def records(self) -> tuple[Note, ...]:
        """The warnings, then the rest."""
        return tuple(sorted(self, key=lambda note: not note.warning))
