import re
import subprocess
from io import BytesIO
from itertools import combinations

import pytest
from docx import Document
from pptx import Presentation
from pytest import approx

from allsubsets import InputError, analyze
from allsubsets.report.document.blocks import Paragraph
from allsubsets.report.document.handover import Deck, Slide, SlideTemplate
from allsubsets.report.render.pptx import deck_bytes
from tests.report import templates
from tests.report.cases import AWKWARD, CASES, ITEMS, result, survey
from tests.report.office_files import bars, cached_and_embedded, parts, schema_errors, written
from tests.support import program

pytestmark = pytest.mark.slow


def slides(case, template=None):
    return list(Presentation(BytesIO(written(case, ".pptx", template))).slides)


def template(name):
    return SlideTemplate(name, templates.TEMPLATES[name]())


def words(slide):
    return "\n".join(shape.text_frame.text for shape in slide.shapes if shape.has_text_frame)


def notes(slide):
    return slide.notes_slide.notes_text_frame.text if slide.has_notes_slide else ""


def charts(deck):
    return [
        slide.part.related_part(shape.element.chart_rId)
        for slide in deck
        for shape in slide.shapes
        if shape.has_chart
    ]


def assert_nothing_overlaps_or_leaves(presentation):
    for slide in list(presentation.slides)[1:]:
        boxes = [(s.left, s.top, s.left + s.width, s.top + s.height) for s in slide.shapes]
        for left, top, right, bottom in boxes:
            assert 0 <= left < right <= presentation.slide_width
            assert 0 <= top < bottom <= presentation.slide_height
        for a, b in combinations(boxes, 2):
            assert min(a[2], b[2]) <= max(a[0], b[0]) or min(a[3], b[3]) <= max(a[1], b[1])


@pytest.mark.parametrize("case", CASES)
def test_every_analysis_gives_five_to_eight_whole_slides(case):
    presentation = Presentation(BytesIO(written(case, ".pptx")))
    deck = list(presentation.slides)
    assert 5 <= len(deck) <= 8
    assert presentation.slide_width / presentation.slide_height == approx(16 / 9)
    titles = [slide.shapes.title.text for slide in deck]
    assert len(set(titles)) == len(titles)
    assert all(len(title.split()) >= 4 for title in titles[1:])  # A finding, and no mere topic.
    for slide in deck:
        assert "Base: " in words(slide)
        assert not re.search(r"\b(nan|inf)\b", words(slide) + notes(slide))
    for warning in result(case).warnings:
        assert warning in words(deck[-1]) + notes(deck[-1])
    assert_nothing_overlaps_or_leaves(presentation)


@pytest.mark.parametrize("case", ["everything", "logistic", "matrix_n"])
def test_the_importance_chart_holds_the_tables_shares_and_intervals(case):
    shown = {name.split()[0]: bar for name, bar in bars(charts(slides(case))[0]).items()}
    limits = result(case).intervals.query("measure == 'percent'").set_index("term")
    assert shown == {
        row.term: approx((row.percent, *limits.loc[row.term, ["lower", "upper"]]))
        for row in result(case).importance.itertuples()
    }


@pytest.mark.parametrize("case", ["everything", "no_bootstrap"])
def test_editing_a_chart_opens_the_numbers_that_it_shows(case):
    pairs = [pair for chart in charts(slides(case)) for pair in cached_and_embedded(chart)]
    assert len(pairs) > 40
    assert [shown for shown, _ in pairs] == approx([cell for _, cell in pairs])


def test_the_priority_slide_of_forty_long_names_is_brief_and_keeps_its_lines():
    (slide,) = (slide for slide in slides("scripts") if "dashed line" in words(slide))
    assert len(words(slide)) < 450
    counts = re.findall(r'yVal>.*?ptCount val="(\d+)"', charts([slide])[0].blob.decode())
    assert int(counts[0]) == max(map(int, counts)) > 2  # Or LibreOffice drops the first series.


def test_data_labels_have_their_own_number_format():
    chart = charts(slides("no_bootstrap"))[0].blob.decode()
    (format, *_) = re.findall(r"<(?:\w+:)?dLbls>(<[^>]+>)", chart)
    assert 'formatCode="0.0&quot;%&quot;"' in format
    assert 'sourceLinked="0"' in format


