"""Names and categories that look like numbers, or like words for no value."""

import numpy as np
import pytest

from allsubsets.cli.copying import copy_of
from allsubsets.data.load import inspect_columns
from allsubsets.spec import Spec
from allsubsets.spec.text import parse_option
from allsubsets.xlsx import saved
from tests.data.helpers import (
    as_csv,
    beside_survey,
    coded,
    every_format,
    load,
    names,
    rows_of,
    survey,
    with_column,
)


@every_format
@pytest.mark.parametrize(
    "levels",
    [
        ["1.2", "1.9", "1.10", "1.20", "2"],
        ["2025.1", "2025.10"],
        ["007", "07", "7"],
        ["3,1", "3,10"],
    ],
)
def test_segments_keep_their_spelling(save, levels):
    dataset = load(save(beside_survey(Wave=levels)), y="Overall", by="Wave")
    assert sorted(dataset.segment_names) == sorted(levels)
    assert [dataset.segment_names[s] for s in dataset.segments[: len(levels)]] == levels


@every_format
def test_versions_are_in_their_own_order(save):
    rows = beside_survey(App=["2.10", "3", "2.9", "2"])
    assert load(save(rows), y="Overall", by="App").segment_names == ("2", "2.9", "2.10", "3")


@every_format
def test_zeros_change_no_amount_and_split_no_whole_number(save):
    data = save(beside_survey(Fee=["2.1", "2.10", "03"], Group=["1", "1.0", "2.00", "2"]))
    dataset = load(data, y="Overall", by="Group")
    assert dataset.values[:3, 0].tolist() == [2.1, 2.1, 3]
    np.testing.assert_array_equal(dataset.segments[:4], [0, 0, 1, 1])


def test_clusters_keep_their_spelling():
    data = as_csv(beside_survey(Class=[f"1.{n}" for n in range(1, 21)]))
    assert len(set(load(data, y="Overall", cluster="Class").clusters)) == 20


@every_format
def test_names_keep_their_spelling(save):
    rows = beside_survey(**{"3.1": [1, 2, 3], "3.10": [4, 1, 2, 2], "007": [1, 5]})
    dataset = load(save(rows), y="Overall", x=["3.10", "007"])
    assert names(dataset) == ["3.10", "007"]
    assert dataset.values[:4, 0].tolist() == [4, 1, 2, 2]


@pytest.mark.parametrize(
    "levels",
    [
        ["CA", "OR", "WA"],
        ["ICU", "OR", "Ward"],
        ["AND", "OR"],
        ["Or", "Argent", "Bronze"],
        ["DE", "DK", "NO"],
        ["NB", "NS", "ON", "NC"],
        ["Ca", "K", "Na"],
        ["Ann", "Nan", "Nat"],
        ["AKL", "NAN", "SYD"],
        ["None", "Gold", "Silver"],
    ],
)
def test_categories_that_look_like_no_answer(levels):
    assert len(with_column(levels).column_names) == len(levels) - 1


def test_the_same_words_among_answers_are_no_answer():
    assert coded(["YES", "NO", "DK", "NAN"]) == [1, 0, None, None]
    assert coded([1, 2, "DK or refused", "/"]) == [1, 2, None, None]


@every_format
@pytest.mark.parametrize(("wave", "rows"), [("2.10", 20), ("2.1", 40)])
def test_a_filter_tells_the_spellings_apart(save, wave, rows):
    data = save(beside_survey(Wave=["2.1", "2.10", "2.1"]))
    assert len(load(data, y="Overall", where={"Wave": [wave]}).y) == rows
    assert len(load(data, y="Overall", where=parse_option("where", f"Wave={wave}")).y) == rows


@every_format
def test_versions_taken_as_amounts_get_a_warning(save):
    data = save(beside_survey(App=["2.1", "2.10", "2.2"]))
    (warning,) = (note for note in load(data, y="Overall").remarks if note.warning)
    assert "2.1 and 2.10 were taken as the same amount" in warning.text
    assert load(data, y="Overall", **warning.fix).column_names[:2] == ("App[2.2]", "App[2.10]")


def test_a_header_of_nothing_but_question_numbers():
    rows = [["1.1", "1.2", "1.10", "1.20", "2.1"], *beside_survey(q=[1, 2, 3])[1:]]
    dataset = load(as_csv(rows), y="2.1")
    assert (names(dataset), dataset.warnings) == (rows[0][:4], ())


def test_the_copy_for_a_setup_sheet_keeps_the_spellings(tmp_path):
    rows = beside_survey(
        **{"1.10": [1, 2, 4], "1.1": [3, 1], "Wave": ["2.1", "2.10", "2.2", "2.1"]}
    )
    (tmp_path / "a.csv").write_bytes(as_csv(rows).content)
    found = inspect_columns(tmp_path / "a.csv", Spec(y="Overall", x="1.10", by="Wave"))
    copy = copy_of(tmp_path / "a.csv", found, lambda progress: None)
    (tmp_path / "a.xlsx").write_bytes(saved(copy.workbook))
    dataset = load(tmp_path / "a.xlsx", **vars(copy.spec))
    assert (names(dataset), dataset.segment_names) == (["1.10"], ("2.1", "2.2", "2.10"))


@every_format
def test_versions_are_recoded_and_dropped_one_by_one(save):
    data = save(beside_survey(V=["2.1", "2.10", "2.2"]))
    recoded = load(data, y="Overall", recode={"V": {"2.1": 1, "2.2": 2, "2.10": 10}})
    assert recoded.x[:3, 0].tolist() == [1, 10, 2]
    assert len(load(data, y="Overall", categorical="V", missing_codes={"V": ["2.10"]}).y) == 40


@every_format
def test_question_numbers_head_a_sheet_as_text_too(save):
    rows = [["1.1", "1.10", "1.2"], *(row[:3] for row in rows_of(survey())[1:])]
    assert names(load(save(rows), y="1.2")) == ["1.1", "1.10"]
