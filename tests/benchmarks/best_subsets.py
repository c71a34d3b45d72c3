"""Best subsets by branch and bound, in units of T: what R's leaps takes on `noise` at 35 terms."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

from allsubsets import analyze
from tests.benchmarks.harness import best_time, machine
from tests.benchmarks.workloads import workload

# The times of lmSubsets, in T. They were measured on another occasion; it is not run here.
LM_SUBSETS = {("signal", 50): 0.12, ("noise", 50): 0.50, ("signal", 60): 2.6}

LEAPS = """
library(leaps)
data <- read.csv(commandArgs(TRUE)[1])
seconds <- system.time(fit <- regsubsets(y ~ ., data, nvmax = 35, really.big = TRUE))[["elapsed"]]
cat(format(c(seconds, summary(fit)$rss), digits = 15))
"""


def leaps_seconds():
    """T, after checking that leaps finds the same RSS at every size."""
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
    t = leaps_seconds()
    print(f"T = {t:.2f} s\n")
    print("workload  terms  nbest  seconds        T  lmSubsets  times as fast  sizes proved")
    cases = [
        ("noise", 35, 1),
        *((kind, p, 1) for kind, p in LM_SUBSETS),
        *((kind, p, 3) for p in (50, 80) for kind in ("survey", "signal", "noise")),
        *(("survey", p, 3) for p in (100, 200, 500)),
    ]
    for kind, p, nbest in cases:
        seconds, proved = timed(kind, p, runs=3 if p <= 60 else 1, nbest=nbest)
        theirs = LM_SUBSETS.get((kind, p)) if nbest == 1 else None
        peer = f"{theirs:9.2f}  {theirs * t / seconds:13.0f}" if theirs else ""
        print(
            f"{kind:8}  {p:5}  {nbest:5}  {seconds:7.3f}  {seconds / t:7.4f}  {peer:24}  {proved}"
        )


if __name__ == "__main__":
    main()
