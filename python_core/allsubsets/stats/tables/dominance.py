"""The tables of dominance analysis: importance, conditional, pairwise, and suppressors."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from allsubsets.errors import NotApplicableError
from allsubsets.stats.base import thresholds
from allsubsets.stats.base.ranks import pairs, pairwise_dominance, ranks
from allsubsets.stats.base.result import Result
from allsubsets.stats.shares.estimates import percents
from allsubsets.stats.shares.measures import average_betas
from allsubsets.stats.study.study import Study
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


def importance(study: Study) -> Result:
    frame = share_frame(study.terms.names, study.shares.general, study.model.tie)
    columns = {"sign": study.signs}
    if study.shares.sampling is not None:
        columns["sampling_se"] = study.shares.sampling.se
    columns |= {name: study.estimates[name] for name in study.choice.names}
    notes = [*sampling_notes(study), *study.choice.notes]
    if study.terms.hierarchical:
        notes.append(
            "Shares are averaged over the orderings in which each interaction follows its main "
            "effects, so an interaction is credited only with what it adds to them."
        )
    if frame.percent.isna().all():
        notes.append("These predictors explain nothing, so there are no percentages.")
    return Result(frame.assign(**columns), notes)


def sampling_notes(study: Study) -> list[str]:
    sampling = study.shares.sampling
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
    return [note]


def _gains(study: Study, what: str) -> np.ndarray:
    if study.shares.conditional is None:
        raise NotApplicableError(f"{what} does not apply to a model with interactions.")
    return study.shares.conditional


def conditional(study: Study) -> Result:
    terms, squares = study.terms, study.model.squares
    frame = conditional_frame(terms.names, _gains(study, "Conditional dominance"))
    notes = sampling_notes(study)
    if "b" in study.choice.names:
        if study.spec.model == "linear" and len(terms) <= thresholds.WHOLE_TABLE:
            betas = study.runner.call("Average coefficients", average_betas, squares.partial, terms)
            units = terms.per_term(squares.sd[-1] / squares.sd[:-1])
            frame["average_b"] = (betas * units[:, None]).ravel()
        else:
            notes.append(
                "Average coefficients are left out: they need a linear model of at most "
                f"{thresholds.WHOLE_TABLE} terms."
            )
    return Result(frame, notes)


def dominance(study: Study) -> Result:
    names, tie, gains = study.terms.names, study.model.tie, study.shares.conditional
    notes = sampling_notes(study)
    if gains is None:
        frame = dominance_frame(names, study.shares.general[:, None], None, tie)
        note = "With interactions, only general dominance applies."
        return Result(frame.assign(conditional=np.nan), [note])
    if study.complete is None:
        notes.append(
            "Complete dominance is left empty: it needs every subset, "
            f"and at most {thresholds.WHOLE_TABLE} terms."
        )
    if study.sampled:
        notes.append("Pairs that differ by less than their sampling error may be in either order.")
    return Result(dominance_frame(names, gains, study.complete, tie), notes)


def suppressors(study: Study) -> Result:
    """Terms that add more to some size of model than they explain alone."""
    gains = _gains(study, "The check for suppressors")
    alone, largest = gains[:, 0], gains.max(axis=1)
    if study.sampled:  # Only the ends are free of sampling error, which would raise false alarms.
        largest = np.maximum(alone, gains[:, -1])
    measures = study.model.direct_measures(["r", "beta"])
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
            f"Likely suppressors: {quoted(frame.term)}. A suppressor adds more beside other "
            "predictors than alone. A small rise may be chance."
        )
    if study.sampled:
        notes.append("With sampling, only the gains when entered first and last are compared.")
    return Result(frame, notes)
