"""Spec: every choice of an analysis, declared once with its help text and checked in one place."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from allsubsets.errors import InputError
from allsubsets.spec.checks import EVERY_COLUMN as EVERY_COLUMN
from allsubsets.spec.checks import Kind, Recoding, checked
from allsubsets.spec.checks import Option as Option
from allsubsets.spec.checks import as_names as as_names
from allsubsets.spec.criteria import CRITERIA
from allsubsets.spec.measures import OPTIONAL_MEASURES
from allsubsets.spec.models import FIT_INDICES, MODELS, ModelChoice
from allsubsets.spec.roles import SINGLE_ROLES, Role
from allsubsets.wording import suggestion

EXTRA_SHEETS = (
    "simulator",
    "asymmetry",
    "measures",
    "commonality",
    "subsets",
    "intervals",
    "r2",
    "diagnostics",
    "segment_pairs",
    "apa",
)
RECODE_RULES = ("top1", "top2", "nps", "reverse")
R2_METHODS = ("exact", "wald", "fisher", "central_f", "noncentral_f", "fixed")
_FOLD_COUNT = Option("folds", "integer", None, "", bounds=(2, 10_000))


def _option(kind: Kind, default: Any, help: str, **details: Any) -> Any:
    return field(default=default, metadata={"kind": kind, "help": help, **details})


def _choice(help: str, *choices: str) -> Any:
    return _option("choice", choices[0], help, choices=choices)


@dataclass(frozen=True, kw_only=True)
class Spec:
    """Every choice of an analysis. None means "none" or "detect it".

    Values are normalised on construction: lists become tuples, one name becomes a tuple of one,
    mappings are frozen, and a plain list of missing codes becomes `{"*": codes}`.
    """

    y: str | tuple[str, ...] | None = _option(
        "one_or_more", None, "The outcome column, or several. Default: the last usable column."
    )
    x: tuple[str, ...] | None = _option(
        "names", None, "The predictors; a:b is an interaction. Default: all other usable columns."
    )
    exclude: tuple[str, ...] = _option(
        "names", (), "Columns that are never chosen by default or by a pattern such as Q7*."
    )
    stack: tuple[str, ...] = _option(
        "names",
        (),
        "Makes a row for each respondent and brand: auto, or templates such as Q5_{Brand}_*.",
    )
    scores: Mapping[str, tuple[str, ...]] | None = _option(
        "groups", None, "New columns, each the mean of its items, as in Pay=Pay_*."
    )
    where: Mapping[str, tuple[str | float, ...]] | None = _option(
        "conditions", None, "The rows to keep, as in Wave=2 or Age>=18."
    )
    always: tuple[str, ...] = _option("names", (), "Predictors kept in every model.")
    groups: Mapping[str, tuple[str, ...]] | None = _option(
        "groups", None, "Columns that enter and leave together as one named term."
    )
    categorical: tuple[str, ...] = _option(
        "names", (), "Columns to treat as categories, besides those that hold text."
    )
    weights: str | None = _option("text", None, "A column of case weights.")
    cluster: str | None = _option(
        "text", None, "A column that marks rows that belong together, such as one person's."
    )
    strata: str | None = _option(
        "text", None, "A column of the groups within which the sample was drawn."
    )
    missing: str = _choice(
        "Missing values: drop the row, use every available pair, fill in the mean, or impute them "
        "several times and pool the results.",
        *("listwise", "pairwise", "mean", "impute"),
    )
    imputations: int = _option(
        "integer", 20, "The number of data sets made when missing is impute.", bounds=(2, 200)
    )
    imputation_column: str | None = _option(
        "text", None, "For data that is already imputed: numbers its sets, with 0 the original."
    )
    missing_codes: Mapping[str, tuple[str | float, ...]] | None = _option(
        "codes", None, "Values that mean 'no answer', for all columns or by column."
    )
    recode: Mapping[str, Recoding] | str | None = _option(
        "recode",
        None,
        "By column, numbers for its labels, or a rule: top1, top2, nps or reverse. "
        "Steps can follow one another. A rule alone applies to the outcome.",
        choices=RECODE_RULES,
    )
    by: str | None = _option("text", None, "A segment or wave column to compare importance across.")
    focus: str | None = _option(
        "text", None, "One segment, such as your brand, whose priorities to set against the rest."
    )
    model: str = _choice(
        "The regression: logistic is for yes/no, ordinal for ordered categories, multinomial for "
        "a choice, poisson and negative_binomial for counts, mixed for rows in clusters, and "
        "multivariate for several outcomes at once.",
        *MODELS,
    )
    matrix: bool | None = _option(
        "flag", None, "The data is a correlation or covariance matrix. Default: detected."
    )
    n: int | None = _option(
        "integer", None, "The number of cases behind a matrix.", bounds=(3, 10**9)
    )
    measures: tuple[str, ...] | None = _option(
        "choices",
        None,
        "Importance measures to give beside general dominance, or all. Default: beta and r.",
        choices=(*OPTIONAL_MEASURES, "general", "all"),
    )
    folds: int | str | None = _option(
        "text", None, "For the measure out_of_sample: a number of folds, or a column. Default: 10."
    )
    criterion: str = _choice(
        "What picks the suggested model; auto is cp, or aic for a model that is not linear.",
        *("auto", *CRITERIA),
    )
    nbest: int = _option("integer", 3, "Best subsets kept of each size.", bounds=(1, 1000))
    max_size: int | None = _option(
        "integer", None, "The largest subset searched, in terms.", bounds=(1, math.inf)
    )
    p_enter: float = _option(
        "number", 0.05, "Stepwise adds a term whose p value is below this.", bounds=(0, 1)
    )
    p_remove: float = _option(
        "number", 0.10, "Stepwise removes a term whose p value is above this.", bounds=(0, 1)
    )
    method: str = _choice(
        "Dominance from every subset or from sampled orderings; auto is exact where that is quick.",
        *("auto", "exact", "sampled"),
    )
    tolerance: float | None = _option(
        "number",
        None,
        "The standard error that sampling aims for. "
        "Default: the lesser of 0.0001 and 1% of the mean share.",
        bounds=(0, 1),
    )
    budget: int | None = _option(
        "integer",
        None,
        "The most models that a search for best subsets, or sampling, may evaluate.",
        bounds=(1, 10**18),
    )
    bootstrap: int | str = _option(
        "integer",
        "auto",
        "The number of resamples; auto is 1000, or none for a model that is very large.",
        choices=("auto",),
        bounds=(0, 100_000),
    )
    resampling: str = _choice(
        "What the bootstrap draws; auto is cases, or parametric for a matrix.",
        *("auto", "cases", "residuals", "parametric"),
    )
    noise: bool = _option("flag", False, "Test each share against that of a random predictor.")
    r2_method: str = _choice("The method of the intervals for R².", *R2_METHODS)
    pseudo_r2: str = _choice(
        "The fit index of a model that is not linear; auto is mcfadden, or deviance for counts, "
        "marginal for a mixed model and r2_xy for a multivariate one.",
        *("auto", *FIT_INDICES),
    )
    labels: Mapping[str, str] | None = _option(
        "labels", None, "Names to show in reports, by column."
    )
    extra_sheets: tuple[str, ...] = _option(
        "choices", (), "Further sheets for the report, or all.", choices=(*EXTRA_SHEETS, "all")
    )
    interval: str = _choice(
        "The kind of bootstrap interval.", "percentile", "bca", "basic", "normal"
    )
    level: float = _option("number", 0.95, "The confidence level of intervals.", bounds=(0, 1))
    seed: int = _option(
        "integer", 0, "The same seed gives the same result.", bounds=(0, 10**15 - 1)
    )
    sheet: str | None = _option("text", None, "The sheet that holds the data. Default: detected.")
    cells: str | None = _option(
        "text", None, "The range that holds the data, such as A1:K61. Default: detected."
    )
    header_rows: int | None = _option(
        "integer", None, "The number of header rows, 0 for none. Default: detected.", bounds=(0, 10)
    )
    decimal: str = _choice("The decimal mark of numbers written as text.", "auto", "point", "comma")
    triangle: str = _choice("The half of a matrix to read.", "auto", "lower", "upper")

    def __post_init__(self) -> None:
        for option in OPTIONS.values():
            object.__setattr__(self, option.name, checked(option, getattr(self, option.name)))
        if re.fullmatch(r"[-+]?[0-9.]+", str(self.folds)):
            count = float(str(self.folds)) if str(self.folds).isdigit() else self.folds
            object.__setattr__(self, "folds", checked(_FOLD_COUNT, count))
        self._check_combinations()

    @property
    def fold_column(self) -> str | None:
        return self.folds if isinstance(self.folds, str) else None

    @property
    def model_choice(self) -> ModelChoice:
        return MODELS[self.model]

    @property
    def outcomes(self) -> tuple[str, ...]:
        """`y`, be it one column, several or none."""
        return as_names(self.y)

    @property
    def fit_index(self) -> str:
        """The choice of `pseudo_r2` in force; empty for a linear model."""
        indices = self.model_choice.fit_indices
        return self.pseudo_r2 if self.pseudo_r2 in indices else next(iter(indices), "")

    @property
    def role_columns(self) -> dict[Role, str]:
        """The column in each role that takes one, where it is filled; of outcomes, the first."""
        held = {role: as_names(getattr(self, role.option)) for role in SINGLE_ROLES}
        return {role: names[0] for role, names in held.items() if names}

    @property
    def role_holders(self) -> list[tuple[Role, str]]:
        """Like `role_columns`, with every outcome."""
        return [(r, name) for r in SINGLE_ROLES for name in as_names(getattr(self, r.option))]

    @property
    def side_columns(self) -> list[str]:
        """The columns that say how the cases were sampled or are divided, such as the weights."""
        held = [name for role, name in self.role_columns.items() if role.option != "y"]
        return [*held, *as_names(self.fold_column)]

    @property
    def recodings(self) -> Mapping[str, Recoding]:
        """`recode` by column, with a rule that stands alone given to each outcome."""
        if isinstance(self.recode, str):
            return dict.fromkeys(self.outcomes, self.recode)
        return self.recode or {}

    def asks_for(self, extra_sheet: str) -> bool:
        return extra_sheet in self.extra_sheets or "all" in self.extra_sheets

    def _check_combinations(self) -> None:
        if self.x == ():
            raise InputError(
                "'x' is empty. Name a predictor, or leave it out to use all columns.",
                options=("x",),
            )
        if self.p_enter > self.p_remove:
            raise InputError(
                f"'p_enter' ({self.p_enter:g}) is above 'p_remove' ({self.p_remove:g}), so "
                "stepwise would add and remove the same term for ever. Raise 'p_remove'.",
                options=("p_enter", "p_remove"),
            )
        if self.bootstrap == 1:
            raise InputError(
                "'bootstrap' counts resamples: give 0 for none, or a number like 1000.",
                options=("bootstrap",),
            )
        if (self.cluster or self.strata) and self.resampling in ("residuals", "parametric"):
            raise InputError(
                f"'resampling' cannot be {self.resampling} with 'cluster' or 'strata', as it "
                "would ignore them. Use cases.",
                options=("resampling",),
            )
        if self.stack and self.resampling in ("residuals", "parametric"):
            raise InputError(
                f"'resampling' cannot be {self.resampling} with 'stack', as it would ignore that "
                "a respondent has several rows. Use cases.",
                options=("resampling",),
            )
        if not self.model_choice.from_moments and self.missing == "pairwise":
            raise InputError(
                f"{self.model_choice.phrase} needs whole rows, so 'missing' cannot be pairwise. "
                "Use listwise, impute or mean.",
                options=("missing",),
            )
        if not self.model_choice.from_moments and self.resampling in ("residuals", "parametric"):
            raise InputError(
                f"'resampling' cannot be {self.resampling} for the {self.model_choice.words} "
                "model. Use cases.",
                options=("resampling",),
            )
        if self.imputation_column and self.missing in ("pairwise", "mean"):
            raise InputError(
                f"The data is already imputed, so 'missing' cannot be {self.missing}. Remove it.",
                options=("missing",),
            )
        indices = self.model_choice.fit_indices
        # Setup sheets of the first release hold mcfadden whatever the model.
        if indices and self.pseudo_r2 not in ("auto", "mcfadden", *indices):
            raise InputError(
                f"{self.model_choice.phrase} has no {self.pseudo_r2} index. Set 'pseudo_r2' to "
                f"one of auto, {', '.join(indices)}.",
                options=("pseudo_r2",),
            )


OPTIONS: Mapping[str, Option] = {
    f.name: Option(name=f.name, default=f.default, **f.metadata) for f in fields(Spec)
}


def make_spec(options: Mapping[str, Any]) -> Spec:
    """A Spec from options whose names a user typed."""
    for name in options:
        if name not in OPTIONS:
            raise InputError(f"There is no option '{name}'. {suggestion(str(name), OPTIONS)}")
    return Spec(**options)


def chosen_options(spec: Spec) -> dict[str, Any]:
    """The options that differ from their defaults."""
    values = {name: getattr(spec, name) for name in OPTIONS}
    return {name: value for name, value in values.items() if value != OPTIONS[name].default}


def group_of_each(spec: Spec) -> dict[str, str]:
    """The group of each column that is in one."""
    owners: dict[str, str] = {}
    for group, members in (spec.groups or {}).items():
        for member in members:
            if owners.setdefault(member, group) != group:
                raise InputError(
                    f"'{member}' is in two groups, '{owners[member]}' and '{group}'. "
                    "Take it out of one."
                )
    return owners
