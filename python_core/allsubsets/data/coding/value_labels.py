"""What a column's labels show: which stand for no answer, and whether its numbers are a scale."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from allsubsets.data.coding.variable import Variable
from allsubsets.data.ratings import value_range
from allsubsets.data.read.grid import Hints
from allsubsets.data.text import scales
from allsubsets.data.text.normalize import NON_ANSWERS_ON_SCALES, fold, means_missing, natural_order
from allsubsets.data.text.numerals import read_numeral
from allsubsets.data.text.periods import in_time_order
from allsubsets.data.text.scales import find_scale
from allsubsets.data.text.vocabulary import plain, words
from allsubsets.wording import cited, shown

_REGIONS = words("region")
_DOTTED = re.compile("[0-9.,]+")
_CODE_SHAPES = [re.compile(shape) for shape in ("[A-Z]{2}", "[A-Z]{3}", "[A-Z][a-z]?", "[a-z]{2}")]


def missing_texts(texts: Collection[str], *, has_numbers: bool) -> list[str]:
    """Those that stand for no answer. Among categories, some such words are categories too."""
    missing = dict.fromkeys(filter(means_missing, texts))
    others = list(islice((text for text in texts if text not in missing), 100))
    if has_numbers or not others:
        return list(missing)
    folded, real = set(map(fold, others)), set()
    if folded & _REGIONS and "north america" not in folded:
        real.add("na")
    if not all(map(scales.is_answer, others)):
        real |= {fold(text) for text in missing if _is_a_name_among(text, others)}
    if "+" in folded:
        real.add("-")
    if find_scale(folded):
        # "Not sure" is a step between "Not at all sure" and "Fairly sure".
        real |= {plain(fold(text)) for text in missing if find_scale(folded | {fold(text)})}
    elif sum(bool(scales.is_step(t) or read_numeral(t)) for t in others) <= len(others) / 2:
        real |= NON_ANSWERS_ON_SCALES
    return [text for text in missing if plain(fold(text)) not in real]


def _is_a_name_among(text: str, others: Collection[str]) -> bool:
    """Such as DK among countries, Na among elements and Nan among people. Programs write NA."""
    if text in ("Nan", "Nat"):
        return True
    shape = next((shape for shape in _CODE_SHAPES if shape.fullmatch(text)), None)
    alike = sum(bool(shape and shape.fullmatch(other)) for other in others)
    return text not in ("NA", "na") and alike > 0.75 * len(others)


def are_nominal(values: np.ndarray, labels: Mapping[float, str]) -> bool:
    """SPSS calls any labelled variable nominal by default, so the labels must bear it out."""
    present = pd.unique(values[~np.isnan(values)])
    used = [labels[value] for value in present if labels.get(value)]
    return len(used) > max(2, 0.75 * len(present)) and not _look_like_steps(used)


def _look_like_steps(labels: Collection[str]) -> bool:
    """One word of a scale proves nothing: "Not at all" may stand beside "Bus" and "Train"."""
    is_scale = find_scale({scales.wording(label) for label in labels}) is not None
    return is_scale or sum(map(scales.is_step, labels)) >= len(labels) / 2


def describe_scale(variable: Variable, labels: Mapping[float, str], *, all_offered: bool) -> None:
    """Record what labelled numbers mean. With `all_offered`, unchosen answers have labels too."""
    present = set(pd.unique(variable.values[~np.isnan(variable.values)]).tolist())
    used = {n: labels[n] for n in sorted(labels) if n in present}
    if not used or variable.kind != "number":
        return
    variable.kind = "scale"
    if all_offered:
        offered = [n for n, text in labels.items() if not means_missing(text) and 0 <= n <= 10]
        variable.ends = value_range(np.append(variable.values, offered))
    steps = ", ".join(f"{text} = {shown(n)}" for n, text in islice(used.items(), 12))
    variable.remarks.note("scale_coded", f"coded as {steps}")
    order = scales.known_order(list(used.values()))
    scale = find_scale({scales.wording(label) for label in used.values()})
    if scale and not all_offered and order == list(used) and max(present) <= scale.high:
        variable.ends = (min(scale.low, *present), scale.high)
    if order not in (sorted(order), sorted(order, reverse=True)):
        _warn_of_disorder(variable, used, order)
    elif order != sorted(order):
        variable.is_backward = True
        variable.remarks.warn(
            "scale_backward",
            "the numbers do not rise with the answers, so signs will read the other way "
            "round. To change that, set 'recode' to reverse or to a number for each answer.",
        )
    elif len(used) == len(present) > 2 and not _look_like_steps(used.values()):
        variable.remarks.warn(
            "labels_as_scale",
            "numbered labels were taken as the steps of a scale. "
            "If they have no order, name them in 'categorical'.",
        )


def _warn_of_disorder(variable: Variable, used: Mapping[float, str], order: list[int]) -> None:
    """Reversing would not help: an answer that was added later has a code out of sequence."""
    present = variable.values[~np.isnan(variable.values)]
    are_known = len(order) == len(used)
    places = dict(zip(used, order, strict=True)) if are_known else {}
    codes = sorted(used, key=lambda code: places.get(code, code))
    is_whole_scale = are_known and np.isin(present, codes).all()
    variable.remarks.warn(
        "codes_out_of_order",
        "the codes are out of order, which distorts the results: "
        f"{', '.join(f'{used[code]} = {shown(code)}' for code in codes)}. "
        "Give each answer its place with 'recode'.",
        fix={"recode": places} if is_whole_scale else None,
    )


@dataclass(frozen=True)
class Levels:
    names: tuple[str, ...]
    position: dict[str | float, int]  # Of each number and each spelling.
    merged: list[str]  # The spellings that differ only in case or punctuation.


def find_levels(numbers: Mapping[float, str], texts: Mapping[str, int], hints: Hints) -> Levels:
    """`numbers` is ascending and gives each a name; `texts` gives each a count."""
    spellings: dict[str, list[str]] = {}
    for text in texts:
        spellings.setdefault(fold(text), []).append(text)
    keys = sorted(spellings, key=natural_order)
    if scale := find_scale(keys):
        keys.sort(key=scale.numbers.__getitem__)
    else:
        keys = in_time_order(keys)
    names: dict[str | float, str] = dict(numbers.items())
    for key in keys:
        commonest = max(spellings[key], key=texts.__getitem__)
        names[key] = hints.value_labels.get(commonest, commonest)
    if numbers and keys and all(map(_DOTTED.fullmatch, names.values())):  # 2, 2.9, 2.10, 3.
        names = dict(sorted(names.items(), key=lambda pair: natural_order(pair[1])))
    given = (fold(level) if isinstance(level, str) else level for level in hints.levels)
    order = list(dict.fromkeys([*(key for key in given if key in names), *names]))
    position = {key: i for i, key in enumerate(order)}
    shown_as = [names[key] for key in order]
    return Levels(
        names=tuple(
            name if shown_as.count(name) == 1 else f"{name} ({cited(key)})"
            for name, key in zip(shown_as, order, strict=True)
        ),
        position=position | {text: position[fold(text)] for text in texts},
        merged=[" = ".join(map(cited, alike)) for alike in spellings.values() if len(alike) > 1],
    )
