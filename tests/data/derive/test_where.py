"""Filters, against the same rows chosen in pandas."""

import numpy as np
import pandas as pd
import pytest

from allsubsets import InputError
from allsubsets.spec.text import parse_option
from tests.data.helpers import load, ratings

FRAME = ratings(90, "a b c y").assign(
    Wave=np.resize([1, 2, 3], 90),
    Age=np.where(np.arange(90) % 10 == 0, np.nan, np.arange(90.0)),
    Region=np.resize(["North", "South", "East", "West"], 90),
    Band=np.resize(["<18", "18-64", ">64", "18-64", "18-64"], 90),
    Liking=np.resize(["Disagree", "Neutral", "Agree", "Strongly agree", "Strongly disagree"], 90),
    Day=pd.date_range("2025-01-01", periods=90).strftime("%Y-%m-%d"),
)
OPTIONS = {"y": "y", "x": ["a", "b"]}


@pytest.mark.parametrize(
    ("typed", "query"),
    [
        ("Wave=2", "Wave == 2"),
        ("Age=≥18", "Age >= 18"),
        ("wave=1,3; Age>=18", "Wave != 2 and Age >= 18"),
        ("Age<18,>65", "Age < 18 or Age > 65"),
        ("Age=18..65", "18 <= Age <= 65"),
        ("Age<>5", "Age != 5 and Age == Age"),
        ("Age=(blank)", "Age != Age"),
        ("Region=north, EAST", "Region in ['North', 'East']"),
        ("Region!=North,<>West", "Region in ['South', 'East']"),
        ("Band=<18", "Band == '<18'"),
        ("Liking=Agree", "Liking == 'Agree'"),
        ("Liking>=4", "Liking in ['Agree', 'Strongly agree']"),
        ("Day>=2025-02-10", "Day >= '2025-02-10'"),
        ("Both>3", "(a + c) / 2 > 3"),
    ],
)
def test_a_filter_keeps_the_rows_that_pandas_keeps(typed, query):
    data = load(FRAME, where=parse_option("where", typed), scores={"Both": ["a", "c"]}, **OPTIONS)
    expected = FRAME.query(query)
    np.testing.assert_array_equal(data.values, expected[["a", "b", "y"]])
    np.testing.assert_array_equal(data.sheet_rows, expected.index + 2)


def test_the_rows_left_out_play_no_part():
    frame = FRAME.astype({"a": object})
    frame.loc[frame.Wave == 1, "a"] = "test"
    data = load(
        frame, y="y", x=["a", "Region"], where={"Wave": [">1"], "Region": ["<>West"]}, by="Wave"
    )
    assert data.segment_names == ("2", "3")
    assert len(data.column_names) == 3
    assert "Wave" not in load(FRAME[["Wave", "a", "y"]], where={"Wave": 2}).spec.x


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"Wave": 4}, "No row has 4 in 'Wave'.* It holds 1, 2 and 3"),
        ({"Wave": 1, "Age": "<5"}, "leaves 1 row of 90.*'Wave' keeps 30 and 'Age' keeps 4"),
        ({"Region": ">3"}, "needs numbers"),
        ({"Age": ">young"}, "needs numbers"),
        ({"Wav": 1}, "Did you mean 'Wave'"),
        ({"Wave": []}, "no value to keep"),
    ],
)
def test_a_bad_filter_is_refused_with_its_cause(where, message):
    with pytest.raises(InputError, match=message):
        load(FRAME, where=where, **OPTIONS)


@pytest.mark.parametrize(
    ("where", "code"),
    [
        ({"Region": ["North", "Suoth"]}, "filter_unmatched"),
        ({"Age": [">=18", "<=65"]}, "filter_overlaps"),
    ],
)
def test_a_doubtful_filter_gets_a_warning(where, code):
    assert code in [
        note.code for note in load(FRAME, where=where, **OPTIONS).remarks if note.warning
    ]
