"""A tour of the worksheet formulas: a sheet each, so that every one has room to spill."""

from typing import NamedTuple

from openpyxl.styles import Font
from openpyxl.worksheet.hyperlink import Hyperlink

from allsubsets.examples.book import Book, CellFormula
from allsubsets.examples.diners import restaurant
from allsubsets.report.document import style
from allsubsets.report.document.blocks import Block, Column, Paragraph, TableBlock, Value
from allsubsets.report.render.xlsx.page import Area, CellStyle, Page
from allsubsets.report.render.xlsx.worksheet import write_grid

LIVE_CELL = "A7"
_COLUMNS = ["Entrees", "Lighting", "Food wait", "Courtesy", "Satisfaction"]
_OPTIONS: list[list[Value]] = [["level", 0.9], ["always", "Entrees"]]
_Y_X = "Data!E1:E61,Data!A1:D61"
_WEB_NAMES = {"APS_R2": "APS.RSQ", "APS_CP": "APS.MALLOWS_CP"}


class Stop(NamedTuple):
    name: str
    arguments: str
    shows: str


_STOPS = (
    Stop("APS_BEST", f"{_Y_X},2", "The two best subsets of each size, and the one with least Cp."),
    Stop("APS_SUBSETS", _Y_X, "All 16 subsets, with what each predictor would add to each."),
    Stop("APS_R2", f'{_Y_X},"Entrees, Courtesy"', "R² of one subset."),
    Stop("APS_CP", f'{_Y_X},"Entrees, Courtesy"', "Mallows' Cp of that subset."),
    Stop("APS_STEPWISE", _Y_X, "Stepwise selection, beside the best R² of each size."),
    Stop(
        "APS_IMPORTANCE",
        f'{_Y_X},"beta, relative_weight"',
        "Each predictor's share of R², with two other measures.",
    ),
    Stop("APS_CONDITIONAL", _Y_X, "What each predictor adds to models with 0 to 3 others."),
    Stop("APS_DOMINANCE", _Y_X, "Whether i dominates j (1), j dominates i (0) or neither (0.5)."),
    Stop("APS_COMMONALITY", _Y_X, "The part of R² that each set of predictors has in common."),
    Stop("APS_BOOTSTRAP", f"{_Y_X},500", "Intervals for shares and ranks, from 500 resamples."),
    Stop("APS_REPRODUCIBILITY", f"{_Y_X},500", "How often each dominance recurs in 500 resamples."),
    Stop("APS_R2_CI", "0.52,60,4", "95% limits for an R² of 0.52 from 60 cases and 4 predictors."),
    Stop(
        "APS_R2_DIFF",
        "0.52,0.35,60,4,4,0,200",
        "An R² of 0.52 in 60 cases less one of 0.35 in 200 others, with 95% limits.",
    ),
    Stop("APS_SWEEP", "Matrix!A2:E6,1", "The correlations swept on Entrees: the corner is 1 − R²."),
    Stop(
        "APS_TABLE",
        f'{_Y_X},"coefficients",Options!A2:B3',
        "Any table by name, here with further options taken from two columns of cells.",
    ),
)


def tour_workbook() -> bytes:
    book = Book("A tour of the formulas")
    _add_contents(book)
    diners = restaurant()[_COLUMNS]
    book.add_data("Data", _COLUMNS, diners.to_numpy().tolist())
    book.add_data("Matrix", _COLUMNS, diners.corr().round(4).to_numpy().tolist())
    book.add_data("Options", ["Option", "Value"], _OPTIONS)
    for stop in _STOPS:
        _add_stop(book, stop)
    return book.content()


def _add_contents(book: Book) -> None:
    rows = [(stop.name, stop.shows) for stop in _STOPS]
    blocks: list[Block] = [
        Paragraph(
            "Each formula has a sheet, where it runs on 60 simulated diners. Change a number on "
            "the Data sheet and the results follow. Formulas on data take the outcome, then the "
            "predictors, as LINEST does."
        ),
        Paragraph(
            "With the desktop add-in, the formulas run as they are; press Ctrl+Alt+F9 if they "
            "have not. They spill in Microsoft 365 and Excel 2021 or later.",
            lead="Windows:",
        ),
        Paragraph(
            "Formulas there come from the web add-in, and have a dot in their names. Each sheet "
            f"gives that form: type it into {LIVE_CELL}.",
            lead="Mac and browser:",
        ),
        TableBlock("", [Column("Formula"), Column("What its sheet shows")], rows),
    ]
    worksheet = book.add_page("Tour", "A tour of the formulas", blocks)
    for cell in worksheet["A"]:
        if str(cell.value) in dict(rows):
            cell.hyperlink = Hyperlink(cell.coordinate, location=f"'{cell.value}'!{LIVE_CELL}")
            cell.font += Font(underline="single")


def _add_stop(book: Book, stop: Stop) -> None:
    web_name = _WEB_NAMES.get(stop.name, stop.name.replace("_", ".", 1))
    label, words = CellStyle(colour=style.GREY), CellStyle(size=11)
    grid = Page(widths=[270, *[110] * 12], heights={1: 30}, panels=[Area(1, 1, 45, 13)])
    grid.cells = {
        (1, 1): (stop.name, CellStyle(size=18, bold=True, colour=style.NAVY)),
        (2, 1): (stop.shows, words),
        (3, 1): (f"#NAME? in {LIVE_CELL} means that the add-in is not loaded.", label),
        (4, 1): ("Windows, desktop add-in", label),
        (4, 2): (f"={stop.name}({stop.arguments})", words),
        (5, 1): ("Mac and browser, web add-in", label),
        (5, 2): (f"={web_name}({stop.arguments})", words),
    }
    worksheet = book.add_blank(stop.name)
    write_grid(worksheet, grid)
    worksheet.sheet_view.showGridLines = True
    live = CellFormula(f"{stop.name}({stop.arguments})", "The add-in puts the result here.", True)
    book.set_formulas(worksheet, {LIVE_CELL: live})
