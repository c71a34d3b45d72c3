"""Simulation: the few numbers from which a sheet can predict the outcome for new mean ratings."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from allsubsets.data.dataset import CaseData
from allsubsets.errors import NotApplicableError
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.lazy import once
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables.ratings.impact import Levers, levers, modelled_rows
from allsubsets.stats.tables.ratings.performance import scales

_FLAT = 12  # Beyond this many log odds the curve is flat, and one band will do.
_FAR = 200  # Excel's EXP overflows a little above 700.


class Simulation(NamedTuple):
    """Moving the levers by d adds slopes · d to every row's linear predictor."""

    names: list[str]
    means: np.ndarray
    ends: np.ndarray  # (levers, 2), of their scales; NaN for a matrix.
    slopes: np.ndarray
    covariance: np.ndarray  # Of the slopes; NaN if unknown.
    critical: float
    link: str
    now: float  # The mean outcome, out of 100 if it is a share.
    outcome_ends: tuple[float, float]
    # For the logit link, the mean is floor + Σ weights × logistic(nodes + shift).
    floor: float = 0.0
    nodes: tuple[float, ...] = ()
    weights: tuple[float, ...] = ()


@once
def simulation(study: Study, runner: Runner) -> Simulation:
    found, dataset = levers(study, runner), study.dataset
    means = np.mean([own.sample.means for own in study.model.sets], axis=0)
    means = means[np.argsort(study.terms.order)]
    if np.isnan(means).any():
        raise NotApplicableError("The simulator needs the means, and the matrix gives none.")
    first, unit = len(found.curve.steps), found.unit
    moves = found.moves[:, first:]
    ends, outcome_ends = np.full((len(moves), 2), np.nan), (np.nan, np.nan)
    if isinstance(dataset, CaseData):
        known = scales(study, runner)
        for at, move in enumerate(moves):
            own = [
                known[name][:2] if name in known else (0, 1)  # The indicator of a category.
                for name in (dataset.column_names[j] for j in np.flatnonzero(move))
            ]
            ends[at] = np.mean(own, axis=0)
        outcome_ends = (unit * known[dataset.outcome].low, unit * known[dataset.outcome].high)
    scale = unit if found.curve.link == "identity" else 1.0
    slopes, covariance = found.coefficients[first:], found.covariance[first:, first:]
    unknown = moves @ np.isnan(np.diag(covariance)) > 0
    covariance = moves @ np.nan_to_num(covariance) @ moves.T
    made = Simulation(
        names=found.names,
        means=moves @ means[:-1] / moves.sum(axis=1),
        ends=ends,
        slopes=scale * moves @ slopes,
        covariance=np.where(unknown[:, None] | unknown, np.nan, scale**2 * covariance),
        critical=found.critical,
        link=found.curve.link,
        now=float(unit * means[-1]),
        outcome_ends=outcome_ends,
    )
    return made if found.curve.link == "identity" else _on_its_curve(made, found, study)


def _on_its_curve(made: Simulation, found: Levers, study: Study) -> Simulation:
    x, weights = modelled_rows(study)
    curve = found.curve
    indices = curve.indices(found.coefficients, x)
    if curve.link == "log":
        return made._replace(now=float(weights @ np.exp(indices[:, 0])))
    parts = found.unit * np.outer(weights, curve.steps)
    nodes, sizes = _condensed(np.clip(indices.ravel(), -_FAR, _FAR), parts.ravel())
    return made._replace(
        now=float(curve.floor + sizes @ expit(nodes)),
        floor=curve.floor,
        nodes=tuple(nodes.tolist()),
        weights=tuple(sizes.tolist()),
    )


def _condensed(values: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Two points for each band of width 1, with the weight, mean, spread and skew of its rows."""
    _, bands = np.unique(np.floor(np.clip(values, -_FLAT, _FLAT)), return_inverse=True)
    total = np.bincount(bands, weights)
    mean = np.bincount(bands, weights * values) / total
    second, third = (
        np.bincount(bands, weights * (values - mean[bands]) ** power) / total for power in (2, 3)
    )
    second = np.maximum(second, 1e-18)
    middle = third / second / 2
    reach = np.sqrt(middle**2 + second)
    upper = (1 - middle / reach) / 2
    nodes = np.column_stack([mean + middle - reach, mean + middle + reach])
    return nodes.ravel(), np.column_stack([total * (1 - upper), total * upper]).ravel()
