"""From a column's cells to a Variable: numbers, an answer scale, categories or something else."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from allsubsets.data import limits
from allsubsets.data.coding.missing_codes import unmistakable_codes
from allsubsets.data.coding.numbers import are_names, read_numbers, warn_of_versions
from allsubsets.data.coding.other_columns import FEW, MANY, OtherColumns, are_dates, kind_of_words
from allsubsets.data.coding.value_labels import (
    are_nominal,
    describe_scale,
    find_levels,
    missing_texts,
)
from allsubsets.data.coding.variable import Kind, Variable
from allsubsets.data.ratings import value_range
from allsubsets.data.read.grid import UNSAVED
from allsubsets.data.text import scales
from allsubsets.data.text.normalize import fold, means_missing
from allsubsets.data.text.numerals import as_number, read_numeral
from allsubsets.data.text.points import negated_points, read_marks, read_points, read_signs
from allsubsets.errors import InputError
from allsubsets.wording import cited, counted, listed, quoted, shown

_BLANK = "(blank)"  # Stands for empty cells in `recode`.
_NEGATIVE = re.compile("-[0-9]{1,3}")
_CHOICE_LIST = re.compile(r"[0-9]{1,2}(?:[,;|] ?[0-9]{1,2}){2,}|[0-9]{1,2}[;|] ?[0-9]{1,2}")


@dataclass(frozen=True)
class Choices:
    """What the user said about one column."""

    missing: tuple[str | float, ...]
    mapping: Mapping[str | float, float | None]
    is_category: bool
    is_named: bool
    is_weight: bool
    is_outcome: bool


def code_column(texts: OtherColumns, j: int, choices: Choices) -> Variable:
    if not choices.is_named and (prose := texts.as_prose(j)):
        return prose
    return _Column(texts, j, choices).coded()


class _Column:
    """`_open` holds the texts that have no meaning yet; each step settles some of them."""

    def __init__(self, source: OtherColumns, j: int, choices: Choices) -> None:
        self._source, self._choices, self._hints = source, choices, source.table.hints(j)
        numbers, self._codes = source.table.column(j)
        self._texts = source.distinct(j)
        self._open = dict.fromkeys(self._texts)
        self._variable = Variable(source.table.headings[j], j, numbers.copy())
        self._values = self._variable.values
        self._labels = {v: t for v, t in self._hints.value_labels.items() if not isinstance(v, str)}
        self._spellings: dict[float, str] = {}
        self._may_be_nominal = self._hints.nominal and not (choices.is_weight or choices.is_outcome)
        is_scale = bool(self._texts) and all(map(scales.is_answer, islice(self._texts, FEW)))
        is_categorical = self._may_be_nominal and bool(self._hints.levels) and not is_scale
        self._is_category = choices.is_category or (is_categorical and not choices.mapping)

    def coded(self) -> Variable:
        variable = self._variable
        if UNSAVED in self._open:
            return self._refuse(
                f"has formulas with no saved value, first in {self._place(UNSAVED)}. "
                "Open the workbook in Excel, let it calculate, and save it."
            )
        mapped = self._take_declared_texts()
        if self._open:
            self._take_signs()
            has_numbers = bool(mapped) or not np.isnan(self._values).all()
            for text in missing_texts(self._open, has_numbers=has_numbers):
                self._drop(text)
            self._take_points()
            self._take_numerals()
            self._take_numbered_labels()
        self._blank_codes()
        self._apply_mapping(mapped)
        if self._open:
            self._code_texts(partly_mapped=bool(mapped))
        elif self._is_category or self._has_nominal_labels():
            self._make_category()
        elif self._labels:
            describe_scale(variable, self._labels, all_offered=bool(self._hints.value_labels))
        if variable.kind == "number" and not self._choices.is_weight:
            warn_of_versions(variable, self._source.table)
        low, high = value_range(variable.values)
        if variable.kind != "mixed" and not low < high:
            variable.kind = "empty" if np.isnan(low) else "constant"
        if np.isinf(low) or np.isinf(high):
            row = int(np.argmax(np.isinf(variable.values)))
            return self._refuse(
                f"has an infinite value in {self._source.table.place(row, variable.position)}. "
                "Correct it, or clear it to make it missing."
            )
        return variable

    def _place(self, text: str) -> str:
        row = int(np.argmax(self._codes == self._texts[text][0]))
        return self._source.table.place(row, self._variable.position)

    def _count(self, texts: Mapping[str, object] | list[str]) -> int:
        return sum(self._texts[text][1] for text in texts)

    def _refuse(self, problem: str, *, cites_cell: bool = True) -> Variable:
        self._variable.kind = "mixed"
        if self._variable.problem is None:
            self._variable.problem = InputError(
                f"The column '{self._variable.name}' {problem}", cites_cell=cites_cell
            )
        return self._variable

    def _assign(self, numbers: Mapping[str, float]) -> None:
        """Give the cells that hold these texts these values."""
        if not numbers:
            return
        found = pd.Index([self._texts[text][0] for text in numbers]).get_indexer(self._codes)
        hit = found >= 0
        self._values[hit] = np.array(list(numbers.values()), dtype=float)[found[hit]]
        for text in numbers:
            self._open.pop(text, None)

    def _drop(self, text: str) -> None:
        self._variable.blanked[cited(text)] += self._texts[text][1]
        del self._open[text]

    def _take_declared_texts(self) -> dict[str, float]:
        """Drop the texts declared missing; return those that `recode` turns into numbers."""
        declared: dict[str, float | None] = {
            fold(code): None for code in self._choices.missing if isinstance(code, str)
        }
        if self._is_category:  # Whose numbers may stay text.
            declared |= {shown(c): None for c in self._choices.missing if not isinstance(c, str)}
        declared |= {fold(low): None for low, _ in self._hints.missing if isinstance(low, str)}
        declared |= {fold(k): v for k, v in self._choices.mapping.items() if isinstance(k, str)}
        mapped = {}
        for text in list(self._open) if declared else ():
            if (key := fold(text)) not in declared:
                continue
            if (number := declared[key]) is None:
                self._drop(text)
            else:
                mapped[text] = number
                del self._open[text]
        return mapped

    def _bare_numbers(self) -> list[float]:
        return pd.unique(self._values[~np.isnan(self._values)]).tolist()

    def _take_signs(self) -> None:
        may_be = len(self._open) <= FEW and "+" in self._open and not self._is_category
        if may_be and (signs := read_signs(self._open, self._bare_numbers())):
            self._assign(signs)
            self._variable.remarks.note("text_as_numbers", "-- to ++ read as -2 to 2")

    def _take_points(self) -> None:
        if not 0 < len(self._open) <= FEW:
            return
        numbers, remarks = self._bare_numbers(), self._variable.remarks
        if not (numbers or self._is_category) and (marks := read_marks(self._open)):
            self._assign(marks)
            remarks.note("text_as_numbers", "stars or marks read as ratings")
            return
        signed = {text: float(text) for text in self._open if _NEGATIVE.fullmatch(text)}
        if negated := negated_points(self._open, [*numbers, *signed.values()]):
            self._assign(signed)
            self._values[np.isin(self._values, negated)] *= -1
            remarks.note(
                "points_negated", "-2 and the like read as (2), which Excel makes negative"
            )
            numbers = self._bare_numbers()
        points = read_points(self._open, numbers)
        are_all = len(points) == len(self._open) and not numbers
        if are_all and all(p.in_parentheses and not p.label for p in points.values()):
            remarks.warn(
                "points_in_parentheses",
                "numbers such as (2) were taken as the points of a scale. "
                "If they are negative amounts, write them with a minus.",
            )
        self._assign({text: point.number for text, point in points.items()})
        self._labels |= {point.number: point.label for point in points.values() if point.label}
        if not all(point.label for point in points.values()):
            remarks.note("text_as_numbers", "points read without their brackets")

    def _take_numerals(self) -> None:
        numerals = {text: numeral for text in self._open if (numeral := read_numeral(text))}
        reading = read_numbers(numerals, self._values, self._source.convention, self._place)
        if self._is_category and (
            reading.problem or are_names(reading.numbers, self._bare_numbers())
        ):
            return
        self._assign(reading.numbers)
        self._spellings |= {number: text for text, number in reading.numbers.items()}
        if reading.problem:
            self._refuse(f"has {reading.problem}")
        elif reading.numbers:
            self._variable.remarks.note("text_as_numbers", reading.description)

    def _take_numbered_labels(self) -> None:
        if len(self._open) > FEW:
            return
        parsed = {text: parts for text in self._open if (parts := scales.numbered_label(text))}
        pairs = {(number, fold(label)) for number, label in parsed.values()}
        if len(pairs) > len({number for number, _ in pairs}):
            return  # Codes such as 1-A and 1-B.
        if len({label for _, label in pairs}) == 1 < len(pairs):
            return  # Names such as Y1 and Y2, where Y is no yes.
        self._assign({text: number for text, (number, _) in parsed.items()})
        self._labels |= dict(parsed.values())

    def _number(self, code: str | float) -> float | None:
        """The number that a user's code stands for: itself, or the one with that label."""
        labelled = (n for n, label in self._labels.items() if fold(label) == fold(shown(code)))
        return next(labelled, None) if (number := as_number(code)) is None else number

    def _blank_codes(self) -> None:
        variable, values = self._variable, self._values
        kept = {n for key in self._choices.mapping if (n := self._number(key)) is not None}
        declared = {n for code in self._choices.missing if (n := self._number(code)) is not None}
        variable.settled = frozenset(kept | self._labels.keys())
        for code in sorted(declared - kept):
            variable.blank(values == code, shown(code))
        for number, label in self._labels.items():
            if number not in kept and means_missing(label):
                variable.blank(values == number, f"{shown(number)} ({label})")
        for low, high in self._hints.missing:
            if not isinstance(low, str):
                for code in set(values[(values >= low) & (values <= high)].tolist()) - kept:
                    variable.blank(values == code, shown(code))
        if not self._choices.is_weight:
            for code in sorted(unmistakable_codes(values) - kept):
                variable.blank(values == code, shown(code))

    def _apply_mapping(self, mapped: Mapping[str, float]) -> None:
        mapping = self._choices.mapping
        before = self._values.copy() if mapping else self._values
        changes = [f"{text} = {shown(number)}" for text, number in mapped.items()]
        for key, number in mapping.items():
            if (old := self._number(key)) is None or not (where := before == old).any():
                continue
            if number is None:
                self._variable.blank(where, shown(old))
            elif number != old:
                self._values[where] = number
                changes.append(f"{shown(old)} = {shown(number)}")
        self._assign(mapped)
        by_text = {fold(key): number for key, number in mapping.items() if isinstance(key, str)}
        if (number := by_text.pop(_BLANK, None)) is not None:
            numbers, codes = self._source.table.column(self._variable.position)
            self._values[np.isnan(numbers) & (codes == 0)] = number
            changes.append(f"blank = {shown(number)}")
        known = set(map(fold, [*self._texts, *self._labels.values()])) if by_text else set()
        if unseen := [key for key in by_text if key not in known and as_number(key) is None]:
            self._variable.remarks.note(
                "recode_unseen", f"no cell holds {quoted(unseen)}, named in 'recode'"
            )
        if changes:
            self._labels.clear()
            self._spellings.clear()
            self._variable.settled |= {n for n in mapping.values() if n is not None}
            self._variable.remarks.note("recoded", f"recoded as {', '.join(changes)}")

    def _code_texts(self, *, partly_mapped: bool) -> None:
        """Settle a column that still has texts."""
        if self._is_category:
            return self._make_category()
        numbers = self._values[~np.isnan(self._values)]
        distinct = np.unique(numbers).tolist()
        if partly_mapped:
            self._refuse(
                f"has answers that 'recode' gives no number: {listed(map(cited, self._open), 8)}, "
                f"first in {self._place(next(iter(self._open)))}. Add them to it."
            )
        elif len(self._open) <= FEW and self._take_scale(distinct):
            pass
        elif (
            any(map(_CHOICE_LIST.fullmatch, islice(self._open, MANY)))
            and not self._choices.is_named
        ):
            self._pass_over("text", "lists of choices")
        elif len(numbers) >= self._count(self._open) or len(distinct) > len(self._open):
            self._refuse_strays(list(self._open), "numbers", "")
        elif strays := self._strays_in_scale():
            self._refuse_strays(
                strays, "the answers of a scale", " give each a number with 'recode',"
            )
        elif are_dates(list(islice(self._open, 100))):
            self._code_dates()
        else:
            self._code_words(len(distinct), len(numbers))
        return None

    def _take_scale(self, numbers: list[float]) -> bool:
        labels = {fold(text) for text in self._open}
        if numbers and labels <= {"true", "false"} and set(numbers) <= {0, 1}:
            numbers = []
        # A Categorical lists the answers on offer, as neighbouring columns may.
        listed_levels = {fold(level) for level in self._hints.levels if isinstance(level, str)}
        siblings = [set(filter(scales.is_answer, listed_levels)), *self._source.siblings]
        if numbers:
            scale = scales.label_ends(labels, numbers)
        else:
            scale = scales.find_scale(labels, self._count(self._open), siblings)
        if scale is None:
            return False
        ordered = sorted(self._open, key=lambda text: scale.numbers[fold(text)])
        self._assign({text: scale.numbers[fold(text)] for text in ordered})
        spelled = {fold(text): text for text in reversed(ordered)}
        steps = [f"{t} = {scale.numbers[fold(t)]}" for t in ordered if spelled[fold(t)] == t]
        variable = self._variable
        variable.kind, variable.ends = "scale", (scale.low, scale.high)
        variable.settled |= set(scale.numbers.values())
        variable.remarks.note("scale_coded", f"coded as {', '.join(steps)}")
        if not numbers and scales.has_doubtful_gaps(scale, labels, siblings):
            variable.remarks.warn(
                "scale_gaps",
                f"room was left for answers that no one chose: {', '.join(steps)}. "
                "If the scale had no such answers, give each a number with 'recode'.",
            )
        return True

    def _strays_in_scale(self) -> list[str]:
        """The odd ones out, such as typing errors, in a column of scale answers."""
        if len(self._open) > FEW:
            return []
        labels: set[str] = set()
        for text in sorted(self._open, key=lambda text: -self._texts[text][1]):
            if scales.find_scale(labels | {fold(text)}):
                labels.add(fold(text))
        strays = [text for text in self._open if fold(text) not in labels]
        # A known answer that many gave is no slip: it is the scale that we do not know.
        most = 0.05 if all(map(scales.is_answer, strays)) else 0.2
        are_few = self._count(strays) <= most * self._count(self._open)
        return strays if are_few and len(labels) > 2 else []

    def _refuse_strays(self, strays: list[str], among: str, remedy: str) -> None:
        others = self._count(strays) - 1
        more = f", and text in {counted(others, 'more cell')}" if others else ""
        self._refuse(
            f"has {cited(strays[0])} among {among}, in {self._place(strays[0])}{more}. Correct it,"
            f"{remedy} list it in 'missing_codes', or name the column in 'categorical'."
        )

    def _pass_over(self, kind: Kind, reason: str) -> None:
        self._assign({text: position for position, text in enumerate(self._open)})
        self._variable.kind, self._variable.reason = kind, reason
        self._variable.is_words, self._variable.problem = True, None
        self._variable.remarks.clear()

    def _code_dates(self) -> None:
        if not self._choices.is_named:
            return self._pass_over("date", "dates or times")
        texts = list(self._open)
        moments = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True)
        if moments.hasnans:
            text = texts[int(np.argmax(moments.isna()))]
            self._refuse(
                f"has {cited(text)} in {self._place(text)}, which is not a date in the form "
                "2025-12-31. Write the dates so, or name the column in 'categorical'."
            )
            return None
        days = (moments - pd.Timestamp("1899-12-30", tz="UTC")) / pd.Timedelta(days=1)
        self._assign(dict(zip(texts, days.tolist(), strict=True)))
        self._variable.kind = "date"
        self._variable.remarks.note("dates_as_days", "dates counted in days, as in Excel")
        return None

    def _code_words(self, distinct_numbers: int, numbers: int) -> None:
        cells = self._count(self._open) + numbers
        levels = len({fold(text) for text in self._open}) + distinct_numbers
        length = sum(map(len, self._open)) / len(self._open)
        if self._choices.is_named or (levels <= min(FEW, max(cells / 2, 2)) and length <= 80):
            self._make_category()
        else:
            self._pass_over(*kind_of_words(levels, cells, len(self._values), length))

    def _has_nominal_labels(self) -> bool:
        is_numbered = any(number is not None for number in self._choices.mapping.values())
        may_be = self._may_be_nominal and bool(self._labels) and not is_numbered
        return may_be and are_nominal(self._values, self._labels)

    def _make_category(self) -> None:
        variable, values = self._variable, self._values
        is_number = ~np.isnan(values)
        numbers = np.unique(values[is_number]).tolist()
        size = len(numbers) + len({fold(text) for text in self._open})
        if size > limits.MAX_LEVELS:
            self._refuse(
                f"has {size:,} different values; the limit for categories is {limits.MAX_LEVELS}. "
                "Merge them into fewer, or leave the column out.",
                cites_cell=False,
            )
            return
        names = {n: self._labels.get(n) or self._spellings.get(n) or shown(n) for n in numbers}
        counts = {text: self._texts[text][1] for text in self._open}
        found = find_levels(names, counts, self._hints)
        places = np.array([found.position[n] for n in numbers], dtype=float)
        values[is_number] = places[np.searchsorted(numbers, values[is_number])]
        self._assign({text: found.position[text] for text in counts})
        variable.kind, variable.levels, variable.problem = "category", found.names, None
        variable.is_ordered = not counts or self._hints.ordered
        variable.forget("text_as_numbers")
        if found.merged:
            variable.remarks.note(
                "spellings_merged", f"spellings merged: {listed(found.merged, most=5)}"
            )
