"""The full model, stepwise selection, and the edges of what can be fitted."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from allsubsets import InputError, NotApplicableError, analyze
from allsubsets.analysis import TABLES
from tests.stats import oracle


def slow_stepwise(frame, method, p_enter, p_remove):
    names = list(frame.columns[:-1])
    inside, steps = set(names) if method == "backward" else set(), []

    def p_values(columns):
        return sm.OLS(frame.y, sm.add_constant(frame[sorted(columns)])).fit().pvalues[1:]

    while True:
        if method != "forward" and inside and (worst := p_values(inside)).max() > p_remove:
            steps.append(("remove", worst.idxmax()))
        else:
            entry = pd.Series({c: p_values(inside | {c})[c] for c in names if c not in inside})
            if method == "backward" or not entry.min() < p_enter:
                return steps
            steps.append(("add", entry.idxmin()))
        inside ^= {steps[-1][1]}


@pytest.mark.parametrize("seed", range(3))
def test_stepwise_follows_partial_f_tests(seed):
    frame = oracle.simulated(seed, 80, 6, correlation=0.2)
    # x0 stands in for x1 and x2 until both are in.
    frame = frame.assign(
        x0=frame.x1 + frame.x2 + 0.6 * frame.x0, y=frame.y + 4 * frame.x1 + 4 * frame.x2
    )
    frame["y"] -= sm.OLS(frame.y, frame.drop(columns="y")).fit().params.x0 * frame.x0
    frame["y"] += 3 * (frame.x1 + frame.x2)
    table = analyze(frame, "y", p_enter=0.1, p_remove=0.15).stepwise
    for method, path in table.query("step > 0").groupby("method"):
        assert list(zip(path.action, path.term, strict=True)) == slow_stepwise(
            frame, method, 0.1, 0.15
        )
    assert_allclose(table.r2, [oracle.r2(frame, terms) for terms in table.terms], atol=1e-12)
    assert (table.best_r2 >= table.r2).all()
    assert "remove" in table.query("method == 'both'").action.tolist()


def every_table(result):
    """Those that apply."""
    tables = {}
    for name in TABLES:
        try:
            tables[name] = getattr(result, name)
        except NotApplicableError as reason:
            assert result.notes_for(name) == [str(reason)]
    return tables


@pytest.mark.filterwarnings("error")
def test_perfect_fit():
    frame = oracle.simulated(0, 30, 4)
    result = analyze(frame.assign(y=frame.x1 - 2 * frame.x3), "y", measures="all", interval="bca")
    tables = every_table(result)
    assert tables["best_subsets"].query("suggested").terms.item() == ("x1", "x3")
    assert tables["best_subsets"][["cp", "aic", "bic"]].isna().all(axis=None)
    assert tables["coefficients"].p_value.isna().all()
    assert tables["importance"].sign.tolist() == [0, 1, 0, -1]
    assert tables["stepwise"].groupby("method").terms.last().tolist() == [("x1", "x3")] * 3
    assert tables["selection"].frequency.tolist() == [0, 1, 0, 1]
    assert "perfectly" in result.warnings[0]


@pytest.mark.filterwarnings("error")
def test_one_predictor():
    frame = oracle.simulated(0, 30, 1)
    tables = every_table(analyze(frame, "y", measures="all", noise=True))
    assert tables["importance"].general.item() == pytest.approx(frame.corr().y.x0 ** 2)
    assert tables["best_subsets"].cp.item() == pytest.approx(2)
    assert tables["dominance"].empty


@pytest.mark.filterwarnings("error")
def test_predictors_that_explain_nothing():
    frame = pd.DataFrame({"a": [1, 1, 2, 2] * 5, "b": [1, 2, 1, 2] * 5, "y": [1, 3, 3, 1] * 5})
    result = analyze(frame, "y", measures="all")
    assert every_table(result)["importance"].percent.isna().all()
    assert "no predictor at all" in " ".join(result.notes_for("best_subsets"))


@pytest.mark.filterwarnings("error")
def test_the_fewest_rows_that_can_be_fitted():
    frame = oracle.simulated(0, 5, 3)
    tables = every_table(analyze(frame, "y", measures="all", interval="bca", noise=True))
    three_or_fewer_distinct_rows = 1 - (120 + 1200) / 5**5
    assert tables["bootstrap"].degenerate.item() / 1000 == pytest.approx(
        three_or_fewer_distinct_rows, abs=0.05
    )
    with pytest.raises(InputError, match=r"Too few rows.*at least 5"):
        analyze(frame[:4], "y", frame.columns.drop("y"))


def test_collinear_columns_are_named():
    frame = oracle.simulated(0, 30, 5)
    with pytest.raises(InputError, match="'x0', 'x2' and 'x4' are collinear"):
        analyze(frame.assign(x4=frame.x0 - frame.x2), "y", frame.columns.drop("y"))
    nearly = analyze(frame.assign(x4=frame.x0 + 5e-4 * frame.x4), "y")
    assert "ill-conditioned: 'x0' and 'x4'" in nearly.warnings[0]


@pytest.mark.filterwarnings("error")
def test_a_covariance_matrix_gives_what_its_cases_give():
    frame = oracle.simulated(1, 50, 4) * [1, 10, 0.1, 5, 3]
    cases, matrix = analyze(frame, "y"), analyze(frame.cov(), "y", n=50)
    pd.testing.assert_frame_equal(matrix.fit, cases.fit, check_dtype=False)
    # Robust errors need the rows.
    pd.testing.assert_frame_equal(
        matrix.coefficients.loc[1:, :"vif"], cases.coefficients.loc[1:, :"vif"]
    )
    for name in ("importance", "stepwise", "subsets", "r2_differences"):
        pd.testing.assert_frame_equal(getattr(matrix, name), getattr(cases, name))
    without_n = every_table(analyze(frame.cov(), "y"))
    assert without_n["best_subsets"].cp.isna().all()
    assert not {"stepwise", "intervals", "r2_intervals"} & set(without_n)


def test_compare_nested_models_gives_the_f_test():
    frame = oracle.simulated(2, 60, 4)
    result = analyze(frame, "y")
    full, reduced = (sm.OLS(frame.y, sm.add_constant(frame.iloc[:, :k])).fit() for k in (3, 1))
    gain = result.compare(["x0", "x1", "X2"], "x0")
    assert_allclose([gain.f, gain.p_value], full.compare_f_test(reduced)[:2])
    estimate, lower, upper = gain
    assert estimate == pytest.approx(full.rsquared - reduced.rsquared)
    assert result.compare(["x0"], ["x0", "x1", "x2"]) == pytest.approx((-estimate, -upper, -lower))
    with pytest.raises(InputError, match=r"no term 'x11'. Did you mean 'x1'"):
        result.compare(["x11"], [])


def test_runners_up_are_the_comparison_of_the_best_two():
    result = analyze(oracle.simulated(3, 400, 4), "y")
    assert result.runners_up["size"].tolist() == [1, 2, 3]
    for row in result.runners_up.itertuples():
        assert result.compare(row.terms, row.runner_up) == pytest.approx(
            (row.estimate, row.lower, row.upper)
        )
        assert row.distinct == (row.lower > 0)


def test_a_binary_outcome_gets_a_note():
    frame = oracle.simulated(0, 60, 2)
    assert "logistic" in " ".join(analyze(frame.assign(y=np.sign(frame.y)), "y").notes)
    assert "logistic" not in " ".join(analyze(frame, "y").notes)


def test_predicted_r2_over_many_rows():
    frame = oracle.simulated(4, 120_001, 2)
    best = analyze(frame, "y").best_subsets
    for terms, predicted in zip(best.terms, best.pred_r2, strict=True):
        fit = sm.OLS(frame.y, sm.add_constant(frame[list(terms)])).fit()
        press = fit.get_influence().ess_press
        assert predicted == pytest.approx(1 - press / fit.centered_tss, abs=1e-12)


def test_predicted_r2_is_empty_where_one_case_decides_a_coefficient():
    frame = oracle.simulated(5, 45, 2).assign(x1=[1.0] + [0.0] * 44)
    result = analyze(frame, "y")
    best = result.best_subsets
    assert best.pred_r2.isna().tolist() == ["x1" in terms for terms in best.terms]
    assert "one case alone" in " ".join(result.notes_for("best_subsets"))
