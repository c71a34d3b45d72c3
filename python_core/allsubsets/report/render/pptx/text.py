"""Words on a slide. PowerPoint shrinks text only once it is edited, so sizes are fitted here."""

import re
from collections.abc import Sequence
from typing import Any

from pptx.util import Pt

from allsubsets.report.document.blocks import Paragraph
from allsubsets.report.document.styled import runs_of
from allsubsets.report.document.text_fit import line_count, printable
from allsubsets.report.render.pptx.layouts import Slot
from allsubsets.report.render.pptx.palette import solid

LINE = 1.2 * 96 / 72  # Pixels of a line, for each point of its type.
GAP = 0.6  # Between paragraphs, as a part of the type's size.
INSETS = (20, 10)  # Pixels that a text box keeps free, across and down.
_SMALL_PRINT = 0.85
# PowerPoint reads _x0041_ as the letter A, unless it is cut across two runs.
_ESCAPE = re.compile("(?<=_)(?=x[0-9A-Fa-f]{4}_)")


def add_words(
    paragraph: Any, text: str, size: float | None, colour: Any = None, *, bold: bool = False
) -> None:
    """Without a size or a colour, it takes the template's. `colour` makes a colour element."""
    for styled in runs_of(text):
        for piece in _ESCAPE.split(printable(styled.text).replace("\n", " ")):
            run = paragraph.add_run()
            run.text = piece
            run.font.size = None if size is None else Pt(size)
            run.font.bold, run.font.italic = bold or None, styled.italic or None
            if colour is not None:
                run.font._rPr.append(solid(colour()))


def size_of(paragraph: Paragraph, size: float) -> float:
    return round(size * _SMALL_PRINT) if paragraph.tone == "note" else size


def height_of(paragraphs: Sequence[Paragraph], size: float, slot: Slot, wider: float) -> float:
    """In pixels. `wider` is the width of the template's font against Calibri's."""
    height = INSETS[1] - GAP * size * 96 / 72
    for paragraph in paragraphs:
        text, own = printable(paragraph.whole), size_of(paragraph, size)
        room = slot.box.width - INSETS[0]
        lines = line_count(text.upper() if slot.capitals else text, own * wider, room)
        height += lines * own * LINE * slot.spacing + GAP * size * 96 / 72
    return height


def fitting_size(
    paragraphs: Sequence[Paragraph], sizes: tuple[float, float], slot: Slot, wider: float
) -> float:
    """The largest in the range at which they fit, or else the least."""
    least, size = sizes
    while size > least and height_of(paragraphs, size, slot, wider) > slot.box.height:
        size -= 1
    return max(size, least)
