"""Excel's own charts. Each choice is written out, as Excel's defaults for absent ones are odd."""

from typing import Any

from openpyxl.chart import BarChart, ScatterChart
from openpyxl.chart.axis import ChartLines
from openpyxl.chart.data_source import (
    AxDataSource,
    NumData,
    NumDataSource,
    NumFmt,
    NumRef,
    NumVal,
    StrData,
    StrRef,
    StrVal,
)
from openpyxl.chart.error_bar import ErrorBars
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.legend import Legend, LegendEntry
from openpyxl.chart.marker import Marker
from openpyxl.chart.series import Series, SeriesLabel
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.colors import ColorChoice
from openpyxl.drawing.fill import PatternFillProperties
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.drawing.text import (
    CharacterProperties,
    Paragraph,
    ParagraphProperties,
    RegularTextRun,
    RichTextProperties,
)
from openpyxl.utils import absolute_coordinate, quote_sheetname

from allsubsets.report.document import style
from allsubsets.report.document.blocks import BAR_GAP, Axis, Chart
from allsubsets.report.document.style import Lettering
from allsubsets.report.document.text_fit import printable
from allsubsets.report.render.xlsx.page import Area, Page, PlacedChart, PlacedSeries

_EMU_PER_POINT = 12700
_CM_PER_PIXEL = 2.54 / 96
_AXIS_SIZE = 10
_UPWARD = -5400000
_POSITIONS = {"right": "r", "left": "l", "above": "t", "below": "b"}


class _References:
    """References carry their values too, for viewers that do not calculate."""

    def __init__(self, grid: Page, sheet: str) -> None:
        self.grid, self.sheet = grid, quote_sheetname(sheet)

    def formula(self, area: Area) -> str:
        return f"{self.sheet}!{absolute_coordinate(area.address)}"

    def numbers(self, area: Area) -> NumRef:
        values = self.grid.values(area)
        points = [NumVal(idx=at, v=value) for at, value in enumerate(values) if value is not None]
        code = self.grid.cells[area.top, area.left][1].number_format
        cache = NumData(formatCode=code, ptCount=len(values), pt=points)
        return NumRef(f=self.formula(area), numCache=cache)

    def words(self, area: Area) -> StrRef:
        values = self.grid.values(area)
        points = [StrVal(idx=at, v=printable(str(value))) for at, value in enumerate(values)]
        return StrRef(f=self.formula(area), strCache=StrData(ptCount=len(values), pt=points))


class _Labels(DataLabelList):
    """openpyxl does not say that their number format is their own, rather than the cells'."""

    __elements__ = DataLabelList.__elements__
    __nested__ = DataLabelList.__nested__

    def to_tree(self, *args: Any, **kwargs: Any) -> Any:
        tree = super().to_tree(*args, **kwargs)
        for number_format in tree.findall("numFmt"):
            number_format.set("sourceLinked", "0")
        return tree


def native_chart(placed: PlacedChart, grid: Page, sheet: str) -> Any:
    chart, references = placed.chart, _References(grid, sheet)
    native = ScatterChart(scatterStyle="lineMarker") if chart.x_axis else BarChart(barDir="bar")
    for position, entry in enumerate(placed.series):
        series = Series(idx=position, order=position)
        series.tx = SeriesLabel(strRef=references.words(entry.name))
        if placed.categories:
            series.cat = AxDataSource(strRef=references.words(placed.categories))
            _draw_bars(series, entry, chart, references)
        else:
            _draw_points(series, entry, references)
        native.series.append(series)

    _number_axis(native.y_axis, chart.value_axis, upward=chart.x_axis is not None)
    if chart.x_axis:
        _number_axis(native.x_axis, chart.x_axis, upward=False)
        native.x_axis.majorGridlines = None
        native.x_axis.crosses = native.y_axis.crosses = "min"
        native.x_axis.crossBetween = native.y_axis.crossBetween = "midCat"
    else:
        _category_axis(native.x_axis)
        native.y_axis.crosses = "max"  # At the bottom, as the categories run downward.
        native.y_axis.crossBetween = "between"
        native.gapWidth, native.overlap = round(100 * BAR_GAP), 100 if chart.overlaid else 0
    if not chart.has_grid:
        native.y_axis.majorGridlines = None

    native.varyColors = native.roundedCorners = native.visible_cells_only = False
    native.title = _title(chart.title, _font(style.CHART_TITLE))
    native.legend = _legend(placed) if chart.has_legend else None
    native.graphical_properties = GraphicalProperties(solidFill="FFFFFF", ln=_line(style.GRID))
    native.plot_area.spPr = GraphicalProperties(noFill=True, ln=LineProperties(noFill=True))
    top, left, bottom, right = placed.area
    if top == bottom:
        native.anchor = placed.area.address
        native.width, native.height = (side * _CM_PER_PIXEL for side in chart.size)
    else:
        corners = AnchorMarker(col=left - 1, row=top - 1), AnchorMarker(col=right, row=bottom)
        native.anchor = TwoCellAnchor("oneCell", *corners)
    return native


