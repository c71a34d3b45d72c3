"""Result: a table with its caveats."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd


class Result(NamedTuple):
    frame: pd.DataFrame
    notes: Sequence[str] = ()
