"""Placing each slide's title, exhibit, words and base."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace
from io import BytesIO
from typing import Any

from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.enum.text import MSO_ANCHOR
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from allsubsets.report.document.blocks import Chart, Paragraph, TableBlock
from allsubsets.report.document.handover import Deck, Slide
from allsubsets.report.document.text_fit import printable
from allsubsets.report.render.office.chart import EMU_PER_PIXEL, element
from allsubsets.report.render.office.properties import sign
from allsubsets.report.render.pptx.exhibits import add_chart, add_table
from allsubsets.report.render.pptx.layouts import FOOTERS, Frame, SlideBox, Slot
from allsubsets.report.render.pptx.template import opened
from allsubsets.report.render.pptx.text import GAP, add_words, fitting_size, height_of, size_of

_FOREIGN_FONT = 1.2  # A firm's font may be this much wider than Calibri.
_EXHIBIT_PART = 0.7  # Of the width, where words stand beside it.
_LEADS_PART = 0.19  # Of the width, on a slide of words alone.
_WORDS_PART = 0.26  # Of the height at most, where words stand under it.
_ROOM_FOR_BOTH = 980  # Pixels across, for an exhibit and words beside it.
_MOST_COLUMNS_BESIDE = 6
_MORE = Paragraph("Continued in this slide's notes.", "note")


def deck_bytes(deck: Deck) -> bytes:
    writer = _DeckWriter(deck)
    writer.cover(deck)
    for slide in deck.slides:
        writer.slide(slide)
    sign(writer.presentation.core_properties, deck.title)
    content = BytesIO()
    writer.presentation.save(content)
    return content.getvalue()


class _DeckWriter:
    def __init__(self, deck: Deck) -> None:
        self.presentation, self.layouts = opened(deck.template)
        self.scale = self.layouts.scale
        self.wider = 1.0 if deck.template is None else _FOREIGN_FONT
        slot = self.layouts.content.title
        # All titles are of one size, except that the longest may be smaller.
        self.usual_title_size = sorted(self.title_size(slot, each.title) for each in deck.slides)[1]

    def cover(self, deck: Deck) -> None:
        frame = self.layouts.cover
        native = self.titled(frame, deck.title, frame.title.size)
        lines = [Paragraph(line) for line in deck.subtitle]
        self.words(native, frame, frame.body, lines, largest=20)
        _drop_empty_placeholders(native)

    def slide(self, slide: Slide) -> None:
        frame = self.layouts.content
        native = self.titled(frame, slide.title, self.usual_title_size)
        body = self.base(native, frame, slide.base)
        slot = replace(frame.body, box=body)
        if slide.exhibit is None:
            left_over = self.words(native, frame, slot, slide.points, 20, _LEADS_PART * body.width)
        else:
            slot = self.exhibit(native, slide.exhibit, slide.points, slot)
            left_over = self.words(native, frame, slot, slide.points, 16)
        if notes := [*(point.whole for point in left_over), *slide.notes]:
            _add_notes(self.presentation, native, notes)
        _drop_empty_placeholders(native)
        _add_footers(native, frame.layout)

    def sizes(self, least: float, largest: float) -> tuple[float, float]:
        return round(least * self.scale), round(largest * self.scale)

    def title_size(self, slot: Slot, title: str) -> float:
        least = min(self.sizes(12, 12)[0], slot.size)
        return fitting_size([Paragraph(title)], (least, slot.size), slot, self.wider * 1.05)

    def titled(self, frame: Frame, title: str, largest: float) -> Any:
        native, slot = self.presentation.slides.add_slide(frame.layout), frame.title
        size = min(largest, self.title_size(slot, title))
        paragraph = _shape_for(native, slot, moved=False).text_frame.paragraphs[0]
        if slot.placeholder is None:
            add_words(paragraph, title, size, frame.palette.ink, bold=True)
        else:
            add_words(paragraph, title, None if size == slot.size else size)
        return native

    def base(self, native: Any, frame: Frame, text: str) -> SlideBox:
        """Along the bottom of the body. Returns the room above it."""
        body, (size, _) = frame.body.box, self.sizes(11, 11)
        height = height_of([Paragraph(text)], size, Slot(body), self.wider)
        box = body._replace(top=body.bottom - height, height=height)
        shape = _shape_for(native, Slot(box), moved=True)
        shape.name = "Base"
        add_words(shape.text_frame.paragraphs[0], text, size, lambda: frame.palette.ink(0.75))
        return body._replace(height=body.height - height - 4)

    def exhibit(
        self, native: Any, exhibit: Chart | TableBlock, points: Sequence[Paragraph], slot: Slot
    ) -> Slot:
        """Returns the place that is left for words: beside it on a wide slide, else under it."""
        whole, palette = slot.box, self.layouts.content.palette
        is_broad = isinstance(exhibit, TableBlock) and len(exhibit.columns) > _MOST_COLUMNS_BESIDE
        beside = bool(points) and whole.width > _ROOM_FOR_BOTH * self.scale and not is_broad
        if beside:
            box = whole._replace(width=whole.width * _EXHIBIT_PART)
        else:
            needed = height_of(points, self.sizes(14, 14)[0], slot, self.wider) + 8 if points else 0
            box = whole._replace(height=whole.height - min(needed, whole.height * _WORDS_PART))
        bottom = box.bottom
        if isinstance(exhibit, Chart):
            add_chart(native, exhibit, box, palette, self.scale)
        else:
            inside = box._replace(left=box.left + 4, width=box.width - 8)
            bottom = add_table(native, exhibit, inside, palette, self.scale, self.wider)
        if beside:
            taken = box.width + 0.02 * whole.width
            rest = whole._replace(left=whole.left + taken, width=whole.width - taken)
        else:
            rest = whole._replace(top=bottom + 8, height=whole.bottom - bottom - 8)
        return replace(slot, box=rest)

    def words(
        self,
        native: Any,
        frame: Frame,
        slot: Slot,
        points: Sequence[Paragraph],
        largest: float,
        margin: float = 0,
    ) -> Sequence[Paragraph]:
        """Returns the paragraphs that had no room. With a `margin`, their leads hang in it."""
        if not points:
            return []
        sizes, shown, count = self.sizes(11, largest), list(points), len(points)
        column = replace(slot, box=slot.box._replace(width=slot.box.width - margin))
        while count and height_of(shown, sizes[0], column, self.wider) > slot.box.height:
            count -= 1
            shown = [*points[:count], _MORE]
        size = fitting_size(shown, sizes, column, self.wider)
        spare = slot.box.height - height_of(shown, size, column, self.wider)
        gap = GAP * size + min(max(spare, 0) * 0.75 / len(shown), GAP * size if margin else 0)
        is_content = frame is self.layouts.content
        text = _shape_for(native, slot, moved=is_content).text_frame
        if is_content:
            text.vertical_anchor = MSO_ANCHOR.TOP
        colour = frame.palette.ink if slot.placeholder is None else None
        indent = round(margin * EMU_PER_PIXEL)
        for at, point in enumerate(shown):
            paragraph = text.add_paragraph() if at else text.paragraphs[0]
            paragraph.space_before, paragraph.space_after = Pt(round(gap) if at else 0), Pt(0)
            properties = paragraph._p.get_or_add_pPr()
            properties.attrib.update(
                {"marL": str(indent), "indent": str(-indent if point.lead else 0)}
            )
            properties.append(element("<a:buNone/>"))
            if point.lead:
                lead = point.lead.removesuffix(".") if margin else point.lead
                add_words(paragraph, lead, size_of(point, size), colour, bold=True)
                paragraph.runs[-1].text += "\t" if margin else " "
            add_words(paragraph, point.text, size_of(point, size), colour)
        return points[count:]


def _shape_for(native: Any, slot: Slot, *, moved: bool) -> Any:
    if slot.placeholder is None:
        shape = native.shapes.add_textbox(*slot.box.emus)
        shape.text_frame.word_wrap = True
        return shape
    shape = native.placeholders[slot.placeholder]
    if moved:
        shape.left, shape.top, shape.width, shape.height = slot.box.emus
    return shape


def _drop_empty_placeholders(native: Any) -> None:
    for shape in list(native.placeholders):
        if not (shape.has_text_frame and shape.text_frame.text):
            shape.element.getparent().remove(shape.element)


def _add_footers(native: Any, layout: Any) -> None:
    """A slide shows its layout's footer and number only if it has its own copies."""
    for shape in layout.placeholders:
        if shape.placeholder_format.type in FOOTERS and shape.element.xpath(".//a:t[text()]"):
            native.shapes.clone_placeholder(shape)
            copy = native.shapes[-1].text_frame._txBody
            copy.clear_content()
            copy.extend(
                deepcopy(shape.element.xpath(".//a:p[not(.//@r:id)]")) or [element("<a:p/>")]
            )


def _add_notes(presentation: Any, native: Any, notes: Sequence[str]) -> None:
    page = native.notes_slide
    if page.notes_text_frame is None:  # The template's notes page has no place for them.
        number = page.shapes._next_shape_id
        page.shapes._spTree.add_placeholder(number, "Notes", PP_PLACEHOLDER.BODY, "horz", "full", 1)
    page.notes_text_frame.text = "\n".join(map(printable, notes))
    root = presentation.element
    if not root.xpath("p:notesMasterIdLst"):  # python-pptx leaves it out.
        link = presentation.part.relate_to(
            presentation.notes_master.part, RELATIONSHIP_TYPE.NOTES_MASTER
        )
        entry = f'<p:notesMasterId r:id="{link}"/>'
        listing = f"<p:notesMasterIdLst {nsdecls('p', 'r')}>{entry}</p:notesMasterIdLst>"
        root.xpath("p:sldMasterIdLst")[0].addnext(parse_xml(listing))
