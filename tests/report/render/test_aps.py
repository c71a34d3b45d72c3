from itertools import combinations
from math import comb

import numpy as np
import pytest
from openpyxl import Workbook, load_workbook
from openpyxl.utils import coordinate_to_tuple

from allsubsets import analyze
from allsubsets.examples import restaurant
from allsubsets.files import is_marked
from allsubsets.frontend.results import source_of
from allsubsets.report.compose import aps
from allsubsets.report.render.xlsx.aps import write_aps
from tests.support import ROOT

TEMPLATE = ROOT / "workbooks" / "APS.xlsx"


def cells(sheet, address):
    return [[cell.value for cell in row] for row in sheet[address]]


def simulated(n, p):
    x = np.random.default_rng(p).standard_normal((n, p + 1))
    x[:, -1] += x[:, :-1] @ np.linspace(1, 0, p)
    return x


def pasted(folder, data, names=()):
    """The example workbook, after a user pasted other data over its own."""
    book = load_workbook(TEMPLATE)
    sheet = book["APS"]
    for row in sheet["B14:V74"]:
        for cell in row:
            cell.value = None
    n, p = len(data), len(data[0]) - 1
    sheet["E1"], sheet["E2"] = p, n
    for row, values in [(14, names), *enumerate(data, 15)]:
        for column, value in zip([*range(2, 2 + p), 22], values, strict=False):
            sheet.cell(row, column, value).data_type = "s" if isinstance(value, str) else "n"
    book.save(folder / "mine.xlsx")
    return folder / "mine.xlsx"


def after_run(path, **options):
    """The user's own sheet, with the blocks written as the ribbon writes them."""
    source = source_of(analyze(path, **options))
    sheet = load_workbook(path)["APS"]
    for first, rows in aps.aps_blocks(source):
        top, left = coordinate_to_tuple(first)
        for (i, j), value in np.ndenumerate(np.array(rows, dtype=object)):
            sheet.cell(top + i, left + j).value = value
    return sheet, source


def report_sheet(source):
    sheet = Workbook().active
    write_aps(sheet, aps.aps_sheet(source))
    return sheet


def assert_filled(sheet, data):
    """Against a regression on every subset."""
    n, p = len(data), data.shape[1] - 1
    matrix = np.corrcoef(data.T)
    r2 = {
        s: matrix[s, -1] @ np.linalg.solve(matrix[np.ix_(s, s)], matrix[s, -1]) if s else 0
        for size in range(p + 1)
        for s in combinations(range(p), size)
    }
    full, rows = r2[tuple(range(p))], cells(sheet, "Y9:AT28")
    for size in range(1, p + 1):
        best = max(combinations(range(p), size), key=r2.get)
        cp = (1 - r2[best]) / (1 - full) * (n - p - 1) - n + 2 * (size + 1)
        flags = [int(j in best) for j in range(p)]
        assert rows[size - 1] == pytest.approx([r2[best], cp, *flags, *[None] * (20 - p)])
    assert rows[p:] == [[None] * 22] * (20 - p)
    shares = [
        sum(
            (r2[tuple(sorted((*s, j)))] - fit) / comb(p - 1, len(s)) / p
            for s, fit in r2.items()
            if j not in s
        )
        for j in range(p)
    ]
    assert cells(sheet, "B9:U9")[0] == pytest.approx([*shares, *[None] * (20 - p)])
    assert sheet["C8"].value == pytest.approx(full)


def test_the_example_comes_filled_in_and_charted():
    sheet = load_workbook(TEMPLATE)["APS"]
    assert_filled(sheet, restaurant().to_numpy())
    assert cells(sheet, "E1:E2") == [[10], [60]]
    (chart,) = sheet._charts
    assert chart.series[0].yVal.numRef.f == "'APS'!$Z$9:$Z$28"
    assert chart.y_axis.scaling.max is None


