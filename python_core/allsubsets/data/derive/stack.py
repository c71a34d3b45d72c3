"""Stacking: from a row for each respondent to a row for each respondent and brand."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from allsubsets.data.coding.variable import Variable
from allsubsets.data.derive.templates import StackPlan, detect_templates, plan_stack
from allsubsets.data.locate.column_names import Names
from allsubsets.data.locate.found import ColumnHeading, RawTable
from allsubsets.data.ratings import value_range
from allsubsets.data.read.grid import Grid, Hints
from allsubsets.data.read.spellings import written_column
from allsubsets.data.text.normalize import fold, loose_key
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.spec import Spec
from allsubsets.spec.patterns import matching
from allsubsets.wording import cited, counted, listed, quoted

AUTO = "auto"
_ABSENT = -1
_FULL_BRAND = 3  # Questions: an outcome and two predictors.


@dataclass(frozen=True, kw_only=True)
class StackedTable(RawTable):
    """The brands one below the other. A row of the grid is in `rows` once for each."""

    wide: RawTable
    plan: StackPlan
    sources: np.ndarray  # (columns, brands): the column of `wide` that holds the cells.
    respondents: np.ndarray  # Per row, its row of `wide`,
    brands: np.ndarray  # and its brand, ascending.
    ticked: frozenset[str] = frozenset()  # The tick boxes in which each brand has its own mark.
    _gathered: dict[int, tuple[np.ndarray, np.ndarray]] = field(default_factory=dict, init=False)

    def column(self, j: int) -> tuple[np.ndarray, np.ndarray]:
        if j not in self._gathered:
            numbers = np.full(len(self.rows), np.nan)
            codes = np.zeros(len(self.rows), dtype=self.grid.codes.dtype)
            edges = np.searchsorted(self.brands, np.arange(len(self.plan.brands) + 1))
            for source, start, end in zip(self.sources[j], edges[:-1], edges[1:], strict=True):
                if source != _ABSENT:
                    own_numbers, own_codes = self.wide.column(source)
                    numbers[start:end] = own_numbers[self.respondents[start:end]]
                    if own_codes.any():
                        codes[start:end] = own_codes[self.respondents[start:end]]
            if self.headings[j].name in self.ticked:
                numbers[~np.isnan(numbers) | (codes != 0)], codes[:] = 1, 0
            self._gathered[j] = numbers, codes
        return self._gathered[j]

    def hints(self, j: int) -> Hints:
        every = [self.wide.hints(source) for source in self.sources[j] if source != _ABSENT]
        return replace(
            every[0],
            value_labels={k: text for hints in every for k, text in hints.value_labels.items()},
            missing=tuple(dict.fromkeys(span for hints in every for span in hints.missing)),
            levels=max((hints.levels for hints in every), key=len),
        )

    def place(self, row: int, j: int) -> str:
        source = self.sources[j, self.brands[row]] if j < len(self.sources) else _ABSENT
        if source == _ABSENT:
            return self.grid.row_name(int(self.rows[row]))
        return self.wide.place(int(self.respondents[row]), source)

    def written(self, j: int, rows: np.ndarray | slice = np.s_[:]) -> tuple[np.ndarray, list[str]]:
        sources = self.sources[j, self.brands[rows]]
        positions, texts = written_column(self.grid, self.wide.columns[sources], self.rows[rows])
        return np.where(sources == _ABSENT, len(texts), positions), [*texts, ""]

    def with_columns(
        self, at: int, headings: list[ColumnHeading], cells: np.ndarray, texts: Sequence[str]
    ) -> Self:
        """They are made from the column before them, and absent for the brands that lack it."""
        width, brands = len(self.wide.headings), len(self.plan.brands)
        spread = np.full((len(cells), brands, len(self.wide.rows)), -1)
        spread[:, self.brands, self.respondents] = cells
        own = [heading for heading in headings for _ in range(brands)]
        wide = self.wide.with_columns(width, own, spread.reshape(len(own), -1), texts)
        sources = width + np.arange(len(own)).reshape(len(cells), brands)
        sources[:, self.sources[at - 1] == _ABSENT] = _ABSENT
        return replace(
            self,
            grid=wide.grid,
            wide=wide,
            sources=np.insert(self.sources, at, sources, axis=0),
            columns=np.insert(self.columns, at, wide.columns[sources.max(axis=1)]),
            headings=[*self.headings[:at], *headings, *self.headings[at:]],
        )

    def in_grid(self, columns: list[int]) -> list[int]:
        return self.wide.in_grid(sorted(set(self.sources[columns].ravel().tolist()) - {_ABSENT}))

    def on(self, grid: Grid) -> Self:
        return replace(self, grid=grid, wide=self.wide.on(grid))

    def take(self, kept: np.ndarray) -> Self:
        respondents, brands = self.respondents[kept], self.brands[kept]
        return replace(self, rows=self.rows[kept], respondents=respondents, brands=brands)

    def filled(self, columns: Iterable[int]) -> np.ndarray:
        """Per row, whether any of these columns has something in it."""
        found = np.zeros((len(self.plan.brands), len(self.wide.rows)), dtype=bool)
        for j in columns:
            for brand, source in enumerate(self.sources[j]):
                if source != _ABSENT:
                    found[brand] |= ~self.wide.blanks(source)
        return found[self.brands, self.respondents]

    def lacking(self, j: int) -> np.ndarray:
        """Per row, whether its brand has no such column."""
        return (self.sources[j] == _ABSENT)[self.brands]

    def brand_variable(self, position: int) -> Variable:
        present, places = np.unique(self.brands, return_inverse=True)
        return Variable(
            ColumnHeading(self.plan.key, is_derived=True),
            position,
            places.astype(float),
            "category",
            tuple(self.plan.brands[brand] for brand in present),
            reason="made by stacking",
        )


def suggest_stacking(table: RawTable, remarks: Remarks) -> None:
    names = [heading.name for heading in table.headings]
    if templates := detect_templates(names):
        plan = plan_stack(templates, names)
        remarks.note(
            "stackable",
            f"The same {len(plan.sources)} questions seem to be asked for {quoted(plan.brands)}. "
            f"To analyse them together, a row for each, set 'stack' to auto, or to "
            f"{quoted(templates)}.",
            (name for own in plan.sources.values() for name in own.values()),
            fix={"stack": templates},
        )


def stack(wide: RawTable, spec: Spec) -> tuple[StackedTable, Spec]:
    """Every respondent with every brand, and `spec` in terms of the stacked columns."""
    every = [heading.name for heading in wide.headings]
    excluded = {name for typed in spec.exclude for name in matching(typed, every)}
    names = [name for name in every if name not in excluded]
    templates = spec.stack
    is_auto = [fold(text) for text in templates] == [AUTO]
    if is_auto and not (templates := detect_templates(names, spec.outcomes)):
        raise InputError(
            "'stack' is auto, but the names show no questions that are repeated for several "
            "brands. Give templates, such as Pref_{Brand} and Q5_{Brand}_*.",
            options=("stack",),
        )
    plan, remarks = plan_stack(templates, names), Remarks(wide.remarks)
    if strays := _lone_columns(plan):
        plan = plan_stack(templates, [name for name in names if name not in strays])
        spec = replace(spec, exclude=(*spec.exclude, *strays))
        remarks.warn(
            "stack_lone_column",
            f"Left out {quoted(strays)}: a template fits, but no other question is asked about "
            f"such a {plan.key}.",
            strays,
        )
    becomes = {name: new for new, own in plan.sources.items() for name in own.values()}
    _check_names(plan, [name for name in every if name not in becomes])
    position = {name: j for j, name in enumerate(every)}
    headings, sources = [], []
    for name in dict.fromkeys(becomes.get(name, name) for name in every):
        if name in plan.sources:
            own = [
                position.get(plan.sources[name].get(brand, ""), _ABSENT) for brand in plan.brands
            ]
            headings.append(_heading(name, wide, [j for j in own if j != _ABSENT]))
        else:
            own = [position[name]] * len(plan.brands)
            headings.append(wide.headings[position[name]])
        sources.append(own)
    count = len(wide.rows)
    remarks.note(
        "stacked",
        f"Stacked {counted(len(becomes), 'column')} into {len(plan.sources):,}, with a row for "
        f"each respondent and {plan.key}: {listed(plan.brands, most=30)}.",
        [plan.key, *plan.sources],
    )
    table = StackedTable(
        ticked=_with_own_marks(wide, plan, position),
        grid=wide.grid,
        rows=np.tile(wide.rows, len(plan.brands)),
        columns=wide.columns[np.max(sources, axis=1)],
        headings=headings,
        cells=wide.cells,
        remarks=remarks,
        wide=wide,
        plan=plan,
        sources=np.array(sources),
        respondents=np.tile(np.arange(count), len(plan.brands)),
        brands=np.repeat(np.arange(len(plan.brands)), count),
    )
    return table, _restated(replace(spec, stack=templates), plan, becomes, remarks)


def _lone_columns(plan: StackPlan) -> list[str]:
    """Those such as Pref_comment, whose "brand" would lack every other question."""
    asked = Counter(brand for own in plan.sources.values() for brand in own)
    if sum(count >= _FULL_BRAND for count in asked.values()) < 2:
        return []
    return [name for own in plan.sources.values() for b, name in own.items() if asked[b] == 1]


def _with_own_marks(wide: RawTable, plan: StackPlan, position: Mapping[str, int]) -> frozenset[str]:
    """The tick boxes that hold the brand's name or number, and would become categories or amounts.

    A brand's price also has one value, but is blank only where the brand was not rated. So the
    blanks must differ between two such columns.
    """
    found: dict[str, dict[str, int]] = {}
    for name, own in plan.sources.items():
        columns = {brand: position[column] for brand, column in own.items()}
        if all(_holds_one_value(*wide.column(j)) for j in columns.values()):
            marks = [text for j in columns.values() for text in wide.written(j)[1] if text]
            if len(set(marks)) == len(marks) > 1:
                found[name] = columns

    patterns = (
        {bytes(wide.blanks(own[b])) for own in found.values() if b in own} for b in plan.brands
    )
    return frozenset(found if any(len(own) > 1 for own in patterns) else ())


def _holds_one_value(numbers: np.ndarray, codes: np.ndarray) -> bool:
    """Or none, beside any blanks."""
    low, high = value_range(numbers)
    return not low < high and len(np.unique(codes[codes != 0])) + (low == high) <= 1


def _check_names(plan: StackPlan, others: Sequence[str]) -> None:
    taken = {loose_key(name): name for name in others}
    for name in (*plan.sources, plan.key):
        if loose_key(name) in taken:
            remedy = "Put another name in the braces" if name == plan.key else "Rename that column"
            raise InputError(
                f"Stacking makes a column '{name}', but the data already has "
                f"'{taken[loose_key(name)]}'. {remedy}.",
                options=("stack",),
            )
        taken[loose_key(name)] = name


def _heading(name: str, wide: RawTable, own: list[int]) -> ColumnHeading:
    """Its label is the words that the brands' labels share. Their codes must mean the same."""
    meanings: dict[str | float, tuple[str, int]] = {}
    for j in own:
        for code, text in wide.hints(j).value_labels.items():
            first, holder = meanings.setdefault(code, (text, j))
            if fold(first) != fold(text) and len(wide.hints(j).value_labels) > 2:
                raise InputError(
                    f"'{wide.headings[holder].name}' and '{wide.headings[j].name}' cannot be "
                    f"stacked: {cited(code)} means {cited(first)} in one and {cited(text)} in "
                    "the other. Give them the same codes, or name one in 'exclude'."
                )
    first_words, *others = (wide.headings[j].label.split() for j in own)
    shared = [word for word in first_words if all(word in words for words in others)]
    label = " ".join(shared).strip(" -–:")
    return ColumnHeading(name, label, (label,) if label else ())


