"""Recoding in steps: what follows the mapping, if any, by which a column's cells were coded."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from allsubsets.data.coding.recode import apply_rule
from allsubsets.data.coding.variable import Variable
from allsubsets.data.locate.found import RawTable
from allsubsets.data.text.numerals import as_number
from allsubsets.errors import InputError
from allsubsets.notes import Remarks
from allsubsets.spec.checks import Recoding, steps_of
from allsubsets.wording import cited, shown


def recoded(variable: Variable, recoding: Recoding, table: RawTable) -> Variable:
    """The variable after the remaining steps. The one given is left as it is."""
    steps = steps_of(recoding)
    if steps and not isinstance(steps[0], str) and not variable.heading.is_derived:
        steps = steps[1:]
    if not steps:
        return variable
    variable = replace(variable, remarks=Remarks(variable.remarks), blanked=variable.blanked.copy())
    answers = variable.as_answered
    for step in steps:
        if isinstance(step, str):
            apply_rule(variable, step, table)
        else:
            _renumber(variable, step)
        if step != "reverse":
            variable.ends = None
        variable.is_backward = False  # Every step leaves the best answer on top, or says otherwise.
    if variable.values is not answers:
        variable.answers = np.where(np.isnan(variable.values), np.nan, answers)
    return variable


def _renumber(variable: Variable, mapping: Mapping[str | float, float | None]) -> None:
    if variable.problem:
        return
    before, changes = variable.values, []
    variable.values = before.copy()
    for key, number in mapping.items():
        if (old := as_number(key)) is None or variable.levels or variable.is_words:
            variable.problem = InputError(
                f"'recode' cannot turn {cited(key)} into a number in this step for "
                f"'{variable.name}'. Labels are given their numbers in a column's first step."
            )
        elif number is None:
            variable.blank(before == old, shown(old))
        else:
            variable.values[before == old] = number
            changes.append(f"{shown(old)} = {shown(number)}")
    if changes:
        variable.remarks.note("recoded", f"then recoded as {', '.join(changes)}")
