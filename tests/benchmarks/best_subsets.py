"""Best subsets by branch and bound, beside what R's leaps takes on `noise` at 35 terms."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

from allsubsets import analyze
from tests.benchmarks.harness import best_time, machine
from tests.benchmarks.workloads import workload

LEAPS = """
library(leaps)
data <- read.csv(commandArgs(TRUE)[1])
seconds <- system.time(fit <- regsubsets(y ~ ., data, nvmax = 35, really.big = TRUE))[["elapsed"]]
cat(format(c(seconds, summary(fit)$rss), digits = 15))
"""


def leaps_seconds():
    """Its time, after checking that leaps finds the same RSS at every size."""
    frame = workload("noise", 35)
    with tempfile.TemporaryDirectory() as folder:
        script, data = Path(folder, "leaps.R"), Path(folder, "noise.csv")
        script.write_text(LEAPS, encoding="utf-8")
        frame.to_csv(data, index=False)
        printed = subprocess.check_output(["Rscript", script, data], encoding="utf-8")
    seconds, *rss = map(float, printed.split())
    np.testing.assert_allclose(analyze(frame, y="y", nbest=1).best_subsets["rss"], rss, rtol=1e-10)
    return seconds


def timed(kind, p, runs=3, **options):
    """Seconds from the data to the table, and the sizes proved, as text."""
    frame, tables = workload(kind, p), []
    seconds = best_time(
        lambda: tables.append(analyze(frame, y="y", **options).best_subsets), runs, warm=False
    )
    proved = np.unique(tables[0].query("proved")["size"])
    spans = np.split(proved, np.flatnonzero(np.diff(proved) > 1) + 1)
    return seconds, "all" if len(proved) == p else ", ".join(f"{s[0]}-{s[-1]}" for s in spans)


def main():
    print(machine())
    print(f"leaps, on noise with 35 terms: {leaps_seconds():.2f} s\n")
    print("workload  terms  nbest  seconds  sizes proved")
    cases = [
        ("noise", 35, 1),
        ("signal", 50, 1),
        ("noise", 50, 1),
        ("signal", 60, 1),
        *((kind, p, 3) for p in (50, 80) for kind in ("survey", "signal", "noise")),
        *(("survey", p, 3) for p in (100, 200, 500)),
    ]
    for kind, p, nbest in cases:
        seconds, proved = timed(kind, p, runs=3 if p <= 60 else 1, nbest=nbest)
        print(f"{kind:8}  {p:5}  {nbest:5}  {seconds:7.3f}  {proved}")


if __name__ == "__main__":
    main()
