"""From a column's cells to a Variable: numbers, an answer scale, categories or something else."""

import re
from itertools import islice

import numpy as np
import pandas as pd

from allsubsets.data import limits
from allsubsets.data.coding.declared import (
    apply_mapping,
    blank_codes,
    labels_of_answers,
    take_declared_texts,
)
from allsubsets.data.coding.draft import Choices, Draft
from allsubsets.data.coding.numbers import are_names, read_numbers, warn_of_versions
from allsubsets.data.coding.other_columns import FEW, MANY, OtherColumns, are_dates, kind_of_words
from allsubsets.data.coding.tick_all import LISTS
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
from allsubsets.data.text.normalize import fold
from allsubsets.data.text.numerals import read_numeral
from allsubsets.data.text.points import negated_points, read_marks, read_points, read_signs
from allsubsets.wording import cited, counted, listed, shown

_NEGATIVE = re.compile("-[0-9]{1,3}")
_CHOICE_LIST = re.compile(r"[0-9]{1,2}(?:[,;|] ?[0-9]{1,2}){2,}|[0-9]{1,2}[;|] ?[0-9]{1,2}")


def code_column(texts: OtherColumns, j: int, choices: Choices) -> Variable:
    if not choices.is_named and (prose := texts.as_prose(j)):
        return prose
    return _coded(Draft(texts, j, choices))


def _coded(column: Draft) -> Variable:
    variable = column.variable
    if UNSAVED in column.open:
        return column.refuse(
            f"has formulas with no saved value, first in {column.place(UNSAVED)}. "
            "Open the workbook in Excel, let it calculate, and save it."
        )
    mapped = take_declared_texts(column)
    if column.open:
        _take_signs(column)
        has_numbers = bool(mapped) or not np.isnan(column.values).all()
        for text in missing_texts(column.open, has_numbers=has_numbers):
            column.drop(text)
        _take_points(column)
        _take_numerals(column)
        _take_numbered_labels(column)
    blank_codes(column)
    apply_mapping(column, mapped)
    if column.open:
        _code_texts(column, partly_mapped=bool(mapped))
    elif column.is_category or _has_nominal_labels(column):
        _make_category(column)
    elif column.labels:
        describe_scale(
            variable, labels_of_answers(column), all_offered=bool(column.hints.value_labels)
        )
    if variable.kind == "number" and not column.choices.is_weight:
        warn_of_versions(variable, column.source.table)
    low, high = value_range(variable.values)
    if variable.kind != "mixed" and not low < high:
        variable.kind = "empty" if np.isnan(low) else "constant"
    if np.isinf(low) or np.isinf(high):
        row = int(np.argmax(np.isinf(variable.values)))
        return column.refuse(
            f"has an infinite value in {column.source.table.place(row, variable.position)}. "
            "Correct it, or clear it to make it missing."
        )
    return variable


def _take_signs(column: Draft) -> None:
    may_be = len(column.open) <= FEW and "+" in column.open and not column.is_category
    if may_be and (signs := read_signs(column.open, column.bare_numbers())):
        column.assign(signs)
        column.variable.remarks.note("text_as_numbers", "-- to ++ read as -2 to 2")


def _take_points(column: Draft) -> None:
    if not 0 < len(column.open) <= FEW:
        return
    numbers, remarks = column.bare_numbers(), column.variable.remarks
    if not (numbers or column.is_category) and (marks := read_marks(column.open)):
        column.assign(marks)
        remarks.note("text_as_numbers", "stars or marks read as ratings")
        return
    signed = {text: float(text) for text in column.open if _NEGATIVE.fullmatch(text)}
    if negated := negated_points(column.open, [*numbers, *signed.values()]):
        column.assign(signed)
        column.values[np.isin(column.values, negated)] *= -1
        remarks.note("points_negated", "-2 and the like read as (2), which Excel makes negative")
        numbers = column.bare_numbers()
    points = read_points(column.open, numbers)
    are_all = len(points) == len(column.open) and not numbers
    if are_all and all(p.in_parentheses and not p.label for p in points.values()):
        remarks.warn(
            "points_in_parentheses",
            "numbers such as (2) were taken as the points of a scale. "
            "If they are negative amounts, write them with a minus.",
        )
    column.assign({text: point.number for text, point in points.items()})
    column.labels |= {point.number: point.label for point in points.values() if point.label}
    if not all(point.label for point in points.values()):
        remarks.note("text_as_numbers", "points read without their brackets")


