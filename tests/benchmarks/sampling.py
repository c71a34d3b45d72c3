"""Sampled dominance: against ls-spa at the same measured error, and the honesty of its errors."""

import time

import numpy as np
from threadpoolctl import threadpool_limits

from allsubsets import analyze
from tests.benchmarks.harness import best_time, machine
from tests.benchmarks.workloads import workload

KINDS = ("survey", "signal", "noise")
PEER_SAMPLERS = ("random", "argsort", "permutohedron")
PEER_PILOT = 512  # Pairs of orderings.
PEER_MOST = 2**13


def importance(frame, **options):
    return analyze(frame, y="y", **{"method": "sampled", **options}).importance


def root_mean_square(errors):
    return float(np.sqrt(np.mean(np.square(errors))))


def peer(frame, reference, sampler, pairs):
    """ls-spa's seconds and error, at its best: one batch, and no BLAS threads on small matrices."""
    from ls_spa import ls_spa

    centred = frame - frame.mean()
    x, y = centred.drop(columns="y"), centred["y"]
    with threadpool_limits(1):
        start = time.perf_counter()
        found = ls_spa(x, x, y, y, max_samples=pairs, batch_size=pairs, perms=sampler, tolerance=0)
        seconds = time.perf_counter() - start
    return seconds, root_mean_square(found.attribution - reference)


def against_ls_spa(kind):
    frame = workload(kind, 100)
    runs = [importance(frame, seed=seed) for seed in range(4)]
    tight = runs[0]["sampling_se"].max() / 5
    reference = importance(frame, seed=99, tolerance=tight)["general"].to_numpy()
    error = root_mean_square([run["general"] - reference for run in runs])
    seconds = best_time(lambda: importance(frame))

    pilots = {sampler: peer(frame, reference, sampler, PEER_PILOT) for sampler in PEER_SAMPLERS}
    sampler = min(pilots, key=lambda name: pilots[name][0] * pilots[name][1] ** 2)
    # Its quasi-random samplers want a power of two. The last step to our error goes by 1/√n.
    needed = PEER_PILOT * (pilots[sampler][1] / error) ** 2
    pairs = min(PEER_MOST, 2 ** round(np.log2(needed)))
    their_seconds, their_error = peer(frame, reference, sampler, pairs)
    matched = their_seconds * (their_error / error) ** 2
    print(
        f"{kind:8}  {seconds:7.3f}  {error:7.1e}  {sampler:13}  {their_seconds:7.2f}  "
        f"{their_error:7.1e}  {matched:14.2f}  {matched / seconds:13.0f}"
    )


def coverage(kind, seeds=100):
    frame = workload(kind, 24)
    exact = importance(frame, method="exact")["general"]
    runs = [importance(frame, seed=seed) for seed in range(seeds)]
    z = np.array([(run["general"] - exact) / run["sampling_se"] for run in runs])
    print(f"{kind:8}  {root_mean_square(z):14.3f}  {np.mean(np.abs(z) < 1.96):14.1%}")


def at_size(kind, p):
    frame, tables = workload(kind, p), []
    seconds = best_time(lambda: tables.append(importance(frame)), runs=1, warm=False)
    share = tables[0]["sampling_se"].max() / tables[0]["general"].mean()
    print(f"{kind:8}  {p:5}  {seconds:7.2f}  {share:23.2%}")


def main():
    print(machine())
    print("\n100 terms. Errors are root mean squares, against a run with a fifth of the error.")
    print("          allsubsets        ls-spa")
    print(
        "workload  seconds    error  best sampler   seconds    error  s at our error  times as fast"
    )
    for kind in KINDS:
        against_ls_spa(kind)
    print("\n24 terms, 100 seeds, against the exact shares.")
    print("workload  error / its se  within 1.96 se")
    for kind in KINDS:
        coverage(kind)
    print("\nworkload  terms  seconds  largest se / mean share")
    for kind, p in ("survey", 250), ("signal", 250), ("survey", 500), ("signal", 500):
        at_size(kind, p)


if __name__ == "__main__":
    main()
