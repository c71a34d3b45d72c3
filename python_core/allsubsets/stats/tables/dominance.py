"""The tables of dominance analysis: importance, conditional, pairwise, and suppressors."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from allsubsets.errors import NotApplicableError
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base import thresholds
from allsubsets.stats.base.lazy import once
from allsubsets.stats.base.ranks import pairs, pairwise_dominance, ranks
from allsubsets.stats.base.result import Result
from allsubsets.stats.shares.estimates import percents
from allsubsets.stats.shares.measures import average_betas
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables.checks.out_of_sample import out_of_sample
from allsubsets.wording import quoted


def share_frame(names: Sequence[str], general: np.ndarray, tie: float) -> pd.DataFrame:
    rank = ranks(general, tie).astype(int)
    return pd.DataFrame(
        {"term": names, "general": general, "percent": percents(general), "rank": rank}
    )


def conditional_frame(names: Sequence[str], gains: np.ndarray) -> pd.DataFrame:
    p = len(names)
    terms, sizes = np.repeat(np.array(names, dtype=object), p), np.tile(np.arange(p), p)
    return pd.DataFrame({"term": terms, "size": sizes, "contribution": gains.ravel()})


def pair_columns(names: Sequence[str]) -> dict[str, np.ndarray]:
    first, second = pairs(len(names))
    return {"i": np.array(names, dtype=object)[first], "j": np.array(names, dtype=object)[second]}


def dominance_frame(
    names: Sequence[str], gains: np.ndarray, complete: np.ndarray | None, tie: float
) -> pd.DataFrame:
    return pd.DataFrame(
        {
            **pair_columns(names),
            "complete": np.nan if complete is None else complete[pairs(len(names))],
            "conditional": pairwise_dominance(gains, tie).astype(float),
            "general": pairwise_dominance(gains.mean(axis=1)[:, None], tie).astype(float),
        }
    )


def importance(study: Study, runner: Runner) -> Result:
    frame = share_frame(study.terms.names, study.shares(runner).general, study.model.tie)
    columns = {"sign": study.signs(runner)}
    if (sampling := study.shares(runner).sampling) is not None:
        columns["sampling_se"] = sampling.se
    columns |= {name: study.estimates(runner)[name] for name in study.choice.names}
    notes = [*sampling_notes(study, runner), *study.choice.notes]
    if study.choice.out_of_sample:
        columns["out_of_sample"], how = out_of_sample(study, runner)
        notes.append(how)
    columns |= {"direction": study.directions(runner), "n": study.model.sample.term_rows()}
    notes += study.model.measure_notes(study.choice.names)
    if study.terms.hierarchical:
        notes.append(
            Note(
                "interaction_shares",
                "Shares are averaged over the orderings in which each interaction follows its "
                "main effects, so an interaction is credited only with what it adds to them.",
            )
        )
    if len(negative := frame.term[frame.general < -study.model.tie]) and study.family.can_fall:
        text = (
            f"Adding a predictor can lower {study.model.fit_name}, which gives a negative "
            f"share: here to {quoted(negative)}. That says nothing of direction. A small one means "
            "no importance; a large one, that the predictor works differently within and between "
            "clusters."
        )
        notes.append(Note("negative_shares", text, tuple(negative)))
    if frame.percent.isna().all():
        notes.append(
            Note(
                "nothing_explained",
                "These predictors explain nothing, so there are no percentages.",
            )
        )
    return Result(frame.assign(**columns), notes)


def sampling_notes(study: Study, runner: Runner) -> list[Note]:
    sampling = study.shares(runner).sampling
    if sampling is None:
        return []
    error = np.format_float_positional(sampling.se.max().round(12), 2, fractional=False, trim="-")
    note = (
        f"Dominance is sampled, from {sampling.orderings:,} orderings of the terms. "
        f"The sampling error of a part of R² is at most {error}."
    )
    if not sampling.converged:
        note += (
            " The budget ran out before the tolerance was met. Raise 'budget' for more precision."
        )
    return [Note("sampled", note)]


def _gains(study: Study, runner: Runner, what: str) -> np.ndarray:
    if (gains := study.shares(runner).conditional) is None:
        raise NotApplicableError(f"{what} does not apply to a model with interactions.")
    return gains


def conditional(study: Study, runner: Runner) -> Result:
    terms = study.terms
    frame = conditional_frame(terms.names, _gains(study, runner, "Conditional dominance"))
    notes = sampling_notes(study, runner)
    if "b" in study.choice.names:
        if study.family.least_squares and len(terms) <= thresholds.WHOLE_TABLE:
            by_set = [
                runner.call("Average coefficients", average_betas, sample.partial, terms)
                * terms.per_term(sample.sd[-1] / sample.sd[:-1])[:, None]
                for sample in (own.sample for own in study.model.sets)
            ]
            frame["average_b"] = np.mean(by_set, axis=0).ravel()
        else:
            notes.append(
                Note(
                    "no_average_b",
                    "Average coefficients are left out: they need a linear model of at most "
                    f"{thresholds.WHOLE_TABLE} terms.",
                )
            )
    return Result(frame, notes)


@once
def dominance(study: Study, runner: Runner) -> Result:
    names, tie, gains = study.terms.names, study.model.tie, study.shares(runner).conditional
    notes = sampling_notes(study, runner)
    if gains is None:
        frame = dominance_frame(names, study.shares(runner).general[:, None], None, tie)
        note = Note("interaction_dominance", "With interactions, only general dominance applies.")
        return Result(frame.assign(conditional=np.nan), [note])
    if study.complete(runner) is None:
        notes.append(
            Note(
                "no_complete",
                "Complete dominance is left empty: it needs every subset, "
                f"and at most {thresholds.WHOLE_TABLE} terms.",
            )
        )
    if study.sampled:
        notes.append(
            Note(
                "sampled_pairs",
                "Pairs that differ by less than their sampling error may be in either order.",
            )
        )
    return Result(dominance_frame(names, gains, study.complete(runner), tie), notes)


def suppressors(study: Study, runner: Runner) -> Result:
    """Terms that add more to some size of model than they explain alone."""
    gains = _gains(study, runner, "The check for suppressors")
    alone, largest = gains[:, 0], gains.max(axis=1)
    if study.sampled:  # Only the ends are free of sampling error, which would raise false alarms.
        largest = np.maximum(alone, gains[:, -1])
    measures = study.model.direct_measures(["r", "beta"], runner)
    frame = pd.DataFrame(
        {
            "term": study.terms.names,
            "alone": alone,
            "largest": largest,
            "size": (gains == largest[:, None]).argmax(axis=1),
            "r": measures["r"][0],
            "beta": measures["beta"][0],
        }
    )
    frame = frame[largest > alone + study.model.tie].reset_index(drop=True)
    notes = []
    if len(frame):
        notes.append(
            Note(
                "suppressors",
                f"Likely suppressors: {quoted(frame.term)}. A suppressor adds more beside other "
                "predictors than alone. A small rise may be chance.",
                tuple(frame.term),
            )
        )
    if study.sampled:
        notes.append(
            Note(
                "sampled_suppressors",
                "With sampling, only the gains when entered first and last are compared.",
            )
        )
    return Result(frame, notes)
