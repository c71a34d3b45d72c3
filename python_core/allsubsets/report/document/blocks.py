"""A report as plain data: sheets of headings, paragraphs, tables and charts.

Every text here may hold a user's words, so a renderer must escape all of it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from allsubsets.report.document.forms import Form
from allsubsets.report.document.formulas import Formula

FORMAT_VERSION = 1  # Of the result workbook and of the JSON document.
CHART_WIDTH = 760
BAR_GAP = 0.6  # Between categories, in bars.

Value = str | int | float | None  # Never NaN or infinite: a value that does not exist is None.
Format = Literal[
    "text",  # Left-aligned words.
    "tag",  # A short centred word or symbol.
    "member",  # 1 or 0 in a narrow column; the ones are shaded.
    "count", "fixed1", "fixed2", "fixed3", "fixed4", "fixed5",
    "points",  # Already out of 100: 12.3 shows as 12.3%.
    "whole_points",
    "share",  # Out of 1: 0.123 shows as 12%.
    "p",  # A p value.
    "number",  # Of any magnitude, in the data's own units.
    "plain",  # With no fixed decimals: 1, 0.5.
    "blank",  # For an axis whose numbers mean nothing to the reader.
    "apa2", "apa3", "apa_p",  # Without the leading zero.
]  # fmt: skip
Draw = Literal["bars", "points", "line", "guide"]  # A guide is a thin line without markers.
Arrow = Literal["up", "down"]
Side = Literal["right", "left", "above", "below"]
RowStyle = Literal[
    "start",  # The first row of a run: it gets a rule above.
    "chosen",  # The row that the reader should find first.
    "total",  # An average or a sum.
    "section",  # A subheading, with text in its first cell only.
]


@dataclass(frozen=True)
class Heading:
    text: str
    apa: bool = False  # Black, and no larger than the text.


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Literal["body", "warning", "note", "reference"] = "body"
    lead: str = ""  # A few words in bold, before the text.

    @property
    def whole(self) -> str:
        return f"{self.lead} {self.text}" if self.lead else self.text


@dataclass(frozen=True)
class Column:
    title: str
    format: Format = "text"
    group: str = ""  # Neighbours with the same group share a heading above their own.


@dataclass(frozen=True)
class TableBlock:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Value]]
    styles: Mapping[int, RowStyle] = field(default_factory=dict)  # By row.
    marked: frozenset[tuple[int, int]] = frozenset()  # (row, column) of cells to pick out.
    formats: Mapping[int, Format] = field(default_factory=dict)  # Of a row's numbers.
    frozen: bool = False  # Its header stays in view, and repeats on printed pages.
    apa: bool = False  # Black on white with three rules, as journals want.
    # By (row, column):
    arrows: Mapping[tuple[int, int], Arrow] = field(default_factory=dict)  # A clear difference.
    heat: Mapping[tuple[int, int], int] = field(default_factory=dict)  # Of `style.HEAT`.
    formulas: Mapping[tuple[int, int], Formula] = field(default_factory=dict)  # `rows` has results.
    entries: frozenset[tuple[int, int]] = frozenset()  # Cells for the user to type in.

    def is_marked(self, row: int, column: int) -> bool:
        member = self.columns[column].format == "member" and self.rows[row][column] == 1
        return member or (row, column) in self.marked

    def format_at(self, row: int, column: int) -> Format:
        usual = self.columns[column].format
        return usual if usual in ("text", "tag") else self.formats.get(row, usual)


@dataclass(frozen=True)
class Axis:
    title: str
    format: Format
    minimum: float
    maximum: float
    step: float

    @property
    def ticks(self) -> list[float]:
        count = round((self.maximum - self.minimum) / self.step)
        return [self.minimum + position * self.step for position in range(count + 1)]

    def fraction(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        return (value - self.minimum) / (self.maximum - self.minimum)


@dataclass(frozen=True)
class Series:
    """Bars, points or a line. `look` is a position in `style.LOOKS`."""

    name: str
    values: Sequence[float | None]  # Lengths of bars (None for no bar), or heights of points.
    x: Sequence[float] = ()  # Empty for bars.
    draw: Draw = "bars"
    look: int = 0
    lower: Sequence[float | None] = ()  # The ends of error bars.
    upper: Sequence[float | None] = ()
    labels: Sequence[str] = ()  # Words beside each point.
    sides: Sequence[Side] = ()  # Where each label sits.
    # Each point's name and its short stand-in, for a picture that places labels at another width.
    label_choices: Sequence[tuple[str, str]] = ()
    in_legend: bool = True
    names_axis: bool = False  # Its labels are the x axis's ticks, which Excel allows no other way.

    def limits(self, position: int) -> tuple[float, float] | None:
        """The ends of one error bar, if it has one."""
        lower, upper = (self.lower[position], self.upper[position]) if self.upper else (None, None)
        return None if lower is None or upper is None else (lower, upper)


@dataclass(frozen=True)
class Chart:
    """Horizontal bars, the first category on top, if it has `categories`; else a scatter chart."""

    name: str  # What `Analysis.plot` calls it.
    title: str
    series: Sequence[Series]
    value_axis: Axis  # Along the bars, or upward.
    x_axis: Axis | None = None  # None for bars.
    categories: Sequence[str] = ()
    overlaid: bool = False  # Each category has a bar in one series only, so they share a slot.
    size: tuple[int, int] = (CHART_WIDTH, 380)  # In pixels.
    in_percent: bool = True  # Of bars; if not, they are in the outcome's units.

    @property
    def has_legend(self) -> bool:
        return sum(series.in_legend for series in self.series) > 1

    @property
    def has_grid(self) -> bool:
        """Grid lines would run through the labels of many points."""
        return not any(len(series.labels) > 1 for series in self.series)

    @property
    def shows_values(self) -> bool:
        """Percentages go at the ends of bars, unless error bars are there."""
        return (
            bool(self.categories)
            and self.in_percent
            and not any(series.upper for series in self.series)
        )


Block = Heading | Paragraph | TableBlock | Chart


@dataclass(frozen=True)
class Sheet:
    name: str
    title: str
    blocks: Sequence[Block]
    beside: Sequence[Block] = ()  # To the right on a worksheet; after `blocks` anywhere else.
    details: Sequence[Block] = ()  # Long lists: they come last, and are not printed.
    # The other sheets' names and what each answers. A sheet that has them is a front page: it
    # prints on one page, and its chart is fitted to the first screen.
    contents: Sequence[tuple[str, str]] = ()
    workings: Sequence[TableBlock] = ()  # What formulas draw on. Only a worksheet has these.

    @property
    def all_blocks(self) -> list[Block]:
        return [*self.blocks, *self.beside, *self.details]


@dataclass(frozen=True)
class Report:
    byline: str  # Under each sheet's title. It starts with `files.SHEET_MARK`.
    sheets: Sequence[Sheet]  # The summary comes first.
    forms: Sequence[Form] = ()

    @property
    def sheet_names(self) -> list[str]:
        """The sheets of the workbook, in order."""
        return [*(sheet.name for sheet in self.sheets), *(form.name for form in self.forms)]
