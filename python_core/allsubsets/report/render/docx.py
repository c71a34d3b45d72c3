"""A Paper as a .docx file, set as the seventh edition of APA's manual asks."""

import re
from collections.abc import Iterator
from io import BytesIO
from itertools import groupby
from typing import Any

from docx import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Emu, Inches, Pt

from allsubsets.report.document.blocks import Chart, TableBlock
from allsubsets.report.document.handover import Exhibit, Paper
from allsubsets.report.document.styled import runs_of
from allsubsets.report.document.text_fit import RIGHT_TO_LEFT_LETTERS, pixels, printable
from allsubsets.report.render.office.chart import (
    EMU_PER_PIXEL,
    NAMESPACES,
    alternative_text,
    element,
    embedded,
    least_size,
)
from allsubsets.report.render.office.columns import cell_texts, column_widths, least_widths
from allsubsets.report.render.office.properties import sign

_FONT = "Times New Roman"
_TEXT_WIDTH = 624  # Pixels: a letter page within margins of an inch.
_TALLEST_FIGURE = 660
_LEAST_ZOOM, _LARGEST_ZOOM = 0.9, 1.12  # APA wants lettering of 8 to 14 points.
_SECOND_LINE = 14  # Pixels.
_PADDING = 16  # Pixels, across a cell.
_LONGEST_UNBROKEN = 25  # Rows of a table.
_HALF_INCH = Inches(0.5)
_CENTRE = WD_ALIGN_PARAGRAPH.CENTER
_RIGHT_TO_LEFT_WORDS = re.compile(
    f"([{RIGHT_TO_LEFT_LETTERS}]+(?:[\\W\\d]+[{RIGHT_TO_LEFT_LETTERS}]+)*)"
)
# Each style's font and paragraph format, beyond those of Normal.
_STYLES: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "Normal": ({"name": _FONT, "size": Pt(12)}, {"line_spacing": 2, "space_after": 0}),
    "Title": ({"bold": True}, {"alignment": _CENTRE, "keep_with_next": True}),
    "Heading 1": ({"bold": True}, {"alignment": _CENTRE, "keep_with_next": True}),
    "Body Text": ({}, {"first_line_indent": _HALF_INCH}),
    "Bibliography": ({}, {"left_indent": _HALF_INCH, "first_line_indent": -_HALF_INCH}),
    "Caption": ({"bold": True}, {"keep_with_next": True, "page_break_before": True}),
    "Exhibit Title": ({"italic": True}, {"keep_with_next": True}),
    "Exhibit Note": ({}, {"space_before": Pt(6)}),
    "Table Text": ({}, {"line_spacing": 1, "space_before": Pt(3), "space_after": Pt(3)}),
}


def paper_bytes(paper: Paper) -> bytes:
    document = _blank_document()
    _paragraph(document, paper.title, "Title")
    for section in paper.sections:
        _paragraph(document, section.heading, "Heading 1")
        for text in section.paragraphs:
            _paragraph(document, text, "Body Text")
    _paragraph(document, "References", "Heading 1").paragraph_format.page_break_before = True
    for reference in paper.references:
        _paragraph(document, reference, "Bibliography")
    for position, exhibit in enumerate(paper.exhibits, 1):
        _exhibit(document, exhibit, position)
    sign(document.core_properties, paper.title)
    content = BytesIO()
    document.save(content)
    return content.getvalue()


def _xml(tag: str, attributes: str = "", inside: str = "") -> Any:
    return parse_xml(f"<{tag} {nsdecls('w', 'wp', 'a', 'r')} {attributes}>{inside}</{tag}>")


def _blank_document() -> Any:
    document = Document()
    for name, (font, format) in _STYLES.items():
        if name not in document.styles:
            document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, name == "Bibliography")
        style = document.styles[name]
        for inherited in style.element.xpath("w:pPr/*[not(self::w:outlineLvl)] | w:rPr"):
            inherited.getparent().remove(inherited)
        style.base_style = None if name == "Normal" else document.styles["Normal"]
        for target, settings in ((style.font, font), (style.paragraph_format, format)):
            for setting, value in settings.items():
                setattr(target, setting, value)
    for owner in (document.part, document.part.package):
        for key, link in list(owner.rels.items()):  # They describe python-docx's blank document.
            if link.reltype.endswith(("/stylesWithEffects", "/thumbnail")):
                del owner.rels[key]
    settings = document.settings.element
    for zoom in settings.xpath("w:zoom"):  # python-docx's lacks a required attribute.
        settings.remove(zoom)
    for mode in settings.xpath(".//w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")  # Or Word opens it in Compatibility Mode.
    page = document.sections[0]
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Inches(1)
    header = page.header.paragraphs[0]
    header.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    header._p.append(_xml("w:fldSimple", 'w:instr="PAGE"', "<w:r><w:t>1</w:t></w:r>"))
    return document


def _paragraph(document: Any, text: str, style: str) -> Any:
    paragraph = document.add_paragraph(style=style)
    _add_words(paragraph, text)
    return paragraph


def _add_words(paragraph: Any, text: str, size: float | None = None) -> None:
    for styled in runs_of(text):
        # Word keeps the order of Hebrew or Arabic words only in a run that is marked as such.
        pieces = _RIGHT_TO_LEFT_WORDS.split(printable(styled.text))
        for at, piece in enumerate(pieces):
            if piece:
                font = paragraph.add_run(piece).font
                font.italic, font.rtl = styled.italic or None, at % 2 == 1 or None
                if size is not None:
                    font.size = Pt(size)
                if styled.script:
                    setattr(font, styled.script, True)


