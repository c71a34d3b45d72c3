"""Each kind of likelihood as cases for the one kernel. Arrays hold one column a row.

- Logistic: each case is multiplied by +1 for a yes and -1 for a no, so that its linear predictor
  is a margin m, and its log-likelihood -log(1 + exp(-m)).
- Ordinal: F(a) - F(b) = F(a) F(-b) (1 - exp(b - a)) for the logistic F. So a row is a logistic
  case for the threshold on either side of it, and the last factor is one case for its category.
- Negative binomial: the gamma functions depend on theta alone, and are one case for each count.

Those cases of whole categories or counts are the tail. Cases of weight 0 pad the head and the
tail to whole vectors.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from allsubsets.engine.simd import LANES, aligned_zeros

LOGISTIC, ORDINAL, MULTINOMIAL, POISSON, NEGATIVE_BINOMIAL = range(5)


class Design(NamedTuple):
    """The data of a model. Rows of weight 0 are left out."""

    x: np.ndarray  # (rows, q), standardised: the fixed columns, then term after term; no intercept.
    y: np.ndarray  # (rows,): 0 and 1, numbers that order or name categories, or counts.
    weights: np.ndarray  # (rows,)
    fixed: int  # Columns that are in every model.
    widths: np.ndarray  # (p,): columns per term.


class Cases(NamedTuple):
    """A sample as the kernels take it."""

    kind: int
    columns: np.ndarray  # (k, n): the intercept or thresholds, the fixed columns, then the terms'.
    weights: np.ndarray  # (n,), in units of `scale`.
    scale: float
    starts: np.ndarray  # (p + 1,): each term's first column, then the number of columns.
    head: int  # The cases before the tail.
    # (3, n): the category or count, the log of a count's factorial, and its case in the tail.
    outcomes: np.ndarray
    guess: np.ndarray  # (n,): linear predictors to start from.
    places: np.ndarray  # (parts, rows): the cases that each row of the design is in, or -1.
    equations: int = 1  # Linear predictors per case.
    free_theta: int = 0  # 1 if log theta is estimated, as the last parameter.
    log_theta: float = 0.0  # Where it is held, or starts.


class _Distinct(NamedTuple):
    """The rows of a design, with identical ones merged: ratings often have many."""

    x: np.ndarray  # (q, n)
    y: np.ndarray
    weights: np.ndarray  # In units of `scale`.
    scale: float
    of_row: np.ndarray  # (rows,): which of these each row is, or -1.


def logistic_cases(design: Design) -> Cases:
    rows = _distinct(design)
    cases = _one_each(LOGISTIC, design, rows)
    cases.columns[:, : len(rows.y)] *= np.where(rows.y, 1.0, -1.0)
    return cases


def multinomial_cases(design: Design) -> Cases:
    """An equation for each category that occurs, but the first."""
    rows = _distinct(design)
    seen, category = np.unique(rows.y, return_inverse=True)
    cases = _one_each(MULTINOMIAL, design, rows)
    cases.outcomes[0, : len(category)] = category
    return cases._replace(equations=len(seen) - 1)


def poisson_cases(design: Design) -> Cases:
    return _counts(POISSON, design, _distinct(design), 0)


def negative_binomial_cases(design: Design, theta: float | None = None) -> Cases:
    """Without `theta`, each model estimates its own."""
    rows = _distinct(design)
    counts, which = np.unique(rows.y, return_inverse=True)
    cases = _counts(NEGATIVE_BINOMIAL, design, rows, len(counts))
    tail = slice(cases.head, cases.head + len(counts))
    cases.outcomes[0, tail], cases.weights[tail] = counts, np.bincount(which, rows.weights)
    cases.outcomes[2, : len(which)] = cases.head + which
    return cases._replace(
        places=_places(rows, np.arange(len(which)), cases.head + which),
        free_theta=int(theta is None),
        log_theta=0.0 if theta is None else float(np.log(theta)),
    )


def ordinal_cases(design: Design) -> Cases:
    """The first columns are the thresholds between the categories that occur."""
    rows = _distinct(design)
    category = np.unique(rows.y, return_inverse=True)[1]
    mass, cuts = np.bincount(category, rows.weights), int(category.max())
    below, above = np.flatnonzero(category < cuts), np.flatnonzero(category > 0)
    source, cut = np.r_[below, above], np.r_[category[below], category[above] - 1]
    signs, n = np.r_[np.ones(len(below)), -np.ones(len(above))], len(source)

    cases = _empty(ORDINAL, design, rows, cuts, n, cuts - 1)
    cases.columns[cut, np.arange(n)] = signs
    cases.columns[cuts:, :n] = rows.x[:, source] * -signs
    cases.weights[:n] = rows.weights[source]
    inner = np.arange(1, cuts)
    gaps = cases.head + inner - 1
    cases.columns[inner, gaps], cases.columns[inner - 1, gaps] = 1, -1
    cases.weights[gaps] = mass[inner]
    thresholds = np.log(np.cumsum(mass)[:-1] / np.cumsum(mass[::-1])[-2::-1])
    cases.guess[:] = thresholds @ cases.columns[:cuts]

    first, second = np.full((2, len(category)), -1)
    first[below], second[above] = np.arange(len(below)), np.arange(len(below), n)
    gap = np.where((category > 0) & (category < cuts), cases.head + category - 1, -1)
    return cases._replace(places=_places(rows, first, second, gap))


def case_totals(cases: Cases, by_row: np.ndarray) -> np.ndarray:
    """(n,): the sum of `by_row` over the rows that are in each case."""
    size = len(cases.weights) + 1
    return np.sum([np.bincount(part + 1, by_row, size)[1:] for part in cases.places], axis=0)


def _counts(kind: int, design: Design, rows: _Distinct, tail: int) -> Cases:
    cases, n = _one_each(kind, design, rows, tail), len(rows.y)
    cases.outcomes[:2, :n] = rows.y, gammaln(rows.y + 1)
    cases.guess[:n] = np.log(np.average(rows.y, weights=rows.weights))
    return cases


def _one_each(kind: int, design: Design, rows: _Distinct, tail: int = 0) -> Cases:
    n = len(rows.y)
    cases = _empty(kind, design, rows, 1, n, tail)
    cases.columns[0, :n], cases.columns[1:, :n], cases.weights[:n] = 1, rows.x, rows.weights
    return cases


def _empty(kind: int, design: Design, rows: _Distinct, leading: int, head: int, tail: int) -> Cases:
    head, tail = (-(-count // LANES) * LANES for count in (head, tail))
    return Cases(
        kind=kind,
        columns=aligned_zeros(leading + len(rows.x), head + tail),
        weights=aligned_zeros(head + tail),
        scale=rows.scale,
        starts=np.cumsum([leading + design.fixed, *design.widths], dtype=np.int64),
        head=head,
        outcomes=aligned_zeros(3, head + tail),
        guess=aligned_zeros(head + tail),
        places=rows.of_row[None],
    )


def _places(rows: _Distinct, *parts: np.ndarray) -> np.ndarray:
    return np.array([np.append(part, -1)[rows.of_row] for part in parts])


def _distinct(design: Design) -> _Distinct:
    weights, y = np.asarray(design.weights, float), np.asarray(design.y, float)
    columns = np.asarray(design.x, float).T
    rows = np.flatnonzero(weights > 0)
    # Sorting by an arbitrary combination of the columns brings identical rows together.
    key = y + np.einsum("j,ji->i", np.sin(np.arange(1, len(columns) + 1)), columns)
    rows = rows[np.argsort(key[rows], kind="stable")]
    differs = np.diff(key[rows], prepend=np.nan) != 0
    alike = np.flatnonzero(~differs)
    one, other = rows[alike], rows[alike - 1]
    differs[alike] = (y[one] != y[other]) | (columns[:, one] != columns[:, other]).any(axis=0)

    firsts, scale = np.flatnonzero(differs), float(weights[rows].mean())
    of_row = np.full(len(y), -1, np.int64)
    of_row[rows] = np.cumsum(differs) - 1
    merged = np.add.reduceat(weights[rows], firsts) / scale
    return _Distinct(columns.take(rows[firsts], axis=1), y[rows[firsts]], merged, scale, of_row)
