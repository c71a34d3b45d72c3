"""A warning for missing codes that no cell holds, which may be slips of the pen."""

import pandas as pd

from allsubsets.data.coding.table import CodedTable
from allsubsets.data.coding.variable import Variable
from allsubsets.data.text.normalize import fold
from allsubsets.data.text.numerals import as_number
from allsubsets.notes import Remarks
from allsubsets.spec import EVERY_COLUMN
from allsubsets.wording import cited, quoted, shown


def warn_of_unmatched_codes(coded: CodedTable, remarks: Remarks) -> None:
    """A code that several columns share need only be in one of them."""
    declared = coded.spec.missing_codes or {}
    for code in dict.fromkeys(code for codes in declared.values() for code in codes):
        names = [name for name, codes in declared.items() if code in codes]
        everywhere = EVERY_COLUMN in names
        columns = (v for v in coded.variables if everywhere or v.name in names)
        if not any(_holds(variable, code, coded) for variable in columns):
            others = {name: tuple(c for c in own if c != code) for name, own in declared.items()}
            remarks.warn(
                "code_unmatched",
                f"The missing code {cited(code)} is in no cell of "
                f"{'the data' if everywhere else quoted(names)}, so it changed nothing. "
                "Check it against the questionnaire.",
                () if everywhere else names,
                fix={"missing_codes": {name: own for name, own in others.items() if own}},
            )


def _holds(variable: Variable, code: str | float, coded: CodedTable) -> bool:
    if variable.heading.is_derived:
        return False
    if shown(code) in variable.blanked:
        return True
    table, number = coded.table, as_number(code)
    numbers, codes = table.column(variable.position)
    if number is not None and ((numbers == number).any() or shown(number) in variable.blanked):
        return True
    texts = [table.grid.texts[c] for c in pd.unique(codes[codes != 0])]
    texts += table.hints(variable.position).value_labels.values()
    # A label may carry its number, as in "9 - Refused".
    key = fold(shown(code))
    return any(fold(text) == key or (variable.blanked and key in fold(text)) for text in texts)
