"""Reading slides and papers back, with none of the code that wrote them."""

from functools import cache
from io import BytesIO
from zipfile import ZipFile

from lxml import etree
from openpyxl import load_workbook
from openpyxl.utils import range_to_tuple
from openxml_audit import OpenXmlValidator

from allsubsets.frontend.results import source_of
from allsubsets.report.build import file_bytes
from allsubsets.report.render.formats import FORMATS
from tests.report.cases import result

C = {"c": "http://schemas.openxmlformats.org/drawingml/2006/chart"}


@cache
def written(case, suffix, template=None):
    return file_bytes(source_of(result(case)), FORMATS[suffix], template)


def parts(content):
    with ZipFile(BytesIO(content)) as archive:
        assert len(set(archive.namelist())) == len(archive.namelist())
        return {name: archive.read(name) for name in archive.namelist()}


def schema_errors(content, path):
    path.write_bytes(content)
    return [str(error) for error in OpenXmlValidator().validate(path).errors]


def bars(chart_part):
    """For each category, its bar's length and the ends of its error bar."""
    space, found = etree.fromstring(chart_part.blob), {}

    def points(series, path):
        cached = series.xpath(f"{path}//c:pt", namespaces=C)
        return {point.get("idx"): point[0].text for point in cached}

    for series in space.xpath(".//c:barChart/c:ser", namespaces=C):
        minus, plus = (points(series, f"c:errBars/c:{end}") for end in ("minus", "plus"))
        for at, text in points(series, "c:val").items():
            value = float(text)
            ends = (value - float(minus[at]), value + float(plus[at])) if plus else ()
            found[points(series, "c:cat")[at]] = (value, *ends)
    return found


def cached_and_embedded(chart_part):
    """Each value that a chart shows, with the cell that Edit Data would give for it."""
    (link,) = chart_part.rels.values()
    book = load_workbook(BytesIO(link.target_part.blob))
    for reference in etree.fromstring(chart_part.blob).xpath(".//*[c:f]", namespaces=C):
        sheet, (left, top, _, _) = range_to_tuple(reference[0].text)
        is_number = reference.tag.endswith("numRef")
        for point in reference.xpath(".//c:pt", namespaces=C):
            cell = book[sheet].cell(top + int(point.get("idx")), left)
            assert cell.data_type != "f"
            yield float(point[0].text) if is_number else point[0].text, cell.value
