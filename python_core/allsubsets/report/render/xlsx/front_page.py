"""What only the first sheet has: a chart that fits the first screen, and links to the others."""

from collections.abc import Sequence

from allsubsets.report.document import style
from allsubsets.report.document.blocks import Chart
from allsubsets.report.document.text_fit import pixels
from allsubsets.report.render.xlsx.page import ROW_HEIGHT, TABLE_FONT, Area, CellStyle, Page
from allsubsets.report.render.xlsx.plot_area import least_height
from allsubsets.report.render.xlsx.widths import PADDING

# The pixels that Excel leaves for cells at 1366 × 768. Across, the row numbers and the scroll bar
# take about 50. Down, the title bar, ribbon, formula bar, column letters, sheet tabs, status bar
# and Windows' taskbar take about 325.
FIRST_SCREEN = (1300, 440)

_HEADING = CellStyle(size=11, bold=True, colour=style.NAVY, bottom=style.RULE)
_LINK = CellStyle(colour=style.LINK, underlined=True)
_QUESTION = CellStyle(colour=style.GREY)


def chart_height(chart: Chart, above: float) -> float:
    """In points: what the first screen has left, as long as the chart stays legible."""
    room = FIRST_SCREEN[1] - above / 0.75
    return int(min(chart.size[1], max(room, least_height(chart)))) * 0.75


def place_contents(grid: Page, contents: Sequence[tuple[str, str]], gutter: float) -> int:
    """Beside the chart, where they are seen at once and not printed. Returns the row after them."""
    left = len(grid.widths) + 2
    grid.widths.append(gutter)
    for texts in zip(*contents, strict=True):
        grid.widths.append(round(max(pixels(text, TABLE_FONT) for text in texts)) + 2 * PADDING)
    row = grid.charts[0].area.top if grid.charts else 3
    grid.put(Area(row, left, row, left + 1), "The other sheets", _HEADING)
    for name, question in contents:
        row += 1
        while grid.height(range(row, row + 1)) < ROW_HEIGHT:  # A gap between two blocks.
            row += 1
        grid.cells[row, left], grid.cells[row, left + 1] = (name, _LINK), (question, _QUESTION)
        grid.links[row, left] = name
    return row + 1
