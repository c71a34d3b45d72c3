"""Scorebook: the table `performance` as the report reads it, with the units of each score."""

from functools import cached_property
from typing import Any

import pandas as pd

from allsubsets.data.dataset import TOTAL, CaseData
from allsubsets.report.compose.context import Context
from allsubsets.report.document.blocks import Format
from allsubsets.report.document.short_names import short_names, shortened
from allsubsets.report.document.style import display
from allsubsets.spec.checks import steps_of
from allsubsets.stats.tables.ratings.scales import is_yes_no, items_of, numeric_columns

ITEM_INDENT = "\u2003"  # A web page keeps an em space.
# With more segments than this, a printed table has a row for each, and only the leading predictors.
MOST_ACROSS = 10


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
        """A reversed item's high score goes against its wording, so it must say so."""
        terms, recodings = self._terms.values(), self.context.spec.recodings
        items = list(dict.fromkeys(item for term in terms for item in items_of(self.dataset, term)))
        labels = short_names([self.context.label(item) for item in items], 44, 80)
        turned = {item for item in items if steps_of(recodings.get(item, ())).count("reverse") % 2}
        return {
            item: f"{label} (reversed)" if item in turned else label
            for item, label in zip(items, labels, strict=True)
        }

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

    def format(self, *names: str) -> Format:
        """One that suits the means of all of these."""
        if names and all(map(self.is_share, names)):
            return "share"
        if names == (self.outcome,) and self.is_nps:
            return "fixed1"
        means = pd.Series(self.column(list(names), "mean"), dtype=float).abs()
        return "number" if means.max() < 0.1 or means.max() >= 1e5 else "fixed2"

    def shown(self, name: str, value: float) -> str:
        return display(value, self.format(name)).replace("-", "−")

    @property
    def score_name(self) -> str:
        """What the outcome's mean is called."""
        return "NPS" if self.is_nps else "Share" if self.yes_no else "Mean"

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
