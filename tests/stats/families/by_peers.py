"""Simulated pupils in classes, and slow, plain fits of the mixed and multivariate models."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from allsubsets import dominance_from

X = ["a", "b", "c", "size"]


def pupils(seed=0, classes=30, spread=0.8, most=12):
    random = np.random.default_rng(seed)
    room = np.repeat(np.arange(classes), random.integers(1, most, classes))
    n = len(room)
    x = (
        random.normal(size=(n, 3))
        + random.normal(size=(n, 1))
        + random.normal(size=(classes, 3))[room]
    )
    frame = pd.DataFrame(x, columns=X[:3]).assign(size=random.normal(size=classes)[room], room=room)
    frame["kind"] = random.choice(["art", "law", "maths"], n)
    frame["w"] = random.uniform(0.3, 3, n)
    shared = spread * random.normal(size=classes)[room] + random.normal(size=n)
    frame["y"] = 50 + x @ [0.6, -0.3, 0] + 0.4 * frame["size"] + (frame.kind == "law") + shared
    frame["z"] = 100 * (x @ [0.4, 0.5, 0] + 0.5 * shared + random.normal(size=n))
    frame["v"] = x @ [0.3, 0, 0.3] + random.normal(size=n)
    return frame


def design(frame, names):
    columns = [np.ones((len(frame), 1))]
    for name in names:
        values = frame[name.split(":")].prod(axis=1) if ":" in name else frame[name]
        values = pd.get_dummies(values, drop_first=True) if name == "kind" else values.to_frame()
        columns.append(values.to_numpy(float))
    return np.hstack(columns)


def mixed_fit(frame, names):
    """From the whole covariance matrix of the rows: the likelihood and the three variances."""
    x, y, n = design(frame, names), frame.y.to_numpy(), len(frame)
    rooms = frame.room.to_numpy()
    values, vectors = np.linalg.eigh((rooms[:, None] == rooms).astype(float))
    values, turned, target = values.round(), vectors.T @ x, vectors.T @ y

    def at(ratio):
        w = 1 / (1 + ratio * values)
        b = np.linalg.lstsq(turned * np.sqrt(w)[:, None], target * np.sqrt(w))[0]
        squares = w * (target - turned @ b) ** 2
        variance = squares.mean()
        likelihood = (np.log(w).sum() - n * np.log(2 * np.pi * variance) - n) / 2
        return likelihood, variance, np.var(x @ b, ddof=1), values * w @ (squares / variance - 1)

    grid = np.r_[0, np.geomspace(1e-3, 1e8, 60)]
    best = int(np.argmax([at(ratio)[0] for ratio in grid]))
    ratio = 0.0
    if best or at(0)[3] > 0:
        ratio = brentq(lambda r: at(r)[3], grid[max(best - 1, 0)], grid[best + 1], xtol=1e-14)
    likelihood, variance, fitted, _ = at(ratio)
    return likelihood, variance, ratio * variance, fitted


def mixed_index(frame, names, index):
    _, residual, between, fitted = mixed_fit(frame, names)
    if index == "marginal":
        return fitted / (fitted + residual + between)
    size = 1 if index == "level1" else 1 / np.mean(1 / frame.room.value_counts())
    _, residual_0, between_0, _ = mixed_fit(frame, [])
    return 1 - (residual / size + between) / (residual_0 / size + between_0)


def multivariate_index(frame, outcomes, names, index, weights=None):
    roots = np.sqrt(np.ones(len(frame)) if weights is None else frame[weights].to_numpy())[:, None]
    y = frame[outcomes].to_numpy() * roots

    def left(names):
        x = design(frame, names) * roots
        residuals = y - x @ np.linalg.lstsq(x, y)[0]
        return residuals.T @ residuals

    ratio = np.linalg.solve(left([]), left(names))
    return 1 - (np.linalg.det(ratio) if index == "r2_xy" else np.trace(ratio) / len(outcomes))


def shares(index_of, terms, always=()):
    """`terms` has the columns of each."""
    subsets = (s for size in range(len(terms) + 1) for s in combinations(terms, size))
    fits = {frozenset(s): index_of([*always, *(c for t in s for c in terms[t])]) for s in subsets}
    return dominance_from(fits, list(terms)).importance.set_index("term").general
