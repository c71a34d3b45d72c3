from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from allsubsets import InputError, Spec, analyze
from allsubsets.data.load import load_dataset


def frame(**columns):
    n = len(next(iter(columns.values())))
    rng = np.random.default_rng(0)
    return pd.DataFrame({**columns, **{name: rng.normal(size=n) for name in ("a", "b", "y")}})


def codes(dataset):
    return {note.code for note in dataset.remarks}


@pytest.mark.parametrize("spell", [int, "school {}".format, lambda i: i if i % 2 else f"s{i}"])
def test_any_number_of_ids_as_text_or_numbers(spell):
    ids = np.repeat(np.arange(1200), 2)
    dataset = load_dataset(frame(id=[spell(i) for i in ids.tolist()]), Spec(cluster="id"))
    assert dataset.clusters.tolist() == ids.tolist()
    assert dataset.column_names == ("a", "b")


def test_an_id_is_no_missing_code_and_a_row_without_one_stands_alone():
    data = frame(id=[1, 1, 2, 2, -99, -99, 999, 999, None, None])
    dataset = load_dataset(data, Spec(cluster="id", missing_codes=[999]))
    assert dataset.clusters.tolist() == [0, 0, 1, 1, 2, 2, 3, 3, 4, 5]
    assert "no_cluster" in codes(dataset)


def test_clusters_are_nested_in_strata():
    data = frame(id=[1, 1, 2, 2] * 2, region=["NA"] * 4 + ["EU"] * 4)
    dataset = load_dataset(data, Spec(cluster="id", strata="region"))
    assert dataset.clusters.tolist() == [0, 0, 1, 1, 2, 2, 3, 3]
    assert dataset.strata.tolist() == [0] * 4 + [1] * 4
    assert "clusters_nested" in codes(dataset)


def test_the_segments_may_be_the_strata():
    dataset = load_dataset(frame(area=list("AB") * 10), Spec(by="area", strata="area"))
    assert dataset.strata.tolist() == dataset.segments.tolist() == [0, 1] * 10


def test_one_cluster_is_refused():
    with pytest.raises(InputError, match="one cluster of 'id'"):
        load_dataset(frame(id=["x"] * 10), Spec(cluster="id"))


def test_ids_too_long_for_a_number_are_refused():
    with pytest.raises(InputError, match="too many digits"):
        load_dataset(frame(id=[10**18 + 100 * i for i in range(10)]), Spec(cluster="id"))


def test_respondents_are_counted_once():
    data = frame(c=[np.nan] * 8 + [1, 5, 2, 4, 3, 3, 1, 2, 5, 5, 4, 1])
    fit = analyze(data, missing="pairwise", bootstrap=0).fit.iloc[0]
    assert (fit.n, fit.respondents) == (12, 20)
    stacked = replace(load_dataset(data, Spec(missing="mean")), respondents=np.arange(20) // 2)
    assert stacked.count_respondents() == 10
    assert stacked.count_respondents(np.arange(20) < 5) == 3
