"""The APA sheet: the paper's text and tables, to paste."""

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.handover.paper import paper
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.document.blocks import Block, Heading, Paragraph


def apa(context: Context) -> SheetBody:
    written = paper(context, figures=False)
    blocks: list[Block] = []
    for section in written.sections:
        blocks += [Heading(section.heading, apa=True), *map(Paragraph, section.paragraphs)]
    for exhibit in written.exhibits:
        blocks += [Heading(exhibit.number, apa=True), exhibit.block, Paragraph(exhibit.note)]
    blocks.append(Heading("References", apa=True))
    blocks += [Paragraph(entry, "reference") for entry in written.references]
    return SheetBody("For a paper", blocks)
