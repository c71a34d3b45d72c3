import numpy as np
import pytest
from scipy import integrate, optimize, special

from allsubsets import InputError, r2_estimates


def log_density(r2, n, p, rho2):
    """Fisher's density: Tan's equation 2.5."""
    a, b = (n - 1) / 2, (n - p - 1) / 2
    null = (p / 2 - 1) * np.log(r2) + (b - 1) * np.log1p(-r2) - special.betaln(p / 2, b)
    return null + a * np.log1p(-rho2) + np.log(special.hyp2f1(a, a, p / 2, rho2 * r2))


def test_closed_forms():
    estimates = r2_estimates(0.5, 20, 3)
    assert estimates.drop(["olkin_pratt", "maximum_likelihood"]).to_dict() == pytest.approx(
        {
            "smith": 7 / 17,
            "wherry": 15 / 34,
            "ezekiel": 13 / 32,
            "pratt": 1 - 17 / 32 * 157 / 147,
            "herzberg": 1 - 17 / 32 * 19 / 18,
            "claudy": 17 / 36,
        }
    )


@pytest.mark.parametrize(("n", "p", "rho2"), [(12, 2, 0.4), (60, 4, 0.1)])
@pytest.mark.slow
def test_olkin_pratt_is_unbiased(n, p, rho2):
    def weighted(r2):
        estimates = [r2_estimates(value, n, p)["olkin_pratt"] for value in r2]
        return estimates * np.exp(log_density(r2, n, p, rho2))

    # Substituting a square removes the half power of 1 − R².
    mean = integrate.fixed_quad(lambda t: 2 * t * weighted(1 - t**2), 0, 1, n=60)[0]
    assert mean == pytest.approx(rho2, abs=1e-8)


@pytest.mark.parametrize("model", [(0.3, 100, 4), (0.9, 3, 1), (0.95, 12, 9), (0.06, 20, 1)])
def test_maximum_likelihood_maximises_the_density(model):
    best = optimize.minimize_scalar(
        lambda rho2: -log_density(*model, rho2), bounds=(0, 1), options={"xatol": 1e-10}
    )
    assert r2_estimates(*model)["maximum_likelihood"] == pytest.approx(best.x, abs=1e-6)


def test_perfect_and_absent_fit():
    assert (r2_estimates(1, 30, 3) == 1).all()
    none = r2_estimates(0, 30, 3)
    assert none["maximum_likelihood"] == 0
    assert none["olkin_pratt"] == pytest.approx(-3 / 24)  # Gauss's sum gives −p / (n − p − 3).


def test_formulas_that_need_more_cases_are_nan():
    missing = r2_estimates(0.8, 3, 1).isna()
    assert list(missing[missing].index) == ["olkin_pratt", "pratt", "herzberg", "claudy"]
    assert np.isnan(r2_estimates(0, 10, 7)["olkin_pratt"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("r2", [3e-4, 0.05, 0.6, 1 - 1e-12])
def test_estimates_agree_in_huge_samples(r2):
    estimates = r2_estimates(r2, 2_000_000, 500)
    assert estimates.to_numpy() == pytest.approx(estimates["ezekiel"], abs=2e-6)


def test_bad_input():
    with pytest.raises(InputError, match="needs at least 12 cases"):
        r2_estimates(0.5, 11, 10)
