"""Result: a table with its caveats."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from allsubsets.notes import Note


class Result(NamedTuple):
    frame: pd.DataFrame
    notes: Sequence[Note] = ()
