"""How often the report's claims about predictors are wrong, and how often they find what is there.

All data is simulated: eight normal ratings that correlate 0.3. Run it from the project's root,
with `python -m tests.benchmarks.claims`. It takes under three minutes on one core.
"""

import argparse
from dataclasses import dataclass

import numpy as np
import pandas as pd

from allsubsets import analyze
from allsubsets.frontend.results import source_of
from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings import drivers, fit, priorities

NAMES = list("abcdefgh")
AMONG = 0.3 + 0.7 * np.eye(8)
EQUAL, UNRELATED = np.full(8, 0.2), np.zeros(8)
UNEQUAL = np.array([0.5, 0.2, 0.2, 0.2, 0.2, 0.2, 0, 0])
TRUE_SHARE = (EQUAL @ AMONG @ EQUAL) / (EQUAL @ AMONG @ EQUAL + 1) / 8
WITHIN_CLUSTERS = 0.3  # The intraclass correlation of each rating and of the error.


@dataclass(frozen=True)
class Setting:
    rows: int
    weights: bool = False
    clusters: int = 0
    missing: float = 0.0


SETTINGS = {
    "60 rows": Setting(60),
    "400 rows": Setting(400),
    "weights": Setting(400, weights=True),
    "50 clusters": Setting(400, clusters=50),
    "25% missing": Setting(400, missing=0.25),
    "all three": Setting(400, weights=True, clusters=50, missing=0.25),
}


def simulate(setting, b, rng, resamples):
    n, options = setting.rows, {"bootstrap": resamples, "measures": ["general"]}
    normal = rng.normal(size=(n, 9))
    if setting.clusters:
        ids = np.arange(n) % setting.clusters
        shared = rng.normal(size=(setting.clusters, 9))[ids]
        normal = np.sqrt(1 - WITHIN_CLUSTERS) * normal + np.sqrt(WITHIN_CLUSTERS) * shared
    x = normal[:, :8] @ np.linalg.cholesky(AMONG).T
    ratings = np.where(rng.random(x.shape) < setting.missing, np.nan, x + 5)
    data = pd.DataFrame(ratings, columns=NAMES).assign(y=x @ b + normal[:, 8])
    if setting.clusters:
        data["id"], options["cluster"] = ids, "id"
    if setting.weights:
        data["w"], options["weights"] = rng.lognormal(0, 0.6, n), "w"
    seed = int(rng.integers(2**31))
    result = analyze(data, "y", NAMES, missing="pairwise", seed=seed, **options)
    return result, Context(source_of(result))


def with_equal_shares(result, context):
    pairs, shares, slopes = result.differences, context.limits("general"), result.coefficients[1:]
    rated = context.filled("priorities")
    return {
        "any pair's own interval excludes 0": ((pairs.lower > 0) | (pairs.upper < 0)).any(),
        "any pair clear": pairs.clear.any(),
        "any clearly above average": bool(priorities.clearly_above_average(context, rated)),
        "any suppressor named": bool(drivers.suppressors(context)),
        "coverage of a share": ((shares.lower < TRUE_SHARE) & (shares.upper > TRUE_SHARE)).mean(),
        "coverage of b, robust": ((slopes.robust_lower < 0.2) & (slopes.robust_upper > 0.2)).mean(),
        "coverage of b, model-based": ((slopes.lower < 0.2) & (slopes.upper > 0.2)).mean(),
    }


def with_unequal_shares(result, context):
    pairs, direction = result.differences, result.importance.direction
    return {
        "power: a pair of 0.5 and 0.2 clear": pairs.clear[:5].mean(),
        "power: direction positive": (direction[:6] == "positive").mean(),
        "any negative sign": (result.importance.sign < 0).any(),
        "any negative or mixed direction": direction.isin(["negative", "mixed"]).any(),
    }


def with_no_relation(result, context):
    return {
        "an unrelated predictor has a direction": (result.importance.direction != "unclear").mean(),
        "an unrelated fit passes": not fit.could_be_chance(context),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=300)
    parser.add_argument("--resamples", type=int, default=499)
    parser.add_argument("--only", nargs="*", choices=SETTINGS, default=list(SETTINGS))
    given = parser.parse_args()
    studies = (
        (with_equal_shares, EQUAL, given.samples, given.resamples),
        (with_unequal_shares, UNEQUAL, given.samples // 4, given.resamples),
        (with_no_relation, UNRELATED, given.samples, 0),
    )
    columns = {}
    for name in given.only:
        rng, cells = np.random.default_rng(list(SETTINGS).index(name)), []
        for judge, b, samples, resamples in studies:
            runs = (simulate(SETTINGS[name], b, rng, resamples) for _ in range(samples))
            found = 100 * pd.DataFrame([judge(*run) for run in runs]).astype(float)
            cells.append(found.agg(lambda each: f"{each.mean():.1f} ± {each.sem():.1f}"))
        columns[name] = pd.concat(cells)
    print("Percent of samples, ± the Monte Carlo standard error")
    print(pd.DataFrame(columns).to_string())


if __name__ == "__main__":
    main()
