import re
from io import BytesIO

import pytest
from docx import Document
from docx.shared import Inches
from openpyxl import load_workbook
from pytest import approx

from allsubsets import analyze
from allsubsets.report.document.handover import Paper, Section
from allsubsets.report.render.docx import paper_bytes
from allsubsets.report.render.html import sheet_html
from tests.report.cases import AWKWARD, CASES, ITEMS, report, result, survey
from tests.report.office_files import bars, cached_and_embedded, schema_errors, written
from tests.report.reading import content

pytestmark = pytest.mark.slow


def paper(case):
    return Document(BytesIO(written(case, ".docx")))


def styled(document, name):
    return [paragraph for paragraph in document.paragraphs if paragraph.style.name == name]


def italics(paragraphs):
    return [run.text for paragraph in paragraphs for run in paragraph.runs if run.italic]


def rows(table):
    """By first cell, and then by heading."""
    cells = [[cell.text for cell in row.cells] for row in table.rows]
    headings, *body = cells if cells[0][0] else cells[1:]
    return {row[0]: dict(zip(headings, row, strict=True)) for row in body}


def number(text):
    return float(text.replace("−", "-").replace(",", ""))


@pytest.mark.parametrize("case", CASES)
def test_each_table_and_figure_is_numbered_called_on_titled_and_noted(case):
    document = paper(case)
    text = " ".join(paragraph.text for paragraph in styled(document, "Body Text"))
    tables, figures = len(document.tables), len(document.inline_shapes)
    numbers = [f"Table {n + 1}" for n in range(tables)] + [
        f"Figure {n + 1}" for n in range(figures)
    ]
    assert [paragraph.text for paragraph in styled(document, "Caption")] == numbers
    assert sorted(re.findall(r"(?:Table|Figure) \d", text), key=lambda n: n[0] == "F") == numbers
    assert len(styled(document, "Exhibit Title")) == len(numbers)
    assert italics(styled(document, "Exhibit Note")).count("Note.") == len(numbers)
    assert not re.search(r"\b(nan|None|inf)\b|(R²|\bp) [=<] 0\.", text)
    assert all(warning in text for warning in result(case).warnings)


@pytest.mark.parametrize("case", ["restaurant", "logistic", "matrix_n"])
def test_the_tables_hold_the_results(case):
    coefficients, dominance, subsets = map(rows, paper(case).tables)
    analysis = result(case)
    for row in analysis.coefficients.dropna(subset="b").itertuples():
        shown = [number(coefficients[row.term][name]) for name in ("B", "SE", "LL", "UL")]
        assert shown == approx([row.b, row.se, row.lower, row.upper], abs=0.005)
    limits = analysis.intervals.query("measure == 'general'").set_index("term")
    for row in analysis.importance.itertuples():
        shown = [dominance[row.term][name] for name in ("General dominance", "LL", "UL")]
        assert all(re.fullmatch(r"\.\d{3}", text) for text in shown)
        expected = [row.general, *limits.loc[row.term, ["lower", "upper"]]]
        assert list(map(number, shown)) == approx(expected, abs=0.0005)
    best = analysis.best_subsets.query("rank == 1")
    assert [number(row["AIC"]) for row in subsets.values()] == approx(list(best.aic), abs=0.005)


def test_segments_are_tabled_with_their_sizes():
    shown = rows(paper("everything").tables[3])
    for row in result("everything").segments.itertuples():
        text = shown[row.term][f"{row.segment} (n\xa0=\xa0{row.n:.0f})"]
        assert number(text) == approx(row.percent, abs=0.05)


def test_the_figure_holds_the_shares_and_can_be_edited():
    links = paper("everything").part.rels.values()
    chart = next(link.target_part for link in links if link.reltype.endswith("/chart"))
    shares = sorted(bar[0] for bar in bars(chart).values())
    assert shares == approx(sorted(result("everything").importance.percent))
    cached, cells = zip(*cached_and_embedded(chart), strict=True)
    assert cached == approx(cells)


