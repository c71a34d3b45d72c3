"""Which of a template's layouts to use. Firms rename them, so they are known by what they hold."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from pptx.enum.shapes import PP_PLACEHOLDER

from allsubsets.report.render.office.chart import EMU_PER_PIXEL
from allsubsets.report.render.pptx.palette import Palette, palette_of

_TITLES = (PP_PLACEHOLDER.TITLE, PP_PLACEHOLDER.CENTER_TITLE)
_BODIES = (PP_PLACEHOLDER.OBJECT, PP_PLACEHOLDER.BODY, PP_PLACEHOLDER.SUBTITLE)
FOOTERS = (PP_PLACEHOLDER.FOOTER, PP_PLACEHOLDER.SLIDE_NUMBER)
_USUAL_HEIGHT = 720  # Pixels. Type is sized for this, and scaled for any other.


class SlideBox(NamedTuple):
    """In pixels."""

    left: float
    top: float
    width: float
    height: float

    @property
    def bottom(self) -> float:
        return self.top + self.height

    @property
    def emus(self) -> tuple[int, ...]:
        return tuple(round(length * EMU_PER_PIXEL) for length in self)


@dataclass(frozen=True)
class Slot:
    """A place for text, and how the template sets text there."""

    box: SlideBox
    placeholder: int | None = None  # Its index in the layout; None where the layout has none.
    size: float = 28
    capitals: bool = False
    spacing: float = 1.0


@dataclass(frozen=True)
class Frame:
    layout: Any
    title: Slot
    body: Slot
    palette: Palette


@dataclass(frozen=True)
class Layouts:
    cover: Frame
    content: Frame
    scale: float


def layouts_of(presentation: Any) -> Layouts:
    width, height = presentation.slide_width, presentation.slide_height
    slide = SlideBox(0, 0, width / EMU_PER_PIXEL, height / EMU_PER_PIXEL)
    layouts = [layout for master in presentation.slide_masters for layout in master.slide_layouts]
    content = _content_frame(max(layouts, key=lambda layout: _merit(layout, slide)), slide)
    covers = (
        layout
        for kinds in ([PP_PLACEHOLDER.CENTER_TITLE], [PP_PLACEHOLDER.SUBTITLE])
        for layout in layouts
        if _holding(layout, kinds) and _holding(layout, _TITLES)
    )
    layout = next(covers, None)
    cover = content if layout is None else _cover_frame(layout, slide)
    return Layouts(cover, content, min(slide.height, slide.width * 0.75) / _USUAL_HEIGHT)


def _holding(layout: Any, kinds: Any) -> list[Any]:
    """Its placeholders of these kinds that have a place, the largest first."""
    shapes = [
        shape
        for shape in layout.placeholders
        if shape.placeholder_format.type in kinds and shape.width and shape.height
    ]
    return sorted(shapes, key=lambda shape: -shape.width * shape.height)


def _box(shape: Any) -> SlideBox:
    lengths = (shape.left or 0, shape.top or 0, shape.width, shape.height)
    return SlideBox(*(length / EMU_PER_PIXEL for length in lengths))


def _heading(layout: Any, slide: SlideBox) -> Any:
    """A title across the top, unlike that of a cover or a divider."""
    for shape in _holding(layout, _TITLES):
        if _box(shape).bottom < 0.36 * slide.height and _box(shape).width > 0.5 * slide.width:
            return shape
    return None


def _main_body(layout: Any, slide: SlideBox) -> Any:
    for shape in _holding(layout, _BODIES):
        box = _box(shape)
        upright = shape.element.xpath(".//a:bodyPr[@vert and @vert != 'horz']")
        if box.width > 0.6 * slide.width and box.height > 0.45 * slide.height and not upright:
            return shape
    return None


def _merit(layout: Any, slide: SlideBox) -> tuple[bool, bool, bool, int]:
    """A title and one large body, else a title alone, else as little as can be."""
    others = [*FOOTERS, PP_PLACEHOLDER.DATE]
    count = sum(shape.placeholder_format.type not in others for shape in layout.placeholders)
    is_cover = bool(_holding(layout, [PP_PLACEHOLDER.CENTER_TITLE]))
    has_body = _main_body(layout, slide) is not None
    return _heading(layout, slide) is not None, has_body, not is_cover, -count


def _content_frame(layout: Any, slide: SlideBox) -> Frame:
    heading, main = _heading(layout, slide), _main_body(layout, slide)
    title = Slot(
        SlideBox(0.05 * slide.width, 0.05 * slide.height, 0.9 * slide.width, slide.height / 7)
    )
    if heading is not None:
        title = _slot(layout, heading)
    top = title.box.bottom + 0.015 * slide.height
    body = Slot(SlideBox(title.box.left, top, title.box.width, 0.9 * slide.height - top))
    if main is not None and _box(main).top >= title.box.bottom - 0.02 * slide.height:
        body = _slot(layout, main)
    lettered = main if main is not None else heading
    return Frame(layout, title, body, palette_of(layout, _styles(layout, lettered)))


def _cover_frame(layout: Any, slide: SlideBox) -> Frame:
    heading = _holding(layout, _TITLES)[0]
    title, under = _slot(layout, heading), _holding(layout, _BODIES)
    room = max(0.92 * slide.height - title.box.bottom, 0.1 * slide.height)
    body = Slot(title.box._replace(top=min(title.box.bottom, slide.height - room), height=room))
    if under:
        body = _slot(layout, under[0])
    return Frame(layout, title, body, palette_of(layout, _styles(layout, heading)))


def _styles(layout: Any, shape: Any) -> list[Any]:
    """The a:lvl1pPr elements that text in a placeholder inherits from, the nearest first."""
    master = layout.slide_master.element
    is_title = shape is not None and shape.placeholder_format.type in _TITLES
    kind = "title" if is_title else "body"
    return [
        *([] if shape is None else shape.element.xpath(".//a:lstStyle/a:lvl1pPr")),
        *master.xpath(f".//p:sp[.//p:ph/@type='{kind}']//a:lstStyle/a:lvl1pPr"),
        *master.xpath(f"p:txStyles/p:{kind}Style/a:lvl1pPr"),
    ]


def _slot(layout: Any, shape: Any) -> Slot:
    def inherited(path: str, attribute: str, usual: str) -> str:
        found = (level.find(path) for level in _styles(layout, shape))
        values = (each.get(attribute) for each in found if each is not None)
        return next(filter(None, values), usual)

    return Slot(
        _box(shape),
        shape.placeholder_format.idx,
        int(inherited("{*}defRPr", "sz", "1800")) / 100,
        inherited("{*}defRPr", "cap", "none") != "none",
        int(inherited("{*}lnSpc/{*}spcPct", "val", "100000")) / 100000,
    )
