import pickle
from io import BytesIO

from openpyxl import load_workbook
from pytest import approx

from allsubsets.frontend.results import source_of
from allsubsets.report.compose.comparison import FileFailure, index_report, summarize
from allsubsets.report.render.xlsx import workbook_bytes
from tests.report.cases import result
from tests.report.reading import table_titled, words


def entry(case):
    summary = summarize(source_of(result(case)), file=f"{case}.csv", workbook=f"{case}.xlsx")
    return pickle.loads(pickle.dumps(summary))


def index(*entries):
    return load_workbook(BytesIO(workbook_bytes(index_report(entries))))


def test_the_index_compares_files_and_lists_failures_and_warnings():
    book = index(entry("everything"), FileFailure("=bad.csv", "No such column."), entry("gappy"))
    files = book["Files"]
    assert "1 of 3 files could not be analysed" in words(files)
    (failure,) = table_titled(files, "Not analysed")
    assert (failure["File"], failure["Why"]) == ("=bad.csv", "No such column.")
    assert [row["n"] for row in table_titled(files, "Analysed")] == [400, 266]
    assert all(warning in words(files) for warning in result("gappy").warnings)

    rows = table_titled(book["Comparison"], "Share of R²")
    for case in ("everything", "gappy"):
        expected = result(case).importance.set_index("term").percent.to_dict()
        assert {row["Predictor"]: row[f"{case}.csv"] for row in rows} == approx(expected)
    assert len(book["Comparison"]._charts) == 1
    assert "like for like" not in words(book["Comparison"])


def test_files_with_other_predictors_get_blanks_and_a_warning():
    sheet = index(entry("two"), entry("sampled"))["Comparison"]
    rows = {row["Predictor"]: row for row in table_titled(sheet, "Share of R²")}
    assert rows["Price"]["two.csv"] is None and rows["Price"]["sampled.csv (sampled)"] > 0
    assert "not like for like" in words(sheet)


def test_a_batch_where_every_file_failed_still_has_an_index():
    book = index(FileFailure("a.csv", "Unreadable."))
    assert book.sheetnames == ["Files"] and "Unreadable." in words(book["Files"])
