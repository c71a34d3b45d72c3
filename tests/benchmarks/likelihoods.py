"""Dominance at 12 predictors and 1,000 rows in each further likelihood model, beside a peer.

The peer fits a random sample of the 4,096 subsets, and its time is scaled up to them all.
"""

import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import statsmodels.api as sm

from allsubsets import analyze
from allsubsets.frontend.results import subset_fit
from tests.benchmarks.exact import tables
from tests.benchmarks.harness import best_time, machine
from tests.benchmarks.workloads import with_outcome

P, SAMPLE = 12, 200
POLR = """
arguments <- commandArgs(TRUE)
frame <- read.csv(arguments[1])
frame$y <- factor(frame$y)
formulas <- readLines(arguments[2])
invisible(MASS::polr(y ~ x1, frame))
seconds <- system.time(
  fits <- sapply(formulas, function(text) -deviance(MASS::polr(as.formula(text), frame)) / 2)
)[["elapsed"]]
cat(seconds, format(fits, digits = 15))
"""
PEERS = {
    "multinomial": sm.MNLogit,
    "poisson": sm.Poisson,
    "negative_binomial": sm.NegativeBinomial,
}


def in_r(program, package, frame, subsets):
    """Seconds and log-likelihoods, or None without R."""
    check = ["Rscript", "-e", f"library({package})"]
    if not shutil.which("Rscript") or subprocess.run(check, capture_output=True).returncode:
        return None
    with tempfile.TemporaryDirectory() as scratch:
        script, data, formulas = (Path(scratch, name) for name in ("peer.R", "data", "formulas"))
        script.write_text(program)
        frame.to_csv(data, index=False)
        formulas.write_text("".join(f"y ~ {' + '.join(['1', *terms])}\n" for terms in subsets))
        printed = subprocess.check_output(["Rscript", script, data, formulas], encoding="utf-8")
    seconds, *fits = map(float, printed.split())
    return seconds, fits


def statsmodels(peer, frame, subsets):
    y, designs = frame.y.to_numpy(), [frame[terms].assign(one=1.0).to_numpy() for terms in subsets]
    peer(y, designs[0]).fit(disp=0)
    start = time.perf_counter()
    fits = [peer(y, x).fit(disp=0).llf for x in designs]
    return time.perf_counter() - start, fits


def main():
    print(machine())
    masks = np.random.default_rng(0).choice(2**P, SAMPLE, replace=False)
    subsets = [[f"x{j + 1}" for j in range(P) if mask >> j & 1] for mask in masks]
    for model in "ordinal", *PEERS:
        frame = with_outcome(model, P)
        found = (
            statsmodels(PEERS[model], frame, subsets)
            if model in PEERS
            else in_r(POLR, "MASS", frame, subsets)
        )
        if found is None:
            print(f"{model}: skipped, as it needs R with the package MASS.")
            continue
        theirs = found[0] * 2**P / SAMPLE
        ours = best_time(tables(frame, "importance", "dominance", model=model), runs=5)
        result = analyze(frame, "y", model=model, pseudo_r2="mcfadden")
        null = result.fit.log_likelihood.item() / (1 - result.fit.r2.item())
        fits = [null * (1 - subset_fit(result, terms)["r2"]) for terms in subsets]
        print(
            f"{model}: {ours:.3f} s against {theirs:.1f} s, {theirs / ours:.0f} times as fast. "
            f"The log-likelihoods differ by up to {np.abs(np.subtract(fits, found[1])).max():.0e}."
        )


if __name__ == "__main__":
    main()
