"""How often the test of segments calls a difference clear, with and without a true one.

    python -m tests.benchmarks.segment_claims [samples] [part of a design's name ...]

Each simulated sample has six correlated predictors unless it says otherwise. For the power, the
second predictor's coefficient is raised by 0.5 in the last segment: by 1 in log odds, and by 0.25
in the log of a count.
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd

from allsubsets.data.load import load_dataset
from allsubsets.runtime.blas import single_threaded_blas
from allsubsets.runtime.runner import Runner
from allsubsets.spec import make_spec
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables.segment_tests import segment_tests

UNEQUAL = (1000, 150, 60, 40)
DESIGNS = {
    "Two segments of 400": {"sizes": (400, 400)},
    "Sizes 1,000, 150, 60 and 40": {"sizes": UNEQUAL},
    "14 predictors, five segments of 200": {"sizes": (200,) * 5, "p": 14},
    "Weights, three times as large in one segment": {"weights": True},
    "Strata": {"strata": True},
    "Clusters of 5, each in one segment": {"clusters": "whole"},
    "Clusters of 5 that span segments": {"clusters": "spanning"},
    "Clusters of both kinds, with weights": {"clusters": "both", "weights": True},
    "25% missing, pairwise": {"gaps": (0.25, 0.25, 0.25), "missing": "pairwise"},
    "25% missing, filled with means": {"gaps": (0.25, 0.25, 0.25), "missing": "mean"},
    "10%, 25% and 40% missing, pairwise": {"gaps": (0.1, 0.25, 0.4), "missing": "pairwise"},
    "Different means": {"shift": 1.5},
    "Different means, with an interaction": {"shift": 1.5, "interaction": True},
    "Twice the error variance in one segment": {"noise": 2**0.5},
    "Logistic": {"model": "logistic"},
    "Logistic, with 50%, 30% and 15% events": {"model": "logistic", "intercepts": (0, -1.3, -2.6)},
    "Ordinal, with one segment mostly at the top": {"model": "ordinal", "intercepts": (0, 0, 2)},
    "Multinomial, with three categories": {"model": "multinomial"},
    "Poisson, with mean counts near 1, 2 and 4": {"model": "poisson", "intercepts": (0, 0.6, 1.2)},
    "Negative binomial, likewise": {"model": "negative_binomial", "intercepts": (0, 0.6, 1.2)},
    "Mixed, with clusters each in one segment": {"model": "mixed", "clusters": "whole"},
    "Mixed, with clusters that span segments": {"model": "mixed", "clusters": "spanning"},
    "Multivariate, with two outcomes": {"model": "multivariate"},
}


def simulated(rng, design, effect):
    """The columns of one sample."""
    sizes, p = design.get("sizes", (400, 250, 150)), design.get("p", 6)
    segment = np.repeat(np.arange(len(sizes)), sizes)
    n, last = len(segment), segment == len(sizes) - 1
    x = (rng.normal(size=(n, p)) + 0.7 * rng.normal(size=(n, 1))) / np.hypot(1, 0.7)
    slopes = np.tile(np.r_[design.get("slopes", np.linspace(0.5, 0, 6)), np.zeros(p - 6)], (n, 1))
    error, extras = rng.normal(size=n), {}
    if kind := design.get("clusters"):
        scattered = {"whole": 0, "spanning": 1, "both": 0.5}[kind] > rng.random(n // 5).repeat(5)
        cluster = np.arange(n) // 5
        cluster[scattered] = rng.permutation(cluster[scattered])
        x = 0.8 * x + 0.6 * rng.normal(size=(n // 5, p))[cluster]
        slopes += 0.2 * rng.normal(size=(n // 5, p))[cluster]
        error = 0.8 * error + 0.6 * rng.normal(size=n // 5)[cluster]
        extras["clusters"] = cluster
    if design.get("strata"):
        extras["strata"] = rng.integers(4, size=n)
        slopes[:, 0] += 0.2 * (extras["strata"] - 1.5)
        error += 0.5 * extras["strata"]
    if design.get("weights"):
        extras["weights"] = rng.lognormal(0, 0.5, n) * np.where(last, 3, 1)
    slopes[last, 1] += effect
    signal = (x * slopes).sum(axis=1)
    if design.get("interaction"):
        signal += 0.3 * x[:, 0] * x[:, 1]
    y = signal + error * np.where(last, design.get("noise", 1), 1)
    model = design.get("truth", design.get("model"))
    intercepts = np.array(design.get("intercepts", (-1,) * len(sizes)))[segment]
    if model in ("logistic", "ordinal", "multinomial"):
        y = category(rng, model, 1.5 * signal + effect / 2 * last * x[:, 1] + intercepts)
    if model in ("poisson", "negative_binomial"):
        proneness = 1 if model == "poisson" else rng.exponential(size=n)  # A theta of 1.
        y = rng.poisson(np.exp(signal / 2 + intercepts) * proneness) * 1.0
    if model == "multivariate":
        extras["joint_y"] = (signal / 2 + 0.6 * error + 0.8 * rng.normal(size=n))[:, None]
    if shift := design.get("shift"):
        means = shift * rng.normal(size=(len(sizes), p + 1))[segment]
        x, y = x + means[:, :-1], y + means[:, -1]
    if gaps := design.get("gaps"):
        x[rng.random((n, p)) < np.array(gaps)[segment, None]] = np.nan
    if design.get("interaction"):
        x = np.column_stack([x, x[:, 0] * x[:, 1]])
    return {"x": x, "y": y, "segments": segment, **extras}


def category(rng, model, log_odds):
    if model == "multinomial":
        utilities = log_odds[:, None] * [0, 0.5, 1] + rng.gumbel(size=(len(log_odds), 3))
        return utilities.argmax(axis=1) * 1.0
    thresholds = [0] if model == "logistic" else [-2.5, -1, 0.5, 2]
    return np.digitize(log_odds - rng.logistic(size=len(log_odds)), thresholds) * 1.0


def template(design):
    """A dataset of the design's shape. Samples only swap its arrays, which spares the reading."""
    first, p = simulated(np.random.default_rng(0), design, 0), design.get("p", 6)
    frame = pd.DataFrame(first["x"][:, :p]).add_prefix("x")
    options = {
        "y": "y",
        "x": [*frame, "x0:x1"] if design.get("interaction") else list(frame),
        "by": "segment" if first["segments"].any() else None,
        "bootstrap": 0,
        "missing": design.get("missing", "listwise"),
        "model": design.get("model", "linear"),
    }
    if "joint_y" in first:
        frame["y2"], options["y"] = first["joint_y"][:, 0], ["y", "y2"]
    if options["model"] == "mixed":
        frame["cluster"], options["cluster"] = first["clusters"], "cluster"
    return load_dataset(frame.assign(y=first["y"], segment=first["segments"]), make_spec(options))


