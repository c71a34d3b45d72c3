"""The colours, marks and number formats that every rendering of a report shares."""

from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal, localcontext
from typing import Literal

from allsubsets.report.document.blocks import Arrow, Format, Series, TableBlock, Value

INK = "1F2933"
NAVY = "1F3A5F"
GREY = "5F6B7A"
FAINT = "8A96A3"
RULE = "B8C2CC"
GRID = "E4E8EC"
TINT = "EEF2F6"
SHADE = "C9DAEA"
CHOSEN = "FFF1C2"
LINK = "1F5FA8"
WARNING_INK = "7A2E0E"
WARNING_FILL = "FDEBDD"
# Dark letters are easy to read on all of these.
HEAT = ("FFFFFF", "EDF3F9", "D9E6F2", "C3D7EB", "ABC6E2", "92B5DA", "79A3D0")
_ARROWS: dict[Arrow, tuple[str, str]] = {"up": ("▲", "CFE8D9"), "down": ("▼", "F9D9C4")}
CELL_FILLS = (CHOSEN, *HEAT, *(colour for _, colour in _ARROWS.values()))

MarkerShape = Literal["circle", "square", "triangle", "diamond", "none"]


@dataclass(frozen=True)
class Look:
    """Looks differ in lightness, marker and dash too, so that they survive greyscale."""

    colour: str
    marker: MarkerShape
    hatched: bool = False  # Of bars.
    dashed: bool = False
    marker_size: int = 7  # In points.


LOOKS = (
    Look("2F5D8C", "circle"),
    Look("E08A2E", "square"),
    Look("1F2933", "triangle", dashed=True),
    Look("8FB8DC", "diamond"),
    Look("3B8B7A", "circle", hatched=True, dashed=True),
    Look("C9A3C4", "triangle"),
    Look("B5491F", "triangle", hatched=True, marker_size=9),
    Look("A9B3BE", "circle", marker_size=5),
    Look("E08A2E", "diamond", marker_size=13),
    Look("7B8794", "none", dashed=True),
    Look("C4CCD4", "none"),
    Look("6F9BC6", "circle"),
)
_LINE_WEIGHTS = {"line": 1.75, "guide": 1}
SERIES_LOOKS = 6  # The first looks are for series of equal standing; the rest have a meaning.
NEGATIVE, MINOR, SUGGESTED, REFERENCE, BACKGROUND, BARS = range(SERIES_LOOKS, len(LOOKS))


@dataclass(frozen=True)
class Lettering:
    size: int  # In points.
    colour: str
    bold: bool = False


CHART_TITLE = Lettering(12, NAVY, bold=True)
CHART_LABEL = Lettering(9, INK)
CHART_SCALE = Lettering(9, GREY)
CHART_CAPTION = Lettering(10, GREY, bold=True)


@dataclass(frozen=True)
class Pen:
    """How one series is drawn, in Excel and in pictures alike."""

    colour: str
    weight: float = 0  # Of its line, in points; 0 for none.
    dashed: bool = False
    marker: MarkerShape = "none"
    marker_size: int = 0
    hatched: bool = False
    labels: Lettering = CHART_LABEL


WHISKER = Pen(INK, weight=1)


def pen_of(series: Series) -> Pen:
    look = LOOKS[series.look]
    marker = "none" if series.draw == "guide" else look.marker
    hatched = look.hatched and series.draw == "bars"
    labels = CHART_CAPTION if look.marker == "none" else CHART_LABEL
    weight = _LINE_WEIGHTS.get(series.draw, 0)
    return Pen(look.colour, weight, look.dashed, marker, look.marker_size, hatched, labels)


_DECIMALS = {"fixed1": 1, "fixed2": 2, "fixed3": 3, "fixed4": 4, "fixed5": 5, "apa2": 2, "apa3": 3}
_EXCEL_FORMATS = {
    "count": "#,##0",
    "points": '0.0"%"',
    "whole_points": '0"%"',
    "share": "0%",
    "blank": '" ";" ";" "',
    "p": '[<0.001]"<0.001";0.000',
    "apa_p": '[<0.001]"<.001";#.000',
    "apa2": "#.00",
    "apa3": "#.000",
    **{f"fixed{places}": "#,##0." + "0" * places for places in range(1, 6)},
}


def excel_format(value: float, format: Format) -> str:
    """The number format that shows `value` as `display` does."""
    if format == "number":
        format_by_size = _by_magnitude(value)
        return "0.00E+00" if format_by_size is None else _EXCEL_FORMATS[format_by_size]
    return _EXCEL_FORMATS.get(format, "General")


def display(value: Value, format: Format) -> str:
    """A cell as the reader sees it."""
    if value is None or isinstance(value, str):
        return value or ""
    # As Excel does: 15 digits count, and a half goes away from zero.
    number = Decimal(f"{value:.15g}")
    with localcontext(rounding=ROUND_HALF_UP):
        return _shown(number, format) if number.is_finite() else str(value)


def typeset(value: float, format: Format) -> str:
    """Like `display`, with a true minus sign: for sentences, slides and papers."""
    return display(value, format).replace("-", "−")


def _shown(value: Decimal, format: Format) -> str:
    match format:
        case "number":
            format_by_size = _by_magnitude(float(value))
            if format_by_size is None:
                return f"{float(f'{value:.2E}'):.2E}"  # With two digits in the exponent.
            return _shown(value, format_by_size)
        case "count":
            return f"{value:z,.0f}"
        case "points":
            return f"{value:z.1f}%"
        case "whole_points":
            return f"{value:z.0f}%"
        case "blank":
            return " "
        case "share":
            return f"{value:z.0%}"
        case "p":
            return "<0.001" if value < Decimal("0.001") else f"{value:.3f}"
        case "apa_p":
            return _shown(value, "p").replace("0.", ".", 1)
        case "apa2" | "apa3":
            shown = f"{value:z.{_DECIMALS[format]}f}"
            return shown.replace("0.", ".", 1) if shown.lstrip("-").startswith("0.") else shown
    return f"{value:z,.{_DECIMALS[format]}f}" if format in _DECIMALS else f"{float(value):.10g}"


def cell_display(table: TableBlock, row: int, column: int) -> str:
    """Like `display`, with the cell's arrow in front."""
    shown = display(table.rows[row][column], table.format_at(row, column))
    arrow = table.arrows.get((row, column))
    return f"{_ARROWS[arrow][0]} {shown}" if arrow else shown


def with_arrow(code: str, arrow: Arrow) -> str:
    """A number format of one section, as `cell_display` shows it. The cell stays a number."""
    mark = f'"{_ARROWS[arrow][0]} "'
    return f"{mark}{code};{mark}-{code}"


def cell_fill(table: TableBlock, row: int, column: int) -> str | None:
    """The colour of a cell that is to be typed in, is part of a heat map, or has an arrow."""
    cell = (row, column)
    if cell in table.entries:
        return CHOSEN
    if cell in table.heat:
        return HEAT[table.heat[cell]]
    return _ARROWS[table.arrows[cell]][1] if cell in table.arrows else None


def _by_magnitude(value: float) -> Format | None:
    size = abs(value)
    if size >= 1e9 or 0 < size < 1e-3:
        return None
    if size >= 1e5:
        return "count"
    return "fixed5" if 0 < size < 0.01 else "fixed3"