def _exhibit(document: Any, exhibit: Exhibit, position: int) -> None:
    _paragraph(document, exhibit.number, "Caption")
    _paragraph(document, exhibit.block.title, "Exhibit Title")
    if isinstance(exhibit.block, Chart):
        _figure(document, exhibit.block, position)
    else:
        _table(document, exhibit.block)
    _paragraph(document, exhibit.note, "Exhibit Note")


def _figure(document: Any, chart: Chart, position: int) -> None:
    """A chart of Word's own, which can be edited. Its title stands above it, as text."""
    zoom, tall = min(_TEXT_WIDTH / least_size(chart)[0], _LARGEST_ZOOM), chart.size[1]
    if zoom < _LEAST_ZOOM:  # Long names take two lines instead.
        zoom, tall = _LEAST_ZOOM, tall + _SECOND_LINE * len(chart.categories)
    size = (_TEXT_WIDTH, min(tall * zoom, _TALLEST_FIGURE))
    made = embedded(chart, *size, zoom)
    for lettering in made.find(".//*[@sz]"):  # APA wants no serifs in a figure.
        lettering.append(element('<a:latin typeface="Calibri"/>'))
    made.remove("c:chart/c:autoTitleDeleted")
    (title,) = made.find("c:chart/c:title")
    title.getparent().replace(title, element('<c:autoTitleDeleted val="1"/>'))

    package = document.part.package
    book_name = package.next_partname("/word/embeddings/chart%d.xlsx")
    book = Part(book_name, CONTENT_TYPE.SML_SHEET, made.workbook, package)
    part = Part(package.next_partname("/word/charts/chart%d.xml"), CONTENT_TYPE.DML_CHART)
    part._blob = made.xml(part.relate_to(book, RELATIONSHIP_TYPE.PACKAGE))
    link = document.part.relate_to(part, RELATIONSHIP_TYPE.CHART)

    width, height = (round(side * EMU_PER_PIXEL) for side in size)
    inline = _xml(
        "wp:inline",
        inside=f'<wp:extent cx="{width}" cy="{height}"/>'
        f'<wp:docPr id="{position}" name="Chart {position}"/>'
        f'<a:graphic><a:graphicData uri="{NAMESPACES["c"]}">'
        f'<c:chart xmlns:c="{NAMESPACES["c"]}" r:id="{link}"/></a:graphicData></a:graphic>',
    )
    inline.docPr.set("descr", printable(alternative_text(chart)))
    paragraph = document.add_paragraph(style="Table Text")
    paragraph.paragraph_format.keep_with_next = True
    paragraph.add_run()._r.add_drawing(inline)


def _table(document: Any, table: TableBlock) -> None:
    """Rules above and under the headings and under the last row, and one under each spanner."""
    sizes = (s for s in (12, 11, 10, 9) if sum(least_widths(table, s, _PADDING)) <= _TEXT_WIDTH)
    size = next(sizes, 8)
    widths = column_widths(table, size, _PADDING, _TEXT_WIDTH)
    body = cell_texts(table)
    first = 2 if any(column.group for column in table.columns) else 1
    native = document.add_table(first + len(body), len(widths))
    native.autofit = False
    for column, width in zip(native.columns, widths, strict=True):
        column.width = Emu(round(width * EMU_PER_PIXEL))
    grid = [row.cells for row in native.rows]
    text_style = document.styles["Table Text"].style_id
    for at, (row, cells) in enumerate(zip(native.rows, grid, strict=True)):
        flags = ("w:cantSplit", "w:tblHeader") if at < first else ("w:cantSplit",)
        row._tr.get_or_add_trPr().extend(map(_xml, flags))
        is_last = at == len(grid) - 1
        for cell, column, width in zip(cells, table.columns, widths, strict=True):
            cell.width = Emu(round(width * EMU_PER_PIXEL))
            under = is_last or at == first - 1 or (at < first and bool(column.group))
            _rule(cell, above=at == 0, under=under)
            paragraph = cell.paragraphs[0]
            paragraph._p.style = text_style
            if at < first or is_last or len(body) <= _LONGEST_UNBROKEN:
                paragraph.paragraph_format.keep_with_next = True

    for cell, text in _headings(table, grid[:first]):
        cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM
        cell.paragraphs[0].alignment = _CENTRE
        _add_words(cell.paragraphs[0], text, size)
    for position, (column, width) in enumerate(zip(table.columns, widths, strict=True)):
        texts = [row[position] for row in body]
        # Numbers end in line, as a block in the middle of their column.
        margin = (width - _PADDING - max(pixels(text, size) for text in texts)) / 2
        for cells, text in zip(grid[first:], texts, strict=True):
            paragraph = cells[position].paragraphs[0]
            _add_words(paragraph, text, size)
            if column.format == "tag":
                paragraph.alignment = _CENTRE
            elif column.format != "text":
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
                # A wider font may stand in for ours, and a number must not break in two.
                paragraph.paragraph_format.left_indent = Emu(-_PADDING * EMU_PER_PIXEL)
                paragraph.paragraph_format.right_indent = Emu(int(max(margin, 0) * EMU_PER_PIXEL))


def _headings(table: TableBlock, rows: list[Any]) -> Iterator[tuple[Any, str]]:
    yield from zip(rows[-1], (column.title for column in table.columns), strict=True)
    for name, run in groupby(zip(table.columns, rows[0], strict=True), lambda pair: pair[0].group):
        if name:
            cells = [cell for _, cell in run]
            yield cells[0].merge(cells[-1]), name


def _rule(cell: Any, *, above: bool, under: bool) -> None:
    sides = [side for side, wanted in (("top", above), ("bottom", under)) if wanted]
    if sides:
        rules = "".join(f'<w:{side} w:val="single" w:sz="6" w:color="000000"/>' for side in sides)
        cell._tc.get_or_add_tcPr().append(_xml("w:tcBorders", inside=rules))
