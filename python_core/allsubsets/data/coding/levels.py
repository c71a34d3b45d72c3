"""The categories of a column, in order. The first is the one that the others are compared with."""

from collections.abc import Mapping
from dataclasses import dataclass

from allsubsets.data.read.grid import Hints
from allsubsets.data.text.scales import find_scale
from allsubsets.data.text.normalize import cited
from allsubsets.data.text.normalize import fold
from allsubsets.data.text.normalize import natural_order


@dataclass(frozen=True)
class Levels:
    names: tuple[str, ...]
    position: dict[str | float, int]  # Of each number and each spelling.
    merged: list[str]  # The spellings that differ only in case or punctuation.


def find_levels(numbers: Mapping[float, str], texts: Mapping[str, int], hints: Hints) -> Levels:
    """`numbers` is ascending and gives each a name; `texts` gives each a count."""
    spellings: dict[str, list[str]] = {}
    for text in texts:
        spellings.setdefault(fold(text), []).append(text)
    keys = sorted(spellings, key=natural_order)
    if scale := find_scale(keys):
        keys.sort(key=scale.numbers.__getitem__)
    names: dict[str | float, str] = dict(numbers.items())
    for key in keys:
        commonest = max(spellings[key], key=texts.__getitem__)
        names[key] = hints.value_labels.get(commonest, commonest)
    given = (fold(level) if isinstance(level, str) else level for level in hints.levels)
    order = list(dict.fromkeys([*(key for key in given if key in names), *names]))
    position = {key: i for i, key in enumerate(order)}
    shown_as = [names[key] for key in order]
    return Levels(
        names=tuple(
            name if shown_as.count(name) == 1 else f"{name} ({cited(key)})"
            for name, key in zip(shown_as, order, strict=True)
        ),
        position=position | {text: position[fold(text)] for text in texts},
        merged=[" = ".join(map(cited, alike)) for alike in spellings.values() if len(alike) > 1],
    )
