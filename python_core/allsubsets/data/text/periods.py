"""Putting dates, months and quarters that are written as text in the order of time."""

import re
from collections.abc import Sequence
from itertools import pairwise

from allsubsets.data.text.vocabulary import plain

# In English, German, French, Spanish, Portuguese, Italian, Dutch and Indonesian, without accents.
_MONTHS = (
    "january januar janner janvier enero janeiro gennaio januari",
    "february februar fevrier febrero fevereiro febbraio februari",
    "march marz maerz mrz mars marzo marco maart mrt maret",
    "april avril abril aprile",
    "may mai mayo maio maggio mei",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august aout agosto augustus agustus",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre desember",
)
_MONTH_OF = {
    name[:length]: month
    for month, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
_SEASONS = {
    name: month
    for month, names in (
        (4, "spring fruhjahr fruhling printemps primavera lente voorjaar"),
        (7, "summer sommer ete verano verao zomer"),
        (10, "autumn fall herbst automne otono outono autunno herfst najaar"),
    )
    for name in names.split()
}
_TIME_WORDS = frozenset(
    {
        *("wave", "welle", "vague", "ola", "onda", "ondata", "gelombang", "meting", "round"),
        *("week", "woche", "semaine", "semana", "month", "monat", "mois", "mes", "maand"),
        *("quarter", "quartal", "trimestre", "kwartaal", "year", "jahr", "année", "año", "jaar"),
        *("period", "periode", "période", "periodo", "timepoint", "date", "datum", "fecha"),
    }
)
_YEARS = range(1950, 2100)
_TIME = re.compile(r"[ t,]+\d\d?:\d\d.*")
_PART_OF_YEAR = re.compile(r"(?<![a-z])[qhts] ?([1-4])(?!\d)|(?<!\d)([1-4])[qht](?![a-z])")
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:de|of)\b")

Moment = tuple[int, int, int]  # Year, month, day.


def in_time_order(labels: Sequence[str]) -> list[str]:
    """Folded labels, sorted where they are periods. A few others, such as "Pilot", come last."""
    readings = [
        {label: moment for label in labels if (moment := _moment(label, day_first))}
        for day_first in (True, False)
    ]
    moments = max(readings, key=lambda found: (len(found), -_irregularity(list(found.values()))))
    if len(moments) < max(2, 0.7 * len(labels)):
        # "KW 52 2023" comes before "KW 1 2024".
        are_alike = len({re.sub("[0-9]+", "#", label) for label in labels}) == 1
        return sorted(labels, key=_years) if are_alike else list(labels)
    months = {month for year, month, _ in moments.values() if not year}
    # November, December, January.
    starts = [month for month in months if (month - 2) % 12 + 1 not in months]
    first = starts[0] if len(starts) == 1 else 1

    def key(label: str) -> Moment:
        year, month, day = moments.get(label, (10_000, 0, 0))
        return year, month if year else (month - first) % 12, day

    return sorted(labels, key=key)


def _years(label: str) -> list[int]:
    return [year for year in map(int, re.findall(r"\b[0-9]{4}\b", label)) if year in _YEARS]


def _irregularity(moments: list[Moment]) -> int:
    """Where 03/04 can be read both ways, waves are evenly spaced in the right one."""
    days = sorted(360 * year + 30 * month + day for year, month, day in moments)
    gaps = [later - earlier for earlier, later in pairwise(days)]
    return max(gaps, default=0) - min(gaps, default=0)


def _moment(label: str, day_first: bool) -> Moment | None:
    text = _ORDINAL.sub("", _TIME.sub("", plain(label)))
    words = re.findall("[a-z]+", text)
    month = next(filter(None, (_MONTH_OF.get(w) or _SEASONS.get(w) for w in words)), None)
    if month is None and re.search(r"\d\d", text) and (part := _PART_OF_YEAR.search(text)):
        month, text = int(part[1] or part[2]), text.replace(part[0], " ", 1)
    digits = re.findall("[0-9]+", text)
    if any(len(number) not in (1, 2, 4) for number in digits):
        return None
    years = [int(number) for number in digits if len(number) == 4]
    rest = [int(number) for number in digits if len(number) < 4]
    if month is not None:
        if not years and rest and len(digits[-1]) == 2 and (len(rest) > 1 or not text[0].isdigit()):
            years = [2000 + rest.pop()]
        return max(years, default=0), month, rest[0] if rest else 0
    if not years and len(rest) == 3 and len(digits[-1]) == 2 and not words:
        years = [2000 + rest.pop()]
    if len(years) != 1 or len(rest) not in (1, 2):
        return None
    if day_first and len(digits[0]) < 4:
        rest.reverse()
    month, day = [*rest, 1][:2]
    return (years[0], month, day) if 1 <= month <= 12 and 1 <= day <= 31 else None


def waves_in_order(labels: Sequence[str], column: str) -> list[str]:
    """The labels in the order of time if every one is a period or a numbered wave; else none.

    A bare number or a code such as T1 counts only if the name of the `column` speaks of time.
    """
    if len(labels) < 2:
        return []
    folded = [label.casefold() for label in labels]
    is_timed = not _TIME_WORDS.isdisjoint(_words(re.sub("(?<=[a-z])(?=[A-Z])", " ", column)))
    ordered = in_time_order(folded)
    for day_first in (True, False):
        moments = {moment for label in folded if (moment := _moment(label, day_first))}
        # "Set 1" and "Set 2" would otherwise be days of a Portuguese September.
        is_sure = len({month for _, month, _ in moments}) > 1 or re.search(r"\d{4}", folded[0])
        if len(moments) == len(labels) and (is_sure or is_timed):
            return sorted(labels, key=lambda label: ordered.index(label.casefold()))
    numbers = {label: tuple(map(int, re.findall("[0-9]+", label))) for label in labels}
    stems = {re.sub("[0-9]+", "#", label) for label in folded}
    if len(stems) > 1 or len(set(numbers.values())) < len(labels):
        return []
    are_years = stems == {"#"} and all(year in _YEARS for (year,) in numbers.values())
    if is_timed or are_years or folded[0].split()[0].rstrip("0123456789_-") in _TIME_WORDS:
        # A year decides first, wherever it stands: "Wave 2 2023" comes before "Wave 1 2024".
        return sorted(labels, key=lambda it: sorted(numbers[it], key=lambda n: n not in _YEARS))
    return []


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", text.casefold())
