"""Our own template: python-pptx's, made 16:9 and given the report's colours."""

from typing import Any

from lxml import etree
from pptx import Presentation
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.util import Inches

from allsubsets.report.document import style
from allsubsets.report.render.office.chart import NAMESPACES, element

_WIDTH, _HEIGHT = 12192000, 6858000
_COLOURS = {
    "dk1": style.INK,
    "dk2": style.NAVY,
    "lt2": style.TINT,
    **{f"accent{n}": style.LOOKS[look].colour for n, look in enumerate((0, 1, 4, 3, 6, 5), 1)},
}
# Left, top, width and height, in inches: the title, the body, the date, the footer and the number.
_MASTER = (
    (0.55, 0.35, 12.23, 1.05),
    (0.55, 1.5, 12.23, 5.5),
    (0.55, 7.02, 2.5, 0.3),
    (3.5, 7.02, 6.33, 0.3),
    (11.28, 7.02, 1.5, 0.3),
)
_COVER = ((0.9, 1.5, 11.5, 2.3), (0.9, 4.0, 11.5, 2.2))
_KEPT_LAYOUTS = ("Title Slide", "Title and Content", "Title Only", "Blank")


def house_presentation() -> Any:
    presentation = Presentation()
    presentation.slide_width, presentation.slide_height = _WIDTH, _HEIGHT
    del presentation.element.sldSz.attrib["type"]
    master, layouts = presentation.slide_master, presentation.slide_layouts
    for layout in [layout for layout in layouts if layout.name not in _KEPT_LAYOUTS]:
        layouts.remove(layout)
    _recolour(master.part.part_related_by(RELATIONSHIP_TYPE.THEME))
    for shapes, boxes in ((master.placeholders, _MASTER), (layouts[0].placeholders, _COVER)):
        for shape, box in zip(shapes, boxes, strict=False):
            shape.left, shape.top, shape.width, shape.height = map(Inches, box)

    (title,) = master.element.xpath("p:txStyles/p:titleStyle/a:lvl1pPr")
    title.set("algn", "l")
    title.find("a:defRPr", NAMESPACES).attrib.update({"sz": "2600", "b": "1"})
    title.find(".//a:schemeClr", NAMESPACES).set("val", "tx2")
    (body,) = master.element.xpath("p:txStyles/p:bodyStyle/a:lvl1pPr")
    body.find("a:defRPr", NAMESPACES).set("sz", "2000")
    _paint_cover(layouts[0])
    return presentation


def _recolour(part: Any) -> None:
    theme = etree.fromstring(part.blob)
    for name, colour in _COLOURS.items():
        theme.find(f".//a:clrScheme/a:{name}", NAMESPACES)[:] = [
            element(f'<a:srgbClr val="{colour}"/>')
        ]
    part._blob = etree.tostring(theme, xml_declaration=True, encoding="UTF-8", standalone=True)


def _paint_cover(layout: Any) -> None:
    layout.background.fill.solid()
    layout.element.xpath(".//p:bgPr/a:solidFill")[0][:] = [element('<a:schemeClr val="tx2"/>')]
    for shape, size, anchor in zip(layout.placeholders, (4000, 2000), "bt", strict=False):
        shape.element.xpath(".//a:bodyPr")[0].set("anchor", anchor)
        shape.element.xpath(".//a:lstStyle")[0][:] = [
            element(
                f'<a:lvl1pPr marL="0" indent="0" algn="l"><a:buNone/><a:defRPr sz="{size}">'
                '<a:solidFill><a:schemeClr val="bg1"/></a:solidFill></a:defRPr></a:lvl1pPr>'
            )
        ]
