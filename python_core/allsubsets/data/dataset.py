"""Dataset: what reading and coding hand to the statistics."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd

from allsubsets.data.ratings import TOP_RATING, USUAL_TOPS, is_whole, value_range
from allsubsets.notes import Note
from allsubsets.spec import Spec
from allsubsets.wording import listed

TOTAL = "Total"  # What reports call all segments together.
TICK_BOX = ("not ticked", "ticked")  # What its two values stand for, whatever the mark was.


@dataclass(frozen=True)
class Term:
    """Design columns that enter and leave a model together."""

    name: str
    columns: tuple[int, ...]  # Positions in `Dataset.column_names`.
    kind: Literal["numeric", "factor", "group", "interaction"] = "numeric"
    always: bool = False
    parents: tuple[str, ...] = ()  # The terms that must be in a model before this one.


@dataclass(frozen=True)
class OutcomeMeaning:
    """What the outcome's values are: the answers as given, a score made of them, or one level."""

    kind: Literal["raw", "reversed", "top1", "top2", "nps", "level"] = "raw"
    modelled: str = ""  # Where it has two values, the answers behind the higher: "Yes", "4 or 5".

    @property
    def is_proportion(self) -> bool:
        return self.kind in ("top1", "top2", "level")


@dataclass(frozen=True)
class Origin:
    """Where the data was found."""

    name: str  # A file's name without its folder, or words such as "a DataFrame".
    path: Path | None = None
    sheet: str | None = None
    cells: str | None = None
    layout: Literal["table", "matrix", "aps"] = "table"
    rows: int = 0  # Before any was dropped.


@dataclass(frozen=True)
class Score:
    """A column that is the mean of some items. Its figures are from all rows that have it."""

    name: str
    items: tuple[str, ...]
    values: np.ndarray  # (rows, items): after recoding, in the rows of the Dataset.
    alpha: float
    mean: float
    sd: float
    n: int


@dataclass(frozen=True)
class Answered:
    """One column of `AllAnswers`."""

    values: np.ndarray
    ends: tuple[float, float] | None = None  # Of its answer scale, where the labels show them.
    is_backward: bool = False  # Whether its lowest number stands for the best answer.
    is_amount: bool = True  # False if its numbers only name categories, and so have no mean.

    @cached_property
    def span(self) -> tuple[float, float]:
        """The ends of its scale, or else of its answers."""
        return self.ends or value_range(self.values)

    @property
    def is_rating(self) -> bool:
        low, high = self.span
        return 0 <= low < high <= TOP_RATING and is_whole(self.values)

    @property
    def has_known_top(self) -> bool:
        return self.ends is not None or self.span[1] in USUAL_TOPS


@dataclass(frozen=True)
class AllAnswers:
    """The outcome, the numeric predictors and their items, in the rows before deletion.

    The last three are as in CaseData, and are given only if there are segments to compare.
    """

    columns: Mapping[str, Answered]
    weights: np.ndarray | None = None
    segments: np.ndarray | None = None
    clusters: np.ndarray | None = None
    strata: np.ndarray | None = None


class ShownCoding(NamedTuple):
    """Design columns that compare each category with the first, where the fitted ones do not."""

    column_names: tuple[str, ...]
    change: np.ndarray  # (1 + q, 1 + q): times a 1 and the fitted columns, a 1 and these.


class Completion(NamedTuple):
    """The design columns and the outcome in one imputed set."""

    x: np.ndarray
    y: np.ndarray
    joint_y: np.ndarray | None = None

    def take(self, rows: np.ndarray) -> "Completion":
        joint_y = None if self.joint_y is None else self.joint_y[rows]
        return Completion(self.x[rows], self.y[rows], joint_y)


