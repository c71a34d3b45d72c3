"""How far approximate bootstrap limits lie from those of refitting the same resamples."""

import time

import numpy as np
import pandas as pd

from allsubsets import analyze
from tests.benchmarks.workloads import tangled, workload


def limits(frame, **options):
    """The limits of the shares, of their differences, and of the conditional contributions."""
    result = analyze(frame, "y", bootstrap=1000, **options)
    intervals, differences = result.intervals, result.differences
    return {
        "shares": intervals[intervals.measure.isin(["general", "percent"])],
        "differences": differences[differences.measure == "general"],
        "by size": intervals[intervals.measure.str.startswith("conditional")],
    }


def worst_gap(found, refitted):
    """As a part of the interval's width."""
    gaps = (found[["lower", "upper"]] - refitted[["lower", "upper"]]).abs().max(axis=1)
    return (gaps / (refitted.upper - refitted.lower)).max()


def main():
    holes = workload("signal", 22, 1000)
    holes = holes.mask(np.random.default_rng(0).random(holes.shape) < 0.1)
    holes["w"] = np.random.default_rng(1).lognormal(0, 0.5, len(holes))
    cases = {
        "survey, 2,000 rows": (workload("survey", 22, 2000), {}),
        "signal, 300 rows": (workload("signal", 22, 300), {}),
        "noise, 300 rows": (workload("noise", 22, 300), {}),
        "tangled, 300 rows": (tangled(22, 300), {}),
        "tangled, 5,000 rows": (tangled(22, 5000), {}),
        "signal, weighted, pairwise": (holes, {"weights": "w", "missing": "pairwise"}),
    }
    rows = {}
    for name, (frame, options) in cases.items():
        start = time.process_time()
        found = limits(frame, **options)
        middle = time.process_time()
        refitted = limits(frame, method="exact", **options)
        rows[name] = {part: f"{worst_gap(found[part], refitted[part]):.1%}" for part in found}
        rows[name]["processor s"] = f"{middle - start:.1f}"
        rows[name]["with refits"] = f"{time.process_time() - middle:.1f}"
    print("The worst limit at 22 predictors, as a part of its interval's width")
    print(pd.DataFrame(rows).T)


if __name__ == "__main__":
    main()
