"""Cross-validated shares against R and against refits."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from allsubsets import InputError, analyze
from allsubsets.engine import holdout
from tests.support import reference_case

ROWS = 48
DATA = pd.DataFrame(np.random.default_rng(0).normal(size=(ROWS, 5)), columns=[*"abcd", "y"])
DATA = DATA.assign(y=DATA.y + DATA.a, fold=np.arange(ROWS) % 3, team=np.arange(ROWS) // 4)


def validated(data=DATA, x=("a", "b"), **options):
    return analyze(data, "y", x, measures=["out_of_sample"], **options)


@pytest.mark.parametrize("batch", [10, 200_000])
def test_r(batch, monkeypatch):
    monkeypatch.setattr(holdout, "_MOST_VALUES", batch)
    case = reference_case("crossval_prestige")
    result = analyze(case["data"], case["y"], measures="out_of_sample", folds="Fold")
    found = result.importance.set_index("term").out_of_sample
    assert found.to_dict() == pytest.approx(
        case["expected"]["indices"]["r2.oos"]["general"], abs=1e-9
    )
    assert any("R² is 0.826" in note for note in result.notes_for("importance"))


def test_weights_always_and_a_column_that_one_fold_holds():
    data = DATA.assign(w=np.arange(ROWS) % 5 + 1.0, c=DATA.c * (DATA.fold == 0))

    def errors(names):
        x, y = (
            own * np.sqrt(data[["w"]].values)
            for own in (np.c_[np.ones(ROWS), data[names]], data[["y"]].values)
        )
        folds = (data.fold == fold for fold in range(3))
        return sum(np.sum((y[k] - x[k] @ np.linalg.lstsq(x[~k], y[~k])[0]) ** 2) for k in folds)

    shares = dict.fromkeys("abc", 0.0)
    for order in permutations("abc"):
        for at, name in enumerate(order):
            shares[name] += (errors(["d", *order[:at]]) - errors(["d", *order[: at + 1]])) / 6
    found = validated(data, [*"abcd"], always=["d"], weights="w", folds="fold").importance
    assert_allclose(found.out_of_sample, np.array([*shares.values()]) / errors([]), atol=1e-12)
    assert found.out_of_sample.min() < 0


def test_random_folds_hold_whole_clusters_and_follow_the_seed():
    folds = [
        validated(cluster="team", folds=4, seed=seed)._results.study.folds for seed in (0, 0, 1)
    ]
    assert (folds[0].reshape(-1, 4) == folds[0][::4, None]).all()
    assert np.bincount(folds[0]).tolist() == [12] * 4
    assert np.array_equal(folds[0], folds[1])
    assert not np.array_equal(folds[0], folds[2])


def test_leaving_one_out_gives_press():
    result = validated(x=["a", "b", "a:b"], folds=ROWS)
    predicted = result.best_subsets.pred_r2.iloc[-1]
    assert result.importance.out_of_sample.sum() == pytest.approx(
        1 - (1 - predicted) * (1 - 1 / ROWS) ** 2
    )


def test_all_leaves_it_out_and_the_bootstrap_too(tmp_path):
    assert "out_of_sample" not in analyze(DATA, "y", ["a", "b"], measures="all").importance
    result = analyze(DATA, "y", ["a", "b"], measures=["all", "out_of_sample"], extra_sheets="all")
    assert {"out_of_sample", "pratt"} <= set(result.importance)
    assert "out_of_sample" not in set(result.intervals.measure)
    result.to_excel(tmp_path / "out.xlsx")


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (DATA, {"folds": 1}, "from 2 to"),
        (DATA, {"folds": 2.5}, "whole number"),
        (DATA, {"folds": 13, "cluster": "team"}, "only 12 clusters"),
        (DATA, {"folds": "fold", "cluster": "team"}, "one cluster into different folds"),
        (DATA, {"folds": "nothing"}, "nothing"),
        (DATA.assign(fold=DATA.fold[1:]), {"folds": "fold"}, "empty in 1 row"),
        (DATA.assign(fold=1), {"folds": "fold"}, "one value only"),
        (DATA.assign(a=DATA.a[1:]), {"missing": "pairwise"}, "whole rows"),
        (DATA.assign(a=DATA.a[1:]), {"missing": "impute"}, "already know the outcome"),
        (DATA.assign(y=DATA.y > 0), {"model": "logistic"}, "not defined for a logistic"),
    ],
)
def test_refusals(data, options, cause):
    with pytest.raises(InputError, match=cause):
        validated(data, **options)
