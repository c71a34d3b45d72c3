"""Codes for "no answer", unmistakable or only suspect."""

from collections.abc import Sequence

import numpy as np

from allsubsets.data.coding.variable import Variable
from allsubsets.data.ratings import TOP_RATING, is_whole, straight_lines, value_range
from allsubsets.notes import Remarks
from allsubsets.spec import EVERY_COLUMN, Spec
from allsubsets.wording import listed, quoted, shown

_CODES_AMONG_RATINGS = (-9.0, -66.0, -77.0, -88.0, -97.0, -98.0, -99.0)
_CODES_AMONG_SCORES = (-99.0, -998.0, -999.0, -9998.0, -9999.0)
_HIGH_CODES = (77, 88, 97, 98, 99, 777, 888, 997, 998, 999, 8888, 9998, 9999, 99999, 999999)
_LOW_CODES = (-1, -2, -3, -7, -8, -9, -77, -88, -97, -98, -99, -998, -999, -9998, -9999)
_BESIDE_FIVE_POINTS = {0: 1, 6: 5}  # Each code's neighbour on the scale.


def unmistakable_codes(values: np.ndarray) -> set[float]:
    """Codes such as -99 where every other value is a rating, or a whole score up to 100."""
    if value_range(values)[0] not in (*_CODES_AMONG_RATINGS, *_CODES_AMONG_SCORES):
        return set()
    negative = set(values[values < 0].tolist())
    rest = values[values >= 0]
    if not len(rest) or not is_whole(rest):
        return set()
    ratings = rest[rest < 77]  # High codes are judged later.
    allowed = set(_CODES_AMONG_SCORES) if rest.max() <= 100 else set()
    if len(ratings) > len(rest) / 2 and ratings.max() <= TOP_RATING:
        allowed = {*_CODES_AMONG_RATINGS, *_CODES_AMONG_SCORES}
    return negative if negative <= allowed else set()


def warn_of_suspect_codes(
    outcome: Variable, predictors: Sequence[Variable], spec: Spec, remarks: Remarks
) -> None:
    """A warning that names each suspect value, with its columns and counts."""
    numeric = [v for v in (outcome, *predictors) if v.kind in ("number", "scale")]
    found = {v.name: _isolated_codes(v.as_answered) for v in numeric}
    five_point = [v for v in numeric if _is_five_point(v.as_answered, found[v.name])]
    if outcome.kind != "category" or len(outcome.levels) == 2:
        for code in _codes_that_fall_back(outcome, five_point, found):
            for variable in five_point:
                found[variable.name].append(code)
    counts: dict[float, dict[str, int]] = {}
    for variable in numeric:
        for code in set(found[variable.name]) - variable.settled:
            if count := np.count_nonzero(variable.as_answered == code):
                counts.setdefault(code, {})[variable.name] = int(count)
    if not counts:
        return
    codes = sorted(counts, key=lambda code: -sum(counts[code].values()))
    places = [
        f"{shown(code)} in {listed((f'{name} ({n:,})' for name, n in counts[code].items()), 40)}"
        for code in codes
    ]
    declared = dict(spec.missing_codes or {})
    for code in sorted(codes):
        declared |= {column: (*declared.get(column, ()), code) for column in counts[code]}
    remarks.warn(
        "suspect_codes",
        f"{listed(map(shown, sorted(codes)))} may mean 'no answer' but "
        f"{'was' if len(codes) == 1 else 'were'} analysed as given, which can change the ranking. "
        "Check the questionnaire, and declare any such code in 'missing_codes'. Cells affected: "
        f"{'; '.join(places)}.",
        dict.fromkeys(column for code in codes for column in counts[code]),
        fix={"missing_codes": declared},
        first=True,
    )


def _isolated_codes(values: np.ndarray) -> list[float]:
    """Customary codes that lie far from all other values, and an 11 beside a 0 to 10 scale."""
    low, high = value_range(values)
    if low not in _LOW_CODES and high not in (8, 9, 11, *_HIGH_CODES):
        return []
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    rest, codes = distinct.tolist(), []
    while rest and rest[-1] in _HIGH_CODES:
        codes.append(rest.pop())
    if len(rest) < 2 or min(codes, default=0) < 2.5 * rest[-1]:
        far = [code for code in codes if len(rest) > 1 and code > 9 * min(codes)]
        rest, codes = [value for value in distinct.tolist() if value not in far], far
    negative = [value for value in rest if value < 0]
    rest = rest[len(negative) :]
    if len(rest) < 2:
        return codes
    ratings = rest[-1] <= TOP_RATING and is_whole(distinct)
    if set(negative) <= set(_LOW_CODES):
        # -1 beside 0 is a step of the scale, unless the scale is long.
        gap = rest[0] >= 1 or rest[-1] >= 7
        codes += [code for code in negative if code <= -77 or (ratings and (gap or code <= -7))]
    if ratings and rest[0] >= 1 and 2 < len(inside := [v for v in rest if v <= 5]) < len(rest):
        beyond = rest[len(inside) :]
        codes += beyond if set(beyond) <= {8, 9} and inside[-1] >= 4 else []
    if ratings and rest[-1] == 11:
        tally = dict(zip(distinct.tolist(), counts.tolist(), strict=True))
        high_answers = sum(n for value, n in tally.items() if 7 <= value <= 10)
        mostly_high = high_answers > sum(n for value, n in tally.items() if 0 <= value < 7)
        codes += [11.0] if mostly_high and tally[11] < tally.get(10, 0) else []
    return codes


