import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from allsubsets import InputError, r2_difference, r2_interval
from allsubsets.examples import restaurant
from allsubsets.stats.r2.difference import nested_difference, r2_correlation

DINERS = restaurant()
MATRIX = DINERS.corr().to_numpy()


def fit(columns):
    """R², its gradient with respect to the covariance matrix, and the standardised slopes."""
    slopes = np.zeros(11)
    slopes[columns] = np.linalg.solve(MATRIX[np.ix_(columns, columns)], MATRIX[columns, -1])
    outcome = np.eye(11)[-1]
    r2, residual = slopes @ MATRIX[-1], outcome - slopes
    return r2, (1 - r2) * np.outer(outcome, outcome) - np.outer(residual, residual), slopes


def delta_covariance(gradient_a, gradient_b):
    """n times the covariance of two functions of a Wishart matrix."""
    return 2 * np.trace(gradient_a @ MATRIX @ gradient_b @ MATRIX)


@pytest.mark.parametrize(
    ("a", "b"), [([0], [7]), ([1, 9], [2, 9]), ([3], [0, 1, 2]), ([1], [1, 4])]
)
def test_correlation_of_two_r2_is_the_delta_method(a, b):
    (r2_a, da, slopes_a), (r2_b, db, slopes_b) = fit(a), fit(b)
    fitted = slopes_a @ MATRIX @ slopes_b / np.sqrt(r2_a * r2_b)
    spread = np.sqrt(delta_covariance(da, da) * delta_covariance(db, db))
    assert r2_correlation(r2_a, r2_b, fitted) == pytest.approx(delta_covariance(da, db) / spread)


@pytest.mark.filterwarnings("error")
def test_correlation_at_the_edges():
    same = np.array([1e-9, 0.5, 1 - 1e-9])
    assert r2_correlation(same, same, 1) == pytest.approx(1)
    assert r2_correlation(0, 0.4, np.nan) == 0
    assert (np.abs(r2_correlation(1, [0, 0.25, 1], [0, 0.5, 1])) <= 1).all()


def test_nested_models_get_the_delta_method_and_the_f_test():
    (full, d_full, _), (reduced, d_reduced, _) = fit([1, 4, 8, 9]), fit([1, 9])
    error = np.sqrt(delta_covariance(d_full - d_reduced, d_full - d_reduced) / 60)
    expected = stats.norm.interval(0.9, full - reduced, error)
    big, small = (
        sm.OLS(DINERS["Satisfaction"], sm.add_constant(DINERS.iloc[:, columns])).fit()
        for columns in ([1, 4, 8, 9], [1, 9])
    )
    found = nested_difference(full, reduced, 60, 4, 2, 0.9)
    assert found == pytest.approx((*expected, *big.compare_f_test(small)[:2]))

    options = {"n": 60, "nested": True, "level": 0.9}
    forward = r2_difference(full, reduced, p_a=4, p_b=2, **options)
    assert forward == pytest.approx((full - reduced, *expected))
    backward = r2_difference(reduced, full, p_a=2, p_b=4, **options)
    assert backward == (-forward.estimate, -forward.upper, -forward.lower)


@pytest.mark.filterwarnings("error")
def test_nested_edges():
    lower, upper, f, p_value = nested_difference([0, 0.4, 1, 0.4], [0, 0.4, 0.5, 0], 50, 3, 0, 0.95)
    assert np.array([lower[:2], upper[:2], f[:2]]) == pytest.approx(0, abs=1e-8)
    assert p_value[:2] == pytest.approx(1)
    assert np.isnan([f[2], p_value[2]]).all()
    assert (lower[3], upper[3]) == pytest.approx(r2_interval(0.4, 50, 3, method="wald"))


def test_separate_samples_use_each_size():
    a, b = r2_interval(0.5, 40, 3), r2_interval(0.3, 900, 5)
    below, above = np.hypot(0.5 - a.lower, b.upper - 0.3), np.hypot(a.upper - 0.5, 0.3 - b.lower)
    found = r2_difference(0.5, 0.3, n=40, n_b=900, p_a=3, p_b=5)
    assert found == pytest.approx((0.2, 0.2 - below, 0.2 + above))


def test_swapping_the_models_mirrors_the_interval():
    forward = r2_difference(0.6, 0.2, n=70, p_a=2, p_b=4, correlation=0.4)
    backward = r2_difference(0.2, 0.6, n=70, p_a=4, p_b=2, correlation=0.4)
    assert backward == pytest.approx((-forward.estimate, -forward.upper, -forward.lower))


def test_limits_stay_possible():
    assert r2_difference(1, 0, n=30, p_a=2, p_b=2) == (1, 1, 1)
    assert r2_difference(0.9, 0.95, n=502, p_a=500, p_b=500).lower == -1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"r2_b": 1.2}, "'r2_b' must be a number from 0 to 1"),
        ({"p_a": 0}, "'p_a' counts predictors"),
        ({"n_b": 3}, "'n_b' is 3, but a model with 2 predictors"),
        ({"p_b": 49}, "'n' is 50, but a model with 49 predictors"),
        ({"correlation": 2}, "'correlation' must be a number from -1 to 1"),
        ({"correlation": 0.3, "n_b": 80}, "'correlation' is for one sample"),
        ({"nested": True, "n_b": 80}, "'nested' is for one sample"),
        ({"nested": True, "correlation": 0.3}, "need no 'correlation'"),
        ({"nested": True, "p_b": 3}, "cannot be nested"),
        ({"nested": True, "p_b": 4}, "cannot be nested"),
        ({"nested": "no"}, "'nested' must be true or false"),
        ({"level": 0}, "'level' must be"),
        ({"method": "mover"}, "'method' cannot be 'mover'"),
    ],
)
def test_bad_input_names_the_argument(change, message):
    with pytest.raises(InputError, match=message):
        r2_difference(**{"r2_a": 0.5, "r2_b": 0.4, "n": 50, "p_a": 3, "p_b": 2, **change})
