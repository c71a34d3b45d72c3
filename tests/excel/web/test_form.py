"""The form that the server proposes, sent back unchanged, is the library's own analysis."""

from base64 import b64decode
from io import BytesIO

import openpyxl
import pytest

from allsubsets import analyze
from tests.excel.web.support import shares_on, simulated
from tests.support import INPUTS, ROOT


def assert_agrees_with_the_library(client, path):
    data = client.upload(path.read_bytes(), path.name)
    look = client.job("first-look", data=data)
    assert look["problem"] is None
    look["form"]["options"]["bootstrap"] = "0"
    report = client.job("analysis", data=data, form=look["form"])["report"]
    book = openpyxl.load_workbook(
        BytesIO(b64decode(client.job("workbook", report=report)["base64"]))
    )
    expected = analyze(path).importance
    shown = shares_on(book["Summary"], expected.term)
    assert sorted(shown.values()) == pytest.approx(sorted(expected.general), abs=1e-12)


@pytest.mark.parametrize(
    "name", ["three_headers_labels_utf16.tsv", "two_headers.csv", "report_style.xlsx"]
)
@pytest.mark.slow
def test_survey_exports(client, name):
    assert_agrees_with_the_library(client, INPUTS / name)


@pytest.mark.parametrize("name", ["APS.xlsx", "groemping-swiss.xlsx", "tan-cereals.xlsx"])
@pytest.mark.slow
def test_example_workbooks(client, name):
    assert_agrees_with_the_library(client, ROOT / "workbooks" / name)


@pytest.mark.parametrize("content", [b"", b"\x00\x01\x02", b"PK\x03\x04 cut short", b"a,b\n"])
def test_a_file_that_no_option_can_mend_is_refused(client, content):
    data = client.upload(content, "broken.xlsx")
    error = client.ending("first-look", data=data)["error"]
    assert error["kind"] == "input" and "broken.xlsx" in error["message"]


def test_a_file_without_a_table_gets_a_message_and_the_options(client):
    data = client.upload(b"a,b\n", "headings.csv")
    look = client.job("first-look", data=data)
    assert "headings.csv" in look["problem"] and look["setup"] is None
    assert look["form"]["columns"] == [] and "cells" in look["form"]["options"]
    assert client.ending("analysis", data=data, form=look["form"])["error"]["kind"] == "input"


@pytest.mark.slow
def test_the_first_releases_requests_get_the_fields_that_they_got_then(client):
    data = client.upload(simulated(1))
    form = {"columns": [], "interactions": [], "options": {"bootstrap": "0"}}
    for look in (client.job("first-look", data=data), client.job("look", data=data, form=form)):
        assert look.keys() >= {
            *("form", "found", "column_fields", "option_fields", "origin"),
            *("warnings", "notes", "problem", "setup", "matrix"),
        }
        assert any("last usable column" in note for note in look["notes"])
    results = client.job("analysis", data=data, form=form)
    assert results.keys() >= {"sheets", "sheet_names", "report"}
    assert client.job("workbook", report=results["report"]).keys() >= {"base64", "charts"}
    assert client.job("setup-sheet", data=data, form=form).keys() >= {"base64", "charts"}
