"""Correlation and covariance matrices as journals and programs print them."""

import numpy as np
import pandas as pd
import pytest

from tests.data.helpers import as_csv, as_xlsx, load, names, refusal, survey, text_file, told

NAMES = ["Age", "Pay", "Stress", "Joy"]
R = np.array([[1, 0.3, -0.2, 0.1], [0.3, 1, 0.25, 0.4], [-0.2, 0.25, 1, -0.5], [0.1, 0.4, -0.5, 1]])
FULL = [[None, *NAMES], *([name, *row] for name, row in zip(NAMES, R.tolist(), strict=True))]

LAYOUTS = {
    "lower": ",Age,Pay,Stress,Joy|Age,1|Pay,.3,1|Stress,-.2,.25,1|Joy,.1,.4,-.5,1",
    "upper": ",Age,Pay,Stress,Joy|Age,1,.3,-.2,.1|Pay,,1,.25,.4|Stress,,,1,-.5|Joy,,,,1",
    "names on top only": "Age,Pay,Stress,Joy|1|.3,1|-.2,.25,1|.1,.4,-.5,1",
    "names at the side only": "Age,1|Pay,.3,1|Stress,-.2,.25,1|Joy,.1,.4,-.5,1",
    "columns in another order": ",Joy,Age,Pay,Stress|Age,.1,1,.3,-.2|Pay,.4,.3,1,.25|"
    "Stress,-.5,-.2,.25,1|Joy,1,.1,.4,-.5",
    "stars and dashes": "Table 2|Variable,1,2,3,4|1. Age,—|2. Pay,.30**,—|"
    "3. Stress,−.20*,.25†,—|4. Joy,.10,.40 ***,–.50***,—|* p < .05",
    "no last column": "Variable,1.,2.,3.|1. Age,-|2. Pay,.3,-|3. Stress,-.2,.25,-|4. Joy,.1,.4,-.5",
    "no diagonal": "Variable,(1),(2),(3)|(1) Age|(2) Pay,.3|(3) Stress,-.2,.25|(4) Joy,.1,.4,-.5",
    "no first column": "Variable,2,3,4|1 Age,.3,-.2,.1|2 Pay,,.25,.4|3 Stress,,,-.5|4 Joy",
    "no last row": ",Age,Pay,Stress,Joy|Age,,.3,-.2,.1|Pay,,,.25,.4|Stress,,,,-.5",
    "no last row or first column": ",Pay,Stress,Joy|Age,.3,-.2,.1|Pay,,.25,.4|Stress,,,-.5",
    "no first row or last column": ",Age,Pay,Stress|Pay,.3|Stress,-.2,.25|Joy,.1,.4,-.5",
    "reliabilities": "Variable,1,2,3,4|1. Age,—|2. Pay,.3,(.81)|3. Stress,-.2,.25,(.9)|"
    "4. Joy,.1,.4,-.5,(.77)",
    "reliabilities after Excel": ",1,2,3,4|Age,-.7|Pay,.3,-.81|Stress,-.2,.25,-.9|"
    "Joy,.1,.4,-.5,-.77",
    "bare reliabilities": ",1,2,3,4|Age,.7|Pay,.3,.81|Stress,-.2,.25,.9|Joy,.1,.4,-.5,.77|"
    "Alphas are on the diagonal.",
    "numbers in their own column": ",,α,1,2,3|1,Age,|2,Pay,.8,.3|3,Stress,.9,-.2,.25|"
    "4,Joy,.7,.1,.4,-.5",
    "subheadings": "Variable,1,2,3,4|Predictors|1. Age,1|2. Pay,.3,1|3. Stress,-.2,.25,1|Outcome|"
    "4. Joy,.1,.4,-.5,1",
    "SPSS": "Correlations|,,Age,Pay,Stress,Joy|"
    + "|".join(
        f"{name},Pearson Correlation,{','.join(map(str, row))}|,Sig. (2-tailed),.01,.2,.03,.4|"
        ",N,90,90,90,90"
        for name, row in zip(NAMES, R, strict=True)
    ),
}


def typed(layout):
    return text_file(layout.replace("|", "\n"))


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(name):
    dataset = load(typed(LAYOUTS[name]), y="Joy", x=NAMES[:3])
    np.testing.assert_array_equal(dataset.covariance, R)
    assert (dataset.origin.layout, dataset.warnings) == ("matrix", ())
    assert load(typed(LAYOUTS[name])).outcome == "Joy"


