"""Shares of the R² that a linear model reaches on rows that it was not fitted to."""

import numpy as np

from allsubsets.engine import lattice
from allsubsets.engine.holdout import holdout_errors
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.lazy import once
from allsubsets.stats.study.study import Study


@once
def out_of_sample(study: Study, runner: Runner) -> tuple[np.ndarray, Note]:
    terms, rows, folds = study.terms, study.model.sample.rows, study.folds
    assert rows is not None and folds is not None
    n, count = len(folds), int(folds.max()) + 1
    columns = np.c_[np.ones(n), rows.scores] * np.sqrt(rows.weights / n)[:, None]
    whole = columns.T @ columns
    held = (part.T @ part for part in (columns[folds == fold] for fold in range(count)))
    tasks = ((whole - own, own, terms.fixed + 1, terms.widths) for own in held)
    errors = np.asarray(sum(runner.map("Cross-validation", holdout_errors, tasks, count)))
    # The model with no predictor predicts the mean of the other folds.
    weight, total, squares = (
        np.bincount(folds, columns[:, i] * columns[:, j]) for i, j in ((0, 0), (0, -1), (-1, -1))
    )
    mean = (total.sum() - total) / (weight.sum() - weight)
    fits = 1 - errors[None] / np.sum(squares - 2 * mean * total + mean**2 * weight)
    if terms.hierarchical:
        shares = runner.call("Cross-validation", lattice.ordered_shares, fits, terms.parents)[0]
    else:
        shares = runner.call("Cross-validation", lattice.conditional_means, fits)[0].mean(axis=1)
    how = f"the {count:,} folds of '{study.spec.folds}'"
    if study.spec.fold_column is None:
        whole_clusters = " of whole clusters" if study.spec.cluster or study.spec.stack else ""
        how = f"{count:,} random folds{whole_clusters}"
    text = (
        f"Out of sample, over {how}, R² is {fits[0, -1]:z.3f}, against "
        f"{study.model.r2(runner):.3f} in the sample. A negative share means that the predictor "
        "makes predictions worse. These shares have no bootstrap intervals, as a resample would "
        "put copies of a row into several folds."
    )
    return shares, Note("out_of_sample", text)
