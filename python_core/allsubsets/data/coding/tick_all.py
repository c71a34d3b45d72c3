"""Tick-all columns: finding them, and splitting the named ones into a column for each option."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, product

import numpy as np
import pandas as pd

from allsubsets.data.coding.variable import Variable
from allsubsets.data.locate.column_names import Names
from allsubsets.data.locate.found import ColumnHeading, RawTable
from allsubsets.data.text.choice_lists import SEPARATORS, read_lists
from allsubsets.data.text.normalize import fold, natural_order
from allsubsets.notes import Remarks
from allsubsets.spec import EVERY_COLUMN, Spec
from allsubsets.wording import quoted, shown

LISTS = "lists of choices"
_JOINT = " - "  # Between the column's name and an option.
_OTHER = "other answers"
_SAMPLE_ROWS = 500
_TEXTS = ("Not selected", "Selected")  # Unlike 0 and 1, safe from the user's missing codes.


class _Lists:
    """A column's distinct texts, the options in each, and which text each row has."""

    def __init__(self, table: RawTable, j: int, rows: np.ndarray | slice) -> None:
        self.positions, self.texts = table.written(j, rows)
        counts = np.bincount(self.positions, minlength=len(self.texts))
        self.counts = Counter[str]()
        for text, count in zip(self.texts, counts.tolist(), strict=True):
            self.counts[text] += count
        del self.counts[""]
        self.counts = +self.counts
        self.options = read_lists(self.counts)