def _take_numerals(column: Draft) -> None:
    numerals = {text: numeral for text in column.open if (numeral := read_numeral(text))}
    reading = read_numbers(numerals, column.values, column.source.convention, column.place)
    if column.is_category and (
        reading.problem or are_names(reading.numbers, column.bare_numbers())
    ):
        return
    column.assign(reading.numbers)
    column.spellings |= {number: text for text, number in reading.numbers.items()}
    if reading.problem:
        column.refuse(f"has {reading.problem}")
    elif reading.numbers:
        column.variable.remarks.note("text_as_numbers", reading.description)


def _take_numbered_labels(column: Draft) -> None:
    if len(column.open) > FEW:
        return
    parsed = {text: parts for text in column.open if (parts := scales.numbered_label(text))}
    pairs = {(number, fold(label)) for number, label in parsed.values()}
    if len(pairs) > len({number for number, _ in pairs}):
        return  # Codes such as 1-A and 1-B.
    if len({label for _, label in pairs}) == 1 < len(pairs):
        return  # Names such as Y1 and Y2, where Y is no yes.
    column.assign({text: number for text, (number, _) in parsed.items()})
    column.labels |= dict(parsed.values())


def _code_texts(column: Draft, *, partly_mapped: bool) -> None:
    """Settle a column that still has texts."""
    if column.is_category:
        return _make_category(column)
    numbers = column.values[~np.isnan(column.values)]
    distinct = np.unique(numbers).tolist()
    if partly_mapped:
        column.refuse(
            f"has answers that 'recode' gives no number: {listed(map(cited, column.open), 8)}, "
            f"first in {column.place(next(iter(column.open)))}. Add them to it."
        )
    elif len(column.open) <= FEW and _take_scale(column, distinct):
        pass
    elif (
        any(map(_CHOICE_LIST.fullmatch, islice(column.open, MANY))) and not column.choices.is_named
    ):
        _pass_over(column, "text", LISTS)
    elif len(numbers) >= column.count(column.open) or len(distinct) > len(column.open):
        _refuse_strays(column, list(column.open), "numbers", "")
    elif strays := _strays_in_scale(column):
        _refuse_strays(
            column, strays, "the answers of a scale", " give each a number with 'recode',"
        )
    elif are_dates(list(islice(column.open, 100))):
        _code_dates(column)
    else:
        _code_words(column, len(distinct), len(numbers))
    return None


def _take_scale(column: Draft, numbers: list[float]) -> bool:
    labels = {fold(text) for text in column.open}
    if numbers and labels <= {"true", "false"} and set(numbers) <= {0, 1}:
        numbers = []
    # A Categorical lists the answers on offer, as neighbouring columns may.
    listed_levels = {fold(level) for level in column.hints.levels if isinstance(level, str)}
    siblings = [set(filter(scales.is_answer, listed_levels)), *column.source.siblings]
    if numbers:
        scale = scales.label_ends(labels, numbers)
    else:
        scale = scales.find_scale(labels, column.count(column.open), siblings)
    if scale is None:
        return False
    ordered = sorted(column.open, key=lambda text: scale.numbers[fold(text)])
    column.assign({text: scale.numbers[fold(text)] for text in ordered})
    spelled = {fold(text): text for text in reversed(ordered)}
    steps = [f"{t} = {scale.numbers[fold(t)]}" for t in ordered if spelled[fold(t)] == t]
    variable = column.variable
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


