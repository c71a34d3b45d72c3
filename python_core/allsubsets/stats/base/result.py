"""Table: a result with its caveats."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd


class Table(NamedTuple):
    frame: pd.DataFrame
    notes: Sequence[str] = ()
