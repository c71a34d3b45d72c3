"""The default command, warm, to a workbook with intervals, against the restaurant example.

Name some cases to run only those. The cases of 20,000 rows run only if named.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import openpyxl

from tests.benchmarks.harness import machine
from tests.benchmarks.workloads import in_teams, with_outcome, with_three_outcomes, workload
from tests.cli.running import COMMAND
from tests.support import ROOT


def survey(p, rows=2000):
    return workload("survey", p, rows), []


def groups():
    frame, _ = survey(60)
    members = [",".join(frame.columns[start : start + 3]) for start in range(0, 60, 3)]
    return frame, [f"--group=g{number}={names}" for number, names in enumerate(members)]


def segments():
    frame, _ = survey(20, 6000)
    return frame.assign(area=[f"area {row % 30}" for row in frame.index]), ["--by", "area"]


def logistic():
    frame, _ = survey(14, 3000)
    return frame.assign(y=(frame.y > frame.y.quantile(0.7)).astype(int)), ["--model", "logistic"]


def large_pairwise():
    frame, _ = survey(100, 20_000)
    rng = np.random.default_rng(0)
    frame = frame.mask(rng.random(frame.shape) < 0.1).assign(w=rng.lognormal(0, 0.5, len(frame)))
    return frame, ["--missing", "pairwise", "--weights", "w"]


CASES = {f"survey-{p}": lambda p=p: survey(p) for p in (20, 24, 45, 60)}
CASES |= {"groups": groups, "segments": segments, "logistic": logistic}
CASES |= {
    model: lambda model=model: (with_outcome(model, 12), ["--model", model])
    for model in ("ordinal", "multinomial", "poisson", "negative_binomial")
}
CASES["mixed"] = lambda: (in_teams(workload("survey", 12)), ["--model=mixed", "--cluster=team"])
CASES["multivariate"] = lambda: (
    with_three_outcomes(workload("survey", 12)),
    ["--model=multivariate", "--y=y2", "--y=y3"],
)
LARGE = {"large": lambda: survey(100, 20_000), "large-pairwise": large_pairwise}


class Usage(NamedTuple):
    wall: float
    processor: float
    megabytes: float


def run(arguments, folder):
    target = folder / "results.xlsx"
    target.unlink(missing_ok=True)
    with (folder / "log.txt").open("w+") as log:
        start = time.perf_counter()
        command = [*COMMAND, "analyze", *arguments, "-o", target]
        process = subprocess.Popen(command, stdout=log, stderr=log)
        _, status, used = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        assert process.returncode == 0, log.read()
    book = openpyxl.load_workbook(target, read_only=True)
    assert book["Bootstrap"]["A1"].value.endswith("1,000 resamples")
    book.close()
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return Usage(wall, used.ru_utime + used.ru_stime, used.ru_maxrss / unit)


def main(folder, names):
    print(machine())
    restaurant = [ROOT / "workbooks" / "restaurant.xlsx"]
    base = min(run(restaurant, folder) for _ in range(3))
    print(f"{'':16}{'wall s':>8}{'ratio':>7}{'processor s':>13}{'ratio':>7}{'peak MB':>9}")

    def show(name, used):
        print(
            f"{name:16}{used.wall:8.1f}{used.wall / base.wall:7.1f}{used.processor:13.1f}"
            f"{used.processor / base.processor:7.1f}{used.megabytes:9.0f}",
            flush=True,
        )

    show("restaurant", base)
    for name in names or CASES:
        frame, flags = (CASES | LARGE)[name]()
        frame.to_csv(folder / "data.csv", index=False, float_format="%.4f")
        arguments = [folder / "data.csv", "--y", "y", *flags]
        # The first of two runs may have kernels to compile.
        show(name, min(run(arguments, folder) for _ in range(1 if name in LARGE else 2)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), sys.argv[1:])
