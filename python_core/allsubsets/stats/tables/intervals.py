"""Bootstrap intervals for the measures, their differences and their ranks."""

from collections.abc import Callable, Iterable
from operator import itemgetter

import numpy as np
import pandas as pd

from allsubsets.errors import NotApplicableError
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.ranks import measure_ranks, pairs
from allsubsets.stats.base.result import Result
from allsubsets.stats.base.thresholds import FEW_ROWS_PER_COLUMN
from allsubsets.stats.resampling import draws
from allsubsets.stats.resampling.confidence import (
    Limits,
    Statistic,
    confidence_limits,
    difference_limits,
)
from allsubsets.stats.resampling.simultaneous import clear_pairs
from allsubsets.stats.shares.estimates import Estimates
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables.dominance import pair_columns, sampling_notes

_UNRELIABLE_REPAIRS = 0.10


def statistic_of(
    study: Study, runner: Runner, pick: Callable[[Estimates], np.ndarray], estimate: np.ndarray
) -> Statistic:
    """What `pick` takes, as (samples, k), from any estimates; `estimate` is the data's own."""
    replicates = pick(study.replicates(runner))
    if study.spec.interval != "bca":
        return Statistic(estimate, replicates)
    left_out, scale = study.bootstrap.jackknife(study.shares(runner).general, runner)
    return Statistic(estimate, replicates, estimate - pick(left_out), scale)


def measure_statistic(study: Study, runner: Runner, measure: str) -> Statistic:
    return statistic_of(study, runner, itemgetter(measure), study.estimates(runner)[measure])


def require_pairs(study: Study) -> None:
    study.bootstrap.require()
    if len(study.terms) < 2:
        raise NotApplicableError("With one predictor there is nothing to compare.")


def intervals(study: Study, runner: Runner) -> Result:
    found = _intervals(study, runner)
    if study.bootstrap.by_size is study.bootstrap:
        return found
    further = _intervals(study.following(study.bootstrap.by_size, runner), runner).frame
    by_size = further[~further.measure.isin(found.frame.measure)]
    return Result(pd.concat([found.frame, by_size], ignore_index=True), found.notes)


def brief_intervals(study: Study, runner: Runner) -> Result:
    """Only the sheet of all intervals shows those of the conditional contributions."""
    return (intervals if study.spec.asks_for("intervals") else _intervals)(study, runner)


def _intervals(study: Study, runner: Runner) -> Result:
    study.bootstrap.require()
    spec, p = study.spec, len(study.terms)
    names = ["general", "percent", *study.choice.names]
    sizes = range(p if "conditional" in study.replicates(runner) else 0)

    def by_measure(found: Estimates) -> np.ndarray:
        """(samples, measures, p)"""
        gains = [found["conditional"][..., size] for size in sizes]
        return np.stack([*(found[name] for name in names), *gains], axis=-2)

    statistic = statistic_of(
        study,
        runner,
        lambda found: by_measure(found).reshape(len(found["general"]), -1),
        by_measure(study.estimates(runner)).ravel(),
    )
    limits = confidence_limits(statistic, spec.interval, spec.level)
    labels = [*names, *(f"conditional_{size}" for size in sizes)]
    ranked = np.hstack(
        [
            measure_ranks(label, values, study.model.tie * (100 if label == "percent" else 1))
            for label, values in zip(
                labels, np.hsplit(statistic.replicates, len(labels)), strict=True
            )
        ]
    )
    rank_limits = confidence_limits(Statistic(ranked[0], ranked), "percentile", spec.level)
    frame = pd.DataFrame(
        {
            "measure": np.repeat(labels, p).tolist(),
            "term": study.terms.names * len(labels),
            **limit_columns(limits, se=True),
            "rank_lower": np.floor(rank_limits.lower + 1e-9),
            "rank_upper": np.ceil(rank_limits.upper - 1e-9),
        }
    )
    leaning = "A share cannot be negative"
    if study.family.can_fall:
        leaning = "Even a useless predictor tends to get a small share"
    notes = [
        *bootstrap_notes(study, runner),
        *extreme_notes([limits]),
        Note(
            "shares_positive",
            f"{leaning}, so an interval above zero does not show that a predictor "
            "matters. That takes a test against a random predictor (the noise option).",
        ),
    ]
    if (study.model.n or 0) < FEW_ROWS_PER_COLUMN * study.terms.predictors:
        notes.append(
            Note(
                "intervals_high",
                "With so few rows per predictor, the intervals for shares sit too high.",
            )
        )
    return Result(frame[frame.estimate.notna()].reset_index(drop=True), notes)


def limit_columns(limits: Limits, *, se: bool = False) -> dict[str, np.ndarray]:
    spread = {"se": limits.se} if se else {}
    return {"estimate": limits.estimate, **spread, "lower": limits.lower, "upper": limits.upper}


