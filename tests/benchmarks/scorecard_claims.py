"""How often a gap, a must-have or a delighter is named in error, and how often impacts are covered.

    python -m tests.benchmarks.scorecard_claims [samples] [part of a design's name ...]

Each simulated sample has six correlated ratings from 1 to 5 that lean to the top, and an outcome
that is linear in them. For the power, one rating is raised by half a standard deviation in the last
segment, or one rating stops paying above 4.
"""

import sys

import numpy as np
import pandas as pd
from scipy.special import expit

from allsubsets.data.load import load_dataset
from allsubsets.runtime.blas import single_threaded_blas
from allsubsets.runtime.runner import Runner
from allsubsets.spec import make_spec
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables import TABLES

ITEMS = [f"x{j}" for j in range(6)]
SLOPES = np.linspace(0.5, 0, 6)
UNEQUAL = (1000, 150, 15, 60)
GAPS = {
    "Two segments of 400": {"sizes": (400, 400)},
    "Sizes 1,000, 150, 15 and 60": {"sizes": UNEQUAL},
    "The same, with ticks that 8% give": {"sizes": UNEQUAL, "ticks": True},
    "50 segments of 10": {"sizes": (10,) * 50},
    "Weights, strata and 25% missing": {"weights": True, "strata": True, "missing": True},
    "Clusters of 10, each in one segment": {"clusters": "whole"},
    "Each person rates four brands; weights": {
        "sizes": (200,) * 4,
        "clusters": "spanning",
        "weights": True,
    },
}
SLOPE_DESIGNS = {
    "200 rows": {"sizes": (200,)},
    "2,000 rows": {"sizes": (2000,)},
    "Weights and clusters of 10": {"weights": True, "clusters": "whole"},
    "25% missing, pairwise": {"missing": True},
    "Logistic": {"logistic": True},
}


def simulated(rng, design, gap=0.0, bend=0.0):
    """A sample, its options, and each rating's true impact."""
    sizes = design.get("sizes", (400, 250, 150))
    segment = np.repeat(np.arange(len(sizes)), sizes)
    n, columns, options = len(segment), {}, {"bootstrap": 0}
    latent = rng.normal(size=(n, 7))
    if kind := design.get("clusters"):
        cluster = np.arange(n) // 10 if kind == "whole" else np.arange(n) % sizes[0]
        latent = 0.8 * latent + 0.6 * rng.normal(size=(n, 7))[cluster]
        columns["cluster"] = cluster
    if design.get("strata"):
        columns["strata"] = rng.integers(0, 4, n)
        latent[:, :-1] += 0.3 * (columns["strata"][:, None] - 1.5)
    if design.get("weights"):
        columns["weights"] = rng.lognormal(0, 0.6, n)
    x = (latent[:, :-1] + 0.7 * rng.normal(size=(n, 1))) / np.hypot(1, 0.7)
    x[:, 1] += gap * (segment == len(sizes) - 1)
    x = (x > 1.4).astype(float) if design.get("ticks") else (3.8 + 1.1 * x).round().clip(1, 5)
    mean = x @ SLOPES - bend * np.maximum(x[:, 0] - 4, 0)
    y, truth = mean + latent[:, -1], SLOPES
    if design.get("logistic"):
        chance = expit(mean - 6)
        y, truth = rng.random(n) < chance, 100 * SLOPES * np.mean(chance * (1 - chance))
        options["model"] = "logistic"
    if design.get("missing"):
        x[rng.random(x.shape) < 0.25] = np.nan
        options["missing"] = "pairwise"
    if len(sizes) > 1:
        columns["by"] = segment
    frame = pd.DataFrame(x, columns=ITEMS).assign(y=y, **columns)
    return frame, {"y": "y", "x": ITEMS, **options, **{name: name for name in columns}}, truth


def tables(frame, options, *names):
    study, runner = Study(load_dataset(frame, make_spec(options))), Runner(1)
    return [TABLES[name].make(study, runner).frame for name in names]


def gap_rates(rng, design, samples):
    def clear(gap):
        (table,) = tables(*simulated(rng, design, gap=gap)[:2], "performance")
        return table[table.clear]

    wrong = np.mean([len(clear(0)) > 0 for _ in range(samples)])
    return wrong, np.mean([(clear(0.5).term == "x1").any() for _ in range(samples // 5)])


def slope_rates(rng, design, samples):
    names = ["impact"] if design.get("logistic") else ["impact", "asymmetry"]
    covered, wrong, found = [], [], []
    for _ in range(samples):
        frame, options, truth = simulated(rng, design)
        impact, *kinds = tables(frame, options, *names)
        covered.append(((impact.lower < truth) & (truth < impact.upper)).mean())
        wrong += [(table.kind != "linear").any() for table in kinds]
    for _ in range(samples // 5 if wrong else 0):
        (table,) = tables(*simulated(rng, design, bend=SLOPES[0])[:2], "asymmetry")
        found.append(table.kind[0] == "must-have")
    return [np.mean(each) for each in (covered, wrong, found) if each]


def main(samples=500, *parts):
    for heading, designs, rates in (
        ("Gaps: any in error | found", GAPS, gap_rates),
        ("Impacts covered | any kind in error | must-have found", SLOPE_DESIGNS, slope_rates),
    ):
        print(heading)
        for number, (name, design) in enumerate(designs.items()):
            if parts and not any(part in name for part in parts):
                continue
            found = rates(np.random.default_rng(number), design, int(samples))
            print(f"| {name} | {' | '.join(f'{rate:.1%}' for rate in found)} |", flush=True)


if __name__ == "__main__":
    with single_threaded_blas:
        main(*sys.argv[1:])
