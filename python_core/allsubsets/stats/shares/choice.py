"""Which of the measures that were asked for can be computed."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from allsubsets.errors import InputError
from allsubsets.notes import Note
from allsubsets.spec import Spec
from allsubsets.spec.measures import MEASURES, OPTIONAL_MEASURES, Measure
from allsubsets.stats.base import thresholds
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.wording import listed, quoted

_DEFAULT = ("beta", "r")


@dataclass(frozen=True)
class MeasureChoice:
    names: tuple[str, ...]
    notes: tuple[Note, ...]
    out_of_sample: bool = False  # It is not among `names`, which every resample has.


def choose(
    spec: Spec, terms: TermIndex, defined: Collection[str], *, perfect: bool
) -> MeasureChoice:
    """One that does not apply is refused if named, else left out. `defined` is the model's."""
    named = spec.measures or ()
    wanted = _DEFAULT if spec.measures is None else OPTIONAL_MEASURES if "all" in named else named
    wanted = tuple(name for name in wanted if name in named or MEASURES[name].basis != "folds")
    wide = quoted(np.array(terms.names)[terms.widths > 1])
    kept, partly, left_out = [], [], dict[str, list[str]]()
    for name in (name for name in OPTIONAL_MEASURES if name in wanted):
        measure, reason = MEASURES[name], None
        if name not in defined:
            reason = f"not defined for {spec.model_choice.with_article} model"
        reason = reason or _obstacle(measure, terms, perfect)
        if not reason and wide and measure.basis in ("column", "split"):
            if measure.basis == "column" and name not in named and terms.widths.min() == 1:
                partly.append(name)
            else:
                reason = f"not defined for terms of several columns ({wide})"
        if reason and name in named:
            raise InputError(f"The measure '{name}' is {reason}. Take it out of 'measures'.")
        if reason:
            left_out.setdefault(reason, []).append(name)
        else:
            kept.append(name)
    notes = [
        Note("measures_left_out", f"Left out, as {reason}: {listed(names, 20)}.")
        for reason, names in left_out.items()
    ]
    if partly:
        text = f"Terms of several columns ({wide}) have no sign and no {listed(partly)}."
        notes.append(Note("wide_terms", text))
    if terms.fixed and (adjusted := [name for name in kept if MEASURES[name].basis == "split"]):
        text = f"The predictors always in are partialled out of {listed(adjusted)}."
        notes.append(Note("partialled_out", text))
    resampled = tuple(name for name in kept if MEASURES[name].basis != "folds")
    return MeasureChoice(resampled, tuple(notes), len(resampled) < len(kept))


def _obstacle(measure: Measure, terms: TermIndex, perfect: bool) -> str | None:
    if measure.basis == "folds":
        most = thresholds.OUT_OF_SAMPLE
        return f"limited to {most} terms" if len(terms) > most else None
    if terms.hierarchical and measure.basis != "column":
        return "not defined for a model with interactions"
    if measure.basis == "tables" and len(terms) > thresholds.WHOLE_TABLE:
        return f"limited to {thresholds.WHOLE_TABLE} terms"
    if perfect and measure.needs_error:
        return "not defined for a perfect fit"
    return None
