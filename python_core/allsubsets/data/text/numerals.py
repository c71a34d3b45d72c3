"""Numbers written as text: either decimal mark, thousands, percentages, currency and units."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

DECIMAL_MARKS = {"auto": None, "point": ".", "comma": ","}

_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺₪฿]|USD|EUR|GBP|CHF|JPY|CAD|AUD|kr\.?|zł)"
_NUMERAL = re.compile(
    rf"'?(?P<sign>[-+]?) ?(?P<currency>{_CURRENCY})? ?(?P<late_sign>-?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?\.?)(?:[eE](?P<exponent>[-+]?[0-9]{1,4}))?"
    rf" ?(?P<unit>%|{_CURRENCY}|°?[^\W\d_]{{1,10}}(?:/[^\W\d_]{{1,3}})?[23]?\.?|°)?"
)
_INFINITY = re.compile(r"([-+]?)(?:inf|infinity|∞)", re.IGNORECASE)
_VERSION = re.compile(r"[0-9]+[.,]([0-9]+)")
_SIGNS = str.maketrans("−–’", "--'")
_GROUPED = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{3}})+"
        rf"|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}})(?:[{mark}](?P<fraction>[0-9]*))?"
    )
    for mark, group in (".,", ",.")
}


class Numeral(NamedTuple):
    """A text's value under each decimal mark; None where that mark makes no sense of it."""

    point: float | None
    comma: float | None
    unit: str = ""  # "%", a currency or a word, as written.

    def value(self, mark: str) -> float | None:
        return self.point if mark == "." else self.comma

    @property
    def is_ambiguous(self) -> bool:
        return None not in (self.point, self.comma) and self.point != self.comma

    @property
    def has_word(self) -> bool:
        """Whether the unit is one that only the rest of its column can vouch for."""
        return self.unit not in ("", "%") and not re.fullmatch(_CURRENCY, self.unit)


def read_numeral(text: str) -> Numeral | None:
    """What `text` may mean as a number. A percentage is a fraction, as in Excel."""
    if not text.isascii():
        # Not NFKC throughout, which would make 52 of 5².
        text = "".join(
            c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c)
            for c in text.translate(_SIGNS)
        )
    if text.startswith('="') and text.endswith('"'):  # How exports keep leading zeros.
        text = text[2:-1]
    elif text.startswith("(") and text.endswith(")"):  # An accountant's minus.
        text = f"-{text[1:-1]}"
    parts = _NUMERAL.fullmatch(text)
    if parts is None:
        infinity = _INFINITY.fullmatch(text)
        return Numeral(*2 * [float(f"{infinity[1]}inf")]) if infinity else None  # type: ignore[arg-type]
    if parts["sign"] and parts["late_sign"]:
        return None
    unit = parts["unit"] or parts["currency"] or ""
    exponent = int(parts["exponent"] or 0) - 2 * (unit == "%")

    def under(mark: str) -> float | None:
        split = _GROUPED[mark].fullmatch(parts["digits"])
        if split is None:
            return None
        whole = re.sub("[^0-9]", "", split["whole"])
        sign = parts["sign"] or parts["late_sign"]
        return float(f"{sign}0{whole}.{split['fraction'] or ''}e{exponent}")

    point, comma = under("."), under(",")
    return None if point is None and comma is None else Numeral(point, comma, unit)


def as_number(code: str | float) -> float | None:
    """The number in a code that a user gave, perhaps as text."""
    if not isinstance(code, str):
        return code
    numeral = read_numeral(code.strip())
    return numeral.point if numeral and not numeral.has_word else None


def evident_mark(numerals: Iterable[Numeral | None]) -> str | None:
    """The decimal mark of most numerals that make sense in only one way."""
    votes = Counter(
        "," if numeral.point is None else "."
        for numeral in numerals
        if numeral and None in (numeral.point, numeral.comma) and not numeral.has_word
    )
    return max(".,", key=votes.__getitem__) if votes else None


def are_like_versions(texts: Iterable[str]) -> bool:
    """Whether one ends in a zero that another does without, as 2.10 beside 2.9."""
    decimals = [parts[1] for text in texts if (parts := _VERSION.fullmatch(text))]
    decimals = [digits for digits in decimals if digits.strip("0")]
    return any(d.endswith("0") and len(d) > min(map(len, decimals)) for d in decimals)
