"""How often 95% intervals cover the truth: Tan's (2012) simulation, and our bootstrap.

Run as `python -m tests.benchmarks.coverage`. It prints the tables of docs/coverage.md.
"""

import time
from itertools import permutations, product

import numpy as np
import pandas as pd

from allsubsets import analyze
from allsubsets.stats.r2.difference import mover, r2_correlation
from allsubsets.stats.r2.interval import limits

SAMPLES = 10_000
BOOTSTRAPPED_SAMPLES = 500
SIZES = (50, 300)
METHODS = ("wald", "central_f", "exact")
NAMES = ["X1", "X2", "X3", "Y"]

# Table 4.1: r12, r13, r23, then each predictor's correlation with Y.
POPULATIONS = {
    "A": (0.3, 0.3, 0.3, 0.5, 0.5, 0.5),
    "D": (0.1, 0.3, 0.5, 0.7, 0.5, 0.5),
    "J": (0.3, 0.5, 0.1, 0.5, 0.7, 0.1),
}
# Wald and central F. For one R² from Table 4.3, for the difference from Tables 4.4 and 4.5.
PUBLISHED_SINGLE = {
    ("A", 50): ("91.5 (2.6, 5.9)", "95.2 (2.6, 2.2)"),
    ("A", 300): ("95.2 (2.0, 2.8)", "95.5 (2.2, 2.3)"),
    ("D", 50): ("91.8 (0.8, 7.4)", "95.3 (2.7, 2.0)"),
    ("D", 300): ("95.1 (1.1, 3.8)", "94.8 (2.7, 2.5)"),
    ("J", 50): ("92.2 (1.2, 6.6)", "95.3 (2.5, 2.2)"),
    ("J", 300): ("95.0 (1.7, 3.3)", "95.4 (2.3, 2.3)"),
}
PUBLISHED_DIFFERENCE = {
    ("A", 50): ("95.0 (2.4, 2.6)", "96.7 (1.7, 1.6)"),
    ("A", 300): ("94.8 (2.6, 2.6)", "95.0 (2.5, 2.5)"),
    ("D", 50): ("93.5 (4.8, 1.8)", "96.8 (1.4, 1.8)"),
    ("D", 300): ("94.5 (3.6, 1.9)", "95.1 (3.0, 1.9)"),
    ("J", 50): ("92.3 (5.4, 2.3)", "94.2 (4.7, 1.1)"),
    ("J", 300): ("94.5 (3.6, 1.9)", "95.1 (3.4, 1.5)"),
}


def population(name):
    matrix = np.eye(4)
    matrix[np.tril_indices(4, -1)] = POPULATIONS[name]
    return np.maximum(matrix, matrix.T)


def draws(name, n, count):
    rng = np.random.default_rng([ord(name), n])
    root = np.linalg.cholesky(population(name))
    return (rng.standard_normal((n, 4)) @ root.T for _ in range(count))


def fit(matrices, columns):
    """R², and the standardised slopes with 0 for predictors left out."""
    slopes = np.zeros(matrices.shape[:-1])
    block = matrices[..., columns, :]
    slopes[..., columns] = np.linalg.solve(block[..., columns], block[..., 3:])[..., 0]
    return (slopes * matrices[..., 3]).sum(axis=-1), slopes


def true_shares(matrix):
    shares = np.zeros(3)
    for order in map(list, permutations(range(3))):
        shares[order] += np.diff([0, *(fit(matrix, order[:size])[0] for size in (1, 2, 3))]) / 6
    return shares


def coverage(lower, upper, truth):
    """Percent covered, then the percent of intervals wholly below and wholly above the truth."""
    below, above = 100 * np.mean(upper < truth), 100 * np.mean(lower > truth)
    return f"{100 - below - above:.1f} ({below:.1f}, {above:.1f})"


def r2_coverage(name, n):
    """By method, for the R² of X1 and X2, and for that less the R² of X1 and X3."""
    true_a, true_b = (fit(population(name), columns)[0] for columns in ([0, 1], [0, 2]))
    matrices = np.array([np.corrcoef(sample.T) for sample in draws(name, n, SAMPLES)])
    (a, slopes_a), (b, slopes_b) = fit(matrices, [0, 1]), fit(matrices, [0, 2])
    fitted = np.einsum("si,sij,sj->s", slopes_a, matrices, slopes_b) / np.sqrt(a * b)
    correlation = r2_correlation(a, b, fitted)
    single, difference = [f"{true_a:.3f}"], [f"{true_a - true_b:z.3f}"]
    for method in METHODS:
        limits_a, limits_b = (limits(r2, n, 2, 0.95, method) for r2 in (a, b))
        single.append(coverage(*limits_a, true_a))
        difference.append(coverage(*mover(a, limits_a, b, limits_b, correlation), true_a - true_b))
    return single, difference


def bootstrap_limits(name, n, interval):
    """(samples, lower or upper, 4): the three shares, then X2's less X3's."""
    found = []
    for seed, sample in enumerate(draws(name, n, BOOTSTRAPPED_SAMPLES)):
        data = pd.DataFrame(sample, columns=NAMES)
        result = analyze(data, measures="general", interval=interval, seed=seed, workers=1)
        shares, pairs = result.intervals, result.differences
        shares = shares.loc[shares["measure"] == "general", ["lower", "upper"]]
        pairs = pairs.loc[(pairs["measure"] == "general") & (pairs["i"] == "X2"), shares.columns]
        found.append(np.vstack([shares, pairs]).T)
    return np.array(found)


def show(title, header, rows):
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(map(str, row)), "|", flush=True)


def main():
    settings = list(product(POPULATIONS, SIZES))
    singles, differences = [], []
    for setting in settings:
        tables = ((singles, PUBLISHED_SINGLE), (differences, PUBLISHED_DIFFERENCE))
        for (rows, published), ours in zip(tables, r2_coverage(*setting), strict=True):
            truth, wald, central, exact = ours
            tan_wald, tan_central = published[setting]
            rows.append([*setting, truth, tan_wald, wald, tan_central, central, exact])
    methods = ["Wald, Tan", "Wald, ours", "Central F, Tan", "Central F, ours", "Exact, ours"]
    show(f"One R², {SAMPLES:,} samples", ["Matrix", "n", "True", *methods], singles)
    show(f"A difference, {SAMPLES:,} samples", ["Matrix", "n", "True", *methods], differences)

    rows = []
    for name, n in settings:
        shares = true_shares(population(name))
        truths = [*shares, shares[1] - shares[2]]
        for interval in ("percentile", "bca") if n == SIZES[0] else ("percentile",):
            found = bootstrap_limits(name, n, interval)
            cells = [coverage(*found[..., at].T, truth) for at, truth in enumerate(truths)]
            rows.append([name, n, interval, *cells])
    header = ["Matrix", "n", "Interval", "X1", "X2", "X3", "X2 − X3"]
    show(f"General dominance, {BOOTSTRAPPED_SAMPLES:,} samples", header, rows)
    for name in POPULATIONS:
        print(f"True shares in {name}:", true_shares(population(name)).round(3))
    print(f"{time.process_time():.0f} s of CPU")


if __name__ == "__main__":
    main()
