"""SPSS, Stata and SAS files."""

import struct

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from allsubsets.data.sources import Upload
from tests.data.helpers import assert_holds, load, names, refusal, survey, told, variable

FRAME = survey().astype(float)
WRITERS = {
    "sav": pyreadstat.write_sav,
    "zsav": lambda *given, **more: pyreadstat.write_sav(*given, compress=True, **more),
    "por": pyreadstat.write_por,
    "dta": pyreadstat.write_dta,
    "old.dta": lambda *given, **more: pyreadstat.write_dta(*given, version=12, **more),
    "xpt": pyreadstat.write_xport,
    "old.xpt": lambda *given, **more: pyreadstat.write_xport(*given, file_format_version=5, **more),
}


@pytest.fixture
def saved(tmp_path):
    def save(kind, frame=FRAME, labels=None, **details):
        if labels:
            details["variable_value_labels"] = labels
            frame = frame.astype(dict.fromkeys(labels, "int32"))
        WRITERS[kind](frame, tmp_path / "data", **details)
        return (tmp_path / "data").read_bytes()

    return save


def read(content, **options):
    return load(Upload("data", content), **{"y": "Overall", **options})


@pytest.mark.parametrize("kind", WRITERS)
def test_a_file_is_known_by_its_content(saved, kind):
    frame = FRAME.rename(columns=str.upper).round()
    dataset = read(saved(kind, frame, column_labels={"FOOD": "The food"}))
    assert_holds(dataset, frame)
    assert dataset.labels["FOOD"] == "The food"


@pytest.mark.parametrize("kind", ["sav", "por", "dta", "old.dta", "xpt"])
def test_a_file_that_is_cut_short(saved, kind):
    content = saved(kind, FRAME.rename(columns=str.upper))
    assert "cannot be read" in refusal(Upload("data", content[:520]))


@pytest.mark.parametrize("kind", ["sav", "dta"])
@pytest.mark.parametrize(
    "labels",
    [
        {1: "Nunca", 2: "-", 3: "-", 4: "-", 5: "Siempre"},
        {1: "--", 2: "-", 3: "o", 4: "+", 5: "++"},
        {1: ".", 2: ".", 3: "?", 4: ".", 5: "."},
    ],
)
def test_placeholders_are_points_within_the_scale_only(saved, kind, labels):
    frame = FRAME.copy()
    frame.loc[0, "Food"] = 9
    assert_holds(read(saved(kind, frame, {"Food": labels | {9: "."}})), FRAME[1:])


@pytest.mark.parametrize(
    ("kind", "details"), [("sav", {"variable_measure": {"Food": "nominal"}}), ("dta", {})]
)
def test_one_word_of_a_scale_does_not_order_categories(saved, kind, details):
    labels = dict(enumerate(["Shop", "Web", "Phone", "Post", "Never"], 1))
    assert (
        variable(read(saved(kind, labels={"Food": labels}, **details)), "Food")["kind"]
        == "category"
    )


def test_nominal_codes_without_labels_get_a_warning_where_levels_were_set(saved):
    levels = {"Food": "nominal", "Service": "nominal"}
    assert read(saved("sav", variable_measure=levels)).warnings == ()
    (note, *_) = read(saved("sav", variable_measure=levels | {"Service": "ordinal"})).remarks
    assert note.fix == {"categorical": ("Food",)}


@pytest.mark.parametrize("kind", ["sav", "dta"])
@pytest.mark.parametrize(
    "labels",
    [
        {1: "Excellent", 2: "Jolly decent", 3: "Good", 4: "Fair", 5: "Poor"},
        {
            1: "1. Sehr zufrieden",
            2: "2. Zufrieden",
            3: "3. Na ja",
            4: "4. Unzufrieden",
            5: "5. Sauer",
        },
        {1: "Siempre", 5: "Nunca"},
        {1: "Always", 2: "Most days", 3: "Now and then", 4: "Hardly at all", 5: "Never"},
        {1: "Delighted", 2: "Pleased", 3: "Mixed", 4: "Unhappy", 5: "Terrible"},
    ],
)
def test_codes_that_run_from_best_to_worst(saved, kind, labels):
    (note, *_) = read(saved(kind, labels={"Food": labels})).remarks
    assert note.fix == {"recode": {"Food": "reverse"}}


