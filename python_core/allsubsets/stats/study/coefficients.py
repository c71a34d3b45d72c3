"""Tests of the full model from the robust covariance of its coefficients, for any family."""

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from allsubsets.data.dataset import ShownCoding
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.result import Result
from allsubsets.stats.base.wald import wald
from allsubsets.stats.families.base import Model
from allsubsets.stats.families.robust import RobustCovariance


def with_robust_columns(model: Model, runner: Runner) -> Result:
    return _with_robust(model, model.coefficient_table(runner), model.robust_covariance(runner))


def in_coding(model: Model, coding: ShownCoding, runner: Runner) -> Result:
    """The same fit, as the coefficients of other columns that span the same space."""
    found = model.robust_covariance(runner)
    if found is not None:
        found = found.transformed(np.linalg.inv(coding.change).T)
    return _with_robust(model, model.coefficients_in(coding), found)


def _with_robust(model: Model, table: Result, found: RobustCovariance | None) -> Result:
    frame, notes = table
    se, df = np.full(len(frame), np.nan), np.nan
    if found is not None:
        se, df = np.sqrt(np.maximum(np.diag(found.matrix), 0)), found.df
    each_df = df if found is None or found.each_df is None else found.each_df
    tests = wald(frame.b, se, each_df, model.spec.level)
    columns = {
        "robust_se": se,
        "robust_p_value": tests.p_value,
        "robust_lower": tests.lower,
        "robust_upper": tests.upper,
    }
    if found is not None and model.design is not None:
        notes = [*notes, _how_found(model, df)]
    return Result(frame.assign(**columns), notes)


def _how_found(model: Model, df: float) -> Note:
    assert model.design is not None and model.sample.rows is not None
    if np.isnan(df):
        return Note(
            "no_robust_tests",
            f"There are too few clusters ({model.design.clusters:,}) to test the coefficients of "
            f"{model.terms.predictors:,} predictor columns. Use fewer predictors.",
        )
    text = (
        f"The robust errors allow for the {model.dataset.design_words} (Taylor linearisation); "
        f"their tests have {'at least ' if len(model.sets) > 1 else ''}{df:,.0f} degrees of "
        "freedom."
    )
    if model.sample.rows.pairwise:
        text += " Each row counts for the correlations to which it adds."
    elif model.sample.rows.present is not None and not model.dataset.imputations:
        text += " They treat the filled values as real."
    return Note("robust_errors", text)


def overall_p_value(model: Model, table: pd.DataFrame, runner: Runner) -> float:
    """That every slope is zero, by Rao and Scott's second-order correction.

    Wald's test would invert the robust covariance, which few clusters estimate too poorly.
    """
    found, sample = model.robust_covariance(runner), model.sample
    if found is None or model.design is None:
        return np.nan
    place = table["term"].map({name: j for j, name in enumerate(sample.names[:-1])})
    slopes = place.notna().to_numpy()
    columns = place[slopes].to_numpy(dtype=int)
    equation = table[slopes].groupby("term").cumcount().to_numpy()
    metric = sample.correlation[np.ix_(columns, columns)] * (equation[:, None] == equation)
    sd = sample.sd[columns]
    if model.equation_models:  # So that no outcome counts for more because of its units.
        sd = sd / np.array([part.sample.sd[-1] for part in model.equation_models])[equation]
    b = table["b"].to_numpy()[slopes] * sd
    spread = metric @ (found.matrix[np.ix_(slopes, slopes)] * sd * sd[:, None])
    total = np.trace(spread)
    if not total > 0:
        return np.nan
    df = total**2 / np.sum(spread * spread.T)
    return float(fdtrc(df, model.design.df, b @ metric @ b / total))
