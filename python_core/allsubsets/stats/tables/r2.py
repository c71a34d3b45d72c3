"""Intervals for the R² of subsets, and for differences between them (Tan 2012)."""

import numpy as np
import pandas as pd

from allsubsets.errors import NotApplicableError
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.ranks import pairs
from allsubsets.stats.base.result import Result
from allsubsets.stats.base.sample import NEEDS_N
from allsubsets.stats.base.thresholds import R2_TABLES
from allsubsets.stats.r2 import difference, estimates, interval
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables.best_subsets import best_subsets
from allsubsets.stats.tables.subsets import names_of, require_at_most


class Comparison(difference.Difference):
    """(estimate, lower, upper). For nested models, `f` and `p_value` hold the F test."""

    nested: bool = False
    f: float = np.nan
    p_value: float = np.nan


class _Models:
    """Some subsets (m, p), with what their intervals need."""

    def __init__(self, study: Study, runner: Runner, subsets: np.ndarray) -> None:
        spec, factor = study.spec, study.model.sample.factor
        self.n = _cases(study)
        self.columns = study.terms.count_columns(subsets)
        # Fitted values, in coordinates where the outcome is a vector of length 1.
        self._fitted = np.zeros((len(subsets), len(factor)))
        for row, members in enumerate(runner.each("Intervals for R²", subsets)):
            basis, _ = np.linalg.qr(factor[:, study.terms.columns(members)])
            self._fitted[row] = basis @ (basis.T @ factor[:, -1])
        self.r2 = np.minimum((self._fitted**2).sum(axis=1), 1)
        arguments = (self.r2, self.n, np.maximum(self.columns, 1), spec.level, spec.r2_method)
        self.lower, self.upper = runner.call("Intervals for R²", interval.limits, *arguments)

    def differences(self, a: np.ndarray, b: np.ndarray) -> dict[str, np.ndarray]:
        """Of models that are not nested."""
        r2_a, r2_b = self.r2[a], self.r2[b]
        with np.errstate(divide="ignore", invalid="ignore"):
            agreement = (self._fitted[a] * self._fitted[b]).sum(axis=1) / np.sqrt(r2_a * r2_b)
        lower, upper = difference.mover(
            r2_a,
            (self.lower[a], self.upper[a]),
            r2_b,
            (self.lower[b], self.upper[b]),
            difference.r2_correlation(r2_a, r2_b, agreement),
        )
        return {"estimate": r2_a - r2_b, "lower": lower, "upper": upper}


def _cases(study: Study) -> int:
    if not study.family.least_squares:
        raise NotApplicableError("Intervals for R² apply only to a linear model.")
    if study.dataset.imputations:
        raise NotApplicableError(
            "These intervals and estimates for R² assume complete data, and have no rule for "
            "imputed sets. The bootstrap's intervals do allow for imputation."
        )
    if study.model.n is None:
        raise NotApplicableError(f"An interval for R² {NEEDS_N}")
    return study.model.n


def _notes(study: Study) -> list[Note]:
    notes = [
        Note(
            "r2_normal", "Intervals for R² assume normal data, and models chosen before seeing it."
        )
    ]
    if study.model.drawn_design is not None:
        text = "They take no account of clusters or strata, and with clusters are too narrow."
        notes.append(Note("r2_design", text))
    if study.dataset.spec.weights is not None:
        notes.append(
            Note(
                "r2_weights",
                "They count rows, not the effective n, so with weights they are too narrow.",
            )
        )
    return notes


def _every_model(study: Study, runner: Runner) -> tuple[np.ndarray, _Models]:
    require_at_most(study, R2_TABLES, "A table of intervals for every subset's R²")
    masks = study.terms.all_masks()[0 if study.terms.always else 1 :]
    return masks, _Models(study, runner, study.terms.members(masks))


def r2_intervals(study: Study, runner: Runner) -> Result:
    masks, models = _every_model(study, runner)
    columns = {"r2": models.r2, "lower": models.lower, "upper": models.upper}
    return Result(pd.DataFrame({"terms": names_of(study.terms, masks), **columns}), _notes(study))


def r2_differences(study: Study, runner: Runner) -> Result:
    """Each pair of terms, added to each subset of the others."""
    terms = study.terms
    if len(terms) < 2:
        raise NotApplicableError("With one predictor there is nothing to compare.")
    masks, models = _every_model(study, runner)
    row_of = np.zeros(2 ** len(terms), dtype=np.intp)
    row_of[masks] = np.arange(len(masks))
    first, second = pairs(len(terms))
    bases, bit_i, bit_j = terms.all_masks(), terms.bits[first, None], terms.bits[second, None]
    possible = terms.allowed(bases | bit_i) & terms.allowed(bases | bit_j)
    pair, base = np.nonzero(possible & (bases & (bit_i | bit_j) == 0))
    a, b = (row_of[bases[base] | bit[pair, 0]] for bit in (bit_i, bit_j))
    names, given = np.array(terms.names, dtype=object), names_of(terms, bases)
    labels = {"i": names[first[pair]], "j": names[second[pair]], "given": [given[k] for k in base]}
    return Result(pd.DataFrame({**labels, **models.differences(a, b)}), _notes(study))


def runners_up(study: Study, runner: Runner) -> Result:
    """Whether the best subset of each size can be told from the second best."""
    _cases(study)
    best = best_subsets(study, runner).frame
    second = best[best["rank"] == 2]
    if second.empty:
        raise NotApplicableError("No best subset has a runner-up: that needs 'nbest' of 2 or more.")
    first = best[(best["rank"] == 1) & best["size"].isin(second["size"])]
    both = [*first.terms, *second.terms]
    models = _Models(study, runner, np.array([np.isin(study.terms.names, names) for names in both]))
    rows = np.arange(len(first))
    found = models.differences(rows, rows + len(rows))
    labels = {"size": [*first["size"]], "terms": [*first.terms], "runner_up": [*second.terms]}
    frame = pd.DataFrame({**labels, **found, "distinct": found["lower"] > 0})
    return Result(frame, _notes(study))


def population_estimates(study: Study, runner: Runner) -> Result:
    found = estimates.r2_estimates(
        max(study.model.r2(runner), 0), _cases(study), study.terms.predictors
    )
    return Result(found.reset_index())


def compare(study: Study, runner: Runner, a: np.ndarray, b: np.ndarray) -> Comparison:
    models = _Models(study, runner, np.array([a, b]))
    if (a == b).all():
        return Comparison(0.0, 0.0, 0.0)
    if (a & ~b).any() and (b & ~a).any():
        found = models.differences(np.array([0]), np.array([1]))
        return Comparison(*(float(values[0]) for values in found.values()))
    outer, inner, sign = (0, 1, 1) if a.sum() > b.sum() else (1, 0, -1)
    *limits, f, p_value = difference.nested_difference(
        models.r2[outer],
        models.r2[inner],
        models.n,
        models.columns[outer],
        models.columns[inner],
        study.spec.level,
    )
    result = Comparison(
        float(models.r2[0] - models.r2[1]), *sorted(sign * float(x) for x in limits)
    )
    result.nested, result.f, result.p_value = True, float(f), float(p_value)
    return result