def _restated(spec: Spec, plan: StackPlan, becomes: Mapping[str, str], remarks: Remarks) -> Spec:
    """Choices made before stacking, such as Pref_Alpha for the outcome, pass to their column."""
    by_key = {loose_key(name): new for name, new in becomes.items()}
    changed: dict[str, str] = {}

    def one(name: str) -> str:
        new = by_key.get(loose_key(name))
        return changed.setdefault(name, new) if new else name

    def several(names: Iterable[str], barred: Sequence[str] = ()) -> tuple[str, ...]:
        kept = (one(name) for name in names if name in barred or one(name) not in barred)
        return tuple(dict.fromkeys(kept))

    def keyed(option: str) -> Any:
        if not isinstance(given := getattr(spec, option), Mapping):
            return given
        for name, value in given.items():
            fellows = plan.sources.get(by_key.get(loose_key(name), ""), {}).values()
            if any(given.get(fellow) != value for fellow in fellows):
                raise InputError(
                    f"'{name}' in '{option}' is stacked into '{one(name)}'. Name that instead: "
                    f"it is coded alike for every {plan.key}.",
                    options=(option,),
                )
        return {one(name): value for name, value in given.items()}

    outcomes = several(spec.outcomes)
    restated = replace(
        spec,
        y=spec.y if outcomes == spec.outcomes else outcomes,
        x=several(spec.x or (), outcomes) or None,
        always=several(spec.always),
        categorical=several(spec.categorical),
        groups={group: several(own) for group, own in (spec.groups or {}).items()},
        missing_codes=keyed("missing_codes"),
        recode=keyed("recode"),
    )
    if changed:
        pairs = listed((f"'{old}' as '{new}'" for old, new in changed.items()), most=4)
        remarks.note("stacked_names", f"Taken for every {plan.key}: {pairs}.", changed.values())
    return restated


