"""Which default columns of a table of cases would stop the run, found by trying its rows."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from allsubsets.data import limits
from allsubsets.data.assemble.defaults import Obstacle, beyond_term_limit
from allsubsets.data.assemble.outcome import could_be_outcome
from allsubsets.data.assemble.redundancy import bands_of_outcome, redundant_in_rows
from allsubsets.data.coding.variable import Variable
from allsubsets.data.ratings import value_range
from allsubsets.spec import Spec
from allsubsets.spec.models import MAX_LIKELIHOOD_TERMS
from allsubsets.wording import counted

_PROBE_ROWS = 1_000
_ROWS_PER_LEVEL = 20
_SPARSE = 0.6  # A column that is filled in less of the rows than this is a follow-up question.
_ROOMY = 5  # Rows for each column. Once columns have to go, the rest should have room.

# The answer of a check: None if all is well, and an empty list if no default is to blame.
Verdict = list[Obstacle] | None


def obstacles_in_cases(
    variables: Mapping[str, Variable], spec: Spec, free: Collection[str]
) -> list[Obstacle]:
    """The next of the `free` columns to pass over. What stops one outcome goes for all."""
    outcomes = [variables[name] for name in spec.outcomes]
    predictors = [variables[name] for name in spec.x or () if name in variables]
    if unreadable := [v for v in (*outcomes, *predictors) if v.problem]:
        return [
            Obstacle((v.name,), "cannot be read", str(v.problem))
            for v in unreadable
            if v.name in free
        ]
    if any(v.is_words for v in predictors) or not set(spec.outcomes).isdisjoint(spec.x or ()):
        return []
    if too_many := beyond_term_limit(spec, free, limits.MAX_TERMS):
        return too_many
    count = len(outcomes[0].values)
    usable = variables[spec.weights].values > 0 if spec.weights else np.ones(count, dtype=bool)
    # What goes well in some of the rows goes well in all, so large data is seldom tried whole.
    probe = _probe(predictors, count)
    for outcome in outcomes:
        if probe is not None:
            few = [replace(v, values=v.values[probe]) for v in (outcome, *predictors)]
            if _Rehearsal(few[0], few[1:], usable[probe], spec, free).verdict() is None:
                continue
        trial = _Rehearsal(outcome, predictors, usable, spec, free)
        if outcome is not outcomes[0] and trial.total < len(predictors) + 2:
            return []  # The fault is this outcome's, and the others should not pay for it.
        if (found := trial.verdict()) is not None:
            return found
    if spec.model_choice.from_moments:
        return []
    return beyond_term_limit(spec, free, MAX_LIKELIHOOD_TERMS)


def _probe(predictors: Sequence[Variable], count: int) -> np.ndarray | None:
    """Some rows from all over the table, with every category among them; None if it is small."""
    size = max(_PROBE_ROWS, 4 * sum(len(v.levels) or 1 for v in predictors))
    if count < 2 * size:
        return None
    spread = np.random.default_rng(0).choice(count, size, replace=False)
    rows = [spread]
    for v in (v for v in predictors if v.levels):
        for level in np.flatnonzero(_level_counts(v, spread) < 3):
            rows.append(np.flatnonzero(v.values == level)[:_ROWS_PER_LEVEL])
    return np.unique(np.concatenate(rows))


def _level_counts(variable: Variable, rows: np.ndarray) -> np.ndarray:
    values = variable.values[rows]
    return np.bincount(values[~np.isnan(values)].astype(np.intp), minlength=len(variable.levels))


def _width(variable: Variable, rows: np.ndarray) -> int:
    return (
        max(1, int(np.count_nonzero(_level_counts(variable, rows))) - 1) if variable.levels else 1
    )


def _is_constant(variable: Variable, rows: np.ndarray) -> bool:
    low, high = value_range(variable.values[rows]) if rows.any() else (0, 0)
    return not low < high


class _Rehearsal:
    """One outcome with its predictors, checked as deletion and the model would check them."""

    def __init__(
        self,
        outcome: Variable,
        predictors: Sequence[Variable],
        usable: np.ndarray,
        spec: Spec,
        free: Collection[str],
    ) -> None:
        self.outcome, self.predictors, self.usable = outcome, predictors, usable
        self.spec, self.free = spec, free
        self.spare = [v for v in predictors if v.name in free]
        self.filled = {v.name: ~np.isnan(v.values) & usable for v in (outcome, *predictors)}
        # The rows that the run would have without any default predictor, and with them all.
        self.base = self._kept([v for v in predictors if v.name not in free])
        self.kept = self._kept(predictors)
        if spec.missing == "pairwise":
            self.base = self.kept
        self.answered = self.base & self.filled[outcome.name]
        self.counts = {v.name: int((self.filled[v.name] & self.answered).sum()) for v in predictors}
        self.total = int(self.answered.sum())

    def verdict(self) -> Verdict:
        checks = (
            self._outcome,
            self._each_alone,
            self._bands,
            self._rows,
            self._once_deleted,
            self._redundant,
        )
        return next((found for check in checks if (found := check()) is not None), None)

    def _kept(self, predictors: Sequence[Variable]) -> np.ndarray:
        filled = [self.filled[v.name] for v in (self.outcome, *predictors)]
        if self.spec.missing == "listwise" or self.spec.imputation_column:
            return np.asarray(np.logical_and.reduce(filled))
        return np.logical_or.reduce(filled) if self.spec.missing == "pairwise" else filled[0]

    def _room(self, predictors: Sequence[Variable]) -> tuple[int, int]:
        """The rows that the model would count, and its predictor columns."""
        kept = self._kept(predictors)
        rows, width = int(kept.sum()), sum(_width(v, kept) for v in predictors)
        if self.spec.missing == "pairwise":
            filled = np.array([self.filled[v.name] for v in (self.outcome, *predictors)], "float32")
            rows = int((filled @ filled.T).min())
        return rows, width

    def _outcome(self) -> Verdict:
        outcome, name = self.outcome, self.outcome.name
        # A screening question varies only in the rows that have no other answer.
        rows = self.answered
        if name in self.free and self.predictors:
            asked = rows & np.logical_or.reduce([self.filled[v.name] for v in self.predictors])
            rows = asked if asked.sum() >= 3 else rows
        if self.total < 3 or _is_constant(outcome, rows):
            cause = "As the outcome, it has too few values, or one only, in the rows used."
            is_at_fault = name in self.free and self.usable.sum() >= 3
            return [Obstacle((name,), "too few values", cause)] if is_at_fault else []
        if name in self.free and self.spec.model_choice.outcome == "binary":
            values = outcome.values[self.answered]
            if not np.isin(values, value_range(values)).all():
                cause = f"A {self.spec.model} model needs an outcome with two values. Set 'y'."
                return [Obstacle((name,), "", cause, as_outcome=True)]
        elif name in self.free and not could_be_outcome(outcome, self.answered, self.spec):
            needs = "counts" if self.spec.model_choice.outcome == "count" else "categories"
            cause = f"{self.spec.model_choice.phrase} needs an outcome of {needs}. Set 'y'."
            return [Obstacle((name,), "", cause, as_outcome=True)]
        return None

    def _each_alone(self) -> Verdict:
        if 0 in self.counts.values() and (follow_ups := self._sparse_outcome()):
            return follow_ups
        return self._unfit(self.spare, self.base) or None

    def _bands(self) -> Verdict:
        return bands_of_outcome(self.outcome, self.spare, self.answered) or None

    def _unfit(self, predictors: Sequence[Variable], rows: np.ndarray) -> list[Obstacle]:
        """Those that are constant in these rows, or have a category for each."""
        found = []
        for v in predictors:
            if _is_constant(v, rows):
                cause = "There is no value in the rows used."
                if (self.filled[v.name] & rows).any():
                    cause = "The answer is the same in every row used, so it explains nothing."
                found.append(Obstacle((v.name,), "constant in the rows used", cause))
            elif v.levels and (counts := _level_counts(v, rows)).max() == 1 and counts.sum() > 2:
                cause = "There is a different value in every row used."
                found.append(Obstacle((v.name,), "a different value in every row", cause))
        return found

    def _rows(self) -> Verdict:
        """Enough rows for the columns, and an outcome that varies in them."""
        rows, width = self._room(self.predictors)
        is_short = rows < width + 2 or _is_constant(self.outcome, self.kept)
        if not is_short and width <= limits.MAX_DESIGN_COLUMNS:
            return None
        if is_short and (gappy := self._sparse_outcome() or self._gappy()):
            return gappy
        if rows >= 3 and (unfit := self._unfit(self.spare, self.kept)):
            return unfit
        return self._too_wide(rows, width)

    def _sparse_outcome(self) -> list[Obstacle]:
        """A default outcome that is itself a follow-up question, with the others of its kind."""
        counts = {v: int(self.filled[v.name].sum()) for v in (*self.predictors, self.outcome)}
        least = _SPARSE * max(counts.values())
        sparse = [v for v in counts if counts[v] < least and v.name in self.free]
        if self.outcome not in sparse or 2 * len(sparse) > len(counts):
            return []
        return [self._for_gaps(sparse)]

    def _sparse(self) -> list[Variable]:
        if self.spec.missing in ("mean", "impute"):
            return []
        return [v for v in self.spare if self.counts[v.name] < _SPARSE * self.total]

    def _gappy(self) -> list[Obstacle]:
        """The follow-up questions; failing those, the emptiest columns until there is room."""
        if self.spec.missing in ("mean", "impute"):
            return []
        gone = self._sparse()
        left = [v for v in self.predictors if v not in gone]
        if gone and len(left) >= 2:
            return [self._for_gaps(gone)]
        gone, left = [], list(self.predictors)
        for v in sorted(self.spare, key=lambda v: (self.counts[v.name], -v.position)):
            if self.counts[v.name] == self.total or len(left) == 1:
                break
            gone.append(v)
            left.remove(v)
            rows, width = self._room(left)
            has_room = rows >= max(width + 2, min(_ROOMY * width, self.total / 4))
            if has_room and not _is_constant(self.outcome, self._kept(left)):
                break
        return [self._for_gaps([v for v in self.spare if v in gone])] if gone else []

    def _for_gaps(self, variables: Sequence[Variable]) -> Obstacle:
        counts = sorted({int(self.filled[v.name].sum()) for v in variables})
        span = f"{counts[0]:,}" if len(counts) == 1 else f"{counts[0]:,} to {counts[-1]:,}"
        cause = (
            f"With answers in only {span} of {int(self.usable.sum()):,} rows, too few rows, or too "
            "alike, would be left to analyse. To use such a column, set 'missing' to impute."
        )
        return Obstacle(tuple(v.name for v in variables), "too many missing values", cause)

    def _too_wide(self, rows: int, width: int) -> list[Obstacle]:
        """The widest factors go first, then the last columns."""
        most, gone = min(rows - 2, limits.MAX_DESIGN_COLUMNS), set()
        cause = (
            f"The predictors need {counted(width, 'column')}, counting categories, and "
            f"{counted(rows, 'row')} can take only {most:,}. Choose the predictors in 'x'."
        )
        widths = {v.name: _width(v, self.kept) for v in reversed(self.spare)}
        for name in sorted(widths, key=lambda name: -widths[name]):
            if width > most:
                gone.add(name)
                width -= widths[name]
        if width > most or not gone:
            return []
        columns = tuple(v.name for v in self.spare if v.name in gone)
        return [Obstacle(columns, "too many columns for the rows", cause)]

    def _once_deleted(self) -> Verdict:
        """Predictors that are unfit only in the rows that the others leave."""
        unfit = self._unfit(self.predictors, self.kept)
        if not unfit:
            return None
        names = {obstacle.columns[0] for obstacle in unfit}
        sparse = [v for v in self._sparse() if v.name not in names]
        if sparse and 2 * len(sparse) <= len(self.predictors) - len(names):
            return [self._for_gaps(sparse)]
        if own := [obstacle for obstacle in unfit if obstacle.columns[0] in self.free]:
            # The rows that the emptiest one cost may bring the others back to life.
            emptiest = min(own, key=lambda obstacle: self.counts[obstacle.columns[0]])
            return [emptiest] if self.counts[emptiest.columns[0]] < self.total else own
        return [] if self._unfit(self.predictors, self.base) else self._gappy()

    def _redundant(self) -> Verdict:
        found = redundant_in_rows(self.predictors, self.kept, self.free, self.spec.missing)
        if found is not None and (sparse := self._sparse()):
            rows, width = self._room(self.predictors)
            if rows < _ROOMY * width and 2 * len(sparse) <= len(self.predictors):
                return [self._for_gaps(sparse)]  # In so few rows, columns coincide by chance.
        return found
