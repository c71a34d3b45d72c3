"""Impacts against separate fits, and against numerical derivatives of each model's predictions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit
from scipy.stats import norm

from allsubsets import NotApplicableError, analyze
from tests.stats.tables.ratings.test_performance import ITEMS, survey

FRAME = survey().dropna()


def test_linear_impacts_are_slopes_with_robust_intervals():
    result = analyze(FRAME, "y", ITEMS, always="c", weights="w")
    table, full = result.impact.set_index("term"), result.coefficients.set_index("term")
    assert list(table.index) == ["a", "b", "d"]
    expected = full.loc[table.index, ["b", "robust_lower", "robust_upper"]]
    assert_allclose(table[["adjusted", "lower", "upper"]], expected)
    root = np.sqrt(FRAME.w.to_numpy())
    for term in table.index:
        x = np.column_stack([FRAME[term], FRAME.c, np.ones(len(FRAME))])
        assert_allclose(table.alone[term], np.linalg.lstsq(x * root[:, None], FRAME.y * root)[0][0])


def test_a_groups_impact_is_that_of_a_point_on_every_item():
    grouped = analyze(FRAME, "y", ITEMS, groups={"g": ["a", "b"]}).impact.iloc[0]
    moved = analyze(FRAME.assign(b=FRAME.b - FRAME.a), "y", ITEMS).impact.iloc[0]
    assert_allclose(
        *(row[["adjusted", "lower", "upper"]].astype(float) for row in (grouped, moved))
    )


def test_a_covariance_matrix_gives_the_models_own_interval():
    table = analyze(FRAME[[*ITEMS, "y"]].cov(), "y", always="c", n=len(FRAME)).impact
    expected = analyze(FRAME, "y", ITEMS).coefficients.set_index("term").loc[["a", "b", "d"]]
    assert_allclose(table[["adjusted", "lower", "upper"]], expected[["b", "lower", "upper"]])


def test_a_yes_no_outcome_is_in_percentage_points():
    result = analyze(FRAME.assign(y=FRAME.y > 7), "y", ITEMS)
    assert_allclose(result.impact.adjusted, 100 * result.coefficients.b[1:])


def predicted(model, b, x, answers):
    if model == "ordinal":
        below = expit(b[: len(answers) - 1] - (x @ b[len(answers) - 1 :])[:, None])
        return np.diff(below, prepend=0, append=1, axis=1) @ answers
    return 100 * expit(b[0] + x @ b[1:]) if model == "logistic" else np.exp(b[0] + x @ b[1:])


@pytest.mark.parametrize("model", ["logistic", "ordinal", "poisson", "negative_binomial"])
def test_other_models_give_average_marginal_effects(model):
    frame = FRAME.assign(y=FRAME.y > 7 if model == "logistic" else FRAME.y.clip(5, 9) ** 2)
    result = analyze(frame, "y", ITEMS, model=model)
    x, b, answers = frame[ITEMS].to_numpy(), result.coefficients.b.to_numpy(), np.unique(frame.y)

    def effects(b):
        steps = 1e-4 * np.eye(4)
        moved = [[predicted(model, b, x + by * step, answers) for step in steps] for by in (1, -1)]
        return np.subtract(*moved).mean(axis=1) / 2e-4

    assert_allclose(result.impact.adjusted, effects(b), rtol=1e-6)
    gradient = np.array([effects(b + h) - effects(b - h) for h in 1e-4 * np.eye(len(b))]) / 2e-4
    source = result._results
    covariance = source.study.model.robust_covariance(source.runner).matrix
    reach = norm.ppf(0.975) * np.sqrt(np.diag(gradient.T @ covariance @ gradient))
    assert_allclose(result.impact.upper - result.impact.adjusted, reach, rtol=1e-4)
    single = analyze(frame, "y", ["b"], model=model).impact
    assert_allclose(result.impact.alone[1], single.adjusted[0], rtol=1e-6)


def test_categories_and_parts_of_interactions_are_left_out_with_a_note():
    result = analyze(FRAME, "y", ["a", "b", "a:b", "c", "brand"])
    assert list(result.impact.term) == ["c"]
    assert "'a', 'b', 'a:b' and 'brand'" in result.notes_for("impact")[0]


def test_a_choice_has_no_impact():
    with pytest.raises(NotApplicableError, match="no one mean outcome"):
        analyze(FRAME, "brand", ITEMS, model="multinomial").impact  # noqa: B018
