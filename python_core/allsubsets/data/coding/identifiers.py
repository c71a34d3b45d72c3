"""A column whose cells only say which rows belong together: text or numbers, however many."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from allsubsets.data.coding.other_columns import OtherColumns
from allsubsets.data.coding.variable import Variable
from allsubsets.data.read.grid import UNSAVED
from allsubsets.data.text.normalize import fold
from allsubsets.errors import InputError
from allsubsets.wording import cited

_EXACT = 2**53  # Larger whole numbers lose their last digits.
_NO_ID = frozenset({"", "#n/a", "n/a", "nan", "null", "."})


def code_identifiers(source: OtherColumns, j: int, missing: Sequence[str | float]) -> Variable:
    """Equal ids get equal values. 99 is an id like any other, unless declared `missing`."""
    numbers, codes = source.table.column(j)
    variable = Variable(source.table.headings[j], j, np.full(len(numbers), np.nan), "id")
    variable.is_words = True
    texts = source.distinct(j)
    if UNSAVED in texts:
        variable.problem = InputError(
            f"The column '{variable.name}' has formulas with no saved value. "
            "Open the workbook in Excel, let it calculate, and save it."
        )
    if (np.abs(numbers) > _EXACT).any():
        variable.problem = InputError(
            f"The ids in '{variable.name}' have too many digits to be held as numbers, so "
            "different ones could be confused. Put a letter before each, or renumber them."
        )
    ids = pd.Series(codes).map({code: text for text, (code, _) in texts.items()}).astype(object)
    is_number = ~np.isnan(numbers)
    ids[is_number] = [_spelled(number) for number in numbers[is_number].tolist()]
    positions, distinct = pd.factorize(ids)
    variable.values[:] = np.where(positions < 0, np.nan, positions)
    absent = _NO_ID | {fold(code) if isinstance(code, str) else _spelled(code) for code in missing}
    if is_number.any():
        absent |= {"na"}  # Among words it may be North America.
    for position, text in enumerate(distinct):
        if fold(text) in absent:
            variable.blank(positions == position, cited(text))
    return variable


def _spelled(number: float) -> str:
    return repr(number).removesuffix(".0")
