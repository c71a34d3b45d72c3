"""Multiple imputation: its accuracy by simulation, and its time on the airport survey.

python -m tests.benchmarks.imputation [normal | ratings | segments | time] [samples]
"""

import json
import os
import subprocess
import sys
import tempfile

import numpy as np
import pandas as pd
from scipy.special import expit

from allsubsets import analyze
from tests.benchmarks.command import RESTAURANT
from tests.benchmarks.harness import machine
from tests.cli.running import COMMAND
from tests.support import SHARED

SLOPES = np.array([0.45, 0.35, 0.25, 0.15, 0.1])
MEASURES = ("general", "percent")
NAMES = [f"x{j}" for j in range(len(SLOPES))]


def simulated(rng, rows, ratings, slopes=SLOPES):
    x = np.sqrt(0.3) * rng.normal(size=(rows, 1)) + np.sqrt(0.7) * rng.normal(size=(rows, 5))
    x = (x + 3.5).round().clip(1, 5) if ratings else x
    return pd.DataFrame(x, columns=NAMES).assign(y=(x * slopes).sum(axis=1) + rng.normal(size=rows))


def with_gaps(rng, frame):
    """30% of each predictor goes, more often where the outcome is low."""
    chance = expit(-1.02 - (frame.y - frame.y.mean()) / frame.y.std()).to_numpy()
    gone = rng.random((len(frame), len(NAMES))) < chance[:, None]
    return frame.assign(**frame[NAMES].mask(gone))


def covers(result, truth):
    limits = result.intervals.set_index(["measure", "term"]).groupby("measure")
    return [
        truth[name].between(*limits.get_group(name)[["lower", "upper"]].to_numpy().T)
        for name in MEASURES
    ]


def coverage(samples, ratings, rows=300):
    rng, found = np.random.default_rng(int(ratings)), []
    truth = analyze(simulated(rng, 1_000_000, ratings), "y", NAMES).importance
    for seed in range(samples):
        whole = simulated(rng, rows, ratings)
        gappy = with_gaps(rng, whole)
        result = analyze(gappy, "y", NAMES, missing="impute", seed=seed, workers=1)
        complete = analyze(whole, "y", NAMES, seed=seed, workers=1)
        errors = [result.importance[name] - complete.importance[name] for name in MEASURES]
        gaps = gappy[NAMES].isna().mean()
        found.append([*covers(result, truth), *errors, gaps, *covers(complete, truth)])
    values = np.array(found, dtype=float)
    print(f"{'Ratings' if ratings else 'Normal'}: {values[:, 4].mean():.1%} missing")
    for at, name in enumerate(MEASURES):
        each, error = values[:, at].mean(axis=1), values[:, at + 2]
        print(
            f"  {name}: covered {each.mean():.1%} ± {each.std() / samples**0.5:.1%}, by term "
            f"{values[:, at].mean(axis=0).round(3)}, with complete data "
            f"{values[:, at + 5].mean():.1%}; mean less that of the complete data "
            f"{error.mean(axis=0).round(4)} ± {error.std(axis=0).max() / samples**0.5:.4f}"
        )


def normal(samples=250):
    coverage(samples, False)


def ratings(samples=250):
    coverage(samples, True)


def segments(samples=300, rows=400):
    """How often the test of segments finds any difference, without one and with one."""
    half = np.arange(rows) % 2
    for name, slopes in (
        ("alike", SLOPES),
        ("unlike", np.where(half[:, None], SLOPES, SLOPES[::-1])),
    ):
        rng, found = np.random.default_rng(2), []
        for seed in range(samples if name == "alike" else samples // 5):
            frame = with_gaps(rng, simulated(rng, rows, True, slopes)).assign(half=half)
            options = {"missing": "impute", "imputations": 10, "by": "half", "seed": seed}
            found.append(analyze(frame, "y", NAMES, workers=1, **options).segment_tests.clear.any())
        print(f"Segments {name}: {np.mean(found):.1%} ± {np.std(found) / len(found) ** 0.5:.1%}")


def time():
    survey = json.loads((SHARED / "survey" / "sfo_2018.json").read_text())
    airport = [*COMMAND, "analyze", SHARED / "survey" / survey["data"], "--y", survey["y"]]
    airport += [word for name in survey["x"] for word in ("--x", name)]
    airport += ["--missing-codes", "0,6", "--missing", "impute", "-o", "airport.xlsx"]
    with tempfile.TemporaryDirectory() as folder:
        restaurant = [*COMMAND, "analyze", RESTAURANT, "-o", "usual.xlsx"]
        _, usual, imputed = (timed(own, folder) for own in (restaurant, restaurant, airport))
    for name, first, second in zip(("Elapsed", "Processor"), usual, imputed, strict=True):
        print(
            f"{name}: restaurant {first:.2f} s, airport {second:.2f} s, {second / first:.1f} times"
        )


def timed(command, folder):
    """Elapsed and processor seconds. The second holds on a busy machine too."""
    before = os.times()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    _, _, user, system, elapsed = np.subtract(os.times(), before)
    return elapsed, user + system


def main():
    print(machine())
    parts = {part.__name__: part for part in (normal, ratings, segments, time)}
    for chosen in sys.argv[1:2] or parts:
        parts[chosen](*map(int, sys.argv[2:]))


if __name__ == "__main__":
    main()
