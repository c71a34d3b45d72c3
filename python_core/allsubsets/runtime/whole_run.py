"""One measure of progress for a run of many stages."""

import time
from collections.abc import Callable, Iterable

from allsubsets.runtime.runner import COMPILING, Progress

_PRIOR_SECONDS = 2.0  # The plan's own pace counts for so much work, beside the pace that is seen.
_QUIET_SECONDS = 1.0  # Before then, too little is known to name the time left.


class WholeRun:
    """Passes on each stage's name, with the fraction and the time left of the whole run.

    `planned` has the rough seconds of each step. A step may have any number of stages.
    """

    def __init__(
        self,
        planned: Iterable[float],
        show: Callable[[Progress], object],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._planned, self._show, self._clock = list(planned), show, clock
        self._step, self._stage = 0, ""
        self._last = clock()
        self._in_run = self._in_step = self._in_stage = self._fraction = 0.0

    def next_step(self) -> None:
        self._tick()
        self._step, self._stage, self._in_step = self._step + 1, "", 0.0

    def __call__(self, progress: Progress) -> object:
        if progress.stage == COMPILING:
            self._last = self._clock()  # That time says nothing of the pace.
            return self._show(Progress(COMPILING, self._fraction, None))
        self._tick()
        if progress.stage != self._stage:
            self._stage, self._in_stage = progress.stage, 0.0
        left = self._seconds_left(progress.seconds_left)
        if self._in_run:
            self._fraction = max(self._fraction, self._in_run / (self._in_run + left))
        known = self._in_run >= _QUIET_SECONDS
        return self._show(Progress(progress.stage, self._fraction, left if known else None))

    def _tick(self) -> None:
        before, self._last = self._last, self._clock()
        self._in_run += self._last - before
        self._in_step += self._last - before
        self._in_stage += self._last - before

    def _seconds_left(self, in_stage: float | None) -> float:
        done, planned = sum(self._planned[: self._step]), self._planned[self._step]
        pace = (self._in_run - self._in_step + _PRIOR_SECONDS) / (done + _PRIOR_SECONDS)
        expected = pace * planned
        if in_stage is not None and self._in_stage + in_stage > expected / 4:
            in_step = in_stage  # This stage is most of the step, and knows its own length.
        else:
            in_step = max(expected - self._in_step, expected / 4)
        return in_step + pace * sum(self._planned[self._step + 1 :])