def test_the_declared_weight_after_a_long_text(saved):
    frame = FRAME.assign(Note="x" * 20, Factor=np.resize([1.0, 2, 7], 40))
    content = bytearray(
        saved("sav", frame, column_labels={"Food": "Eaten"}, missing_ranges={"Price": [8, 9]})
    )
    struct.pack_into("<i", content, 76, 8)  # Four numbers, three records of text, and the weight.
    dataset = read(bytes(content))
    assert names(dataset) == ["Food", "Service", "Price"]
    assert dataset.remarks[0].fix == {"weights": "Factor"}
    assert read(bytes(content), weights="Factor").warnings == ()


@pytest.mark.parametrize("kind", ["sav", "dta", "xpt"])
def test_a_stray_byte_spoils_no_other_text(saved, kind):
    frame = FRAME.assign(Town=["Köln", "CafX"] * 20)
    content = saved(kind, frame, column_labels={"Food": "Qualität", "Price": "CafX prices"})
    dataset = read(content.replace(b"CafX", b"Caf\xe9"), by="Town")
    assert (dataset.labels["Food"], dataset.labels["Price"]) == ("Qualität", "Café prices")
    assert dataset.segment_names == ("Café", "Köln")
    assert "not in the encoding" in told(dataset)


def test_statas_lettered_missing_values(saved):
    frame = FRAME.astype({"Food": object})
    frame.loc[0, "Food"] = "a"
    assert_holds(read(saved("dta", frame, missing_user_values={"Food": ["a"]})), FRAME[1:])


def test_a_stata_file_from_pandas(tmp_path):
    steps = ["Never", "Rarely", "Sometimes", "Often", "Always"]
    words = pd.Categorical.from_codes(FRAME["Food"].astype(int) - 1, steps)
    FRAME.assign(Food=words).to_stata(tmp_path / "data.dta", write_index=False)
    assert_holds(load(tmp_path / "data.dta"), FRAME.assign(Food=FRAME["Food"] - 1))


def test_the_declared_weight_of_a_portable_file(saved):
    frame = FRAME.assign(Factor=np.resize([1.0, 2, 7], 40)).rename(columns=str.upper)
    text = b"".join(saved("por", frame).splitlines())
    text = text.replace(b"70/4/FOOD", b"66/FACTOR70/4/FOOD")
    lines = (text[start : start + 80] for start in range(0, len(text), 80))
    assert read(b"\r\n".join(lines)).remarks[0].fix == {"weights": "FACTOR"}


@pytest.mark.parametrize("how", ["recode", "missing_codes", "file"])
def test_a_missing_code_is_no_end_of_the_scale_whatever_its_label(saved, how):
    frame = FRAME.assign(Food=FRAME["Food"].where(FRAME.index > 0, 9))
    details = {"missing_ranges": {"Food": [9]}} if how == "file" else {}
    data = saved("sav", frame, {"Food": {1: "Low", 5: "High", 9: "Ate elsewhere"}}, **details)
    steps = [{9: None}, "reverse"] if how == "recode" else "reverse"
    codes = [9] if how == "missing_codes" else None
    dataset = read(data, recode={"Food": steps}, missing_codes=codes)
    np.testing.assert_array_equal(dataset.x[:, 0], 6 - FRAME["Food"][1:])


def test_previews_are_known_by_their_label(saved):
    frame = FRAME.assign(Status=FRAME.index < 3)
    data = saved("sav", frame, {"Status": {0: "IP Address", 1: "Survey Preview"}})
    assert_holds(read(data), FRAME[3:])
