"""Whatever the cells and options, the result is a sound Dataset or a message."""

import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allsubsets.data.dataset import MatrixData
from allsubsets.errors import InputError
from tests.data.helpers import load

ODD = [None, "", "-", "—", "Total", "Mean", "SD", "N/A", "#REF!", "1,5", "1.234", "5%", "(.8)"]
ODD += ["1. a", "a", "b", "Agree", "3 - Agree", True, datetime.date(2025, 1, 2), -99, 1e308, np.inf]
POOLS = [
    [1, 2, 3, 4, 5],
    [0, 1],
    [0.3, -0.25, 0.5, 1],
    ["Agree", "Disagree", "Neutral", "Don't know"],
    ["north", "south", "east"],
    ODD,
]
NAMES = st.sampled_from(["a", "b", "c"])
OPTIONS = {
    "y": NAMES,
    "x": st.lists(st.sampled_from(["a", "b", "a:b", "a:a", "g"]), min_size=1, unique=True),
    "groups": st.just({"g": ["a", "b"]}),
    "missing": st.sampled_from(["pairwise", "mean"]),
    "missing_codes": st.just([1, "agree"]),
    "recode": st.sampled_from(["top2", "nps", "reverse", {"a": {"north": 1, 2: None}}]),
    "header_rows": st.integers(0, 3),
    "cells": st.sampled_from(["A1:C9", "B2:D30"]),
    "matrix": st.booleans(),
    "model": st.just("logistic"),
    **dict.fromkeys(["always", "categorical", "weights", "by"], NAMES),
}


@st.composite
def cases(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    width, height = draw(st.integers(1, 5)), draw(st.integers(1, 30))
    pools = [POOLS[i] for i in rng.integers(0, len(POOLS), width)]
    rows = [[pool[rng.integers(len(pool))] for pool in pools] for _ in range(height)]
    rows = [list("abcde")[:width], *rows][draw(st.sampled_from([0, 0, 0, 1])) :]
    for _ in range(draw(st.integers(0, 3))):
        rows[rng.integers(len(rows))][rng.integers(width)] = ODD[rng.integers(len(ODD))]
    chosen = draw(st.lists(st.sampled_from(list(OPTIONS)), max_size=3, unique=True))
    options = {name: draw(OPTIONS[name]) for name in chosen}
    return rows, options


@settings(max_examples=200)
@given(cases())
@pytest.mark.slow
def test_a_sound_dataset_or_a_message(case):
    rows, options = case
    try:
        dataset = load(rows, **options)
    except InputError:
        return
    numbers = dataset.covariance if isinstance(dataset, MatrixData) else dataset.values
    columns = [column for term in dataset.terms for column in term.columns]
    assert columns == list(range(numbers.shape[1] - 1))
    assert not np.isinf(numbers).any()
    assert dataset.spec.missing != "listwise" or not np.isnan(numbers).any()
    again = load(rows, **vars(dataset.spec))
    assert again.terms == dataset.terms
    np.testing.assert_array_equal(
        again.covariance if isinstance(again, MatrixData) else again.values, numbers
    )