def studies(design, effect, samples):
    dataset = template(design)
    for seed in range(samples):
        columns = simulated(np.random.default_rng([seed, effect > 0]), design, effect)
        yield Study(replace(dataset, spec=replace(dataset.spec, seed=seed), **columns))


def share_found(design, effect, samples):
    """Of samples with any clear difference; with an effect, with that very one."""
    found = 0
    for study in studies(design, effect, samples):
        table = segment_tests(study, Runner(1)).frame
        if effect:
            table = table[(table.segment == table.segment.iloc[-1]) & (table.term == "x1")]
        found += table.clear.any()
    return found / samples


def main(samples=300, *words):
    print("| Design | False alarms | Power |\n| --- | --- | --- |")
    for name, design in DESIGNS.items():
        if not words or any(word in name for word in words):
            with single_threaded_blas:
                alarms = share_found(design, 0, int(samples))
                power = share_found(design, 0.5, int(samples) // 6)
            print(f"| {name} | {alarms:.1%} | {power:.0%} |", flush=True)
    errors = (0.05 * 0.95 / int(samples)) ** 0.5, 0.5 / (int(samples) // 6) ** 0.5
    print("Standard errors: {:.1%} at a rate of 5%; at most {:.0%} for the power.".format(*errors))


if __name__ == "__main__":
    main(*sys.argv[1:])
