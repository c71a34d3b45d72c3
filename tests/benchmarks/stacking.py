"""Stacking a large tracker, against the time that it takes to read the file."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from allsubsets import Spec
from allsubsets.data.derive.stack import rated_rows, stack
from allsubsets.data.load import load_dataset
from allsubsets.data.locate.choose import locate
from allsubsets.data.read.open import open_data
from tests.benchmarks.harness import best_time, machine

RESPONDENTS, BRANDS, ATTRIBUTES = 20_000, 10, 30
SPEC = Spec(y="Pref", x="Q5*", stack=["Pref_{Brand}", "Q5_{Brand}_*"])


def tracker(*, ticks):
    """Simulated. Each respondent rates about 85% of the brands."""
    rng, columns = np.random.default_rng(0), {}
    for brand in range(BRANDS):
        answers = rng.integers(1, 6, (RESPONDENTS, ATTRIBUTES + 1)).astype(float)
        if ticks:
            answers[:, 1:] = np.where(answers[:, 1:] > 3, 1, np.nan)
        answers[rng.random(RESPONDENTS) < 0.15] = np.nan
        names = [f"Pref_B{brand}", *(f"Q5_B{brand}_A{a}" for a in range(ATTRIBUTES))]
        columns |= dict(zip(names, answers.T, strict=True))
    return pd.DataFrame(columns).astype("Int8")


def read(path):
    return locate(open_data(path, None), SPEC)[0]


def stacked_cells(wide):
    table, spec = stack(wide, SPEC)
    table = table.take(rated_rows(table, spec))
    return [table.column(j) for j in range(len(table.headings))]


def compare(label, path):
    wide = read(path)
    reading = best_time(lambda: read(path))
    theirs = best_time(lambda: pd.read_csv(path))
    stacking = best_time(lambda: stacked_cells(wide))
    whole = best_time(lambda: load_dataset(path, SPEC))
    print(
        f"{label:<8} reading {reading:.2f} s (pandas {theirs:.2f} s); stacking {stacking:.2f} s: "
        f"{stacking / reading:.1f} times; from the file to the stacked and coded dataset "
        f"{whole:.2f} s: {whole / reading:.1f} times"
    )


def main():
    print(machine())
    print(f"{RESPONDENTS:,} x {BRANDS} x {ATTRIBUTES}")
    with tempfile.TemporaryDirectory() as folder:
        for label in ("ratings", "ticks"):
            path = Path(folder, f"{label}.csv")
            tracker(ticks=label == "ticks").to_csv(path, index=False)
            compare(label, path)


if __name__ == "__main__":
    main()
