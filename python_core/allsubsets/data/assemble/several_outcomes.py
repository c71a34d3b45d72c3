"""A Dataset for each outcome, from columns that were read and coded once."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from allsubsets.data.dataset import Dataset
from allsubsets.errors import about_outcome
from allsubsets.notes import Remarks
from allsubsets.spec import Spec

Data = TypeVar("Data", bound=Dataset)


def for_each_outcome(spec: Spec, remarks: Remarks, make: Callable[[str, Remarks], Data]) -> Data:
    """The first outcome's dataset, holding the others. `remarks` gains what only they have."""
    first, *others = spec.outcomes
    dataset = make(first, remarks)
    said, further = set(remarks), []
    for name in others:
        with about_outcome(name):
            own = make(name, Remarks())
        further.append(replace(own, spec=replace(own.spec, y=name)))
        remarks.extend(note.for_outcome(name) for note in own.remarks if note not in said)
    return replace(dataset, further=tuple(further), remarks=remarks.records())
