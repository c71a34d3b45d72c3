"""Context: an analysis as the sheets of one report see it."""

from functools import cached_property
from typing import Any, Literal

import pandas as pd

from allsubsets.data.dataset import CaseData
from allsubsets.errors import NotApplicableError
from allsubsets.report.compose.names import TermNames
from allsubsets.report.compose.source import Source
from allsubsets.report.document.blocks import Format, Paragraph
from allsubsets.spec import EXTRA_SHEETS
from allsubsets.stats.tables import wanted_tables
from allsubsets.wording import capitalised


class Context(TermNames):
    """Tables are fetched on first use, so that drawing one chart computes no more than it needs."""

    def __init__(self, source: Source) -> None:
        super().__init__(source.dataset)
        self.source = source
        self.spec = self.dataset.spec
        self.wanted = wanted_tables(self.dataset)
        self.extras = set(filter(self.spec.asks_for, EXTRA_SHEETS))
        if self.spec.measures is not None:
            self.extras.add("measures")
        self.left_out: dict[str, str] = {}  # By table, the reason.
        self._tables: dict[str, pd.DataFrame] = {}

        self.family, self.fit_name = source.family, source.fit_name
        self.fit_title = capitalised(self.fit_name)  # To start a sentence or a heading.
        self.level = f"{self.spec.level * 100:g}%"
        self.r2_format: Format = "fixed3" if len(self.terms) <= 30 else "fixed4"

    def get(self, name: str) -> pd.DataFrame | None:
        """None for a table that is not asked for or does not apply."""
        if name in self.wanted and name not in self._tables and name not in self.left_out:
            try:
                self._tables[name] = self.source.table(name, brief=True)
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
                texts += [caveat.text for caveat in self.source.notes_for(name, brief=True)]
            elif name in self.left_out:
                texts.append(self.left_out[name])
        return [note(text) for text in dict.fromkeys(texts)]

    @cached_property
    def fit(self) -> Any:
        return next(self.source.table("fit").itertuples())

    @property
    def fit_p_value(self) -> float:
        """Of the test that the predictors explain nothing; robust, where there is a design."""
        return float(self.fit.robust_p_value if self.dataset.design_words else self.fit.p_value)

    @property
    def rows(self) -> float:
        """Those that were used. Under pairwise deletion, `fit.n` is only the smallest pair's."""
        return len(self.dataset.y) if isinstance(self.dataset, CaseData) else float(self.fit.n)

    @property
    def base(self) -> str:
        """How many answered: "n = 400", or the respondents where n is not their number."""
        fit = self.fit
        if pd.isna(fit.n):
            return ""
        if fit.respondents == fit.n == self.rows:
            return f"n = {fit.n:,.0f}"
        rows = "" if self.rows == fit.respondents else f" in {self.rows:,.0f} rows"
        return f"{fit.respondents:,.0f} respondents{rows}"

    @property
    def effective_rows(self) -> float:
        """Kish's effective number of all the rows used."""
        return float(self.fit.effective_n * self.rows / self.fit.n)

    def n_of_tests(self, used_by: str) -> list[Paragraph]:
        """Why the n of `used_by` is below the number of rows, where it is."""
        if not self.fit.n < self.rows:
            return []
        return [
            note(
                f"{used_by} take n as {self.fit.n:,.0f}: the fewest rows behind any one "
                f"correlation, of {self.rows:,.0f} in all."
            )
        ]

    @property
    def coefficients(self) -> pd.DataFrame | None:
        """With weights or a design, the robust errors take the place of the model's own."""
        table = self.get("coefficients")
        if table is None:
            return None
        table = table[table["b"].notna() | table["beta"].notna()]
        if not self.dataset.design_words:
            return table
        robust = {name: table[f"robust_{name}"] for name in ("se", "p_value", "lower", "upper")}
        return table.assign(**robust, t=table["b"] / table["robust_se"])

    @property
    def shared_fit(self) -> str:
        """What the shares divide, which leaves out the fit of any predictors always in."""
        return f"{self.fit_name} added" if self.always else self.fit_name

    @property
    def share_title(self) -> str:
        return f"Share of {self.shared_fit}"

    @property
    def statistic(self) -> str:
        """The letter of a coefficient's test. A robust one always has degrees of freedom."""
        return "t" if self.dataset.design_words else self.family.statistic

    def shifted_outcome(self, way: Literal["higher", "lower"]) -> str:
        """What a positive or a negative driver goes with."""
        if self.family.least_squares and self.dataset.outcome_meaning.is_proportion:
            return f"a {way} chance of {self.the_outcome}"
        return f"{way} {self.family.effect} of {self.the_outcome}"

    def negative(self, frame: pd.DataFrame) -> pd.Series:
        """The rows to mark as negative drivers. A two-level category is never one."""
        return (frame["direction"] == "negative") & ~frame["term"].isin(self.dataset.two_levels)

    @property
    def importance(self) -> pd.DataFrame:
        table = self.get("importance")
        if table is None:
            raise NotApplicableError(self.left_out["importance"])
        return table

    @cached_property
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

    @cached_property
    def suggested(self) -> Any:
        """The suggested row of the best subsets, or None."""
        best = self.get("best_subsets")
        return None if best is None else next(best[best["suggested"]].itertuples(), None)

    @cached_property
    def criterion(self) -> str | None:
        """The column that picks the suggested model, if the analysis has one."""
        column = self.family.criterion
        best = self.get("best_subsets")
        return column if best is not None and best[column].notna().any() else None

    @cached_property
    def segment_parts(self) -> list[pd.DataFrame]:
        """The table of segments in pieces, each indexed by term: the total, then each segment."""
        table, count = self.source.table("segments", brief=True), len(self.terms)
        return [table.iloc[at : at + count].set_index("term") for at in range(0, len(table), count)]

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

    @property
    def interacting(self) -> set[str]:
        """Interactions and their main effects, whose signs do not stand on their own."""
        terms = self.dataset.terms
        return {name for term in terms if term.parents for name in (term.name, *term.parents)}


ELSEWHERE = "The whole table is available from Python, or from the command with --json."


def note(text: str) -> Paragraph:
    return Paragraph(text, "note")