def rated_rows(table: StackedTable, spec: Spec) -> np.ndarray:
    """The rows that have an outcome, or any stacked answer where the outcome cannot tell."""
    names = [heading.name for heading in table.headings]
    known = Names(table.headings)
    outcomes = [name for typed in spec.outcomes for name in known.candidates(typed)]
    is_known = outcomes and len(outcomes) == len(spec.outcomes)
    tells = is_known and all(
        name in table.plan.sources and not _is_tick_box(table, names.index(name))
        for name in outcomes
    )
    return table.filled(map(names.index, outcomes if tells else table.plan.sources))


def _is_tick_box(table: StackedTable, j: int) -> bool:
    """Whether it holds one mark and otherwise blanks, which then mean no and not unasked."""
    return bool(table.filled([j]).any()) and _holds_one_value(*table.column(j))


def mark_gaps(
    table: StackedTable, variables: Sequence[Variable], spec: Spec, remarks: Remarks
) -> None:
    """Where a brand lacks a column its rows are missing, and never count as not ticked."""
    present = np.unique(table.brands)
    for variable in variables:
        if variable.name not in table.plan.sources:
            continue
        own = table.sources[variable.position]
        if not (lacking := [table.plan.brands[b] for b in present if own[b] == _ABSENT]):
            continue
        variable.values[table.lacking(variable.position)] = np.nan
        variable.reason = variable.reason or f"not asked for every {table.plan.key}"
        cause = gap_sentence(table, variable.name, lacking)
        if spec.missing == "listwise":
            variable.problem = InputError(
                f"{cause} Listwise deletion would drop all its rows. Name the column in 'exclude', "
                f"leave that {table.plan.key} out with 'where', or set 'missing' to pairwise."
            )
        if variable.name not in spec.exclude:
            text, name = f"{cause} It is missing in those rows.", variable.name
            fix = {"exclude": (*spec.exclude, name)}
            if spec.x and name in spec.x:
                fix["x"] = tuple(other for other in spec.x if other != name)
            remarks.warn("stack_gap", text, [name], fix=fix if all(fix.values()) else None)


def check_outcomes(table: StackedTable, spec: Spec, chosen: np.ndarray) -> None:
    """Refuse a brand among the `chosen` rows that would vanish for want of an outcome."""
    known, present = Names(table.headings), np.unique(table.brands[chosen])
    for name in (name for typed in spec.outcomes for name in known.candidates(typed)):
        own = table.plan.sources.get(name)
        brands = (table.plan.brands[b] for b in present)
        if own and (lacking := [brand for brand in brands if brand not in own]):
            raise InputError(
                f"{gap_sentence(table, name, lacking)} That is the outcome. Add the column, or "
                f"leave that {table.plan.key} out with 'where'."
            )


def gap_sentence(table: StackedTable, name: str, lacking: Sequence[str]) -> str:
    brand, column = next(iter(table.plan.sources[name].items()))
    return (
        f"'{name}' has no column for {table.plan.key} {quoted(lacking)}, as '{column}' is for "
        f"'{brand}'."
    )
