"""What the benchmarks share: a timer and the machine's description."""

import platform
import time
from pathlib import Path

from allsubsets.runtime.runner import Runner


def best_time(work, runs=3, warm=True):
    """The least of `runs` timings in seconds, after one untimed run if `warm`."""
    if warm:
        work()
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def machine():
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.processor()
    return f"{processor}, {Runner().workers} cores, Python {platform.python_version()}"
