"""What cannot matter changes no share: spellings, the order of columns and the file's format."""

import numpy as np
import pandas as pd
import pytest

from allsubsets import analyze
from tests.data.helpers import FORMATS, rows_of

SPELLINGS = [
    ["North", "South", "East", "West"],
    ["OR", "WA", "ID", "IN"],
    ["DK", "NO", "SE", "FI"],
    ["NA", "EU", "APAC", "LATAM"],
    ["2.1", "2.10", "2.2", "2.20"],
    ["1", "01", "001", "10"],
    ["None", "Yes, once", "Yes, often", "Other"],
    ["03/02/2025", "15/01/2025", "28/11/2024", "01/03/2025"],
    ["A1", "A2", "A3", "A4"],
    ["東", "西", "Süd", 'the "North"'],
]
POINTS = ["{}", "({})", "{})", "[{}]"]


def study(seed):
    """True numbers: two ratings, two tick boxes, a group of four and an outcome."""
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.integers(1, 6, (70, 2)), columns=["Speed", "Care"])
    frame[["Q5_1", "Q5_2"]] = rng.integers(0, 2, (70, 2))
    frame["Group"] = rng.integers(0, 4, 70)
    return frame.assign(Overall=(frame @ rng.random(5) + rng.normal(size=70)).round(2))


def shares(data):
    result = analyze(data, y="Overall", categorical="Group", bootstrap=0)
    return result.importance.set_index("term")["general"].to_dict()


@pytest.mark.parametrize("seed", range(35))
@pytest.mark.slow
def test_an_export_gives_the_shares_of_its_true_numbers(seed):
    truth, rng = study(seed), np.random.default_rng([seed, 1])
    between, mark = rng.choice(POINTS), rng.choice(["1", "x", "Yes"])
    points = {n: between.format(n) for n in range(1, 6)} | {1: "(1) Low", 5: "(5) High"}
    export = truth.assign(
        Group=rng.permutation(SPELLINGS[seed % len(SPELLINGS)])[truth["Group"]].tolist(),
        Speed=truth["Speed"].map(points),
        **{name: np.where(truth[name], str(mark), "").tolist() for name in ("Q5_1", "Q5_2")},
    )
    save = list(FORMATS.values())[seed % len(FORMATS)]
    rows = rows_of(export[rng.permutation(export.columns)])
    assert shares(save(rows)) == pytest.approx(shares(truth), abs=1e-12)
