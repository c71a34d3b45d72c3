"""How far the approximate resamples of likelihood models lie from refits of the same ones.

Give the numbers of some cases to run only those.
"""

import sys
import time

import numpy as np

from allsubsets import analyze
from tests.benchmarks.approximation import worst_gap
from tests.benchmarks.workloads import with_outcome


def with_rare_value(frame):
    """Four rows, all with the outcome 0, which separates them."""
    return frame.assign(x1=1 * frame.index.isin(frame.index[frame.y == 0][:4]))


def in_clusters(frame, count=40):
    likeness = frame.y + frame.x1 / 4 + np.random.default_rng(0).normal(size=len(frame))
    return frame.assign(cluster=likeness.rank().astype(int) % len(frame) * count // len(frame))


def gaps(ours, refitted):
    """The worst limit, as a part of its interval's width, and the worst gap in a proportion."""
    found = {}
    for name, pattern in ("shares", "general|percent"), ("by size", "conditional"):
        first, second = (
            r.intervals[r.intervals.measure.str.match(pattern)] for r in (ours, refitted)
        )
        if len(first):
            found[name] = worst_gap(first, second)
    first, second = (r.differences.query("measure == 'general'") for r in (ours, refitted))
    found["differences"] = worst_gap(first, second)
    if "by size" in found:
        found["reproducibility"] = (
            (ours.reproducibility.reproducibility - refitted.reproducibility.reproducibility)
            .abs()
            .max()
        )
        found["selection"] = (ours.selection.frequency - refitted.selection.frequency).abs().max()
    return found


def main(numbers):
    plain = with_outcome("logistic", 10, 1000)
    cases = {
        "logistic, 400 rows": (with_outcome("logistic", 10, 400), {}),
        "logistic, 1,000 rows": (plain, {}),
        "logistic, 3,000 rows, signal": (with_outcome("logistic", 9, 3000, "signal"), {}),
        "logistic, 40 clusters": (in_clusters(plain), {"cluster": "cluster"}),
        "logistic, a separated value": (with_rare_value(plain), {}),
    }
    for model in "ordinal", "multinomial", "poisson", "negative_binomial":
        cases[model] = with_outcome(model, 9, 600), {"model": model}
    cases["logistic, 16 terms, 200 rows"] = with_outcome("logistic", 16, 200), {"bootstrap": 100}
    for name in [list(cases)[int(number)] for number in numbers] or cases:
        frame, options = cases[name]
        results, seconds = [], {}
        for method in "auto", "exact":
            start = time.process_time()
            results.append(analyze(frame, "y", **{"model": "logistic", "method": method} | options))
            _ = results[-1].intervals
            seconds[f"{method} s"] = f"{time.process_time() - start:.1f}"
        is_sampled = "sampling_se" in results[0].importance
        found = {"shares": share_gap(*results)} if is_sampled else gaps(*results)
        parts = {part: f"{gap:.1%}" for part, gap in found.items()} | seconds
        print(f"{name}:", ", ".join(f"{part} {text}" for part, text in parts.items()), flush=True)


def share_gap(*results):
    return worst_gap(*(r.intervals.query("measure in ('general', 'percent')") for r in results))


if __name__ == "__main__":
    main(sys.argv[1:])
