"""Workbook formats, choosing a sheet, Brusco's layout and SPSS files."""

import io
import struct
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from allsubsets.data.load import sheet_rows
from allsubsets.data.sources import Cells, Upload
from allsubsets.files import SHEET_MARK
from tests.data.helpers import (
    as_csv,
    as_xlsx,
    assert_holds,
    load,
    names,
    refusal,
    rows_of,
    survey,
    told,
    variable,
)
from tests.support import SWISS

FRAME = survey()
ROWS = rows_of(FRAME)


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_files_that_libreoffice_saved_from_the_swiss_data(suffix):
    dataset = load(Path(__file__).parent.with_name("files") / f"swiss.{suffix}")
    assert_holds(dataset, pd.read_csv(SWISS, index_col="id", float_precision="round_trip"))


def test_a_macro_workbook_and_a_wrong_extension():
    source, target = zipfile.ZipFile(io.BytesIO(as_xlsx(ROWS).content)), io.BytesIO()
    plain = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
    macro = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"
    with zipfile.ZipFile(target, "w") as archive:
        for part in source.namelist():
            archive.writestr(part, source.read(part).replace(plain, macro))
    assert_holds(load(Upload("data.xlsm", target.getvalue())), FRAME)
    assert_holds(load(Upload("data.csv", as_xlsx(ROWS).content)), FRAME)
    assert_holds(load(Upload("data.xls", as_csv(ROWS, "\t").content)), FRAME)


def as_xlsb(rows, last_row=None, last_column=None):
    """The least that [MS-XLSB] needs for one sheet."""

    def record(kind, body=b""):
        head = bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])
        return head + bytes([len(body)]) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    size = (0, last_row or len(rows) - 1, 0, last_column or len(rows[0]) - 1)
    sheet = record(129) + record(148, struct.pack("<4I", *size)) + record(145)
    for i, row in enumerate(rows):
        sheet += record(0, struct.pack("<I", i) + bytes(13))
        for j, cell in enumerate(row):
            kind, value = (6, text(cell)) if isinstance(cell, str) else (5, struct.pack("<d", cell))
            sheet += record(kind, struct.pack("<II", j, 0) + value)
    bundle = record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Data"))
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(
            "xl/workbook.bin", record(131) + record(143) + bundle + record(144) + record(132)
        )
        archive.writestr(
            "xl/_rels/workbook.bin.rels",
            '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin" Type="http://'
            'schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/>'
            "</Relationships>",
        )
        archive.writestr(
            "_rels/.rels",
            '<Relationships><Relationship Id="rId1" Target="xl/workbook.bin" Type="http://'
            'schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/>'
            "</Relationships>",
        )
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))
    return Upload("data.xlsb", content.getvalue())


def test_a_binary_workbook():
    assert_holds(load(as_xlsb(ROWS)), FRAME)
    assert "XFD1048576" in refusal(as_xlsb(ROWS, 2**20 - 1, 2**14 - 1))


def test_the_sheet_with_the_named_columns_wins_and_ours_are_skipped():
    other = rows_of(survey(90).set_axis(list("abcd"), axis=1))
    results = [["Dominance"], [f"{SHEET_MARK} 1.0"], *rows_of(survey(99))]
    upload = as_xlsx(Cover=[["Read me"]], Results=results, Other=other, Data=ROWS)
    dataset = load(upload, y="overall")
    assert_holds(dataset, FRAME)
    assert (dataset.origin.sheet, dataset.origin.cells) == ("Data", "A1:D41")
    assert dataset.warnings == ()
    assert "data in 'Data' too" in load(upload).warnings[0]
    assert load(upload, sheet="OTHER").origin.sheet == "Other"
    assert "Did you mean 'Data'?" in refusal(upload, sheet="Date")
    assert "only results" in refusal(as_xlsx(Results=results))


def test_hidden_sheets_come_last_and_hidden_rows_are_mentioned():
    def hide(book):
        book["Old"].sheet_state = "hidden"
        book["New"].row_dimensions[5].hidden = True

    dataset = load(as_xlsx(New=ROWS, Old=rows_of(survey(90)), edit=hide))
    assert_holds(dataset, FRAME)
    assert "1 hidden or filtered row" in told(dataset)


@pytest.mark.parametrize("named", [True, False])
def test_formulas_with_no_saved_value(named):
    rows = [[*row, f"=A{i}+B{i}"] for i, row in enumerate(ROWS, start=1)]
    rows[0][-1] = "Both" if named else None
    assert (
        "no saved value, first in cell E2 of 'Data'" in load(as_xlsx(rows), y="Overall").warnings[0]
    )
    assert_holds(load(as_xlsx(rows), y="Overall", x=list(FRAME)[:3]), FRAME)


