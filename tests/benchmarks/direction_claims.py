"""How often a predictor's direction is wrong, in the models other than the linear one.

    python -m tests.benchmarks.direction_claims [samples] [part of a design's name ...]

Each simulated sample has 200 rows and six predictors that correlate 0.33.
"""

import sys

import numpy as np

from allsubsets.runtime.blas import single_threaded_blas
from allsubsets.runtime.runner import Runner
from tests.benchmarks.segment_claims import studies

UNRELATED, THREE_DRIVERS = np.zeros(6), np.array([0.5, 0.3, 0.2, 0, 0, 0])
DESIGNS = {
    "Logistic": {"model": "logistic"},
    "Ordinal": {"model": "ordinal"},
    "Poisson": {"model": "poisson"},
    "Poisson, on overdispersed counts": {"model": "poisson", "truth": "negative_binomial"},
    "Negative binomial": {"model": "negative_binomial"},
    "Mixed, with 40 clusters": {"model": "mixed", "clusters": "whole"},
    "Multivariate, with two outcomes": {"model": "multivariate"},
}


def directions(design, slopes, samples):
    """(samples, predictors)"""
    design = design | {"sizes": (200,), "intercepts": (1,), "slopes": slopes}
    return np.array([study.directions(Runner(1)) for study in studies(design, 0, samples)])


def main(samples=400, *words):
    print("| Model | Unrelated | Negative or mixed | Power |\n| --- | --- | --- | --- |")
    for name, design in DESIGNS.items():
        if not words or any(word in name for word in words):
            with single_threaded_blas:
                idle, driven = (
                    directions(design, slopes, int(samples))
                    for slopes in (UNRELATED, THREE_DRIVERS)
                )
            false = np.mean(idle != "unclear")
            turned = np.isin(driven, ["negative", "mixed"]).any(axis=1).mean()
            power = np.mean(driven[:, :3] == "positive")
            print(f"| {name} | {false:.1%} | {turned:.1%} | {power:.0%} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
