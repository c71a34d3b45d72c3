"""Exact importance and best subsets, against the NumPy yardstick and pingouin; and compiling."""

import os
import resource
import subprocess
import sys
import tempfile
import time

import numpy as np

from allsubsets import analyze
from allsubsets.engine.enumeration.shards import r2_tables, resample_dominance
from allsubsets.engine.lattice.best import least_penalised
from tests.benchmarks.harness import best_time, machine
from tests.benchmarks.workloads import workload, yardstick

COMPILE = "from tests.benchmarks.exact import compile_kernels; print(compile_kernels())"


def compile_kernels():
    """Processor seconds for the kernels that a default analysis of a few predictors waits for."""
    matrices, widths = np.eye(11)[None], np.ones(10, int)
    start = time.process_time()
    resample_dominance(matrices, widths, complete=True, tie=0.0)
    least_penalised(r2_tables(matrices, widths), widths, 0 * widths, np.ones(1), 10)
    return time.process_time() - start


def tables(frame, *names, **options):
    """The work of a fresh analysis through to these tables."""
    return lambda: analyze(frame, y="y", **options).compute(*names)


def peak_megabytes():
    """Of this whole process so far, so take it before running any peer."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 2**20 if sys.platform == "darwin" else peak / 2**10


def pingouin_lmg(frame, runs):
    """Seconds for pingouin's LMG, after checking that its shares are ours."""
    import pingouin

    fits = []

    def run():
        fits.append(pingouin.linear_regression(frame.drop(columns="y"), frame["y"], relimp=True))

    seconds = best_time(run, runs, warm=runs > 1)
    ours = analyze(frame, y="y").importance["general"]
    np.testing.assert_allclose(fits[0]["relimp"][1:], ours, atol=1e-9)
    return seconds


def compile_seconds():
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"ALLSUBSETS_CACHE_DIR": folder}
        return float(subprocess.check_output([sys.executable, "-c", COMPILE], env=environment))


def grouped(singles, triples):
    groups = {f"g{k}": [f"x{3 * k + j + 1}" for j in range(3)] for k in range(triples)}
    return tables(workload("survey", singles + 3 * triples), "importance", groups=groups)


def main():
    print(machine())
    thirty, both = workload("survey", 30), ("importance", "best_subsets")
    tables(thirty, *both)()
    print(f"Peak memory at 30 predictors: {peak_megabytes():.0f} MB")

    unit = yardstick()
    print(f"NumPy, R² alone: {unit * 1e9:.1f} ns a subset")
    for label, p, work in [
        ("Both tables, 28 predictors", 28, tables(workload("survey", 28), *both)),
        ("Both tables, 30 predictors", 30, tables(thirty, *both)),
        ("Importance, 30 predictors", 30, tables(thirty, "importance")),
        ("Importance, 30 predictors, one worker", 30, tables(thirty, "importance", workers=1)),
        ("Importance, 24 single columns and 6 groups of three", 30, grouped(24, 6)),
        ("Importance, 26 groups of three", 26, grouped(0, 26)),
    ]:
        seconds = best_time(work)
        each = seconds / 2**p
        print(f"{label}: {seconds:.3f} s, {each * 1e9:.2f} ns a subset, {unit / each:.1f} times")

    eighteen = workload("survey", 18)
    ours, theirs = best_time(tables(eighteen, "importance")), pingouin_lmg(eighteen, runs=1)
    print(f"18 predictors: {ours:.4f} s; pingouin {theirs:.1f} s, {theirs / ours:.0f} times that")
    print(f"Compiling the exact kernels: {compile_seconds():.1f} s of processor time")


if __name__ == "__main__":
    main()
