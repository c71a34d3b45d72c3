"""Bootstrap: the one pass over the resamples that serves every measure."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from allsubsets.errors import InputError, NotApplicableError
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base import thresholds
from allsubsets.stats.families.base import Estimator, Model, Sampler, Scheme
from allsubsets.stats.resampling import draws
from allsubsets.stats.shares.estimates import EstimatePlan, Estimates, joined

DEFAULT_RESAMPLES = 1000
_ORDINARY_ROWS = 20_000
# The most work that is done unasked. It is counted, so the choice never depends on the machine.
_ORDINARY_SECONDS, _OTHER_SECONDS = 1800, 120
_TASK_SECONDS = 0.05
_TASK_VALUES = 2_000_000
_TASK_SIZE = 125


class Bootstrap:
    """`count` is 0 if there is no bootstrap, and `absence` then says why."""

    def __init__(
        self, model: Model, plan: EstimatePlan, sampled: bool, resamples: Any, stream: int
    ) -> None:
        self._model, self._sampled = model, sampled
        if model.spec.method == "exact":
            scheme = model.thorough_scheme(sampled)._replace(complete=not stream)
        else:
            scheme = model.segment_scheme(sampled) if stream else model.scheme(sampled)
        few = len(model.terms) <= thresholds.SELECTION
        selected = few and not stream and model.spec.asks_for("intervals")
        self._follow(scheme, replace(plan, selected=selected))
        self.kind = _kind(model)
        rows = model.sample.row_count
        if resamples is not None and self.kind == "parametric":
            raise InputError("'resamples' names rows, which a parametric bootstrap does not draw.")
        given = None if resamples is None else draws.checked_resamples(resamples, rows)
        self.draws = draws.Draws(rows, (model.spec.seed, stream), given, model.drawn_design)
        self.count, self.absence = self._size(given)
        self.is_asked_for = given is not None or model.spec.bootstrap != "auto"

    def _follow(self, scheme: Scheme, plan: EstimatePlan) -> None:
        self.scheme = scheme
        self.plan = replace(
            plan, blocks=scheme.blocks, shortcut=scheme.shortcut, complete=scheme.complete
        )
        self._estimators: dict[Model, Estimator] = {}
        self._replicates: Estimates | None = None
        self._jackknife: tuple[Estimates, float] | None = None

    @cached_property
    def thorough(self) -> "Bootstrap":
        """The same resamples refitted, if that gives levels of dominance that these lack."""
        scheme = self._model.thorough_scheme(self._sampled)
        if scheme.blocks or scheme == self.scheme or self.scheme.near_refits:
            return self
        return self._twin(scheme, replace(self.plan, selected=False))

    @cached_property
    def by_size(self) -> "Bootstrap":
        """The same resamples with the conditional contributions, if another pass gives them."""
        scheme = self._model.by_size_scheme(self._sampled) if self.scheme.blocks else None
        return self if scheme is None else self._twin(scheme, replace(self.plan, selected=False))

    @cached_property
    def selecting(self) -> "Bootstrap":
        """The same resamples with the suggested model of each, if the family can find it."""
        scheme = self._model.selection_scheme(self._sampled)
        if scheme is None or (scheme == self.scheme and self.plan.selected):
            return self
        return self._twin(scheme._replace(complete=False), replace(self.plan, selected=True))

    def _twin(self, scheme: Scheme, plan: EstimatePlan) -> "Bootstrap":
        twin = copy(self)
        twin._follow(scheme, plan)
        twin.thorough = twin.by_size = twin.selecting = twin
        return twin

    def segment_seconds(self) -> float:
        """The rough cost of one resample of every segment."""
        segments = self._model.segments
        return self._model.segment_resample_seconds(self.plan, segments) if segments else 0

    def _size(self, given: np.ndarray | None) -> tuple[int, str]:
        model, wanted = self._model, self._model.spec.bootstrap
        if given is not None:
            if wanted not in ("auto", len(given)):
                raise InputError(f"'bootstrap' is {wanted}, but 'resamples' holds {len(given)}.")
            return len(given), ""
        if wanted == 0:
            return 0, "There is no bootstrap, as 'bootstrap' is 0."
        if model.n is None:
            reason = "The bootstrap needs the number of cases behind the matrix. Give it as 'n'."
            if wanted != "auto":
                raise InputError(reason)
            return 0, reason
        if model.design is not None and not model.design.df:
            return 0, "There is no bootstrap, as all the rows are in one cluster."
        if wanted != "auto":
            return int(wanted), ""
        seconds = DEFAULT_RESAMPLES * (model.resample_seconds(self.plan) + self.segment_seconds())
        whole_tables = model.terms.hierarchical or self.plan.table_measures
        ordinary = model.sample.row_count <= _ORDINARY_ROWS and not whole_tables
        quick = self.scheme.shortcut or (
            model.family.least_squares and model.spec.method != "exact"
        )
        most = _ORDINARY_SECONDS if ordinary and quick else _OTHER_SECONDS
        if len(model.terms) > model.family.bootstrap_by_default or seconds > most:
            return 0, (
                "The bootstrap was not run, as it is a lot of work at this size. "
                f"To run it, set 'bootstrap' to a number such as {DEFAULT_RESAMPLES}."
            )
        return DEFAULT_RESAMPLES, ""

    def require(self) -> None:
        if not self.count:
            raise NotApplicableError(self.absence)

    def replicates(self, general: np.ndarray, runner: Runner) -> Estimates:
        """The estimates in every usable resample, and "degenerate" and "repaired" for all.

        `general` holds the shares in the data itself.
        """
        self.require()
        if self._replicates is None:
            # Imputed sets share out the resamples, which so vary as the imputations do too.
            parts, sets = [], len(self._model.sets)
            for k, (model, own, within) in enumerate(self._each_set(general, runner)):
                start, stop = (end * self.count // sets for end in (k, k + 1))
                sampler = _From(model.resampler(self.kind, self.draws), start)
                if stop > start:
                    parts.append(self._run(model, "Bootstrap", sampler, stop - start, own, within))
            found = joined(parts)
            if np.count_nonzero(found["usable"]) < 2:
                raise NotApplicableError(
                    f"Nearly every resample {self._model.family.unusable}, so there is no "
                    "bootstrap."
                )
            self._replicates = _usable_only(found)
        return self._replicates

    def jackknife(self, general: np.ndarray, runner: Runner) -> tuple[Estimates, float]:
        """The estimates with each case left out, and the factor on the acceleration they give."""
        if self._jackknife is None:
            parts = []
            for model, own, within in self._each_set(general, runner):
                sampler, count, scale = model.jackknife(self.draws.seed)
                parts.append(self._run(model, "Jackknife", sampler, count, own, within))
            self._jackknife = _usable_only(_averaged(parts)), scale
        return self._jackknife

    def _each_set(
        self, general: np.ndarray, runner: Runner
    ) -> Iterator[tuple[Model, np.ndarray, Runner]]:
        """The model of each imputed set, its own shares, and a runner that says which it is."""
        sets = self._model.sets
        if len(sets) == 1:
            yield self._model, general, runner
            return
        for number, model in enumerate(sets, start=1):
            within = runner.within(f"imputed set {number} of {len(sets)}")
            yield model, model.general(self._sampled, within), within

    def _run(
        self,
        model: Model,
        stage: str,
        sampler: Sampler,
        count: int,
        general: np.ndarray,
        runner: Runner,
    ) -> Estimates:
        plan = self.plan
        if found := model.estimate_together(plan, sampler, count, general, runner, stage):
            return found
        if model not in self._estimators:
            self._estimators[model] = model.prepared_estimator(plan, general, runner)
        table = 2 ** min(len(plan.terms), thresholds.SEARCH_BY_TABLE)
        values = max(self.draws.rows, (plan.terms.predictors + 1) ** 2, table)
        most = min(_TASK_SECONDS / model.resample_seconds(plan), _TASK_VALUES / values, _TASK_SIZE)
        size = self.scheme.together * max(1, int(most / self.scheme.together))
        batches = [range(start, min(start + size, count)) for start in range(0, count, size)]
        tasks = ((sampler, self._estimators[model], numbers) for numbers in batches)
        return joined(list(runner.map(stage, _estimate, tasks, len(batches))))


@dataclass(frozen=True)
class _From:
    """A sampler's resamples from number `start` on."""

    sampler: Sampler
    start: int

    def __call__(self, numbers: range) -> Any:
        return self.sampler(
            range(numbers.start + self.start, numbers.stop + self.start, numbers.step)
        )


def _estimate(sampler: Sampler, estimator: Estimator, numbers: range) -> Estimates:
    return estimator(sampler(numbers), numbers)


def _averaged(parts: list[Estimates]) -> Estimates:
    """The same samples over all imputed sets. What is true or false must hold in each."""
    return {
        name: (np.all if first.dtype == bool else np.mean)([part[name] for part in parts], axis=0)
        for name, first in parts[0].items()
    }


def _usable_only(found: Estimates) -> Estimates:
    if found["usable"].all():
        return found
    tallies = {name: found[name] for name in ("usable", "degenerate", "repaired")}
    return {name: values[found["usable"]] for name, values in found.items()} | tallies


def _kind(model: Model) -> str:
    kind, rows = model.spec.resampling, model.sample.rows
    if kind == "auto":
        return "parametric" if rows is None else "cases"
    if kind != "parametric" and rows is None:
        raise InputError(f"A matrix has no {kind} to resample. Set 'resampling' to parametric.")
    if kind == "residuals" and not model.sample.has_cases:
        raise InputError("Pairwise deletion leaves no residuals. Set 'resampling' to cases.")
    return kind
