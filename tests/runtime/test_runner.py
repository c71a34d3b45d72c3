import os
import subprocess
import sys
import threading

import pytest

from allsubsets import Cancelled
from allsubsets.runtime.runner import COMPILING, Runner


def test_results_keep_their_order_and_progress_stays_on_the_calling_thread():
    second_done, seen = threading.Event(), []

    def task(number):
        assert second_done.wait(60) if number == 0 else not second_done.set()
        return number

    runner = Runner(2, lambda update: seen.append((threading.current_thread(), update.fraction)))
    assert list(runner.map("Counting", task, ((k,) for k in range(20)), 20)) == list(range(20))
    threads, fractions = zip(*seen, strict=True)
    assert set(threads) == {threading.current_thread()}
    assert (fractions[0], fractions[-1]) == (0, 1)


def test_cancelling_does_not_wait_for_a_task_or_start_the_rest():
    release, started = threading.Event(), []

    def cancel(update):
        if started:
            raise Cancelled

    def task():
        started.append(True)
        release.wait(60)

    with pytest.raises(Cancelled):
        list(Runner(1, cancel).map("Waiting", task, [()] * 100, 100))
    release.set()
    assert len(started) == 1


def test_editing_a_called_kernel_recompiles_its_caller(tmp_path):
    header = "from allsubsets.runtime.jit import kernel\n"
    (tmp_path / "outer.py").write_text(
        f"{header}from inner import value\n@kernel\ndef twice(): return 2 * value()\n"
    )
    script = (
        "from allsubsets.runtime.runner import Runner; from outer import twice; stages = set()\n"
        "print(Runner(1, lambda update: stages.add(update.stage)).call('Work', twice), *stages)\n"
        "print('hits', len(twice.stats.cache_hits))"
    )

    def run(value):
        inner = tmp_path / "inner.py"
        text = f"{header}@kernel\ndef value(): return {value}\n"
        if not inner.exists() or inner.read_text() != text:
            inner.write_text(text)
        environment = {**os.environ, "ALLSUBSETS_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", script]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    first, again, edited = run(1), run(1), run(5)
    assert (first.split()[0], again.split()[0], edited.split()[0]) == ("2", "2", "10")
    assert "hits 1" in again
    assert COMPILING not in again
