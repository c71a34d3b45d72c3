"""Several outcomes in one run, through each front end."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

from allsubsets import Spec, analyze
from allsubsets.data import load
from allsubsets.errors import InputError
from allsubsets.frontend.form import SetupForm, describe
from allsubsets.setup_sheet import to_cells
from allsubsets.spec.text import parse_option
from allsubsets_excel.answers import answer

ITEMS = ("Food", "Service", "Price")
BOTH = ("Recommend", "Overall")  # Not in the order of the file.


@pytest.fixture
def frame():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.integers(1, 6, (200, 3)), columns=ITEMS)

    def rating(weights):
        score = (frame[list(ITEMS)] - 3) @ weights + 3 + rng.normal(0, 0.7, 200)
        return score.round().clip(1, 5)

    frame["Overall"], frame["Recommend"] = rating([0.6, 0.3, 0.1]), rating([0.1, 0.2, -0.6])
    frame.loc[:9, "Overall"] = frame.loc[170:, "Recommend"] = np.nan
    return frame


@pytest.mark.parametrize(
    "options",
    [{}, {"missing": "pairwise"}, {"recode": "top2"}, {"recode": "top2", "model": "logistic"}],
)
def test_each_outcome_is_as_in_a_run_of_its_own(frame, options):
    result = analyze(frame, BOTH, bootstrap=0, **options)
    assert (result.spec.y, result.spec.x) == (BOTH, ITEMS)
    assert tuple(result.outcomes["outcome"].unique()) == BOTH
    for name in BOTH:
        alone = analyze(frame, name, ITEMS, bootstrap=0, **options)
        own = result.outcomes.query("outcome == @name").reset_index(drop=True)
        shared = ["term", "general", "percent", "rank", "direction"]
        pd.testing.assert_frame_equal(own[shared], alone.importance[shared])
        assert (own.n[0], own.r2[0]) == (alone.fit.n[0], alone.fit.r2[0])
        if name == BOTH[0]:
            pd.testing.assert_frame_equal(result.coefficients, alone.coefficients)


def test_one_outcome_stays_a_plain_name(frame):
    assert Spec(y=["Overall"]).y == "Overall"
    assert "outcomes" not in json.loads(analyze(frame, ["overall"]).to_json())["tables"]


def test_a_repeated_flag_gives_a_list():
    assert Spec(y=parse_option("y", ["Price, value", "b"])).y == ("Price, value", "b")


def test_the_data_is_read_once(frame, monkeypatch):
    opened, real = [], load.open_data
    monkeypatch.setattr(load, "open_data", lambda *given: opened.append(1) or real(*given))
    assert len(analyze(frame, BOTH).outcomes) == 6
    assert opened == [1]


def test_the_rows_that_a_further_outcome_loses_are_noted(frame):
    notes = analyze(frame, BOTH).notes
    assert any(n.startswith("For the outcome 'Overall'") and "kept 190" in n for n in notes)


@pytest.mark.parametrize("values", [[3], ["north", "south", "east"], [None]])
def test_an_outcome_that_cannot_be_fitted_is_named(frame, values):
    with pytest.raises(InputError, match="The outcome 'Bad' cannot be analysed"):
        analyze(frame.assign(Bad=(values * 200)[:200]), ["Overall", "Bad"], ITEMS)


def test_an_outcome_with_too_few_rows_is_named(frame):
    frame["Bad"] = pd.Series([1, 5, 2, 4])
    with pytest.raises(InputError, match="The outcome 'Bad' cannot be analysed"):
        analyze(frame, ["Overall", "Bad"])


@pytest.mark.parametrize("options", [{"x": ["Food", "Overall"]}, {"by": "Overall"}])
def test_a_further_outcome_has_no_other_role(frame, options):
    with pytest.raises(InputError, match="'Overall'"):
        analyze(frame, BOTH, **options)


def test_a_matrix_serves_several_outcomes(frame):
    whole = frame.dropna()
    found = analyze(whole.corr(), BOTH, n=len(whole)).outcomes
    np.testing.assert_allclose(found["general"], analyze(whole, BOTH).outcomes["general"])


def test_setup_and_the_page_keep_the_outcomes_in_order(frame):
    result = analyze(frame, BOTH, recode="top2")
    cells = to_cells(result.spec, result.variables)
    pd.testing.assert_frame_equal(analyze(frame, setup=cells).outcomes, result.outcomes)
    assert SetupForm(**describe(result.spec, result.variables)["form"]).chosen()["y"] == BOTH
    assert analyze(frame, "Overall", setup=cells).spec.y == "Overall"
    assert analyze(frame, x=["Food", "Recommend"], setup=cells).spec.y == "Overall"


@pytest.mark.parametrize(("start", "names"), [(0, BOTH), (1, ("y1", "y2"))])
def test_a_formula_takes_a_column_for_each_outcome(frame, start, names):
    whole = frame.dropna()
    y, x = (
        [list(part), *whole[list(part)].to_numpy(float).tolist()][start:] for part in (BOTH, ITEMS)
    )
    rows = answer("APS_TABLE", {"table": "outcomes", "y": y, "x": x}, None)[1:7]
    assert (rows[0][0], rows[-1][0]) == names
    np.testing.assert_allclose([row[4] for row in rows], analyze(whole, BOTH).outcomes["general"])


@pytest.mark.slow
def test_the_sheet_sets_the_shares_side_by_side(frame, tmp_path):
    result = analyze(frame, BOTH, bootstrap=0)
    sheet = openpyxl.load_workbook(result.to_excel(tmp_path / "out.xlsx"))["Outcomes"]
    rows = [[cell for cell in row if cell is not None] for row in sheet.values]
    assert ["Predictor", *BOTH] in rows
    assert ["Base (n)", 170, 190] in rows
    assert ["Price", "Negative", "Positive"] in rows
    shares = next(row[1:] for row in rows if row[:1] == ["Food"])
    np.testing.assert_allclose(shares, result.outcomes.query("term == 'Food'")["percent"])
