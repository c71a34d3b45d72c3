"""The residuals of the full linear model: tests of its assumptions, and each row's influence."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from allsubsets.data.dataset import CaseData
from allsubsets.errors import NotApplicableError
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.result import Result
from allsubsets.stats.families.base import Model
from allsubsets.stats.imputed.rules import mean_frame, pooled_test, stacked
from allsubsets.stats.resampling.clusters import SamplingDesign
from allsubsets.stats.study.study import Study
from allsubsets.wording import counted

_NO_ROOM = 1e-10  # Of 1 - leverage; with less, a row alone decides a coefficient.
_NOTHING_NEW = 1e-7  # Of a column's length, once the predictors are taken out of it.


class _Residuals(NamedTuple):
    """In standard scores of the outcome."""

    basis: np.ndarray  # (n, k): orthonormal, of the intercept and predictors times `roots`.
    roots: np.ndarray  # Of the weights, which sum to 1.
    fitted: np.ndarray
    errors: np.ndarray


def _residuals(model: Model) -> _Residuals:
    sample = model.sample
    if not model.family.least_squares:
        raise NotApplicableError(
            "These checks are of least-squares residuals, and do not apply to "
            f"{model.spec.model_choice.with_article} model."
        )
    if sample.rows is None or not sample.has_cases:
        cause = "A matrix has" if sample.rows is None else "Pairwise deletion leaves"
        raise NotApplicableError(f"{cause} no residuals to check.")
    if model.perfect:
        raise NotApplicableError("A perfect fit has no residuals to check.")
    scores, roots = sample.rows.scores, np.sqrt(sample.rows.weights / sample.row_count)
    rotated = scores[:, :-1] @ sample.inverse
    fitted = rotated @ sample.factor[:-1, -1]
    return _Residuals(np.c_[roots, rotated * roots[:, None]], roots, fitted, scores[:, -1] - fitted)


def influence(study: Study, runner: Runner) -> Result:
    frame = mean_frame([_influence(own) for own in runner.each("Influence", study.model.sets)])
    dataset, notes = study.dataset, []
    assert isinstance(dataset, CaseData)
    frame.insert(0, "row", dataset.row_labels(np.arange(len(frame))))
    if dataset.brands is not None:
        frame.insert(1, "brand", dataset.brands)
    if alone := int(frame["cooks_distance"].isna().sum()):
        text = (
            f"{counted(alone, 'row')} cannot be judged, as the model cannot be fitted without such "
            "a row. That happens to the only case of a category."
        )
        notes.append(Note("whole_leverage", text))
    if dataset.weights is not None:
        text = "A row's weight counts in its leverage, studentized residual and Cook's distance."
        notes.append(Note("weighted_influence", text))
    if dataset.imputed:
        text = f"Each row's figures are means over {dataset.imputations} imputed sets."
        notes.append(Note("pooled_influence", text))
    return Result(frame, notes)


def _influence(model: Model) -> pd.DataFrame:
    found, sample = _residuals(model), model.sample
    n, k = found.basis.shape
    leverage = np.einsum("ij,ij->i", found.basis, found.basis)
    room = np.where(1 - leverage > _NO_ROOM, 1 - leverage, np.nan)
    errors = found.errors * found.roots
    total, own = errors @ errors, errors**2 / room
    without = np.maximum(total - own, total * 1e-16) / (n - k - 1 or np.nan)
    return pd.DataFrame(
        {
            "fitted": sample.means[-1] + sample.sd[-1] * found.fitted,
            "residual": sample.sd[-1] * found.errors,
            "studentized": errors / np.sqrt(without * room),
            "leverage": leverage,
            "cooks_distance": own / (total / (n - k)) * leverage / (k * room),
        }
    )


def diagnostics(study: Study, runner: Runner) -> Result:
    frames = [_tests(own) for own in runner.each("Diagnostics", study.model.sets)]
    frame, notes = mean_frame(frames), []
    if len(frames) > 1:
        frame["p_value"] = pooled_test(stacked(frames, "p_value"), frame["df"].to_numpy())
        text = (
            f"Each p pools the tests of {len(frames)} imputed sets, and each statistic is a mean."
        )
        notes.append(Note("pooled_diagnostics", text))
    if study.model.design is not None:
        text = (
            f"Both are F tests that allow for the {study.dataset.design_words}. The spread of the "
            "residuals is tested against the fitted values alone."
        )
        notes.append(Note("design_diagnostics", text))
    if frame["p_value"].isna().any():
        text = (
            "A test is left empty where there are too few rows, or too few distinct fitted values."
        )
        notes.append(Note("untestable", text))
    return Result(frame, notes)


def _tests(model: Model) -> pd.DataFrame:
    found, design = _residuals(model), model.design
    (n, k), roots = found.basis.shape, found.roots[:, None]
    squares = found.errors**2 * found.roots
    fitted = found.fitted / (found.fitted.std() or 1)
    if design is not None:
        spread = _added(roots, fitted[:, None] * roots, squares, design)
    else:  # Koenker's form, which does not need normal errors.
        centred = squares - squares.mean()
        varies = centred @ centred > _NOTHING_NEW**2 * (squares @ squares)
        chi2 = n * np.sum((centred @ found.basis) ** 2) / (centred @ centred) if varies else np.nan
        spread = (chi2, k - 1, np.nan, chdtrc(k - 1, chi2))
    powers = np.c_[fitted**2, fitted**3] * roots
    bend = _added(found.basis, powers, found.errors * found.roots, design)
    columns = ["test", "statistic", "df", "df_residual", "p_value"]
    return pd.DataFrame([("breusch_pagan", *spread), ("reset", *bend)], columns=columns)


def _added(
    basis: np.ndarray, added: np.ndarray, y: np.ndarray, design: SamplingDesign | None
) -> tuple[float, float, float, float]:
    """The F test of further columns beside an orthonormal basis: F, both df, and p."""
    new, sizes, _ = np.linalg.svd(added - basis @ (basis.T @ added), full_matrices=False)
    new = new[:, sizes > _NOTHING_NEW * np.linalg.norm(added)]
    y = y - basis @ (basis.T @ y)
    gains, count = y @ new, new.shape[1]
    df = len(y) - basis.shape[1] - count
    if not count or df < 1 or (design is not None and design.df <= count):
        return np.nan, np.nan, np.nan, np.nan
    if design is None:
        f = gains @ gains / count / (max(y @ y - gains @ gains, 1e-300) / df)
    else:  # A score test: Wald's is too eager where a few rows carry a cube.
        df = design.df - count + 1
        f = gains @ np.linalg.pinv(design.covariance_of_sum(new * y[:, None])) @ gains
        f *= df / design.df / count
    return f, count, df, fdtrc(count, df, f)
