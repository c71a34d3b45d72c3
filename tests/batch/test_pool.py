import multiprocessing
import os

from allsubsets.batch.pool import Failed, in_processes
from allsubsets.runtime.runner import Progress
from tests.batch.tasks import perform


def results(tasks, count):
    news = [item for batch in in_processes(perform, tasks, count) for item in batch]
    assert not multiprocessing.active_children()
    assert {position for position, m in news if isinstance(m, Progress)} == set(range(len(tasks)))
    return [m for _, m in sorted(item for item in news if not isinstance(item[1], Progress))]


def test_tasks_are_shared_among_other_processes():
    processes = set(results(["pid"] * 5, 2))
    assert len(processes) == 2
    assert os.getpid() not in processes


def test_no_failure_stops_the_other_tasks():
    died, refused, broke, pid = results(["die", "refuse", "break", "pid"], 1)
    assert "was ended" in died.message
    assert refused == Failed("Bad input.")
    assert "KeyError" in broke.message
    assert isinstance(pid, int)
