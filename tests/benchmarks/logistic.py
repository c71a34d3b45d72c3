"""Logistic dominance at 12 predictors and 1,000 rows, against a loop over statsmodels."""

import time

import numpy as np
import statsmodels.api as sm

from allsubsets import analyze
from allsubsets.engine.lattice.measures import conditional_means
from tests.benchmarks.exact import tables
from tests.benchmarks.harness import best_time, machine
from tests.benchmarks.workloads import workload

P = 12
RESAMPLES = 100


def statsmodels_loop(frame):
    """McFadden's R² of every subset, by mask."""
    x, y = sm.add_constant(frame.drop(columns="y").to_numpy()), frame["y"].to_numpy()
    columns = [(2 * mask + 1) >> np.arange(P + 1) & 1 == 1 for mask in range(2**P)]
    likelihoods = np.array([sm.Logit(y, x[:, chosen]).fit(disp=0).llf for chosen in columns])
    return 1 - likelihoods / likelihoods[0]


def main():
    print(machine())
    frame = workload("survey", P)
    frame["y"] = (frame["y"] > 0).astype(float)
    start = time.perf_counter()
    fits = statsmodels_loop(frame)
    theirs = time.perf_counter() - start
    print(f"statsmodels, {2**P} fits: {theirs:.2f} s")

    for label, workers in ("All cores", None), ("One worker", 1):
        work = tables(frame, "importance", "dominance", model="logistic", workers=workers)
        ours = best_time(work, runs=5)
        print(f"{label}: {ours:.3f} s, {theirs / ours:.0f} times as fast")
    shares = analyze(frame, y="y", model="logistic").importance["general"]
    error = np.abs(shares - conditional_means(fits[None])[0].mean(axis=1)).max()
    print(f"Largest difference between the shares: {error:.1e}")

    work = tables(frame, "intervals", model="logistic", bootstrap=RESAMPLES)
    print(f"Intervals from {RESAMPLES} resamples: {best_time(work, runs=1):.1f} s")


if __name__ == "__main__":
    main()
