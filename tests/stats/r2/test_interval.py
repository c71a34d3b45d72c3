import numpy as np
import pytest
from scipy import special, stats

from allsubsets import InputError, r2_interval
from allsubsets.spec import R2_METHODS
from allsubsets.stats.r2.interval import limits
from tests.support import reference_case

INVERTING = ("exact", "fixed", "central_f", "noncentral_f")


def series_cdf(r2, n, p, rho2):
    """Fisher's distribution, term by term."""
    weights = stats.nbinom((n - 1) / 2, 1 - rho2)
    k = np.arange(weights.ppf(1e-14), weights.isf(1e-14) + 1) if rho2 else np.zeros(1)
    return weights.pmf(k) @ special.betainc(p / 2 + k, (n - p - 1) / 2, r2)


def fixed_cdf(r2, n, p, rho2):
    f = r2 / p / ((1 - r2) / (n - p - 1))
    return stats.ncf.cdf(f, p, n - p - 1, max(n * rho2 / (1 - rho2), 1e-300))


def lee_cdf(r2, n, p, rho2):
    """Tan's equations 2.12 and 2.13, as printed."""
    gamma, signal = (1 - rho2) ** -0.5, rho2 / (1 - rho2)
    phi1, phi2, phi3 = ((n - 1) * (gamma ** (2 * j) - 1) + p for j in (1, 2, 3))
    g = (phi2 - np.sqrt(phi2**2 - phi1 * phi3)) / phi1
    root = signal * gamma * np.sqrt((n - 1) * (n - p - 1))
    w = (phi2 - 2 * root) / g**2
    return stats.ncf.cdf(r2 / (1 - r2) * (n - p - 1) / (g * w), w, n - p - 1, root / g**2)


def assert_inverts(cdf, r2, n, p, level, method):
    tails = ((1 + level) / 2, (1 - level) / 2)
    for limit, tail in zip(r2_interval(r2, n, p, level=level, method=method), tails, strict=True):
        if limit == 0:
            assert special.betainc(p / 2, (n - p - 1) / 2, r2) <= tail
        else:
            assert cdf(r2, n, p, limit) == pytest.approx(tail, abs=1e-9)


def test_mbess():
    cases = reference_case("mbess_r2_ci")["expected"]["cases"]
    assert cases
    for case in cases:
        model, level = (case["r2"], case["n"], case["p"]), case["level"]
        fixed = r2_interval(*model, level=level, method="fixed")
        assert fixed == pytest.approx(case["fixed"], abs=1e-8)
        # MBESS stops bisecting once the tail is within 1e-5 of its aim.
        for limit, tail in zip(case["random"], (1 + level, 1 - level), strict=True):
            assert limit == 0 or lee_cdf(*model, limit) == pytest.approx(tail / 2, abs=1e-5)
        lee = r2_interval(*model, level=level, method="noncentral_f")
        assert lee == pytest.approx(case["random"], abs=5e-5)
        assert r2_interval(*model, level=level) == pytest.approx(case["random"], abs=2e-4)


@pytest.mark.parametrize(
    ("r2", "n", "p"),
    [
        (0.5, 3, 1),
        (0.99, 4, 1),
        (0.3, 40, 20),
        (0.08, 60, 4),
        (0.177, 76, 1),
        (0.01, 2005, 5),
        (0.9999, 502, 500),
        (0.9, 600, 500),
        (0.99, 10_000, 12),
        (1e-6, 2_000_000, 1),
        (3e-4, 2_000_000, 500),
        (0.6, 2_000_000, 500),
    ],
)
@pytest.mark.parametrize("level", [0.2, 0.95])
@pytest.mark.slow
def test_exact_and_fixed_limits_invert_their_distributions(r2, n, p, level):
    assert_inverts(series_cdf, r2, n, p, level, "exact")
    assert_inverts(fixed_cdf, r2, n, p, level, "fixed")


def test_exact_limits_of_random_models():
    rng = np.random.default_rng(0)
    p = np.round(np.exp(rng.uniform(0, 6.2, 150)))
    n = p + 1 + np.round(np.exp(rng.uniform(1.5, 12, 150)))
    r2 = rng.beta(p / 2 + np.exp(rng.uniform(0, 5, 150)), (n - p - 1) / 2)
    for limit, tail in zip(limits(r2, n, p, 0.9, "exact"), (0.95, 0.05), strict=True):
        found = np.array([series_cdf(*case) for case in zip(r2, n, p, limit, strict=True)])
        assert np.count_nonzero(limit) > 50
        assert found[limit > 0] == pytest.approx(tail, abs=1e-9)
        assert (found[limit == 0] <= tail).all()