def differences(study: Study, runner: Runner) -> Result:
    require_pairs(study)
    spec, measures = study.spec, ["general", *study.choice.names]
    every_pair, names = pairs(len(study.terms)), pair_columns(study.terms.names)
    design, found, parts = study.bootstrap.draws.design, [], []
    for measure in runner.each("Differences", measures):
        statistic = measure_statistic(study, runner, measure)
        limits = difference_limits(statistic, *every_pair, spec.interval, spec.level)
        tie = study.model.tie * np.nanmax(np.abs(statistic.estimate), initial=study.model.tie)
        clear = clear_pairs(statistic, limits, spec.level, tie, design.df if design else np.inf)
        found.append(limits)
        parts.append({"measure": measure, **names, **limit_columns(limits), "clear": clear})
    frame = pd.concat(map(pd.DataFrame, parts))
    notes = [*bootstrap_notes(study, runner), *extreme_notes(found)]
    if len(study.terms) > 2:
        notes.append(
            Note(
                "unadjusted",
                "The interval for a difference is for that pair alone, so some exclude zero by "
                "chance. A pair is clear only if it stands out when all pairs are allowed for.",
            )
        )
    return Result(frame[frame.estimate.notna()].reset_index(drop=True), notes)


def bootstrap_summary(study: Study, runner: Runner) -> Result:
    found = study.replicates(runner)
    row = {
        "resamples": study.bootstrap.count,
        "resampling": study.bootstrap.kind,
        "interval": study.spec.interval,
        "level": study.spec.level,
        "degenerate": int(found["degenerate"].sum()),
        "repaired": int(found["repaired"].sum()),
    }
    return Result(pd.DataFrame([row]), bootstrap_notes(study, runner))


def bootstrap_notes(study: Study, runner: Runner) -> list[Note]:
    """The caveats on everything that comes from the resamples."""
    bootstrap = study.bootstrap
    notes = [*trouble_notes(study, runner), *sampling_notes(study, runner)]
    notes.append(
        Note(
            "intervals_narrow",
            "Bootstrap intervals can be too narrow, most of all in small samples.",
        )
    )
    if bootstrap.draws.design is not None and bootstrap.draws.given is not None:
        notes.append(
            Note("given_resamples", "The resamples were given, and ignore clusters and strata.")
        )
    if bootstrap.kind == "parametric":
        notes.append(
            Note(
                "parametric",
                "The bootstrap is parametric: it draws from the normal distribution with these "
                "correlations, and so assumes normal data.",
            )
        )
    if bootstrap.kind == "residuals":
        notes.append(
            Note(
                "residuals",
                "Resampling residuals treats the predictors as fixed and the model as right.",
            )
        )
    if study.dataset.spec.weights is not None and bootstrap.kind == "parametric":
        notes.append(
            Note(
                "parametric_weights",
                "With weights, each parametric resample has as many cases as the effective n.",
            )
        )
    if study.dataset.spec.weights is not None and bootstrap.kind == "residuals":
        notes.append(
            Note(
                "residual_weights",
                "It also takes the weights as precisions. With sampling weights the intervals are "
                "too narrow: resample cases instead.",
            )
        )
    notes += bootstrap.scheme.notes
    if study.spec.interval == "bca" and not bootstrap.draws.rows:
        notes.append(
            Note(
                "simulated_jackknife",
                "BCa's acceleration comes from simulated normal cases with these correlations.",
            )
        )
    units = bootstrap.draws.design.clusters if bootstrap.draws.design else bootstrap.draws.rows
    if study.spec.interval == "bca" and units > draws.JACKKNIFE_ROWS:
        notes.append(
            Note(
                "grouped_jackknife",
                f"BCa's acceleration comes from leaving out each of {draws.JACKKNIFE_GROUPS:,} "
                "random groups of rows.",
            )
        )
    return notes


def trouble_notes(study: Study, runner: Runner) -> list[Note]:
    found, count, notes = study.replicates(runner), study.bootstrap.count, []
    dropped = count - int(found["usable"].sum())
    if dropped:
        notes.append(
            Note(
                "constant_resamples",
                f"{dropped:,} of {count:,} resamples {study.family.unusable} and were left out.",
            )
        )
    if degenerate := int(found["degenerate"].sum()) - dropped:
        notes.append(
            Note(
                "degenerate_resamples",
                f"{degenerate:,} of {count:,} resamples were degenerate: a column "
                f"{study.family.degenerate}, as happens with rare values. They count towards the "
                "shares, but not where a value is undefined.",
            )
        )
    if repaired := int(found["repaired"].sum()):
        note = (
            f"The pairwise correlations had to be repaired in {repaired / count:.1%} of resamples."
        )
        if repaired > _UNRELIABLE_REPAIRS * count:
            note += " The intervals are therefore unreliable."
        notes.append(Note("repaired_resamples", note))
    return notes


def extreme_notes(found: Iterable[Limits]) -> list[Note]:
    if count := sum(int(limits.extreme.sum()) for limits in found):
        return [
            Note(
                "extreme_limits",
                f"Some intervals ({count:,}) end at the most extreme resample, which makes them "
                "unstable. More resamples would help.",
            )
        ]
    return []
