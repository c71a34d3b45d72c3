"""Text with italics, subscripts and superscripts. Only our own words are ever read for marks."""

import re
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple, Self

_MARKS = re.compile(r"(\{\}|\*[^*]+\*|_[^_]+_|\^[^^]+\^)")


class Run(NamedTuple):
    text: str
    italic: bool = False
    script: Literal["subscript", "superscript"] | None = None


class Styled(str):
    """It is its plain text too, so a renderer that has no italics needs to know nothing of it."""

    runs: tuple[Run, ...]

    def __new__(cls, *runs: Run) -> Self:
        text = super().__new__(cls, "".join(run.text for run in runs))
        text.runs = tuple(run for run in runs if run.text)
        return text

    def __getnewargs__(self) -> tuple[Run, ...]:  # type: ignore[override]
        return self.runs


def runs_of(text: str) -> tuple[Run, ...]:
    return text.runs if isinstance(text, Styled) else (Run(text),)


def phrase(pattern: str, *values: str) -> Styled:
    """`pattern` is ours: *italic*, _subscript_, ^superscript^, and {} for each value as it is."""
    rest = iter(values)

    def runs(piece: str) -> Iterable[Run]:
        match piece[:1]:
            case "{":
                return runs_of(next(rest))
            case "*":
                return [Run(piece[1:-1], italic=True)]
            case "_":
                return [Run(piece[1:-1], italic=True, script="subscript")]
            case "^":
                return [Run(piece[1:-1], script="superscript")]
        return [Run(piece)]

    return Styled(*(run for piece in _MARKS.split(pattern) for run in runs(piece)))


def joined(texts: Iterable[str], between: str = " ") -> Styled:
    """Like `str.join`, which would lose the styles. Empty texts are passed over."""

    def runs() -> Iterator[Run]:
        for at, text in enumerate(filter(None, texts)):
            if at:
                yield Run(between)
            yield from runs_of(text)

    return Styled(*runs())
