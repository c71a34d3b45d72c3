"""The fixed, simulated workloads, and the NumPy yardstick that speeds are stated against."""

import time

import numpy as np
import pandas as pd


def workload(kind: str, p: int, n: int = 1000, seed: int = 0) -> pd.DataFrame:
    """Columns x1..xp and y.

    survey: equicorrelated predictors (0.5), all with an effect, R² about 0.6
    signal: AR(0.5) predictors, a quarter with an effect, R² about 0.6
    noise:  AR(0.5) predictors, y unrelated
    """
    rng = np.random.default_rng([seed, p])
    lag = np.abs(np.subtract.outer(np.arange(p), np.arange(p)))
    cov = np.where(lag == 0, 1.0, 0.5) if kind == "survey" else 0.5**lag
    x = rng.normal(size=(n, p)) @ np.linalg.cholesky(cov).T
    beta = {
        "survey": rng.uniform(0.1, 1.0, p),
        "signal": (np.arange(p) % 4 == 0).astype(float),
        "noise": np.zeros(p),
    }[kind]
    noise_sd = np.sqrt(beta @ cov @ beta * 0.4 / 0.6) or 1.0
    frame = pd.DataFrame(x, columns=[f"x{i + 1}" for i in range(p)])
    return frame.assign(y=x @ beta + rng.normal(scale=noise_sd, size=n))


def in_teams(frame: pd.DataFrame, teams: int = 50) -> pd.DataFrame:
    """In teams of unequal size, which differ in the outcome and in each predictor."""
    rng = np.random.default_rng(2)
    team = rng.choice(teams, len(frame), p=rng.dirichlet(np.full(teams, 5)))
    spread = np.r_[np.full(frame.shape[1] - 1, 0.15), 0.35] * frame.std().to_numpy()
    return (frame + spread * rng.normal(size=(teams, len(spread)))[team]).assign(team=team)


def with_three_outcomes(frame: pd.DataFrame) -> pd.DataFrame:
    """With y2 and y3, which follow y in part and some predictors of their own."""
    rng, x = np.random.default_rng(3), frame.drop(columns="y").to_numpy()
    own = x @ rng.normal(scale=0.2, size=(x.shape[1], 2)) + rng.normal(size=(len(x), 2))
    y2, y3 = own.T + (frame.y / frame.y.std()).to_numpy()
    return frame.assign(y2=y2, y3=y3)


def tangled(p: int, n: int) -> pd.DataFrame:
    """Hard for sampled orderings: four factors, effects of both signs, and two suppressors."""
    rng = np.random.default_rng([1, p])
    x = rng.normal(size=(n, 4))[:, np.arange(p) % 4] + 0.6 * rng.normal(size=(n, p))
    x += 0.7 * rng.normal(size=(n, 1))
    x[:, 1] = x[:, 0] + 0.15 * rng.normal(size=n)
    beta = np.r_[3, -3, 0.2 * rng.normal(size=p - 2)]
    frame = pd.DataFrame(x, columns=[f"x{i + 1}" for i in range(p)])
    return frame.assign(y=x @ beta + rng.normal(size=n))


def all_r2(corr: np.ndarray) -> np.ndarray:
    """R² of every subset, indexed by bit mask; the outcome is the last row of `corr`."""
    a = corr[:, :, None]
    while len(a) > 1:
        column, rest = a[1:, 0], a[1:, 1:]
        a = np.concatenate([rest, rest - column[:, None] * (column / a[0, 0])], axis=2)
    return 1 - a[0, 0]


def yardstick(p: int = 22, runs: int = 5) -> float:
    """Seconds per subset that vectorised NumPy needs for the R² values alone."""
    corr = workload("survey", p).corr().to_numpy()
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        all_r2(corr)
        times.append(time.perf_counter() - start)
    return min(times) / 2**p


def with_outcome(model: str, p: int, n: int = 1000, kind: str = "survey") -> pd.DataFrame:
    """The workload with an outcome for that model: 30% yes, 5 steps, 3 choices, or counts."""
    frame, rng = workload(kind, p, n), np.random.default_rng(1)
    z = ((frame.y - frame.y.mean()) / frame.y.std()).to_numpy()
    cuts = {"logistic": [0.52], "ordinal": [-1, -0.3, 0.3, 1], "multinomial": [-0.4, 0.5]}
    if model in cuts:
        return frame.assign(y=np.digitize(z, cuts[model]))
    x = frame.drop(columns="y").assign(one=1).to_numpy()
    means = np.exp(0.7 + x @ np.linalg.lstsq(x, z)[0] / 2)
    return frame.assign(
        y=rng.poisson(means if model == "poisson" else means * rng.gamma(2, 0.5, n))
    )
