"""Scorebook: the table `performance` as the report reads it, with the units of each score."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from allsubsets.data.dataset import TOTAL, CaseData
from allsubsets.report.compose.context import Context
from allsubsets.report.document.blocks import Format
from allsubsets.report.document.short_names import short_names, shortened
from allsubsets.report.document.style import typeset
from allsubsets.stats.tables.ratings.scales import is_yes_no, items_of, numeric_columns

ITEM_INDENT = "\u2003"  # A web page keeps an em space.
# With more segments than this, a printed table has a row for each, and only the leading predictors.
MOST_ACROSS = 10
FEWEST_FOR_TREND = 3  # Waves. Two are one comparison, and read better side by side than as a line.

Step = Literal["a tick", "yes against no", "one point more", "one unit more"]


class Scorebook:
    def __init__(self, context: Context) -> None:
        self.context, self.dataset = context, context.dataset
        self.table = context.get("performance")
        self.outcome = self.dataset.outcome
        self.yes_no = is_yes_no(self.dataset)
        self.is_nps = self.dataset.outcome_meaning.kind == "nps"
        self._terms = {term.name: term for term in self.dataset.free_terms}

    @property
    def segments(self) -> list[str]:
        """Waves are in the order of time."""
        names = self.dataset.segment_names if isinstance(self.dataset, CaseData) else ()
        return self.waves or list(names)

    @property
    def waves(self) -> list[str]:
        return list(self.dataset.waves) if isinstance(self.dataset, CaseData) else []

    @property
    def focus(self) -> str | None:
        dataset = self.dataset
        if not isinstance(dataset, CaseData) or dataset.focus is None:
            return None
        return dataset.segment_names[dataset.focus]

    @property
    def answered(self) -> list[str]:
        """The segments in which someone gave the outcome."""
        return [name for name in self.segments if self.of(self.outcome, name).n]

    @property
    def own_segment(self) -> str | None:
        """The one that findings speak of: the focus, or else the second of just two."""
        return self.focus or (self.answered[-1] if len(self.answered) == 2 else None)

    @cached_property
    def _rows(self) -> dict[tuple[str, str], Any]:
        rows: Any = () if self.table is None else self.table.itertuples(index=False)
        return {(row.segment, row.term): row for row in rows}

    def of(self, term: str, segment: str = TOTAL) -> Any:
        """A row of the table, or None."""
        return self._rows.get((segment, term))

    def column(self, terms: list[str], name: str, segment: str = TOTAL) -> list[Any]:
        return [getattr(self.of(term, segment), name, None) for term in terms]

    @property
    def outcome_label(self) -> str:
        """For its row of a table, which a whole question would make too tall."""
        name = self.context.scored_outcome if self.dataset.joint_outcomes else self.context.outcome
        return shortened(name, 80)

    def has_top_two(self, name: str) -> bool:
        return bool(pd.notna(getattr(self.of(name), "top2", None)))

    def items(self, term: str) -> list[str]:
        """Of a theme, the lowest rated first."""
        own = [item for item in items_of(self.dataset, self._terms[term]) if self.of(item)]
        return sorted(own, key=lambda item: self.of(item, self.focus or TOTAL).mean)

    def item_label(self, item: str) -> str:
        return self._item_labels[item]

    @cached_property
    def _item_labels(self) -> dict[str, str]:
        terms = self._terms.values()
        items = list(dict.fromkeys(item for term in terms for item in items_of(self.dataset, term)))
        labels = short_names([self.context.label(item) for item in items], 44, 80)
        return dict(zip(items, map(self.context.as_scored, items, labels), strict=True))

    def is_share(self, name: str) -> bool:
        """Whether its answers are 0 and 1, so that its mean is the share who said yes."""
        dataset = self.dataset
        if name == self.outcome or not isinstance(dataset, CaseData) or dataset.answers is None:
            return name == self.outcome and self.yes_no
        own = numeric_columns(dataset, self._terms[name]) if name in self._terms else (name,)
        return bool(own) and all(
            column in dataset.two_levels
            and column in dataset.answers.columns
            and dataset.answers.columns[column].span == (0, 1)
            for column in own
        )

    def below_average(self, names: Iterable[str]) -> str:
        """How a sentence says that the means of these predictors are low."""
        are_shares = all(map(self.is_share, names))
        return "less common than average" if are_shares else "rated below average"

    def format(self, *names: str) -> Format:
        """One that suits the means of all of these."""
        if names and all(map(self.is_share, names)):
            return "share"
        if names == (self.outcome,) and self.is_nps:
            return "fixed1"
        means = pd.Series(self.column(list(names), "mean"), dtype=float).abs()
        return "number" if means.max() < 0.1 or means.max() >= 1e5 else "fixed2"

    def shown(self, name: str, value: float) -> str:
        return typeset(value, self.format(name))

    def contrast(self, name: str) -> tuple[str, str] | None:
        """Its two levels, if they are one unit apart. Two numbers, such as 1 and 5, may not be."""
        is_one_step = self._terms[name].kind == "factor" or self.is_share(name)
        return self.context.levels(name) if is_one_step else None

    def step(self, *names: str) -> Step:
        """What the impacts of all these predictors are the impacts of."""
        if all(map(self.context.is_tick_box, names)):
            return "a tick"
        if all(map(self.is_share, names)):
            return "yes against no"
        rated = self.context.get("priorities")
        if rated is not None and set(names) <= set(rated["term"]):
            return "one point more"
        return "one unit more"

    def impact_label(self, name: str, step: Step) -> str:
        """Beside other kinds of predictor, one with two levels says which way its impact runs."""
        label, levels = self.context.short[name], self.contrast(name)
        if levels is None or step in ("a tick", "yes against no"):
            return label
        first, second = (shortened(level, 20) for level in levels)
        return f"{label} ({second} against {first})"

    @property
    def score_name(self) -> str:
        """What the outcome's mean is called."""
        return "NPS" if self.is_nps else "Share" if self.yes_no else "Mean"

    @property
    def score_phrase(self) -> str:
        """The same in a sentence, after "the"."""
        name = self.context.scored_outcome
        if self.is_nps:
            return "NPS"
        if self.dataset.outcome_meaning.kind == "level":
            return f"share with {name}"
        return f"{'score' if self.yes_no else 'mean'} of {name}"

    @property
    def unit(self) -> str:
        """Of a change in the outcome; empty where that is its own unnamed unit."""
        return "NPS points" if self.is_nps else "percentage points" if self.yes_no else ""


def change_format(values: "pd.Series[float]") -> Format:
    """For changes in the outcome: two or three digits of the largest."""
    largest = values.abs().max()
    if not 0.01 <= largest < 1e5:
        return "number"
    return "fixed1" if largest >= 5 else "fixed2" if largest >= 0.1 else "fixed3"
