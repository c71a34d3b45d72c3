"""The Simulator sheet, recalculated by LibreOffice, against each model's own predictions."""

import re
import subprocess
from io import BytesIO

import numpy as np
import pytest
from openpyxl import load_workbook
from pytest import approx
from scipy.special import expit, stdtrit

from allsubsets import analyze
from allsubsets.frontend.results import source_of
from allsubsets.report.compose.context import Context
from allsubsets.report.compose.sheets import SHEETS
from allsubsets.report.document.blocks import Report
from allsubsets.report.render.html import report_html
from allsubsets.report.render.xlsx import workbook_bytes
from tests.report.cases import AWKWARD, ITEMS, azen_matrix, survey
from tests.report.reading import find, table_titled
from tests.support import program

DATA = survey()
MOVES = {"Staff": 0.4, "Speed": 0.9, "Crowding": -0.5}
MODELS = {
    "linear": DATA,
    "logistic": DATA.assign(Overall=DATA.Overall > 6),
    "ordinal": DATA.assign(Overall=DATA.Overall.clip(4, 8)),
    "poisson": DATA,
}


def simulator(data=DATA, x=ITEMS, y="Overall", **options):
    result = analyze(data, y, x, bootstrap=0, extra_sheets="simulator", **options)
    (kind,) = (kind for kind in SHEETS if kind.name == "Simulator")
    return result, Report("", kind.make(Context(source_of(result))))


def sheet_of(report, **details):
    return load_workbook(BytesIO(workbook_bytes(report)), **details)["Simulator"]


def entry(sheet, name):
    return find(sheet, name).offset(column=2)


def mean_prediction(model, b, x, shift=0.0):
    slopes, first = b[-len(ITEMS) :], b[: -len(ITEMS)]
    index = x @ slopes + shift
    if model == "ordinal":
        below = expit(first - index[:, None])
        means = np.diff(below, prepend=0, append=1, axis=1) @ np.arange(4, 9)
    else:
        link = {"linear": np.array, "logistic": lambda v: 100 * expit(v), "poisson": np.exp}
        means = link[model](first + index)
    return np.average(means, weights=DATA.Weight)


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    """By case, the analysis and its sheet after new entries."""
    folder, results = tmp_path_factory.mktemp("simulator"), {}
    mistakes = {"too_high": 5.5, "words": "high", "far": 5}
    for case in (*MODELS, *mistakes):
        model = case if case in MODELS else "linear"
        results[case], report = simulator(MODELS[model], model=model, weights="Weight")
        sheet = sheet_of(report)
        if case in MODELS:
            for name, move in MOVES.items():
                entry(sheet, name).value += move
        else:
            entry(sheet, "Staff").value = mistakes[case]
        if case == "far":
            for name in ITEMS:
                entry(sheet, name).value = 1 if name == "Crowding" else 5
        sheet.title = "Renamed (2)"
        sheet.parent.save(folder / f"{case}.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [program("soffice"), profile, "--headless", "--convert-to", "xlsx", "--outdir", "out"]
    files = [f"{case}.xlsx" for case in results]
    subprocess.run([*command, *files], cwd=folder, check=True, capture_output=True)
    return {
        case: (result, load_workbook(folder / "out" / f"{case}.xlsx", data_only=True).active)
        for case, result in results.items()
    }


def prediction(sheet):
    """Now, predicted, the change, its limits and the warning."""
    return [cell.value for cell in sheet[find(sheet, "Predicted").row + 1][1:7]]


@pytest.mark.parametrize("model", MODELS)
def test_new_entries_give_the_models_own_prediction(model, recalculated):
    result, sheet = recalculated[model]
    source = source_of(result)
    covariance, df, *_ = source.study.model.robust_covariance(source.runner)
    x, b = DATA[ITEMS].to_numpy(), result.coefficients.b.to_numpy()
    moves = np.array([MOVES.get(name, 0) for name in ITEMS])
    reach = stdtrit(df, 0.975) * np.sqrt(moves @ covariance[-6:, -6:] @ moves)
    now, new = mean_prediction(model, b, x), mean_prediction(model, b, x + moves)
    limits = [mean_prediction(model, b, x + moves, way * reach) - now for way in (-1, 1)]
    *numbers, warning = prediction(sheet)
    tolerance = {"logistic": 0.01, "ordinal": 4e-4}.get(model, 1e-9)  # 0.01% of its range.
    assert numbers == approx([now, new, new - now, *limits], abs=tolerance)
    assert new - now > 0.1 * now and not warning


def test_it_warns_of_entries_and_predictions_that_cannot_be(recalculated):
    for case, words in (("too_high", "Off the scale"), ("words", "Type a number")):
        sheet = recalculated[case][1]
        assert entry(sheet, "Staff").offset(column=4).value == words
        assert prediction(sheet)[-1] == "Check below"
    assert prediction(recalculated["words"][1])[2] == 0
    _, predicted, *_, warning = prediction(recalculated["far"][1])
    assert predicted > 10 and warning == "Off the scale"


def test_it_shows_values_before_any_recalculation():
    sheet = sheet_of(simulator()[1], data_only=True)
    assert prediction(sheet)[:5] == approx([DATA.Overall.mean()] * 2 + [0] * 3)
    rows = table_titled(sheet, "Mean ratings")[:6]
    assert {row["Predictor"]: row["New"] for row in rows} == approx(dict(DATA[ITEMS].mean()))


def test_formulas_hold_no_name_no_other_sheet_and_none_of_the_users_text():
    names = [*AWKWARD[:5], '{0}"),Other!A1']
    data = MODELS["logistic"].rename(columns=dict(zip(ITEMS, names, strict=True)))
    sheets = [
        sheet_of(simulator(frame, x, model="logistic")[1])
        for frame, x in ((data, names), (MODELS["logistic"], ITEMS))
    ]
    odd, usual = (
        {cell.coordinate: cell.value for row in sheet for cell in row if cell.data_type == "f"}
        for sheet in sheets
    )
    assert odd == usual and len(odd) > 20
    words = set(re.findall(r"[A-Za-z!$]+(?![A-Z\d])", re.sub('".*?"', "", " ".join(odd.values()))))
    assert words == {"IF", "ISNUMBER", "OR", "SUMPRODUCT", "SUM", "SQRT", "MAX", "EXP", "LEN"}


def test_the_page_shows_it_without_its_workings():
    page = report_html(simulator()[1])
    assert "association, not cause" in page and "fill-FFF1C2" in page
    assert "Workings" not in page and "SUMPRODUCT" not in page


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"data": azen_matrix(), "x": None, "y": "Y"}, "gives none"),
        ({"y": "Region", "model": "multinomial"}, "no one mean outcome"),
    ],
)
def test_it_says_why_there_is_none(arguments, reason):
    assert reason in report_html(simulator(**arguments)[1])
