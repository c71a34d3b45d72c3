"""Forward, backward and two-way stepwise selection, beside the best subset of each size."""

from collections.abc import Iterator
from itertools import count

import numpy as np
import pandas as pd

from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.result import Result
from allsubsets.stats.families.base import Model, StepTests
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables.best_subsets import best_subsets

Step = tuple[str, int, float]  # The action, the term and its p value.


def stepwise(study: Study, runner: Runner) -> Result:
    model, best = study.model, best_subsets(study, runner).frame
    terms, rows, subsets = model.terms, [], []
    for method in ("forward", "backward", "both"):
        for step, (members, (action, j, p_value)) in enumerate(_path(model, method, runner)):
            subsets.append(members)
            term = terms.names[j] if step else None
            rows.append((method, step, action, term, terms.named(members), p_value))
    frame = pd.DataFrame(rows, columns=["method", "step", "action", "term", "terms", "p_value"])
    if model.perfect:
        frame["p_value"] = np.nan
    frame.insert(4, "size", frame.terms.map(len))
    frame.insert(5, "r2", model.r2_of(np.array(subsets), runner))
    best_r2 = frame["size"].map(best.groupby("size").r2.first())
    only_one = frame["size"].isin([terms.always, len(terms.positions)])
    frame.insert(6, "best_r2", np.maximum(best_r2, frame.r2).mask(only_one, frame.r2))
    return Result(
        frame,
        [Note("stepwise_p", "Stepwise p values take no account of the search, and are too small.")],
    )


def _path(model: Model, method: str, runner: Runner) -> Iterator[tuple[np.ndarray, Step]]:
    tests = model.step_tests(runner)
    members = np.full(len(model.terms), method == "backward")
    step: Step | None = ("start", -1, np.nan)
    seen = set()
    for taken in count():
        if step is None or members.tobytes() in seen:
            return
        seen.add(members.tobytes())
        yield members, step
        runner.report("Stepwise", min(taken / len(members), 1.0))
        step = None if method == "forward" else _removal(model, tests, members)
        if step is None and method != "backward":
            step = _entry(model, tests, members)
        if step is not None:
            members = members ^ (np.arange(len(members)) == step[1])


def _movable(model: Model, members: np.ndarray, inside: bool) -> np.ndarray:
    """The terms in or out of the model that can change sides without breaking the hierarchy."""
    terms, movable = model.terms, members == inside
    if terms.hierarchical:
        movable &= terms.allowed((members @ terms.bits) ^ terms.bits)
    return np.flatnonzero(movable)


def _entry(model: Model, tests: StepTests, members: np.ndarray) -> Step | None:
    if not len(candidates := _movable(model, members, inside=False)):
        return None
    p_values, statistics = tests(members, candidates)
    k = np.lexsort((-statistics, p_values))[0]  # In large samples p values underflow to 0.
    return ("add", candidates[k], p_values[k]) if p_values[k] < model.spec.p_enter else None


def _removal(model: Model, tests: StepTests, members: np.ndarray) -> Step | None:
    if not len(candidates := _movable(model, members, inside=True)):
        return None
    p_values, _ = tests(members, candidates)
    k = p_values.argmax()
    return ("remove", candidates[k], p_values[k]) if p_values[k] > model.spec.p_remove else None
