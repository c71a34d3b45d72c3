"""How the resamples of a linear model are computed: from every subset, where that is quick."""

from allsubsets.notes import Note
from allsubsets.stats.base import thresholds
from allsubsets.stats.families.base import Model, Scheme
from allsubsets.stats.families.cost import PER_MULTIPLICATION
from allsubsets.stats.families.linear.approximation import (
    TOGETHER,
    TYPICAL_BLOCKS,
    TYPICAL_BLOCKS_BY_SIZE,
)

# What a resample may cost, in seconds: enough for 20 terms of one column beside a few segments,
# and for 21 without complete dominance.
_WITH_COMPLETE, _WITHOUT_COMPLETE = 1e-2, 2.5e-3
_COMPLETE_PER_SUBSET = 6e-9
_SHARES_ONLY = Scheme(complete=False)


def for_report(model: Model, sampled: bool) -> Scheme:
    if model.terms.hierarchical:
        return Scheme()
    if sampled:
        return approximate(model, sampled)
    segments = model.segments * matrix_seconds(model, for_segment(model, sampled).blocks, False)
    if matrix_seconds(model, 0, True) <= max(_WITH_COMPLETE - segments, _WITHOUT_COMPLETE):
        return Scheme()
    if matrix_seconds(model, 0, False) <= _WITHOUT_COMPLETE:
        return _SHARES_ONLY
    return _cheapest(model, approximate(model, sampled))


def for_segment(model: Model, sampled: bool) -> Scheme:
    if model.terms.hierarchical:
        return _SHARES_ONLY
    return approximate(model, sampled) if sampled else _cheapest(model, approximate(model, sampled))


def by_size(model: Model, sampled: bool) -> Scheme | None:
    """Its `shortcut` is that sampled orderings give the conditional contributions too."""
    if sampled or len(model.terms) > thresholds.WHOLE_TABLE:
        return None
    scheme = approximate(model, sampled)._replace(blocks=TYPICAL_BLOCKS_BY_SIZE, shortcut=True)
    return _cheapest(model, scheme)


def approximate(model: Model, sampled: bool) -> Scheme:
    p = len(model.terms)
    text = "The shares in the resamples are approximated from sampled orderings"
    if sampled or p > thresholds.WHOLE_TABLE:
        text += ", so complete and conditional dominance are not bootstrapped"
    if p <= thresholds.EXACT_BY_DEFAULT:
        text += ". To refit every subset in each resample, set 'method' to exact"
    notes = [Note("sampled_resamples", f"{text}.")]
    return Scheme(TYPICAL_BLOCKS, notes=notes, complete=False, together=TOGETHER)


def _cheapest(model: Model, approximation: Scheme) -> Scheme:
    return approximation if is_quicker(model, approximation.blocks) else _SHARES_ONLY


def is_quicker(model: Model, blocks: int) -> bool:
    """Whether so many blocks of orderings take less time than every subset."""
    return model.gains_seconds(blocks) < model.gains_seconds(0)


def matrix_seconds(model: Model, blocks: int, complete: bool) -> float:
    """The work on one resample, once its correlations are known."""
    p, q = len(model.terms), model.terms.predictors + 1
    seconds = model.gains_seconds(blocks) + 10 * PER_MULTIPLICATION * q**3 + 5e-5
    if complete and not blocks and p <= thresholds.WHOLE_TABLE:
        seconds += _COMPLETE_PER_SUBSET * 2.0**p
    return seconds
