"""The file: valid for Excel, safe with any name, and with charts that survive being copied."""

import re
import subprocess
import tempfile
from io import BytesIO
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook
from openpyxl.utils import range_to_tuple
from openxml_audit import OpenXmlValidator
from pytest import approx
from python_calamine import CalamineWorkbook

from allsubsets.report.document.style import display, excel_format
from allsubsets.report.document.text_fit import pixels
from allsubsets.report.render.officejs import chart_placements
from allsubsets.report.render.xlsx import workbook_bytes
from allsubsets.report.render.xlsx.layout import lay_out
from tests.report.cases import AWKWARD, CASES, report, result
from tests.report.reading import content, table_titled, workbook
from tests.support import program


def cells(book, reference):
    name, (left, top, right, bottom) = range_to_tuple(reference)
    rows = book[name].iter_rows(top, bottom, left, right, values_only=True)
    return [value for row in rows for value in row]


def series_by_name(case, sheet):
    book = workbook(case)
    (chart,) = book[sheet]._charts
    return {cells(book, series.tx.strRef.f)[0]: series for series in chart.series}


def points(case, series):
    x, y = (cells(workbook(case), side.numRef.f) for side in (series.xVal, series.yVal))
    return list(zip(x, y, strict=True))


def schema_errors(data, folder):
    path = folder / "report.xlsx"
    path.write_bytes(data)
    # The standard allows inline strings, and a font's properties in any order, as openpyxl writes.
    allowed = re.compile(r"inline-string|Unexpected element '(b|i|sz|color)'")
    errors = OpenXmlValidator().validate(path).errors
    return [str(error) for error in errors if not allowed.search(error.description)]


@pytest.mark.parametrize("case", ["gappy", "no_bootstrap"])
@pytest.mark.slow
def test_the_workbook_follows_the_schemas(case, tmp_path):
    assert schema_errors(content(case), tmp_path) == []


@pytest.mark.slow
def test_writing_leaves_nothing_on_disk_even_for_a_moment(monkeypatch, tmp_path):
    made = report("one")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    assert load_workbook(BytesIO(workbook_bytes(made))).sheetnames == made.sheet_names


@pytest.mark.slow
def test_names_that_look_like_formulas_or_errors_stay_text():
    book = workbook("awkward")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    ours = [cell for cell in cells if cell.parent.title == "Simulator" and cell.data_type == "f"]
    assert ours and not {cell.value for cell in ours} & {"=1+1", "=NOW()", "=SUM(A1)"}
    kinds = {cell.data_type for cell in set(cells) - set(ours)}
    assert "s" in kinds and not kinds & {"f", "e"}
    summary = CalamineWorkbook.from_filelike(BytesIO(content("awkward"))).get_sheet_by_index(0)
    names = {row[0] for row in summary.to_python()}
    assert {name.replace("\x07", "") for name in AWKWARD} <= names
    assert {"=1+1", "#N/A", "店員の対応と接客態度"} <= set(series_by_name("awkward", "Priorities"))


@pytest.mark.parametrize("names", [{}, {"Summary": "Ann's summary (2)", "Setup": "Setup (2)"}])
@pytest.mark.slow
def test_each_sheet_stands_alone(names):
    book = load_workbook(BytesIO(workbook_bytes(report("gappy"), sheet_names=names)))
    assert book.sheetnames == [names.get(name, name) for name in report("gappy").sheet_names]
    assert not book.defined_names and not any(sheet.defined_names for sheet in book)
    charts = [(sheet, chart) for sheet in book for chart in sheet._charts]
    assert len(charts) == 5
    for sheet, chart in charts:
        assert chart.x_axis.delete is False and chart.y_axis.delete is False
        references = [element.text for element in chart._write().iter("f")]
        assert {reference.rpartition("!")[0] for reference in references} == {
            "'" + sheet.title.replace("'", "''") + "'"
        }


def test_the_bars_and_their_error_bars_are_the_shares_and_intervals():
    book, analysis = workbook("restaurant"), result("restaurant")
    limits = analysis.intervals.query("measure == 'percent'").set_index("term")
    signs = analysis.importance.set_index("term").direction
    drawn = {}
    for name, series in series_by_name("restaurant", "Summary").items():
        references = series.val.numRef, series.errBars.minus.numRef, series.errBars.plus.numRef
        columns = (cells(book, each.f) for each in (series.cat.strRef, *references))
        for category, value, minus, plus in zip(*columns, strict=True):
            if value is not None:
                term = category.split("   ")[0].removesuffix(" (−)")
                assert (
                    ("(−)" in category)
                    == name.startswith("Negative")
                    == (signs[term] == "negative")
                )
                drawn[term] = [value, value - minus, value + plus]
    assert len(drawn) == 10
    for term, values in drawn.items():
        assert values == approx(list(limits.loc[term, ["estimate", "lower", "upper"]]))


