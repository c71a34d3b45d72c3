"""Dominance at 12 predictors and 1,000 rows in the mixed and multivariate models, beside a peer.

The peer fits a random sample of the 4,096 subsets, and its time is scaled up to them all. With
the argument `resamples`, this compares sampled resamples with refits of every subset instead.
"""

import sys
import time

import numpy as np
from statsmodels.multivariate.multivariate_ols import MultivariateLS

from allsubsets import analyze
from tests.benchmarks.harness import best_time, machine
from tests.benchmarks.likelihood_resamples import share_gap
from tests.benchmarks.likelihoods import in_r
from tests.benchmarks.workloads import in_teams, tangled, with_three_outcomes, workload

P, SAMPLE = 12, 200
LMER = """
arguments <- commandArgs(TRUE)
frame <- read.csv(arguments[1])
fit <- function(text) logLik(lme4::lmer(paste(text, "+ (1 | team)"), frame, REML = FALSE))
invisible(fit("y ~ x1"))
seconds <- system.time(fits <- sapply(readLines(arguments[2]), fit))[["elapsed"]]
cat(seconds, format(fits, digits = 15))
"""
OUTCOMES = ["y", "y2", "y3"]
CASES = {
    "mixed": (in_teams, {"y": "y", "cluster": "team"}),
    "multivariate": (with_three_outcomes, {"y": OUTCOMES}),
}


def statsmodels(frame, subsets):
    """Seconds and log-likelihoods."""
    y = frame[OUTCOMES].to_numpy()
    designs = [frame[terms].assign(one=1.0).to_numpy() for terms in subsets]
    MultivariateLS(y, designs[0]).fit()
    start = time.perf_counter()
    residuals = (MultivariateLS(y, x).fit().resid for x in designs)
    logs = np.array([np.linalg.slogdet(left.T @ left / len(y))[1] for left in residuals])
    return time.perf_counter() - start, -len(y) / 2 * (logs + 3 * np.log(2 * np.pi) + 3)


def speed(model, frame, options):
    masks = np.random.default_rng(0).choice(2**P, SAMPLE, replace=False)
    subsets = [[f"x{j + 1}" for j in range(P) if mask >> j & 1] for mask in masks]
    is_mixed = "cluster" in options
    found = in_r(LMER, "lme4", frame, subsets) if is_mixed else statsmodels(frame, subsets)
    if found is None:
        return "skipped, as it needs R with the package lme4."
    theirs = found[0] * 2**P / SAMPLE

    def work():
        return analyze(frame, model=model, **options).compute("importance", "dominance")

    ours, result = best_time(work, runs=9), work()
    study, runner = result._results.study, result._results.runner
    fits = study.model.describe(study.terms.members(masks), runner).deviance / -2
    return (
        f"{ours:.4f} s against {theirs:.1f} s, {theirs / ours:.0f} times as fast. "
        f"The log-likelihoods differ by up to {np.abs(np.subtract(fits, found[1])).max():.0e}."
    )


def resamples(model, frame, options):
    auto, exact = (
        analyze(frame, model=model, method=method, bootstrap=100, **options)
        for method in ("auto", "exact")
    )
    assert any("sampled" in note for note in auto.notes_for("bootstrap"))
    return f"the worst limit is off by {share_gap(auto, exact):.1%} of its interval's width"


def main(arguments=()):
    print(machine())
    for model, (prepared, options) in CASES.items():
        if "resamples" not in arguments:
            print(f"{model}: {speed(model, prepared(workload('survey', P)), options)}")
            continue
        p = 17 if "cluster" in options else 19
        for name, frame in ("survey", workload("survey", p)), ("tangled", tangled(p, 1000)):
            print(f"{model}, {name}: {resamples(model, prepared(frame), options)}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
