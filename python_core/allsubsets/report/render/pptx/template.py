"""An empty presentation to fill: a firm's template without its slides, or our own."""

import re
import zlib
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from lxml import etree
from pptx import Presentation
from pptx.exc import PythonPptxError
from pptx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from pptx.opc.package import XmlPart

from allsubsets.errors import InputError
from allsubsets.report.document.handover import SlideTemplate
from allsubsets.report.render.pptx.house_style import house_presentation
from allsubsets.report.render.pptx.layouts import Layouts, layouts_of

_TYPES = "[Content_Types].xml"
_MAIN_TYPE = re.compile(rb"(?<=presentationml\.)(template|slideshow|presentation)(?=\.main\+xml)")
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_LARGEST = 2**29  # Bytes, unpacked.
_SAVE_AGAIN = "Open it in PowerPoint, and save it as .pptx or .potx"
# python-pptx reads a part when it is first used, and has no one error for a part that is wrong.
_DAMAGE = (
    *(BadZipFile, zlib.error, etree.LxmlError, PythonPptxError),
    *(LookupError, ValueError, AttributeError, TypeError, RuntimeError, EOFError),
)
# These describe the template's own slides, and may keep them in the file.
_ABOUT_SLIDES = (
    RELATIONSHIP_TYPE.SLIDE,
    RELATIONSHIP_TYPE.THUMBNAIL,
    RELATIONSHIP_TYPE.EXTENDED_PROPERTIES,
)


def checked(path: Path) -> SlideTemplate:
    try:
        template = SlideTemplate(str(path), path.read_bytes())
    except OSError as error:
        reason = "it is a folder" if path.is_dir() else error.strerror
        raise InputError(
            f"The template '{path}' cannot be read: {reason}. Name a .pptx or .potx file."
        ) from error
    opened(template)
    return template


def opened(template: SlideTemplate | None) -> tuple[Any, Layouts]:
    if template is None:
        presentation = house_presentation()
        _drop_slides(presentation)
        return presentation, layouts_of(presentation)
    try:
        presentation = Presentation(_as_presentation(template))
        _drop_slides(presentation)
        if not any(len(master.slide_layouts) for master in presentation.slide_masters):
            raise _refused(template, "has no slide layouts. Add one in View > Slide Master.")
        return presentation, layouts_of(presentation)
    except InputError:
        raise
    except _DAMAGE as error:
        raise _refused(template, f"is damaged. {_SAVE_AGAIN} again.") from error


def _refused(template: SlideTemplate, why: str) -> InputError:
    return InputError(f"The template '{template.name}' {why}")


def _as_presentation(template: SlideTemplate) -> BytesIO:
    """A .potx differs from a .pptx in one word, by which python-pptx refuses it."""
    if template.content.startswith(_OLD_OFFICE):
        why = f"is in an old format, or has a password. {_SAVE_AGAIN} without a password."
        raise _refused(template, why)
    other = _refused(template, "is not a PowerPoint file. Name a .pptx or .potx file.")
    if not template.content.startswith(b"PK"):
        raise other
    content = BytesIO()
    with ZipFile(BytesIO(template.content)) as source, ZipFile(content, "w") as copy:
        if sum(entry.file_size for entry in source.infolist()) > _LARGEST:
            raise _refused(template, "is too large. Delete its slides and videos, and save it.")
        types = source.read(_TYPES) if _TYPES in source.namelist() else b""
        if re.search(rb"ms-powerpoint\.\w+\.macroEnabled\.main", types):
            raise _refused(template, f"holds macros. {_SAVE_AGAIN}.")
        if not _MAIN_TYPE.search(types):
            raise other
        for name in dict.fromkeys(source.namelist()):
            part = _MAIN_TYPE.sub(b"presentation", types) if name == _TYPES else source.read(name)
            copy.writestr(name, part)
    return content


def _drop_slides(presentation: Any) -> None:
    """Sample slides may be another client's, so nothing of them may stay in the file."""
    root, package = presentation.element, presentation.part.package
    for listing in root.xpath("p:custShowLst | p:extLst/p:ext[*[local-name()='sectionLst']]"):
        listing.getparent().remove(listing)
    for part in package.iter_parts():  # Those that say which slides to show, and to outline.
        if part.content_type == CONTENT_TYPE.PML_PRES_PROPS:
            part._blob = re.sub(rb"<p:(custShow|sldRg) [^>]*/>", b"<p:sldAll/>", part.blob)
        elif part.content_type == CONTENT_TYPE.PML_VIEW_PROPS:
            part._blob = re.sub(rb"(?s)<p:sldLst>.*?</p:sldLst>", b"", part.blob)
    for owner in (package, *package.iter_parts()):
        for key, link in list(owner._rels.items()):
            if link.reltype in _ABOUT_SLIDES:
                owner._rels.pop(key)
                if isinstance(owner, XmlPart):
                    for user in owner._element.xpath(f".//*[@r:id='{key}']"):
                        user.getparent().remove(user)
