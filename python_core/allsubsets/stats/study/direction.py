"""Which way each term goes with the outcome, where the data can tell."""

import numpy as np
from scipy.special import stdtr

from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.wald import wald
from allsubsets.stats.families import robust
from allsubsets.stats.families.base import Model
from allsubsets.stats.imputed.rules import rubin
from allsubsets.stats.study.coefficients import with_robust_columns

POSITIVE, NEGATIVE, MIXED, UNCLEAR = "positive", "negative", "mixed", "unclear"


def model_directions(model: Model, runner: Runner) -> np.ndarray:
    """From the association given only the terms always in, and the full model's coefficient.

    Among correlated ratings, coefficients change sign by chance, so theirs is the stricter test.
    With several outcomes in one model, a term has a direction if it is the same for each.
    """
    if model.equation_models:
        each = np.array([model_directions(part, runner) for part in model.equation_models])
        return np.where((each == each[0]).all(axis=0), each[0], UNCLEAR)
    terms, alpha, signs = model.terms, 1 - model.spec.level, full_signs(model, runner)
    if not model.family.directed and np.isnan(signs).all():  # A choice of two has one slope.
        return np.full(len(terms), UNCLEAR, dtype=object)
    r, p_alone = _associations(model, runner)
    alone = np.where((p_alone < alpha) | (model.n is None), np.sign(r), 0)
    p_beside = _coefficient_p_values(model, signs, runner)
    # A product means nothing without its parts, and a part's coefficient holds only at one value
    # of the other part.
    free = model.dataset.free_terms
    parts = {name for term in free for name in term.parents}
    alone[[bool(term.parents) for term in free]] = 0
    p_beside[[name in parts for name in terms.names]] = np.nan
    beside = np.where(holm(p_beside) < alpha, signs, 0)
    either = np.nan_to_num(alone) + np.nan_to_num(beside)
    cases = [alone * beside < 0, either > 0, either < 0]
    return np.select(cases, [MIXED, POSITIVE, NEGATIVE], UNCLEAR).astype(object)


def full_signs(model: Model, runner: Runner) -> np.ndarray:
    beta = model.direct_measures(["beta"], runner)["beta"][0]
    return np.where(np.abs(beta) < model.tie, 0.0, np.sign(beta))


def holm(p_values: np.ndarray) -> np.ndarray:
    """Holm's adjustment, over the values that are not NaN."""
    order = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    adjusted = np.full(len(p_values), np.nan)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)


def _coefficient_p_values(model: Model, signs: np.ndarray, runner: Runner) -> np.ndarray:
    if model.perfect:  # Nothing is left to chance.
        return np.where((np.abs(signs) > 0) & (model.n is not None), 0.0, np.nan)
    if model.design is None and model.family.least_squares:
        table = model.coefficient_table(runner).frame
    else:
        table = with_robust_columns(model, runner).frame
        # A likelihood may fix the variance, as Poisson's does, and the data may not oblige.
        either = np.fmax(table["p_value"], table["robust_p_value"])
        table["p_value"] = either if model.design is None else table["robust_p_value"]
    by_name = table.drop_duplicates("term", keep=False).set_index("term")["p_value"]
    return model.terms.per_term(by_name.reindex(model.sample.names[:-1]).to_numpy(dtype=float))


def _associations(model: Model, runner: Runner) -> tuple[np.ndarray, np.ndarray]:
    """Each term's partial correlation with the outcome and its p value; NaN for wide terms."""
    tests = [own.associations(runner) or _association_tests(own) for own in model.sets]
    r, t, df = np.swapaxes(tests, 0, 1)
    if len(r) == 1:
        return r[0], 2 * stdtr(df[0], -np.abs(t[0]))
    with np.errstate(divide="ignore", invalid="ignore"):
        pooled = rubin(r, (r / t) ** 2, df[0])
    return pooled.estimate, wald(pooled.estimate, pooled.se, pooled.df, model.spec.level).p_value


def _association_tests(model: Model) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The partial correlations, their t statistics and the degrees of freedom."""
    sample, terms = model.sample, model.terms
    partial, fixed = sample.partial, terms.fixed
    variances = np.maximum(np.diag(partial), 1e-300)
    r = terms.per_term(np.r_[np.zeros(fixed), partial[-1] / np.sqrt(variances * variances[-1])])
    r = np.where(np.abs(r) < model.tie, 0, r)
    t, df = np.full((2, len(terms)), np.nan)
    for j in np.flatnonzero(terms.widths == 1) if model.n else ():
        columns = [*range(fixed), int(terms.starts[j]), terms.predictors]
        df[j] = sample.cases_with(columns) - fixed - 2
        if model.design is None:
            t[j] = r[j] * np.sqrt(df[j] / max(1 - r[j] ** 2, 1e-300))
            continue
        assert sample.rows is not None
        among = sample.correlation[np.ix_(columns, columns)]
        inverse = np.linalg.inv(among[:-1, :-1])
        beta = inverse @ among[:-1, -1]
        errors = robust.influence(sample.rows, columns, beta, inverse)[:, -1:]
        t[j] = beta[-1] / np.sqrt(model.design.covariance_of_sum(errors)[0, 0] + 1e-300)
        df[j] = np.minimum(df[j], robust.residual_df(model.design, fixed + 1))
    return r, t, df
