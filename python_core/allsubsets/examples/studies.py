"""Two simulated studies as they reach an analyst: a brand tracker and an employee survey."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from allsubsets.analysis import analyze
from allsubsets.data.text.numerals import as_number
from allsubsets.examples.book import Book
from allsubsets.report.document.blocks import Block, Paragraph, Value
from allsubsets.setup_sheet import SHEET_NAME, write_sheet

_DATA_SHEET = "Simulated data"


@dataclass(frozen=True)
class ExampleStudy:
    name: str
    title: str
    paragraphs: Mapping[str, str]  # By their opening words, which are bold.
    options: Mapping[str, Any]

    @property
    def export_name(self) -> str:
        return f"simulated-{self.name}.csv"

    def export(self) -> bytes:
        return files(__package__).joinpath(self.export_name).read_bytes()

    def workbook(self) -> bytes:
        """The export, unchanged, with a Setup sheet that prepares it."""
        header, *lines = csv.reader(self.export().decode("utf-8").splitlines())
        rows = [list(map(_value, line)) for line in lines]
        blocks: list[Block] = [Paragraph(text, lead=lead) for lead, text in self.paragraphs.items()]
        blocks.append(
            Paragraph(
                f"Go to the sheet {_DATA_SHEET} and click Run All-Possible-Subsets, or give this "
                "file to the command allsubsets analyze. Both follow the Setup sheet.",
                lead="To run it:",
            )
        )
        book = Book(self.title)
        book.add_page("About", self.title, blocks)
        book.add_data(_DATA_SHEET, header, rows)
        result = analyze([header, *rows], **self.options)
        write_sheet(book.add_blank(SHEET_NAME), result.spec, result.variables)
        return book.content()


def _value(text: str) -> Value:
    number = as_number(text)
    return (text or None) if number is None else number


STUDIES = (
    ExampleStudy(
        "tracker",
        "A simulated brand tracker",
        {
            "The data:": "These 800 respondents, in two waves, are simulated. For each of four "
            "brands that they know, they gave their preference from 1 to 7 and ticked which of "
            "ten attributes fit it.",
            "The Setup:": "Under Prepare the data, two templates stack the brands, so that there "
            "is a row for each respondent and brand. Wave is the segment.",
            "What to look for:": "On the Segments sheet, Value matters far more in wave 2.",
        },
        {
            "y": "Pref",
            "x": "Q5*",
            "stack": ["Pref_{Brand}", "Q5_{Brand}_*"],
            "weights": "Weight",
            "by": "Wave",
        },
    ),
    ExampleStudy(
        "engagement",
        "A simulated employee survey",
        {
            "The data:": "These 500 employees are simulated. They answered in German, on four "
            "items for each of six themes and four for engagement, and skipped about 8% of them.",
            "The Setup:": "Under Prepare the data, each theme's items are averaged into a score. "
            "Lead_4, Pay_3 and Load_2 are reverse-worded, and have the recoding reverse.",
            "What to look for:": "The Scores sheet gives each score's reliability. Clear one of "
            "the three recodings and run again: a warning names that item.",
        },
        {
            "y": "Eng",
            "x": "Lead..Voice",
            "scores": {
                theme: f"{theme}_*"
                for theme in ("Lead", "Growth", "Pay", "Team", "Load", "Voice", "Eng")
            },
            "recode": dict.fromkeys(("Lead_4", "Pay_3", "Load_2"), "reverse"),
        },
    ),
)
