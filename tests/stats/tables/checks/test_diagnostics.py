"""Residuals and influence against R and refits, and the warning about extreme rows."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from allsubsets import NotApplicableError, analyze
from tests.benchmarks import checks
from tests.support import reference_case

X = ["a", "b", "c"]


def simulated(rows=120, seed=0, slopes=(0.6, 0.35, 0.1)):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(rows, 3))
    return pd.DataFrame(x, columns=X).assign(y=x @ slopes + rng.normal(size=rows))


def warned(result):
    return [note.text for note in result._results.warnings if note.code == "influential_rows"]


def test_r():
    case = reference_case("diagnostics_prestige")
    result, expected = analyze(case["data"], case["y"], case["x"]), case["expected"]
    assert list(result.influence.row - 1) == expected["rows"]  # The names are in row 1.
    for name in ("leverage", "studentized", "cooks_distance"):
        assert_allclose(result.influence[name], expected[name], rtol=0, atol=1e-9)
    tests = result.diagnostics.set_index("test")
    for name, columns in (
        ("breusch_pagan", tests.columns.drop("df_residual")),
        ("reset", tests.columns),
    ):
        assert_allclose(tests.loc[name, columns], list(expected[name].values()), rtol=0, atol=1e-9)


def test_with_weights_cooks_distance_is_how_far_a_refit_moves():
    data = simulated(30).assign(w=np.arange(30) % 4 + 1.0)
    x, y = (
        own * np.sqrt(data[["w"]].values)
        for own in (np.c_[np.ones(30), data[X]], data[["y"]].values)
    )
    b, (rss,) = np.linalg.lstsq(x, y)[:2]
    moves = [
        x @ (b - np.linalg.lstsq(np.delete(x, i, 0), np.delete(y, i, 0))[0]) for i in range(30)
    ]
    found = analyze(data, "y", X, weights="w", always=["c"]).influence
    assert_allclose(found.cooks_distance, np.sum(np.square(moves), axis=(1, 2)) / 4 / (rss / 26))
    assert_allclose(found.fitted, np.c_[np.ones(30), data[X]] @ b[:, 0])
    assert_allclose(found.fitted + found.residual, data.y)


@pytest.mark.parametrize("design", [{}, {"cluster": "team"}])
def test_a_bend_and_a_funnel_are_found(design):
    data = simulated(600).assign(team=np.arange(600) // 4)
    noise = np.random.default_rng(1).normal(size=600)
    bent, funnel = data.a + data.a**2 / 3 + noise, data.a + np.exp(data.a / 2) * noise
    for y, test in ((bent, "reset"), (funnel, "breusch_pagan")):
        tests = analyze(data.assign(y=y), "y", X, **design).diagnostics.set_index("test")
        assert tests.p_value[test] < 0.001


def test_what_cannot_be_judged_is_empty():
    data = simulated().assign(kind=["rare"] + ["usual"] * 119)
    assert analyze(data, "y", ["a", "kind"]).influence.cooks_distance.isna().tolist()[:2] == [
        True,
        False,
    ]
    assert np.isnan(analyze(data.assign(a=data.a > 0), "y", ["a"]).diagnostics.p_value[1])


@pytest.mark.parametrize(
    ("data", "options", "reason"),
    [
        (simulated().eval("y = y > 0"), {"model": "logistic"}, "a logistic model"),
        (simulated().corr(), {"n": 50}, "A matrix"),
        (simulated().mask(np.eye(120, 4) > 0), {"missing": "pairwise"}, "Pairwise"),
        (simulated().eval("y = a + b"), {}, "perfect fit"),
    ],
)
@pytest.mark.slow
def test_the_reason_where_there_are_no_residuals(data, options, reason, tmp_path):
    result = analyze(data, "y", X, extra_sheets="diagnostics", bootstrap=0, **options)
    with pytest.raises(NotApplicableError, match=reason):
        result.compute("influence")
    book = openpyxl.load_workbook(result.to_excel(tmp_path / "out.xlsx"))
    assert any(reason in str(cell) for row in book["Notes"].values for cell in row)


@pytest.mark.parametrize("options", [{}, {"missing": "pairwise"}, {"missing": "impute"}])
@pytest.mark.parametrize("rows", [[7], [7, 20, 31]])
def test_planted_rows_are_named_as_in_the_sheet(rows, options, tmp_path):
    data = simulated()
    data.loc[rows, "a"], data.loc[2, "c"] = 99, np.nan
    data.to_excel(tmp_path / "data.xlsx", index=False, startrow=3)
    (text,) = warned(analyze(tmp_path / "data.xlsx", "y", X, **options))
    assert [row for row in range(120) if f"row {row + 5}," in text.replace(" and", ",")] == rows
    assert "the top driver is 'a'" in text


def test_a_logistic_model_is_checked_too():
    data = simulated(200, slopes=(1, 0.5, 0)).eval("y = y > 0")
    data.loc[data.y.idxmin(), "a"] = 99
    assert warned(analyze(data, "y", X, model="logistic"))


def test_every_outcome_of_a_multivariate_model_is_checked():
    data = simulated(200, slopes=(0.2, 0.4, 0))
    data["z"] = data.a + np.random.default_rng(1).normal(size=200)
    data.loc[7, "z"] = 999
    assert "index 7" in warned(analyze(data, ["y", "z"], X, model="multivariate"))[0]


def test_a_choice_is_checked_however_its_categories_are_named():
    data = simulated(300)
    noise = np.random.default_rng(1).normal(size=(2, 300))
    data["y"] = np.where(data.a + noise[0] / 2 > 0.4, "m", np.where(data.b > noise[1], "a", "z"))
    data.loc[data.a.nsmallest(3).index, "a"] = 99
    for names in ({}, {"m": "0"}):
        assert warned(analyze(data.replace({"y": names}), "y", X, model="multinomial"))


def test_in_skewed_data_each_warning_is_borne_out_by_dropping_its_rows():
    rng = np.random.default_rng(0)
    samples = [checks.simulated(rng, 100, checks.TIED, "skewed") for _ in range(10)]
    fired = [(data, text) for data in samples for text in warned(analyze(data, "y"))]
    assert fired
    for data, text in fired:
        rows, top = re.search(r"Without (.*), the top driver is '(\w)'", text).groups()
        shares = analyze(data.drop(index=map(int, re.findall(r"\d+", rows))), "y").importance
        assert shares.term[shares.general.idxmax()] == top


def test_no_warning_for_a_near_tie_or_an_outlier_that_changes_nothing():
    ties = [analyze(simulated(60, seed, (0.4, 0.4, 0.4)), "y", X) for seed in range(30)]
    assert not any(map(warned, ties))
    data = simulated()
    data.loc[7, "c"] = 99
    assert not warned(analyze(data, "y", X))


def test_a_stacked_row_is_named_with_its_brand(tmp_path):
    wide = pd.concat(
        [simulated(60, seed).add_suffix(f"_{b}") for seed, b in enumerate("PQ")], axis=1
    )
    wide.loc[10, "a_Q"] = 99
    wide.to_csv(tmp_path / "wide.csv", index=False)
    options = {"stack": [f"{name}_{{Brand}}" for name in "abcy"], "extra_sheets": "diagnostics"}
    result = analyze(tmp_path / "wide.csv", "y", X, bootstrap=0, **options)
    assert "row 12 (Q)" in warned(result)[0]
    assert list(result.influence.nlargest(1, "cooks_distance").iloc[0, :2]) == [12, "Q"]
    sheet = openpyxl.load_workbook(result.to_excel(tmp_path / "out.xlsx"))["Diagnostics"]
    assert "Row 12 (Q)" in [cell for row in sheet.values for cell in row]
    assert len(sheet._charts) == 2


def test_a_dataframes_rows_go_by_its_index():
    data = simulated().set_axis([f"p{row}" for row in range(120)])
    data.loc["p0", "a"] = np.nan
    assert list(analyze(data, "y", X).influence.row) == list(data.index[1:])