def test_unsaved_totals_below_the_table_do_no_harm():
    totals = [f"=SUM({c}2:{c}41)" for c in "BCD"]
    assert_holds(load(as_xlsx([*ROWS, ["Total", *totals]])), FRAME)


def test_a_workbook_with_a_password():
    content = b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le")
    assert "password" in refusal(Upload("data.xlsx", content))


def test_sheet_rows():
    upload = as_xlsx(Data=ROWS, Setup=[[], [None, "a", None, 2]])
    assert sheet_rows(upload, "setup") == [[], [None, "a", None, 2]]
    assert sheet_rows(upload, "Absent") is None
    assert sheet_rows(SWISS, "Setup") is None
    assert sheet_rows(FRAME, "Setup") is None


def aps_rows(frame, p=3, n=None, with_names=True):
    def line(cells):
        return [None, *cells[:-1], *[None] * (21 - len(cells)), cells[-1]]

    rows = [[None] * 3 + ["p", p], [None] * 3 + ["n", n or len(frame)], *([] for _ in range(11))]
    rows[8] = [None, 0.2, 0.1, 0.3, *[None] * 20, 0.6, 4.0, 1, 1, 1]  # Earlier results.
    header, *body = rows_of(frame)
    return [*rows, line(header) if with_names else [], *map(line, body)]


@pytest.mark.slow
def test_the_aps_layout_has_no_row_limit():
    frame = survey(2_600)
    for data in (as_xlsx(Notes=ROWS, APS=aps_rows(frame)), Cells(aps_rows(frame), sheet="APS")):
        dataset = load(data)
        assert_holds(dataset, frame)
        assert dataset.origin.layout == "aps"
    assert_holds(
        load(aps_rows(FRAME, with_names=False)), FRAME.set_axis(["x1", "x2", "x3", "y"], axis=1)
    )


def test_aps_counts_must_agree_with_the_data():
    message = refusal(as_xlsx(APS=aps_rows(FRAME, p=2), SWEEP=ROWS), y="Overall")
    assert "E1 of the APS sheet says 2, but the data has 3 predictors" in message
    assert "E2 of the APS sheet says 60, but the data has 40 rows" in refusal(aps_rows(FRAME, n=60))
    assert "E1 is empty" in told(load(Cells(aps_rows(FRAME, p=None), sheet="APS")))
    gap = [[*row[:2], None, *row[3:]] for row in aps_rows(FRAME, p=2)]
    assert "empty column at C15" in refusal(gap)


def test_an_ordinary_table_on_a_sheet_called_aps():
    wide = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 24)).round(3)).add_prefix("v")
    assert_holds(load(as_xlsx(APS=rows_of(wide))), wide)


@pytest.fixture
def sav(tmp_path):
    frame = FRAME.assign(Region=[1, 2, 3, 2] * 10).astype(float)
    frame.loc[0, "Food"], frame.loc[1, "Service"], frame.loc[2, "Price"] = 8, 97, 6
    agree = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree", "Don't know"]
    pyreadstat.write_sav(
        frame,
        tmp_path / "data.sav",
        column_labels={"Food": "Quality of the food", "Overall": "Overall liking"},
        variable_value_labels={
            "Price": dict(enumerate(agree, start=1)),
            "Region": {1: "North", 2: "South", 3: "East"},
        },
        missing_ranges={"Food": [8], "Service": [{"lo": 90, "hi": 99}]},
        variable_measure={"Price": "nominal", "Region": "nominal"},
    )
    return tmp_path / "data.sav"


def test_spss_labels_and_missing_values(sav):
    dataset = load(Upload("data.sav", sav.read_bytes()), y="overall liking")
    assert dataset.column_names == ("Food", "Service", "Price", "Region[South]", "Region[East]")
    np.testing.assert_array_equal(dataset.values[:, [0, 1, 2, 5]], FRAME[3:])
    assert dataset.labels["Food"] == "Quality of the food"
    assert "6 (Don't know) (1)" in variable(dataset, "Price")["recoding"]
    assert dataset.warnings == ()
    assert load(sav, y="Overall", by="Region").segment_names == ("North", "South", "East")


def test_spss_decisions_can_be_overruled(sav):
    recode = {"Region": {"North": 1, "South": 2, "East": 5}, "Food": {8: 3}}
    dataset = load(sav, y="Overall", x=["Food", "Region"], recode=recode)
    assert names(dataset) == list(dataset.column_names)
    assert dataset.values[:3, :2].tolist() == [[3, 1], [FRAME["Food"][1], 2], [FRAME["Food"][2], 5]]
