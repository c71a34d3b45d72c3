"""Which of a column's texts are numbers, and under which decimal mark."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from allsubsets.data.coding.variable import Variable
from allsubsets.data.locate.found import RawTable
from allsubsets.data.ratings import is_whole
from allsubsets.data.text.numerals import Numeral, are_like_versions, evident_mark
from allsubsets.wording import cited, shown

_SAMPLE_ROWS, _MOST_VERSIONS = 500, 30
_MARK_NAMES = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class Convention:
    """What is known about the decimal mark from outside a column."""

    chosen: str | None  # By the user.
    elsewhere: str | None  # As the rest of the file shows it.
    point_groups: bool  # Whether 1.234 may well mean 1234: in a file with semicolons.


@dataclass
class Reading:
    numbers: dict[str, float] = field(default_factory=dict)  # By text.
    description: str = ""
    problem: str | None = None


def read_numbers(
    numerals: Mapping[str, Numeral],
    bare: np.ndarray,
    convention: Convention,
    place: Callable[[str], str],
) -> Reading:
    """`bare` is the column's real numbers, NaN elsewhere; `place` finds a text's first cell."""
    numerals = _with_fitting_units(numerals, bare)
    if not numerals:
        return Reading()

    def example(test: Callable[[Numeral], bool]) -> str | None:
        text = next((text for text, numeral in numerals.items() if test(numeral)), None)
        return text and f"{cited(text)} in {place(text)}"

    mark = convention.chosen or evident_mark(numerals.values()) or convention.elsewhere
    problem = None
    if mark is None:
        unclear = {t: n for t, n in numerals.items() if n.is_ambiguous}
        if unclear and (convention.point_groups or any("," in text for text in unclear)):
            problem = (
                f"{example(lambda n: n.is_ambiguous)}, which could have a decimal mark or a "
                "thousands separator. Set 'decimal' to point or comma."
            )
    mark = mark or "."
    if not convention.chosen and (odd := example(lambda n: n.value(mark) is None)):
        problem = (
            f"both decimal marks: {example(lambda n: None in n[:2] and n.value(mark) is not None)} "
            f"and {odd}. Write them all in one way."
        )
    numbers = {t: value for t, n in numerals.items() if (value := n.value(mark)) is not None}
    units = {numeral.unit for numeral in numerals.values()} - {""}
    if len(units) > 1 and not any(numeral.has_word for numeral in numerals.values()):
        first, second = sorted(units)[:2]
        problem = (
            f"different units: {example(lambda n: n.unit == first)} and "
            f"{example(lambda n: n.unit == second)}. Convert them to one."
        )
    plain = [value for text, value in numbers.items() if not numerals[text].unit]
    if "%" in units and (np.abs(np.append(bare, plain)) > 1).any():
        problem = (
            f"percentages, such as {example(lambda n: n.unit == '%')}, beside plain numbers. "
            "Write them all in one way."
        )
    return Reading(numbers, _description(numerals, units, mark), problem)


def _with_fitting_units(numerals: Mapping[str, Numeral], bare: np.ndarray) -> dict[str, Numeral]:
    """A word after a number is a unit only if every number of the column has that word."""
    words = {n.unit.casefold().rstrip(".").removesuffix("s") for n in numerals.values()}
    at_one = {n.unit.casefold() for n in numerals.values() if n.point == 1}
    if len(words) == 2 and len(at_one) == 1:  # 1 Stern and 2 Sterne, 1 stella and 2 stelle.
        singular, plural = min(at_one), {n.unit.casefold() for n in numerals.values()} - at_one
        if len(singular) > 3 and all(word.startswith(singular[:-1]) for word in plural):
            words = at_one
    is_code = any(len(n.unit) == 1 and n.unit.isupper() for n in numerals.values())  # 2B
    if len(words) == 1 and not is_code and np.isnan(bare).all():
        return dict(numerals)
    return {text: numeral for text, numeral in numerals.items() if not numeral.has_word}


def _description(numerals: Mapping[str, Numeral], units: set[str], mark: str) -> str:
    details = []
    if any(numeral.point != numeral.comma for numeral in numerals.values()):
        details.append(f"taking the {_MARK_NAMES[mark]} as the decimal mark")
    if "%" in units:
        details.append("with 50% as 0.5")
    elif units:
        details.append(f"without the unit '{max(units)}'")
    return ", ".join(["text read as numbers", *details])


def are_names(numbers: Mapping[str, float], bare: Sequence[float]) -> bool:
    """Whether categories would lose by being read as `numbers`: 2.10 beside 2.9, 01 beside 1."""
    texts = [*numbers, *map(shown, bare)]
    zero_led = [n for text, n in numbers.items() if text.isdecimal() and text != shown(n)]
    plain = {*bare, *(n for text, n in numbers.items() if text == shown(n))}
    is_long = any(text.isdecimal() and n >= 2**53 for text, n in numbers.items())
    collide = len(set(zero_led)) < len(zero_led) or not plain.isdisjoint(zero_led)
    return collide or is_long or are_like_versions(texts)


def warn_of_versions(variable: Variable, table: RawTable) -> None:
    """A warning where a few values, read as amounts, include both 2.1 and 2.10."""
    rows = np.s_[:: len(variable.values) // _SAMPLE_ROWS + 1]
    if is_whole(variable.values[rows]) or len(np.unique(variable.values[rows])) > _MOST_VERSIONS:
        return
    texts = table.written(variable.position, rows)[1]
    pair = next(
        (t for t in texts if t and f"{t}0" in texts and are_like_versions([t, f"{t}0"])), None
    )
    if pair:
        variable.remarks.warn(
            "codes_as_amounts",
            f"{pair} and {pair}0 were taken as the same amount. "
            "If they are versions or codes, name it in 'categorical'.",
        )
