"""A paper's example as a workbook: its data, a Setup, and the printed values beside ours."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

from allsubsets.analysis import Analysis, analyze
from allsubsets.examples.book import Book
from allsubsets.report.document.blocks import Block, Column, Format, Paragraph, TableBlock, Value
from allsubsets.setup_sheet import SHEET_NAME, write_sheet
from allsubsets.spec import Spec

Line = tuple[str, Iterable[float]]  # The numbers as printed, with spaces between, and ours.


@dataclass(frozen=True)
class PublishedValues:
    title: str
    columns: Sequence[str]
    lines: Mapping[str, Line]
    remark: str = ""  # Why we differ, where we do.

    def table(self) -> TableBlock:
        """Our value is marked where it is over one unit from the print, in its last digit."""
        places = max(_places(word) for words, _ in self.lines.values() for word in words.split())
        format = cast(Format, f"fixed{places}") if places <= 5 else "plain"
        rows: list[list[Value]] = []
        marked = set()
        for label, (words, numbers) in self.lines.items():
            row: list[Value] = [label]
            for word, ours, _ in zip(words.split(), numbers, self.columns, strict=True):
                row += [float(word), round(float(ours), max(9, places)) + 0.0]
                if abs(float(word) - ours) > 10 ** -_places(word):
                    marked.add((len(rows), len(row) - 1))
            rows.append(row)
        pairs = [Column(side, format, name) for name in self.columns for side in ("Paper", "Ours")]
        return TableBlock(self.title, [Column(""), *pairs], rows, marked=frozenset(marked))


@dataclass(frozen=True)
class PublishedExample:
    title: str
    about: str
    source: str
    data: Sequence[Sequence[Value]]  # With a header row.
    options: Mapping[str, Any]
    # Is given `analyze`, below.
    compare: Callable[[Callable[..., Analysis]], list[PublishedValues]]

    def analyze(self, **changes: Any) -> Analysis:
        return analyze([list(row) for row in self.data], **{**self.options, **changes})

    def workbook(self) -> bytes:
        book = Book(self.title)
        blocks: list[Block] = [
            Paragraph(self.about),
            Paragraph(self.source, lead="Source:"),
            Paragraph(
                "Go to the Data sheet and click Run All-Possible-Subsets, or give this file to the "
                "command allsubsets analyze. Both follow the Setup sheet.",
                lead="To run it:",
            ),
            Paragraph(
                "Our values below were computed from the Data sheet when this file was made. One "
                "is shaded if it differs from the paper's by more than 1 in the last digit.",
                tone="note",
            ),
        ]
        for comparison in self.compare(self.analyze):
            blocks.append(comparison.table())
            if comparison.remark:
                blocks.append(Paragraph(comparison.remark, tone="note"))
        book.add_page("Published", self.title, blocks)
        book.add_data("Data", [str(name) for name in self.data[0]], self.data[1:])
        spec = Spec(**self.options, sheet="Data")
        write_sheet(book.add_blank(SHEET_NAME), spec, self.analyze().variables)
        return book.content()


def correlations(lower_triangle: Mapping[str, Sequence[float]]) -> list[list[Value]]:
    """A labelled square matrix, from each variable's correlations with those before it."""
    below = list(lower_triangle.values())
    rows: list[list[Value]] = [["Variable", *lower_triangle]]
    for i, name in enumerate(lower_triangle):
        rows.append([name, *below[i], 1, *(later[i] for later in below[i + 1 :])])
    return rows


def measures(result: Analysis, printed: Mapping[str, str]) -> dict[str, Line]:
    """Lines for columns of the importance table."""
    return {_MEASURES[name]: (words, result.importance[name]) for name, words in printed.items()}


def conditional(result: Analysis, printed: Sequence[str]) -> dict[str, Line]:
    """Lines for the conditional contributions, from no other predictor upward."""
    by_size = result.conditional.groupby("size")["contribution"]
    return {
        f"Conditional, with {size} other{'' if size == 1 else 's'}": (words, ours)
        for words, (size, ours) in zip(printed, by_size, strict=True)
    }


def dominance(result: Analysis, printed: Mapping[tuple[str, str], str]) -> dict[str, Line]:
    """Lines for complete, conditional and general dominance, of pairs in either order."""
    table = result.dominance.set_index(["i", "j"])[["complete", "conditional", "general"]]
    ours = dict(zip(table.index, table.to_numpy(), strict=True))
    ours |= {(j, i): 1 - levels for (i, j), levels in ours.items()}
    return {f"{i} over {j}": (words, ours[i, j]) for (i, j), words in printed.items()}


def subsets(
    result: Analysis, table: str, columns: list[str], printed: Mapping[str, str]
) -> dict[str, Line]:
    """Lines for a table with a row a subset. A subset is keyed by positions, such as "13"."""
    frame = getattr(result, table)
    ours = dict(zip(map(frozenset, frame["terms"]), frame[columns].to_numpy(), strict=True))
    lines: dict[str, Line] = {}
    for positions, words in printed.items():
        names = terms_at(result, positions)
        lines[", ".join(names)] = (words, ours[frozenset(names)])
    return lines


def terms_at(result: Analysis, positions: str) -> list[str]:
    return [result.importance["term"][int(position) - 1] for position in positions]


def _places(word: str) -> int:
    return len(word.partition(".")[2])


_MEASURES = {
    "general": "General dominance (LMG)",
    "beta": "Standardised coefficient",
    "betasq": "Squared standardised coefficient",
    "r": "Correlation",
    "structure": "Structure coefficient",
    "structure2": "Squared structure coefficient",
    "first": "Entered first",
    "last": "Entered last (unique)",
    "common": "Common",
    "partial2": "Squared partial correlation",
    "pratt": "Pratt's product",
    "relative_weight": "Relative weight",
    "pmvd": "PMVD",
    "kruskal": "Kruskal's average",
    "theil": "Theil's average",
}
