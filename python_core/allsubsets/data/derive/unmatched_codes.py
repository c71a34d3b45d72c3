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
    unmatched: dict[str | float, str] = {}
    for code in dict.fromkeys(code for codes in declared.values() for code in codes):
        names = [name for name, codes in declared.items() if code in codes]
        everywhere = EVERY_COLUMN in names
        columns = (v for v in coded.variables if everywhere or v.name in names)
        if not any(_holds(variable, code, coded) for variable in columns):
            unmatched[code] = "the data" if everywhere else quoted(names, 4)
    if not unmatched:
        return
    places = "; ".join(f"{cited(code)} is in no cell of {of}" for code, of in unmatched.items())
    others = {name: tuple(c for c in own if c not in unmatched) for name, own in declared.items()}
    remarks.warn(
        "code_unmatched",
        f"A missing code matches nothing: {places}. Check 'missing_codes' against the "
        "questionnaire.",
        (name for name in declared if name != EVERY_COLUMN and others[name] != declared[name]),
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
