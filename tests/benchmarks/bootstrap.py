"""Intervals and reproducibility from 1,000 resamples, against pingouin and the NumPy yardstick."""

from tests.benchmarks.exact import peak_megabytes, pingouin_lmg, tables
from tests.benchmarks.harness import best_time, machine
from tests.benchmarks.workloads import workload, yardstick

RESAMPLES = 1000


def seconds_for(frame, runs):
    return best_time(tables(frame, "intervals", "reproducibility", bootstrap=RESAMPLES), runs)


def main():
    print(machine())
    seconds = seconds_for(workload("survey", 20), runs=2)
    print(f"Peak memory at 20 predictors: {peak_megabytes():.0f} MB")
    each, unit = seconds / RESAMPLES / 2**20, yardstick()
    print(f"NumPy, R² alone: {unit * 1e9:.1f} ns a subset")
    print(
        f"20 predictors: {seconds:.2f} s, {each * 1e9:.2f} ns a subset and resample, "
        f"{unit / each:.1f} times as fast"
    )

    ten = workload("survey", 10)
    ours, theirs = seconds_for(ten, runs=5), pingouin_lmg(ten, runs=5)
    print(
        f"10 predictors: {ours:.3f} s; one LMG by pingouin {theirs:.3f} s; "
        f"{ours / theirs:.1f} times as long"
    )


if __name__ == "__main__":
    main()