def _strays_in_scale(column: Draft) -> list[str]:
    """The odd ones out, such as typing errors, in a column of scale answers."""
    if len(column.open) > FEW:
        return []
    labels: set[str] = set()
    for text in sorted(column.open, key=lambda text: -column.texts[text][1]):
        if scales.find_scale(labels | {fold(text)}):
            labels.add(fold(text))
    strays = [text for text in column.open if fold(text) not in labels]
    # A known answer that many gave is no slip: it is the scale that we do not know.
    most = 0.05 if all(map(scales.is_answer, strays)) else 0.2
    are_few = column.count(strays) <= most * column.count(column.open)
    return strays if are_few and len(labels) > 2 else []


def _refuse_strays(column: Draft, strays: list[str], among: str, remedy: str) -> None:
    others = column.count(strays) - 1
    more = f", and text in {counted(others, 'more cell')}" if others else ""
    column.refuse(
        f"has {cited(strays[0])} among {among}, in {column.place(strays[0])}{more}. Correct it,"
        f"{remedy} list it in 'missing_codes', or name the column in 'categorical'."
    )


def _pass_over(column: Draft, kind: Kind, reason: str) -> None:
    column.assign({text: position for position, text in enumerate(column.open)})
    column.variable.kind, column.variable.reason = kind, reason
    column.variable.is_words, column.variable.problem = True, None
    column.variable.remarks.clear()


def _code_dates(column: Draft) -> None:
    if not column.choices.is_named:
        return _pass_over(column, "date", "dates or times")
    texts = list(column.open)
    moments = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True)
    if moments.hasnans:
        text = texts[int(np.argmax(moments.isna()))]
        column.refuse(
            f"has {cited(text)} in {column.place(text)}, which is not a date in the form "
            "2025-12-31. Write the dates so, or name the column in 'categorical'."
        )
        return None
    days = (moments - pd.Timestamp("1899-12-30", tz="UTC")) / pd.Timedelta(days=1)
    column.assign(dict(zip(texts, days.tolist(), strict=True)))
    column.variable.kind = "date"
    column.variable.remarks.note("dates_as_days", "dates counted in days, as in Excel")
    return None


def _code_words(column: Draft, distinct_numbers: int, numbers: int) -> None:
    cells = column.count(column.open) + numbers
    levels = len({fold(text) for text in column.open}) + distinct_numbers
    length = sum(map(len, column.open)) / len(column.open)
    if column.choices.is_named or (levels <= min(FEW, max(cells / 2, 2)) and length <= 80):
        _make_category(column)
    else:
        _pass_over(column, *kind_of_words(levels, cells, len(column.values), length))


def _has_nominal_labels(column: Draft) -> bool:
    is_numbered = any(number is not None for number in column.choices.mapping.values())
    may_be = column.may_be_nominal and bool(column.labels) and not is_numbered
    return may_be and are_nominal(column.values, column.labels)


def _make_category(column: Draft) -> None:
    variable, values = column.variable, column.values
    is_number = ~np.isnan(values)
    numbers = np.unique(values[is_number]).tolist()
    size = len(numbers) + len({fold(text) for text in column.open})
    if size > limits.MAX_LEVELS:
        column.refuse(
            f"has {size:,} different values; the limit for categories is {limits.MAX_LEVELS}. "
            "Merge them into fewer, or leave the column out.",
            cites_cell=False,
        )
        return
    names = {n: column.labels.get(n) or column.spellings.get(n) or shown(n) for n in numbers}
    counts = {text: column.texts[text][1] for text in column.open}
    found = find_levels(names, counts, column.hints)
    places = np.array([found.position[n] for n in numbers], dtype=float)
    values[is_number] = places[np.searchsorted(numbers, values[is_number])]
    column.assign({text: found.position[text] for text in counts})
    variable.kind, variable.levels, variable.problem = "category", found.names, None
    variable.is_ordered = not counts or column.hints.ordered
    variable.forget("text_as_numbers")
    if found.merged:
        variable.remarks.note(
            "spellings_merged", f"spellings merged: {listed(found.merged, most=5)}"
        )
