"""Files named .xls that are HTML or Excel 2003 XML."""

import quopri

import pytest

from allsubsets.data.load import sheet_rows
from allsubsets.data.sources import Upload
from tests.data.helpers import assert_holds, load, refusal, rows_of, survey

FRAME = survey().rename(columns={"Food": "Qualität"})
PAGE = FRAME.to_html(index=False)


def xls(text, encoding="utf-8"):
    return Upload("export.xls", text.encode(encoding))


def workbook(*sheets):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    named = (
        f'<Worksheet ss:Name="S{n}"><Table>{rows}</Table></Worksheet>'
        for n, rows in enumerate(sheets, 1)
    )
    start = f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
    return f"{start}{''.join(named)}</Workbook>"


def cell(value, more=""):
    kind = "String" if isinstance(value, str) else "Number"
    return f'<Cell {more}><Data ss:Type="{kind}">{value}</Data></Cell>'


ROWS = "".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in rows_of(FRAME))
FILES = {
    "a bare table": xls(PAGE),
    "UTF-16": xls(f"<html>{PAGE}", "utf-16"),
    "a declared code page": xls(f'<meta charset="cp850">{PAGE}', "cp850"),
    "no end tags": xls(PAGE.replace("</td>", "").replace("</tr>", "").replace("</table>", "")),
    "decimal commas": xls(FRAME.to_html(index=False, decimal=",")),
    "inside a layout": xls(f"<h1>Report</h1><table><tr><td>Menu<td>{PAGE}</table>"),
    "one file for the web": xls(
        "MIME-Version: 1.0\nContent-Type: text/html\n"
        "Content-Transfer-Encoding: quoted-printable\n\n"
        + quopri.encodestring(PAGE.encode()).decode()
    ),
    "XML": xls(workbook(f"<Row>{cell('Read me')}</Row>", ROWS)),
    "XML in UTF-16": xls(workbook(ROWS), "utf-16"),
}


@pytest.mark.parametrize("kind", FILES)
def test_the_table_is_found(kind):
    assert_holds(load(FILES[kind]), FRAME)


def test_html_cells_keep_their_places():
    page = """<table><tr><th rowspan=2>a<th colspan=2>b<br>c<th>d &amp; e<script>f()</script>
    <tr><td x:num="0.123456">0.1<td>&nbsp;<td>007"""
    expected = [["a", "b c", None, "d & e"], [None, 0.123456, None, "007"]]
    assert sheet_rows(xls(page), "Table 1") == expected


def test_xml_cells_keep_their_places():
    merged, far = cell("a", 'ss:MergeAcross="1"'), cell(0, 'ss:Index="5"')
    others = """<Cell><Data ss:Type="Boolean">1</Data><Comment><Data>Why</Data></Comment></Cell>
    <Cell><ss:Data ss:Type="String"><B>bo</B>ld</ss:Data></Cell>
    <Cell><Data ss:Type="DateTime">2025-03-01T00:00:00.000</Data></Cell>"""
    rows = f'<Row>{merged}{cell("b")}{far}</Row><Row ss:Index="3">{others}</Row>'
    expected = [["a", None, "b", None, 0], [], ["TRUE", "bold", "2025-03-01"]]
    assert sheet_rows(xls(workbook(rows)), "S1") == expected


def test_a_csv_whose_first_name_holds_a_tag():
    frame = FRAME.rename(columns={"Qualität": "<b>Food</b>"})
    assert_holds(load(xls(frame.to_csv(index=False))), frame)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<html><body>Please sign in</body></html>", "no table"),
        (workbook(ROWS)[:-40], "damaged"),
        (workbook(ROWS).replace("?>", '?><!DOCTYPE w [<!ENTITY a "b">]>'), "document type"),
        (workbook('<Row ss:Index="999999999"/>'), "more than 2,000,000 rows"),
        ("<table><tr><td colspan=999999999>a", "the limit is 16,384"),
        ("<table>" + "<tr><td colspan=16000>a" * 700, "nearly all empty"),
    ],
    ids=lambda text: text[:24],
)
def test_refusals(text, cause):
    assert cause in refusal(xls(text))