def test_frames_arrays_workbooks_and_decimal_commas():
    frame = pd.DataFrame(R, index=NAMES, columns=NAMES)
    commas = [[str(cell or "").replace(".", ",") for cell in row] for row in FULL]
    plain = frame.reset_index(drop=True)
    for data in (frame, plain, pd.DataFrame(R), R, R.tolist(), as_xlsx(FULL), as_csv(commas, ";")):
        np.testing.assert_array_equal(load(data).covariance, R)


def test_two_variables():
    assert load([["a", "b"], [1, 0.5], [0.5, 1]], n=30).covariance[0, 1] == 0.5
    assert load(np.eye(3), matrix=True).covariance.tolist() == np.eye(3).tolist()


@pytest.mark.parametrize("scale", [1e-6, 0.3, 1, 1e6])
def test_covariances_pass_through(scale):
    covariance = (survey() * scale).cov()
    dataset = load(covariance, y="Food", n=40)
    order = [*names(dataset), "Food"]
    np.testing.assert_array_equal(dataset.covariance, covariance.loc[order, order])
    assert "covariance matrix" in told(dataset)


@pytest.mark.parametrize(
    "layout",
    [
        "Variable,M,SD,1,2|1. a,10,2,—|2. b,20,3,.5,—|3. c,30,4,.25,.125|Note. N = 1200.",
        ",a,b,c|a,1|b,.5,1|c,.25,.125,1|Mean,10,20,30|Std. Dev.,2,3,4|n=1200",
    ],
)
def test_means_deviations_and_the_sample_size(layout):
    dataset = load(typed(layout))
    assert dataset.covariance.tolist() == [[4, 3, 2], [3, 9, 1.5], [2, 1.5, 16]]
    assert dataset.means.tolist() == [10, 20, 30]
    assert dataset.spec.n == 1200
    assert load(typed(layout), n=50).spec.n == 50


def test_a_diagonal_that_could_be_either_gets_a_warning():
    dataset = load(typed(",a,b,c|a,.8|b,.3,.9|c,.2,.1,.7"))
    assert "read as variances" in dataset.warnings[0]


def test_different_triangles_need_a_choice():
    rows = [list(row) for row in FULL]
    rows[1][2] = 0.1
    message = refusal(rows)
    assert "cell B3 has 0.3 and cell C2 has 0.1" in message
    assert "'triangle'" in message
    assert load(rows, triangle="lower").covariance[0, 1] == 0.3
    assert load(rows, triangle="upper").covariance[1, 0] == 0.1


@pytest.mark.parametrize(
    ("layout", "cause"),
    [
        (",a,b,c,d|a,1|b,.1,1|c,.1,.9,1|d,.1,.9,-.9,1", "values for 'b', 'c' and 'd'"),
        (",a,b,c|a,1|b,45,1|c,.2,.1,1", "is 45, in cell B3"),
        (",a,b,c|a,1|b,,1|c,.2,.1,1", "no value for 'a' and 'b'"),
        (",a,b,c|a,1|b,.3 (.05),1|c,.2,.1,1", "'.3 (.05)' in cell B3"),
        (",a,b,c|a,4|b,1,0|c,2,1.5,9", "variance of 'b'"),
    ],
)
def test_invalid_matrices(layout, cause):
    assert cause in refusal(typed(layout))


def test_groups_and_always_apply_but_nothing_that_needs_cases():
    dataset = load(FULL, groups={"work": ["Pay", "Stress"]}, always="Age")
    assert [(t.name, t.columns, t.always) for t in dataset.terms] == [
        ("Age", (0,), True),
        ("work", (1, 2), False),
    ]
    for options in ({"weights": "Age"}, {"x": "Age:Pay"}, {"model": "logistic"}):
        assert "needs a row for each case" in refusal(FULL, **options)


def test_cases_are_not_taken_for_a_matrix():
    rng = np.random.default_rng(0)
    for rows in (4, 5, 6):
        frame = pd.DataFrame(rng.uniform(-1, 1, (rows, 5)).round(2), columns=list("abcde"))
        assert load(frame, x="a").origin.layout == "table"
    assert load(FULL, matrix=False).origin.layout == "table"
    assert "No matrix was found" in refusal(survey(), matrix=True)
