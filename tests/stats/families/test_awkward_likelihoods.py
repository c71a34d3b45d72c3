"""Seeded mixes of options on awkward data give sound results or a refusal, never a traceback."""

import numpy as np
import pandas as pd
import pytest

from allsubsets import InputError, analyze
from allsubsets.frontend.results import source_of
from allsubsets.report.build import build_report
from allsubsets.setup_sheet import from_cells, to_cells
from allsubsets.spec import Spec, make_spec
from allsubsets.stats.families.likelihood import schemes

MODELS = ["logistic", "ordinal", "multinomial", "poisson", "negative_binomial"]
OPTIONS = [
    {"weights": "w"},
    {"cluster": "team"},
    {"by": "wave"},
    {"always": ["a"]},
    {"groups": {"g": ["b", "c"]}},
    {"missing": "mean"},
    {"method": "sampled", "tolerance": 0.01},
    {"interval": "bca"},
    {"noise": True},
    {"pseudo_r2": "mcfadden"},
    {"measures": "all", "extra_sheets": "all"},
    {"x": ["a", "b", "c", "a:b"]},
]


def awkward(rng, model):
    n = rng.choice([12, 40, 150])
    frame = pd.DataFrame(
        {
            "a": rng.integers(1, 6, n),
            "b": rng.lognormal(0, rng.choice([0.3, 2]), n),
            "c": 1.0 * (rng.random(n) < rng.choice([0.08, 0.5])),
            "kind": rng.choice(list("pqr"), n, p=[0.7, 0.25, 0.05]),
            "w": rng.lognormal(0, 1, n),
            "team": rng.integers(0, 8, n),
            "wave": rng.choice(["one", "two"], n, p=[0.8, 0.2]),
        }
    )
    signal = rng.choice([0, 1, 8]) * ((frame.a - 3) / 2 + frame.c) + rng.logistic(size=n)
    if model in MODELS[:3]:
        frame["y"] = np.digitize(signal, [1] if model == "logistic" else [-1, 0, 3, 3.3])
    else:
        frame["y"] = rng.poisson(rng.choice([0.1, 3, 1e5]) * np.exp(signal.clip(-9, 9) / 3))
    frame.loc[rng.random(n) < 0.05, "c"] = np.nan
    return frame


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_results_or_a_refusal(seed, monkeypatch):
    rng, model = np.random.default_rng(seed), MODELS[seed % len(MODELS)]
    if seed % 2:
        monkeypatch.setattr(schemes, "_CHEAP_REFITS", 0)
        monkeypatch.setattr(schemes, "_AFFORDABLE_REFITS", 0)
    options = {"model": model, "x": ["a", "b", "c", "kind"], "bootstrap": 12}
    for more in rng.choice(OPTIONS, 3, replace=False):
        options |= more
    try:
        result = analyze(awkward(rng, model), "y", **options)
    except InputError:
        return
    build_report(source_of(result))
    fit = result.fit.iloc[0]
    assert 0 <= fit.r2 <= 1
    assert result.importance.general.sum() == pytest.approx(fit.r2 - fit.r2_always, abs=1e-7)
    assert (result.importance.general > -1e-7).all()
    assert result.intervals.query("measure == 'general'").upper.between(-0.05, 1.05).all()


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("index", ["auto", "mcfadden"])
def test_the_setup_sheet_keeps_the_model_and_its_index(model, index):
    spec = Spec(y="y", x=["a"], model=model, pseudo_r2=index)
    assert make_spec(from_cells(to_cells(spec))) == spec
