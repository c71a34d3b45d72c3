"""How often the warning about extreme rows and the tests of residuals fire, and what it costs.

python -m tests.benchmarks.checks [warnings | tests | cost]
"""

import sys
import time

import numpy as np
import pandas as pd

from allsubsets import analyze
from allsubsets.runtime.runner import Runner
from allsubsets.stats.tables.checks.outliers import outlier_warnings
from tests.benchmarks.harness import best_time, machine

SAMPLES = 200
APART, TIED = np.array([0.6, 0.35, 0.2, 0.1, 0.1]), np.full(5, 0.3)
NAMES = list("abcde")
PLANTED = {
    "One normal value set to 20": ("normal", 1, lambda values: 20),
    "Three such": ("normal", 3, lambda values: 20),
    "One rating set to 99": ("ratings", 1, lambda values: 99),
    "One skewed value times 100": ("skewed", 1, lambda values: 100 * values),
    "One skewed value times 10": ("skewed", 1, lambda values: 10 * values),
}


def simulated(rng, rows, slopes, kind):
    x = np.sqrt(0.3) * rng.normal(size=(rows, 1)) + np.sqrt(0.7) * rng.normal(size=(rows, 5))
    y = x @ slopes + rng.normal(size=rows)
    if kind == "ratings":  # Mostly 4 and 5, as in a real survey.
        x, y = ((own / own.std() + 4.2).round().clip(1, 5) for own in (x, y))
    if kind == "skewed":
        x = np.exp(0.75 * x)
        y = x @ slopes + rng.normal(size=rows)
    return pd.DataFrame(x, columns=NAMES).assign(y=y)


def fires(data):
    result = analyze(data, "y", NAMES, bootstrap=0, workers=1)
    return any(note.code == "influential_rows" for note in result._results.warnings), result


def warnings(rng):
    for kind in ("normal", "ratings", "skewed"):
        for name, slopes in (("apart", APART), ("tied", TIED)):
            counts = {
                rows: sum(fires(simulated(rng, rows, slopes, kind))[0] for _ in range(SAMPLES // 2))
                for rows in (30, 100, 500)
            }
            print(f"Clean, {kind}, {name}: warnings in {SAMPLES // 2} samples, by rows: {counts}")
    for name, (kind, count, mistake) in PLANTED.items():
        found = []
        for _ in range(SAMPLES // 2):
            data = simulated(rng, 200, APART, kind)
            top = fires(data)[1].importance.general.idxmax()
            data.iloc[:count, top] = mistake(data.iloc[:count, top])
            fired, result = fires(data)
            if result.importance.general.idxmax() != top:
                found.append(fired)
        print(f"{name}: named in {sum(found)} of the {len(found)} that changed the top")


def tests(rng):
    for name, design in (
        ("plain", {}),
        ("weights", {"weights": "w"}),
        ("clusters", {"cluster": "g"}),
    ):
        found = []
        for _ in range(SAMPLES):
            data = simulated(rng, 300, APART, "normal")
            data = data.assign(w=rng.lognormal(0, 0.5, 300), g=np.arange(300) // 5)
            if "cluster" in design:
                data[["a", "y"]] += rng.normal(size=(60, 2))[data.g] @ [[1, APART[0]], [0, 1]]
            found.append(analyze(data, "y", NAMES, **design).diagnostics.p_value < 0.05)
        print(f"False alarms of Breusch-Pagan and RESET, {name}: {np.mean(found, axis=0)}")


def cost(rng):
    data = pd.DataFrame(rng.normal(size=(500_000, 21))).add_prefix("x")
    whole = best_time(lambda: analyze(data, "x20", bootstrap=0).compute(), runs=1)
    study = analyze(data, "x20", bootstrap=0)._results.study
    start = time.perf_counter()
    outlier_warnings(study, Runner())
    part = (time.perf_counter() - start) / whole
    print(f"500,000 rows: the check takes {part:.1%} of the time of the tables")


def main():
    print(machine())
    parts = {part.__name__: part for part in (warnings, tests, cost)}
    for chosen in sys.argv[1:] or ("warnings", "tests"):
        parts[chosen](np.random.default_rng(0))


if __name__ == "__main__":
    main()
