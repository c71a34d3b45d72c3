"""The survey in the shapes that people bring, and a real airport survey."""

import json

import numpy as np
import pytest

from allsubsets import analyze
from tests.data.helpers import load, variable
from tests.support import INPUTS, REFERENCE, shared

FILES = [
    "clean.csv",
    "three_headers.csv",
    "three_headers_labels_utf16.tsv",
    "two_headers.csv",
    "numbered_labels.csv",
    "report_style.xlsx",
]


def airport():
    expected = json.loads(shared("survey", "sfo_2018.json").read_text(encoding="utf-8"))
    return shared("survey", "sfo_2018.csv"), expected


@pytest.mark.parametrize("name", FILES)
def test_every_shape_gives_the_expected_shares(name):
    expected = json.loads((INPUTS / "expected.json").read_text(encoding="utf-8"))
    result = analyze(INPUTS / name, y="Overall")
    assert result.fit["n"][0] == expected["n"]
    assert result.fit["r2"][0] == pytest.approx(expected["r2"], abs=1e-12)
    shares = list(expected["general"].values())
    np.testing.assert_allclose(result.importance["general"], shares, rtol=0, atol=1e-12)
    dataset = load(INPUTS / name, y="Overall")
    assert [dataset.labels.get(t.name, t.name) for t in dataset.terms] == list(expected["general"])
    assert dataset.warnings == ()


@pytest.mark.parametrize("name", FILES)
def test_the_resolved_spec_gives_the_same_dataset(name):
    first = load(INPUTS / name, y="Overall")
    again = load(INPUTS / name, **vars(first.spec))
    assert (again.spec, again.terms) == (first.spec, first.terms)
    np.testing.assert_array_equal(again.values, first.values)
    assert again.variables.equals(first.variables)


def test_the_journal_matrix():
    result = analyze(INPUTS / "matrix_journal.csv", y="Rating", n=76)
    assert result.fit["r2"][0] == pytest.approx(0.868, abs=5e-4)


@pytest.mark.parametrize("name_predictors", [True, False])
def test_the_airport_codes_lead_the_warnings(name_predictors):
    path, expected = airport()
    first = analyze(path, y="Q7ALL", x=expected["x"] if name_predictors else None).warnings[0]
    assert "6 in Q7ART (525)" in first
    assert "0 in Q7ART (124)" in first
    assert all(first.count(name) >= 2 for name in expected["x"])
    assert ("11 in NETPRO (159)" in first) != name_predictors


@pytest.mark.parametrize("case", range(4))
@pytest.mark.slow
def test_the_airport_with_its_codes_declared(case):
    path, expected = airport()
    wanted = expected["cases"][case]
    result = analyze(
        path,
        y=expected["y"],
        x=expected["x"],
        missing_codes=expected["missing_codes"],
        missing=wanted["missing"],
        weights=wanted["weights"],
    )
    assert result.fit["n"][0] == wanted["n"]
    shares = list(wanted["general"].values())
    np.testing.assert_allclose(result.importance["general"], shares, rtol=0, atol=1e-9)
    assert not any("no answer" in warning for warning in result.warnings)
    loss = any("kept 336 of 2,809" in warning for warning in result.warnings)
    assert loss == (wanted["missing"] == "listwise")


def test_the_airport_weight_is_no_predictor_and_a_prefix_names_a_family():
    path, expected = airport()
    dataset = load(path, y="Q7ALL", missing_codes={"Q7": [0, 6], "netpro": [11]}, by="BAREA")
    assert variable(dataset, "WEIGHT")["reason"] == "a likely weight"
    assert set(dataset.spec.missing_codes) == {*expected["x"], "Q7ALL", "NETPRO"}
    assert dataset.segment_names == tuple("ABCDEFG")


def test_codes_for_all_columns_warn_where_they_cut_into_a_longer_scale():
    warnings = load(airport()[0], y="Q7ALL", missing_codes=[0, 6]).warnings
    assert any("code 6 lies in the middle of the values of 'NETPRO'" in w for w in warnings)


@pytest.mark.parametrize("name", ["airquality", "birthwt", "iris", "longley", "mtcars", "swiss"])
def test_clean_data_raises_no_alarm_and_loses_no_predictor(name):
    dataset = load(REFERENCE / "data" / f"{name}.csv", missing="pairwise")
    assert dataset.warnings == ()
    ignored = dataset.variables.query("role == 'ignored'")["column"]
    assert set(ignored) <= {"id"}