@pytest.mark.parametrize("model", [(0.25, 100, 5), (0.869, 32, 10), (0.3, 1000, 2), (0.9, 9, 2)])
def test_approximations_follow_the_equations(model):
    assert_inverts(lee_cdf, *model, 0.95, "noncentral_f")
    r2, n, p = model
    for limit, tail in zip(r2_interval(*model, method="central_f"), (0.975, 0.025), strict=True):
        rho2 = r2
        for _ in range(200):  # Equations 3.7 to 3.9.
            signal = rho2 / (1 - rho2)
            v = ((n - 1) * signal + p) ** 2 / ((n - 1) * signal * (signal + 2) + p)
            f = special.fdtri(v, n - p - 1, tail)
            rho2 = ((n - p - 1) * r2 - (1 - r2) * p * f) / ((n - p - 1) * (r2 + (1 - r2) * f))
        assert limit == pytest.approx(rho2, abs=1e-9)


def test_large_sample_formulas():
    z = stats.norm.ppf(0.95)
    margin = z * np.sqrt(4 * 0.03 * 0.97**2 / 80)
    wald = r2_interval(0.03, 80, 2, level=0.9, method="wald")
    assert wald == pytest.approx((0.03 - margin, 0.03 + margin))
    assert wald.lower < 0

    grown = np.exp(np.log(1.7 / 0.3) + np.array([-z, z]) * np.sqrt(4 / 80))
    fisher = r2_interval(0.49, 80, 2, level=0.9, method="fisher")
    assert fisher == pytest.approx(((grown - 1) / (grown + 1)) ** 2)
    assert r2_interval(0.01, 80, 2, method="fisher").lower == 0


@pytest.mark.slow
def test_exact_intervals_cover_as_they_claim():
    rng = np.random.default_rng(1)
    x = rng.standard_normal((4000, 12, 3))
    y = x[..., :1] + rng.standard_normal((4000, 12, 1))
    x, y = (a - a.mean(axis=1, keepdims=True) for a in (x, y))
    r2 = ((np.linalg.qr(x)[0].swapaxes(1, 2) @ y) ** 2).sum((1, 2)) / (y**2).sum((1, 2))
    lower, upper = limits(r2, 12, 3, 0.9, "exact")
    three_errors = 3 * np.sqrt(0.05 * 0.95 / 4000)
    assert np.mean(lower > 0.5) == pytest.approx(0.05, abs=three_errors)
    assert np.mean(upper < 0.5) == pytest.approx(0.05, abs=three_errors)


@pytest.mark.parametrize("method", R2_METHODS)
def test_perfect_and_absent_fit(method):
    assert r2_interval(1, 30, 3, method=method) == (1, 1)
    upper = np.tanh(stats.norm.ppf(0.975) / np.sqrt(30)) ** 2 if method == "fisher" else 0
    assert r2_interval(0, 30, 3, method=method) == pytest.approx((0, upper))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", INVERTING)
@pytest.mark.parametrize("level", [0.01, 0.95, 1 - 1e-9])
@pytest.mark.slow
def test_limits_are_ordered_at_the_extremes(method, level):
    r2 = np.array([1e-300, 1e-12, 1e-6, 0.01, 0.5, 0.999, 1 - 1e-8, 1 - 1e-15])[:, None, None]
    p = np.array([1, 2, 50, 500])[:, None]
    lower, upper = limits(r2, p + np.array([2, 3, 50, 2e6, 1e9]), p, level, method)
    assert ((lower >= 0) & (lower <= upper) & (upper <= 1)).all()
    assert (np.diff(lower, axis=0) >= 0).all()
    assert (np.diff(upper, axis=0) >= 0).all()


@pytest.mark.parametrize("method", INVERTING)
def test_an_array_gives_what_single_calls_give(method):
    r2, p = [0, 0.02, 0.4, 0.97, 1, np.nan, 0.5, 0], [1, 4, 2, 7, 3, 1, 49, 0]
    found = np.transpose(limits(r2, 50, p, 0.95, method))
    singles = [r2_interval(r2[i], 50, p[i], method=method) for i in range(5)]
    np.testing.assert_allclose(found, [*singles, [np.nan] * 2, [np.nan] * 2, [0, 0]], atol=1e-12)
    assert limits([], 50, 2, 0.95, method)[0].shape == (0,)


def test_whole_floats_and_typed_method_names_are_accepted():
    typed = r2_interval(np.float64(0.4), 50.0, np.int64(2), method="Central F")
    assert typed == r2_interval(0.4, 50, 2, method="central_f")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"r2": 52}, "'r2' must be a number from 0 to 1, not 52"),
        ({"r2": -0.01}, "'r2' must be a number from 0 to 1"),
        ({"r2": float("nan")}, "'r2' must be"),
        ({"r2": "0.5"}, "'r2' must be"),
        ({"r2": True}, "'r2' must be"),
        ({"n": 30.5}, "'n' counts cases"),
        ({"n": float("inf")}, "'n' counts cases"),
        ({"n": None}, "'n' counts cases"),
        ({"p": 0}, "'p' counts predictors"),
        ({"n": 4}, "3 predictors needs at least 5 cases"),
        ({"level": 95}, "'level' must be a number between 0 and 1"),
        ({"method": "exakt"}, "'method' cannot be 'exakt'. Did you mean 'exact'"),
    ],
)
def test_bad_input_names_the_argument(change, message):
    with pytest.raises(InputError, match=message):
        r2_interval(**{"r2": 0.5, "n": 30, "p": 3, **change})