def test_a_table_holds_the_coefficient():
    (row,) = result("one").coefficients.query("term == 'Staff'").itertuples()
    tables = [shape.table for slide in slides("one") for shape in slide.shapes if shape.has_table]
    rows = [[cell.text for cell in each.cells] for table in tables for each in table.rows]
    assert ["Staff", f"{row.b:.2f}", f"{row.lower:.2f}", f"{row.upper:.2f}"] in [
        r[:4] for r in rows
    ]


def test_the_tables_of_segments_hold_the_scores_and_the_shares():
    analysis, deck = result("everything"), slides("everything")
    scores, shares = (
        {
            (heading.text.removesuffix("*"), row.cells[0].text): cell.text
            for row in table.rows
            for heading, cell in zip(table.rows[header].cells, row.cells, strict=True)
        }
        for header, table in zip(
            (1, 0), (s.table for slide in deck for s in slide.shapes if s.has_table), strict=True
        )
    )
    for row in analysis.performance.itertuples():
        arrow = ("▲\xa0" if row.gap > 0 else "▼\xa0") if row.clear else ""
        assert scores[row.segment, row.term] == f"{arrow}{row.mean:.2f}"
    for row in analysis.segments.itertuples():
        assert shares[row.segment, row.term].lstrip("▲▼\xa0") == f"{row.percent:.1f}%"


def test_titles_name_what_was_planted_and_nothing_in_noise():
    titles = " ".join(slide.shapes.title.text for slide in slides("everything"))
    assert "Price matters more in North" in titles
    assert "Look first at Speed" in titles
    titles = [slide.shapes.title.text for slide in slides("unrelated")]
    assert titles[1].endswith("no better than chance could")
    assert not re.search("Look first|goes with|matters", " ".join(titles))


def test_many_segments_keep_the_focus_and_the_base_names_the_filter(tmp_path):
    data = survey(1600).assign(Shop=[f"Shop {row % 20:02}" for row in range(1600)])
    options = {"by": "Shop", "focus": "Shop 19", "where": {"Region": ["North", "South"]}}
    analysis = analyze(data, "Overall", ITEMS, bootstrap=0, **options)
    presentation = Presentation(analysis.to_powerpoint(tmp_path / "a.pptx"))
    tabled = [
        (slide, s.table) for slide in presentation.slides for s in slide.shapes if s.has_table
    ]
    assert len(tabled) == 2
    for slide, table in tabled:
        assert len(table.columns) == 13
        assert any(cell.text.startswith("Shop 19") for cell in table.iter_cells())
        assert "more columns" in words(slide)
        assert re.search("Base: n = .*Region.*North", words(slide))
    assert_nothing_overlaps_or_leaves(presentation)


def test_users_text_stays_text():
    deck = slides("awkward")
    assert deck[0].shapes.title.text == "Drivers of =SUM(A1)"
    names = " ".join(bars(charts(deck)[0]))
    assert all(name in names for name in AWKWARD if name.isprintable())
    cells = [cell for _, cell in cached_and_embedded(charts(deck)[0])]
    assert any(str(cell).startswith("=1+1") for cell in cells)


def test_what_looks_like_an_escape_is_not_read_as_one():
    slide = Slide("a_x0041_b\x07", None, [Paragraph("text")], "Base")
    made = Presentation(BytesIO(deck_bytes(Deck("Title", [], [slide, slide])))).slides[1]
    assert [run.text for run in made.shapes.title.text_frame.paragraphs[0].runs] == [
        "a_",
        "x0041_b ",
    ]


def test_words_that_have_no_room_go_on_in_the_notes():
    points = [Paragraph(f"Warning {number}: " + "many words " * 30) for number in range(40)]
    slide = Slide("Method", None, points, "Base")
    made = Presentation(BytesIO(deck_bytes(Deck("Title", [], [slide, slide])))).slides[1]
    on_slide, in_notes = (re.findall(r"Warning (\d+)", part(made)) for part in (words, notes))
    assert on_slide + in_notes == [str(number) for number in range(40)]
    assert 3 < len(on_slide) < 20
    assert "Continued in this slide's notes." in words(made)