def _find_lists(table: RawTable, j: int, spec: Spec) -> _Lists | None:
    numbers, codes = table.column(j)
    step = len(codes) // (10 * _SAMPLE_ROWS) + 1
    texts = (table.grid.texts[code] for code in pd.unique(codes[::step]).tolist())
    if not any(mark in text for text in texts for mark in SEPARATORS):
        # Where the comma is the file's decimal mark, "1,3" has become a number.
        some = numbers[::step]
        if (
            table.grid.decimal != ","
            or ((some < 1) & (some != -99)).any()
            or not (np.floor(some) < some).any()
        ):
            return None
    filled = np.flatnonzero((codes != 0) | ~np.isnan(numbers))
    sample = _Lists(table, j, filled[:: len(filled) // _SAMPLE_ROWS + 1])
    if not sample.options:
        return None
    are_pairs = all(text.replace(",", "", 1).isdecimal() for text in sample.options)
    if are_pairs and spec.decimal == "comma":
        return None
    lists = _Lists(table, j, np.s_[:])
    return lists if lists.options else None


def as_lists_of_choices(table: RawTable, j: int, spec: Spec) -> Variable | None:
    """A tick-all column, passed over."""
    if not (lists := _find_lists(table, j, spec)):
        return None
    is_filled = np.array(list(map(bool, lists.texts)))[lists.positions]
    values = np.where(is_filled, lists.positions, np.nan)
    return Variable(table.headings[j], j, values, "text", reason=LISTS, is_words=True)


def ticks_by_option(table: RawTable, variable: Variable) -> dict[str, np.ndarray]:
    """By folded option, the rows that ticked it, alone or among others."""
    lists = _Lists(table, variable.position, np.s_[:])
    boxes = _boxes(lists, set()) if lists.options else {}
    return {fold(option): box == 1 for option, box in boxes.items()}


def split_named(table: RawTable, spec: Spec) -> tuple[RawTable, Spec]:
    """Split the tick-all columns that `spec` lists, or of which it names an option's column."""
    names = Names(table.headings)
    lists = [
        spec.x or (),
        spec.always,
        *(spec.groups or {}).values(),
        *(spec.scores or {}).values(),
    ]
    entries = list(chain(*lists))
    listed = [part for entry in entries for part in _parts(entry, names)]
    whole = [*spec.outcomes, *spec.side_columns, *spec.categorical, *spec.recodings]
    keys = [*spec.exclude, *(spec.where or ()), *(spec.missing_codes or ()), *(spec.labels or ())]
    unknown = (name for name in chain(entries, listed, whole, keys) if not names.knows(name))
    sources = names.known(start for name in unknown for start in _starts(name))
    wanted = names.known(listed) - names.known(whole)
    wanted -= names.known(spec.exclude) - set(chain(*map(names.candidates, listed)))
    made: dict[str, list[str]] = {}
    # From the right, so that the columns yet to be split keep their places.
    for j, heading in reversed(list(enumerate(table.headings))):
        if heading.name in wanted | sources and (found := _find_lists(table, j, spec)):
            missing = {
                fold(shown(code))
                for key, codes in (spec.missing_codes or {}).items()
                if key == EVERY_COLUMN or heading.name in names.known([key])
                for code in codes
            }
            table, made[heading.name] = _with_boxes(table, j, _boxes(found, missing))
    made = {name: own for name, own in made.items() if name in wanted}
    return table, _restated(spec, made, names, Names(table.headings)) if made else spec


def _parts(entry: str, names: Names) -> list[str]:
    return [entry] if names.knows(entry) else entry.split(":")


def _restated(spec: Spec, made: dict[str, list[str]], before: Names, after: Names) -> Spec:
    """`spec` with the options' columns wherever it listed the column that they were `made` from."""
    excluded, in_patterns = after.known(spec.exclude), list[str]()

    def options(part: str) -> list[str]:
        sources = [name for name in made if name in before.known([part])]
        own = [name for source in sources for name in made[source] if name not in excluded]
        if not before.is_pattern(part):
            return own if sources else [part]
        in_patterns.extend(sources)
        return [part, *(name for name in own if name not in after.known([part]))]

    def spelled_out(entries: Iterable[str]) -> tuple[str, ...]:
        terms = (product(*map(options, _parts(entry, before))) for entry in entries)
        return tuple(map(":".join, chain(*terms)))

    return replace(
        spec,
        x=spec.x and spelled_out(spec.x),
        always=spelled_out(spec.always),
        groups={group: spelled_out(own) for group, own in (spec.groups or {}).items()},
        scores={score: spelled_out(own) for score, own in (spec.scores or {}).items()},
        exclude=tuple(dict.fromkeys([*spec.exclude, *in_patterns])),
    )


def _starts(name: str) -> Iterator[str]:
    while name := name.rpartition(_JOINT)[0]:
        yield name


def _boxes(lists: _Lists, missing: set[str]) -> dict[str, np.ndarray]:
    """By option, for each row: 1 if it was ticked, 0 if not, and -1 for no answer."""
    assert lists.options
    answers = {"": [], **{t: own for t, own in lists.options.items() if fold(t) not in missing}}
    uses, spelling = Counter[str](), dict[str, str]()
    for text, count in lists.counts.most_common():
        for option in answers.get(text, ()):
            uses[fold(option)] += count
            spelling.setdefault(fold(option), option)
    typed = {key for key, count in uses.items() if count == 1 and not key.isdecimal()}
    if len(typed) < 2:
        typed = set()
    keys = {spelling[key]: {key} for key in sorted(uses.keys() - typed, key=natural_order)}
    if typed:
        keys[_OTHER] = typed
    ticks = [set(map(fold, answers[text])) if text in answers else None for text in lists.texts]
    return {
        option: np.array([-1 if t is None else bool(t & own) for t in ticks], int)[lists.positions]
        for option, own in keys.items()
    }


def _with_boxes(
    table: RawTable, j: int, boxes: dict[str, np.ndarray]
) -> tuple[RawTable, list[str]]:
    """The table with these columns after column `j`, and the names of those that vary."""
    source = table.headings[j]
    taken = {heading.name for heading in table.headings}
    varied = {option: box for option, box in boxes.items() if (box == 0).any()}
    headings = []
    for option in varied:
        name = f"{source.name}{_JOINT}{option}"
        while name in taken:
            name += " (ticked)"
        headings.append(ColumnHeading(name, source.label and f"{source.label}{_JOINT}{option}"))
    if not varied:
        return table, [source.name]
    table = table.with_columns(j + 1, headings, np.array(list(varied.values())), _TEXTS)
    names, remarks = [heading.name for heading in headings], Remarks(table.remarks)
    text = f"'{source.name}' holds lists of choices, and was split into {quoted(names)}."
    text += " A blank counts as nothing ticked."
    if _OTHER in boxes:
        text += f" Texts that occur only once are the '{_OTHER}'."
    if everyone := [option for option in boxes if option not in varied]:
        text += f" Everyone ticked {quoted(everyone)}, which has no column."
    remarks.note("lists_split", text, [source.name, *names])
    return replace(table, remarks=remarks), names
