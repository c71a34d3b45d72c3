"""What is imputed, and from what."""

import numpy as np
import pandas as pd
import pytest

from allsubsets.data.impute.chained import _match
from allsubsets.data.load import load_dataset
from allsubsets.spec import Spec

ROWS = 600


def imputed(frame, x, **options):
    return load_dataset(frame, Spec(y="y", x=x, missing="impute", imputations=3, **options))


def normal(seed, count):
    return np.random.default_rng(seed).normal(size=(count, ROWS))


def with_gaps(values):
    return pd.Series(values).mask(np.arange(ROWS) % 4 == 1)


def test_values_occur_answers_stay_and_products_come_after():
    a, b, c, y = normal(0, 4)
    kind = with_gaps(np.select([c < -0.5, c > 0.5], ["bus", "car"], "train"))
    frame = pd.DataFrame({"a": with_gaps(a.round().clip(-2, 2)), "b": b, "kind": kind, "y": y})
    data = imputed(frame, ["a", "b", "kind", "a:b"])
    known = ~np.isnan(data.x)
    for own in data.sets:
        assert np.array_equal(own.x[known], data.x[known])
        assert set(own.x[:, 0]) == {-2, -1, 0, 1, 2}
        assert set(map(tuple, own.x[:, 2:4])) == {(0, 0), (1, 0), (0, 1)}
        assert np.array_equal(own.x[:, 4], own.x[:, 0] * own.x[:, 1])
    assert not np.array_equal(data.sets[0].x, data.sets[1].x)


def test_an_unordered_category_is_told_from_two_predictors():
    a, b, y = normal(1, 3)
    kind = np.select([a > 0.4, b > 0], ["bus", "car"], "train")
    own = imputed(pd.DataFrame({"kind": with_gaps(kind), "a": a, "b": b, "y": y}), None).sets[0]
    assert np.mean((own.x[:, :2] == (kind[:, None] == ["car", "train"])).all(axis=1)[1::4]) > 0.85


@pytest.mark.parametrize("option", ["weights", "by", "strata", "cluster"])
def test_the_design_informs_the_imputation(option):
    noise, y = normal(2, 2)
    groups = np.arange(ROWS) // (10 if option == "cluster" else 100) + 1
    a = groups / groups.std() + noise / 4
    frame = pd.DataFrame({"a": with_gaps(a), "g": groups, "y": y})
    own = imputed(frame, ["a"], **{option: "g"}).sets[0]
    assert np.corrcoef(own.x[1::4, 0], a[1::4])[0, 1] > 0.85


def test_segments_keep_their_own_slopes():
    a, noise = normal(3, 2)
    sign = np.where(np.arange(ROWS) < ROWS / 2, 1, -1)
    frame = pd.DataFrame({"a": with_gaps(a), "g": sign, "y": sign * a + noise / 4})
    assert np.corrcoef(imputed(frame, ["a"], by="g").sets[0].x[1::4, 0], a[1::4])[0, 1] > 0.85


def test_rows_with_no_outcome_are_dropped_with_a_category_that_only_they_have():
    a, y = normal(4, 2)
    kind = np.where(np.arange(ROWS) < 100, "boat", np.where(a > 0, "bus", "car"))
    frame = pd.DataFrame({"kind": with_gaps(kind), "y": pd.Series(y)[100:]})
    data = imputed(frame, ["kind"])
    assert [own.x.shape for own in data.sets] == [(ROWS - 100, 1)] * 3


def test_complete_data_is_not_imputed():
    data = imputed(pd.DataFrame(normal(5, 2).T, columns=["a", "y"]), ["a"])
    assert not data.imputed
    assert "nothing_imputed" in [note.code for note in data.remarks]


def test_donors_are_the_five_nearest_and_all_of_a_tie():
    generator, wanted = np.random.default_rng(0), np.full((500, 1), 7.2)
    assert set(_match(np.arange(20.0)[:, None], wanted, generator)) == {5, 6, 7, 8, 9}
    tied = set(_match(np.repeat([7.0, 20.0], 40)[:, None], wanted, generator))
    assert len(tied) > 30
    assert max(tied) < 40