def _draw_bars(series: Series, entry: PlacedSeries, chart: Chart, references: _References) -> None:
    pen = style.pen_of(entry.series)
    series.val = NumDataSource(numRef=references.numbers(entry.values))
    series.invertIfNegative = False
    series.spPr = GraphicalProperties(solidFill=pen.colour, ln=LineProperties(noFill=True))
    if pen.hatched:
        ink, paper = ColorChoice(srgbClr=pen.colour), ColorChoice(srgbClr="FFFFFF")
        hatch = PatternFillProperties(prst="wdUpDiag", fgClr=ink, bgClr=paper)
        series.spPr = GraphicalProperties(pattFill=hatch, ln=_line(pen.colour))
    if entry.minus and entry.plus:
        series.errBars = ErrorBars(
            errValType="cust",
            noEndCap=False,
            minus=NumDataSource(numRef=references.numbers(entry.minus)),
            plus=NumDataSource(numRef=references.numbers(entry.plus)),
            spPr=GraphicalProperties(ln=_line(style.WHISKER.colour, style.WHISKER.weight)),
        )
        # openpyxl would write these two in the opposite order to the schema's.
        elements = [name for name in ErrorBars.__elements__ if name != "plus"]
        elements.insert(elements.index("minus"), "plus")
        series.errBars.__elements__ = tuple(elements)
    if chart.shows_values:
        series.dLbls = _labels("outEnd", _font(style.CHART_LABEL), value=True)
        series.dLbls.numFmt = style.excel_format(0, "points")


def _draw_points(series: Series, entry: PlacedSeries, references: _References) -> None:
    assert entry.x is not None
    drawn, pen = entry.series, style.pen_of(entry.series)
    series.xVal = AxDataSource(numRef=references.numbers(entry.x))
    series.yVal = NumDataSource(numRef=references.numbers(entry.values))
    series.smooth = False
    line = LineProperties(noFill=True)
    if pen.weight:
        line = _line(pen.colour, pen.weight, dashed=pen.dashed)
    series.spPr = GraphicalProperties(ln=line)
    series.marker = Marker("none")
    if pen.marker != "none":
        paint = GraphicalProperties(solidFill=pen.colour, ln=_line(pen.colour))
        series.marker = Marker(pen.marker, pen.marker_size, paint)
    if drawn.labels:
        series.dLbls = _labels(_POSITIONS[drawn.sides[0]], _font(pen.labels), value=False)


def _labels(position: str, font: CharacterProperties, *, value: bool) -> DataLabelList:
    return _Labels(
        dLblPos=position,
        txPr=_lettering(font, RichTextProperties(wrap="none")),
        showVal=value,
        showSerName=not value,
        showCatName=False,
        showLegendKey=False,
        showPercent=False,
        showBubbleSize=False,
    )


def _number_axis(native: Any, axis: Axis, *, upward: bool) -> None:
    _plain_axis(native, style.GREY)
    native.axPos = "l" if upward else "b"
    native.title = _title(axis.title, _font(Lettering(_AXIS_SIZE, style.GREY)), upward=upward)
    native.numFmt = NumFmt(style.excel_format(axis.maximum, axis.format), sourceLinked=False)
    native.scaling.min, native.scaling.max = axis.minimum, axis.maximum
    native.majorUnit = axis.step
    native.majorGridlines = ChartLines(GraphicalProperties(ln=_line(style.GRID)))


def _category_axis(native: Any) -> None:
    _plain_axis(native, style.INK)
    # With their angle given, LibreOffice too shows every name.
    native.txPr = _lettering(_font(style.CHART_LABEL), RichTextProperties(rot=0, vert="horz"))
    native.axPos, native.tickLblPos, native.crosses = "l", "low", "autoZero"
    native.scaling.orientation = "maxMin"
    native.tickLblSkip = 1
    native.noMultiLvlLbl = True


def _plain_axis(native: Any, colour: str) -> None:
    native.delete = False
    native.scaling.orientation = "minMax"
    native.tickLblPos = "nextTo"
    native.txPr = _lettering(_font(Lettering(_AXIS_SIZE, colour)))
    native.spPr = GraphicalProperties(ln=_line(style.RULE))


def _legend(placed: PlacedChart) -> Legend:
    hidden = [
        LegendEntry(idx=position, delete=True)
        for position, entry in enumerate(placed.series)
        if not entry.series.in_legend
    ]
    return Legend("b", hidden, overlay=False, txPr=_lettering(_font(style.CHART_LABEL)))


def _title(text: str, font: CharacterProperties, *, upward: bool = False) -> Title:
    run = RegularTextRun(rPr=font, t=printable(text))
    paragraph = Paragraph(pPr=ParagraphProperties(defRPr=font), r=[run])
    body = RichTextProperties(rot=_UPWARD, vert="horz") if upward else None
    return Title(tx=Text(rich=RichText(bodyPr=body, p=[paragraph])), overlay=False)


def _font(lettering: Lettering) -> CharacterProperties:
    return CharacterProperties(
        sz=lettering.size * 100, b=lettering.bold, solidFill=lettering.colour
    )


def _lettering(font: CharacterProperties, body: RichTextProperties | None = None) -> RichText:
    paragraph = Paragraph(pPr=ParagraphProperties(defRPr=font), endParaRPr=font)
    paragraph.r = []  # openpyxl adds an empty run, which text properties must not have.
    return RichText(bodyPr=body, p=[paragraph])


def _line(colour: str, points: float = 0.75, *, dashed: bool = False) -> LineProperties:
    width = round(points * _EMU_PER_POINT)
    return LineProperties(solidFill=colour, w=width, prstDash="dash" if dashed else "solid")
