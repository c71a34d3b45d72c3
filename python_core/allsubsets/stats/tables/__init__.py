"""The tables, each declared once: a Study in, a Result out."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from allsubsets.data.dataset import Dataset
from allsubsets.errors import InputError
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.result import Result
from allsubsets.stats.base.thresholds import EVERY_SUBSET
from allsubsets.stats.study import costs, segment_costs
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables import (
    best_subsets,
    dominance,
    full_model,
    intervals,
    noise_test,
    outcomes,
    r2,
    segment_tests,
    segments,
    stability,
    stepwise,
    subset_intervals,
    subsets,
)
from allsubsets.stats.tables.checks import diagnostics
from allsubsets.stats.tables.ratings import asymmetry, impact, performance, priorities, scores
from allsubsets.wording import suggestion


@dataclass(frozen=True)
class TableKind:
    name: str  # As an attribute of Analysis, a key of the JSON and an argument of APS_TABLE.
    title: str  # As it reads in a sentence.
    description: str
    make: Callable[[Study, Runner], Result]  # Raises NotApplicableError if there is none.
    work: tuple[Callable[[Study], float], ...] = ()  # What several tables share counts once.
    wanted: Callable[[Dataset], bool] = lambda dataset: True  # Whether the report asks for it.
    # What the report shows in its place, where the whole may need `further` work.
    brief: Callable[[Study, Runner], Result] | None = None
    further: tuple[Callable[[Study], float], ...] = ()
    also_in_json: Callable[[Dataset], bool] = lambda dataset: False


def _for_sheet(name: str) -> Callable[[Dataset], bool]:
    return lambda dataset: dataset.spec.asks_for(name)


def _has_segments(dataset: Dataset) -> bool:
    return dataset.spec.by is not None


def _lists_subsets(dataset: Dataset) -> bool:
    few = len(dataset.free_terms) <= EVERY_SUBSET
    return few or any(map(dataset.spec.asks_for, ("commonality", "subsets")))


_KINDS = (
    TableKind(
        "fit",
        "model fit",
        "The fit of the full model.",
        full_model.fit,
    ),
    TableKind(
        "coefficients",
        "coefficients",
        "The coefficients of the full model.",
        full_model.coefficients,
    ),
    TableKind(
        "best_subsets",
        "best subsets",
        "The best subsets of each size, with Cp and other criteria.",
        best_subsets.best_subsets,
        (costs.search,),
    ),
    TableKind(
        "stepwise",
        "stepwise paths",
        "Forward, backward and two-way stepwise paths.",
        stepwise.stepwise,
        (costs.search,),
    ),
    TableKind(
        "importance",
        "shares",
        "General dominance and the other chosen measures, by term.",
        dominance.importance,
        (costs.shares, costs.cross_validation),
    ),
    TableKind(
        "conditional",
        "contributions by model size",
        "Each term's mean contribution by size of model.",
        dominance.conditional,
        (costs.shares, costs.average_coefficients),
    ),
    TableKind(
        "dominance",
        "pairwise dominance",
        "Complete, conditional and general dominance, by pair.",
        dominance.dominance,
        (costs.shares, costs.table_pass),
    ),
    TableKind(
        "suppressors",
        "suppressors",
        "Terms that add more beside others than alone.",
        dominance.suppressors,
        (costs.shares,),
    ),
    TableKind(
        "scores",
        "scores",
        "Each score's number of items, Cronbach's alpha, mean and spread.",
        scores.scores,
        wanted=lambda dataset: bool(dataset.spec.scores),
    ),
    TableKind(
        "variables",
        "variables",
        "Each column of the input: its role, and how it was coded.",
        lambda study, runner: Result(study.dataset.variables),
    ),
    TableKind(
        "priorities",
        "priority chart",
        "Importance beside mean rating.",
        priorities.priorities,
        (costs.shares,),
    ),
    TableKind(
        "performance",
        "scorecard",
        "Means and top-two shares of the outcome and the ratings, with each segment's gaps.",
        performance.performance,
    ),
    TableKind(
        "impact",
        "impacts",
        "The change in the outcome for one point more of each term.",
        impact.impact,
    ),
    TableKind(
        "asymmetry",
        "must-haves and delighters",
        "What a low rating costs and a high one earns: must-haves and delighters.",
        asymmetry.asymmetry,
        wanted=_for_sheet("asymmetry"),
    ),
    TableKind(
        "bootstrap",
        "bootstrap",
        "How the bootstrap was run, and how many resamples were degenerate.",
        intervals.bootstrap_summary,
        (costs.resamples,),
    ),
    TableKind(
        "intervals",
        "intervals",
        "Bootstrap intervals for each measure and its ranks.",
        intervals.intervals,
        (costs.resamples,),
        brief=intervals.brief_intervals,
        further=(costs.by_size,),
    ),
    TableKind(
        "differences",
        "differences between predictors",
        "Bootstrap intervals for differences between terms.",
        intervals.differences,
        (costs.resamples,),
    ),
    TableKind(
        "reproducibility",
        "reproducibility",
        "How often each pair's dominance recurs in resamples.",
        stability.reproducibility,
        (costs.resamples,),
        brief=stability.brief_reproducibility,
        further=(costs.refits,),
    ),
    TableKind(
        "patterns",
        "recurrence of the dominance pattern",
        "How often the whole pattern of dominance recurs.",
        stability.patterns,
        (costs.resamples,),
        brief=stability.brief_patterns,
        further=(costs.refits,),
    ),
    TableKind(
        "rank_stability",
        "rank stability",
        "Kendall's tau between the resamples' rankings and the sample's.",
        stability.rank_stability,
        (costs.resamples,),
    ),
    TableKind(
        "subsets",
        "table of all subsets",
        "Every subset's R², Cp, commonality and additional contributions.",
        subsets.subsets,
        (costs.listing_subsets,),
        wanted=_lists_subsets,
    ),
    TableKind(
        "segments",
        "segments",
        "Importance within each segment, beside the total.",
        segments.segments,
        (costs.shares, costs.segment_shares),
        wanted=_has_segments,
    ),
    TableKind(
        "segment_tests",
        "tests of segments",
        "Each segment's shares against those of the rest, with adjusted p values.",
        segment_tests.segment_tests,
        (costs.segment_shares, segment_costs.segment_tests),
        wanted=_has_segments,
    ),
    TableKind(
        "segment_differences",
        "differences between segments",
        "Bootstrap intervals for differences between segments.",
        segments.segment_differences,
        (costs.segment_resamples,),
        wanted=lambda dataset: _has_segments(dataset) and dataset.spec.asks_for("segment_pairs"),
        also_in_json=_has_segments,
    ),
    TableKind(
        "outcomes",
        "outcomes",
        "Importance for each outcome, each from its own rows.",
        outcomes.outcomes,
        (costs.shares, outcomes.further_shares),
        wanted=lambda dataset: bool(dataset.further),
    ),
    TableKind(
        "noise_test",
        "noise test",
        "Each share against that of a random predictor.",
        noise_test.noise_test,
        (costs.noise,),
        wanted=lambda dataset: dataset.spec.noise,
    ),
    TableKind(
        "diagnostics",
        "tests of the residuals",
        "Tests of equal spread and of straight lines, from the full model's residuals.",
        diagnostics.diagnostics,
        wanted=_for_sheet("diagnostics"),
    ),
    TableKind(
        "influence",
        "influence of each row",
        "Each row's residual, leverage and Cook's distance.",
        diagnostics.influence,
        wanted=_for_sheet("diagnostics"),
    ),
    TableKind(
        "selection",
        "selection frequencies",
        "How often each term is in a resample's suggested model.",
        stability.selection,
        (costs.resamples, costs.search, costs.selection),
        wanted=_for_sheet("intervals"),
    ),
    TableKind(
        "subset_intervals",
        "intervals for subsets",
        "Bootstrap intervals for each subset's R², commonality, additions.",
        subset_intervals.subset_intervals,
        (costs.resamples,),
        wanted=_for_sheet("intervals"),
    ),
    TableKind(
        "subset_differences",
        "differences between subsets",
        "Bootstrap intervals for their differences within a size.",
        subset_intervals.subset_differences,
        (costs.resamples,),
        wanted=_for_sheet("intervals"),
    ),
    TableKind(
        "r2_intervals",
        "intervals for R²",
        "A confidence interval for each subset's R².",
        r2.r2_intervals,
        wanted=_for_sheet("r2"),
    ),
    TableKind(
        "r2_estimates",
        "estimates of the population R²",
        "Estimates of the full model's R² in the population.",
        r2.population_estimates,
        wanted=_for_sheet("r2"),
    ),
    TableKind(
        "r2_differences",
        "differences in R²",
        "Intervals for the difference that one term makes against another.",
        r2.r2_differences,
        wanted=_for_sheet("r2"),
    ),
    TableKind(
        "runners_up",
        "runners-up",
        "Whether each best subset can be told from the second best.",
        r2.runners_up,
        (costs.search,),
        wanted=_for_sheet("r2"),
    ),
)
TABLES = {kind.name: kind for kind in _KINDS}


def table_kind(name: str) -> TableKind:
    if not isinstance(name, str) or name not in TABLES:
        raise InputError(f"There is no table '{name}'. {suggestion(str(name), TABLES)}")
    return TABLES[name]


def wanted_tables(dataset: Dataset) -> list[str]:
    """The tables that the report asks for. Some may turn out not to apply."""
    return [kind.name for kind in _KINDS if kind.wanted(dataset)]


def json_tables(dataset: Dataset) -> list[str]:
    """Those of the report, and those that programs have always found in the JSON."""
    return [kind.name for kind in _KINDS if kind.wanted(dataset) or kind.also_in_json(dataset)]


def costs_in_turn(study: Study, tables: Iterable[str], *, brief: bool = False) -> dict[str, float]:
    """The rough time on one core that each table adds to those before it."""
    seconds, done = {}, set[Callable[[Study], float]]()
    for kind in (TABLES[name] for name in dict.fromkeys(tables) if name in TABLES):
        work = kind.work if brief else kind.work + kind.further
        seconds[kind.name] = sum(job(study) for job in work if job not in done)
        done.update(work)
    return seconds


def cost_of(study: Study, tables: Iterable[str], *, brief: bool = False) -> float:
    """A rough time on one core, whatever is already computed."""
    return sum(costs_in_turn(study, tables, brief=brief).values())