class Remarked:
    """What has remarks, and gives their words."""

    remarks: tuple[Note, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        """The words of the remarks that may make the answer wrong."""
        return tuple(note.text for note in self.remarks if note.warning)

    @property
    def notes(self) -> tuple[str, ...]:
        """The words of the other remarks."""
        return tuple(note.text for note in self.remarks if not note.warning)


@dataclass(frozen=True, kw_only=True)
class Dataset(Remarked):
    """What cases and a matrix have in common. Every dataset is a CaseData or a MatrixData."""

    spec: Spec  # With y and x filled in, and every name as the data spells it.
    origin: Origin
    outcome: str
    terms: tuple[Term, ...]  # In input order, with those always in.
    column_names: tuple[str, ...]  # Of the q design columns, term after term.
    variables: pd.DataFrame
    labels: Mapping[str, str] = field(default_factory=dict)  # What reports show for a name.
    outcome_meaning: OutcomeMeaning = OutcomeMeaning()
    # By predictor that has just two values: what the lower and the higher stand for.
    two_levels: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    remarks: tuple[Note, ...] = ()  # What was chosen, dropped or suspected; the gravest first.
    further: tuple["Dataset", ...] = ()  # For each outcome after the first, from its own rows.
    # Those that are in one model with `outcome` instead.
    joint_outcomes: Mapping[str, OutcomeMeaning] = field(default_factory=dict)

    @property
    def modelled(self) -> tuple[str, ...]:
        """The outcomes of this dataset's own model."""
        return (self.outcome, *self.joint_outcomes)

    @property
    def free_terms(self) -> tuple[Term, ...]:
        return tuple(term for term in self.terms if not term.always)

    @property
    def always_terms(self) -> tuple[Term, ...]:
        return tuple(term for term in self.terms if term.always)

    @property
    def imputations(self) -> int:
        """The number of imputed sets; 0 without imputation."""
        return len(self.imputed) if isinstance(self, CaseData) else 0

    @property
    def design_words(self) -> str:
        """What is known of how the sample was drawn, such as "weights and clusters"; or ""."""
        return ""


@dataclass(frozen=True, kw_only=True)
class CaseData(Dataset):
    """A row for each case, and none of zero weight.

    `x` and `y` hold NaN only where `spec.missing` keeps incomplete rows, or `imputed` fills them.
    """

    x: np.ndarray  # (rows, q)
    y: np.ndarray  # (rows,)
    joint_y: np.ndarray | None = None  # (rows, joint outcomes)
    shown_coding: ShownCoding | None = None  # For the table of coefficients.
    y_levels: tuple[str, ...] = ()  # If the outcome is categories, `y` holds positions in these.
    y_numbers: tuple[
        float, ...
    ] = ()  # What each of those counts as in a mean, if they are ordered.
    weights: np.ndarray | None = None
    segments: np.ndarray | None = None  # Per row, a position in `segment_names`, or -1 for none.
    segment_names: tuple[str, ...] = ()
    clusters: np.ndarray | None = None  # Per row, a number shared by rows that belong together.
    strata: np.ndarray | None = None  # Per row, the number of its stratum.
    respondents: np.ndarray | None = None  # Per row, its person's number, if some have several.
    sheet_rows: np.ndarray | None = None  # Per row, its number in the user's sheet.
    brands: np.ndarray | None = None  # Per row, the name of its brand, if stacked.
    index: Any = None  # A DataFrame's index or a file's case numbers, from sheet row 2 on.
    folds: np.ndarray | None = None  # Per row, its value in the column that `folds` names.
    scores: tuple[Score, ...] = ()
    answers: AllAnswers | None = None  # None in a part of the rows.
    waves: tuple[str, ...] = ()  # `segment_names` in the order of time, if they are periods.
    focus: int | None = None  # A position in `segment_names`.
    imputed: tuple[Completion, ...] = ()

    @property
    def sets(self) -> list[Self]:
        """Each imputed set as data of its own; without imputation, the data itself."""
        return [replace(self, imputed=(), **own._asdict()) for own in self.imputed] or [self]

    def each_outcome(self) -> list[Self]:
        """For each of `modelled`, the same rows as the data of a linear model."""
        spec = replace(self.spec, model="linear", pseudo_r2="auto")
        alone = replace(self, spec=spec, joint_outcomes={}, joint_y=None)
        sets = [(own.x, own.outcome_columns) for own in self.sets if self.imputed]
        return [
            replace(
                alone,
                outcome=name,
                y=self.outcome_columns[:, k],
                imputed=tuple(Completion(x, y[:, k]) for x, y in sets),
            )
            for k, name in enumerate(self.modelled)
        ]

    def with_x(self, change: Callable[[np.ndarray], np.ndarray]) -> Self:
        """The same with other design columns, in every imputed set too."""
        imputed = tuple(own._replace(x=change(own.x)) for own in self.imputed)
        return replace(self, x=change(self.x), imputed=imputed)

    @property
    def values(self) -> np.ndarray:
        """A copy (rows, q + 1) of the design columns, then the outcome."""
        return np.column_stack([self.x, self.y])

    @property
    def outcome_columns(self) -> np.ndarray:
        """(rows, k): the values of `modelled`."""
        return self.y[:, None] if self.joint_y is None else np.column_stack([self.y, self.joint_y])

    @property
    def design_words(self) -> str:
        given = {"weights": self.weights, "clusters": self.clusters, "strata": self.strata}
        return listed(word for word, values in given.items() if values is not None)

    def count_respondents(self, rows: np.ndarray | slice = slice(None)) -> int:
        """The people whose answers are used, each once, in all rows or in a mask of them."""
        if self.respondents is None:
            return len(self.y[rows])
        return len(np.unique(self.respondents[rows]))

    def row_labels(self, rows: np.ndarray) -> np.ndarray:
        """What the user knows these rows by: their numbers in the sheet, or a DataFrame's index."""
        numbers = rows + 1 if self.sheet_rows is None else self.sheet_rows[rows]
        return numbers if self.index is None else pd.Index(self.index)[numbers - 2].to_numpy()

    def row_names(self, rows: np.ndarray) -> list[str]:
        """As they read in a sentence: "row 12 (Alpha)"."""
        noun = "index" if isinstance(self.index, pd.Index) else "row"
        names = [f"{noun} {label}" for label in self.row_labels(rows)]
        if self.brands is None:
            return names
        return [f"{name} ({brand})" for name, brand in zip(names, self.brands[rows], strict=True)]

    def take(self, rows: np.ndarray) -> Self:
        """The same data in some of its rows, given as a mask or by number."""
        arrays = {name: getattr(self, name) for name in _BY_ROW}
        taken = {name: a[rows] for name, a in arrays.items() if a is not None}
        scores = tuple(replace(score, values=score.values[rows]) for score in self.scores)
        imputed = tuple(own.take(rows) for own in self.imputed)
        return replace(self, further=(), imputed=imputed, scores=scores, answers=None, **taken)


_BY_ROW = (
    "x",
    "y",
    "joint_y",
    "weights",
    "segments",
    "clusters",
    "strata",
    "respondents",
    "sheet_rows",
    "brands",
    "folds",
)


@dataclass(frozen=True, kw_only=True)
class MatrixData(Dataset):
    covariance: np.ndarray  # (q + 1, q + 1): the design columns, then the outcome.
    means: np.ndarray | None = None  # Where the matrix gives them.
