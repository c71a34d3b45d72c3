"""Context: an analysis as the sheets of one report see it."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import pandas as pd

from allsubsets.errors import NotApplicableError
from allsubsets.report.compose.source import Source
from allsubsets.report.document.blocks import Format, Paragraph
from allsubsets.report.document.text_fit import places, printable, short_names
from allsubsets.spec import EXTRA_SHEETS
from allsubsets.stats.tables import wanted_tables
from allsubsets.wording import listed

_SHORT_NAME = 44
_LONGEST_MENTION = 60
_OWN_CODE = 3  # Names no longer than this serve as their own codes.


class Context:
    """Tables are fetched on first use, so that drawing one chart computes no more than it needs."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.dataset = source.dataset
        self.spec = self.dataset.spec
        self.wanted = wanted_tables(self.dataset)
        self.extras = set(filter(self.spec.asks_for, EXTRA_SHEETS))
        if self.spec.measures is not None:
            self.extras.add("measures")
        self.left_out: dict[str, str] = {}  # By table, the reason.
        self._tables: dict[str, pd.DataFrame] = {}

        self.terms = [term.name for term in self.dataset.free_terms]
        self.always = [term.name for term in self.dataset.always_terms]
        self.outcome = self.label(self.dataset.outcome)
        self.family, self.fit_name = source.family, source.fit_name
        self.level = f"{self.spec.level * 100:g}%"
        self.r2_format: Format = "fixed3" if len(self.terms) <= 30 else "fixed4"
        self.codes = _codes({name: self.label(name) for name in self.terms})
        labels = {name: self.label(name) for name in (*self.terms, *self.always)}
        self.short = _distinct_short_names(labels, self.codes)

    def get(self, name: str) -> pd.DataFrame | None:
        """None for a table that is not asked for or does not apply."""
        if name in self.wanted and name not in self._tables and name not in self.left_out:
            try:
                self._tables[name] = self.source.table(name)
            except NotApplicableError as error:
                self.left_out[name] = str(error)
        return self._tables.get(name)

    def filled(self, name: str) -> pd.DataFrame | None:
        """Like `get`, but None for a table without rows too."""
        table = self.get(name)
        return None if table is None or table.empty else table

    def caveats(self, *names: str) -> list[Paragraph]:
        """The notes on these tables, and why any of them is absent."""
        texts = []
        for name in names:
            if self.get(name) is not None:
                texts += [caveat.text for caveat in self.source.notes_for(name)]
            elif name in self.left_out:
                texts.append(self.left_out[name])
        return [note(text) for text in dict.fromkeys(texts)]

    @property
    def fit(self) -> Any:
        return next(self.source.table("fit").itertuples())

    @property
    def importance(self) -> pd.DataFrame:
        table = self.get("importance")
        if table is None:
            raise NotApplicableError(self.left_out["importance"])
        return table

    @property
    def ranked(self) -> pd.DataFrame:
        """The importance table, the largest share first."""
        return self.importance.sort_values("rank", kind="stable", ignore_index=True)

    @property
    def sampled(self) -> bool:
        return "sampling_se" in self.importance

    @property
    def sampling_points(self) -> float | None:
        """The largest sampling standard error of a share, in percentage points."""
        total = self.importance["general"].sum()
        if not self.sampled or total <= 0:
            return None
        return float(100 * self.importance["sampling_se"].max() / total)

    @property
    def suggested(self) -> Any:
        """The suggested row of the best subsets, or None."""
        best = self.get("best_subsets")
        return None if best is None else next(best[best["suggested"]].itertuples(), None)

    @property
    def criterion(self) -> str | None:
        """The column that picks the suggested model, if the analysis has one."""
        column = self.family.criterion
        best = self.get("best_subsets")
        return column if best is not None and best[column].notna().any() else None

    def limits(self, measure: str) -> pd.DataFrame | None:
        """The bootstrap intervals of one measure, indexed by term."""
        intervals = self.get("intervals")
        if intervals is None:
            return None
        return intervals[intervals["measure"] == measure].set_index("term")

    def leading(self, most: int) -> list[str]:
        """The terms with the largest shares, in input order."""
        kept = set(self.ranked["term"][:most])
        return [name for name in self.terms if name in kept]

    def only_leading(self, most: int) -> list[Paragraph]:
        """The note that goes with `leading`, if it leaves any term out."""
        if len(self.terms) <= most:
            return []
        return [
            note(
                f"Only the {most} predictors with the largest shares are shown, of "
                f"{len(self.terms)}. {ELSEWHERE}"
            )
        ]

    def titled(self, title: str) -> str:
        """The title of a table or chart that rests on the shares."""
        return f"{title} (sampled)" if self.sampled else title

    def label(self, name: str) -> str:
        return " ".join(printable(self.dataset.labels.get(name, name)).split()) or repr(name)

    def names(self, terms: Iterable[str], most: int = 12) -> str:
        """As they read in a sentence."""
        mentions = [self.mention(name) for name in terms]
        return listed(mentions, most + (len(mentions) == most + 1))  # Never "and 1 more".

    def mention(self, name: str) -> str:
        """In quotation marks, if the name would otherwise run into the sentence around it."""
        label = self.label(name)
        if name in self.short and (places(label) > _LONGEST_MENTION or label in self.short[name]):
            label = self.short[name]
        unclear = len(label.split()) > 4 or re.search(r", | and |…|[.?!]$", label)
        return f"“{label}”" if unclear else label

    @property
    def the_outcome(self) -> str:
        """A long question is in the Summary's title, and need not be repeated."""
        long = places(self.outcome) > _SHORT_NAME
        return "the outcome" if long else self.mention(self.dataset.outcome)

    @property
    def interacting(self) -> set[str]:
        """Interactions and their main effects, whose signs do not stand on their own."""
        terms = self.dataset.terms
        return {name for term in terms if term.parents for name in (term.name, *term.parents)}

    def coded(self, terms: Iterable[str]) -> str:
        """A subset by the codes of its free terms."""
        return " ".join(self.codes[name] for name in terms if name in self.codes) or "None"

    def with_code(self, name: str, label: str, between: str = "  ") -> str:
        return label if self.codes[name] == label else f"{self.codes[name]}{between}{label}"

    def key(self) -> list[Paragraph]:
        """What the codes stand for."""
        named = [
            f"{code} {self.label(name)}"
            for name, code in self.codes.items()
            if code != self.label(name)
        ]
        texts = ["; ".join(named) + "."] if named else []
        if self.always:
            texts.append(f"Every subset also holds {self.names(self.always)}.")
        return [note(" ".join(texts))] if texts else []


ELSEWHERE = "The whole table is available from Python, or from the command with --json."


def note(text: str) -> Paragraph:
    return Paragraph(text, "note")


def _codes(labels: dict[str, str]) -> dict[str, str]:
    """X1, X2 and so on, by a letter that cannot be taken for a predictor's own name."""
    shown = set(labels.values())
    if len(shown) == len(labels) and all(len(x) <= _OWN_CODE and " " not in x for x in shown):
        return labels
    if all(label == f"X{number}" for number, label in enumerate(labels.values(), 1)):
        return labels
    taken = {label[0].upper() for label in shown if label[1:].isdigit()}
    letter = next((letter for letter in "XPTV" if letter not in taken), "#")
    return {name: f"{letter}{number}" for number, name in enumerate(labels, 1)}


def _distinct_short_names(labels: dict[str, str], codes: dict[str, str]) -> dict[str, str]:
    short = short_names(list(labels.values()), _SHORT_NAME)
    counts = Counter(short)
    return {
        name: f"{label} ({codes.get(name, name)})" if counts[label] > 1 else label
        for name, label in zip(labels, short, strict=True)
    }
