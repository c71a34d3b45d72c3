"""The workbook's own chart, with its cells, as PowerPoint and Word hold one."""

from dataclasses import dataclass
from typing import Any

from lxml import etree
from openpyxl import Workbook
from openpyxl.xml.functions import tostring

from allsubsets.report.document.blocks import Chart
from allsubsets.report.document.style import excel_format
from allsubsets.report.render.xlsx.chart_data import place_chart_data
from allsubsets.report.render.xlsx.charts import native_chart
from allsubsets.report.render.xlsx.page import Area, Page, PlacedChart
from allsubsets.report.render.xlsx.worksheet import write_grid
from allsubsets.xlsx import saved

NAMESPACES = {
    "a": "http://schemas.openxmlformats.org/drawingml/2006/main",
    "c": "http://schemas.openxmlformats.org/drawingml/2006/chart",
    "r": "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
}
EMU_PER_PIXEL = 9525
_SHEET = "Data"


def element(xml: str) -> Any:
    """An element from our own XML, whose prefixes need no declaring."""
    declared = " ".join(f'xmlns:{prefix}="{name}"' for prefix, name in NAMESPACES.items())
    return etree.fromstring(f"<wrapper {declared}>{xml}</wrapper>")[0]


@dataclass(frozen=True)
class EmbeddedChart:
    space: Any  # The c:chartSpace element.
    workbook: bytes  # What "Edit Data" opens.

    def find(self, path: str) -> list[Any]:
        return self.space.xpath(path, namespaces=NAMESPACES)

    def remove(self, path: str) -> None:
        for found in self.find(path):
            found.getparent().remove(found)

    def resize_lettering(self, zoom: float) -> None:
        """With the chart, so that labels that kept apart still do."""
        for lettering in self.find(".//*[@sz]"):
            lettering.set("sz", str(max(100, round(int(lettering.get("sz")) * zoom / 50) * 50)))

    def xml(self, workbook_id: str) -> bytes:
        """The part's content, given the id of its relationship to the workbook."""
        link = f'<c:externalData r:id="{workbook_id}"><c:autoUpdate val="0"/></c:externalData>'
        self.space.append(element(link))
        return etree.tostring(self.space, xml_declaration=True, encoding="UTF-8", standalone=True)


def embedded(chart: Chart) -> EmbeddedChart:
    """Without a frame or a background."""
    placed = PlacedChart(chart, Area(1, 1, 1, 1))
    page = Page(charts=[placed], widths=[320 if chart.categories else 90, 90, 90])
    place_chart_data(page, top=1)
    page.panels.append(Area(1, 1, *map(max, zip(*page.cells, strict=True))))
    book = Workbook()
    book.active.title = _SHEET
    write_grid(book.active, page, charts=False)
    book.active.print_area = None

    space = etree.fromstring(tostring(native_chart(placed, page, _SHEET)._write()))
    made = EmbeddedChart(space, saved(book))
    clear = element("<c:spPr><a:noFill/><a:ln><a:noFill/></a:ln></c:spPr>")
    space.replace(made.find("c:spPr")[0], clear)
    # Once the data is edited, a label without a format of its own would show every decimal.
    for labels in made.find(".//c:dLbls[c:showVal/@val='1'][not(c:numFmt)]"):
        format = element('<c:numFmt sourceLinked="0"/>')
        format.set("formatCode", excel_format(0, "points"))
        labels.insert(len(labels.findall("c:dLbl", NAMESPACES)), format)
    return made


def alternative_text(chart: Chart) -> str:
    """For a screen reader."""
    return f"{'Bar chart' if chart.categories else 'Chart'}: {chart.title}"
