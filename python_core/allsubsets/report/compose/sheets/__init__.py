"""The sheets of a report, each declared once: a Context in, a sheet's blocks out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from allsubsets.report.document.blocks import Block, Sheet, TableBlock
from allsubsets.report.document.forms import ApsSheet, SetupSheet

if TYPE_CHECKING:
    from allsubsets.report.compose.context import Context


@dataclass(frozen=True)
class SheetBody:
    """What a maker returns, or None if it has nothing to show."""

    title: str
    blocks: Sequence[Block]
    beside: Sequence[Block] = ()
    details: Sequence[Block] = ()
    workings: Sequence[TableBlock] = ()


@dataclass(frozen=True)
class SheetKind:
    name: str
    maker: str  # "module:function" in this folder. The add-ins need the names without pandas.
    asked_by: str | None = None  # The word of `extra_sheets`, if the sheet needs one.
    answers: str = field(default="", kw_only=True)  # Its question, for the Summary's list.

    def make(self, context: "Context") -> list[Sheet]:
        """The sheet, if it is asked for and has something to show."""
        if self.asked_by is not None and self.asked_by not in context.extras:
            return []
        body: SheetBody | None = resolve_name(f"{__name__}.{self.maker}")(context)
        if body is None:
            return []
        parts = (body.blocks, body.beside, body.details)
        return [Sheet(self.name, body.title, *parts, workings=body.workings)]


SUMMARY = SheetKind("Summary", "summary:summary")
SHEETS = (
    SUMMARY,
    SheetKind("Outcomes", "outcomes:outcomes", answers="Do the outcomes have the same drivers?"),
    SheetKind("Priorities", "priorities:priorities", answers="What should be improved first?"),
    SheetKind("Scorecard", "ratings.scorecard:scorecard", answers="How does each segment score?"),
    SheetKind("Segments", "segments:segments", answers="Do the drivers differ between segments?"),
    SheetKind(
        "Simulator",
        "ratings.simulator:simulator",
        "simulator",
        answers="What if the ratings changed?",
    ),
    SheetKind(
        "Asymmetry",
        "ratings.asymmetry:asymmetry",
        "asymmetry",
        answers="Which are must-haves or delighters?",
    ),
    SheetKind("Scores", "scores:scores", answers="Do the items of each score agree?"),
    SheetKind(
        "Best subsets", "best_subsets:best_subsets", answers="Which few predictors are enough?"
    ),
    SheetKind("Dominance", "dominance:dominance", answers="Does the order hold in every model?"),
    SheetKind(
        "Bootstrap", "bootstrap:bootstrap", answers="Would another sample give the same order?"
    ),
    SheetKind(
        "Noise test", "bootstrap:noise_test", answers="Which predictors beat random numbers?"
    ),
    SheetKind(
        "Regression", "regression:regression", answers="What are the coefficients and the fit?"
    ),
    SheetKind(
        "Measures",
        "measures:measures",
        "measures",
        answers="Do other measures give the same order?",
    ),
    SheetKind(
        "Commonality",
        "subsets:commonality",
        "commonality",
        answers="What do the predictors explain jointly?",
    ),
    SheetKind("Subsets", "subsets:subsets", "subsets", answers="How well does each subset fit?"),
    SheetKind(
        "Intervals", "bootstrap:intervals", "intervals", answers="How precise is each measure?"
    ),
    SheetKind(
        "Differences",
        "bootstrap:differences",
        "intervals",
        answers="Which predictors differ, and by how much?",
    ),
    SheetKind(
        "Subset intervals",
        "subsets:subset_intervals",
        "intervals",
        answers="How precise is each commonality?",
    ),
    SheetKind(
        "Subset differences",
        "subsets:subset_differences",
        "intervals",
        answers="Which commonalities differ?",
    ),
    SheetKind("R2 intervals", "r2:r2_intervals", "r2", answers="How precise is each subset's R²?"),
    SheetKind(
        "R2 differences",
        "r2:r2_differences",
        "r2",
        answers="Does one subset fit better than another?",
    ),
    SheetKind(
        "Diagnostics",
        "diagnostics:diagnostics",
        "diagnostics",
        answers="Does the model hold, and do a few rows pull it?",
    ),
    SheetKind(
        "Segment pairs",
        "segments:pairs",
        "segment_pairs",
        answers="How far apart is each pair of segments?",
    ),
    SheetKind("APA", "apa:apa", "apa", answers="How is this written up for a journal?"),
    SheetKind("Notes", "notes:notes", answers="What data and methods were used?"),
)
# Every name that a sheet of a result workbook can have, in their order.
SHEET_NAMES = (*(kind.name for kind in SHEETS), ApsSheet.name, SetupSheet.name)