@pytest.mark.parametrize("case", ["everything", "one", "awkward"])
def test_slides_follow_the_schemas(case, tmp_path):
    assert schema_errors(written(case, ".pptx"), tmp_path / "a.pptx") == []


@pytest.mark.parametrize("name", templates.TEMPLATES)
def test_any_template_takes_the_same_slides(name):
    presentation = Presentation(BytesIO(written("everything", ".pptx", template(name))))
    usual = slides("everything")
    assert len(presentation.slides) == len(usual)
    for slide, plain in zip(presentation.slides, usual, strict=True):
        assert plain.shapes.title.text in words(slide)
        assert all(shape.text_frame.text for shape in slide.placeholders)
    assert_nothing_overlaps_or_leaves(presentation)


def test_a_templates_layouts_and_footer_are_used_and_its_slides_leave_no_trace(tmp_path):
    firm = template("samples")
    content, deck = written("everything", ".pptx", firm), slides("everything", firm)
    assert [slide.slide_layout.name for slide in deck[:3]] == ["Folie 0", "Folie 1", "Folie 1"]
    assert "Example & Co" in words(deck[1])
    everything = b"".join(parts(content).values())
    assert b"Another client" in b"".join(parts(firm.content).values())
    assert b"Another client" not in everything
    assert b"sectionLst" not in everything
    assert schema_errors(content, tmp_path / "a.pptx") == []


def test_charts_take_the_themes_font_and_only_colours_that_show():
    def chart(name):
        return charts(slides("everything", template(name)))[0].blob.decode()

    assert "accent1" in chart("potx")
    assert "typeface" not in chart("potx")
    assert "accent1" not in chart("dark")
    assert 'val="bg1"' in chart("painted")
    assert 'val="tx1"' not in chart("painted")


def paper_bytes():
    Document().save(content := BytesIO())
    return content.getvalue()


def changed(*change):
    return templates.saved(Presentation(), change)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"", "is not a PowerPoint file"),
        (paper_bytes, "is not a PowerPoint file"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "old format, or has a password"),
        (lambda: templates.potx()[:9000], "is damaged"),
        (lambda: changed("ppt/slideMasters/slideMaster1.xml", "</p:cSld>", ""), "is damaged"),
        (lambda: changed("ppt/presentation.xml", "p:sldSz", "p:other"), "is damaged"),
        (lambda: templates.saved(templates.keeping(Presentation())), "has no slide layouts"),
        (
            lambda: changed(
                "[Content_Types].xml",
                "openxmlformats-officedocument.presentationml.presentation.main",
                "ms-powerpoint.presentation.macroEnabled.main",
            ),
            "holds macros",
        ),
    ],
)
def test_a_bad_template_is_refused_by_name_and_nothing_is_written(make, message, tmp_path):
    (bad := tmp_path / "firm.potx").write_bytes(make())
    with pytest.raises(InputError, match=rf"firm\.potx' .*{message}"):
        result("one").to_powerpoint(tmp_path / "out.pptx", template=bad)
    assert list(tmp_path.iterdir()) == [bad]


def test_the_template_is_never_written_over(tmp_path):
    (firm := tmp_path / "firm.pptx").write_bytes(before := templates.dark())
    with pytest.raises(InputError, match="never rewritten"):
        result("one").to_powerpoint(firm, template=firm)
    assert firm.read_bytes() == before


def test_libreoffice_shows_both_files_with_their_charts(tmp_path):
    soffice, pdftotext = program("soffice"), program("pdftotext")
    program("loimpress"), program("lowriter")
    result("everything").to_powerpoint(tmp_path / "slides.pptx")
    result("everything").to_word(tmp_path / "paper.docx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [soffice, profile, "--headless", "--convert-to", "pdf", "slides.pptx", "paper.docx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    for name in ("slides.pdf", "paper.pdf"):
        text = subprocess.check_output([pdftotext, tmp_path / name, "-"], encoding="utf-8")
        assert "with 95% intervals" in text  # The title of an axis.
        assert all(f"{share:.1f}%" in text for share in result("everything").importance.percent)
