"""Charts and tables on a slide, as PowerPoint's own objects in the template's colours."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import Any

from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from pptx.opc.package import Part
from pptx.parts.embeddedpackage import EmbeddedXlsxPart

from allsubsets.report.document import style
from allsubsets.report.document.blocks import Chart, TableBlock
from allsubsets.report.document.text_fit import line_count, printable
from allsubsets.report.render.office.chart import (
    EMU_PER_PIXEL,
    alternative_text,
    element,
    embedded,
    least_size,
)
from allsubsets.report.render.office.columns import cell_texts, column_widths, least_widths
from allsubsets.report.render.pptx.layouts import SlideBox
from allsubsets.report.render.pptx.palette import Palette, solid
from allsubsets.report.render.pptx.text import LINE, add_words

_NO_STYLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"
_MARGINS = (6, 2)  # Of a cell, in pixels: at each side, and above and below.
_LARGEST_ZOOM = 1.45


def add_chart(slide: Any, chart: Chart, box: SlideBox, palette: Palette, scale: float) -> None:
    width, height = least_size(chart)
    zoom = min(box.width / width, box.height / height, _LARGEST_ZOOM * scale)
    if chart.categories:  # A few bars would be stretched into slabs.
        box = box._replace(height=min(box.height, height * zoom * 1.7))
    made = embedded(chart, box.width, box.height, zoom)
    for colour in made.find(".//a:srgbClr"):
        if (themed := palette.in_place_of(colour.get("val"))) is not None:
            colour.getparent().replace(colour, themed)

    package = slide.part.package
    part = Part(package.next_partname("/ppt/charts/chart%d.xml"), CONTENT_TYPE.DML_CHART, package)
    workbook = EmbeddedXlsxPart.new(made.workbook, package)
    part._blob = made.xml(part.relate_to(workbook, RELATIONSHIP_TYPE.PACKAGE))
    link = slide.part.relate_to(part, RELATIONSHIP_TYPE.CHART)
    _describe(slide.shapes._add_chart_graphicFrame(link, *box.emus), alternative_text(chart))


def add_table(
    slide: Any, table: TableBlock, box: SlideBox, palette: Palette, scale: float, wider: float
) -> float:
    """Returns how far down it reaches."""
    rows = [*_header_rows(table), *cell_texts(table)]
    size, widths, heights = _fitted(table, rows, box, scale, wider)
    frame = slide.shapes.add_table(len(rows), len(widths), *box.emus)
    _describe(frame.element, table.title)
    native, first = frame.table, len(rows) - len(table.rows)
    native.horz_banding = False
    frame.element.xpath(".//a:tableStyleId")[0].text = _NO_STYLE
    for column, width in zip(native.columns, widths, strict=True):
        column.width = round(width * EMU_PER_PIXEL)
    for at, (row, height) in enumerate(zip(rows, heights, strict=True)):
        native.rows[at].height = round(height * EMU_PER_PIXEL)
        kind = table.styles.get(at - first)
        for position, text in enumerate(row):
            cell = native.cell(at, position)
            place = (at - first, position)
            marked = at >= first and (table.is_marked(*place) or place in table.arrows)
            bold = at < first or marked or kind in ("chosen", "total", "section")
            _write(cell, text, table.columns[position].format, size, palette, bold=bold)
            rule = palette.accent() if at == first - 1 else palette.grey(0.15)
            fill = palette.accent(0, 0.25) if marked or kind == "chosen" else None
            if place in table.heat:
                fill = palette.accent(0, 0.6 * table.heat[place] / (len(style.HEAT) - 1))
            elif table.arrows.get(place) == "down":
                fill = palette.accent(1, 0.25)
            _paint(cell, rule if at >= first - 1 else None, fill)
        if kind == "section":
            native.cell(at, 0).merge(native.cell(at, len(row) - 1))
    if first == 2:
        _merge_groups(native, table)
    return box.top + sum(heights)


def _describe(frame: Any, text: str) -> None:
    frame.xpath(".//p:cNvPr")[0].set("descr", printable(text))


def _header_rows(table: TableBlock) -> list[list[str]]:
    groups = [column.group for column in table.columns]
    starts = ["" if at and groups[at - 1] == name else name for at, name in enumerate(groups)]
    return [row for row in (starts, [column.title for column in table.columns]) if any(row)]


def _merge_groups(native: Any, table: TableBlock) -> None:
    for name, run in groupby(enumerate(table.columns), lambda pair: pair[1].group):
        positions = [position for position, _ in run]
        if name and len(positions) > 1:
            cell = native.cell(0, positions[0])
            cell.merge(native.cell(0, positions[-1]))
            cell.text_frame.paragraphs[0].alignment = PP_ALIGN.CENTER


def _fitted(
    table: TableBlock, rows: Sequence[Sequence[str]], box: SlideBox, scale: float, wider: float
) -> tuple[float, list[float], list[float]]:
    """The largest type at which it fits, with the widths of columns and the heights of rows."""
    padding, first = 2 * _MARGINS[0] + 2, len(rows) - len(table.rows)
    for points in range(16, 6, -1):
        size = round(points * scale * 2) / 2
        widths = column_widths(table, size * wider, padding, box.width)
        heights = []
        for at, row in enumerate(rows):
            merged = at < first - 1 or table.styles.get(at - first) == "section"
            measure = partial(line_count, size=size * wider * (1.05 if at < first else 1))
            lines = (
                measure(printable(text), room=width - 2 * _MARGINS[0])
                for text, width in zip(row, widths, strict=True)
            )
            heights.append((1 if merged else max(lines)) * size * LINE + 2 * _MARGINS[1] + 1)
        narrow_enough = sum(least_widths(table, size * wider, padding)) <= box.width
        if narrow_enough and sum(heights) <= box.height:
            break
    air = min(max(box.height - sum(heights), 0) / len(rows), 14 * scale)
    return size, widths, [height + air for height in heights]


def _write(cell: Any, text: str, format: str, size: float, palette: Palette, *, bold: bool) -> None:
    cell.margin_left = cell.margin_right = _MARGINS[0] * EMU_PER_PIXEL
    cell.margin_top = cell.margin_bottom = _MARGINS[1] * EMU_PER_PIXEL
    cell.vertical_anchor = MSO_ANCHOR.MIDDLE
    paragraph = cell.text_frame.paragraphs[0]
    paragraph.alignment = PP_ALIGN.LEFT if format == "text" else PP_ALIGN.RIGHT
    if format == "tag":
        paragraph.alignment = PP_ALIGN.CENTER
    if text:
        add_words(paragraph, text, size, palette.ink, bold=bold)
    # An empty cell would otherwise keep the room for 18-point type.
    paragraph._p.append(element(f'<a:endParaRPr sz="{round(size * 100)}"/>'))


def _paint(cell: Any, rule: Any, fill: Any) -> None:
    properties = cell._tc.get_or_add_tcPr()
    if rule is not None:
        line = element('<a:lnB w="9525"/>')
        line.append(solid(rule))
        properties.append(line)
    properties.append(element("<a:noFill/>") if fill is None else solid(fill))
