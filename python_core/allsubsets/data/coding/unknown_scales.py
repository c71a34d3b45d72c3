"""Categories that may be a scale in words that we lack: a warning, and an order to try."""

from collections.abc import Collection, Sequence
from itertools import takewhile
from typing import Any

import numpy as np

from allsubsets.data.coding.variable import Variable
from allsubsets.data.text.graded import has_degree
from allsubsets.data.text.normalize import fold
from allsubsets.data.text.points import answer_code
from allsubsets.data.text.scales import is_answer
from allsubsets.spec import Spec
from allsubsets.spec.checks import steps_of
from allsubsets.spec.patterns import matching

UNKNOWN_SCALE = "unknown_scale"

_FEWEST_LABELS, _MOST_LABELS = 3, 11
_MOST_ROWS, _MOST_COLUMNS = 5000, 30  # More add nothing to a guess.
_ROUNDS = 10


def warn_of_unknown_scales(
    variables: Sequence[Variable], spec: Spec, settled: Collection[str]
) -> None:
    """`settled` are the columns that the user has called categories."""
    usable = [v for v in variables if not v.problem and not v.reason]
    doubtful = [
        v
        for v in usable
        if v.kind == "category" and len(v.levels) <= _MOST_LABELS and v.name not in settled
    ]
    # Codes such as A1 and A2 have a warning of their own.
    doubtful = [v for v in doubtful if any(answer_code(level) is None for level in v.levels)]
    numbers = [v for v in usable if v.kind in ("number", "scale")]
    numbers.sort(key=lambda v: v.name not in spec.outcomes)
    for group in _sharing_labels(doubtful):
        labels = {fold(level): level for v in reversed(group) for level in v.levels}
        familiar = sum(is_answer(label) or has_degree(label) for label in labels)
        is_nearly_known = len(labels) > _FEWEST_LABELS and familiar >= len(labels) / 2
        if len(labels) < _FEWEST_LABELS or not (group[1:] or is_nearly_known):
            continue
        scores = _scores(group[:_MOST_COLUMNS], list(labels), numbers[:_MOST_COLUMNS])
        ordered = np.array(list(labels.values()), dtype=object)[np.argsort(scores, kind="stable")]
        mapping = {label: number for number, label in enumerate(ordered, 1)}
        steps = ", ".join(f"{label} = {number}" for label, number in mapping.items())
        fix = {"recode": _recodings(group, mapping, [v.name for v in variables], spec)}
        for variable in group:
            variable.remarks.warn(
                UNKNOWN_SCALE,
                "the answers are on no scale that is known, so they count as categories with no "
                f"order. The other answers suggest {steps}. Check that order and which end is "
                "high, and give it in 'recode'. If there is no order, use 'categorical'.",
                fix=fix,
            )


def scale_advice(variables: Sequence[Variable]) -> str:
    """The first such warning about these columns, to end a refusal with."""
    notes = ((v, note) for v in variables for note in v.remarks if note.code == UNKNOWN_SCALE)
    return next((f" In '{v.name}', {note.text}" for v, note in notes), "")


def _sharing_labels(variables: list[Variable]) -> list[list[Variable]]:
    """A column may lack a label that no one chose, and so each may have one that another lacks."""
    groups: list[tuple[set[str], list[Variable]]] = []
    for variable in sorted(variables, key=lambda v: -len(v.levels)):
        own = set(map(fold, variable.levels))
        for labels, members in groups:
            is_alike = len(own - labels) == 1 and len(own & labels) >= _FEWEST_LABELS
            if (own <= labels and len(own) > 1) or is_alike:
                labels |= own
                members.append(variable)
                break
        else:
            groups.append((own, [variable]))
    return [
        sorted(members, key=lambda v: v.position)
        for labels, members in groups
        if len(labels) <= _MOST_LABELS
    ]


def _scores(
    group: Sequence[Variable], labels: list[str], numbers: Sequence[Variable]
) -> np.ndarray:
    """The score for each label that makes the squared covariances of the group's columns, with
    each other and with `numbers`, largest. Squares let a reverse-worded item count as well."""
    rows = slice(None, None, len(group[0].values) // _MOST_ROWS + 1)
    size = len(labels)
    chosen = np.hstack([_indicators(v, labels, rows) for v in group])
    counts = np.nansum(chosen, axis=0).reshape(-1, size).sum(axis=0)
    spread = np.sqrt(np.maximum(counts, 1) / max(counts.sum(), 1))
    chosen = _centred(chosen) / np.tile(spread, len(group))
    among = (chosen.T @ chosen).reshape(len(group), size, len(group), size).swapaxes(1, 2)
    among = among[~np.eye(len(group), dtype=bool)]  # A table for each pair of columns.
    beside = np.zeros((0, size))
    if numbers:
        others = _centred(np.column_stack([v.values[rows] for v in numbers]))
        others /= np.maximum(others.std(axis=0), np.finfo(float).tiny)
        beside = np.nan_to_num(others.T @ chosen).reshape(-1, size)
    pulls = among.reshape(-1, size)
    for _ in range(_ROUNDS):
        direction = np.linalg.eigh(pulls.T @ pulls + beside.T @ beside)[1][:, -1]
        pulls = among @ direction
    scores = direction / spread
    # Most ratings rise together. With none to go by, most people answer above the middle.
    ranks = scores.argsort().argsort() - (size - 1) / 2
    rise = (beside @ direction).sum() if numbers else counts @ ranks
    return scores if rise >= 0 else -scores


def _indicators(variable: Variable, labels: list[str], rows: slice) -> np.ndarray:
    """A column for each label, with NaN in the rows that have no answer."""
    places = [labels.index(fold(level)) for level in variable.levels]
    table = np.vstack([np.eye(len(labels))[places], np.full(len(labels), np.nan)])
    return table[np.nan_to_num(variable.values[rows], nan=-1).astype(int)]


def _centred(values: np.ndarray) -> np.ndarray:
    """With the mean, 0, in place of what is missing."""
    present = np.maximum(np.count_nonzero(~np.isnan(values), axis=0), 1)
    return np.nan_to_num(values - np.nansum(values, axis=0) / present)


def _recodings(
    group: Sequence[Variable], mapping: dict[str, int], every: list[str], spec: Spec
) -> dict[str, Any]:
    """`recode` with the mapping added: once, where a pattern stands for just these columns."""
    names, given = [v.name for v in group], spec.recodings
    if names[1:] and given.keys().isdisjoint(names):
        shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
        start = "".join(letters[0] for letters in shared)
        for pattern in (*([f"{start}*"] if start else ()), f"{names[0]}..{names[-1]}"):
            if matching(pattern, every) == names:
                return {**given, pattern: mapping}
    rules = {n: [s for s in steps_of(given[n]) if isinstance(s, str)] for n in names if n in given}
    return {**given, **{n: [mapping, *rules[n]] if rules.get(n) else mapping for n in names}}
