"""The two workbooks of the restaurant survey: a plain table, and Brusco's layout."""

from dataclasses import replace

from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from allsubsets.analysis import analyze
from allsubsets.examples.book import BYLINE, Book, CellFormula
from allsubsets.examples.diners import QUESTIONS, restaurant
from allsubsets.examples.sweep_sheet import add_sweep_sheet
from allsubsets.report.compose.aps import aps_sheet
from allsubsets.report.document.blocks import Block, Column, Heading, Paragraph, TableBlock
from allsubsets.report.document.forms import SLOTS
from allsubsets.report.render.xlsx.aps import write_aps

_HOW_TO_RUN = (
    "Click Run All-Possible-Subsets on the ribbon to fill the yellow cells: general dominance "
    "below, and the best subsets to the right, from Y9.",
    "For your own data, type p and n above, then paste the predictors from B15 and the outcome "
    "from V15. Names go in row 14.",
    "These 60 diners are simulated. The layout follows Brusco (2019), Spreadsheets in Education "
    "12(1), whose own data is not published.",
)


def restaurant_workbook() -> bytes:
    diners = restaurant()
    book = Book("Restaurant survey (simulated)")
    book.add_data("Simulated diners", list(diners), diners.to_numpy().tolist())
    questions = [*QUESTIONS.items(), ("Satisfaction", "Overall satisfaction, from 0 to 100")]
    blocks: list[Block] = [
        Paragraph(
            "These 60 diners are simulated. Each rated ten statements from 1 (strongly disagree) "
            "to 7 (strongly agree). The topics are those of Brusco (2019), Spreadsheets in "
            "Education 12(1), whose own data is not published."
        ),
        Paragraph(
            "Click a cell of the data, then Run All-Possible-Subsets on the ribbon. Or type the "
            "command: allsubsets analyze restaurant.xlsx",
            lead="To run it:",
        ),
        TableBlock("The columns", [Column("Column"), Column("Meaning")], questions),
        Heading("What to look for"),
        Paragraph(
            "Two-way stepwise stops at Entrees, Food wait and Courtesy. The best three have "
            "Check wait in place of Food wait, and the least Cp takes five predictors.",
            lead="Stepwise misses the best subset.",
        ),
        Paragraph(
            "Lighting has the third largest standardised coefficient but is eighth by general "
            "dominance, which puts the three food items first.",
            lead="Coefficients mislead.",
        ),
    ]
    book.add_page("About", "A simulated restaurant survey", blocks)
    return book.content()


def aps_workbook() -> bytes:
    diners = restaurant()
    book = Book("All possible subsets")
    worksheet = book.add_blank("APS")
    aps = aps_sheet(analyze(diners)._results)
    write_aps(worksheet, replace(aps, byline=BYLINE, lines=_HOW_TO_RUN))
    labels = {}  # As formulas, so that they follow a user's own data.
    for slot in range(1, SLOTS + 1):
        column = get_column_letter(1 + slot)
        name = CellFormula(f'{column}14&""', worksheet[f"{column}14"].value or "")
        labels[f"{column}10"] = labels[f"{get_column_letter(26 + slot)}5"] = name
        # Sizes past p repeat it, unseen, so that the chart's axis ends there.
        labels[f"X{8 + slot}"] = CellFormula(f"MIN({slot},$E$1)", min(slot, len(QUESTIONS)))
    worksheet.conditional_formatting.add(
        "X10:X28", FormulaRule(["X10=X9"], font=Font(color="FFFFFF"))
    )
    book.set_formulas(worksheet, labels)
    add_sweep_sheet(book)
    return book.content()
