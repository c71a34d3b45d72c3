"""The change in the outcome, in its own units, for one point more of each term."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from allsubsets.data.dataset import CaseData
from allsubsets.errors import NotApplicableError
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.lazy import once
from allsubsets.stats.base.result import Result
from allsubsets.stats.families.curve import OutcomeCurve
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables.ratings.scales import is_yes_no, numeric_columns
from allsubsets.wording import quoted


class Levers(NamedTuple):
    """The terms that can be moved by a point, and the full model that says what follows."""

    names: list[str]
    moves: np.ndarray  # (levers, coefficients): 1 for each slope that the point goes through.
    coefficients: np.ndarray  # In the order of the coefficient table.
    covariance: np.ndarray  # NaN if there is none.
    critical: float  # Standard errors from an estimate to its limits.
    curve: OutcomeCurve
    unit: float  # 100 where the outcome is a share, so that changes are in percentage points.


@once
def levers(study: Study, runner: Runner) -> Levers:
    dataset, curve = study.dataset, study.model.outcome_curve()
    table, first = study.coefficients(runner).frame, len(curve.steps)
    if len(table) != first + len(dataset.column_names):
        raise NotApplicableError("This model has several equations, and so no one impact.")
    coefficients = table["b"].to_numpy(dtype=float)
    if np.isnan(coefficients[first:]).any():
        raise NotApplicableError("The model has no finite coefficients, and so no impacts.")
    tied = {name for term in dataset.terms for name in term.parents}
    terms = [
        term
        for term in dataset.free_terms
        if term.name not in tied
        and (numeric_columns(dataset, term) or (term.kind == "factor" and len(term.columns) == 1))
    ]
    if not terms:
        raise NotApplicableError("An impact needs a numeric predictor that is in no interaction.")
    moves = np.zeros((len(terms), len(table)))
    for move, term in zip(moves, terms, strict=True):
        move[first + np.array(term.columns)] = 1
    covariance, df = _covariance(study, table, runner)
    critical = float(stdtrit(df, (1 + study.spec.level) / 2))
    unit = 100.0 if is_yes_no(dataset) else 1.0
    return Levers([t.name for t in terms], moves, coefficients, covariance, critical, curve, unit)


def _covariance(study: Study, table: pd.DataFrame, runner: Runner) -> tuple[np.ndarray, float]:
    """The robust one; for a matrix, which has no rows to be robust with, the model's own."""
    model, sample = study.model, study.model.sample
    if (found := model.robust_covariance(runner)) is not None:
        return found.matrix, found.df
    covariance = np.full((len(table), len(table)), np.nan)
    if sample.rows is not None or model.n is None:
        return covariance, np.nan
    back = np.argsort(study.terms.order[:-1])
    root = (sample.inverse / np.sqrt(sample.vif)[:, None])[back] * table[["se"]].to_numpy()[1:]
    covariance[1:, 1:] = root @ root.T
    return covariance, model.n - len(table)


def filled_rows(study: Study) -> tuple[np.ndarray, np.ndarray]:
    """The design columns with means for missing values, and weights that sum to 1."""
    dataset, sample = study.dataset, study.model.sample
    assert isinstance(dataset, CaseData) and sample.rows is not None
    means = sample.means[np.argsort(study.terms.order)][:-1]
    x = (
        dataset.x
        if sample.rows.present is None
        else np.where(np.isnan(dataset.x), means, dataset.x)
    )
    return x, sample.rows.weights / sample.rows.weights.sum()


def modelled_rows(study: Study) -> tuple[np.ndarray, np.ndarray]:
    """The rows that predictions are averaged over: like `filled_rows`, or every imputed set."""
    x, weights = filled_rows(study)
    if isinstance(study.dataset, CaseData) and (sets := study.dataset.imputed):
        return np.vstack([own.x for own in sets]), np.tile(weights / len(sets), len(sets))
    return x, weights


def impact(study: Study, runner: Runner) -> Result:
    found = levers(study, runner)
    adjusted, gradients = found.moves @ np.nan_to_num(found.coefficients), found.moves
    if found.curve.link != "identity":
        x, weights = modelled_rows(study)
        slope, bend = found.curve.derivatives(found.curve.indices(found.coefficients, x))
        of_slope = np.r_[found.curve.sign * (weights @ bend), (weights * bend.sum(axis=1)) @ x]
        steepness = weights @ slope.sum(axis=1)
        gradients = steepness * found.moves + np.outer(adjusted, of_slope)
        adjusted = steepness * adjusted
    reach = found.critical * np.sqrt([_variance(row, found.covariance) for row in gradients])
    alone = study.model.impacts_alone(runner)[[study.terms.positions[n] for n in found.names]]
    columns = {
        "alone": alone,
        "adjusted": adjusted,
        "lower": adjusted - reach,
        "upper": adjusted + reach,
    }
    frame = pd.DataFrame({"term": found.names, **{k: found.unit * v for k, v in columns.items()}})
    return Result(frame, _notes(study, found))


def _variance(gradient: np.ndarray, covariance: np.ndarray) -> float:
    """Coefficients that play no part may have an unknown variance."""
    used = np.flatnonzero(gradient)
    return float(np.maximum(gradient[used] @ covariance[np.ix_(used, used)] @ gradient[used], 0))


def _notes(study: Study, found: Levers) -> list[Note]:
    notes = []
    if found.curve.link != "identity":
        text = (
            "Each impact is an average marginal effect: the model's slope, averaged over the rows."
        )
        notes.append(Note("marginal_effects", text))
    if (found.moves.sum(axis=1) > 1).any():
        notes.append(Note("group_impact", "A group's impact is for one point more on every item."))
    if others := [name for name in study.terms.names if name not in found.names]:
        text = (
            f"No impact is given for {quoted(others)}: categories and parts of interactions have "
            "no one slope."
        )
        notes.append(Note("no_one_slope", text, tuple(others)))
    return notes
