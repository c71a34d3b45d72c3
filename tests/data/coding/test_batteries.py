"""Rules take the ends of a scale from its labels or its battery."""

import pytest

from tests.data.helpers import coded, load, with_column


def first_values(rule, **columns):
    rows = [[*columns, "y"]]
    rows += [[*(c[i % len(c)] for c in columns.values()), i * i % 17 + 0.5] for i in range(30)]
    item = next(iter(columns))
    return load(rows, y="y", x=item, recode={item: rule}).values[: len(columns[item]), 0].tolist()


@pytest.mark.parametrize(
    ("columns", "reversed_"),
    [
        ({"Q1_1": [1, 2, 4], "Age": [20, 31], "Q1_2": [1, 5]}, [5, 4, 2]),
        ({"Q1_1": [1, 2, 4], "Q1_2": [1, 4], "Q1_3": [2, 4], "Q1_4": [2, 5]}, [5, 4, 2]),
        ({"Pay1": [2, 3, 5], "Pay2": [1, 7], "Pay3": [2, 7]}, [6, 5, 3]),
        ({"Q1a": [1, 2, 3], "Q1b": [0, 4], "Q1c": [0, 3]}, [3, 2, 1]),
        ({"Q1_1": [-1, 0, 2], "Q1_2": [-2, 2]}, [1, 0, -2]),
        ({"Noise": [1, 2, 4], "Taste": [1, 5], "Value": [2, 5]}, [5, 4, 2]),
        # Other questions have other scales.
        ({"Noise": [1, 2, 5], "Recommend": [0, 10], "Days": [0, 7]}, [5, 4, 1]),
        ({"Q1_1": [1, 2, 4], "Q1_2": [1, 4], "Q2_1": [1, 5]}, [4, 3, 1]),
        ({"Q1_1": [1, 2, 5], "Q1_2": [1, 5], "Q1_3": [1, 6], "Q1_4": [1, 5]}, [5, 4, 1]),
    ],
)
def test_reverse_takes_the_ends_of_the_battery(columns, reversed_):
    assert first_values("reverse", **columns) == reversed_


def test_the_top_boxes_are_those_of_the_battery():
    assert first_values("top2", Q1_1=[1, 3, 4], Q1_2=[1, 5]) == [0, 0, 1]


def test_numbered_labels_show_an_end_that_no_one_chose():
    cells = ["1 - Strongly disagree", "2 - Disagree", "3 - Neutral", "4 - Agree"]
    assert coded(cells, recode={"q": "reverse"}) == [5, 4, 3, 2]


def test_an_end_that_nothing_shows_gets_a_warning():
    assert "4, was taken as the top" in with_column([1, 2, 4], recode={"q": "reverse"}).warnings[0]


def test_a_mapping_lists_the_whole_scale():
    steps = [{"meh": 1, "okay": 2, "nice": 3, "wow": 4}, "reverse"]
    assert coded(["meh", "okay", "nice"], recode={"q": steps}) == [4, 3, 2]
