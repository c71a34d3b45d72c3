"""The page set-up of a sheet."""

import math
from typing import Any

from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties

from allsubsets.report.render.xlsx.page import Page

# The room inside the margins, in points, that both A4 and Letter paper have.
_PORTRAIT = (520, 685)
_LANDSCAPE = (715, 490)
_WIDEST_PORTRAIT = 940
_MOST_BREAKS = 100  # Excel takes no more than 1,026.
_SMALLEST_SCALE = 0.5
_SMALLEST_ON_ONE_PAGE = 0.68
_SLACK = 0.08  # The print may be this much smaller, if that saves a page.
_SCALE_OF_MANY_PAGES = 0.78


def set_up_printing(worksheet: Any, grid: Page) -> None:
    width = max(grid.width(panel.left, panel.right) for panel in grid.panels) * 0.75
    rows = range(1, max(panel.bottom for panel in grid.panels) + 1)
    height = grid.height(rows)

    def on_one_page(room: tuple[int, int]) -> float:
        return min(1, room[0] / width, room[1] / height)

    best = max(_PORTRAIT, _LANDSCAPE, key=on_one_page)
    landscape = width > _WIDEST_PORTRAIT
    if on_one_page(_PORTRAIT) < _SMALLEST_ON_ONE_PAGE <= on_one_page(best) + _SLACK:
        landscape = best == _LANDSCAPE
    page_width, page_height = _LANDSCAPE if landscape else _PORTRAIT
    pages_across = math.ceil(width * _SMALLEST_SCALE / page_width)
    scale = min(1, page_width * pages_across / width)
    one_page = grid.one_page or height * min(scale - _SLACK, _SMALLEST_ON_ONE_PAGE) <= page_height
    margin = 0.5
    if not one_page and scale > _SCALE_OF_MANY_PAGES and width > page_width:
        # Wider margins shrink the print, so that a chart can share a page with its table.
        margin += (page_width - width * _SCALE_OF_MANY_PAGES) / 2 / 72
        scale = _SCALE_OF_MANY_PAGES

    worksheet.print_area = [panel.address for panel in grid.panels]
    worksheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    worksheet.page_setup.orientation = "landscape" if landscape else "portrait"
    worksheet.page_setup.fitToWidth = pages_across
    worksheet.page_setup.fitToHeight = 1 if one_page else 0
    worksheet.page_margins = PageMargins(margin, margin, 0.6, 0.7, header=0.3, footer=0.35)
    worksheet.oddFooter.left.text = "&A"
    worksheet.oddFooter.right.text = "Page &P of &N"
    if one_page:
        return
    if grid.header:
        worksheet.print_title_rows = f"{grid.header.top}:{grid.header.bottom}"
    if pages_across > 1:
        worksheet.print_title_cols = "A:A"
    for row in _page_starts(grid, rows, page_height / scale):
        worksheet.row_breaks.append(Break(id=row - 1))


def _page_starts(grid: Page, rows: range, room: float) -> list[int]:
    """Breaks that keep charts and short tables whole. Past the last of those, Excel's will do."""
    header = grid.height(range(grid.header.top, grid.header.bottom + 1)) if grid.header else 0
    last = min(rows.stop, max((kept.stop for kept in grid.unbroken), default=0))
    starts, start = [], 1
    for row in range(2, last):
        if grid.height(range(start, row + 1)) > room - header:
            spanning = [kept.start for kept in grid.unbroken if row in kept and kept.start > start]
            start = min(spanning, default=row)
            starts.append(start)
            if len(starts) == _MOST_BREAKS:
                break
    return starts
