"""Made-up firms' PowerPoint templates, each with a trait that real ones have."""

from io import BytesIO
from zipfile import ZipFile

from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Inches

SECRET = "Another client's figures"
_THEME, _MASTER = "ppt/theme/theme1.xml", "ppt/slideMasters/slideMaster1.xml"


def saved(presentation, *changes):
    """Each change is (part, old, new)."""
    plain, changed = BytesIO(), BytesIO()
    presentation.save(plain)
    with ZipFile(plain) as source, ZipFile(changed, "w") as copy:
        for name in source.namelist():
            content = source.read(name)
            for part, old, new in changes:
                if part == name:
                    assert old.encode() in content
                    content = content.replace(old.encode(), new.encode())
            copy.writestr(name, content)
    return changed.getvalue()


def wide():
    presentation = Presentation()
    presentation.slide_width = Inches(13.333)
    for owner in (presentation.slide_master, *presentation.slide_layouts):
        for shape in owner.placeholders:
            if shape.element.spPr.xfrm is not None:
                shape.left, shape.width = shape.left * 4 // 3, shape.width * 4 // 3
    return presentation


def keeping(presentation, *names):
    for layout in list(presentation.slide_layouts):
        if layout.name not in names:
            presentation.slide_layouts.remove(layout)
    return presentation


def potx():
    """4:3, with a font of its own."""
    kind = ("[Content_Types].xml", "presentation.main+xml", "template.main+xml")
    return saved(Presentation(), kind, (_THEME, '"Calibri"', '"Arial"'))


def samples():
    """Sample slides in a section, with notes, a link from the master, and renamed layouts."""
    presentation = wide()
    for number, layout in enumerate(presentation.slide_layouts):
        layout.name = f"Folie {number}"
    slide = presentation.slides.add_slide(presentation.slide_layouts[1])
    slide.shapes.title.text = slide.notes_slide.notes_text_frame.text = SECRET
    presentation.slide_master.placeholders[3].click_action.target_slide = slide
    presentation.slide_layouts[1].placeholders[3].text = "Example & Co"
    order = presentation.slide_master.element.sldLayoutIdLst
    order[:] = order[::-1]
    for extensions in presentation.element.xpath("p:extLst"):
        presentation.element.remove(extensions)
    presentation.element.append(
        parse_xml(
            f'<p:extLst {nsdecls("p")}><p:ext uri="{{521415D9-36F7-43E2-AB2F-B90AF26B5E84}}">'
            '<s:sectionLst xmlns:s="http://schemas.microsoft.com/office/powerpoint/2010/main">'
            '<s:section name="Samples" id="{00000000-0000-0000-0000-000000000001}"><s:sldIdLst>'
            f'<s:sldId id="{slide.slide_id}"/></s:sldIdLst></s:section></s:sectionLst>'
            "</p:ext></p:extLst>"
        )
    )
    return saved(presentation)


def dark():
    """By its colour map. Its first accent is lost on its background."""
    swapped = (_MASTER, 'bg1="lt1" tx1="dk1"', 'bg1="dk1" tx1="lt1"')
    return saved(wide(), swapped, (_THEME, "4F81BD", "101828"))


def painted():
    """Dark by a fill and white text, while the theme's text stays black."""
    presentation = wide()
    fill = presentation.slide_master.background.fill
    fill.solid()
    fill.fore_color.rgb = RGBColor(0x12, 0x30, 0x3A)
    return saved(presentation, (_MASTER, 'schemeClr val="tx1"', 'schemeClr val="bg1"'))


TEMPLATES = {
    "potx": potx,
    "samples": samples,
    "dark": dark,
    "painted": painted,
    "titles_only": lambda: saved(keeping(wide(), "Title Only", "Two Content")),
    "cover_only": lambda: saved(keeping(wide(), "Title Slide")),
    "blank_only": lambda: saved(keeping(wide(), "Blank")),
}
