"""One bar for the whole run."""

import numpy as np
import pytest

from allsubsets import Cancelled, Progress, analyze
from allsubsets.frontend.results import compute_report
from allsubsets.runtime.runner import COMPILING
from allsubsets.runtime.whole_run import WholeRun
from tests.benchmarks.workloads import workload


def simulate(planned, steps):
    """What is shown, by the second. Each step is a list of its stages' true seconds."""
    now, shown = [0], {}
    run = WholeRun(planned, lambda progress: shown.update({now[0]: progress}), lambda: now[0])
    for stages in steps:
        for number, seconds in enumerate(stages):
            for done in range(1, seconds + 1):
                now[0] += 1
                run(Progress(f"Stage {number}", done / seconds, seconds - done))
        run.next_step()
    return shown


def test_a_true_plan_gives_the_true_fraction_across_steps_and_segments():
    shown = simulate([20, 60, 20], [[20], [2] * 30, [20]])
    for second in (10, 30, 60, 90):
        assert shown[second].fraction == pytest.approx(second / 100)
        assert shown[second].seconds_left == pytest.approx(100 - second)


def test_a_slow_machine_is_allowed_for_and_the_bar_never_goes_back():
    shown = simulate([20, 60, 20], [[60], [6] * 30, [60]])
    assert shown[100].seconds_left == pytest.approx(200, rel=0.1)
    assert (np.diff([progress.fraction for progress in shown.values()]) >= 0).all()


def test_compiling_is_not_counted():
    now, shown = [0], []
    run = WholeRun([10], shown.append, lambda: now[0])
    now[0] = 50
    run(Progress(COMPILING, 0.0, None))
    now[0] = 55
    run(Progress("Bootstrap", 0.5, 5))
    assert shown == [Progress(COMPILING, 0.0, None), Progress("Bootstrap", 0.5, 5)]


def test_a_report_with_segments_has_one_rising_bar_and_can_be_cancelled():
    frame = workload("survey", 4, 300)
    result, shown = analyze(frame.assign(area=frame.index % 3), "y", by="area", bootstrap=50), []

    def cancel(progress):
        raise Cancelled

    with pytest.raises(Cancelled):
        compute_report(result, cancel)
    compute_report(result, shown.append)
    fractions = [progress.fraction for progress in shown]
    assert len({progress.stage for progress in shown}) > 3
    assert fractions == sorted(fractions)
    assert fractions[0] < fractions[-1] < 1
    assert shown[-1].stage == "Writing the report"