def test_statistics_are_set_as_apa_asks():
    document, fit = paper("matrix_n"), result("matrix_n").fit.iloc[0]
    (results,) = (p for p in styled(document, "Body Text") if p.text.startswith("The four"))
    assert f"R² = .584, adjusted R² = .567, F(4, 95) = {fit.f:.2f}, p < .001" in results.text
    assert italics([results]) == ["R", "R", "F", "p"]
    assert styled(document, "Body Text")[0].text == "The sample size was N = 100."
    headings = [cell.paragraphs[0] for cell in paper("restaurant").tables[0].rows[1].cells]
    assert italics(headings) == ["B", "SE", "LL", "UL", "t", "p"]  # Greek letters stay upright.
    hanging = document.styles["Bibliography"].paragraph_format
    assert (hanging.left_indent, hanging.first_line_indent) == (Inches(0.5), Inches(-0.5))
    assert italics(styled(document, "Bibliography"))[0] == "Psychological Methods, 8"


def test_a_table_has_three_rules_and_one_under_its_spanner():
    table = paper("restaurant").tables[1]
    ruled = [
        [[side.tag.split("}")[1] for side in cell.xpath(".//w:tcBorders/*")] for cell in row.tc_lst]
        for row in table._tbl.tr_lst
    ]
    assert ruled[0] == [["top"]] * 3 + [["top", "bottom"]] + [["top"]] * 2
    assert ruled[1] == ruled[-1] == [["bottom"]] * 7
    assert not any(sides for row in ruled[2:-1] for sides in row)
    assert not table._tbl.xpath(".//w:tblBorders | .//w:tblStyle")


def test_users_text_is_never_read_as_markup(tmp_path):
    names = ["*p*", "R²", "_N_ {}", "^a^ SE", "<i>t</i>", "Cp"]
    data = survey().rename(columns=dict(zip(ITEMS, names, strict=True)))
    data["Region"] = data["Region"].replace({"North": "N", "South": "*S*"})
    analysis = analyze(data, "Overall", names, by="Region", bootstrap=20)
    document = Document(analysis.to_word(tmp_path / "a.docx"))
    for table in (document.tables[1], document.tables[3]):
        assert set(rows(table)) == set(names)
        assert italics(cell.paragraphs[0] for cell in table.columns[0].cells) == []
    assert italics(cell.paragraphs[0] for cell in document.tables[3].rows[0].cells) == ["n"] * 4
    assert "those of *p* (." in " ".join(p.text for p in styled(document, "Body Text"))
    assert {name for name in AWKWARD if name.isprintable()} < set(rows(paper("awkward").tables[1]))


def test_right_to_left_words_have_their_own_runs():
    made = paper_bytes(Paper("Title", [Section("Results", ["of זמן המתנה (.25)"])], [], []))
    runs = Document(BytesIO(made)).paragraphs[2].runs
    assert [(r.text, r.font.rtl) for r in runs] == [
        ("of ", None),
        ("זמן המתנה", True),
        (" (.25)", None),
    ]


def test_the_sheet_and_the_page_have_the_papers_italics():
    sheet = load_workbook(BytesIO(content("matrix_n")), rich_text=True)["APA"]
    (size,) = (c.value for c in sheet["A"] if str(c.value) == "The sample size was N = 100.")
    assert [block.text for block in size if block.font.i] == ["N "]
    (page,) = (sheet_html(sheet) for sheet in report("matrix_n").sheets if sheet.name == "APA")
    assert "<i>N</i> = 100." in page
    assert re.search(r'<p class="reference">Azen[^<]+<i>Psychological Methods, 8</i>', page)


@pytest.mark.parametrize("case", ["everything", "awkward"])
def test_the_paper_follows_the_schemas(case, tmp_path):
    assert schema_errors(written(case, ".docx"), tmp_path / "a.docx") == []