@pytest.mark.slow
def test_the_cp_chart_has_the_line_and_counts_columns():
    best = result("groups").best_subsets
    series = series_by_name("groups", "Best subsets")
    assert all(y == x + 1 for x, y in points("groups", series["Cp = k + 1"]))
    least = best.loc[best.cp.idxmin()]
    assert least["columns"] != least["size"]
    assert points("groups", series["Suggested"]) == [(least["columns"], approx(least.cp))]


def test_the_priority_chart_labels_each_point_in_its_quadrant():
    series = series_by_name("everything", "Priorities")
    rating = points("everything", series["Mean of the ratings"])[0][0]
    share = points("everything", series["Mean of the shares"])[0][1]
    for row in result("everything").priorities.itertuples():
        point = series[row.term + " (−)" * (row.sign < 0)]
        assert point.dLbls.showSerName
        assert (point.marker.symbol == "triangle") == (row.term == "Crowding")
        assert points("everything", point)[0] == approx((row.mean, row.percent))
        ((x, y),) = points("everything", series[row.quadrant.upper()])
        assert (x < rating, y > share) == (row.mean < rating, row.percent > share)


def test_placements_point_at_the_cells_of_a_workbook_without_charts():
    data = workbook_bytes(report("gappy"), charts=False, sheet_names={"Summary": "S"})
    assert not any("chart" in name for name in ZipFile(BytesIO(data)).namelist())
    book = load_workbook(BytesIO(data))
    bars, *others = chart_placements(report("gappy"), {"Summary": "S"})
    assert (bars["sheet"], bars["type"], len(others)) == ("S", "bar", 4)
    values = [cells(book, f"S!{series['values']}") for series in bars["series"]]
    shares = [row["Share"] for row in table_titled(book["S"], "Predictors by importance")]
    assert [a if b is None else b for a, b in zip(*values, strict=True)] == shares


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_nothing_overlaps_and_every_number_fits_its_cell(case):
    for sheet in report(case).sheets:
        grid = lay_out(sheet, "")
        taken = set()
        for top, left, bottom, right in [*grid.merged, *(chart.area for chart in grid.charts)]:
            area = {(r, c) for r in range(top, bottom + 1) for c in range(left, right + 1)}
            assert not area & taken
            assert all(grid.cells.get(at, [None])[0] is None for at in area - {(top, left)})
            taken |= area
        assert max(grid.heights.values()) <= 409
        for (_, column), (value, look) in grid.cells.items():
            if isinstance(value, float) and look.number_format == "#,##0.000":
                assert pixels(f"{value:,.3f}", look.size) < grid.widths[column - 1]


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_every_chart_holds_all_its_points(case):
    for sheet in report(case).sheets:
        for placed in lay_out(sheet, "").charts:
            chart = placed.chart
            for series in chart.series:
                heights = [*series.values, *series.lower, *series.upper]
                for axis, values in ((chart.value_axis, heights), (chart.x_axis, series.x)):
                    assert all(-1e-9 < axis.fraction(v) < 1 + 1e-9 for v in values if v is not None)


def test_libreoffice_shows_numbers_as_the_other_renderings_do(tmp_path):
    samples = [
        *[(0.0004, "p"), (0.0312, "p"), (0.0004, "apa_p"), (0.0312, "apa_p"), (-0.456, "apa2")],
        *[(1.234, "apa3"), (12.34, "points"), (0.126, "share"), (12345.6, "count")],
        *[(0.5435, "fixed3"), (2.5, "count"), (-0.125, "apa2"), (0.125, "share"), (0.0125, "p")],
        *[(12.25, "points"), (1.005, "fixed2"), (0.5, "whole_points"), (1.125e-7, "number")],
        *[(value, "number") for value in (1234.5678, 0.00123, 1.5e-7, -2.5e12, 250000.4, 0)],
    ]
    book = load_workbook(BytesIO(content("one")))
    sheet = book.create_sheet("Samples", 0)
    for row, (value, format) in enumerate(samples, 1):
        sheet.cell(row, 1, value).number_format = excel_format(value, format)
    book.active = 0
    book.save(tmp_path / "samples.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    shown = "csv:Text - txt - csv (StarCalc):9,34,76,1,,1033,false,true,true"
    command = [program("soffice"), profile, "--headless", "--convert-to", shown, "samples.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    lines = (tmp_path / "samples.csv").read_text(encoding="utf-8").splitlines()
    assert lines == [display(value, format) for value, format in samples]
