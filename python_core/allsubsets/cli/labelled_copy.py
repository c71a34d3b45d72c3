"""Putting what an SPSS, Stata or SAS file says about its columns into cells and into the Spec."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from allsubsets.data.load import Inspection
from allsubsets.data.read.grid import Grid, Hints
from allsubsets.data.text.normalize import means_missing
from allsubsets.data.text.scales import numbered_label
from allsubsets.spec import Spec
from allsubsets.wording import shown

_MOST_LABELS = 30  # More are not read back as numbered labels.


def without_hints(grid: Grid, found: Inspection) -> tuple[Grid, Spec, list[str]]:
    """A grid with labelled values as "1 - Poor", its Spec, and the columns that lose labels."""
    numbers, codes, texts = grid.numbers.copy(), grid.codes.copy(), list(grid.texts)
    spec = found.spec
    missing, categorical, unlabelled = dict(spec.missing_codes or {}), list(spec.categorical), []
    kinds = dict(zip(found.variables.column, found.variables.kind, strict=True))
    for j in range(grid.width):
        name, hints = str(grid.cell(0, j)), grid.hints.get(j + 1, Hints())
        if name not in kinds:
            continue
        present = np.unique(numbers[j][~np.isnan(numbers[j])]).tolist()
        if declared := _missing_codes(hints, present):
            missing[name] = tuple(dict.fromkeys([*missing.get(name, ()), *declared]))
        labels = {v: hints.value_labels[v] for v in present if v in hints.value_labels}
        if labels and kinds[name] == "category" and name not in (*categorical, spec.by):
            categorical.append(name)
        spelled = {value: f"{shown(value)} - {label}" for value, label in labels.items()}
        readable = all(numbered_label(spelled[value]) == (value, labels[value]) for value in labels)
        if labels and readable and len(labels) <= _MOST_LABELS:
            for value, text in spelled.items():
                where = numbers[j] == value
                numbers[j, where], codes[j, where] = np.nan, len(texts)
                texts.append(text)
        elif labels or any(isinstance(value, str) for value in hints.value_labels):
            unlabelled.append(name)
    spec = replace(spec, missing_codes=missing, categorical=categorical, labels=_labels(found))  # type: ignore[arg-type]
    return replace(grid, numbers=numbers, codes=codes, texts=texts, hints={}), spec, unlabelled


def _missing_codes(hints: Hints, present: list[float]) -> list[Any]:
    """Setup has no ranges, so a range becomes the values that occur in it."""
    codes: list[Any] = []
    for low, high in hints.missing:
        codes += [low] if low == high else [value for value in present if low <= value <= high]
    return codes + [
        v for v in present if v in hints.value_labels and means_missing(hints.value_labels[v])
    ]


def _labels(found: Inspection) -> dict[str, str]:
    """As in the analysis of the file itself, labels that two columns share are left out."""
    uses = Counter(found.variables.label)
    pairs = zip(found.variables.column, found.variables.label, strict=True)
    own = {name: label for name, label in pairs if label != name and uses[label] == 1}
    return own | dict(found.spec.labels or {})