def _without(values: np.ndarray, codes: Sequence[float]) -> np.ndarray:
    return np.where(np.isin(values, codes), np.nan, values) if codes else values


def _is_five_point(values: np.ndarray, codes: Sequence[float]) -> bool:
    values = _without(values, codes)
    low, high = value_range(values)
    return low >= 0 and 4 <= high <= 6 and is_whole(values)


def _codes_that_fall_back(
    outcome: Variable, five_point: Sequence[Variable], isolated: dict[str, list[float]]
) -> list[float]:
    """0 or 6, if in two columns those who gave it rate the outcome unlike their neighbours."""
    items = [_without(v.as_answered, isolated[v.name]) for v in five_point if v is not outcome]
    holders = [values for values in items if {0, 6} & set(value_range(values))]
    if len(holders) < 2:
        return []
    y = _without(outcome.as_answered, isolated.get(outcome.name, []))
    usable = ~np.isnan(y) & ~straight_lines(items)
    if not usable.any():
        return []
    y = y - y[usable].mean()
    flags = dict.fromkeys(_BESIDE_FIVE_POINTS, 0)
    for values in holders:
        rows = usable & ~np.isnan(values)
        for code in _falls_back(values[rows].astype(np.intp), y[rows]):
            flags[code] += 1
    return [float(code) for code, count in flags.items() if count >= 2]


def _falls_back(x: np.ndarray, y: np.ndarray) -> list[int]:
    counts = np.bincount(x, minlength=7)
    sums, squares = np.bincount(x, y, minlength=7), np.bincount(x, y * y, minlength=7)
    steps, n = np.arange(1, 6), counts[1:6].sum()
    if n < 10 or np.count_nonzero(counts[1:6]) < 3:
        return []
    centre, mean = counts[1:6] @ steps / n, sums[1:6].sum() / n
    spread = counts[1:6] @ (steps - centre) ** 2
    slope = sums[1:6] @ (steps - centre) / spread
    variance = (squares[1:6].sum() - n * mean**2 - slope**2 * spread) / (n - 2)
    flagged = []
    for code, neighbour in _BESIDE_FIVE_POINTS.items():
        if not (counts[code] and counts[neighbour] and variance > 0):
            continue
        onward = np.sign(slope) * (code - neighbour)
        observed = sums[code] / counts[code]
        from_fit = onward * (mean + slope * (code - centre) - observed)
        from_neighbour = onward * (sums[neighbour] / counts[neighbour] - observed)
        fit_error = np.sqrt(variance * (1 / counts[code] + 1 / n + (code - centre) ** 2 / spread))
        neighbour_error = np.sqrt(variance * (1 / counts[code] + 1 / counts[neighbour]))
        if from_fit > 3 * fit_error and from_neighbour > 2 * neighbour_error:
            flagged.append(code)
    return flagged


def warn_of_codes_inside_scales(
    variables: Sequence[Variable], spec: Spec, remarks: Remarks
) -> None:
    """A warning where a code declared for all columns removed a value from the middle of one."""
    declared = dict(spec.missing_codes or {})
    codes = declared.get(EVERY_COLUMN, ())
    for code in (code for code in codes if not isinstance(code, str)):
        hit = [
            v.name
            for v in variables
            if shown(code) in v.blanked
            and v.kind in ("number", "scale")
            and (v.as_answered == code - 1).any()
            and (v.as_answered == code + 1).any()
        ]
        if hit:
            others = (v.name for v in variables if v.name not in hit)
            by_column = {name: (*declared.get(name, ()), code) for name in others}
            by_column[EVERY_COLUMN] = tuple(other for other in codes if other != code)
            remarks.warn(
                "code_inside_scale",
                f"The missing code {shown(code)} lies in the middle of the values of "
                f"{quoted(hit)}, where it may be a real answer. "
                "If so, give 'missing_codes' column by column.",
                hit,
                fix={"missing_codes": declared | by_column},
            )