@pytest.mark.parametrize(("n", "p"), [(30, 1), (25, 3), (2600, 11)])
@pytest.mark.slow
def test_a_run_replaces_all_of_the_last_one(tmp_path, n, p):
    data = simulated(n, p)
    sheet, source = after_run(pasted(tmp_path, data.tolist()))
    assert_filled(sheet, data)
    assert aps.aps_chart(source)["y"] == "Z9:Z28"


def test_twenty_predictors_fill_the_layout(tmp_path):
    sheet, _ = after_run(pasted(tmp_path, simulated(80, 20).tolist()))
    assert cells(sheet, "Y28:AT28") == [pytest.approx([sheet["C8"].value, 21, *[1] * 20])]
    assert sum(cells(sheet, "B9:U9")[0]) == pytest.approx(sheet["C8"].value)


@pytest.mark.slow
def test_the_report_has_the_layout_with_its_data(tmp_path):
    analyze(TEMPLATE, bootstrap=0).to_excel(tmp_path / "out.xlsx")
    sheet, original = (load_workbook(path)["APS"] for path in (tmp_path / "out.xlsx", TEMPLATE))
    assert_filled(sheet, restaurant().to_numpy())
    assert cells(sheet, "B14:V75") == cells(original, "B14:V75")
    assert is_marked(cell.value for cell in sheet["A"][:3])
    assert len(sheet._charts) == 1


@pytest.mark.parametrize("model", ["linear", "logistic"])
def test_without_cp_its_cells_are_cleared_and_there_is_no_chart(tmp_path, model):
    data = simulated(60, 3)
    data[:, -1] = data[:, 0] - data[:, 2] if model == "linear" else data[:, -1] > 0
    sheet, source = after_run(pasted(tmp_path, data.tolist()), model=model)
    assert cells(sheet, "Z9:Z28") == [[None]] * 20
    assert sheet["Y11"].value == pytest.approx(sheet["C8"].value)
    assert aps.aps_chart(source) is None
    assert not report_sheet(source)._charts
    assert "no Cp" in report_sheet(source)["A6"].value


def test_results_stay_over_their_own_columns():
    options = {"x": ["Courtesy", "Entrees", "Parking"], "always": "Sides", "max_size": 3}
    sheet, source = after_run(TEMPLATE, **options)
    general = source.table("importance").set_index("term")["general"]
    assert cells(sheet, "B9:K9") == [[general.get(name) for name in list(restaurant())[:-1]]]
    assert [row[0] is not None for row in cells(sheet, "Y9:Y12")] == [False, True, True, False]
    assert cells(sheet, "AA11:AJ11") == [[1, 1, 0, 0, 0, 0, 0, 0, 0, 1]]


@pytest.mark.parametrize(
    "options",
    [
        {"groups": {"Food": ["Sides", "Entrees"]}},
        {"x": ["Sides", "Quiet", "Sides:Quiet"]},
        {"y": "Courtesy"},
    ],
)
def test_models_that_the_layout_cannot_show_leave_a_message(options):
    sheet, source = after_run(TEMPLATE, **options)
    assert "cannot show" in sheet["B9"].value
    assert sheet["C8"].value is None
    assert cells(sheet, "Y9:AT28") == [[None] * 22] * 20
    assert report_sheet(source)["B9"].value == sheet["B9"].value


def test_names_stay_text_and_gaps_stay_empty(tmp_path):
    data = simulated(30, 2).tolist()
    data[0][1] = None
    path = pasted(tmp_path, data, ["=1+1", "b", "y"])
    sheet = report_sheet(source_of(analyze(path, missing="pairwise")))
    assert {(sheet[at].value, sheet[at].data_type) for at in ("B10", "B14", "AA5")} == {
        ("=1+1", "s")
    }
    assert cells(sheet, "B15:C15") == [[pytest.approx(data[0][0]), None]]


def test_long_data_is_not_repeated_and_the_sheet_says_so(monkeypatch):
    monkeypatch.setattr(aps, "MOST_COPIED_ROWS", 59)
    sheet = report_sheet(source_of(analyze(TEMPLATE)))
    assert sheet["B15"].value is None
    assert "not repeated" in sheet["A5"].value
    assert sheet["E2"].value == 60
