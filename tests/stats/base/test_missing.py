"""Pairwise deletion, its repair, and mean imputation."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from allsubsets import InputError, analyze
from allsubsets.stats.base.moments import repair
from tests.stats import oracle
from tests.support import shared


def with_holes():
    frame = oracle.simulated(0, 150, 3).assign(f=list("abc") * 50)
    holes = np.random.default_rng(1).random(frame.shape) < 0.15
    return frame.mask(holes).assign(y=frame.y, w=np.linspace(0.5, 2, 150))


def indicators(frame):
    levels = {level: (frame.f == level).where(frame.f.notna()).astype(float) for level in "bc"}
    return frame[["x0", "x1", "x2"]].assign(**levels, y=frame.y)


def test_mean_imputation_with_weights_and_a_factor():
    frame = with_holes()
    filled = indicators(frame).apply(
        lambda column: column.fillna(np.average(column.dropna(), weights=frame.w[column.notna()]))
    )
    terms = {"x0": ["x0"], "x1": ["x1"], "x2": ["x2"], "f": ["b", "c"]}
    expected = oracle.shares(oracle.fitter(filled, terms, weights=frame.w), list(terms))
    result = analyze(frame, "y", weights="w", missing="mean")
    assert_allclose(result.importance.general, expected, atol=1e-12)
    assert result.fit.n.item() == 150
    assert "filled with their column's mean" in " ".join(result.notes)


def test_pairwise_with_a_factor_uses_each_pairs_rows():
    frame = with_holes().drop(columns="w")
    columns = indicators(frame)
    n = int((columns.notna().astype(int).T @ columns.notna()).min(axis=None))
    expected = analyze(columns.corr(), "y", n=n, groups={"f": ["b", "c"]})
    result = analyze(frame, "y", missing="pairwise")
    assert result.fit.n.item() == n
    assert_allclose(result.importance.general, expected.importance.general, atol=1e-12)
    assert_allclose(result.best_subsets.cp, expected.best_subsets.cp)


def test_pairwise_equals_listwise_on_complete_collinear_data():
    frame = oracle.simulated(1, 50, 4, correlation=0.999)
    listwise, pairwise = (analyze(frame, "y", missing=how) for how in ("listwise", "pairwise"))
    for name in ("fit", "importance", "intervals"):
        pd.testing.assert_frame_equal(getattr(listwise, name), getattr(pairwise, name))


def test_collinear_data_with_a_hole_elsewhere_is_not_repaired():
    frame = oracle.simulated(1, 400, 3)
    frame = frame.assign(x1=frame.x0 + 0.15 * frame.x1, x2=frame.x2.mask(frame.index == 3))
    assert np.linalg.eigvalsh(frame.corr())[0] < 0.02
    result = analyze(frame, "y", missing="pairwise")
    expected = oracle.matrix_shares(frame.corr().to_numpy())
    assert_allclose(result.importance.general, expected, atol=1e-12)


def test_repair_finds_the_nearest_matrix_above_the_floor():
    def matrix(r):
        return np.array([[1, r[0], r[1]], [r[0], 1, r[2]], [r[1], r[2], 1]])

    invalid = np.array([0.9, 0.8, -0.3])
    above_floor = {"type": "ineq", "fun": lambda r: np.linalg.eigvalsh(matrix(r))[0] - 0.05}
    best = minimize(
        lambda r: ((r - invalid) ** 2).sum(), invalid / 2, constraints=above_floor, tol=1e-12
    )
    assert_allclose(repair(matrix(invalid)[None], np.array([0.05]))[0], matrix(best.x), atol=1e-5)


def test_airport_areas_are_repaired_safely_and_flagged():
    frame = pd.read_csv(shared("survey", "sfo_2018.csv"))
    x = [name for name in frame if name.startswith("Q7") and name != "Q7ALL"]
    options = {"missing": "pairwise", "missing_codes": [0, 6], "bootstrap": 40}
    result = analyze(frame, "Q7ALL", x, by="BAREA", **options)
    assert result.segments.segment.nunique() == frame.BAREA.nunique() + 1
    assert result.segments.r2.between(0.5, 0.9).all()
    assert "moved a correlation by up to" in " ".join(result.notes_for("segments"))
    assert "unreliable" in " ".join(result.notes_for("segment_differences"))


def test_columns_never_answered_together_are_named():
    frame = oracle.simulated(2, 60, 3)
    frame.loc[:29, "x0"] = frame.loc[30:, "x2"] = np.nan
    with pytest.raises(InputError, match="'x0' and 'x2'"):
        analyze(frame, "y", ["x0", "x1", "x2"], missing="pairwise")


def test_a_close_fit_survives_pairwise_deletion():
    frame = oracle.simulated(3, 2000, 3, correlation=0)
    frame["y"] = frame.x0 + frame.x1 + frame.x2 + 0.4 * np.random.default_rng(0).normal(size=2000)
    holes = frame.mask(np.random.default_rng(1).random(frame.shape) < 0.1).assign(y=frame.y)
    expected = oracle.matrix_shares(holes.corr().to_numpy()).sum()
    assert analyze(holes, "y", missing="pairwise").fit.r2.item() == pytest.approx(expected)


def test_a_correlation_that_does_not_exist_is_named():
    frame = oracle.simulated(4, 80, 2).assign(k=[1.0] * 40 + [0, 1] * 20)
    frame.loc[40:, "x0"] = np.nan
    result = analyze(frame, "y", missing="pairwise", bootstrap=10)
    assert "'k' beside 'x0'" in " ".join(result.warnings)
    assert result.bootstrap.degenerate.item() == 10


@pytest.mark.parametrize("missing", ["mean", "pairwise"])
def test_an_interaction_with_missing_values_is_refused(missing):
    with pytest.raises(InputError, match="'x0:x1' has missing values"):
        analyze(with_holes(), "y", ["x0", "x1", "x0:x1"], missing=missing)


@pytest.mark.parametrize("spelling", ["Other", "Gamma"])
def test_no_pairwise_result_depends_on_a_categorys_spelling(spelling):
    rng = np.random.default_rng(2)
    data = pd.DataFrame(rng.normal(size=(150, 3)) + rng.normal(size=(150, 1)), columns=[*"aby"])
    data = data.mask(rng.random(data.shape) < 0.25)
    data["kind"] = rng.permutation(["Diverse"] * 4 + ["Female"] * 73 + ["Male"] * 73)
    data["wave"] = np.arange(150) % 2
    one, other = (
        analyze(each, "y", missing="pairwise", by="wave", bootstrap=50)
        for each in (data, data.replace({"Diverse": spelling, "Female": "Women"}))
    )
    for name in ("fit", "importance", "intervals", "segments"):
        pd.testing.assert_frame_equal(getattr(one, name), getattr(other, name), rtol=1e-9)
    slopes = [each.coefficients.set_index("term").loc[["a", "b"]] for each in (one, other)]
    pd.testing.assert_frame_equal(*slopes, rtol=1e-9)


@pytest.mark.parametrize("x", [["a", "kind"], ["kind:a"], ["a", "kind:area"]])
def test_pairwise_coefficients_compare_each_category_with_the_first(x):
    rng = np.random.default_rng(3)
    data = pd.DataFrame(rng.normal(2, size=(400, 3)), columns=[*"aby"])
    data["kind"] = rng.choice([*"ABCD"], 400, p=[0.2, 0.2, 0.4, 0.2])
    data["area"] = rng.choice([*"NSW"], 400, p=[0.3, 0.3, 0.4])
    data["y"] += data.a + (data.kind == "B")
    data["person"] = np.arange(400)
    # A second copy without b leaves every correlation as it is in the whole rows.
    twice = pd.concat([data, data.assign(b=np.nan)], ignore_index=True)
    options = {"x": [*x, "b"], "always": "b", "cluster": "person"}
    found = analyze(twice, "y", missing="pairwise", **options).coefficients
    pd.testing.assert_frame_equal(found, analyze(data, "y", **options).coefficients, rtol=1e-8)
