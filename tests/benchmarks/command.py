"""The warm command against importing its libraries; Ctrl-C; and a batch against single runs."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.harness import best_time, machine
from tests.cli.running import COMMAND, simulated, start
from tests.support import ROOT

RESTAURANT = ROOT / "workbooks" / "restaurant.xlsx"
IMPORTS = [sys.executable, "-c", "import numba, pandas, openpyxl"]
FILES = 8


def seconds(command, folder, **details):
    def run():
        subprocess.run(command, cwd=folder, check=True, capture_output=True)

    return best_time(run, **details)


def seconds_to_stop(folder, words, delay, **environment):
    """From Ctrl-C, sent `delay` seconds after standard error says `words`, to the end."""
    arguments = ("analyze", "wide.csv", "--method", "exact", "--max-size", "1")
    process = start(*arguments, cwd=folder, env=os.environ | environment)
    assert any(words in line for line in process.stderr)
    time.sleep(delay)
    sent = time.perf_counter()
    process.send_signal(signal.SIGINT)
    process.communicate()
    assert process.returncode == 130
    return time.perf_counter() - sent


def main(folder):
    print(machine())
    analyze = [*COMMAND, "analyze", RESTAURANT]
    seconds(analyze, folder, runs=1, warm=False)
    # In turns, so that both meet the same load.
    turns = [[seconds(c, folder, runs=1, warm=False) for c in (IMPORTS, analyze)] for _ in range(7)]
    imports, warm = map(min, zip(*turns, strict=True))
    print(f"Importing numba, pandas and openpyxl: {imports:.2f} s")
    print(f"Restaurant example, warm: {warm:.2f} s, {warm / imports:.2f} times that")
    print(f"--help: {seconds([*COMMAND, '--help'], folder):.2f} s")

    for number in range(FILES):
        (folder / f"wave{number}.xlsx").write_bytes(RESTAURANT.read_bytes())
    batch = seconds([*COMMAND, "batch", "wave*.xlsx", "--out-dir", "out"], folder, runs=1)
    print(
        f"Batch of {FILES}: {batch:.2f} s, {FILES * warm / batch:.1f} times as fast as one by one"
    )

    if sys.platform != "win32":
        simulated(46, rows=200).to_csv(folder / "wide.csv", index=False)
        working = max(seconds_to_stop(folder, " left", delay) for delay in (0, 0.25))
        compiling = max(
            seconds_to_stop(folder, "first run", n / 2, ALLSUBSETS_CACHE_DIR=str(folder / str(n)))
            for n in range(5)
        )
        print(f"Ctrl-C, at worst: {working:.2f} s working, {compiling:.2f} s compiling")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
