"""How often the notes about counts are right, in simulated data."""

import numpy as np
import pandas as pd

from allsubsets import analyze
from allsubsets.data.assemble.fitting_model import looks_like_counts
from allsubsets.frontend.results import source_of

SAMPLES = 200


def warned(rng, rows, mean, theta, weighted):
    x = rng.normal(size=(rows, 4))
    means = mean * np.exp(x @ [0.3, 0.2, 0.1, 0])
    frame = pd.DataFrame(x, columns=list("abcd")).assign(w=rng.lognormal(0, 0.7, rows))
    frame["y"] = rng.poisson(means * (rng.gamma(theta, 1 / theta, rows) if theta else 1))
    result = analyze(frame, "y", list("abcd"), model="poisson", weights="w" if weighted else None)
    return any(note.code == "overdispersion" for note in source_of(result).warnings)


def rating(rng, rows):
    """From 0 to a usual top, centred anywhere from the floor to the ceiling."""
    top = rng.choice([4, 5, 6, 10, 100])
    latent = rng.normal(rng.uniform(0.05, 0.95), rng.uniform(0.15, 0.35), rows)
    return np.round(top * latent).clip(0, top)


def count(rng, rows):
    theta = rng.choice([0.5, 2, 1000])
    return (
        rng.poisson(
            rng.uniform(0.5, 4) * rng.lognormal(0, 0.4, rows) * rng.gamma(theta, 1 / theta, rows)
        )
        * 1.0
    )


def main():
    rng = np.random.default_rng(0)
    print("Warned of overdispersion: Poisson counts; with weights; theta = 2")
    for rows, mean in (60, 0.5), (60, 5), (300, 0.5), (300, 5), (2000, 2):
        rates = [
            np.mean([warned(rng, rows, mean, theta, weighted) for _ in range(SAMPLES)])
            for theta, weighted in ((0, False), (0, True), (2, False))
        ]
        print(f"{rows} rows, mean {mean}:", *(f"{rate:.1%}" for rate in rates))
    rng = np.random.default_rng(1)
    print("Said to look like a count: ratings; counts")
    for rows in 100, 500, 3000:
        rates = [
            np.mean([looks_like_counts(make(rng, rows)) for _ in range(2000)])
            for make in (rating, count)
        ]
        print(f"{rows} rows:", *(f"{rate:.1%}" for rate in rates))


if __name__ == "__main__":
    main()
