"""The workbook's own chart, with its cells, as PowerPoint and Word hold one."""

from dataclasses import dataclass
from typing import Any

from lxml import etree
from openpyxl import Workbook
from openpyxl.xml.functions import tostring

from allsubsets.report.document.blocks import Chart
from allsubsets.report.document.text_fit import pixels
from allsubsets.report.render.xlsx.chart_data import place_chart_data
from allsubsets.report.render.xlsx.charts import native_chart
from allsubsets.report.render.xlsx.page import Area, Page, PlacedChart
from allsubsets.report.render.xlsx.plot_area import NAME_SIZE, bars_layout, least_height
from allsubsets.report.render.xlsx.worksheet import write_grid
from allsubsets.xlsx import saved

NAMESPACES = {
    "a": "http://schemas.openxmlformats.org/drawingml/2006/main",
    "c": "http://schemas.openxmlformats.org/drawingml/2006/chart",
    "r": "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
}
EMU_PER_PIXEL = 9525
_SHEET = "Data"
_BAR, _LEAST_FOR_BARS, _NARROWEST = 15, 300, 540  # In pixels.
_WIDER = 1.1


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

    def xml(self, workbook_id: str) -> bytes:
        """The part's content, given the id of its relationship to the workbook."""
        link = f'<c:externalData r:id="{workbook_id}"><c:autoUpdate val="0"/></c:externalData>'
        self.space.append(element(link))
        return etree.tostring(self.space, xml_declaration=True, encoding="UTF-8", standalone=True)


def least_size(chart: Chart) -> tuple[float, float]:
    """The pixels that it needs with its lettering as it is. Points' labels need all of theirs."""
    if not chart.categories:
        return chart.size
    abreast = 1 if chart.overlaid else len(chart.series)
    names = max(pixels(name, NAME_SIZE) for name in chart.categories)
    slots = len(chart.categories) * (abreast - 0.75) * _BAR
    return max(names + _LEAST_FOR_BARS, _NARROWEST), least_height(chart) + slots


def embedded(chart: Chart, width: float, height: float, zoom: float) -> EmbeddedChart:
    """For a place of so many pixels, with its lettering `zoom` times as large, and no frame."""
    placed = PlacedChart(chart, Area(1, 1, 1, 1))
    page = Page(charts=[placed], widths=[320 if chart.categories else 90, 90, 90])
    place_chart_data(page, top=1)
    page.panels.append(Area(1, 1, *map(max, zip(*page.cells, strict=True))))
    book = Workbook()
    book.active.title = _SHEET
    write_grid(book.active, page, charts=False)
    book.active.print_area = None

    # Outside a workbook, LibreOffice loses the series that come before a longer one.
    placed.series.sort(key=lambda entry: -len(entry.series.values))
    native = native_chart(placed, page, _SHEET)
    if chart.categories:  # A font of the user's may be wider than ours.
        native.layout = bars_layout(chart, width / zoom / _WIDER, height / zoom)
    space = etree.fromstring(tostring(native._write()))
    made = EmbeddedChart(space, saved(book))
    clear = element("<c:spPr><a:noFill/><a:ln><a:noFill/></a:ln></c:spPr>")
    space.replace(made.find("c:spPr")[0], clear)
    for lettering in made.find(".//*[@sz]"):
        lettering.set("sz", str(max(100, round(int(lettering.get("sz")) * zoom / 50) * 50)))
    return made


def alternative_text(chart: Chart) -> str:
    """For a screen reader."""
    return f"{'Bar chart' if chart.categories else 'Chart'}: {chart.title}"
