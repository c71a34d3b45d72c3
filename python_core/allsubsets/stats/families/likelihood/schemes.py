"""Whether a likelihood model's resamples are refitted or approximated."""

from allsubsets.notes import Note
from allsubsets.stats.families.base import Model, Scheme

# The seconds that refitting one resample may take.
_CHEAP_REFITS = 4e-3
_AFFORDABLE_REFITS = 0.12
_REFIT_EVENTS = 10  # Per predictor column. With fewer, resamples are refitted if affordable.


def of_study(model: Model, events: int, sampled: bool) -> Scheme:
    few = events < _REFIT_EVENTS * model.terms.predictors
    return _refits_within(model, _AFFORDABLE_REFITS if few else _CHEAP_REFITS, sampled)


def of_segment(model: Model, sampled: bool) -> Scheme:
    """The shares alone are approximated well even where events are few."""
    return _refits_within(model, _CHEAP_REFITS / 4, sampled)._replace(complete=False)


def _refits_within(model: Model, seconds: float, sampled: bool) -> Scheme:
    refits = model.thorough_scheme(sampled)
    if model.gains_seconds(refits.blocks) <= seconds:
        return refits
    text = (
        "The resamples were approximated: each subset's fit in a resample was derived from its "
        "fit to the data, and checked against some refits."
    )
    note = Note("approximate_resamples", text)
    if not sampled:
        text += " To refit them all, which takes far longer, set 'method' to exact."
        note = Note(note.code, text, fix={"method": "exact"})
    return refits._replace(shortcut=True, near_refits=True, notes=[note, *refits.notes])
