"""The worksheet functions, as both add-ins call them."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

import allsubsets
from allsubsets import Cancelled, InputError, analyze
from allsubsets.analysis import TABLES
from allsubsets.errors import NotApplicableError
from allsubsets_excel import analyses
from allsubsets_excel.functions import FUNCTIONS, call
from tests.support import ROOT, SWISS

FRAME = pd.read_csv(SWISS).select_dtypes("number")
NAMES = list(FRAME.columns.drop("Fertility"))


def cells(frame):
    return [list(frame.columns), *frame.astype(object).to_numpy().tolist()]


Y, X = cells(FRAME[["Fertility"]]), cells(FRAME[NAMES])


def ols(names, frame=FRAME):
    return sm.OLS(frame["Fertility"], sm.add_constant(frame[names])).fit()


def table(name, *arguments):
    header, *rows = call(name, arguments)
    rows = [row for row in rows if not str(row[0]).startswith("Note: ")]
    return pd.DataFrame(rows, columns=header)


def number(name, *arguments):
    ((value,),) = call(name, arguments)
    return value


def noise(rows, columns):
    values = np.random.default_rng(1).normal(size=(rows, columns + 1))
    return values[:, :1].tolist(), values[:, 1:].tolist()


@pytest.fixture(autouse=True)
def made(monkeypatch):
    """An empty cache, and the analyses that are made from then on."""
    results = []

    def counted(*arguments, **options):
        results.append(analyze(*arguments, **options))
        return results[-1]

    monkeypatch.setattr(analyses, "_cache", analyses.Cache(32, 10**6))
    monkeypatch.setattr(analyses, "analyze", counted)
    return results


@pytest.mark.parametrize(
    ("name", "arguments", "attribute", "options", "column"),
    [
        ("APS_BEST", [2.0, 3.0], "best_subsets", {"nbest": 2, "max_size": 3}, "cp"),
        ("APS_SUBSETS", ["Catholic"], "subsets", {"always": "Catholic"}, "r2"),
        ("APS_STEPWISE", [0.4, 0.5], "stepwise", {"p_enter": 0.4, "p_remove": 0.5}, "r2"),
        ("APS_IMPORTANCE", ["pratt, last"], "importance", {"measures": ["pratt"]}, "pratt"),
        ("APS_IMPORTANCE", [[["car"], ["b"]]], "importance", {"measures": ["car"]}, "car"),
        ("APS_DOMINANCE", [], "dominance", {}, "complete"),
        ("APS_BOOTSTRAP", [50.0, 0.9], "intervals", {"bootstrap": 50, "level": 0.9}, "lower"),
        ("APS_REPRODUCIBILITY", [50, 7], "reproducibility", {"bootstrap": 50, "seed": 7}, "mean"),
        ("APS_TABLE", ["Coefficients"], "coefficients", {}, "b"),
    ],
)
def test_a_table_is_the_librarys(name, arguments, attribute, options, column):
    wanted = getattr(analyze(FRAME, "Fertility", **options), attribute)
    assert list(table(name, Y, X, *arguments)[column]) == list(wanted[column])


def test_conditional_has_a_row_a_predictor_whose_mean_is_its_share():
    wide = table("APS_CONDITIONAL", Y, X).set_index("term")
    assert list(wide.index) == NAMES
    assert list(wide["size_0"]) == pytest.approx([ols([name]).rsquared for name in NAMES])
    assert list(wide.mean(axis=1)) == pytest.approx(list(table("APS_IMPORTANCE", Y, X)["general"]))


def test_commonality_sums_to_r2():
    parts = table("APS_COMMONALITY", Y, X)
    assert len(parts) == 31
    assert parts["commonality"].sum() == pytest.approx(ols(NAMES).rsquared)


@pytest.mark.parametrize(
    "terms",
    [
        "agriculture, Education",
        [["Agriculture"], [None], ["Education"]],
        [[1.0, 0.0, 1.0, 0.0, 0.0]],
        [[True, None, True, False, None]],
        [[1.0, 0.0, 1.0, 0.0, 0.0, *[None] * 15]],
    ],
)
def test_r2_and_cp_of_a_subset(terms):
    subset, full = ols(["Agriculture", "Education"]), ols(NAMES)
    assert number("APS_R2", Y, X, terms) == pytest.approx(subset.rsquared, rel=1e-12)
    cp = subset.ssr / full.mse_resid - 47 + 2 * 3
    assert number("APS_CP", Y, X, terms) == pytest.approx(cp, rel=1e-12)


@pytest.mark.parametrize("off", [0, None, ""])
def test_the_empty_subset_has_r2_zero(off):
    assert number("APS_R2", Y, X, [[off] * 5]) == 0


@pytest.mark.parametrize("blank", [None, "", " ", [[None]]])
def test_one_blank_cell_for_terms_means_all(blank):
    assert number("APS_R2", Y, X, blank) == pytest.approx(ols(NAMES).rsquared)


@pytest.mark.parametrize("name", ["APS_R2", "APS_CP"])
def test_a_formula_of_one_number_says_where_its_notes_are(name):
    assert 'APS_TABLE(y, x, "notes")' in FUNCTIONS[name].help


@pytest.mark.parametrize(
    ("missing", "said"), [("listwise", "kept 46 of 47 rows"), ("mean", "Agriculture (1)")]
)
def test_even_one_gap_is_noted_under_the_table(missing, said):
    x = [X[0], [None, *X[1][1:]], *X[2:]]
    remarks = [row[0] for row in call("APS_IMPORTANCE", [Y, x, None, [["missing", missing]]])[6:]]
    assert any(remark.startswith("Note: ") and said in remark for remark in remarks)
    assert len(call("APS_IMPORTANCE", [Y, X])) == 6


@pytest.mark.parametrize(
    ("y", "x"),
    [
        (Y, X),
        (Y[1:], X[1:]),
        ([list(row) for row in zip(*Y, strict=True)], list(zip(*X, strict=True))),
        (Y + [[None]] * 500, X + [[""] * 5] * 500),
        ("fertility", cells(FRAME)),
    ],
    ids=["headers", "bare", "in rows", "blank end", "by name"],
)
def test_the_shapes_that_data_may_have(y, x):
    assert number("APS_R2", y, x) == pytest.approx(ols(NAMES).rsquared, rel=1e-12)


def test_columns_without_headers_are_x1_x2_and_so_on():
    *terms, warning = table("APS_CONDITIONAL", Y[1:], X[1:], "x2")["term"]
    assert terms == ["x1", "x3", "x4", "x5"]
    assert "Without row 45, the top driver is 'x5'" in warning  # The city of Geneva.


@pytest.mark.parametrize("first", [0, 1])
def test_a_bad_cell_is_placed_within_the_range(first):
    x = [list(row) for row in X[first:]]
    x[5][1] = "oops"
    with pytest.raises(InputError, match=r"in cell B6.*A1 here is the first cell of 'x'"):
        call("APS_R2", [Y[first:], x])


def test_an_approximation_is_noted_under_the_table():
    last = call("APS_CONDITIONAL", [Y, X, None, [["method", "sampled"]]])[6]
    assert last[0].startswith("Note: Dominance is sampled")


def test_a_correlation_matrix():
    matrix = cells(FRAME.corr().reset_index(names=""))
    assert number("APS_R2", "Fertility", matrix) == pytest.approx(ols(NAMES).rsquared)
    assert number("APS_CP", "Fertility", matrix, NAMES, [["n", 47]]) == pytest.approx(6)
    with pytest.raises(InputError, match="no Cp"):
        call("APS_CP", ["Fertility", matrix, NAMES])


@pytest.mark.parametrize("headers", [0, 1])
@pytest.mark.parametrize("gap", [None, "", "#N/A", "#SPILL!", -2146826243, -2146826238])
def test_blank_and_error_cells_are_missing(gap, headers):
    y, x = [list(row) for row in Y], [list(row) for row in X]
    y[3][0] = x[1][0] = x[47][4] = gap
    wanted = ols(NAMES, FRAME.drop([2, 0, 46])).rsquared
    assert number("APS_R2", y[1 - headers :], x[1 - headers :]) == pytest.approx(wanted, rel=1e-12)


def test_every_column_of_x_is_a_predictor_even_one_like_an_id():
    frame = FRAME.assign(ID=range(1, 48))
    wanted = ols([*NAMES, "ID"], frame).rsquared
    assert number("APS_R2", Y, cells(frame[[*NAMES, "ID"]])) == pytest.approx(wanted)


def test_options_come_from_a_range():
    frame = FRAME.assign(Size=np.arange(47) % 3 + 1.0)
    wanted = sm.WLS(frame["Fertility"], sm.add_constant(frame[NAMES]), frame["Size"]).fit()
    options = [["Weights", "size"], [None, None]]
    found = number("APS_R2", Y, cells(frame[[*NAMES, "Size"]]), None, options)
    assert found == pytest.approx(wanted.rsquared)


def test_an_argument_beats_the_options_range():
    assert table("APS_BEST", Y, X, 1, None, [["nbest", 5]])["rank"].max() == 1


def test_warnings_go_under_the_table_and_notes_on_request():
    y = [[None] if 0 < row < 20 else cell for row, cell in enumerate(Y)]
    rows = call("APS_IMPORTANCE", [y, X])
    assert [row[0] for row in rows[1:6]] == NAMES
    assert rows[6][0].startswith("Warning: ")
    assert [rows[6][0].removeprefix("Warning: ")] in call("APS_TABLE", [y, X, "notes"])


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.slow
def test_any_table_is_plain_cells_or_says_why_not(name):
    try:
        rows = call("APS_TABLE", [Y, [row[:3] for row in X], name, [["bootstrap", 20]]])
    except NotApplicableError as error:
        assert len(str(error)) > 20
        return
    assert {type(cell) for row in rows for cell in row} <= {str, float, bool}
    assert len({len(row) for row in rows}) == 1
    json.dumps(rows, allow_nan=False)


def test_the_functions_without_data():
    assert call("APS_R2_CI", [0.5, 60.0, 4.0, 0.9, "wald"]) == [
        list(allsubsets.r2_interval(0.5, 60, 4, level=0.9, method="wald"))
    ]
    assert call("APS_R2_DIFF", [0.5, 0.3, 60.0, 4.0, 2.0, None, None, True]) == [
        list(allsubsets.r2_difference(0.5, 0.3, n=60, p_a=4, p_b=2, nested=True))
    ]
    matrix = [[1.0, 0.6], [0.6, 1.0]]
    swept = call("APS_SWEEP", [matrix, 1.0])
    assert swept[1][1] == pytest.approx(1 - 0.6**2)
    assert np.allclose(call("APS_SWEEP", [swept, 1]), matrix)


@pytest.mark.parametrize(
    ("name", "arguments", "said"),
    [
        ("APS_BEST", [X, Y], "'y' must be one column"),
        ("APS_BEST", [Y[1:], X], "headers on both or on neither"),
        ("APS_BEST", [[[None]] * 48, X], "'y' is missing or empty"),
        ("APS_BEST", [[[" "]] * 48, X], "'y' is missing or empty"),
        ("APS_BEST", [Y, X, None, None, [["missing_codes", "#REF!"]]], "'missing_codes' is #REF!"),
        ("APS_BEST", [Y, [[row[0], None] for row in X]], "Column 2 of 'x' is empty"),
        ("APS_BEST", [5.0, X], "'y' is one cell"),
        ("APS_BEST", ["Fertilty", cells(FRAME)], "Did you mean 'Fertility'"),
        ("APS_BEST", [Y, X, 0.0], "'nbest' must be"),
        ("APS_BEST", [Y, X, "#REF!"], "'nbest' must be"),
        ("APS_BEST", [Y, X, [[1], [2]]], "one value, not a range"),
        ("APS_BEST", [Y, X, None, None, [["nbest"], [2]]], "two columns"),
        ("APS_BEST", [Y, X, 1, 1, None, 1], "at most 5"),
        ("APS_CP", [Y, X], "'terms' is missing"),
        ("APS_CP", [Y, X, [[1, 0]]], "each of the 5 predictors"),
        ("APS_CP", [Y, X, "Height"], "Height"),
        ("APS_TABLE", [Y, X, "importants"], "Did you mean 'importance'"),
        ("APS_TABLE", [Y, X, "to_excel"], "no table"),
        ("APS_SWEEP", [[[1, 2]], 1], "square"),
        ("APS_SWEEP", [[[1, 0], ["#N/A", 1]], 1], "Row 2"),
        ("APS_SWEEP", [[[1, 0], [0, 1]], 0], "from 1 to 2"),
        ("APS_SWEEP", [[[1, 0], [0, 0]], 2], "pivot is zero"),
        ("APS_R2_CI", ["high", 60, 4], "r2"),
        ("APS_WORST", [], "no function"),
    ],
)
def test_bad_input_is_named(name, arguments, said):
    with pytest.raises(InputError, match=said):
        call(name, arguments)


@pytest.mark.parametrize(
    "option", ["setup", "resamples", "workers", "executor", "progress", "data", "sheet", "cells"]
)
def test_a_cell_cannot_name_a_file_or_anything_but_an_analysis_option(option, made):
    with pytest.raises(InputError, match=option):
        call("APS_R2", [Y, X, None, [[option, str(SWISS)]]])
    assert made == []


def test_a_path_in_place_of_the_data_is_not_opened():
    with pytest.raises(InputError):
        call("APS_R2", ["Fertility", str(SWISS)])


CELL = st.sampled_from([None, "", "a", "#N/A", True, 0.0, 1.0, -2.5, 3.0, 1e300, "nbest"])
BLOCK = st.integers(1, 3).flatmap(
    lambda width: st.lists(st.lists(CELL, min_size=width, max_size=width), min_size=1, max_size=6)
)


@given(st.lists(CELL | BLOCK, max_size=10), st.booleans())
def test_any_arguments_give_cells_or_a_message(arguments, on_data):
    for name, function in FUNCTIONS.items():
        start = [Y, [row[:2] for row in X]] if on_data else []
        try:
            rows = call(name, [*start, *arguments][: len(function.arguments)])
        except InputError:
            continue
        json.dumps(rows, allow_nan=False)


def test_formulas_on_one_input_share_one_analysis(made):
    first = call("APS_BOOTSTRAP", [Y, X])
    for name in ("APS_BEST", "APS_R2", "APS_IMPORTANCE", "APS_DOMINANCE"):
        call(name, [Y, X])
    call("APS_BEST", [Y, X, 3])
    assert len(made) == 1
    call("APS_R2", [[*Y[:-1], [Y[-1][0] + 1e-12]], X])
    assert len(made) == 2
    analyses._cache = analyses.Cache(1, 10**6)
    assert call("APS_BOOTSTRAP", [Y, X]) == first


def test_the_cache_forgets_what_was_used_longest_ago():
    cache, built = analyses.Cache(most_entries=2, most_cells=10), []
    for key, size in [
        ("a", 1),
        ("b", 1),
        ("a", 1),
        ("c", 1),
        ("a", 1),
        ("b", 1),
        ("d", 10),
        ("b", 1),
    ]:
        cache.get(key, size, lambda key=key: built.append(key))
    assert built == ["a", "b", "c", "b", "d", "b"]


def test_racing_callers_get_one_analysis():
    cache, together = analyses.Cache(4, 100), threading.Barrier(8, timeout=30)

    def make():
        together.wait()
        return object()

    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(lambda _: cache.get(b"key", 1, make), range(8)))) == 1


@pytest.mark.parametrize(
    ("name", "columns", "arguments", "said"),
    [
        ("APS_IMPORTANCE", 40, [None, [["method", "exact"]]], "ribbon"),
        ("APS_BOOTSTRAP", 22, [100_000], "ribbon"),
        ("APS_SUBSETS", 15, [], "up to 14 predictors"),
    ],
)
def test_work_that_would_freeze_excel_is_refused(name, columns, arguments, said):
    with pytest.raises(InputError, match=said):
        call(name, [*noise(100, columns), *arguments])


def test_imputing_that_would_freeze_excel_is_refused_before_it_starts():
    y, x = noise(200, 30)
    for column in range(30):
        x[column + 1][column] = None

    def r2(imputations):
        return call("APS_R2", [y, x, None, [["missing", "impute"], ["imputations", imputations]]])

    assert 0 < r2(2)[0][0] < 1
    with pytest.raises(InputError, match="freeze Excel"):
        r2(200)


def test_too_many_cells_are_refused(monkeypatch):
    monkeypatch.setattr(analyses, "MOST_CELLS", 287)
    with pytest.raises(InputError, match=r"this is 288.*ribbon"):
        call("APS_R2", [Y, X])


def test_a_cancelled_formula_can_be_calculated_again():
    def cancel(progress):
        raise Cancelled

    with pytest.raises(Cancelled):
        call("APS_BOOTSTRAP", [Y, X, 100], cancel)
    assert len(call("APS_BOOTSTRAP", [Y, X, 100])) > 5


def test_the_docs_give_each_formulas_arguments():
    page = (ROOT / "docs" / "formulas.md").read_text(encoding="utf-8")
    for name, function in FUNCTIONS.items():
        names = ", ".join(f"[{a.name}]" if a.optional else a.name for a in function.arguments)
        assert f"`{name}({names})`" in page
