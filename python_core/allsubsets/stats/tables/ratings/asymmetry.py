"""Penalty and reward: whether a low rating costs more than a high one earns."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtr

from allsubsets.data.dataset import CaseData
from allsubsets.errors import NotApplicableError
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.result import Result
from allsubsets.stats.families.robust import residual_df
from allsubsets.stats.resampling.clusters import SamplingDesign
from allsubsets.stats.study.direction import holm
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables.ratings.impact import filled_rows, levers
from allsubsets.stats.tables.ratings.scales import answers_of, is_yes_no
from allsubsets.wording import quoted

MUST_HAVE, DELIGHTER, LINEAR = "must-have", "delighter", "linear"
FEWEST_CASES = 20  # Among the low answers, the middle ones and the high ones.
_TAIL = 0.25  # The share of the answers that each end should hold.


class Cuts(NamedTuple):
    low: float  # The highest of the low answers.
    high: float  # The lowest of the high ones.


def choose_cuts(values: np.ndarray) -> Cuts | None:
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    total, upto = counts.sum(), counts.cumsum()
    beyond = total - upto + counts
    lows, highs = (
        np.argsort(np.abs(side - _TAIL * total), kind="stable")[:12] for side in (upto, beyond)
    )
    fair = [
        ((upto[i] - _TAIL * total) ** 2 + (beyond[j] - _TAIL * total) ** 2, i, j)
        for i in lows
        for j in highs
        if min(upto[i], beyond[j], total - upto[i] - beyond[j]) >= FEWEST_CASES
    ]
    return Cuts(*distinct[list(min(fair)[1:])]) if fair else None


def asymmetry(study: Study, runner: Runner) -> Result:
    dataset, numeric = study.dataset, answers_of(study.dataset).columns
    assert isinstance(dataset, CaseData)
    if not study.family.least_squares:
        raise NotApplicableError("Must-haves and delighters need the linear model.")
    found, rows = levers(study, runner), ~np.isnan(dataset.y)
    data, names = dataset.take(rows), dataset.column_names
    movable = [j for j in np.flatnonzero(found.moves[:, 1:].sum(axis=0)) if names[j] in numeric]
    two_valued = [names[j] for j in movable if names[j] in dataset.two_levels]
    movable = [j for j in movable if names[j] not in two_valued]
    if two_valued and not movable:
        raise NotApplicableError(
            "Must-haves and delighters need ratings. A predictor with two answers, such as a tick "
            "box, has no middle one."
        )
    cuts = {int(j): chosen for j in movable if (chosen := choose_cuts(data.x[:, j]))}
    if not cuts:
        raise NotApplicableError(
            f"Must-haves and delighters need a rating with at least {FEWEST_CASES} low answers, "
            f"{FEWEST_CASES} middle ones and {FEWEST_CASES} high ones."
        )
    x, weights = (part[rows] for part in filled_rows(study))
    penalty, reward, excess, p_value = _fit(data, x, weights, cuts)
    clear = holm(p_value) < 1 - study.spec.level
    kinds = [
        clear & (excess > 0) & (penalty > np.abs(reward)),
        clear & (excess < 0) & (reward > np.abs(penalty)),
    ]
    frame = pd.DataFrame(
        {
            "term": [names[j] for j in cuts],
            "penalty": found.unit * penalty,
            "reward": found.unit * reward,
            "kind": np.select(kinds, [MUST_HAVE, DELIGHTER], LINEAR),
            "low": [chosen.low for chosen in cuts.values()],
            "high": [chosen.high for chosen in cuts.values()],
        }
    )
    return Result(frame, _notes(data, two_valued, [names[j] for j in movable if j not in cuts]))


def _fit(
    data: CaseData, x: np.ndarray, weights: np.ndarray, cuts: dict[int, Cuts]
) -> tuple[np.ndarray, ...]:
    """Penalty, reward, how far their difference is beyond a straight line's, and its p value.

    Low answers often lie further from the middle than high ones, so that even a straight line
    has a larger penalty. The test is therefore of what the linear model leaves unexplained.
    """
    root, rated = np.sqrt(weights)[:, None], data.x[:, list(cuts)]
    absent = np.isnan(data.x)
    x = (x - x.mean(axis=0)) / np.maximum(x.std(axis=0), 1e-300)
    common = np.column_stack([np.ones(len(x)), absent[:, absent.any(axis=0)]])
    low, high = np.array(list(cuts.values())).T
    others = np.delete(x, list(cuts), axis=1)
    steps = np.column_stack([rated <= low, rated >= high, others, common]) * root
    if len(x) < 2 * steps.shape[1]:
        raise NotApplicableError(
            f"Must-haves and delighters need at least {2 * steps.shape[1]:,} rows here."
        )
    y = (data.y - data.y.mean()) * root[:, 0]
    solver = np.linalg.pinv(steps, 1e-9)[: 2 * len(cuts)]
    # Two ratings that are low in the very same rows cannot be told apart.
    known = np.abs(np.einsum("ij,ji->i", solver, steps[:, : len(solver)]) - 1) < 1e-6
    lows, highs = np.where(known[:, None], solver, np.nan).reshape(2, len(cuts), -1)
    basis, sizes, _ = np.linalg.svd(np.column_stack([x, common]) * root, full_matrices=False)
    basis = basis[:, sizes > 1e-9 * sizes[0]]
    contrast = -(lows + highs).T
    contrast -= basis @ (basis.T @ contrast)
    residuals = y - basis @ (basis.T @ y)
    free = np.maximum(1 - (basis**2).sum(axis=1), 1e-9)
    design = SamplingDesign.of(data)
    variance = np.diag(design.covariance_of_sum(contrast * (residuals / np.sqrt(free))[:, None]))
    excess = residuals @ contrast
    t = excess / np.sqrt(variance + 1e-18 * (y @ y) * np.mean(contrast**2, axis=0) + 1e-300)
    return -lows @ y, highs @ y, excess, 2 * stdtr(residual_df(design, 1), -np.abs(t))


def _notes(data: CaseData, two_valued: list[str], uncut: list[str]) -> list[Note]:
    text = (
        "The penalty is what a low rating costs, and the reward what a high one earns, against a "
        "middle one with the other ratings held equal. A must-have or a delighter departs clearly "
        "from a straight line, allowing for all ratings at once."
    )
    notes = [Note("penalty_reward", text)]
    if is_yes_no(data) or data.outcome_meaning.kind == "nps":
        text = (
            "This outcome has a ceiling. Where most people are at it, a high rating has little "
            "left to earn, and ratings tend to come out as must-haves."
        )
        notes.append(Note("outcome_ceiling", text))
    if np.isnan(data.x).any():
        text = "Rows that lack a rating are kept, with an indicator of their own for that rating."
        if data.imputed:
            text += " Imputed ratings are not used, as they would hide a bend."
        notes.append(Note("missing_indicator", text))
    if two_valued:
        text = f"Left out, with two answers and so no middle one: {quoted(two_valued)}."
        notes.append(Note("no_middle", text, tuple(two_valued)))
    if uncut:
        text = f"Left out, with under {FEWEST_CASES} low, middle or high answers: {quoted(uncut)}."
        notes.append(Note("too_few_at_an_end", text, tuple(uncut)))
    return notes
