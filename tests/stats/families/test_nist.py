"""NIST's certified regressions: right to the stated digits, or refused or flagged."""

import re

import numpy as np
import pandas as pd
import pytest

from allsubsets import InputError, analyze
from tests.support import shared


def problem(name):
    lines = shared("nist", f"{name}.dat").read_text(encoding="ascii").splitlines()
    certified = np.array(
        [line.split()[1:] for line in lines if re.match(r"\s+B\d+\s", line)], float
    )
    values = np.array([line.split() for line in lines[60:] if line.strip()], float)
    y, x = values[:, 0], values[:, 1:]
    if x.shape[1] == 1:
        x = x ** np.arange(1, len(certified))
    r2 = float(next(line for line in lines if "R-Squared" in line).split()[-1])
    return pd.DataFrame(x).add_prefix("x").assign(y=y), certified, r2


def digits(name):
    """The fewest correct digits in any coefficient, standard error or R²."""
    frame, certified, r2 = problem(name)
    result = analyze(frame, "y", frame.columns[:-1])
    ours, theirs = [*result.coefficients.b, result.fit.r2[0]], [*certified[:, 0], r2]
    if certified[:, 1].any():
        ours, theirs = [*ours, *result.coefficients.se], [*theirs, *certified[:, 1]]
    return -np.log10(np.abs(np.divide(ours, theirs) - 1).max() + 1e-16)


def test_longley_to_ten_digits():
    assert digits("Longley") >= 10


@pytest.mark.parametrize("name", ["Norris", "Pontius", *(f"Wampler{k}" for k in range(1, 6))])
def test_others_to_eight_digits(name):
    assert digits(name) >= 8


def test_filip_is_refused():
    with pytest.raises(InputError, match=r"'x0'.*collinear"):
        digits("Filip")
