"""The benchmarks are run by hand, so this notices when one names code that has moved."""

from importlib import import_module
from pathlib import Path

import pytest

NOT_BENCHMARKS = {"harness", "workloads", Path(__file__).stem}
BENCHMARKS = sorted({path.stem for path in Path(__file__).parent.glob("*.py")} - NOT_BENCHMARKS)


@pytest.mark.parametrize("name", BENCHMARKS)
def test_a_benchmark_loads(name):
    pytest.importorskip("resource", reason="the benchmarks are for Linux and Mac")
    assert callable(import_module(f"tests.benchmarks.{name}").main)
