"""The sheets of a report, each declared once: a Context in, a sheet's blocks out."""

from collections.abc import Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from allsubsets.report.document.blocks import Block, Sheet
from allsubsets.report.document.forms import ApsSheet, SetupSheet

if TYPE_CHECKING:
    from allsubsets.report.compose.context import Context


@dataclass(frozen=True)
class SheetBody:
    """What a maker returns, or None if it has nothing to show."""

    title: str
    blocks: Sequence[Block]
    beside: Sequence[Block] = ()


@dataclass(frozen=True)
class SheetKind:
    name: str
    maker: str  # "module:function" in this folder. The add-ins need the names without pandas.
    asked_by: str | None = None  # The word of `extra_sheets`, if the sheet needs one.

    def make(self, context: "Context") -> list[Sheet]:
        """The sheet, if it is asked for and has something to show."""
        if self.asked_by is not None and self.asked_by not in context.extras:
            return []
        body: SheetBody | None = resolve_name(f"{__name__}.{self.maker}")(context)
        return [Sheet(self.name, body.title, body.blocks, body.beside)] if body else []


SUMMARY = SheetKind("Summary", "summary:summary")
SHEETS = (
    SUMMARY,
    SheetKind("Outcomes", "outcomes:outcomes"),
    SheetKind("Priorities", "priorities:priorities"),
    SheetKind("Segments", "segments:segments"),
    SheetKind("Scores", "scores:scores"),
    SheetKind("Best subsets", "best_subsets:best_subsets"),
    SheetKind("Dominance", "dominance:dominance"),
    SheetKind("Bootstrap", "bootstrap:bootstrap"),
    SheetKind("Noise test", "bootstrap:noise_test"),
    SheetKind("Regression", "regression:regression"),
    SheetKind("Measures", "measures:measures", "measures"),
    SheetKind("Commonality", "subsets:commonality", "commonality"),
    SheetKind("Subsets", "subsets:subsets", "subsets"),
    SheetKind("Intervals", "bootstrap:intervals", "intervals"),
    SheetKind("Differences", "bootstrap:differences", "intervals"),
    SheetKind("Subset intervals", "subsets:subset_intervals", "intervals"),
    SheetKind("Subset differences", "subsets:subset_differences", "intervals"),
    SheetKind("R2 intervals", "r2:r2_intervals", "r2"),
    SheetKind("R2 differences", "r2:r2_differences", "r2"),
    SheetKind("Segment pairs", "segments:pairs", "segment_pairs"),
    SheetKind("APA", "apa:apa", "apa"),
    SheetKind("Notes", "notes:notes"),
)
# Every name that a sheet of a result workbook can have, in their order.
SHEET_NAMES = (*(kind.name for kind in SHEETS), ApsSheet.name, SetupSheet.name)
