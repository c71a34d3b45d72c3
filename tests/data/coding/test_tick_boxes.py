"""Tick boxes: families of columns with one mark or nothing."""

import numpy as np
import pandas as pd
import pytest

from tests.data.helpers import as_csv, beside_survey, every_format, load, names, told, variable
from tests.support import STUDIES

TICKS = np.random.default_rng(1).random((3, 60)) < 0.4
OPTIONS = ["Pool", "Good value", "Gym"]


def boxes(marks, headings=OPTIONS, blank=None):
    cells = [[mark if t else blank for t in row] for mark, row in zip(marks, TICKS, strict=True)]
    return dict(zip(headings, cells, strict=True))


@every_format
@pytest.mark.parametrize(
    "marks", [[1] * 3, "xXx", "✓✓✓", "YYY", ["Checked"] * 3, [1, 2, 3], OPTIONS, ["a b", "c", "d"]]
)
@pytest.mark.slow
def test_a_mark_is_one_and_a_blank_is_zero(save, marks):
    dataset = load(save(beside_survey(**boxes(marks))), y="Overall")
    np.testing.assert_array_equal(dataset.values[:, :3].T, TICKS)
    assert "'Pool', 'Good value' and 'Gym': read as tick boxes" in told(dataset)


def test_options_under_their_question_in_a_second_header_row():
    rows = beside_survey(**boxes(OPTIONS))
    header = [["Which did you use?", "", "", *rows[0][3:]], [*OPTIONS, *["Response"] * 4]]
    dataset = load(as_csv(header + rows[1:]), y="Overall")
    np.testing.assert_array_equal(dataset.values[:, :3].T, TICKS)


@pytest.mark.parametrize("blank", ["NA", -99])
def test_what_programs_write_for_an_unticked_box(blank):
    dataset = load(beside_survey(**boxes([1] * 3, blank=blank)), y="Overall")
    np.testing.assert_array_equal(dataset.values[:, :3].T, TICKS)
    assert "Treated as missing" not in told(dataset)


def test_beside_a_code_for_unticked_a_blank_was_never_shown():
    columns = {name: [None, *cells[1:]] for name, cells in boxes([1] * 3, blank=-99).items()}
    dataset = load(beside_survey(**columns), y="Overall")
    np.testing.assert_array_equal(dataset.values[:, :3].T, TICKS[:, 1:])


def test_a_family_may_be_scattered_and_have_a_box_that_no_one_ticked():
    a, b, c = boxes("xxx").values()
    rows = beside_survey(Q5_1=a, Age=range(20, 37), Q5_2=b, Kids=[0, 1, 3], Q5_3=c, Q5_4=[None])
    dataset = load(rows, y="Overall")
    assert names(dataset)[:6] == ["Q5_1", "Age", "Q5_2", "Kids", "Q5_3", "Food"]
    assert variable(dataset, "Q5_4")[["valid", "mean"]].tolist() == [60, 0]


@pytest.mark.parametrize(
    "columns",
    [
        {"Consent": ["Yes"] * 9 + [None], "Adult": [1] * 9 + [None]},
        {"Flag": [1, None, None]},
        {"Year": [2024, None, 2024], "Fee": [50, 50, None, 50]},
    ],
)
def test_other_columns_with_one_value_are_no_tick_boxes(columns):
    assert names(load(beside_survey(**columns), y="Overall")) == ["Food", "Service", "Price"]


def test_a_box_can_be_the_segment_or_be_recoded():
    rows = beside_survey(**boxes("xxx"))
    dataset = load(rows, y="Overall", by="Pool", recode={"Gym": {"x": 5, "(blank)": 2}})
    assert dataset.segment_names == ("Not Pool", "Pool")
    np.testing.assert_array_equal(dataset.segments, TICKS[0])
    np.testing.assert_array_equal(dataset.values[:, 1], 2 + 3 * TICKS[2])


def test_the_trackers_boxes():
    path = STUDIES / "simulated-tracker.csv"
    frame = pd.read_csv(path).dropna(subset="Pref_Beta").filter(like="Q5_Beta").fillna(0)
    dataset = load(path, y="Pref_Beta", x=list(frame), weights="Weight")
    np.testing.assert_array_equal(dataset.values[:, :-1], frame)
    assert dataset.warnings == ()


@pytest.mark.parametrize(
    ("marks", "blank"), [([1, 4, 99], None), ([11, 12, 13], None), ("xxx", 0), (OPTIONS, 0)]
)
def test_codes_with_gaps_and_marks_among_zeros(marks, blank):
    rows = beside_survey(**boxes(marks, ["Q5_1", "Q5_2", "Q5_3"], blank))
    np.testing.assert_array_equal(load(rows, y="Overall").values[:, :3].T, TICKS)


def test_a_filter_finds_the_blanks_of_a_box():
    dataset = load(beside_survey(**boxes("xxx")), y="Overall", where={"Pool": ["(blank)"]})
    np.testing.assert_array_equal(dataset.sheet_rows - 2, np.flatnonzero(~TICKS[0]))
